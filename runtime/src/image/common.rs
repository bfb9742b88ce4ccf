//! The images of Common Lisp.
//!
//! The *state* of a machine is its symbols and all that they reach. The compiler carries the state of one that has just
//! loaded the library. An executable has that state or a snapshot's, its source text, and the code that is
//! [prepared](crate::machine::common::Prepared) for it.
#![expect(unsafe_code, reason = "it makes machines, and links code")]

use super::Image;
use super::write::{PlaceNumbers, joined};
use crate::machine::Machine;
use crate::machine::common::{Code, Native, Prepared, Procedure, Source, Unit, blank_machine, index_tables};
use crate::machine::native::Linkage;
use crate::storage::{Dump, FunctionId, Limits, Outcome, Reader, Value, Writer};

/// The procedures that the symbols of `machine` reach.
pub fn procedures(machine: &mut Machine) -> Vec<Procedure> {
    let mut dump = Dump::of(&mut machine.store);
    dump.reach_symbols(&machine.store.symbols);
    dump.reached().filter_map(Procedure::of).collect()
}

/// The state of `machine`, which must have no compiled code.
pub fn write_state(machine: &mut Machine) -> Vec<u8> {
    machine.store.reclaim(true);
    procedures(machine).into_iter().for_each(Procedure::cool);

    let (mut dump, mut names, mut rest) = (Dump::of(&mut machine.store), Writer::default(), Writer::default());
    dump.common_symbols(&mut names, &mut rest, &machine.store.symbols);
    rest.number(machine.common.procedures.into());
    rest.list(&machine.places.files, |writer, name| writer.text(name));
    [names.bytes, dump.finish().bytes, rest.bytes].concat()
}

/// A machine in that `state`, and its procedures.
///
/// # Safety
/// [`write_state`] of this runtime must have given the bytes. The machine must be used as [`Machine::new`] requires.
pub unsafe fn load_state(state: &'static [u8], limits: Limits) -> Outcome<(Box<Machine>, Vec<Procedure>)> {
    // SAFETY: the caller's promise. All that is built here is kept, so there is no use in collecting at each cell.
    let mut machine = unsafe { blank_machine(Limits { stress: false, ..limits }) }?;
    let mut reader = Reader::new(state);
    reader.common_names(&mut machine.store.symbols);
    reader.heap(&mut machine.store)?;
    reader.common_symbols(&mut machine.store.symbols);
    machine.common.procedures = reader.index();
    machine.places.files = reader.list(|reader| reader.text().to_owned());

    index_tables(&mut machine.store, &reader.objects)?;
    machine.store.limits = limits;
    Ok((machine, reader.objects.into_iter().filter_map(Procedure::of).collect()))
}

/// What goes into the image of an executable.
pub struct Program<'a> {
    /// What it starts with.
    pub state: &'a [u8],
    /// What it then loads.
    pub sources: &'a [Source],
    /// The name and the package of each symbol that its code holds beyond those of the state, in the order of their
    /// indices.
    pub symbols: &'a [(String, String)],
    /// The forms whose procedures have code.
    pub units: &'a [Unit],
    /// That code, by the numbers of the procedures.
    pub natives: &'a [(u32, Native)],
    /// How many constants the code reads.
    pub constants: usize,
    /// How many functions the table of addresses has.
    pub functions: usize,
    /// The tables that describe them.
    pub linkage: &'a Linkage,
}

/// The bytes of that image, with zeros for the addresses. `machine` is the one that the code was made from.
pub fn write_program(machine: &Machine, program: &Program<'_>) -> Vec<u8> {
    let (mut head, mut tables, mut places) = (Writer::default(), Writer::default(), PlaceNumbers::default());
    head.text(program.state);
    head.list(program.sources, |writer, source| {
        [&source.name, &source.text].into_iter().for_each(|it| writer.text(it))
    });
    head.list(program.symbols, |writer, (name, package)| [name, package].into_iter().for_each(|it| writer.text(it)));
    head.list(program.units, |writer, unit| {
        unit.fingerprint.into_iter().for_each(|half| writer.number(half));
        writer.number(unit.first.into());
    });
    head.list(program.natives, |writer, (number, native)| {
        let word = |function: Option<FunctionId>| function.map_or(0, |function| function.0 + 1);
        writer.number((*number).into());
        writer.list(&native.code, |writer, code| writer.numbers(&[word(code.body), word(code.entry)]));
        writer.list(&native.constants, |writer, &(index, slot)| writer.numbers(&[index, slot]));
    });
    head.numbers(&[machine.common.procedures, program.constants as u32]);

    tables.linkage(program.linkage, &mut places);
    joined(program.functions, &[head, places.written(machine), tables])
}

/// The machine of an executable, and the sources that it is to load.
///
/// # Safety
/// `image` must be the address of what [`write_program`] gave, in an object that is linked into this program. The machine
/// must be used as [`Machine::new`] requires.
pub unsafe fn load_program(image: *const Image, limits: Limits) -> Outcome<(Box<Machine>, Vec<Source>)> {
    // SAFETY: the caller's promise.
    let (addresses, bytes) = unsafe { Image::parts(image) }?;
    let mut reader = Reader::new(bytes);
    // SAFETY: the same.
    let (mut machine, procedures) = unsafe { load_state(reader.bytes(), limits) }?;
    let sources = reader.list(|reader| Source { name: reader.text().to_owned(), text: reader.text().to_owned() });

    let mut prepared = Prepared::default();
    for _ in 0..reader.number() {
        let (name, package) = (reader.text(), reader.text());
        let symbol = machine.store.symbols.uninterned(name.into());
        prepared.symbols.entry(name.to_owned()).or_default().push((package.to_owned(), symbol));
    }
    machine.store.symbols.fix();

    prepared.units =
        reader.list(|reader| Unit { fingerprint: [reader.number(), reader.number()], first: reader.index() });
    prepared.units.reverse();
    let function = |reader: &mut Reader| reader.index().checked_sub(1).map(FunctionId);
    for _ in 0..reader.number() {
        let (number, code) =
            (reader.index(), reader.list(|reader| Code { body: function(reader), entry: function(reader) }));
        prepared
            .natives
            .insert(number, Native { code, constants: reader.list(|reader| (reader.index(), reader.index())) });
    }
    (machine.common.prepared, machine.common.procedures) = (prepared, reader.index());
    machine.store.constants.put(0, &vec![Value::UNBOUND; reader.number() as usize]);

    reader.places(&mut machine);
    // SAFETY: no code runs before the procedure that it was made from has given it its constants.
    unsafe { machine.link(&reader.linkage(), addresses) };
    procedures.into_iter().for_each(|procedure| Prepared::link(&mut machine, procedure));
    Ok((machine, sources))
}
