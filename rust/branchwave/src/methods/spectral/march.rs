//! One march through time, which adapts its steps and its grid to a tolerance.

use serde::{Deserialize, Serialize};

use super::emphasis::Peaks;
use super::grid::{AXES, Grid};
use super::layout::Layout;
use super::lobatto::NODES;
use super::outputs::{Outputs, Samples};
use super::propagator::StepWeights;
use super::space::Plans;
use super::stepper::{Measures, Spectra, Stepper};
use super::system::System;
use super::tolerance::Tolerance;
use super::tuning::{
    BLOW_UP, CONTRACTION_AGEING, EASY_SWEEPS, FIRST_PART, FIRST_PHASE, INSTANT, INTERIOR_GAIN,
    ITERATION_LIMITS, ITERATION_SHARE, KEPT_WEIGHTS, LASTING_POWER, LEAST_MEASURED,
    LEAST_STEP_SHARE, MOST_GROWTH, MOST_PHASE, MOST_SWEEPS, PERTURBATION_ULPS, PREDICTION_ORDER,
    PREDICTION_SHARE, ROUNDING_ULPS, SHORTEST_STEP, STEP_CHANGE, STEP_FLOORS, STEP_REJECTED,
    STEP_SAFETY, STEPS_A_DOUBLING, TAIL_REJECTED, WARY_STEPS,
};
use crate::formula::{Evaluator, Variable};
use crate::{Complex, Derivative, Error, Result};

/// A march between two steps. Where it was paused makes no difference to the bits.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MarchState {
    grid: Grid,
    spectra: Vec<Spectra>,
    sizes: Peaks,
    pace: Pace,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Pace {
    time: f64,
    steps: usize,
    /// The next step, unless something cuts it short.
    length: f64,
    /// How much a sweep shrinks the iteration's error, over a power of the step's length.
    contraction: f64,
    /// The first sweep's error over the force's size, and over a power of the length.
    misprediction: f64,
    /// The size of the force in the last step.
    force: f64,
    /// The longest step since the field was last small, and the sum of its amplitudes then.
    longest: (f64, f64),
    /// The largest share of the field that the tail or a step's error has been.
    own_error: f64,
    /// Whether the grid has been kept from growing as the tolerance asked.
    is_capped: bool,
}

/// What the field was like at one of the times asked for. Sizes and errors have emphasis.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Moment {
    /// The root mean square of the derivative asked for.
    pub size: f64,
    /// The march's own estimate of its error, and the part of that which is rounding.
    pub error: f64,
    pub rounding: f64,
    pub is_capped: bool,
    pub sizes: Peaks,
}

/// Why a march could not go on.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Breakdown {
    pub time: f64,
    /// Where the field was largest.
    pub place: [f64; AXES],
    /// Whether it had grown as it would before a blow-up. If not, the grid was too large.
    pub is_blow_up: bool,
}

/// The outcome of one job.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Leg {
    /// For the samples that were passed, and for their distinct times.
    pub values: Vec<Complex>,
    pub moments: Vec<Moment>,
    /// `None` if the march has ended.
    pub state: Option<MarchState>,
    pub breakdown: Option<Breakdown>,
    pub work: f64,
}

pub struct March<'a> {
    pub system: &'a System,
    pub layout: &'a Layout,
    pub derivative: &'a [Derivative],
    pub speed: Complex,
    pub tolerance: Tolerance,
    pub plans: &'a Plans,
    pub evaluator: &'a Evaluator,
}

enum StepResult {
    Accepted(Measures),
    /// With the factor by which to shorten it.
    TooLong(f64),
    TooCoarse([usize; AXES]),
}

