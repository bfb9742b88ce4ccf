//! Writes an image. Only the compiler calls this, so it is not linked into executables.

use std::collections::HashMap;

use super::{Image, fingerprint};
use crate::error::{Frame, PlaceId};
use crate::machine::native::Linkage;
use crate::machine::{Action, EntryPoint, Item, Machine};
use crate::storage::{Definition, Dump, Value, Writer};

/// What goes into an image, beside the machine's symbols.
pub struct Contents<'a> {
    /// How many functions the table of addresses has.
    pub functions: usize,
    /// The tables that describe them.
    pub linkage: &'a Linkage,
    /// The constants that their code refers to, from index 0.
    pub constants: &'a [Value],
    /// The top level.
    pub items: &'a [Item],
    /// The function that `--entry` or `--main` names.
    pub entry: Option<EntryPoint>,
    /// Whether the program can interpret its data, which then needs its places and the whole library.
    pub interprets: bool,
    /// Whether a host may call any function by name.
    pub is_library: bool,
    /// For a snapshot, what [`Machine::shared_sources`] gave.
    pub snapshot: Option<&'a [Value]>,
}

/// The bytes of the image of a program, with zeros for the addresses. Unless it is a snapshot, it must not have run.
pub fn write_image(machine: &mut Machine, contents: &Contents<'_>) -> Vec<u8> {
    // The parts are written from the last to the first, since each finds values and places that those before it list.
    let (mut dump, mut places) = (Dump::of(&mut machine.store), PlaceNumbers::default());
    let (mut tables, mut constants) = (Writer::default(), contents.constants.to_vec());
    tables.linkage(contents.linkage, &mut places);
    tables.list(contents.items, |writer, item| writer.item(item, &mut constants, &mut places));
    tables.number(contents.entry.is_some().into());
    if let Some(entry) = contents.entry {
        tables.number(entry.name.bits());
        tables.number(entry.is_main.into());
    }
    if let Some(shared) = contents.snapshot {
        machine.write_state(&mut tables, &mut dump, shared);
    }

    constants.iter().for_each(|&constant| dump.reach(constant));
    let with_place = |form| Some((form, machine.store.origins.of(form)?));
    let origins: Vec<_> = dump.reached().take_while(|_| contents.interprets).filter_map(with_place).collect();

    // A form that has a place must last, or another would come by its place. In a snapshot it may be in a variable.
    constants.extend(origins.iter().filter(|_| contents.snapshot.is_some()).map(|&(form, _)| form));
    let mut values = Writer::default();
    values.list(&origins, |writer, &(form, place)| {
        dump.value(writer, form);
        writer.number(places.of(place));
    });
    values.list(&constants, |writer, &constant| dump.value(writer, constant));

    let mut head = Writer::default();
    head.number(machine.store.dialect as u64);
    head.list(&machine.library.carried(contents.interprets || contents.is_library), |head, source| {
        head.text(source.name);
        head.text(source.text);
        head.numbers(&[source.is_macro.into(), source.is_late.into()]);
    });
    head.number(machine.store.heap.interns_floats.into());
    head.numbers(&[machine.hides_variables.into(), contents.snapshot.is_some().into()]);
    head.names(machine);

    joined(contents.functions, &[head, dump.finish(), places.written(machine), values, tables])
}

/// The header, room for the addresses of so many `functions`, and then `parts`.
pub(super) fn joined(functions: usize, parts: &[Writer]) -> Vec<u8> {
    let length: usize = parts.iter().map(|part| part.bytes.len()).sum();
    let mut image = [fingerprint(), functions as u64, length as u64].map(u64::to_le_bytes).concat();
    image.resize(Image::address_offset(functions), 0);
    parts.iter().for_each(|part| image.extend(&part.bytes));
    image
}

/// The places that an image refers to, by their numbers there.
#[derive(Default)]
pub(super) struct PlaceNumbers {
    places: Vec<PlaceId>,
    numbers: HashMap<PlaceId, u64>,
}

