//! Reduces the many ways to write a derivative to a few symbols, before an equation is read.
//!
//! ∂ stands for `\partial`, and for the d of du/dt and of dx(u); Δ for every Laplacian; D for the
//! calls of SymPy and Mathematica; and "'" for Mathematica's `Derivative[0, 2][u]`.

use super::functions;
use super::lexer::{Token, TokenKind};
use super::names::{Names, base_of, constant};
use super::partial::{is_direction, letters};
use super::spelling::canonical;
use super::{special, sums};
use TokenKind::{Name, Number, Qualified, Symbol};

const LAPLACIANS: [&str; 3] = ["laplace", "laplacian", "lap"];
const CALLS: [&str; 3] = ["D", "diff", "Derivative"];
const OPERATORS: [&str; 6] = ["∂", "Δ", "∇", "D", "'", "dots"];

/// With uₜₜ as u_tt.
pub fn raise_subscripts(chars: &[char]) -> Vec<char> {
    let raised =
        |c: &char| [('ₜ', 't'), ('ₓ', 'x'), ('ᵧ', 'y')].into_iter().find(|pair| pair.0 == *c);
    let mut plain = Vec::new();
    for run in chars.chunk_by(|a, b| raised(a).is_some() && raised(b).is_some()) {
        plain.extend(raised(&run[0]).map(|_| '_'));
        plain.extend(run.iter().map(|c| raised(c).map_or(*c, |pair| pair.1)));
    }
    plain
}

pub fn with_operators(tokens: &[Token], names: &Names) -> Vec<Token> {
    let mut found: Vec<Token> = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        let kinds = match &token.kind {
            Name(name) | Qualified(name) => operator(name, &tokens[index + 1..], names),
            _ => None,
        };
        let kinds = kinds.unwrap_or_else(|| vec![token.kind.clone()]);
        let first = found.len();
        found.extend(kinds.into_iter().map(|kind| Token { kind, after_space: false, ..*token }));
        found[first].after_space = token.after_space;
    }
    found
}

/// The tokens that a name stands for, if it is an operator.
fn operator(name: &str, after: &[Token], names: &Names) -> Option<Vec<TokenKind>> {
    let follows = |ahead: usize, symbol| after.get(ahead).is_some_and(|t| t.kind == Symbol(symbol));
    let is_called = follows(0, "(") || follows(0, "[");
    let partial = |subscript: &str| vec![Symbol("∂"), Name(format!("_{subscript}"))];
    if names.value(name).is_some() {
        // D[u, t] is no product, even with a parameter D.
        return (name == "D" && follows(0, "[")).then(|| vec![Symbol("D")]);
    }
    Some(match name {
        "partial" | "d" | "partiald" => vec![Symbol("∂")],
        "partial_" => vec![Symbol("∂"), Name("_".into())],
        "nabla" | "del" => vec![Symbol("∇")],
        "dot" | "ddot" => vec![Symbol("dots"), Number((name.len() as f64 - 2.0).into())],
        "Derivative" if follows(0, "[") => vec![Symbol("'")],
        _ if CALLS.contains(&name) && is_called => vec![Symbol("D")],
        "Delta" => vec![Symbol("Δ")],
        _ if LAPLACIANS.contains(&&*name.to_lowercase()) => vec![Symbol("Δ")],
        _ if functions::find(name).is_some() => return None,
        _ => {
            let once = ["partial_", "d_d"].iter().find_map(|head| name.strip_prefix(head));
            let twice = name.strip_prefix("d2_d").and_then(|rest| rest.strip_suffix('2'));
            match (once, twice, name.strip_prefix('d')) {
                (Some(subscript), ..) => partial(subscript),
                (_, Some(letter), _) => partial(&letter.repeat(2)),
                (.., Some(rest)) if is_direction(rest) || is_numerator(rest, after) => {
                    vec![Symbol("∂"), Name(rest.into())]
                }
                _ => return None,
            }
        }
    })
}

/// Whether d`name` is the top of du/dt or of \frac{du}{dt}.
fn is_numerator(name: &str, after: &[Token]) -> bool {
    let is_differential = |token: &Token| match &token.kind {
        Name(word) => word.strip_prefix('d').is_some_and(is_direction),
        _ => false,
    };
    let below = match after {
        [slash, below, ..] if slash.kind == Symbol("/") => below,
        [close, open, below, ..] if (&close.kind, &open.kind) == (&Symbol("}"), &Symbol("{")) => {
            below
        }
        _ => return false,
    };
    !name.is_empty() && is_differential(below)
}

/// The names that an equation differentiates, and those of the variables that it mentions.
pub fn names_in(tokens: &[Token], names: &Names) -> (Vec<String>, Vec<String>) {
    let (mut unknowns, mut variables, mut awaits_operand) = (Vec::new(), Vec::new(), false);
    for (index, token) in tokens.iter().enumerate() {
        let name = match &token.kind {
            Name(name) if names.param(name).is_none() => name,
            kind => {
                awaits_operand |= OPERATORS.iter().any(|symbol| *kind == Symbol(symbol));
                continue;
            }
        };
        let plain = canonical(name);
        let is_variable = is_direction(&plain);
        let after_partial = index > 0 && tokens[index - 1].kind == Symbol("∂");
        let subscript = match plain.rsplit_once('_') {
            Some((_, subscript)) => letters(subscript),
            None => letters(&plain).filter(|_| is_variable || after_partial),
        };
        let has_arguments = tokens.get(index + 3).is_some_and(|token| token.kind == Symbol(","));
        if let Some(subscript) = subscript {
            // ∂u/∂t has had its operand.
            awaits_operand &= !(after_partial && is_below_a_bar(&tokens[..index - 1]));
            variables.extend(subscript.into_iter().map(String::from));
            if let Some(base) = base_of(name).or(base_of(&plain)) {
                unknowns.push(base.to_owned());
                awaits_operand = false;
            }
        } else if awaits_operand
            && functions::find(name).is_none()
            && name != "_"
            && !sums::is_keyword(name)
            && !(special::is_special(name) && name.chars().all(char::is_alphabetic))
            && (constant(name).is_none() || has_arguments)
        {
            unknowns.push(name.clone());
            awaits_operand = false;
        }
    }
    (unknowns, variables)
}

/// Whether a ∂ after these tokens is in the denominator of a derivative whose operand is above.
fn is_below_a_bar(before: &[Token]) -> bool {
    let kinds: Vec<&TokenKind> = before.iter().rev().take(3).map(|token| &token.kind).collect();
    matches!(
        kinds[..],
        [Symbol("/"), Name(_) | Symbol(")"), ..]
            | [Symbol("{"), Symbol("}"), Name(_) | Symbol(")")]
    )
}
