//! The terminal's mode, which is ours only while the process runs in the foreground.
//!
//! Ours neither echoes nor gathers lines. The system's own line editing would cut a long line that is typed while an
//! entry runs, and would turn Ctrl-D into a zero byte. The mode that was found is put back before a signal stops or ends
//! the process. Handlers do that, on any thread, so the state is in statics and nothing here allocates or locks.

use std::fs::File;
use std::io::{self, Write};
use std::ptr::{null, null_mut};
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use libc::c_int;

use super::device::{INPUT, wake};

/// The signals that end a process, but for Ctrl-C's and those of a crash.
const ENDINGS: [c_int; 8] = {
    use libc::*;
    [SIGHUP, SIGTERM, SIGQUIT, SIGABRT, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU]
};

/// The mode in which the terminal was found, and its screen.
static FOUND: OnceLock<(libc::termios, File)> = OnceLock::new();

/// The session wants its own mode.
static IS_OPEN: AtomicBool = AtomicBool::new(false);
/// That mode has been set, and not given back.
static IS_HELD: AtomicBool = AtomicBool::new(false);
static SENDS_SIGNALS: AtomicBool = AtomicBool::new(true);
static MARKS_PASTES: AtomicBool = AtomicBool::new(false);
static WAS_CONTINUED: AtomicBool = AtomicBool::new(false);

/// Notes the mode that the terminal has, and gives it. It is put back by [`close`], or by a signal.
pub fn open(screen: File) -> io::Result<libc::termios> {
    let found = mode()?;
    FOUND.get_or_init(|| (found, screen));
    IS_OPEN.store(true, SeqCst);

    // The runtime's own handlers come later. They write out the program's output, and then pass the signal on to these.
    for signal in ENDINGS.into_iter().filter(|&signal| handler_of(signal) == libc::SIG_DFL) {
        set_handler(signal, Some(on_ending));
    }
    if handler_of(libc::SIGTSTP) != libc::SIG_IGN {
        set_handler(libc::SIGTSTP, Some(on_stop));
    }
    set_handler(libc::SIGCONT, Some(on_continue));
    Ok(found)
}

/// Puts the terminal back for good, if a session has it.
pub fn close() {
    IS_OPEN.store(false, SeqCst);
    give_back();
}

/// Sets our mode, with Ctrl-C and Ctrl-Z as signals or as keys. A job in the background stops here until `fg`.
pub fn take(sends_signals: bool) {
    SENDS_SIGNALS.store(sends_signals, SeqCst);
    take_again();
    WAS_CONTINUED.store(false, SeqCst);
}

/// Whether the terminal puts marks around what is pasted.
pub fn mark_pastes(is_on: bool) {
    MARKS_PASTES.store(is_on, SeqCst);
    if let Some((_, screen)) = FOUND.get() {
        let _ = (&*screen).write_all(if is_on { b"\x1b[?2004h" } else { b"\x1b[?2004l" });
    }
}

/// Whether the process has been stopped and continued since the last [`take`].
pub fn was_continued() -> bool {
    WAS_CONTINUED.load(SeqCst)
}

/// Stops the whole job until it is continued, as the terminal does for Ctrl-Z. If only this process stopped, a script
/// that had started it would wait for ever, and the shell would wait for the script.
pub fn suspend_job() {
    if handler_of(libc::SIGTSTP) != libc::SIG_IGN {
        stop(true);
    }
}

fn ours() -> Option<libc::termios> {
    let mut mode = FOUND.get()?.0;
    mode.c_iflag &= !(libc::ICRNL | libc::INLCR | libc::IGNCR | libc::ISTRIP | libc::IXON);
    mode.c_lflag &= !(libc::ICANON | libc::ECHO | libc::IEXTEN | libc::ISIG);
    mode.c_lflag |= libc::NOFLSH | if SENDS_SIGNALS.load(SeqCst) { libc::ISIG } else { 0 };
    (mode.c_cc[libc::VMIN], mode.c_cc[libc::VTIME]) = (1, 0);
    Some(mode)
}

