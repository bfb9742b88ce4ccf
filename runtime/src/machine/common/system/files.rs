//! Files and folders by name.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::{carried, failure, fixnum, list_of_strings, string};
use crate::io::{spelled, system_name};
use crate::machine::Machine;
use crate::machine::common::in_order;
use crate::machine::primitives::Effect::UsesState;
use crate::machine::primitives::row::{Row, row};
use crate::storage::{Outcome, Value};
use crate::sys::seconds_written;

pub const ROWS: &[Row] = &[
    row("%REAL-PATH path", real_path, &[UsesState], "the full path with no links in it, or a failure"),
    row("%FOLDER-P path", is_folder, &[UsesState], "`T` for a folder, `NIL` for any other file, or a failure"),
    row("%FILE-TIME path", file_time, &[UsesState], "when it was written, in seconds since 1970, or a failure"),
    row("%FOLDER-NAMES path", folder_names, &[UsesState], "the sorted list of the names in it, if it can be read"),
    row("%MAKE-FOLDER path", make_folder, &[UsesState], "`T`, or a failure"),
    row("%DELETE-FILE path", delete_file, &[UsesState], "`T`, or a failure"),
    row(
        "%DELETE-FOLDER path whole",
        delete_folder,
        &[UsesState],
        "`T`, or a failure. It must be empty unless the `whole` tree is to go, in which no link is followed",
    ),
    row("%ENTER-FOLDER path", enter_folder, &[UsesState], "`T` once it is the current folder, or a failure"),
    row("%RENAME-FILE path new-path", rename_file, &[UsesState], "`T`, or a failure"),
];

/// Does `work` with the path in `value`, if the program may use files. An error of the system becomes a failure.
pub fn with_path(
    machine: &mut Machine,
    value: Value,
    work: impl FnOnce(&mut Machine, &Path) -> Outcome<io::Result<Value>>,
) -> Outcome {
    let path = PathBuf::from(system_name(&string(&mut machine.store, value)?));
    let done = match machine.access.files {
        true => work(machine, &path)?,
        false => Err(io::Error::other("this program may not use files")),
    };
    done.or_else(|error| failure(&mut machine.store, &error))
}

fn real_path(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    with_path(machine, values[0], |machine, path| match fs::canonicalize(path) {
        Ok(full) => machine.store.string(&spelled(full.as_os_str())).map(Ok),
        Err(error) => match carried::stand_in(machine, path, &error).map(|file| file.real_path.clone()) {
            Some(full) => machine.store.string(&full).map(Ok),
            None => Ok(Err(error)),
        },
    })
}

fn is_folder(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    with_path(machine, values[0], |machine, path| {
        Ok(match fs::metadata(path) {
            Err(error) if carried::stand_in(machine, path, &error).is_some_and(|file| file.bytes.is_some()) => {
                Ok(Value::NIL)
            }
            status => status.map(|status| machine.store.truth(status.is_dir())),
        })
    })
}

fn file_time(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    machine.outside()?;
    with_path(machine, values[0], |_, path| Ok(fs::metadata(path).map(|status| fixnum(seconds_written(&status)))))
}

fn folder_names(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let path = system_name(&string(&mut machine.store, values[0])?);
    let entries = machine.access.files.then(|| fs::read_dir(path).ok()).flatten();
    let names = Vec::from_iter(entries.into_iter().flatten().flatten().map(|entry| spelled(&entry.file_name())));
    list_of_strings(&mut machine.store, &in_order(names))
}

fn make_folder(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    machine.outside()?;
    with_path(machine, values[0], |_, path| Ok(fs::create_dir_all(path).map(|()| Value::T)))
}

fn delete_file(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    machine.outside()?;
    with_path(machine, values[0], |_, path| Ok(fs::remove_file(path).map(|()| Value::T)))
}

fn delete_folder(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    machine.outside()?;
    let is_whole = values[1] != Value::NIL;
    with_path(machine, values[0], |_, path| {
        // A last slash would have a link followed.
        let path = path.components().as_path();
        Ok(if is_whole { fs::remove_dir_all(path) } else { fs::remove_dir(path) }.map(|()| Value::T))
    })
}

fn enter_folder(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    super::children::permit(machine)?;
    with_path(machine, values[0], |_, path| Ok(std::env::set_current_dir(path).map(|()| Value::T)))
}

fn rename_file(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    machine.outside()?;
    let new_path = system_name(&string(&mut machine.store, values[1])?);
    with_path(machine, values[0], |_, path| Ok(fs::rename(path, new_path).map(|()| Value::T)))
}
