//! Rust data to S-expressions and back.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};

use dashu_int::IBig;

use super::{Error, ErrorKind, Kind, Lisp, Value, Word};
use crate::io::atom_value;
use crate::io::read::Atom;
use crate::language::Dialect;
use crate::machine::primitives::put_in_table;

/// Rust data that can be an argument of a LISP function.
///
/// | Rust | LISP |
/// |---|---|
/// | any integer type | an integer |
/// | `f32`, `f64` | a float, which in Common Lisp is a single or a double; one that is not finite is an error |
/// | `char` | a character of Common Lisp, or else a text of one character |
/// | `bool` | `T`, or the dialect's false |
/// | `str`, `String` | a text atom, or a string of linear LISP or Common Lisp; for a symbol, see [`Lisp::symbol`] |
/// | a slice, an array, a `Vec` | a list; for a vector, see [`Lisp::vector`] |
/// | `HashMap`, `BTreeMap` | a hash table, which in Common Lisp is by `EQUAL` |
/// | `(A, B)` | a pair |
/// | `()` | `NIL` |
pub trait ToLisp {
    /// Makes the value in `lisp`.
    fn to_lisp<'lisp>(&self, lisp: &'lisp Lisp) -> Result<Value<'lisp>, Error>;

    /// This itself, if it is a value already.
    #[doc(hidden)]
    #[inline]
    fn as_value(&self) -> Option<&Value<'_>> {
        None
    }
}

/// Rust data that a [`Value`] can be converted to: the reverse of [`ToLisp`].
///
/// An integer must fit its type, and converts to a float too. Any value is a `bool`, as it is to `COND`. A symbol
/// converts to its name. A `Vec` needs a vector, or a list that ends in `NIL`.
///
/// ```
/// # fn main() -> Result<(), lisp60_runtime::Error> {
/// let lisp = lisp60_runtime::Lisp::new()?;
/// let ages = lisp.value([("Ada", 36), ("Alonzo", 92)])?;
/// assert_eq!(ages.to_string(), "((Ada . 36) (Alonzo . 92))");
/// assert_eq!(ages.to::<Vec<(String, u8)>>()?[1], ("Alonzo".to_owned(), 92));
/// assert!(lisp.value(256)?.to::<u8>().is_err());
/// # Ok(()) }
/// ```
pub trait FromLisp<'lisp>: Sized {
    /// Converts `value`, or fails with [`ErrorKind::Conversion`].
    fn from_lisp(value: &Value<'lisp>) -> Result<Self, Error>;
}

impl<T: ToLisp + ?Sized> ToLisp for &T {
    #[inline]
    fn to_lisp<'lisp>(&self, lisp: &'lisp Lisp) -> Result<Value<'lisp>, Error> {
        T::to_lisp(self, lisp)
    }

    #[inline]
    fn as_value(&self) -> Option<&Value<'_>> {
        T::as_value(self)
    }
}

impl ToLisp for Value<'_> {
    #[inline]
    fn to_lisp<'lisp>(&self, lisp: &'lisp Lisp) -> Result<Value<'lisp>, Error> {
        Ok(Value::new(lisp, lisp.own(self)?))
    }

    #[inline]
    fn as_value(&self) -> Option<&Value<'_>> {
        Some(self)
    }
}

impl<'lisp> FromLisp<'lisp> for Value<'lisp> {
    fn from_lisp(value: &Value<'lisp>) -> Result<Self, Error> {
        Ok(value.clone())
    }
}

impl ToLisp for () {
    fn to_lisp<'lisp>(&self, lisp: &'lisp Lisp) -> Result<Value<'lisp>, Error> {
        Ok(lisp.nil())
    }
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl ToLisp for $type {
            #[inline]
            fn to_lisp<'lisp>(&self, lisp: &'lisp Lisp) -> Result<Value<'lisp>, Error> {
                match i64::try_from(*self).ok().and_then(Word::small) {
                    Some(small) => Ok(Value::new(lisp, small)),
                    None => lisp.make(|machine| machine.store.integer(IBig::from(*self))),
                }
            }
        }

        impl FromLisp<'_> for $type {
            #[inline]
            fn from_lisp(value: &Value<'_>) -> Result<Self, Error> {
                let word = value.word();
                let number = match word.as_small() {
                    Some(small) => Self::try_from(small).ok(),
                    None => word.as_big().and_then(|big| Self::try_from(big.to_owned()).ok()),
                };
                number.ok_or_else(|| value.is_not(concat!("an integer that fits `", stringify!($type), "`")))
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl ToLisp for f64 {
    #[inline]
    fn to_lisp<'lisp>(&self, lisp: &'lisp Lisp) -> Result<Value<'lisp>, Error> {
        if !self.is_finite() {
            return Err(Error::of_kind(ErrorKind::Conversion, format!("{self} is not a finite float")));
        }
        lisp.make(|machine| machine.store.float(*self))
    }
}

