//! Simple vectors and records.

use super::{Open, below};
use crate::machine::Machine;
use crate::machine::common::faults::{self, type_error};
use crate::machine::primitives::Effect::{Mutates, UsesState};
use crate::machine::primitives::Intrinsic::{self, Common};
use crate::machine::primitives::row::{PURE, Row, row};
use crate::storage::records::MOST_FIELDS;
use crate::storage::{Outcome, Store, Value, Vector};

pub const ROWS: &[Row] = &[
    row("%MAKE-VECTOR length kind element", make_vector, PURE, ""),
    row("%VECTOR x ...", |machine, _, values| machine.store.vector_of(values), PURE, "").opens(Intrinsic::Vector),
    row(
        "%LENGTH vector",
        |machine, _, values| Ok(Value::count(vector(&mut machine.store, values[0])?.length())),
        PURE,
        "",
    )
    .opens(Intrinsic::Size),
    row("%KIND vector", kind, PURE, "").opens(Common(Open::Class)),
    row("%REF vector index", element, &[UsesState], "").opens(Intrinsic::Element),
    row("%SET vector index x", set_element, &[Mutates], "").opens(Intrinsic::SetElement),
    row("%COPY-ELEMENTS to start from start count", copy_elements, &[Mutates], ""),
    row("%RECORD type x ...", |machine, _, values| record(machine, values), PURE, "").opens(Common(Open::Record)),
    row("%MAKE-RECORD type count element", make_record, PURE, ""),
    row(
        "%COPY-RECORD record",
        |machine, _, values| fields(&mut machine.store, &values[0]).and_then(|it| record(machine, it)),
        PURE,
        "",
    ),
    row("%RECORD-TYPE x", |_, _, values| Ok(values[0].as_record().map_or(Value::NIL, |it| it[0])), &[UsesState], "")
        .opens(Common(Open::RecordType)),
    row(
        "%SLOT-COUNT record",
        |machine, _, values| Ok(Value::count(fields(&mut machine.store, &values[0])?.len() - 1)),
        PURE,
        "",
    ),
    row("%SLOT record index", slot, &[UsesState], "").opens(Common(Open::Slot)),
    row("%SET-SLOT record index x", set_slot, &[Mutates], "").opens(Common(Open::SetSlot)),
];

/// No heap holds a vector of so many elements.
const LONGEST: usize = 1 << 36;

#[inline]
fn vector(store: &mut Store, value: Value) -> Outcome<Vector> {
    value.as_vector().ok_or_else(|| type_error(store, value, "(simple-array * (*))"))
}

/// `value`, which must be an index of something of `length`.
#[inline]
fn index(store: &mut Store, value: Value, length: usize) -> Outcome<usize> {
    let index = value.as_small().map(|index| index as usize).filter(|&index| index < length);
    index.ok_or_else(|| faults::bad_index(store, value, length))
}

fn make_vector(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let length = below(store, values[0], isize::MAX as usize, "(and fixnum (integer 0))")?;
    let class = below(store, values[1], 256, "(integer 0 255)")?;
    if length > LONGEST {
        return Err(store.heap_full());
    }
    Ok(Value::from(store.vector(length, values[2])?).with_class(class as u8))
}

fn kind(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    vector(&mut machine.store, values[0]).map(|_| Value::count(values[0].class().into()))
}

fn element(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let vector = vector(store, values[0])?;
    Ok(vector.get(index(store, values[1], vector.length())?).unwrap_or(Value::NIL))
}

fn set_element(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let vector = vector(store, values[0])?;
    let index = index(store, values[1], vector.length())?;
    store.set_element(vector, index, values[2]);
    Ok(values[2])
}

fn copy_elements(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let (to, from) = (vector(store, values[0])?, vector(store, values[2])?);
    let (at, start) = (index(store, values[1], to.length() + 1)?, index(store, values[3], from.length() + 1)?);
    let count = index(store, values[4], (to.length() - at).min(from.length() - start) + 1)?;
    store.copy_elements((to, at), (from, start), count);
    Ok(values[0])
}

#[inline]
fn fields<'a>(store: &mut Store, value: &'a Value) -> Outcome<&'a [Value]> {
    value.as_record().ok_or_else(|| type_error(store, *value, "structure-object"))
}

fn record(machine: &mut Machine, fields: &[Value]) -> Outcome {
    if fields.len() > MOST_FIELDS {
        return Err(faults::fault("program-error", format!("a structure must have fewer than {MOST_FIELDS} slots")));
    }
    machine.store.record(fields)
}

fn make_record(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let mut fields = vec![values[2]; 1 + index(&mut machine.store, values[1], MOST_FIELDS)?];
    fields[0] = values[0];
    record(machine, &fields)
}

fn slot(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let fields = fields(store, &values[0])?;
    Ok(fields[index(store, values[1], fields.len())?])
}

fn set_slot(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let length = fields(store, &values[0])?.len();
    let index = index(store, values[1], length)?;
    store.set_slot(values[0], index, values[2]);
    Ok(values[2])
}
