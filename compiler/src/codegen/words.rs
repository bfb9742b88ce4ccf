//! Arithmetic on machine words. A word that is too large to be a small integer is a big one of one digit, in one cell.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I64, I128};
use cranelift_codegen::ir::{InstBuilder, Value};
use lisp60_runtime::internal::{self as runtime, ONE_DIGIT, TWO_DIGITS, tag};

use super::assembler::{Assembler, Direct, WORD};
use super::branches::Condition;
use super::function::Translator;
use super::plan::Piece;
use super::stubs::Stub;
use crate::ir::{Class, Operand, SMALL_BITS, Site, WordStep};

const MOST_SMALL: u128 = runtime::Value::MAX_SMALL as u128;
const MOST_WORD: u128 = u64::MAX as u128;

/// What a step has left on the stack.
#[derive(Clone, Copy)]
struct Number {
    /// Two words if `most` needs them, and else one.
    value: Value,
    /// The most that it can be, unless it is only the low bits of an integer.
    most: u128,
    is_constant: bool,
}

impl Number {
    fn up_to(most: u128, value: Value) -> Number {
        Number { value, most, is_constant: false }
    }
}

impl Translator<'_, '_> {
    /// Runs `steps` on a stack of words, and gives the one that is left.
    pub fn on_words(&mut self, steps: &[WordStep], operands: &[Operand]) -> Value {
        let (mut stack, mut moduli, mut operands) = (Vec::new(), Vec::new(), operands.iter());
        for &step in steps {
            let mut pop = || stack.pop().expect("each step has its operands");
            let number = match step {
                WordStep::Operand | WordStep::Small | WordStep::Digit => {
                    self.word_of(*operands.next().expect("each such step has one"), step)
                }
                WordStep::Constant(word) => constant(self.code, word),
                WordStep::Modulus => {
                    moduli.push(pop());
                    continue;
                }
                WordStep::Signed => {
                    let tagged = self.value(*operands.next().expect("each such step has one"));
                    Residues(self.code, moduli[moduli.len() - 1]).signed(pop(), tagged)
                }
                WordStep::Reduce => Residues(self.code, moduli.pop().expect("a modulus")).reduce(pop()),
                WordStep::Sum | WordStep::Difference | WordStep::Product => {
                    let (right, left) = (pop(), pop());
                    Residues(self.code, moduli[moduli.len() - 1]).combine(step, left, right)
                }
                _ => {
                    let (right, left) = (pop(), pop());
                    Number::up_to(MOST_WORD, combine(self.code, step, left.value, right))
                }
            };
            stack.push(number);
        }
        stack[0].value
    }

    /// The integer that `word` is, which has at most so many `bits`.
    pub fn tag_word(&mut self, word: Value, bits: u32) -> Value {
        let small = self.code.ins().ishl_imm_u(word, i64::from(tag::INTEGER_BITS));
        if bits <= SMALL_BITS {
            return small;
        }

        // Which it is cannot be predicted, so the cell is filled in either case.
        let head = self.code.word(ONE_DIGIT);
        let cell = self.fill(&[head, word], 0);
        let big = self.code.object_at(cell, tag::BIG);
        let is_big = self.code.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, word, runtime::Value::MAX_SMALL);
        self.code.ins().select(is_big, big, small)
    }

    /// The low 64 bits of `operand`, which is a small integer or a positive big one, and which `step` takes.
    fn word_of(&mut self, operand: Operand, step: WordStep) -> Number {
        // A constant that is neither has failed its test, so this code is never reached.
        let value = match operand {
            Operand::Constant(value) if value.as_small().is_none_or(|small| small >= 0) => {
                let digit = value.as_big().map(|big| big.digits[0]);
                return constant(self.code, digit.unwrap_or(value.as_small().unwrap_or(0) as u64));
            }
            Operand::Register(register) if self.function.class(register) == Class::Word => {
                return Number::up_to(MOST_WORD, self.value(operand));
            }
            _ => self.value(operand),
        };
        if step == WordStep::Digit {
            let cell = self.code.address_of_object(value);
            return Number::up_to(MOST_WORD, self.code.load(cell, WORD));
        }

        let untagged = self.code.ins().sshr_imm_u(value, i64::from(tag::INTEGER_BITS));
        if step == WordStep::Small {
            return Number::up_to(MOST_SMALL, untagged);
        }

        // A small integer gets the machine's address, so that the load needs no branch.
        let is_big = self.has_tag(value, [tag::BIG; 2]);
        let (is_big, cell, machine) =
            (self.decide(is_big, false), self.code.address_of_object(value), self.code.machine());
        let address = self.code.ins().select(is_big, cell, machine);
        let digit = self.code.load(address, WORD);
        Number::up_to(MOST_WORD, self.code.ins().select(is_big, digit, untagged))
    }

    /// Whether the `big` integer is a word.
    pub fn is_digit(&mut self, big: Operand) -> Condition {
        let big = self.value(big);
        let cell = self.code.address_of_object(big);
        let head = self.code.load(cell, 0);
        self.against(IntCC::Equal, head, ONE_DIGIT as i64)
    }

    /// Whether the `big` integer is 2^64. If it has one cell, the word after that is still in the heap's mapping.
    pub fn is_word_limit(&mut self, big: Operand) -> Condition {
        let (big, mut wrong) = (self.value(big), self.code.word(0));
        let cell = self.code.address_of_object(big);
        for (wanted, place) in [TWO_DIGITS, 0, 1].into_iter().zip(0..) {
            let word = self.code.load(cell, place * WORD);
            let difference = self.code.ins().bxor_imm_u(word, wanted as i64);
            wrong = self.code.ins().bor(wrong, difference);
        }
        self.against(IntCC::Equal, wrong, 0)
    }
}

