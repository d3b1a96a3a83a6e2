//! Solves the nonlinear equation in the cube: adaptive implicit steps, each by Picard iteration.

use super::grid::{CubeGrid, Field, GridFunction, is_zero};
use super::lanes::{add_scaled, largest};
use super::linear::{LinearStep, Pair};
use super::radau::{RADAU, STAGES, Stages};
use super::spectrum::Spectrum;
use crate::equation::Equation;
use crate::equations::{Equations, unknown_of};
use crate::formula::{Evaluator, Expr, Variable};
use crate::{Complex, Result};

/// A step whose iteration takes longer than this is cheaper in two halves.
const MOST_ITERATIONS: usize = 20;

/// A margin m divides errors at the apex by m², and multiplies the others by about e^(m·degree).
pub fn margin(degree: usize) -> f64 {
    (0.75 / degree as f64).clamp(1.0 / 40.0, 1.0 / 16.0)
}

/// Each unknown's coefficients, or `None` if it does not stay finite.
pub fn solve(
    equations: &Equations,
    grid: &CubeGrid,
    evaluator: &mut Evaluator,
) -> Result<Option<Vec<Spectrum>>> {
    let mut march = Collocation::new(equations, grid, evaluator)?;
    let mut spectra: Vec<Spectrum> = equations.iter().map(|_| Spectrum::new(grid)).collect();
    let end = grid.cube.region.time;
    // The series in time could not follow anything faster. This also bounds the work.
    let shortest = end / (2 * spectra[0].times().len()) as f64;
    let (mut now, mut wanted) = (0.0, end / 2.0);
    loop {
        let steps_left = ((end - now) / wanted).ceil();
        let length = (end - now) / steps_left;
        let step =
            |own: &Equation| LinearStep::new(grid, own.damping.re, now, length, evaluator.simd);
        let steps: Vec<LinearStep> = equations.iter().map(step).collect();
        let last_resort = wanted <= shortest;
        let verdict = march.try_step(&steps, last_resort, evaluator)?;
        match verdict {
            Verdict::Rejected { .. } if last_resort => return Ok(None),
            Verdict::Rejected { resize } => wanted = shortest.max(length * resize),
            Verdict::Accepted { resize } => {
                let next = if steps_left > 1.0 { now + length } else { end };
                let inside = |t: f64| now <= t && t < next;
                let weights = |_, t| inside(t).then(|| RADAU.interpolation((t - now) / length));
                for (spectrum, unknown) in spectra.iter_mut().zip(&march.unknowns) {
                    spectrum.absorb(&unknown.stages[0], weights, evaluator)?;
                }
                if next >= end {
                    return Ok(Some(spectra));
                }
                march.advance();
                (now, wanted) = (next, shortest.max(length * resize));
            }
        }
    }
}

/// What became of a step, and by what factor to change its length.
enum Verdict {
    Accepted { resize: f64 },
    Rejected { resize: f64 },
}

/// The coefficients of w and of v = L·w_t, at the start and the stages of a step.
struct Unknown {
    damping: Complex,
    start: Pair<Field<1>>,
    start_source: Field<1>,
    stages: Pair<Field<STAGES>>,
    /// The iterate of w before the last.
    previous: Field<STAGES>,
}

struct Collocation<'a> {
    grid: &'a CubeGrid,
    f: GridFunction,
    fields: Vec<Variable>,
    unknowns: Vec<Unknown>,
    /// The source of each unknown. The rest is room for the slopes that f reads.
    sources: Vec<Field<STAGES>>,
    /// The largest coefficient of w so far, and the largest in the grid's tail.
    scale: f64,
    tail: f64,
}

impl<'a> Collocation<'a> {
    fn new(equations: &Equations, grid: &'a CubeGrid, evaluator: &mut Evaluator) -> Result<Self> {
        let unknown = |equation: &Equation| {
            let mut start = [grid.zeros(), grid.zeros()];
            let data = [equation.phi.clone(), &equation.psi * grid.cube.apex];
            grid.apply(&grid.function(equation, &data, &[]), &[0.0], &mut start, evaluator)?;
            Ok(Unknown {
                damping: equation.damping,
                start,
                start_source: grid.zeros(),
                stages: [grid.zeros(), grid.zeros()],
                previous: grid.zeros(),
            })
        };
        let fields = equations.fields();
        // On the grid a slope is taken in y.
        let in_z = |field| match field {
            Variable::Slope(_, Some(_)) => Expr::from(field) / equations[0].c,
            _ => field.into(),
        };
        let forces: Vec<Expr> = equations.iter().map(|own| own.f.with_fields(in_z)).collect();
        Ok(Collocation {
            grid,
            f: grid.function(&equations[0], &forces, &fields),
            unknowns: equations.iter().map(unknown).collect::<Result<_>>()?,
            sources: fields.iter().map(|_| grid.zeros()).collect(),
            fields,
            scale: 0.0,
            tail: 0.0,
        })
    }

