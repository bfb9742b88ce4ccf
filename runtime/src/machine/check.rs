//! Checks of what a program gives to a function or a special form. Each `function` is a name for the error.

use crate::error::Fault;
use crate::io::{circular, show};
use crate::language::Dialect;
use crate::machine::faults;
use crate::machine::primitives::PRIMITIVES;
use crate::storage::{Builtin, Outcome, Store, Value, spine};

/// The length of `list`, which must be a proper list.
pub fn length(store: &Store, function: &str, list: Value) -> Outcome<usize> {
    match spine(list) {
        Some((length, Value::NIL)) => Ok(length),
        Some(_) => Err(faults::wrong_kind(store, function, "a list", list)),
        None => Err(circular(store, function, list)),
    }
}

/// The elements of `list`, which must be a proper list.
pub fn elements(store: &Store, function: &str, list: Value) -> Outcome<Vec<Value>> {
    length(store, function, list)?;
    Ok(list.elements().collect())
}

/// `value`, which must be a symbol.
pub fn symbol(store: &Store, function: &str, value: Value) -> Outcome {
    if value.is_symbol() { Ok(value) } else { Err(faults::wrong_kind(store, function, "a symbol", value)) }
}

/// The elements of `list`, which must be symbols. One symbol stands for a list of itself.
pub fn symbols(store: &Store, function: &str, list: Value) -> Outcome<Vec<Value>> {
    if list.is_symbol() && list != Value::NIL {
        return Ok(vec![list]);
    }
    elements(store, function, list)?.into_iter().map(|value| symbol(store, function, value)).collect()
}

/// Fails unless `name` can be a variable. `verb` says what was to be done with it, such as "bind".
#[inline(always)]
pub fn variable(store: &Store, verb: &str, name: Value) -> Outcome<()> {
    if store.is_variable(name) { Ok(()) } else { Err(faults::not_a_variable(store, verb, name)) }
}

/// Fails if no program may define `name`.
pub fn definable(store: &Store, name: Value) -> Outcome<()> {
    let reason = match store.builtin(name) {
        _ if !name.is_symbol() || store.symbols[name].is_text => "it is not a symbol",
        _ if name == Value::NIL || name == Value::T => "it is a constant",
        Builtin::Special(special) if special.is_fixed() => "it is a special form",
        Builtin::Primitive(index) if PRIMITIVES[index].is_elementary() && store.dialect != Dialect::Linear => {
            "it is one of the five elementary functions"
        }
        _ => return Ok(()),
    };
    let verb = if store.builtin(name) == Builtin::None { "define" } else { "redefine" };
    Err(Fault::program(format!("cannot {verb} {}: {reason}", show(store, name))).help("choose another name".to_owned()))
}
