//! The terminal as the system has it: its modes, its size and its bytes.
//!
//! For the whole session it neither echoes nor gathers lines. The system's own line editing would cut a long line that
//! is typed while an entry runs, and would turn Ctrl-D into a zero byte.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::os::fd::AsFd;
use std::sync::OnceLock;
use std::time::Duration;

const INPUT: libc::c_int = libc::STDIN_FILENO;
const END_OF_INPUT: u8 = 4;

/// The mode in which the terminal was found.
static FOUND: OnceLock<libc::termios> = OnceLock::new();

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
        let found = mode()?;
        let device = Device { screen, found: *FOUND.get_or_init(|| found) };

        let mut typed = VecDeque::new();
        loop {
            match device.read(Some(Duration::ZERO), &mut typed) {
                Ok(true) => {}
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => break typed.push_back(END_OF_INPUT),
                _ => break,
            }
        }
        [libc::SIGTSTP, libc::SIGTERM, libc::SIGQUIT].into_iter().for_each(give_back_on);
        device.set_signals(true);
        Ok((device, typed))
    }

    /// Whether Ctrl-C and Ctrl-Z send signals. If not they are keys, and keep their places among the others.
    pub fn set_signals(&self, are_sent: bool) {
        let mut mode = self.found;
        mode.c_iflag &= !(libc::ICRNL | libc::INLCR | libc::IGNCR | libc::ISTRIP | libc::IXON);
        mode.c_lflag &= !(libc::ICANON | libc::ECHO | libc::IEXTEN | libc::ISIG);
        mode.c_lflag |= libc::NOFLSH | if are_sent { libc::ISIG } else { 0 };
        (mode.c_cc[libc::VMIN], mode.c_cc[libc::VTIME]) = (1, 0);
        set_mode(&mode);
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
    pub fn read(&self, wait: Option<Duration>, bytes: &mut VecDeque<u8>) -> io::Result<bool> {
        let mut input = libc::pollfd { fd: INPUT, events: libc::POLLIN, revents: 0 };
        let mut chunk = [0u8; 4096];
        // SAFETY: each call is given one live object, with its size.
        let count = match unsafe { libc::poll(&mut input, 1, wait.map_or(-1, |wait| wait.as_millis() as i32)) } {
            0 => return Ok(false),
            // SAFETY: as above.
            1.. => unsafe { libc::read(INPUT, chunk.as_mut_ptr().cast(), chunk.len()) },
            _ => -1,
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
        // SAFETY: the call signals this thread, which so stays here until the process is continued.
        unsafe { libc::raise(libc::SIGTSTP) };
        self.set_signals(false);
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        set_mode(&self.found);
    }
}

fn mode() -> io::Result<libc::termios> {
    // SAFETY: a `termios` is plain numbers, which the call fills in.
    unsafe {
        let mut mode = std::mem::zeroed();
        if libc::tcgetattr(INPUT, &mut mode) == 0 { Ok(mode) } else { Err(io::Error::last_os_error()) }
    }
}

/// Keeps what has been typed and not read.
fn set_mode(mode: &libc::termios) {
    // SAFETY: the call only reads `mode`.
    unsafe { libc::tcsetattr(INPUT, libc::TCSANOW, mode) };
}

/// Has the terminal put back as it was found before `signal` stops or ends the process, unless that is ignored.
fn give_back_on(signal: libc::c_int) {
    // SAFETY: a zeroed `sigaction` is valid, and the handler makes only calls that a handler may.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        if action.sa_sigaction == libc::SIG_DFL {
            action.sa_sigaction = give_back as extern "C" fn(libc::c_int) as usize;
            action.sa_flags = libc::SA_RESETHAND | libc::SA_NODEFER | libc::SA_RESTART;
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
}

extern "C" fn give_back(signal: libc::c_int) {
    // A job in the background must leave the terminal alone.
    // SAFETY: neither call touches memory.
    let is_in_front = || unsafe { libc::tcgetpgrp(INPUT) == libc::getpgrp() };
    let ours = mode();
    FOUND.get().filter(|_| is_in_front()).into_iter().for_each(set_mode);
    // SAFETY: the handler has been reset, so the signal now has its usual effect.
    unsafe { libc::raise(signal) };
    give_back_on(signal);
    ours.iter().filter(|_| is_in_front()).for_each(set_mode);
}
