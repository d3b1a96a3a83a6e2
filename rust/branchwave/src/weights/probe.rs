//! Measures a problem at a few fixed sites of a point's cone, for tuning.

use std::array;
use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use nalgebra::DMatrix;

use super::inputs::{NodeInputs, SPAN, child_part, displacement, node_signature};
use super::probe_sites::{SITES, probe_sites};
use super::scales::Scales;
use super::weigher::Columns;
use super::{Majorant, Model, Sizes};
use crate::equation::coordinate;
use crate::equations::unknown_of;
use crate::formula::{Column, Evaluator, Expr, Input, Kind, Output, Tape, Variable, substitute};
use crate::trees::{BranchTypes, Sites};
use crate::{Complex, Result};

/// Among the outputs of a field: the place of the source, and the number before the coefficients.
const SOURCE: usize = 3;
const DATA: usize = 4;
/// The rest of a series is bounded by Cauchy's estimate, on circles of these multiples of u's reach.
const CIRCLES: [f64; 3] = [2.0, 4.0, 10.0];
/// The points of a circle at each site. They turn from one site to the next.
const ON_CIRCLE: usize = 4;
/// A fit to so few sites takes some of the curvature with it.
const BENT_MARGIN: f64 = 1.5;

#[derive(Debug)]
pub struct Probe {
    /// Whether f has a term of each degree, up to those probed.
    pub present: Vec<bool>,
    degree: Option<usize>,
    centred: bool,
    driven: bool,
    damping: Complex,
    /// Empty for a scalar equation. Otherwise f is expanded along a step in each of these.
    coupled: Vec<Variable>,
    types: BranchTypes,
    speed: f64,
    /// For each field: φ, ψ, φ + tψ, f at u = 0, then the Taylor coefficients.
    tape: Tape,
    /// For a series: each field's f at the centre plus u steps.
    off_centre: Option<Tape>,
    /// For t = 1.
    sites: Sites,
    /// An orthonormal basis of the affine functions on them.
    affine: DMatrix<f64>,
}

impl Probe {
    pub fn new(model: &Model) -> Probe {
        let (equation, fields) = (model.equation(), &model.fields);
        let coupled = if model.is_scalar { Vec::new() } else { fields.clone() };
        let step = |index| if model.is_scalar { 1.0.into() } else { Expr::from(child_part(index)) };
        let steps: Vec<Expr> = (0..fields.len()).map(step).collect();
        let series: Vec<_> =
            (0..model.equations.len()).map(|own| model.coefficients(own, &steps)).collect();
        let is_present =
            |k: usize| model.degree.is_none() || series.iter().any(|own| !own[k].is_zero());
        let present = (0..series[0].len()).map(is_present).collect();
        let force = |field: Variable| &model.equations[unknown_of(field)].f;
        let outputs = fields.iter().flat_map(|&field| {
            let data = match field {
                Variable::Unknown(own) => {
                    let own = &model.equations[own];
                    [own.phi.clone(), own.psi.clone(), model.heading(field)]
                }
                _ => {
                    let start = model.equations.stand_in_for(field, &SPAN.into()).phi;
                    [start.clone(), 0.0.into(), start]
                }
            };
            let source = force(field).with_fields(|_| 0.0.into());
            data.into_iter().chain([source]).chain(series[unknown_of(field)].iter().cloned())
        });
        let places = equation.displaced(coordinate, |k| displacement(k).into());
        let y = if equation.is_high_dimensional() { Kind::Complex } else { Kind::Real };
        let signature = node_signature(equation.dim, false, [Kind::Complex, y])
            .with((0..coupled.len()).map(child_part), Kind::Complex);
        let compile = |outputs: &[Expr]| Tape::compile(&substitute(outputs, &places), &signature);
        let tape = compile(&outputs.collect::<Vec<_>>());
        let off_centre = model.degree.is_none().then(|| {
            let moved = |(&field, step): (&Variable, &Expr)| {
                (field, model.centre(field) + step * Variable::U)
            };
            let moved: Vec<_> = fields.iter().zip(&steps).map(moved).collect();
            compile(&fields.iter().map(|&field| force(field).with_all(&moved)).collect::<Vec<_>>())
        });
        let sites = probe_sites(equation);
        // So few sites cannot tell a slope in many directions from a curve.
        let slopes = if equation.is_high_dimensional() { 0 } else { equation.dim };
        let affine = |row, k: usize| k.checked_sub(1).map_or(1.0, |axis| sites.position[axis][row]);
        Probe {
            affine: DMatrix::from_fn(SITES, slopes + 1, affine).qr().q(),
            present,
            degree: model.degree,
            centred: model.is_centred(),
            driven: model.equations.iter().any(|own| own.f.depends_on(Variable::Time)),
            coupled,
            types: model.types,
            speed: equation.c.norm(),
            damping: model.damping,
            tape,
            off_centre,
            sites,
        }
    }

