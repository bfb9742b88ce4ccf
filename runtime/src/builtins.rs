//! What names mean before a program defines them: special forms, primitives, library functions and constants.

use crate::dialect::Dialect;
use crate::machine::Machine;
use crate::primitives::{Audience, PRIMITIVES};
use crate::value::Value;

/// The meaning that the system gives a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    /// None.
    None,
    /// A form that decides for itself what to evaluate.
    Special(Special),
    /// A function written in Rust, by its index in [`PRIMITIVES`].
    Primitive(usize),
    /// A function written in LISP, by its index for [`Machine::library_source`].
    Library(usize),
    /// `CADR` and its kin, with two or more steps. `CAR` and `CDR` are primitives.
    Accessor,
}

/// The special forms. [`SPECIAL_FORMS`] describes each.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Special {
    Quote,
    Cond,
    Lambda,
    Label,
    Function,
    Prog,
    Go,
    Return,
    Setq,
    And,
    Or,
    Select,
    Csetq,
    Define,
    If,
    Progn,
    Let,
    /// `DEFUN` and `DE`.
    Defun,
    Df,
    /// `(DOUBLET function arguments)`, which a deck's doublets become. Neither part is evaluated.
    Doublet,
}

impl Special {
    /// The special form that `name` spells.
    pub fn named(name: &str) -> Option<Special> {
        SPECIAL_FORMS.iter().find(|form| form.name == name).map(|form| form.special)
    }

    /// How it is spelled; the first way, if there are several.
    pub fn name(self) -> &'static str {
        SPECIAL_FORMS.iter().find(|form| form.special == self).map_or("#<DOUBLET>", |form| form.name)
    }

    /// Whether no program can give its name another meaning. Old programs define the others' names themselves.
    pub fn is_fixed(self) -> bool {
        use Special::*;
        !matches!(self, Select | Csetq | Define | If | Progn | Let | Defun | Df)
    }
}

/// A row of [`SPECIAL_FORMS`].
pub struct SpecialForm {
    /// Its name.
    pub name: &'static str,
    /// Its meaning.
    pub special: Special,
    /// How it is written.
    pub shape: &'static str,
}

const fn form(name: &'static str, special: Special, shape: &'static str) -> SpecialForm {
    SpecialForm { name, special, shape }
}

/// Every special form that a program can name.
pub static SPECIAL_FORMS: &[SpecialForm] = &[
    form("QUOTE", Special::Quote, "(QUOTE datum)"),
    form("COND", Special::Cond, "(COND (test form ...) ...)"),
    form("LAMBDA", Special::Lambda, "(LAMBDA (variable ...) form ...)"),
    form("LABEL", Special::Label, "(LABEL name function)"),
    form("FUNCTION", Special::Function, "(FUNCTION function)"),
    form("PROG", Special::Prog, "(PROG (variable ...) statement ...)"),
    form("GO", Special::Go, "(GO label)"),
    form("RETURN", Special::Return, "(RETURN form)"),
    form("SETQ", Special::Setq, "(SETQ variable form)"),
    form("AND", Special::And, "(AND form ...)"),
    form("OR", Special::Or, "(OR form ...)"),
    form("SELECT", Special::Select, "(SELECT form (key form ...) ... default)"),
    form("CSETQ", Special::Csetq, "(CSETQ variable form)"),
    form("DEFINE", Special::Define, "(DEFINE ((name (LAMBDA (variable ...) form ...)) ...))"),
    form("IF", Special::If, "(IF test then else)"),
    form("PROGN", Special::Progn, "(PROGN form ...)"),
    form("LET", Special::Let, "(LET ((variable form) ...) form ...)"),
    form("DEFUN", Special::Defun, "(DEFUN name (variable ...) form ...)"),
    form("DE", Special::Defun, "(DE name (variable ...) form ...)"),
    form("DF", Special::Df, "(DF name (forms alist) form ...)"),
];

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

/// Whether `name` is `C[AD]+R`.
pub(crate) fn is_accessor(name: &str) -> bool {
    matches!(name.as_bytes(), [b'C', steps @ .., b'R'] if !steps.is_empty() && steps.iter().all(|step| b"AD".contains(step)))
}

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