impl FromLisp<'_> for f64 {
    #[inline]
    fn from_lisp(value: &Value<'_>) -> Result<f64, Error> {
        let word = value.word();
        if let (Some(common), Some(_)) = (value.lisp().common(), word.as_ratio()) {
            let nearest = common.ask("HOST-DOUBLE", &[value])?.word().as_float();
            return nearest.ok_or_else(|| value.is_not("a number that fits `f64`"));
        }

        let integer =
            || word.as_small().map(|small| small as f64).or_else(|| Some(word.as_big()?.to_owned().to_f64().value()));
        word.as_float()
            .or_else(|| word.as_single().map(f64::from))
            .or_else(integer)
            .filter(|x| x.is_finite())
            .ok_or_else(|| value.is_not("a number that fits `f64`"))
    }
}

impl ToLisp for f32 {
    fn to_lisp<'lisp>(&self, lisp: &'lisp Lisp) -> Result<Value<'lisp>, Error> {
        if lisp.0.dialect == Dialect::Common && self.is_finite() {
            return Ok(Value::new(lisp, Word::single(*self)));
        }
        f64::from(*self).to_lisp(lisp)
    }
}

impl FromLisp<'_> for f32 {
    fn from_lisp(value: &Value<'_>) -> Result<f32, Error> {
        let narrowed = value.to::<f64>().ok().map(|wide| wide as f32);
        narrowed.filter(|x| x.is_finite()).ok_or_else(|| value.is_not("a number that fits `f32`"))
    }
}

impl ToLisp for bool {
    fn to_lisp<'lisp>(&self, lisp: &'lisp Lisp) -> Result<Value<'lisp>, Error> {
        lisp.make(|machine| Ok(machine.store.truth(*self)))
    }
}

impl FromLisp<'_> for bool {
    fn from_lisp(value: &Value<'_>) -> Result<bool, Error> {
        Ok(value.lisp().borrow(|machine| machine.store.is_true(value.word())))
    }
}

impl ToLisp for str {
    fn to_lisp<'lisp>(&self, lisp: &'lisp Lisp) -> Result<Value<'lisp>, Error> {
        lisp.make(|machine| match machine.store.dialect {
            Dialect::Common => machine.store.string(self),
            _ => atom_value(&mut machine.store, Atom::Text(self)),
        })
    }
}

impl ToLisp for char {
    fn to_lisp<'lisp>(&self, lisp: &'lisp Lisp) -> Result<Value<'lisp>, Error> {
        match lisp.0.dialect {
            Dialect::Common => Ok(Value::new(lisp, Word::character((*self).into()))),
            _ => str::to_lisp(self.encode_utf8(&mut [0; 4]), lisp),
        }
    }
}

impl FromLisp<'_> for char {
    fn from_lisp(value: &Value<'_>) -> Result<char, Error> {
        let character = match value.word().as_character() {
            Some(code) => char::from_u32(code),
            None => value.to::<String>().ok().and_then(|text| text.parse().ok()),
        };
        character.ok_or_else(|| value.is_not("a character"))
    }
}

impl ToLisp for String {
    fn to_lisp<'lisp>(&self, lisp: &'lisp Lisp) -> Result<Value<'lisp>, Error> {
        self.as_str().to_lisp(lisp)
    }
}

impl FromLisp<'_> for String {
    fn from_lisp(value: &Value<'_>) -> Result<String, Error> {
        if let Some(common) = value.lisp().common()
            && let Some(text) = common.text(value)?
        {
            return Ok(text);
        }

        let is_linear = value.lisp().0.dialect == Dialect::Linear;
        match value.kind() {
            Kind::Symbol(name) | Kind::Text(name) => Ok(name),
            Kind::Nil => Ok(if is_linear { "" } else { "NIL" }.to_owned()),
            Kind::Pair(..) if is_linear => Ok(value.to_string()),
            _ => Err(value.is_not("a text or a symbol")),
        }
    }
}

