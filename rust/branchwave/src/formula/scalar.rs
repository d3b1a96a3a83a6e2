//! Operations on one number.

use super::Op;
use super::Signature;
use super::tape::Code;
use crate::Complex;

/// The value of `op` on constant arguments; `None` for a variable or a call.
///
/// It is the tape's own constant folding, so the two cannot disagree.
pub fn fold(op: &Op, args: &[Complex]) -> Option<Complex> {
    if matches!(op, Op::Variable(_) | Op::Call(_)) {
        return None;
    }
    let no_variables = Signature::default();
    let mut code = Code::new(&no_variables);
    let args: Vec<_> = args.iter().map(|&arg| code.complex_constant(arg)).collect();
    let result = code.lower(op, &args);
    Some(Complex::new(code.as_constant(result.re)?, code.as_constant(result.im)?))
}
