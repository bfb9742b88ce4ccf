//! S-expressions that the host holds.

use std::fmt;

use super::lisp::apply;
use super::{Error, ErrorKind, FromLisp, Lisp, ToLisp, Word};
use crate::io::text_of;
use crate::machine::primitives::are_equal;
use crate::storage::View;

/// An S-expression. It survives any number of collections, and is released when it is dropped.
///
/// It displays as `PRINT` writes it, and `==` is `EQUAL`. It cannot outlive its [`Lisp`]:
///
/// ```compile_fail,E0597
/// let value = {
///     let lisp = lisp60_runtime::Lisp::new().unwrap();
///     lisp.read("(A B)").unwrap()
/// };
/// println!("{value}");
/// ```
pub struct Value<'lisp> {
    lisp: &'lisp Lisp,
    word: Word,
    /// Its handle. What cannot be collected needs none.
    slot: usize,
}

/// What a [`Value`] is, for `match`.
///
/// ```
/// use lisp60_runtime::{Kind, Lisp, Value};
///
/// fn sum(tree: &Value) -> i64 {
///     match tree.kind() {
///         Kind::Integer(number) => number,
///         Kind::Pair(first, rest) => sum(&first) + sum(&rest),
///         _ => 0,
///     }
/// }
/// assert_eq!(sum(&Lisp::new().unwrap().read("(1 (A 2) . 3)").unwrap()), 6);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub enum Kind<'lisp> {
    /// `NIL`, the empty list.
    Nil,
    /// Any other symbol, with its name.
    Symbol(String),
    /// A text atom, `"like this"`.
    Text(String),
    /// An integer that fits.
    Integer(i64),
    /// Any other integer, in decimal.
    BigInteger(String),
    /// A float, which is always finite.
    Float(f64),
    /// A CAR and a CDR.
    Pair(Value<'lisp>, Value<'lisp>),
    /// A closure, for [`Value::call`]. The other atoms that only `EQ` tells apart are of this kind too: vectors,
    /// arrays, tables and streams. See [`Value::is_vector`] and [`Value::is_table`].
    Function,
}

impl<'lisp> Value<'lisp> {
    /// `word` must be of `lisp`'s machine, which must not have allocated since `word` was last rooted.
    #[inline(always)]
    pub(super) fn new(lisp: &'lisp Lisp, word: Word) -> Value<'lisp> {
        Value { lisp, word, slot: if word.needs_root() { lisp.0.handles.hold(word) } else { 0 } }
    }

    /// It is rooted for as long as `self` lives.
    #[inline]
    pub(super) fn word(&self) -> Word {
        self.word
    }

    /// The system that it belongs to.
    #[inline]
    pub fn lisp(&self) -> &'lisp Lisp {
        self.lisp
    }

