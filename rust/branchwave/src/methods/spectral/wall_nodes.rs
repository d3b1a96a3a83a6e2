//! The nodes of a grid that lie on one wall, and how its data enter the force there.
//!
//! A Neumann wall adds its flux. On a Dirichlet wall the data take the place of the force: the modes
//! there are prescribed, and pull on the others. Neither needs a derivative of the data.

use super::grid::{AXES, Grid};
use super::system::WallData;
use super::walled::Walled;
use super::window::Window;
use crate::domain::Condition;
use crate::{Complex, Result};

pub struct WallNodes<'a> {
    wall: &'a WallData,
    /// Where they stand in the mixed field, and in space.
    indices: Vec<usize>,
    y: [Vec<f64>; AXES],
}

impl<'a> WallNodes<'a> {
    pub fn new(
        wall: &'a WallData,
        grid: &Grid,
        walled: &Walled,
        nodes: &[Vec<f64>; AXES],
    ) -> WallNodes<'a> {
        let layer = wall.end * (grid.nodes[wall.axis] - 1);
        let (indices, places): (_, Vec<_>) =
            walled.indices().enumerate().filter(|(_, place)| place[wall.axis] == layer).unzip();
        let y = [0, 1, 2].map(|axis| places.iter().map(|place| nodes[axis][place[axis]]).collect());
        WallNodes { wall, indices, y }
    }

    /// `force` has the values at all nodes, for each real part of each unknown.
    pub fn impose(
        &self,
        force: &mut [Vec<Complex>],
        (t, windows): (f64, &[Option<Window>; AXES]),
        walled: &Walled,
    ) -> Result<()> {
        let count = self.indices.len();
        let found = walled.with_evaluator(|evaluator| {
            self.wall.data.evaluate((&self.y, t), (&[], count), evaluator)
        })?;
        // A real field has no use for the imaginary parts.
        let stride = found.len() / force.len();
        let density = walled.flux_density(self.wall.axis);
        for (k, &index) in self.indices.iter().enumerate() {
            let fading = windows
                .iter()
                .zip(&self.y)
                .filter_map(|(window, y)| Some(window.as_ref()?.at(y[k], t)));
            let window: f64 = fading.product();
            for (force, data) in force.iter_mut().zip(found[k..].iter().step_by(stride)) {
                let data = if window == 0.0 { 0.0 } else { data * window };
                match self.wall.condition {
                    Condition::Dirichlet => force[index].re = data,
                    Condition::Neumann => force[index].re += density * data,
                }
            }
        }
        Ok(())
    }
}
