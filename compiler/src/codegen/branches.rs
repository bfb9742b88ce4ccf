//! Tests and jumps, and which way each branch is laid out to fall through.
//!
//! Every test becomes an `icmp` or an `fcmp` that only a `brif` uses. Cranelift then makes one comparison and one
//! conditional jump of the two, and no register ever holds the outcome.

use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, Value};
use cranelift_entity::EntityRef;
use lisp60_runtime::internal::{self as runtime, offset, tag};

use super::assembler::TRUSTED;
use super::function::Translator;
use super::plan::Piece;
use crate::ir::{BlockId, Comparison, Exit, Field, Function, Kinds, Op, Operand, Test, flow};

/// A comparison that has not been made yet, so that it can still be turned round.
pub enum Condition {
    Integers(IntCC, Value, Value),
    Floats(FloatCC, Value, Value),
}

/// For each block, how much it deserves to follow the branch that leads to it, and so be reached without a jump. A
/// cold block deserves it least, and one deep in loops most. A base case, which returns with no call, gives way.
pub fn ranks(function: &Function, predecessors: &[flow::Predecessors], warm: &[bool]) -> Vec<u32> {
    let depth = flow::depths(function, predecessors);
    let rank = |block: BlockId| {
        let leaves = function[block].end.exit == Exit::Return && function[block].calls().next().is_none();
        if warm[block.index()] { 2 * depth[block.index()] + 2 - u32::from(leaves) } else { 0 }
    };
    function.block_ids().map(rank).collect()
}

impl Translator<'_, '_> {
    /// Ends the block with a branch to `yes` if `test` holds, and otherwise to `no`.
    pub fn branch(&mut self, test: Test, operands: &[Operand], [yes, no]: [BlockId; 2]) {
        if test == Test::Is(Kinds::FLOAT) {
            return self.branch_on_float(operands[0], [yes, no]);
        }

        if let Test::Instance(slot @ 1..) = test {
            return self.branch_on_instance(slot, operands, [yes, no]);
        }

        // Cranelift puts the second target of a branch after it. So if `yes` is the likelier, turn the test round.
        let usually_holds =
            matches!(test, Test::Is(Kinds::PAIR | Kinds::SMALL | Kinds::CLOSURE | Kinds::VECTOR | Kinds::OBJECT));
        let turned = (self.ranks[yes.index()], usually_holds) > (self.ranks[no.index()], false);
        let condition = self.condition(test, operands, yes);
        let condition = self.decide(condition, turned);

        // Cranelift would put the moves for a usual far target right here, and make the near path jump over them.
        let [far, near] = if turned { [no, yes] } else { [yes, no] };
        let taken = if self.warm[far.index()] { self.own_edge(far) } else { self.edge(far) };
        let next = self.edge(near);
        self.code.ins().brif(condition, taken, &[], next, &[]);
    }

    /// Most structures are of just the type that is asked for, so that is tried before its ancestor in `slot`.
    fn branch_on_instance(&mut self, slot: u8, operands: &[Operand], [yes, no]: [BlockId; 2]) {
        let (own, wanted) = (self.load(operands[0], Field::Slot(0)), self.value(operands[1]));
        let [other, is_record, is_layout] = [(); 3].map(|()| self.code.new_block(self.warm[no.index()]));
        let (yes, no) = (self.edge(yes), self.edge(no));
        let differs = self.code.ins().icmp(IntCC::NotEqual, own, wanted);
        self.code.ins().brif(differs, other, &[], yes, &[]);

        self.code.enter(other);
        let has_tag = self.has_tag(own, [tag::OBJECT; 2]);
        let has_tag = self.decide(has_tag, false);
        self.code.ins().brif(has_tag, is_record, &[], no, &[]);

        let layout = runtime::common::names::LAYOUT.bits();
        for (block, index, onward) in [(is_record, 0, is_layout), (is_layout, slot, yes)] {
            self.code.enter(block);
            let (address, offset) = self.in_record(own, index.into());
            let (found, wanted) =
                (self.code.load(address, offset), if index == 0 { self.code.word(layout) } else { wanted });
            let is_same = self.code.ins().icmp(IntCC::Equal, found, wanted);
            self.code.ins().brif(is_same, onward, &[], no, &[]);
        }
    }

    /// Makes the comparison, or the opposite one if it is to be `turned`.
    pub fn decide(&mut self, condition: Condition, turned: bool) -> Value {
        match condition {
            Condition::Integers(code, left, right) => {
                self.code.ins().icmp(if turned { code.complement() } else { code }, left, right)
            }
            Condition::Floats(code, left, right) => {
                self.code.ins().fcmp(if turned { code.complement() } else { code }, left, right)
            }
        }
    }

    /// Compares `value` with a constant.
    pub fn against(&mut self, code: IntCC, value: Value, constant: i64) -> Condition {
        let width = self.code.func.dfg.value_type(value);
        Condition::Integers(code, value, self.code.ins().iconst(width, constant))
    }

