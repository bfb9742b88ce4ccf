//! Translates one function of the IR to CLIF, which is Cranelift's IR. `docs/cranelift.md` follows an example.
//!
//! The passes have made every decision by now, so this is one walk over the blocks, in their order. Each block becomes
//! a block of Cranelift's, and each instruction a few of Cranelift's. [`translate`] is the place to start reading.

use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{Block, InstBuilder, StackSlot, Value};
use cranelift_entity::EntityRef;
use cranelift_frontend::Variable;
use lisp60_runtime::internal::{Routine, offset};
use rustc_hash::FxHashMap;

use super::assembler::{Assembler, Direct, TRUSTED, WORD};
use super::convention::parameter_types;
use super::plan::Piece;
use super::registers::{Home, homes};
use super::stubs::Stub;
use super::{branches, floats, frame, storage};
use crate::ir::{BlockId, Class, Exit, Function, Instruction, Op, Operand, Site, Terminator, Tool, flow};

/// The state of the walk. The files beside this one each add the methods for one kind of instruction.
pub struct Translator<'a, 'b> {
    pub code: &'a mut Assembler<'b>,
    pub function: &'a Function,
    /// Where each register of the IR is.
    pub homes: Vec<Home>,

    // The graph. Each of these has an element for each block of the IR.
    blocks: Vec<Block>,
    predecessors: Vec<flow::Predecessors>,
    /// Whether the block is on a usual path: one with no error and no rare case.
    pub warm: Vec<bool>,
    /// See [`branches::ranks`].
    pub ranks: Vec<u32>,

    /// The blocks that [`Translator::own_edge`] has made and that are yet to be filled, each with its target.
    edges: Vec<(Block, BlockId)>,

    // The frame on the push-down list: see `frame.rs`.
    /// The address of the frame's slot number `raised`.
    pub list: Variable,
    pub raised: i32,
    /// What `raised` is at the start of each block.
    raised_at: Vec<i32>,
    /// How many slots the next call or collection must keep.
    pub frame: i32,
    /// For a debugger, two words of the native frame: the address of the shown slots, and one that [`Op::Line`] writes.
    debugger_words: Option<StackSlot>,

    // Allocation: see `storage.rs`.
    /// The address of the cells that were reserved last, and how many bytes of them are filled.
    pub reserved: Variable,
    pub filled: i32,
    /// A copy of the machine's pointer to the next free cell. It is up to date only if `holds_free`.
    pub free: Variable,
    pub holds_free: bool,
    /// What `holds_free` is in each block.
    holding_free: Vec<bool>,

    // Values that are used again. Cranelift's optimiser is off, so it would not notice that they are computed twice.
    /// The address of the symbol table, if it has been loaded on the way here and since the last call.
    pub symbols: Option<Value>,
    /// What `symbols` was at the end of each block that has been translated.
    symbols_at_end: Vec<Option<Value>>,
    /// A test for overflow computes the result too, and one for a float unboxes it. This holds that, under the block
    /// that the test leads to.
    pub fitted: FxHashMap<BlockId, (Op, Vec<Operand>, Value)>,
    /// The last float that was tagged.
    pub last_float: Option<Value>,
}

/// Fills the empty function of `code`, which has its signature already.
pub fn translate(code: &mut Assembler<'_>, function: &Function) {
    // A CLIF function's parameters are those of its first block: the top of the push-down list, then the arguments.
    let native = code.begin();
    let (top, arguments) = code.receive(&native, parameter_types(function));

    // Our frame starts at that top, unless copies of the variables for a debugger come first.
    let debugger_words = frame::open_shown_slots(code, top, &function.shown);
    let start = code.add(top, function.shown.slots as i32 * WORD);

    // Give the variables their first values, and go to the IR's own first block.
    let mut translator = Translator::new(code, function, debugger_words);
    translator.code.def_var(translator.list, start);
    for (&parameter, argument) in function.parameters.iter().zip(arguments) {
        translator.assign(parameter, argument);
    }
    translator.code.ins().jump(translator.blocks[0], &[]);

    for block in function.block_ids() {
        translator.block(block);
    }
}

