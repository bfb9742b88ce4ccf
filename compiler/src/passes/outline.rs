//! Calls shared functions for the arithmetic and the accesses to arrays that `specialise` has left, or has not seen.
//!
//! ```text
//! (DEFUN STEP (X N) (CONS (PLUS X 1) (TIMES N 2)))      ; once X has turned out not to be small
//! ```
//!
//! Open code for one operation is several blocks, and has a slow path that must save and unsave all that is live. That
//! pays on a usual path. On a rare one, and in a plain function, the operation becomes a call of a function that has
//! the open code. Small integers then take about ten instructions more, where the runtime would take a hundred.
//! Small ratios go from there to a plain function of the runtime, which needs nothing saved.

use lisp60_runtime::internal::common::arrays::{ElementType, Holds, header};
use lisp60_runtime::internal::common::{Rational, names};
use lisp60_runtime::internal::{Primitive, Routine, Toward, Value};

use super::specialise::twins::Role;
use super::specialise::{Effort, Outlines, specialise};
use super::tidy::tidy;
use crate::ir::{
    Access, Arithmetic, Block, BlockId, Build, Builder, Callee, Comparison, Exit, Field, Function, FunctionRef,
    Generic, Instruction, Kinds, Module, Number, Op, Operand, Site, Terminator, Test,
};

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
    Access(Access),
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
    let is_common = module.is_common;
    shared.tasks.into_iter().for_each(|task| _ = module.add(task.function(has_floats, is_common)));
}

