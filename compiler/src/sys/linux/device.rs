//! The terminal as the system has it: its size and its bytes.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::os::fd::AsFd;
use std::sync::atomic::{AtomicI32, Ordering};
use std::time::Duration;

use super::modes;

pub const INPUT: libc::c_int = libc::STDIN_FILENO;
const END_OF_INPUT: u8 = 4;

/// The `eventfd` that [`wake`] writes to, or -1.
static ALARM: AtomicI32 = AtomicI32::new(-1);

/// Ends the wait for a key, or else the next one. A signal alone would be missed if it came just before the wait.
pub fn wake() {
    let alarm = ALARM.load(Ordering::SeqCst);
    if alarm != -1 {
        // SAFETY: it only writes to a descriptor that is never closed, which a handler may do.
        unsafe { libc::eventfd_write(alarm, 1) };
    }
}

/// Whether `error`, from [`Device::read`], says that the terminal has gone.
pub fn is_hang_up(error: &io::Error) -> bool {
    error.kind() == ErrorKind::UnexpectedEof || error.raw_os_error() == Some(libc::EIO)
}

/// Standard input, which is a terminal, until this is dropped.
pub struct Device {
    /// Where prompts go, even if standard output is a file.
    screen: File,
    found: libc::termios,
}

impl Device {
    /// Takes over the terminal, and gives what has been typed already.
    pub fn open() -> io::Result<(Device, VecDeque<u8>)> {
        let (stdout, stderr, stdin) = (io::stdout(), io::stderr(), io::stdin());
        let screen = [stdout.as_fd(), stderr.as_fd()].into_iter().find(IsTerminal::is_terminal);
        let screen = File::from(screen.unwrap_or(stdin.as_fd()).try_clone_to_owned()?);
        let device = Device { found: modes::open(screen.try_clone()?)?, screen };
        // SAFETY: the call touches no memory. If it fails, `poll` ignores the -1.
        ALARM.store(unsafe { libc::eventfd(0, libc::EFD_CLOEXEC | libc::EFD_NONBLOCK) }, Ordering::SeqCst);

        let mut typed = VecDeque::new();
        loop {
            match device.read(Some(Duration::ZERO), &mut typed) {
                Ok(true) => {}
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => break typed.push_back(END_OF_INPUT),
                _ => break,
            }
        }
        device.set_signals(true);
        Ok((device, typed))
    }

    /// Whether Ctrl-C and Ctrl-Z send signals. If not they are keys, and keep their places among the others.
    pub fn set_signals(&self, are_sent: bool) {
        modes::take(are_sent);
    }

    /// Whether what is typed must be shown. An editor that runs the REPL shows it for itself.
    pub fn echoes(&self) -> bool {
        self.found.c_lflag & libc::ECHO != 0
    }

    /// The columns and the rows.
    pub fn size(&self) -> (usize, usize) {
        let mut size = libc::winsize { ws_row: 0, ws_col: 0, ws_xpixel: 0, ws_ypixel: 0 };
        // SAFETY: the request fills in a `winsize`, or else fails and leaves it.
        unsafe { libc::ioctl(INPUT, libc::TIOCGWINSZ, &mut size) };
        let or = |known: u16, usual| if known == 0 { usual } else { usize::from(known).max(4) };
        (or(size.ws_col, 80), or(size.ws_row, 24))
    }

    /// Adds to `bytes` some that arrive within `wait`, and gives whether any did. A hang-up is `UnexpectedEof`.
    /// A wait without a limit is also ended by [`wake`].
    pub fn read(&self, wait: Option<Duration>, bytes: &mut VecDeque<u8>) -> io::Result<bool> {
        let alarm = if wait.is_none() { ALARM.load(Ordering::SeqCst) } else { -1 };
        let mut watched = [INPUT, alarm].map(|fd| libc::pollfd { fd, events: libc::POLLIN, revents: 0 });
        let mut chunk = [0u8; 4096];
        // SAFETY: each call is given live objects, with their size.
        let count = unsafe {
            match libc::poll(watched.as_mut_ptr(), 2, wait.map_or(-1, |wait| wait.as_millis() as i32)) {
                0 => return Ok(false),
                1.. if watched[1].revents != 0 => {
                    libc::eventfd_read(alarm, &mut 0);
                    return Ok(false);
                }
                1.. => libc::read(INPUT, chunk.as_mut_ptr().cast(), chunk.len()),
                _ => -1,
            }
        };
        match count {
            1.. => bytes.extend(&chunk[..count as usize]),
            0 => return Err(ErrorKind::UnexpectedEof.into()),
            _ => return Err(io::Error::last_os_error()),
        }
        Ok(true)
    }

    /// Shows `text`. A terminal that has gone is noticed by the next read.
    pub fn write(&self, text: &str) {
        let _ = (&self.screen).write_all(text.as_bytes());
    }

    /// Does what Ctrl-Z does elsewhere.
    pub fn suspend(&self) {
        modes::suspend_job();
        self.set_signals(false);
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        modes::close();
    }
}
