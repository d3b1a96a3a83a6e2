//! The waves that boundary data send into an interval, with all their reflections.
//!
//! Data g on a wall give the wave e^(−γd/2)·g(t − d) after a path that takes the time d; for Neumann
//! data, c·∫g takes the place of g. This needs no derivative of the data, which may be rough. The sum
//! ℓ meets the data, and has ℓ_tt + γ·ℓ_t − c²ℓ_xx = −γ²ℓ/4.

use super::antiderivative::antiderivative;
use crate::Result;
use crate::domain::{Condition, Side};
use crate::equation::Equation;
use crate::formula::{Evaluator, Expr, Function, Op, Variable};

/// Up to the time `until`. Dirichlet data should start from 0: at a jump that sits exactly on a
/// characteristic, rounding would pick the side.
pub fn echoes(
    equation: &Equation,
    side: &Side,
    until: f64,
    evaluator: &mut Evaluator,
) -> Result<Expr> {
    let (c, half) = (equation.c.re, 0.5 * equation.damping);
    let decay = |time: &Expr| (time * -half).apply(Function::Exp);
    let reflection = |end: usize| match side.conditions()[end] {
        Some(Condition::Dirichlet) => -1.0,
        _ => 1.0,
    };
    let (now, crossing) = (Expr::from(Variable::Time), side.length() / c);
    let mut sum = Expr::constant(0.0);
    for face in side.faces(0).filter(|face| !face.data.is_zero()) {
        let signal = match face.condition {
            Condition::Dirichlet => face.data.clone(),
            Condition::Neumann => {
                antiderivative(&(&face.data / decay(&now)), until, evaluator)? * decay(&now) * c
            }
        };
        let (direct, mut sign) = (face.depth() / c, 1.0);
        for bounces in 0..=(until / crossing) as usize {
            let delay = match bounces {
                0 => direct.clone(),
                _ if bounces % 2 == 0 => &direct + bounces as f64 * crossing,
                _ => -&direct + (bounces + 1) as f64 * crossing,
            };
            let sent = &now - &delay;
            let has_arrived = Expr::new(Op::Less, vec![0.0.into(), sent.clone()]);
            let wave = signal.with(Variable::Time, has_arrived.select(sent, 0.0)) * decay(&delay);
            sum = sum + has_arrived.select(wave * sign, 0.0);
            sign *= reflection((face.end + bounces + 1) % 2);
        }
    }
    Ok(sum)
}
