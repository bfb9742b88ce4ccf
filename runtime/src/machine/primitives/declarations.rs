//! What a program declares about its names: that they are traced, special or to be compiled.

use super::Audience::All;
use super::Declaration::{self, TracedAssignments, TracedCalls};
use super::Effect::{Declares, Retracts, UsesState};
use super::row::{Row, row};
use crate::machine::{Machine, check};
use crate::storage::{Outcome, Value};

pub const ROWS: &[Row] = &[
    row("TRACE names", trace::<true>, &[Declares(TracedCalls)], "`NIL`; shows calls and values on standard error")
        .silent()
        .named_by(All),
    row("UNTRACE names", trace::<false>, &[Retracts(TracedCalls)], "`NIL`; undoes `TRACE`").silent().named_by(All),
    row(
        "TRACESET names",
        traceset::<true>,
        &[Declares(TracedAssignments)],
        "`NIL`; shows each `SETQ` in those functions",
    )
    .silent(),
    row("UNTRACESET names", traceset::<false>, &[Retracts(TracedAssignments)], "`NIL`; undoes `TRACESET`").silent(),
    row(
        "SPECIAL names",
        special::<true>,
        &[Declares(Declaration::Special)],
        "`NIL`; lets code made at run time see those variables, even through an explicit a-list",
    )
    .also(&["COMMON"])
    .silent(),
    row("UNSPECIAL names", special::<false>, &[Retracts(Declaration::Special)], "`NIL`; undoes `SPECIAL`")
        .also(&["UNCOMMON"])
        .silent(),
    row("COMPILE names", compile, &[UsesState], "`names`; in [the REPL](repl.md) it compiles them").named_by(All),
];

fn trace<const ON: bool>(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    declare(machine, function, values[0], |machine, name| machine.set_traced(name, ON))
}

fn traceset<const ON: bool>(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    declare(machine, function, values[0], |machine, name| machine.set_traces_sets(name, ON))
}

fn special<const ON: bool>(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    declare(machine, function, values[0], |machine, name| set_special(machine, name, ON))
}

fn compile(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let names = check::symbols(&mut machine.store, function, values[0])?;
    if let Some(compiler) = machine.hot.compiler.clone() {
        compiler.compile(machine, &names)?;
    }
    Ok(values[0])
}

/// Does `declare` to each symbol of the list that `function` was given.
fn declare(
    machine: &mut Machine,
    function: &str,
    list: Value,
    declare: fn(&mut Machine, Value) -> Outcome<()>,
) -> Outcome {
    check::symbols(&mut machine.store, function, list)?.into_iter().try_for_each(|symbol| declare(machine, symbol))?;
    Ok(Value::NIL)
}

fn set_special(machine: &mut Machine, symbol: Value, special: bool) -> Outcome<()> {
    check::variable(&machine.store, "declare", symbol)?;
    machine.store.symbols[symbol].special = special;
    Ok(())
}
