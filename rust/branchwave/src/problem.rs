//! The equation to solve, as the user states it.

use crate::boundary::{Boundary, DomainBuilder};
use crate::data::{Data, finite};
use crate::equation::{Equation, MOST_REAL_DIMENSIONS};
use crate::equations::Equations;
use crate::error::invalid;
use crate::formula::{
    Expr, MOST_DIMENSIONS, Scope, Statement, Variable, check_params, check_unknowns, degree,
    read_equations,
};
use crate::text::show;
use crate::{Complex, Result};

/// u_tt + damping·u_t − c²Δu = f, with u = phi and u_t = psi at t = 0. Checked when built.
/// A system has one such equation for each unknown, and one c.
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
/// assert!(Problem::builder().f("u_xx").build().is_err());
/// # Ok::<(), branchwave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Problem {
    equations: Equations,
    unknowns: Vec<String>,
    /// As understood, if they were given as text.
    statements: Vec<String>,
    params: Vec<(String, Complex)>,
}

impl Problem {
    /// Starts from f = phi = psi = damping = 0, c = 1 and one dimension.
    pub fn builder() -> ProblemBuilder {
        ProblemBuilder {
            equations: Vec::new(),
            dim: None,
            c: None,
            damping: None,
            own_dampings: Vec::new(),
            f: None,
            phi: 0.0.into(),
            psi: 0.0.into(),
            params: Vec::new(),
            domain: DomainBuilder::default(),
        }
    }

    /// The number of coordinates.
    pub fn dim(&self) -> usize {
        self.equations[0].dim
    }

    /// Their names, in the order in which results come.
    pub fn unknowns(&self) -> &[String] {
        &self.unknowns
    }

    /// The equations as they were understood, if they were given as text.
    pub fn understood(&self) -> &[String] {
        &self.statements
    }

    pub(crate) fn equations(&self) -> &Equations {
        &self.equations
    }

    /// The first, for what all share: the dimension, c and the walls.
    pub(crate) fn equation(&self) -> &Equation {
        &self.equations[0]
    }

    pub(crate) fn with_equations(&self, equations: Equations) -> Problem {
        Problem { equations, ..self.clone() }
    }

    /// A guide is a function of the coordinates and the time.
    pub(crate) fn compile_guide(&self, guide: &Data) -> Result<Expr> {
        let sides = self.equation().domain.iter().flat_map(|domain| &domain.sides);
        guide.confined(&sides.map(|side| side.ends).collect::<Vec<_>>()).compile(Scope {
            argument: "guide",
            dim: self.dim(),
            variables: &[Variable::Time],
            unknowns: &self.unknowns,
            params: &self.params,
        })
    }
}

/// Collects the parts of a [`Problem`].
#[derive(Clone, Debug)]
#[must_use]
pub struct ProblemBuilder {
    equations: Vec<String>,
    dim: Option<usize>,
    c: Option<Complex>,
    damping: Option<Complex>,
    own_dampings: Vec<(String, Complex)>,
    f: Option<Data>,
    phi: Data,
    psi: Data,
    params: Vec<(String, Complex)>,
    domain: DomainBuilder,
}

impl ProblemBuilder {
    /// A whole equation as text, in place of f, c and the damping. Call it once for each unknown.
    ///
    /// ```
    /// let problem = branchwave::Problem::builder().equation("∂_t^2 v + sin(v) = 4 Δv - v_t").build()?;
    /// assert_eq!(problem.understood(), ["v_tt + v_t = 4*v_xx - sin(v)"]);
    /// # Ok::<(), branchwave::Error>(())
    /// ```
    pub fn equation(mut self, text: &str) -> Self {
        self.equations.push(text.to_owned());
        self
    }

    /// The number of coordinates, from 1 to 250. Above 3 they are called x1, x2, …, the data must be
    /// holomorphic, and there is no domain.
    pub fn dim(self, dim: usize) -> Self {
        Self { dim: Some(dim), ..self }
    }

    /// The wave speed: any complex number but 0. With c = i the equation is elliptic.
    pub fn c(self, c: impl Into<Complex>) -> Self {
        Self { c: Some(c.into()), ..self }
    }

    /// The coefficient of u_t.
    pub fn damping(self, damping: impl Into<Complex>) -> Self {
        Self { damping: Some(damping.into()), ..self }
    }

    /// The same for one unknown of a system.
    pub fn damping_of(mut self, unknown: &str, damping: impl Into<Complex>) -> Self {
        self.own_dampings.push((unknown.to_owned(), damping.into()));
        self
    }