    /// As a `last_resort` any step is accepted whose iteration converges.
    fn try_step(
        &mut self,
        steps: &[LinearStep],
        last_resort: bool,
        evaluator: &mut Evaluator,
    ) -> Result<Verdict> {
        let starts = self.unknowns.iter().flat_map(|unknown| &unknown.start_source);
        for (source, start) in self.sources.iter_mut().flatten().zip(starts) {
            source.iter_mut().zip(start).for_each(|(source, start)| *source = [start[0]; STAGES]);
        }
        self.respond(steps, evaluator)?;
        let mut last_change = f64::INFINITY;
        for iteration in 0..MOST_ITERATIONS {
            self.update_sources(&steps[0], evaluator)?;
            self.respond(steps, evaluator)?;
            let change = self.change();
            if !change.is_finite() || (iteration > 3 && change > 2.0 * last_change) {
                break;
            }
            let (scale, tail) = self.sizes();
            let tolerance = self.grid.negligible(scale, tail).min(1e-6 * scale);
            let error = largest(self.entries().map(|w| RADAU.last_coefficient(w)));
            // The error grows about as the 16th power of the length.
            let resize = 0.9 * (tolerance / error).sqrt().sqrt().sqrt().sqrt();
            if error > 4.0 * tolerance.max(change) && !last_resort {
                return Ok(Verdict::Rejected { resize: resize.max(0.25) });
            }
            let contraction = if iteration == 0 { 1.0 } else { (change / last_change).min(1.0) };
            if change * contraction <= tolerance {
                (self.scale, self.tail) = (scale, tail);
                let limit = if 2 * iteration < MOST_ITERATIONS { 2.0 } else { 1.0 };
                return Ok(Verdict::Accepted { resize: resize.min(limit) });
            }
            last_change = change;
        }
        Ok(Verdict::Rejected { resize: 0.4 })
    }

    /// Solves the linear equations with the present sources.
    fn respond(&mut self, steps: &[LinearStep], evaluator: &Evaluator) -> Result<()> {
        for ((unknown, source), step) in self.unknowns.iter_mut().zip(&self.sources).zip(steps) {
            std::mem::swap(&mut unknown.previous, &mut unknown.stages[0]);
            for (part, source) in source.iter().enumerate() {
                let start = unknown.start.each_ref().map(|field| &field[part][..]);
                let stages = unknown.stages.each_mut().map(|field| &mut field[part][..]);
                if is_zero(source) && start.into_iter().all(is_zero) {
                    stages.into_iter().for_each(|stages| stages.fill([0.0; STAGES]));
                } else {
                    step.solve(start, source, stages, evaluator)?;
                }
            }
        }
        Ok(())
    }

    /// f(w), and the imaginary part of the damping, which the real linear steps leave out.
    fn update_sources(&mut self, step: &LinearStep, evaluator: &mut Evaluator) -> Result<()> {
        let over_width =
            |v: &Stages| std::array::from_fn(|stage| v[stage] / step.half_widths[stage]);
        for (&field, input) in self.fields.iter().zip(&mut self.sources) {
            let [w, v] = &self.unknowns[unknown_of(field)].stages;
            for ((input, w), v) in input.iter_mut().zip(w).zip(v) {
                match field {
                    Variable::Slope(_, None) => *input = v.iter().map(over_width).collect(),
                    Variable::Slope(..) => *input = slope(w).iter().map(over_width).collect(),
                    _ => input.copy_from_slice(w),
                }
            }
        }
        self.grid.apply(&self.f, &step.times, &mut self.sources, evaluator)?;
        for (Unknown { damping, stages: [_, [v_re, v_im]], .. }, source) in
            self.unknowns.iter().zip(&mut self.sources)
        {
            let couplings = [(damping.im, v_im), (-damping.im, v_re)];
            for (source, (factor, v)) in
                source.iter_mut().zip(couplings).filter(|_| damping.im != 0.0)
            {
                source
                    .iter_mut()
                    .zip(v)
                    .for_each(|(source, v)| add_scaled(source, factor, &over_width(v)));
            }
        }
        Ok(())
    }

    /// Both parts of each w.
    fn parts(&self) -> impl Iterator<Item = &Vec<Stages>> {
        self.unknowns.iter().flat_map(|unknown| &unknown.stages[0])
    }

    fn entries(&self) -> impl Iterator<Item = &Stages> {
        self.parts().flatten()
    }

    /// How far the last iteration moved w. At any one stage its terms can cancel.
    fn change(&self) -> f64 {
        let previous = self.unknowns.iter().flat_map(|unknown| &unknown.previous);
        let pairs = self.entries().zip(previous.flatten());
        largest(pairs.map(|(new, old)| {
            largest([STAGES / 2, 3 * STAGES / 4, STAGES - 1].map(|stage| new[stage] - old[stage]))
        }))
    }

    /// `scale` and `tail`, with the present step included.
    fn sizes(&self) -> (f64, f64) {
        let (mut scale, mut tail) = (self.scale, self.tail);
        for part in self.parts() {
            for (w, position) in part.iter().zip(self.grid.positions()) {
                let size = largest([w[0], w[STAGES / 2], w[STAGES - 1]]);
                scale = scale.max(size);
                if self.grid.is_tail(position) {
                    tail = tail.max(size);
                }
            }
        }
        (scale, tail)
    }

    /// Makes the last stage the start of the next step.
    fn advance(&mut self) {
        for (unknown, source) in self.unknowns.iter_mut().zip(&self.sources) {
            let starts = unknown.start.iter_mut().chain([&mut unknown.start_source]);
            for (start, stages) in starts.zip(unknown.stages.iter().chain([source])) {
                for (start, stages) in start.iter_mut().flatten().zip(stages.iter().flatten()) {
                    *start = [stages[STAGES - 1]];
                }
            }
        }
    }
}

/// The Chebyshev coefficients of ∂w/∂ξ, in one dimension.
fn slope(w: &[Stages]) -> Vec<Stages> {
    let mut slope = vec![Stages::default(); w.len() + 1];
    for k in (1..w.len()).rev() {
        slope[k - 1] = slope[k + 1];
        add_scaled(&mut slope[k - 1], 2.0 * k as f64, &w[k]);
    }
    slope[0] = slope[0].map(|term| 0.5 * term);
    slope.truncate(w.len());
    slope
}
