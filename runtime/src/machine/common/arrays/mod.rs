//! The primitives under the chapter on arrays.
//!
//! A simple vector is a row of values, or if its element type allows, is packed: see `storage/packed.rs`.

mod bits;
mod elements;
pub mod header;

pub(super) use bits::BitRun;
pub use elements::{ElementType, Holds};

use super::faults::{self, type_error};
use super::rows::Open;
use crate::machine::Machine;
use crate::machine::primitives::Effect::{Mutates, UsesState};
use crate::machine::primitives::Intrinsic::{self, Common};
use crate::machine::primitives::row::{PURE, Row, row};
use crate::storage::packed::{self, Packed};
use crate::storage::{Outcome, Store, Value, Vector};

pub(super) const ROWS: &[Row] = &[
    row("%MAKE-VECTOR length kind element", make_vector, PURE, ""),
    row("%VECTOR x ...", |machine, _, values| machine.store.vector_of(values), PURE, "").opens(Intrinsic::Vector),
    row("%VECTORP x", is_simple, PURE, "").opens(Common(Open::IsVector)),
    row("%KINDP x kind", is_simple, PURE, "").opens(Common(Open::HasElements)),
    row("%LENGTH vector", length, PURE, "").opens(Intrinsic::Size),
    row("%KIND vector", kind, PURE, "").opens(Common(Open::Class)),
    row("%STORAGE header", storage, &[UsesState], "").opens(Common(Open::Storage)),
    row("%REF array subscript ...", element, &[UsesState], "").opens(Intrinsic::Element),
    row("%SET array index x", set_element::<false>, &[Mutates], "").opens(Intrinsic::SetElement),
    row("%STORE array subscript x ...", set_element::<true>, &[Mutates], "").opens(Common(Open::Store)),
    row("%FILL-ELEMENTS vector x start end", fill_elements, &[Mutates], ""),
    row("%COPY-ELEMENTS to start from start count", copy_elements, &[Mutates], ""),
    row("%SUBVECTOR vector start count", subvector, &[UsesState], ""),
    row("%COMBINE-BITS table to left right count", bits::combine, &[Mutates], ""),
];

/// No heap holds a vector of so many elements.
const LONGEST: u64 = 1 << 40;

/// A simple vector.
#[derive(Clone, Copy)]
pub(super) enum Simple {
    Values(Vector),
    Packed(Packed),
}

impl Simple {
    #[inline]
    pub(super) fn of(value: Value) -> Option<Simple> {
        value.as_vector().map(Simple::Values).or_else(|| value.as_packed().map(Simple::Packed))
    }

    /// `value`, which must be one, and its element type.
    #[inline]
    fn required(store: &mut Store, value: Value) -> Outcome<(Simple, ElementType)> {
        Simple::of(value).zip(ElementType::of(value)).ok_or_else(|| type_error(store, value, "vector"))
    }

    #[inline]
    pub(super) fn length(self) -> usize {
        match self {
            Simple::Values(vector) => vector.length(),
            Simple::Packed(vector) => vector.length(),
        }
    }

    /// Whether [`Simple::get`] can give its elements. Of packed ones, those are the small integers that have no sign.
    pub(super) fn can_get(self) -> bool {
        let Simple::Packed(vector) = self else { return true };
        ElementType::of(vector.into()).is_some_and(|elements| matches!(elements.holds(), Holds::Small(0, _)))
    }

    /// The element at `index`, if there is one.
    #[inline]
    pub(super) fn get(self, index: usize) -> Option<Value> {
        match self {
            Simple::Values(vector) => vector.get(index),
            Simple::Packed(vector) => (index < vector.length()).then(|| Value::natural(vector.get(index))),
        }
    }
}

/// `value`, which must be an index of something of `length`.
#[inline]
pub(super) fn index(store: &mut Store, value: Value, length: usize) -> Outcome<usize> {
    let index = value.as_index().filter(|&index| index < length);
    index.ok_or_else(|| faults::bad_index(store, value, length))
}

