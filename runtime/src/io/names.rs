//! Arguments, settings and paths, which are bytes for the operating system and texts for a program.
//!
//! A byte that is not UTF-8 stands in a text as a character for private use, and becomes that byte again on output.

use std::ffi::{OsStr, OsString};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::sys::system_text;

/// A raw byte is the character this much above it.
const RAW_BYTES: u32 = 0x10_FE00;

static HAS_RAW_BYTES: AtomicBool = AtomicBool::new(false);

/// Whether any name has had a raw byte. Until one has, those characters stand for themselves in what is printed.
#[inline]
pub(super) fn has_raw_bytes() -> bool {
    HAS_RAW_BYTES.load(Ordering::Relaxed)
}

fn raw_byte(c: char) -> Option<u8> {
    u8::try_from(u32::from(c).checked_sub(RAW_BYTES)?).ok().filter(|byte| !byte.is_ascii())
}

/// An argument, a setting or a path as a text, from which [`system_name`] gives it again.
pub fn spelled(name: &OsStr) -> String {
    let mut text = String::new();
    let push_raw = |text: &mut String, bytes: &[u8]| {
        for &byte in bytes {
            HAS_RAW_BYTES.store(true, Ordering::Relaxed);
            text.extend(char::from_u32(RAW_BYTES + u32::from(byte)));
        }
    };

    for chunk in name.as_encoded_bytes().utf8_chunks() {
        for c in chunk.valid().chars() {
            match raw_byte(c) {
                // The name really has this character, which must not come out as one byte.
                Some(_) => push_raw(&mut text, c.encode_utf8(&mut [0; 4]).as_bytes()),
                None => text.push(c),
            }
        }
        push_raw(&mut text, chunk.invalid());
    }
    text
}

/// The name that `text` spells, for the operating system.
pub fn system_name(text: &str) -> OsString {
    let mut bytes = Vec::new();
    for c in text.chars() {
        match raw_byte(c) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(c.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    system_text(bytes)
}
