//! Running other programs. The library knows each by the number of its process.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{self, Command, Stdio};
use std::thread::{self, JoinHandle};

use super::handles::not_open;
use super::{State, failure, fixnum, integer, string};
use crate::io::system_name;
use crate::machine::Machine;
use crate::machine::common::faults::{fault, type_error};
use crate::machine::primitives::Effect::UsesState;
use crate::machine::primitives::row::{Row, row};
use crate::storage::{Outcome, Value};
use crate::sys::{Descriptor, apart_from_standard, exit_code, file_in_memory, pipe, terminate};

pub const ROWS: &[Row] = &[
    row(
        "%SPAWN words folder input output errors",
        spawn,
        &[UsesState],
        "a vector of the number of a new process and the handles or `NIL` for its three streams, or a failure. Each \
         stream is a handle, `NIL` for none, `T` for this process's own, or a string: `pipe`, or for the errors also \
         `spool` or `output`",
    ),
    row("%WAIT process blocks", wait, &[UsesState], "its exit status, or `NIL` while it runs. A status is given once"),
    row("%TERMINATE process is-urgent", end, &[UsesState], "`NIL`"),
];

/// A process whose status has not been taken.
pub struct Child {
    process: process::Child,
    /// It copies the error output to a file in memory, so that a full pipe cannot stop a process whose other output is
    /// being read.
    spooler: Option<JoinHandle<io::Result<()>>>,
}

/// What a standard stream of a child is joined to.
enum Redirection {
    File(File),
    Nothing,
    Inherited,
    Pipe,
    /// A pipe that a spooler empties.
    Spool,
    /// Wherever the standard output goes.
    Output,
}

impl Redirection {
    fn of(machine: &mut Machine, value: Value) -> Outcome<Redirection> {
        let Some(number) = value.as_small() else {
            return match value.to_rust_string().as_deref() {
                Some("pipe") => Ok(Redirection::Pipe),
                Some("spool") => Ok(Redirection::Spool),
                Some("output") => Ok(Redirection::Output),
                _ if value == Value::NIL => Ok(Redirection::Nothing),
                _ => Ok(Redirection::Inherited),
            };
        };

        let file = match u64::try_from(number) {
            Ok(number) => machine.files.file(number).ok_or_else(not_open)?,
            Err(_) => machine.common.system.handle(number)?.reader.get_ref(),
        };
        file.try_clone().map(Redirection::File).map_err(|error| fault("stream-error", error.to_string()))
    }

    /// The child's end, and for a pipe this process's. `inherited` is the stream of this process that it stands for.
    fn ends(self, inherited: Descriptor) -> io::Result<(Option<File>, Option<File>)> {
        match self {
            Redirection::File(file) => Ok((Some(file), None)),
            Redirection::Nothing | Redirection::Output => Ok((None, None)),
            Redirection::Inherited => Ok((inherited.copy(), None)),
            Redirection::Pipe | Redirection::Spool => {
                let (reader, writer) = pipe()?;
                let (reader, writer) = (Some(apart_from_standard(reader)?), Some(apart_from_standard(writer)?));
                Ok(if inherited == Descriptor::INPUT { (reader, writer) } else { (writer, reader) })
            }
        }
    }
}

/// Starts `command`, and gives this process's ends of its streams too. No more than `most` bytes are spooled.
fn start(mut command: Command, streams: [Redirection; 3], most: u64) -> io::Result<(Child, [Option<File>; 3])> {
    let [input, output, errors] = streams;
    let (is_merged, is_spooled) = (matches!(errors, Redirection::Output), matches!(errors, Redirection::Spool));
    let (its_input, input) = input.ends(Descriptor::INPUT)?;
    let (its_output, output) = output.ends(Descriptor::OUTPUT)?;
    let (mut its_errors, mut errors) = errors.ends(Descriptor::ERRORS)?;
    if is_merged {
        its_errors = its_output.as_ref().map(File::try_clone).transpose()?;
    }

    let mut spooler = None;
    if let Some(pipe) = errors.take_if(|_| is_spooled) {
        let file = apart_from_standard(file_in_memory()?)?;
        errors = Some(file.try_clone()?);
        spooler = Some(thread::Builder::new().spawn(move || spool(pipe, file, most))?);
    }

    let stream = |file: Option<File>| file.map_or_else(Stdio::null, Stdio::from);
    let process = command.stdin(stream(its_input)).stdout(stream(its_output)).stderr(stream(its_errors)).spawn()?;
    Ok((Child { process, spooler }, [input, output, errors]))
}

