//! Short arrays that the compiler keeps in vector registers.

/// sum += factor·term.
#[inline(always)]
pub fn add_scaled<const N: usize>(sum: &mut [f64; N], factor: f64, term: &[f64; N]) {
    for lane in 0..N {
        sum[lane] = factor.mul_add(term[lane], sum[lane]);
    }
}

/// Σ factors[k]·terms[k].
#[inline(always)]
pub fn combine<const N: usize>(factors: &[f64], terms: &[[f64; N]]) -> [f64; N] {
    let mut sum = [0.0; N];
    for (&factor, term) in factors.iter().zip(terms) {
        add_scaled(&mut sum, factor, term);
    }
    sum
}

/// `operation` on each lane.
#[inline(always)]
pub fn zip<const N: usize>(
    left: &[f64; N],
    right: &[f64; N],
    operation: impl Fn(f64, f64) -> f64,
) -> [f64; N] {
    let mut result = [0.0; N];
    for lane in 0..N {
        result[lane] = operation(left[lane], right[lane]);
    }
    result
}

/// The largest magnitude, or NaN if there is one.
#[inline(always)]
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    // Magnitudes are ordered as their bits are, with NaN on top.
    f64::from_bits(values.into_iter().fold(0, |top, value| value.abs().to_bits().max(top)))
}
