//! Builds straight-line code on real numbers, folding constants and sharing repeated work.

use std::collections::HashMap;
use std::ops::{Neg, Range};
use std::sync::Arc;

use super::bounds::Bounds;
use super::kernel::Kernel;
use super::rows::MAX_ARITY;
use super::signature::{Kind, Signature};
use crate::formula::special::RowFunction;
use crate::formula::{External, Variable};
use crate::simd::Simd;

/// Numbers the quantities of a [`Code`]. Each is assigned once.
pub type Id = usize;

/// A quantity or its negative. Signs travel with the reference, so negation costs nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value {
    pub id: Id,
    pub negated: bool,
}

impl Value {
    /// Known to be zero. Terms with this factor are dropped, which makes real problems run real.
    pub const ZERO: Value = Value::of(0);
    pub const ONE: Value = Value::of(1);

    const fn of(id: Id) -> Value {
        Value { id, negated: false }
    }

    pub fn is_zero(self) -> bool {
        self == Value::ZERO
    }

    pub fn unsigned(self) -> Value {
        Value::of(self.id)
    }

    pub fn negated_if(self, condition: bool) -> Value {
        if condition { -self } else { self }
    }
}

impl Neg for Value {
    type Output = Value;
    fn neg(self) -> Value {
        Value { id: self.id, negated: !self.negated && !self.is_zero() }
    }
}

/// One of the two parts of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct InputPart {
    pub variable: usize,
    pub imaginary: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Origin {
    Constant(f64),
    Input(InputPart),
    /// A result of the instruction with this index.
    Instruction(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Quantity {
    pub origin: Origin,
    /// The same on every row, and so computed once a batch.
    pub uniform: bool,
    bounds: Bounds,
}

#[derive(Clone, Debug)]
pub enum Action {
    Kernel(Kernel),
    /// Its arguments and results are pairs of real and imaginary parts.
    Call(Arc<dyn External>),
}

#[derive(Debug)]
pub struct Instruction {
    pub action: Action,
    pub args: Vec<Id>,
    pub results: Range<Id>,
}

/// What makes two quantities the same.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Constant(u64),
    Input(InputPart),
    Kernel(Kernel, [Id; MAX_ARITY]),
    Call(*const (), Vec<Id>),
}

pub struct Code<'a> {
    signature: &'a Signature,
    pub quantities: Vec<Quantity>,
    pub instructions: Vec<Instruction>,
    known: HashMap<Key, Id>,
    pub(super) row_functions: Vec<Arc<RowFunction>>,
}

