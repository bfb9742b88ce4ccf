//! Reading, printing, stopping, and the declarations that a program makes about its names.

use crate::error::{Cause, Fault};
use crate::io::{read_from, show_within};
use crate::machine::{Machine, check, faults};
use crate::storage::{Outcome, Value};

/// The most bytes of each argument that `ERROR` shows.
const SHOWN: usize = 1000;

pub fn read(machine: &mut Machine, _: &[Value]) -> Outcome {
    let datum = machine.reading(|store, stream| read_from(store, stream, false))??;
    let (value, pairs) = datum.unwrap_or((Value::END_OF_FILE, 0));
    machine.store.counter.add(pairs).map(|()| value)
}

pub fn print(machine: &mut Machine, values: &[Value]) -> Outcome {
    machine.output.print(&machine.store, values[0])?;
    machine.output.write("\n").map(|()| values[0])
}

pub fn prin1(machine: &mut Machine, values: &[Value]) -> Outcome {
    machine.output.print(&machine.store, values[0]).map(|()| values[0])
}

pub fn terpri(machine: &mut Machine, _: &[Value]) -> Outcome {
    machine.output.write("\n").map(|()| Value::NIL)
}

pub fn error(machine: &mut Machine, values: &[Value]) -> Outcome {
    let mut message = "ERROR was called".to_owned();
    for (index, &value) in values.iter().enumerate() {
        message += if index == 0 { ": " } else { " " };
        message += &show_within(&machine.store, value, SHOWN);
    }
    Err(Fault::program(message).code("A1"))
}

/// How the library's LISP reports a bad argument: a text, and the value if there is one.
pub fn refuse(machine: &mut Machine, values: &[Value]) -> Outcome {
    let words: Vec<String> = values.iter().map(|&value| machine.show(value)).collect();
    Err(Fault::program(words.join(" ")))
}

/// `PAIR` has come to the end of one of its lists, and is given what is left of both.
pub fn unpaired(machine: &mut Machine, values: &[Value]) -> Outcome {
    let (code, which, left) =
        if values[0] == Value::NIL { ("F2", "first", values[1]) } else { ("F3", "second", values[0]) };
    Err(Fault::program(format!("the {which} list is too short to pair with {}", machine.show(left))).code(code))
}

pub fn exit(machine: &mut Machine, values: &[Value]) -> Outcome {
    let status = values.first().copied().filter(|&status| status != Value::NIL).unwrap_or(Value::count(0));
    match status.as_small() {
        Some(status @ 0..=255) => {
            Err(Fault::new(Cause::Exit(status as i32), format!("EXIT was called with status {status}")))
        }
        _ => Err(faults::wrong_kind(&machine.store, "EXIT", "a status from 0 to 255", status)),
    }
}

pub fn reclaim(machine: &mut Machine, _: &[Value]) -> Outcome {
    machine.store.reclaim(true);
    Ok(Value::NIL)
}

/// Does `declare` to each symbol of the list that `function` was given.
pub fn declare(
    machine: &mut Machine,
    function: &str,
    list: Value,
    declare: fn(&mut Machine, Value) -> Outcome<()>,
) -> Outcome {
    check::symbols(&machine.store, function, list)?.into_iter().try_for_each(|symbol| declare(machine, symbol))?;
    Ok(Value::NIL)
}

pub fn set_special(machine: &mut Machine, symbol: Value, special: bool) -> Outcome<()> {
    check::variable(&machine.store, "declare", symbol)?;
    machine.store.symbols[symbol].special = special;
    Ok(())
}

pub fn compile(machine: &mut Machine, values: &[Value]) -> Outcome {
    let names = check::symbols(&machine.store, "COMPILE", values[0])?;
    if let Some(session) = machine.hooks.session.clone() {
        session.compile(machine, &names)?;
    }
    Ok(values[0])
}

pub fn unavailable(_: &mut Machine, name: &str, _: &[Value]) -> Outcome {
    Err(Fault::program(format!("{name} is not available: it belongs to the IBM 7090")))
}
