//! A light cone in coordinates free of units, and expressions evaluated on it.

use std::array::from_fn;
use std::sync::OnceLock;

use crate::equation::Equation;
use crate::formula::enclosure::Rectangle;
use crate::formula::{Column, Evaluator, Expr, Input, Kind, Output, Signature, Tape, Variable};
use crate::{Complex, Result};

/// y/t, then the physical time over t if that matters, then zeros. The searches are for d ≤ 3.
pub type Spot = [f64; 4];

const GENERIC: Spot = [0.673_1, 0.491_7, -0.402_9, 0.377_3];

/// Rounding would blur a cone that lay more of its radii than this from the origin.
const MAX_RADII: f64 = 1e9;

/// The variable that holds t.
const DURATION: Variable = Variable::Auxiliary("duration", 0);

/// What all the cones of one function have in common.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub dim: usize,
    pub c: Complex,
    /// The solid cone in space and time, rather than its base.
    pub solid: bool,
}

impl Shape {
    pub fn of(expr: &Expr, equation: &Equation) -> Shape {
        Shape { dim: equation.dim, c: equation.c, solid: expr.depends_on(Variable::Time) }
    }

    pub fn axes(self) -> usize {
        self.dim + usize::from(self.solid)
    }

    /// Whether c² > 0, up to the rounding in a formula for c.
    pub fn is_hyperbolic(self) -> bool {
        self.c.im.abs() <= 1e-14 * self.c.re.abs()
    }

    /// A unit vector that no formula singles out.
    pub fn generic(self) -> Spot {
        let used = &GENERIC[..self.axes()];
        from_fn(|axis| used.get(axis).map_or(0.0, |x| x / length(used)))
    }

    /// The tangents that differentiate along `direction`.
    pub fn tangents(self, direction: &Spot) -> Vec<(Variable, Expr)> {
        let along = |axis: usize| {
            let (variable, speed) = if axis < self.dim {
                (Variable::Coordinate(axis), self.c)
            } else {
                (Variable::Time, Complex::ONE)
            };
            (variable, Expr::from(DURATION) * (speed * direction[axis]))
        };
        (0..self.axes()).map(along).collect()
    }

    /// The nearest spot in the cone.
    pub fn clamp(self, mut spot: Spot) -> Spot {
        let radius = length(&spot[..self.dim]);
        let mut reach = 1.0;
        if self.solid {
            // Trees never branch at time 0 exactly, where Heaviside(t) is ½.
            let time = spot[self.dim];
            spot[self.dim] = (time - (radius + time - 1.0).max(0.0) / 2.0).clamp(1e-30, 1.0);
            reach -= spot[self.dim];
        }
        if radius > reach {
            spot[..self.dim].iter_mut().for_each(|y| *y *= reach / radius);
        }
        spot
    }

    /// The unit normal, for a spot on the surface.
    pub fn normal(self, spot: &Spot) -> Option<Spot> {
        let radius = length(&spot[..self.dim]);
        let mut normal = *spot;
        normal[self.dim] = if self.solid { radius } else { 0.0 };
        let on_surface = radius > 0.0 && radius + spot[self.dim] > 1.0 - 1e-9;
        on_surface.then(|| normal.map(|x| x / length(&normal)))
    }

    /// Evenly spread spots, in the cone and on its surface. So is any leading part of them.
    pub fn spread(self, count: usize) -> Vec<Spot> {
        let spot = |index| {
            let mut spot = weyl(index, self.axes());
            spot[..self.dim].iter_mut().for_each(|y| *y = 2.0 * *y - 1.0);
            spot
        };
        let near = |spot: &Spot| length(&spot[..self.dim]) < 1.15 - spot[self.dim];
        (1..).map(spot).filter(near).map(|spot| self.clamp(spot)).take(count).collect()
    }
}

/// A point of Roberts' low-discrepancy sequence in the unit cube of 1 to 4 `axes`.
pub fn weyl(index: usize, axes: usize) -> Spot {
    // The roots of x^(axes + 1) = x + 1.
    let root: f64 = [1.618_033_988_7, 1.324_717_957_2, 1.220_744_084_6, 1.167_303_978_3][axes - 1];
    let coordinate = |axis: usize| (0.5 + index as f64 / root.powi(axis as i32 + 1)).fract();
    from_fn(|axis| if axis < axes { coordinate(axis) } else { 0.0 })
}

pub fn length(vector: &[f64]) -> f64 {
    vector.iter().map(|x| x * x).sum::<f64>().sqrt()
}

pub fn dot(a: &Spot, b: &Spot) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn moved(spot: &Spot, direction: &Spot, distance: f64) -> Spot {
    from_fn(|axis| spot[axis] + distance * direction[axis])
}

pub fn distance(a: &Spot, b: &Spot) -> f64 {
    length(&moved(a, b, -1.0))
}

/// |re| + |im|: a norm that is quick, and keeps NaN.
pub fn size(value: Complex) -> f64 {
    value.l1_norm()
}

/// Expressions to evaluate together, compiled when first needed.
pub struct ConeFunctions {
    outputs: Vec<Expr>,
    /// For complex and for real coordinates.
    tapes: [OnceLock<Tape>; 2],
}

impl ConeFunctions {
    pub fn new(outputs: Vec<Expr>) -> ConeFunctions {
        ConeFunctions { outputs, tapes: Default::default() }
    }
}

/// The cone of one point, with the means to evaluate on it.
pub struct Cone<'a> {
    pub shape: Shape,
    pub centre: &'a [Complex],
    pub t: f64,
    /// The value of u in expressions that have one.
    pub u: f64,
    evaluator: &'a mut Evaluator,
}

