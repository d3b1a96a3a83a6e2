//! Reads a formula as Python, SymPy, Mathematica or a paper would spell it.

mod brackets;
mod calls;
mod equations;
mod functions;
mod grammar;
mod lexer;
mod mistake;
mod names;
mod notation;
mod operators;
mod partial;
mod special;
mod special_calls;
mod spelling;
mod statement;
mod sums;
#[cfg(test)]
mod tests;

pub use equations::read_equations;
pub use names::{Scope, check_params, check_unknowns};
pub use partial::MOST_DIMENSIONS;
pub use statement::Statement;

use super::{Expr, MAX_LENGTH};
use crate::Result;
use crate::error::invalid;
use lexer::Token;
use mistake::Mistake;
use names::Names;

/// The grammar recurses, so a formula of more tokens than this is read on a stack of its own.
const TOKENS_ON_ANY_STACK: usize = 64;
const OWN_STACK_BYTES: usize = 16 << 20;

/// The graph of a formula, or an error that marks the position and gives the remedy.
pub fn parse(text: &str, scope: Scope) -> Result<Expr> {
    let (chars, names) = (characters(text, scope.argument)?, Names::new(scope));
    let tokens =
        lexer::tokens(&chars, &names).map_err(|fault| fault.explain(scope.argument, &chars))?;
    graph(&chars, &tokens, &names)
}

fn characters(text: &str, argument: &str) -> Result<Vec<char>> {
    let chars: Vec<char> = text.chars().take(MAX_LENGTH + 1).collect();
    if chars.len() > MAX_LENGTH {
        return Err(invalid!(
            "{argument} is too long: a formula may have at most 100,000 characters; \
             shorten it, or give a function instead"
        ));
    }
    Ok(chars)
}

fn graph(chars: &[char], tokens: &[Token], names: &Names) -> Result<Expr> {
    let argument = names.scope.argument;
    let explain = |mistake: Mistake| mistake.explain(argument, chars);
    let read = || grammar::read(tokens, names).map_err(explain);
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
