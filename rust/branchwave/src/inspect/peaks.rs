//! Finds peaks so narrow that a sample, or a guide's grid, could miss them altogether.
//!
//! A term of a formula has one if it is somewhere far larger than at any of a spread of spots.
//! Interval arithmetic rules that out, or leads to the place by bisection.

use std::sync::OnceLock;

use super::bounds::{Bounds, Cell};
use super::cone::{Cone, Field, Shape, Spot, length};
use crate::Result;
use crate::formula::Function::{Conj, Cos, Cosh, Im, Re, Sin, Sinh};
use crate::formula::{Expr, Op, post_order};

/// A peak is hidden if the spots see less than this share of it.
const VISIBLE: f64 = 1.0 / 8.0;
/// A glance at a few spots usually settles it.
const SPOTS: [usize; 2] = [12, 192];
const MOST_BISECTIONS: usize = 160;
const MOST_TERMS: usize = 24;

pub struct Peaks {
    pub shape: Shape,
    terms: Vec<(Bounds, Field)>,
    spots: [OnceLock<Vec<Spot>>; 2],
}

impl Peaks {
    /// `None` if the expression cannot have a narrow peak, or cannot be looked into.
    pub fn new(expr: &Expr, shape: Shape) -> Option<Peaks> {
        let compile =
            |term: Expr| (Bounds::new(std::slice::from_ref(&term)), Field::new(vec![term]));
        let terms: Vec<_> = terms(expr).into_iter().map(compile).collect();
        (!terms.is_empty()).then(|| Peaks { shape, terms, spots: Default::default() })
    }

    /// The height of the highest hidden peak, or 0.
    pub fn hidden(&self, cone: &mut Cone) -> Result<f64> {
        let mut highest = 0.0f64;
        'terms: for (bounds, field) in &self.terms {
            let bound = bounds.largest(cone, &Cell::WHOLE);
            let mut seen = 0.0;
            for (spots, count) in self.spots.iter().zip(SPOTS) {
                seen = largest(cone, field, spots.get_or_init(|| self.shape.spread(count)))?;
                if bound * VISIBLE <= seen {
                    continue 'terms;
                }
            }
            let leads = self.leads(bounds, cone, seen / VISIBLE);
            let height = largest(cone, field, &leads)?;
            if height * VISIBLE > seen {
                highest = highest.max(height);
            }
        }
        Ok(highest)
    }

    /// The middles of the cells met while always halving the one with the highest bound.
    fn leads(&self, bounds: &Bounds, cone: &Cone, ordinary: f64) -> Vec<Spot> {
        let mut open = vec![(f64::INFINITY, Cell::WHOLE)];
        let mut leads = Vec::new();
        for _ in 0..MOST_BISECTIONS {
            // Of equal bounds this takes the last, and so dives.
            let Some(best) = (0..open.len()).max_by(|&a, &b| open[a].0.total_cmp(&open[b].0))
            else {
                break;
            };
            for half in open.remove(best).1.halves(self.shape) {
                let bound = bounds.largest(cone, &half);
                if bound > ordinary && self.meets_cone(&half) {
                    leads.push(self.shape.clamp(half.middle(self.shape)));
                    open.extend((half.radius[0] > 1e-12).then_some((bound, half)));
                }
            }
        }
        leads
    }

    fn meets_cone(&self, cell: &Cell) -> bool {
        let nearest = [0, 1, 2].map(|axis| (cell.centre[axis].abs() - cell.radius[axis]).max(0.0));
        length(&nearest) + cell.times.0 < 1.0
    }
}

fn largest(cone: &mut Cone, field: &Field, spots: &[Spot]) -> Result<f64> {
    let values = cone.evaluate(field, spots)?.remove(0);
    Ok(values
        .iter()
        .map(|value| value.l1_norm())
        .filter(|size| size.is_finite())
        .fold(0.0, f64::max))
}

/// The expression and the summands in it, each with its factors: a low bump on a high plain is
/// only a peak of its own term.
fn terms(expr: &Expr) -> Vec<Expr> {
    let mut terms = Vec::new();
    let mut pending = std::collections::VecDeque::from([(expr, Expr::constant(1.0), true)]);
    for _ in 0..8 * MOST_TERMS {
        let Some((node, factor, is_summand)) = pending.pop_front() else { break };
        if !can_peak(node) {
            continue;
        }
        if is_summand && terms.len() < MOST_TERMS {
            terms.push(node * &factor);
        }
        match (node.op(), node.args()) {
            (Op::Add | Op::Sub, parts) => {
                pending.extend(parts.iter().map(|part| (part, factor.clone(), true)))
            }
            (Op::Mul, [a, b]) => pending.extend([(a, &factor * b, false), (b, &factor * a, false)]),
            (Op::Div, [a, b]) => pending.push_back((a, &factor / b, false)),
            (Op::Neg, [a]) => pending.push_back((a, factor, false)),
            _ => {}
        }
    }
    terms.retain(|term| !has(term, |op| matches!(op, Op::Call(_))));
    terms
}

/// Waves and low powers cannot.
fn can_peak(expr: &Expr) -> bool {
    has(expr, |op| {
        !matches!(
            op,
            Op::Constant(_)
                | Op::Variable(_)
                | Op::Add
                | Op::Sub
                | Op::Mul
                | Op::Neg
                | Op::Powi(0..=8)
                | Op::Function(Sin | Cos | Sinh | Cosh | Re | Im | Conj)
        )
    })
}

fn has(expr: &Expr, test: impl Fn(&Op) -> bool) -> bool {
    post_order(std::slice::from_ref(expr)).iter().any(|node| test(node.op()))
}
