//! The reader of format version 1. It is frozen: postcard knows fields only by their order, so
//! these types must stay exactly as they are, with the fields that are no longer read.

use serde::Deserialize;

use super::format;

/// The revision of the sampling algorithm that wrote every such file.
const REVISION: u32 = 1;

type Complex = [f64; 2];

#[derive(Deserialize)]
enum Slot {
    Waiting,
    Open(Box<Track>),
    /// Only points at t = 0, which are cheap to do again.
    Closed(#[expect(dead_code)] Box<Estimate>),
}

/// The value, two standard errors, the degrees of freedom, the samples, `converged`, the doubt,
/// the tail index, the method and the guide's error.
type Estimate = (Complex, f64, f64, f64, u64, bool, Option<Doubt>, f64, u32, Option<Complex>);

#[derive(Deserialize)]
enum Doubt {
    Data(#[expect(dead_code)] String),
    HeavyTails,
    TooFewSamples,
    Overflow,
}

#[derive(Deserialize)]
struct Track {
    /// Without a guide, with the best guide, and with a guide on trial.
    attempts: [Option<Box<Attempt>>; 3],
    ladder: (usize, bool, Option<f64>, usize),
    spent: f64,
}

#[derive(Deserialize)]
struct Attempt {
    survey: Survey,
    settled: Tally,
    partial: Option<Box<Tally>>,
}

#[derive(Deserialize)]
struct Survey {
    _time: f64,
    guide: Option<Guide>,
    law: Law,
    _real_point: bool,
    _method: u32,
    _cost_size_remainder_floor: [f64; 4],
    guide_value: Complex,
    _approximation: Option<Complex>,
    _evidence: (Option<String>, bool, f64, u32, bool, f64),
}

#[derive(Deserialize)]
struct Guide {
    centre: [Complex; 3],
    spread: f64,
    time: f64,
    degree: usize,
}

#[derive(Deserialize)]
enum Law {
    Classic {
        rate: f64,
        offspring: Offspring,
        events: f64,
    },
    Qmc {
        eagerness: f64,
        timing: Timing,
        certain: usize,
        _ratio: f64,
        offspring: Offspring,
        _census: [f64; 2],
    },
}

#[derive(Deserialize)]
enum Timing {
    Haste(f64),
    Ends,
}

#[derive(Deserialize)]
struct Offspring {
    survival: Vec<f64>,
    ratio: f64,
    most: u64,
}

#[derive(Deserialize)]
struct Tally {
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
        Slot::Open(track) => Some(format::PointState {
            answer: None,
            finished: false,
            progress: Some(progress(*track)),
        }),
        Slot::Waiting | Slot::Closed(_) => None,
    };
    let points = postcard::from_bytes::<Vec<Slot>>(bytes)?.into_iter().map(point).collect();
    Ok(format::State { revision: REVISION, target: None, points })
}

fn progress(Track { attempts, ladder, spent }: Track) -> format::Progress {
    let (degrees_tried, on_own_region, least_remainder, tried_since_gain) = ladder;
    let attempts = attempts.into_iter().zip([false, false, true]);
    format::Progress {
        samples: attempts
            .filter_map(|(attempt, is_pilot)| Some(samples(*attempt?, is_pilot)))
            .collect(),
        guide_search: format::GuideSearch {
            degrees_tried,
            on_own_region,
            least_remainder,
            tried_since_gain,
        },
        work: spent,
        dropped: None,
    }
}

fn samples(Attempt { survey, settled, partial }: Attempt, is_pilot: bool) -> format::Samples {
    let sums = |Tally { count, unit, origin, sums, squares, spread, tail }| format::Sums {
        count,
        guide_value: survey.guide_value,
        exponent: unit,
        origin,
        sums,
        squares,
        spread,
        tail_top: tail.0,
        tail_counts: tail.1,
    };
    format::Samples {
        sums: sums(settled),
        partial_sums: partial.map(|partial| sums(*partial)),
        guide: survey.guide.map(|Guide { centre, spread, time, degree }| format::Guide {
            centre: centre.to_vec(),
            spread,
            time,
            degree,
        }),
        is_pilot,
        law: law(survey.law),
    }
}

fn law(law: Law) -> format::Law {
    let table = |Offspring { survival, ratio, most }| format::Offspring {
        at_least: survival,
        tail_ratio: ratio,
        most: (most != u64::MAX).then_some(most),
    };
    match law {
        Law::Classic { rate, offspring, events } => {
            format::Law::Classic { rate, rate_times_t: events, offspring: table(offspring) }
        }
        Law::Qmc { eagerness, timing, certain, offspring, .. } => format::Law::Qmc {
            eagerness,
            haste: if let Timing::Haste(haste) = timing { Some(haste) } else { None },
            certain_children: certain,
            offspring: table(offspring),
        },
    }
}
