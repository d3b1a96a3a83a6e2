//! Whether the samples have shown the end of their own tail.
//!
//! With r the distance of a sample from the typical one, (Σr²)²/Σr⁴ is the effective sample size of
//! the variance. If the variance is infinite it stays small, however many samples are drawn.

use serde::{Deserialize, Serialize};

use crate::Estimator;
use crate::stats::Tally;
use crate::weights::Sizes;

/// A blow-up of the majorant within this multiple of t is near …
const NEAR_BLOW_UP: f64 = 1.6;
/// … unless errors grow by less than e to this.
const LEAST_AMPLIFICATION: f64 = 0.5;
/// Within this multiple it is at hand, for a polynomial and for a series, which gives less warning.
const BLOW_UP_AT_HAND: (f64, f64) = (1.1, 1.3);

/// What the equation leads one to expect of the tail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Tails {
    /// A built guide's error: so small that its equation is linear and every moment is finite, and
    /// of either sign, so that a lopsided sample widens the error bar.
    Light,
    Ordinary,
    /// The solution may be near a blow-up, where trees too rare to be seen carry the mean.
    Heavy,
    /// Classic trees at about the time when their mean ceases to exist.
    NoMean,
}

impl Tails {
    /// For trees without a guide.
    pub fn expected(sizes: &Sizes, estimator: Estimator) -> Tails {
        let at_hand = if sizes.degree.is_some() { BLOW_UP_AT_HAND.0 } else { BLOW_UP_AT_HAND.1 };
        match sizes.blow_up() {
            time if time < at_hand && estimator == Estimator::Classic => Tails::NoMean,
            ..NEAR_BLOW_UP if sizes.amplification > LEAST_AMPLIFICATION => Tails::Heavy,
            _ => Tails::Ordinary,
        }
    }

    /// The heavier a tail looks, the more samples must carry the variance to show that it has ended.
    pub fn has_ended(self, tally: &Tally) -> bool {
        let needed = match (self, tally.tail_index()) {
            (Tails::Light, _) => 4.0,
            (Tails::Ordinary, ..2.0) => 32.0,
            (Tails::Ordinary, ..3.0) => 12.0,
            (Tails::Ordinary, _) => 5.0,
            (Tails::Heavy, ..2.0) => 256.0,
            (Tails::Heavy, ..3.0) => 64.0,
            (Tails::Heavy, _) => 24.0,
            (Tails::NoMean, _) => f64::INFINITY,
        };
        tally.effective_size() >= needed
    }
}
