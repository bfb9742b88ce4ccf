//! What names mean before a program defines them: special forms, primitives, library functions and constants.

use super::Library;
use crate::language::{Dialect, SPECIAL_FORMS, Special};
use crate::machine::primitives::PRIMITIVES;
use crate::storage::{Builtin, Symbols, Value};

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

/// The symbols that a program of `dialect` starts with, for code that asks about names and runs nothing.
pub fn builtin_symbols(dialect: Dialect) -> Symbols {
    let mut symbols = Symbols::new(dialect);
    install(&mut symbols, dialect);
    symbols
}

/// Gives every built-in name of `dialect` its meaning.
pub fn install(symbols: &mut Symbols, dialect: Dialect) -> Library {
    symbols[Value::DOUBLET].builtin = Builtin::Special(Special::Doublet);
    for form in SPECIAL_FORMS {
        let symbol = symbols.intern_owned(form.name.into());
        symbols[symbol].builtin = Builtin::Special(form.special);
    }

    // The library can call every primitive, even one that the dialect's programs cannot name.
    for (index, primitive) in PRIMITIVES.iter().enumerate() {
        let name = primitive.name.into();
        let is_public = primitive.audience.includes(dialect);
        let symbol = if is_public { symbols.intern_owned(name) } else { symbols.private(name) };
        symbols[symbol].builtin = Builtin::Primitive(index);
    }
    let library = Library::install(symbols, dialect);

    if dialect != Dialect::Linear {
        for &(name, value) in CONSTANTS {
            let symbol = symbols.intern_owned(name.into());
            symbols[symbol].value = symbols.intern_owned(value.into());
        }
        symbols[Value::CHARCOUNT].value = Value::count(0);
    }
    library
}