impl<'a> March<'a> {
    /// Marches on through the `samples`, which are in order of time, for about this much `work`.
    pub fn advance(
        &self,
        (twin, work): (usize, f64),
        state: Option<&MarchState>,
        samples: &Samples,
    ) -> Result<Leg> {
        let (mut stepper, mut pace) = match state {
            Some(state) => (self.loaded(state), state.pace),
            None => self.start(twin)?,
        };
        let (mut leg, mut kept) = (Leg::default(), Vec::<StepWeights>::new());
        let first_step = pace.steps;
        let with_rates =
            self.system.slopes.iter().any(|slope| matches!(slope, Variable::Slope(_, None)));
        let mut outputs = Outputs::new(
            samples,
            self.layout,
            (self.derivative, self.speed),
            self.system.damping.im,
        );
        while leg.values.len() < samples.len() {
            if leg.work + stepper.work > work && pace.steps > first_step {
                return Ok(paused(leg, &stepper, pace));
            }
            let (length, end) = self.next_step(&stepper, &pace);
            let mut try_step = || {
                match kept.iter().position(|weights| weights.length == length) {
                    Some(place) => kept[..=place].rotate_right(1),
                    None => {
                        kept.truncate((KEPT_WEIGHTS / stepper.propagator.squares.len()).max(1));
                        kept.insert(
                            0,
                            stepper.propagator.step(length, with_rates, &self.evaluator.cancel)?,
                        );
                    }
                }
                self.step(&mut stepper, &kept[0], &mut pace)
            };
            let result = match try_step() {
                // What was done before the time ran out is worth keeping.
                Err(Error::Cancelled) => return Ok(paused(leg, &stepper, pace)),
                result => result?,
            };
            let nodes = match result {
                StepResult::Accepted(measures) => {
                    let (size, rounding) =
                        (self.size(&measures), self.rounding(&measures, &stepper));
                    let rounding = rounding * (1.0 + pace.steps as f64).sqrt() / ROUNDING_ULPS
                        + self.layout.noise * size;
                    let moment = Moment {
                        size,
                        error: pace.own_error * size + rounding,
                        rounding,
                        is_capped: pace.is_capped,
                        sizes: stepper.sizes.clone(),
                    };
                    let times =
                        outputs.read(&mut stepper, (pace.time, length, end), &mut leg.values);
                    leg.moments.extend(std::iter::repeat_n(moment, times));
                    stepper.accept(&kept[0]);
                    (pace.time, pace.steps) = (end, pace.steps + 1);
                    if length >= pace.longest.0 || measures.total <= pace.longest.1 {
                        pace.longest = (length, measures.total);
                    }
                    self.nodes_wanted(&stepper, &measures)
                }
                StepResult::TooLong(factor) => {
                    stepper.discard_step();
                    pace.length = length * factor;
                    stepper.grid.nodes
                }
                StepResult::TooCoarse(nodes) => nodes,
            };
            if leg.values.len() < samples.len()
                && let Some(is_blow_up) = self.breakdown(&stepper, &pace, nodes)
            {
                leg.breakdown =
                    Some(Breakdown { time: pace.time, place: stepper.peak()?, is_blow_up });
                break;
            }
            if nodes != stepper.grid.nodes && leg.values.len() < samples.len() {
                leg.work += stepper.work;
                kept.clear();
                stepper = self.regridded(stepper, nodes, pace.time)?;
            }
        }
        leg.work += stepper.work;
        Ok(leg)
    }

    /// On the first grid that resolves the data.
    fn start(&self, twin: usize) -> Result<(Stepper<'a>, Pace)> {
        let mut grid = self.layout.grid(twin);
        if grid.has_walls() && !self.layout.is_fixed {
            self.layout.axes().for_each(|axis| grid.nodes[axis] = grid.size_for(grid.nodes[axis]));
        }
        let mut parts = if self.system.real_force.is_some() { 1 } else { 2 };
        loop {
            let mut stepper = self.stepper(grid, parts);
            if stepper.sample_data()? {
                parts = 2;
                continue;
            }
            let [values, rates] = stepper.standstill();
            let measures = stepper.measure(&values, &rates, f64::INFINITY);
            let wanted = self.nodes_wanted(&stepper, &measures);
            let finer = [0, 1, 2].map(|axis| wanted[axis].max(grid.nodes[axis]));
            if finer != grid.nodes && self.layout.fits(finer, stepper.parts()) {
                grid.nodes = finer;
                continue;
            }
            if twin == 0 {
                stepper.perturb(PERTURBATION_ULPS * f64::EPSILON);
            }
            stepper.refresh_force(0.0)?;
            let waves =
                measures.along[0].iter().enumerate().map(|(k, amplitude)| k as f64 * amplitude);
            let typical = grid.wavenumber(0, 1) * waves.sum::<f64>() / measures.total;
            let frequency =
                (typical + self.layout.frame.mass.sqrt()).max(FIRST_PHASE / self.layout.duration);
            let pace = Pace {
                time: 0.0,
                steps: 0,
                length: FIRST_PHASE / frequency,
                contraction: f64::INFINITY,
                misprediction: f64::INFINITY,
                force: 0.0,
                longest: (0.0, 0.0),
                own_error: 0.0,
                is_capped: false,
            };
            return Ok((stepper, pace));
        }
    }

