//! Opens arithmetic into code for small integers and floats, and drops the checks whose outcome is known.
//!
//! ```text
//! (DEFUN SUM (N ACC) (COND ((LESSP N 1) ACC) (T (SUM (SUB1 N) (PLUS ACC N)))))
//! ```
//!
//! The function is rewritten along its paths, with the facts that hold on each: `N` is tested once, and
//! `(SUB1 N)` cannot overflow. A slow path that rejoined the fast one would lose those facts, so each block has up to
//! two versions. The *fast* one tests its guesses and relies on them. A failed test leads to the *general* one, which
//! handles any number, and comes back when it knows as much as the fast one, or at the head of a loop.
//!
//! One walk in reverse postorder is enough, because the head of a loop assumes only what holds of the registers
//! that the loop keeps, and the guesses, which every jump to it tests.

mod elements;
mod facts;
mod joins;
mod numbers;
mod paths;
pub mod twins;
mod words;

use cranelift_entity::EntityRef;
use facts::{Detail, Fact};
use lisp60_runtime::internal::common::arrays::ElementType;
use lisp60_runtime::internal::{Primitive, Returns, Routine};
use paths::Path;
use rustc_hash::FxHashMap;
use twins::{Role, Twin};

use super::tidy::tidy;
use crate::ir::flow::{self, Loop};
use crate::ir::liveness::Liveness;
use crate::ir::{
    Ascii, Block, BlockId, Callee, Exit, Field, Function, Instruction, Kinds, Op, Operand, Register, SMALL_BITS, Site,
    Terminator, Test,
};

/// The facts keep so many of the fields of a new record.
const NOTED_FIELDS: u16 = 6;

/// How much the pass does beyond opening the arithmetic.
#[derive(Clone, Copy)]
pub struct Effort {
    /// Carry facts from block to block.
    pub facts: bool,
    /// Make fast versions that rely on guesses.
    pub guesses: bool,
    pub outlines: Outlines,
    /// It is Common Lisp. A float that was not foreseen may then be of the other format, for which the shared functions
    /// have open code. And a word need not be tagged until something wants the integer: see `words.rs`.
    pub is_common: bool,
}

/// The arithmetic that is left for `outline.rs`.
#[derive(Clone, Copy, PartialEq)]
pub enum Outlines {
    Nothing,
    /// That of the general versions.
    General,
    Everything,
}

pub fn specialise(mut source: Function, role: Role<'_>, twins: &[Option<Twin>], effort: Effort) -> Function {
    isolate(&mut source, twins);
    let predecessors = flow::predecessors(&source);

    // The output starts as all of the source but its blocks.
    let blocks = std::mem::replace(&mut source.blocks, vec![Block::default()]);
    let output = source.clone();
    source.blocks = blocks;

    let mut pass = Pass {
        source: &source,
        output,
        liveness: Liveness::new(&source, &predecessors),
        loops: flow::loops(&source, &predecessors),
        arrivals: source.block_ids().map(|_| Vec::new()).collect(),
        heads: FxHashMap::default(),
        floats: FxHashMap::default(),
        words: FxHashMap::default(),
        site: Site::default(),
        twins,
        effort,
    };
    pass.begin(role);
    for block in source.block_ids() {
        let (fast, mut general) = pass.gather(block);
        if let Some(path) = fast {
            general.extend(pass.rewrite(block, path));
        }
        if let Some(path) = pass.merge_general(general) {
            pass.rewrite(block, path);
        }
    }
    let mut output = pass.output;
    tidy(&mut output);
    if drop_unreachable_arms(&mut output) {
        tidy(&mut output);
    }
    output
}

