//! The special forms: the one place where their names are spelled.
//!
//! To add one, add it to the list below. The Rust compiler then points at every match that must handle it.

/// A spelling of a special form.
pub struct SpecialForm {
    /// Its name.
    pub name: &'static str,
    /// Its meaning.
    pub special: Special,
    /// How it is written.
    pub shape: &'static str,
}

impl SpecialForm {
    /// Whether no program can spell it.
    pub fn is_private(&self) -> bool {
        self.name.starts_with('%')
    }
}

/// What sets a special form apart from the others, for code that does not evaluate it.
#[derive(Clone, Copy, PartialEq)]
enum Trait {
    /// No program can give its name another meaning. Old programs define the others' names themselves.
    Fixed,
    /// The top level does not print its value.
    Silent,
    /// As a statement of a `PROG`, its last forms are statements too, so a `COND` there need have no true clause.
    Statements,
}

/// Declares [`Special`] and [`SPECIAL_FORMS`] from one list.
macro_rules! special_forms {
    ($(#[doc = $doc:literal] $variant:ident $($name:literal)|+ $operands:literal [$($trait:ident),*],)*) => {
        /// The special forms.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Special {
            $(#[doc = $doc] $variant,)*
            /// `(DOUBLET function arguments)`, which a deck's doublets become. No program can name it.
            Doublet,
        }

        /// Every special form that has a name. One that starts with `%` is only for forms that lisp60 makes.
        pub static SPECIAL_FORMS: &[SpecialForm] = &[$($(
            SpecialForm { name: $name, special: Special::$variant, shape: concat!("(", $name, " ", $operands, ")") },
        )+)*];

        impl Special {
            fn traits(self) -> &'static [Trait] {
                match self {
                    $(Special::$variant => &[$(Trait::$trait),*],)*
                    Special::Doublet => &[Trait::Fixed],
                }
            }

            /// Its value, for the reference page.
            pub fn doc(self) -> &'static str {
                match self {
                    $(Special::$variant => $doc.trim_ascii(),)*
                    Special::Doublet => "",
                }
            }
        }
    };
}

special_forms! {
    /// `datum` itself
    Quote "QUOTE" "datum" [Fixed],
    /// the last form of the first clause whose test is true, or the test's value if the clause has no form
    Cond "COND" "(test form ...) ..." [Fixed, Statements],
    /// a closure
    Lambda "LAMBDA" "(variable ...) form ..." [Fixed],
    /// a closure in which `name` means `function`
    Label "LABEL" "name function" [Fixed],
    /// a closure of a name, a `LAMBDA` or a `LABEL`
    Function "FUNCTION" "function" [Fixed],
    /// the value of its `RETURN`, or `NIL`
    Prog "PROG" "(variable ...) statement ..." [Fixed],
    /// none; it jumps within a `PROG`
    Go "GO" "label" [Fixed],
    /// none; it leaves a `PROG` with the value of `form`, or with `NIL` if that is left out
    Return "RETURN" "form" [Fixed],
    /// the value, given to the innermost binding or else made global
    Setq "SETQ" "variable form" [Fixed, Silent],
    /// the last value evaluated; it stops at a false one
    And "AND" "form ..." [Fixed],
    /// the last value evaluated; it stops at a true one
    Or "OR" "form ..." [Fixed],
    /// the clause whose evaluated key is `EQUAL` to the first form, or `default`
    Select "SELECT" "form (key form ...) ... default" [],
    /// the value, made global
    Csetq "CSETQ" "variable form" [Silent],
    /// the list of names; the argument may also be quoted or computed
    Define "DEFINE" "((name (LAMBDA (variable ...) form ...)) ...)" [Silent],
    /// `then` or `else`; `NIL` if `else` is left out
    If "IF" "test then else" [Statements],
    /// the last form
    Progn "PROGN" "form ..." [Statements],
    /// the last form; a lone `variable` starts as `NIL`
    Let "LET" "((variable form) ...) form ..." [],
    /// `name`; defines one function
    Defun "DEFUN" | "DE" "name (variable ...) form ..." [Silent],
    /// `name`; defines a `FEXPR`, which gets its arguments unevaluated. `alist` may be left out
    Df "DF" "name (forms alist) form ..." [Silent],
    /// the value of `form`, or one that is thrown to `tag` meanwhile
    Catch "%CATCH" "tag form" [Fixed],
    /// the value of `form`; `cleanup` is evaluated however that ends
    Protect "%UNWIND-PROTECT" "form cleanup" [Fixed],
    /// `expansion`, or `call` if the program has by now given the macro's name a meaning of its own
    UnlessTaken "%UNLESS-TAKEN" "call expansion" [Fixed, Statements],
    /// `form`, with `variable` bound to a value that compiled code has handed over; with no operands, that value
    Resume "%RESUME" "variable form" [Fixed],
}

/// Whether the built-in `name` is an `FSUBR` in the `1962` dialect, and so takes a doublet's arguments as forms.
pub fn is_fsubr(name: &str) -> bool {
    // The manual has these as special forms, since a subroutine could not take any number of arguments.
    const OF_ANY_NUMBER: [&str; 9] = ["LIST", "PLUS", "TIMES", "MAX", "MIN", "LOGAND", "LOGOR", "LOGXOR", "CONC"];
    let is_special = Special::named(name).is_some_and(|special| !matches!(special, Special::Return | Special::Define));
    is_special || OF_ANY_NUMBER.contains(&name)
}

impl Special {
    /// The special form that `name` spells in a program.
    pub fn named(name: &str) -> Option<Special> {
        SPECIAL_FORMS.iter().find(|form| form.name == name && !form.is_private()).map(|form| form.special)
    }

    /// How it is spelled; the first way, if there are several.
    pub fn name(self) -> &'static str {
        SPECIAL_FORMS.iter().find(|form| form.special == self).map_or("#<DOUBLET>", |form| form.name)
    }

    /// Whether no program can give its name another meaning.
    pub fn is_fixed(self) -> bool {
        self.traits().contains(&Trait::Fixed)
    }

    /// Whether its last forms are statements of a `PROG` when it is one itself.
    pub fn has_statements(self) -> bool {
        self.traits().contains(&Trait::Statements)
    }

    /// Whether the top level does not print its value.
    pub fn is_silent(self) -> bool {
        self.traits().contains(&Trait::Silent)
    }
}
