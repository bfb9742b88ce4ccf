//! The primitives under the library's streams, files, clock, reader, processes and calls of C.
//!
//! One that names a file gives a *failure* as its value, so that the library can signal a `FILE-ERROR` with the
//! pathname in it. That is a pair of a number and the reason. The number is 1 if the file is missing, 2 if it exists
//! already, and otherwise 0.

pub(super) mod carried;
mod children;
mod files;
mod foreign;
mod handles;
mod process;
mod scanning;
mod transfer;

use std::io::{self, ErrorKind};

use super::arrays::Simple;
use super::faults::type_error;
use crate::machine::primitives::row::Row;
use crate::storage::{Outcome, Store, Value};

pub const SECTIONS: &[&[Row]] = &[
    carried::ROWS,
    handles::ROWS,
    transfer::ROWS,
    files::ROWS,
    process::ROWS,
    scanning::ROWS,
    children::ROWS,
    foreign::ROWS,
];

/// What these primitives remember between calls.
#[derive(Default)]
pub struct State {
    /// The open files that `Machine::files` does not hold.
    handles: Vec<handles::Handle>,
    /// How many of those there have been.
    opened: i64,
    /// The bytes of one transfer, which are kept for their room.
    bytes: Vec<u8>,
    children: Vec<children::Child>,
    /// The C functions and variables that have been named in code.
    pub foreign_names: Vec<String>,
}

impl State {
    /// The path of the oldest file that is open here.
    pub fn first_open(&self) -> Option<&str> {
        self.handles.first().map(|handle| &*handle.path)
    }
}

fn integer(store: &mut Store, value: Value) -> Outcome<i64> {
    value.as_small().ok_or_else(|| type_error(store, value, "fixnum"))
}

fn natural(store: &mut Store, value: Value) -> Outcome<usize> {
    value.as_size().ok_or_else(|| type_error(store, value, "unsigned-byte"))
}

fn string(store: &mut Store, value: Value) -> Outcome<String> {
    value.to_rust_string().ok_or_else(|| type_error(store, value, "simple-string"))
}

/// The vector, the start and the end that `values` begin with. Neither index is past the vector's end.
fn part(store: &mut Store, values: &[Value]) -> Outcome<(Simple, usize, usize)> {
    let vector = Simple::of(values[0]).filter(|vector| vector.can_get());
    let vector =
        vector.ok_or_else(|| type_error(store, values[0], "(or simple-vector string (vector (unsigned-byte 8)))"))?;
    let end = natural(store, values[2])?.min(vector.length());
    Ok((vector, natural(store, values[1])?.min(end), end))
}

/// `number`, which comes from the system and is far too small to need a big integer.
fn fixnum(number: i64) -> Value {
    Value::small(number).unwrap_or(Value::NIL)
}

fn is_missing(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
}

/// The failure that stands for `error`.
fn failure(store: &mut Store, error: &io::Error) -> Outcome {
    let kind = match error.kind() {
        _ if is_missing(error) => 1,
        ErrorKind::AlreadyExists => 2,
        _ => 0,
    };
    let reason = error.to_string().to_ascii_lowercase();
    let reason = store.string(reason.split(" (os error").next().unwrap_or_default())?;
    store.keeping(reason, |store| store.cons(Value::count(kind), reason))
}

/// A new list of new strings.
fn list_of_strings(store: &mut Store, texts: &[String]) -> Outcome {
    texts.iter().try_rfold(Value::NIL, |rest, text| {
        let first = store.keeping(rest, |store| store.string(text))?;
        store.cons(first, rest)
    })
}
