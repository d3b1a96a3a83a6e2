//! A polynomial as a function that expressions can call and differentiate.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::lanes;
use super::polynomial::{AXES, BLOCK, Basis, BlockValues, Map, Polynomial, Terms};
use crate::Result;
use crate::formula::{Column, Expr, External, Function, Op, Output};
use crate::simd::{Simd, vectorised};

/// `polynomial` at `args`, which are real and stand for its last axes.
pub fn call(polynomial: Polynomial, args: &[Expr]) -> Expr {
    let family = Derivatives { original: Arc::new(polynomial), members: Mutex::default() };
    Arc::new(family).member([0; AXES]).call(args)
}

/// A polynomial and those of its partial derivatives that are in use.
#[derive(Debug)]
struct Derivatives {
    original: Arc<Polynomial>,
    members: Mutex<HashMap<[usize; AXES], Weak<Series>>>,
}

impl Derivatives {
    /// One `Arc` for each derivative, in whichever order it was taken, so that tapes merge calls.
    fn member(self: &Arc<Self>, orders: [usize; AXES]) -> Arc<Series> {
        let mut members = self.members.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = members.get(&orders).and_then(Weak::upgrade) {
            return known;
        }
        let mut polynomial = self.original.clone();
        for (axis, &order) in orders.iter().enumerate() {
            for _ in 0..order {
                polynomial = Arc::new(polynomial.map(axis, Map::Derivative));
            }
        }
        let mut lengths = [0; AXES];
        polynomial.measure(&mut lengths);
        let series = Arc::new(Series { family: self.clone(), orders, polynomial, lengths });
        members.insert(orders, Arc::downgrade(&series));
        series
    }
}

#[derive(Debug)]
struct Series {
    family: Arc<Derivatives>,
    orders: [usize; AXES],
    polynomial: Arc<Polynomial>,
    lengths: [usize; AXES],
}

impl Series {
    fn call(self: Arc<Self>, args: &[Expr]) -> Expr {
        if self.lengths.contains(&0) {
            return Expr::constant(0.0);
        }
        Expr::new(Op::Call(self), args.to_vec()).apply(Function::Re)
    }

    #[inline(always)]
    fn sum(&self, args: &[Column], values: &mut [f64]) {
        let mut bases = self.lengths.map(|length| vec![Basis([1.0; BLOCK]); length]);
        for (block, values) in values.chunks_mut(BLOCK).enumerate() {
            for (basis, arg) in bases[AXES - args.len()..].iter_mut().zip(args) {
                let mut x = BlockValues::default();
                x[..values.len()].copy_from_slice(&arg.re[block * BLOCK..][..values.len()]);
                tabulate(&x, basis);
            }
            values.copy_from_slice(&Terms::sum(&self.polynomial, &bases)[..values.len()]);
        }
    }
}

/// Fills in T_1(x), T_2(x), … after the T_0 that `basis` starts with.
#[inline(always)]
fn tabulate(x: &BlockValues, basis: &mut [Basis]) {
    let twice = lanes::zip(x, x, |left, right| left + right);
    // T_(−1) = T_1 starts the recurrence.
    let (mut older, mut old) = (*x, basis[0].0);
    for Basis(next) in &mut basis[1..] {
        for lane in 0..BLOCK {
            next[lane] = twice[lane].mul_add(old[lane], -older[lane]);
        }
        (older, old) = (old, *next);
    }
}

impl External for Series {
    fn evaluate(&self, simd: Simd, args: &[Column], out: Output) -> Result<()> {
        vectorised!(simd, self.sum(args, out.re));
        out.im.fill(0.0);
        Ok(())
    }

    fn derivative(self: Arc<Self>, args: &[Expr], tangents: &[Expr]) -> Expr {
        let moving = (AXES - args.len()..).zip(tangents).filter(|(_, tangent)| !tangent.is_zero());
        let term = |(axis, tangent): (usize, &Expr)| {
            let mut orders = self.orders;
            orders[axis] += 1;
            self.family.member(orders).call(args) * tangent
        };
        moving.map(term).sum()
    }

