//! Turns code into a program: drops what is unused, fuses multiply-adds and assigns registers.

use super::code::{Action, Code, Id, InputPart, Instruction, Origin, Quantity, Value};
use super::kernel::Kernel;
use super::lower::ComplexValue;
use super::rows::MAX_ARITY;

/// Where a step finds an argument.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    /// One number for all rows: an index into [`Program::uniforms`].
    Uniform(usize),
    Input(InputPart),
    Register(usize),
}

/// How one number for all rows is found.
#[derive(Debug)]
pub enum Uniform {
    Constant(f64),
    Input(InputPart),
    /// Gives this many uniforms, from earlier ones.
    Kernel {
        kernel: Kernel,
        args: [usize; MAX_ARITY],
        results: usize,
    },
}

/// Work on a chunk of rows. Results go to registers that hold no argument.
#[derive(Debug)]
pub struct Operation {
    pub action: Action,
    pub args: Vec<Place>,
    pub results: Vec<usize>,
}

/// One part of an output.
#[derive(Clone, Copy, Debug)]
pub struct Store {
    pub place: Place,
    pub negated: bool,
}

#[derive(Debug, Default)]
pub struct Program {
    /// Computed once a batch, in order.
    pub uniforms: Vec<Uniform>,
    pub steps: Vec<Operation>,
    pub stores: Vec<[Store; 2]>,
    pub registers: usize,
}

pub fn schedule(code: Code, outputs: &[ComplexValue]) -> Program {
    let Code { quantities, mut instructions, .. } = code;
    let mut uses = count_uses(quantities.len(), &instructions, outputs);
    for index in 0..instructions.len() {
        fuse(index, &mut instructions, &quantities, &mut uses);
    }
    instructions.retain(|instruction| is_needed(instruction, &uses));

    let places = vec![None; quantities.len()];
    let mut scheduler = Scheduler { quantities, uses, places, ..Scheduler::default() };
    for instruction in instructions {
        if scheduler.quantities[instruction.results.start].uniform {
            scheduler.hoist(instruction);
        } else {
            scheduler.push(instruction);
        }
    }
    let mut store = |part: Value| Store { place: scheduler.place(part.id), negated: part.negated };
    let stores = outputs.iter().map(|output| [store(output.re), store(output.im)]).collect();
    Program { stores, ..scheduler.program }
}

/// How often each quantity is read on the way to the outputs.
fn count_uses(
    quantities: usize,
    instructions: &[Instruction],
    outputs: &[ComplexValue],
) -> Vec<usize> {
    let mut uses = vec![0; quantities];
    for part in outputs.iter().flat_map(|output| [output.re, output.im]) {
        uses[part.id] += 1;
    }
    for instruction in instructions.iter().rev() {
        if is_needed(instruction, &uses) {
            instruction.args.iter().for_each(|&arg| uses[arg] += 1);
        }
    }
    uses
}

fn is_needed(instruction: &Instruction, uses: &[usize]) -> bool {
    instruction.results.clone().any(|result| uses[result] > 0)
}

/// Lets a sum or difference absorb the products that nothing else reads.
fn fuse(
    index: usize,
    instructions: &mut [Instruction],
    quantities: &[Quantity],
    uses: &mut [usize],
) {
    use Kernel::*;
    let sum = &instructions[index];
    let (Action::Kernel(kernel @ (Add | Sub)), &[left, right]) = (&sum.action, &sum.args[..])
    else {
        return;
    };
    if !is_needed(sum, uses) {
        return;
    }
    // Takes a product apart, with any uniform factor first.
    let mut factors = |term: Id| {
        if let Quantity { origin: Origin::Instruction(source), uniform: false, .. } =
            quantities[term]
            && let Action::Kernel(Mul) = instructions[source].action
            && let [a, b] = instructions[source].args[..]
            && uses[term] == 1
        {
            uses[term] = 0;
            return Some(if quantities[b].uniform { [b, a] } else { [a, b] });
        }
        None
    };
    let (as_sum, as_difference, args) = match (factors(left), factors(right)) {
        (Some([a, b]), Some([c, d])) => (Dot, Cross, vec![a, b, c, d]),
        (Some([a, b]), None) => (MulAdd, MulSub, vec![a, b, right]),
        (None, Some([c, d])) => (MulAdd, NegMulAdd, vec![c, d, left]),
        (None, None) => return,
    };
    instructions[index].action =
        Action::Kernel(if *kernel == Add { as_sum } else { as_difference });
    instructions[index].args = args;
}

