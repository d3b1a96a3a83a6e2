//! Checks each operation against num-complex, and whole tapes against folding node by node.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::schedule::Operation;
use super::*;
use crate::Error;
use crate::formula::scalar::fold;
use crate::formula::{External, Function, Op, Variable, post_order};

const KINDS: [Kind; 4] = [Kind::Real, Kind::Complex, Kind::RealScalar, Kind::ComplexScalar];

/// An operation, its number of arguments, and an independent definition.
type Definition = (Op, usize, fn(&[Complex]) -> Complex);

fn definitions() -> Vec<Definition> {
    use Function::*;
    fn truth(condition: bool) -> Complex {
        f64::from(condition).into()
    }
    vec![
        (Op::Add, 2, |z| z[0] + z[1]),
        (Op::Sub, 2, |z| z[0] - z[1]),
        (Op::Mul, 2, |z| z[0] * z[1]),
        (Op::Div, 2, |z| z[0] / z[1]),
        (Op::Neg, 1, |z| -z[0]),
        (Op::Powi(2), 1, |z| z[0].powi(2)),
        (Op::Powi(-3), 1, |z| z[0].powi(-3)),
        (Op::Powi(11), 1, |z| z[0].powi(11)),
        (Op::Pow, 2, |z| z[0].powc(z[1])),
        (Op::Min, 2, |z| if z[1].re < z[0].re { z[1] } else { z[0] }),
        (Op::Max, 2, |z| if z[1].re > z[0].re { z[1] } else { z[0] }),
        (Op::Less, 2, |z| truth(z[0].re < z[1].re)),
        (Op::LessEqual, 2, |z| truth(z[0].re <= z[1].re)),
        (Op::Equal, 2, |z| truth(z[0] == z[1])),
        (Op::Select, 3, |z| if z[0] == Complex::ZERO { z[2] } else { z[1] }),
        (Op::Function(Sin), 1, |z| z[0].sin()),
        (Op::Function(Cos), 1, |z| z[0].cos()),
        (Op::Function(Tan), 1, |z| z[0].tan()),
        (Op::Function(Cot), 1, |z| z[0].tan().inv()),
        (Op::Function(Sec), 1, |z| z[0].cos().inv()),
        (Op::Function(Csc), 1, |z| z[0].sin().inv()),
        (Op::Function(Sinh), 1, |z| z[0].sinh()),
        (Op::Function(Cosh), 1, |z| z[0].cosh()),
        (Op::Function(Tanh), 1, |z| z[0].tanh()),
        (Op::Function(Coth), 1, |z| z[0].tanh().inv()),
        (Op::Function(Sech), 1, |z| z[0].cosh().inv()),
        (Op::Function(Csch), 1, |z| z[0].sinh().inv()),
        (Op::Function(Asin), 1, |z| off_the_axes(z[0]).asin()),
        (Op::Function(Acos), 1, |z| off_the_axes(z[0]).acos()),
        (Op::Function(Atan), 1, |z| off_the_axes(z[0]).atan()),
        (Op::Function(Asinh), 1, |z| off_the_axes(z[0]).asinh()),
        (Op::Function(Acosh), 1, |z| off_the_axes(z[0]).acosh()),
        (Op::Function(Atanh), 1, |z| off_the_axes(z[0]).atanh()),
        (Op::Function(Exp), 1, |z| z[0].exp()),
        (Op::Function(Log), 1, |z| z[0].ln()),
        (Op::Function(Sqrt), 1, |z| z[0].sqrt()),
        (Op::Function(Abs), 1, |z| z[0].norm().into()),
        (Op::Function(Re), 1, |z| z[0].re.into()),
        (Op::Function(Im), 1, |z| z[0].im.into()),
        (Op::Function(Conj), 1, |z| z[0].conj()),
        (Op::Function(Sign), 1, |z| z[0] / z[0].norm()),
        (Op::Function(Heaviside), 1, |z| 0.5 * (truth(z[0].re > 0.0) + truth(z[0].re >= 0.0))),
    ]
}

