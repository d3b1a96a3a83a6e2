//! The maps that fold the real line into an interval, as operations of the graph.
//!
//! The line is tiled with *cells*, copies of the interval, which is itself cell 0 and holds both its
//! ends. All maps find the cell in the same way, so they agree on which side of a wall a point is.

/// One end of the interval may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fold {
    pub low: f64,
    pub high: f64,
    pub map: FoldMap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FoldMap {
    /// The image in the interval, by whole periods.
    Wrapped,
    /// The image by reflections at its ends.
    Reflected,
    /// ±1, which flips with each reflection at the low end, at the high end, or at both.
    Sign([bool; 2]),
}

impl Fold {
    /// The slope of the reflected image.
    pub fn orientation(self) -> Fold {
        Fold { map: FoldMap::Sign([true; 2]), ..self }
    }

    /// Bounds of its values on an interval of the line.
    pub fn range(self, from: f64, to: f64) -> (f64, f64) {
        let Fold { low, high, map } = self;
        match map {
            FoldMap::Sign(_) if low <= from && to <= high => (1.0, 1.0),
            FoldMap::Sign(_) => (-1.0, 1.0),
            _ if low <= from && to <= high => (from, to),
            // A reflection brings no two points further apart.
            FoldMap::Reflected if from <= high && low <= to => {
                (from.min(2.0 * high - to).max(low), to.max(2.0 * low - from).min(high))
            }
            _ => (low, high),
        }
    }
}