fn constant(code: &mut Assembler<'_>, word: u64) -> Number {
    Number { is_constant: true, ..Number::up_to(word.into(), code.word(word)) }
}

/// The low 64 bits of the result of `step`.
fn combine(code: &mut Assembler<'_>, step: WordStep, left: Value, number: Number) -> Value {
    let right = number.value;
    match step {
        WordStep::Add => code.ins().iadd(left, right),
        WordStep::Subtract => code.ins().isub(left, right),
        WordStep::Multiply => code.ins().imul(left, right),
        WordStep::Quotient => code.ins().udiv(left, right),
        WordStep::And if number.is_constant && number.most == MOST_WORD => left,
        WordStep::And => code.ins().band(left, right),
        WordStep::Or => code.ins().bor(left, right),
        WordStep::Xor => code.ins().bxor(left, right),
        WordStep::Left => code.ins().ishl(left, right),
        WordStep::Shift if number.is_constant => code.ins().ishl(left, right),
        WordStep::Right => code.ins().ushr(left, right),
        WordStep::Shift => {
            let zero = code.word(0);
            let up = code.ins().smax(right, zero);
            let (raised, down) = (code.ins().ishl(left, up), code.ins().isub(up, right));
            code.ins().ushr(raised, down)
        }
        _ => unreachable!("{step:?} does not combine two words"),
    }
}

/// Arithmetic by a modulus, which is 0 if it is 2^64. A number is reduced only when it would outgrow two words.
struct Residues<'a, 'b>(&'a mut Assembler<'b>, Number);

impl Residues<'_, '_> {
    fn combine(&mut self, step: WordStep, mut left: Number, mut right: Number) -> Number {
        if step == WordStep::Difference {
            right = self.negate(right);
        }
        let is_product = step == WordStep::Product;
        if is_product || left.most.checked_add(right.most).is_none() {
            left = self.in_one_word(left);
            right = self.in_one_word(right);
        }

        let most = if is_product { left.most * right.most } else { left.most + right.most };
        let [left, right] = [left, right].map(|number| match number.most {
            ..=MOST_WORD if most > MOST_WORD => self.0.ins().uextend(I128, number.value),
            _ => number.value,
        });
        Number::up_to(most, if is_product { self.0.ins().imul(left, right) } else { self.0.ins().iadd(left, right) })
    }

    fn in_one_word(&mut self, number: Number) -> Number {
        if number.most > MOST_WORD { self.reduce(number) } else { number }
    }

    fn negate(&mut self, number: Number) -> Number {
        let residue = self.reduce(number);
        Number { value: self.0.ins().isub(self.1.value, residue.value), ..residue }
    }

    /// `number`, or if the `tagged` integer that it came from is negative, a word that has the same residue.
    fn signed(&mut self, number: Number, tagged: Value) -> Number {
        let modulus = self.1;
        let is_negative = self.0.ins().icmp_imm_s(IntCC::SignedLessThan, tagged, 0);
        let [value] = self.0.rarely(is_negative, [number.value], |code| {
            let magnitude = Number::up_to(MOST_WORD, code.ins().ineg(number.value));
            [Residues(code, modulus).negate(magnitude).value]
        });
        Number::up_to(number.most.max(self.largest()), value)
    }

    /// The most that the word of the modulus, or of a residue, can be.
    fn largest(&self) -> u128 {
        if self.1.most == 0 { MOST_WORD } else { self.1.most }
    }

    fn reduce(&mut self, number: Number) -> Number {
        let (most, Residues(code, modulus)) = (self.largest(), self);
        let (low, high) =
            if number.most > MOST_WORD { code.ins().isplit(number.value) } else { (number.value, code.word(0)) };
        let by_stub = |code: &mut Assembler<'_>| {
            code.call(Direct(Piece::Stub(Stub::Remainder)), &[low, high, modulus.value], Site::default())[0]
        };

        // Open code divides only one word, and only by what is known not to be 0.
        let is_known = modulus.is_constant && modulus.most > 1 || !modulus.is_constant && most <= MOST_SMALL;
        let is_seldom_one_word = modulus.is_constant && most > u32::MAX.into();
        let value = if !is_known || number.most > MOST_WORD && is_seldom_one_word {
            by_stub(code)
        } else if number.most <= MOST_WORD {
            remainder(code, low, *modulus)
        } else {
            let [one, two, onward] = [(); 3].map(|()| code.create_block());
            let result = code.append_block_param(onward, I64);
            code.ins().brif(high, two, &[], one, &[]);
            for block in [one, two] {
                code.enter(block);
                let value = if block == one { remainder(code, low, *modulus) } else { by_stub(code) };
                code.ins().jump(onward, &[value.into()]);
            }
            code.enter(onward);
            result
        };
        Number::up_to(most, value)
    }
}

/// The remainder of `word` by a `modulus` that is not 0, nor the constant 1.
fn remainder(code: &mut Assembler<'_>, word: Value, modulus: Number) -> Value {
    if !modulus.is_constant {
        return code.ins().urem(word, modulus.value);
    }

    // The reciprocal is rounded down, so the quotient is right or 1 too small.
    let reciprocal = code.word(((1 << 64) / modulus.most) as u64);
    let quotient = code.ins().umulhi(word, reciprocal);
    let whole = code.ins().imul(quotient, modulus.value);
    let rest = code.ins().isub(word, whole);
    let less = code.ins().isub(rest, modulus.value);
    code.ins().umin(rest, less)
}
