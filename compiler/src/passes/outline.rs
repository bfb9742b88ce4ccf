//! Calls shared functions for the arithmetic that `specialise` has left, or has not seen.
//!
//! ```text
//! (DEFUN STEP (X N) (CONS (PLUS X 1) (TIMES N 2)))      ; once X has turned out not to be small
//! ```
//!
//! Open code for one operation is several blocks, and has a slow path that must save and unsave all that is live. That
//! pays on a usual path. On a rare one, and in a plain function, the operation becomes a call of a function that has
//! the open code. Small integers then take about ten instructions more, where the runtime would take a hundred.

use lisp60_runtime::internal::{PRIMITIVES, Primitive, Routine, Value};

use super::specialise::twins::Role;
use super::specialise::{Effort, Outlines, specialise};
use super::tidy::tidy;
use crate::ir::{
    Arithmetic, Block, BlockId, Callee, Comparison, Exit, Function, FunctionRef, Generic, Instruction, Kinds, Module,
    Number, Op, Operand, Site, Terminator, Test,
};

/// A single float holds every integer below this.
const EXACT_IN_SINGLE: i64 = 1 << 24;

/// What one shared function does.
#[derive(Clone, Copy, PartialEq)]
struct Task {
    work: Work,
    generic: Generic,
    /// The second operand, if the primitive takes only one.
    constant: Option<Operand>,
}

#[derive(Clone, Copy, PartialEq)]
enum Work {
    Compute(Arithmetic),
    /// Gives `T` or `NIL`.
    Compare(Comparison),
}

struct Shared {
    /// The index in the module that the first will have.
    first: usize,
    tasks: Vec<Task>,
}

/// Replaces each generic operation in `functions`.
pub fn outline(module: &mut Module, functions: &[FunctionRef]) {
    let mut shared = Shared { first: module.functions.len(), tasks: Vec::new() };
    functions.iter().for_each(|&function| shared.rewrite(&mut module[function]));

    // Open code for floats is larger, so it is only for a program that seems to have some.
    let mut guesses = functions.iter().flat_map(|&function| &module[function].registers);
    let has_floats = !shared.tasks.is_empty() && guesses.any(|(_, guess)| guess.number != Number::Small);
    shared.tasks.into_iter().for_each(|task| _ = module.add(task.function(has_floats)));
}

impl Shared {
    fn rewrite(&mut self, function: &mut Function) {
        for block in function.block_ids() {
            for instruction in &mut function[block].body {
                if let Op::Arithmetic(operation, generic) = instruction.op {
                    instruction.op = self.call(Work::Compute(operation), generic, &mut instruction.operands);
                }
            }

            if let Exit::Branch(Test::Compare(comparison, generic), targets) = function[block].end.exit {
                let (truth, Terminator { mut operands, site, .. }) = (function.register(), function[block].end.clone());
                let call = self.call(Work::Compare(comparison), generic, &mut operands);
                function[block].body.push(Instruction::new(truth, call, &operands, site));
                function[block].end =
                    Terminator::new(Exit::Branch(Test::Eq, targets), &[truth.into(), Value::T.into()], Site::default());
            }
        }
    }

    /// The call that does `work`. Leaves in `operands` those that it takes.
    fn call(&mut self, work: Work, generic: Generic, operands: &mut Vec<Operand>) -> Op {
        let task = Task { work, generic, constant: operands.drain(usize::from(generic.arity)..).next() };

        // The open code for a shift is for one count.
        if work == Work::Compute(Arithmetic::Shift) {
            return Op::Call(Callee::Runtime(Routine::Primitive(generic.primitive)));
        }

        let index = self.tasks.iter().position(|&other| other == task).unwrap_or_else(|| {
            self.tasks.push(task);
            self.tasks.len() - 1
        });
        Op::Call(Callee::Function(FunctionRef((self.first + index) as u32)))
    }
}

impl Work {
    /// Starts `function` with the work on two single floats, or on one and a small integer that a single holds exactly.
    /// Gives the block for all other `operands`.
    fn on_singles(self, function: &mut Function, operands: &[Operand]) -> BlockId {
        let [second, mut block, general] = [(); 3].map(|()| function.block());
        let branch = |test: Test, operands: &[Operand], targets: [BlockId; 2]| {
            Terminator::new(Exit::Branch(test, targets), operands, Site::default())
        };
        function.blocks[0].end = branch(Test::Is(Kinds::SINGLE), &operands[..1], [block, second]);
        function[second].end = branch(Test::Is(Kinds::SINGLE), &operands[1..], [block, general]);

        let singles = [(); 2].map(|()| function.register());
        for (single, &operand) in singles.into_iter().zip(operands) {
            let [copy, other, small, convert, onward] = [(); 5].map(|()| function.block());
            function[block].end = branch(Test::Is(Kinds::SINGLE), &[operand], [copy, other]);
            function[other].end = branch(Test::Is(Kinds::SMALL), &[operand], [small, general]);
            function[small].end = branch(Test::Below, &[operand, Operand::small(EXACT_IN_SINGLE)], [convert, general]);
            for (way, op, count) in [(copy, Op::Move, 1), (convert, Op::Single(Arithmetic::ToFloat), 2)] {
                function[way].body.push(Instruction::new(single, op, &[operand; 2][..count], Site::default()));
                function[way].end = Terminator::jump(onward);
            }
            block = onward;
        }

        let (result, done) = (function.register(), function.block());
        let (op, end) = match self {
            Work::Compute(it) => (Op::Single(it), branch(Test::Is(Kinds::NIL), &[result.into()], [general, done])),
            Work::Compare(it) => (Op::SingleOrder(it), Terminator::jump(done)),
        };
        function[block].body.push(Instruction::new(result, op, &singles.map(Operand::from), Site::default()));
        (function[block].end, function[done].end) = (end, Terminator::returning(result.into()));
        general
    }
}

impl Task {
    /// Only Common Lisp has single floats, and its primitives are numbered after the others.
    fn takes_singles(self) -> bool {
        use Arithmetic::{Add, Multiply, Quotient, Subtract};
        usize::from(self.generic.primitive) >= PRIMITIVES.len()
            && matches!(self.work, Work::Compute(Add | Subtract | Multiply | Quotient) | Work::Compare(_))
    }

    /// It has no sites, so an error is reported at its call.
    fn function(self, has_floats: bool) -> Function {
        let Task { work, generic, constant } = self;
        let name = format!("{}.shared", Primitive::at(generic.primitive).name);
        let mut function = Function::new(name, generic.arity.into());
        let operands: Vec<Operand> = function.parameters.iter().map(|&one| one.into()).chain(constant).collect();

        let general = if self.takes_singles() { work.on_singles(&mut function, &operands) } else { BlockId(0) };
        function[general].end = match work {
            Work::Compute(operation) => {
                let (result, op) = (function.register(), Op::Arithmetic(operation, generic));
                function[general].body.push(Instruction::new(result, op, &operands, Site::default()));
                Terminator::returning(result.into())
            }
            Work::Compare(comparison) => {
                let giving = |truth: Value| Block { end: Terminator::returning(truth.into()), ..Block::default() };
                let targets = [Value::T, Value::NIL].map(|truth| function.add(giving(truth)));
                Terminator::new(Exit::Branch(Test::Compare(comparison, generic), targets), &operands, Site::default())
            }
        };

        tidy(&mut function);
        function.registers.iter_mut().for_each(|(_, guess)| guess.number = Number::Either);
        specialise(function, Role::Alone, &[], Effort { facts: true, guesses: has_floats, outlines: Outlines::Nothing })
    }
}
