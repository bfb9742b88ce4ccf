//! From procedures to the IR. The bytecode has blocks and registers already, so this is one walk over its instructions.
//!
//! | file | job |
//! |---|---|
//! | `calls.rs` | calls, closures, `CATCH` and `UNWIND-PROTECT` |
//! | `primitives.rs` | open code |
//! | `arrays.rs` | that for arrays and records |
//! | `integers.rs` | that for shifts and machine words |
//! | `tools.rs` | what a debugger or a profiler is told |
//! | `webs.rs` | a register of its own for each value |

mod arrays;
mod calls;
mod integers;
mod lookups;
mod primitives;
mod tools;
mod webs;

use lisp60_runtime::internal::common::bytecode::{CONSTANT, Instruction, Operation, instructions};
use lisp60_runtime::internal::common::{self, Code, Procedure};
use lisp60_runtime::internal::{AlistUse, Arity, Frame, FunctionId, Machine, Routine, Value};
use rustc_hash::FxHashMap;

#[cfg(feature = "command")]
pub use self::tools::label;
use super::survey::{self, Survey};
use crate::compile::Options;
use crate::ir::{
    self, BlockId, Build, Callee, Entry, Exit, Function, FunctionRef, Guess, Kinds, Module, Op, Operand, Register,
    Site, Test,
};
use crate::passes;

/// One way of compiling a procedure.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Version {
    /// It takes its captured values and its parameters, and gives all its values.
    Whole(Procedure),
    /// The same, but it gives only the first, and so makes no bundle.
    First(Procedure),
    /// It takes a closure and its arguments, and goes on to the whole.
    Entry(Procedure),
    /// It takes all the registers of a call that has come to the instruction with this index, and finishes the call.
    Loop(Procedure, usize),
}

impl Version {
    pub fn procedure(self) -> Procedure {
        let (Version::Whole(it) | Version::First(it) | Version::Entry(it) | Version::Loop(it, _)) = self;
        it
    }

    /// What a procedure gains when this has been compiled as `function`.
    pub fn code(self, function: FunctionId) -> Code {
        let only_if = |holds: bool| holds.then_some(function);
        Code { body: only_if(matches!(self, Version::Whole(_))), entry: only_if(matches!(self, Version::Entry(_))) }
    }
}

/// What is being compiled together.
pub struct Batch<'a> {
    machine: &'a mut Machine,
    survey: &'a mut Survey,
    /// Whether a procedure that is called by name is to be compiled too, and called directly.
    includes: &'a dyn Fn(Procedure) -> bool,
    /// The symbol that the code is to hold for each.
    rename: &'a mut dyn FnMut(Value) -> Value,
    module: Module,
    versions: FxHashMap<Version, FunctionRef>,
    /// In the order of the module's functions.
    waiting: Vec<Version>,
    sources: FxHashMap<Value, Vec<(Procedure, u32)>>,
}

/// A batch that is ready for the code generator.
pub struct Lowered {
    pub module: Module,
    /// What each of its entries is.
    pub entries: Vec<Version>,
    /// For each constant that has a cell, the procedures that it came from and its index in each.
    pub sources: FxHashMap<Value, Vec<(Procedure, u32)>>,
}

impl<'a> Batch<'a> {
    pub fn new(
        machine: &'a mut Machine,
        survey: &'a mut Survey,
        includes: &'a dyn Fn(Procedure) -> bool,
        rename: &'a mut dyn FnMut(Value) -> Value,
    ) -> Batch<'a> {
        let (module, versions, waiting, sources) = Default::default();
        Batch { machine, survey, includes, rename, module, versions, waiting, sources }
    }

    /// Lowers and optimises `entries` and all that they call directly. The parameters of the first may have been `seen`
    /// to hold some values.
    pub fn compile(
        mut self,
        mut entries: Vec<Version>,
        seen: &[Value],
        options: &Options,
    ) -> Result<Lowered, passes::Error> {
        self.module.tool = options.tool;
        for &version in &entries {
            self.add_entry(version);
        }

        // Emitting a version may call for others.
        let mut next = 0;
        while let Some(&version) = self.waiting.get(next) {
            self.module.functions[next] = self.function(version, if next == 0 { seen } else { &[] });
            next += 1;
        }
        self.module.stores_floats = seen.iter().any(|value| value.as_float().is_some());
        self.module.is_common = true;
        passes::run(&mut self.module, options.passes, options.library)?;

        // The runtime must know the procedure of any closure that the code still makes.
        for function in self.module.reachable() {
            let version = self.waiting.get(function.0 as usize).copied().filter(|it| matches!(it, Version::Entry(_)));
            if let Some(version) = version.filter(|_| self.module.entries.iter().all(|it| it.function != function)) {
                self.add_entry(version);
                entries.push(version);
            }
        }
        Ok(Lowered { module: self.module, entries, sources: self.sources })
    }

    fn add_entry(&mut self, version: Version) {
        let (function, arity) = (self.code(version), Arity::exactly(parameters(version)));
        self.module.entries.push(Entry { function, arity, alist: AlistUse::Unneeded });
    }

    /// The function for `version`, which may be yet to be emitted.
    fn code(&mut self, version: Version) -> FunctionRef {
        *self.versions.entry(version).or_insert_with(|| {
            self.waiting.push(version);
            self.module.add(Function::default())
        })
    }

    fn function(&mut self, version: Version, seen: &[Value]) -> Function {
        let procedure = version.procedure();
        let name = match procedure.name() {
            Value::NIL => format!("{}.lambda", self.machine.store.symbols[procedure.owner()].name),
            name => common::show(&self.machine.store, name),
        };
        let suffix = match version {
            Version::Whole(_) => "",
            Version::First(_) => ".first",
            Version::Entry(_) => ".closure",
            Version::Loop(..) => ".turns",
        };

        let is_library = self.survey.is_library(procedure);
        let function = Function { is_library, ..Function::new(name + suffix, parameters(version)) };
        let (registers, labels, globals, showing) = Default::default();
        let mut emitter = Emitter {
            batch: self,
            version,
            procedure,
            function,
            block: BlockId(0),
            index: None,
            registers,
            labels,
            globals,
            showing,
        };
        emitter.describe();
        if let Version::Entry(_) = version {
            emitter.entry();
        } else {
            emitter.body(seen);
        }
        emitter.function
    }
}