/// On a cut, the principal value is the limit from above or from the right.
fn off_the_axes(z: Complex) -> Complex {
    z + Complex::new(1e-14, 1e-14)
}

struct RandomGraphs(Xoshiro256PlusPlus);

impl RandomGraphs {
    fn new(seed: u64) -> RandomGraphs {
        RandomGraphs(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.0.next_u32() as usize % items.len()].clone()
    }

    fn real(&mut self) -> f64 {
        6.0 * (self.0.next_u64() as f64 / u64::MAX as f64 - 0.5)
    }

    /// Real, imaginary or neither.
    fn complex(&mut self) -> Complex {
        let (re, im) = (self.real(), self.real());
        self.pick(&[Complex::new(re, im), Complex::new(re, 0.0), Complex::new(0.0, im)])
    }

    fn rows(&mut self, kinds: &[Kind], count: usize) -> Vec<Vec<Complex>> {
        let scalars: Vec<_> = kinds.iter().map(|_| (self.real(), self.complex())).collect();
        let mut entry = |k: usize| match kinds[k] {
            Kind::Real => self.real().into(),
            Kind::Complex => self.complex(),
            Kind::RealScalar => scalars[k].0.into(),
            Kind::ComplexScalar => scalars[k].1,
        };
        (0..count).map(|_| (0..kinds.len()).map(&mut entry).collect()).collect()
    }

    /// The last few of `size` random operations on three variables and some constants.
    fn graph(&mut self, size: usize) -> Vec<Expr> {
        let all = definitions();
        let mut nodes = variables(3);
        nodes.extend([self.complex(), Complex::I].map(Expr::constant));
        for _ in 0..size {
            let pool = self.pick(&[&all[..], &all[..5]]);
            let (op, arity, _) = self.pick(pool);
            nodes.push(Expr::new(op, (0..arity).map(|_| self.pick(&nodes)).collect()));
        }
        nodes.split_off(nodes.len() - 4)
    }
}

fn variables(count: usize) -> Vec<Expr> {
    (0..count).map(|k| Expr::variable(Variable::Coordinate(k))).collect()
}

/// `kinds[k]` describes coordinate k.
fn compile(outputs: &[Expr], kinds: &[Kind]) -> Tape {
    let add = |signature: Signature, (variable, &kind)| signature.with([variable], kind);
    let inputs = Variable::coordinates(kinds.len()).zip(kinds);
    Tape::compile(outputs, &inputs.fold(Signature::default(), add))
}

fn evaluate_on(simd: Simd, tape: &Tape, rows: &[Vec<Complex>]) -> Vec<Vec<Complex>> {
    let mut evaluator = Evaluator::new(simd, Cancel::default());
    tape.evaluate_rows(&mut evaluator, rows.len(), |k| rows[k].clone()).unwrap()
}

fn evaluate(tape: &Tape, rows: &[Vec<Complex>]) -> Vec<Vec<Complex>> {
    evaluate_on(Simd::available()[0], tape, rows)
}

fn close(a: Complex, b: Complex, tolerance: f64) -> bool {
    (a - b).norm() <= tolerance * (1.0 + b.norm())
}

#[test]
fn every_operation_meets_its_definition_on_every_mix_of_kinds() {
    let mut random = RandomGraphs::new(1);
    for (op, arity, definition) in definitions() {
        let expr = [Expr::new(op.clone(), variables(arity))];
        for mix in 0..1 << (2 * arity) {
            let kinds: Vec<_> = (0..arity).map(|k| KINDS[mix >> (2 * k) & 3]).collect();
            let rows = random.rows(&kinds, 70);
            let values = evaluate(&compile(&expr, &kinds), &rows).remove(0);
            for (row, value) in rows.iter().zip(values) {
                let (expected, folded) = (definition(row), fold(&op, row).unwrap());
                assert!(close(value, expected, 1e-10), "{op:?} {kinds:?} {row:?}: {value}");
                assert!(close(folded, value, 1e-14), "{op:?} {kinds:?} {row:?}: {folded}");
            }
        }
    }
}