/// Gives each operation that can take several paths a block of its own, so that a failed guess can start it afresh.
fn isolate(function: &mut Function, twins: &[Option<Twin>]) {
    let has_twin = |callee: Callee| matches!(callee, Callee::Function(callee) if twins[callee.index()].is_some());
    for block in function.block_ids() {
        let alone = match function[block].end.exit {
            Exit::Branch(Test::Compare(..) | Test::Is(Kinds::NIL | Kinds::BUNDLE), _) => true,
            Exit::TailCall(callee) => has_twin(callee),
            _ => false,
        };
        if alone {
            function.split(block, function[block].body.len());
        }
        for index in (0..function[block].body.len()).rev() {
            let alone = match function[block].body[index].op {
                Op::Arithmetic(..) | Op::Enclose(_) | Op::Access(..) => true,
                Op::Call(callee) => has_twin(callee),
                _ => false,
            };
            if alone {
                function.split(block, index + 1);
                function.split(block, index);
            }
        }
    }
    flow::renumber(function);
}

/// A branch with an unreachable arm has taught what it could. Gives whether there was one.
fn drop_unreachable_arms(function: &mut Function) -> bool {
    let mut dropped = false;
    for block in function.block_ids().rev() {
        let Exit::Branch(_, [yes, no]) = function[block].end.exit else { continue };
        function[block].end = match (function[yes].is_unreachable(), function[no].is_unreachable()) {
            (true, true) => Terminator::default(),
            (true, false) => Terminator::jump(no),
            (false, true) => Terminator::jump(yes),
            (false, false) => continue,
        };
        dropped = true;
    }
    dropped
}

struct Pass<'a> {
    source: &'a Function,
    output: Function,
    liveness: Liveness,
    loops: Vec<Option<Loop>>,
    /// For each block of the source, the paths that wait to enter it.
    arrivals: Vec<Vec<Path>>,
    heads: FxHashMap<BlockId, joins::Head>,
    /// The float register that stands for a register while it is unboxed, by whether it is a single.
    floats: FxHashMap<(Register, bool), Register>,
    /// The register for the bare copy of a word: see `words.rs`.
    words: FxHashMap<Register, Register>,
    twins: &'a [Option<Twin>],
    effort: Effort,
    /// That of what is being rewritten, which a profile must find in what replaces it.
    site: Site,
}

