//! Writes an image. Only the compiler calls this, so it is not linked into executables.

use std::collections::HashMap;

use super::{Image, fingerprint, step};
use crate::error::{Frame, PlaceId};
use crate::machine::native::Linkage;
use crate::machine::{Action, Item, Machine};
use crate::storage::{Definition, Value, View};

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
    /// The function that `--entry` names.
    pub entry: Option<Value>,
    /// Whether the program can interpret its data, which then needs its places and the whole library.
    pub interprets: bool,
    /// Whether a host may call any function by name.
    pub is_library: bool,
}

/// The bytes of the image of a program that has not run, with zeros for the addresses.
pub fn write_image(machine: &mut Machine, contents: &Contents<'_>) -> Vec<u8> {
    let mut body = Writer::default();
    let mut constants = contents.constants.to_vec();
    body.linkage(contents.linkage);
    body.list(contents.items, |body, item| body.item(item, &mut constants));
    body.number(contents.entry.map_or(0, Value::bits));
    let tail = std::mem::take(&mut body.bytes);
    body.constants(machine, &constants, contents.interprets);

    let mut head = Writer::default();
    head.number(machine.store.dialect as u64);
    head.list(&machine.library.carried(contents.interprets || contents.is_library), |head, source| {
        head.text(source.name);
        head.text(source.text);
        head.numbers(&[source.is_macro.into(), source.is_late.into()]);
    });
    head.number(machine.hides_variables.into());
    head.symbols(machine);
    head.list(&machine.places.files, |head, name| head.text(name));
    head.list(&body.places, |head, place| {
        let place = machine.places[*place];
        head.numbers(&[place.file, place.line, place.column]);
        head.numbers(&[place.owner, place.made_by].map(|name| name.map_or(0, |name| name.0 + 1)));
    });
    let stream = [head.bytes, body.bytes, tail].concat();
    let mut image = [fingerprint(), contents.functions as u64, stream.len() as u64].map(u64::to_le_bytes).concat();
    image.resize(Image::address_offset(contents.functions), 0);
    [image, stream].concat()
}

#[derive(Default)]
struct Writer {
    bytes: Vec<u8>,
    /// The places that have been written, by their numbers in the image.
    places: Vec<PlaceId>,
    place_numbers: HashMap<PlaceId, u64>,
}

impl Writer {
    fn number(&mut self, mut number: u64) {
        while number >= 128 {
            self.bytes.push(number as u8 | 128);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }

    fn numbers(&mut self, numbers: &[u32]) {
        numbers.iter().for_each(|&number| self.number(number.into()));
    }

    fn text(&mut self, text: impl AsRef<[u8]>) {
        self.number(text.as_ref().len() as u64);
        self.bytes.extend(text.as_ref());
    }

    fn list<T>(&mut self, list: &[T], mut write: impl FnMut(&mut Writer, &T)) {
        self.number(list.len() as u64);
        list.iter().for_each(|element| write(self, element));
    }

    fn place_number(&mut self, place: PlaceId) -> u64 {
        *self.place_numbers.entry(place).or_insert_with(|| {
            self.places.push(place);
            self.places.len() as u64 - 1
        })
    }

    fn symbols(&mut self, machine: &Machine) {
        let all = machine.store.symbols.all();
        let added: Vec<Value> = (machine.builtin_symbols..all.len()).map(Value::symbol).collect();
        self.list(&added, |writer, &symbol| {
            let entry = &machine.store.symbols[symbol];
            let private = !machine.store.symbols.is_interned(symbol);
            writer.number(private.into());
            writer.text(&*entry.name);
        });
        for symbol in all {
            self.number(u64::from(symbol.hidden) | u64::from(symbol.is_variable) << 1);
        }
        self.list(&machine.store.symbols.assumptions.all(), |writer, &((assumed, name), flag)| {
            [assumed as u64, name.bits(), flag.bits()].into_iter().for_each(|number| writer.number(number));
        });
    }

    /// Shared structure stays shared, and nothing here recurses.
    fn constants(&mut self, machine: &mut Machine, constants: &[Value], with_places: bool) {
        let mut numbers: HashMap<Value, u64> = HashMap::new();
        let mut pending: Vec<(Value, bool)> = constants.iter().rev().map(|&constant| (constant, false)).collect();
        while let Some((value, parts_done)) = pending.pop() {
            if let Some(&number) = numbers.get(&value) {
                self.number(step::AGAIN);
                self.number(number);
                continue;
            }

            match value.view() {
                _ if !value.is_stored() => {
                    self.number(step::IMMEDIATE);
                    self.number(value.bits());
                    continue;
                }
                // A pair is met twice, and its parts are written in between.
                View::Pair(first, rest) if !parts_done => {
                    pending.extend([(value, true), (first, false), (rest, false)]);
                    continue;
                }
                View::Pair(..) => self.number(step::PAIR),
                View::Float(float) => {
                    self.number(step::FLOAT);
                    self.number(float.to_bits());
                }
                View::Big(big) => {
                    self.number(step::BIG);
                    self.text(big.to_owned().to_le_bytes());
                }
                View::Text(text) => {
                    self.number(step::TEXT);
                    self.text(text.string);
                }
                _ => unreachable!("only a program that has run holds any other object"),
            }

            numbers.insert(value, numbers.len() as u64);
            if let Some(place) = with_places.then(|| machine.store.origins.of(value)).flatten() {
                let number = self.place_number(place);
                self.number(step::PLACE);
                self.number(number);
            }
        }
        self.number(step::END);
    }

    fn linkage(&mut self, linkage: &Linkage) {
        self.numbers(&[linkage.entry, linkage.stop.map_or(0, |stub| stub + 1)]);
        self.list(&linkage.spreads, |writer, &(count, stub)| writer.numbers(&[count, stub]));
        self.list(&linkage.functions, |writer, &(index, arity, alist)| {
            writer.numbers(&[index]);
            writer.number(arity.bits() as u64);
            writer.numbers(&[alist as u32]);
        });
        self.list(&linkage.sites, |writer, site| {
            let frame = match site.frame {
                Frame::Source(place) => writer.place_number(place) * 2,
                Frame::Library(name) => u64::from(name.0) * 2 + 1,
            };
            writer.number(frame);
            writer.numbers(&[site.tail.into(), site.caller]);
        });
        self.list(&linkage.returns, |writer, &(index, offset, site)| writer.numbers(&[index, offset, site]));
    }

    /// The values that `item` holds join `constants`, and are written as their indices there.
    fn item(&mut self, item: &Item, constants: &mut Vec<Value>) {
        let mut constant = |value| {
            constants.push(value);
            constants.len() as u32 - 1
        };

        let place = item.place.map_or(0, |place| self.place_number(place) + 1);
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
