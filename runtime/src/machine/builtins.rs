//! What names mean before a program defines them: special forms, primitives, library functions and constants.

use super::Library;
use crate::language::{Dialect, SPECIAL_FORMS, Special};
use crate::machine::primitives::PRIMITIVES;
use crate::storage::{Builtin, Store, Value};

/// The names that start with a global value, and the names of their values.
const CONSTANTS: &[(&str, &str)] = &[
    ("*T*", "T"),
    ("BLANK", " "),
    ("COMMA", ","),
    ("DASH", "-"),
    ("DOLLAR", "$"),
    ("EOF", "$EOF$"),
    ("EOR", "$EOR$"),
    ("EQSIGN", "="),
    ("LPAR", "("),
    ("PERIOD", "."),
    ("PLUSS", "+"),
    ("RPAR", ")"),
    ("SLASH", "/"),
    ("STAR", "*"),
    ("CURCHAR", "NIL"),
];

/// Gives every built-in name of the store's dialect its meaning.
pub fn install(store: &mut Store) -> Library {
    let (symbols, is_linear) = (&mut store.symbols, store.dialect == Dialect::Linear);

    symbols[Value::DOUBLET].builtin = Builtin::Special(Special::Doublet);
    for form in SPECIAL_FORMS {
        let symbol = symbols.intern_owned(form.name.into());
        symbols[symbol].builtin = Builtin::Special(form.special);
    }

    // The library can call every primitive, even one that the dialect's programs cannot name.
    for (index, primitive) in PRIMITIVES.iter().enumerate() {
        let name = primitive.name.into();
        let is_public = primitive.audience.includes(store.dialect);
        let symbol = if is_public { symbols.intern_owned(name) } else { symbols.private(name) };
        symbols[symbol].builtin = Builtin::Primitive(index);
    }
    let library = Library::install(symbols, store.dialect);

    if !is_linear {
        for &(name, value) in CONSTANTS {
            let symbol = symbols.intern_owned(name.into());
            symbols[symbol].value = symbols.intern_owned(value.into());
        }
        symbols[Value::CHARCOUNT].value = Value::count(0);
    }
    library
}
