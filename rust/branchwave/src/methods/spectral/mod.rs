//! The spectral method: one deterministic march through time serves many points.
//!
//! w(y, t) = u(z + c·y, t) solves a wave equation of speed 1 in real y, whatever c is. It is
//! expanded in Fourier modes on a periodic box, which [`layout`] chooses so that the points cannot
//! tell it from all of space; between walls, in the modes of a [`basis`] of polynomials. The linear
//! part is solved exactly ([`propagator`]), and the rest is collocated at [`lobatto`] nodes in time
//! ([`stepper`]). A [`march`] adapts its grid and its steps to a tolerance. Two marches at different
//! tolerances, the *twins*, give the error bar ([`twins`]).

mod basis;
mod compiled;
mod emphasis;
mod features;
mod fourier;
mod grid;
mod group;
mod layout;
mod lines;
mod lobatto;
mod march;
mod outline;
mod outputs;
mod plane_wave;
mod planner;
mod propagator;
mod resolution;
mod rounds;
mod solver;
mod space;
mod stepper;
mod symmetry;
mod system;
mod tensor;
#[cfg(test)]
mod tests;
mod tolerance;
mod tuning;
mod twins;
mod wall_nodes;
mod walled;
mod window;
mod worker;

pub use solver::Spectral;
