//! The table from addresses to lines.

use gimli::LineEncoding;
use gimli::write::{FileId, LineProgram, LineString};
use lisp60_runtime::internal::Place;

use super::{ENCODING, Subject, in_text, spelled};
use crate::codegen::Code;
use crate::ir::Tool;

/// The folder that the names of the files start from.
pub fn folder() -> Vec<u8> {
    std::env::current_dir().map_or(b".".to_vec(), |folder| folder.into_os_string().into_encoded_bytes())
}

pub struct Lines {
    program: LineProgram,
    files: Vec<FileId>,
}

impl Lines {
    pub fn new(files: &[String]) -> Lines {
        let string = |name: &str| LineString::String(spelled(if name.is_empty() { "?" } else { name }));
        let first = string(files.first().map_or("", String::as_str));
        let mut program =
            LineProgram::new(ENCODING, LineEncoding::default(), LineString::String(folder()), None, first, None);
        let files =
            files.iter().map(|name| program.add_file(string(name), program.default_directory(), None)).collect();
        Lines { program, files }
    }

    pub fn file(&self, place: Place) -> FileId {
        self.files[place.file as usize]
    }

    /// Adds a function that is defined at `origin`, and whose `code` is at the offset `start`. Gives its first
    /// line, unless it has none.
    pub fn add(&mut self, subject: &Subject<'_>, origin: Option<Place>, code: &Code, start: u64) -> Option<Place> {
        let (sites, is_optimised) = (&subject.plan.module.sites, subject.plan.module.tool != Tool::Debugger);
        let rows = code.stretches.iter().filter_map(|&(offset, site)| {
            Some((offset, subject.place(site)?, is_optimised || sites.step(site).starts_line))
        });

        // A debugger takes all before the second row for the prologue, so the parameters are bound when it stops.
        let mut rows: Vec<(u32, Place, bool)> = rows.skip_while(|&(offset, _, stops)| !stops || offset == 0).collect();
        rows.dedup_by(|(_, later, stops), (_, earlier, _)| {
            (later.file, later.line) == (earlier.file, earlier.line) && (is_optimised || !*stops)
        });
        let first = origin.or(rows.first().map(|row| row.1))?;

        self.program.begin_sequence(Some(in_text(start)));
        for (offset, place, stops) in [(0, first, true)].into_iter().chain(rows) {
            let (file, row) = (self.file(place), self.program.row());
            (row.address_offset, row.file, row.is_statement) = (offset.into(), file, stops);
            (row.line, row.column) = (place.line.into(), place.column.into());
            self.program.generate_row();
        }
        self.program.end_sequence(code.bytes.len() as u64);
        Some(first)
    }

    pub fn finish(self) -> LineProgram {
        self.program
    }
}
