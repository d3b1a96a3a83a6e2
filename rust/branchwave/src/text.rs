//! Numbers and points as messages show them.

use crate::Complex;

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
