//! Measures the narrow features of an equation's functions, scale by scale.
//!
//! Rays close in on each place that [`locate`](super::locate) found. Where a value departs from the
//! straight line through the two before it, the function has a feature of that height and width.

use std::array::from_fn;
use std::sync::OnceLock;

use super::Places;
use super::cone::{Cone, Shape, Spot, length, moved, size};
use super::probe::{Prober, Reading, SIGNIFICANT, spread};
use crate::equation::Equation;
use crate::formula::{Evaluator, Expr, Variable, differentiate};
use crate::{Complex, Derivative, Result};

/// Distances from a place start at half the cone's radius, and shrink by this factor.
const SHRINK: f64 = 4.0;
/// They end near 1e-13.
pub const SCALES: usize = 22;
/// A front narrower than this scale, 1/512 of the radius, is a step to a small sample.
const STEP_SCALE: usize = 4;
/// f is measured at these multiples of the solution's size, lest a factor such as u − 1 vanish.
const VALUES_OF_U: [f64; 2] = [1.0, -0.6];

/// The distance at a scale, in radii of the cone.
pub fn radius(scale: usize) -> f64 {
    0.5 / SHRINK.powi(scale as i32)
}

/// The features of one function.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// The height of the highest at each scale.
    pub heights: [f64; SCALES],
    /// The most that one adds to the function's mean, as the trees take it.
    pub masses: [f64; SCALES],
    /// The height of the highest steep front.
    pub step: f64,
}

/// One function's features, and those of the derivative that the trees take of it.
#[derive(Clone, Debug, Default)]
pub struct Profiles {
    pub value: Profile,
    pub derivative: Profile,
}

#[derive(Clone, Debug, Default)]
pub struct Features {
    pub phi: Profiles,
    pub psi: Profiles,
    pub f: Profiles,
    /// Of ∂f/∂u.
    pub potential: Profile,
}

impl Features {
    /// If each has this many images in the cone.
    pub fn repeated(mut self, images: f64) -> Features {
        let Features { phi, psi, f, potential } = &mut self;
        let parts =
            [phi, psi, f].into_iter().flat_map(|part| [&mut part.value, &mut part.derivative]);
        for profile in parts.chain([potential]) {
            for (mass, height) in profile.masses.iter_mut().zip(profile.heights) {
                *mass = height.min(*mass * images);
            }
        }
        self
    }

    /// Takes in those of another field, with factors for its data, its f and its ∂f/∂u.
    pub fn include(&mut self, other: &Features, [data, force, potential]: [f64; 3]) {
        let parts = [
            (&mut self.phi, &other.phi, data),
            (&mut self.psi, &other.psi, data),
            (&mut self.f, &other.f, force),
        ];
        for (own, other, factor) in parts {
            own.value.include(&other.value, factor);
            own.derivative.include(&other.derivative, factor);
        }
        self.potential.include(&other.potential, potential);
    }
}

/// φ, ψ, f and ∂f/∂u, compiled when first measured.
pub struct FeatureMeter {
    functions: [Measured; 4],
}

struct Measured {
    expr: Expr,
    shape: Shape,
    /// How often the trees differentiate it, and whether ever in time.
    derivatives: usize,
    in_time: bool,
    value: OnceLock<Prober>,
    slopes: OnceLock<Vec<Prober>>,
}

impl FeatureMeter {
    pub fn new(equation: &Equation, derivative: &[Derivative]) -> FeatureMeter {
        let (order, gradient) = (derivative.len(), usize::from(equation.dim > 1));
        let function = |expr: &Expr, solid, derivatives| Measured {
            expr: expr.clone(),
            shape: Shape { dim: equation.dim, c: equation.c, solid },
            derivatives,
            in_time: derivative.contains(&Derivative::Time),
            value: OnceLock::new(),
            slopes: OnceLock::new(),
        };
        let potential =
            differentiate(std::slice::from_ref(&equation.f), &[(Variable::U, 1.0.into())]);
        FeatureMeter {
            functions: [
                function(&equation.phi, false, order + gradient),
                function(&equation.psi, false, order),
                function(&equation.f, true, order),
                function(&potential[0], true, 0),
            ],
        }
    }

    /// The features at `places`, where the solution has about this `size`.
    pub fn measure(
        &self,
        evaluator: &mut Evaluator,
        (z, t): (&[Complex], f64),
        places: &Places,
        size: f64,
    ) -> Result<Features> {
        let mut profiles = |function: &Measured, places: &[Spot]| -> Result<Profiles> {
            let mut found = Profiles::default();
            if places.is_empty() {
                return Ok(found);
            }
            let mut cone = Cone::new(function.shape, z, t, evaluator);
            let count = if function.expr.depends_on(Variable::U) { VALUES_OF_U.len() } else { 1 };
            for u in &VALUES_OF_U[..count] {
                cone.u = u * size;
                found.value.scan(&mut cone, function.value(), places)?;
                for probe in function.slopes() {
                    found.derivative.scan(&mut cone, probe, places)?;
                }
            }
            Ok(found)
        };
        let [phi, psi, f, potential] = &self.functions;
        Ok(Features {
            phi: profiles(phi, &places.phi)?,
            psi: profiles(psi, &places.psi)?,
            f: profiles(f, &places.f)?,
            potential: profiles(potential, &places.f)?.value,
        })
    }
}

