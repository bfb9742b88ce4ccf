//! The elementary functions (§3c), and the list functions that need more than a plain recursion.

use crate::io::check_finite;
use crate::machine::primitives::are_equal;
use crate::machine::{Machine, check, faults};
use crate::storage::{Outcome, Store, Value};

pub fn car(machine: &mut Machine, values: &[Value]) -> Outcome {
    values[0].car().ok_or_else(|| faults::not_a_pair(&machine.store, "CAR", values[0]))
}

pub fn cdr(machine: &mut Machine, values: &[Value]) -> Outcome {
    values[0].cdr().ok_or_else(|| faults::not_a_pair(&machine.store, "CDR", values[0]))
}

pub fn cons(machine: &mut Machine, values: &[Value]) -> Outcome {
    machine.store.counter.add(1)?;
    machine.store.cons(values[0], values[1])
}

pub fn rplaca(machine: &mut Machine, values: &[Value]) -> Outcome {
    values[0].as_pair().ok_or_else(|| faults::not_a_pair(&machine.store, "RPLACA", values[0]))?;
    machine.store.set_car(values[0], values[1]);
    Ok(values[0])
}

pub fn rplacd(machine: &mut Machine, values: &[Value]) -> Outcome {
    values[0].as_pair().ok_or_else(|| faults::not_a_pair(&machine.store, "RPLACD", values[0]))?;
    machine.store.set_cdr(values[0], values[1]);
    Ok(values[0])
}

pub fn equal(machine: &mut Machine, values: &[Value]) -> Outcome {
    are_equal(&machine.store, values[0], values[1]).map(|same| machine.store.truth(same))
}

pub fn conc(machine: &mut Machine, lists: &[Value]) -> Outcome {
    lists.iter().rev().skip(1).try_fold(lists.last().copied().unwrap_or(Value::NIL), |rest, &list| {
        nconc(&mut machine.store, "CONC", list, rest)
    })
}

/// Copies each pair by itself first, and then replaces the fields of the copy by copies.
pub fn copy(machine: &mut Machine, values: &[Value]) -> Outcome {
    check_finite(&machine.store, "COPY", values[0])?;
    let shallow = |machine: &mut Machine, (first, rest)| {
        machine.store.counter.add(1).and_then(|()| machine.store.cons(first, rest))
    };
    let Some(fields) = values[0].as_pair() else { return Ok(values[0]) };
    let whole = shallow(machine, fields)?;
    machine.keeping(whole, |machine| {
        let mut pending = vec![whole];
        while let Some(pair) = pending.pop() {
            if let Some(fields) = pair.cdr().and_then(Value::as_pair) {
                let rest = shallow(machine, fields)?;
                machine.store.set_cdr(pair, rest);
                pending.push(rest);
            }
            if let Some(fields) = pair.car().and_then(Value::as_pair) {
                let first = shallow(machine, fields)?;
                machine.store.set_car(pair, first);
                pending.push(first);
            }
        }
        Ok(whole)
    })
}

/// Joins `rest` to the end of `list`, for `function`.
pub fn nconc(store: &mut Store, function: &str, list: Value, rest: Value) -> Outcome {
    let Some(steps) = check::length(store, function, list)?.checked_sub(1) else { return Ok(rest) };
    let mut last = list.elements();
    last.by_ref().take(steps).for_each(drop);
    store.set_cdr(last.rest, rest);
    Ok(list)
}
