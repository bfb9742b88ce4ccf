//! What a program, the library's macros and the compiler need of macros and of the names that rank last.

use super::Audience::Today;
use super::Bindings::TopLevel;
use super::Effect::{Changes, UsesState};
use super::Intrinsic::Serves;
use super::Returns::Truth;
use super::Subject::Forms;
use super::evaluation::evaluates;
use super::row::{PURE, Row, evaluating, private};
use super::{Change, Service};
use crate::machine::interpreter::{Parameters, Scope, malformed_parameters};
use crate::machine::{Machine, check};
use crate::storage::{Builtin, Definition, Outcome, PrintName, Value};

pub const ROWS: &[Row] = &[
    evaluating(
        "MACROEXPAND-1 form",
        expand_once,
        &[evaluates(Forms, TopLevel)],
        "what a call of a macro expands to; any other form itself",
    )
    .harmless()
    .named_by(Today),
    evaluating(
        "MACROEXPAND form",
        expand,
        &[evaluates(Forms, TopLevel)],
        "`form`, expanded until it is no call of a macro",
    )
    .harmless()
    .named_by(Today),
    private("%EXPAND-PLACE form", expand_place, &[UsesState], "as `MACROEXPAND-1`, for the program's own macros")
        .harmless(),
    private("%DEFINE-MACRO name expander", define_macro, &[Changes(Change::Macro)], "`name`, which becomes a macro"),
    private("%TEMPORARY n", temporary, PURE, "a variable that no program can spell"),
    private(
        "%IS-TAKEN name x",
        is_taken,
        &[UsesState],
        "whether `name` is defined, or a variable that holds `x` comes before it",
    )
    .returns(Truth)
    .opens(Serves(Service::IsTaken)),
];

fn expand_once(machine: &mut Machine, _: &str, values: &[Value], _: &Scope) -> Outcome {
    Ok(machine.expand_once(values[0])?.unwrap_or(values[0]))
}

fn expand(machine: &mut Machine, _: &str, values: &[Value], _: &Scope) -> Outcome {
    machine.expand_head(values[0], &Scope::EMPTY)
}

fn expand_place(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    match machine.store.builtin(values[0].car().unwrap_or(Value::NIL)) {
        Builtin::Macro(_) => Ok(values[0]),
        _ => expand_once(machine, function, values, &Scope::EMPTY),
    }
}

fn define_macro(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    check::definable(&machine.store, values[0])?;
    let list = values[1].elements().nth(1).unwrap_or(Value::NIL);
    Parameters::of(list, true).ok_or_else(|| malformed_parameters(&machine.store, list))?;
    machine.define(values[0], Definition::Macro(values[1]), None).map(|()| values[0])
}

fn temporary(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let name = format!("PART-{}", machine.show(values[0]));
    Ok(machine.store.symbols.private(PrintName::new(&name)))
}

fn is_taken(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let is_defined = machine.store.symbols[values[0]].definition != Definition::None;
    Ok(machine.store.truth(is_defined || machine.outranks(values[0], values[1])))
}
