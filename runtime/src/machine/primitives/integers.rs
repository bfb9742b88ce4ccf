//! Integers as rows of bits, in two's complement with no end to the sign.

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::Arithmetic::{And, Or, Xor};
use super::Intrinsic::{Fold, Shift};
use super::Returns::Integer;
use super::number::{Number, busy_if_big, check_size, whole_number};
use super::row::{PURE, Row, row};
use crate::machine::Machine;
use crate::storage::{Activity, Outcome, Store, Value};

pub const ROWS: &[Row] = &[
    row("LOGAND x ...", logand, PURE, "the bits that are set in all of the integers").returns(Integer).opens(Fold(And)),
    row("LOGOR x ...", logor, PURE, "the bits that are set in any").returns(Integer).opens(Fold(Or)),
    row("LOGXOR x ...", logxor, PURE, "the bits that are set in an odd number").returns(Integer).opens(Fold(Xor)),
    row("LEFTSHIFT x n", leftshift, PURE, "`x` times 2^`n`, rounded down").returns(Integer).opens(Shift),
];

fn logand(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    logical(&mut machine.store, name, values, -1, |a, b| a & b, |a, b| a & b)
}

fn logor(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    logical(&mut machine.store, name, values, 0, |a, b| a | b, |a, b| a | b)
}

fn logxor(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    logical(&mut machine.store, name, values, 0, |a, b| a ^ b, |a, b| a ^ b)
}

/// The left fold of `values` by an operation on bits, which is `small` or `big` according to the operands.
#[inline(always)]
fn logical(
    store: &mut Store,
    name: &str,
    values: &[Value],
    identity: i64,
    small: fn(i64, i64) -> i64,
    big: fn(&IBig, &IBig) -> IBig,
) -> Outcome {
    let identity = Value::small(identity).unwrap_or(Value::NIL);
    values.iter().try_fold(identity, |total, value| {
        let (a, b) = (whole_number(store, name, &total)?, whole_number(store, name, value)?);
        if let (Number::Small(a), Number::Small(b)) = (a, b)
            && let Some(result) = Value::small(small(a, b))
        {
            return Ok(result);
        }
        let _busy = Activity::BigIntegers.begin();
        store.integer(big(&a.to_integer(), &b.to_integer()))
    })
}

/// A negative distance shifts right, rounding down.
fn leftshift(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let store = &mut machine.store;
    let (number, distance) = (whole_number(store, name, &values[0])?, whole_number(store, name, &values[1])?);
    let _busy = busy_if_big(values);
    let (number, is_right) = (&number.to_integer(), distance.sign().is_lt());
    let distance = values[1].as_small().map_or(usize::MAX, |distance| distance.unsigned_abs() as usize);
    if is_right || number.is_zero() {
        return store.integer(number >> distance.min(number.bit_len() + 1));
    }
    check_size(store, name, number.bit_len().saturating_add(distance))?;
    store.integer(number << distance)
}
