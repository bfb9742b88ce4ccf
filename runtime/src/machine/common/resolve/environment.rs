//! The lexical environment, which is a list so that a macro can be given it.
//!
//! Each entry is `(kind name . datum)`, innermost first.

use crate::machine::common::names;
use crate::storage::{Outcome, Store, Value};

/// What an entry says of its name.
#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    /// It is the variable with the number in the datum.
    Lexical,
    Special,
    /// The datum is a list of its expansion.
    SymbolMacro,
    /// It is the function with the number in the datum.
    Function,
    /// The datum is its expander.
    Macro,
    /// The datum is true if the function is declared `NOTINLINE`, and `NIL` if it is declared `INLINE`.
    NotInline,
}

const VARIABLES: &[Meaning] = &[Meaning::Lexical, Meaning::Special, Meaning::SymbolMacro];
const FUNCTIONS: &[Meaning] = &[Meaning::Function, Meaning::Macro];

/// `environment` with one more entry. The result is saved.
pub fn extend(store: &mut Store, environment: Value, (meaning, name, datum): (Meaning, Value, Value)) -> Outcome {
    let rest = store.cons(name, datum)?;
    let entry = store.cons(Value::count(meaning as usize), rest)?;
    store.cons(entry, environment).inspect(|&extended| _ = store.push_down_list.save(extended))
}

fn find(environment: Value, among: &[Meaning], is_sought: impl Fn(Value) -> bool) -> Option<(Meaning, Value)> {
    environment.elements().find_map(|entry| {
        let (kind, rest) = entry.as_pair()?;
        let datum = rest.as_pair().filter(|&(name, _)| is_sought(name))?.1;
        among.iter().find(|&&meaning| Value::count(meaning as usize) == kind).map(|&meaning| (meaning, datum))
    })
}

/// The innermost entry for the variable `name`.
pub fn variable(environment: Value, name: Value) -> Option<(Meaning, Value)> {
    find(environment, VARIABLES, |other| other == name)
}

/// The innermost entry for the function `name`.
pub fn function(environment: Value, name: Value) -> Option<(Meaning, Value)> {
    find(environment, FUNCTIONS, |other| is_same_function(name, other))
}

/// Either name may be `(SETF name)`.
fn is_same_function(name: Value, other: Value) -> bool {
    other == name || name.is_pair() && other.is_pair() && names::function_name(other) == names::function_name(name)
}

/// Whether the global function `name`, whose meaning is on `symbol`, is declared or proclaimed `NOTINLINE`.
pub fn is_notinline(store: &Store, (name, symbol): (Value, Value), environment: Value) -> bool {
    let declared = find(environment, &[Meaning::NotInline], |other| is_same_function(name, other));
    declared.map_or_else(|| names::get(store, symbol, names::IS_NOTINLINE), |(_, datum)| datum) != Value::NIL
}

/// Whether `environment` binds `name` as a function or a macro.
pub fn is_local_function(name: Value, environment: Value) -> bool {
    function(environment, name).is_some()
}

/// The expander of the macro `name`, or `NIL`.
pub fn macro_function(store: &Store, name: Value, environment: Value) -> Value {
    match function(environment, name) {
        Some((Meaning::Macro, expander)) => expander,
        None if name.is_symbol() => names::get(store, names::in_force(store, name), names::MACRO),
        _ => Value::NIL,
    }
}

/// A list of the expansion of the symbol macro `name`, or `NIL`.
pub fn symbol_macro(store: &Store, name: Value, environment: Value) -> Value {
    match variable(environment, name) {
        Some((Meaning::SymbolMacro, expansion)) => expansion,
        None if name.is_symbol() => names::get(store, name, names::SYMBOL_MACRO),
        _ => Value::NIL,
    }
}
