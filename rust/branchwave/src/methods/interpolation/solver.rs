//! Solves at the nodes of finer and finer grids, until interpolation meets the tolerance.

use std::sync::Arc;

use super::chebyshev_grid::ChebyshevGrid;
use crate::cancel::Cancel;
use crate::checkpoint::format::State;
use crate::equation::Equation;
use crate::formula::{Evaluator, Expr};
use crate::inspect::Inspector;
use crate::methods::{Constructor, Job, Request, Shortfall, Solver, Ticket, Worker, no_answer};
use crate::points::Points;
use crate::simd::Simd;
use crate::{Complex, Doubt, Estimate, Result};

/// Each grid holds the nodes of the one before.
const DEGREES: [usize; 4] = [5, 10, 20, 40];
/// It is worth trying while the nodes are at most this share of the points.
const MOST_NODES: f64 = 0.5;
/// The nodes' errors may take up this share of the tolerance.
const NODES_SHARE: f64 = 0.5;
/// Interpolation magnifies errors that are independent or smooth by less than this. Any that
/// alternate from node to node show in the last terms.
const NOISE_GAIN: f64 = 1.5;
/// A relative tolerance is taken of the largest value, times this for values that are smaller.
const TYPICAL_VALUE: f64 = 0.1;
/// A ticket has the grid's rank above these bits.
const TICKET_BITS: u32 = 48;

type Coordinates = Vec<f64>;

pub struct Interpolation {
    request: Request,
    solver_for_nodes: Constructor,
    worker: Arc<dyn Worker>,
    /// The distinct times, rising.
    times: Vec<f64>,
    grid: ChebyshevGrid,
    /// For each time, the values at the grid's nodes, once all are known, their error and their size.
    fields: Vec<(Vec<Complex>, f64, f64)>,
    /// Every node solved so far, and the solver for those that the next grid adds.
    known: Vec<(Coordinates, Vec<Estimate>)>,
    pending: Option<(usize, Vec<Coordinates>, Box<dyn Solver>)>,
}

impl Interpolation {
    /// It is finished at once, with no answers, where it does not apply.
    pub fn new(request: Request, solver_for_nodes: Constructor) -> Result<Interpolation> {
        let mut times: Vec<f64> = request.points.iter().map(|(_, t)| t).collect();
        times.sort_unstable_by(f64::total_cmp);
        times.dedup();
        let side = |axis: usize| {
            let along = request.points.iter().map(|(z, _)| z[axis].re);
            along.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| {
                (low.min(x), high.max(x))
            })
        };
        let mut interpolation = Interpolation {
            worker: solver_for_nodes(request.for_points(&[]))?.worker(),
            grid: ChebyshevGrid {
                sides: (0..request.problem.dim()).map(side).collect(),
                degree: 0,
            },
            solver_for_nodes,
            times,
            fields: Vec::new(),
            known: Vec::new(),
            pending: None,
            request,
        };
        if interpolation.is_affordable(DEGREES[1]) && interpolation.is_smooth()? {
            interpolation.begin(0)?;
        }
        Ok(interpolation)
    }

    /// Whether a call is of the kind that this could serve.
    pub fn suits(request: &Request) -> bool {
        let Equation { c, f, phi, psi, .. } = request.equation();
        let are_real = || request.points.iter().flat_map(|(z, _)| z).all(|z| z.im == 0.0);
        c.im != 0.0
            && request.problem.equations().len() == 1
            && request.points.len() > DEGREES[1]
            && ![f, phi, psi].into_iter().any(Expr::is_opaque)
            && are_real()
    }

    fn is_affordable(&self, degree: usize) -> bool {
        let axes = self.grid.sides.iter().filter(|(low, high)| high > low).count();
        let nodes = (degree as f64 + 1.0).powi(axes as i32) * self.times.len() as f64;
        axes > 0 && nodes <= MOST_NODES * self.request.points.len() as f64
    }

    /// Whether the data are free of anything narrow that could lie between the nodes.
    fn is_smooth(&self) -> Result<bool> {
        let along_real_axes = Equation { c: Complex::ONE, ..self.request.equation().clone() };
        let centre: Vec<Complex> =
            self.grid.sides.iter().map(|(low, high)| (0.5 * (low + high)).into()).collect();
        let radius =
            self.grid.sides.iter().fold(0.0, |sum: f64, (low, high)| sum.hypot(0.5 * (high - low)));
        let mut evaluator = Evaluator::new(Simd::chosen()?, Cancel::default());
        let found =
            Inspector::new(&[along_real_axes], &[]).inspect(&mut evaluator, &centre, radius)?;
        Ok(found.defect.is_none() && !found.rough && found.places.is_empty())
    }

    fn begin(&mut self, rank: usize) -> Result<()> {
        let mut nodes = ChebyshevGrid { degree: DEGREES[rank], ..self.grid.clone() }.nodes();
        nodes.retain(|node| self.at(node).is_none());
        let mut points = Points::new(self.request.problem.dim());
        for (node, &t) in nodes.iter().flat_map(|node| self.times.iter().map(move |t| (node, t))) {
            points.push(&node.iter().map(Complex::from).collect::<Vec<_>>(), t)?;
        }
        let mut request = self.request.clone();
        let (rule, share) = (&mut request.rule, NODES_SHARE / NOISE_GAIN);
        let (atol, rtol) = rule.tolerance.unwrap_or((0.0, rule.allowed(1.0, 0.0, (0.0, 0.0))));
        let largest = self.fields.iter().map(|field| field.2).fold(0.0, f64::max);
        let typical = TYPICAL_VALUE * rtol;
        rule.tolerance = Some((share * (atol + typical * largest), share * typical));
        (rule.budget, rule.until_time_limit) = (rule.stake / points.len() as f64, false);
        (request.points, request.resumable) = (Arc::new(points), false);
        self.pending = Some((rank, nodes, (self.solver_for_nodes)(request)?));
        Ok(())
    }

    fn at(&self, node: &[f64]) -> Option<&[Estimate]> {
        self.known.iter().find(|(known, _)| known == node).map(|(_, estimates)| &estimates[..])
    }

    /// Takes in a finished grid, and goes on to the next if that is needed.
    fn conclude(&mut self) -> Result<()> {
        let Some((rank, nodes, solver)) = self.pending.take() else { return Ok(()) };
        let mut estimates = (0..).map(|point| solver.estimate(point));
        self.known.extend(
            nodes
                .into_iter()
                .map(|node| (node, estimates.by_ref().take(self.times.len()).collect())),
        );
        if !self.known.iter().flat_map(|(_, estimates)| estimates).all(Estimate::reliable) {
            self.fields.clear();
            return Ok(());
        }
        self.grid.degree = DEGREES[rank];
        let at_nodes: Vec<&[Estimate]> =
            self.grid.nodes().iter().filter_map(|node| self.at(node)).collect();
        let mut can_improve = rank == 0;
        let field = |time: usize| {
            let values: Vec<Complex> = at_nodes.iter().map(|node| node[time].value).collect();
            let noise =
                NOISE_GAIN * at_nodes.iter().map(|node| node[time].stderr()).fold(0.0, f64::max);
            let (last_terms, size) = (
                self.grid.last_terms(&values),
                values.iter().map(|value| value.norm()).fold(0.0, f64::max),
            );
            let allowed = self.request.rule.allowed(TYPICAL_VALUE * size, size, (0.0, 0.0));
            can_improve |= last_terms.hypot(noise) > allowed && last_terms > noise;
            (values, last_terms.hypot(noise), size)
        };
        self.fields = (0..self.times.len()).map(field).collect();
        let can_refine = DEGREES.get(rank + 1).is_some_and(|&degree| self.is_affordable(degree));
        if can_improve && can_refine && !self.request.is_late() {
            self.begin(rank + 1)
        } else {
            Ok(())
        }
    }
}