    pub fn measure(&self, z: &[Complex], t: f64, evaluator: &mut Evaluator) -> Result<Sizes> {
        let (scales, mut columns) = (self.scales((z, t), evaluator)?, Columns::default());
        let mut outputs = self.evaluate((z, t), &scales.sizes, &mut columns, evaluator)?;
        let mut joined: Option<Sizes> = None;
        for (field, outputs) in outputs.chunks_mut(DATA + self.present.len()).enumerate() {
            for (k, Output { re, im }) in outputs.iter_mut().enumerate() {
                let factor =
                    if k < SOURCE { scales.of_data(field) } else { scales.of_force(field) };
                re.iter_mut().chain(im.iter_mut()).for_each(|value| *value *= factor);
            }
            let own = self.measure_one(outputs, (z, t), &scales, evaluator)?;
            joined = Some(if let Some(before) = joined { before.joined(own) } else { own });
        }
        Ok(joined.expect("there is a field"))
    }

    /// From how large each field starts, and how strongly each drives the others.
    fn scales(&self, (z, t): (&[Complex], f64), evaluator: &mut Evaluator) -> Result<Scales> {
        let (count, stride) = (self.coupled.len(), DATA + self.present.len());
        if count <= 1 {
            return Ok(Scales::default());
        }
        let (mut starts, mut columns) = (Vec::new(), Columns::default());
        let mut coupling = DMatrix::zeros(count, count);
        for driver in 0..count {
            let steps: Vec<f64> = (0..count).map(|field| f64::from(field == driver)).collect();
            let outputs = self.evaluate((z, t), &steps, &mut columns, evaluator)?;
            starts.clear();
            for (field, outputs) in outputs.chunks(stride).enumerate() {
                let size =
                    |k: usize| outputs.get(k).map_or(0.0, |own| root_mean_square(finite(own)));
                coupling[(field, driver)] = t * t * size(DATA + 1);
                starts.push((size(0) + t * size(1), 0.5 * t * t * size(SOURCE)));
            }
        }
        let kernels = (self.types.count() as f64, t, self.speed);
        Ok(Scales::balanced(&self.coupled, &starts, coupling, kernels))
    }

