//! The equation to solve, as the user states it.

use std::fmt;
use std::sync::Arc;

use crate::domain::{Boundary, checked_box};
use crate::equation::Equation;
use crate::error::invalid;
use crate::formula::{BatchFunction, Expr, Scope, Variable, check_params, degree, opaque, parse};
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
}

/// The partial derivative along each axis.
type Gradient = Arc<dyn Fn(usize) -> BatchFunction + Send + Sync>;

impl Data {
    /// A closure of the coordinates. As a guide, it gets the time after them.
    pub fn closure(function: impl Fn(&[Complex]) -> Complex + Send + Sync + 'static) -> Data {
        Data(Source::Function(batched(function), None))
    }

    /// A closure with its partial derivatives: `partial(z, k)` is the one along axis `k`, from 0.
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

    pub(crate) fn compile(&self, scope: Scope) -> Result<Expr> {
        match &self.0 {
            Source::Formula(text) => parse(text, scope),
            Source::Number(value) => Ok(Expr::constant(finite(scope.argument, *value)?)),
            Source::Function(..) if scope.variables.contains(&Variable::U) => {
                Err(invalid!("f must be a formula, not a closure: the trees need its series in u"))
            }
            Source::Function(function, gradient) => {
                let args: Vec<Expr> = Variable::coordinates(scope.dim)
                    .chain(scope.variables.iter().copied())
                    .map(Expr::from)
                    .collect();
                let gradient =
                    gradient.as_ref().map(|along| (0..args.len()).map(along.as_ref()).collect());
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
        }
    }
}

/// u_tt + damping·u_t − c²Δu = f, with u = phi and u_t = psi at t = 0. Checked when built.
///
/// ```
/// use branchwave::Problem;
///
/// let klein_gordon = Problem::builder()
///     .dim(2)
///     .f("-m^2*u - u^3")
///     .phi("sin(pi*x)*sin(pi*y)")
///     .param("m", 1.5)
///     .build()?;
/// assert_eq!(klein_gordon.dim(), 2);
/// assert!(Problem::builder().f("sqrt(u)").build().is_err());
/// # Ok::<(), branchwave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Problem {
    equation: Equation,
    params: Vec<(String, Complex)>,
}

impl Problem {
    /// Starts from f = phi = psi = damping = 0, c = 1 and one dimension.
    pub fn builder() -> ProblemBuilder {
        let zero = Data::from(0.0);
        ProblemBuilder {
            dim: 1,
            c: Complex::ONE,
            damping: Complex::ZERO,
            f: zero.clone(),
            phi: zero.clone(),
            psi: zero,
            params: Vec::new(),
            domain: None,
            boundary: None,
        }
    }

    /// The number of coordinates.
    pub fn dim(&self) -> usize {
        self.equation.dim
    }

    pub(crate) fn equation(&self) -> &Equation {
        &self.equation
    }

    /// A guide is a function of the coordinates and the time.
    pub(crate) fn compile_guide(&self, guide: &Data) -> Result<Expr> {
        guide.compile(Scope {
            argument: "guide",
            dim: self.dim(),
            variables: &[Variable::Time],
            params: &self.params,
        })
    }
}

fn finite(argument: &str, value: Complex) -> Result<Complex> {
    if value.is_finite() {
        Ok(value)
    } else {
        Err(invalid!("{argument} must be finite, not {value}"))
    }
}

/// Collects the parts of a [`Problem`].
#[derive(Clone, Debug)]
#[must_use]
pub struct ProblemBuilder {
    dim: usize,
    c: Complex,
    damping: Complex,
    f: Data,
    phi: Data,
    psi: Data,
    params: Vec<(String, Complex)>,
    domain: Option<Vec<[f64; 2]>>,
    boundary: Option<Boundary>,
}

impl ProblemBuilder {
    /// The number of coordinates: 1, 2 or 3.
    pub fn dim(self, dim: usize) -> Self {
        Self { dim, ..self }
    }

    /// The wave speed: any complex number but 0. With c = i the equation is elliptic.
    pub fn c(self, c: impl Into<Complex>) -> Self {
        Self { c: c.into(), ..self }
    }

    /// The coefficient of u_t.
    pub fn damping(self, damping: impl Into<Complex>) -> Self {
        Self { damping: damping.into(), ..self }
    }

    /// A formula in `u`, the coordinates and `t`: entire in `u`, of degree up to 64 if polynomial.
    pub fn f(self, f: impl Into<Data>) -> Self {
        Self { f: f.into(), ..self }
    }

    /// Sets f to the polynomial with these coefficients, the constant first.
    pub fn polynomial(self, coefficients: &[impl Into<Complex> + Copy]) -> Self {
        let terms = coefficients.iter().map(|&a| a.into()).enumerate();
        self.f(terms
            .fold("0".to_owned(), |f, (k, a)| format!("{f} + ({:e} + {:e}j)*u^{k}", a.re, a.im)))
    }

    /// The solution at t = 0.
    pub fn phi(self, phi: impl Into<Data>) -> Self {
        Self { phi: phi.into(), ..self }
    }

    /// Its time derivative at t = 0.
    pub fn psi(self, psi: impl Into<Data>) -> Self {
        Self { psi: psi.into(), ..self }
    }

    /// A box to solve in, as `[low, high]` for each axis. It needs a [`boundary`](Self::boundary).
    ///
    /// ```
    /// use branchwave::{Boundary, Options, Problem, solve};
    ///
    /// let ring = Problem::builder().phi("cos(pi*x)").domain(&[[-1.0, 1.0]]).boundary(Boundary::Periodic);
    /// let u = solve(&ring.build()?, &[0.0], 101.0, &Options::new().atol(1e-9))?;
    /// assert!((u.value + 1.0).norm() < 1e-9);
    /// # Ok::<(), branchwave::Error>(())
    /// ```
    pub fn domain(self, sides: &[[f64; 2]]) -> Self {
        Self { domain: Some(sides.to_vec()), ..self }
    }

    /// The condition on all walls of the [`domain`](Self::domain).
    pub fn boundary(self, boundary: Boundary) -> Self {
        Self { boundary: Some(boundary), ..self }
    }

    /// Names a constant for the formulas.
    pub fn param(mut self, name: &str, value: impl Into<Complex>) -> Self {
        self.params.retain(|(known, _)| known != name);
        self.params.push((name.to_owned(), value.into()));
        self
    }

    /// Compiles the formulas, or says what is wrong with them.
    pub fn build(self) -> Result<Problem> {
        let ProblemBuilder { dim, c, damping, params, .. } = self;
        if !(1..=3).contains(&dim) {
            return Err(invalid!("dim must be 1, 2 or 3, not {dim}"));
        }
        if finite("c", c)? == Complex::ZERO {
            return Err(invalid!(
                "c must not be 0: without the term c²Δu this is an ordinary differential equation"
            ));
        }
        let periodic_box = checked_box(self.domain, self.boundary, dim, c)?;
        check_params(&params, dim)?;
        let scope = |argument, variables| Scope { argument, dim, variables, params: &params };
        let f = self.f.compile(scope("f", &[Variable::Time, Variable::U]))?;
        degree(&f)?;
        let (phi, psi) =
            (self.phi.compile(scope("phi", &[]))?, self.psi.compile(scope("psi", &[]))?);
        Ok(Problem {
            equation: Equation {
                dim,
                c,
                damping: finite("damping", damping)?,
                f,
                phi,
                psi,
                periodic_box,
            },
            params,
        })
    }
}
