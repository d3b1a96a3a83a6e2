//! Operators and brackets, by recursive descent: one method a level, loosest first.

use std::collections::HashSet;
use std::f64::consts::E;

use super::functions::compare;
use super::lexer::{Token, TokenKind};
use super::mistake::{Parsed, mistake};
use super::names::Names;
use super::special::modulo;
use crate::formula::{Expr, Function};

/// Brackets and operators nest at most this deep, which bounds the stack.
pub const MAX_DEPTH: usize = 256;

const RELATIONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];

/// The graph of a whole formula.
pub fn read(tokens: &[Token], names: &Names) -> Parsed<Expr> {
    if tokens[0].kind == TokenKind::End {
        return mistake(0, "the formula is empty; write 0 for zero");
    }
    let mut parser = Parser {
        tokens,
        names,
        next: 0,
        depths: [0; 2],
        in_bars: false,
        term: None,
        factors: HashSet::new(),
    };
    let term = parser.expression()?;
    match parser.peek().kind {
        TokenKind::End => Ok(term.expr),
        TokenKind::Symbol(close @ (")" | "]" | "}")) => mistake(
            parser.peek().at,
            format!("this '{close}' closes nothing; remove it, or open it"),
        ),
        _ => parser.unexpected("an operator"),
    }
}

/// A part of a formula. Knowing the conditions tells `a | b` from `a |b|`.
pub struct Term {
    pub expr: Expr,
    pub is_condition: bool,
}

impl From<Expr> for Term {
    fn from(expr: Expr) -> Term {
        Term { expr, is_condition: false }
    }
}

fn condition(expr: Expr) -> Term {
    Term { expr, is_condition: true }
}

/// The two ways to nest, counted apart so that exp(−exp(−…)) is as deep as it looks.
#[derive(Clone, Copy)]
pub enum Nesting {
    Bracket,
    Operator,
}

pub struct Parser<'a> {
    tokens: &'a [Token],
    pub names: &'a Names<'a>,
    pub next: usize,
    depths: [usize; 2],
    /// Whether the innermost bracket is a bar.
    in_bars: bool,
    /// Inside a sum or a product over the coordinates: the axis of the term being read.
    pub term: Option<usize>,
    /// The brackets after an unknown that proved to be factors. To try each again would double the
    /// work at every level of u(1 + u(1 + …)).
    pub factors: HashSet<usize>,
}

impl<'a> Parser<'a> {
    pub fn expression(&mut self) -> Parsed<Term> {
        let yes = self.disjunction()?;
        if !self.eat("if") {
            return Ok(yes);
        }
        let test = self.disjunction()?;
        self.expect("else")?;
        let no = self.nested(Nesting::Operator, Self::expression)?;
        Ok(test.expr.select(yes.expr, no.expr).into())
    }

    fn disjunction(&mut self) -> Parsed<Term> {
        let mut left = self.conjunction()?;
        loop {
            let at = self.peek().at;
            if !self.in_bars && self.eat("|") {
                if !self.peek().after_space {
                    self.eat("|");
                }
            } else if !self.eat("or") {
                return Ok(left);
            }
            let right = self.conjunction()?;
            left = condition(logical(left, at)?.select(1.0, logical(right, at)?));
        }
    }

    fn conjunction(&mut self) -> Parsed<Term> {
        let mut left = self.negation()?;
        while self.eat("and") {
            let at = self.previous().at;
            left = condition(logical(left, at)? * logical(self.negation()?, at)?);
        }
        Ok(left)
    }

    fn negation(&mut self) -> Parsed<Term> {
        if self.eat("not") {
            let test = self.nested(Nesting::Operator, Self::negation)?;
            return Ok(condition(test.expr.select(0.0, 1.0)));
        }
        self.comparison()
    }

    fn comparison(&mut self) -> Parsed<Term> {
        let mut left = self.sum()?;
        let mut all: Option<Expr> = None;
        while let Some(relation) = RELATIONS.iter().find(|relation| self.eat(relation)) {
            let right = self.sum()?;
            all = Some(compare(relation, &left.expr, &right.expr) * all.unwrap_or(1.0.into()));
            left = right;
        }
        Ok(all.map_or(left, condition))
    }

    fn sum(&mut self) -> Parsed<Term> {
        let mut sum = self.product()?;
        loop {
            if self.eat("+") {
                sum = (sum.expr + self.product()?.expr).into();
            } else if self.eat("-") {
                sum = (sum.expr - self.product()?.expr).into();
            } else {
                return Ok(sum);
            }
        }
    }

