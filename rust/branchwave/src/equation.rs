//! An equation as expression graphs: the form that estimators, guides and inspections share.

use crate::Complex;
use crate::formula::{Expr, with_limits};

/// A point of ℂ^d. Coordinates past the dimension are zero.
pub type Point = [Complex; 3];

/// u_tt + damping·u_t − c²Δu = f, with u = phi and u_t = psi at t = 0.
#[derive(Clone, Debug)]
pub struct Equation {
    pub dim: usize,
    pub c: Complex,
    pub damping: Complex,
    /// In the coordinates, the time and u. Entire in u.
    pub f: Expr,
    /// In the coordinates.
    pub phi: Expr,
    /// In the coordinates.
    pub psi: Expr,
}

impl Equation {
    /// The same, but finite and accurate at removable singularities, and slower to evaluate.
    pub fn with_limits(&self) -> Equation {
        let [f, phi, psi] = [&self.f, &self.phi, &self.psi].map(with_limits);
        Equation { f, phi, psi, ..*self }
    }
}

/// A number as a message shows it: "2", "0.25" or "1e300".
pub fn short(number: f64) -> String {
    format!("{number:?}").trim_end_matches(".0").to_owned()
}

/// Coordinates as a message shows them: "0.5", or "(1, 2-3i)".
pub fn show(z: &[Complex]) -> String {
    let number = |z: &Complex| match z.im {
        0.0 => short(z.re),
        im => format!("{}{}{}i", short(z.re), if im < 0.0 { "" } else { "+" }, short(im)),
    };
    let list = z.iter().map(number).collect::<Vec<_>>().join(", ");
    if z.len() == 1 { list } else { format!("({list})") }
}
