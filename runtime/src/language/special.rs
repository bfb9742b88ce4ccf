//! The special forms: the one place where their names are spelled.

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