fn make_vector(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let length = values[0].as_size();
    let length = length.ok_or_else(|| type_error(store, values[0], "(and fixnum (integer 0))"))?;
    let elements = values[1].as_small().and_then(ElementType::numbered);
    let elements = elements.ok_or_else(|| type_error(store, values[1], "(integer 0 23)"))?;
    if length as u64 > LONGEST {
        return Err(store.heap_full());
    }

    let Some(width) = elements.width() else {
        return Ok(Value::from(store.vector(length, values[2])?).with_class(elements.number()));
    };
    let (bits, vector) = (elements.pack(store, values[2])?, store.packed(length, width.into())?);
    if bits != 0 {
        vector.fill(0, length, bits);
    }
    Ok(Value::from(vector).with_class(elements.number()))
}

/// Whether a value is a simple vector, and of any kind that is given.
fn is_simple(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let is_wanted = |own: ElementType| values.get(1).is_none_or(|&kind| kind == Value::count(own.number().into()));
    Ok(machine.store.truth(ElementType::of(values[0]).is_some_and(is_wanted)))
}

fn length(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    Simple::required(&mut machine.store, values[0]).map(|(vector, _)| Value::count(vector.length()))
}

fn kind(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    Simple::required(&mut machine.store, values[0]).map(|(_, elements)| Value::count(elements.number().into()))
}

fn storage(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let storage = values[0].as_record().and_then(|slots| slots.get(usize::from(header::STORAGE)).copied());
    storage.ok_or_else(|| type_error(&mut machine.store, values[0], "array"))
}

fn element(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let (data, position) = header::locate(store, values[0], &values[1..])?;
    let (vector, elements) = Simple::required(store, data)?;
    let position = index(store, position, vector.length())?;
    match vector {
        Simple::Values(vector) => Ok(vector.get(position).unwrap_or(Value::NIL)),
        Simple::Packed(vector) => elements.unpack(store, vector.get(position)),
    }
}

/// A packed vector always `CHECKS` that it can hold the value.
fn set_element<const CHECKS: bool>(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let &[array, ref subscripts @ .., value] = values else { unreachable!("the resolver has counted them") };
    let (data, position) = header::locate(store, array, subscripts)?;
    let (vector, elements) = Simple::required(store, data)?;
    let position = index(store, position, vector.length())?;
    match vector {
        Simple::Values(vector) => {
            if CHECKS {
                elements.check(store, value)?;
            }
            store.set_element(vector, position, value);
        }
        Simple::Packed(vector) => vector.set(position, elements.pack(store, value)?),
    }
    Ok(value)
}

fn fill_elements(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let ((vector, elements), value) = (Simple::required(store, values[0])?, values[1]);
    let end = index(store, values[3], vector.length() + 1)?;
    let start = index(store, values[2], end + 1)?;
    match vector {
        _ if start == end => {}
        Simple::Values(vector) => {
            elements.check(store, value).map(|()| store.fill_elements(vector, start..end, value))?
        }
        Simple::Packed(vector) => vector.fill(start, end - start, elements.pack(store, value)?),
    }
    Ok(values[0])
}

fn subvector(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let (from, elements) = Simple::required(store, values[0])?;
    let start = index(store, values[1], from.length() + 1)?;
    let count = index(store, values[2], from.length() - start + 1)?;

    let copy = match from {
        Simple::Values(from) => store.vector_of(&from.as_slice()[start..][..count])?,
        Simple::Packed(from) => {
            let to = store.packed(count, from.width())?;
            packed::copy((to, 0), (from, start * from.width()), count * from.width());
            to.into()
        }
    };
    Ok(copy.with_class(elements.number()))
}

fn copy_elements(machine: &mut Machine, name: &str, values: &[Value]) -> Outcome {
    let store = &mut machine.store;
    let ((to, wanted), (from, given)) = (Simple::required(store, values[0])?, Simple::required(store, values[2])?);
    let (at, start) = (index(store, values[1], to.length() + 1)?, index(store, values[3], from.length() + 1)?);
    let count = index(store, values[4], (to.length() - at).min(from.length() - start) + 1)?;

    match (to, from) {
        (Simple::Values(to), Simple::Values(from)) => store.copy_elements((to, at), (from, start), count),
        (Simple::Packed(to), Simple::Packed(from)) if wanted == given => {
            packed::copy((to, at * to.width()), (from, start * to.width()), count * to.width());
        }
        _ => {
            for offset in 0..count {
                let value = element(machine, name, &[values[2], Value::count(start + offset)])?;
                set_element::<true>(machine, name, &[values[0], Value::count(at + offset), value])?;
            }
        }
    }
    Ok(values[0])
}
