//! Shows how much of a value is rounding error.

use super::Function::{Floor, Heaviside, Sign};
use super::{Expr, Op, fold_graph};

/// `roots` with each operation off by some tens of ulp. The difference that this makes shows where
/// cancellation, as in (1 − cos z)/z², leaves only noise.
pub fn jittered(roots: &[Expr]) -> Vec<Expr> {
    /// Steps of the golden ratio never repeat, so that no two errors cancel.
    const GOLDEN: f64 = 1.618_033_988_7;
    let mut count = 0.0;
    fold_graph(roots, |node, args: &[&Expr]| match node.op() {
        Op::Constant(_) | Op::Variable(_) | Op::Less | Op::LessEqual | Op::Equal => node.clone(),
        Op::Function(Heaviside | Sign | Floor) | Op::Fold(_) => node.clone(),
        Op::Select => node.args()[0].select(args[1], args[2]),
        op => {
            count += 1.0;
            let scatter = (0.5 + count / GOLDEN).fract();
            let ulps = if matches!(op, Op::Call(_)) { 1000.0 } else { 8.0 + 32.0 * scatter };
            Expr::new(op.clone(), args.iter().copied().cloned().collect())
                * (1.0 + ulps * f64::EPSILON)
        }
    })
}
