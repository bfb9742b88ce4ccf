//! Writes DWARF into the sections of an object, with its relocations.

use cranelift_object::object::write::{self, Object, SymbolId};
use cranelift_object::object::{RelocationEncoding, RelocationFlags, RelocationKind, SectionKind};
use gimli::LittleEndian;
use gimli::write::{DwarfUnit, EndianVec, FrameTable, RelocateWriter, Relocation, RelocationTarget, Sections};

use crate::codegen::Error;

#[derive(Clone)]
struct Section {
    bytes: EndianVec<LittleEndian>,
    relocations: Vec<Relocation>,
}

impl RelocateWriter for Section {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}

/// `symbols` are those that the addresses know by number.
pub fn add(
    object: &mut Object<'_>,
    mut unit: DwarfUnit,
    frames: &FrameTable,
    script: &[u8],
    symbols: [SymbolId; 2],
) -> Result<(), Error> {
    let mut sections = Sections::new(Section { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() });
    unit.write(&mut sections)
        .and_then(|()| frames.write_debug_frame(&mut sections.debug_frame))
        .map_err(Error::Dwarf)?;

    let mut add = |name: &str, bytes: &[u8]| {
        let section = object.add_section(Vec::new(), name.into(), SectionKind::Debug);
        object.append_section_data(section, bytes, 1);
        section
    };
    add(".debug_gdb_scripts", script);
    let mut added = Vec::new();
    sections.for_each(|id, section| {
        let bytes = section.bytes.slice();
        added.extend((!bytes.is_empty()).then(|| (id, add(id.name(), bytes), section.relocations.clone())));
        Ok::<(), Error>(())
    })?;

    for (_, section, relocations) in &added {
        for relocation in relocations {
            let symbol = match relocation.target {
                RelocationTarget::Symbol(number) => symbols[number],
                RelocationTarget::Section(id) => {
                    let target = added.iter().find(|other| other.0 == id).expect("what is referred to is not empty");
                    object.section_symbol(target.1)
                }
            };
            let (kind, encoding) = (RelocationKind::Absolute, RelocationEncoding::Generic);
            let flags = RelocationFlags::Generic { kind, encoding, size: 8 * relocation.size };
            let relocation =
                write::Relocation { offset: relocation.offset as u64, symbol, addend: relocation.addend, flags };
            object.add_relocation(*section, relocation).map_err(Error::Object)?;
        }
    }
    Ok(())
}