/// Where `block` is first known to come from. What the passes have added before that is taken to serve it.
fn first_site(function: &Function, block: BlockId) -> Site {
    let mut sites = function[block].body.iter().map(|instruction| instruction.site);
    sites.find(|&site| site != Site::default()).unwrap_or(function[block].end.site)
}

impl<'a, 'b> Translator<'a, 'b> {
    /// Declares every block and variable, so that a jump can name a block that comes later. It adds no instruction.
    fn new(code: &'a mut Assembler<'b>, function: &'a Function, debugger_words: Option<StackSlot>) -> Self {
        let (predecessors, warm) = (flow::predecessors(function), flow::warm(function));
        Translator {
            homes: homes(code, function),
            blocks: floats::in_line(function, &warm).into_iter().map(|is_warm| code.new_block(is_warm)).collect(),
            ranks: branches::ranks(function, &predecessors, &warm),
            edges: Vec::new(),
            list: code.declare_var(I64),
            raised: 0,
            raised_at: frame::raised_at(function, &predecessors, &warm),
            frame: 0,
            debugger_words,
            reserved: code.declare_var(I64),
            filled: 0,
            free: code.declare_var(I64),
            holds_free: false,
            holding_free: storage::holding_free(function, &predecessors, &warm),
            symbols: None,
            symbols_at_end: Vec::new(),
            fitted: FxHashMap::default(),
            last_float: None,
            code,
            function,
            predecessors,
            warm,
        }
    }

    /// Translates `block`. All those with lower numbers have been translated, and only a loop jumps to a lower number.
    fn block(&mut self, block: BlockId) {
        let (index, function) = (block.index(), self.function);
        let predecessors = &self.predecessors[index];

        // To seal a block is to promise Cranelift that no more jumps to it will come, so that it can tell which
        // variables need a block parameter there. The head of a loop has to wait for `Assembler::finish`.
        self.code.switch_to_block(self.blocks[index]);
        if predecessors.iter().all(|&from| from < block) {
            self.code.seal_block(self.blocks[index]);
        }

        // Every jump to the block has left these as it expects them.
        self.raised = self.raised_at[index];
        self.holds_free = self.holding_free[index];

        // A value from an earlier block can be used only if every path here has computed it.
        self.symbols = match predecessors[..] {
            [from] if from < block && self.warm[index] => self.symbols_at_end[from.index()],
            _ => None,
        };
        let mut fitted = self.fitted.remove(&block).filter(|_| predecessors.len() == 1);

        // The body. Its first instruction may be what a test has just done.
        self.code.come_from(first_site(function, block));
        for instruction in &function[block].body {
            self.code.come_from(instruction.site);
            let value = match fitted.take() {
                Some((op, operands, result)) if instruction.op == op && instruction.operands == operands => {
                    Some(result)
                }
                _ => self.instruction(instruction),
            };
            if let Some((to, value)) = instruction.to.zip(value) {
                self.assign(to, value);
            }
        }

        self.terminator(&function[block].end);
        self.symbols_at_end.push(self.symbols);

        // Cranelift's builder fills one block at a time, so the edges of that branch have had to wait until now.
        for (edge, target) in std::mem::take(&mut self.edges) {
            self.code.enter(edge);
            self.jump(target);
        }
    }