/// Folds node by node. With `noise`, each part of each result is disturbed by about that much.
fn folded(root: &Expr, row: &[Complex], noise: f64, random: &mut RandomGraphs) -> Complex {
    let mut values: HashMap<usize, Complex> = HashMap::new();
    for node in post_order(std::slice::from_ref(root)) {
        let args: Vec<_> = node.args().iter().map(|arg| values[&arg.id()]).collect();
        let value = match node.op() {
            Op::Variable(Variable::Coordinate(k)) => row[*k],
            op => fold(op, &args).unwrap(),
        };
        if !value.is_finite() {
            return f64::NAN.into();
        }
        let error = Complex::new(random.real(), random.real()) * noise * value.norm();
        values.insert(node.id(), value + error);
    }
    values[&root.id()]
}

#[test]
fn tapes_of_random_graphs_agree_with_folding() {
    let mut random = RandomGraphs::new(2);
    let (mut compared, mut total) = (0, 0);
    for _ in 0..1500 {
        let (roots, kinds) = (random.graph(14), [(); 3].map(|()| random.pick(&KINDS)));
        let (tape, rows) = (compile(&roots, &kinds), random.rows(&kinds, 3));
        for (root, values) in roots.iter().zip(evaluate(&tape, &rows)) {
            for (row, value) in rows.iter().zip(values) {
                let expected = folded(root, row, 0.0, &mut random);
                // The two round differently, which is all that counts at a jump or a pole.
                let mut disturbed = (0..24).map(|_| folded(root, row, 1e-15, &mut random));
                total += 1;
                if close(value, expected, 1e-9) {
                    compared += 1;
                } else {
                    assert!(disturbed.any(|other| !close(other, expected, 1e-10)), "{value}");
                }
            }
        }
    }
    assert!(compared > total * 9 / 10, "only {compared} of {total} agree");
}

#[test]
fn bits_depend_on_neither_the_simd_path_nor_the_other_rows() {
    let bits = |z: &Complex| [z.re, z.im].map(|x| (!x.is_nan()).then_some(x.to_bits()));
    let extremes = [0.0, -0.0, 1.0, 1e-310, 1e-200, 705.0, -800.0, 1e22, 1e300, f64::INFINITY];
    let mut random = RandomGraphs::new(3);
    let singles = definitions().into_iter().map(|(op, n, _)| vec![Expr::new(op, variables(n))]);
    let graphs: Vec<_> = singles.chain((0..40).map(|_| random.graph(30))).collect();
    for roots in graphs {
        for kinds in [[Kind::Real; 3], [Kind::Complex; 3]] {
            let (tape, mut rows) = (compile(&roots, &kinds), random.rows(&kinds, 701));
            for row in rows.iter_mut().step_by(5) {
                row.fill_with(|| Complex::new(random.pick(&extremes), random.pick(&extremes)));
            }
            let alone: Vec<_> = rows.chunks(1).map(|row| evaluate(&tape, row)).collect();
            for simd in Simd::available() {
                for (output, values) in evaluate_on(simd, &tape, &rows).iter().enumerate() {
                    let expected = alone.iter().map(|row| bits(&row[output][0]));
                    assert!(values.iter().map(bits).eq(expected), "{roots:?} on {}", simd.name());
                }
            }
        }
    }
}

