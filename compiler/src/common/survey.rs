//! What can be told of a procedure from its bytecode.

use lisp60_runtime::internal::common::bytecode::{CONSTANT, Instruction, Mode, Operation, instructions};
use lisp60_runtime::internal::common::{Open, PRIMITIVES, Procedure, names, procedure_of};
use lisp60_runtime::internal::{Intrinsic, Machine, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// A procedure of no more words than this is worth a copy in each batch that calls it, since it will be inlined.
pub const SMALL: usize = 90;

/// The constant that `operand` of `procedure` is, if it is no register.
pub fn constant(procedure: Procedure, operand: u16) -> Option<Value> {
    (operand & CONSTANT != 0).then(|| procedure.constant(usize::from(operand & !CONSTANT)))
}

/// The open code of the primitive that `instruction` calls, if that is one which only Common Lisp has.
pub fn open(instruction: &Instruction<'_>) -> Option<Open> {
    let primitive =
        PRIMITIVES.get(usize::from(instruction.detail)).filter(|_| instruction.operation == Operation::Primitive);
    if let Some(Intrinsic::Common(open)) = primitive?.intrinsic { Some(open) } else { None }
}

pub fn is_jump(instruction: &Instruction<'_>) -> bool {
    matches!(instruction.operation, Operation::Jump | Operation::JumpIf | Operation::JumpUnless)
}

pub fn is_call(instruction: &Instruction<'_>) -> bool {
    matches!(
        instruction.operation,
        Operation::CallNamed | Operation::CallValue | Operation::Apply | Operation::CallLocal
    )
}

pub fn has_loop(procedure: Procedure) -> bool {
    instructions(procedure.code()).any(|instruction| is_jump(&instruction) && instruction.to <= instruction.index)
}

/// Whether `procedure` calls any function that it has as a value.
pub fn calls_values(procedure: Procedure) -> bool {
    instructions(procedure.code()).any(|instruction| instruction.operation == Operation::CallValue)
}

/// The procedures that are written inside `procedure`, or beside it in a `LABELS`, and that it uses.
pub fn inner(procedure: Procedure) -> impl Iterator<Item = Procedure> {
    procedure.constants().filter_map(|(_, constant)| Procedure::of(constant))
}

/// Each symbol whose function `procedure` calls or takes, with the index of the instruction.
pub fn named(procedure: Procedure) -> Vec<(Value, usize)> {
    let uses = instructions(procedure.code())
        .filter(|it| it.operation == Operation::CallNamed || open(it) == Some(Open::Definition));
    uses.filter_map(|it| Some((constant(procedure, it.operands[0]).filter(|name| name.is_symbol())?, it.index)))
        .collect()
}

/// The procedure that `symbol` is defined as now.
pub fn definition(machine: &Machine, symbol: Value) -> Option<Procedure> {
    procedure_of(machine, machine.store.symbols[symbol].function)
}

/// What a call of a procedure can come back with.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gives {
    /// It never returns, as `ERROR` does not.
    Nothing,
    One,
    /// That may be a bundle.
    Any,
}

/// Remembers what each procedure gives.
#[derive(Default)]
pub struct Survey {
    /// A procedure with a higher number is the program's own.
    last_of_library: u32,
    gives: FxHashMap<u32, Gives>,
}

impl Survey {
    pub fn new(last_of_library: u32) -> Survey {
        Survey { last_of_library, ..Survey::default() }
    }

    /// Forgets what it has found, much of which may be about procedures that are gone.
    pub fn forget(&mut self) {
        self.gives.clear();
    }

    pub fn is_library(&self, procedure: Procedure) -> bool {
        procedure.number() <= self.last_of_library
    }

    /// What the function of `symbol` gives, now and later. Only the library's cannot change.
    pub fn of_name(&mut self, machine: &Machine, symbol: Value) -> Gives {
        let known = definition(machine, symbol).filter(|_| names::is_librarys(&machine.store, symbol));
        known.map_or(Gives::Any, |procedure| self.gives(machine, procedure))
    }

