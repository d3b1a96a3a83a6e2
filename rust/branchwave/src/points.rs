//! The points (z, t) of a call, in any dimension.

use serde::{Deserialize, Serialize};

use crate::error::invalid;
use crate::{Complex, Result};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Points {
    dim: usize,
    /// Point after point.
    coordinates: Vec<Complex>,
    times: Vec<f64>,
    /// The unknown that each asks for. Empty if there is only one.
    unknowns: Vec<u32>,
}

impl Points {
    pub fn new(dim: usize) -> Points {
        Points { dim, coordinates: Vec::new(), times: Vec::new(), unknowns: Vec::new() }
    }

    pub fn one(dim: usize, z: &[Complex], t: f64) -> Result<Points> {
        let mut points = Points::new(dim);
        points.push(z, t)?;
        Ok(points)
    }

    /// Adds a point, or says what is wrong with it.
    pub fn push(&mut self, z: &[Complex], t: f64) -> Result<()> {
        if z.len() != self.dim {
            let (given, dim) = (z.len(), self.dim);
            return Err(invalid!("z has {given} coordinates, but the problem has dim = {dim}"));
        }
        if !(t >= 0.0 && t.is_finite()) {
            return Err(invalid!("t must be finite and at least 0, not {t}"));
        }
        if let Some(coordinate) = z.iter().find(|coordinate| !coordinate.is_finite()) {
            return Err(invalid!("z must be finite, not {coordinate}"));
        }
        self.coordinates.extend(z);
        // Adding 0 turns −0 into 0.
        self.times.push(t + 0.0);
        Ok(())
    }

    /// Each point once for each unknown, which varies fastest.
    pub fn for_unknowns(self, count: usize) -> Points {
        if count == 1 {
            return self;
        }
        let all = 0..self.len() * count;
        let repeated = self.select(&all.clone().map(|index| index / count).collect::<Vec<_>>());
        Points { unknowns: all.map(|index| (index % count) as u32).collect(), ..repeated }
    }

    /// The same in one dimension, at the `place` of each.
    pub fn on_line(&self, place: impl Fn(&[Complex]) -> Complex) -> Points {
        Points { dim: 1, coordinates: self.iter().map(|(z, _)| place(z)).collect(), ..self.clone() }
    }

    pub fn unknown(&self, index: usize) -> usize {
        self.unknowns.get(index).map_or(0, |&unknown| unknown as usize)
    }

    pub fn positions_mut(&mut self) -> impl Iterator<Item = &mut [Complex]> {
        self.coordinates.chunks_mut(self.dim)
    }

    pub fn len(&self) -> usize {
        self.times.len()
    }

    pub fn is_empty(&self) -> bool {
        self.times.is_empty()
    }

    pub fn z(&self, index: usize) -> &[Complex] {
        &self.coordinates[index * self.dim..][..self.dim]
    }

    pub fn t(&self, index: usize) -> f64 {
        self.times[index]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&[Complex], f64)> + Clone {
        self.coordinates.chunks(self.dim).zip(self.times.iter().copied())
    }

    pub fn latest_time(&self) -> f64 {
        self.times.iter().copied().fold(0.0, f64::max)
    }

    pub fn select(&self, indices: &[usize]) -> Points {
        Points {
            dim: self.dim,
            coordinates: indices.iter().flat_map(|&index| self.z(index)).copied().collect(),
            times: indices.iter().map(|&index| self.t(index)).collect(),
            unknowns: indices
                .iter()
                .filter_map(|&index| self.unknowns.get(index))
                .copied()
                .collect(),
        }
    }
}