    /// All outputs at the sites, along steps of these sizes.
    fn evaluate<'c>(
        &self,
        (z, t): (&[Complex], f64),
        sizes: &[f64],
        columns: &'c mut Columns,
        evaluator: &mut Evaluator,
    ) -> Result<Vec<Output<'c>>> {
        let (sites, steps) = (self.sites_until(t, SITES), self.steps(sizes, SITES));
        let mut inputs = NodeInputs::at_point(z, t).with_sites(&sites, 0..SITES);
        inputs.push_child(steps.iter().map(|[re, im]| Input::Complex(Column { re, im })));
        let mut outputs = columns.outputs(sizes.len() * (DATA + self.present.len()), SITES);
        self.tape.evaluate(evaluator, &inputs, &mut outputs)?;
        Ok(outputs)
    }

    /// Each turns from site to site at a rate of its own, so that no terms of f cancel.
    fn steps(&self, sizes: &[f64], rows: usize) -> Vec<[Vec<f64>; 2]> {
        let step = |(field, size): (usize, &f64)| {
            let rate = TAU * (field as f64 + PI).sqrt();
            let at = |row: usize| Complex::cis(rate * (row % SITES) as f64) * size;
            <(Vec<f64>, Vec<f64>)>::from_iter((0..rows).map(|row| (at(row).re, at(row).im))).into()
        };
        sizes.iter().take(self.coupled.len()).enumerate().map(step).collect()
    }

    /// From the outputs of one field.
    fn measure_one(
        &self,
        outputs: &[Output],
        (z, t): (&[Complex], f64),
        scales: &Scales,
        evaluator: &mut Evaluator,
    ) -> Result<Sizes> {
        let values = |output: usize| finite(&outputs[output]);
        let size = |output: usize| root_mean_square(values(output));
        let coefficients: Vec<f64> = (DATA..outputs.len()).map(size).collect();
        let solution = size(0) + t * size(1) + 0.5 * t * t * size(SOURCE);
        let (half, decay) = (0.5 * t * self.damping.norm(), (-0.5 * t * self.damping.re).exp());
        let answer = (size(0) + t * size(1) / (1.0 + half)) * decay.max(1.0)
            + 0.5 * t * t * size(SOURCE) * decay;
        let over_slopes = |rate: fn(Complex) -> f64| {
            if coefficients.len() > 1 {
                t * values(DATA + 1).map(rate).sum::<f64>() / SITES as f64
            } else {
                0.0
            }
        };
        let growth = over_slopes(|slope| slope.l1_norm().sqrt());
        // The steps of coupled fields hide the sign of f′.
        let unstable = over_slopes(|slope| (0.5 * (slope.l1_norm() + slope.re)).sqrt());
        let amplification = if self.coupled.is_empty() { unstable } else { growth };
        let offsets = |output: usize| {
            let mean = values(output).sum::<Complex>() / SITES as f64;
            values(output).map(move |value| value - mean)
        };
        let deviation = if self.centred {
            // The push of f is bounded here, since a restoring force turns back.
            root_mean_square(offsets(2)) + (0.25 * t * t * coefficients[0]).min(solution)
        } else {
            solution * growth.min(20.0).cosh()
        };

        // The trees carry v = e^(γτ/2)·u, whose term of degree k is e^((1 − k)γτ/2) times that of u.
        let damping = 0.5 * t * self.damping.re;
        let term = |k: usize| {
            let Output { re, im } = &outputs[DATA + k];
            let in_u = |site: usize| match (Complex::new(re[site], im[site]), damping) {
                (value @ Complex::ZERO, _) | (value, 0.0) => value,
                (value, _) => value * ((k as f64 - 1.0) * damping * self.sites.time[site]).exp(),
            };
            t * (t * largest((0..SITES).map(in_u).filter(|value| value.is_finite())))
        };
        let terms: Vec<f64> = (0..self.present.len()).map(term).collect();
        let (phi, psi) = (largest(values(0)), t * largest(values(1)));
        // Waves leave an affine function as it is, so only the rest moves u from the centre.
        let variation_of = |output: usize| {
            let all: Vec<Complex> = values(output).collect();
            let bent = (all.len() == SITES).then(|| largest(self.less_affine_fit(all).into_iter()));
            largest(offsets(output)).min(BENT_MARGIN * bent.unwrap_or(f64::INFINITY))
        };
        let variation = variation_of(0) + t * variation_of(1);
        let (start, speed) = if self.centred { (0.0, 2.0 * variation) } else { (phi, psi) };
        let unguided =
            (phi + psi / (1.0 + half) + 0.5 * terms[0].min(t * t * largest(values(SOURCE))))
                * (amplification - damping).max(0.0).cosh();
        let mut majorant = Majorant {
            start,
            speed,
            growth: coefficients.get(1).map_or(0.0, |slope| t * slope.sqrt()),
            fastest_growth: terms.get(1).map_or(0.0, |slope| slope.sqrt()),
            terms,
            damping,
            limit: if self.centred { 2.0 * unguided } else { unguided },
        };
        if self.off_centre.is_some() {
            let (reach, order) = (majorant.reach(), majorant.terms.len() as i32);
            let mut rest = f64::INFINITY;
            for radius in CIRCLES.map(|multiple| multiple * reach) {
                let largest = self.largest_on_circle((z, t), radius, scales, evaluator)?;
                rest = rest.min(2.0 * t * t * largest / radius.powi(order));
            }
            // So small a u has no high powers.
            majorant.terms.push(if reach.powi(order).is_normal() || reach > 1.0 {
                rest
            } else {
                0.0
            });
        }
        Ok(Sizes {
            majorant,
            time: t,
            degree: self.degree,
            solution,
            deviation,
            coefficients,
            answer,
            start: if self.centred { (0.0, 0.0) } else { (size(0), size(1)) },
            driven: self.driven,
            growth,
            amplification,
            scales: scales.clone(),
        })
    }

    fn less_affine_fit(&self, mut values: Vec<Complex>) -> Vec<Complex> {
        for vector in self.affine.column_iter() {
            let share: Complex = values.iter().zip(vector).map(|(value, x)| value * x).sum();
            values.iter_mut().zip(vector).for_each(|(value, x)| *value -= share * x);
        }
        values
    }

    /// The sites on a cone of height t, repeated to fill `rows`.
    fn sites_until(&self, t: f64, rows: usize) -> Sites {
        let scaled = |column: &Vec<f64>| (0..rows).map(|row| column[row % SITES] * t).collect();
        Sites {
            position: self.sites.position.iter().map(scaled).collect(),
            time: scaled(&self.sites.time),
        }
    }

    /// The largest |f| at this distance from the centre of its series; 0 for a polynomial.
    pub fn largest_on_circle(
        &self,
        (z, t): (&[Complex], f64),
        radius: f64,
        scales: &Scales,
        evaluator: &mut Evaluator,
    ) -> Result<f64> {
        const ROWS: usize = SITES * ON_CIRCLE;
        let Some(tape) = &self.off_centre else { return Ok(0.0) };
        let sites = self.sites_until(t, ROWS);
        let growths: [f64; ROWS] =
            array::from_fn(|row| (0.5 * self.damping.re * sites.time[row]).exp());
        let u: [Complex; ROWS] = array::from_fn(|row| TURNS[row] * (radius * growths[row]));
        let (re, im, steps) = (u.map(|u| u.re), u.map(|u| u.im), self.steps(&scales.sizes, ROWS));
        let mut inputs = NodeInputs::at_point(z, t)
            .with_sites(&sites, 0..ROWS)
            .with_u(Input::Complex(Column { re: &re, im: &im }));
        inputs.push_child(steps.iter().map(|[re, im]| Input::Complex(Column { re, im })));
        let mut columns = Columns::default();
        let mut outputs = columns.outputs(scales.sizes.len(), ROWS);
        tape.evaluate(evaluator, &inputs, &mut outputs)?;
        let sizes = outputs.iter().enumerate().flat_map(|(field, Output { re, im })| {
            (0..ROWS).map(move |row| {
                (re[row].abs() + im[row].abs()) / growths[row] * scales.of_force(field)
            })
        });
        Ok(sizes.map(|size| if size.is_nan() { f64::INFINITY } else { size }).fold(0.0, f64::max))
    }
}

/// A site may hit a removable singularity. Real trouble is reported by the trees.
fn finite<'a>(Output { re, im }: &'a Output) -> impl Iterator<Item = Complex> + Clone + 'a {
    re.iter()
        .zip(im.iter())
        .map(|(&re, &im)| Complex::new(re, im))
        .filter(|value| value.is_finite())
}

static TURNS: LazyLock<[Complex; SITES * ON_CIRCLE]> =
    LazyLock::new(|| array::from_fn(|k| Complex::cis(TAU * k as f64 / (SITES * ON_CIRCLE) as f64)));

fn largest(values: impl Iterator<Item = Complex>) -> f64 {
    values.max_by(|a, b| a.l1_norm().total_cmp(&b.l1_norm())).map_or(0.0, Complex::norm)
}

fn root_mean_square(values: impl Iterator<Item = Complex> + Clone) -> f64 {
    let largest = values.clone().map(|value| value.l1_norm()).fold(f64::MIN_POSITIVE, f64::max);
    let squares: f64 = values.map(|value| (value / largest).norm_sqr()).sum();
    largest * (squares / SITES as f64).sqrt()
}
