//! The field on one grid, and one step of it in time.
//!
//! A *sweep* visits the nodes of the step in turn: it forms the field there from the force at all
//! nodes, and evaluates the force again. The first sweep predicts from the nodes before; a few more
//! converge.

mod measures;
mod slopes;

use std::array::from_fn;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub use self::measures::Measures;
use self::slopes::Slope;
use super::compiled::Compiled;
use super::emphasis::Peaks;
use super::fourier::Transform;
use super::grid::{AXES, Grid};
use super::layout::Layout;
use super::lobatto::{LOBATTO, NODES};
use super::propagator::{Lanes, NodeWeights, Propagator, RATE, StepWeights, VALUE};
use super::space::{Plans, Space};
use super::system::System;
use super::tuning::EVALUATION_COST;
use super::wall_nodes::WallNodes;
use super::window::Window;
use crate::equations::unknown_of;
use crate::formula::Evaluator;
use crate::formula::math::sin_cos_turns;
use crate::simd::{Simd, vectorised};
use crate::{Complex, Result};

/// The lanes of one mode: real parts, then imaginary parts.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Mode([Lanes; 2]);

/// The coefficients of w, of w_t and of the force, for one real part of w.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Spectra(pub [Vec<Complex>; 3]);

const SAVED_LANES: [usize; 3] = [VALUE, RATE, 0];

pub struct Stepper<'a> {
    system: &'a System,
    layout: &'a Layout,
    pub grid: Grid,
    pub propagator: Propagator,
    space: Space,
    /// The positions along each axis, and those on walls.
    nodes: [Vec<f64>; AXES],
    walls: Vec<WallNodes<'a>>,
    order: usize,
    pub simd: Simd,
    /// For each mode, its row in tables by frequency.
    shells: Vec<u32>,
    /// By frequency: its weight in the derivative asked for, and the time over which a push adds up.
    gains: Vec<(f64, f64)>,
    /// For each real part of each unknown.
    modes: Vec<Vec<Mode>>,
    mixed: Vec<Vec<Complex>>,
    /// Each with its unknown.
    slopes: Vec<(usize, Slope)>,
    pub sizes: Peaks,
    /// That of the latest force, or 0.
    time: f64,
    /// Counted since this was made.
    pub work: f64,
}

