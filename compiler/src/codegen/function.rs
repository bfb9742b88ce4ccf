//! Translates one function: its blocks, calls and branches. Registers become Cranelift's variables.

use std::collections::HashMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, MemFlagsData, Signature, Value};
use cranelift_frontend::Variable;
use lisp60_runtime::internal::{self as runtime, Routine, offset, tag};

use super::assembler::{Assembler, TRUSTED, WORD};
use super::plan::{Piece, lisp_signature, type_of};
use super::stubs::Stub;
use crate::ir::{
    Arithmetic, BlockId, Callee, Class, Exit, Function, Instruction, Kinds, Op, Operand, Register, Site, Terminator,
    Test, flow,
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
    /// Where this function's frame starts on the push-down list.
    pub base: Variable,
    /// The bytes of that frame at the next call.
    pub frame: i64,
    /// The cells that were reserved last, and how many bytes of them are filled.
    pub reserved: Variable,
    pub filled: i32,
    /// The results that came with a test for overflow, by the block that starts by wanting them.
    fitted: HashMap<BlockId, (Arithmetic, Vec<Operand>, Value)>,
}

pub fn translate(code: &mut Assembler<'_>, function: &Function) {
    let parameters = code.begin();
    let warm = flow::warm(function);
    let blocks: Vec<Block> =
        warm.iter().map(|&warm| if warm { code.create_block() } else { code.cold_block() }).collect();
    let (base, reserved) = (code.declare_var(I64), code.declare_var(I64));
    code.def_var(base, parameters[0]);
    let mut homes = vec![Home::Unset; function.registers.len()];
    let mut is_assigned = vec![false; homes.len()];
    for to in function.instructions().filter_map(|instruction| instruction.to).chain(function.parameters.clone()) {
        if std::mem::replace(&mut is_assigned[to.index()], true) && homes[to.index()] == Home::Unset {
            homes[to.index()] = Home::Variable(code.declare_var(type_of(function.class(to))));
        }
    }
    let mut translator =
        Translator { code, function, homes, blocks, base, frame: 0, reserved, filled: 0, fitted: HashMap::new() };
    function.parameters.iter().zip(&parameters[1..]).for_each(|(&register, &value)| translator.assign(register, value));
    translator.code.ins().jump(translator.blocks[0], &[]);
    let predecessors = flow::predecessors(function);
    for block in function.block_ids() {
        translator.code.switch_to_block(translator.blocks[block.index()]);
        if predecessors[block.index()].iter().all(|&from| from < block) {
            translator.code.seal_block(translator.blocks[block.index()]);
        }
        let mut fitted = translator.fitted.remove(&block).filter(|_| predecessors[block.index()].len() == 1);
        for instruction in &function[block].body {
            let known =
                fitted.take().filter(|known| instruction.op == Op::Small(known.0) && instruction.operands == known.1);
            let value = known.map(|known| known.2).or_else(|| translator.instruction(instruction));
            instruction.to.zip(value).into_iter().for_each(|(to, value)| translator.assign(to, value));
        }
        translator.terminator(&function[block].end);
    }
}

