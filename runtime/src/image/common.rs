//! The images of Common Lisp.
//!
//! The *state* of a machine is its symbols and all that they reach. The compiler carries the state of one that has just
//! loaded the library. An executable has that state or a snapshot's, its source text, and the code that is
//! [prepared](crate::machine::common::Prepared) for it.
#![expect(unsafe_code, reason = "it makes machines, and links code")]

use super::Image;
use super::write::{PlaceNumbers, joined};
use crate::error::{Frame, PlaceId};
use crate::language::Dialect;
use crate::machine::Machine;
use crate::machine::common::{self, Carried, Code, Native, Prepared, Procedure, Source, Unit};
use crate::machine::native::Linkage;
use crate::storage::{Dump, FunctionId, Limits, Outcome, Reader, Value, Writer};

/// The procedures that the symbols and the constants of `machine` reach, but for those of dormant closures.
pub fn procedures(machine: &mut Machine) -> Vec<Procedure> {
    let mut dump = Dump::of(&mut machine.store);
    dump.reach_symbols(&machine.store.symbols);
    machine.store.constants.all().iter().for_each(|&constant| dump.reach(constant));
    dump.reached().filter_map(Procedure::of).collect()
}

/// The state of `machine`, which must have no compiled code and no dormant closure.
pub fn write_state(machine: &mut Machine) -> Vec<u8> {
    machine.store.reclaim(true);
    let procedures = procedures(machine);
    common::write_state(machine, &procedures).0
}

/// A machine in that `state`. Its closures are dormant until they are called.
///
/// # Safety
/// [`write_state`] of this runtime must have given the bytes. The machine must be used as [`Machine::new`] requires.
pub unsafe fn load_state(state: &'static [u8], limits: Limits) -> Outcome<Box<Machine>> {
    // SAFETY: the caller's promise.
    unsafe { common::read_state(state, limits) }
}

/// What an executable starts with.
#[derive(Clone, Copy)]
pub enum Start<'a> {
    /// This state, from which the compiler's machine started too.
    State(&'a [u8]),
    /// The state that the compiler's machine is in now.
    Snapshot,
}

/// What goes into the image of an executable.
pub struct Program<'a> {
    /// What it starts with.
    pub start: Start<'a>,
    /// What it then loads.
    pub sources: &'a [Source],
    /// The name and the package of each symbol that its code holds beyond those of the state, in the order of their
    /// indices.
    pub symbols: &'a [(String, String)],
    /// The forms whose procedures have code.
    pub units: &'a [Unit],
    /// That code, in the order of the numbers of the procedures.
    pub natives: &'a [(u32, Native)],
    /// The constants that the code reads.
    pub constants: &'a [Value],
    /// How many functions the table of addresses has.
    pub functions: usize,
    /// The tables that describe them.
    pub linkage: &'a Linkage,
}

/// The bytes of that image, with zeros for the addresses. `machine` is the one that the code was made from, and is of no
/// more use.
pub fn write_program(machine: &mut Machine, program: &Program<'_>) -> Vec<u8> {
    let mut head = Writer::default();
    head.number(Dialect::Common as u64);
    let natives = match program.start {
        Start::State(state) => {
            head.text(state);
            head.text([]);
            program.natives
        }
        Start::Snapshot => {
            head.snapshot(machine, program);
            &[]
        }
    };

    head.list(program.sources, |writer, source| {
        [&source.name, &source.text].into_iter().for_each(|it| writer.text(it))
    });
    head.list(&machine.common.carried, |writer, file| {
        [&file.path, &file.real_path].into_iter().for_each(|it| writer.text(it));
        writer.flags([file.bytes.is_some()]);
        file.bytes.iter().for_each(|bytes| writer.text(bytes));
    });
    head.list(program.symbols, |writer, (name, package)| [name, package].into_iter().for_each(|it| writer.text(it)));
    head.list(program.units, |writer, unit| {
        unit.fingerprint.into_iter().for_each(|half| writer.number(half));
        writer.number(unit.first.into());
    });
    head.list(natives, |writer, (number, native)| {
        let word = |function: Option<FunctionId>| function.map_or(0, |function| function.0 + 1);
        writer.number((*number).into());
        writer.list(&native.code, |writer, code| writer.numbers(&[word(code.body), word(code.entry)]));
        writer.list(&native.constants, |writer, &(index, slot)| writer.numbers(&[index, slot]));
    });
    head.numbers(&[machine.common.procedures, program.constants.len() as u32]);
    head.list(&machine.places.files, |writer, name| writer.text(name));

    // Other code may call the code of a procedure at once, so its parcel cannot wait for a call of its closure.
    let has_code = |number| natives.binary_search_by_key(&number, |native| native.0).is_ok();
    let needed = |&(procedure, parcel): &(Procedure, Option<u32>)| parcel.filter(|_| has_code(procedure.number()));
    let mut parcels: Vec<u32> = machine.common.dormant.read.iter().filter_map(needed).collect();
    parcels.dedup();

    // The sites are most of the tables, and come last since only an error needs them.
    let (mut tables, mut sites, mut places) = (Writer::default(), Writer::default(), PlaceNumbers::default());
    let linkage = program.linkage;
    tables.linkage(&Linkage { sites: Vec::new(), returns: Vec::new(), ..linkage.clone() }, &mut places);
    tables.list(&parcels, |writer, &parcel| writer.number(parcel.into()));
    sites.linkage(&Linkage { spreads: Vec::new(), functions: Vec::new(), ..linkage.clone() }, &mut places);
    joined(program.functions, &[head, tables, places.written(machine), sites])
}

