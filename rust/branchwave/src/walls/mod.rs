//! Turns a problem on a box into one on all of space, for the trees.
//!
//! A *lift* ℓ meets the boundary data, so v = u − ℓ has none. It is a polynomial across the box
//! ([`lift`]), or in d = 1 for rough or steep data the waves that the walls send in ([`echo`]). Then v is
//! extended by reflection: with m(x) the image of x in the box, and s = ±1 flipping at each Dirichlet
//! wall, its data are s·φ(m) and s·ψ(m), and its force is s·f(m, t, s·v). Where that extension is
//! not smooth enough for the trees, [`mismatch`] says by how much.

mod antiderivative;
mod echo;
mod lift;
mod mismatch;
mod reach;
mod steep;
mod unfolding;

pub use lift::Smoothness;
pub use mismatch::Mismatch;
pub use reach::{Reach, check_reflections};
pub use steep::Steepness;
pub use unfolding::Unfolding;
