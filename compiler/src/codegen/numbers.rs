//! The instructions for small integers, which stay tagged, and for unboxed floats.
//!
//! A small integer is its value times four. So adding, subtracting and comparing need no untagging, and a result is
//! too large to be small just when the word overflows.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, InstructionData, MemFlagsData, Opcode, Value};
use lisp60_runtime::internal::common::Rational;
use lisp60_runtime::internal::tag;

use super::assembler::Direct;
use super::branches::Condition;
use super::convention::type_of;
use super::function::Translator;
use super::plan::Piece;
use super::stubs::Stub;
use crate::ir::{Arithmetic, Class, Comparison, Operand, Site};

const TAG_BITS: i64 = tag::INTEGER_BITS as i64;

/// The number that `operand` is, if it is a constant.
fn small(operand: Operand) -> Option<i64> {
    operand.constant()?.as_small()
}

/// The other operand and the constant, if `operation` multiplies by one. Any shift here is to the left.
fn constant_factor(operation: Arithmetic, operands: &[Operand]) -> Option<(Operand, i64)> {
    match (operation, small(operands[0]), small(operands[1])) {
        (Arithmetic::Shift, _, Some(count)) => Some((operands[0], 1 << count)),
        (Arithmetic::Multiply, Some(factor), _) => Some((operands[1], factor)),
        (Arithmetic::Multiply, _, Some(factor)) => Some((operands[0], factor)),
        _ => None,
    }
}

impl Translator<'_, '_> {
    pub fn untagged(&mut self, operand: Operand) -> Value {
        match small(operand) {
            Some(number) => self.code.word(number as u64),
            None => {
                let tagged = self.value(operand);
                self.untag(tagged)
            }
        }
    }

    pub fn untag(&mut self, tagged: Value) -> Value {
        self.just_tagged(tagged).unwrap_or_else(|| self.code.ins().sshr_imm_u(tagged, TAG_BITS))
    }

    /// The number that this block has shifted to make `tagged`, if it has.
    fn just_tagged(&self, tagged: Value) -> Option<Value> {
        let (graph, layout) = (&self.code.func.dfg, &self.code.func.layout);
        let maker = graph.value_def(tagged).inst().filter(|&it| layout.inst_block(it) == self.code.current_block())?;
        let InstructionData::Binary { opcode: Opcode::Ishl, args: [number, count] } = graph.insts[maker] else {
            return None;
        };
        matches!(self.maker(count)?, InstructionData::UnaryImm { imm, .. } if imm.bits() == TAG_BITS).then_some(number)
    }

    /// The instruction whose result is `value`.
    fn maker(&self, value: Value) -> Option<InstructionData> {
        let graph = &self.code.func.dfg;
        graph.value_def(value).inst().map(|maker| graph.insts[maker])
    }

    /// One operand tagged and one not, so that their product is tagged.
    fn factors(&mut self, operation: Arithmetic, operands: &[Operand]) -> (Value, Value) {
        match constant_factor(operation, operands) {
            Some((number, factor)) => (self.value(number), self.code.word(factor as u64)),
            None => (self.value(operands[0]), self.untagged(operands[1])),
        }
    }

