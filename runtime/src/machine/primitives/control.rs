//! Failing, ending the program and collecting garbage.

use super::Audience::All;
use super::Effect::{Calls, UsesState};
use super::Intrinsic::Serves;
use super::Service;
use super::row::{Row, private, row, today};
use crate::error::{Cause, Fault};
use crate::io::show_within;
use crate::machine::{Machine, faults};
use crate::storage::{Outcome, Value};

pub const ROWS: &[Row] = &[
    row("ERROR x ...", error, &[UsesState], "none; it fails, and shows its arguments").named_by(All),
    private("%REFUSE text [x]", refuse, &[UsesState], "none; it fails with `text`"),
    private("%UNPAIRED keys data", unpaired, &[UsesState], "none; it fails for `PAIR`"),
    row("EXIT [status]", exit, &[UsesState], "none; it ends the program, and `ERRORSET` does not catch it")
        .named_by(All),
    today(
        "THROW tag x",
        |machine, _, values| Err(machine.throw(values[0], values[1])),
        &[UsesState],
        "none; the innermost `CATCH` whose tag is `EQ` to `tag` gives `x`",
    )
    .opens(Serves(Service::Throw)),
    private(
        "%CATCH-CALL tag body",
        |machine, _, values| machine.catching(values[0], |machine| machine.call(values[1], 0)),
        &[Calls],
        "as `CATCH`",
    )
    .opens(Serves(Service::Catch)),
    private(
        "%UNWIND x",
        |machine, _, values| machine.resume_unwinding(values[0]),
        &[Calls],
        "none; it goes on with the failure for which a compiled cleanup has run and given `x`",
    )
    .opens(Serves(Service::Protect)),
    row("RECLAIM", reclaim, &[UsesState], "`NIL`; collects garbage"),
    row("LAP x ...", unavailable, &[UsesState], "none; an error says that it belongs to the IBM 7090").also(&[
        "OPDEFINE",
        "READLAP",
        "PUNCHLAP",
        "DUMP",
        "PLB",
        "PAUSE",
        "EXCISE",
        "CP1",
        "TEMPUS-FUGIT",
    ]),
];

/// The most bytes of each argument that `ERROR` shows.
const SHOWN: usize = 1000;

fn error(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let mut message = "ERROR was called".to_owned();
    for (index, &value) in values.iter().enumerate() {
        message += if index == 0 { ": " } else { " " };
        message += &show_within(&machine.store, value, SHOWN);
    }
    Err(Fault::program(message).code("A1"))
}

/// How the library's LISP reports a bad argument: a text, and the value if there is one.
fn refuse(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let words: Vec<String> = values
        .iter()
        .enumerate()
        .map(|(index, &value)| show_within(&machine.store, value, if index == 0 { SHOWN } else { 100 }))
        .collect();
    Err(Fault::program(words.join(" ")))
}

/// `PAIR` has come to the end of one of its lists, and is given what is left of both.
fn unpaired(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let (code, which, left) =
        if values[0] == Value::NIL { ("F2", "first", values[1]) } else { ("F3", "second", values[0]) };
    Err(Fault::program(format!("the {which} list is too short to pair with {}", machine.show(left))).code(code))
}

fn exit(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let status = values.first().copied().filter(|&status| status != Value::NIL).unwrap_or(Value::count(0));
    match status.as_small() {
        Some(status @ 0..=255) => {
            Err(Fault::new(Cause::Exit(status as i32), format!("EXIT was called with status {status}")))
        }
        _ => Err(faults::wrong_kind(&machine.store, function, "a status from 0 to 255", status)),
    }
}

fn reclaim(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    machine.store.reclaim(true);
    Ok(Value::NIL)
}

fn unavailable(_: &mut Machine, name: &str, _: &[Value]) -> Outcome {
    Err(Fault::program(format!("{name} is not available: it belongs to the IBM 7090")).unlike_1962(true))
}
