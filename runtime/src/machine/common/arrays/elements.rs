//! The element types of arrays: what each can hold, and how a simple vector of it is stored.

use crate::machine::common::faults::type_error;
use crate::machine::common::numbers::words::as_word;
use crate::storage::{Outcome, Store, Value};

/// An element type, by the number that the library calls its *kind*. A simple vector has that as its class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ElementType(u8);

/// The values of an element type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holds {
    /// Any value.
    Anything,
    /// Any character.
    Characters,
    /// The small integers from the first up to and including the second.
    Small(i64, i64),
    /// The integers from 0 that have at most so many bits, which is more than a small one has.
    Unsigned(u8),
    /// Those that have 64 bits, counting the sign.
    Signed,
    /// Single floats.
    Singles,
    /// Double floats.
    Doubles,
    /// Complex numbers whose parts are single floats.
    ComplexSingles,
    /// Those whose parts are double floats.
    ComplexDoubles,
    /// No value.
    Nothing,
}

const fn unsigned(bits: u32) -> Holds {
    Holds::Small(0, (1 << bits) - 1)
}

const fn signed(bits: u32) -> Holds {
    Holds::Small(-1 << (bits - 1), (1 << (bits - 1)) - 1)
}

/// In the order of `+element-types+` in the library: the spelling of each, its values, and their bits if it is packed.
const TYPES: [(&str, Holds, Option<u8>); 24] = [
    ("t", Holds::Anything, None),
    ("character", Holds::Characters, None),
    ("bit", unsigned(1), Some(1)),
    ("double-float", Holds::Doubles, Some(64)),
    ("single-float", Holds::Singles, Some(32)),
    ("(complex double-float)", Holds::ComplexDoubles, None),
    ("(complex single-float)", Holds::ComplexSingles, None),
    ("(unsigned-byte 2)", unsigned(2), Some(8)),
    ("(unsigned-byte 4)", unsigned(4), Some(8)),
    ("(unsigned-byte 7)", unsigned(7), Some(8)),
    ("(unsigned-byte 8)", unsigned(8), Some(8)),
    ("(unsigned-byte 15)", unsigned(15), Some(16)),
    ("(unsigned-byte 16)", unsigned(16), Some(16)),
    ("(unsigned-byte 31)", unsigned(31), Some(32)),
    ("(unsigned-byte 32)", unsigned(32), Some(32)),
    ("(unsigned-byte 62)", Holds::Unsigned(62), None),
    ("(unsigned-byte 63)", Holds::Unsigned(63), None),
    ("(unsigned-byte 64)", Holds::Unsigned(64), Some(64)),
    ("(signed-byte 8)", signed(8), Some(8)),
    ("(signed-byte 16)", signed(16), Some(16)),
    ("(signed-byte 32)", signed(32), Some(32)),
    ("fixnum", signed(62), None),
    ("(signed-byte 64)", Holds::Signed, None),
    ("nil", Holds::Nothing, None),
];

impl ElementType {
    /// That of a vector which holds any value.
    pub const ANY: ElementType = ElementType(0);
    /// That of a string.
    pub const CHARACTER: ElementType = ElementType(1);
    /// That of a bit vector.
    pub const BIT: ElementType = ElementType(2);
    /// That of a vector of bytes.
    pub const BYTE: ElementType = ElementType(10);

    /// The one that has this `number`.
    #[inline]
    pub fn numbered(number: i64) -> Option<ElementType> {
        ((number as usize) < TYPES.len()).then_some(ElementType(number as u8))
    }

    /// Each, in order.
    pub fn all() -> impl Iterator<Item = ElementType> {
        (0..TYPES.len() as u8).map(ElementType)
    }

    /// That of `value`, if it is a simple vector.
    #[inline]
    pub fn of(value: Value) -> Option<ElementType> {
        (value.as_vector().is_some() || value.as_packed().is_some()).then(|| ElementType(value.class()))
    }

    /// Its type specifier.
    pub fn spelling(self) -> &'static str {
        TYPES[usize::from(self.0)].0
    }

    /// The class of its vectors.
    pub fn number(self) -> u8 {
        self.0
    }

    /// The values that it can hold.
    #[inline]
    pub fn holds(self) -> Holds {
        TYPES[usize::from(self.0)].1
    }

    /// The bits of an element, if its vectors are packed.
    #[inline]
    pub fn width(self) -> Option<u8> {
        TYPES[usize::from(self.0)].2
    }

    /// Fails unless it can hold `value`.
    #[inline]
    pub(super) fn check(self, store: &mut Store, value: Value) -> Outcome<()> {
        let real_part = || value.as_complex().map(|(real, _)| real);
        let fits = match self.holds() {
            Holds::Anything => true,
            Holds::Characters => value.as_character().is_some(),
            Holds::Small(least, most) => value.as_small().is_some_and(|number| (least..=most).contains(&number)),
            Holds::Unsigned(bits) => as_word(value).is_some_and(|word| word.leading_zeros() + u32::from(bits) >= 64),
            Holds::Signed => value.as_integer(&mut 0).is_some_and(|number| i64::try_from(number.to_owned()).is_ok()),
            Holds::Singles => value.as_single().is_some(),
            Holds::Doubles => value.as_float().is_some(),
            Holds::ComplexSingles => real_part().and_then(Value::as_single).is_some(),
            Holds::ComplexDoubles => real_part().and_then(Value::as_float).is_some(),
            Holds::Nothing => false,
        };
        if fits { Ok(()) } else { Err(type_error(store, value, self.spelling())) }
    }

    /// The bits for `value` in one of its packed vectors.
    #[inline]
    pub(super) fn pack(self, store: &mut Store, value: Value) -> Outcome<u64> {
        self.check(store, value)?;
        let integer = value.as_small().map(|number| number as u64).or_else(|| as_word(value));
        let float = || value.as_float().map(f64::to_bits).or(value.as_single().map(|it| it.to_bits().into()));
        Ok(integer.or_else(float).unwrap_or(0))
    }

    /// The value that has these `bits` there.
    #[inline]
    pub(super) fn unpack(self, store: &mut Store, bits: u64) -> Outcome {
        let unused = 64 - self.width().unwrap_or(64);
        match self.holds() {
            Holds::Singles => Ok(Value::single(f32::from_bits(bits as u32))),
            Holds::Doubles => store.float(f64::from_bits(bits)),
            Holds::Small(..0, _) => Ok(Value::small((bits << unused) as i64 >> unused).unwrap_or(Value::NIL)),
            _ if bits <= Value::MAX_SMALL as u64 => Ok(Value::natural(bits)),
            _ => store.integer(bits.into()),
        }
    }
}
