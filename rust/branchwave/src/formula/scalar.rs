//! Operations on one number.

use super::Op;
use crate::Complex;

/// The value of `op` on constant arguments; `None` for a variable or a call.
pub fn fold(op: &Op, args: &[Complex]) -> Option<Complex> {
    Some(match (op, args) {
        (Op::Add, [a, b]) => a + b,
        (Op::Sub, [a, b]) => a - b,
        (Op::Mul, [a, b]) => a * b,
        (Op::Div, [a, b]) => a / b,
        (Op::Neg, [a]) => Complex::ZERO - a,
        _ => return None,
    })
}
