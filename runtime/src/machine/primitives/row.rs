//! A primitive is one row: its name and arity, its routine, its effects, its open code and its documentation.

use super::effect::{Change, Declaration, Effect, Evaluation};
use super::intrinsic::Intrinsic;
use crate::language::Dialect;
use crate::machine::interpreter::Scope;
use crate::machine::{Machine, ibm};
use crate::storage::{Outcome, Value};

/// What a primitive's value is known to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    /// Anything.
    Any,
    /// `T`, or the dialect's false.
    Truth,
    /// An integer or a float.
    Number,
    /// An integer of any size.
    Integer,
    /// A float.
    Float,
    /// A double if an argument is one, and else a single.
    SingleOrDouble,
}

/// Who can name a primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// Programs of every dialect.
    All,
    /// Programs of `1.5`, `1960` and `1962`.
    Lists,
    /// Programs of `1.5`, in which it ranks after a variable of its name that holds a function.
    Today,
    /// Programs of linear LISP.
    Linear,
    /// Only the library.
    Library,
    /// Only the library and the compiled code of `1962`. Such a row must be among that dialect's own.
    IbmLibrary,
}

impl Audience {
    /// Whether programs of `dialect` are among them.
    pub fn includes(self, dialect: Dialect) -> bool {
        match self {
            Audience::All => true,
            Audience::Lists => dialect != Dialect::Linear,
            Audience::Today => dialect == Dialect::Manual,
            Audience::Linear => dialect == Dialect::Linear,
            Audience::Library | Audience::IbmLibrary => false,
        }
    }
}

/// Takes the machine, the primitive's name for errors, and the arguments, which are rooted and have been counted.
pub(crate) type Plain = fn(&mut Machine, &str, &[Value]) -> Outcome;
/// Takes the bindings too, and is in tail position.
pub(crate) type Scoped = fn(&mut Machine, &str, &[Value], &Scope) -> Outcome;

/// The Rust function behind a primitive.
#[derive(Clone, Copy)]
pub(crate) enum Implementation {
    Plain(Plain),
    Scoped(Scoped),
    /// That of the row at this index among those of the `1962` dialect, which [`ibm::routine`] finds.
    Ibm(usize),
}

/// All that the interpreter and the compiler know of a function that is written in Rust.
#[derive(Clone, Copy)]
pub struct Primitive {
    /// Its name.
    pub name: &'static str,
    /// The fewest arguments.
    pub min: usize,
    /// The most arguments, or `usize::MAX`.
    pub max: usize,
    /// What it does beyond giving its value.
    pub effects: &'static [Effect],
    /// What its value is known to be.
    pub result: Returns,
    /// Its open code.
    pub intrinsic: Option<Intrinsic>,
    /// Who can name it.
    pub audience: Audience,
    /// The top level does not print its value.
    pub is_silent: bool,
    /// The expander of a macro may call it ahead of time, in spite of its effects. It changes nothing but to make
    /// symbols, and its value depends only on its arguments and on the functions that it calls.
    pub is_harmless: bool,
    pub(crate) routine: Implementation,
}

impl Primitive {
    /// Its Rust function, unless that needs the bindings. It must be one that the dialect of `machine` has.
    #[inline(always)]
    pub(crate) fn plain(&self, machine: &Machine) -> Option<Plain> {
        match self.routine {
            Implementation::Plain(run) => Some(run),
            Implementation::Scoped(_) => None,
            Implementation::Ibm(index) => {
                std::hint::cold_path();
                Some(ibm::routine(machine, index))
            }
        }
    }

    /// Whether its value depends only on its arguments and the pairs that they reach, and it has no effect.
    pub fn is_pure(&self) -> bool {
        self.effects.is_empty()
    }

    /// Whether it is one of the paper's five elementary functions (§3c).
    pub fn is_elementary(&self) -> bool {
        use Intrinsic::{Atom, Car, Cdr, Cons, Eq};
        matches!(self.intrinsic, Some(Atom | Eq | Car | Cdr | Cons))
    }

    /// Whether it has `effect`.
    pub fn has(&self, effect: Effect) -> bool {
        self.effects.contains(&effect)
    }

    /// How it uses the interpreter, if it does.
    pub fn evaluation(&self) -> Option<Evaluation> {
        self.effects.iter().find_map(|&effect| if let Effect::Evaluates(how) = effect { Some(how) } else { None })
    }

    /// Which property it changes, if it changes one.
    pub fn change(&self) -> Option<Change> {
        self.effects.iter().find_map(|&effect| if let Effect::Changes(which) = effect { Some(which) } else { None })
    }

    /// What it declares, if anything.
    pub fn declaration(&self) -> Option<Declaration> {
        self.effects.iter().find_map(|&effect| if let Effect::Declares(what) = effect { Some(what) } else { None })
    }
}