impl Pass<'_> {
    /// Continues `path` through `block`. Gives the paths on which a guess failed, which must start the block again.
    fn rewrite(&mut self, block: BlockId, mut path: Path) -> Vec<Path> {
        let Block { body, end, cold } = &self.source[block];
        if *cold {
            self.output[path.block].cold = true;
        }
        let mut failed = Vec::new();
        if let ([instruction], &Exit::Jump(next)) = (&body[..], &end.exit) {
            self.site = instruction.site;
            for path in self.branching_instruction(path, instruction, &mut failed) {
                self.go(path, next);
            }
            return failed;
        }
        for instruction in body {
            self.site = instruction.site;
            self.instruction(&mut path, instruction);
        }
        self.site = end.site;
        match end.exit {
            Exit::Jump(next) => self.go(path, next),
            Exit::Branch(Test::Compare(comparison, generic), targets) if self.opens(&path, &end.operands, None) => {
                for (path, outcome) in self.compare(path, comparison, generic, end, &mut failed) {
                    self.go(path, targets[usize::from(!outcome)]);
                }
            }
            Exit::Branch(Test::Word, [yes, no]) => {
                let mut others = Vec::new();
                self.guard_word(path, end.operands[0], &mut others).into_iter().for_each(|path| self.go(path, yes));
                self.merge(others).into_iter().for_each(|path| self.go(path, no));
            }
            Exit::Branch(Test::Narrow, [_, no]) if self.seems_wide(&path, end.operands[0]) => self.go(path, no),
            Exit::Branch(test, targets) => {
                let test = if test == Test::Narrow { Test::Is(Kinds::SMALL) } else { test };

                // The step down a list then needs one test, not two.
                if test == Test::Is(Kinds::NIL) && self.guesses(&path) && self.is_list(end.operands[0], targets[1]) {
                    let [pair, atom] = self.test(path, Test::Is(Kinds::PAIR), &end.operands);
                    pair.into_iter().for_each(|path| self.go(path, targets[1]));
                    let [nil, other] = atom.map_or([None, None], |path| self.test(path, test, &end.operands));
                    nil.into_iter().for_each(|path| self.go(path, targets[0]));
                    if let Some(path) = self.merge_general(other.into_iter().collect()) {
                        self.go(path, targets[1]);
                    }
                    return failed;
                }
                // That `AREF` is given a vector is a guess, since it also takes a text.
                // So is that a name keeps its meaning.
                let is_guess = matches!(test, Test::Is(Kinds::VECTOR) | Test::Stamp(..)) && self.guesses(&path);
                let [yes, mut no] = self.test(path, test, &end.operands);
                if is_guess && yes.is_some() && !self.source[targets[1]].fails() {
                    no = self.merge_general(no.into_iter().collect());
                }
                for (path, target) in [yes, no].into_iter().zip(targets) {
                    path.into_iter().for_each(|path| self.go(path, target));
                }
            }
            Exit::TailCall(callee) => {
                if let Some((path, callee, operands)) = self.arguments(path, callee, &end.operands, &mut failed) {
                    self.output[path.block].end = Terminator::new(Exit::TailCall(callee), &operands, end.site);
                }
            }
            _ => {
                let operands = self.all_boxed(&mut path, &end.operands);
                self.output[path.block].end = Terminator::new(end.exit.clone(), &operands, end.site);
            }
        }
        failed
    }

    fn branching_instruction(
        &mut self,
        mut path: Path,
        instruction: &Instruction,
        failed: &mut Vec<Path>,
    ) -> Vec<Path> {
        match (&instruction.op, instruction.to) {
            (&Op::Arithmetic(operation, generic), Some(to))
                if self.opens(&path, &instruction.operands, Some(Test::Fits(operation))) =>
            {
                self.compute(path, operation, generic, to, instruction, failed)
            }
            (&Op::Access(access, primitive), _) => self.access(path, (access, primitive), instruction, failed),
            (&Op::Call(callee), _) => {
                let call = self.arguments(path, callee, &instruction.operands, failed);
                Vec::from_iter(call.map(|(mut path, callee, operands)| {
                    self.keep_instruction(
                        &mut path,
                        Instruction { op: Op::Call(callee), operands, ..instruction.clone() },
                    );
                    path
                }))
            }
            (&Op::Enclose(routine), Some(to)) => {
                let [mut closure, mut other] = self.test(path, Test::Is(Kinds::CLOSURE), &instruction.operands[..1]);
                if let Some(path) = &mut closure {
                    self.copy(path, to, instruction.operands[0]);
                }
                if let Some(path) = &mut other {
                    self.output[path.block].cold |= closure.is_some();
                    self.instruction(
                        path,
                        &Instruction { op: Op::Call(Callee::Runtime(routine)), ..instruction.clone() },
                    );
                    path.facts.learn(to.into(), Fact::of(Kinds::CLOSURE));
                }
                closure.into_iter().chain(other).collect()
            }
            _ => {
                self.instruction(&mut path, instruction);
                vec![path]
            }
        }
    }

    fn instruction(&mut self, path: &mut Path, instruction: &Instruction) {
        let operands = &instruction.operands;
        match (&instruction.op, instruction.to) {
            (Op::Move, Some(to)) => return self.copy(path, to, operands[0]),
            (Op::Rarely, _) => return path.general |= self.effort.guesses,
            (Op::Load(Field::Class), Some(to)) if let Some(elements) = path.facts.about(operands[0]).elements() => {
                return self.copy(path, to, Operand::small(elements.number().into()));
            }
            (&Op::Load(field), Some(to)) => {
                if let Some(value) = path.facts.loaded(path.facts.resolve(operands[0]), field) {
                    return self.copy(path, to, value);
                }
            }
            (&Op::ValueCell(cell), Some(to)) => {
                if let Some(value) = path.facts.loaded(Operand::small(cell.into()), Field::Cdr) {
                    return self.copy(path, to, value);
                }
            }
            (&Op::Global(name), Some(to)) => {
                if let Some(value) = path.facts.loaded(name.into(), Field::Value) {
                    return self.copy(path, to, value);
                }
            }
            (Op::Remember | Op::RememberRecord | Op::RememberElement(_) | Op::Touch, _) => {
                let value = path.facts.resolve(operands[operands.len() - 1]);
                if path.facts.is(value, Kinds::NEVER_YOUNG) || value.constant().is_some_and(|value| !value.is_stored())
                {
                    return;
                }
            }
            (&Op::Words { ref steps, bits }, _) => return self.on_words(path, instruction, steps, bits),
            _ => {}
        }
        let instruction = Instruction { operands: self.all_boxed(path, operands), ..instruction.clone() };
        self.keep_instruction(path, instruction);
    }

    /// Adds an instruction whose operands are ready, and learns from it.
    fn keep_instruction(&mut self, path: &mut Path, instruction: Instruction) {
        let (facts, operands) = (&mut path.facts, &instruction.operands);
        match instruction.op {
            // Finding what an unbound variable means changes nothing.
            Op::Call(Callee::Runtime(Routine::Variable)) => {}
            Op::Call(_) => {
                facts.forget_fields(None);
                facts.forget_bare();
            }
            Op::Access(..) => facts.forget_bare(),
            Op::SetSlotAt => facts.forget_fields(None),
            Op::SetGlobal(name) => {
                facts.forget_global(name);
                facts.note_field(name.into(), Field::Value, operands[0]);
            }
            Op::Store(field) => {
                facts.forget_fields(Some(field));
                facts.note_field(operands[0], field, operands[1]);
            }
            // A value cell is followed as if it were the CDR of its number.
            Op::SetValueCell(cell) => {
                facts.forget_fields(Some(Field::Cdr));
                facts.note_field(Operand::small(cell.into()), Field::Cdr, operands[0]);
            }
            _ => {}
        }
        if let Some(to) = instruction.to {
            facts.assign(to, result(&instruction.op));
            match instruction.op {
                _ if operands.contains(&to.into()) => {}
                Op::Load(Field::Elements | Field::Header(_)) => {}
                Op::Load(field) => facts.note_field(operands[0], field, to.into()),
                Op::Global(name) => facts.note_field(name.into(), Field::Value, to.into()),
                Op::ValueCell(cell) => facts.note_field(Operand::small(cell.into()), Field::Cdr, to.into()),
                Op::Record | Op::Bundle => {
                    let field = if instruction.op == Op::Record { Field::Slot } else { Field::Part };
                    if let (Op::Record, Some(&Operand::Constant(layout))) = (&instruction.op, operands.first()) {
                        facts.learn(to.into(), Fact { detail: Detail::Instance(layout), ..Fact::ANY });
                    }
                    facts.note_field(to.into(), Field::Parts, Operand::small(operands.len() as i64));
                    operands
                        .iter()
                        .zip(0..NOTED_FIELDS)
                        .for_each(|(&part, at)| facts.note_field(to.into(), field(at), part));
                }
                Op::Cons => {
                    facts.note_field(to.into(), Field::Car, operands[0]);
                    facts.note_field(to.into(), Field::Cdr, operands[1]);
                }
                _ => {}
            }
        }
        self.output[path.block].body.push(instruction);
    }

    /// Whether the code from `start` on takes `value` apart without asking if it is an atom.
    fn is_list(&self, value: Operand, start: BlockId) -> bool {
        let mut pending = vec![(start, vec![value])];
        let mut taken_apart = false;
        for _ in 0..16 {
            let Some((block, mut names)) = (!pending.is_empty()).then(|| pending.remove(0)) else { break };
            let Block { body, end, .. } = &self.source[block];
            for instruction in body {
                let renames = instruction.op == Op::Move && names.contains(&instruction.operands[0]);
                names.retain(|&name| name.register() != instruction.to);
                names.extend(instruction.to.filter(|_| renames).map(Operand::from));
            }
            match end.exit {
                Exit::Branch(Test::Is(Kinds::PAIR), [_, no]) if names.contains(&end.operands[0]) => {
                    // Common Lisp's `CAR` takes `NIL` too, which has just been ruled out.
                    let no = match self.source[no].end.exit {
                        Exit::Branch(Test::Is(Kinds::NIL), [_, other]) if self.source[no].cold => other,
                        _ => no,
                    };
                    if !self.source[no].fails() {
                        return false;
                    }
                    taken_apart = true;
                }
                _ => pending
                    .extend(end.targets().iter().filter(|&&next| next > block).map(|&next| (next, names.clone()))),
            }
        }
        taken_apart
    }

    /// Whether an operation on numbers gets open code. It always does if that needs no slow path: if its `operands`
    /// are known to be small, and to pass any test for `overflow`.
    fn opens(&self, path: &Path, operands: &[Operand], overflow: Option<Test>) -> bool {
        let is_rare = match self.effort.outlines {
            Outlines::Nothing => false,
            Outlines::General => path.general,
            Outlines::Everything => true,
        };
        !is_rare
            || operands.iter().all(|&operand| path.facts.is(operand, Kinds::SMALL))
                && overflow.is_none_or(|fits| path.facts.decide(fits, operands) == Some(true))
    }

    fn guesses(&self, path: &Path) -> bool {
        self.effort.guesses && !path.general
    }
}

