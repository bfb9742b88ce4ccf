//! Reading and printing S-expressions.

use super::Audience::All;
use super::Effect::UsesState;
use super::row::{Row, row};
use crate::io::read_from;
use crate::machine::Machine;
use crate::storage::{Outcome, Value};

pub const ROWS: &[Row] = &[
    row(
        "READ",
        read,
        &[UsesState],
        "the next S-expression of a deck's data cards, then of standard input; at the end, the value of `EOF`",
    )
    .named_by(All),
    row("PRINT x", print, &[UsesState], "`x`, printed with a line break after it").silent().named_by(All),
    row("PUNCH x", print, &[UsesState], "as `PRINT`").silent(),
    row("PRIN1 x", prin1, &[UsesState], "`x`, printed without a line break").also(&["PRINC"]).silent().named_by(All),
    row("TERPRI", terpri, &[UsesState], "`NIL`; prints a line break").silent().named_by(All),
];

fn read(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    let datum = machine.reading(|store, stream| read_from(store, stream, false))??;
    let (value, pairs) = datum.unwrap_or((Value::END_OF_FILE, 0));
    machine.store.counter.add(pairs).map(|()| value)
}

fn print(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    machine.output.print(&machine.store, values[0])?;
    machine.output.write("\n").map(|()| values[0])
}

fn prin1(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    machine.output.print(&machine.store, values[0]).map(|()| values[0])
}

fn terpri(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    machine.output.write("\n").map(|()| Value::NIL)
}