    fn product(&mut self) -> Parsed<Term> {
        let mut product = self.signed()?;
        loop {
            if self.eat("*") {
                product = (product.expr * self.signed()?.expr).into();
            } else if self.eat("%") {
                product = modulo(&product.expr, &self.divisor_of_remainder()?).into();
            } else if self.eat("/") {
                let slash = self.next - 1;
                product = (product.expr / self.signed()?.expr).into();
                if self.factor_follows(&product) && !self.denominator_has_ended(slash) {
                    return self.ambiguous("a/b c", "a/(b*c) or (a/b)*c");
                }
            } else if self.factor_follows(&product) {
                product = (product.expr * self.adjacent_factor()?).into();
            } else {
                return Ok(product);
            }
        }
    }

    fn divisor_of_remainder(&mut self) -> Parsed<Expr> {
        // 5% - x is more likely a percentage, and x % 2 pi has two readings.
        if self.sees("-") || self.sees("+") {
            return self.ambiguous("% before a sign", "mod(a, b), or a percentage as a decimal");
        }
        let divisor = self.power()?;
        if self.factor_follows(&divisor) {
            return self.ambiguous("a % b c", "mod(a, b*c) or mod(a, b)*c");
        }
        Ok(divisor.expr)
    }

    /// Everyone reads `1/2 z` and `1/sqrt(2) z` alike, but not `1/2z` or `z/2 pi`.
    fn denominator_has_ended(&self, slash: usize) -> bool {
        let is_number = |token: &Token| matches!(token.kind, TokenKind::Number(_));
        let fraction = self.next == slash + 2
            && is_number(self.previous())
            && is_number(&self.tokens[slash - 1]);
        self.peek().after_space && (fraction || (self.after_bracket() && !self.sees("(")))
    }

    /// Whether a factor comes next with no `*` before it.
    pub fn factor_follows(&self, left: &Term) -> bool {
        match self.peek().kind {
            TokenKind::Symbol("|") => {
                let doubled =
                    self.ahead().kind == TokenKind::Symbol("|") && !self.ahead().after_space;
                !(self.in_bars || left.is_condition || doubled)
            }
            TokenKind::Symbol(symbol) => {
                ["(", "[", "{", "frac", "∂", "Δ", "∇", "D", "'", "dots"].contains(&symbol)
            }
            TokenKind::End => false,
            _ => true,
        }
    }

    pub fn adjacent_factor(&mut self) -> Parsed<Expr> {
        let at = self.peek().at;
        if matches!(self.peek().kind, TokenKind::Number(_)) && !self.after_bracket() {
            return mistake(at, "an operator is missing before this number; write * or ^");
        }
        if self.sees("[") && matches!(self.ahead().kind, TokenKind::Number(_)) {
            let index =
                self.tokens.get(self.next + 2).is_some_and(|t| t.kind == TokenKind::Symbol("]"));
            if index {
                return mistake(at, "formulas have no indexing; the coordinates are z1, z2, z3");
            }
        }
        if self.sees("|") && matches!(self.ahead().kind, TokenKind::Symbol("+" | "-")) {
            return self.ambiguous("a bar that may open or close", "abs(...)");
        }
        Ok(self.power()?.expr)
    }

    fn signed(&mut self) -> Parsed<Term> {
        let at = self.peek().at;
        let Some(sign) = ["-", "+", "~"].into_iter().find(|sign| self.eat(sign)) else {
            return self.power();
        };
        let operand = self.nested(Nesting::Operator, Self::signed)?;
        Ok(match sign {
            "-" => (-operand.expr).into(),
            "+" => operand,
            _ => condition(Expr::constant(1.0) - logical(operand, at)?),
        })
    }

    pub fn power(&mut self) -> Parsed<Term> {
        let base = self.atom()?;
        let literal_base = matches!(self.previous().kind, TokenKind::Number(_));
        if !self.eat("^") {
            return Ok(base);
        }
        let exponent = self.nested(Nesting::Operator, Self::signed)?.expr;
        let power = base.expr.pow(&exponent).into();
        let exponential = literal_base || base.expr.as_constant() == Some(E.into());
        let runs_on =
            !self.peek().after_space || exponent.as_constant().is_some_and(|w| w.im != 0.0);
        if exponential && runs_on && !self.after_bracket() && self.factor_follows(&power) {
            return self.ambiguous("a^bc", "a^(b*c) or (a^b)*c");
        }
        Ok(power)
    }

    pub fn atom(&mut self) -> Parsed<Term> {
        if !self.names.is_equation {
            return self.plain_atom();
        }
        let term = self.derivative()?.map_or_else(|| self.plain_atom(), |expr| Ok(expr.into()))?;
        Ok(Term { expr: self.with_subscript(term.expr)?, ..term })
    }

