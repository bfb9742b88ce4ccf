//! Translates one function: its blocks, calls and branches. Registers become Cranelift's variables.

use std::collections::HashMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Signature, StackSlot, Value};
use cranelift_frontend::Variable;
use lisp60_runtime::internal::{self as runtime, Routine, offset, tag};

use super::assembler::{Assembler, TRUSTED, WORD};
use super::convention::{lisp_signature, type_of};
use super::plan::Piece;
use super::stubs::Stub;
use super::{branches, storage};
use crate::ir::{
    Arithmetic, BlockId, Callee, Class, Exit, Function, Instruction, Op, Operand, Register, Site, Terminator, Tool,
    flow, registers,
};

/// Where a register is. One that is assigned once needs no variable, which costs Cranelift a word for each block.
#[derive(Clone, Copy, PartialEq)]
enum Home {
    Unset,
    Value(Value),
    Variable(Variable),
}

pub struct Translator<'a, 'b> {
    pub code: &'a mut Assembler<'b>,
    function: &'a Function,
    homes: Vec<Home>,
    blocks: Vec<Block>,
    pub ranks: Vec<u32>,
    /// An address on the push-down list, and how far that is above the start of this function's frame. After a call
    /// it is the top that the callee returned, which the next call often takes as it is.
    list: Variable,
    raised: i64,
    /// How far it is raised at the start of each block.
    raised_at: Vec<i64>,
    /// Blocks that are yet to be filled: each adjusts it, and goes on to a target.
    edges: Vec<(Block, BlockId)>,
    /// The bytes of that frame at the next call.
    pub frame: i64,
    /// The cells that were reserved last, and how many bytes of them are filled.
    pub reserved: Variable,
    pub filled: i32,
    /// The next free cell, in the blocks that hold it in a register as well as in the machine. This one does if
    /// `holds_free`.
    pub free: Variable,
    pub holds_free: bool,
    holding_free: Vec<bool>,
    /// The address of the symbol table, if it has been loaded on the way here and since the last call.
    pub symbols: Option<Value>,
    /// The results that came with a test for overflow, by the block that starts by wanting them.
    pub fitted: HashMap<BlockId, (Arithmetic, Vec<Operand>, Value)>,
    /// For a debugger, two words of the native frame: the address of the shown slots, and one that [`Op::Line`] writes.
    debugger_words: Option<StackSlot>,
}

pub fn translate(code: &mut Assembler<'_>, function: &Function) {
    let native = code.begin();
    let types = function.parameters.iter().map(|&parameter| type_of(function.class(parameter)));
    let (top, arguments) = code.receive(&native, types);
    let debugger_words = (!function.shown.scopes.is_empty()).then(|| open_shown_slots(code, top, function.shown.slots));
    let top = code.add(top, shown_bytes(function));

    let warm = flow::warm(function);
    let blocks: Vec<Block> =
        warm.iter().map(|&warm| if warm { code.create_block() } else { code.cold_block() }).collect();
    let [list, reserved, free] = [(); 3].map(|()| code.declare_var(I64));
    code.def_var(list, top);
    let mut homes = vec![Home::Unset; function.registers.len()];
    let mut is_assigned = vec![false; homes.len()];
    // A `Reserve` assigns its operands again, when it collects.
    let reserves = function.instructions().filter(|instruction| matches!(instruction.op, Op::Reserve { .. }));
    let results = function.instructions().filter_map(|instruction| instruction.to);
    for to in results.chain(function.parameters.clone()).chain(reserves.flat_map(|one| registers(&one.operands))) {
        if std::mem::replace(&mut is_assigned[to.index()], true) && homes[to.index()] == Home::Unset {
            homes[to.index()] = Home::Variable(code.declare_var(type_of(function.class(to))));
        }
    }
    let predecessors = flow::predecessors(function);
    let mut translator = Translator {
        code,
        function,
        homes,
        blocks,
        ranks: branches::ranks(function, &predecessors, &warm),
        list,
        raised: 0,
        raised_at: raised_at(function, &predecessors, &warm),
        edges: Vec::new(),
        frame: 0,
        reserved,
        filled: 0,
        free,
        holds_free: false,
        symbols: None,
        holding_free: storage::holding_free(function, &predecessors, &warm),
        fitted: HashMap::new(),
        debugger_words,
    };
    function.parameters.iter().zip(arguments).for_each(|(&register, value)| translator.assign(register, value));
    translator.code.ins().jump(translator.blocks[0], &[]);
    let mut symbols_at_end = Vec::new();
    for block in function.block_ids() {
        translator.symbols = match predecessors[block.index()][..] {
            [from] if from < block && warm[block.index()] => symbols_at_end[from.index()],
            _ => None,
        };
        translator.raised = translator.raised_at[block.index()];
        translator.holds_free = translator.holding_free[block.index()];
        translator.code.switch_to_block(translator.blocks[block.index()]);
        if predecessors[block.index()].iter().all(|&from| from < block) {
            translator.code.seal_block(translator.blocks[block.index()]);
        }
        let mut fitted = translator.fitted.remove(&block).filter(|_| predecessors[block.index()].len() == 1);
        translator.code.come_from(first_site(function, block));
        for instruction in &function[block].body {
            translator.code.come_from(instruction.site);
            let known =
                fitted.take().filter(|known| instruction.op == Op::Small(known.0) && instruction.operands == known.1);
            let value = known.map(|known| known.2).or_else(|| translator.instruction(instruction));
            instruction.to.zip(value).into_iter().for_each(|(to, value)| translator.assign(to, value));
        }
        translator.code.come_from(function[block].end.site);
        translator.terminator(&function[block].end);
        symbols_at_end.push(translator.symbols);
        for (edge, target) in std::mem::take(&mut translator.edges) {
            translator.code.enter(edge);
            translator.jump(target);
        }
    }
}