impl<A: ToLisp, B: ToLisp> ToLisp for (A, B) {
    fn to_lisp<'lisp>(&self, lisp: &'lisp Lisp) -> Result<Value<'lisp>, Error> {
        let (first, rest) = (lisp.value(&self.0)?, lisp.value(&self.1)?);
        if lisp.0.dialect == Dialect::Linear {
            return Err(Error::of_kind(ErrorKind::Conversion, "linear LISP has strings, and no pairs or lists"));
        }
        lisp.make(|machine| machine.store.cons(first.word(), rest.word()))
    }
}

impl<'lisp, A: FromLisp<'lisp>, B: FromLisp<'lisp>> FromLisp<'lisp> for (A, B) {
    fn from_lisp(value: &Value<'lisp>) -> Result<(A, B), Error> {
        Ok((value.car()?.to()?, value.cdr()?.to()?))
    }
}

impl<T: ToLisp> ToLisp for [T] {
    fn to_lisp<'lisp>(&self, lisp: &'lisp Lisp) -> Result<Value<'lisp>, Error> {
        self.iter().try_rfold(lisp.nil(), |rest, first| (first, rest).to_lisp(lisp))
    }
}

impl<T: ToLisp, const N: usize> ToLisp for [T; N] {
    fn to_lisp<'lisp>(&self, lisp: &'lisp Lisp) -> Result<Value<'lisp>, Error> {
        self.as_slice().to_lisp(lisp)
    }
}

impl<T: ToLisp> ToLisp for Vec<T> {
    fn to_lisp<'lisp>(&self, lisp: &'lisp Lisp) -> Result<Value<'lisp>, Error> {
        self.as_slice().to_lisp(lisp)
    }
}

impl<'lisp, T: FromLisp<'lisp>> FromLisp<'lisp> for Vec<T> {
    fn from_lisp(value: &Value<'lisp>) -> Result<Vec<T>, Error> {
        let elements = value.sequence()?.ok_or_else(|| value.is_not("a list that ends in NIL, or a vector"))?;
        elements.iter().map(Value::to).collect()
    }
}

pub(super) fn table_of<'lisp>(
    lisp: &'lisp Lisp,
    entries: impl IntoIterator<Item = (impl ToLisp, impl ToLisp)>,
) -> Result<Value<'lisp>, Error> {
    if let Some(common) = lisp.common() {
        return common.ask("HOST-TABLE", &[&Vec::from_iter(entries)]);
    }

    let table = lisp.make(|machine| machine.store.table())?;
    for (key, value) in entries {
        let (key, value) = (lisp.value(key)?, lisp.value(value)?);
        lisp.attempt(|machine| put_in_table(&mut machine.store, table.word(), key.word(), value.word()))?;
    }
    Ok(table)
}

/// The map of the entries of `table`. `length` counts those of a map.
fn map_of<'lisp, K: FromLisp<'lisp>, V: FromLisp<'lisp>, Map: FromIterator<(K, V)>>(
    table: &Value<'lisp>,
    length: fn(&Map) -> usize,
) -> Result<Map, Error> {
    let entries = table.entries()?.ok_or_else(|| table.is_not("a hash table"))?;
    let map = entries.iter().map(|(key, value)| Ok((key.to()?, value.to()?))).collect::<Result<Map, Error>>()?;
    if length(&map) == entries.len() { Ok(map) } else { Err(table.is_not("a table whose keys all differ in Rust")) }
}

impl<K: ToLisp, V: ToLisp, S> ToLisp for HashMap<K, V, S> {
    fn to_lisp<'lisp>(&self, lisp: &'lisp Lisp) -> Result<Value<'lisp>, Error> {
        table_of(lisp, self)
    }
}

impl<K: ToLisp, V: ToLisp> ToLisp for BTreeMap<K, V> {
    fn to_lisp<'lisp>(&self, lisp: &'lisp Lisp) -> Result<Value<'lisp>, Error> {
        table_of(lisp, self)
    }
}

impl<'lisp, K: FromLisp<'lisp> + Eq + Hash, V: FromLisp<'lisp>, S: BuildHasher + Default> FromLisp<'lisp>
    for HashMap<K, V, S>
{
    fn from_lisp(value: &Value<'lisp>) -> Result<Self, Error> {
        map_of(value, Self::len)
    }
}

impl<'lisp, K: FromLisp<'lisp> + Ord, V: FromLisp<'lisp>> FromLisp<'lisp> for BTreeMap<K, V> {
    fn from_lisp(value: &Value<'lisp>) -> Result<Self, Error> {
        map_of(value, Self::len)
    }
}
