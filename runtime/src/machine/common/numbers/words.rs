//! Arithmetic on machine words, which wraps and makes no big integer on the way.

use super::{fixnum, type_error};
use crate::machine::Machine;
use crate::machine::common::rows::Open;
use crate::machine::primitives::Intrinsic::Common;
use crate::machine::primitives::Returns::Integer;
use crate::machine::primitives::row::{PURE, Row, row};
use crate::storage::{Outcome, Value};

pub(super) const ROWS: &[Row] = &[
    row("%WORDP x", |machine, _, values| Ok(machine.store.truth(as_word(values[0]).is_some())), PURE, "")
        .opens(Common(Open::IsWord)),
    row("%WORDS steps x ...", words, PURE, "what the steps make of these words")
        .opens(Common(Open::Words))
        .returns(Integer),
];

/// A step of an expression on words, in postfix order. `library/numbers/words.lisp` numbers them from 1.
#[allow(missing_docs)]
#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    /// It takes the next operand.
    Operand,
    Add,
    Subtract,
    Multiply,
    And,
    Or,
    Xor,
    Left,
    Right,
}

/// The steps in `packed`, which has four bits for each, the first lowest.
pub fn steps(packed: i64) -> impl Iterator<Item = Step> {
    use Step::*;
    let all = [Operand, Add, Subtract, Multiply, And, Or, Xor, Left, Right];
    (0..15).map_while(move |position| all.get(((packed >> (4 * position)) as usize & 15).checked_sub(1)?).copied())
}

/// The number, if `value` is an integer from 0 up to 2^64.
pub fn as_word(value: Value) -> Option<u64> {
    match value.as_small() {
        Some(number) => number.try_into().ok(),
        None => value.as_big().filter(|big| big.is_word()).map(|big| big.digits[0]),
    }
}

fn words(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let (mut stack, mut depth, mut operands) = ([0u64; 15], 0, values[1..].iter());
    for step in steps(fixnum(store, values[0])?) {
        if step == Step::Operand {
            let operand = operands.next().copied().unwrap_or(Value::NIL);
            stack[depth] = as_word(operand).ok_or_else(|| type_error(store, operand, "unsigned-byte"))?;
            depth += 1;
            continue;
        }

        depth -= 1;
        let (left, right) = (stack[depth - 1], stack[depth]);
        stack[depth - 1] = match step {
            Step::Add => left.wrapping_add(right),
            Step::Subtract => left.wrapping_sub(right),
            Step::Multiply => left.wrapping_mul(right),
            Step::And => left & right,
            Step::Or => left | right,
            Step::Xor => left ^ right,
            Step::Left => left << right,
            Step::Right | Step::Operand => left >> right,
        };
    }
    match i64::try_from(stack[0]).ok().and_then(Value::small) {
        Some(small) => Ok(small),
        None => store.integer(stack[0].into()),
    }
}