impl<'a> Cone<'a> {
    /// The cone is widened, if need be, until rounding leaves room to look inside it.
    pub fn new(
        shape: Shape,
        centre: &'a [Complex],
        t: f64,
        evaluator: &'a mut Evaluator,
    ) -> Cone<'a> {
        let least = (magnitude(centre) / MAX_RADII).max(1e-60) / size(shape.c);
        Cone { shape, centre, t: t.max(least), u: 0.0, evaluator }
    }

    /// At this many radii from the centre.
    fn coordinate(&self, axis: usize, radii: Complex) -> Complex {
        self.centre[axis] + self.shape.c * self.t * radii
    }

    /// A rectangle that holds a coordinate or the time, all over the cone.
    pub fn range(&self, variable: Variable) -> Rectangle {
        match variable {
            Variable::Coordinate(axis) => {
                Rectangle::around(self.centre[axis], self.shape.c * self.t)
            }
            _ => Rectangle::between(0.0, self.t),
        }
    }

    /// The least distance between spots that rounding leaves sharp.
    pub fn resolution(&self) -> f64 {
        let radii_from_origin = magnitude(self.centre) / (size(self.shape.c) * self.t);
        1e-14 * (1.0 + radii_from_origin.min(MAX_RADII))
    }

    /// Just off the crest of an abs, where there is no slope to follow.
    pub fn nudged(&self, spot: &Spot) -> Spot {
        moved(spot, &self.shape.generic(), self.resolution())
    }

    /// For each output of `field`, its values at `spots`.
    pub fn evaluate(&mut self, field: &ConeFunctions, spots: &[Spot]) -> Result<Vec<Vec<Complex>>> {
        self.evaluate_beside(field, spots, &[])
    }

    /// The same, each spot being moved by its complex multiple of [`Shape::generic`], if it has one.
    pub fn evaluate_beside(
        &mut self,
        field: &ConeFunctions,
        spots: &[Spot],
        offsets: &[Complex],
    ) -> Result<Vec<Vec<Complex>>> {
        let Shape { dim, c, .. } = self.shape;
        let real = offsets.is_empty() && c.im == 0.0 && self.centre.iter().all(|z| z.im == 0.0);
        let tape = field.tapes[usize::from(real)].get_or_init(|| {
            let z = if real { Kind::Real } else { Kind::Complex };
            let signature = Signature::of_field(dim, z, Kind::Real, Kind::RealScalar);
            Tape::compile(&field.outputs, &signature.with([DURATION], Kind::RealScalar))
        });
        let generic = self.shape.generic();
        let along = |axis: usize| {
            let coordinate = |(row, spot): (usize, &Spot)| {
                let offset = offsets.get(row).map_or(Complex::ZERO, |by| by * generic[axis]);
                let z = self.coordinate(axis, offset + spot[axis]);
                (z.re, z.im)
            };
            spots.iter().enumerate().map(coordinate).unzip()
        };
        let coordinates: Vec<(Vec<f64>, Vec<f64>)> = (0..dim).map(along).collect();
        let times: Vec<f64> = spots.iter().map(|spot| self.t * spot[dim]).collect();
        let columns = coordinates
            .iter()
            .map(|(re, im)| if real { Input::Real(re) } else { Input::Complex(Column { re, im }) });
        let others =
            [Input::Real(&times), Input::Scalar(self.u.into()), Input::Scalar(self.t.into())];
        let inputs: Vec<Input> = columns.chain(others).collect();

        let mut parts = vec![vec![0.0; 2 * spots.len()]; field.outputs.len()];
        let halves = parts.iter_mut().map(|both| both.split_at_mut(spots.len()));
        let mut outputs: Vec<Output> = halves.map(|(re, im)| Output { re, im }).collect();
        if !spots.is_empty() {
            tape.evaluate(self.evaluator, &inputs, &mut outputs)?;
        }
        let join = |out: &Output| {
            out.re.iter().zip(&*out.im).map(|(re, im)| Complex::new(*re, *im)).collect()
        };
        Ok(outputs.iter().map(join).collect())
    }

    /// "z = (0.5, 1+2i)", to the digits that mean something on this cone.
    pub fn describe(&self, spot: &Spot) -> String {
        let Shape { dim, c, solid } = self.shape;
        let coordinate = |axis: usize| {
            let z = self.coordinate(axis, spot[axis].into());
            let [re, im] = [z.re, z.im].map(|part| rounded(part, size(c) * self.t));
            match (&*re, &*im) {
                (_, "0") => re,
                ("0", _) => format!("{im}i"),
                _ => format!("{re}{}{im}i", if z.im > 0.0 { "+" } else { "" }),
            }
        };
        let z = (0..dim).map(coordinate).collect::<Vec<_>>().join(", ");
        let z = if dim == 1 { format!("z = {z}") } else { format!("z = ({z})") };
        if solid { format!("{z}, t = {}", rounded(self.t * spot[dim], self.t)) } else { z }
    }
}

fn magnitude(point: &[Complex]) -> f64 {
    point.iter().copied().map(size).fold(0.0, f64::max)
}

/// `value` to about a thousandth of `scale`.
fn rounded(value: f64, scale: f64) -> String {
    let decimals = (3.0 - scale.log10().floor()).clamp(0.0, 330.0) as usize;
    match format!("{value:.decimals$}").parse().unwrap_or(value) {
        0.0 => "0".into(),
        short => format!("{short:?}").trim_end_matches(".0").into(),
    }
}
