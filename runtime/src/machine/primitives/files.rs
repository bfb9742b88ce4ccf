//! Opening, closing and loading files.

use std::io::{self, ErrorKind};
use std::path::Path;

use super::Audience::Today;
use super::Bindings::TopLevel;
use super::Effect::{MakesNames, UsesState};
use super::Subject::File;
use super::evaluation::evaluates;
use super::row::{Row, evaluating, today};
use crate::error::Fault;
use crate::io::files::{Existing, refusal};
use crate::io::read::{Characters, Spelling};
use crate::io::{Input, read_from, show, spelled, system_name};
use crate::machine::interpreter::Scope;
use crate::machine::{Machine, check, faults};
use crate::storage::{Outcome, Store, Value};

pub const ROWS: &[Row] = &[
    today("OPEN path option ...", open, &[UsesState], "a stream on the file, with the options below"),
    today(
        "CLOSE stream option ...",
        close,
        &[UsesState],
        "`T`; closes the file. With `:ABORT T`, a new one is removed and an old one is not superseded",
    ),
    today(
        "PROBE-FILE path",
        probe_file,
        &[UsesState],
        "the full path of the file or folder, or `NIL` if there is none",
    ),
    evaluating(
        "LOAD path",
        load,
        &[evaluates(File, TopLevel), MakesNames],
        "`T`; [runs the file](language.md#programs-in-several-files)",
    )
    .named_by(Today)
    .silent(),
];

/// How deeply files may load each other at run time.
const DEEPEST_LOAD: usize = 100;

/// The path that `function` was given, if the program may use files.
fn path<'a>(machine: &Machine, function: &str, value: &'a Value) -> Outcome<&'a str> {
    let path = check::text(&machine.store, function, value)?.string;
    if machine.access.files {
        return Ok(path);
    }
    let help = "a host allows them with `Settings::files`, and the expander of a macro has none";
    Err(Fault::program(format!("cannot open `{path}`: this program may not use files")).help(help.to_owned()))
}

/// Which of the keywords `choices` an `option` was given, if any.
fn choice<'a>(store: &Store, option: &str, value: Option<Value>, choices: &[&'a str]) -> Outcome<Option<&'a str>> {
    let chosen = |value: Value| {
        let fault = || Fault::program(format!("OPEN does not support {option} {}", show(store, value)));
        let found = choices.iter().copied().find(|name| check::is_named(store, value, name));
        found.ok_or_else(|| fault().help(format!("it supports {}", choices.join(" "))))
    };
    value.map(chosen).transpose()
}

fn open(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    const OPTIONS: [&str; 3] = [":DIRECTION", ":IF-EXISTS", ":IF-DOES-NOT-EXIST"];
    let (path, store) = (path(machine, function, &values[0])?, &machine.store);
    let [direction, present, absent] = check::options(store, function, &values[1..], OPTIONS)?;
    let writes = choice(store, OPTIONS[0], direction, &[":INPUT", ":OUTPUT"])? == Some(":OUTPUT");
    let present = choice(store, OPTIONS[1], present, &[":SUPERSEDE", ":APPEND", ":ERROR", "NIL"])?;
    let absent = choice(store, OPTIONS[2], absent, &[":ERROR", "NIL", ":CREATE"][..2 + usize::from(writes)])?;

    let existing = match present {
        Some(":SUPERSEDE") => Existing::Supersede,
        Some(":APPEND") => Existing::Append,
        _ => Existing::Refuse,
    };
    let creates = absent.map_or(existing != Existing::Append, |absent| absent == ":CREATE");
    let Machine { files, output, .. } = machine;
    let opened = if writes { files.write(path, existing, creates, output) } else { files.read(path) };

    opened.map(Value::stream).or_else(|error| {
        let fault = refusal(if writes { "write" } else { "read" }, path, &error);
        match error.kind() {
            ErrorKind::NotFound if absent == Some("NIL") => Ok(Value::NIL),
            ErrorKind::AlreadyExists if present == Some("NIL") => Ok(Value::NIL),
            ErrorKind::NotFound if writes && !creates => {
                Err(fault.help("to make it, add :IF-DOES-NOT-EXIST :CREATE".to_owned()))
            }
            ErrorKind::AlreadyExists => Err(fault.help("add :IF-EXISTS :SUPERSEDE, or :IF-EXISTS :APPEND".to_owned())),
            _ => Err(fault),
        }
    })
}

fn close(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let store = &machine.store;
    let number = values[0].as_stream().ok_or_else(|| faults::wrong_kind(store, function, "a stream", values[0]))?;
    let [aborts] = check::options(store, function, &values[1..], [":ABORT"])?;
    machine.files.close(number, aborts.is_some_and(|aborts| store.is_true(aborts)), &machine.output).map(|()| Value::T)
}

fn probe_file(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let path = path(machine, function, &values[0])?;
    match std::fs::canonicalize(system_name(path)) {
        Ok(full) => machine.store.text(&spelled(full.as_os_str())),
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => Ok(Value::NIL),
        Err(error) => Err(refusal("find", path, &error)),
    }
}

/// A file that is being loaded finds others from its own folder.
fn load(machine: &mut Machine, function: &str, values: &[Value], scope: &Scope) -> Outcome {
    let folder = machine.primitives.loading.last().and_then(|outer| outer.parent()).unwrap_or(Path::new(""));
    let path = folder.join(system_name(path(machine, function, &values[0])?));
    let shown = spelled(path.as_os_str());
    if machine.primitives.loading.len() == DEEPEST_LOAD {
        return Err(refusal("load", &shown, &io::Error::other("files are loading each other without end")));
    }
    let mut input = Input::open_source(&shown).map_err(|error| refusal("load", &shown, &error))?;

    let scope = machine.explicit_scope(function, Value::NIL, scope)?;
    machine.primitives.loading.push(path);
    let done = run_forms(machine, &mut input, &scope);
    machine.primitives.loading.pop();
    done.map_err(|mut fault| {
        if fault.is_catchable() && !fault.message.starts_with("while loading") {
            fault.message = format!("while loading `{shown}`: {}", fault.message);
        }
        fault
    })
}

fn run_forms(machine: &mut Machine, input: &mut Input, scope: &Scope) -> Outcome {
    let (store, output) = (&mut machine.store, &mut machine.output);
    if input.reading(store, output, |_, stream| (stream.peek(), stream.peek_second()) == (Some('#'), Some('!')))? {
        input.line(store, output)?;
    }

    let spelling = Spelling::of_code(store.dialect);
    while let Some((form, _)) =
        input.reading(&mut machine.store, &mut machine.output, |store, stream| read_from(store, stream, spelling))??
    {
        machine.forget_expansions();
        machine.eval_read(form, scope)?;
    }
    Ok(Value::T)
}