#[derive(Default)]
struct Scheduler {
    quantities: Vec<Quantity>,
    /// The reads of each quantity that are still to come.
    uses: Vec<usize>,
    places: Vec<Option<Place>>,
    free_registers: Vec<usize>,
    uniform_count: usize,
    program: Program,
}

impl Scheduler {
    fn place(&mut self, id: Id) -> Place {
        if let Some(place) = self.places[id] {
            return place;
        }
        let Quantity { origin, uniform, .. } = self.quantities[id];
        self.program.uniforms.push(match origin {
            Origin::Constant(number) => Uniform::Constant(number),
            Origin::Input(part) if uniform => Uniform::Input(part),
            Origin::Input(part) => return Place::Input(part),
            Origin::Instruction(_) => unreachable!("results are placed before they are read"),
        });
        self.place_uniform(id)
    }

    fn place_uniform(&mut self, id: Id) -> Place {
        self.uniform_count += 1;
        *self.places[id].insert(Place::Uniform(self.uniform_count - 1))
    }

    /// Adds an instruction to the work done once a batch.
    fn hoist(&mut self, Instruction { action, args: ids, results }: Instruction) {
        let Action::Kernel(kernel) = action else { unreachable!("calls are never uniform") };
        let mut args = [0; MAX_ARITY];
        for (arg, id) in args.iter_mut().zip(ids) {
            let Place::Uniform(index) = self.place(id) else {
                unreachable!("it would not be uniform")
            };
            *arg = index;
        }
        self.program.uniforms.push(Uniform::Kernel { kernel, args, results: results.len() });
        for id in results {
            self.place_uniform(id);
        }
    }

    /// Adds an instruction to the work done on every row.
    fn push(&mut self, Instruction { action, args: ids, results: result_ids }: Instruction) {
        let mut broadcasts = Vec::new();
        let mut args = Vec::with_capacity(ids.len());
        for (position, &id) in ids.iter().enumerate() {
            let mut place = self.place(id);
            let accepted =
                matches!(action, Action::Kernel(kernel) if kernel.takes_uniform(position));
            if matches!(place, Place::Uniform(_)) && !accepted {
                let register = self.allocate();
                let action = Action::Kernel(Kernel::Broadcast);
                self.program.steps.push(Operation {
                    action,
                    args: vec![place],
                    results: vec![register],
                });
                broadcasts.push(register);
                place = Place::Register(register);
            }
            args.push(place);
        }
        let results: Vec<usize> = result_ids.clone().map(|_| self.allocate()).collect();
        for (id, &register) in result_ids.clone().zip(&results) {
            self.places[id] = Some(Place::Register(register));
        }
        self.program.steps.push(Operation { action, args, results });

        self.free_registers.append(&mut broadcasts);
        for id in ids {
            self.uses[id] -= 1;
            self.release_if_unused(id);
        }
        result_ids.for_each(|id| self.release_if_unused(id));
    }

    fn allocate(&mut self) -> usize {
        self.free_registers.pop().unwrap_or_else(|| {
            self.program.registers += 1;
            self.program.registers - 1
        })
    }

    fn release_if_unused(&mut self, id: Id) {
        if let (0, Some(Place::Register(register))) = (self.uses[id], self.places[id]) {
            self.free_registers.push(register);
        }
    }
}
