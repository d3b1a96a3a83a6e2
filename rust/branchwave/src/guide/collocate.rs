//! Solves the nonlinear equation in the cube: adaptive implicit steps, each by Picard iteration.

use super::grid::{CubeGrid, Field, GridFunction, is_zero};
use super::lanes::{add_scaled, largest};
use super::linear::{LinearStep, Pair};
use super::radau::{RADAU, STAGES};
use super::spectrum::Spectrum;
use crate::equation::Equation;
use crate::formula::Evaluator;
use crate::{Complex, Result};

/// A step whose iteration takes longer than this is cheaper in two halves.
const MOST_ITERATIONS: usize = 20;

/// A margin m divides errors at the apex by m², and multiplies the others by about e^(m·degree).
pub fn margin(degree: usize) -> f64 {
    (0.75 / degree as f64).clamp(1.0 / 40.0, 1.0 / 16.0)
}

/// The solution's coefficients, or `None` if it does not stay finite.
pub fn solve(
    equation: &Equation,
    grid: &CubeGrid,
    evaluator: &mut Evaluator,
) -> Result<Option<Spectrum>> {
    let mut march = Collocation::new(equation, grid, evaluator)?;
    let mut spectrum = Spectrum::new(grid);
    let end = grid.cube.region.time;
    // The series in time could not follow anything faster. This also bounds the work.
    let shortest = end / (2 * spectrum.times().len()) as f64;
    let (mut now, mut wanted) = (0.0, end / 2.0);
    loop {
        let steps_left = ((end - now) / wanted).ceil();
        let length = (end - now) / steps_left;
        let step = LinearStep::new(grid, equation.damping.re, now, length, evaluator.simd);
        let last_resort = wanted <= shortest;
        let verdict = march.try_step(&step, last_resort, evaluator)?;
        match verdict {
            Verdict::Rejected { .. } if last_resort => return Ok(None),
            Verdict::Rejected { resize } => wanted = shortest.max(length * resize),
            Verdict::Accepted { resize } => {
                let next = if steps_left > 1.0 { now + length } else { end };
                let inside = |t: f64| now <= t && t < next;
                let weights = |_, t| inside(t).then(|| RADAU.interpolation((t - now) / length));
                spectrum.absorb(&march.stages[0], weights, evaluator)?;
                if next >= end {
                    return Ok(Some(spectrum));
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

/// The coefficients of w, of v = L·w_t and of the source, at the start and the stages of a step.
struct Collocation<'a> {
    grid: &'a CubeGrid,
    f: GridFunction,
    damping: Complex,
    start: Pair<Field<1>>,
    start_source: Field<1>,
    stages: Pair<Field<STAGES>>,
    source: Field<STAGES>,
    /// The iterate of w before the last.
    previous: Field<STAGES>,
    /// The largest coefficient of w so far, and the largest in the grid's tail.
    scale: f64,
    tail: f64,
}

impl<'a> Collocation<'a> {
    fn new(equation: &Equation, grid: &'a CubeGrid, evaluator: &mut Evaluator) -> Result<Self> {
        let mut start = [grid.zeros(), grid.zeros()];
        let data = [equation.phi.clone(), &equation.psi * grid.cube.apex];
        for (field, data) in start.iter_mut().zip(&data) {
            grid.apply(&grid.function(equation, data), &[0.0], field, evaluator)?;
        }
        Ok(Collocation {
            grid,
            f: grid.function(equation, &equation.f),
            damping: equation.damping,
            start,
            start_source: grid.zeros(),
            stages: [grid.zeros(), grid.zeros()],
            source: grid.zeros(),
            previous: grid.zeros(),
            scale: 0.0,
            tail: 0.0,
        })
    }

    /// As a `last_resort` any step is accepted whose iteration converges.
    fn try_step(
        &mut self,
        step: &LinearStep,
        last_resort: bool,
        evaluator: &mut Evaluator,
    ) -> Result<Verdict> {
        for (source, start) in self.source.iter_mut().zip(&self.start_source) {
            source.iter_mut().zip(start).for_each(|(source, start)| *source = [start[0]; STAGES]);
        }
        self.respond(step, evaluator)?;
        let mut last_change = f64::INFINITY;
        for iteration in 0..MOST_ITERATIONS {
            self.update_source(step, evaluator)?;
            self.respond(step, evaluator)?;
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

    /// Solves the linear equation with the present source.
    fn respond(&mut self, step: &LinearStep, evaluator: &Evaluator) -> Result<()> {
        std::mem::swap(&mut self.previous, &mut self.stages[0]);
        for (part, source) in self.source.iter().enumerate() {
            let start = self.start.each_ref().map(|field| &field[part][..]);
            let stages = self.stages.each_mut().map(|field| &mut field[part][..]);
            if is_zero(source) && start.into_iter().all(is_zero) {
                stages.into_iter().for_each(|stages| stages.fill([0.0; STAGES]));
            } else {
                step.solve(start, source, stages, evaluator)?;
            }
        }
        Ok(())
    }

    /// f(w), and the imaginary part of the damping, which the real linear steps leave out.
    fn update_source(&mut self, step: &LinearStep, evaluator: &mut Evaluator) -> Result<()> {
        let [w, [v_re, v_im]] = &self.stages;
        self.source.iter_mut().zip(w).for_each(|(source, w)| source.copy_from_slice(w));
        self.grid.apply(&self.f, &step.times, &mut self.source, evaluator)?;
        if self.damping.im != 0.0 {
            let couplings = [(self.damping.im, v_im), (-self.damping.im, v_re)];
            for (source, (factor, v)) in self.source.iter_mut().zip(couplings) {
                for (source, v) in source.iter_mut().zip(v) {
                    let w_t = std::array::from_fn(|stage| v[stage] / step.half_widths[stage]);
                    add_scaled(source, factor, &w_t);
                }
            }
        }
        Ok(())
    }

    fn entries(&self) -> impl Iterator<Item = &[f64; STAGES]> {
        self.stages[0].iter().flatten()
    }

    /// How far the last iteration moved w. At any one stage its terms can cancel.
    fn change(&self) -> f64 {
        let pairs = self.entries().zip(self.previous.iter().flatten());
        largest(pairs.map(|(new, old)| {
            largest([STAGES / 2, 3 * STAGES / 4, STAGES - 1].map(|stage| new[stage] - old[stage]))
        }))
    }

    /// `scale` and `tail`, with the present step included.
    fn sizes(&self) -> (f64, f64) {
        let (mut scale, mut tail) = (self.scale, self.tail);
        for part in &self.stages[0] {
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
        let starts = self.start.iter_mut().chain([&mut self.start_source]);
        for (start, stages) in starts.zip(self.stages.iter().chain([&self.source])) {
            for (start, stages) in start.iter_mut().flatten().zip(stages.iter().flatten()) {
                *start = [stages[STAGES - 1]];
            }
        }
    }
}