    /// Translates `instruction`, and gives its result if it has one.
    fn instruction(&mut self, instruction: &Instruction) -> Option<Value> {
        let &Instruction { ref op, ref operands, site, to } = instruction;
        match *op {
            // A move needs no instruction: its register now stands for the same value.
            Op::Move => return Some(self.of_class(self.function.class(to?), operands[0])),
            Op::Call(callee) => return Some(self.call(callee, operands, site)),

            // Numbers.
            Op::Small(operation) => return Some(self.on_small(operation, operands)),
            Op::Select(comparison) => return Some(self.select(comparison, operands)),
            Op::Float(operation) => return Some(self.on_floats(operation, operands)),
            Op::Rational(operation) => return Some(self.on_rationals(operation, operands)),
            Op::Round(toward) => return Some(self.round_float(toward, operands[0])),
            Op::Word(ref steps) => return Some(self.on_words(steps, operands)),
            Op::Words { ref steps, bits } => {
                let word = self.on_words(steps, operands);
                return Some(self.tag_word(word, bits));
            }
            Op::Convert => return Some(self.convert(self.function.class(to?), operands[0])),
            Op::Tag => return Some(self.tag_single(operands[0])),
            Op::Unbox if self.function.class(to?) == Class::Single => return Some(self.untag_single(operands[0])),
            Op::Unbox => return Some(self.unbox(operands[0])),
            Op::Box { ref slots } => return Some(self.box_float(operands, slots, site)),

            // The push-down list.
            Op::Frame(slots) => self.frame = slots as i32,
            Op::Save(slot) => self.save(slot as i32, operands[0]),
            Op::Unsave(slot) => return Some(self.unsave(slot as i32)),
            Op::Push => self.push(operands),
            Op::Pop => return Some(self.pop()),
            Op::Top => return Some(self.slot_address(0)),

            // Checks that stop a program which has run away.
            Op::CheckStack => self.check_stack(site),
            Op::Poll => {
                // Another thread or a signal's handler sets the flag.
                let address = self.code.field(offset::INTERRUPT_FLAG);
                let flag = self.code.ins().atomic_load(I8, TRUSTED, address);
                self.code.fail_if(flag, Routine::Interrupted, site);
            }

            // For a debugger. It can stop only at an instruction, and a store is one that Cranelift never drops.
            Op::Show(slot) => self.save(slot as i32 - self.function.shown.slots as i32, operands[0]),
            Op::Line => {
                let nothing = self.code.word(0);
                self.code.ins().stack_store(I64, nothing, self.debugger_words?, WORD);
            }

            _ => return self.storage(instruction),
        }
        None
    }

    /// Ends the block.
    fn terminator(&mut self, &Terminator { ref exit, ref operands, site }: &Terminator) {
        self.code.come_from(site);
        match *exit {
            Exit::Jump(target) => self.jump(target),
            Exit::Branch(test, targets) => self.branch(test, operands, targets),
            Exit::Switch(ref symbols, ref targets) => self.switch(operands[0], symbols, targets),
            Exit::TailCall(callee) => self.tail_call(callee, operands, site),

            // See `passes/jump_returns.rs`.
            Exit::Return if self.function.returns_by_jump && self.code.plan.is_x86 => {
                let arguments = [self.top_at_entry(), self.value(operands[0])];
                self.code.tail_call(Direct(Piece::Stub(Stub::Return)), &arguments);
            }
            Exit::Return => {
                let results = [self.value(operands[0]), self.top_at_entry()];
                self.code.ins().return_(&results);
            }

            Exit::Fail(routine) => {
                // The runtime would otherwise put the operands over the shown slots of the outermost calls.
                if self.code.plan.module.tool == Tool::Debugger {
                    let (machine, top) = (self.code.machine(), self.slot_address(0));
                    self.code.store(machine, offset::LIST_TOP, top);
                }
                let values = self.values(operands);
                self.code.fail(routine, &values, site);
            }
            Exit::Unreachable => self.code.trap(),
        }
    }

    /// Makes `list` and `free` what `target` expects, and jumps there. The jump is given no arguments: Cranelift adds
    /// those for the variables that need them.
    fn jump(&mut self, target: BlockId) {
        let list = self.slot_address(self.raised_at[target.index()]);
        self.code.def_var(self.list, list);
        if self.holding_free[target.index()] && !self.holds_free {
            self.load_free();
        }
        self.code.ins().jump(self.blocks[target.index()], &[]);
    }

    /// The block for a branch to `target` to name. That is the target itself, unless a [`Translator::jump`] to it has
    /// work to do first.
    pub fn edge(&mut self, target: BlockId) -> Block {
        if self.raised_at[target.index()] == self.raised && (self.holds_free || !self.holding_free[target.index()]) {
            return self.blocks[target.index()];
        }
        self.own_edge(target)
    }

    /// A new block that will jump to `target`.
    pub fn own_edge(&mut self, target: BlockId) -> Block {
        let edge = self.code.new_block(self.warm[target.index()]);
        self.edges.push((edge, target));
        edge
    }
}
