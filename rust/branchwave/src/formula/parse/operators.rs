//! The grammar of derivatives, in the symbols of [`notation`](super::notation).

use super::grammar::{Nesting, Parser};
use super::lexer::TokenKind;
use super::mistake::{Parsed, mistake};
use super::partial::{LETTERS, Partial, TIME, direction, letters, total_derivative};
use super::spelling::canonical;
use crate::formula::hazards::may_be_rough;
use crate::formula::{Expr, Op, post_order};

/// Higher orders are refused anyway, and would only be slow.
const HIGHEST_ORDER: f64 = 7.0;
/// Each derivative can treble a graph, so nested ones must stop somewhere.
const MOST_NODES: usize = 20_000;

/// Once for each derivative.
type Directions = Vec<usize>;

impl Parser<'_> {
    /// `None` if no operator comes next.
    pub fn derivative(&mut self) -> Parsed<Option<Expr>> {
        let at = self.peek().at;
        let is_fraction = self.sees("frac") && self.look(2).kind == TokenKind::Symbol("∂");
        let (operand, directions) = if is_fraction {
            self.leibniz_fraction()?
        } else if self.eat("∂") {
            self.after_partial()?
        } else if self.eat("D") {
            self.bracketed(Self::call_of_derivative)?
        } else if self.eat("'") {
            self.orders_by_argument()?
        } else if self.eat("dots") {
            let directions = vec![TIME; self.order()?];
            (self.operand()?, directions)
        } else if self.sees("Δ") || self.sees("∇") {
            return self.laplacian().map(Some);
        } else {
            return Ok(None);
        };
        differentiated(operand, &directions, at).map(Some)
    }

    /// With any subscript that follows a bracket, as in (u^2)_x.
    pub fn with_subscript(&mut self, expr: Expr) -> Parsed<Expr> {
        let at = self.peek().at;
        match &self.peek().kind {
            TokenKind::Name(name) if name.starts_with('_') && !self.peek().after_space => {
                differentiated(expr, &self.subscript()?.unwrap_or_default(), at)
            }
            _ => Ok(expr),
        }
    }

    /// Reads any (x, t) after an unknown, and returns those directions.
    pub fn arguments_of_unknown(&mut self) -> Parsed<Directions> {
        let (at, start) = (self.peek().at, self.next);
        if !(self.sees("(") || self.sees("[")) || self.factors.contains(&start) {
            return Ok(Vec::new());
        }
        let is_adjacent = !self.peek().after_space;
        let arguments = self.bracketed(|parser| {
            parser.list(|parser| Ok((parser.peek().kind.clone(), parser.expression()?.expr)))
        })?;
        if let [(_, factor)] = &arguments[..]
            && (!is_adjacent || factor.has_fields())
        {
            self.factors.insert(start);
            self.next = start;
            return Ok(Vec::new());
        }
        let plain = |(first, expr): &(TokenKind, Expr)| match (first, expr.op()) {
            (TokenKind::Name(name), Op::Variable(_)) => self.direction_of(name),
            _ => None,
        };
        let directions: Option<Directions> = arguments.iter().map(plain).collect();
        let (mut sorted, dim) = (directions.clone().unwrap_or_default(), self.names.scope.dim);
        sorted.sort_unstable();
        if !sorted.into_iter().eq((0..dim).chain([TIME])) {
            let all = LETTERS.get(..dim).map_or(format!("x1, ..., x{dim}"), |all| all.join(", "));
            let message = format!(
                "an unknown is taken at ({all}, t) alone, with no shift or delay; for a product, \
                 write * before the bracket"
            );
            return mistake(at, message);
        }
        Ok(directions.unwrap_or_default())
    }

    /// ∂_t^2 u, ∂^2_t u, ∂^2u/∂t^2 or ∂^2/∂t^2 u.
    fn after_partial(&mut self) -> Parsed<(Expr, Directions)> {
        let order = self.exponent()?;
        let Some(directions) = self.subscript()? else {
            let above = if self.sees("/") { None } else { Some(self.operand()?) };
            self.expect("/")?;
            let directions = self.denominator(order, above.is_some())?;
            return Ok((above.map_or_else(|| self.operand(), Ok)?, directions));
        };
        let repeats = order * self.exponent()?;
        Ok((self.operand()?, directions.repeat(repeats)))
    }

    fn leibniz_fraction(&mut self) -> Parsed<(Expr, Directions)> {
        self.expect("frac")?;
        let (order, above) = self.bracketed(|parser| {
            parser.expect("∂")?;
            let order = parser.exponent()?;
            Ok((order, if parser.sees("}") { None } else { Some(parser.operand()?) }))
        })?;
        let directions = self.bracketed(|parser| parser.denominator(order, true))?;
        Ok((above.map_or_else(|| self.operand(), Ok)?, directions))
    }

    /// ∂t^2 or ∂x∂t, for a derivative of this order.
    fn denominator(&mut self, order: usize, is_last: bool) -> Parsed<Directions> {
        let (at, mut directions) = (self.peek().at, Vec::new());
        while (is_last || directions.len() < order) && self.eat("∂") {
            let variable = self.variable()?;
            directions.extend(std::iter::repeat_n(variable, self.exponent()?));
        }
        if directions.len() != order {
            return mistake(at, "the orders above and below differ; write it as ∂^2u/∂t^2");
        }
        Ok(directions)
    }

    /// u, t, t or u, t, 2 or u, (t, 2) or u, {t, 2}.
    fn call_of_derivative(&mut self) -> Parsed<(Expr, Directions)> {
        let (operand, mut directions) = (self.expression()?.expr, Vec::new());
        let with_order = |parser: &mut Self| {
            let variable = parser.variable()?;
            let has_order = matches!(parser.ahead().kind, TokenKind::Number(_)) && parser.eat(",");
            Ok(vec![variable; if has_order { parser.order()? } else { 1 }])
        };
        self.expect(",")?;
        loop {
            let is_pair = self.sees("(") || self.sees("{");
            directions.extend(if is_pair {
                self.bracketed(with_order)?
            } else {
                with_order(self)?
            });
            if !self.eat(",") {
                return Ok((operand, directions));
            }
        }
    }

    /// [0, 2][u][x, t].
    fn orders_by_argument(&mut self) -> Parsed<(Expr, Directions)> {
        let at = self.peek().at;
        let orders = self.bracketed(|parser| parser.list(Self::order))?;
        let operand = self.bracketed(Self::expression)?.expr;
        let arguments = self.arguments_of_unknown()?;
        if arguments.len() != orders.len() {
            return mistake(at, "give one order for each argument: Derivative[0, 2][u][x, t]");
        }
        let repeated = |(direction, order)| std::iter::repeat_n(direction, order);
        Ok((operand, arguments.into_iter().zip(orders).flat_map(repeated).collect()))
    }

    /// Δu, ∇^2 u, laplace(u) or Laplacian[u, {x, y}].
    fn laplacian(&mut self) -> Parsed<Expr> {
        let at = self.peek().at;
        let is_nabla = self.eat("∇") || !self.eat("Δ");
        let power = self.exponent()?;
        if is_nabla && power % 2 == 1 {
            return mistake(at, "write the gradient by its parts, as in u_x^2 + u_y^2, and ∇^2 u");
        }
        let mut axes: Directions = (0..self.names.scope.dim).collect();
        let mut expr = if self.sees("[") {
            self.bracketed(|parser| {
                let operand = parser.expression()?.expr;
                if parser.eat(",") {
                    axes = parser.bracketed(|parser| parser.list(Self::variable))?;
                }
                Ok(operand)
            })?
        } else {
            self.operand()?
        };
        for _ in 0..if is_nabla { power / 2 } else { power } {
            let along = |&axis: &usize| differentiated(expr.clone(), &[axis; 2], at);
            expr = axes.iter().map(along).sum::<Parsed<Expr>>()?;
        }
        Ok(expr)
    }

    fn operand(&mut self) -> Parsed<Expr> {
        let is_braced = self.sees("{");
        let is_bracketed = is_braced || self.sees("(") || self.sees("[");
        let at = self.peek().at;
        let operand = self.nested(Nesting::Operator, Self::atom)?.expr;
        if !operand.variables().into_iter().any(|found| Partial::of(found).is_some())
            && !is_bracketed
        {
            return mistake(at, "this is no unknown; put what is differentiated in brackets");
        }
        // The brackets of dx(u)^2 can only be a call's, but those of ∂_x (1 + u)^2 may be the power's.
        let is_call = is_braced || (is_bracketed && matches!(operand.op(), Op::Variable(_)));
        if self.sees("^") && !is_call {
            return self.ambiguous("∂ u^2", "∂(u^2) or (∂ u)^2");
        }
        Ok(operand)
    }

    /// _tt, _x1, or the same without the underscore.
    fn subscript(&mut self) -> Parsed<Option<Directions>> {
        let TokenKind::Name(name) = &self.peek().kind else { return Ok(None) };
        let plain = canonical(name);
        let Some(names) = letters(plain.trim_start_matches('_')) else {
            if name.starts_with('_') {
                return mistake(self.peek().at, "a subscript names t or coordinates, as in ∂_t u");
            }
            return Ok(None);
        };
        let found: Option<Directions> = names.iter().map(|name| self.direction_of(name)).collect();
        if found.is_none() {
            let dim = self.names.scope.dim;
            return mistake(self.peek().at, format!("there is no such derivative with dim={dim}"));
        }
        self.next += 1;
        Ok(found)
    }

    fn variable(&mut self) -> Parsed<usize> {
        let at = self.peek().at;
        match self.subscript()?.as_deref() {
            Some(&[direction]) => Ok(direction),
            _ => mistake(at, "expected t or a coordinate (x, y, z) here"),
        }
    }

    pub fn direction_of(&self, name: &str) -> Option<usize> {
        direction(&canonical(name), self.names.scope.dim)
    }

    /// The order after a ^, or else 1.
    fn exponent(&mut self) -> Parsed<usize> {
        if self.eat("^") { self.order() } else { Ok(1) }
    }

    fn order(&mut self) -> Parsed<usize> {
        if self.sees("(") || self.sees("{") {
            return self.bracketed(Self::order);
        }
        // A superscript is one number, sign and all.
        let is_order = |n: f64| n.fract() == 0.0 && (0.0..=HIGHEST_ORDER).contains(&n);
        match self.peek().kind {
            TokenKind::Number(n) if n.im == 0.0 && is_order(n.re) => {
                self.next += 1;
                Ok(n.re as usize)
            }
            _ => mistake(self.peek().at, "the order of a derivative must be a small whole number"),
        }
    }
}

fn differentiated(mut expr: Expr, directions: &[usize], at: usize) -> Parsed<Expr> {
    for &direction in directions {
        if may_be_rough(&expr) {
            return mistake(at, "this differentiates a step or a kink; write the derivative out");
        }
        let is_small = |found: &Expr| post_order(std::slice::from_ref(found)).len() <= MOST_NODES;
        expr = match total_derivative(&expr, direction).filter(is_small) {
            Some(derivative) => derivative,
            None => return mistake(at, "this derivative is of too high an order; 2 is the most"),
        };
    }
    Ok(expr)
}
