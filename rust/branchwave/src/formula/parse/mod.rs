//! Reads a formula as Python, SymPy, Mathematica or a paper would spell it.

mod calls;
mod functions;
mod grammar;
mod lexer;
mod names;
#[cfg(test)]
mod tests;

pub use names::check_params;

use super::{Expr, Variable};
use crate::error::invalid;
use crate::{Complex, Error, Result};

const MAX_LENGTH: usize = 100_000;
const MAX_DEPTH: usize = 256;

/// The grammar recurses, so a formula of more tokens than this is read on a stack of its own.
const TOKENS_ON_ANY_STACK: usize = 64;
const OWN_STACK_BYTES: usize = 16 << 20;

/// The names a formula may use.
#[derive(Clone, Copy, Debug)]
pub struct Scope<'a> {
    /// The argument that the formula was given as, for messages: "phi".
    pub argument: &'a str,
    /// The number of coordinates; 0 for a constant.
    pub dim: usize,
    /// Which of [`Variable::TIME`] and [`Variable::U`] may appear.
    pub variables: &'a [Variable],
    pub params: &'a [(String, Complex)],
}

/// The graph of a formula, or an error that marks the position and gives the remedy.
pub fn parse(text: &str, scope: Scope) -> Result<Expr> {
    let argument = scope.argument;
    let chars: Vec<char> = text.chars().take(MAX_LENGTH + 1).collect();
    if chars.len() > MAX_LENGTH {
        return Err(invalid!(
            "{argument} is too long: a formula may have at most 100,000 characters; \
             shorten it, or give a function instead"
        ));
    }
    let explain = |mistake: Mistake| mistake.explain(argument, &chars);
    let names = names::Names::new(scope);
    let tokens = lexer::tokens(&chars, &names).map_err(explain)?;
    let read = || grammar::read(&tokens, &names).map_err(explain);
    if tokens.len() <= TOKENS_ON_ANY_STACK {
        return read();
    }
    std::thread::scope(|threads| {
        std::thread::Builder::new()
            .stack_size(OWN_STACK_BYTES)
            .spawn_scoped(threads, read)
            .map_err(|cause| invalid!("no thread could be started to read {argument}: {cause}"))?
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// What is wrong with a formula, and at which character.
#[derive(Debug)]
struct Mistake {
    at: usize,
    message: String,
}

type Parsed<T> = std::result::Result<T, Mistake>;

fn mistake<T>(at: usize, message: impl Into<String>) -> Parsed<T> {
    Err(Mistake { at, message: message.into() })
}

impl Mistake {
    fn explain(&self, argument: &str, chars: &[char]) -> Error {
        const CONTEXT: usize = 40;
        let start = self.at.saturating_sub(CONTEXT);
        let end = chars.len().min(self.at + CONTEXT);
        let before = if start > 0 { "..." } else { "" };
        let after = if end < chars.len() { "..." } else { "" };
        let on_one_line = |&c: &char| if c.is_control() || c.is_whitespace() { ' ' } else { c };
        let excerpt: String = chars[start..end].iter().map(on_one_line).collect();
        let indent = " ".repeat(before.len() + self.at - start);
        invalid!("{argument}: {}\n    {before}{excerpt}{after}\n    {indent}^", self.message)
    }
}