impl PlaceNumbers {
    fn of(&mut self, place: PlaceId) -> u64 {
        *self.numbers.entry(place).or_insert_with(|| {
            self.places.push(place);
            self.places.len() as u64 - 1
        })
    }

    pub(super) fn written(self, machine: &Machine) -> Writer {
        let mut writer = Writer::default();
        writer.list(&machine.places.files, |writer, name| writer.text(name));
        writer.list(&self.places, |writer, &place| {
            let place = machine.places[place];
            writer.numbers(&[place.file, place.line, place.column]);
            writer.numbers(&[place.owner, place.made_by].map(|name| name.map_or(0, |name| name.0 + 1)));
        });
        writer
    }
}

impl Writer {
    fn names(&mut self, machine: &Machine) {
        let symbols = &machine.store.symbols;
        let added: Vec<Value> = (machine.builtin_symbols..symbols.dumped().len()).map(Value::symbol).collect();
        self.list(&added, |writer, &symbol| {
            writer.number((!symbols.is_interned(symbol)).into());
            writer.text(&*symbols[symbol].name);
        });
        symbols.dumped().iter().for_each(|symbol| self.flags([symbol.hidden, symbol.is_variable]));
        self.list(&symbols.assumptions.all(), |writer, &((assumed, name), flag)| {
            [assumed as u64, name.bits(), flag.bits()].into_iter().for_each(|number| writer.number(number));
        });
    }

    pub(super) fn linkage(&mut self, linkage: &Linkage, places: &mut PlaceNumbers) {
        self.numbers(&[linkage.entry, linkage.stop.map_or(0, |stub| stub + 1)]);
        self.list(&linkage.spreads, |writer, &(count, stub)| writer.numbers(&[count, stub]));
        self.list(&linkage.functions, |writer, &(index, arity, alist)| {
            writer.numbers(&[index]);
            writer.number(arity.bits());
            writer.numbers(&[alist as u32]);
        });
        self.list(&linkage.sites, |writer, site| {
            let frame = match site.frame {
                Frame::Source(place) => places.of(place) * 3,
                Frame::Library(name) => u64::from(name.0) * 3 + 1,
                Frame::Unplaced(name) => u64::from(name.0) * 3 + 2,
            };
            writer.number(frame);
            writer.numbers(&[site.tail.into(), site.caller]);
        });
        self.list(&linkage.returns, |writer, &(index, offset, site)| writer.numbers(&[index, offset, site]));
    }

    /// The values that `item` holds join `constants`, and are written as their indices there.
    fn item(&mut self, item: &Item, constants: &mut Vec<Value>, places: &mut PlaceNumbers) {
        let mut constant = |value| {
            constants.push(value);
            constants.len() as u32 - 1
        };

        let place = item.place.map_or(0, |place| places.of(place) + 1);
        self.numbers(&[item.prints.into(), item.continues.into(), place as u32]);

        // The numbers of the actions are those that `Reader::item` matches.
        match &item.action {
            Action::Evaluate(form) => self.numbers(&[0, constant(*form)]),
            Action::Run(function) => self.numbers(&[1, function.0]),
            Action::Cards(text) => {
                self.number(2);
                self.text(text);
            }
            Action::Define(all, written) => {
                self.numbers(&[3, written.is_some().into()]);
                if let Some(written) = written {
                    self.number(written.head.bits());
                    self.numbers(&[constant(written.form)]);
                }
                self.list(all, |writer, defined| {
                    let (kind, source) = match defined.definition {
                        Definition::Expr(source) => (0, source),
                        Definition::Fexpr(source) => (1, source),
                        Definition::Macro(source) => (2, source),
                        other => unreachable!("an item defines {other:?}"),
                    };
                    writer.number(defined.name.bits());
                    writer.numbers(&[kind, constant(source), defined.compiled.map_or(0, |function| function.0 + 1)]);
                });
            }
        }
    }
}
