//! Predicates on numbers, and choosing among them. Integers and floats are compared by exact value.

use std::cmp::Ordering;

use super::number::{Number, any_number, finite};
use crate::storage::{Outcome, Store, Value};

/// Whether each of `values` stands to the next in a way that `accepts`. All must be numbers.
#[inline(always)]
pub fn ordered(store: &mut Store, name: &str, values: &[Value], accepts: fn(Ordering) -> bool) -> Outcome {
    let mut holds = true;
    for pair in values.windows(2) {
        holds &= accepts(any_number(store, name, &pair[0])?.compare(any_number(store, name, &pair[1])?));
    }
    Ok(store.truth(holds))
}

/// Whether `value` stands to `other` as `wanted`.
#[inline(always)]
pub fn stands(store: &mut Store, name: &str, value: Value, wanted: Ordering, other: i64) -> Outcome {
    Ok(store.truth(any_number(store, name, &value)?.compare(Number::Small(other)) == wanted))
}

/// The one of `values` that stands as `wanted` to the others. It is a float if any of them is.
pub fn extreme(store: &mut Store, name: &str, values: &[Value], wanted: Ordering) -> Outcome {
    any_number(store, name, &values[0])?;
    values[1..].iter().try_fold(values[0], |best, value| {
        let (a, b) = (any_number(store, name, &best)?, any_number(store, name, value)?);
        let (winner, number) = if b.compare(a) == wanted { (*value, b) } else { (best, a) };
        if (a.is_float() || b.is_float()) && !number.is_float() {
            finite(store, name, number.to_float())
        } else {
            Ok(winner)
        }
    })
}