    fn plain_atom(&mut self) -> Parsed<Term> {
        let token = self.peek();
        match &token.kind {
            TokenKind::Number(value) => {
                self.next += 1;
                Ok(Expr::constant(*value).into())
            }
            TokenKind::Name(name) | TokenKind::Qualified(name) => {
                self.next += 1;
                self.named(token, name)
            }
            TokenKind::Symbol("(" | "[" | "{") => self.bracketed(Self::expression),
            TokenKind::Symbol("|") => {
                let inner = self.bracketed(Self::expression)?;
                if inner.is_condition {
                    return mistake(token.at, "put the comparisons on each side of | in brackets");
                }
                Ok(inner.expr.apply(Function::Abs).into())
            }
            TokenKind::Symbol("frac") => {
                self.next += 1;
                Ok((self.braced()? / self.braced()?).into())
            }
            _ => self.unexpected("a number, a name or '('"),
        }
    }

    pub fn braced(&mut self) -> Parsed<Expr> {
        if self.sees("{") { Ok(self.atom()?.expr) } else { self.unexpected("'{'") }
    }

    /// Reads an opening bracket, the `content` and the bracket that matches.
    pub fn bracketed<T>(&mut self, content: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let at = self.peek().at;
        let pairs = [("(", ")"), ("[", "]"), ("{", "}"), ("|", "|")];
        let Some((open, close)) = pairs.into_iter().find(|pair| self.eat(pair.0)) else {
            return self.unexpected("an opening bracket");
        };
        let outer = std::mem::replace(&mut self.in_bars, open == "|");
        let content = self.nested(Nesting::Bracket, content)?;
        self.in_bars = outer;
        if self.peek().kind == TokenKind::End {
            let or =
                if open == "|" { ", or put the comparisons around it in brackets" } else { "" };
            return mistake(at, format!("this '{open}' is never closed; add '{close}'{or}"));
        }
        self.expect(close)?;
        Ok(content)
    }

    pub fn nested<T>(
        &mut self,
        nesting: Nesting,
        content: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        if self.depths[nesting as usize] == MAX_DEPTH {
            let message = format!("the formula is nested more than {MAX_DEPTH} deep; flatten it");
            return mistake(self.previous().at, message);
        }
        self.depths[nesting as usize] += 1;
        let content = content(self);
        self.depths[nesting as usize] -= 1;
        content
    }

    pub fn peek(&self) -> &'a Token {
        &self.tokens[self.next]
    }

    /// The token after the next.
    pub fn ahead(&self) -> &'a Token {
        self.look(1)
    }

    pub fn look(&self, ahead: usize) -> &'a Token {
        &self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    pub fn token(&self, index: usize) -> &'a Token {
        &self.tokens[index]
    }

    fn previous(&self) -> &'a Token {
        &self.tokens[self.next.saturating_sub(1)]
    }

    fn after_bracket(&self) -> bool {
        matches!(self.previous().kind, TokenKind::Symbol(")" | "]" | "}" | "|"))
    }

    pub fn sees(&self, symbol: &str) -> bool {
        matches!(self.peek().kind, TokenKind::Symbol(found) if found == symbol)
    }

    pub fn eat(&mut self, symbol: &str) -> bool {
        let found = self.sees(symbol);
        self.next += usize::from(found);
        found
    }

    pub fn expect(&mut self, symbol: &str) -> Parsed<()> {
        if self.eat(symbol) { Ok(()) } else { self.unexpected(&format!("'{symbol}'")) }
    }

    pub fn ambiguous<T>(&self, pattern: &str, choices: &str) -> Parsed<T> {
        mistake(self.peek().at, format!("{pattern} is ambiguous; write {choices}"))
    }

    fn unexpected<T>(&self, wanted: &str) -> Parsed<T> {
        let between_numbers = [self.previous(), self.ahead()]
            .iter()
            .all(|token| matches!(token.kind, TokenKind::Number(_)));
        let message = match self.peek().kind {
            TokenKind::Symbol(",") if between_numbers => {
                "unexpected ','; write decimals with a point, as in 0.5".into()
            }
            TokenKind::End => format!("the formula ends too soon; expected {wanted}"),
            _ => format!("expected {wanted} here"),
        };
        mistake(self.peek().at, message)
    }
}

/// An operand of and, or, ~. Languages disagree on what these do to other numbers.
fn logical(term: Term, at: usize) -> Parsed<Expr> {
    if term.is_condition || term.expr.is_zero() || term.expr.as_constant() == Some(1.0.into()) {
        return Ok(term.expr);
    }
    mistake(
        at,
        "this operator works on conditions; write them in brackets, as in (z > 0) & (z < 1)",
    )
}
