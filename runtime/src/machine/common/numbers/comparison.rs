//! Comparing numbers by their exact values.

use std::cmp::Ordering;

use super::complex::Parts;
use super::ratios::small_order;
use super::real::{Format, Real};
use crate::machine::Machine;
use crate::machine::primitives::Comparison::{AtLeast, AtMost, Equal, Greater, Less};
use crate::machine::primitives::Intrinsic::Compare;
use crate::machine::primitives::Returns::Truth;
use crate::machine::primitives::long;
use crate::machine::primitives::row::{PURE, Row, row};
use crate::storage::{Outcome, Store, Value};

pub const ROWS: &[Row] = &[
    row("%= x y", equal, PURE, "whether two numbers are equal").opens(Compare(Equal)).returns(Truth),
    row("%< x y", |machine, _, values| stands(machine, values, Ordering::is_lt), PURE, "whether `x` is less")
        .opens(Compare(Less))
        .returns(Truth),
    row("%> x y", |machine, _, values| stands(machine, values, Ordering::is_gt), PURE, "whether `x` is greater")
        .opens(Compare(Greater))
        .returns(Truth),
    row("%<= x y", |machine, _, values| stands(machine, values, Ordering::is_le), PURE, "whether `x` is not greater")
        .opens(Compare(AtMost))
        .returns(Truth),
    row("%>= x y", |machine, _, values| stands(machine, values, Ordering::is_ge), PURE, "whether `x` is not less")
        .opens(Compare(AtLeast))
        .returns(Truth),
];

fn equal(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let holds = match quick_order(values[0], values[1]).or_else(|| integer_order(values[0], values[1])) {
        Some(order) => order.is_eq(),
        None => Parts::required(store, values[0])?.equals(Parts::required(store, values[1])?),
    };
    Ok(store.truth(holds))
}

#[inline(always)]
fn stands(Machine { store, .. }: &mut Machine, values: &[Value], accepts: fn(Ordering) -> bool) -> Outcome {
    let order = match quick_order(values[0], values[1]) {
        Some(order) => order,
        None => any_order(store, values[0], values[1])?,
    };
    Ok(store.truth(accepts(order)))
}

/// The order of small integers, of their ratios, and of floats.
#[inline(always)]
fn quick_order(left: Value, right: Value) -> Option<Ordering> {
    if let Some(order) = small_order(left, right) {
        return Some(order);
    }
    let exact_double = |value: Value| match value.as_small() {
        Some(number) => (number.unsigned_abs() <= 1 << 53).then_some(number as f64),
        None => Format::of(value).map(|(number, _)| number),
    };
    exact_double(left)?.partial_cmp(&exact_double(right)?)
}

fn integer_order(left: Value, right: Value) -> Option<Ordering> {
    Some(long::compare(left.as_integer(&mut 0)?, right.as_integer(&mut 0)?))
}

#[inline(never)]
fn any_order(store: &mut Store, left: Value, right: Value) -> Outcome<Ordering> {
    match integer_order(left, right) {
        Some(order) => Ok(order),
        None => Ok(Real::required(store, left)?.compare(Real::required(store, right)?)),
    }
}
