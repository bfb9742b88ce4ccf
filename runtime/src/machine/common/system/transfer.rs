//! Reading from and writing to a [handle](super::handles).

use std::io::{self, BufRead, ErrorKind, IsTerminal, Read, Seek, SeekFrom, Write};

use super::handles::{Handle, failed, not_open, stream_error};
use super::{integer, natural, part};
use crate::io::files::standard;
use crate::machine::Machine;
use crate::machine::common::faults::type_error;
use crate::machine::primitives::Effect::UsesState;
use crate::machine::primitives::row::{Row, row};
use crate::storage::{Outcome, Store, Value};
use crate::sys::Descriptor;

pub const ROWS: &[Row] = &[
    row(
        "%READ-TEXT handle format whole",
        read_text,
        &[UsesState],
        "the next line with its line break, or the `whole` rest; `NIL` at the end. The format is the default (0), \
         UTF-8 (1) or Latin-1 (2)",
    ),
    row("%READ-BYTES handle", read_bytes, &[UsesState], "a vector of the next few bytes, or `NIL` at the end"),
    row("%WRITE-ELEMENT handle x", write_element, &[UsesState], "`x`, a byte, or a character that goes as UTF-8"),
    row(
        "%WRITE-ELEMENTS handle vector start end column",
        write_elements,
        &[UsesState],
        "the column after these elements, if it was `column` before them",
    ),
    row("%FLUSH handle", flush, &[UsesState], "`NIL`"),
    row("%INPUT-READY-P", is_input_ready, &[UsesState], "whether standard input can be read without waiting"),
    row("%INPUT-TERMINAL-P", is_input_terminal, &[UsesState], "whether standard input is a terminal"),
];

/// The most bytes that `%READ-BYTES` gives, and the most elements that are encoded at a time.
const PIECE: usize = 1 << 12;

/// The file with the handle `value`. If reading it may wait, any question that has been printed is shown first.
fn readable(machine: &mut Machine, value: Value) -> Outcome<&mut Handle> {
    let number = integer(&mut machine.store, value)?;
    let handle = machine.common.system.handle(number)?;
    if handle.is_device && handle.reader.buffer().is_empty() {
        machine.output.flush()?;
    }
    Ok(handle)
}

impl Handle {
    /// The next line, or the `whole` rest. It is an error if that takes more than `most` bytes.
    fn text(&mut self, format: i64, whole: bool, most: u64) -> io::Result<String> {
        let (mut bytes, mut text) = (Vec::new(), String::new());
        let mut reader = self.reader.by_ref().take(most);
        loop {
            let count = if whole { reader.read_to_end(&mut bytes)? } else { reader.read_until(b'\n', &mut bytes)? };
            if reader.limit() == 0 {
                return Err(ErrorKind::OutOfMemory.into());
            }
            match format {
                0 => {}
                1 => return String::from_utf8(bytes).map_err(|_| io::Error::other("it is not in UTF-8")),
                _ => return Ok(bytes.into_iter().map(char::from).collect()),
            }

            // In UTF-16 and UTF-32, the byte of a line break is only a part of some character.
            let is_last = whole || count == 0 || bytes.last() != Some(&b'\n');
            bytes.drain(..self.decoder.decode(&bytes, is_last, &mut text));
            if is_last || bytes.is_empty() && !text.is_empty() {
                return Ok(text);
            }
        }
    }
}

fn read_text(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    if values[0] == Value::count(standard::INPUT as usize) {
        machine.outside()?;
        let Machine { store, input, output, .. } = machine;
        return match input.whole_line(store, output)? {
            "" => Ok(Value::NIL),
            line => store.string(line),
        };
    }

    let (format, most) = (integer(&mut machine.store, values[1])?, machine.store.heap.cap() as u64);
    let handle = readable(machine, values[0])?;
    let text = handle.text(format, values[2] != Value::NIL, most);
    let text = text.map_err(|error| failed("read", &handle.path, &error))?;
    if text.is_empty() { Ok(Value::NIL) } else { machine.store.string(&text) }
}

fn read_bytes(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let handle = readable(machine, values[0])?;
    let mut bytes = [0; PIECE];
    match handle.reader.read(&mut bytes).map_err(|error| failed("read", &handle.path, &error))? {
        0 => Ok(Value::NIL),
        count => machine.store.vector_from(count, bytes[..count].iter().map(|&byte| Value::count(byte.into()))),
    }
}

/// Adds a byte, or the UTF-8 of a character, to `bytes`.
#[inline]
fn encode(store: &mut Store, element: Value, bytes: &mut Vec<u8>) -> Outcome<()> {
    match element.as_character() {
        Some(code @ ..0x80) => bytes.push(code as u8),
        Some(code) => {
            let character = char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
            bytes.extend(character.encode_utf8(&mut [0; 4]).as_bytes());
        }
        None => {
            let byte = element.as_small().and_then(|number| u8::try_from(number).ok());
            bytes.push(byte.ok_or_else(|| type_error(store, element, "character"))?);
        }
    }
    Ok(())
}

/// Writes the bytes that have been encoded to the handle `value`.
#[inline]
fn send(machine: &mut Machine, value: Value) -> Outcome<()> {
    let number = integer(&mut machine.store, value)?;
    let system = &mut machine.common.system;
    match u64::try_from(number) {
        Ok(standard::OUTPUT) => machine.output.write_bytes(&system.bytes),
        Ok(standard::ERRORS) => machine.output.write_error_output(&String::from_utf8_lossy(&system.bytes)),
        Ok(number) => {
            machine.files.output(number).ok_or_else(not_open)?.write_bytes(&system.bytes).map_err(stream_error)
        }
        Err(_) => {
            let bytes = std::mem::take(&mut system.bytes);
            let Handle { reader, path, .. } = system.handle(number)?;
            if !reader.buffer().is_empty() {
                // This drops what was read ahead. A device has no position, and keeps it.
                #[expect(clippy::seek_from_current, reason = "asking for the position would keep the buffer")]
                let _ = reader.seek(SeekFrom::Current(0));
            }
            reader.get_mut().write_all(&bytes).map_err(|error| failed("write", path, &error))
        }
    }
}

fn write_element(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    machine.common.system.bytes.clear();
    encode(&mut machine.store, values[1], &mut machine.common.system.bytes)?;
    send(machine, values[0]).map(|()| values[1])
}

fn write_elements(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let (vector, start, end) = part(&mut machine.store, &values[1..])?;
    let mut column = natural(&mut machine.store, values[4])?;

    for first in (start..end).step_by(PIECE) {
        machine.common.system.bytes.clear();
        for element in (first..end.min(first + PIECE)).filter_map(|index| vector.get(index)) {
            encode(&mut machine.store, element, &mut machine.common.system.bytes)?;
            column = if element == Value::character('\n'.into()) { 0 } else { column + 1 };
        }
        send(machine, values[0])?;
    }
    Ok(Value::count(column))
}

fn flush(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    match u64::try_from(integer(&mut machine.store, values[0])?) {
        Ok(standard::OUTPUT) => machine.output.flush()?,
        Ok(number) => machine.files.output(number).map_or(Ok(()), |output| output.flush()).map_err(stream_error)?,
        Err(_) => {}
    }
    Ok(Value::NIL)
}

fn is_input_ready(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    machine.outside()?;
    Ok(machine.store.truth(machine.input.is_ready() || Descriptor::INPUT.is_readable()))
}

fn is_input_terminal(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    machine.outside()?;
    Ok(machine.store.truth(io::stdin().is_terminal()))
}
