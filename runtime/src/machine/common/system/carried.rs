//! The files of source that an executable carries, since its top level loads them by name or as parts of a system.
//!
//! The library binds `*FINDING-SOURCES*` while it looks for such a file or reads it. A rehearsal keeps each file that is
//! opened meanwhile. In the executable, that copy stands in for a file that is missing, and only while the variable is
//! bound. So wherever `LOAD` of the source would have found a file, the executable does just the same.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::Path;

use super::string;
use crate::io::{spelled, system_name};
use crate::machine::Machine;
use crate::machine::common::{Source, names};
use crate::machine::primitives::Effect::UsesState;
use crate::machine::primitives::row::{Row, row};
use crate::storage::{Outcome, Value};
use crate::sys::file_in_memory;

pub const ROWS: &[Row] =
    &[row("%CARRIED-PATH name", carried_path, &[UsesState], "the full path of a carried file of that name, or `NIL`")];

/// A file as it was when the executable was built.
pub struct Carried {
    /// What the program called it.
    pub path: String,
    /// Its full path, with no links in it.
    pub real_path: String,
    /// `None` for a file of the program itself, which is here only so that `*LOAD-TRUENAME*` leads to the others.
    pub bytes: Option<Cow<'static, [u8]>>,
}

impl Carried {
    /// A file that holds its bytes, if it has any.
    pub(super) fn open(&self) -> Option<io::Result<File>> {
        let bytes = self.bytes.as_ref()?;
        Some(file_in_memory().and_then(|mut file| file.write_all(bytes).and_then(|()| file.rewind()).map(|()| file)))
    }
}

/// Whether the library is looking for a file of source, or reading one.
pub(super) fn is_finding_sources(machine: &Machine) -> bool {
    machine.store.symbols[names::FINDING_SOURCES].value == Value::T
}

/// What stands in for the file at `path`, now that using that has given `error`.
pub(super) fn stand_in<'a>(machine: &'a Machine, path: &Path, error: &io::Error) -> Option<&'a Carried> {
    let is_wanted = super::is_missing(error) && is_finding_sources(machine);
    let path = spelled(path.as_os_str());
    machine.common.carried.iter().find(|file| is_wanted && [&file.path, &file.real_path].contains(&&path))
}

/// Keeps the file at `path`, which has just been opened, if it is one that a rehearsal should.
pub(super) fn note_opened(machine: &mut Machine, path: &Path) {
    if machine.common.rehearsal.is_some()
        && is_finding_sources(machine)
        && let Ok(bytes) = fs::read(path)
    {
        keep(machine, path, Some(bytes.into()));
    }
}

/// Keeps the paths of the program's own `sources`, if it carries any other file.
pub fn note_program(machine: &mut Machine, sources: &[Source]) {
    if !machine.common.carried.is_empty() {
        sources.iter().for_each(|source| keep(machine, system_name(&source.name).as_ref(), None));
    }
}

fn keep(machine: &mut Machine, path: &Path, bytes: Option<Cow<'static, [u8]>>) {
    let (carried, real_path, path) = (&mut machine.common.carried, fs::canonicalize(path), spelled(path.as_os_str()));
    if let Ok(real_path) = real_path
        && carried.iter().all(|file| file.path != path)
    {
        carried.push(Carried { path, real_path: spelled(real_path.as_os_str()), bytes });
    }
}

fn carried_path(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let ending = format!("/{}", string(&mut machine.store, values[0])?);
    let file = machine.common.carried.iter().find(|file| file.real_path.ends_with(&ending));
    file.map_or(Ok(Value::NIL), |file| machine.store.string(&file.real_path))
}