impl<'a> Stepper<'a> {
    /// With a field of zeros in one or two `parts` for each unknown, for a derivative of this `order`.
    pub fn new(
        (system, layout): (&'a System, &'a Layout),
        grid: Grid,
        (parts, order): (usize, usize),
        plans: &Plans,
        evaluator: &Evaluator,
    ) -> Stepper<'a> {
        let space = Space::new(grid, plans, evaluator);
        let ((mut squares, shells), nodes) = (space.shells(&grid), space.nodes(&grid));
        let on_wall = |wall| Some(WallNodes::new(wall, &grid, space.walled()?, &nodes));
        let highest = if grid.has_walls() { wave_frequency(&grid, layout) } else { f64::INFINITY };
        squares.iter_mut().for_each(|square| *square += layout.frame.mass);
        let gain = |square: &f64| {
            let frequency = square.sqrt().max(1.0 / layout.duration);
            (frequency.min(highest).powi(order as i32), 1.0 / frequency.max(system.damping.re))
        };
        let slope = |&field| (unknown_of(field), Slope::new(field, &grid, &space));
        let unknowns = layout.frame.backgrounds.len();
        Stepper {
            slopes: system.slopes.iter().map(slope).collect(),
            sizes: layout.frame.sizes.clone(),
            system,
            layout,
            grid,
            gains: squares.iter().map(gain).chain([(0.0, 0.0); 2]).collect(),
            propagator: Propagator::new(system.damping.re, squares, evaluator.simd),
            walls: system.walls.iter().filter_map(on_wall).collect(),
            space,
            nodes,
            order,
            simd: evaluator.simd,
            shells,
            modes: (0..parts * unknowns).map(|_| vec![Mode::default(); grid.modes()]).collect(),
            mixed: vec![
                vec![Complex::ZERO; grid.modes()];
                parts * (unknowns + system.slopes.len())
            ],
            time: 0.0,
            work: 0.0,
        }
    }

    pub fn parts(&self) -> usize {
        self.modes.len()
    }

    /// 1 for a real field, else 2.
    pub fn parts_of_one(&self) -> usize {
        self.modes.len() / self.sizes.0.len()
    }

    /// Between walls the modes above it only cling to the walls.
    pub fn highest_frequency(&self) -> f64 {
        match self.space {
            Space::Fourier(_) => self.propagator.highest_frequency(),
            Space::Walled(_) => wave_frequency(&self.grid, self.layout),
        }
    }

    /// Takes the field of a stepper on another grid.
    pub fn take_over(&mut self, old: Stepper) {
        let spectra = old.spectra();
        let Stepper { grid, space, modes, sizes, .. } = old;
        drop(modes);
        self.sizes = sizes;
        let resample =
            |field: &[Complex], lane: usize| match self.space.walled().zip(space.walled()) {
                Some((own, old)) => own.resampled(old, field, lane == RATE),
                None => self.grid.resampled(&grid, field),
            };
        let of_part = |Spectra(fields)| Spectra(from_fn(|k| resample(&fields[k], SAVED_LANES[k])));
        let spectra: Vec<Spectra> = spectra.into_iter().map(of_part).collect();
        self.load(&spectra);
    }

    /// Sets the field to the initial data. Whether they had an imaginary part that was dropped.
    pub fn sample_data(&mut self) -> Result<bool> {
        let mut is_complex = false;
        for (data, lane) in self.system.data.iter().zip([VALUE, RATE]) {
            is_complex |= self.apply(data, 0.0, false)?;
            self.exchange(Some(lane), None);
        }
        Ok(is_complex)
    }

    /// A bound on an unknown at the start of the step, from its coefficients.
    fn bound(&self, unknown: usize) -> f64 {
        let parts = &self.modes[unknown * self.parts_of_one()..][..self.parts_of_one()];
        let sum: f64 = parts.iter().flatten().map(|mode| mode.get(VALUE).l1_norm()).sum();
        2.0 * sum + self.layout.frame.backgrounds[unknown].norm()
    }

    /// Adds noise of about this share to each unknown and to its rate.
    pub fn perturb(&mut self, share: f64) {
        let parts = self.parts_of_one();
        let size =
            |part: usize| share * self.bound(part / parts) / (self.grid.points() as f64).sqrt();
        let sizes: Vec<f64> = (0..self.parts()).map(size).collect();
        // The modes with no waves along the first axis would have to mirror each other.
        let mirrored = 1..self.grid.nodes[1] * self.grid.nodes[2];
        for (part, (modes, size)) in self.modes.iter_mut().zip(sizes).enumerate() {
            for (index, mode) in modes.iter_mut().enumerate() {
                // Equal unknowns get different noise, since their difference may be what grows.
                let rank = (index + part / parts) as f64;
                let (sin, cos) = sin_cos_turns(rank.powi(2) * std::f64::consts::SQRT_2 % 1.0);
                let noise = if mirrored.contains(&index) {
                    Complex::ZERO
                } else {
                    Complex::new(cos, sin) * size
                };
                mode.set(VALUE, mode.get(VALUE) + noise);
                mode.set(RATE, mode.get(RATE) * (1.0 + share));
            }
        }
    }

    pub fn load(&mut self, spectra: &[Spectra]) {
        for (modes, Spectra(fields)) in self.modes.iter_mut().zip(spectra) {
            for (index, mode) in modes.iter_mut().enumerate() {
                for (field, lane) in fields.iter().zip(SAVED_LANES) {
                    mode.set(lane, field[index]);
                }
            }
        }
    }

    pub fn spectra(&self) -> Vec<Spectra> {
        let of = |modes: &Vec<Mode>| {
            SAVED_LANES.map(|lane| modes.iter().map(|mode| mode.get(lane)).collect())
        };
        self.modes.iter().map(of).map(Spectra).collect()
    }

    /// Weights that leave the field as it is at the start of the step.
    pub fn standstill(&self) -> [Vec<Lanes>; 2] {
        [0, 1].map(|order| self.propagator.weights(1.0, 0.0, order))
    }

    /// Evaluates the force at the start of a step.
    pub fn refresh_force(&mut self, t: f64) -> Result<()> {
        let [values, rates] = self.standstill();
        self.exchange(None, Some(&values));
        self.form_slopes(&values, &rates);
        self.evaluate_force(t)?;
        self.exchange(Some(0), None);
        Ok(())
    }

    /// By how much a sweep of the step from time t changed the force, weighted by its lasting effect.
    pub fn sweep(&mut self, weights: &StepWeights, t: f64, is_first: bool) -> Result<f64> {
        let [values, rates] = [&weights.values, &weights.rates].map(
            |NodeWeights { predicting, correcting }| if is_first { predicting } else { correcting },
        );
        let mut change = 0.0;
        for (node, rows) in (1..NODES).zip(values) {
            change += self.exchange((node > 1).then_some(node - 1), Some(rows));
            self.form_slopes(rows, rates.get(node - 1).map_or(&[], Vec::as_slice));
            self.evaluate_force(t + weights.length * LOBATTO.nodes[node])?;
        }
        Ok((change + self.exchange(Some(NODES - 1), None)) / (NODES - 1) as f64)
    }

    /// Forgets a failed step, whose NaN would survive a weight of zero.
    pub fn discard_step(&mut self) {
        for lanes in self.modes.iter_mut().flatten().flat_map(|mode| &mut mode.0) {
            lanes[1..NODES].fill(0.0);
        }
    }

    /// Makes the end of the step the start of the next.
    pub fn accept(&mut self, weights: &StepWeights) {
        let (values, rates) = (weights.final_value(), &weights.final_rate);
        let piece = self.space.piece(&self.grid);
        for modes in &mut self.modes {
            modes.par_chunks_mut(piece).zip(self.shells.par_chunks(piece)).for_each(
                |(modes, shells)| {
                    vectorised!(self.simd, {
                        for (mode, &shell) in modes.iter_mut().zip(shells) {
                            let (value, rate) = (
                                mode.sum(&values[shell as usize]),
                                mode.sum(&rates[shell as usize]),
                            );
                            mode.set(VALUE, value);
                            mode.set(RATE, rate);
                            mode.set(0, mode.get(NODES - 1));
                            // A march that is resumed has zeros here, and must get the same bits.
                            mode.0.iter_mut().for_each(|lanes| lanes[1..NODES].fill(0.0));
                        }
                    })
                },
            );
        }
        if self.sizes.0.len() > 1 {
            self.sizes.0 =
                self.sizes.0.iter().enumerate().map(|(k, size)| size.max(self.bound(k))).collect();
        }
    }

    /// As [`coefficients`](Self::coefficients), but between walls those of polynomials and sines.
    pub fn terms(&self, rows: &[Lanes]) -> Vec<Vec<Complex>> {
        let mut parts = self.coefficients(rows);
        if let Some(walled) = self.space.walled() {
            parts.iter_mut().for_each(|part| walled.to_terms(part));
        }
        parts
    }

    /// The coefficients of each part of w, or of a derivative, by these weights.
    fn coefficients(&self, rows: &[Lanes]) -> Vec<Vec<Complex>> {
        let of_part = |modes: &Vec<Mode>| {
            let mut sums = vec![Complex::ZERO; modes.len()];
            vectorised!(self.simd, {
                for ((sum, mode), &shell) in sums.iter_mut().zip(modes).zip(&self.shells) {
                    *sum = mode.sum(&rows[shell as usize]);
                }
            });
            sums
        };
        self.modes.iter().map(of_part).collect()
    }

    /// Where |w| is largest, at the start of the step.
    pub fn peak(&mut self) -> Result<[f64; AXES]> {
        self.discard_step();
        self.exchange(None, Some(&self.standstill()[0]));
        let fields = &mut self.mixed[..self.modes.len()];
        let higher = |a: (f64, usize), b: (f64, usize)| if b.0 > a.0 { b } else { a };
        let peaks = self.space.on_nodes(fields, (true, 0), |row, parts, _| {
            let size = |k: usize| {
                (parts.iter().map(|part| part[k].abs()).sum(), row * self.grid.nodes[0] + k)
            };
            Ok((0..parts[0].len()).map(size).fold((0.0, 0), higher))
        })?;
        let indices = self.grid.node_indices(peaks.into_iter().fold((0.0, 0), higher).1);
        Ok(from_fn(|axis| self.nodes[axis][indices[axis]]))
    }

    /// Replaces the mixed field by the force on it.
    fn evaluate_force(&mut self, t: f64) -> Result<()> {
        self.time = t;
        let real_force = self.system.real_force.as_ref().filter(|_| self.parts_of_one() == 1);
        self.apply(real_force.unwrap_or(&self.system.force), t, true)?;
        let Space::Walled(walled) = &self.space else { return Ok(()) };
        let force = &mut self.mixed[..self.modes.len()];
        self.walls.iter().try_for_each(|wall| wall.impose(force, (t, &self.layout.windows), walled))
    }

    /// Takes the mixed field into a lane, and makes the field that `rows` give the mixed one.
    /// Returns the weighted change of the lane.
    fn exchange(&mut self, lane: Option<usize>, rows: Option<&[Lanes]>) -> f64 {
        let transform = Transform { before: lane.is_some(), after: rows.is_some() };
        let (scale, is_force) =
            (self.space.scale(&self.grid), lane.is_some_and(|lane| lane < NODES));
        let work = |first: usize, coefficients: &mut [Complex], modes: &mut [Mode]| {
            let shells = &self.shells[first..][..modes.len()];
            vectorised!(self.simd, {
                let mut change = 0.0;
                for ((coefficient, mode), &shell) in coefficients.iter_mut().zip(modes).zip(shells)
                {
                    let (row, fresh) =
                        (rows.map(|rows| &rows[shell as usize]), *coefficient * scale);
                    // The sum is taken before the lane is written, which a wide load would wait for.
                    let mut sum = row.map_or(Complex::ZERO, |row| mode.sum(row));
                    if let Some(lane) = lane {
                        let ((gain, lasting), step) =
                            (self.gains[shell as usize], fresh - mode.get(lane));
                        change += step.l1_norm() * (gain * lasting);
                        sum += step * row.map_or(0.0, |row| row[lane]);
                        mode.set(lane, fresh);
                    }
                    *coefficient = sum;
                }
                change
            })
        };
        let (parts, mut change) = (self.parts_of_one(), 0.0);
        for (part, (mixed, modes)) in self.mixed.iter_mut().zip(&mut self.modes).enumerate() {
            let pieces = self.space.on_modes(mixed, modes, (transform, is_force), work);
            change += self.sizes.emphasis(part / parts) * pieces.iter().sum::<f64>();
        }
        2.0 * change
    }

    /// At the nodes along each axis; `None` if there are no windows.
    fn windows_at(&self, windows: &[Option<Window>; AXES], t: f64) -> Option<[Vec<f64>; AXES]> {
        let window = |axis: usize, y: f64| windows[axis].map_or(1.0, |window| window.at(y, t));
        let along = |axis: usize| self.nodes[axis].iter().map(|&y| window(axis, y)).collect();
        windows.iter().any(Option::is_some).then(|| from_fn(along))
    }

    /// Replaces the mixed field by a windowed function of it. Whether an imaginary part was dropped.
    fn apply(&mut self, function: &Compiled, t: f64, reads_field: bool) -> Result<bool> {
        let (grid, results, is_real) = (self.grid, self.parts(), self.parts_of_one() == 1);
        let fields = if reads_field { self.mixed.len() } else { results };
        self.work += EVALUATION_COST
            + grid.points() as f64
                * (grid.point_cost() * 0.5 * (fields + results) as f64 + function.cost());
        let (nodes, windows) = (&self.nodes, self.windows_at(&self.layout.windows, t));
        let work = |first_row: usize, parts: &mut [Vec<f64>], evaluator: &mut Evaluator| {
            let (length, count) = (grid.nodes[0], parts[0].len());
            let rows =
                (first_row..first_row + count / length).map(|row| grid.node_indices(row * length));
            let mut y: [Vec<f64>; AXES] = Default::default();
            for indices in rows.clone().filter(|_| function.reads_position) {
                y[0].extend(&nodes[0]);
                for axis in 1..AXES {
                    y[axis].extend(std::iter::repeat_n(nodes[axis][indices[axis]], length));
                }
            }
            let read = if reads_field { &*parts } else { &[] };
            let found = function.evaluate((&y, t), (read, count), evaluator)?;
            let kept = found.chunks(count).step_by(if is_real { 2 } else { 1 });
            for (part, found) in parts.iter_mut().zip(kept) {
                part.copy_from_slice(found);
                let Some([first, second, third]) = &windows else { continue };
                for (row, [_, b, c]) in part.chunks_mut(length).zip(rows.clone()) {
                    for (value, window) in row.iter_mut().zip(first) {
                        // Outside the window the function need not even be finite.
                        let window = window * second[b] * third[c];
                        *value = if window == 0.0 { 0.0 } else { *value * window };
                    }
                }
            }
            let mut imaginary = found.chunks(count).skip(1).step_by(2).flatten();
            Ok(!reads_field && is_real && imaginary.any(|im| im.abs() > 0.0))
        };
        let fields = &mut self.mixed[..fields];
        Ok(self.space.on_nodes(fields, (reads_field, results), work)?.contains(&true))
    }
}

fn wave_frequency(grid: &Grid, layout: &Layout) -> f64 {
    layout
        .axes()
        .fold(layout.frame.mass.sqrt(), |sum, axis| sum.hypot(grid.highest_wavenumber(axis)))
}

impl Mode {
    #[inline(always)]
    fn get(&self, lane: usize) -> Complex {
        Complex::new(self.0[0][lane], self.0[1][lane])
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: Complex) {
        (self.0[0][lane], self.0[1][lane]) = (value.re, value.im);
    }

    /// Σ weights·lanes, four lanes at a time.
    #[inline(always)]
    fn sum(&self, weights: &Lanes) -> Complex {
        let (mut re, mut im) = ([0.0; 4], [0.0; 4]);
        for first in [0, 4, 8] {
            for k in 0..4 {
                re[k] = weights[first + k].mul_add(self.0[0][first + k], re[k]);
                im[k] = weights[first + k].mul_add(self.0[1][first + k], im[k]);
            }
        }
        Complex::new((re[0] + re[2]) + (re[1] + re[3]), (im[0] + im[2]) + (im[1] + im[3]))
    }
}
