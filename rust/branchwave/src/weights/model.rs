//! The estimators as expressions: what a leaf is worth, and what a branch makes of its children.

use super::inputs::{SPAN, WEIGHT, child_part, displacement, mark, node_signature};
use super::jets::Jets;
use crate::equation::{Equation, coordinate};
use crate::formula::{
    Degree, Expr, Function, Op, Variable, degree, difference_nesting, differentiate, post_order,
    substitute, taylor,
};
use crate::formula::{Kind, Signature};
use crate::trees::Offspring;
use crate::{Complex, Derivative, Estimator, Result};

/// The terms of a power series that tuning looks at. Sampling has no such limit.
const PROBED_TERMS: usize = 10;

/// What a weigher is compiled for.
#[derive(Clone, Debug, PartialEq)]
pub struct Style {
    /// `None` for the classic estimator; else the law by which the terms of f are drawn.
    pub roulette: Option<Offspring>,
    pub real_point: bool,
}

/// An equation in the form that one estimator's trees solve.
#[derive(Debug)]
pub struct Model {
    pub estimator: Estimator,
    /// Without damping: the equation of v = e^(γt/2)·u.
    pub equation: Equation,
    /// `None` for a power series.
    pub degree: Option<usize>,
    pub jets: Jets,
    pub damping: Complex,
    /// e^(−γt/2) at the point being solved.
    pub(super) decay: Expr,
}

impl Model {
    pub fn new(
        equation: &Equation,
        estimator: Estimator,
        derivative: &[Derivative],
    ) -> Result<Model> {
        let jets = Jets::new(derivative, equation.c);
        let decay = (jets.stretch() * SPAN * (-0.5 * equation.damping)).apply(Function::Exp);
        let (damping, equation) = (equation.damping, without_damping(equation));
        let degree = match degree(&equation.f)? {
            Degree::Polynomial(degree) => Some(degree),
            Degree::Entire => None,
        };
        Ok(Model { estimator, equation, degree, jets, damping, decay })
    }

    /// Whether the Taylor series of f is taken about a guess of u, not about 0.
    pub(super) fn is_centred(&self) -> bool {
        match self.estimator {
            Estimator::Classic => self.degree.is_none(),
            Estimator::Qmc => true,
            _ => false,
        }
    }

    /// For a node with these many children, whose values are of this kind.
    pub(super) fn signature(&self, real_point: bool, children: usize, kind: Kind) -> Signature {
        let parts = (0..children * self.jets.width()).map(child_part);
        node_signature(self.equation.dim, real_point, Kind::Real).with(parts, kind)
    }

    /// φ + tψ: where the solution heads at first.
    pub(super) fn heading(&self) -> Expr {
        &self.equation.phi + &self.equation.psi * Variable::Time
    }

    pub(super) fn centre(&self) -> Expr {
        if self.is_centred() { self.heading() } else { 0.0.into() }
    }

    /// The Taylor coefficients of f that tuning looks at.
    pub(super) fn coefficients(&self) -> Vec<Expr> {
        taylor(&self.equation.f, Variable::U, &self.centre(), self.degree.unwrap_or(PROBED_TERMS))
    }

    /// `exprs` at the site moved by `shift`, with the whole tree stretched.
    pub(super) fn at_site(&self, exprs: &[Expr], shift: impl Fn(usize) -> Expr) -> Vec<Expr> {
        let stretch = self.jets.stretch();
        let y = |k: usize| (shift(k) + displacement(k)) * &stretch;
        let mut replacements = self.equation.displaced(coordinate, y);
        replacements.push((Variable::Time, &stretch * Variable::Time));
        substitute(exprs, &replacements)
    }

    /// ∇φ·cX, taken along the real direction X.
    pub(super) fn slope(&self) -> Expr {
        let along =
            |k: usize| (Variable::Coordinate(k), self.jets.stretch() * mark(k) * self.equation.c);
        let tangents: Vec<_> = (0..self.equation.dim).map(along).collect();
        differentiate(std::slice::from_ref(&self.equation.phi), &tangents).remove(0)
    }

    /// The mean of φ, ∇φ·cX and ψ over the marks ±X of these `signs`. In d = 1, φ is taken at the
    /// two ends of the interval, and needs no gradient.
    fn data(&self, signs: &[f64]) -> [Expr; 3] {
        let Equation { dim, phi, psi, .. } = &self.equation;
        let parts = if *dim == 1 {
            [0.0.into(), 0.0.into(), psi.clone()]
        } else {
            [phi.clone(), self.slope(), psi.clone()]
        };
        let mut sums = [(); 3].map(|()| Expr::constant(0.0));
        for &sign in signs {
            let at = self.at_site(&parts, |k| Expr::from(mark(k)) * sign);
            sums = [&sums[0] + &at[0], &sums[1] + &at[1] * sign, &sums[2] + &at[2]];
        }
        let mut means = sums.map(|sum| sum * (1.0 / signs.len() as f64));
        if *dim == 1 {
            let placed = self.at_site(std::slice::from_ref(phi), |k| mark(k).into());
            let end = |sign: f64| {
                substitute(&placed, &[(mark(0), Expr::from(Variable::Time) * sign)]).remove(0)
            };
            means[0] = (end(1.0) + end(-1.0)) * 0.5;
        }
        means
    }

