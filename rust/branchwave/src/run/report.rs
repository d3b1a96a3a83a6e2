//! What to tell the user about points that are not reliable.

use std::mem::discriminant;

use super::remedy::find_remedy;
use super::state::Run;
use crate::methods::Request;
use crate::text::{short, show};
use crate::{Doubt, Result};

impl Run {
    /// The cause of each kind of doubt, with the first point that has it. Given `tick`, which is
    /// as for [`drive`](super::drive), trial runs also find a remedy.
    pub fn doubts(
        &self,
        doubts: impl IntoIterator<Item = (usize, Doubt)>,
        mut tick: Option<&mut dyn FnMut() -> Result<()>>,
    ) -> Result<Vec<String>> {
        let mut kinds: Vec<(usize, Doubt)> = Vec::new();
        for (point, doubt) in doubts {
            if kinds.iter().all(|(_, known)| discriminant(known) != discriminant(&doubt)) {
                kinds.push((point, doubt));
            }
        }
        let sentences = |(point, doubt): (usize, Doubt)| {
            let Request { problem, points, options, .. } = &self.request;
            let (z, t) = (points.z(point), points.t(point));
            let cause = doubt.to_string();
            let place = match problem.unknowns() {
                [_] => format!("At z = {}, t = {}", show(z), short(t)),
                all => format!(
                    "For {} at z = {}, t = {}",
                    all[points.unknown(point)],
                    show(z),
                    short(t)
                ),
            };
            let mut text = format!("{place}: {}.", cause.trim_end_matches('.'));
            if let Some(tick) = &mut tick
                && let Some(remedy) = find_remedy(problem, (z, t), options, &doubt, tick)?
            {
                text = format!("{text} {remedy}");
            }
            Ok(text)
        };
        kinds.into_iter().map(sentences).collect()
    }
}