    /// A formula in `u`, its first derivatives, the coordinates and `t`, of degree up to 64 if it is
    /// a polynomial. For a system, see [`Data::by_unknown`].
    pub fn f(self, f: impl Into<Data>) -> Self {
        Self { f: Some(f.into()), ..self }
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

    /// Names a constant for the formulas. Unless one is named c, that is the speed.
    pub fn param(mut self, name: &str, value: impl Into<Complex>) -> Self {
        self.params.retain(|(known, _)| known != name);
        self.params.push((name.to_owned(), value.into()));
        self
    }

    /// Compiles the formulas, or says what is wrong with them.
    pub fn build(self) -> Result<Problem> {
        if let Some(dim) = self.dim.filter(|dim| !(1..=MOST_DIMENSIONS).contains(dim)) {
            return Err(invalid!("dim must be from 1 to {MOST_DIMENSIONS}, not {dim}"));
        }
        if self.equations.is_empty() { self.compile() } else { self.read() }
    }

    fn read(self) -> Result<Problem> {
        let has_damping = self.damping.is_some() || !self.own_dampings.is_empty();
        let given = [("f", self.f.is_some()), ("c", self.c.is_some()), ("damping", has_damping)];
        if let Some((argument, _)) = given.into_iter().find(|(_, is_given)| *is_given) {
            return Err(invalid!("equation already states {argument}; give one or the other"));
        }
        let likely_dim =
            self.domain.sides.as_ref().map_or(1, |sides| sides.len().clamp(1, MOST_DIMENSIONS));
        let (statements, dim) =
            read_equations(&self.equations, (self.dim, likely_dim), &self.params)?;
        let named = |statement: &Statement| statement.unknown.clone();
        let problem = ProblemBuilder {
            dim: Some(dim),
            c: Some(statements[0].speed()),
            own_dampings: statements.iter().map(|own| (named(own), own.damping)).collect(),
            f: Some(Data::by_unknown(statements.iter().map(|own| (named(own), own.f.clone())))),
            ..self
        };
        let statements = statements.into_iter().map(|statement| statement.text).collect();
        Ok(Problem { statements, ..problem.compile()? })
    }

    fn compile(mut self) -> Result<Problem> {
        let (dim, c) = (self.dim.unwrap_or(1), self.c.unwrap_or(Complex::ONE));
        if finite("c", c)? == Complex::ZERO {
            return Err(invalid!(
                "c must not be 0: without the term c²Δu this is an ordinary differential equation"
            ));
        }
        if dim > MOST_REAL_DIMENSIONS && self.domain.sides.is_some() {
            return Err(invalid!(
                "a domain needs dim = 1, 2 or 3, not {dim}: in more dimensions the trees leave the real \
                 axes, where walls have no meaning"
            ));
        }
        check_params(&self.params, dim)?;
        let unknowns = self.f.as_ref().and_then(Data::names).unwrap_or_else(|| vec!["u".into()]);
        if unknowns.is_empty() {
            return Err(invalid!("f names no unknown; give it one formula for each"));
        }
        check_unknowns(&unknowns, &self.params, dim)?;
        let mut names = self.params.iter().map(|(name, _)| name).chain(&unknowns);
        if !names.any(|name| name == "c") {
            self.params.push(("c".into(), c));
        }
        let dampings = Data::by_unknown(self.own_dampings.clone());
        dampings.part("damping", &unknowns, 0)?;
        let scope =
            Scope { argument: "", dim, variables: &[], unknowns: &unknowns, params: &self.params };
        let equations = (0..unknowns.len()).map(|unknown| self.compile_one(scope, c, unknown));
        let equations: Equations = equations.collect::<Result<_>>()?;
        if c.im != 0.0 && !equations.is_holomorphic() {
            return Err(invalid!(
                "f is not holomorphic in u (it has conj, abs, re, im or a switch), and so needs a real \
                 c, not {}: otherwise the light cone leaves the real axes",
                show(&[c])
            ));
        }
        Ok(Problem { equations, unknowns, statements: Vec::new(), params: self.params })
    }

    fn compile_one(&self, scope: Scope, c: Complex, unknown: usize) -> Result<Equation> {
        let (name, is_system) = (&scope.unknowns[unknown], scope.unknowns.len() > 1);
        let domain = self.domain.build(scope, c, unknown)?;
        let bounds = self.domain.sides.clone().filter(|_| domain.is_some()).unwrap_or_default();
        let compile = |argument: &str, data: &Data, variables| {
            let own = if is_system { format!("{argument}['{name}']") } else { argument.into() };
            let part = data.part(argument, scope.unknowns, unknown)?.confined(&bounds);
            let expr = part.compile(Scope { argument: &own, variables, ..scope })?;
            if is_system && data.names().is_none() && !expr.is_zero() {
                return Err(invalid!(
                    "{argument} must say which unknown it is for: give it by name, for {}",
                    scope.unknowns.join(", ")
                ));
            }
            Ok(expr)
        };
        let f =
            compile("f", self.f.as_ref().unwrap_or(&0.0.into()), &[Variable::Time, Variable::U])?;
        degree(&f)?;
        let (phi, psi) = (compile("phi", &self.phi, &[])?, compile("psi", &self.psi, &[])?);
        let own = self.own_dampings.iter().rfind(|(own, _)| own == name).map(|(_, own)| *own);
        let damping = finite("damping", own.or(self.damping).unwrap_or_default())?;
        // Only c² matters, and with c > 0 the low wall is low in y = z/c too.
        let c = if domain.is_some() { c.re.abs().into() } else { c };
        Ok(Equation { dim: scope.dim, c, damping, f, phi, psi, domain, unit: 1.0 })
    }
}
