//! Ctrl-C stops the computation and not the session. It sets the flag that the interpreter and compiled code poll.

use std::ptr::null_mut;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize, Ordering};

static FLAG: AtomicPtr<AtomicBool> = AtomicPtr::new(null_mut());
/// The thread that runs LISP.
static THREAD: AtomicUsize = AtomicUsize::new(0);

/// From now on, `SIGINT` sets `flag`, and ends any wait of this thread for input.
pub fn on_control_c(flag: Arc<AtomicBool>) {
    // The flag is never freed, as the handler may be using it at any time.
    FLAG.store(Arc::into_raw(flag).cast_mut(), Ordering::SeqCst);
    // SAFETY: a zeroed `sigaction` is valid, with no flags and so no restarting of a `read`. The statics that the
    // handler reads are set before it is installed.
    unsafe {
        THREAD.store(libc::pthread_self() as usize, Ordering::SeqCst);
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = handle as extern "C" fn(libc::c_int) as usize;
        libc::sigaction(libc::SIGINT, &action, null_mut());
    }
}

extern "C" fn handle(signal: libc::c_int) {
    let thread = THREAD.load(Ordering::SeqCst) as libc::pthread_t;
    // SAFETY: the calls are allowed in a handler. The flag lives for good, and the thread is joined only as the
    // process ends.
    unsafe {
        if libc::pthread_self() == thread {
            (*FLAG.load(Ordering::SeqCst)).store(true, Ordering::Relaxed);
            super::device::wake();
        } else {
            libc::pthread_kill(thread, signal);
        }
    }
}
