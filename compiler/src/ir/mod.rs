//! The intermediate representation: functions as graphs of blocks over numbered registers.
//!
//! Conditionals are branches, and every check is a branch to a block that fails. A register may be assigned many
//! times, as a PROG variable is, so a pass can copy blocks without repairing anything; Cranelift builds the SSA form.
//! Constants are values in the heap of the machine that the program was loaded into.

mod build;
pub mod flow;
pub mod kinds;
pub mod liveness;
mod module;
mod operations;
pub mod print;
pub mod read;
mod sites;
mod spelling;
mod tool;
pub mod verify;

pub use build::{Build, Builder};
use cranelift_entity::{EntityRef, entity_impl};
pub use kinds::Kinds;
use lisp60_runtime::internal::common::arrays::{self, ElementType};
use lisp60_runtime::internal::{Routine, Value};
pub use module::{Entry, Module};
pub use operations::{
    Access, Arithmetic, Ascii, Callee, Closure, Comparison, Field, Generic, Op, ROUNDS_BELOW, SMALL_BITS, Test,
    WordStep,
};
use rustc_hash::FxHashMap;
pub use sites::Sites;
pub use tool::{Holds, Origin, STAND_IN_SUFFIX, Scope, Shown, ShownVariable, Step, Tool, written_name};

/// A variable or a temporary of one function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Register(pub u32);
entity_impl!(Register);

/// A block of one function. Block 0 is the entry, and nothing jumps to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockId(pub u32);
entity_impl!(BlockId);

/// A function of one module.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctionRef(pub u32);
entity_impl!(FunctionRef);

/// Where an instruction came from: an index into [`Sites`]. Site 0 is nowhere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site(pub u32);
entity_impl!(Site);

/// What a register holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// A tagged word, which the collector must see.
    Value,
    /// An unboxed float.
    Float,
    /// The same for a single float.
    Single,
    /// The low 64 bits of an integer, with no tag.
    Word,
}

impl Class {
    /// That for unboxed floats of `format`, which is `Kinds::FLOAT` or `Kinds::SINGLE`.
    pub fn of_format(format: Kinds) -> Class {
        if format == Kinds::SINGLE { Class::Single } else { Class::Float }
    }

    /// That in which an element of a packed vector is read and written.
    pub fn of_packed(elements: ElementType) -> Class {
        match elements.holds() {
            arrays::Holds::Singles => Class::Single,
            arrays::Holds::Doubles => Class::Float,
            arrays::Holds::Unsigned(_) => Class::Word,
            _ => Class::Value,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Class::Float | Class::Single)
    }
}

/// What a register is likely to hold. A wrong guess costs time and never changes a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Guess {
    /// What to assume when the register is an operand of arithmetic.
    pub number: Number,
    /// Whether it seems to hold nothing but numbers, so that it can be tested before it is used.
    pub always: bool,
    /// Whether it seems to hold nothing but machine words, for arithmetic on those.
    pub word: bool,
    /// Whether its floats seem to be singles.
    pub is_single: bool,
    /// The element type that its arrays seem to have.
    pub elements: Option<ElementType>,
}

impl Guess {
    /// The kind of its floats.
    pub fn format(self) -> Kinds {
        if self.is_single { Kinds::SINGLE } else { Kinds::FLOAT }
    }

    /// What is to be guessed of a register that has been seen to hold `value`.
    pub fn after(value: Value) -> Guess {
        let is_single = value.as_single().is_some();
        let number = if is_single || value.as_float().is_some() { Number::Float } else { Number::Small };
        let elements = ElementType::of(arrays::header::data(value).0);
        Guess { number, is_single, elements, ..Guess::default() }
    }
}

/// The kinds of number that can be guessed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Number {
    #[default]
    Small,
    Either,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Register(Register),
    /// Where a float register is wanted, a constant number stands for its value as a float.
    Constant(Value),
}

impl Operand {
    pub const NIL: Operand = Operand::Constant(Value::NIL);

    pub fn register(self) -> Option<Register> {
        match self {
            Operand::Register(register) => Some(register),
            Operand::Constant(_) => None,
        }
    }

    pub fn constant(self) -> Option<Value> {
        match self {
            Operand::Register(_) => None,
            Operand::Constant(value) => Some(value),
        }
    }

    /// The small integer `number`, which must be one.
    pub fn small(number: i64) -> Operand {
        Operand::Constant(Value::small(number).expect("a small integer"))
    }
}

impl From<Register> for Operand {
    fn from(register: Register) -> Operand {
        Operand::Register(register)
    }
}

