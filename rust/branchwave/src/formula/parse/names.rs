//! What a name stands for, and what to suggest when it stands for nothing.

use std::collections::HashMap;
use std::f64::consts::{E, PI};

use super::partial::{Partial, coordinate, direction, is_direction, letters};
use super::spelling::{GREEK, KEYWORDS, canonical, is_name};
use super::{functions, special};
use crate::error::invalid;
use crate::formula::{Expr, Function, Variable};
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
    /// Which of [`Variable::Time`] and [`Variable::U`] may appear. The latter stands for all fields.
    pub variables: &'a [Variable],
    /// The names of the unknowns. With none, the one unknown is u.
    pub unknowns: &'a [String],
    pub params: &'a [(String, Complex)],
}

impl Scope<'_> {
    /// The value of an expression in the parameters; `None` unless it is a constant.
    pub fn constant(&self, expr: &Expr) -> Option<Complex> {
        let params = self.params.iter().enumerate();
        let values: Vec<_> = params.map(|(k, param)| (param_variable(k), param.1.into())).collect();
        expr.with_all(&values).as_constant()
    }
}

/// Checks that formulas in `dim` coordinates can use every parameter.
pub fn check_params(params: &[(String, Complex)], dim: usize) -> Result<()> {
    for (name, value) in params {
        let plain = canonical(name);
        if !is_name(name) {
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

/// Checks that formulas can tell the unknowns from each other, and from all else.
pub fn check_unknowns(unknowns: &[String], params: &[(String, Complex)], dim: usize) -> Result<()> {
    for (index, name) in unknowns.iter().enumerate() {
        let plain = canonical(name);
        let is_same = |other: &String| canonical(other) == plain;
        let is_its_base = |other: &String| base_of(&plain) == Some(&canonical(other));
        let role = match &*plain {
            _ if !is_name(name) => "not a name",
            word if direction(word, dim).is_some() => "a coordinate or the time",
            word if KEYWORDS.contains(&word) || functions::find(word).is_some() => "a function",
            _ if params.iter().map(|param| &param.0).any(is_same) => "also in params",
            _ if unknowns[..index].iter().any(is_same) => "named twice",
            _ if unknowns.iter().any(is_its_base) => "a derivative of another",
            _ => continue,
        };
        return Err(invalid!("the unknown '{name}' is {role}; give it another name"));
    }
    Ok(())
}

/// The u of u_xt.
pub fn base_of(name: &str) -> Option<&str> {
    let (base, subscript) = name.rsplit_once('_')?;
    letters(subscript).filter(|_| !base.is_empty()).map(|_| base)
}

pub fn param_variable(index: usize) -> Variable {
    Variable::Auxiliary("param", index)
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

/// The values in a [`Scope`], by name.
pub struct Names<'a> {
    pub scope: Scope<'a>,
    /// A whole equation has derivatives of any order, and keeps its parameters as variables.
    pub is_equation: bool,
    /// The index of each parameter.
    params: HashMap<String, usize>,
    unknowns: Vec<String>,
}

impl<'a> Names<'a> {
    pub fn new(scope: Scope<'a>) -> Names<'a> {
        let exact = scope.params.iter().map(|(name, _)| name.clone()).zip(0..);
        let plain = exact.clone().map(|(name, index)| (canonical(&name), index));
        let mut unknowns: Vec<String> = scope.unknowns.iter().map(|name| canonical(name)).collect();
        if unknowns.is_empty() {
            unknowns.push("u".into());
        }
        // An exact spelling comes last, so that it wins.
        Names { scope, is_equation: false, params: plain.chain(exact).collect(), unknowns }
    }

    pub fn for_equation(scope: Scope<'a>) -> Names<'a> {
        let mut names = Names { is_equation: true, ..Names::new(scope) };
        names.unknowns.truncate(scope.unknowns.len());
        names
    }

    pub fn value(&self, name: &str) -> Option<Expr> {
        let plain = canonical(name);
        let allows = |variable| self.scope.variables.contains(&variable);
        let variable = match &*plain {
            "t" => allows(Variable::Time).then_some(Variable::Time),
            _ => coordinate(&plain, self.scope.dim).map(Variable::Coordinate),
        };
        let is_allowed =
            |partial: &Partial| allows(Variable::U) && (self.is_equation || partial.order() < 2);
        let other = || match self.partial(&plain) {
            Some(partial) => Some(partial).filter(is_allowed).map(|found| found.variable().into()),
            None => constant(name).map(Expr::constant).or_else(|| self.of_space(name)),
        };
        variable.map(Expr::variable).or_else(|| self.param(name)).or_else(other)
    }

    /// The distance from the origin, and the dimension.
    fn of_space(&self, name: &str) -> Option<Expr> {
        let squares = Variable::coordinates(self.scope.dim).map(|x| Expr::from(x).powi(2));
        match name {
            _ if self.scope.dim == 0 => None,
            "r" => Some(squares.sum::<Expr>().apply(Function::Sqrt)),
            "dim" => Some((self.scope.dim as f64).into()),
            _ => None,
        }
    }

    pub fn param(&self, name: &str) -> Option<Expr> {
        let index = *self.params.get(name).or_else(|| self.params.get(&canonical(name)))?;
        let value = self.scope.params[index].1;
        Some(if self.is_equation { param_variable(index).into() } else { value.into() })
    }

    /// Whether a parameter or an unknown has this name.
    pub fn is_taken(&self, name: &str) -> bool {
        self.param(name).is_some() || self.unknowns.iter().any(|unknown| unknown == name)
    }

    /// The unknown, or the derivative of one, that has this canonical name.
    fn partial(&self, plain: &str) -> Option<Partial> {
        let find = |name: &str| {
            let unknown = self.unknowns.iter().position(|known| known == name)?;
            Some(Partial { unknown, directions: Vec::new() })
        };
        find(plain).or_else(|| {
            let (base, subscript) = plain.rsplit_once('_')?;
            let along = |partial: Partial, name| partial.along(direction(name, self.scope.dim)?);
            letters(subscript)?.into_iter().try_fold(find(base)?, along)
        })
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
        let is_coordinate = plain != "t" && is_direction(&plain);
        let remedy = match &*plain {
            _ if dim == 0 && (is_coordinate || plain == "t" || plain == "u") => {
                format!("{argument} must be a constant")
            }
            "t" => format!("{argument} cannot depend on the time; the data are taken at t = 0"),
            _ if self.partial(&plain).is_some() && !self.scope.variables.contains(&Variable::U) => {
                format!("{argument} cannot depend on {name}; only f can")
            }
            _ if self.partial(&plain).is_some() => {
                "f may hold first derivatives only; to write u_tt and u_xx out, give the whole equation"
                    .into()
            }
            _ if base_of(&plain).is_some_and(|base| self.partial(base).is_some()) => {
                format!("there is no such derivative with dim={dim}")
            }
            "x_k" | "xk" => "it stands for each coordinate, inside sum(...) or prod(...)".into(),
            _ if is_coordinate && dim > 3 => format!(
                "with dim={dim} the coordinates are x1 to x{dim}; for all of them use r, sum(x_k) or prod(x_k)"
            ),
            _ if is_coordinate && dim == 3 => "with dim=3 the coordinates are x, y, z; set dim for more".into(),
            "z" => "with dim=2 the coordinates are z1, z2 or x, y; z is the third of x, y, z".into(),
            _ if is_coordinate && dim == 1 => {
                "with dim=1 the only coordinate is z (or x); set dim for more, or write a power with ^"
                    .into()
            }
            _ if is_coordinate => "with dim=2 the coordinates are z1, z2 or x, y; set dim=3".into(),
            "c" if self.is_equation => "an equation states its own speed; give c a value in params".into(),
            "j" => "write the imaginary unit as i or 1j".into(),
            _ => {
                let otherwise = if called {
                    "for a function that formulas lack, give a callable instead"
                } else if self.is_equation || self.unknowns.len() > 1 {
                    "for an unknown, add its equation; for a constant, give its value in params"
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
            3 => " (the coordinates are z1, z2, z3 or x, y, z)",
            _ => " (the coordinates are x1, x2, ..., and their number is dim)",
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
        let params = self.scope.params.iter().map(|param| &param.0);
        let params = params.chain(self.scope.unknowns).map(String::as_str);
        let variables = ["z", "x", "y", "z1", "z2", "z3", "t", "u", "pi"];
        let values = params.chain(variables).filter(|known| self.value(known).is_some());
        let lower = name.to_lowercase();
        let distance = |known: &str| strsim::osa_distance(&lower, &known.to_lowercase());
        let candidates: Vec<&str> = if called {
            functions::names()
                .chain(special::names().filter(|name| name.len() > 2))
                .chain(values)
                .collect()
        } else {
            values.collect()
        };
        let nearest = candidates.into_iter().min_by_key(|known| distance(known));
        let near = nearest.filter(|known| distance(known) <= (name.chars().count() + 1) / 3);
        near.map(String::from).or(product)
    }
}