impl Solver for Interpolation {
    fn worker(&self) -> Arc<dyn Worker> {
        self.worker.clone()
    }

    fn next_job(&mut self) -> Result<Option<Job>> {
        while let Some((rank, _, solver)) = &mut self.pending {
            if let Some(job) = solver.next_job()? {
                return Ok(Some(Job { ticket: job.ticket | (*rank as u64) << TICKET_BITS, ..job }));
            } else if !solver.is_finished() {
                break;
            }
            self.conclude()?;
        }
        Ok(None)
    }

    fn absorb(&mut self, ticket: Ticket, outcome: Option<&[u8]>) -> Result<()> {
        match &mut self.pending {
            Some((rank, _, solver)) if *rank as u64 == ticket >> TICKET_BITS => {
                solver.absorb(ticket & ((1 << TICKET_BITS) - 1), outcome)
            }
            _ => Ok(()),
        }
    }

    fn is_finished(&self) -> bool {
        self.pending.is_none()
    }

    /// Only an answer that meets the tolerance is given: short of that the terms may not be falling.
    fn estimate(&self, point: usize) -> Estimate {
        let (z, t) = (self.request.points.z(point), self.request.points.t(point));
        let field = self.fields.get(self.times.partition_point(|&time| time < t));
        let answer =
            field.filter(|_| self.grid.degree > DEGREES[0]).and_then(|(values, error, size)| {
                let value = self.grid.interpolate(values, z);
                let converged =
                    *error <= self.request.rule.allowed(value.norm(), *size, (0.0, 0.0));
                converged.then(|| Estimate::without_samples(value, *error, converged, None))
            });
        answer.unwrap_or_else(|| no_answer(Doubt::Unfinished))
    }

    fn progress(&self) -> f64 {
        self.pending.as_ref().map_or(1.0, |(rank, _, solver)| {
            (*rank as f64 + solver.progress()) / DEGREES.len() as f64
        })
    }

    fn shortfall(&self) -> Option<Shortfall> {
        None
    }

    /// The nodes are few, so it begins again.
    fn save(&self) -> State {
        State::new(None, Vec::new())
    }

    fn restore(&mut self, _: State) -> Result<()> {
        Ok(())
    }

    fn restarted(&self) -> usize {
        0
    }
}
