//! Saves a machine, and starts one from what was saved. Most of its closures are then *dormant*, and each is woken when
//! its procedure is first wanted. [`state`] says how.

use std::collections::HashMap;

use super::calls::{note_entry, procedure_of};
use super::library::blank_machine;
use super::names;
use super::packing::{Packer, Unpacker};
use super::prepared::Prepared;
use super::procedure::Procedure;
use super::rows::tables;
use crate::machine::Machine;
use crate::storage::state::{self, Extent, Parcels};
use crate::storage::{Limits, Outcome, Reader, Store, Value, Writer};

/// What a machine knows of the state that it was started from.
#[derive(Default)]
pub struct Dormant {
    /// `None` once nothing is dormant.
    parcels: Option<Parcels>,
    unpacker: Unpacker,
    /// The procedures that have been read, each with the number of its parcel unless it is of the base.
    pub read: Vec<(Procedure, Option<u32>)>,
    /// In a snapshot, the parcel of the procedure that each compiled function was made from, by the function's number.
    pub homes: &'static [[u8; 4]],
}

/// The state of `machine`, which has `procedures` and no dormant closure. Gives the parcel of each that is in one too.
pub fn write_state(machine: &mut Machine, procedures: &[Procedure]) -> (Vec<u8>, HashMap<Procedure, u32>) {
    procedures.iter().for_each(|procedure| procedure.cool());
    names::share_notes(&mut machine.store);

    let mut head = Writer::default();
    head.number(machine.common.procedures.into());
    head.list(&machine.places.files, |writer, name| writer.text(name));
    let packer = Packer::new(procedures, &mut head);

    let written = state::write_state(&mut machine.store, &mut |writer, bytecode| packer.pack(writer, bytecode));
    let home = |&procedure: &Procedure| Some((procedure, *written.homes.get(&procedure.bytecode())?));
    let homes = procedures.iter().filter_map(home).collect();
    ([head.bytes, written.bytes].concat(), homes)
}

/// Puts the source of each inline function in a closure, where a procedure would be. In a saved machine it is then
/// dormant too.
pub(super) fn wrap_inline_functions(store: &mut Store) -> Outcome<()> {
    for symbol in (0..store.symbols.all().len()).map(Value::symbol) {
        let source = names::get(store, symbol, names::INLINE_LAMBDA);
        if source.is_pair() {
            let wrapper = store.interpreted_closure(&[source])?;
            store.keeping(wrapper, |store| names::put(store, symbol, names::INLINE_LAMBDA, wrapper))?;
        }
    }
    Ok(())
}

/// The source that the rooted `property` of an inline function is or wraps. It may collect.
pub(super) fn unwrapped(machine: &mut Machine, property: Value) -> Outcome {
    if let Some(number) = Parcels::number_in(property) {
        wake_parcel(machine, number)?;
    }
    Ok(property.capture(0).unwrap_or(property))
}

/// A machine in that `state`.
///
/// # Safety
/// [`write_state`] of this runtime must have given the bytes. The machine must be used as [`Machine::new`] requires.
#[expect(unsafe_code, reason = "it passes on the promise that a store asks for")]
pub unsafe fn read_state(state: &'static [u8], limits: Limits) -> Outcome<Box<Machine>> {
    let mut reader = Reader::new(state);
    let (procedures, files) = (reader.index(), reader.list(|reader| reader.text().to_owned()));
    let (unpacker, extent) = (Unpacker::read(&mut reader), Extent::read(&mut reader));

    // SAFETY: the caller's promise. All that is built here is kept, so there is no use in collecting at each cell.
    let mut machine = unsafe { blank_machine(Limits { stress: false, ..limits }, extent.lodging()) }?;
    let unpack = |reader: &mut Reader, bytecode| unpacker.unpack(reader, bytecode);
    let (parcels, objects) = Parcels::read_base(&mut machine.store, reader, &extent, &unpack)?;

    (machine.common.procedures, machine.places.files) = (procedures, files);
    machine.common.dormant = Dormant { parcels: Some(parcels), unpacker, ..Dormant::default() };
    settle(&mut machine, &objects, None)?;
    machine.store.limits = limits;
    Ok(machine)
}

/// Notes the procedures among the rooted `objects`, which have just been read from `parcel` or from the base. Gives each
/// table its index, since the addresses and the key of the hashes are new.
fn settle(machine: &mut Machine, objects: &[Value], parcel: Option<u32>) -> Outcome<()> {
    let procedures = objects.iter().copied().filter_map(Procedure::of);
    machine.common.dormant.read.extend(procedures.map(|procedure| (procedure, parcel)));

    // The next collection then leaves where it is any key that has been hashed by its address.
    objects
        .iter()
        .filter_map(|object| object.as_table())
        .try_for_each(|table| tables::index(&mut machine.store, table).map(|()| machine.store.hold_young_cells()))
}

/// Reads the parcel with this `number`, unless that has been done. It may collect.
pub fn wake_parcel(machine: &mut Machine, number: usize) -> Outcome<()> {
    let Dormant { parcels: Some(parcels), unpacker, read, .. } = &machine.common.dormant else { return Ok(()) };
    let first = read.len();
    let objects = parcels.wake(&mut machine.store, number, &|reader, bytecode| unpacker.unpack(reader, bytecode))?;

    settle(machine, &objects, Some(number as u32))?;
    link_from(machine, first);
    Ok(())
}

/// Has the procedures that have been read use any code that the executable has for them, from the `first` on.
pub fn link_from(machine: &mut Machine, first: usize) {
    for index in first..machine.common.dormant.read.len() {
        let (procedure, parcel) = machine.common.dormant.read[index];
        // Compiled closures do not keep their procedure. A parcel is kept by its own closure.
        if parcel.is_none() && procedure.entry().is_some() {
            machine.store.handles.hold(procedure.into());
        }
        note_entry(machine, procedure);
        Prepared::link(machine, procedure);
    }
}

/// Wakes every closure, as a compiler needs. It may collect.
pub fn wake_all(machine: &mut Machine) -> Outcome<()> {
    let count = machine.common.dormant.parcels.map_or(0, |parcels| parcels.count());
    (0..count).try_for_each(|number| wake_parcel(machine, number))?;
    machine.common.dormant.parcels = None;
    Ok(())
}

/// The procedure of the rooted `function`, if that is a closure. It is read if it has yet to be, which may collect.
#[inline(never)]
pub(super) fn awake(machine: &mut Machine, function: Value) -> Outcome<Option<Procedure>> {
    if let known @ Some(_) = procedure_of(machine, function) {
        return Ok(known);
    }

    // Compiled code runs, and makes closures, with no need of the procedures that it was made from.
    let of_compiled = || {
        let code = machine.function_at(function.as_closure()?.0)?;
        machine.common.dormant.homes.get(code.0 as usize).map(|&home| u32::from_le_bytes(home) as usize)
    };
    if let Some(number) = Parcels::number_in(function).or_else(of_compiled) {
        wake_parcel(machine, number)?;
    }
    Ok(procedure_of(machine, function))
}
