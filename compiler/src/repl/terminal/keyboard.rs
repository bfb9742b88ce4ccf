//! From bytes to keys. Every byte that arrives waits in one queue until it is wanted.

use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::sys::device::{Device, is_hang_up};
use crate::sys::modes;

/// What arrives within this time of a key was sent with it, and not typed after it.
const AT_ONCE: Duration = Duration::from_millis(25);
/// The most bytes that are taken from the system before they are needed.
const READ_AHEAD: usize = 16 << 20;
const CONTROL_C: u8 = 3;
const PASTE_END: &[u8] = b"\x1b[201~";

/// A key. The arrows and their like come as the control keys that do the same.
#[derive(Clone, Debug, PartialEq)]
pub enum Key {
    /// Text to insert: one character, or all of a paste that the terminal has marked.
    Text(String),
    Return,
    /// A Tab that was typed. One that was pasted is text.
    Tab,
    Backspace,
    Delete,
    /// With the letter in upper case.
    Control(char),
    /// With Alt, or after Escape.
    Meta(char),
    Unknown,
    /// The terminal has gone.
    HungUp,
    /// The process has been stopped and continued, so the screen may show anything.
    Resumed,
}

pub struct Keyboard {
    pub device: Device,
    bytes: VecDeque<u8>,
    /// The last byte was a carriage return, so a line feed belongs to it.
    follows_return: bool,
    /// What `SIGINT` sets. An editor that runs the REPL may send that for Ctrl-C.
    pub interrupt: Arc<AtomicBool>,
}

impl Keyboard {
    pub fn open(interrupt: Arc<AtomicBool>) -> io::Result<Keyboard> {
        let (device, bytes) = Device::open()?;
        Ok(Keyboard { device, bytes, follows_return: false, interrupt })
    }

    /// Lets Ctrl-C interrupt again, after keys have been read.
    pub fn release(&mut self) {
        self.device.set_signals(true);
        // While the system's small queue is full, it would not see a Ctrl-C behind it.
        while self.bytes.len() < READ_AHEAD && self.fill(Duration::ZERO) {}
        if self.has_more() && self.bytes.pop_front_if(|byte| *byte == CONTROL_C).is_some() {
            self.interrupt.store(true, Ordering::Relaxed);
        }
    }

    /// Makes `text` the next keys.
    pub fn put_back(&mut self, text: &str) {
        self.has_more();
        text.bytes().rev().for_each(|byte| self.bytes.push_front(byte));
    }

    fn fill(&mut self, wait: Duration) -> bool {
        self.device.read(Some(wait), &mut self.bytes).unwrap_or(false)
    }

    fn has_more_within(&mut self, wait: Duration) -> bool {
        if self.bytes.is_empty() {
            self.fill(wait);
        }
        if !self.bytes.is_empty()
            && std::mem::take(&mut self.follows_return)
            && self.bytes.pop_front_if(|byte| *byte == b'\n').is_some()
        {
            return self.has_more_within(wait);
        }
        !self.bytes.is_empty()
    }

    /// Whether another key is waiting.
    pub fn has_more(&mut self) -> bool {
        self.has_more_within(Duration::ZERO)
    }

    /// Whether the last key was sent with more after it, as in a paste that the terminal has not marked.
    pub fn is_in_burst(&mut self) -> bool {
        self.has_more_within(AT_ONCE)
    }

    /// The start of the text that is waiting.
    pub fn preview(&mut self) -> String {
        self.has_more();
        String::from_utf8_lossy(&self.bytes.iter().copied().take(200).collect::<Vec<_>>()).into_owned()
    }

    /// Waits for a key.
    pub fn key(&mut self) -> io::Result<Key> {
        match self.decode() {
            Err(error) if error.kind() == ErrorKind::Interrupted => Ok(Key::Control('C')),
            Err(error) if is_hang_up(&error) => Ok(Key::HungUp),
            key => key,
        }
    }

