//! The primitives under the chapters on numbers and on characters.
//!
//! Compiled code does small integers and doubles itself, so each routine tries first what is commonest after those:
//! singles, big integers and small ratios. All else is worked out on the copies of [`real`] and [`complex`], which the
//! collector knows nothing of, and is stored at the end.

mod arithmetic;
mod characters;
mod comparison;
mod complex;
mod floats;
mod integers;
mod ratios;
mod real;
mod rounding;
mod twister;
pub mod words;

pub use ratios::Rational;

use super::faults::{fault, type_error};
use crate::error::Fault;
use crate::machine::primitives::row::Row;
use crate::storage::{Big, Outcome, Store, Value};

/// The rows of each module.
pub const SECTIONS: &[&[Row]] = &[
    arithmetic::ROWS,
    comparison::ROWS,
    rounding::ROWS,
    integers::ROWS,
    words::ROWS,
    floats::ROWS,
    characters::ROWS,
    twister::ROWS,
];

/// `value`, which must be an integer. A small one has its digit in `room`.
#[inline(always)]
fn integer<'a>(store: &mut Store, value: &'a Value, room: &'a mut u64) -> Outcome<Big<'a>> {
    value.as_integer(room).ok_or_else(|| type_error(store, *value, "integer"))
}

/// `value`, which must be a small integer.
fn fixnum(store: &mut Store, value: Value) -> Outcome<i64> {
    value.as_small().ok_or_else(|| type_error(store, value, "fixnum"))
}

/// The integer `number`, small if it can be.
#[inline]
fn word(store: &mut Store, number: i64) -> Outcome {
    Value::small(number).map_or_else(|| store.integer(number.into()), Ok)
}

/// The single `number`, which is an error if it has overflowed.
#[inline(always)]
pub(super) fn single(number: f32) -> Outcome {
    if number.is_finite() { Ok(Value::single(number)) } else { Err(not_finite(number.is_nan())) }
}

/// The same for a double.
#[inline(always)]
pub(super) fn double(store: &mut Store, number: f64) -> Outcome {
    if number.is_finite() { store.float(number) } else { Err(not_finite(number.is_nan())) }
}

#[cold]
fn not_finite(is_invalid: bool) -> Fault {
    if is_invalid {
        fault("floating-point-invalid-operation", "invalid floating-point operation".into())
    } else {
        fault("floating-point-overflow", "floating-point overflow".into())
    }
}

#[cold]
fn division_by_zero() -> Fault {
    fault("division-by-zero", "division by zero".into())
}
