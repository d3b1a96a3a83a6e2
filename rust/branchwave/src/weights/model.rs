//! The estimators as expressions: what a leaf is worth, and what a branch makes of its children.
//!
//! A node estimates every field at once: the unknowns, and the derivatives that f reads. The first is
//! the one asked for.

use super::inputs::{SPAN, WEIGHT, child_part, displacement, node_signature, slope_weight};
use super::jets::Jets;
use crate::equation::{Equation, coordinate};
use crate::equations::{Equations, unknown_of};
use crate::formula::{
    Degree, Expansion, Expr, Function, Kind, Op, Signature, Variable, degree, difference_nesting,
    multilinear_terms, post_order, substitute, taylor,
};
use crate::trees::{BranchTypes, Offspring};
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
    /// Without damping: the equations of v = e^(γt/2)·u.
    pub equations: Equations,
    pub fields: Vec<Variable>,
    pub types: BranchTypes,
    /// As [`Equations::is_scalar`].
    pub is_scalar: bool,
    /// `None` for a power series.
    pub degree: Option<usize>,
    pub jets: Jets,
    /// That of the first unknown.
    pub damping: Complex,
    /// e^(−γt/2) at the point being solved.
    pub(super) decay: Expr,
}

impl Model {
    /// Each f must have a power series.
    pub fn new(
        equations: &Equations,
        estimator: Estimator,
        derivative: &[Derivative],
    ) -> Result<Model> {
        let (jets, damping) = (Jets::new(derivative, &equations[0]), equations[0].damping);
        let decay = (jets.stretch() * SPAN * (-0.5 * damping)).apply(Function::Exp);
        let equations = without_damping(equations);
        let degrees = equations.iter().map(|equation| degree(&equation.f));
        let degree = match degrees.collect::<Result<Vec<_>>>()?.into_iter().flatten().max() {
            Some(Degree::Polynomial(degree)) => Some(degree),
            _ => None,
        };
        let (fields, is_scalar) = (equations.fields(), equations.is_scalar());
        let types = BranchTypes {
            rate: fields.iter().any(|field| matches!(field, Variable::Slope(_, None))),
            gradient: fields.iter().any(|field| matches!(field, Variable::Slope(_, Some(_)))),
        };
        Ok(Model { estimator, equations, fields, types, is_scalar, degree, jets, damping, decay })
    }

    /// That of the unknown asked for.
    pub fn equation(&self) -> &Equation {
        &self.equations[0]
    }

    /// The numbers in a node's value: a jet for each field.
    pub(super) fn width(&self) -> usize {
        self.fields.len() * self.jets.width()
    }

    pub fn has_complex_marks(&self) -> bool {
        self.types.are_complex(self.equation().dim)
    }

    /// Whether the Taylor series of f is taken about a guess of u, not about 0.
    pub(super) fn is_centred(&self) -> bool {
        match self.estimator {
            Estimator::Classic => self.degree.is_none(),
            Estimator::Qmc => true,
            _ => false,
        }
    }

    /// For a node with these many children, whose values are of this kind, at a real site.
    pub(super) fn signature(&self, real_point: bool, children: usize, kind: Kind) -> Signature {
        self.signature_with_marks(real_point, (children, kind), Kind::Real)
    }

    pub(super) fn signature_with_marks(
        &self,
        real_point: bool,
        (children, kind): (usize, Kind),
        marks: Kind,
    ) -> Signature {
        let dim = self.equation().dim;
        let signature = node_signature(dim, real_point, [Kind::Real, marks])
            .with((0..children * self.width()).map(child_part), kind);
        if !self.types.any() {
            return signature;
        }
        signature
            .with([slope_weight(None)], Kind::Real)
            .with((0..dim).map(Some).map(slope_weight), marks)
    }

    /// Where a field heads at first: φ + tψ for an unknown.
    pub(super) fn heading(&self, field: Variable) -> Expr {
        let start = self.equations.initial(field, &SPAN.into());
        match field {
            Variable::Unknown(unknown) => start + &self.equations[unknown].psi * Variable::Time,
            _ => start,
        }
    }

    pub(super) fn centre(&self, field: Variable) -> Expr {
        if self.is_centred() { self.heading(field) } else { 0.0.into() }
    }

    /// The Taylor coefficients of one f that tuning looks at, along a step in each field.
    pub(super) fn coefficients(&self, unknown: usize, steps: &[Expr]) -> Vec<Expr> {
        let direction =
            |(&field, step): (&Variable, &Expr)| (field, self.centre(field), vec![step.clone()]);
        let directions: Vec<Expansion> = self.fields.iter().zip(steps).map(direction).collect();
        multilinear_terms(
            &self.equations[unknown].f,
            &directions,
            self.degree.unwrap_or(PROBED_TERMS),
        )
    }

    /// `exprs` at the site moved by `shift`, with the whole tree stretched.
    pub(super) fn at_site(&self, exprs: &[Expr], shift: impl Fn(usize) -> Expr) -> Vec<Expr> {
        let stretch = self.jets.stretch();
        let y = |k: usize| (shift(k) + displacement(k)) * &stretch;
        let mut replacements = self.equation().displaced(coordinate, y);
        replacements.push((Variable::Time, &stretch * Variable::Time));
        substitute(exprs, &replacements)
    }

