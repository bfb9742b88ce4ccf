//! Floats to and from tagged words. The few that need a cell take a path that is out of the way.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use cranelift_entity::EntityRef;
use lisp60_runtime::internal::{CELL, floats, offset, tag};

use super::assembler::{Assembler, TRUSTED, WORD};
use super::branches::Condition;
use super::function::Translator;
use super::stubs::Stub;
use crate::ir::{BlockId, Exit, Function, Kinds, Op, Operand, Site, Test};

/// Whether `block` starts by unboxing `operand`.
fn unboxes(function: &Function, block: BlockId, operand: Operand) -> bool {
    function[block].body.first().is_some_and(|first| first.op == Op::Unbox && first.operands == [operand])
}

/// Which of the `warm` blocks belong in the line of the usual path. Those that convert an integer where a float was
/// expected do not, or the path of the float would have to jump over them.
pub fn in_line(function: &Function, warm: &[bool]) -> Vec<bool> {
    let mut in_line = warm.to_vec();
    for block in &function.blocks {
        if let Exit::Branch(Test::Is(Kinds::FLOAT), [float, other]) = block.end.exit
            && let Exit::Branch(Test::Is(Kinds::SMALL), [small, _]) = function[other].end.exit
            && unboxes(function, float, block.end.operands[0])
            && function[small].body.first().is_some_and(|first| first.op == Op::Convert)
        {
            (in_line[other.index()], in_line[small.index()]) = (false, false);
        }
    }
    in_line
}

impl Translator<'_, '_> {
    /// Whether `word` is anything but a float that needs no cell.
    fn lacks_float_tag(&mut self, word: Value) -> Value {
        let differs = self.masked(IntCC::NotEqual, word, tag::FLOAT, tag::FLOAT_MASK);
        self.decide(differs, false)
    }

    /// Whether `float`, which is known to be one, has a cell. One bit tells the two forms apart.
    pub fn is_boxed(&mut self, float: Value) -> Value {
        const { assert!(tag::FLOAT & 4 != 0 && tag::BOXED_FLOAT & 4 == 0) };
        let is_boxed = self.masked(IntCC::Equal, float, 0, 4);
        self.decide(is_boxed, false)
    }

    /// Branches on whether `operand` is a float of either form.
    pub fn branch_on_float(&mut self, operand: Operand, [yes, no]: [BlockId; 2]) {
        let word = self.value(operand);
        let untagged = self.code.add(word, -(tag::FLOAT as i64));
        let lacks_tag = self.masked(IntCC::NotEqual, untagged, 0, tag::FLOAT_MASK);
        let lacks_tag = self.decide(lacks_tag, false);

        // If the float is unboxed next, each form does that on its own path, and is not tested twice.
        let unboxes = unboxes(self.function, yes, operand);
        let other = self.code.new_block(self.warm[no.index()] && !unboxes);
        let (float, no) = (self.edge(yes), self.edge(no));
        let [inside, boxed] = [true, false].map(|is_warm| if unboxes { self.code.new_block(is_warm) } else { float });
        self.code.ins().brif(lacks_tag, other, &[], inside, &[]);

        self.code.enter(other);
        let is_boxed = self.has_tag(word, [tag::BOXED_FLOAT; 2]);
        let is_boxed = self.decide(is_boxed, false);
        self.code.ins().brif(is_boxed, boxed, &[], no, &[]);
        if !unboxes {
            return;
        }

        let both = self.code.create_block();
        let number = self.code.append_block_param(both, F64);
        for block in [inside, boxed] {
            self.code.enter(block);
            let bits =
                if block == inside { decode(self.code, untagged, tag::FLOAT) } else { contents(self.code, word) };
            let float = self.code.ins().bitcast(F64, MemFlagsData::new(), bits);
            self.code.ins().jump(both, &[float.into()]);
        }
        self.code.enter(both);
        self.code.ins().jump(float, &[]);
        self.fitted.insert(yes, (Op::Unbox, vec![operand], number));
    }