    /// The result of `operation`, which is known to be small.
    pub fn on_small(&mut self, operation: Arithmetic, operands: &[Operand]) -> Value {
        // A shift to the right must clear the bits that it moves into the tag. One to the left is a product.
        if let (Arithmetic::Shift, None) = (operation, small(operands[1])) {
            return self.shift_either_way(operands);
        }
        if let (Arithmetic::Shift, Some(count @ ..0)) = (operation, small(operands[1])) {
            let tagged = self.value(operands[0]);
            let shifted = self.code.ins().sshr_imm_u(tagged, -count);
            return self.code.ins().band_imm_s(shifted, -1 << TAG_BITS);
        }

        // A constant on the right may allow cheaper code.
        match (operation, small(operands[1])) {
            (Arithmetic::Whole(_) | Arithmetic::Modulo, _) => return self.round_quotient(operation, operands),
            (Arithmetic::Length | Arithmetic::Count, _) => return self.count_bits(operation, operands[0]),
            (Arithmetic::Add | Arithmetic::Subtract, Some(step)) => {
                let (start, step) = (self.value(operands[0]), step << TAG_BITS);
                return self.code.add(start, if operation == Arithmetic::Add { step } else { step.wrapping_neg() });
            }
            (Arithmetic::Quotient | Arithmetic::Remainder, Some(divisor @ 1..)) => {
                let dividend = self.value(operands[0]);
                let quotient = self.divide(dividend, divisor);
                if operation == Arithmetic::Quotient {
                    return self.code.ins().ishl_imm_u(quotient, TAG_BITS);
                }
                let whole = self.code.ins().imul_imm_s(quotient, divisor << TAG_BITS);
                return self.code.ins().isub(dividend, whole);
            }
            _ => {}
        }

        // A product takes three cycles, and a shift or a negation one.
        if let Some((number, factor)) = constant_factor(operation, operands) {
            if factor == -1 {
                let tagged = self.value(number);
                return self.code.ins().ineg(tagged);
            }
            if factor > 0 && (factor as u64).is_power_of_two() {
                let tagged = self.value(number);
                return self.code.ins().ishl_imm_u(tagged, i64::from(factor.ilog2()));
            }
        }

        // The rest is one instruction. Only a quotient has lost its tag, since both operands had one.
        let (left, right) = match operation {
            Arithmetic::Multiply | Arithmetic::Shift => self.factors(operation, operands),
            _ => (self.value(operands[0]), self.value(operands[1])),
        };
        let code = self.code.ins();
        match operation {
            Arithmetic::Add => code.iadd(left, right),
            Arithmetic::Subtract => code.isub(left, right),
            Arithmetic::Multiply | Arithmetic::Shift => code.imul(left, right),
            Arithmetic::Quotient => {
                let quotient = code.sdiv(left, right);
                self.code.ins().ishl_imm_u(quotient, TAG_BITS)
            }
            Arithmetic::Remainder => code.srem(left, right),
            Arithmetic::And => code.band(left, right),
            Arithmetic::Or => code.bor(left, right),
            Arithmetic::Xor => code.bxor(left, right),
            Arithmetic::Max => code.smax(left, right),
            Arithmetic::Min => code.smin(left, right),
            Arithmetic::Abs => code.iabs(left),
            _ => unreachable!("{operation:?} is not one instruction on small integers"),
        }
    }

    /// The length of a small integer in bits, or the count of those that differ from its sign.
    fn count_bits(&mut self, operation: Arithmetic, operand: Operand) -> Value {
        let number = self.untagged(operand);
        let sign = self.code.ins().sshr_imm_u(number, 63);
        let natural = self.code.ins().bxor(number, sign);
        let count = if operation == Arithmetic::Count {
            self.code.ins().popcnt(natural)
        } else {
            let (all, unused) = (self.code.word(u64::BITS.into()), self.code.ins().clz(natural));
            self.code.ins().isub(all, unused)
        };
        self.code.ins().ishl_imm_u(count, TAG_BITS)
    }

    /// A shift whose count is not a constant.
    fn shift_either_way(&mut self, operands: &[Operand]) -> Value {
        let (tagged, count, zero) = (self.value(operands[0]), self.untagged(operands[1]), self.code.word(0));
        let left = self.code.ins().smax(count, zero);
        let right = self.code.ins().isub(left, count);
        let raised = self.code.ins().ishl(tagged, left);
        let lowered = self.code.ins().sshr(raised, right);
        self.code.ins().band_imm_s(lowered, -1 << TAG_BITS)
    }

    /// The untagged quotient of a tagged integer by a constant, by multiplying by its reciprocal. The two bits of the
    /// tag leave room for a reciprocal that is exact enough and still fits in a word.
    fn divide(&mut self, dividend: Value, divisor: i64) -> Value {
        let bits = (divisor as u64).next_power_of_two().ilog2();
        let reciprocal = self.code.word(((1 << (62 + bits)) / divisor as u128 + 1) as u64);
        let high = self.code.ins().smulhi(reciprocal, dividend);
        let (floor, sign) =
            (self.code.ins().sshr_imm_u(high, i64::from(bits)), self.code.ins().sshr_imm_u(dividend, 63));
        self.code.ins().isub(floor, sign)
    }

