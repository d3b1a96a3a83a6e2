//! Runs a program on a batch, a cache-sized chunk of rows at a time.

use std::cell::Cell;
use std::iter::zip;
use std::mem::take;

use super::code::{Action, InputPart};
use super::kernel::Kernel;
use super::rows::{MAX_ARITY, Rows};
use super::schedule::{Operation, Place, Program, Store, Uniform};
use super::{Evaluator, Input, Output};
use crate::Result;
use crate::cancel::Cancel;
use crate::formula::{Column, External};
use crate::simd::{Simd, vectorised};

/// Doubles in a cache line. Registers start on one, so that no vector load straddles two.
const LINE: usize = 8;
/// Rows that the widest unrolled loop takes at a time.
const UNROLLED: usize = 32;

/// The most rows to take at a time.
pub fn chunk_rows(program: &Program) -> usize {
    const MEMORY_LIMIT: usize = (8 << 20) / size_of::<f64>();
    // Starting a step costs as much as 100 rows, and a call may cost microseconds. Against that,
    // the registers in use should stay in the first-level cache.
    let costs = program.steps.iter().filter_map(|step| match &step.action {
        Action::Call(function) => Some(function.cost()),
        Action::Kernel(_) => None,
    });
    // A call cannot be cancelled, so it must end within a small part of a second.
    let wanted =
        costs.reduce(f64::max).map_or(640, |cost| ((5e8 / cost) as usize).clamp(UNROLLED, 8192));
    (MEMORY_LIMIT / program.registers.max(1)).clamp(UNROLLED, wanted)
}

pub fn run(
    program: &Program,
    chunk_rows: usize,
    evaluator: &mut Evaluator,
    inputs: &[Input],
    outputs: &mut [Output],
) -> Result<()> {
    let Evaluator { simd, cancel, uniforms, memory } = evaluator;
    let rows = outputs.first().map_or(0, |output| output.re.len());
    if rows == 0 {
        return Ok(());
    }
    compute_uniforms(program, *simd, inputs, uniforms);

    let stride = rows.div_ceil(rows.div_ceil(chunk_rows)).next_multiple_of(UNROLLED);
    memory.resize(memory.len().max(program.registers * stride + LINE), 0.0);
    let misalignment = memory.as_ptr().addr() / size_of::<f64>() % LINE;
    let aligned = &mut memory[LINE - misalignment..];
    let registers = aligned.chunks_exact_mut(stride).take(program.registers).collect();
    let mut chunk = Chunk { simd: *simd, uniforms, inputs, registers, start: 0, len: 0 };

    for start in (0..rows).step_by(stride) {
        (chunk.start, chunk.len) = (start, stride.min(rows - start));
        chunk.run(program, cancel, outputs)?;
    }
    Ok(())
}

fn compute_uniforms(program: &Program, simd: Simd, inputs: &[Input], uniforms: &mut Vec<f64>) {
    uniforms.clear();
    for uniform in &program.uniforms {
        match *uniform {
            Uniform::Constant(number) => uniforms.push(number),
            Uniform::Input(InputPart { variable, imaginary }) => {
                let Input::Scalar(number) = inputs[variable] else { mismatch(variable) };
                uniforms.push(if imaginary { number.im } else { number.re });
            }
            Uniform::Kernel { kernel, args, results } => {
                let row = kernel.on_numbers(simd, args.map(|arg| uniforms[arg]));
                uniforms.extend_from_slice(&row[..results]);
            }
        }
    }
}

#[cold]
fn mismatch(variable: usize) -> ! {
    panic!("input {variable} is not of the kind that the tape was compiled for")
}

/// The rows `start..start + len` of a batch.
struct Chunk<'a> {
    simd: Simd,
    uniforms: &'a [f64],
    inputs: &'a [Input<'a>],
    /// A step takes out the registers it writes, and so can borrow the others.
    registers: Vec<&'a mut [f64]>,
    start: usize,
    len: usize,
}

impl Chunk<'_> {
    fn run(&mut self, program: &Program, cancel: &Cancel, outputs: &mut [Output]) -> Result<()> {
        for Operation { action, args, results } in &program.steps {
            cancel.check()?;
            match action {
                Action::Kernel(kernel) => self.apply(*kernel, args, results),
                Action::Call(function) => {
                    self.call(function.as_ref(), args, [results[0], results[1]])?
                }
            }
        }
        for (output, &[re, im]) in outputs.iter_mut().zip(&program.stores) {
            self.store(re, output.re);
            self.store(im, output.im);
        }
        Ok(())
    }

    /// The chunk's values, or the single value of a uniform.
    #[inline(always)]
    fn read(&self, place: Place) -> &[f64] {
        match place {
            Place::Register(register) => &self.registers[register][..self.len],
            Place::Uniform(index) => std::slice::from_ref(&self.uniforms[index]),
            Place::Input(InputPart { variable, imaginary }) => {
                let column = match (self.inputs[variable], imaginary) {
                    (Input::Real(re) | Input::Complex(Column { re, .. }), false) => re,
                    (Input::Complex(Column { im, .. }), true) => im,
                    _ => mismatch(variable),
                };
                &column[self.start..][..self.len]
            }
        }
    }

    fn store(&self, Store { place, negated }: Store, column: &mut [f64]) {
        let (from, to) = (self.read(place), &mut column[self.start..][..self.len]);
        // Adding +0 turns −0 into +0.
        let sign = if negated { -1.0 } else { 1.0 };
        if let Place::Uniform(_) = place {
            to.fill(sign * from[0] + 0.0);
        } else {
            let signed = move |(to, from): (&mut f64, &f64)| *to = sign * from + 0.0;
            vectorised!(self.simd, zip(to, from).for_each(signed));
        }
    }

    fn apply(&mut self, kernel: Kernel, args: &[Place], results: &[usize]) {
        let mut taken: [&mut [f64]; MAX_ARITY] = Default::default();
        for (taken, &register) in zip(&mut taken, results) {
            *taken = take(&mut self.registers[register]);
        }
        let mut rows = Rows {
            simd: self.simd,
            len: self.len,
            uniform: 0,
            args: [&[]; MAX_ARITY],
            results: taken.each_mut().map(|register| Cell::from_mut(*register).as_slice_of_cells()),
        };
        for (k, &place) in args.iter().enumerate() {
            rows.args[k] = self.read(place);
            rows.uniform |= usize::from(matches!(place, Place::Uniform(_))) << k;
        }
        kernel.apply(&rows);
        for (taken, &register) in zip(&mut taken, results) {
            self.registers[register] = take(taken);
        }
    }

    fn call(&mut self, function: &dyn External, args: &[Place], results: [usize; 2]) -> Result<()> {
        let [re, im] = results.map(|register| take(&mut self.registers[register]));
        let column = |parts: &[Place]| Column { re: self.read(parts[0]), im: self.read(parts[1]) };
        let columns: Vec<Column> = args.chunks_exact(2).map(column).collect();
        let out = Output { re: &mut re[..self.len], im: &mut im[..self.len] };
        function.evaluate(self.simd, &columns, out)?;
        (self.registers[results[0]], self.registers[results[1]]) = (re, im);
        Ok(())
    }
}
