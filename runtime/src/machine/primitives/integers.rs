//! Integers as rows of bits, in two's complement with no end to the sign.

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::number::Number;
use crate::error::Outcome;
use crate::machine::Machine;
use crate::storage::Value;

/// The left fold of `values` by an operation on bits, which is `small` or `big` according to the operands.
#[inline(always)]
pub fn logical(
    machine: &mut Machine,
    name: &str,
    values: &[Value],
    identity: i64,
    small: fn(i64, i64) -> i64,
    big: fn(&IBig, &IBig) -> IBig,
) -> Outcome {
    let identity = Value::small(identity).unwrap_or(Value::NIL);
    values.iter().try_fold(identity, |total, value| {
        let (a, b) = (machine.whole_number(name, &total)?, machine.whole_number(name, value)?);
        if let (Number::Small(a), Number::Small(b)) = (a, b)
            && let Some(result) = Value::small(small(a, b))
        {
            return Ok(result);
        }
        machine.integer(big(&a.to_integer(), &b.to_integer()))
    })
}

/// A negative distance shifts right, rounding down.
pub fn leftshift(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let (number, distance) = (machine.whole_number(name, &values[0])?, machine.whole_number(name, &values[1])?);
    let (number, is_right) = (&*number.to_integer(), distance.sign().is_lt());
    let distance = values[1].as_small().map_or(usize::MAX, |distance| distance.unsigned_abs() as usize);
    if is_right || number.is_zero() {
        return machine.integer(number >> distance.min(number.bit_len() + 1));
    }
    machine.check_size(name, number.bit_len().saturating_add(distance))?;
    machine.integer(number << distance)
}
