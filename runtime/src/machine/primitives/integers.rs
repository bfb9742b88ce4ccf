//! Integers as rows of bits, in two's complement with no end to the sign.

use super::Arithmetic::{And, Or, Xor};
use super::Intrinsic::{Fold, Shift};
use super::Returns::Integer;
use super::long::{self, BitTable};
use super::number::{busy_if_big, check_size, integer};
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
    logical(&mut machine.store, name, values, -1, BitTable { both: !0, one: 0 })
}

fn logor(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    logical(&mut machine.store, name, values, 0, BitTable { both: !0, one: !0 })
}

fn logxor(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    logical(&mut machine.store, name, values, 0, BitTable { both: 0, one: !0 })
}

/// The left fold of `values` by an operation on bits, which is `identity` if there are none.
fn logical(store: &mut Store, name: &str, values: &[Value], identity: i64, table: BitTable) -> Outcome {
    let identity = Value::small(identity).unwrap_or(Value::NIL);
    let (first, rest) = if let [first, rest @ ..] = values
        && !rest.is_empty()
    {
        (*first, rest)
    } else {
        (identity, values)
    };
    rest.iter().try_fold(first, |total, &value| {
        if let (Some(a), Some(b)) = (total.as_small(), value.as_small())
            && let Some(result) = Value::small(table.apply(a as u64, b as u64) as i64)
        {
            return Ok(result);
        }

        let [one, other] = &mut [0; 2];
        let (a, b) = (integer(store, name, &total, one)?, integer(store, name, &value, other)?);
        let _busy = Activity::BigIntegers.begin();
        long::combine_bits(store, &[total, value], a, b, table)
    })
}

/// A negative distance shifts right, rounding down.
fn leftshift(Machine { store, .. }: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let [one, other] = &mut [0; 2];
    let (number, distance) = (integer(store, name, &values[0], one)?, integer(store, name, &values[1], other)?);
    let places = values[1].as_distance().unwrap_or(usize::MAX);

    let _busy = busy_if_big(values);
    match number.digits.last() {
        Some(leading) if !distance.is_negative => {
            let bits = 64 * number.digits.len() - leading.leading_zeros() as usize;
            check_size(store, name, bits.saturating_add(places))?;
            long::shift_left(store, values, number, places)
        }
        _ => long::shift_right(store, values, number, places),
    }
}
