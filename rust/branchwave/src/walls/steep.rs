//! Finds boundary data that are smooth, but too quick for a polynomial lift.
//!
//! That lift puts their second derivative into the force, where a short pulse or a fast oscillation
//! is huge and nearly cancels. In one dimension [echoes](super::echo) serve them instead.

use std::collections::HashMap;
use std::sync::Mutex;

use super::antiderivative::first_ends;
use crate::equation::Equation;
use crate::formula::hazards::may_be_rough;
use crate::formula::{Evaluator, Expr, Kind, Signature, Tape, Variable};
use crate::{Complex, Result};

/// Data are steep if that force would move u by this many times their size: about five periods
/// while a wave crosses the box. Up to there a guide can follow them, and it cannot follow echoes.
const STEEP: f64 = 1000.0;

#[derive(Default)]
pub struct Steepness {
    /// At each end: the data, and a tape for them and their second derivative.
    walls: [Option<(Expr, Tape)>; 2],
    crossing: f64,
    /// By the bits of the time.
    known: Mutex<HashMap<u64, [bool; 2]>>,
}

impl Steepness {
    pub fn new(equation: &Equation) -> Steepness {
        let mut found = Steepness::default();
        let Some(domain) = equation.domain.as_ref().filter(|_| equation.dim == 1) else {
            return found;
        };
        found.crossing = domain.sides[0].length() / equation.c.re;
        let signature = Signature::default().with([Variable::Time], Kind::Real);
        for face in domain.faces() {
            if face.data.depends_on(Variable::Time) && !may_be_rough(&face.data) {
                let bend = face.data.partial(Variable::Time, 1.0).partial(Variable::Time, 1.0);
                let tape = Tape::compile(&[face.data.clone(), bend], &signature);
                found.walls[face.end] = Some((face.data, tape));
            }
        }
        found
    }

    /// For each end, up to the time t.
    pub fn until(&self, t: f64, evaluator: &mut Evaluator) -> Result<[bool; 2]> {
        let known = || self.known.lock().expect("no panic holds the lock");
        if t == 0.0 || self.walls.iter().all(Option::is_none) {
            return Ok([false; 2]);
        } else if let Some(found) = known().get(&t.to_bits()) {
            return Ok(*found);
        }
        let mut found = [false; 2];
        for (is_steep, wall) in found.iter_mut().zip(&self.walls) {
            let Some((data, tape)) = wall else { continue };
            let times = [vec![0.0], first_ends(data, t, evaluator)?].concat();
            let rows = tape.evaluate_rows(evaluator, times.len(), |k| [times[k].into()])?;
            let size = |value: &Complex| if value.is_nan() { f64::INFINITY } else { value.norm() };
            let [height, bend] = [0, 1].map(|k| rows[k].iter().map(size).fold(0.0, f64::max));
            *is_steep = bend * t.min(self.crossing).powi(2) > STEEP * height;
        }
        known().insert(t.to_bits(), found);
        Ok(found)
    }
}
