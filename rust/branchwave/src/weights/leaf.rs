//! What a leaf is worth: the free wave from the initial data, and a guess of its node's branch.

use super::Model;
use super::inputs::{SPAN, WEIGHT, mark};
use crate::Estimator;
use crate::equation::Equation;
use crate::equations::unknown_of;
use crate::formula::{Expr, Variable, differentiate, substitute};

impl Model {
    /// For each field.
    pub(super) fn leaf(&self) -> Vec<Expr> {
        let (waves, guesses): (Vec<Expr>, Vec<Expr>) =
            self.fields.iter().map(|&field| self.free_wave(field)).unzip();
        match self.estimator {
            Estimator::Classic => vec![&waves[0] * WEIGHT],
            // Here f holds the guide, which costs far more than a leaf.
            Estimator::Guided | Estimator::Spectral => waves,
            Estimator::Qmc => {
                let forces: Vec<Expr> = self.equations.iter().map(|own| own.f.clone()).collect();
                let forces = self.at_site(&forces, |_| 0.0.into());
                let third = (Variable::Time, Expr::from(Variable::Time) * (1.0 / 3.0));
                let guesses: Vec<_> = self.fields.iter().copied().zip(guesses).collect();
                let forces = substitute(&substitute(&forces, &[third]), &guesses);
                let with_guess = |(wave, &field): (Expr, &Variable)| {
                    wave + &forces[unknown_of(field)] * self.weight(field)
                };
                waves.into_iter().zip(&self.fields).map(with_guess).collect()
            }
        }
    }

    /// ∇φ·cX, taken along the real direction X.
    pub(super) fn along_mark(&self, phi: &Expr) -> Expr {
        let Equation { dim, c, .. } = self.equation();
        let along = |k: usize| (Variable::Coordinate(k), self.jets.stretch() * mark(k) * *c);
        let tangents: Vec<_> = (0..*dim).map(along).collect();
        differentiate(std::slice::from_ref(phi), &tangents).remove(0)
    }

    /// W for a field, and a guess of that field at the children.
    fn free_wave(&self, field: Variable) -> (Expr, Expr) {
        let Equation { dim, c, phi, psi, .. } = &self.equations[unknown_of(field)];
        let along = |expr: &Expr, axis: usize| expr.along(Variable::Coordinate(axis), &(*c).into());
        let [phi, psi] = match field {
            Variable::Slope(unknown, axis) if *dim == 1 => {
                // u_t ± c·u_x travel unchanged, so ψ needs no derivative.
                let slope =
                    self.equations.initial(Variable::Slope(unknown, Some(0)), &SPAN.into()) * *c;
                let (right, left) =
                    (self.at_end(&(psi + &slope), 1.0), self.at_end(&(psi - slope), -1.0));
                let wave =
                    if axis.is_some() { (right - left) * (0.5 / c) } else { (right + left) * 0.5 };
                return (wave.clone(), wave);
            }
            Variable::Slope(_, Some(axis)) => [phi, psi].map(|data| along(data, axis) / *c),
            Variable::Slope(_, None) => {
                [psi.clone(), (0..*dim).map(|axis| along(&along(phi, axis), axis)).sum()]
            }
            _ => [phi.clone(), psi.clone()],
        };
        let [phi, slope, psi] = self.means(&phi, &psi);
        let drift = psi * (self.jets.stretch() * Variable::Time);
        // Children have a third of the time left on average.
        (&phi + slope + &drift, phi + drift * (1.0 / 3.0))
    }

    /// A leaf averages over the marks ±X; classic trees take X alone.
    pub(super) fn mark_signs(&self) -> &'static [f64] {
        if self.estimator == Estimator::Classic { &[1.0] } else { &[1.0, -1.0] }
    }

    /// The mean of φ, ∇φ·cX and ψ over a leaf's marks. In d = 1, φ is taken at the two ends of the
    /// interval, and needs no gradient.
    fn means(&self, phi: &Expr, psi: &Expr) -> [Expr; 3] {
        let signs = self.mark_signs();
        let is_line = self.equation().dim == 1;
        let parts = if is_line {
            [0.0.into(), 0.0.into(), psi.clone()]
        } else {
            [phi.clone(), self.along_mark(phi), psi.clone()]
        };
        let mut sums = [(); 3].map(|()| Expr::constant(0.0));
        for &sign in signs {
            let at = self.at_site(&parts, |k| Expr::from(mark(k)) * sign);
            sums = [&sums[0] + &at[0], &sums[1] + &at[1] * sign, &sums[2] + &at[2]];
        }
        let mut means = sums.map(|sum| sum * (1.0 / signs.len() as f64));
        if is_line {
            means[0] = (self.at_end(phi, 1.0) + self.at_end(phi, -1.0)) * 0.5;
        }
        means
    }

    /// At one end of a node's interval, in d = 1.
    fn at_end(&self, expr: &Expr, sign: f64) -> Expr {
        let placed = self.at_site(std::slice::from_ref(expr), |k| mark(k).into());
        placed[0].with(mark(0), Expr::from(Variable::Time) * sign)
    }
}