    /// The number in `operand`, which is known to be a float.
    pub fn unbox(&mut self, operand: Operand) -> Value {
        let word = self.value(operand);
        let (bits, is_boxed) = (decode(self.code, word, 0), self.is_boxed(word));
        let [bits] = self.code.rarely(is_boxed, [bits], |code| [contents(code, word)]);
        self.code.ins().bitcast(F64, MemFlagsData::new(), bits)
    }

    /// The tagged word of the first of `operands`. The others are the roots, for `slots`.
    pub fn box_float(&mut self, operands: &[Operand], slots: &[u32], site: Site) -> Value {
        let float = self.float(operands[0]);
        let bits = self.code.ins().bitcast(I64, MemFlagsData::new(), float);
        let moved = self.code.ins().iadd_imm_s(bits, floats::OFFSET as i64);
        let word = self.code.ins().rotl_imm_u(moved, i64::from(floats::ROTATION));

        let (needs_cell, onward) = (self.lacks_float_tag(word), self.code.create_block());
        let [aside, has_room, collect] = [(); 3].map(|()| self.code.new_block(false));
        let result = self.code.append_block_param(onward, I64);
        self.code.ins().brif(needs_cell, aside, &[], onward, &[word.into()]);

        self.code.enter(aside);
        let (cell, limit) = (self.code.field(offset::FREE), self.code.field(offset::LIMIT));
        let is_full = self.code.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, cell, limit);
        let machine = self.code.machine();
        let interns = self.code.ins().load(I8, TRUSTED, machine, offset::INTERNS_FLOATS);
        let needs_runtime = self.code.ins().bor(is_full, interns);
        self.code.ins().brif(needs_runtime, collect, &[], has_room, &[]);

        self.code.enter(has_room);
        let (end, head) = (self.code.add(cell, CELL as i64), self.code.word(floats::HEAD));
        self.code.store(machine, offset::FREE, end);
        self.code.def_var(self.free, end);
        self.code.store_all(cell, 0, &[head, float]);
        let boxed = self.code.object_at(cell, tag::BOXED_FLOAT);
        self.code.ins().jump(onward, &[boxed.into()]);

        self.code.enter(collect);
        self.collecting((slots, &operands[1..]), onward, |translator, top| {
            translator.code.call_aside(Stub::Box, &[top, float], site);
            translator.code.field(offset::HANDOVER)
        });

        self.code.enter(onward);
        *self.last_float.insert(result)
    }

    /// `EQ`. If both operands are boxes of one float, the second is replaced by the first before they are compared.
    pub fn is_same(&mut self, operands: &[Operand]) -> Condition {
        let (left, right) = (self.value(operands[0]), self.value(operands[1]));
        let [is_boxed, is_boxed_too] = [left, right].map(|word| {
            move |code: &mut Assembler<'_>| {
                let low = code.ins().ireduce(I8, word);
                code.ins().icmp_imm_u(IntCC::Equal, low, tag::BOXED_FLOAT as i64)
            }
        });

        let is_boxed = is_boxed(self.code);
        let [right] = self.code.rarely(is_boxed, [right], |code| {
            let is_boxed_too = is_boxed_too(code);
            code.rarely(is_boxed_too, [right], |code| {
                let [one, other] = [left, right].map(|float| contents(code, float));
                let is_equal = code.ins().icmp(IntCC::Equal, one, other);
                [code.ins().select(is_equal, left, right)]
            })
        });
        Condition::Integers(IntCC::Equal, left, right)
    }
}

/// The bits of a float that has no cell, from its `word`, of whose tag so much has been `taken`.
fn decode(code: &mut Assembler<'_>, word: Value, taken: u64) -> Value {
    let rotated = code.ins().rotr_imm_u(word, i64::from(floats::ROTATION));
    code.ins().iadd_imm_s(rotated, taken.rotate_right(floats::ROTATION).wrapping_sub(floats::OFFSET) as i64)
}

/// The bits of a boxed `float`.
fn contents(code: &mut Assembler<'_>, float: Value) -> Value {
    let address = code.address_of_object(float);
    code.load(address, WORD)
}
