//! An array that is no simple vector is a *header*: a record that `library/arrays/headers.lisp` describes.

use crate::machine::common::{faults, names};
use crate::storage::{Outcome, Store, Value};

/// The slot for the simple vector that holds its elements, or for the array to which it is displaced.
pub const STORAGE: u16 = 1;
/// That for where they start there.
const OFFSET: usize = 2;
/// That for its length if it is a vector, and else `NIL`.
const LENGTH: usize = 3;
/// That for its rank, or `NIL` if it is displaced.
pub const DIRECT_RANK: u16 = 6;
/// That for its first dimension, which the others follow.
pub const FIRST_DIMENSION: u16 = 9;

/// The type and the slots of `value`, if it is a header.
#[inline]
fn slots(value: &Value) -> Option<&[Value]> {
    value.as_record().filter(|slots| slots[0] == names::ARRAY)
}

fn count(value: Value) -> usize {
    value.as_small().unwrap_or(0) as usize
}

/// The simple vector that holds the elements of `array` in the end, and where they start in it.
#[inline]
pub fn data(mut array: Value) -> (Value, usize) {
    let mut start = 0;
    while let Some(slots) = slots(&array) {
        (array, start) = (slots[usize::from(STORAGE)], start + count(slots[OFFSET]));
    }
    (array, start)
}

/// The fill pointer or the size of `value`, if it is the header of a vector.
pub fn length(value: Value) -> Option<usize> {
    slots(&value)?[LENGTH].as_index()
}

/// The simple vector that holds the element of `array` with these `subscripts`, and its index there. That has yet to be
/// checked, since an array may have shrunk under one that is displaced to it.
#[inline]
pub fn locate(store: &mut Store, array: Value, subscripts: &[Value]) -> Outcome<(Value, Value)> {
    match (slots(&array), subscripts) {
        (None, &[index]) => Ok((array, index)),
        (slots, _) => locate_by(store, array, slots.map(|it| &it[FIRST_DIMENSION.into()..]), subscripts),
    }
}

#[inline(never)]
fn locate_by(
    store: &mut Store,
    array: Value,
    sizes: Option<&[Value]>,
    subscripts: &[Value],
) -> Outcome<(Value, Value)> {
    let Some(sizes) = sizes.filter(|sizes| sizes.len() == subscripts.len()) else {
        let Some(rank) = sizes.map(<[Value]>::len).or(super::ElementType::of(array).map(|_| 1)) else {
            return Err(faults::type_error(store, array, "array"));
        };
        let message = format!("an array of rank {rank} needs so many subscripts, but was given {}", subscripts.len());
        return Err(faults::fault("simple-error", message));
    };

    let mut position = 0;
    for (&subscript, &size) in subscripts.iter().zip(sizes) {
        position = position * count(size) + super::index(store, subscript, count(size))?;
    }
    let (vector, start) = data(array);
    Ok((vector, Value::count(start + position)))
}
