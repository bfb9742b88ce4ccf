//! Integers as rows of bits, in two's complement with no end to the sign.

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::number::{Number, check_size, whole_number};
use crate::storage::{Outcome, Store, Value};

/// The left fold of `values` by an operation on bits, which is `small` or `big` according to the operands.
#[inline(always)]
pub fn logical(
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
        store.integer(big(&a.to_integer(), &b.to_integer()))
    })
}

/// A negative distance shifts right, rounding down.
pub fn leftshift(store: &mut Store, name: &str, values: &[Value]) -> Outcome {
    let (number, distance) = (whole_number(store, name, &values[0])?, whole_number(store, name, &values[1])?);
    let (number, is_right) = (&*number.to_integer(), distance.sign().is_lt());
    let distance = values[1].as_small().map_or(usize::MAX, |distance| distance.unsigned_abs() as usize);
    if is_right || number.is_zero() {
        return store.integer(number >> distance.min(number.bit_len() + 1));
    }
    check_size(store, name, number.bit_len().saturating_add(distance))?;
    store.integer(number << distance)
}