    /// Compares with zero the bits under `mask` of `value` less `bits`.
    pub fn masked(&mut self, code: IntCC, value: Value, bits: u64, mask: u64) -> Condition {
        let moved = self.code.add(value, -(bits as i64));
        // An x86 tests one byte with a shorter instruction.
        let moved = if mask < 128 { self.code.ins().ireduce(I8, moved) } else { moved };
        let masked = self.code.ins().band_imm_s(moved, mask as i64);
        self.against(code, masked, 0)
    }

    /// Whether the low byte of `value` is either of two tags, which differ in at most one bit.
    pub fn has_tag(&mut self, value: Value, [one, other]: [u64; 2]) -> Condition {
        debug_assert!((one ^ other).count_ones() <= 1);
        let low = self.code.ins().ireduce(I8, value);
        let low = if one == other { low } else { self.code.ins().bor_imm_u(low, (one ^ other) as i64) };
        self.against(IntCC::Equal, low, (one | other) as i64)
    }

    /// Whether `operand` is of one of `kinds`, by its tag. `storage/value.rs` in the runtime has the table of those.
    fn is_of(&mut self, kinds: Kinds, operand: Operand) -> Condition {
        let value = self.value(operand);
        let (nil, f) = (runtime::Value::NIL.bits(), runtime::Value::F.bits());
        match kinds {
            Kinds::NIL => self.against(IntCC::Equal, value, nil as i64),
            Kinds::F => self.against(IntCC::Equal, value, f as i64),
            Kinds::NIL_OR_F => self.masked(IntCC::Equal, value, nil, !(nil ^ f)),

            // These tags are a few bits.
            Kinds::PAIR => self.masked(IntCC::NotEqual, value, 0, tag::PAIR),
            Kinds::SMALL => self.masked(IntCC::Equal, value, 0, (1 << tag::INTEGER_BITS) - 1),
            Kinds::CLOSURE => self.masked(IntCC::Equal, value, tag::CLOSURE, tag::MASK),

            // These are a whole byte.
            Kinds::SYMBOL => self.has_tag(value, [tag::SYMBOL; 2]),
            Kinds::OBJECT => self.has_tag(value, [tag::OBJECT; 2]),
            Kinds::BUNDLE => self.has_tag(value, [tag::BUNDLE; 2]),
            Kinds::CHARACTER | Kinds::SINGLE => {
                let low = self.code.ins().band_imm_u(value, 0xffff);
                self.against(
                    IntCC::Equal,
                    low,
                    if kinds == Kinds::SINGLE { tag::SINGLE } else { tag::CHARACTER } as i64,
                )
            }
            Kinds::RATIO => self.has_tag(value, [tag::RATIO; 2]),
            Kinds::COMPLEX => self.has_tag(value, [tag::COMPLEX; 2]),
            Kinds::BIG => self.has_tag(value, [tag::BIG; 2]),
            Kinds::VECTOR => self.has_tag(value, [tag::VECTOR; 2]),
            Kinds::ARRAY => self.has_tag(value, [tag::ARRAY; 2]),
            Kinds::SHORT_TEXT => self.has_tag(value, [tag::SHORT_TEXT; 2]),
            Kinds::LONG_TEXT => self.has_tag(value, [tag::LONG_TEXT; 2]),
            Kinds::TEXT => self.has_tag(value, [tag::SHORT_TEXT, tag::LONG_TEXT]),
            Kinds::COUNTED => self.has_tag(value, [tag::VECTOR, tag::LONG_TEXT]),

            // Numbers have several tags, so look in a table of 32 bits. A shift uses only five bits of its count.
            Kinds::NUMBER => {
                let numbers = self.code.ins().iconst(I32, i64::from(tag::NUMBERS));
                let shifted = self.code.ins().ushr(numbers, value);
                self.masked(IntCC::NotEqual, shifted, 0, 1)
            }
            _ => unreachable!("{kinds:?} is not tested by one condition"),
        }
    }

