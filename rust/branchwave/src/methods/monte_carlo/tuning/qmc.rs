//! The law of qmc and guided trees. It depends on the problem only through ratios free of units.

use super::rounded;
use crate::trees::qmc::{QmcLaw, Timing};
use crate::trees::{BranchTypes, Offspring};
use crate::weights::Sizes;

/// Terms of f are left to roulette once they are below this share of the whole.
const NEGLIGIBLE: f64 = 0.003;
/// The least eagerness. It makes deep branches common however short the time, for if no replicate
/// met one they would all agree, and the error bar would be too small.
const LEAST_EAGERNESS: f64 = 4.0;
/// With types of branch, deep ones are far more common at the same eagerness.
const LEAST_EAGERNESS_WITH_TYPES: f64 = 1.0;
/// The largest expected tree.
const MOST_NODES: f64 = 256.0;
/// Up to this degree, roulette draws every term often.
const LOW_DEGREE: usize = 4;
/// The most children that every branch has.
const MOST_CERTAIN: usize = 8;
/// With types of branch, a tree with J children at each has about e^J nodes at the least eagerness.
const MOST_CERTAIN_WITH_TYPES: usize = 4;
/// Past this the trees are capped by `MOST_NODES` anyway.
const MOST_EAGERNESS: f64 = 4096.0;
/// The eagerness for each unit of stiffness. At ½, a branch won by roulette weighs as much as its
/// leaf. Unguided trees have the control variate, and can do with less.
const CAUTION: f64 = 0.35;
const GUIDED_CAUTION: f64 = 0.7;
/// The terms of a series fall off slowly at first, and its rare large values skew the mean. So it
/// is judged at this multiple of the typical u.
const SERIES_REACH: f64 = 2.0;
/// Above this stiffness errors grow fast, and a second child also averages the linear term.
const STIFF: f64 = 4.0;
/// The chance of each further child: as a rule, and once the terms left are below `SLIGHT`.
const RATIO: f64 = 0.5;
const SLIGHT: f64 = 0.01;
const SLIGHT_RATIO: f64 = 0.25;
const GUIDED_SLIGHT_RATIO: f64 = 0.125;
/// A growing or driven solution is largest just before t, so early branches matter more. The haste
/// rises in steps of this size, this many for each e-fold of growth …
const HASTE_STEP: (f64, f64) = (0.25, 1.5);
/// … up to this many, and from this many where f depends on the time.
const HASTE_STEPS: (f64, f64) = (3.0, 2.0);

/// `present[k]` says whether f has a term of degree k.
pub fn law(sizes: &Sizes, present: &[bool], types: BranchTypes, guided: bool) -> QmcLaw {
    let most_certain = if types.any() { MOST_CERTAIN_WITH_TYPES } else { MOST_CERTAIN };
    let (certain, offspring) = children(sizes, most_certain, guided);
    let steps = (HASTE_STEP.1 * sizes.amplification).round().min(HASTE_STEPS.0);
    let haste = HASTE_STEP.0 * steps.max(if sizes.driven { HASTE_STEPS.1 } else { 0.0 });
    let timing = if guided { Timing::Ends } else { Timing::Haste(haste) };
    let caution = if guided { GUIDED_CAUTION } else { CAUTION };
    let least = if types.any() { LEAST_EAGERNESS_WITH_TYPES } else { LEAST_EAGERNESS };
    let wanted = (caution * sizes.stiffness()).max(least);
    let eagerness =
        if present.contains(&true) { rounded(wanted.min(MOST_EAGERNESS), 1.0) } else { 0.0 };
    let mut law = QmcLaw::new((eagerness, timing), (certain, offspring), types);
    while law.nodes() > MOST_NODES && law.eagerness > 1.0 {
        law = QmcLaw::new((law.eagerness / 2.0, timing), (certain, law.offspring), types);
    }
    law
}

/// The children that every branch has, and the law of all of them.
fn children(sizes: &Sizes, most_certain: usize, guided: bool) -> (usize, Offspring) {
    let most = sizes.degree.unwrap_or(usize::MAX);
    let series = sizes.degree.is_none() && !guided;
    let typical = sizes.deviation * if series { SERIES_REACH } else { 1.0 };
    // High powers are ruled by the largest values, not by the typical ones.
    let is_high = sizes.degree.is_some_and(|degree| degree > LOW_DEGREE) && !guided;
    let terms = sizes.terms(if is_high { typical.max(sizes.majorant.reach()) } else { typical });
    let from = |k: usize| terms.iter().skip(k).sum::<f64>();
    let enough = |&children: &usize| from(children + 1) <= NEGLIGIBLE * from(1);
    let fewest = if sizes.stiffness() > STIFF { 2 } else { 1 };
    let needed = (1..most_certain).find(enough).unwrap_or(most_certain).min(most);
    let (certain, most) = if most == 0 { (0, 0) } else { (needed.max(fewest), most.max(fewest)) };
    let is_slight = from(certain + 1) / from(1) < SLIGHT && !series;
    let ratio = match (is_slight, guided) {
        _ if certain == most => 0.0,
        (true, true) => GUIDED_SLIGHT_RATIO,
        (true, false) => SLIGHT_RATIO,
        (false, _) => RATIO,
    };
    let mut weights = vec![0.0; certain];
    weights.push(1.0);
    (certain, Offspring::new(&weights, ratio, most))
}
