//! The engine's part of a checkpoint file: one byte of version, then the state.
//!
//! The types of [`format`] are apart from those that the engine works with, so that the engine can
//! change. [`convert`] translates between them, and [`version1`] reads the older format.

mod convert;
pub mod format;
mod version1;

use serde::de::{DeserializeOwned, IgnoredAny};

use crate::Result;
use crate::error::invalid;
use format::{PointState, State, StoredStage};

const VERSION: u8 = 2;

/// Names the way in which a seed, a law and a tree's number make a sample. Raise it when that
/// changes: stored sums are continued only under the revision that drew them.
pub const REVISION: u32 = 1;

pub fn encode(state: &State) -> Vec<u8> {
    let mut bytes = vec![VERSION];
    ciborium::into_writer(state, &mut bytes).expect("a vector always has room");
    bytes
}

/// Of a state from another revision, only the answers are read.
pub fn decode(bytes: &[u8]) -> Result<State> {
    let state = match bytes.split_first() {
        Some((1, body)) => version1::read(body).map_err(damaged)?,
        Some((&VERSION, body)) => {
            let answers: State<IgnoredAny> = read(body)?;
            if answers.revision == REVISION { read(body)? } else { without_progress(answers) }
        }
        _ => return Err(invalid!("it comes from a newer version of branchwave")),
    };
    Ok(if state.revision == REVISION { state } else { without_progress(state) })
}

fn read<T: DeserializeOwned>(body: &[u8]) -> Result<T> {
    ciborium::from_reader(body).map_err(damaged)
}

fn without_progress<Any>(State { revision, target, points, spectral, stage }: State<Any>) -> State {
    let point =
        |PointState { answer, finished, .. }| PointState { answer, finished, progress: None };
    let stage = stage.map(|StoredStage { index, points, state, was_marched, continues_sums }| {
        let state = state.map(|state| Box::new(without_progress(*state)));
        StoredStage { index, points, state, was_marched, continues_sums }
    });
    let points = points.into_iter().map(|stored| stored.map(point)).collect();
    State { revision, target, points, spectral, stage }
}

fn damaged(cause: impl std::fmt::Display) -> crate::Error {
    invalid!("its state is damaged: {cause}")
}