impl Translator<'_, '_> {
    fn assign(&mut self, register: Register, value: Value) {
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

    /// The top of the push-down list, above this function's frame.
    pub fn top(&mut self) -> Value {
        let base = self.code.use_var(self.base);
        self.code.add(base, self.frame)
    }

    fn instruction(&mut self, instruction: &Instruction) -> Option<Value> {
        let Instruction { op, operands, site, to } = instruction;
        match *op {
            Op::Move => return Some(self.of_class(self.function.class((*to)?), operands[0])),
            Op::Small(operation) => return Some(self.on_small(operation, operands)),
            Op::Float(operation) => return Some(self.on_floats(operation, operands)),
            Op::Convert => return Some(self.convert(operands[0])),
            Op::Call(callee) => return Some(self.call(callee, operands, *site)),
            Op::Frame(slots) => self.frame = i64::from(slots) * i64::from(WORD),
            Op::Save(slot) => {
                let (base, value) = (self.code.use_var(self.base), self.value(operands[0]));
                self.code.store(base, slot as i32 * WORD, value);
            }
            Op::Unsave(slot) => {
                let base = self.code.use_var(self.base);
                return Some(self.code.load(base, slot as i32 * WORD));
            }
            Op::CheckStack => {
                let (base, stack) = (self.code.use_var(self.base), self.code.ins().get_stack_pointer(I64));
                let (used, cap) = (self.code.ins().isub(base, stack), self.code.field(offset::STACK_CAP));
                let full = self.code.ins().icmp(IntCC::UnsignedGreaterThan, used, cap);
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
        let top = self.top();
        let call = match self.target(callee, top, operands, site, Site::default()) {
            (Target::Piece(piece), arguments) => self.code.call(piece, &arguments, site),
            (Target::Address(signature, address), arguments) => {
                self.code.call_address(signature, address, &arguments, site)
            }
        };
        let &[value, top] = self.code.inst_results(call) else { unreachable!("a LISP function has two results") };
        let base = self.code.add(top, -self.frame);
        self.code.def_var(self.base, base);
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
        let mut arguments = vec![top];
        match callee {
            Callee::Function(function) => {
                let callee = &self.code.plan.module[function];
                let classes = callee.parameters.iter().map(|&parameter| callee.class(parameter));
                arguments.extend(classes.zip(operands).map(|(class, &operand)| self.of_class(class, operand)));
                (Target::Piece(Piece::Function(function)), arguments)
            }
            Callee::Runtime(routine) => {
                let values = self.values(operands);
                (
                    Target::Piece(Piece::Stub(Stub::Runtime)),
                    self.code.request(routine, top, &values, tail_site).to_vec(),
                )
            }
            Callee::Closure => {
                arguments.extend(self.values(operands));
                let note_site = |code: &mut Assembler<'_>| {
                    let (machine, site) = (code.machine(), code.word(code.plan.site(site).into()));
                    code.store(machine, offset::CLOSURE_SITE, site);
                };
                if self.code.plan.module.notes_calls {
                    note_site(self.code);
                }
                let address = self.code.load(arguments[1], -(tag::CLOSURE as i32));
                let arity = self.code.ins().load(I32, TRUSTED, arguments[1], WORD - tag::CLOSURE as i32);
                let differs = self.code.ins().icmp_imm_u(IntCC::NotEqual, arity, operands.len() as i64 - 1);
                let [address] = self.code.rarely(differs, [address], |code| {
                    note_site(code);
                    [code.address_of(Piece::Stub(Stub::Mismatch(operands.len() as u32)))]
                });
                (Target::Address(lisp_signature(vec![I64; operands.len()]), address), arguments)
            }
        }
    }

    fn terminator(&mut self, Terminator { exit, operands, site }: &Terminator) {
        match exit {
            Exit::Jump(target) => _ = self.code.ins().jump(self.blocks[target.index()], &[]),
            &Exit::Branch(test, [yes, no]) => {
                let (condition, holds) = self.test(test, operands, yes);
                let [set, clear] =
                    (if holds { [yes, no] } else { [no, yes] }).map(|target| self.blocks[target.index()]);
                self.code.ins().brif(condition, set, &[], clear, &[]);
            }
            Exit::Switch(symbols, targets) => self.switch(operands[0], symbols, targets),
            Exit::Return => {
                let results = [self.value(operands[0]), self.code.use_var(self.base)];
                self.code.ins().return_(&results);
            }
            &Exit::TailCall(callee) => {
                let base = self.code.use_var(self.base);
                match self.target(callee, base, operands, *site, *site) {
                    (Target::Piece(piece), arguments) => self.code.jump_to(piece, &arguments),
                    (Target::Address(signature, address), arguments) => {
                        self.code.jump_to_address(signature, address, &arguments)
                    }
                }
            }
            &Exit::Fail(routine) => {
                let (mut values, mut floats) = (self.values(operands), 0);
                for (index, value) in values.iter_mut().enumerate() {
                    if operands[index].register().is_some_and(|register| self.function.class(register) == Class::Float)
                    {
                        *value = self.code.ins().bitcast(I64, MemFlagsData::new(), *value);
                        floats |= 1 << index;
                    }
                }
                self.code.fail(routine, &values, floats, *site);
            }
            Exit::Unreachable => self.code.trap(),
        }
    }

    /// A condition, and whether it is set when `test` holds or when it does not.
    fn test(&mut self, test: Test, operands: &[Operand], yes: BlockId) -> (Value, bool) {
        let condition = match test {
            Test::Is(kinds) => {
                let value = self.value(operands[0]);
                let (nil, f) = (runtime::Value::NIL.bits(), runtime::Value::F.bits());
                match kinds {
                    Kinds::NIL => self.code.ins().icmp_imm_u(IntCC::Equal, value, nil as i64),
                    Kinds::F => self.code.ins().icmp_imm_u(IntCC::Equal, value, f as i64),
                    Kinds::NIL_OR_F => self.code.has_bits(value, !(nil ^ f), nil),
                    Kinds::PAIR => return (self.code.has_bits(value, tag::PAIR, 0), false),
                    Kinds::SMALL => self.code.has_bits(value, (1 << tag::INTEGER_BITS) - 1, 0),
                    Kinds::SYMBOL => self.code.has_bits(value, tag::MASK, tag::SYMBOL),
                    Kinds::FLOAT => self.code.has_bits(value, tag::MASK, tag::FLOAT),
                    Kinds::CLOSURE => self.code.has_bits(value, tag::MASK, tag::CLOSURE),
                    _ => {
                        let numbers = (0..=tag::MASK).filter(|&bits| runtime::Value::from_bits(bits).is_number());
                        let set = numbers.fold(0, |set, bits| set | 0x0001_0001_u32 << bits);
                        let set = self.code.ins().iconst(I32, i64::from(set));
                        let shifted = self.code.ins().ushr(set, value);
                        self.code.ins().band_imm_u(shifted, 1)
                    }
                }
            }
            Test::Eq => self.compare_small(crate::ir::Comparison::Equal, operands),
            Test::Small(comparison) => self.compare_small(comparison, operands),
            Test::Float(comparison) => self.compare_floats(comparison, operands),
            Test::Finite => self.is_finite(operands[0]),
            Test::Fits(operation) => {
                let (overflows, result) = self.overflows(operation, operands);
                self.fitted.extend(result.map(|result| (yes, (operation, operands.to_vec(), result))));
                return (overflows, false);
            }
            Test::Stamp(name, stamp) => {
                let (symbols, entry) = self.symbol(name);
                let found = self.code.ins().load(I32, TRUSTED, symbols, entry + offset::SYMBOL_STAMP);
                self.code.ins().icmp_imm_u(IntCC::Equal, found, i64::from(stamp))
            }
            Test::Compare(..) => unreachable!("comparisons have been opened"),
        };
        (condition, true)
    }

    fn switch(&mut self, subject: Operand, symbols: &[runtime::Value], targets: &[BlockId]) {
        let indices: Vec<usize> = symbols.iter().filter_map(|symbol| symbol.as_symbol()).collect();
        let (low, high) = indices.iter().fold((usize::MAX, 0), |(low, high), &index| (low.min(index), high.max(index)));
        let otherwise = self.blocks[targets[symbols.len()].index()];
        let mut table = vec![otherwise; high - low + 1];
        indices.iter().zip(targets).rev().for_each(|(index, target)| table[index - low] = self.blocks[target.index()]);
        // Rotating puts the tag at the top, so anything but a symbol in the table comes out too large.
        let subject = self.value(subject);
        let distance = self.code.add(subject, -(runtime::Value::symbol(low).bits() as i64));
        let index = self.code.ins().rotr_imm_u(distance, i64::from(tag::SYMBOL_BITS));
        let inside = self.code.ins().icmp_imm_u(IntCC::UnsignedLessThan, index, table.len() as i64);
        let dispatch = self.code.create_block();
        self.code.ins().brif(inside, dispatch, &[], otherwise, &[]);
        self.code.enter(dispatch);
        let table: Vec<_> = table.into_iter().map(|block| self.code.func.dfg.block_call(block, &[])).collect();
        let otherwise = self.code.func.dfg.block_call(otherwise, &[]);
        let (table, index) =
            (self.code.create_jump_table(JumpTableData::new(otherwise, &table)), self.code.ins().ireduce(I32, index));
        self.code.ins().br_table(index, table);
    }
}

enum Target {
    Piece(Piece),
    Address(Signature, Value),
}
