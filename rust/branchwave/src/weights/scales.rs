//! Units in which coupled fields are of one size, so that one majorant can stand for them all.
//!
//! With A_ij = t²·|∂f_i/∂x_j|, the sizes solve σ = (what each starts with) + A·σ/μ, for a μ just above
//! the spectral radius of A. In those units no field drives another by more than μ.

use nalgebra::{DMatrix, DVector};

use crate::formula::Variable;

/// μ is this multiple of the spectral radius, and at least 2: a steady force moves u by t²/2 of itself.
const MARGIN: (f64, f64) = (1.5, 2.0);
/// A^(2^this) shows the spectral radius, and so many terms of the series for σ are summed.
const SQUARINGS: i32 = 6;
const TERMS: usize = 32;

#[derive(Clone, Debug)]
pub struct Scales {
    /// Of each field, over that of the first.
    pub sizes: Vec<f64>,
    /// By how much more than an unknown each field responds to f.
    gains: Vec<f64>,
}

impl Default for Scales {
    fn default() -> Scales {
        Scales { sizes: vec![1.0], gains: vec![1.0] }
    }
}

impl Scales {
    /// `starts` has each field's size from its data, and from the source. A branch is of one of so
    /// many `types`.
    pub(super) fn balanced(
        fields: &[Variable],
        starts: &[(f64, f64)],
        mut coupling: DMatrix<f64>,
        (types, t, speed): (f64, f64, f64),
    ) -> Scales {
        let response = |field: &Variable| match field {
            Variable::Slope(_, None) => 1.0 / t,
            Variable::Slope(_, Some(_)) => 1.0 / (t * speed),
            _ => 0.0,
        };
        // A term λ·u_t grows as e^(λt), where a term λ²·u would do so: its own factor counts twice.
        let feedback =
            fields.iter().enumerate().map(|(k, field)| coupling[(k, k)] * response(field));
        let boost = types * (feedback.fold(0.0, f64::max) / types).max(1.0);
        let gain = |field| if response(field) == 0.0 { 1.0 } else { boost * response(field) };
        let gains: Vec<f64> = fields.iter().map(gain).collect();
        coupling.row_iter_mut().zip(&gains).for_each(|(mut row, gain)| row *= *gain);

        let own = starts.iter().zip(&gains).map(|((data, source), gain)| data + source * gain);
        let own = DVector::from_iterator(fields.len(), own);
        coupling /= (MARGIN.0 * spectral_radius(&coupling)).max(MARGIN.1);
        let sizes = (0..TERMS).fold(own.clone(), |sizes, _| &own + &coupling * sizes);
        // A field that nothing was seen to move may be as large as any.
        let known = sizes.iter().copied().filter(|size| size.is_normal());
        let largest = known.reduce(f64::max).unwrap_or(1.0);
        let sizes = sizes.map(|size| if size.is_normal() { size } else { largest });
        Scales { sizes: sizes.iter().map(|size| size / sizes[0]).collect(), gains }
    }

    /// What takes a field's data into the units of the first.
    pub fn of_data(&self, field: usize) -> f64 {
        self.sizes[field].recip()
    }

    /// And its f.
    pub fn of_force(&self, field: usize) -> f64 {
        self.gains[field] / self.sizes[field]
    }

    pub fn largest(&self) -> f64 {
        self.sizes.iter().copied().fold(0.0, f64::max)
    }
}

/// Of a matrix without negative entries, from the size of a high power.
fn spectral_radius(matrix: &DMatrix<f64>) -> f64 {
    let (mut power, mut radius) = (matrix.clone(), 1.0);
    for squarings in 0..=SQUARINGS {
        let size = power.max();
        if !size.is_normal() {
            return size;
        }
        radius *= size.powf(0.5f64.powi(squarings));
        power /= size;
        power = &power * &power;
    }
    radius
}