/// Fills `count` shown slots at `top`, and notes their address in the native frame.
fn open_shown_slots(code: &mut Assembler<'_>, top: Value, count: u32) -> StackSlot {
    let (words, unbound) = (code.native_slot(2), code.word(runtime::Value::UNBOUND.bits()));
    (0..count as i32).for_each(|slot| code.store(top, slot * WORD, unbound));
    code.ins().stack_store(I64, top, words, 0);
    words
}

fn shown_bytes(function: &Function) -> i64 {
    i64::from(function.shown.slots) * i64::from(WORD)
}

/// Where `block` is first known to come from. What the passes have added before that is taken to serve it.
fn first_site(function: &Function, block: BlockId) -> Site {
    let mut sites = function[block].body.iter().map(|instruction| instruction.site);
    sites.find(|&site| site != Site::default()).unwrap_or(function[block].end.site)
}

/// A block finds the list as the first usual path to it leaves it.
fn raised_at(function: &Function, predecessors: &[Vec<BlockId>], warm: &[bool]) -> Vec<i64> {
    let (mut at_start, mut at_end) = (Vec::new(), Vec::new());
    for block in function.block_ids() {
        let earlier = predecessors[block.index()].iter().filter(|&&from| from < block);
        let start = earlier.min_by_key(|from| !warm[from.index()]).map_or(0, |from| at_end[from.index()]);
        let (mut raised, mut frame) = (start, 0);
        for instruction in &function[block].body {
            match instruction.op {
                Op::Frame(slots) => frame = i64::from(slots) * i64::from(WORD),
                Op::Call(_) => raised = frame,
                Op::Push => raised -= instruction.operands.len() as i64 * i64::from(WORD),
                Op::Pop => raised += i64::from(WORD),
                _ => {}
            }
        }
        at_start.push(start);
        at_end.push(raised);
    }
    at_start
}

impl Translator<'_, '_> {
    pub fn assign(&mut self, register: Register, value: Value) {
        match self.homes[register.index()] {
            Home::Variable(variable) => self.code.def_var(variable, value),
            _ => self.homes[register.index()] = Home::Value(value),
        }
    }