#[test]
fn knows_which_outputs_are_real() {
    use Function::*;
    let x = Expr::variable(Variable::Coordinate(0));
    let ix = &x * Complex::I;
    let cases = [
        (ix.apply(Cos) + ix.apply(Tanh) * Complex::I, true),
        ((x.powi(2) + 1.0).apply(Sqrt), true),
        ((x.apply(Sin) + 2.0).apply(Log), true),
        (x.apply(Tanh).apply(Asin) + x.apply(Cos).apply(Acos), true),
        (x.apply(Exp).apply(Atan) + x.apply(Asinh) + x.apply(Cosh).apply(Acosh), true),
        (Expr::new(Op::Pow, vec![x.apply(Abs), x.clone()]), true),
        ((x.powi(2) - 1.0).apply(Sqrt), false),
        (x.apply(Log), false),
        (x.apply(Asin), false),
        (ix.apply(Exp), false),
    ];
    for (k, (expr, real)) in cases.into_iter().enumerate() {
        assert_eq!(compile(&[expr], &[Kind::Real]).is_real(0), real, "case {k}");
    }
}

#[test]
fn shares_and_hoists_the_work_of_one_argument() {
    let kinds = [Kind::Real, Kind::RealScalar];
    let argument = || {
        Expr::variable(Variable::Coordinate(0))
            + Expr::variable(Variable::Coordinate(1)) * Complex::I
    };
    let both = argument().apply(Function::Tanh) + argument().apply(Function::Sech);
    let tape = compile(&[both], &kinds);
    let is_dear =
        |step: &&Operation| matches!(step.action, Action::Kernel(kernel) if kernel.cost() > 10.0);
    assert_eq!(tape.program.steps.iter().filter(is_dear).count(), 1);
}

/// a·b, counting its calls. It fails on a negative zero.
#[derive(Debug, Default)]
struct Product(AtomicUsize);

impl External for Product {
    fn evaluate(&self, _: Simd, args: &[Column], out: Output) -> Result<()> {
        self.0.fetch_add(1, Ordering::Relaxed);
        for k in 0..out.re.len() {
            let [a, b] = [0, 1].map(|arg| Complex::new(args[arg].re[k], args[arg].im[k]));
            assert!(a.im != 0.0 || a.im.is_sign_positive());
            (out.re[k], out.im[k]) = ((a * b).re, (a * b).im);
        }
        Ok(())
    }

    fn derivative(self: Arc<Self>, args: &[Expr], tangents: &[Expr]) -> Expr {
        &args[0] * &tangents[1] + &args[1] * &tangents[0]
    }

    fn cost(&self) -> f64 {
        4.0
    }
}

#[test]
fn equal_calls_are_made_once_on_a_whole_batch() {
    let product = Arc::new(Product::default());
    let (x, kinds) = (variables(2), [Kind::Complex, Kind::RealScalar]);
    let call = || Expr::new(Op::Call(product.clone()), vec![-&x[0], x[1].clone()]);
    let rows = RandomGraphs::new(4).rows(&kinds, 3000);
    let values = evaluate(&compile(&[call() + call()], &kinds), &rows).remove(0);
    assert!(rows.iter().zip(values).all(|(row, value)| value == -2.0 * row[0] * row[1]));
    assert_eq!(product.0.load(Ordering::Relaxed), 1);
}

#[test]
fn deep_graphs_compile_and_can_be_cancelled() {
    let x = Expr::variable(Variable::Coordinate(0));
    let terms = || (1..=50_000).map(|k| (&x + f64::from(k)).powi(2));
    let sums = [terms().sum(), terms().fold(Expr::constant(0.0), |sum, term| term + sum)];
    let tape = compile(&sums, &[Kind::Real]);
    let squares: f64 = (1..=50_000).map(|k| f64::from(k).powi(2)).sum();
    assert_eq!(evaluate(&tape, &[vec![Complex::ZERO]]), [[squares.into()]; 2]);

    let mut evaluator = Evaluator::new(Simd::Scalar, Cancel::default());
    evaluator.cancel.raise();
    let result = tape.evaluate_rows(&mut evaluator, 1000, |_| vec![Complex::ONE]);
    assert!(matches!(result, Err(Error::Cancelled)));
}
