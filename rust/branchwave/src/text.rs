//! Numbers and points as messages show them.

use crate::Complex;

/// Of a point with more coordinates, a message shows the first few and the last.
const MOST_SHOWN: usize = 6;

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
    let mut numbers: Vec<String> = z.iter().map(number).collect();
    if z.len() > MOST_SHOWN {
        numbers.splice(MOST_SHOWN / 2..z.len() - 1, ["...".into()]);
    }
    let list = numbers.join(", ");
    if z.len() == 1 { list } else { format!("({list})") }
}