impl Writer {
    /// Writes the state of `machine` with the code and the constants of `program` in place, so that nothing need be
    /// matched at the start. Then writes the parcel of the procedure behind each compiled closure.
    fn snapshot(&mut self, machine: &mut Machine, program: &Program<'_>) {
        machine.store.constants.put(0, program.constants);
        machine.store.reclaim(true);
        let procedures = procedures(machine);
        for &procedure in &procedures {
            if let Ok(index) = program.natives.binary_search_by_key(&procedure.number(), |native| native.0) {
                program.natives[index].1.code.iter().for_each(|&code| procedure.add_code(code));
            }
        }

        let (state, parcels) = common::write_state(machine, &procedures);
        let mut homes = vec![[0; 4]; program.linkage.functions.len()];
        for (procedure, parcel) in parcels {
            procedure.entry().into_iter().for_each(|entry| homes[entry.0 as usize] = parcel.to_le_bytes());
        }
        self.text(state);
        self.text(homes.as_flattened());
    }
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
    let _dialect = reader.number();
    // SAFETY: the same.
    let mut machine = unsafe { load_state(reader.bytes(), limits) }?;
    machine.common.dormant.homes = reader.bytes().as_chunks().0;
    let sources = reader.list(|reader| Source { name: reader.text().to_owned(), text: reader.text().to_owned() });
    machine.common.carried = reader.list(|reader| Carried {
        path: reader.text().to_owned(),
        real_path: reader.text().to_owned(),
        bytes: reader.flag().then(|| reader.bytes().into()),
    });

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
    let (held, constants) = (machine.store.constants.all().len(), reader.number() as usize);
    machine.store.constants.put(held, &vec![Value::UNBOUND; constants - held]);
    machine.places.files = reader.list(|reader| reader.text().to_owned());

    // SAFETY: no code runs before it has its constants, from the snapshot or from the procedure that it was made from.
    unsafe { machine.link(&reader.linkage(), addresses) };
    common::link_from(&mut machine, 0);
    for _ in 0..reader.number() {
        common::wake_parcel(&mut machine, reader.small())?;
    }

    // SAFETY: these are the tables of the same code.
    machine.native.unread_sites = Some(Box::new(move |machine| unsafe { link_sites(machine, reader, addresses) }));
    Ok((machine, sources))
}

/// Reads the end of an image, which gives the place of each call in its code.
///
/// # Safety
/// The code must be at `addresses`, and be all that `machine` has.
unsafe fn link_sites(machine: &mut Machine, mut reader: Reader, addresses: &[usize]) {
    // The places go after any that the interpreter has added.
    let places = reader.places().list;
    let (first, mut linkage) = (machine.places.list.len() as u32, reader.linkage());
    machine.places.list.extend(places);
    for site in &mut linkage.sites {
        if let Frame::Source(PlaceId(place)) = &mut site.frame {
            *place += first;
        }
    }

    // SAFETY: the caller's promise.
    unsafe { machine.link(&linkage, addresses) };
}
