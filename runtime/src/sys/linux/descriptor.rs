//! File descriptors, as a process may be given them: closed, shared with others, or set not to block.

use std::ffi::{c_int, c_short};
use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::os::fd::{AsRawFd, FromRawFd};

/// The number of a file descriptor that something else keeps open. Writing to it waits as long as it must, and has no
/// buffer.
#[derive(Clone, Copy, PartialEq)]
pub struct Descriptor(pub(crate) c_int);

impl Descriptor {
    /// Standard input.
    pub const INPUT: Descriptor = Descriptor(libc::STDIN_FILENO);
    /// Standard output.
    pub const OUTPUT: Descriptor = Descriptor(libc::STDOUT_FILENO);
    /// Standard error.
    pub const ERRORS: Descriptor = Descriptor(libc::STDERR_FILENO);

    /// That of `file`.
    pub fn of(file: &File) -> Descriptor {
        Descriptor(file.as_raw_fd())
    }

    fn is_standard(self) -> bool {
        self.0 <= libc::STDERR_FILENO
    }

    pub(crate) fn is_terminal(self) -> bool {
        // SAFETY: the call touches no memory.
        unsafe { libc::isatty(self.0) == 1 }
    }

    /// Whether reading it would give something, or its end, at once.
    pub(crate) fn is_readable(self) -> bool {
        let mut wanted = libc::pollfd { fd: self.0, events: libc::POLLIN, revents: 0 };
        // SAFETY: the call only fills in that one entry.
        unsafe { libc::poll(&mut wanted, 1, 0) > 0 }
    }

    /// The device and the inode, which two descriptors of one file or pipe share.
    pub(crate) fn identity(self) -> Option<(u64, u64)> {
        // SAFETY: a zeroed `stat` is valid, and the call only fills it in.
        unsafe {
            let mut status: libc::stat = std::mem::zeroed();
            (libc::fstat(self.0, &mut status) == 0).then_some((status.st_dev, status.st_ino))
        }
    }

    /// The same as [`Descriptor::copy`], if it is open for writing.
    pub(crate) fn copy_for_writing(self) -> Option<File> {
        // SAFETY: the call touches no memory.
        let mode = unsafe { libc::fcntl(self.0, libc::F_GETFL) } & libc::O_ACCMODE;
        if mode == libc::O_RDONLY { None } else { self.copy() }
    }

    /// A copy that shares its position, if it is open.
    pub(crate) fn copy(self) -> Option<File> {
        // SAFETY: the call touches no memory, and nothing else owns the new descriptor.
        unsafe {
            let copy = libc::fcntl(self.0, libc::F_DUPFD_CLOEXEC, libc::STDERR_FILENO + 1);
            (copy >= 0).then(|| File::from_raw_fd(copy))
        }
    }

    /// Writes all of `bytes`. A signal handler may call it, since it neither allocates nor locks.
    pub fn send(mut self, bytes: &[u8]) -> io::Result<()> {
        self.write_all(bytes)
    }

    /// Calls `read`, which reads from this descriptor, until it no longer says that it would block.
    pub fn read_patiently<T>(self, mut read: impl FnMut() -> io::Result<T>) -> io::Result<T> {
        loop {
            match read() {
                Err(error) if error.kind() == ErrorKind::WouldBlock => self.wait_until(libc::POLLIN)?,
                done => return done,
            }
        }
    }

    fn wait_until(self, events: c_short) -> io::Result<()> {
        let mut wanted = libc::pollfd { fd: self.0, events, revents: 0 };
        // SAFETY: the call is given one live `pollfd`.
        if unsafe { libc::poll(&mut wanted, 1, -1) } < 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
    }
}

impl Write for Descriptor {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        loop {
            // SAFETY: the bytes are readable for their length.
            if let Ok(count) = usize::try_from(unsafe { libc::write(self.0, bytes.as_ptr().cast(), bytes.len()) }) {
                return Ok(count);
            }
            let error = io::Error::last_os_error();
            match error.raw_os_error() {
                Some(libc::EAGAIN) => self.wait_until(libc::POLLOUT)?,
                // Whoever has closed a standard stream does not want its text.
                Some(libc::EBADF) if self.is_standard() => return Ok(bytes.len()),
                _ => return Err(error),
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Moves `file` off the number of a standard stream. It gets one of those if that stream is closed, and would then be
/// sent the stream's text.
pub fn apart_from_standard(file: File) -> io::Result<File> {
    if Descriptor::of(&file).is_standard() { file.try_clone() } else { Ok(file) }
}