/// A primitive as it is declared. What only the reference page needs is left out of the table of primitives.
#[derive(Clone, Copy)]
pub struct Row {
    pub primitive: Primitive,
    pub usage: &'static str,
    /// Its other names.
    pub aliases: &'static [&'static str],
    pub doc: &'static str,
}

/// For a primitive that has no effect.
pub const PURE: &[Effect] = &[];

/// Declares a primitive.
///
/// `usage` is its name and then its parameters, from which its arity follows: `[x]` may be left out, and `x ...` is
/// any number. `doc` says what its value is, in Markdown.
pub const fn row(usage: &'static str, routine: Plain, effects: &'static [Effect], doc: &'static str) -> Row {
    Row::new(usage, Implementation::Plain(routine), effects, doc)
}

/// Like [`row`], for [`Audience::Today`].
pub const fn today(usage: &'static str, routine: Plain, effects: &'static [Effect], doc: &'static str) -> Row {
    row(usage, routine, effects, doc).named_by(Audience::Today)
}

/// Like [`row`], for [`Audience::Library`].
pub const fn private(usage: &'static str, routine: Plain, effects: &'static [Effect], doc: &'static str) -> Row {
    row(usage, routine, effects, doc).named_by(Audience::Library)
}

/// Like [`row`], for a primitive whose effects include [`Effect::Evaluates`].
pub const fn evaluating(usage: &'static str, routine: Scoped, effects: &'static [Effect], doc: &'static str) -> Row {
    Row::new(usage, Implementation::Scoped(routine), effects, doc)
}

impl Row {
    const fn new(usage: &'static str, routine: Implementation, effects: &'static [Effect], doc: &'static str) -> Row {
        assert!(
            evaluates(effects) == matches!(routine, Implementation::Scoped(_)),
            "a primitive has the effect `Evaluates` exactly when it is declared by `evaluating`"
        );
        let (name, min, max) = parse_usage(usage);
        let (result, audience) = (Returns::Any, Audience::Lists);
        let primitive = Primitive {
            name,
            min,
            max,
            effects,
            result,
            intrinsic: None,
            audience,
            is_silent: false,
            is_harmless: false,
            routine,
        };
        Row { primitive, usage, aliases: &[], doc }
    }

    /// Its value is always of this kind.
    pub const fn returns(mut self, result: Returns) -> Row {
        self.primitive.result = result;
        self
    }

    /// It has this open code.
    pub const fn opens(mut self, intrinsic: Intrinsic) -> Row {
        self.primitive.intrinsic = Some(intrinsic);
        self
    }

    /// It is for this audience, and not for [`Audience::Lists`].
    pub const fn named_by(mut self, audience: Audience) -> Row {
        self.primitive.audience = audience;
        self
    }

    /// The top level does not print its value.
    pub const fn silent(mut self) -> Row {
        self.primitive.is_silent = true;
        self
    }

    /// It [is harmless](Primitive::is_harmless) in the expander of a macro.
    pub const fn harmless(mut self) -> Row {
        self.primitive.is_harmless = true;
        self
    }

    /// It has these names too.
    pub const fn also(mut self, aliases: &'static [&'static str]) -> Row {
        self.aliases = aliases;
        self
    }
}

const fn evaluates(effects: &[Effect]) -> bool {
    match effects {
        [] => false,
        [first, rest @ ..] => matches!(first, Effect::Evaluates(_)) || evaluates(rest),
    }
}

/// The name in `usage`, and the fewest and the most arguments.
const fn parse_usage(usage: &str) -> (&str, usize, usize) {
    let (mut name, mut min, mut max) = (usage, 0, 0);

    // From the end, so that the last blank to be seen is the one after the name.
    let (mut at, mut repeats) = (usage.len(), false);
    while at > 1 {
        at -= 1;
        if usage.as_bytes()[at - 1] != b' ' {
            continue;
        }
        name = usage.split_at(at - 1).0;
        match usage.as_bytes()[at] {
            b'.' => (max, repeats) = (usize::MAX, true),
            _ if repeats => repeats = false,
            b'[' => max = max.saturating_add(1),
            _ => (min, max) = (min + 1, max.saturating_add(1)),
        }
    }
    (name, min, max)
}

#[cfg(test)]
mod tests {
    use super::parse_usage;

    #[test]
    fn the_arity_follows_from_the_usage() {
        assert_eq!(parse_usage("GENSYM"), ("GENSYM", 0, 0));
        assert_eq!(parse_usage("EVAL form [alist]"), ("EVAL", 1, 2));
        assert_eq!(parse_usage("+ x ..."), ("+", 0, usize::MAX));
        assert_eq!(parse_usage("< x y z ..."), ("<", 2, usize::MAX));
    }
}
