//! What a name stands for, and what to suggest when it stands for nothing.

use std::collections::HashMap;
use std::f64::consts::{E, PI};

use super::functions;
use super::spelling::{GREEK, KEYWORDS, canonical, continues_name, starts_name};
use crate::error::invalid;
use crate::formula::{Expr, Variable};
use crate::{Complex, Result};

/// Longer words are not searched for products or misspellings.
const LONGEST_GUESS: usize = 32;

/// The names a formula may use.
#[derive(Clone, Copy, Debug)]
pub struct Scope<'a> {
    /// The argument that the formula was given as, for messages: "phi".
    pub argument: &'a str,
    /// The number of coordinates; 0 for a constant.
    pub dim: usize,
    /// Which of [`Variable::Time`] and [`Variable::U`] may appear.
    pub variables: &'a [Variable],
    pub params: &'a [(String, Complex)],
}

/// Checks that formulas in `dim` coordinates can use every parameter.
pub fn check_params(params: &[(String, Complex)], dim: usize) -> Result<()> {
    for (name, value) in params {
        let plain = canonical(name);
        if !name.starts_with(starts_name) || !name.chars().all(continues_name) {
            return Err(invalid!(
                "params: {name:?} is not a name; use letters, digits and _, starting with a letter"
            ));
        }
        let role = match &*plain {
            "t" => Some("the time"),
            "u" => Some("the solution"),
            word if KEYWORDS.contains(&word) => Some("a keyword"),
            word => coordinate(word, dim).map(|_| "a coordinate"),
        };
        if let Some(role) = role {
            return Err(invalid!("params: '{name}' is {role}; give the parameter another name"));
        }
        if !value.is_finite() {
            return Err(invalid!("params: '{name}' is {value}; give a finite number"));
        }
    }
    Ok(())
}

pub fn constant(name: &str) -> Option<Complex> {
    Some(match name {
        "pi" | "Pi" | "PI" | "π" => PI.into(),
        "e" | "E" | "ℯ" | "ⅇ" => E.into(),
        "i" | "I" | "ⅈ" => Complex::I,
        "True" | "true" => Complex::ONE,
        "False" | "false" => Complex::ZERO,
        "inf" | "oo" | "Infinity" => f64::INFINITY.into(),
        "nan" => f64::NAN.into(),
        _ => return None,
    })
}

fn coordinate(name: &str, dim: usize) -> Option<Variable> {
    let axis = match name {
        "z" if dim == 1 => 0,
        "x" | "x1" | "z1" => 0,
        "y" | "x2" | "z2" => 1,
        "z" | "x3" | "z3" => 2,
        _ => return None,
    };
    (axis < dim).then_some(Variable::Coordinate(axis))
}

/// The values in a [`Scope`], by name.
pub struct Names<'a> {
    scope: Scope<'a>,
    params: HashMap<String, Complex>,
}

impl<'a> Names<'a> {
    pub fn new(scope: Scope<'a>) -> Names<'a> {
        // An exact spelling comes last, so that it wins.
        let plain = scope.params.iter().map(|(name, value)| (canonical(name), *value));
        Names { scope, params: plain.chain(scope.params.iter().cloned()).collect() }
    }

    pub fn value(&self, name: &str) -> Option<Expr> {
        let plain = canonical(name);
        let allowed = |variable| self.scope.variables.contains(&variable).then_some(variable);
        let variable = match &*plain {
            "t" => allowed(Variable::Time),
            "u" => allowed(Variable::U),
            _ => coordinate(&plain, self.scope.dim),
        };
        let param = self.params.get(name).or_else(|| self.params.get(&plain)).copied();
        variable.map(Expr::variable).or_else(|| param.or(constant(name)).map(Expr::constant))
    }

    /// An unknown word as known names side by side: πiz as π, i and z.
    pub fn factors<'w>(&self, word: &'w str, called: bool) -> Option<Vec<&'w str>> {
        if word.len() > LONGEST_GUESS || GREEK.iter().any(|entry| entry.1 == word) {
            return None;
        }
        let mut factors = Vec::new();
        let mut rest = word;
        while !rest.is_empty() {
            let mut heads = (1..=rest.len()).rev().filter_map(|end| rest.get(..end));
            // The im of e^{imx} is no function.
            let may_call = |head: &str| head.len() > 2 || (called && head == rest);
            let is_function = |head: &str| may_call(head) && functions::find(head).is_some();
            let head = heads.find(|head| self.value(head).is_some() || is_function(head))?;
            factors.push(head);
            rest = &rest[head.len()..];
        }
        Some(factors)
    }

    /// Why `name` cannot be used, and the remedy.
    pub fn unknown(&self, name: &str, called: bool) -> String {
        let Scope { argument, dim, .. } = self.scope;
        if name.chars().count() > LONGEST_GUESS {
            return "unknown name; give its value in params".into();
        }
        let plain = canonical(name);
        let is_coordinate = coordinate(&plain, 3).is_some();
        let remedy = match &*plain {
            _ if dim == 0 && (is_coordinate || plain == "t" || plain == "u") => {
                format!("{argument} must be a constant")
            }
            "t" => format!("{argument} cannot depend on the time; the data are taken at t = 0"),
            "u" => format!("{argument} cannot depend on u; only f can"),
            "z" => "with dim=2 the coordinates are z1, z2 or x, y; z is the third of x, y, z".into(),
            _ if is_coordinate && dim == 1 => {
                "with dim=1 the only coordinate is z (or x); set dim for more, or write a power with ^"
                    .into()
            }
            _ if is_coordinate => "with dim=2 the coordinates are z1, z2 or x, y; set dim=3".into(),
            "j" => "write the imaginary unit as i or 1j".into(),
            _ => {
                let otherwise = if called {
                    "for a function that formulas lack, give a callable instead"
                } else {
                    "for a constant, give its value in params"
                };
                match self.guess(name, called) {
                    Some(guess) => format!("did you mean '{guess}'? Or, {otherwise}"),
                    None => format!("{otherwise}{}", self.variables_in_words()),
                }
            }
        };
        format!("unknown name '{name}': {remedy}")
    }

    fn variables_in_words(&self) -> &'static str {
        match self.scope.dim {
            0 => "",
            1 => " (the coordinate is z or x)",
            2 => " (the coordinates are z1, z2 or x, y)",
            _ => " (the coordinates are z1, z2, z3 or x, y, z)",
        }
    }

    fn guess(&self, name: &str, called: bool) -> Option<String> {
        let product = self.factors(name, called).map(|factors| {
            let glue = |factor| if functions::find(factor).is_some() { " " } else { "*" };
            let text: String = factors.iter().flat_map(|factor| [factor, glue(factor)]).collect();
            text.trim_end_matches([' ', '*']).to_string()
        });
        if product.is_some() && !called {
            return product;
        }
        let params = self.scope.params.iter().map(|param| &*param.0);
        let variables = ["z", "x", "y", "z1", "z2", "z3", "t", "u", "pi"];
        let values = params.chain(variables).filter(|known| self.value(known).is_some());
        let lower = name.to_lowercase();
        let distance = |known: &str| strsim::osa_distance(&lower, &known.to_lowercase());
        let candidates: Vec<&str> =
            if called { functions::names().chain(values).collect() } else { values.collect() };
        let nearest = candidates.into_iter().min_by_key(|known| distance(known));
        let near = nearest.filter(|known| distance(known) <= (name.chars().count() + 1) / 3);
        near.map(String::from).or(product)
    }
}
