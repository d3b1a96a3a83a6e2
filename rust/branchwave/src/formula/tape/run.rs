//! Runs a program on a batch, a cache-sized chunk of rows at a time.

use std::array::from_fn;
use std::cell::Cell;
use std::iter::zip;
use std::mem::take;

use super::code::Part;
use super::kernel::{MAX_ARITY, Rows};
use super::schedule::{Place, Program, Step, Store, Uniform};
use super::{Evaluator, Input, Output};
use crate::Result;
use crate::formula::{Column, External};
use crate::simd::{Simd, vectorised};

/// Doubles in a cache line. Registers start on one, so that no vector load straddles two.
const LINE: usize = 8;
const MAX_CHUNK_ROWS: usize = 8192;

/// Stands in for the columns that a kernel does not read.
static UNUSED: [f64; MAX_CHUNK_ROWS] = [0.0; MAX_CHUNK_ROWS];

/// How many rows to take at a time.
pub fn chunk_rows(program: &Program) -> usize {
    const LEVEL_1_CACHE: usize = (24 << 10) / size_of::<f64>();
    const MEMORY_LIMIT: usize = (8 << 20) / size_of::<f64>();
    let registers = program.registers.max(1);
    // A call may cost microseconds however few its rows. Any step costs about as much as 50 rows.
    let calls = program.steps.iter().any(|step| matches!(step, Step::Call { .. }));
    let wanted = if calls { MAX_CHUNK_ROWS } else { (LEVEL_1_CACHE / registers).clamp(128, 512) };
    wanted.min(MEMORY_LIMIT / registers).max(1).next_multiple_of(4 * LINE)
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

    let stride = chunk_rows.min(rows.next_multiple_of(LINE));
    memory.resize(memory.len().max(program.registers * stride + LINE), 0.0);
    let misalignment = memory.as_ptr().addr() / size_of::<f64>() % LINE;
    let aligned = &mut memory[LINE - misalignment..];
    let registers = aligned.chunks_exact_mut(stride).take(program.registers).collect();
    let mut chunk = Chunk { uniforms, inputs, registers, start: 0, len: 0 };

    for start in (0..rows).step_by(stride) {
        cancel.check()?;
        (chunk.start, chunk.len) = (start, stride.min(rows - start));
        vectorised!(simd, chunk.run(program, *simd, outputs))?;
    }
    Ok(())
}

fn compute_uniforms(program: &Program, simd: Simd, inputs: &[Input], uniforms: &mut Vec<f64>) {
    uniforms.clear();
    for uniform in &program.uniforms {
        match *uniform {
            Uniform::Constant(number) => uniforms.push(number),
            Uniform::Input(Part { variable, imaginary }) => {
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
    uniforms: &'a [f64],
    inputs: &'a [Input<'a>],
    /// A step takes out the registers it writes, and so can borrow the others.
    registers: Vec<&'a mut [f64]>,
    start: usize,
    len: usize,
}

impl Chunk<'_> {
    #[inline(always)]
    fn run(&mut self, program: &Program, simd: Simd, outputs: &mut [Output]) -> Result<()> {
        for step in &program.steps {
            match step {
                Step::Kernel { kernel, args, results } => {
                    kernel.apply(Operands { chunk: self, args, results });
                }
                Step::Call { function, args, results } => {
                    self.call(function.as_ref(), simd, args, *results)?;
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
            Place::Input(Part { variable, imaginary }) => {
                let column = match (self.inputs[variable], imaginary) {
                    (Input::Real(re) | Input::Complex(Column { re, .. }), false) => re,
                    (Input::Complex(Column { im, .. }), true) => im,
                    _ => mismatch(variable),
                };
                &column[self.start..][..self.len]
            }
        }
    }

    #[inline(always)]
    fn store(&self, Store { place, negated }: Store, column: &mut [f64]) {
        let (from, to) = (self.read(place), &mut column[self.start..][..self.len]);
        // Adding +0 turns −0 into +0.
        let sign = if negated { -1.0 } else { 1.0 };
        if let Place::Uniform(_) = place {
            to.fill(sign * from[0] + 0.0);
        } else {
            to.iter_mut().zip(from).for_each(|(to, from)| *to = sign * from + 0.0);
        }
    }

    fn call(
        &mut self,
        function: &dyn External,
        simd: Simd,
        args: &[Place],
        results: [usize; 2],
    ) -> Result<()> {
        let [re, im] = results.map(|register| take(&mut self.registers[register]));
        let column = |parts: &[Place]| Column { re: self.read(parts[0]), im: self.read(parts[1]) };
        let columns: Vec<Column> = args.chunks_exact(2).map(column).collect();
        let out = Output { re: &mut re[..self.len], im: &mut im[..self.len] };
        function.evaluate(simd, &columns, out)?;
        (self.registers[results[0]], self.registers[results[1]]) = (re, im);
        Ok(())
    }
}

/// What one step reads and writes.
struct Operands<'s, 'a> {
    chunk: &'s mut Chunk<'a>,
    args: &'s [Place; MAX_ARITY],
    results: &'s [usize; MAX_ARITY],
}

/// Indexing would be simpler, but its checks leave the last rows of each loop unvectorised.
#[inline(always)]
fn rows_of<T>([a, b, c, d]: [&[T]; MAX_ARITY]) -> impl Iterator<Item = [&T; MAX_ARITY]> {
    zip(zip(a, b), zip(c, d)).map(|((a, b), (c, d))| [a, b, c, d])
}

impl Rows for Operands<'_, '_> {
    #[inline(always)]
    fn is_uniform(&self, position: usize) -> bool {
        matches!(self.args[position], Place::Uniform(_))
    }

    /// The loop of every kernel.
    #[inline(always)]
    fn map<const UNIFORM: usize, const N: usize, const M: usize>(
        self,
        covers: impl Fn([f64; N]) -> bool,
        fast: impl Fn([f64; N]) -> [f64; M],
        slow: impl Fn([f64; N]) -> [f64; M],
    ) {
        let Operands { chunk, args, results } = self;
        let len = chunk.len;
        let is_uniform = |k: usize| UNIFORM >> k & 1 == 1;
        let mut registers: [&mut [f64]; M] = from_fn(|k| take(&mut chunk.registers[results[k]]));

        let (mut columns, mut numbers) = ([&UNUSED[..len]; MAX_ARITY], [0.0; N]);
        for k in 0..N {
            match chunk.read(args[k]) {
                number if is_uniform(k) => numbers[k] = number[0],
                column => columns[k] = column,
            }
        }
        let cells = registers.each_mut().map(|out| Cell::from_mut(*out).as_slice_of_cells());
        let outs = [cells[0], cells[1 % M], cells[2 % M], cells[3 % M]];
        let gather =
            |row: [&f64; MAX_ARITY]| from_fn(|k| if is_uniform(k) { numbers[k] } else { *row[k] });
        let scatter = |out: [&Cell<f64>; MAX_ARITY], values: [f64; M]| {
            (0..M).for_each(|k| out[k].set(values[k]))
        };

        let mut all_covered = true;
        for (row, out) in zip(rows_of(columns), rows_of(outs)) {
            all_covered &= covers(gather(row));
            scatter(out, fast(gather(row)));
        }
        if !all_covered {
            for (row, out) in zip(rows_of(columns), rows_of(outs)) {
                if !covers(gather(row)) {
                    scatter(out, slow(gather(row)));
                }
            }
        }
        for (&result, register) in results.iter().zip(registers) {
            chunk.registers[result] = register;
        }
    }
}