impl Shared {
    fn rewrite(&mut self, function: &mut Function) {
        for block in function.block_ids() {
            for instruction in &mut function[block].body {
                let (work, generic) = match instruction.op {
                    Op::Arithmetic(operation, generic) => (Work::Compute(operation), generic),
                    Op::Access(access, primitive) => {
                        (Work::Access(access), Generic { primitive, arity: instruction.operands.len() as u8 })
                    }
                    _ => continue,
                };
                instruction.op = self.call(work, generic, &mut instruction.operands);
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

        // The open code for a shift is for one count, and that for rounding to the nearest is for the divisor 1.
        if matches!(work, Work::Compute(Arithmetic::Shift | Arithmetic::Whole(Toward::Nearest))) {
            return Op::Call(Callee::Runtime(Routine::Primitive(generic.primitive)));
        }

        let index = self.tasks.iter().position(|&other| other == task).unwrap_or_else(|| {
            self.tasks.push(task);
            self.tasks.len() - 1
        });
        Op::Call(Callee::Function(FunctionRef((self.first + index) as u32)))
    }
}

impl Task {
    /// It has no sites, so an error is reported at its call.
    fn function(self, has_floats: bool, is_common: bool) -> Function {
        let name = format!("{}.shared", Primitive::at(self.generic.primitive).name);
        let mut code = Builder::new(Function::new(name, self.generic.arity.into()));
        let mut operands: Vec<Operand> = code.function.parameters.iter().map(|&one| one.into()).collect();
        operands.extend(self.constant);

        // The work is written out for each case that is to have open code of its own.
        if let Work::Access(_) = self.work {
            self.on_arrays(&mut code, operands);
        } else {
            for operand in operands.iter().filter(|operand| is_common && operand.register().is_some()) {
                let single = code.apart(|code| self.finish(code, &operands));
                code.unless(Test::Is(Kinds::SINGLE), &[*operand], single);
            }
            if is_common {
                self.on_ratios(&mut code, &operands);
            }
            self.finish(&mut code, &operands);
        }

        let mut function = code.function;
        tidy(&mut function);
        function.registers.iter_mut().for_each(|(_, guess)| guess.number = Number::Either);
        let effort = Effort { facts: true, guesses: has_floats, outlines: Outlines::Nothing, is_common };
        let mut function = specialise(function, Role::Alone, &[], effort);
        function.blocks.iter_mut().for_each(call_last);
        function
    }

    /// Does the work, and returns its result.
    fn finish(self, code: &mut Builder, operands: &[Operand]) {
        let result = match self.work {
            Work::Compute(operation) => code.compute(Op::Arithmetic(operation, self.generic), operands),
            Work::Access(access) => code.compute(Op::Access(access, self.generic.primitive), operands),
            Work::Compare(comparison) => return return_truth(code, Test::Compare(comparison, self.generic), operands),
        };
        code.end(Exit::Return, &[result]);
    }

    /// The cases in which an operand is a ratio, or the result may be one. The code goes on with the others.
    fn on_ratios(self, code: &mut Builder, operands: &[Operand]) {
        let operation = match self.work {
            Work::Compute(Arithmetic::Add) => Rational::Add,
            Work::Compute(Arithmetic::Subtract) => Rational::Subtract,
            Work::Compute(Arithmetic::Multiply) => Rational::Multiply,
            Work::Compute(Arithmetic::Divide) => Rational::Divide,
            Work::Compare(_) => Rational::Compare,
            _ => return,
        };

        let rational = code.apart(|code| {
            let (result, by_runtime) = (code.compute(Op::Rational(operation), operands), self.by_runtime(code));
            code.unless(Test::Is(Kinds::NIL), &[result], by_runtime);
            match self.work {
                Work::Compare(comparison) => return_truth(code, Test::Small(comparison), &[result, Operand::small(0)]),
                _ => code.end(Exit::Return, &[result]),
            }
        });
        operands.iter().for_each(|&operand| code.unless(Test::Is(Kinds::RATIO), &[operand], rational));

        if operation == Rational::Divide {
            let others = code.new_block();
            code.require(Test::Is(Kinds::SMALL), &operands[..1], others);
            code.branch(Test::Is(Kinds::SMALL), &operands[1..], [rational, others]);
            code.go_on_in(others);
        }
    }

    /// A block that leaves the work to the primitive.
    fn by_runtime(self, code: &mut Builder) -> BlockId {
        let operands: Vec<Operand> = code.function.parameters.iter().map(|&one| one.into()).collect();
        let routine = Callee::Runtime(Routine::Primitive(self.generic.primitive));
        code.aside(|code| code.end(Exit::TailCall(routine), &operands))
    }

    /// The cases of an access: the usual element types, in a simple vector or in one that has a fill pointer.
    fn on_arrays(self, code: &mut Builder, mut operands: Vec<Operand>) {
        let by_runtime = self.by_runtime(code);

        let (vector, array, simple) = (code.function.register(), operands[0], code.new_block());
        code.push(Some(vector), Op::Move, &[array]);
        code.require(Test::Is(Kinds::OBJECT), &[array], simple);
        code.require(Test::Instance(0), &[array, names::ARRAY.into()], by_runtime);
        let rank = code.compute(Op::Load(Field::Header(header::DIRECT_RANK)), &[array]);
        code.require(Test::Eq, &[rank, Operand::small(1)], by_runtime);
        code.push(Some(vector), Op::Load(Field::Header(header::STORAGE)), &[array]);
        code.jump(simple);

        code.go_on_in(simple);
        operands[0] = vector.into();
        for kinds in [Kinds::VECTOR, Kinds::PACKED] {
            let cases = code.apart(|code| {
                if kinds == Kinds::VECTOR && self.work != Work::Access(Access::CheckedWrite) {
                    return self.finish(code, &operands);
                }
                for elements in usual_elements().filter(|&it| Kinds::of_vectors(it) == kinds) {
                    let case = code.apart(|code| self.finish(code, &operands));
                    code.unless(Test::Elements(elements), &operands[..1], case);
                }
                code.jump(by_runtime);
            });
            code.unless(Test::Is(kinds), &operands[..1], cases);
        }
        code.jump(by_runtime);
    }
}

fn return_truth(code: &mut Builder, test: Test, operands: &[Operand]) {
    let targets = [Value::T, Value::NIL].map(|truth| code.apart(|code| code.end(Exit::Return, &[truth.into()])));
    code.branch(test, operands, targets);
}

/// Makes a tail call of one whose result `block` only returns.
fn call_last(block: &mut Block) {
    if let Some(&Instruction { to: Some(to), op: Op::Call(callee), ref operands, site }) = block.body.last()
        && block.end.exit == Exit::Return
        && block.end.operands == [to.into()]
    {
        block.end = Terminator::new(Exit::TailCall(callee), operands, site);
        block.body.pop();
    }
}

/// The element types that get open code, with the commonest first.
fn usual_elements() -> impl Iterator<Item = ElementType> {
    let mut usual: Vec<ElementType> = ElementType::all().filter(|&elements| is_usual(elements)).collect();
    usual.sort_by_key(|elements| !matches!(elements.holds(), Holds::Small(0, 255) | Holds::Doubles));
    usual.into_iter()
}

/// Whether programs often have arrays of `elements`. Their integers take whole bytes, or are bits or fixnums.
fn is_usual(elements: ElementType) -> bool {
    match (elements.holds(), elements.width()) {
        (Holds::Small(..), Some(width)) => width == 1 || width >= 8,
        (Holds::Anything | Holds::Characters | Holds::Small(..), _) | (_, Some(_)) => true,
        _ => false,
    }
}
