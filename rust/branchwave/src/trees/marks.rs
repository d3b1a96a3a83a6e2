//! The marks X(s), whose law is the wave kernel at time s divided by its mass s.
//!
//! From uniforms u and v:  d = 1: s(2u − 1);  d = 2: radius s√(1 − u²), angle 2πv;
//! d = 3: on the sphere of radius s, with cos α = 1 − 2u and angle 2πv.

use crate::formula::math::sin_cos_turns;

/// How many uniforms a mark takes.
pub fn uniforms(dim: usize) -> usize {
    dim.min(2)
}

/// Adds X(s) to the columns of `out`, from row `start`.
#[inline(always)]
pub fn add(dim: usize, s: &[f64], [u, v]: &[Vec<f64>; 2], out: &mut [Vec<f64>], start: usize) {
    let n = s.len();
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
