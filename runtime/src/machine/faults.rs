//! The errors of evaluation, worded once for the interpreter and for compiled code.

use crate::error::{Fault, closest, function_habit, is_common_lisp, variable_habit};
use crate::io::read::spell_text;
use crate::io::show;
use crate::language::{Dialect, SPECIAL_FORMS, Special, SpecialForm};
use crate::machine::ibm;
use crate::storage::{Builtin, Definition, Store, Value};

/// A `COND` found no true clause.
#[cold]
pub fn unsatisfied_cond() -> Fault {
    Fault::program("no clause of COND is true".to_owned())
        .code("A3")
        .help("end it with a clause whose test is T".to_owned())
}

/// A `GO` names no label of the `PROG`s around it, or there is no `PROG` around it.
#[cold]
pub fn no_label(store: &Store, label: Value) -> Fault {
    Fault::program(format!("GO to {}, which is not a label of any PROG around it", show(store, label))).code("A6")
}

/// A `RETURN` has no `PROG` around it.
#[cold]
pub fn no_prog() -> Fault {
    Fault::program("RETURN outside a PROG".to_owned())
        .help("RETURN must stand in the text of its PROG, and not inside a function value".to_owned())
        .unlike_1962(true)
}

/// A function that takes `wanted` arguments was given another count.
#[cold]
pub fn wrong_count(store: &Store, name: Option<Value>, wanted: usize, given: usize) -> Fault {
    wrong_count_between(store, name, wanted, wanted, given)
}

/// Like [`wrong_count`], for a function that takes from `min` to `max` arguments.
#[cold]
pub fn wrong_count_between(store: &Store, name: Option<Value>, min: usize, max: usize, given: usize) -> Fault {
    let name = name.map_or("the function".to_owned(), |name| show(store, name));
    let (code, bound, wanted) = if given < min { ("F3", "at least ", min) } else { ("F2", "at most ", max) };
    let bound = if min == max { "" } else { bound };
    let plural = if wanted == 1 { "" } else { "s" };
    Fault::program(format!("{name} takes {bound}{wanted} argument{plural}, but was given {given}")).code(code)
}

/// `step`, which is `CAR` or `CDR`, was given an atom.
#[cold]
pub fn not_a_pair(store: &Store, step: &str, atom: Value) -> Fault {
    let fault = Fault::program(format!("{step} of the atom {}", show_kind(store, atom))).unlike_1962(true);
    let help = match atom {
        _ if store.dialect != Dialect::Manual => return fault,
        Value::NIL => "unlike in Common Lisp, NIL has no CAR or CDR: test for the empty list with NULL first",
        _ if atom.is_text() => "a text is an atom: take it apart with CHAR or SUBSEQ",
        _ if atom.as_vector().is_some() => "a vector is an atom: reach its elements with AREF",
        _ => return fault,
    };
    fault.help(help.to_owned())
}

/// `value` where its kind is at fault, so that a text must not look like a symbol or a number.
pub fn show_kind(store: &Store, value: Value) -> String {
    let shown = show(store, value);
    if value.is_text() && store.dialect == Dialect::Manual { spell_text(&shown) } else { shown }
}

/// `function` was given `value` where it needs `wanted`, such as "a number".
#[cold]
pub fn wrong_kind(store: &Store, function: &str, wanted: &str, value: Value) -> Fault {
    Fault::program(format!("{function} needs {wanted}, but was given {}", show_kind(store, value)))
}

/// What an index must be, along a dimension of `size`.
pub fn index_help(size: usize) -> String {
    match size.checked_sub(1) {
        Some(last) => format!("this index must be an integer from 0 to {last}"),
        None => "this dimension is 0, so the array has no elements".to_owned(),
    }
}

/// `name` has no binding, no global value and no definition.
#[cold]
pub fn unbound_variable(store: &Store, name: Value) -> Fault {
    let is_variable = |other: Value| store.symbols[other].is_variable || store.symbols[other].value != Value::UNBOUND;
    let shown = show(store, name);
    let help = match similar_name(store, name, is_variable) {
        _ if let Some(cure) = variable_habit_of(store, name) => cure,
        Some(similar) => format!("did you mean {similar}? To use the symbol itself, write (QUOTE {shown})"),
        None => format!("to use the symbol itself, write (QUOTE {shown})"),
    };
    bare_unbound(store, name).help(help)
}

/// The same with no cure.
pub(crate) fn bare_unbound(store: &Store, name: Value) -> Fault {
    Fault::program(format!("unbound variable {}", show(store, name))).code("A8")
}

