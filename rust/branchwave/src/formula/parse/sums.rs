//! Sums and products over the coordinates: sum(x_k^2), prod(cos(x_k/k)), sum(u_xk^2).

use super::grammar::{Parser, Term};
use super::lexer::TokenKind;
use super::mistake::{Parsed, mistake};
use crate::formula::Expr;

pub fn is_keyword(name: &str) -> bool {
    ["sum", "prod"].contains(&name)
}

impl Parser<'_> {
    /// Reads the bracket once for each axis.
    pub fn over_coordinates(&mut self, at: usize, name: &str) -> Parsed<Term> {
        if self.term.is_some() {
            return mistake(at, "a sum or a product cannot hold another; move the inner one out");
        }
        let (start, mut terms) = (self.next, Vec::new());
        for axis in 0..self.names.scope.dim {
            (self.next, self.term) = (start, Some(axis));
            terms.push(self.bracketed(Self::expression)?.expr);
        }
        let is_indexed = |token: usize| match &self.token(token).kind {
            TokenKind::Name(name) => {
                self.names.value(name).is_none() && self.indexed(name).is_some()
            }
            _ => false,
        };
        if !(start..self.next).any(is_indexed) {
            return mistake(
                at,
                format!("{name} runs over the coordinates x_k; write {name}(x_k^2)"),
            );
        }
        self.term = None;
        let join = |all: Expr, term: Expr| if name == "sum" { all + term } else { all * term };
        Ok(terms.into_iter().reduce(join).expect("there is a coordinate").into())
    }

    /// What k, x_k or u_xk stands for in the term being read.
    pub fn indexed(&self, name: &str) -> Option<Expr> {
        let number = self.term? + 1;
        if name == "k" {
            return Some((number as f64).into());
        }
        let numbered = |name: String, indexed| name.replace(indexed, &format!("x{number}"));
        self.names.value(&["x_k", "xk", "z_k", "zk"].into_iter().fold(name.into(), numbered))
    }
}