fn result(op: &Op) -> Fact {
    match op {
        // No heap holds more elements than this, so an index plus a little cannot overflow.
        Op::Load(Field::Length) => Fact::small(0, 1 << 48),
        &Op::Words { bits: bits @ ..=SMALL_BITS, .. } => Fact::small(0, (1 << bits) - 1),
        Op::Words { .. } => Fact::NATURAL,
        Op::Vector => Fact { detail: Detail::Elements(ElementType::ANY), ..Fact::of(Kinds::VECTOR) },
        Op::CharacterCode | Op::Load(Field::Class | Field::Parts) => Fact::small(0, 0x10_ffff),
        _ => Fact::of(result_kinds(op)),
    }
}

fn result_kinds(op: &Op) -> Kinds {
    match *op {
        Op::Cons => Kinds::PAIR,
        Op::Closure(_) => Kinds::CLOSURE,
        Op::Access(..) => Kinds::ONE_VALUE,
        Op::Small(_) => Kinds::SMALL,
        Op::Record => Kinds::OBJECT,
        Op::Bundle => Kinds::BUNDLE,
        Op::Character => Kinds::CHARACTER,
        // Common Lisp has more kinds of number.
        Op::Arithmetic(_, generic)
            if matches!(Primitive::at(generic.primitive).result, Returns::Any | Returns::SingleOrDouble) =>
        {
            Kinds::ONE_VALUE
        }
        Op::Arithmetic(..) => Kinds::NUMBER,
        Op::Ascii(Ascii::OfShort | Ascii::OfLong | Ascii::OfCode) => Kinds::SHORT_TEXT,
        Op::Call(Callee::Runtime(Routine::Primitive(index))) => match Primitive::at(index).result {
            Returns::Any => Kinds::ANY,
            Returns::Truth => Kinds::SYMBOL,
            Returns::Number => Kinds::NUMBER,
            Returns::Integer => Kinds::INTEGER,
            Returns::Float => Kinds::FLOAT,
            Returns::SingleOrDouble => Kinds::FLOAT | Kinds::SINGLE,
        },
        _ => Kinds::ANY,
    }
}
