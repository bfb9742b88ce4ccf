//! What names mean before a program defines them: special forms, primitives, library functions and constants.

use super::{Library, LibrarySource};
use crate::io::files::standard;
use crate::language::{Dialect, SPECIAL_FORMS, Special};
use crate::machine::primitives::{Audience, PRIMITIVES, Primitive};
use crate::storage::{Builtin, PrintName, Symbols, Value};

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

/// The names that start with a global value in `1.5` alone.
const TODAY: [(&str, Value); 4] = [
    ("*STANDARD-INPUT*", Value::stream(standard::INPUT)),
    ("*STANDARD-OUTPUT*", Value::stream(standard::OUTPUT)),
    ("*ERROR-OUTPUT*", Value::stream(standard::ERRORS)),
    ("INTERNAL-TIME-UNITS-PER-SECOND", Value::count(1_000_000)),
];

/// The symbols that a program of `dialect` starts with, for code that asks about names and runs nothing.
pub fn builtin_symbols(dialect: Dialect) -> Symbols {
    let mut symbols = Symbols::new(dialect);
    install(&mut symbols, dialect, Library::sources(dialect));
    symbols
}

/// Gives every built-in name of `dialect` its meaning.
pub fn install(symbols: &mut Symbols, dialect: Dialect, sources: Vec<LibrarySource>) -> Library {
    // Common Lisp shares none of these names.
    if dialect == Dialect::Common {
        return Library::install(symbols, sources);
    }

    symbols[Value::DOUBLET].builtin = Builtin::Special(Special::Doublet);
    for form in SPECIAL_FORMS {
        let symbol =
            if form.is_private() { symbols.private(form.name.into()) } else { symbols.intern_owned(form.name.into()) };
        symbols[symbol].builtin = Builtin::Special(form.special);
    }

    // The library can call some primitives that the dialect's programs cannot name.
    let is_callable = |primitive: &Primitive| {
        primitive.audience.includes(dialect)
            || matches!(primitive.audience, Audience::Lists | Audience::Library)
            || primitive.audience == Audience::IbmLibrary && dialect == Dialect::Ibm
    };
    for (index, primitive) in PRIMITIVES.iter().enumerate().filter(|(_, primitive)| is_callable(primitive)) {
        let name = primitive.name.into();
        let is_public = primitive.audience.includes(dialect);
        let symbol = if is_public { symbols.intern_owned(name) } else { symbols.private(name) };
        symbols[symbol].builtin = Builtin::Primitive(index);
        symbols[symbol].is_late = primitive.audience == Audience::Today;

        // Some names have a second meaning in 1962. Their aliases are made now, and so keep the first.
        if dialect == Dialect::Ibm && is_public {
            symbols.private(PrintName::new(&format!("%{}", primitive.name)));
        }
    }
    let library = Library::install(symbols, sources);

    if dialect != Dialect::Linear {
        for &(name, value) in CONSTANTS {
            let symbol = symbols.intern_owned(name.into());
            symbols[symbol].value = symbols.intern_owned(value.into());
        }
        symbols[Value::CHARCOUNT].value = Value::count(0);
    }
    if dialect == Dialect::Manual {
        for (name, value) in TODAY {
            let symbol = symbols.intern_owned(name.into());
            symbols[symbol].value = value;
        }
    }
    library
}
