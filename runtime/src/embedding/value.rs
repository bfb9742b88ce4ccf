//! S-expressions that the host holds.

use std::fmt;

use super::{Error, ErrorKind, FromLisp, Lisp, ToLisp, Word};
use crate::io::text_of;
use crate::language::is_keyword;
use crate::machine::primitives::are_equal;
use crate::storage::{Vector, View, spine};

/// A call with up to so many arguments allocates nothing for them.
const FEW: usize = 4;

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
    /// Any other symbol, with its name. In Common Lisp that has no package or colon: see [`Value::is_keyword`].
    Symbol(String),
    /// A text atom or a string, `"like this"`.
    Text(String),
    /// An integer that fits.
    Integer(i64),
    /// Any other integer, in decimal.
    BigInteger(String),
    /// A float, which is always finite.
    Float(f64),
    /// A CAR and a CDR.
    Pair(Value<'lisp>, Value<'lisp>),
    /// A closure, for [`Value::call`]. Every other atom is of this kind too, such as a vector, a table, a character or a
    /// ratio. See [`Value::is_function`] and the methods beside it.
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
        if let Some(number) = self.word.as_single() {
            return Kind::Float(number.into());
        }
        if let Some(text) = self.lisp.common().and_then(|common| self.lisp.quietly(common.text(self))?) {
            return Kind::Text(text);
        }
        if self.word.as_packed().is_some() {
            return Kind::Function;
        }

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

    /// Whether this is a vector other than a string, which converts to a `Vec`.
    pub fn is_vector(&self) -> bool {
        self.lisp.quietly(self.simple_vector()).flatten().is_some()
    }

    /// Whether this is a hash table, which converts to a map.
    pub fn is_table(&self) -> bool {
        match self.lisp.common() {
            Some(common) => self.lisp.quietly(common.is_table(self)).unwrap_or(false),
            None => self.word.as_table().is_some(),
        }
    }

    /// Whether this is a closure, compiled or not.
    pub fn is_function(&self) -> bool {
        self.word.is_closure()
    }

    /// Whether this is a number. That includes the ratios of Common Lisp, which convert to floats, and its complex numbers.
    pub fn is_number(&self) -> bool {
        self.word.is_number() || self.word.as_single().is_some()
    }

    /// Whether this is a character of Common Lisp, which converts to a `char`.
    pub fn is_character(&self) -> bool {
        self.word.as_character().is_some()
    }

    /// Whether this is a symbol that is written with a colon before it.
    pub fn is_keyword(&self) -> bool {
        self.word.is_symbol()
            && self.lisp.borrow(|machine| match self.lisp.common() {
                Some(common) => (common.hosting().is_keyword)(&machine.store, self.word),
                None => is_keyword(&machine.store.symbols[self.word].name),
            })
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

    /// Applies this closure, `LAMBDA` expression or name of a function. Of several values, it gives the first.
    pub fn call(&self, arguments: &[&dyn ToLisp]) -> Result<Value<'lisp>, Error> {
        let lisp = self.lisp;
        let result = if arguments.len() <= FEW {
            let (mut held, mut words) = ([const { None }; FEW], [Word::NIL; 1 + FEW]);
            for (index, argument) in arguments.iter().enumerate() {
                words[1 + index] = held[index].insert(lisp.value(argument)?).word;
            }
            lisp.apply(self.word, &mut words[..=arguments.len()])
        } else {
            let held = arguments.iter().map(|argument| lisp.value(argument)).collect::<Result<Vec<_>, _>>()?;
            lisp.apply(self.word, &mut Vec::from_iter([Word::NIL].into_iter().chain(held.iter().map(Value::word))))
        };
        result.map(|word| Value::new(lisp, word))
    }

    /// A vector with the same elements that the store can read, if this is a vector and no string.
    pub(super) fn simple_vector(&self) -> Result<Option<Value<'lisp>>, Error> {
        match self.lisp.common() {
            Some(common) => common.simple_vector(self),
            None => Ok(self.word.as_vector().map(|_| self.clone())),
        }
    }

    /// The elements, if this is a vector or a list that ends in `NIL`.
    ///
    /// They are all held before any is converted, since a host's conversion may call LISP that changes them.
    pub(super) fn sequence(&self) -> Result<Option<Vec<Value<'lisp>>>, Error> {
        if let Some((_, Word::NIL)) = spine(self.word) {
            return Ok(Some(self.iter().collect()));
        }
        let vector = self.simple_vector()?;
        let elements = vector.as_ref().and_then(|vector| vector.word.as_vector()).map(Vector::elements);
        Ok(elements.map(|elements| elements.map(|element| Value::new(self.lisp, element)).collect()))
    }

    /// The keys and their values, if this is a hash table.
    pub(super) fn entries(&self) -> Result<Option<Vec<(Value<'lisp>, Value<'lisp>)>>, Error> {
        if let Some(common) = self.lisp.common() {
            return common.entries(self);
        }
        let hold = |(key, value)| (Value::new(self.lisp, key), Value::new(self.lisp, value));
        Ok(self.word.as_table().map(|table| table.pairs().map(hold).collect()))
    }

    /// The value for a message: cut short if it is long or circular.
    pub(super) fn shown(&self) -> String {
        self.lisp.borrow(|machine| match self.lisp.common() {
            Some(common) => (common.hosting().show)(&machine.store, self.word),
            None => machine.show(self.word),
        })
    }

    #[cold]
    pub(super) fn is_not(&self, wanted: &str) -> Error {
        Error::of_kind(ErrorKind::Conversion, format!("{} is not {wanted}", self.shown()))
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
        let equal = self.lisp.own(other).and_then(|word| match self.lisp.common() {
            Some(common) => common.are_equal(self, other),
            None => self.lisp.attempt(|machine| are_equal(&machine.store, self.word, word)),
        });
        self.lisp.quietly(equal).unwrap_or(false)
    }
}

/// A circular value is cut short, or in Common Lisp has labels.
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let printed = match self.lisp.common() {
            Some(common) => common.ask("HOST-PRINTED", &[self]).and_then(|text| text.to()),
            None => self.lisp.attempt(|machine| text_of(&machine.store, self.word)),
        };
        f.pad(&self.lisp.quietly(printed).unwrap_or_else(|| self.shown()))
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