    /// Whether the result is small, and the result if finding that out has computed it.
    pub fn fits(&mut self, operation: Arithmetic, operands: &[Operand]) -> (Condition, Option<Value>) {
        let step = match (operation, small(operands[0]), small(operands[1])) {
            (Arithmetic::Add, _, Some(step)) => Some((operands[0], step)),
            (Arithmetic::Add, Some(step), _) => Some((operands[1], step)),
            (Arithmetic::Subtract, _, Some(step)) => Some((operands[0], -step)),
            _ => None,
        };

        // Cranelift cannot branch on the overflow flag itself, but a comparison fuses with its branch.
        if let Some((start, step)) = step {
            let (start, result) = (self.value(start), self.on_small(operation, operands));
            let unwrapped = if step < 0 { IntCC::SignedLessThanOrEqual } else { IntCC::SignedGreaterThanOrEqual };
            return (Condition::Integers(unwrapped, result, start), Some(result));
        }

        // With no constant to say which way the result should move, use the instructions that also report overflow.
        let (result, overflows) = match operation {
            Arithmetic::Add | Arithmetic::Subtract => {
                let (left, right) = (self.value(operands[0]), self.value(operands[1]));
                let code = self.code.ins();
                if operation == Arithmetic::Add {
                    code.sadd_overflow(left, right)
                } else {
                    code.ssub_overflow(left, right)
                }
            }
            Arithmetic::Multiply | Arithmetic::Shift => {
                let (left, right) = self.factors(operation, operands);
                self.code.ins().smul_overflow(left, right)
            }
            // A quotient or a magnitude can be too large only if it is that of the least integer.
            _ => {
                let left = self.value(operands[0]);
                return (self.against(IntCC::NotEqual, left, i64::MIN), None);
            }
        };
        (self.against(IntCC::Equal, overflows, 0), Some(result))
    }

    pub fn compare_small(&mut self, comparison: Comparison, operands: &[Operand]) -> Condition {
        let condition = match comparison {
            Comparison::Less => IntCC::SignedLessThan,
            Comparison::Greater => IntCC::SignedGreaterThan,
            Comparison::AtMost => IntCC::SignedLessThanOrEqual,
            Comparison::AtLeast => IntCC::SignedGreaterThanOrEqual,
            Comparison::Equal => IntCC::Equal,
        };

        // A comparison with zero would test a register against itself, for which Cranelift often makes two copies.
        if small(operands[1]) == Some(0) && comparison != Comparison::Greater && comparison != Comparison::AtMost {
            let value = self.value(operands[0]);
            return match comparison {
                Comparison::Less => self.against(IntCC::SignedLessThanOrEqual, value, -1),
                Comparison::AtLeast => self.against(IntCC::SignedGreaterThan, value, -1),
                _ => self.against(IntCC::UnsignedLessThan, value, 1),
            };
        }
        let (left, right) = (self.value(operands[0]), self.value(operands[1]));
        Condition::Integers(condition, left, right)
    }

    pub fn on_rationals(&mut self, operation: Rational, operands: &[Operand]) -> Value {
        let arguments = [self.value(operands[0]), self.value(operands[1]), self.code.word(operation as u64)];
        self.code.call(Direct(Piece::Stub(Stub::Rational)), &arguments, Site::default())[0]
    }

    /// A conditional move.
    pub fn select(&mut self, comparison: Comparison, operands: &[Operand]) -> Value {
        let (yes, no) = (self.value(operands[2]), self.value(operands[3]));
        let condition = self.compare_small(comparison, operands);
        let holds = self.decide(condition, false);
        self.code.ins().select(holds, yes, no)
    }

    /// `operand` as an `f64`, if it is a constant. A register must hold an unboxed float already, of either format.
    pub fn float(&mut self, operand: Operand) -> Value {
        match operand.constant() {
            Some(number) => {
                let float = number.as_float().or(number.as_single().map(f64::from));
                let float = float.or(number.as_small().map(|small| small as f64));
                self.code.ins().f64const(float.expect("a float or a small integer"))
            }
            None => self.value(operand),
        }
    }

