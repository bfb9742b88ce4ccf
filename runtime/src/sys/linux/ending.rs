//! How a process ends at `SIGINT`, `SIGTERM` or `SIGHUP`: it does its duties, and then dies by that signal.
//!
//! Compiled code polls for nothing, so the duties are done in the handler itself. That always runs on the thread that
//! called [`catch_endings`], which so stands still meanwhile. Nothing here has any effect in a host, which never calls
//! that.

use std::cell::{Cell, RefCell};
use std::ffi::{CString, c_int};
use std::mem::{ManuallyDrop, zeroed};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::{null, null_mut};
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicI32, AtomicU32, compiler_fence};
use std::sync::{Arc, Weak};

use super::signals::with_signals_blocked;

const SIGNALS: [c_int; 3] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];

// SAFETY: a `sigaction` is plain numbers, and zeroes mean the default action with no flags.
const DEFAULT_ACTION: libc::sigaction = unsafe { zeroed() };

/// How long the end waits for any one thing, such as a pipe that nobody reads.
const PATIENCE_SECONDS: u32 = 3;

/// The thread that handles the signals, or 0.
static THREAD: AtomicI32 = AtomicI32::new(0);
/// The signal that is ending the process, or 0.
static RECEIVED: AtomicI32 = AtomicI32::new(0);

thread_local! {
    /// It is changed only while signals are blocked.
    static DUTIES: ManuallyDrop<RefCell<Vec<Weak<dyn Duty>>>> = const { ManuallyDrop::new(RefCell::new(Vec::new())) };
    /// How many calls of [`before_ending`] are under way.
    static POSTPONED: AtomicU32 = const { AtomicU32::new(0) };
    /// What each of the signals did before it was caught.
    static PREVIOUS: [Cell<libc::sigaction>; 3] = const { [const { Cell::new(DEFAULT_ACTION) }; 3] };
}

/// Something to do before the process dies.
pub trait Duty {
    /// It is called in a signal handler, so it may not allocate or lock. It may be called more than once.
    fn perform(&self);
}

/// Has `duty` performed if a signal ends the process while it is alive.
pub fn register(duty: Weak<dyn Duty>) {
    if is_handling_thread() {
        with_signals_blocked(|| {
            DUTIES.with(|duties| {
                let mut duties = duties.borrow_mut();
                duties.retain(|duty| duty.strong_count() > 0);
                duties.push(duty);
            })
        });
    }
}

/// Makes this thread handle the signals that end a process. One that is ignored stays so, as `nohup` needs. One that
/// has a handler already is passed on to it after the duties, and that handler must see that the process ends.
pub fn catch_endings() {
    THREAD.store(this_thread(), SeqCst);
    for (index, signal) in SIGNALS.into_iter().enumerate() {
        let mut previous = DEFAULT_ACTION;
        // SAFETY: the call only fills in `previous`.
        unsafe { libc::sigaction(signal, null(), &mut previous) };
        if previous.sa_sigaction != libc::SIG_IGN && previous.sa_sigaction != handler_address() {
            PREVIOUS.with(|all| all[index].set(previous));
            install(signal);
        }
    }
}

/// Lets `work` finish before a signal ends the process, unless it takes more than a few seconds longer.
#[inline]
pub fn before_ending<T>(work: impl FnOnce() -> T) -> T {
    let outer = POSTPONED.with(|count| count.load(Relaxed));
    set_postponed(outer + 1);
    let result = work();
    set_postponed(outer);

    if RECEIVED.load(Relaxed) != 0 && outer == 0 && is_handling_thread() {
        end();
    }
    result
}

/// The command does this at every allocation. Only a handler on this thread reads the count, so no lock is needed.
#[inline]
fn set_postponed(new: u32) {
    compiler_fence(SeqCst);
    POSTPONED.with(|count| count.store(new, Relaxed));
    compiler_fence(SeqCst);
}

/// A temporary file or an empty folder. It is removed when this is dropped, or when a signal ends the process.
pub struct Temporary(Arc<CString>);

impl Temporary {
    /// Takes charge of `path`. What is in a folder must be taken charge of after the folder.
    pub fn at(path: &Path) -> Temporary {
        let name = Arc::new(CString::new(path.as_os_str().as_bytes()).unwrap_or_default());
        register(Arc::<CString>::downgrade(&name));
        Temporary(name)
    }
}

impl Duty for CString {
    fn perform(&self) {
        // SAFETY: it only reads the name, and is no more than `unlink` and `rmdir`, which a handler may call.
        unsafe { libc::remove(self.as_ptr()) };
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        self.0.perform();
    }
}

fn this_thread() -> c_int {
    // SAFETY: the call touches no memory.
    unsafe { libc::syscall(libc::SYS_gettid) as c_int }
}

fn is_handling_thread() -> bool {
    let thread = THREAD.load(SeqCst);
    thread != 0 && thread == this_thread()
}

fn handler_address() -> libc::sighandler_t {
    handle as extern "C" fn(c_int) as libc::sighandler_t
}

fn install(signal: c_int) {
    let mut action = DEFAULT_ACTION;
    action.sa_sigaction = handler_address();
    // The alarm must be able to interrupt its own handler, and `end` raises the signal from inside that.
    action.sa_flags = libc::SA_NODEFER | libc::SA_RESTART;
    // SAFETY: the handler makes only calls that a handler may.
    unsafe { libc::sigaction(signal, &action, null_mut()) };
}

extern "C" fn handle(signal: c_int) {
    if !is_handling_thread() {
        // SAFETY: none of these calls touches memory.
        unsafe {
            // A thread that has gone has left no duties.
            if libc::syscall(libc::SYS_tgkill, libc::getpid(), THREAD.load(SeqCst), signal) != 0 {
                libc::signal(signal, libc::SIG_DFL);
                libc::raise(signal);
            }
        }
        return;
    }
    if signal == libc::SIGALRM {
        end();
    }

    // A second signal changes nothing: `timeout`, for one, sends its signal twice.
    if RECEIVED.compare_exchange(0, signal, SeqCst, SeqCst).is_ok() {
        install(libc::SIGALRM);
        set_alarm(PATIENCE_SECONDS);
        if POSTPONED.with(|count| count.load(SeqCst)) == 0 {
            end();
        }
    }
}

fn set_alarm(seconds: u32) {
    // SAFETY: the call touches no memory.
    unsafe { libc::alarm(seconds) };
}

/// If a duty is stuck, the alarm calls this again, and that call goes on with the other duties.
#[cold]
fn end() -> ! {
    DUTIES.with(|duties| {
        for duty in duties.borrow().iter().rev().filter_map(Weak::upgrade) {
            set_alarm(PATIENCE_SECONDS);
            duty.perform();
        }
    });
    set_alarm(0);

    let signal = RECEIVED.load(SeqCst);
    let previous = PREVIOUS.with(|all| all[SIGNALS.iter().position(|&one| one == signal).unwrap_or(0)].get());
    // SAFETY: the action is one that the process had, and a handler may make each of these calls.
    unsafe {
        libc::sigaction(signal, &previous, null_mut());
        libc::raise(signal);

        // The earlier handler has returned, and has left it to another thread to end the process.
        if previous.sa_sigaction != libc::SIG_DFL {
            loop {
                libc::pause();
            }
        }
        // The first process of a container cannot die by a signal of its own.
        libc::_exit(128 + signal)
    }
}
