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
/// So many characters are encoded on the stack.
const SHORT: usize = 128;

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
    /// The next line with its line break, if all of it has been read ahead and it needs no decoding.
    fn plain_line(&self, format: i64) -> Option<&[u8]> {
        let bytes = self.reader.buffer();
        let end = bytes.iter().position(|&byte| matches!(byte, b'\n' | b'\r' | 0x80..))?;
        (bytes[end] == b'\n' && (format != 0 || self.decoder.passes_ascii())).then(|| &bytes[..=end])
    }

    /// Writes `bytes` at once.
    #[inline(never)]
    fn write(&mut self, bytes: &[u8]) -> Outcome<()> {
        if !self.reader.buffer().is_empty() {
            // This drops what was read ahead. A device has no position, and keeps it.
            #[expect(clippy::seek_from_current, reason = "asking for the position would keep the buffer")]
            let _ = self.reader.seek(SeekFrom::Current(0));
        }
        self.reader.get_mut().write_all(bytes).map_err(|error| failed("write", &self.path, &error))
    }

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
    let handle = machine.common.system.handle(integer(&mut machine.store, values[0])?)?;
    if values[2] == Value::NIL
        && let Some(line) = handle.plain_line(format)
    {
        let string = machine.store.latin_string(line)?;
        handle.reader.consume(line.len());
        return Ok(string);
    }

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

/// Writes `bytes` to the handle `value`.
#[inline]
fn send(machine: &mut Machine, value: Value, bytes: &[u8]) -> Outcome<()> {
    let number = integer(&mut machine.store, value)?;
    match u64::try_from(number) {
        Ok(standard::OUTPUT) => machine.output.write_bytes(bytes),
        Ok(standard::ERRORS) => machine.output.write_error_output(&String::from_utf8_lossy(bytes)),
        Ok(number) => machine.files.output(number).ok_or_else(not_open)?.write_bytes(bytes).map_err(stream_error),
        Err(_) => machine.common.system.handle(number)?.write(bytes),
    }
}

/// Encodes `elements`, and writes them to the handle `value`.
#[inline(never)]
fn send_encoded(machine: &mut Machine, value: Value, elements: impl Iterator<Item = Value>) -> Outcome<()> {
    let mut bytes = std::mem::take(&mut machine.common.system.bytes);
    bytes.clear();
    for element in elements {
        encode(&mut machine.store, element, &mut bytes)?;
    }
    send(machine, value, &bytes)?;
    machine.common.system.bytes = bytes;
    Ok(())
}

/// The byte of `element`, if it is a character of ASCII.
#[inline]
fn ascii(element: Value) -> Option<u8> {
    element.as_character().filter(|&code| code < 0x80).map(|code| code as u8)
}

fn write_element(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    match ascii(values[1]) {
        Some(byte) => send(machine, values[0], &[byte])?,
        None => send_encoded(machine, values[0], std::iter::once(values[1]))?,
    }
    Ok(values[1])
}

fn write_elements(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let (vector, start, end) = part(&mut machine.store, &values[1..])?;
    let column = natural(&mut machine.store, values[4])?;

    // Most text is short and in ASCII.
    let (string, mut bytes) = (values[1].as_vector(), [0; SHORT]);
    let text = string.as_ref().map_or(&[][..], |string| &string.as_slice()[start..end]);
    let last_break = text.iter().rposition(|&element| element == Value::character('\n'.into()));
    let count =
        bytes.iter_mut().zip(text).map_while(|(byte, &element)| ascii(element).map(|code| *byte = code)).count();
    if count == end - start {
        send(machine, values[0], &bytes[..count])?;
    } else {
        for first in (start..end).step_by(PIECE) {
            send_encoded(machine, values[0], (first..end.min(first + PIECE)).filter_map(|index| vector.get(index)))?;
        }
    }
    Ok(Value::count(last_break.map_or(column + end - start, |index| end - start - index - 1)))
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
