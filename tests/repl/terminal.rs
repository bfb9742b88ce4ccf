//! A pseudo-terminal with the REPL at its far end.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use crate::support::Folder;

/// Only a session that hangs comes near this.
const PATIENCE: Duration = Duration::from_secs(120);

const COOKED: libc::tcflag_t = libc::ICANON | libc::ECHO;

/// The editor turns bracketed paste on as it starts, and off as it ends.
pub const EDITING: &str = "\x1b[?2004h";
pub const RUNNING: &str = "\x1b[?2004l";

/// The command at the far end of a pseudo-terminal.
pub struct Terminal {
    pub child: Child,
    keys: File,
    screen: Receiver<Vec<u8>>,
    /// Bytes, since a read may end inside a character.
    unread: Vec<u8>,
    is_dumb: bool,
}

impl Terminal {
    /// Starts the REPL with its history in `folder`, and waits for its prompt.
    pub fn open(folder: &Folder) -> Terminal {
        Terminal::with(folder, &[], &[])
    }

    /// The same in a folder of no interest.
    pub fn new() -> Terminal {
        Terminal::with(&Folder::with(&[]), &[], &[("LISP60_HISTORY", "")])
    }

    /// The same with more `arguments` and `settings`.
    pub fn with(folder: &Folder, arguments: &[&str], settings: &[(&str, &str)]) -> Terminal {
        let mut command = folder.lisp60(&[&["repl"], arguments].concat());
        command.env("LISP60_HISTORY", folder.path("history")).env("TERM", "xterm").env_remove("NO_COLOR");
        command.env_remove("LISP60_STACK").envs(settings.iter().copied());
        let mut terminal = Terminal::running(command);
        terminal.is_dumb = settings.contains(&("TERM", "dumb"));
        terminal.expect("Ctrl-D leaves").prompt();
        terminal
    }

    /// Starts any `command`.
    pub fn running(command: Command) -> Terminal {
        let (child, keys) = spawn_on_terminal(command);
        let (sender, screen) = mpsc::channel();
        let mut display = keys.try_clone().unwrap();
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = display.read(&mut bytes) {
                let _ = sender.send(bytes[..count].to_vec());
            }
        });
        Terminal { child, keys, screen, unread: Vec::new(), is_dumb: false }
    }

    pub fn send(&mut self, keys: &str) -> &mut Terminal {
        self.keys.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Waits for `text`, and passes everything up to its end.
    #[track_caller]
    pub fn expect(&mut self, text: &str) -> &mut Terminal {
        self.until(text);
        self
    }

    /// The same, and gives what came before it.
    #[track_caller]
    pub fn until(&mut self, text: &str) -> String {
        loop {
            if let Some(start) = (0..=self.unread.len()).find(|&at| self.unread[at..].starts_with(text.as_bytes())) {
                let before = String::from_utf8_lossy(&self.unread[..start]).into_owned();
                self.unread.drain(..start + text.len());
                return before;
            }
            match self.screen.recv_timeout(PATIENCE) {
                Ok(bytes) => self.unread.extend(bytes),
                Err(_) => panic!("{text:?} did not appear after {:?}", String::from_utf8_lossy(&self.unread)),
            }
        }
    }

    /// Waits until the editor starts again, which it marks by turning bracketed paste on.
    #[track_caller]
    pub fn prompt(&mut self) -> &mut Terminal {
        self.expect(if self.is_dumb { "" } else { EDITING }).expect("> ")
    }

    /// Types `keys` and Return, and gives all that is printed before the next prompt, without its colours.
    #[track_caller]
    pub fn says(&mut self, keys: &str) -> String {
        let said = self.send(keys).send("\r").expect(RUNNING).until(EDITING).replace('\r', "");
        self.expect("> ");
        let mut parts = said.split('\x1b');
        let first = parts.next().unwrap().to_owned();
        parts.fold(first, |text, part| text + part.split_once('m').unwrap().1)
    }

    /// Whether the terminal echoes and gathers lines, as it did at first.
    pub fn is_cooked(&self) -> bool {
        self.mode().c_lflag & COOKED == COOKED
    }

    /// Makes it do so, as a shell does when a job stops.
    pub fn cook(&mut self) -> &mut Terminal {
        let mut mode = self.mode();
        mode.c_lflag |= COOKED;
        // SAFETY: the call only reads `mode`.
        assert_eq!(unsafe { libc::tcsetattr(self.keys.as_raw_fd(), libc::TCSANOW, &mode) }, 0);
        self
    }

    fn mode(&self) -> libc::termios {
        // SAFETY: a `termios` is plain numbers, which the call fills in.
        unsafe {
            let mut mode: libc::termios = std::mem::zeroed();
            assert_eq!(libc::tcgetattr(self.keys.as_raw_fd(), &mut mode), 0);
            mode
        }
    }

    /// Waits until the terminal is cooked, or is not, where nothing on the screen tells when that is.
    #[track_caller]
    pub fn await_cooked(&mut self, is_wanted: bool) -> &mut Terminal {
        let start = Instant::now();
        while self.is_cooked() != is_wanted {
            assert!(start.elapsed() < PATIENCE, "the terminal's mode did not change");
            std::thread::sleep(Duration::from_millis(1));
        }
        self
    }

    pub fn signal(&mut self, signal: libc::c_int) -> &mut Terminal {
        // SAFETY: the child has not been waited for, so the number is still its own.
        assert_eq!(unsafe { libc::kill(self.child.id() as libc::pid_t, signal) }, 0);
        self
    }

    /// Types `keys` and Return, and waits for a line that ends with `value` and for the next prompt.
    #[track_caller]
    pub fn gives(&mut self, keys: &str, value: &str) -> &mut Terminal {
        self.send(keys)
            .send("\r")
            .expect(RUNNING)
            .expect(&if value.is_empty() { String::new() } else { format!("{value}\r\n") })
            .prompt()
    }

    pub fn leave(&mut self) {
        assert_eq!(self.send("\x04").child.wait().unwrap().code(), Some(0));
        assert!(self.is_cooked());
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub fn spawn_on_terminal(mut command: Command) -> (Child, File) {
    let (mut near, mut far) = (0, 0);
    let mut size = libc::winsize { ws_row: 50, ws_col: 200, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: `openpty` fills in two new descriptors, which nothing else owns. The child calls only functions that
    // are safe between `fork` and `exec`.
    let (near, far) = unsafe {
        assert_eq!(libc::openpty(&mut near, &mut far, std::ptr::null_mut(), std::ptr::null_mut(), &raw mut size), 0);
        for end in [near, far] {
            libc::fcntl(end, libc::F_SETFD, libc::FD_CLOEXEC);
        }
        command.pre_exec(|| {
            // The tests may have been started under `nohup`, or in the background.
            for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTSTP, libc::SIGTTIN, libc::SIGTTOU] {
                libc::signal(signal, libc::SIG_DFL);
            }
            match libc::setsid() >= 0 && libc::ioctl(0, libc::TIOCSCTTY as _, 0) >= 0 {
                true => Ok(()),
                false => Err(std::io::Error::last_os_error()),
            }
        });
        (File::from_raw_fd(near), OwnedFd::from_raw_fd(far))
    };
    command.stdin(far.try_clone().unwrap()).stdout(far.try_clone().unwrap()).stderr(far);
    (command.spawn().unwrap(), near)
}
