//! A view of the three kinds of number, with the conversions and the comparison that all arithmetic shares.

use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::{BitTest, UnsignedAbs};

use super::long;
use crate::error::{Cause, Fault};
use crate::machine::faults;
use crate::storage::{Activity, Big, Outcome, Store, Value, size_text};

/// A number. A float is always finite.
#[derive(Clone, Copy)]
pub enum Number<'a> {
    Small(i64),
    Big(Big<'a>),
    Float(f64),
}

impl<'a> Number<'a> {
    #[inline]
    pub fn of(value: &'a Value) -> Option<Number<'a>> {
        let small = value.as_small().map(Number::Small);
        small.or_else(|| value.as_big().map(Number::Big)).or_else(|| value.as_float().map(Number::Float))
    }

    /// The nearest float, which is infinite for an integer that is too large.
    #[inline]
    pub fn to_float(self) -> f64 {
        match self {
            Number::Small(number) => number as f64,
            Number::Big(number) => number.to_owned().to_f64().value(),
            Number::Float(number) => number,
        }
    }

    /// The magnitude as a float and a power of two, which is 0 unless the number is too large for a float.
    pub fn scaled(self) -> (f64, usize) {
        let float = self.to_float().abs();
        if float.is_finite() {
            return (float, 0);
        }
        let (leading, twos) = self.leading_bits();
        (leading as f64, twos)
    }

    /// The first 125 or 126 bits of the magnitude of an integer that has more, and the even count of the others.
    pub fn leading_bits(self) -> (u128, usize) {
        let magnitude = self.to_integer().unsigned_abs();
        let twos = (magnitude.bit_len() - 125) & !1;
        (u128::try_from(magnitude >> twos).unwrap_or(u128::MAX), twos)
    }

    /// The integer, or the whole part of the float.
    pub fn to_integer(self) -> IBig {
        match self {
            Number::Small(number) => number.into(),
            Number::Big(number) => number.to_owned(),
            Number::Float(number) if number.abs() < 2f64.powi(62) => (number as i64).into(),
            Number::Float(number) => {
                let scale = (number.abs().to_bits() >> 52) as usize - 1075;
                let magnitude = IBig::from(number.to_bits() & ((1 << 52) - 1) | 1 << 52) << scale;
                if number < 0.0 { -magnitude } else { magnitude }
            }
        }
    }

    #[inline]
    pub fn is_float(self) -> bool {
        matches!(self, Number::Float(_))
    }

    /// How the number stands to zero.
    #[inline]
    pub fn sign(self) -> Ordering {
        match self {
            Number::Big(number) if number.is_negative => Ordering::Less,
            Number::Big(_) => Ordering::Greater,
            _ => order(self.to_float(), 0.0),
        }
    }

    /// Compares by exact value.
    #[inline]
    pub fn compare(self, other: Number) -> Ordering {
        match (self, other) {
            (Number::Small(a), Number::Small(b)) => a.cmp(&b),
            (Number::Float(a), Number::Float(b)) => order(a, b),
            (Number::Float(a), Number::Small(b)) if b.unsigned_abs() <= 1 << 53 => order(a, b as f64),
            (Number::Small(a), Number::Float(b)) if a.unsigned_abs() <= 1 << 53 => order(a as f64, b),
            (Number::Big(a), Number::Big(b)) => long::compare(a, b),
            (Number::Big(_), Number::Small(_)) => self.sign(),
            (Number::Small(_), Number::Big(_)) => other.sign().reverse(),
            _ => self.compare_unlike(other),
        }
    }

    #[inline(never)]
    fn compare_unlike(self, other: Number) -> Ordering {
        let fraction = |number| if let Number::Float(float) = number { float.fract() } else { 0.0 };
        self.to_integer().cmp(&other.to_integer()).then(order(fraction(self), fraction(other)))
    }
}

fn order(left: f64, right: f64) -> Ordering {
    left.partial_cmp(&right).unwrap_or(Ordering::Equal)
}

/// Counts what follows as work on big integers, if one of `operands` is one.
#[inline]
pub fn busy_if_big(operands: &[Value]) -> Option<impl Drop + use<>> {
    operands.iter().any(|operand| operand.as_big().is_some()).then(|| Activity::BigIntegers.begin())
}

/// `value`, which `function` needs to be a number.
#[inline]
pub fn any_number<'a>(store: &Store, function: &str, value: &'a Value) -> Outcome<Number<'a>> {
    Number::of(value).ok_or_else(|| faults::wrong_kind(store, function, "a number", *value).code("I3"))
}

/// `value`, which `function` needs to be an integer. A small one has its digit in `room`.
#[inline(always)]
pub fn integer<'a>(store: &Store, function: &str, value: &'a Value, room: &'a mut u64) -> Outcome<Big<'a>> {
    value.as_integer(room).ok_or_else(|| not_an_integer(store, function, *value))
}

#[cold]
fn not_an_integer(store: &Store, function: &str, value: Value) -> Fault {
    faults::wrong_kind(store, function, "an integer", value).code("I4")
}

/// The float `number`, which is the result of `function` and an error if it has overflowed.
#[inline]
pub fn finite(store: &mut Store, function: &str, number: f64) -> Outcome {
    if number.is_finite() { store.float(number) } else { Err(overflow(function)) }
}

/// `number` as an operand of floating-point arithmetic in `function`.
#[inline]
pub fn operand(function: &str, number: Number) -> Outcome<f64> {
    Some(number.to_float()).filter(|float| float.is_finite()).ok_or_else(|| overflow(function))
}

/// Refuses at once to work out an integer of `bits` that the heap could not keep, or that a deadline has no time for.
#[inline]
pub fn check_size(store: &Store, function: &str, bits: usize) -> Outcome<()> {
    // Multiplication needs several times the size of its result while it works.
    let fits = bits / 8 <= store.heap.cap() / 16;
    if fits && bits <= store.interrupt.most_bits { Ok(()) } else { Err(too_large(store, function, fits)) }
}

#[cold]
fn too_large(store: &Store, function: &str, fits: bool) -> Fault {
    if fits {
        return Fault::new(Cause::Deadline, format!("the result of {function} is too large for the time limit"));
    }
    let setting = store.limits.heap_set_by.heap_setting();
    let help = format!("a number may take a sixteenth of {setting}, which is now {}", size_text(store.heap.cap()));
    Fault::new(Cause::Heap, format!("the result of {function} is too large for the heap")).code("GC2").help(help)
}

#[cold]
fn overflow(function: &str) -> Fault {
    Fault::program(format!("floating-point overflow in {function}")).code("G1")
}

#[cold]
pub fn division_by_zero(function: &str) -> Fault {
    Fault::program(format!("division by zero in {function}")).code("G1")
}
