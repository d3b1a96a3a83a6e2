//! Functions as the user gives them.

use std::fmt;
use std::sync::Arc;

use crate::equation::MOST_REAL_DIMENSIONS;
use crate::error::invalid;
use crate::formula::{BatchFunction, Expr, Scope, Variable, confined, opaque, parse};
use crate::{Complex, Result};

/// A function of the coordinates: a formula, a number or a closure.
///
/// Formulas are compiled, vectorised and differentiated exactly. A closure is called point by
/// point, and is differentiated by fourth-order differences unless it comes with its gradient.
///
/// ```
/// use branchwave::Data;
///
/// let formula = Data::from("exp(-z^2)");
/// let closure = Data::closure(|z| (-z[0] * z[0]).exp());
/// ```
#[derive(Clone)]
pub struct Data(Source);

#[derive(Clone)]
enum Source {
    Formula(String),
    Number(Complex),
    Function(BatchFunction, Option<Gradient>),
    ByUnknown(Vec<(String, Data)>),
}

/// The partial derivative along each axis.
type Gradient = Arc<dyn Fn(usize) -> BatchFunction + Send + Sync>;

impl Data {
    /// A closure of the coordinates. As a guide or on a wall, it gets the time after them.
    pub fn closure(function: impl Fn(&[Complex]) -> Complex + Send + Sync + 'static) -> Data {
        Data(Source::Function(batched(function), None))
    }

    /// A closure with its partial derivatives: `partial(z, k)` is the one along axis `k`, from 0.
    /// Above three dimensions they are not used.
    ///
    /// ```
    /// let phi = branchwave::Data::closure_with_gradient(|z| z[0] * z[1], |z, k| z[1 - k]);
    /// ```
    pub fn closure_with_gradient(
        function: impl Fn(&[Complex]) -> Complex + Send + Sync + 'static,
        partial: impl Fn(&[Complex], usize) -> Complex + Send + Sync + 'static,
    ) -> Data {
        let partial = Arc::new(partial);
        let along = move |axis| {
            let partial = partial.clone();
            batched(move |z| partial(z, axis))
        };
        Data(Source::Function(batched(function), Some(Arc::new(along))))
    }

    /// One function for each unknown of a system, by its name. Any that is left out is 0. As f, it
    /// names the unknowns and gives their order.
    ///
    /// ```
    /// use branchwave::{Data, Problem};
    ///
    /// let coupled = Problem::builder()
    ///     .f(Data::by_unknown([("u", "-u*v^2"), ("v", "-v*u^2")]))
    ///     .phi(Data::by_unknown([("u", "cos(x)"), ("v", "1")]))
    ///     .build()?;
    /// assert_eq!(coupled.unknowns(), ["u", "v"]);
    /// # Ok::<(), branchwave::Error>(())
    /// ```
    pub fn by_unknown(
        parts: impl IntoIterator<Item = (impl Into<String>, impl Into<Data>)>,
    ) -> Data {
        let parts = parts.into_iter().map(|(name, data)| (name.into(), data.into()));
        Data(Source::ByUnknown(parts.collect()))
    }

    /// `None` unless it is given by unknown.
    pub(crate) fn names(&self) -> Option<Vec<String>> {
        let Source::ByUnknown(parts) = &self.0 else { return None };
        Some(parts.iter().map(|(name, _)| name.clone()).collect())
    }

    /// The part for one of the `unknowns`: all of it, unless it is given by unknown.
    pub(crate) fn part(&self, argument: &str, unknowns: &[String], unknown: usize) -> Result<Data> {
        let Source::ByUnknown(parts) = &self.0 else { return Ok(self.clone()) };
        if let Some((name, _)) = parts.iter().find(|(name, _)| !unknowns.contains(name)) {
            return Err(invalid!(
                "{argument} is given for '{name}', which has no equation; the unknowns are {}",
                unknowns.join(", ")
            ));
        }
        let own = parts.iter().rfind(|(name, _)| *name == unknowns[unknown]);
        Ok(own.map_or(0.0.into(), |(_, data)| data.clone()))
    }

    /// The same, but a closure is only called with each argument within its `bounds`.
    pub(crate) fn confined(&self, bounds: &[[f64; 2]]) -> Data {
        let Source::Function(function, gradient) = &self.0 else { return self.clone() };
        let gradient = gradient.clone().map(|along| {
            let bounds = bounds.to_vec();
            Arc::new(move |axis| confined(along(axis), &bounds)) as Gradient
        });
        Data(Source::Function(confined(function.clone(), bounds), gradient))
    }

    pub(crate) fn compile(&self, scope: Scope) -> Result<Expr> {
        match &self.0 {
            Source::Formula(text) => parse(text, scope),
            Source::Number(value) => Ok(Expr::constant(finite(scope.argument, *value)?)),
            Source::ByUnknown(_) => Err(invalid!("{} cannot be given by unknown", scope.argument)),
            Source::Function(..) if scope.variables.contains(&Variable::U) => {
                Err(invalid!("f must be a formula, not a closure: the trees need its series in u"))
            }
            Source::Function(function, gradient) => {
                let args: Vec<Expr> = Variable::coordinates(scope.dim)
                    .chain(scope.variables.iter().copied())
                    .map(Expr::from)
                    .collect();
                // In high dimension one difference along the mark beats a call for each axis.
                let gradient = gradient.as_ref().filter(|_| scope.dim <= MOST_REAL_DIMENSIONS);
                let gradient = gradient.map(|along| (0..args.len()).map(along.as_ref()).collect());
                Ok(opaque(function.clone(), gradient, args))
            }
        }
    }
}

/// Data that take whole batches, with a partial derivative for every argument or for none.
pub fn batch_data(function: BatchFunction, gradient: Option<Vec<BatchFunction>>) -> Data {
    Data(Source::Function(
        function,
        gradient.map(|parts| Arc::new(move |axis: usize| parts[axis].clone()) as Gradient),
    ))
}

fn batched(function: impl Fn(&[Complex]) -> Complex + Send + Sync + 'static) -> BatchFunction {
    Arc::new(move |columns| {
        let mut point = vec![Complex::ZERO; columns.len()];
        let value = |row: usize| {
            point
                .iter_mut()
                .zip(&columns)
                .for_each(|(coordinate, column)| *coordinate = column[row]);
            function(&point)
        };
        Ok((0..columns[0].len()).map(value).collect())
    })
}

impl From<&str> for Data {
    fn from(formula: &str) -> Data {
        Data::from(formula.to_owned())
    }
}

impl From<String> for Data {
    fn from(formula: String) -> Data {
        Data(Source::Formula(formula))
    }
}

impl From<Complex> for Data {
    fn from(value: Complex) -> Data {
        Data(Source::Number(value))
    }
}

impl From<f64> for Data {
    fn from(value: f64) -> Data {
        Data(Source::Number(value.into()))
    }
}

impl fmt::Debug for Data {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Source::Formula(text) => text.fmt(out),
            Source::Number(value) => write!(out, "{value}"),
            Source::Function(..) => out.write_str("<closure>"),
            Source::ByUnknown(parts) => parts.fmt(out),
        }
    }
}

pub(crate) fn finite(argument: &str, value: Complex) -> Result<Complex> {
    if value.is_finite() {
        Ok(value)
    } else {
        Err(invalid!("{argument} must be finite, not {value}"))
    }
}