    /// Whether a byte is waiting. If none is, it first waits for one, or for a signal.
    fn await_byte(&mut self) -> io::Result<bool> {
        if self.interrupt.swap(false, Ordering::Relaxed) {
            return Err(ErrorKind::Interrupted.into());
        }
        if self.has_more() {
            return Ok(true);
        }
        match self.device.read(None, &mut self.bytes) {
            Err(error) if error.kind() != ErrorKind::Interrupted => Err(error),
            _ => Ok(false),
        }
    }

    fn byte(&mut self) -> io::Result<u8> {
        loop {
            if self.await_byte()?
                && let Some(byte) = self.bytes.pop_front()
            {
                self.follows_return = byte == b'\r';
                return Ok(byte);
            }
        }
    }

    fn decode(&mut self) -> io::Result<Key> {
        while !modes::was_continued() && !self.await_byte()? {}
        if modes::was_continued() {
            self.device.set_signals(false);
            return Ok(Key::Resumed);
        }

        Ok(match self.byte()? {
            b'\r' | b'\n' => Key::Return,
            blank @ (b'\t' | b'\x0c') if self.is_in_burst() => Key::Text(char::from(blank).into()),
            b'\t' => Key::Tab,
            b'\x08' | b'\x7f' => Key::Backspace,
            b'\x1b' => self.escaped()?,
            control @ ..b' ' => Key::Control(char::from(control + b'@')),
            first => Key::Text(self.character(first).into()),
        })
    }

    /// The character that starts with `first`, which is one of Latin-1 if it starts none of UTF-8.
    fn character(&mut self, first: u8) -> char {
        let more = (first.leading_ones() as usize).saturating_sub(1).min(3);
        while self.bytes.len() < more && self.bytes.iter().all(|byte| byte & 0xC0 == 0x80) && self.fill(20 * AT_ONCE) {}
        let bytes: Vec<u8> = [first].into_iter().chain(self.bytes.iter().copied().take(more)).collect();
        let decoded = str::from_utf8(&bytes).ok().and_then(|text| text.chars().next());
        decoded.inspect(|_| _ = self.bytes.drain(..more)).unwrap_or(first.into())
    }

    /// The key that starts with an Escape.
    fn escaped(&mut self) -> io::Result<Key> {
        match self.byte()? {
            b'[' | b'O' => {}
            b'\r' | b'\n' => return Ok(Key::Meta('\n')),
            control @ (CONTROL_C | b'\x1b') => {
                self.bytes.push_front(control);
                return Ok(Key::Unknown);
            }
            other => return Ok(Key::Meta(self.character(other))),
        }

        let mut parameters = Vec::new();
        let last = loop {
            match self.byte()? {
                part @ b' '..b'@' => parameters.push(part),
                last => break last,
            }
        };
        let is_modified = parameters.contains(&b';');
        Ok(match (&parameters[..], last) {
            (b"200", b'~') => Key::Text(self.paste()?),
            (_, b'A') => Key::Control('P'),
            (_, b'B') => Key::Control('N'),
            (_, b'C') if is_modified => Key::Meta('f'),
            (_, b'D') if is_modified => Key::Meta('b'),
            (_, b'C') => Key::Control('F'),
            (_, b'D') => Key::Control('B'),
            (_, b'H') | (b"1" | b"7", b'~') => Key::Control('A'),
            (_, b'F') | (b"4" | b"8", b'~') => Key::Control('E'),
            (b"3", b'~') => Key::Delete,
            _ => Key::Unknown,
        })
    }

    fn paste(&mut self) -> io::Result<String> {
        let mut text = String::new();
        while !text.as_bytes().ends_with(PASTE_END) {
            text.push(match self.byte()? {
                b'\r' => '\n',
                // A paste whose end has been lost must not hold the keyboard for good.
                CONTROL_C if !self.is_in_burst() => return Err(ErrorKind::Interrupted.into()),
                first => self.character(first),
            });
        }
        text.truncate(text.len() - PASTE_END.len());
        Ok(text)
    }
}