    pub fn value(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Register(register) => match self.homes[register.index()] {
                Home::Variable(variable) => self.code.use_var(variable),
                Home::Value(value) => value,
                Home::Unset => unreachable!("a register is set before it is used"),
            },
            Operand::Constant(value) if value.is_stored() => {
                let table = self.code.field(offset::CONSTANTS);
                self.code.load(table, self.code.plan.constant(value) as i32 * WORD)
            }
            Operand::Constant(value) => self.code.word(value.bits()),
        }
    }

    pub fn values(&mut self, operands: &[Operand]) -> Vec<Value> {
        operands.iter().map(|&operand| self.value(operand)).collect()
    }

    fn of_class(&mut self, class: Class, operand: Operand) -> Value {
        if class == Class::Float { self.float(operand) } else { self.value(operand) }
    }

    /// An address, and the offset from it of the start of this function's frame on the push-down list.
    pub fn base(&mut self) -> (Value, i32) {
        (self.code.use_var(self.list), -self.raised as i32)
    }

    /// The address that is `bytes` above the start of the frame.
    fn above_base(&mut self, bytes: i64) -> Value {
        let list = self.code.use_var(self.list);
        self.code.add(list, bytes - self.raised)
    }

    /// The top of the list as the function was given it.
    fn top_at_entry(&mut self) -> Value {
        self.above_base(-shown_bytes(self.function))
    }

    fn jump(&mut self, target: BlockId) {
        let list = self.above_base(self.raised_at[target.index()]);
        self.code.def_var(self.list, list);
        if self.holding_free[target.index()] && !self.holds_free {
            self.load_free();
        }
        self.code.ins().jump(self.blocks[target.index()], &[]);
    }

    /// The block that a branch to `target` goes to.
    pub fn edge(&mut self, target: BlockId) -> Block {
        if self.raised_at[target.index()] == self.raised && (self.holds_free || !self.holding_free[target.index()]) {
            return self.blocks[target.index()];
        }
        self.own_edge(target)
    }

    /// A new block that goes on to `target`.
    pub fn own_edge(&mut self, target: BlockId) -> Block {
        let edge = if self.ranks[target.index()] == 0 { self.code.cold_block() } else { self.code.create_block() };
        self.edges.push((edge, target));
        edge
    }

    fn instruction(&mut self, instruction: &Instruction) -> Option<Value> {
        let Instruction { op, operands, site, to } = instruction;
        match *op {
            Op::Move => return Some(self.of_class(self.function.class((*to)?), operands[0])),
            Op::Small(operation) => return Some(self.on_small(operation, operands)),
            Op::Float(operation) => return Some(self.on_floats(operation, operands)),
            Op::Convert => return Some(self.convert(operands[0])),
            Op::Unbox => return Some(self.unbox(operands[0])),
            Op::Box { ref slots } => return Some(self.box_float(operands, slots, *site)),
            Op::Call(callee) => return Some(self.call(callee, operands, *site)),
            Op::Frame(slots) => self.frame = i64::from(slots) * i64::from(WORD),
            Op::Save(slot) => {
                let ((list, base), value) = (self.base(), self.value(operands[0]));
                self.code.store(list, base + slot as i32 * WORD, value);
            }
            Op::Unsave(slot) => {
                let (list, base) = self.base();
                return Some(self.code.load(list, base + slot as i32 * WORD));
            }
            Op::Push => {
                for value in self.values(operands) {
                    let (list, base) = self.base();
                    self.code.store(list, base, value);
                    self.raised -= i64::from(WORD);
                }
            }
            Op::Pop => {
                self.raised += i64::from(WORD);
                let (list, base) = self.base();
                return Some(self.code.load(list, base));
            }
            Op::ValueCell(cell) => return Some(self.code.field(offset::VALUE_CELLS + cell as i32 * WORD)),
            Op::SetValueCell(cell) => {
                let (machine, value) = (self.code.machine(), self.value(operands[0]));
                self.code.store(machine, offset::VALUE_CELLS + cell as i32 * WORD, value);
            }
            Op::Show(slot) => {
                let ((list, base), value) = (self.base(), self.value(operands[0]));
                self.code.store(list, base - shown_bytes(self.function) as i32 + slot as i32 * WORD, value);
            }
            Op::Line => {
                let nothing = self.code.word(0);
                self.code.ins().stack_store(I64, nothing, self.debugger_words?, WORD);
            }
            Op::Top => return Some(self.above_base(0)),
            Op::CheckStack => {
                let (list, stack) = (self.base().0, self.code.ins().get_stack_pointer(I64));
                let gap = self.code.field(offset::LEAST_GAP);
                let highest = self.code.ins().isub(stack, gap);
                let full = self.code.ins().icmp(IntCC::UnsignedGreaterThan, list, highest);
                self.code.fail_if(full, Routine::StackFull, *site);
            }
            Op::Poll => {
                let address = self.code.field(offset::INTERRUPT_FLAG);
                let flag = self.code.ins().atomic_load(I8, TRUSTED, address);
                self.code.fail_if(flag, Routine::Interrupted, *site);
            }
            _ => return self.storage(instruction),
        }
        None
    }

    fn call(&mut self, callee: Callee, operands: &[Operand], site: Site) -> Value {
        let top = self.above_base(self.frame);
        let call = match self.target(callee, top, operands, site, Site::default()) {
            (Target::Piece(piece), arguments) => self.code.call(piece, &arguments, site),
            (Target::Address(signature, address), arguments) => {
                self.code.call_address(signature, address, &arguments, site)
            }
        };
        let &[value, top] = self.code.inst_results(call) else { unreachable!("a LISP function has two results") };
        self.code.def_var(self.list, top);
        (self.raised, self.symbols) = (self.frame, None);
        value
    }

    /// What a call goes to, and its arguments. `tail_site` is for a call that leaves no return address.
    fn target(
        &mut self,
        callee: Callee,
        top: Value,
        operands: &[Operand],
        site: Site,
        tail_site: Site,
    ) -> (Target, Vec<Value>) {
        match callee {
            Callee::Function(function) => {
                let callee = &self.code.plan.module[function];
                let classes = callee.parameters.iter().map(|&parameter| callee.class(parameter));
                let values: Vec<Value> =
                    classes.zip(operands).map(|(class, &operand)| self.of_class(class, operand)).collect();
                (Target::Piece(Piece::Function(function)), self.code.pass(top, &values))
            }
            Callee::Runtime(routine) => {
                let values = self.values(operands);
                (
                    Target::Piece(Piece::Stub(Stub::Runtime)),
                    self.code.request(routine, top, &values, tail_site).to_vec(),
                )
            }
            Callee::Closure => {
                let values = self.values(operands);
                let note_site = |code: &mut Assembler<'_>| {
                    let (machine, site) = (code.machine(), code.word(code.plan.site(site).into()));
                    code.store(machine, offset::CLOSURE_SITE, site);
                };
                if self.code.plan.module.notes_calls {
                    note_site(self.code);
                }
                let address = self.code.load(values[0], -(tag::CLOSURE as i32));
                let arity = self.code.ins().load(I32, TRUSTED, values[0], WORD - tag::CLOSURE as i32);
                let differs = self.code.ins().icmp_imm_u(IntCC::NotEqual, arity, operands.len() as i64 - 1);
                let [address] = self.code.rarely(differs, [address], |code| {
                    note_site(code);
                    [code.address_of(Piece::Stub(Stub::Mismatch(operands.len() as u32)))]
                });
                (Target::Address(lisp_signature(vec![I64; operands.len()]), address), self.code.pass(top, &values))
            }
        }
    }

    fn terminator(&mut self, Terminator { exit, operands, site }: &Terminator) {
        match exit {
            &Exit::Jump(target) => self.jump(target),
            &Exit::Branch(test, targets) => self.branch(test, operands, targets),
            Exit::Switch(symbols, targets) => self.switch(operands[0], symbols, targets),
            Exit::Return if self.function.returns_by_jump && self.code.plan.is_x86 => {
                let arguments = [self.top_at_entry(), self.value(operands[0])];
                self.code.jump_to(Piece::Stub(Stub::Return), &arguments);
            }
            Exit::Return => {
                let results = [self.value(operands[0]), self.top_at_entry()];
                self.code.ins().return_(&results);
            }
            &Exit::TailCall(callee) => {
                let base = self.top_at_entry();
                match self.target(callee, base, operands, *site, *site) {
                    (Target::Piece(piece), arguments) => self.code.jump_to(piece, &arguments),
                    (Target::Address(signature, address), arguments) => {
                        self.code.jump_to_address(signature, address, &arguments)
                    }
                }
            }
            &Exit::Fail(routine) => {
                // The runtime would otherwise put the operands over the shown slots of the outermost calls.
                if self.code.plan.module.tool == Tool::Debugger {
                    let (machine, top) = (self.code.machine(), self.above_base(0));
                    self.code.store(machine, offset::LIST_TOP, top);
                }
                let values = self.values(operands);
                self.code.fail(routine, &values, *site);
            }
            Exit::Unreachable => self.code.trap(),
        }
    }
}

enum Target {
    Piece(Piece),
    Address(Signature, Value),
}