/// How many parameters the function for `version` has.
fn parameters(version: Version) -> usize {
    let shape = version.procedure().shape();
    match version {
        Version::Whole(_) | Version::First(_) => usize::from(shape.captures) + shape.parameters(),
        Version::Entry(_) => 1 + if shape.is_fixed() { shape.parameters() } else { 1 },
        Version::Loop(..) => usize::from(shape.registers) - 1,
    }
}

/// What is to become of a value.
#[derive(Clone, Copy)]
enum Want {
    /// It goes in the register, and control to the block.
    Value(Register, BlockId),
    /// The same, but control goes to the first block if it is true, and else to the second.
    Truth(Register, [BlockId; 2]),
    Return,
}

struct Emitter<'a, 'b> {
    batch: &'b mut Batch<'a>,
    version: Version,
    procedure: Procedure,
    function: Function,
    block: BlockId,
    /// That of the instruction which is being emitted.
    index: Option<usize>,
    /// The register for each of the bytecode's.
    registers: Vec<Register>,
    /// The block for each instruction that is the target of a jump.
    labels: FxHashMap<usize, BlockId>,
    /// The present value of each symbol that the code holds.
    globals: FxHashMap<Value, Value>,
    showing: tools::Showing,
}

impl Build for Emitter<'_, '_> {
    fn cursor(&mut self) -> (&mut Function, &mut BlockId) {
        (&mut self.function, &mut self.block)
    }

    fn site_of(&mut self, op: &Op, operands: &[Operand]) -> Site {
        let can_fail = matches!(op, Op::Call(_) | Op::Arithmetic(..) | Op::Access(..) | Op::Enclose(_));
        if can_fail || op.cells(operands) > 0 || self.has_tool() { self.site(false) } else { Site::default() }
    }

    fn site_of_exit(&mut self, exit: &Exit) -> Site {
        match exit {
            Exit::TailCall(_) => self.site(true),
            Exit::Fail(_) | Exit::Branch(Test::Compare(..), _) => self.site(false),
            _ if self.has_tool() => self.site(false),
            _ => Site::default(),
        }
    }
}

impl Emitter<'_, '_> {
    fn body(&mut self, seen: &[Value]) {
        // A frame has its captured values after its parameters, and a function takes them first.
        let (procedure, mut given) = (self.procedure, self.function.parameters.clone());
        let first = if let Version::Loop(_, head) = self.version { head } else { 0 };
        if !matches!(self.version, Version::Loop(..)) {
            given.rotate_left(procedure.shape().captures.into());
        }
        self.registers = [vec![self.function.register()], given].concat();
        self.registers.resize_with(procedure.shape().registers.into(), || self.function.register());

        let all: Vec<Instruction<'_>> = instructions(procedure.code()).collect();
        for target in all.iter().filter(|it| survey::is_jump(it)).map(|jump| jump.to).chain([first]) {
            self.labels.entry(target).or_insert_with(|| self.function.block());
        }
        self.jump(self.labels[&first]);

        let mut rest = all.iter().peekable();
        while let Some(instruction) = rest.next() {
            if let Some(&label) = self.labels.get(&instruction.index) {
                self.jump(label);
                self.block = label;
            }
            self.index = Some(instruction.index);
            self.show_before(instruction);

            // A predicate that is tested at once is a branch.
            let is_test = |next: &&Instruction<'_>| {
                let tests_it = survey::is_jump(next) && next.operands == [instruction.to as u16];
                instruction.operation == Operation::Primitive && tests_it && !self.labels.contains_key(&next.index)
            };
            let test = rest.next_if(|next| is_test(next) && !self.is_shown());
            self.instruction(instruction, test);
            self.show_after(instruction);
        }