impl From<Value> for Operand {
    fn from(value: Value) -> Operand {
        Operand::Constant(value)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Instruction {
    pub to: Option<Register>,
    pub op: Op,
    pub operands: Vec<Operand>,
    pub site: Site,
}

impl Instruction {
    pub fn new(to: impl Into<Option<Register>>, op: Op, operands: &[Operand], site: Site) -> Instruction {
        Instruction { to: to.into(), op, operands: operands.to_vec(), site }
    }

    pub fn copy(to: Register, from: Operand) -> Instruction {
        Instruction::new(to, Op::Move, &[from], Site::default())
    }
}

/// How a block ends.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Exit {
    Jump(BlockId),
    /// To the first target if the test holds, else to the second.
    Branch(Test, [BlockId; 2]),
    /// To the target with the index of the symbol that the operand is, else to the last.
    Switch(Vec<Value>, Vec<BlockId>),
    Return,
    TailCall(Callee),
    /// Has the runtime raise the error of this routine on the operands.
    Fail(Routine),
    /// Control never comes here, which tells the passes something about the branch that leads here.
    #[default]
    Unreachable,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Terminator {
    pub exit: Exit,
    pub operands: Vec<Operand>,
    pub site: Site,
}

impl Terminator {
    pub fn new(exit: Exit, operands: &[Operand], site: Site) -> Terminator {
        Terminator { exit, operands: operands.to_vec(), site }
    }

    pub fn jump(target: BlockId) -> Terminator {
        Terminator { exit: Exit::Jump(target), ..Terminator::default() }
    }

    pub fn returning(value: Operand) -> Terminator {
        Terminator::new(Exit::Return, &[value], Site::default())
    }

    pub fn targets(&self) -> &[BlockId] {
        match &self.exit {
            Exit::Jump(target) => std::slice::from_ref(target),
            Exit::Branch(_, targets) => targets,
            Exit::Switch(_, targets) => targets,
            _ => &[],
        }
    }

    pub fn targets_mut(&mut self) -> &mut [BlockId] {
        match &mut self.exit {
            Exit::Jump(target) => std::slice::from_mut(target),
            Exit::Branch(_, targets) => targets,
            Exit::Switch(_, targets) => targets,
            _ => &mut [],
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Block {
    pub body: Vec<Instruction>,
    pub end: Terminator,
    /// Seldom reached, like whatever is reached only through it.
    pub cold: bool,
}

impl Block {
    pub fn fails(&self) -> bool {
        matches!(self.end.exit, Exit::Fail(_))
    }

    pub fn is_unreachable(&self) -> bool {
        self.body.is_empty() && self.end.exit == Exit::Unreachable
    }

    /// Its part of [`Function::size`].
    pub fn size(&self) -> usize {
        let end = usize::from(!matches!(self.end.exit, Exit::Jump(_) | Exit::Fail(_) | Exit::Unreachable));
        self.body.iter().map(|instruction| instruction.op.size()).sum::<usize>() + end
    }

    /// Every call in the block, with its operands.
    pub fn calls(&self) -> impl Iterator<Item = (Callee, &[Operand])> {
        let body = self.body.iter().filter_map(|instruction| match instruction.op {
            Op::Call(callee) => Some((callee, &instruction.operands[..])),
            _ => None,
        });
        body.chain(match self.end.exit {
            Exit::TailCall(callee) => Some((callee, &self.end.operands[..])),
            _ => None,
        })
    }

    /// Like [`Block::calls`], for changing them.
    pub fn calls_mut(&mut self) -> impl Iterator<Item = (&mut Callee, &mut Vec<Operand>)> {
        let body = self.body.iter_mut().filter_map(|instruction| match &mut instruction.op {
            Op::Call(callee) => Some((callee, &mut instruction.operands)),
            _ => None,
        });
        body.chain(match &mut self.end.exit {
            Exit::TailCall(callee) => Some((callee, &mut self.end.operands)),
            _ => None,
        })
    }
}

/// The registers among `operands`.
pub fn registers(operands: &[Operand]) -> impl Iterator<Item = Register> {
    operands.iter().filter_map(|operand| operand.register())
}

#[derive(Clone, Debug, Default)]
pub struct Function {
    /// Its symbol.
    pub name: String,
    /// Only a [`Tool`] is told. Code that only passes a call on has none.
    pub origin: Option<Origin>,
    pub shown: Shown,
    pub parameters: Vec<Register>,
    pub registers: Vec<(Class, Guess)>,
    pub blocks: Vec<Block>,
    /// It is too large to optimise, and keeps every value in its frame.
    pub is_plain: bool,
    /// Some of its code was inlined at a tail call, so an error there does not show this function.
    pub hides_its_frame: bool,
    /// It returns by an indirect jump, where the processor has a cheaper one.
    pub returns_by_jump: bool,
    /// Nothing is gained by inlining into it: it is an item of the top level with no loop, or only leads to a definition.
    pub runs_once: bool,
    /// It is all from the library of Common Lisp, which takes every kind of number whatever the program gives it.
    pub is_library: bool,
    /// The registers that lowering gave the pair of a binding, or an a-list with a binding added or taken off.
    pub bindings: Vec<Register>,
}

impl Function {
    /// A function whose entry block is empty.
    pub fn new(name: String, parameters: usize) -> Function {
        let mut function = Function { name, blocks: vec![Block::default()], ..Function::default() };
        function.parameters = (0..parameters).map(|_| function.register()).collect();
        function
    }

    pub fn register(&mut self) -> Register {
        self.register_of(Class::Value)
    }

    pub fn register_of(&mut self, class: Class) -> Register {
        self.registers.push((class, Guess::default()));
        Register(self.registers.len() as u32 - 1)
    }

    pub fn class(&self, register: Register) -> Class {
        self.registers[register.index()].0
    }

    pub fn guess(&self, register: Register) -> Guess {
        self.registers[register.index()].1
    }

    pub fn add(&mut self, block: Block) -> BlockId {
        self.blocks.push(block);
        BlockId(self.blocks.len() as u32 - 1)
    }

    pub fn block(&mut self) -> BlockId {
        self.add(Block::default())
    }

    pub fn block_ids(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        (0..self.blocks.len() as u32).map(BlockId)
    }

    /// Moves the entry block's contents to a new block, which is returned, and leaves a jump to it.
    pub fn detach_entry(&mut self) -> BlockId {
        let entry = std::mem::take(&mut self.blocks[0]);
        let start = self.add(entry);
        self.blocks[0].end = Terminator::jump(start);
        start
    }

    /// Ends `block` before the instruction at `index`, and gives the new block that it then jumps to.
    pub fn split(&mut self, block: BlockId, index: usize) -> BlockId {
        let rest =
            Block { body: self[block].body.split_off(index), end: std::mem::take(&mut self[block].end), cold: false };
        let rest = self.add(rest);
        self[block].end = Terminator::jump(rest);
        rest
    }

    /// Adds copies of `blocks`, in order, which lead to each other as those do. Gives the first.
    pub fn copy_blocks(&mut self, blocks: &[BlockId]) -> BlockId {
        let first = self.blocks.len() as u32;
        let copies: FxHashMap<BlockId, BlockId> = blocks.iter().copied().zip((first..).map(BlockId)).collect();
        for &block in blocks {
            let mut copy = self[block].clone();
            copy.end
                .targets_mut()
                .iter_mut()
                .for_each(|target| *target = copies.get(target).copied().unwrap_or(*target));
            self.add(copy);
        }
        BlockId(first)
    }

    /// Makes each of `blocks` lead to `new` wherever it leads to `old`.
    pub fn redirect(&mut self, blocks: impl Iterator<Item = BlockId>, old: BlockId, new: BlockId) {
        for block in blocks {
            self[block].end.targets_mut().iter_mut().filter(|target| **target == old).for_each(|target| *target = new);
        }
    }

    /// Appends moves to `block` that assign all of `values` to `targets` at once.
    pub fn assign_all(&mut self, block: BlockId, targets: &[Register], values: &[Operand]) {
        let changed = || targets.iter().zip(values).filter(|&(&target, &value)| value != target.into());
        let mut second = Vec::new();
        for (&target, &value) in changed() {
            let temporary = self.register();
            self.registers[temporary.index()] = self.registers[target.index()];
            self[block].body.push(Instruction::copy(temporary, value));
            second.push(Instruction::copy(target, temporary.into()));
        }
        self[block].body.extend(second);
    }

    /// A measure of the machine code that the usual paths need.
    pub fn size(&self) -> usize {
        self.blocks.iter().map(Block::size).sum()
    }

    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.iter().flat_map(|block| &block.body)
    }

    /// The functions that this one calls directly, once for each call.
    pub fn callees(&self) -> impl Iterator<Item = FunctionRef> {
        self.blocks.iter().flat_map(Block::calls).filter_map(|(callee, _)| match callee {
            Callee::Function(function) => Some(function),
            _ => None,
        })
    }

    /// The functions that this one calls in any way, makes closures of or looks for in closures.
    pub fn references(&self) -> impl Iterator<Item = FunctionRef> {
        let made = self.instructions().filter_map(|instruction| match instruction.op {
            Op::Call(Callee::Catching(function)) => Some(function),
            Op::Closure(closure) => Some(closure.entry),
            _ => None,
        });
        let sought = self.blocks.iter().filter_map(|block| match block.end.exit {
            Exit::Branch(Test::Code(entry), _) => Some(entry),
            _ => None,
        });
        self.callees().chain(made).chain(sought)
    }
}

impl std::ops::Index<BlockId> for Function {
    type Output = Block;

    fn index(&self, block: BlockId) -> &Block {
        &self.blocks[block.index()]
    }
}

impl std::ops::IndexMut<BlockId> for Function {
    fn index_mut(&mut self, block: BlockId) -> &mut Block {
        &mut self.blocks[block.index()]
    }
}
