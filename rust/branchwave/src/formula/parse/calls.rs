//! The grammar of names: values, calls with and without brackets, and piecewise definitions.

use super::functions::{self, Rule};
use super::grammar::{Nesting, Parser, Term};
use super::lexer::{Token, TokenKind};
use super::mistake::{Parsed, mistake};
use super::names;
use super::partial::Partial;
use super::{special, sums};
use crate::formula::{Expr, Function};

impl Parser<'_> {
    /// What follows from `name`, which has just been read.
    pub fn named(&mut self, token: &Token, name: &str) -> Parsed<Term> {
        let called = self.sees("(") || self.sees("[");
        match (self.value_of(token), functions::find(name)) {
            (Some(_), Some(_)) if called && !self.peek().after_space => {
                let choices =
                    format!("{name}*(...) for the parameter, np.{name}(...) for the function");
                self.ambiguous(&format!("{name}(...)"), &choices)
            }
            (Some(expr), _) => {
                let is_unknown = expr.variables().into_iter().any(|v| Partial::of(v).is_some());
                if self.names.is_equation && is_unknown {
                    self.arguments_of_unknown()?;
                } else {
                    self.after_value(name, &expr)?;
                }
                Ok(Term { expr, is_condition: ["True", "False", "true", "false"].contains(&name) })
            }
            (None, Some(rule)) => self.call(token.at, name, rule),
            (None, None) if called && sums::is_keyword(name) => {
                self.over_coordinates(token.at, name)
            }
            (None, None)
                if special::is_special(name) && (called || self.sees_power_and_bracket(name)) =>
            {
                self.special_call(token.at, name)
            }
            (None, None) => mistake(token.at, self.names.unknown(name, called)),
        }
    }

    /// As in cn^2(x, m). A constant that was left out of params, as in k0^2 (x + 1), is no such call.
    fn sees_power_and_bracket(&self, name: &str) -> bool {
        // A superscript is lexed as ^(2), and LaTeX writes ^{2}.
        let is_bracketed = matches!(self.look(1).kind, TokenKind::Symbol("(" | "{"));
        let after = self.look(if is_bracketed { 4 } else { 2 });
        let has_fixed_order = matches!(special::find(name), Some(special::Spelling::Fixed(..)));
        let may_be_a_factor = after.after_space && has_fixed_order;
        self.sees("^") && after.kind == TokenKind::Symbol("(") && !may_be_a_factor
    }

    fn value_of(&self, token: &Token) -> Option<Expr> {
        match &token.kind {
            TokenKind::Name(name) => self.names.value(name).or_else(|| self.indexed(name)),
            TokenKind::Qualified(name) => names::constant(name).map(Expr::constant),
            _ => None,
        }
    }

    fn is_function(&self, token: &Token) -> bool {
        matches!(token.kind, TokenKind::Name(_) | TokenKind::Qualified(_))
            && self.value_of(token).is_none()
    }

    fn call(&mut self, at: usize, name: &str, rule: Rule) -> Parsed<Term> {
        if matches!(rule, Rule::Piecewise) {
            return Ok(self.bracketed(Self::pieces)?.into());
        }
        let exponent = self.exponent_of_function(name)?;
        let square = self.sees("[");
        let mut args = if square || self.sees("(") || self.sees("{") {
            self.arguments()?
        } else {
            vec![self.nested(Nesting::Operator, |parser| parser.bare_argument(at, name))?]
        };
        if let ("sqrt", true, [index]) = (name, square && self.sees("{"), &args[..]) {
            return Ok(self.braced()?.pow(&(Expr::constant(1.0) / index)).into());
        }
        // Mathematica has Log[b, z] and ArcTan[x, y] for Python's log(z, b) and atan2(y, x).
        if args.len() == 2 && matches!(rule, Rule::Optional(Function::Log | Function::Atan, _)) {
            let is_log = matches!(rule, Rule::Optional(Function::Log, _));
            match (name.starts_with(char::is_uppercase), square) {
                (true, true) => args.reverse(),
                (false, false) if is_log => {}
                _ => {
                    let choices = if is_log {
                        "log(z, b) or Log[b, z]"
                    } else {
                        "atan2(y, x) or ArcTan[x, y]"
                    };
                    return mistake(
                        at,
                        format!("the order of the arguments is ambiguous; write {choices}"),
                    );
                }
            }
        }
        match rule.apply(&args) {
            Ok(value) => Ok(match exponent {
                Some(exponent) => value.pow(&exponent).into(),
                None => Term { expr: value, is_condition: matches!(rule, Rule::Logic(..)) },
            }),
            Err(count) => mistake(at, format!("{name} takes {count}, not {}", args.len())),
        }
    }

    /// The 2 of sin^2(z).
    pub fn exponent_of_function(&mut self, name: &str) -> Parsed<Option<Expr>> {
        if !self.eat("^") {
            return Ok(None);
        }
        let at = self.peek().at;
        let sign = if self.eat("-") { -1.0 } else { 1.0 };
        let exponent = self.nested(Nesting::Operator, Self::atom)?.expr * sign;
        if exponent.as_constant() == Some((-1.0).into()) {
            let inverse = format!("a{}", name.to_lowercase());
            let or =
                functions::find(&inverse).map_or(String::new(), |_| format!(" or {inverse}(z)"));
            return mistake(at, format!("{name}^-1 is ambiguous; write 1/{name}(z){or}"));
        }
        Ok(Some(exponent))
    }

    /// The argument of `sin 2 pi z` runs to the next function or operator; that of √ is one atom.
    fn bare_argument(&mut self, at: usize, name: &str) -> Parsed<Expr> {
        if matches!(self.peek().kind, TokenKind::End)
            || matches!(self.peek().kind, TokenKind::Symbol(symbol) if symbol != "|" && symbol != "frac")
        {
            return mistake(at, format!("{name} is a function; write {name}(...)"));
        }
        let is_root = name == "sqrt" || name == "cbrt";
        let mut argument = if is_root { self.atom()? } else { self.power()? };
        let unclear = loop {
            let more = self.factor_follows(&argument) && !self.is_function(self.peek());
            if is_root {
                break self.sees("^") || (more && !self.peek().after_space);
            } else if !more {
                break (self.sees("*") || self.sees("/")) && !self.is_function(self.ahead());
            } else if self.sees("(") || self.sees("[") {
                break true;
            }
            argument = (argument.expr * self.adjacent_factor()?).into();
        };
        if unclear {
            return self
                .ambiguous(&format!("where the argument of {name} ends"), &format!("{name}(...)"));
        }
        Ok(argument.expr)
    }

    /// SymPy's `(a, test), (b, True)` or Mathematica's `{{a, test}}, b`.
    fn pieces(&mut self) -> Parsed<Expr> {
        let piece = |parser: &mut Self| {
            parser.bracketed(|parser| {
                let value = parser.expression()?.expr;
                parser.expect(",")?;
                Ok((value, parser.expression()?.expr))
            })
        };
        let (pieces, otherwise) = if self.sees("{") {
            let pieces = self.bracketed(|parser| parser.list(piece))?;
            (pieces, if self.eat(",") { self.expression()?.expr } else { 0.0.into() })
        } else {
            (self.list(piece)?, f64::NAN.into())
        };
        Ok(pieces.into_iter().rfold(otherwise, |rest, (value, test)| test.select(value, rest)))
    }

    /// Expressions between commas, with the brackets around them.
    pub fn arguments(&mut self) -> Parsed<Vec<Expr>> {
        self.bracketed(|parser| parser.list(|parser| Ok(parser.expression()?.expr)))
    }

    pub fn list<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") && !self.sees(")") {
            items.push(item(self)?);
        }
        Ok(items)
    }
}
