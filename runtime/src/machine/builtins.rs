//! What names mean before a program defines them: special forms, primitives, library functions and constants.

use super::primitives::Audience;
use crate::language::{Dialect, SPECIAL_FORMS, Special};
use crate::machine::Machine;
use crate::machine::primitives::PRIMITIVES;
use crate::storage::{Builtin, Value};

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

impl Machine {
    /// What `symbol` means until the program defines it. Anything but a symbol means nothing.
    #[inline]
    pub fn builtin(&self, symbol: Value) -> Builtin {
        if symbol.is_symbol() { self.symbols[symbol].builtin } else { Builtin::None }
    }

    pub(crate) fn install_builtins(&mut self) {
        let is_linear = self.dialect == Dialect::Linear;
        self.symbols[Value::DOUBLET].builtin = Builtin::Special(Special::Doublet);
        for form in SPECIAL_FORMS {
            let symbol = self.symbols.intern_owned(form.name.into());
            self.symbols[symbol].builtin = Builtin::Special(form.special);
        }
        for (index, primitive) in PRIMITIVES.iter().enumerate() {
            let is_public = match primitive.audience {
                Audience::All => true,
                Audience::Lists => !is_linear,
                Audience::Linear => is_linear,
                Audience::Library => false,
            };
            let name = primitive.name.into();
            let symbol = if is_public { self.symbols.intern_owned(name) } else { self.symbols.private(name) };
            self.symbols[symbol].builtin = Builtin::Primitive(index);
        }
        self.install_library();
        if !is_linear {
            for &(name, value) in CONSTANTS {
                let symbol = self.symbols.intern_owned(name.into());
                self.symbols[symbol].value = self.symbols.intern_owned(value.into());
            }
            self.symbols[Value::CHARCOUNT].value = Value::count(0);
        }
    }
}
