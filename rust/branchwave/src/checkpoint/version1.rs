//! The reader of format version 1. It is frozen: postcard knows fields only by their order, so
//! these types must stay exactly as they are, with the fields that are no longer read.

use serde::Deserialize;

use super::format;

/// The revision of the sampling algorithm that wrote every such file.
const REVISION: u32 = 1;

type V1Complex = [f64; 2];

#[derive(Deserialize)]
enum V1Point {
    Waiting,
    Open(Box<V1Progress>),
    /// Only points at t = 0, which are cheap to do again.
    Closed(#[expect(dead_code)] Box<V1Answer>),
}

/// The value, two standard errors, the degrees of freedom, the samples, `converged`, the doubt,
/// the tail index, the method and the guide's error.
type V1Answer = (V1Complex, f64, f64, f64, u64, bool, Option<V1Doubt>, f64, u32, Option<V1Complex>);

#[derive(Deserialize)]
enum V1Doubt {
    Data(#[expect(dead_code)] String),
    HeavyTails,
    TooFewSamples,
    Overflow,
}

#[derive(Deserialize)]
struct V1Progress {
    /// Without a guide, with the best guide, and with a guide on trial.
    sets: [Option<Box<V1Samples>>; 3],
    search: (usize, bool, Option<f64>, usize),
    spent: f64,
}

#[derive(Deserialize)]
struct V1Samples {
    plan: V1Plan,
    settled: V1Sums,
    partial: Option<Box<V1Sums>>,
}

#[derive(Deserialize)]
struct V1Plan {
    _time: f64,
    guide: Option<V1Guide>,
    law: V1Law,
    _real_point: bool,
    _method: u32,
    _cost_size_remainder_floor: [f64; 4],
    guide_value: V1Complex,
    _approximation: Option<V1Complex>,
    _evidence: (Option<String>, bool, f64, u32, bool, f64),
}

#[derive(Deserialize)]
struct V1Guide {
    centre: [V1Complex; 3],
    spread: f64,
    time: f64,
    degree: usize,
}

#[derive(Deserialize)]
enum V1Law {
    Classic {
        rate: f64,
        offspring: V1Offspring,
        events: f64,
    },
    Qmc {
        eagerness: f64,
        timing: V1Timing,
        certain: usize,
        _ratio: f64,
        offspring: V1Offspring,
        _census: [f64; 2],
    },
}

#[derive(Deserialize)]
enum V1Timing {
    Haste(f64),
    Ends,
}

#[derive(Deserialize)]
struct V1Offspring {
    survival: Vec<f64>,
    ratio: f64,
    most: u64,
}

#[derive(Deserialize)]
struct V1Sums {
    count: u64,
    unit: i32,
    origin: [f64; 2],
    sums: [[f64; 32]; 2],
    squares: [f64; 2],
    spread: [f64; 2],
    tail: (u16, [u64; 32]),
}

/// The sums are kept. Their verdicts are not: the evidence for them is gathered again.
pub fn read(bytes: &[u8]) -> postcard::Result<format::State> {
    let point = |slot| match slot {
        V1Point::Open(stored) => Some(format::PointState {
            answer: None,
            finished: false,
            progress: Some(progress(*stored)),
        }),
        V1Point::Waiting | V1Point::Closed(_) => None,
    };
    let points = postcard::from_bytes::<Vec<V1Point>>(bytes)?.into_iter().map(point).collect();
    Ok(format::State { revision: REVISION, target: None, points, spectral: None, stage: None })
}

fn progress(V1Progress { sets, search, spent }: V1Progress) -> format::Progress {
    let (degrees_tried, on_own_region, least_remainder, tried_since_gain) = search;
    let sets = sets.into_iter().zip([false, false, true]);
    format::Progress {
        samples: sets.filter_map(|(set, is_pilot)| Some(samples(*set?, is_pilot))).collect(),
        guide_search: format::StoredSearch {
            degrees_tried,
            on_own_region,
            least_remainder,
            tried_since_gain,
        },
        work: spent,
        dropped: None,
    }
}

fn samples(
    V1Samples { plan, settled, partial }: V1Samples,
    is_pilot: bool,
) -> format::StoredSamples {
    let sums = |V1Sums { count, unit, origin, sums, squares, spread, tail }| format::Sums {
        count,
        guide_value: plan.guide_value,
        exponent: unit,
        origin,
        sums,
        squares,
        spread,
        tail_top: tail.0,
        tail_counts: tail.1,
    };
    format::StoredSamples {
        sums: sums(settled),
        partial_sums: partial.map(|partial| sums(*partial)),
        guide: plan.guide.map(|V1Guide { centre, spread, time, degree }| format::StoredGuide {
            centre: centre.to_vec(),
            spread,
            time,
            degree,
        }),
        is_pilot,
        law: law(plan.law),
    }
}

fn law(law: V1Law) -> format::StoredLaw {
    let table = |V1Offspring { survival, ratio, most }| format::StoredOffspring {
        at_least: survival,
        tail_ratio: ratio,
        most: (most != u64::MAX).then_some(most),
    };
    match law {
        V1Law::Classic { rate, offspring, events } => {
            format::StoredLaw::Classic { rate, rate_times_t: events, offspring: table(offspring) }
        }
        V1Law::Qmc { eagerness, timing, certain, offspring, .. } => format::StoredLaw::Qmc {
            eagerness,
            haste: if let V1Timing::Haste(haste) = timing { Some(haste) } else { None },
            certain_children: certain,
            has_rate_branches: false,
            has_gradient_branches: false,
            offspring: table(offspring),
        },
    }
}