fn spool(pipe: File, mut file: File, most: u64) -> io::Result<()> {
    if io::copy(&mut pipe.take(most), &mut file)? == most {
        return Err(io::ErrorKind::OutOfMemory.into());
    }
    file.rewind()
}

/// Fails unless the program may run others.
pub fn permit(machine: &Machine) -> Outcome<()> {
    machine.outside()?;
    match machine.access.processes {
        true => Ok(()),
        false => Err(fault("simple-error", "this program may not run other programs".to_owned())),
    }
}

fn command(machine: &mut Machine, words: Value, folder: Value) -> Outcome<Command> {
    let Machine { store, access, .. } = machine;
    let words = words.as_vector().ok_or_else(|| type_error(store, words, "simple-vector"))?;
    let mut name = |value: Option<Value>| string(store, value.unwrap_or(Value::NIL)).map(|text| system_name(&text));

    let mut command = Command::new(name(words.get(0))?);
    for index in 1..words.length() {
        command.arg(name(words.get(index))?);
    }
    if folder != Value::NIL {
        command.current_dir(name(Some(folder))?);
    }
    // A child could otherwise tell the program what the host has kept from it.
    if !access.environment {
        command.env_clear();
    }
    Ok(command)
}

fn spawn(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    permit(machine)?;
    let command = command(machine, values[0], values[1])?;
    let name = crate::io::spelled(command.get_program());
    let mut redirection = |index: usize| Redirection::of(machine, values[index]);
    let streams = [redirection(2)?, redirection(3)?, redirection(4)?];
    machine.output.flush()?;

    let (child, files) = match start(command, streams, machine.store.heap.cap() as u64) {
        Ok(started) => started,
        Err(error) => return failure(&mut machine.store, &error),
    };
    let system = &mut machine.common.system;
    let [input, output, errors] =
        files.map(|file| file.map_or(Value::NIL, |file| system.add_handle(&name, file, true)));
    let number = fixnum(child.process.id().into());
    system.children.push(child);
    machine.store.vector_from(4, [number, input, output, errors].into_iter())
}

impl State {
    fn child_index(&self, number: i64) -> Outcome<usize> {
        let index = self.children.iter().position(|child| i64::from(child.process.id()) == number);
        index.ok_or_else(|| fault("simple-error", format!("the process {number} is no child of this one")))
    }
}

fn wait(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    permit(machine)?;
    machine.output.flush()?;
    let system = &mut machine.common.system;
    let index = system.child_index(integer(&mut machine.store, values[0])?)?;
    let failed = |error: io::Error| fault("simple-error", format!("cannot wait for a process: {error}"));

    let process = &mut system.children[index].process;
    let status = if values[1] == Value::NIL { process.try_wait() } else { process.wait().map(Some) };
    let Some(status) = status.map_err(failed)? else { return Ok(Value::NIL) };
    if let Some(spooler) = system.children.swap_remove(index).spooler {
        spooler.join().unwrap_or(Ok(())).map_err(failed)?;
    }
    Ok(fixnum(exit_code(status).into()))
}

fn end(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    permit(machine)?;
    let index = machine.common.system.child_index(integer(&mut machine.store, values[0])?)?;
    terminate(&machine.common.system.children[index].process, values[1] != Value::NIL);
    Ok(Value::NIL)
}
