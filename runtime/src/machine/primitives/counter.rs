//! The cons counter, as a program controls it.

use super::Effect::{Counts, UsesState};
use super::number::integer;
use super::row::{Row, row};
use crate::error::Fault;
use crate::machine::Machine;
use crate::storage::{Assumed, Counter, Outcome, Value};

pub const ROWS: &[Row] = &[
    row(
        "COUNT [n]",
        count,
        &[Counts],
        "`NIL`; starts the cons counter, which fails when it passes `n`. `(COUNT NIL)` resumes it",
    ),
    row("UNCOUNT [ignored]", uncount, &[UsesState], "`NIL`; stops the cons counter"),
    row("SPEAK [ignored]", speak, &[Counts], "the count of the cons counter"),
];

/// A count of pairs that a program gave. One too large to be reached is no limit.
pub fn allowance(value: Value) -> Option<i64> {
    value.as_small().map(|pairs| pairs.max(0))
}

fn count(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    if machine.store.symbols.assumptions.is_unguarded((Assumed::NotCounting, Value::NIL)) {
        let fault =
            Fault::program(format!("cannot start the cons counter: the compiler foresaw no call of {function}"));
        return Err(fault.help("compile with `--open`, which lets any code be counted".to_owned()));
    }
    let store = &mut machine.store;
    store.change_counter(Counter::stop);
    match values.first().filter(|&&limit| limit != Value::NIL) {
        Some(limit) => {
            integer(store, function, limit, &mut 0)?;
            store.change_counter(|counter| counter.restart(allowance(*limit)));
        }
        None => store.change_counter(Counter::resume),
    }
    Ok(Value::NIL)
}

fn uncount(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    machine.store.change_counter(Counter::stop);
    Ok(Value::NIL)
}

fn speak(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    Ok(Value::natural(machine.store.counter.reading() as u64))
}
