//! The process around a program: its arguments, its environment and the clock.

use super::Effect::UsesState;
use super::Returns::Integer;
use super::row::{Row, today};
use crate::io::{spelled, system_name};
use crate::machine::{Machine, check};
use crate::storage::{Outcome, Value};
use crate::sys::Instant;

pub const ROWS: &[Row] = &[
    today("ARGUMENTS", arguments, &[UsesState], "the list of what follows the program on its command line, as texts"),
    today("GETENV name", getenv, &[UsesState], "the text of that variable of the environment, or `NIL`"),
    today(
        "GET-INTERNAL-REAL-TIME",
        real_time,
        &[UsesState],
        "the time since it was first called. `INTERNAL-TIME-UNITS-PER-SECOND` is 1000000",
    )
    .returns(Integer),
];

fn arguments(Machine { store, access, .. }: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    store.counter.add(access.arguments.len())?;
    access.arguments.iter().try_rfold(Value::NIL, |rest, argument| {
        let text = store.keeping(rest, |store| store.text(argument))?;
        store.cons(text, rest)
    })
}

fn getenv(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let name = check::text(&machine.store, function, &values[0])?.string;
    match machine.access.environment.then(|| std::env::var_os(system_name(name))).flatten() {
        Some(value) => machine.store.text(&spelled(&value)),
        None => Ok(Value::NIL),
    }
}

fn real_time(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    let time = machine.primitives.clock.get_or_insert_with(Instant::now).elapsed();
    Ok(Value::natural(time.as_micros() as u64))
}
