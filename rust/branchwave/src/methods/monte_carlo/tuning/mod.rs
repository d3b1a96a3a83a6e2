//! The numbers that only efficiency rests on, one file for each method, and the laws made from them.

pub mod classic;
pub mod guided;
pub mod policy;
pub mod qmc;

/// The nearest power of 2^(1/`steps`). Tuning is rounded so that nearby points share trees.
fn rounded(value: f64, steps: f64) -> f64 {
    ((value.log2() * steps).round() / steps).exp2()
}
