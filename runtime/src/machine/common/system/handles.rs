//! Opening, closing and positioning files.
//!
//! The library knows an open file by an integer, its *handle*. 0, 1 and 2 are the standard streams, and greater ones
//! are the output files of `Machine::files`. A file that is read, or changed in place, has a negative one.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufReader, ErrorKind, Seek, SeekFrom};
use std::path::Path;

use super::carried::{self, Carried};
use super::files::with_path;
use super::{State, failure, fixnum, integer, natural};
use crate::error::Fault;
use crate::io::files::{Existing, refusal};
use crate::io::{Decoder, Target};
use crate::machine::Machine;
use crate::machine::common::faults::fault;
use crate::machine::primitives::Effect::UsesState;
use crate::machine::primitives::row::{Row, row};
use crate::storage::{Outcome, Value};
use crate::sys::{apart_from_standard, file_in_memory, stop_appending};

pub const ROWS: &[Row] = &[
    row("%OPEN-INPUT path", open_input, &[UsesState], "a handle, or a failure"),
    row("%OPEN-IN-PLACE path", open_in_place, &[UsesState], "the same, to read and write a file that exists"),
    row(
        "%OPEN-OUTPUT path existing creates",
        open_output,
        &[UsesState],
        "the same, to write. A file that exists is refused (0), superseded (1) or added to (2)",
    ),
    row("%OPEN-SCRATCH", open_scratch, &[UsesState], "the same, for a new file in memory"),
    row("%CLOSE handle aborts", close, &[UsesState], "`NIL`"),
    row("%FILE-POSITION handle [position]", position, &[UsesState], "the position in bytes, or `NIL` if it has none"),
    row("%FILE-LENGTH handle", length, &[UsesState], "the length in bytes, or `NIL`"),
];

/// A file that is read, and may be written in place. What is written is not buffered, so none of it can be lost.
pub struct Handle {
    number: i64,
    pub path: String,
    pub reader: BufReader<File>,
    /// It is no ordinary file, so reading it may wait.
    pub is_device: bool,
    pub decoder: Decoder,
}

impl State {
    pub(super) fn handle(&mut self, number: i64) -> Outcome<&mut Handle> {
        self.handles.iter_mut().rfind(|handle| handle.number == number).ok_or_else(not_open)
    }

    /// Gives a handle to the `file` that has been opened at `path`.
    fn adopt(&mut self, path: &Path, file: io::Result<File>) -> io::Result<Value> {
        let file = apart_from_standard(file?)?;
        let kind = file.metadata()?.file_type();
        if kind.is_dir() {
            return Err(ErrorKind::IsADirectory.into());
        }
        Ok(self.add_handle(&crate::io::spelled(path.as_os_str()), file, !kind.is_file()))
    }

    /// A new handle for `file`, which messages will call `path`.
    pub(super) fn add_handle(&mut self, path: &str, file: File, is_device: bool) -> Value {
        self.opened += 1;
        self.handles.push(Handle {
            number: -self.opened,
            path: path.to_owned(),
            reader: BufReader::with_capacity(1 << 15, file),
            is_device,
            decoder: Decoder::default(),
        });
        fixnum(-self.opened)
    }
}

#[cold]
pub fn not_open() -> Fault {
    fault("stream-error", "the file of this stream is not open".to_owned())
}

/// `refused`, which is about an open file, as a `STREAM-ERROR`.
#[cold]
pub fn stream_error(refused: Fault) -> Fault {
    fault("stream-error", refused.message.clone())
}

/// The error of failing to `verb` the open file at `path`.
#[cold]
pub fn failed(verb: &str, path: &str, error: &io::Error) -> Fault {
    stream_error(refusal(verb, path, error))
}

fn open_input(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    with_path(machine, values[0], |machine, path| {
        let is_ordinary = Target::of(path).is_ok_and(|target| !target.is_stream());
        if !is_ordinary && fs::metadata(path).is_ok() {
            machine.outside()?;
        }

        let file = File::open(path).inspect(|_| carried::note_opened(machine, path));
        let file = file
            .or_else(|error| carried::stand_in(machine, path, &error).and_then(Carried::open).unwrap_or(Err(error)));
        Ok(machine.common.system.adopt(path, file))
    })
}

fn open_in_place(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    machine.outside()?;
    with_path(machine, values[0], |machine, path| {
        Ok(machine.common.system.adopt(path, OpenOptions::new().read(true).write(true).open(path)))
    })
}

fn open_output(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    machine.outside()?;
    let existing = match integer(&mut machine.store, values[1])? {
        0 => Existing::Refuse,
        1 => Existing::Supersede,
        _ => Existing::Append,
    };

    with_path(machine, values[0], |Machine { files, output, .. }, path| {
        let opened = files.write(&crate::io::spelled(path.as_os_str()), existing, values[2] != Value::NIL, output);
        if let (Existing::Append, Ok(number)) = (existing, &opened) {
            // A pipe has no end to go to.
            let _ = files.file(*number).map(|mut file| file.seek(SeekFrom::End(0)));
        }
        Ok(opened.map(|number| Value::count(number as usize)))
    })
}

fn open_scratch(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    // It is only for the input of another program, and its memory is outside the heap's cap.
    super::children::permit(machine)?;
    match file_in_memory().and_then(apart_from_standard) {
        Ok(file) => Ok(machine.common.system.add_handle("a file in memory", file, false)),
        Err(error) => failure(&mut machine.store, &error),
    }
}

fn close(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let number = integer(&mut machine.store, values[0])?;
    match u64::try_from(number) {
        Ok(number) => machine.files.close(number, values[1] != Value::NIL, &machine.output).map_err(stream_error)?,
        Err(_) => machine.common.system.handles.retain(|handle| handle.number != number),
    }
    Ok(Value::NIL)
}

/// The output file with this `number`, once all that has been written is in it.
fn flushed_file(machine: &mut Machine, number: i64) -> Outcome<&File> {
    machine.files.output(number as u64).ok_or_else(not_open)?.flush().map_err(stream_error)?;
    machine.files.file(number as u64).ok_or_else(not_open)
}

fn position(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let number = integer(&mut machine.store, values[0])?;
    let wanted = values.get(1).map(|&wanted| natural(&mut machine.store, wanted)).transpose()?;

    let reached = match (wanted.map(|wanted| SeekFrom::Start(wanted as u64)), number < 0) {
        (None, true) => machine.common.system.handle(number)?.reader.stream_position(),
        (None, false) => flushed_file(machine, number)?.stream_position(),
        (Some(wanted), true) => {
            let handle = machine.common.system.handle(number)?;
            handle.decoder = Decoder::default();
            handle.reader.seek(wanted)
        }
        (Some(wanted), false) => {
            let mut file = flushed_file(machine, number)?;
            file.seek(wanted).and_then(|reached| stop_appending(file).map(|()| reached))
        }
    };
    Ok(reached.map_or(Value::NIL, |reached| fixnum(reached as i64)))
}

fn length(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let number = integer(&mut machine.store, values[0])?;
    let file = match number < 0 {
        true => machine.common.system.handle(number)?.reader.get_ref(),
        false => flushed_file(machine, number)?,
    };
    Ok(file.metadata().map_or(Value::NIL, |status| fixnum(status.len() as i64)))
}
