//! Reads whole equations: finds their unknowns and their dimension, and then what each states.

use super::lexer::tokens;
use super::names::{Names, Scope, check_params, check_unknowns};
use super::notation::{names_in, raise_subscripts, with_operators};
use super::partial::{MOST_DIMENSIONS, coordinate};
use super::spelling::canonical;
use super::statement::{Statement, is_same_speed};
use super::{characters, graph};
use crate::error::invalid;
use crate::formula::{Op, Variable};
use crate::{Complex, Result};

/// The statements in the order of the texts, with their dimension. If the texts do not show that,
/// it is `likely_dim`.
pub fn read_equations(
    texts: &[String],
    (dim, likely_dim): (Option<usize>, usize),
    params: &[(String, Complex)],
) -> Result<(Vec<Statement>, usize)> {
    let arguments: Vec<String> = match texts.len() {
        0 => return Err(invalid!("equation is an empty list; give one for each unknown")),
        1 => vec!["equation".into()],
        count => (1..=count).map(|number| format!("equation {number}")).collect(),
    };
    let read =
        |(text, argument): (&String, &String)| Ok(raise_subscripts(&characters(text, argument)?));
    let texts: Vec<Vec<char>> = texts.iter().zip(&arguments).map(read).collect::<Result<_>>()?;
    let lex = |chars: &[char], names: &Names| match tokens(chars, names) {
        Ok(found) => Ok(with_operators(&found, names)),
        Err(mistake) => Err(mistake.explain(names.scope.argument, chars)),
    };
    let variables = &[Variable::Time, Variable::U];
    let blind = Scope { argument: "", dim: 3, variables, unknowns: &[], params };

    let (mut unknowns, mut mentioned) = (Vec::<String>::new(), Vec::new());
    for (chars, argument) in texts.iter().zip(&arguments) {
        let names = Names::for_equation(Scope { argument, dim: dim.unwrap_or(1), ..blind });
        let (differentiated, variables) = names_in(&lex(chars, &names)?, &names);
        mentioned.extend(variables);
        for name in differentiated {
            if unknowns.iter().all(|known| canonical(known) != canonical(&name)) {
                unknowns.push(name);
            }
        }
    }
    let dim = dimension(&mentioned, dim, likely_dim)?;
    check_params(params, dim)?;
    check_unknowns(&unknowns, params, dim)?;
    if unknowns.is_empty() {
        return Err(invalid!(
            "the equation differentiates nothing; write it like \"u_tt = u_xx - sin(u)\", or give \
             a right-hand side alone as f"
        ));
    }

    let mut statements = Vec::new();
    for (chars, argument) in texts.iter().zip(&arguments) {
        let names = Names::for_equation(Scope { argument, dim, unknowns: &unknowns, ..blind });
        let whole = graph(chars, &lex(chars, &names)?, &names)?;
        let (Op::Equal, [left, right]) = (whole.op(), whole.args()) else {
            return Err(invalid!(
                "{argument} needs exactly one '=' between its two sides; for a sum that vanishes, \
                 add \"= 0\""
            ));
        };
        statements.push(Statement::new([left, right], names.scope)?);
    }
    check_system(&statements, &unknowns)?;
    Ok((statements, dim))
}

/// In one dimension the coordinate is x or z, so the two together mean three.
fn dimension(mentioned: &[String], given: Option<usize>, likely: usize) -> Result<usize> {
    let has = |name: &str| mentioned.iter().any(|found| found == name);
    let least_for =
        |name: &String| (1..=MOST_DIMENSIONS).find(|&dim| coordinate(name, dim).is_some());
    let least = mentioned.iter().filter_map(least_for).max();
    let least = if has("z") && (has("x") || least > Some(1)) { least.max(Some(3)) } else { least };
    match (given, least) {
        (Some(given), Some(least)) if given < least => Err(invalid!(
            "dim = {given}, but the coordinates of the equation need dim = {least}; leave dim out, or \
             use x; x, y; or x, y, z"
        )),
        _ => Ok(given.or(least).unwrap_or(likely)),
    }
}

fn check_system(statements: &[Statement], unknowns: &[String]) -> Result<()> {
    for name in unknowns {
        match statements.iter().filter(|statement| statement.unknown == *name).count() {
            1 => {}
            0 => {
                return Err(invalid!(
                    "'{name}' has no equation; add one with {name}_tt to the list, or for a constant \
                     give its value in params"
                ));
            }
            _ => return Err(invalid!("{name}_tt is in several equations; give each unknown one")),
        }
    }
    let first = &statements[0];
    match statements.iter().find(|other| !is_same_speed(first.speed_squared, other.speed_squared)) {
        Some(other) => Err(invalid!(
            "the unknowns must share one speed, but the equations have {} and {}",
            first.laplacian,
            other.laplacian
        )),
        None => Ok(()),
    }
}