        webs::separate(&mut self.function);
        self.guess_as_seen(seen);
    }

    /// Guesses that the parameters go on holding what they are `seen` to, and that global variables do.
    fn guess_as_seen(&mut self, seen: &[Value]) {
        let global = |instruction: &ir::Instruction| match instruction.op {
            Op::Global(name) => Some((instruction.to?, *self.globals.get(&name)?)),
            _ => None,
        };
        let parameters = self.function.parameters.iter().copied().zip(seen.iter().copied());
        let all: Vec<(Register, Value)> = self.function.instructions().filter_map(global).chain(parameters).collect();
        for (register, value) in all {
            self.function.registers[register.0 as usize].1 = Guess::after(value);
        }
    }

    /// The blocks that a conditional `jump` leads to if its operand is true and if it is not.
    fn targets(&self, jump: &Instruction<'_>, onward: BlockId) -> [BlockId; 2] {
        let label = self.labels[&jump.to];
        if jump.operation == Operation::JumpIf { [label, onward] } else { [onward, label] }
    }

    /// Emits `instruction`, and any `test` of its result that follows it.
    fn instruction(&mut self, instruction: &Instruction<'_>, test: Option<&Instruction<'_>>) {
        let to = || self.registers[instruction.to];
        match instruction.operation {
            Operation::Jump => self.jump(self.labels[&instruction.to]),
            Operation::JumpIf | Operation::JumpUnless => {
                let (value, onward) = (self.operand(instruction.operands[0]), self.function.block());
                let [yes, no] = self.targets(instruction, onward);
                self.branch(Test::Is(Kinds::NIL), &[value], [no, yes]);
                self.block = onward;
            }
            Operation::Move => {
                let (to, value) = (to(), self.operand(instruction.operands[0]));
                self.push(Some(to), Op::Move, &[value]);
            }
            Operation::Return => {
                let value = self.operand(instruction.operands[0]);
                let keeps_all = instruction.detail == 0 || !matches!(self.version, Version::First(_));
                if keeps_all { self.give(value, Want::Return) } else { self.give_first(value, Want::Return) }
            }
            operation => {
                let (to, onward) = (to(), self.function.block());
                let want = test.map_or(Want::Value(to, onward), |test| Want::Truth(to, self.targets(test, onward)));
                if operation == Operation::Primitive {
                    let operands = self.operands(instruction.operands);
                    self.primitive(instruction.detail, &operands, want);
                } else {
                    self.control(instruction, want);
                }
                self.block = onward;
            }
        }
    }

    fn operand(&mut self, operand: u16) -> Operand {
        let Some(constant) = survey::constant(self.procedure, operand) else {
            return self.registers[usize::from(operand)].into();
        };
        if constant.is_stored() {
            let (sources, source) =
                (self.batch.sources.entry(constant).or_default(), (self.procedure, (operand & !CONSTANT).into()));
            sources.extend((sources.last() != Some(&source)).then_some(source));
        }
        if !constant.is_symbol() {
            return constant.into();
        }
        let symbol = (self.batch.rename)(constant);
        self.globals.insert(symbol, self.batch.machine.store.symbols[constant].value);
        symbol.into()
    }

    fn operands(&mut self, operands: &[u16]) -> Vec<Operand> {
        operands.iter().map(|&operand| self.operand(operand)).collect()
    }

    fn site(&mut self, is_tail: bool) -> Site {
        if self.has_tool() {
            return self.tool_site(is_tail);
        }
        let place = self.index.and_then(|index| common::place_of(self.batch.machine, self.procedure, index));
        place.map_or(Site::default(), |place| self.batch.module.sites.at(Frame::Source(place), is_tail))
    }

    /// Emits a block for a case that the usual path should not have to allow for.
    fn rarely(&mut self, emit: impl FnOnce(&mut Self)) -> BlockId {
        self.aside(|emitter| {
            emitter.push(None, Op::Rarely, &[]);
            emit(emitter);
        })
    }

    fn joined(&mut self, emit: impl FnOnce(&mut Self, Want)) -> Operand {
        let (to, after) = (self.function.register(), self.function.block());
        emit(self, Want::Value(to, after));
        self.block = after;
        to.into()
    }

    fn give(&mut self, value: Operand, want: Want) {
        let (Want::Value(to, _) | Want::Truth(to, _)) = want else { return self.end(Exit::Return, &[value]) };
        self.push(Some(to), Op::Move, &[value]);
        match want {
            Want::Value(_, after) => self.jump(after),
            Want::Truth(_, [yes, no]) => self.branch(Test::Is(Kinds::NIL), &[value], [no, yes]),
            Want::Return => {}
        }
    }

    /// Does what is wanted with the first value of `bundle`.
    fn give_first(&mut self, bundle: Operand, want: Want) {
        self.value_at(bundle, 0, want, true);
    }

    fn call(&mut self, callee: Callee, operands: &[Operand], want: Want) {
        if let Want::Return = want {
            return self.end(Exit::TailCall(callee), operands);
        }
        let value = self.compute(Op::Call(callee), operands);
        self.give(value, want);
    }

    /// Ends the block after a call that never returns.
    fn never_returns(&mut self) {
        self.end(Exit::Fail(Routine::Unsatisfied), &[]);
    }
}