    /// The weight column, for a term that integrates over s·ds and so grows as θ².
    fn integral_weight(&self) -> Expr {
        self.jets.stretch().powi(2) * WEIGHT
    }

    pub(super) fn leaf(&self) -> Expr {
        let classic = self.estimator == Estimator::Classic;
        let [phi, slope, psi] = self.data(if classic { &[1.0] } else { &[1.0, -1.0] });
        let drift = psi * (self.jets.stretch() * Variable::Time);
        let linear = &phi + slope + &drift;
        match self.estimator {
            Estimator::Classic => linear * WEIGHT,
            // Here f holds the guide, which costs far more than a leaf.
            Estimator::Guided | Estimator::Spectral => linear,
            Estimator::Qmc => {
                // Children have a third of the time left on average, and so u is near this.
                let guess = phi + drift * (1.0 / 3.0);
                let f = self.at_site(std::slice::from_ref(&self.equation.f), |_| 0.0.into());
                let third =
                    substitute(&f, &[(Variable::Time, Expr::from(Variable::Time) * (1.0 / 3.0))]);
                linear
                    + substitute(&third, &[(Variable::U, guess)]).remove(0) * self.integral_weight()
            }
        }
    }

    /// Classic: a_J·Πh. Otherwise Σ_k a_k·e_k(h)/C(J, k)/P(J ≥ k), with e_k the elementary
    /// symmetric polynomials: each term averages over all choices of k children.
    pub(super) fn branch(&self, children: usize, roulette: Option<&Offspring>) -> Expr {
        // With every term certain the centre makes no difference, and is not worth evaluating.
        let all_certain =
            roulette.zip(self.degree).is_some_and(|(law, degree)| law.at_least(degree) == 1.0);
        let centre = if all_certain { 0.0.into() } else { self.centre() };
        let mut coefficients = taylor(&self.equation.f, Variable::U, &centre, children);
        coefficients.push(centre);
        let mut coefficients = self.at_site(&coefficients, |_| 0.0.into());
        let centre = coefficients.remove(children + 1);
        let values = (0..children).map(|rank| Expr::from(self.jets.child(rank)) - &centre);

        let Some(law) = roulette else {
            return values
                .fold(&coefficients[children] * self.integral_weight(), |product, value| {
                    product * value
                });
        };
        let mut symmetric = vec![Expr::constant(1.0)];
        for value in values {
            symmetric.push(0.0.into());
            for k in (1..symmetric.len()).rev() {
                symmetric[k] = &symmetric[k] + &symmetric[k - 1] * &value;
            }
        }
        let choices =
            |k: usize| (0..k).map(|j| (children - j) as f64 / (j + 1) as f64).product::<f64>();
        let term =
            |k: usize| &coefficients[k] * (choices(k) * law.at_least(k)).recip() * &symmetric[k];
        (0..=children).map(term).sum::<Expr>() * self.integral_weight()
    }

    /// How many times opaque data are differentiated by differences.
    pub fn difference_nesting(&self) -> usize {
        let Equation { phi, psi, .. } = &self.equation;
        let data = [phi.clone(), psi.clone()];
        let opaque = post_order(&data).iter().any(|node| matches!(node.op(), Op::Call(_)));
        if opaque { difference_nesting(&self.jets.of(self.leaf(), 0)) } else { 0 }
    }

    /// Whether every tree has the same value: d'Alembert's formula with nothing to integrate.
    pub fn is_deterministic(&self) -> bool {
        let Equation { dim, f, phi, psi, .. } = &self.equation;
        f.is_zero() && psi.as_constant().is_some() && (*dim == 1 || phi.as_constant().is_some())
    }
}

/// v = e^(γt/2)·u has v_tt − c²Δv = γ²v/4 + e^(γt/2)·f(e^(−γt/2)·v) and v_t(0) = ψ + γφ/2.
fn without_damping(equation: &Equation) -> Equation {
    let half = 0.5 * equation.damping;
    let growth = |sign: f64| (Expr::from(Variable::Time) * (half * sign)).apply(Function::Exp);
    let f =
        substitute(std::slice::from_ref(&equation.f), &[(Variable::U, growth(-1.0) * Variable::U)])
            .remove(0);
    Equation {
        f: Expr::from(Variable::U) * (half * half) + growth(1.0) * f,
        psi: &equation.psi + &equation.phi * half,
        damping: 0.0.into(),
        ..equation.clone()
    }
}
