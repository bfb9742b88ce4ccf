//! What the translators need to know about the library, asked of the runtime that owns it.

use std::collections::HashSet;

use lisp60_runtime::internal::{
    Builtin, Declaration, Dialect, Evaluation, Intrinsic, PRIMITIVES, Primitive, Subject, builtin_symbols, is_accessor,
};

/// Those of `names` that mean something before a program defines them.
pub(super) fn among(names: HashSet<&str>, dialect: Dialect) -> HashSet<String> {
    let mut symbols = builtin_symbols(dialect);
    let is_builtin = |name: &&str| {
        let symbol = symbols.intern(name);
        symbols[symbol].builtin != Builtin::None
    };
    names.into_iter().filter(is_builtin).map(String::from).collect()
}

/// Whether a call of `name` has no effect but perhaps an error, so that two such calls can change places.
pub(super) fn is_pure(name: &str) -> bool {
    is_accessor(name) || Primitive::named(name).is_some_and(Primitive::is_pure)
}

/// Whether `name` is a function of the LISP library that takes a list and a function, which it calls and does not keep.
pub(super) fn is_mapping(name: &str) -> bool {
    matches!(name, "MAP" | "MAPLIST" | "MAPCAR" | "MAPCON")
}

/// Whether `name` evaluates or applies a datum, in which any symbol may then be a variable.
pub(super) fn evaluates_data(name: &str) -> bool {
    Primitive::named(name).and_then(Primitive::evaluation).is_some_and(Evaluation::runs_data)
}

/// Whether `name` assigns or declares a variable that is given to it as a datum.
pub(super) fn assigns_by_name(name: &str) -> bool {
    Primitive::named(name).is_some_and(|primitive| {
        primitive.evaluation().is_some_and(|evaluation| evaluation.subject == Subject::Variable)
            || primitive.declaration() == Some(Declaration::Special)
    })
}

/// A name for the comparison that `SELECT` makes, in a program that defines `defined`.
pub(super) fn equal(defined: &HashSet<String>) -> &'static str {
    let names = PRIMITIVES.iter().filter(|primitive| primitive.intrinsic == Some(Intrinsic::Equal));
    let unused =
        names.map(|primitive| primitive.name).reduce(|name, next| if defined.contains(name) { next } else { name });
    unused.expect("a primitive compares")
}