    /// Its length and its end. The twins' sequences of lengths interleave, so their errors differ.
    fn next_step(&self, stepper: &Stepper, pace: &Pace) -> (f64, f64) {
        let duration = self.layout.duration;
        let longest = (pace.length.min(MOST_PHASE / stepper.highest_frequency()))
            .min(MOST_GROWTH / (-self.system.damping.re).max(0.0))
            .min(duration);
        let stagger = 0.5 * stepper.grid.twin as f64;
        let rank = (STEPS_A_DOUBLING * (duration / longest).log2() - stagger).ceil() + stagger;
        let length = duration * (-rank / STEPS_A_DOUBLING).exp2();
        let stops = self.layout.stops.iter().copied().filter(|&stop| stop > pace.time);
        let stop = stops.fold(duration, f64::min);
        // From one stop to the next both twins would take the same step.
        let is_at_stop = stepper.grid.twin == 1 && self.layout.stops.contains(&pace.time);
        let part = FIRST_PART * (stop - pace.time);
        let length =
            if is_at_stop && pace.time + part > pace.time { length.min(part) } else { length };
        if pace.time + length < stop {
            (length, pace.time + length)
        } else {
            (stop - pace.time, stop)
        }
    }

    fn step(
        &self,
        stepper: &mut Stepper,
        weights: &StepWeights,
        pace: &mut Pace,
    ) -> Result<StepResult> {
        let length = weights.length;
        let measure =
            |stepper: &Stepper| stepper.measure(weights.final_value(), &weights.final_rate, length);
        let force = length * stepper.sweep(weights, pace.time, true)?;
        let mut measures = measure(stepper);
        let allowed = self.allowed(&measures, stepper);
        let share = (length / self.layout.duration).sqrt().max(LEAST_STEP_SHARE);
        let floor = STEP_FLOORS[stepper.grid.twin] * self.rounding(&measures, stepper);
        let limit = (allowed * share).max(floor);
        let iteration_limit = ITERATION_LIMITS[stepper.grid.twin] * limit;

        // The first sweep's error is foreseen from earlier steps, as a share of the force.
        // A force that has grown since then depends on the field more strongly too.
        let worsening = (force / pace.force).max(1.0) * CONTRACTION_AGEING;
        let foreseen = |ratio: f64, power: i32| match pace.steps {
            ..WARY_STEPS => 1.0,
            _ => (ratio * worsening * length.powi(power)).min(1.0),
        };
        // A force is integrated twice to give w, but only once to give a slope.
        let power = if self.system.slopes.is_empty() { 2 } else { 1 };
        let mut contraction = foreseen(pace.contraction, power);
        let mut misprediction = foreseen(pace.misprediction, PREDICTION_ORDER);
        let (mut sweeps, mut last_change) = (1, f64::NAN);
        let is_predicted = force * misprediction <= PREDICTION_SHARE * iteration_limit;
        let mut has_converged = is_predicted || !self.system.reads_field;
        while !has_converged {
            let change = length * stepper.sweep(weights, pace.time, false)?;
            sweeps += 1;
            if sweeps == 2 {
                misprediction = change.max(LEAST_MEASURED * iteration_limit) / force;
            } else {
                contraction = change.max(LEAST_MEASURED * iteration_limit) / last_change;
            }
            // Rounding may keep the fine twin from its stricter limit.
            let is_stuck = sweeps == MOST_SWEEPS || (sweeps > 2 && contraction > 1.0);
            let aim = ITERATION_SHARE * if is_stuck { limit } else { iteration_limit };
            has_converged = change == 0.0 || change * contraction.min(1.0) <= aim;
            if has_converged {
                measures = measure(stepper);
            } else if is_stuck || !change.is_finite() {
                return Ok(StepResult::TooLong(0.5));
            }
            last_change = change;
        }

        let decay = (measures.last_terms / measures.earlier_terms).min(1.0);
        let error = length * length * measures.last_terms * decay / INTERIOR_GAIN
            + length * measures.lasting_terms * decay.powi(LASTING_POWER);
        if !(error + measures.squares).is_finite() {
            return Ok(StepResult::TooLong(STEP_CHANGE.0));
        }
        let longest = if sweeps > EASY_SWEEPS { 1.0 } else { STEP_CHANGE.1 };
        let change = STEP_SAFETY * (limit / error).powf(1.0 / (NODES + 3) as f64);
        let change = if error == 0.0 { longest } else { change.clamp(STEP_CHANGE.0, longest) };
        // A jump of the force is placed no better than this. A blow-up stops the iteration instead.
        let is_instant = length <= INSTANT * pace.time && !self.system.force.is_singular;
        let change = if is_instant { change.max(1.0) } else { change };
        if error > STEP_REJECTED * limit && !is_instant {
            return Ok(StepResult::TooLong(change));
        }
        let tail = self.omitted(&measures, stepper);
        if tail > TAIL_REJECTED * allowed {
            let wanted = self.nodes_wanted(stepper, &measures);
            if wanted.iter().zip(stepper.grid.nodes).any(|(&wanted, now)| wanted > now) {
                return Ok(StepResult::TooCoarse(wanted));
            }
        }
        // A step that was cut short says little about a longer one.
        pace.length = if change < 1.0 {
            length * change
        } else {
            pace.length.max(length * change).min(pace.length * change)
        };
        pace.force = force;
        pace.is_capped |= self.layout.axes().any(|axis| self.is_capped(stepper, &measures, axis));
        pace.contraction = contraction / length.powi(power);
        pace.misprediction = misprediction / length.powi(PREDICTION_ORDER);
        let size = self.size(&measures);
        if size > 0.0 {
            // Twins on like grids omit the same modes, and those of all axes add up.
            let tail: f64 = self.omitted_by_axis(&measures, stepper).sum();
            pace.own_error =
                pace.own_error.max(tail.max(error) / size).min(tail.max(allowed) / size);
        }
        Ok(StepResult::Accepted(measures))
    }

