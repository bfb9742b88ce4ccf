//! The standard streams. What is written goes to the host, and input must be given to a machine as its source.

use std::fs::File;
use std::io::{self, Write};

use super::host;

/// One of those.
#[derive(Clone, Copy, PartialEq)]
pub struct Descriptor(pub(crate) i32);

impl Descriptor {
    /// Standard input.
    pub const INPUT: Descriptor = Descriptor(0);
    /// Standard output.
    pub const OUTPUT: Descriptor = Descriptor(1);
    /// Standard error.
    pub const ERRORS: Descriptor = Descriptor(2);

    /// That of `file`.
    pub fn of(_: &File) -> Descriptor {
        unreachable!("no file can be opened")
    }

    /// Someone is watching the output, and wants each line at once. Messages are to be plain text.
    pub(crate) fn is_terminal(self) -> bool {
        self == Descriptor::OUTPUT
    }

    pub(crate) fn is_readable(self) -> bool {
        true
    }

    pub(crate) fn identity(self) -> Option<(u64, u64)> {
        Some((0, self.0 as u64))
    }

    pub(crate) fn copy_for_writing(self) -> Option<File> {
        None
    }

    pub(crate) fn copy(self) -> Option<File> {
        None
    }

    /// Writes all of `bytes`.
    pub fn send(mut self, bytes: &[u8]) -> io::Result<()> {
        self.write_all(bytes)
    }

    /// Calls `read`, which never has to wait.
    pub fn read_patiently<T>(self, mut read: impl FnMut() -> io::Result<T>) -> io::Result<T> {
        read()
    }
}

impl Write for Descriptor {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: the bytes are readable for their length.
        unsafe { host::write(self.0, bytes.as_ptr(), bytes.len()) };
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn apart_from_standard(file: File) -> io::Result<File> {
    Ok(file)
}
