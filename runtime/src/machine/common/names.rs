//! The symbols that the core knows, and what it keeps on any symbol.

use std::collections::HashMap;

use super::rows::tables;
use super::{dormant, faults, host, rehearsal};
use crate::machine::Machine;
use crate::storage::{Outcome, PrintName, Store, Symbol, Value};

macro_rules! known_symbols {
    ($($constant:ident = $name:literal,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Known { $($constant,)* }

        $(#[doc = concat!("The symbol `", $name, "`.")]
        pub const $constant: Value = Value::symbol(Value::KNOWN_SYMBOLS + Known::$constant as usize);)*

        /// In the order of their indices. A keyword starts with a colon.
        pub(super) const KNOWN: &[&str] = &[$($name,)*];
    };
}

known_symbols! {
    IF = "IF", PROGN = "PROGN", LET = "LET", LET_IN_TURN = "LET*", SETQ = "SETQ", FLET = "FLET", LABELS = "LABELS",
    MACROLET = "MACROLET", SYMBOL_MACROLET = "SYMBOL-MACROLET", LOCALLY = "LOCALLY", BLOCK = "BLOCK",
    RETURN_FROM = "RETURN-FROM", TAGBODY = "TAGBODY", GO = "GO", CATCH = "CATCH", UNWIND_PROTECT = "UNWIND-PROTECT",
    EVAL_WHEN = "EVAL-WHEN", LOAD_TIME_VALUE = "LOAD-TIME-VALUE", AND = "AND", OR = "OR", COND = "COND", WHEN = "WHEN",
    UNLESS = "UNLESS", NOT = "NOT", NULL = "NULL", FUNCALL = "FUNCALL", THE = "THE", NAMED_LAMBDA = "%NAMED-LAMBDA", ALL = "%ALL",
    SETF = "SETF", EVAL = "EVAL", EXECUTE = ":EXECUTE", ALLOW_OTHERS = "&ALLOW-OTHER-KEYS",
    ALLOW_OTHERS_KEY = ":ALLOW-OTHER-KEYS",

    DECLARE = "DECLARE", SPECIAL = "SPECIAL", TYPE = "TYPE", IGNORE = "IGNORE", IGNORABLE = "IGNORABLE",
    OPTIMIZE = "OPTIMIZE", INLINE = "INLINE", NOTINLINE = "NOTINLINE", FTYPE = "FTYPE", DYNAMIC_EXTENT = "DYNAMIC-EXTENT",

    CHECK_FIRST = "%THE", MACRO_LAMBDA = "%MACRO-LAMBDA", SIGNAL_FAULT = "%SIGNAL-FAULT", LOAD_TEXT = "%LOAD-TEXT",
    FINISH_LIBRARY = "%FINISH-LIBRARY", START = "%START", EXPAND_OR_DEFER = "%EXPAND-OR-DEFER",
    DEFER_ERROR = "%DEFER-ERROR", DEFERRED_ERROR = "%DEFERRED-ERROR", VALUE_CHECKS = "%VALUE-CHECKS",
    FIRST = "%FIRST", BUNDLE = "%BUNDLE",

    KIND = "%KIND", SPECIAL_KIND = ":SPECIAL", CONSTANT_KIND = ":CONSTANT", KEYWORD_KIND = ":KEYWORD",
    SYMBOL_MACRO = "%SYMBOL-MACRO", MACRO = "%MACRO", COMPILER_MACRO = "%COMPILER-MACRO", INLINE_LAMBDA = "%INLINE",
    PRIMITIVE = "%PRIMITIVE", SETF_SYMBOL = "%SETF-SYMBOL", OWN_SYMBOL = "%OWN-SYMBOL", IS_LIBRARYS = "%IS-LIBRARYS",
    ARRAY = "%ARRAY", LAYOUT = "%LAYOUT", IS_MISSING = "%MISSING", VARIABLE_TYPE = "%VARIABLE-TYPE",
    READ_TYPE = "%READ-TYPE",
    RESULT_TYPE = "%RESULT-TYPE", IS_NOTINLINE = "%NOTINLINE", CALLS_FIRST = "%CALLS-FIRST",

    BINDINGS = "%BINDINGS", DATUM = "%DATUM", EXPECTED = "%EXPECTED", PLACES = "*PLACES*",
    LIBRARY_NAMES = "*LIBRARY-NAMES*", KEYWORD_NAMES = "*KEYWORD-NAMES*", FINDING_SOURCES = "*FINDING-SOURCES*",
    HOST_FUNCTIONS = "*HOST-FUNCTIONS*",
}

/// The system's property `key` of `symbol`, or `NIL`.
///
/// The *notes* of a symbol are a list of its package, and then of keys and values in turn. No such list is ever changed,
/// so in a saved machine the many symbols whose notes are alike have just one.
#[inline]
pub fn get(store: &Store, symbol: Value, key: Value) -> Value {
    holder(store, symbol, key).and_then(Value::car).unwrap_or(Value::NIL)
}

/// The pair whose CAR is that property.
#[inline]
fn holder(store: &Store, symbol: Value, key: Value) -> Option<Value> {
    let mut rest = store.symbols[symbol].notes.cdr()?;
    loop {
        let (found, holder) = rest.as_pair()?;
        if found == key {
            return Some(holder);
        }
        rest = holder.cdr()?;
    }
}

/// Gives `symbol` that property. All three must be rooted.
pub(super) fn put(store: &mut Store, symbol: Value, key: Value, value: Value) -> Outcome<()> {
    if get(store, symbol, key) == value {
        return Ok(());
    }
    let (package, all) = store.symbols[symbol].notes.as_pair().unwrap_or((Value::NIL, Value::NIL));

    // The properties before an old value are copied, and those after it are shared.
    let (mut others, mut copied) = (all, Vec::new());
    if let Some(holder) = holder(store, symbol, key) {
        others = holder.cdr().unwrap_or(Value::NIL);
        copied.extend(all.elements().take(all.elements().count() - others.elements().count() - 2));
    }
    let parts = [package, key, value].into_iter().chain(copied);
    store.symbols[symbol].notes = parts.rev().try_fold(others, |rest, part| store.cons(part, rest))?;
    Ok(())
}

/// Gives the rooted `symbol` its `package`.
pub(super) fn set_package(store: &mut Store, symbol: Value, package: Value) -> Outcome<()> {
    store.symbols[symbol].notes = store.cons(package, store.symbols[symbol].notes.cdr().unwrap_or(Value::NIL))?;
    Ok(())
}

/// Gives the symbols whose notes are alike the same list.
pub(super) fn share_notes(store: &mut Store) {
    let mut lists: HashMap<Vec<Value>, Value> = HashMap::new();
    for symbol in (0..store.symbols.all().len()).map(Value::symbol) {
        let notes = store.symbols[symbol].notes;
        store.symbols[symbol].notes = *lists.entry(notes.elements().collect()).or_insert(notes);
    }
}

/// A new symbol. An executable has set aside those that its code holds, by their `package` and their `name`.
pub(super) fn make_symbol(machine: &mut Machine, name: &str, package: &str) -> Outcome {
    let symbol = match machine.common.prepared.take_symbol(name, package) {
        Some(reserved) => reserved,
        None => machine.store.atom(name.len(), |symbols| symbols.uninterned(PrintName::new(name)))?,
    };
    rehearsal::note_symbol(machine, symbol, package);
    host::offer_function(machine, symbol, name, package)?;
    Ok(symbol)
}

/// The library's symbol called `name`, or if it `is_keyword` the keyword. It is made if it is new.
pub(super) fn intern(machine: &mut Machine, name: &str, is_keyword: bool) -> Outcome {
    let table = machine.store.symbols[if is_keyword { KEYWORD_NAMES } else { LIBRARY_NAMES }].value;
    if let Some(symbol) = tables::find_name(&machine.store, table, name) {
        return Ok(symbol);
    }
    let symbol = make_symbol(machine, name, if is_keyword { "KEYWORD" } else { "LISP60" })?;
    machine.keeping(symbol, |machine| enter(machine, symbol, is_keyword))?;

    // The library's `%finish-library` gives the earlier keywords their package.
    let package = machine.store.symbols[EXECUTE].notes.car().filter(|_| is_keyword);
    if let Some(package) = package {
        set_package(&mut machine.store, symbol, package)?;
    }
    Ok(symbol)
}

/// Adds the rooted `symbol` to one of those two tables.
pub(super) fn enter(machine: &mut Machine, symbol: Value, is_keyword: bool) -> Outcome<()> {
    let store = &mut machine.store;
    let table = store.symbols[if is_keyword { KEYWORD_NAMES } else { LIBRARY_NAMES }].value;
    tables::put(store, table, symbol, symbol)?;

    let name = &store.symbols[symbol].name;
    if is_keyword {
        store.symbols[symbol].value = symbol;
        put(store, symbol, KIND, KEYWORD_KIND)?;
    } else if machine.common.is_loading && name.starts_with('*') && name.ends_with('*') && name.len() > 2 {
        put(store, symbol, KIND, SPECIAL_KIND)?;
    }
    Ok(())
}

/// The symbol in `name`, and whether that is `(SETF symbol)`. It is `None` for what is no function name.
pub(super) fn function_name(name: Value) -> Option<(Value, bool)> {
    match crate::storage::exactly(name) {
        Some([SETF, symbol]) => symbol.is_symbol().then_some((symbol, true)),
        _ => name.is_symbol().then_some((name, false)),
    }
}

/// The symbol that holds what the library means by the rooted function `name`.
pub(super) fn first_function_symbol(machine: &mut Machine, name: Value) -> Outcome {
    match function_name(name) {
        None => Err(faults::type_error(&mut machine.store, name, "(or symbol (cons (eql setf) (cons symbol null)))")),
        Some((symbol, false)) => Ok(symbol),
        Some((symbol, true)) => companion(machine, symbol, SETF_SYMBOL),
    }
}

/// The symbol that holds what a program means by it.
pub(super) fn function_symbol(machine: &mut Machine, name: Value) -> Outcome {
    first_function_symbol(machine, name).map(|symbol| in_force(&machine.store, symbol))
}

/// `symbol`, or the one that has taken its place since a program defined it.
#[inline]
pub(super) fn in_force(store: &Store, symbol: Value) -> Value {
    Some(get(store, symbol, OWN_SYMBOL)).filter(|&own| own != Value::NIL).unwrap_or(symbol)
}

/// The symbol on which a program may define `name`.
pub(super) fn own_function_symbol(machine: &mut Machine, name: Value) -> Outcome {
    let symbol = first_function_symbol(machine, name)?;
    if is_librarys(&machine.store, symbol) { companion(machine, symbol, OWN_SYMBOL) } else { Ok(symbol) }
}

/// Whether the function or the macro of `symbol` is the library's, and so never changes.
pub fn is_librarys(store: &Store, symbol: Value) -> bool {
    get(store, symbol, IS_LIBRARYS) != Value::NIL
}

/// The symbol that is the property `key` of `symbol`, made if it is new.
fn companion(machine: &mut Machine, symbol: Value, key: Value) -> Outcome {
    if get(&machine.store, symbol, key) == Value::NIL {
        let name = &machine.store.symbols[symbol].name;
        let name = if key == SETF_SYMBOL { format!("(SETF {name})") } else { name.to_string() };
        let new = make_symbol(machine, &name, "")?;
        machine.keeping(new, |machine| put(&mut machine.store, symbol, key, new))?;
    }
    Ok(get(&machine.store, symbol, key))
}

/// Gives `symbol` a `function`, or `NIL`. Both must be rooted. Its stamp is what compiled code tests before it calls a
/// procedure directly.
pub(super) fn set_function(machine: &mut Machine, symbol: Value, function: Value) -> Outcome<()> {
    let procedure = dormant::awake(machine, function)?.filter(|procedure| procedure.shape().captures == 0);
    let entry = &mut machine.store.symbols[symbol];
    (entry.function, entry.stamp) = (function, procedure.map_or(Symbol::UNDEFINED, |procedure| procedure.number()));
    Ok(())
}