fn take_again() {
    if let Some(ours) = ours().filter(|_| IS_OPEN.load(SeqCst)) {
        set_mode(&ours);
        IS_HELD.store(true, SeqCst);
    }
}

fn give_back() {
    // A signal to the whole job may reach our parent first. The shell then has the terminal already, and has either
    // set a mode of its own, which must stay, or has been left with ours.
    let is_untouched = || mode().ok().zip(ours()).is_some_and(|(now, ours)| now.c_lflag == ours.c_lflag);
    if let Some((found, _)) = FOUND.get()
        && IS_HELD.swap(false, SeqCst)
        && (is_in_front() || is_untouched())
    {
        set_mode(found);
        if MARKS_PASTES.load(SeqCst) {
            mark_pastes(false);
        }
    }
}

/// Gives the terminal back, and returns when the process has been stopped and continued.
fn stop(is_for_job: bool) {
    give_back();
    [libc::SIGTSTP, libc::SIGCONT].into_iter().for_each(|signal| set_handler(signal, None));

    // The job's signal may go to another thread, so this one gets its own, to keep it from running on. That is held
    // back until both are sent: `SIGCONT` then discards whichever is left, and the process stops only once.
    // SAFETY: a zeroed set is valid, and the calls touch no other memory.
    unsafe {
        let mut stops: libc::sigset_t = std::mem::zeroed();
        libc::sigaddset(&mut stops, libc::SIGTSTP);
        libc::pthread_sigmask(libc::SIG_BLOCK, &stops, null_mut());
        libc::raise(libc::SIGTSTP);
        if is_for_job {
            libc::kill(0, libc::SIGTSTP);
        }
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &stops, null_mut());
    }

    set_handler(libc::SIGTSTP, Some(on_stop));
    set_handler(libc::SIGCONT, Some(on_continue));
}

extern "C" fn on_stop(_: c_int) {
    keeping_errno(|| stop(false));
    on_continue(libc::SIGCONT);
}

extern "C" fn on_continue(_: c_int) {
    keeping_errno(|| {
        if is_in_front() {
            take_again()
        } else {
            IS_HELD.store(false, SeqCst)
        }
        WAS_CONTINUED.store(true, SeqCst);
        wake();
    });
}

extern "C" fn on_ending(signal: c_int) {
    close();
    set_handler(signal, None);
    // SAFETY: the call touches no memory. The signal ends the process as soon as this handler returns.
    unsafe { libc::raise(signal) };
}

/// The code that a handler has interrupted may be about to read `errno`.
fn keeping_errno(work: impl FnOnce()) {
    // SAFETY: the address is that of this thread's `errno`.
    let errno = unsafe { *libc::__errno_location() };
    work();
    // SAFETY: as above.
    unsafe { *libc::__errno_location() = errno };
}

/// A terminal that does not control this process has no foreground, and nobody else to yield to.
fn is_in_front() -> bool {
    // SAFETY: neither call touches memory.
    unsafe { [-1, libc::getpgrp()].contains(&libc::tcgetpgrp(INPUT)) }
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

fn handler_of(signal: c_int) -> libc::sighandler_t {
    // SAFETY: a zeroed `sigaction` is valid, and the call fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, null(), &mut action);
        action.sa_sigaction
    }
}

/// With no `handler`, the signal has its usual effect. `SIGTTOU` is blocked in a handler, so that it can set the mode
/// from the background.
fn set_handler(signal: c_int, handler: Option<extern "C" fn(c_int)>) {
    // SAFETY: a zeroed `sigaction` is valid, and these handlers make only calls that a handler may.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = handler.map_or(libc::SIG_DFL, |handler| handler as usize);
        action.sa_flags = libc::SA_RESTART;
        libc::sigaddset(&mut action.sa_mask, libc::SIGTTOU);
        libc::sigaction(signal, &action, null_mut());
    }
}
