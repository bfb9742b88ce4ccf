//! Checks of what a program gives to a function or a special form. Each `function` is a name for the error.

use crate::error::Fault;
use crate::io::{circular, show};
use crate::language::Dialect;
use crate::machine::faults;
use crate::machine::primitives::PRIMITIVES;
use crate::storage::{Builtin, Outcome, Store, Text, Value, spine};

/// The `CAR` and the `CDR` of `value`, which must have them.
#[inline(always)]
pub fn parts(store: &Store, function: &str, value: Value) -> Outcome<(Value, Value)> {
    match value.as_pair() {
        Some(parts) => Ok(parts),
        None => store.parts_of_atom(value).ok_or_else(|| faults::not_a_pair(store, function, value)),
    }
}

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

/// `value`, which must be a symbol; or for a text, the symbol that holds its properties.
pub fn symbol(store: &mut Store, function: &str, value: Value) -> Outcome {
    match value.as_str() {
        Some(text) => Ok(store.symbols.holder(text)),
        None if value.is_symbol() => Ok(value),
        None => Err(faults::wrong_kind(store, function, "a symbol", value)),
    }
}

/// The characters of `value`, which must be a text.
#[inline]
pub fn text<'a>(store: &Store, function: &str, value: &'a Value) -> Outcome<Text<'a>> {
    value.as_text().ok_or_else(|| faults::wrong_kind(store, function, "a text", *value))
}

/// `value`, which must be an integer from `least` to `most`.
#[inline]
pub fn index(store: &Store, function: &str, value: Value, least: usize, most: usize) -> Outcome<usize> {
    let index = value.as_index().filter(|index| (least..=most).contains(index));
    index.ok_or_else(|| faults::wrong_kind(store, function, &format!("an index from {least} to {most}"), value))
}

/// The value of each of the options that are `known`, from `values`, which are keywords and their values in turn.
pub fn options<const N: usize>(
    store: &Store,
    function: &str,
    values: &[Value],
    known: [&str; N],
) -> Outcome<[Option<Value>; N]> {
    let mut found = [None; N];
    for option in values.chunks(2).rev() {
        let position = known.iter().position(|&name| is_named(store, option[0], name));
        match (position, option) {
            (Some(position), &[_, value]) => found[position] = Some(value),
            (Some(position), _) => {
                return Err(Fault::program(format!("{function} needs a value after {}", known[position])));
            }
            (None, _) => {
                let fault =
                    Fault::program(format!("{function} does not support the option {}", show(store, option[0])));
                return Err(fault.help(format!("it supports {}", known.join(" "))));
            }
        }
    }
    Ok(found)
}

/// Whether `value` is the symbol called `name`.
pub fn is_named(store: &Store, value: Value, name: &str) -> bool {
    value.is_symbol() && *store.symbols[value].name == *name
}

/// The elements of `list`, which must be symbols. One symbol stands for a list of itself.
pub fn symbols(store: &mut Store, function: &str, list: Value) -> Outcome<Vec<Value>> {
    if list.is_symbol() && list != Value::NIL || list.is_text() {
        return Ok(vec![symbol(store, function, list)?]);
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
        _ if name == Value::NIL => "it is a constant",
        Builtin::Special(special) if special.is_fixed() => "it is a special form",
        Builtin::Primitive(index) if PRIMITIVES[index].is_elementary() && store.dialect != Dialect::Linear => {
            "it is one of the five elementary functions"
        }
        _ => return Ok(()),
    };
    let verb = if store.builtin(name) == Builtin::None { "define" } else { "redefine" };
    let fault = Fault::program(format!("cannot {verb} {}: {reason}", show(store, name)));
    Err(fault.help("choose another name".to_owned()).unlike_1962(name.is_symbol()))
}
