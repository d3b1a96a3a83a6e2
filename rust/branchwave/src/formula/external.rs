//! Functions that the graph calls but cannot look into.

use std::fmt::{self, Debug};
use std::sync::{Arc, OnceLock};

use super::{Expr, Op, Output, post_order};
use crate::error::invalid;
use crate::simd::Simd;
use crate::{Complex, Result};

/// Complex numbers, stored as their two parts.
#[derive(Clone, Copy, Debug)]
pub struct Column<'a> {
    pub re: &'a [f64],
    pub im: &'a [f64],
}

/// A function evaluated a batch at a time, which knows how to differentiate itself.
///
/// A tape merges calls that have the same `Arc` and the same arguments.
pub trait External: Debug + Send + Sync {
    fn evaluate(&self, simd: Simd, args: &[Column], out: Output) -> Result<()>;

    /// d/dε of the function at `args` + ε·`tangents`, for real ε.
    fn derivative(self: Arc<Self>, args: &[Expr], tangents: &[Expr]) -> Expr;

    /// Multiply-adds a point, roughly. It feeds decisions that must not depend on the clock.
    fn cost(&self) -> f64;

    /// How many of the derivatives in its value are taken by differences.
    fn nesting(&self) -> usize {
        0
    }
}

/// A caller's function: takes one vector for each argument, returns the values.
pub type BatchFunction = Arc<dyn Fn(Vec<Vec<Complex>>) -> Result<Vec<Complex>> + Send + Sync>;

/// A call of `function` on `args`. Its derivatives use `gradient`, one function for each
/// argument, or else differences.
pub fn opaque(
    function: BatchFunction,
    gradient: Option<Vec<BatchFunction>>,
    args: Vec<Expr>,
) -> Expr {
    Opaque::new(function, gradient.unwrap_or_default(), 0).call(args)
}

/// How deeply differences are nested in `roots`: 0 if all their derivatives are exact.
pub fn difference_nesting(roots: &[Expr]) -> usize {
    let nesting = |node: &Expr| if let Op::Call(call) = node.op() { call.nesting() } else { 0 };
    post_order(roots).into_iter().map(nesting).max().unwrap_or(0)
}

/// A bound on the error of nested differences, relative to the size of the data: 0, 1e-9, 2e-8
/// and 4e-6 for a `nesting` of 0 to 3.
///
/// It holds for data computed to a few ulp that turn by at most 8 radians along a tangent.
pub fn difference_error(nesting: usize) -> f64 {
    const RADIANS: f64 = 8.0;
    if nesting == 0 {
        return 0.0;
    }
    let (n, h) = (nesting as i32, step(nesting));
    let truncation = f64::from(n) * RADIANS.powi(n) * (RADIANS * h).powi(4) / 30.0;
    let rounding = 4.0 * f64::EPSILON * (1.5 / h).powi(n);
    truncation + rounding
}

/// The step of a difference, as a fraction of the tangent. Nesting amplifies rounding.
fn step(nesting: usize) -> f64 {
    if nesting <= 2 { 1.0 / 1024.0 } else { 1.0 / 512.0 }
}

/// The offsets of the fourth-order central difference, in steps.
const STENCIL: [f64; 4] = [1.0, -1.0, 2.0, -2.0];

/// The derivative of `function` along `nesting` tangents; the function itself for none.
///
/// Its arguments are the point and then each tangent.
struct Opaque {
    function: BatchFunction,
    gradient: Vec<Arc<Opaque>>,
    nesting: usize,
    /// Kept so that equal derivatives share an `Arc`, and the tape merges them.
    deeper: OnceLock<Arc<Opaque>>,
}

impl Opaque {
    fn new(function: BatchFunction, gradient: Vec<BatchFunction>, nesting: usize) -> Arc<Opaque> {
        let gradient = gradient.into_iter().map(|part| Opaque::new(part, Vec::new(), 0)).collect();
        Arc::new(Opaque { function, gradient, nesting, deeper: OnceLock::new() })
    }

    fn call(self: &Arc<Self>, args: Vec<Expr>) -> Expr {
        Expr::new(Op::Call(self.clone()), args)
    }

    /// One coordinate of every point of the stencil. The first tangent varies fastest.
    fn stencil(&self, args: &[Column], axis: usize) -> Vec<Complex> {
        let mut columns = args[axis..]
            .iter()
            .step_by(args.len() / (self.nesting + 1))
            .map(|column| column.re.iter().zip(column.im).map(|(re, im)| Complex::new(*re, *im)));
        let centres: Vec<Complex> = columns.next().into_iter().flatten().collect();
        columns.fold(centres, |points, tangent| {
            let shifted = |offset: &f64| {
                let distance = offset * step(self.nesting);
                points
                    .iter()
                    .zip(tangent.clone().cycle())
                    .map(move |(a, along)| a + along * distance)
            };
            STENCIL.iter().flat_map(shifted).collect()
        })
    }
}

impl External for Opaque {
    fn evaluate(&self, _: Simd, args: &[Column], out: Output) -> Result<()> {
        let dim = args.len() / (self.nesting + 1);
        let count = out.re.len() * STENCIL.len().pow(self.nesting as u32);
        let mut values = (self.function)((0..dim).map(|axis| self.stencil(args, axis)).collect())?;
        if values.len() != count {
            return Err(invalid!(
                "a supplied function returned {} values for {count} points; it must return one \
                 value a point",
                values.len()
            ));
        }
        for _ in 0..self.nesting {
            let n = values.len() / STENCIL.len();
            let difference = |k: usize| {
                let (near, far) =
                    (values[k] - values[n + k], values[2 * n + k] - values[3 * n + k]);
                (near * 8.0 - far) / (12.0 * step(self.nesting))
            };
            values = (0..n).map(difference).collect();
        }
        for ((re, im), value) in out.re.iter_mut().zip(out.im).zip(values) {
            (*re, *im) = (value.re, value.im);
        }
        Ok(())
    }

    fn derivative(self: Arc<Self>, args: &[Expr], tangents: &[Expr]) -> Expr {
        let dim = args.len() / (self.nesting + 1);
        if self.gradient.len() == dim {
            let parts = self.gradient.iter().zip(tangents);
            return parts.map(|(part, tangent)| part.call(args.to_vec()) * tangent).sum();
        }
        let deeper = || Opaque::new(self.function.clone(), Vec::new(), self.nesting + 1);
        let moved = tangents.chunks(dim).enumerate();
        let term = |(block, tangent): (usize, &[Expr])| {
            if block == 0 {
                return self.deeper.get_or_init(deeper).call([args, tangent].concat());
            }
            // A derivative is linear in each of its tangents.
            self.call([&args[..block * dim], tangent, &args[(block + 1) * dim..]].concat())
        };
        moved.filter(|(_, tangent)| !tangent.iter().all(Expr::is_zero)).map(term).sum()
    }

    fn cost(&self) -> f64 {
        const CALL: f64 = 500.0;
        CALL * STENCIL.len().pow(self.nesting as u32) as f64
    }

    fn nesting(&self) -> usize {
        self.nesting
    }
}

impl Debug for Opaque {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Opaque(nesting {})", self.nesting)
    }
}
