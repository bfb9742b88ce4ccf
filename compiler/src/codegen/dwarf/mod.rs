//! DWARF for an object: its functions, lines, variables and frames, and the script that prints its values in `gdb`.

mod frames;
mod lines;
mod script;
mod sections;
mod variables;

use cranelift_object::object::write::{Object, SymbolId};
use gimli::write::{Address, AttributeValue, DwarfUnit, Unit, UnitEntryId};
use gimli::{DwAt, DwTag, Encoding, Format};
use lines::Lines;
use lisp60_runtime::internal::{Frame, Machine, Place};
use variables::Variables;

use super::{Code, Error, Plan};
use crate::ir::{Site, Tool};

/// The version that every `gdb` and `perf` in use can read.
const ENCODING: Encoding = Encoding { format: Format::Dwarf32, version: 4, address_size: 8 };

/// The numbers of the two symbols that addresses start from: the code, and the word that holds the machine.
const TEXT: usize = 0;
const MACHINE: usize = 1;

/// What is described.
pub struct Subject<'a> {
    pub machine: &'a Machine,
    pub plan: &'a Plan<'a>,
    pub codes: &'a [Code],
}

impl Subject<'_> {
    /// The innermost form of the program at `site`.
    fn place(&self, site: Site) -> Option<Place> {
        self.plan.module.sites.frames(site).find_map(|(frame, _)| match frame {
            Frame::Source(place) => Some(self.machine.places[place]),
            Frame::Library(_) | Frame::Unplaced(_) => None,
        })
    }
}

/// Adds the sections to `object`, in which each piece has one of `symbols`.
pub fn add(object: &mut Object<'_>, subject: &Subject<'_>, symbols: &[SymbolId], word: SymbolId) -> Result<(), Error> {
    // The pieces lie in order in one section.
    let starts: Vec<u64> =
        symbols.iter().map(|&one| object.symbol(one).value - object.symbol(symbols[0]).value).collect();
    let script = script::section(&subject.machine.store);
    sections::add(object, unit(subject, &starts), &frames::table(subject, &starts), &script, [symbols[0], word])
}

fn unit(subject: &Subject<'_>, starts: &[u64]) -> DwarfUnit {
    let Subject { machine, plan, codes } = *subject;
    let mut dwarf = DwarfUnit::new(ENCODING);
    let (unit, mut lines) = (&mut dwarf.unit, Lines::new(&machine.places.files));

    // C is the language in which `gdb` takes names as they are.
    let (root, length) = (unit.root(), starts[starts.len() - 1] + codes[codes.len() - 1].bytes.len() as u64);
    let whole = [
        (gimli::DW_AT_producer, text(concat!("lisp60 ", env!("CARGO_PKG_VERSION")))),
        (gimli::DW_AT_language, AttributeValue::Language(gimli::DW_LANG_C99)),
        (gimli::DW_AT_name, text(machine.places.files.first().map_or("", String::as_str))),
        (gimli::DW_AT_comp_dir, AttributeValue::String(lines::folder())),
    ];
    whole.into_iter().chain(extent(0, length)).for_each(|(name, value)| unit.get_mut(root).set(name, value));
    let variables = (plan.module.tool == Tool::Debugger).then(|| Variables::new(unit, subject));

    for (index, (code, &start)) in codes.iter().zip(starts).enumerate() {
        let Some((function, origin)) = plan.function(index).and_then(|one| Some((one, one.origin.as_ref()?))) else {
            continue;
        };

        // A function of the library has no line of its own, but may hold those of a LAMBDA that it was copied for. Code
        // with no line at all has only its symbol: in a function that is described without lines, `until` hangs `gdb`.
        let Some(place) = lines.add(subject, subject.place(origin.site), code, start) else { continue };
        let declared = [
            (gimli::DW_AT_name, text(&origin.name)),
            (gimli::DW_AT_decl_file, AttributeValue::FileIndex(Some(lines.file(place)))),
            (gimli::DW_AT_decl_line, AttributeValue::Udata(place.line.into())),
        ];
        let attributes = declared.into_iter().chain(extent(start, code.bytes.len() as u64));
        let id = entry(unit, root, gimli::DW_TAG_subprogram, attributes);
        variables.iter().for_each(|variables| variables.add(unit, id, &function.shown, code, start));
    }
    unit.line_program = lines.finish();
    dwarf
}

type Attribute = (DwAt, AttributeValue);

fn entry(unit: &mut Unit, parent: UnitEntryId, tag: DwTag, all: impl IntoIterator<Item = Attribute>) -> UnitEntryId {
    let id = unit.add(parent, tag);
    all.into_iter().for_each(|(name, value)| unit.get_mut(id).set(name, value));
    id
}

/// The bytes of a string of DWARF's, which ends at a zero.
fn spelled(name: &str) -> Vec<u8> {
    name.replace('\0', "?").into_bytes()
}

fn text(name: &str) -> AttributeValue {
    AttributeValue::String(spelled(name))
}

fn in_text(offset: u64) -> Address {
    Address::Symbol { symbol: TEXT, addend: offset as i64 }
}

fn extent(start: u64, length: u64) -> [Attribute; 2] {
    [
        (gimli::DW_AT_low_pc, AttributeValue::Address(in_text(start))),
        (gimli::DW_AT_high_pc, AttributeValue::Udata(length)),
    ]
}