    /// A small integer, or an unboxed float of the other format, as a float of `class`.
    pub fn convert(&mut self, class: Class, number: Operand) -> Value {
        let from = number.register().map_or(Class::Value, |register| self.function.class(register));
        let value = if from == Class::Value { self.untagged(number) } else { self.value(number) };
        let code = self.code.ins();
        match from {
            Class::Float => code.fdemote(type_of(class), value),
            Class::Single => code.fpromote(type_of(class), value),
            Class::Value | Class::Word => code.fcvt_from_sint(type_of(class), value),
        }
    }

    pub fn on_floats(&mut self, operation: Arithmetic, operands: &[Operand]) -> Value {
        let (left, right) = (self.float(operands[0]), self.float(operands[1]));
        if let Arithmetic::Elementary(function) = operation {
            let arguments = [self.code.ins().bitcast(I64, MemFlagsData::new(), left), self.code.word(function as u64)];
            let bits = self.code.call(Direct(Piece::Stub(Stub::Elementary)), &arguments, Site::default())[0];
            return self.code.ins().bitcast(F64, MemFlagsData::new(), bits);
        }

        // A constant costs no instruction of its own as the second operand.
        let (one, other) = if self.is_literal(left) { (right, left) } else { (left, right) };
        let (negates, code) = (self.literal(other) == Some(-1.0), self.code.ins());
        match operation {
            Arithmetic::Multiply if negates => code.fneg(one),
            Arithmetic::Add => code.fadd(one, other),
            Arithmetic::Subtract => code.fsub(left, right),
            Arithmetic::Multiply => code.fmul(one, other),
            Arithmetic::Quotient | Arithmetic::Divide => code.fdiv(left, right),
            Arithmetic::Abs => code.fabs(left),
            Arithmetic::Sqrt | Arithmetic::Root => code.sqrt(left),
            Arithmetic::ToFloat | Arithmetic::ToSingle => left,
            _ => unreachable!("{operation:?} has no open code for floats"),
        }
    }

    pub fn compare_floats(&mut self, comparison: Comparison, operands: &[Operand]) -> Condition {
        let (left, right) = (self.float(operands[0]), self.float(operands[1]));
        // x86 takes a constant from memory only as the second operand, which an ordered `<` would swap. No float that is
        // compared is a NaN, so the unordered test means the same.
        let condition = match (comparison, self.code.plan.is_x86 && self.is_literal(right)) {
            (Comparison::Less, true) => FloatCC::UnorderedOrLessThan,
            (Comparison::AtMost, true) => FloatCC::UnorderedOrLessThanOrEqual,
            _ => float_condition(comparison),
        };
        Condition::Floats(condition, left, right)
    }

    fn is_literal(&self, float: Value) -> bool {
        self.literal(float).is_some()
    }

    /// The number that `float` is, if it is a constant.
    fn literal(&self, float: Value) -> Option<f64> {
        match self.maker(float)? {
            InstructionData::UnaryIeee64 { imm, .. } => Some(f64::from_bits(imm.bits())),
            InstructionData::UnaryIeee32 { imm, .. } => Some(f32::from_bits(imm.bits()).into()),
            _ => None,
        }
    }

    /// An infinity less itself is not a number, and no constant is needed to see that.
    pub fn is_finite(&mut self, operand: Operand) -> Condition {
        let float = self.float(operand);
        let difference = self.code.ins().fsub(float, float);
        Condition::Floats(FloatCC::Ordered, difference, difference)
    }
}

fn float_condition(comparison: Comparison) -> FloatCC {
    match comparison {
        Comparison::Less => FloatCC::LessThan,
        Comparison::Greater => FloatCC::GreaterThan,
        Comparison::AtMost => FloatCC::LessThanOrEqual,
        Comparison::AtLeast => FloatCC::GreaterThanOrEqual,
        Comparison::Equal => FloatCC::Equal,
    }
}
