//! The equation to solve, as the user states it.

use crate::boundary::{Boundary, DomainBuilder};
use crate::data::{Data, finite};
use crate::equation::Equation;
use crate::error::invalid;
use crate::formula::{Expr, Scope, Variable, check_params, degree};
use crate::{Complex, Result};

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
            domain: DomainBuilder::default(),
        }
    }

    /// The number of coordinates.
    pub fn dim(&self) -> usize {
        self.equation.dim
    }

    pub(crate) fn equation(&self) -> &Equation {
        &self.equation
    }

    pub(crate) fn with_equation(&self, equation: Equation) -> Problem {
        Problem { equation, params: self.params.clone() }
    }

    /// A guide is a function of the coordinates and the time.
    pub(crate) fn compile_guide(&self, guide: &Data) -> Result<Expr> {
        let sides = self.equation.domain.iter().flat_map(|domain| &domain.sides);
        guide.confined(&sides.map(|side| side.ends).collect::<Vec<_>>()).compile(Scope {
            argument: "guide",
            dim: self.dim(),
            variables: &[Variable::Time],
            params: &self.params,
        })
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
    domain: DomainBuilder,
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

    /// A box to solve in, as `[low, high]` for each axis. An end may be infinite. It needs a
    /// [`boundary`](Self::boundary), or [`walls`](Self::walls).
    ///
    /// ```
    /// use branchwave::{Boundary, Options, Problem, solve};
    ///
    /// let ring = Problem::builder().phi("cos(pi*x)").domain(&[[-1.0, 1.0]]).boundary(Boundary::Periodic);
    /// let u = solve(&ring.build()?, &[0.0], 101.0, &Options::new().atol(1e-9))?;
    /// assert!((u.value + 1.0).norm() < 1e-9);
    /// # Ok::<(), branchwave::Error>(())
    /// ```
    pub fn domain(mut self, sides: &[[f64; 2]]) -> Self {
        self.domain.sides = Some(sides.to_vec());
        self
    }

    /// The condition on all walls of the [`domain`](Self::domain) that have none of their own.
    pub fn boundary(mut self, boundary: Boundary) -> Self {
        self.domain.everywhere = Some(boundary);
        self
    }

    /// The conditions at the two ends of one axis, counted from 0. That of an infinite end is unused.
    ///
    /// ```
    /// use branchwave::{Boundary, Options, Problem, solve};
    ///
    /// let (driven, free) = (Boundary::dirichlet("t^3"), Boundary::neumann(0.0));
    /// let string = Problem::builder().domain(&[[0.0, 1.0]]).walls(0, driven, free).build()?;
    /// let u = solve(&string, &[1.0], 1.5, &Options::new().atol(1e-5))?;
    /// assert!((u.value - 2.0 * 0.125).norm() < 1e-4); // A free end doubles what arrives.
    /// # Ok::<(), branchwave::Error>(())
    /// ```
    pub fn walls(mut self, axis: usize, low: Boundary, high: Boundary) -> Self {
        self.domain.by_axis.push((axis, [low, high]));
        self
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
        check_params(&params, dim)?;
        let domain = self.domain.build(dim, c, &params)?;
        // Only c² matters, and with c > 0 the low wall is low in y = z/c too.
        let c = if domain.is_some() { c.re.abs().into() } else { c };
        let scope = |argument, variables| Scope { argument, dim, variables, params: &params };
        let f = self.f.compile(scope("f", &[Variable::Time, Variable::U]))?;
        degree(&f)?;
        let bounds = self.domain.sides.filter(|_| domain.is_some()).unwrap_or_default();
        let phi = self.phi.confined(&bounds).compile(scope("phi", &[]))?;
        let psi = self.psi.confined(&bounds).compile(scope("psi", &[]))?;
        let damping = finite("damping", damping)?;
        Ok(Problem { equation: Equation { dim, c, damping, f, phi, psi, domain }, params })
    }
}
