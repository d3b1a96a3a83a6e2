//! Where complex marks lie.

use crate::Complex;

/// The law of R²: evenly spaced points of a circle, from its right end on, with these chances.
#[derive(Debug)]
pub struct MarkCircle {
    pub centre: f64,
    pub radius: f64,
    pub chances: Vec<f64>,
}

/// The largest real and imaginary displacements in a cone of height 1, with marks on these circles.
pub fn reach<'a>(circles: impl IntoIterator<Item = &'a MarkCircle>) -> Complex {
    // R lies on an oval of Cassini, which is highest where |R|² is its centre.
    circles.into_iter().fold(Complex::ONE, |most, MarkCircle { centre, radius, .. }| {
        let height = if *radius < 2.0 * centre {
            0.5 * radius / centre.sqrt()
        } else {
            (radius - centre).sqrt()
        };
        Complex::new(most.re.max((centre + radius).sqrt()), most.im.max(height))
    })
}
