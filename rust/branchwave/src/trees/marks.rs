//! The marks X(s), whose law is the wave kernel at time s divided by its mass s.
//!
//! From uniforms u and v:  d = 1: s(2u − 1);  d = 2: radius s√(1 − u²), angle 2πv;
//! d = 3: on the sphere of radius s, with cos α = 1 − 2u and angle 2πv. For more, see [`ComplexMarks`].

use super::complex_marks::ComplexMarks;
use crate::equation::MOST_REAL_DIMENSIONS;
use crate::formula::math::sin_cos_turns;

/// How many uniforms a mark takes.
pub fn uniforms(dim: usize) -> usize {
    dim.min(2)
}

/// Adds X(s) to the columns of `out`, from row `start`.
#[inline(always)]
pub fn add(
    (dim, complex): (usize, &mut ComplexMarks),
    s: &[f64],
    uniforms: &[Vec<f64>; 2],
    out: &mut [Vec<f64>],
    start: usize,
) {
    if dim > MOST_REAL_DIMENSIONS {
        return complex.add(s, uniforms, out, start);
    }
    let (n, [u, v]) = (s.len(), uniforms);
    let (x, others) = out.split_first_mut().expect("there is a coordinate");
    let (x, u) = (&mut x[start..][..n], &u[..n]);
    if dim == 1 {
        for k in 0..n {
            x[k] += s[k] * (2.0 * u[k] - 1.0);
        }
        return;
    }
    let (y, v) = (&mut others[0][start..][..n], &v[..n]);
    for k in 0..n {
        let height = if dim == 2 { u[k] } else { 1.0 - 2.0 * u[k] };
        let radius = s[k] * ((1.0 - height) * (1.0 + height)).sqrt();
        let (sin, cos) = sin_cos_turns(v[k]);
        x[k] += radius * cos;
        y[k] += radius * sin;
    }
    if dim == 3 {
        let z = &mut others[1][start..][..n];
        for k in 0..n {
            z[k] += s[k] * (1.0 - 2.0 * u[k]);
        }
    }
}