impl Measured {
    fn value(&self) -> &Prober {
        self.value.get_or_init(|| Prober::along(&self.expr, 0, self.shape, &self.shape.generic()))
    }

    /// The trees' derivative, in several directions: any one may lie along a sheet.
    fn slopes(&self) -> &[Prober] {
        self.slopes.get_or_init(|| {
            let space = Shape { solid: self.shape.solid && self.in_time, ..self.shape };
            let axes = (0..space.axes()).filter(|_| space.axes() > 1);
            let directions = axes.map(|axis| from_fn(|k| f64::from(k == axis)));
            let probe =
                |along: Spot| Prober::along(&self.expr, self.derivatives, self.shape, &along);
            directions
                .chain([space.generic()])
                .filter(|_| self.derivatives > 0)
                .map(probe)
                .collect()
        })
    }
}

impl Profile {
    fn include(&mut self, other: &Profile, factor: f64) {
        let own = self.heights.iter_mut().chain(&mut self.masses).chain([&mut self.step]);
        let other = other.heights.iter().chain(&other.masses).chain([&other.step]);
        own.zip(other).for_each(|(own, other)| *own = own.max(other * factor));
    }

    /// Takes in the features of the probe's function around these places.
    fn scan(&mut self, cone: &mut Cone, probe: &Prober, places: &[Spot]) -> Result<()> {
        let shape = cone.shape;
        let scales =
            (0..SCALES).take_while(|&scale| radius(scale) > 4.0 * cone.resolution()).count();
        let rays = probe.directions.len();
        for place in places {
            let ring =
                |scale| probe.directions.iter().map(move |to| on_ray(shape, place, to, scale));
            let (spots, offsets): (Vec<Spot>, Vec<f64>) = (0..scales).flat_map(ring).unzip();
            let readings = probe.readings(cone, &spots)?;
            let rings: Vec<&[Reading]> = readings.chunks(rays).collect();
            let mut steepest = 0.0f64;
            for scale in 1..scales {
                let along = |ray: usize| {
                    let rows = [scale.max(2) - 2, scale - 1, scale].map(|scale| scale * rays + ray);
                    departure(rows.map(|row| readings[row]), rows.map(|row| offsets[row]))
                };
                let height = (0..rays).map(along).fold(0.0, f64::max);
                let mass = height * share(shape, place, radius(scale - 1));
                self.heights[scale] = self.heights[scale].max(height);
                self.masses[scale] = self.masses[scale].max(mass);
                if scale > STEP_SCALE {
                    steepest = steepest.max(height);
                }
            }
            if let Some(ring) = rings.get(STEP_SCALE) {
                self.step = self.step.max(spread(ring).0.min(4.0 * steepest));
            }
        }
        Ok(())
    }

    /// Whether the height at a scale is more than the curvature at the scale before would leave.
    pub fn stands_out(&self, scale: usize) -> bool {
        2.0 * SHRINK * self.heights[scale] > self.heights[scale - 1]
    }

    /// The most that the features add to the function's mean.
    pub fn mass(&self) -> f64 {
        self.masses.iter().copied().fold(0.0, f64::max)
    }
}

/// A spot, and how far along the ray it is. A ray that leaves the cone is read on the opposite side, so
/// that a sliver at the edge stands out.
fn on_ray(shape: Shape, place: &Spot, direction: &Spot, scale: usize) -> (Spot, f64) {
    let sides =
        [radius(scale), -radius(scale)].map(|offset| (moved(place, direction, offset), offset));
    let inside = sides.into_iter().find(|(spot, _)| shape.clamp(*spot) == *spot);
    inside.unwrap_or((shape.clamp(sides[0].0), sides[0].1))
}

/// How far a reading lies from where those further out point, if rounding cannot explain that.
fn departure([far, near, here]: [Reading; 3], [a, b, c]: [f64; 3]) -> f64 {
    let onwards = if a == b { 0.0 } else { (c - b) / (b - a) };
    let height = size(here.value - near.value - (near.value - far.value) * onwards);
    if height > SIGNIFICANT * (far.noise + near.noise + here.noise) { height } else { 0.0 }
}

/// A bound on the chance that a node lands in a feature of this width, which may be a whole sheet.
fn share(shape: Shape, place: &Spot, width: f64) -> f64 {
    // In d = 2, 3 the marks gather at the surface of the cone.
    let depth = (1.0 - place[shape.dim] - length(&place[..shape.dim])).max(width);
    (2.0 * width / depth.sqrt().powi(shape.dim as i32 - 1)).min(1.0)
}
