//! Predicates on numbers, and choosing among them. Integers and floats are compared by exact value.

use std::cmp::Ordering;

use super::Arithmetic::{Max, Min};
use super::Class;
use super::Comparison::{AtLeast, AtMost, Equal, Greater, Less};
use super::Intrinsic::{Compare, CompareWith, Fold, Is, IsFloat, IsNumber, Parity, Unequal};
use super::Returns::{self, Truth};
use super::long;
use super::number::{Number, any_number, finite, integer};
use super::row::{PURE, Row, row, today};
use crate::machine::Machine;
use crate::storage::{Outcome, Store, Value};

pub const ROWS: &[Row] = &[
    row("MAX x y ...", max, PURE, "the greatest").returns(Returns::Number).opens(Fold(Max)),
    row("MIN x y ...", min, PURE, "the least").returns(Returns::Number).opens(Fold(Min)),
    row("LESSP x y", less, PURE, "whether `x` is less than `y`").returns(Truth).opens(Compare(Less)),
    row("GREATERP x y", greater, PURE, "whether `x` is greater than `y`").returns(Truth).opens(Compare(Greater)),
    row("< x y z ...", less, PURE, "whether each is less than the next").returns(Truth).opens(Compare(Less)),
    row("> x y z ...", greater, PURE, "whether each is greater than the next").returns(Truth).opens(Compare(Greater)),
    row("<= x y z ...", at_most, PURE, "whether none is greater than the next").returns(Truth).opens(Compare(AtMost)),
    row(">= x y z ...", at_least, PURE, "whether none is less than the next").returns(Truth).opens(Compare(AtLeast)),
    today("/= x y z ...", all_differ, PURE, "whether no two of the numbers are equal").returns(Truth).opens(Unequal),
    today("EVENP n", parity::<0>, PURE, "whether an integer is even").returns(Truth).opens(Parity(0)),
    today("ODDP n", parity::<1>, PURE, "whether an integer is odd").returns(Truth).opens(Parity(1)),
    row("ZEROP x", zerop, PURE, "whether a number is 0").returns(Truth).opens(CompareWith(Equal, 0)),
    row("ONEP x", onep, PURE, "whether a number is 1").returns(Truth).opens(CompareWith(Equal, 1)),
    row("MINUSP x", minusp, PURE, "whether a number is below 0").returns(Truth).opens(CompareWith(Less, 0)),
    row("NUMBERP x", numberp, PURE, "whether anything is a number").returns(Truth).opens(IsNumber),
    row("FIXP x", fixp, PURE, "whether anything is an integer").returns(Truth).opens(Is(Class::Integer)),
    row("FLOATP x", floatp, PURE, "whether anything is a float").returns(Truth).opens(IsFloat),
];

fn max(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    extreme(&mut machine.store, name, values, Ordering::Greater)
}

fn min(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    extreme(&mut machine.store, name, values, Ordering::Less)
}

fn less(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    ordered(&machine.store, name, values, Ordering::is_lt)
}

fn greater(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    ordered(&machine.store, name, values, Ordering::is_gt)
}

fn at_most(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    ordered(&machine.store, name, values, Ordering::is_le)
}

fn at_least(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    ordered(&machine.store, name, values, Ordering::is_ge)
}

fn all_differ(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let number = |value| any_number(&machine.store, name, value);
    let mut differ = true;
    for (index, value) in values.iter().enumerate() {
        for later in &values[index + 1..] {
            differ &= number(value)?.compare(number(later)?).is_ne();
        }
    }
    Ok(machine.store.truth(differ))
}

fn parity<const BIT: u64>(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let lowest = integer(&machine.store, name, &values[0], &mut 0)?.digits.first().copied();
    Ok(machine.store.truth(lowest.unwrap_or(0) & 1 == BIT))
}

fn zerop(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    stands(&machine.store, name, values[0], Ordering::Equal, 0)
}

fn onep(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    stands(&machine.store, name, values[0], Ordering::Equal, 1)
}

fn minusp(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    stands(&machine.store, name, values[0], Ordering::Less, 0)
}

fn numberp(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    Ok(machine.store.truth(values[0].is_number()))
}

fn fixp(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    Ok(machine.store.truth(values[0].is_number() && values[0].as_float().is_none()))
}

fn floatp(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    Ok(machine.store.truth(values[0].as_float().is_some()))
}

/// Whether each of `values` stands to the next in a way that `accepts`. All must be numbers.
#[inline(always)]
fn ordered(store: &Store, name: &str, values: &[Value], accepts: fn(Ordering) -> bool) -> Outcome {
    if let [left, right] = values
        && let (Some(left), Some(right)) = (left.as_small(), right.as_small())
    {
        return Ok(store.truth(accepts(left.cmp(&right))));
    }
    if let [left, right] = values
        && let (Some(left), Some(right)) = (left.as_integer(&mut 0), right.as_integer(&mut 0))
    {
        return Ok(store.truth(accepts(long::compare(left, right))));
    }

    let mut holds = true;
    for pair in values.windows(2) {
        holds &= accepts(any_number(store, name, &pair[0])?.compare(any_number(store, name, &pair[1])?));
    }
    Ok(store.truth(holds))
}

/// Whether `value` stands to `other` as `wanted`.
#[inline(always)]
fn stands(store: &Store, name: &str, value: Value, wanted: Ordering, other: i64) -> Outcome {
    Ok(store.truth(any_number(store, name, &value)?.compare(Number::Small(other)) == wanted))
}

/// The one of `values` that stands as `wanted` to the others. It is a float if any of them is.
fn extreme(store: &mut Store, name: &str, values: &[Value], wanted: Ordering) -> Outcome {
    any_number(store, name, &values[0])?;
    values[1..].iter().try_fold(values[0], |best, value| {
        let (a, b) = (any_number(store, name, &best)?, any_number(store, name, value)?);
        let (winner, number) = if b.compare(a) == wanted { (*value, b) } else { (best, a) };
        if (a.is_float() || b.is_float()) && !number.is_float() {
            finite(store, name, number.to_float())
        } else {
            Ok(winner)
        }
    })
}
