//! Records.

use super::Open;
use crate::machine::Machine;
use crate::machine::common::arrays::index;
use crate::machine::common::faults::{self, type_error};
use crate::machine::common::names;
use crate::machine::primitives::Effect::{Mutates, UsesState};
use crate::machine::primitives::Intrinsic::Common;
use crate::machine::primitives::row::{PURE, Row, row};
use crate::storage::records::MOST_FIELDS;
use crate::storage::{Outcome, Store, Value};

pub const ROWS: &[Row] = &[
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
    row("%RECORDP x", |machine, _, values| Ok(machine.store.truth(values[0].as_record().is_some())), PURE, "")
        .opens(Common(Open::IsRecord)),
    row("%INSTANCEP x type [index]", is_instance, &[UsesState], "").opens(Common(Open::IsInstance)),
    row("%SLOT record index", slot, &[UsesState], "").opens(Common(Open::Slot)),
    row("%SET-SLOT record index x", set_slot, &[Mutates], "").opens(Common(Open::SetSlot)),
];

/// Whether the type of a record is `type`. With an `index`, it may instead be a layout that has `type` in that slot.
fn is_instance(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let own = values[0].as_record().map_or(Value::NIL, |fields| fields[0]);
    let ancestor = || {
        let layout = own.as_record().filter(|fields| fields[0] == names::LAYOUT)?;
        layout.get(values.get(2)?.as_index()?).copied()
    };
    Ok(machine.store.truth(own == values[1] || ancestor() == Some(values[1])))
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
