//! Interpolates a given approximation in the cube.

use super::grid::CubeGrid;
use super::radau::STAGES;
use super::spectrum::Spectrum;
use crate::Result;
use crate::equation::Equation;
use crate::formula::{Evaluator, Expr};

/// Wider than for collocation: the last cube must span enough of a rough approximation, such as
/// a table, to show its curvature.
pub const MARGIN: f64 = 1.0 / 8.0;

/// The coefficients of `approximation`, which is evaluated only strictly between the first and
/// the last time of the region.
pub fn interpolate(
    equation: &Equation,
    approximation: &Expr,
    grid: &CubeGrid,
    evaluator: &mut Evaluator,
) -> Result<Spectrum> {
    let function = grid.function(equation, std::slice::from_ref(approximation), &[]);
    let mut spectrum = Spectrum::new(grid);
    let times = spectrum.times().to_vec();
    for (batch, times) in times.as_chunks::<STAGES>().0.iter().enumerate() {
        let mut field = [grid.zeros()];
        grid.apply(&function, times, &mut field, evaluator)?;
        let pick = |node: usize| std::array::from_fn(|stage| f64::from(stage == node % STAGES));
        spectrum.absorb(
            &field[0],
            |node, _| (node / STAGES == batch).then(|| pick(node)),
            evaluator,
        )?;
    }
    Ok(spectrum)
}
