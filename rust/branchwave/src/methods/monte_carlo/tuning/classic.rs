//! The default rate and offspring law of the paper's trees.

use super::rounded;
use crate::trees::Offspring;
use crate::trees::classic::ClassicLaw;
use crate::weights::Sizes;

/// The default λt is at least this, so that a small sample sees branches …
const FEWEST_EVENTS: f64 = 0.125;
/// … and at most this.
const MOST_EVENTS: f64 = 8.0;
/// The share of the draws that is spread evenly over the terms of f, since the probes may have
/// missed where one is large.
const EVEN_SHARE: f64 = 0.125;
/// Past the second, each term of a series is drawn this much less often than the one before.
const SERIES_RATIO: f64 = 0.5;
/// Large trees multiply many noisy weights, so their mean size is held below e to this.
const MOST_GROWTH: f64 = 1.5;
/// Keeps the rate finite.
const LEAST_TIME: f64 = 1e-300;

/// The user's rate and q, or defaults under which each term of f is drawn about as often as it
/// matters. `present[k]` says whether f has a term of degree k.
pub fn law(
    sizes: &Sizes,
    present: &[bool],
    rate: Option<f64>,
    offspring: Option<&Offspring>,
) -> ClassicLaw {
    let size = if sizes.solution > 0.0 { sizes.solution } else { 1.0 };
    let terms = sizes.terms(if sizes.degree.is_none() { sizes.deviation } else { size });
    let offspring = offspring.cloned().unwrap_or_else(|| by_worth(&terms, present, sizes.degree));
    let rate = match rate {
        _ if !present.contains(&true) => 0.0,
        Some(rate) => rate,
        None => {
            // Branches carry about t²f(U)/2 of the mean and leaves U: draw them in proportion.
            let total: f64 = terms.iter().sum();
            let share = if total.is_nan() { 0.0 } else { 0.5 * total / size };
            let wanted = share.clamp(FEWEST_EVENTS, MOST_EVENTS);
            let growth = wanted * (offspring.mean() - 1.0).max(0.0);
            rounded(wanted / (1.0 + growth / MOST_GROWTH), 2.0) / sizes.time.max(LEAST_TIME)
        }
    };
    ClassicLaw { rate, offspring, events: rate * sizes.time }
}

fn by_worth(terms: &[f64], present: &[bool], degree: Option<usize>) -> Offspring {
    let total: f64 = terms.iter().sum();
    let floor = EVEN_SHARE / present.iter().filter(|&&there| there).count() as f64;
    let share = |term: f64| if total.is_normal() { term / total } else { 0.0 };
    let weight = |(&term, &there)| if there { rounded(share(term) + floor, 1.0) } else { 0.0 };
    let weights: Vec<f64> = terms.iter().zip(present).map(weight).collect();
    match degree {
        _ if !present.contains(&true) => Offspring::new(&[1.0], 0.0, 0),
        Some(degree) => Offspring::new(&weights, 0.0, degree),
        None => {
            let head = [weights[0], weights[1], weights[2..].iter().sum()];
            Offspring::new(&head, SERIES_RATIO, usize::MAX)
        }
    }
}
