//! The name of a symbol. A short one, such as `GENSYM` makes, needs no memory of its own.

use std::borrow::Borrow;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;

const SHORT: usize = 22;

/// A string that cannot be changed.
#[derive(Clone)]
#[repr(transparent)]
pub struct PrintName(Stored);

/// The debugger's printer reads this, by the numbers of the variants.
#[derive(Clone)]
#[repr(u8)]
enum Stored {
    Static(&'static str),
    Short(u8, [u8; SHORT]),
    Long(Box<str>),
}

impl PrintName {
    /// A copy of `name`.
    #[inline]
    pub fn new(name: &str) -> PrintName {
        let mut bytes = [0; SHORT];
        let Some(room) = bytes.get_mut(..name.len()) else { return PrintName(Stored::Long(name.into())) };
        room.copy_from_slice(name.as_bytes());
        PrintName(Stored::Short(name.len() as u8, bytes))
    }
}

impl From<&'static str> for PrintName {
    fn from(name: &'static str) -> PrintName {
        PrintName(Stored::Static(name))
    }
}

impl Deref for PrintName {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        match &self.0 {
            Stored::Static(name) => name,
            // SAFETY: `new` copied just these bytes from a string.
            Stored::Short(length, bytes) => unsafe { std::str::from_utf8_unchecked(&bytes[..usize::from(*length)]) },
            Stored::Long(name) => name,
        }
    }
}

impl fmt::Display for PrintName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

impl Borrow<str> for PrintName {
    fn borrow(&self) -> &str {
        self
    }
}

impl PartialEq for PrintName {
    fn eq(&self, other: &PrintName) -> bool {
        **self == **other
    }
}

impl Eq for PrintName {}

impl Hash for PrintName {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}
