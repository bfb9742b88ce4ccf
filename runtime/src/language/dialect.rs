//! The dialects, as data for the reader, the printer and the tests of truth.

/// A reader and printer setting, a false value and a library.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// LISP 1.5.
    #[default]
    Manual,
    /// The 1960 paper: commas, atoms with blanks, `T` and `F`.
    Paper,
    /// Linear LISP (§5 of the paper): strings in place of lists.
    Linear,
    /// LISP 1.5 as the IBM 7090 ran it in 1962. It has an interpreter of its own, in `machine/ibm/`.
    Ibm,
    /// Common Lisp. It has a resolver and an interpreter of its own, in `machine/common/`.
    Common,
}

impl Dialect {
    /// Every dialect, in the order of its number in a compiled program.
    pub const ALL: [Dialect; 5] = [Dialect::Manual, Dialect::Paper, Dialect::Linear, Dialect::Ibm, Dialect::Common];

    /// Those that share one reader and one table of names, which is all but Common Lisp.
    pub const EARLY: [Dialect; 4] = [Dialect::Manual, Dialect::Paper, Dialect::Linear, Dialect::Ibm];

    /// The help for a program that fails in `1.5` on a name or a syntax of Common Lisp.
    pub const TRY_COMMON: &str = "if this is Common Lisp, try `--dialect common`";

    /// The help for a deck that fails in `1.5` where the IBM 7090 would have gone on.
    pub const TRY_1962: &str = "if this deck was written for the IBM 7090, try `--dialect 1962`";

    /// The name that `--dialect` and a `dialect:` comment use.
    pub fn name(self) -> &'static str {
        match self {
            Dialect::Manual => "1.5",
            Dialect::Paper => "1960",
            Dialect::Linear => "linear",
            Dialect::Ibm => "1962",
            Dialect::Common => "common",
        }
    }

    /// Whether `NIL` is its one false value. The others have `F`.
    #[inline]
    pub fn is_nil_false(self) -> bool {
        matches!(self, Dialect::Manual | Dialect::Ibm | Dialect::Common)
    }

    /// The dialect called `name`.
    pub fn named(name: &str) -> Option<Dialect> {
        Self::ALL.into_iter().find(|dialect| dialect.name().eq_ignore_ascii_case(name))
    }
}