impl Code<'_> {
    pub fn new(signature: &Signature) -> Code<'_> {
        let mut code = Code {
            signature,
            quantities: Vec::new(),
            instructions: Vec::new(),
            known: HashMap::new(),
            row_functions: Vec::new(),
        };
        let first = [code.constant(0.0), code.constant(1.0)];
        debug_assert_eq!(first, [Value::ZERO, Value::ONE]);
        code
    }

    pub fn constant(&mut self, number: f64) -> Value {
        let size = number.abs();
        let bounds = if size.is_finite() { Bounds::new(size, size) } else { Bounds::ANY };
        let quantity = Quantity { origin: Origin::Constant(size), uniform: true, bounds };
        self.leaf(Key::Constant(size.to_bits()), quantity).negated_if(number < 0.0)
    }

    pub fn input(&mut self, variable: Variable, imaginary: bool) -> Value {
        let (variable, kind) = self.signature.find(variable);
        if imaginary && matches!(kind, Kind::Real | Kind::RealScalar) {
            return Value::ZERO;
        }
        let part = InputPart { variable, imaginary };
        let uniform = matches!(kind, Kind::RealScalar | Kind::ComplexScalar);
        let quantity = Quantity { origin: Origin::Input(part), uniform, bounds: Bounds::ANY };
        self.leaf(Key::Input(part), quantity)
    }

    fn leaf(&mut self, key: Key, quantity: Quantity) -> Value {
        Value::of(*self.known.entry(key).or_insert_with(|| {
            self.quantities.push(quantity);
            self.quantities.len() - 1
        }))
    }

    pub fn as_constant(&self, value: Value) -> Option<f64> {
        let Origin::Constant(size) = self.quantities[value.id].origin else { return None };
        Some(if value.negated { -size } else { size })
    }

    pub fn bounds(&self, value: Value) -> Bounds {
        let bounds = self.quantities[value.id].bounds;
        if value.negated { -bounds } else { bounds }
    }

    /// The `M` results of a kernel.
    pub fn apply<const N: usize, const M: usize>(
        &mut self,
        kernel: Kernel,
        args: [Value; N],
    ) -> [Value; M] {
        if let Some(numbers) = self.as_constants(&args) {
            let results = kernel.on_numbers(Simd::Scalar, numbers);
            return std::array::from_fn(|k| self.constant(results[k]));
        }
        let ids = args.map(|arg| self.stored(arg));
        let key = Key::Kernel(kernel, std::array::from_fn(|k| if k < N { ids[k] } else { 0 }));
        let uniform = ids.iter().all(|&id| self.quantities[id].uniform);
        let mut bounds = args.map(|arg| self.bounds(arg));
        if kernel == Kernel::Mul && ids.first() == ids.last() {
            bounds = bounds.map(Bounds::abs);
        }
        let bounds = std::array::from_fn(|result| Bounds::of(kernel, result, &bounds));
        self.emit(key, Action::Kernel(kernel), &ids, uniform, bounds)
    }

    /// The only result of a kernel.
    pub fn compute<const N: usize>(&mut self, kernel: Kernel, args: [Value; N]) -> Value {
        let [result] = self.apply(kernel, args);
        result
    }

    pub fn call(&mut self, function: &Arc<dyn External>, parts: &[Value]) -> [Value; 2] {
        // Adding to +0 turns −0 into +0, so the function sees the same side of a cut as we do.
        let mut stored = |part: &Value| {
            let kernel = if part.negated { Kernel::Sub } else { Kernel::Add };
            let sum = self.compute(kernel, [Value::ZERO, part.unsigned()]);
            self.stored(sum)
        };
        let ids: Vec<Id> = parts.iter().map(&mut stored).collect();
        let key = Key::Call(Arc::as_ptr(function).cast(), ids.clone());
        self.emit(key, Action::Call(function.clone()), &ids, false, [Bounds::ANY; 2])
    }

    fn emit<const M: usize>(
        &mut self,
        key: Key,
        action: Action,
        args: &[Id],
        uniform: bool,
        bounds: [Bounds; M],
    ) -> [Value; M] {
        let first = *self.known.entry(key).or_insert_with(|| {
            let first = self.quantities.len();
            let origin = Origin::Instruction(self.instructions.len());
            self.quantities.extend(bounds.map(|bounds| Quantity { origin, uniform, bounds }));
            let results = first..first + M;
            self.instructions.push(Instruction { action, args: args.to_vec(), results });
            first
        });
        std::array::from_fn(|k| Value::of(first + k))
    }

    fn as_constants(&self, values: &[Value]) -> Option<[f64; MAX_ARITY]> {
        let mut numbers = [0.0; MAX_ARITY];
        for (number, &value) in numbers.iter_mut().zip(values) {
            *number = self.as_constant(value)?;
        }
        Some(numbers)
    }

    /// A quantity that holds `value`, sign included.
    fn stored(&mut self, value: Value) -> Id {
        if !value.negated {
            return value.id;
        }
        let key = Key::Kernel(Kernel::Sub, [Value::ZERO.id, value.id, 0, 0]);
        let (uniform, bounds) = (self.quantities[value.id].uniform, self.bounds(value));
        let args = [Value::ZERO.id, value.id];
        self.emit(key, Action::Kernel(Kernel::Sub), &args, uniform, [bounds])[0].id
    }
}