    /// The weight column of a field. For an unknown it integrates over s·ds, and so grows as θ².
    pub(super) fn weight(&self, field: Variable) -> Expr {
        let stretch = self.jets.stretch();
        match field {
            Variable::Slope(_, None) => stretch * slope_weight(None),
            Variable::Slope(_, axis) => stretch * slope_weight(axis) / self.equation().c,
            _ => stretch.powi(2) * WEIGHT,
        }
    }

    /// The jets of all fields, from their values.
    pub(super) fn jets_of(&self, values: Vec<Expr>, children: usize) -> Vec<Expr> {
        let jet = |value| self.jets.of(value, children * self.fields.len());
        values.into_iter().flat_map(jet).collect()
    }

    /// For each field.
    pub(super) fn branch(&self, children: usize, roulette: Option<&Offspring>) -> Vec<Expr> {
        // With every term certain the centre makes no difference, and is not worth evaluating.
        let all_certain =
            roulette.zip(self.degree).is_some_and(|(law, degree)| law.at_least(degree) == 1.0);
        let centre = |field| if all_certain { 0.0.into() } else { self.centre(field) };
        match roulette {
            Some(law) if !self.is_scalar => self.coupled_branch(children, law, centre),
            _ => vec![self.scalar_branch(children, roulette, centre(Variable::U))],
        }
    }

    /// Classic: a_J·Πh. Otherwise Σ_k a_k·e_k(h)/C(J, k)/P(J ≥ k), with e_k the elementary
    /// symmetric polynomials: each term averages over all choices of k children.
    fn scalar_branch(&self, children: usize, roulette: Option<&Offspring>, centre: Expr) -> Expr {
        let mut coefficients = taylor(&self.equation().f, Variable::U, &centre, children);
        coefficients.push(centre);
        let mut coefficients = self.at_site(&coefficients, |_| 0.0.into());
        let centre = coefficients.remove(children + 1);
        let values = (0..children).map(|rank| Expr::from(self.jets.child(rank)) - &centre);

        let weight = self.weight(Variable::U);
        let Some(law) = roulette else {
            return values.fold(&coefficients[children] * weight, |product, value| product * value);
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
        (0..=children).map(term).sum::<Expr>() * weight
    }

    /// Σ_k (the term of order k, with another child in each of its factors)/P(J ≥ k).
    fn coupled_branch(
        &self,
        children: usize,
        law: &Offspring,
        centre: impl Fn(Variable) -> Expr,
    ) -> Vec<Expr> {
        let direction = |(index, &field): (usize, &Variable)| {
            let (centre, child) =
                (centre(field), |rank| self.jets.child(rank * self.fields.len() + index));
            let steps = (0..children).map(|rank| Expr::from(child(rank)) - &centre).collect();
            (field, centre, steps)
        };
        let directions: Vec<Expansion> = self.fields.iter().enumerate().map(direction).collect();
        let force = |equation: &Equation| {
            let terms =
                multilinear_terms(&equation.f, &directions, children).into_iter().enumerate();
            terms.map(|(k, term)| term * law.at_least(k).recip()).sum()
        };
        let forces: Vec<Expr> = self.equations.iter().map(force).collect();
        let forces = self.at_site(&forces, |_| 0.0.into());
        self.fields.iter().map(|&field| &forces[unknown_of(field)] * self.weight(field)).collect()
    }

    /// How many times opaque data are differentiated by differences.
    pub fn difference_nesting(&self) -> usize {
        let data = self.equations.iter().flat_map(|equation| [&equation.phi, &equation.psi]);
        let data: Vec<Expr> = data.cloned().collect();
        let opaque = post_order(&data).iter().any(|node| matches!(node.op(), Op::Call(_)));
        if opaque { difference_nesting(&self.jets_of(self.leaf(), 0)) } else { 0 }
    }

    /// Whether every tree has the same value: d'Alembert's formula with nothing to integrate.
    pub fn is_deterministic(&self) -> bool {
        let Equation { dim, f, phi, psi, .. } = self.equation();
        f.is_zero() && psi.as_constant().is_some() && (*dim == 1 || phi.as_constant().is_some())
    }
}

/// v = e^(γt/2)·u has v_tt − c²Δv = γ²v/4 + e^(γt/2)·f(e^(−γt/2)·v) and v_t(0) = ψ + γφ/2.
fn without_damping(equations: &Equations) -> Equations {
    let half = |unknown: usize| 0.5 * equations[unknown].damping;
    let growth = |unknown: usize, sign: f64| {
        (Expr::from(Variable::Time) * (half(unknown) * sign)).apply(Function::Exp)
    };
    let damped = |field: Variable| {
        let own = unknown_of(field);
        let drift = if field == Variable::Slope(own, None) { half(own) } else { Complex::ZERO };
        growth(own, -1.0) * (Expr::from(field) - Expr::from(Variable::Unknown(own)) * drift)
    };
    equations.map(|own, equation| Equation {
        f: Expr::from(Variable::Unknown(own)) * (half(own) * half(own))
            + growth(own, 1.0) * equation.f.with_fields(damped),
        psi: &equation.psi + &equation.phi * half(own),
        damping: 0.0.into(),
        ..equation.clone()
    })
}