    /// Computes what `test` compares. `yes` is the block that is reached if it holds.
    fn condition(&mut self, test: Test, operands: &[Operand], yes: BlockId) -> Condition {
        match test {
            Test::Is(kinds) => self.is_of(kinds, operands[0]),
            Test::Eq => self.compare_small(Comparison::Equal, operands),
            Test::Small(comparison) => self.compare_small(comparison, operands),
            Test::Float(comparison) => self.compare_floats(comparison, operands),
            Test::Below => {
                Condition::Integers(IntCC::UnsignedLessThan, self.value(operands[0]), self.value(operands[1]))
            }
            Test::SystemIndicator => {
                let (first, last) = (runtime::Value::EXPR.bits() as i64, runtime::Value::TRACE.bits() as i64);
                let indicator = self.value(operands[0]);
                let distance = self.code.add(indicator, -first);
                self.against(IntCC::UnsignedLessThanOrEqual, distance, last - first)
            }
            Test::Watched => {
                let (pair, marks) = (self.value(operands[0]), self.code.field(offset::WATCHED));
                let cell = self.code.ins().ushr_imm_u(pair, i64::from(runtime::CELL.ilog2()));
                let index = self.code.ins().band_imm_u(cell, runtime::WATCH_MARKS as i64 - 1);
                let address = self.code.ins().iadd(marks, index);
                let mark = self.code.ins().load(I8, TRUSTED, address, 0);
                self.against(IntCC::NotEqual, mark, 0)
            }
            Test::Code(entry) => {
                let closure = self.value(operands[0]);
                let code = self.code.code_of(closure);
                Condition::Integers(IntCC::Equal, code, self.code.address_of(Piece::Function(entry)))
            }
            Test::BoxedNumber => {
                let value = self.value(operands[0]);
                self.masked(IntCC::Equal, value, tag::BIG, tag::NUMBER_MASK)
            }
            Test::Elements(elements) => {
                let class = self.class_of(operands[0]);
                self.against(IntCC::Equal, class, elements.number().into())
            }
            Test::Instance(_) => {
                Condition::Integers(IntCC::Equal, self.load(operands[0], Field::Slot(0)), self.value(operands[1]))
            }
            Test::Same => self.is_same(operands),
            Test::Digit => self.is_digit(operands[0]),
            Test::WordLimit => self.is_word_limit(operands[0]),
            // The word of a big integer is an address, and so is positive.
            Test::WordAtLeast => self.compare_small(Comparison::AtLeast, operands),
            Test::HasCode => {
                let closure = self.value(operands[0]);
                let code = self.code.code_of(closure);
                self.against(IntCC::NotEqual, code, 0)
            }
            Test::Finite => self.is_finite(operands[0]),
            Test::Fits(operation) => {
                let (fits, result) = self.fits(operation, operands);
                self.fitted.extend(result.map(|result| (yes, (Op::Small(operation), operands.to_vec(), result))));
                fits
            }
            Test::Stamp(name, stamp) => {
                let (symbols, offset) = self.in_symbol(name.into(), offset::SYMBOL_STAMP);
                let found = self.code.ins().load(I32, TRUSTED, symbols, offset);
                self.against(IntCC::Equal, found, i64::from(stamp))
            }
            Test::Valid(flag) => {
                let value = self.load(flag.into(), Field::Value);
                self.against(IntCC::NotEqual, value, runtime::Value::NIL.bits() as i64)
            }
            Test::NamesFunction => {
                let (symbol, start) = self.in_symbol(operands[0], 0);
                let stamp = self.code.ins().load(I32, TRUSTED, symbol, start + offset::SYMBOL_STAMP);
                let builtin = self.code.ins().uload8(I32, TRUSTED, symbol, start + offset::SYMBOL_BUILTIN);
                let either = self.code.ins().bor(stamp, builtin);
                self.against(IntCC::NotEqual, either, 0)
            }
            Test::Shallow => {
                let (list, stack) = (self.code.use_var(self.list), self.code.ins().get_stack_pointer(I64));
                let (gap, least) = (self.code.ins().isub(stack, list), self.code.field(offset::SHALLOW_GAP));
                Condition::Integers(IntCC::UnsignedGreaterThan, gap, least)
            }
            Test::Compare(..) | Test::Word | Test::Narrow => unreachable!("{test:?} has been opened"),
        }
    }

    /// Ends the block with a jump to the target of the symbol that `subject` is, or else to the last of `targets`.
    pub fn switch(&mut self, subject: Operand, symbols: &[runtime::Value], targets: &[BlockId]) {
        // Make a table with a target for every symbol from the lowest to the highest.
        let targets: Vec<Block> = targets.iter().map(|&target| self.edge(target)).collect();
        let indices: Vec<usize> = symbols.iter().filter_map(|symbol| symbol.as_symbol()).collect();
        let (low, high) = indices.iter().fold((usize::MAX, 0), |(low, high), &index| (low.min(index), high.max(index)));
        let otherwise = targets[symbols.len()];
        let mut table = vec![otherwise; high - low + 1];
        indices.iter().zip(targets).rev().for_each(|(index, target)| table[index - low] = target);

        // Rotating puts the tag at the top, so anything but a symbol in the table comes out too large.
        let subject = self.value(subject);
        let distance = self.code.add(subject, -(runtime::Value::symbol(low).bits() as i64));
        let index = self.code.ins().rotr_imm_u(distance, i64::from(tag::SYMBOL_BITS));
        let count = self.code.ins().iconst(I64, table.len() as i64);
        let outside = self.code.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, count);
        let dispatch = self.code.create_block();
        self.code.ins().brif(outside, otherwise, &[], dispatch, &[]);

        // `br_table` has a default too, but its index is only 32 bits, so it could not have made that test.
        self.code.enter(dispatch);
        let table: Vec<_> = table.into_iter().map(|block| self.code.func.dfg.block_call(block, &[])).collect();
        let otherwise = self.code.func.dfg.block_call(otherwise, &[]);
        let table = self.code.create_jump_table(JumpTableData::new(otherwise, &table));
        let index = self.code.ins().ireduce(I32, index);
        self.code.ins().br_table(index, table);
    }
}