    /// If the march cannot go on, with these nodes: whether that looks like a blow-up.
    fn breakdown(&self, stepper: &Stepper, pace: &Pace, nodes: [usize; AXES]) -> Option<bool> {
        let has_stalled =
            pace.length <= SHORTEST_STEP * pace.time.max(SHORTEST_STEP * self.layout.duration);
        if !has_stalled && nodes.iter().product::<usize>() <= stepper.grid.points() {
            return None;
        }
        let [values, rates] = stepper.standstill();
        let has_grown =
            stepper.measure(&values, &rates, pace.length).total > BLOW_UP.1 * pace.longest.1;
        let is_blow_up = has_stalled || (has_grown && BLOW_UP.0 * pace.length < pace.longest.0);
        (is_blow_up || !self.layout.fits(nodes, stepper.parts())).then_some(is_blow_up)
    }

    fn stepper(&self, grid: Grid, parts: usize) -> Stepper<'a> {
        let shape = (parts, self.derivative.len());
        Stepper::new((self.system, self.layout), grid, shape, self.plans, self.evaluator)
    }

    fn loaded(&self, MarchState { grid, spectra, sizes, .. }: &MarchState) -> Stepper<'a> {
        let mut stepper = self.stepper(*grid, spectra.len() / sizes.0.len());
        stepper.load(spectra);
        stepper.sizes = sizes.clone();
        stepper
    }

    fn regridded(&self, old: Stepper, nodes: [usize; AXES], time: f64) -> Result<Stepper<'a>> {
        let mut stepper = self.stepper(Grid { nodes, ..old.grid }, old.parts_of_one());
        stepper.take_over(old);
        stepper.refresh_force(time)?;
        Ok(stepper)
    }
}

fn paused(leg: Leg, stepper: &Stepper, pace: Pace) -> Leg {
    let state = MarchState {
        grid: stepper.grid,
        spectra: stepper.spectra(),
        sizes: stepper.sizes.clone(),
        pace,
    };
    Leg { state: Some(state), work: leg.work + stepper.work, ..leg }
}

impl MarchState {
    pub fn time(&self) -> f64 {
        self.pace.time
    }
}
