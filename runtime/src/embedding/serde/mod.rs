//! Any type that serde knows, to S-expressions and back.

mod reading;
mod writing;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Error, ErrorKind, Lisp, Value, Word};

impl Lisp {
    /// `rust` as a LISP value. This needs the feature `serde`.
    ///
    /// | Rust | Common Lisp | the other dialects |
    /// |---|---|---|
    /// | `Order { unit_price: 2, count: 3 }` | `(:UNIT-PRICE 2 :COUNT 3)` | `((UNIT-PRICE . 2) (COUNT . 3))` |
    /// | `Tier::SuperGold` | `:SUPER-GOLD` | `SUPER-GOLD` |
    /// | `Shape::Line(1, 2)` | `(:LINE 1 2)` | `(LINE 1 2)` |
    /// | `Shape::Circle { radius: 1 }` | `(:CIRCLE :RADIUS 1)` | `(CIRCLE (RADIUS . 1))` |
    ///
    /// `None` is `NIL`, and `Some(x)` and a struct with one unnamed field are their contents. A tuple is a list. All else
    /// is as for [`ToLisp`](crate::ToLisp).
    pub fn serialize<T: Serialize + ?Sized>(&self, rust: &T) -> Result<Value<'_>, Error> {
        rust.serialize(writing::Writer(self)).map_err(Failure::into_error)
    }

    /// The symbol for a field or a variant called `name`.
    fn field_name(&self, name: &'static str) -> Result<Value<'_>, Error> {
        let (names, key) = (&self.0.field_names.0, (name.as_ptr().addr(), name.len()));
        if let Some(&symbol) = names.borrow().get(&key) {
            return Ok(Value::new(self, symbol));
        }

        let symbol = match self.common() {
            Some(common) => common.keyword(&lisp_name(name))?,
            None => self.symbol(&lisp_name(name))?,
        };
        self.0.handles.hold(symbol.word());
        names.borrow_mut().insert(key, symbol.word());
        Ok(symbol)
    }
}

impl Value<'_> {
    /// The value as a Rust type: the reverse of [`Lisp::serialize`]. This needs the feature `serde`.
    ///
    /// A struct or a map may be a property list, an a-list, a hash table, or a structure or an instance of Common Lisp.
    /// The name of a field or a variant may be any symbol or text, whatever its letter case and its `-` or `_`. A mismatch
    /// is an [`ErrorKind::Conversion`] that says where it is, as in `items[2].price`.
    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<T, Error> {
        T::deserialize(reading::Reader::new(self.clone())).map_err(Failure::into_error)
    }
}

/// The symbols that a system has made for fields and variants, by the address and the length of their names.
#[derive(Default)]
pub(super) struct Names(RefCell<BTreeMap<(usize, usize), Word>>);

/// `unit_price` and `UnitPrice` as `UNIT-PRICE`.
fn lisp_name(rust: &str) -> String {
    let (mut name, mut follows_small) = (String::new(), false);
    for character in rust.chars() {
        if follows_small && character.is_uppercase() {
            name.push('-');
        }
        name.extend(if character == '_' { '-' } else { character }.to_uppercase());
        follows_small = character.is_lowercase() || character.is_numeric();
    }
    name
}

/// An error on its way out of a value.
#[derive(Debug)]
struct Failure {
    error: Error,
    /// The steps that lead to it, innermost first, such as `.price` and `[2]`.
    path: Vec<String>,
}

impl Failure {
    /// The most steps that a message shows.
    const SHOWN: usize = 12;

    fn inside(mut self, step: fmt::Arguments<'_>) -> Failure {
        self.path.push(step.to_string());
        self
    }

    fn into_error(self) -> Error {
        if self.path.is_empty() || self.error.kind() != ErrorKind::Conversion {
            return self.error;
        }
        let path: String = self.path.iter().rev().take(Self::SHOWN).map(String::as_str).collect();
        let more = if self.path.len() > Self::SHOWN { "..." } else { "" };
        Error::of_kind(ErrorKind::Conversion, format!("in `{}{more}`: {}", path.trim_start_matches('.'), self.error))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure { error, path: Vec::new() }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}

impl std::error::Error for Failure {}

impl serde::ser::Error for Failure {
    fn custom<T: fmt::Display>(message: T) -> Failure {
        Error::of_kind(ErrorKind::Conversion, message.to_string()).into()
    }
}

impl serde::de::Error for Failure {
    fn custom<T: fmt::Display>(message: T) -> Failure {
        Error::of_kind(ErrorKind::Conversion, message.to_string()).into()
    }
}