    fn cost(&self) -> f64 {
        (self.polynomial.count() + 2 * self.lengths.iter().sum::<usize>()) as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::{Variable, differentiate, post_order};

    /// Rows of every length from 0 to 6.
    fn ragged() -> Polynomial {
        let row = |n: usize| (0..n % 7).map(|l| ((n * 7 + l) as f64).sin()).collect();
        let plane = |n: usize| (0..2 + n % 4).map(|k| row(5 * n + k)).collect();
        (0..4).map(|i| (0..5 - i).map(|j| plane(3 * i + j)).collect()).collect()
    }

    fn direct_sum(x: [f64; AXES]) -> f64 {
        let t = |axis: usize, degree: usize| (degree as f64 * x[axis].acos()).cos();
        let mut sum = 0.0;
        for (i, solid) in ragged().iter().enumerate() {
            for (j, plane) in solid.iter().enumerate() {
                for (k, row) in plane.iter().enumerate() {
                    for (l, term) in row.iter().enumerate() {
                        sum += term * t(0, i) * t(1, j) * t(2, k) * t(3, l);
                    }
                }
            }
        }
        sum
    }

    fn points() -> Vec<[f64; AXES]> {
        (0..70).map(|k| [1.0, 2.3, 3.7, 5.1].map(|rate| 0.99 * (rate * k as f64).cos())).collect()
    }

    fn in_variables() -> Expr {
        call(ragged(), &[0, 1, 2, 3].map(|k| Variable::Coordinate(k).into()))
    }

    fn partial(expr: &Expr, axis: usize) -> Expr {
        differentiate(std::slice::from_ref(expr), &[(Variable::Coordinate(axis), 1.0.into())])
            .remove(0)
    }

    fn only_series(expr: &Expr) -> Arc<dyn External> {
        let series = |node: &Expr| {
            if let Op::Call(series) = node.op() { Some(series.clone()) } else { None }
        };
        let mut found: Vec<_> =
            post_order(std::slice::from_ref(expr)).into_iter().filter_map(series).collect();
        assert_eq!(found.len(), 1);
        found.remove(0)
    }

    fn evaluate(expr: &Expr, simd: Simd, points: &[[f64; AXES]]) -> Vec<f64> {
        let [zeros, mut re, mut im] = [(); 3].map(|()| vec![0.0; points.len()]);
        let columns = [0, 1, 2, 3].map(|axis| points.iter().map(|x| x[axis]).collect::<Vec<_>>());
        let args = columns.each_ref().map(|re| Column { re, im: &zeros });
        only_series(expr).evaluate(simd, &args, Output { re: &mut re, im: &mut im }).unwrap();
        re
    }

    #[test]
    fn values_are_the_direct_sums() {
        let values = evaluate(&in_variables(), Simd::Scalar, &points());
        for (value, x) in values.into_iter().zip(points()) {
            assert!((value - direct_sum(x)).abs() < 1e-13, "{value} at {x:?}");
        }
    }

    #[test]
    fn derivatives_are_the_limits_of_differences() {
        for axis in 0..AXES {
            let slopes = evaluate(&partial(&in_variables(), axis), Simd::Scalar, &points());
            for (slope, x) in slopes.into_iter().zip(points()) {
                let (mut above, mut below) = (x, x);
                above[axis] += 1e-6;
                below[axis] -= 1e-6;
                let difference = (direct_sum(above) - direct_sum(below)) / 2e-6;
                assert!((slope - difference).abs() < 1e-6, "{slope}, {difference} along {axis}");
            }
        }
    }

    #[test]
    fn mixed_derivatives_share_one_series() {
        let g = in_variables();
        let [first, second] = [(0, 3), (3, 0)].map(|(a, b)| partial(&partial(&g, a), b));
        assert!(Arc::ptr_eq(&only_series(&first), &only_series(&second)));
    }

    #[test]
    fn bits_depend_on_neither_path_nor_neighbours() {
        let g = in_variables();
        let alone: Vec<f64> =
            points().iter().map(|&x| evaluate(&g, Simd::Scalar, &[x])[0]).collect();
        for simd in Simd::available() {
            assert_eq!(evaluate(&g, simd, &points()), alone, "{}", simd.name());
        }
    }
}
