//! `EQUAL`, without recursion and without running round a circle.

use std::cmp::Ordering;

use super::number::Number;
use crate::io::circular;
use crate::storage::{Outcome, Path, Store, Value};

/// Whether two values are `EQUAL`. Two circular lists that do not differ before they repeat are an error.
#[inline]
pub fn are_equal(store: &Store, left: Value, right: Value) -> Outcome<bool> {
    if left != right && left.is_pair() && right.is_pair() {
        equal_pairs(store, left, right)
    } else {
        Ok(same_atom(left, right))
    }
}

fn equal_pairs(store: &Store, whole: Value, other: Value) -> Outcome<bool> {
    let (mut path, mut pending) = (Path::new(), Vec::new());
    let mut next = Some((whole, other, 0));
    while let Some((mut left, mut right, mut depth)) = next {
        while left != right {
            let (Some(these), Some(those)) = (left.as_pair(), right.as_pair()) else {
                if same_atom(left, right) {
                    break;
                }
                return Ok(false);
            };
            if path.repeats((left, right), depth) {
                return Err(circular(store, "EQUAL", whole));
            }
            depth += 1;

            // Go down the CARs if they are pairs, and leave the CDRs for later.
            if these.0 != those.0 && these.0.is_pair() {
                if these.1 != those.1 {
                    pending.push((these.1, those.1, depth));
                }
                (left, right) = (these.0, those.0);
            } else if same_atom(these.0, those.0) {
                (left, right) = (these.1, those.1);
            } else {
                return Ok(false);
            }
        }
        store.interrupt.poll()?;
        next = pending.pop();
    }
    Ok(true)
}

/// Whether two values are `EQ`, or are numbers of the same value.
#[inline]
fn same_atom(left: Value, right: Value) -> bool {
    let are_equal_numbers =
        || matches!((Number::of(&left), Number::of(&right)), (Some(a), Some(b)) if a.compare(b) == Ordering::Equal);
    left == right || left.is_number() && are_equal_numbers()
}
