//! A bracket straight after a value: the product x(1 − x), or what may be meant as u(x) or x(1).

use super::grammar::Parser;
use super::lexer::TokenKind;
use super::mistake::{Parsed, mistake};
use super::names;
use crate::formula::{Expr, Op, Variable, post_order};

impl Parser<'_> {
    /// Reads the (x, t) of u(x, t), and refuses a bracket that could be an argument or an index.
    /// A factor is left to be read as one.
    pub fn after_value(&mut self, name: &str, value: &Expr) -> Parsed<()> {
        if self.peek().after_space || !(self.sees("(") || self.sees("[")) {
            return Ok(());
        }
        let (at, start) = (self.peek().at, self.next);
        let inside = |ahead: usize| &self.look(ahead).kind;
        let is_alone = matches!(inside(2), TokenKind::Symbol(")" | "]"));
        let is_number = matches!(inside(1), TokenKind::Number(_));
        let is_place =
            matches!(inside(1), TokenKind::Name(own) if self.direction_of(own).is_some());
        let is_unclear = match value.op() {
            _ if value.has_fields() => {
                if is_place && *inside(2) == TokenKind::Symbol(",") {
                    return self.arguments_of_unknown().map(drop);
                }
                // Like u(x - 1), u(2x) or u(0), but not u(1 - x) or u(x^2).
                let opens_sum = is_number && matches!(inside(2), TokenKind::Symbol("+" | "-"));
                let is_literal = is_number && is_alone;
                is_literal || (!opens_sum && self.holds_a_place()?)
            }
            Op::Variable(Variable::Coordinate(_) | Variable::Time) => {
                // An index in square brackets has its own message.
                is_alone && (is_place || (is_number && self.sees("(")))
            }
            _ => {
                is_alone
                    && is_place
                    && (self.names.param(name).is_some() || names::constant(name).is_none())
            }
        };
        self.next = start;
        if is_unclear {
            let remedy = if value.has_fields() {
                format!(
                    "for {name} at the point itself write {name} alone, since it cannot be shifted"
                )
            } else {
                "the coordinates are x1, x2, ..., and a parameter is a constant".into()
            };
            return mistake(
                at,
                format!("{name}(...) is ambiguous: for a product write {name}*(...); {remedy}"),
            );
        }
        Ok(())
    }

    /// Whether the next bracket holds an affine function of a coordinate or of the time.
    fn holds_a_place(&mut self) -> Parsed<bool> {
        // Looking ahead into nested brackets would take exponential time.
        let is_bracket = |ahead: usize| {
            matches!(
                self.look(ahead).kind,
                TokenKind::Symbol("(" | "[" | "{" | ")" | "]" | "}") | TokenKind::End
            )
        };
        let first = (1..).find(|&ahead| is_bracket(ahead)).expect("the tokens end");
        if !matches!(self.look(first).kind, TokenKind::Symbol(")" | "]")) {
            return Ok(false);
        }
        let inner = self.arguments()?;
        let is_affine = |node: &&Expr| match (node.op(), node.args()) {
            (Op::Variable(variable), _) => variable.unknown().is_none(),
            (Op::Constant(_) | Op::Add | Op::Sub | Op::Neg, _) => true,
            (Op::Mul, [a, b]) => a.as_constant().or(b.as_constant()).is_some(),
            (Op::Div, [_, b]) => b.as_constant().is_some(),
            _ => false,
        };
        Ok(inner[0].as_constant().is_none() && post_order(&inner).iter().all(is_affine))
    }
}
