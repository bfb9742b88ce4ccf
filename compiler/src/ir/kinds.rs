//! Sets of the kinds of value that a branch can tell apart.

use std::ops::{BitAnd, BitOr, Not};

use lisp60_runtime::internal::common::arrays::ElementType;
use lisp60_runtime::internal::{Value, View, tag};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kinds(u32);

impl Kinds {
    pub const NONE: Kinds = Kinds(0);
    pub const NIL: Kinds = Kinds(1);
    pub const F: Kinds = Kinds(2);
    pub const OTHER_SYMBOL: Kinds = Kinds(4);
    pub const PAIR: Kinds = Kinds(8);
    pub const SMALL: Kinds = Kinds(16);
    pub const BIG: Kinds = Kinds(32);
    pub const FLOAT: Kinds = Kinds(64);
    pub const CLOSURE: Kinds = Kinds(128);
    pub const VECTOR: Kinds = Kinds(256);
    pub const ARRAY: Kinds = Kinds(512);
    pub const SHORT_TEXT: Kinds = Kinds(1024);
    pub const LONG_TEXT: Kinds = Kinds(2048);
    /// Streams and whatever else no open code asks for.
    pub const OTHER: Kinds = Kinds(4096);
    /// What has no tag of its own: records and tables.
    pub const OBJECT: Kinds = Kinds(1 << 13);
    pub const BUNDLE: Kinds = Kinds(1 << 14);
    pub const CHARACTER: Kinds = Kinds(1 << 15);
    pub const SINGLE: Kinds = Kinds(1 << 16);
    pub const RATIO: Kinds = Kinds(1 << 17);
    pub const COMPLEX: Kinds = Kinds(1 << 18);
    /// A packed vector of Common Lisp, which has no texts.
    pub const PACKED: Kinds = Kinds::LONG_TEXT;
    pub const TEXT: Kinds = Kinds(Self::SHORT_TEXT.0 | Self::LONG_TEXT.0);
    /// What has its count of elements in the same place.
    pub const COUNTED: Kinds = Kinds(Self::VECTOR.0 | Self::LONG_TEXT.0);
    pub const NIL_OR_F: Kinds = Kinds(Self::NIL.0 | Self::F.0);
    pub const SYMBOL: Kinds = Kinds(Self::NIL_OR_F.0 | Self::OTHER_SYMBOL.0);
    pub const INTEGER: Kinds = Kinds(Self::SMALL.0 | Self::BIG.0);
    pub const NUMBER: Kinds = Kinds(Self::SMALL.0 | Self::BIG.0 | Self::FLOAT.0);
    /// What points to no young cell, and so can be stored without a barrier.
    pub const NEVER_YOUNG: Kinds =
        Kinds(Self::SYMBOL.0 | Self::SMALL.0 | Self::SHORT_TEXT.0 | Self::CHARACTER.0 | Self::SINGLE.0);
    pub const ANY: Kinds = Kinds((1 << 19) - 1);
    pub const ONE_VALUE: Kinds = Kinds(Self::ANY.0 & !Self::BUNDLE.0);

    /// The sets that a branch can test, by name.
    pub const TESTED: [(Kinds, &str); 22] = [
        (Kinds::NIL, "nil"),
        (Kinds::F, "f"),
        (Kinds::NIL_OR_F, "nil_or_f"),
        (Kinds::SYMBOL, "symbol"),
        (Kinds::PAIR, "pair"),
        (Kinds::SMALL, "small"),
        (Kinds::BIG, "big"),
        (Kinds::FLOAT, "float"),
        (Kinds::NUMBER, "number"),
        (Kinds::CLOSURE, "closure"),
        (Kinds::VECTOR, "vector"),
        (Kinds::ARRAY, "array"),
        (Kinds::SHORT_TEXT, "short_text"),
        (Kinds::LONG_TEXT, "long_text"),
        (Kinds::TEXT, "text"),
        (Kinds::COUNTED, "counted"),
        (Kinds::OBJECT, "object"),
        (Kinds::BUNDLE, "bundle"),
        (Kinds::CHARACTER, "character"),
        (Kinds::SINGLE, "single"),
        (Kinds::RATIO, "ratio"),
        (Kinds::COMPLEX, "complex"),
    ];

    /// Its name, if a branch can test it.
    pub fn name(self) -> Option<&'static str> {
        Self::TESTED.iter().find(|tested| tested.0 == self).map(|tested| tested.1)
    }

    pub fn of(value: Value) -> Kinds {
        match value.view() {
            View::Symbol if value == Value::NIL => Kinds::NIL,
            View::Symbol if value == Value::F => Kinds::F,
            View::Symbol => Kinds::OTHER_SYMBOL,
            View::Pair(..) => Kinds::PAIR,
            View::Closure(_) => Kinds::CLOSURE,
            View::Vector(_) => Kinds::VECTOR,
            View::Array(_) => Kinds::ARRAY,
            View::Text(_) if value.is_stored() => Kinds::LONG_TEXT,
            View::Text(_) => Kinds::SHORT_TEXT,
            View::Opaque(_) if value.bits() as u8 == tag::OBJECT as u8 => Kinds::OBJECT,
            View::Opaque(_) if value.as_bundle().is_some() => Kinds::BUNDLE,
            View::Opaque(_) if value.as_character().is_some() => Kinds::CHARACTER,
            View::Opaque(_) if value.as_single().is_some() => Kinds::SINGLE,
            View::Opaque(_) if value.as_ratio().is_some() => Kinds::RATIO,
            View::Opaque(_) if value.as_complex().is_some() => Kinds::COMPLEX,
            View::Opaque(_) if value.as_packed().is_some() => Kinds::PACKED,
            View::Opaque(_) => Kinds::OTHER,
            View::Small(_) => Kinds::SMALL,
            View::Float(_) => Kinds::FLOAT,
            View::Big(_) => Kinds::BIG,
        }
    }

    /// That of the simple vectors of `elements`.
    pub fn of_vectors(elements: ElementType) -> Kinds {
        if elements.width().is_some() { Kinds::PACKED } else { Kinds::VECTOR }
    }

    pub fn within(self, other: Kinds) -> bool {
        self & !other == Kinds::NONE
    }

    pub fn meets(self, other: Kinds) -> bool {
        self & other != Kinds::NONE
    }
}

impl BitOr for Kinds {
    type Output = Kinds;

    fn bitor(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }
}

impl BitAnd for Kinds {
    type Output = Kinds;

    fn bitand(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }
}

impl Not for Kinds {
    type Output = Kinds;

    fn not(self) -> Kinds {
        Kinds(!self.0 & Kinds::ANY.0)
    }
}
