//! The cons counter, as a program controls it.

use super::number::whole_number;
use crate::machine::Machine;
use crate::storage::{Outcome, Value};

/// A count of pairs that a program gave. One too large to be reached is no limit.
pub fn allowance(value: Value) -> Option<i64> {
    value.as_small().map(|pairs| pairs.max(0))
}

pub fn count(machine: &mut Machine, values: &[Value]) -> Outcome {
    let store = &mut machine.store;
    store.counter.stop();
    match values.first().filter(|&&limit| limit != Value::NIL) {
        Some(limit) => {
            whole_number(store, "COUNT", limit)?;
            store.counter.restart(allowance(*limit));
        }
        None => store.counter.resume(),
    }
    Ok(Value::NIL)
}

pub fn uncount(machine: &mut Machine, _: &[Value]) -> Outcome {
    machine.store.counter.stop();
    Ok(Value::NIL)
}

pub fn speak(machine: &mut Machine, _: &[Value]) -> Outcome {
    Ok(Value::count(machine.store.counter.reading() as usize))
}
