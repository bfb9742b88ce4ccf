//! The types of [object](super::objects). A row here is all that the collector and the printer need to know of one.
//!
//! There are few tags, so only a type that compiled code tests has its own. The others share `tag::OBJECT`, and are
//! told apart by the type word at the start of each object.

use crate::storage::tag;

/// What the words of an object are, after its type word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    /// Bytes or digits, which the collector does not read.
    Raw,
    /// A few values. After a store into one, the next young collection reads them all.
    Fields,
    /// Any number of values, laid out as a [vector](super::vector), whose cards say which have been stored into.
    Row,
}

/// What is known of a [`Type`].
pub struct Description {
    /// A value that has no other spelling is printed as `#<NAME>`.
    pub name: &'static str,
    pub(super) tag: u64,
    pub(super) layout: Layout,
}

macro_rules! types {
    ($($variant:ident: $name:literal, $tag:ident, $layout:ident;)*) => {
        /// The type of an object.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub(super) enum Type { $($variant),* }

        /// Each type of object, at the index that its type word holds.
        pub const TYPES: &[Description] = &[$(Description { name: $name, tag: tag::$tag, layout: Layout::$layout }),*];
    };
}

types! {
    Big: "INTEGER", BIG, Raw;
    Float: "FLOAT", BOXED_FLOAT, Raw;
    Text: "TEXT", LONG_TEXT, Raw;
    Vector: "VECTOR", VECTOR, Row;
    Array: "ARRAY", ARRAY, Row;
    Table: "HASH-TABLE", OBJECT, Fields;
    Index: "INDEX", OBJECT, Raw;
    Record: "RECORD", OBJECT, Fields;
    Bundle: "VALUES", BUNDLE, Fields;
    Ratio: "RATIO", RATIO, Fields;
    Complex: "COMPLEX", COMPLEX, Fields;
    Code: "CODE", OBJECT, Raw;
    Packed: "VECTOR", LONG_TEXT, Raw;
    Host: "HOST-OBJECT", OBJECT, Fields;
}

impl Type {
    #[inline]
    pub fn description(self) -> &'static Description {
        &TYPES[self as usize]
    }
}