    pub fn gives(&mut self, machine: &Machine, procedure: Procedure) -> Gives {
        if let Some(&known) = self.gives.get(&procedure.number()) {
            return known;
        }
        // A procedure that is reached again through others is taken to give anything.
        self.gives.insert(procedure.number(), Gives::Any);

        let all: Vec<Instruction<'_>> = instructions(procedure.code()).collect();
        let (mut gives, mut pending, mut seen) = (Gives::Nothing, vec![0], FxHashSet::default());
        while let Some(position) = pending.pop() {
            let Some(instruction) = all.get(position).filter(|_| seen.insert(position)) else { continue };
            if is_jump(instruction) {
                pending.push(all.partition_point(|other| other.index < instruction.to));
            }

            // A call whose values are returned at once is as good as a tail call.
            let is_returned = |next: &Instruction<'_>| {
                (next.operation, next.detail, next.operands) == (Operation::Return, 1, &[instruction.to as u16])
            };
            let is_last = is_call(instruction)
                && (Mode::of(instruction.detail) == Mode::Tail || all.get(position + 1).is_some_and(is_returned));
            let callee = instruction.operands.first().and_then(|&operand| constant(procedure, operand));
            let of_callee = match (instruction.operation, callee) {
                (Operation::CallNamed, Some(symbol)) if is_last || is_signalling(machine, symbol) => {
                    self.of_name(machine, symbol)
                }
                (Operation::CallLocal, Some(callee)) if is_last && callee == procedure.into() => Gives::Nothing,
                (Operation::CallLocal, Some(callee)) if is_last => {
                    Procedure::of(callee).map_or(Gives::Any, |it| self.gives(machine, it))
                }
                _ if matches!(open(instruction), Some(Open::Fails | Open::Throw)) => Gives::Nothing,
                _ => Gives::Any,
            };

            match instruction.operation {
                Operation::Return => gives = gives.max(if instruction.detail == 0 { Gives::One } else { Gives::Any }),
                _ if is_last => gives = gives.max(of_callee),
                Operation::Jump => {}
                _ if of_callee == Gives::Nothing => {}
                _ => pending.push(position + 1),
            }
        }
        self.gives.insert(procedure.number(), gives);
        gives
    }
}

/// Whether a call of `symbol` that is not the last is worth following, to see if it returns. To follow all would lead
/// round most of the library, where every function is met again.
fn is_signalling(machine: &Machine, symbol: Value) -> bool {
    matches!(&*machine.store.symbols[symbol].name, "ERROR" | "INVOKE-DEBUGGER")
}

/// The procedures that `procedure` makes closures of.
pub fn enclosed(procedure: Procedure) -> Vec<Procedure> {
    let closures = instructions(procedure.code()).filter(|instruction| instruction.operation == Operation::Closure);
    closures.filter_map(|instruction| Procedure::of(constant(procedure, instruction.operands[0])?)).collect()
}

/// Each symbol that `procedure` gives to a primitive with one of these open codes, with the index of the instruction.
pub fn variables(procedure: Procedure, opens: &[Open]) -> Vec<(Value, usize)> {
    let uses = instructions(procedure.code()).filter(|it| open(it).is_some_and(|open| opens.contains(&open)));
    uses.filter_map(|it| Some((constant(procedure, it.operands[0]).filter(|name| name.is_symbol())?, it.index)))
        .collect()
}

/// `procedure`, and all that are written inside it.
pub fn with_inner(procedure: Procedure) -> Vec<Procedure> {
    let (mut all, mut seen, mut next) = (vec![procedure], FxHashSet::from_iter([procedure]), 0);
    while let Some(&outer) = all.get(next) {
        all.extend(inner(outer).filter(|&it| seen.insert(it)));
        next += 1;
    }
    all
}
