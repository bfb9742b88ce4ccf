//! What the translators need to know about the library, asked of the runtime that owns it.

use std::collections::HashSet;

use lisp60_runtime::internal::{Builtin, Dialect, Limits, Machine, PRIMITIVES};

/// Those of `names` that mean something before a program defines them. If that cannot be found out, all may.
pub(super) fn among(names: HashSet<&str>, dialect: Dialect) -> HashSet<String> {
    // SAFETY: only symbols are made.
    let Ok(mut machine) = (unsafe { Machine::new(dialect, Limits::IDLE) }) else {
        return names.into_iter().map(String::from).collect();
    };
    let is_builtin = |name: &&str| {
        let symbol = machine.store.symbols.intern(name);
        !matches!(machine.store.builtin(symbol), Builtin::None)
    };
    names.into_iter().filter(is_builtin).map(String::from).collect()
}

/// Whether a call of `name` has no effect but perhaps an error, so that two such calls can change places.
pub(super) fn is_pure(name: &str) -> bool {
    let path = name.strip_prefix('C').and_then(|rest| rest.strip_suffix('R'));
    path.is_some_and(|path| !path.is_empty() && path.bytes().all(|step| b"AD".contains(&step)))
        || PRIMITIVES.iter().any(|primitive| primitive.name == name && primitive.is_pure())
}

/// Whether `name` takes a list and a function, which it calls and does not keep.
pub(super) fn is_mapping(name: &str) -> bool {
    matches!(name, "MAP" | "MAPLIST" | "MAPCAR" | "MAPCON")
}

/// Whether `name` evaluates or applies a datum, in which any symbol may then be a variable.
pub(super) fn evaluates_data(name: &str) -> bool {
    matches!(name, "EVAL" | "EVLIS" | "APPLY" | "EVALQUOTE" | "ERRORSET")
}

/// Whether `name` assigns or declares a variable that is given to it as a datum.
pub(super) fn assigns_by_name(name: &str) -> bool {
    matches!(name, "SET" | "SPECIAL" | "COMMON")
}

/// A name for the comparison that `SELECT` makes, in a program that defines `defined`.
pub(super) fn equal(defined: &HashSet<String>) -> &'static str {
    if defined.contains("EQUAL") { "=" } else { "EQUAL" }
}
