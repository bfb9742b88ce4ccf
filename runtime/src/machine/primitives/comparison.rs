//! Predicates on numbers, and choosing among them. Integers and floats are compared by exact value.

use std::cmp::Ordering;

use super::number::Number;
use crate::error::Outcome;
use crate::machine::Machine;
use crate::storage::Value;

/// Whether each of `values` stands to the next in a way that `accepts`. All must be numbers.
#[inline(always)]
pub fn ordered(machine: &mut Machine, name: &str, values: &[Value], accepts: fn(Ordering) -> bool) -> Outcome {
    let mut holds = true;
    for pair in values.windows(2) {
        holds &= accepts(machine.number(name, &pair[0])?.compare(machine.number(name, &pair[1])?));
    }
    Ok(machine.truth(holds))
}

/// Whether `value` stands to `other` as `wanted`.
#[inline(always)]
pub fn stands(machine: &mut Machine, name: &str, value: Value, wanted: Ordering, other: i64) -> Outcome {
    Ok(machine.truth(machine.number(name, &value)?.compare(Number::Small(other)) == wanted))
}

/// The one of `values` that stands as `wanted` to the others. It is a float if any of them is.
pub fn extreme(machine: &mut Machine, name: &str, values: &[Value], wanted: Ordering) -> Outcome {
    machine.number(name, &values[0])?;
    values[1..].iter().try_fold(values[0], |best, value| {
        let (a, b) = (machine.number(name, &best)?, machine.number(name, value)?);
        let (winner, number) = if b.compare(a) == wanted { (*value, b) } else { (best, a) };
        if (a.is_float() || b.is_float()) && !number.is_float() {
            machine.finite(name, number.to_float())
        } else {
            Ok(winner)
        }
    })
}