/// `code` is `A9` where the name heads a form, and `A2` where it is a value that was applied.
#[cold]
pub fn undefined_function(store: &Store, name: Value, code: &'static str) -> Fault {
    let shown = show(store, name);
    let is_function = |other: Value| match store.dialect {
        Dialect::Ibm => ibm::Meaning::of(store, other).function.is_some(),
        _ => store.symbols[other].definition != Definition::None || store.builtin(other) != Builtin::None,
    };
    let fault = bare_undefined(store, name, code);
    match similar_name(store, name, is_function) {
        _ if let Some(cure) = habit_of(store, name) => fault.help(cure),
        Some(similar) => fault.help(format!("did you mean {similar}?")),
        None if code == "A9" => fault.help(format!("if the list is data, quote it: (QUOTE ({shown} ...))")),
        None => fault,
    }
}

/// The same with no cure.
pub(crate) fn bare_undefined(store: &Store, name: Value, code: &'static str) -> Fault {
    Fault::program(format!("undefined function {}", show(store, name))).code(code)
}

/// `value` was applied.
#[cold]
pub fn not_a_function(store: &Store, value: Value) -> Fault {
    let fault = Fault::program(format!("{} is not a function", show(store, value))).code("A2");
    let fault = fault.unlike_1962(value == Value::NIL);
    if value.is_number() { fault.help("if the list is data, quote it: (QUOTE (...))".to_owned()) } else { fault }
}

/// `verb` is "bind" or "assign to".
#[cold]
pub fn not_a_variable(store: &Store, verb: &str, name: Value) -> Fault {
    let reason = if name == Value::T || name == Value::NIL { "it is a constant" } else { "it is not a symbol" };
    Fault::program(format!("cannot {verb} {}: {reason}", show(store, name))).unlike_1962(name == Value::T)
}

/// The interpreter needs a binding of `name` that may be in a register of compiled code.
#[cold]
pub fn hidden_variable(store: &Store, name: Value) -> Fault {
    let name = show(store, name);
    Fault::program(format!("code made at run time uses {name}, a variable that compiled code keeps to itself"))
        .help(format!("declare it at the top level with (SPECIAL '({name})) or (COMMON '({name}))"))
        .unlike_1962(true)
}

/// `part` is what is wrong in a use of `special`.
#[cold]
pub fn malformed(store: &Store, special: Special, part: Value) -> Fault {
    let Some(form) = SPECIAL_FORMS.iter().find(|form| form.special == special) else {
        return malformed_list(store, part);
    };
    Fault::program(format!("malformed {}: {}", form.name, show(store, part))).help(shape_help(form))
}

/// How `form` is to be written.
pub fn shape_help(form: &SpecialForm) -> String {
    let habit = match form.special {
        Special::Define => "; for Scheme's define, write (DEFUN name (variable ...) form ...) or (DEFVAR name form)",
        _ => "",
    };
    format!("write {}{habit}", form.shape)
}

/// The cure for the unknown function `name`, if it is a habit from another LISP.
pub fn habit_of(store: &Store, name: Value) -> Option<String> {
    habit(store, name, function_habit)
}

/// The same for a variable.
pub fn variable_habit_of(store: &Store, name: Value) -> Option<String> {
    habit(store, name, variable_habit)
}

fn habit(store: &Store, name: Value, cure_for: fn(&str) -> Option<&'static str>) -> Option<String> {
    let name = &*store.symbols[name].name;
    let cure = cure_for(name).filter(|_| store.dialect == Dialect::Manual)?;
    Some(if is_common_lisp(name) { format!("{cure}; {}", Dialect::TRY_COMMON) } else { cure.to_owned() })
}

/// A list of forms or of variables ends in the atom `end`.
#[cold]
pub fn malformed_list(store: &Store, end: Value) -> Fault {
    Fault::program(format!("malformed form: it ends with a dot and {}", show(store, end)))
}

/// The closest to `name` of the symbols that a program can spell and that `qualifies` accepts.
fn similar_name(store: &Store, name: Value, qualifies: impl Fn(Value) -> bool) -> Option<&str> {
    // Accessors come into being as they are read, and the suggestion must not depend on what has been read.
    let names = store.symbols.interned().filter(|&other| qualifies(other) && store.builtin(other) != Builtin::Accessor);
    closest(&store.symbols[name].name, names.map(|other| &*store.symbols[other].name))
}