    /// The value as a Rust type: see [`FromLisp`].
    #[inline]
    pub fn to<T: FromLisp<'lisp>>(&self) -> Result<T, Error> {
        T::from_lisp(self)
    }

    /// What the value is, with its contents.
    pub fn kind(&self) -> Kind<'lisp> {
        match self.word.view() {
            View::Pair(first, rest) => Kind::Pair(Value::new(self.lisp, first), Value::new(self.lisp, rest)),
            View::Small(number) => Kind::Integer(number),
            View::Big(number) => {
                let number = &number.to_owned();
                number.try_into().map_or_else(|_| Kind::BigInteger(number.to_string()), Kind::Integer)
            }
            View::Float(number) => Kind::Float(number),
            View::Closure(_) | View::Vector(_) | View::Array(_) | View::Opaque(_) => Kind::Function,
            View::Text(text) => Kind::Text(text.string.to_owned()),
            View::Symbol if self.is_nil() => Kind::Nil,
            View::Symbol => Kind::Symbol(self.lisp.borrow(|machine| machine.store.symbols[self.word].name.to_string())),
        }
    }

    /// Whether this is `NIL`.
    #[inline]
    pub fn is_nil(&self) -> bool {
        self.word == Word::NIL
    }

    /// Whether this is a vector, which converts to a `Vec`.
    pub fn is_vector(&self) -> bool {
        self.word.as_vector().is_some()
    }

    /// Whether this is a hash table, which converts to a map.
    pub fn is_table(&self) -> bool {
        self.word.as_table().is_some()
    }

    /// Whether the two are `EQ`.
    #[inline]
    pub fn is(&self, other: &Value<'_>) -> bool {
        self.lisp.own(other).is_ok_and(|word| word.is_eq(self.word))
    }

    /// The first part of a pair.
    #[inline]
    pub fn car(&self) -> Result<Value<'lisp>, Error> {
        self.word.car().map(|word| Value::new(self.lisp, word)).ok_or_else(|| self.is_not("a pair"))
    }

    /// The second part of a pair.
    #[inline]
    pub fn cdr(&self) -> Result<Value<'lisp>, Error> {
        self.word.cdr().map(|word| Value::new(self.lisp, word)).ok_or_else(|| self.is_not("a pair"))
    }

    /// The elements of a list, up to the atom that ends it. An atom has none.
    pub fn iter(&self) -> Elements<'lisp> {
        self.clone().into_iter()
    }

    /// Applies this closure, `LAMBDA` expression or name of a function.
    pub fn call(&self, arguments: &[&dyn ToLisp]) -> Result<Value<'lisp>, Error> {
        let values = arguments.iter().map(|argument| self.lisp.value(argument)).collect::<Result<Vec<_>, _>>()?;
        let words: Vec<Word> = values.iter().map(Value::word).collect();
        self.lisp.run(|machine| apply(machine, self.word, &words))
    }

    #[cold]
    pub(super) fn is_not(&self, wanted: &str) -> Error {
        let shown = self.lisp.borrow(|machine| machine.show(self.word));
        Error::of_kind(ErrorKind::Conversion, format!("{shown} is not {wanted}"))
    }
}

impl Clone for Value<'_> {
    #[inline]
    fn clone(&self) -> Self {
        Value::new(self.lisp, self.word)
    }
}

impl Drop for Value<'_> {
    #[inline]
    fn drop(&mut self) {
        if self.word.needs_root() {
            self.lisp.0.handles.release(self.slot);
        }
    }
}

/// Values of different systems are unequal, and so are circular ones that are not `EQ`.
impl PartialEq for Value<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.lisp
            .own(other)
            .and_then(|word| self.lisp.attempt(|machine| are_equal(&machine.store, self.word, word)))
            .unwrap_or(false)
    }
}

/// A circular value is cut short.
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(
            &self.lisp.borrow(|machine| text_of(&machine.store, self.word).unwrap_or_else(|_| machine.show(self.word))),
        )
    }
}

impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Walks down the CDRs of a list. It does not end on a circular one.
#[derive(Clone, Debug)]
pub struct Elements<'lisp>(Value<'lisp>);

impl<'lisp> Elements<'lisp> {
    /// What is left: after the last element, `NIL` or the atom after the dot.
    pub fn rest(&self) -> &Value<'lisp> {
        &self.0
    }
}

impl<'lisp> Iterator for Elements<'lisp> {
    type Item = Value<'lisp>;

    #[inline]
    fn next(&mut self) -> Option<Value<'lisp>> {
        let (first, rest) = self.0.word.as_pair()?;
        let first = Value::new(self.0.lisp, first);
        self.0 = Value::new(self.0.lisp, rest);
        Some(first)
    }
}

impl<'lisp> IntoIterator for Value<'lisp> {
    type Item = Value<'lisp>;
    type IntoIter = Elements<'lisp>;

    fn into_iter(self) -> Elements<'lisp> {
        Elements(self)
    }
}

impl<'lisp> IntoIterator for &Value<'lisp> {
    type Item = Value<'lisp>;
    type IntoIter = Elements<'lisp>;

    fn into_iter(self) -> Elements<'lisp> {
        self.iter()
    }
}
