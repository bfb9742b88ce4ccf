//! Signals. Only a whole process may choose what they do: a runtime inside a host leaves that alone.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

/// Makes a closed pipe an error of `write`, so that the program can end quietly and not by a signal.
pub fn ignore_closed_pipes() {
    // SAFETY: ignoring a signal installs no code of ours.
    unsafe { libc::signal(libc::SIGPIPE, libc::SIG_IGN) };
}

/// Asks `child` to end, or if that `is_urgent` ends it. It must not have been waited for, or its number may be another's.
pub fn terminate(child: &std::process::Child, is_urgent: bool) {
    // SAFETY: the call touches no memory.
    unsafe { libc::kill(child.id() as libc::pid_t, if is_urgent { libc::SIGKILL } else { libc::SIGTERM }) };
}

/// The number that a shell gives for `status`, which may be that of a signal.
pub fn exit_code(status: ExitStatus) -> i32 {
    status.code().or(status.signal().map(|signal| 128 + signal)).unwrap_or_default()
}

/// Gives `send` this process, this thread and the signal of a breakpoint. A debugger stops at that signal, and
/// meanwhile it does nothing else.
pub fn with_harmless_trap(send: impl FnOnce(libc::c_int, libc::c_int, libc::c_int)) {
    // An emulator would not show its debugger a signal that is ignored.
    extern "C" fn do_nothing(_: libc::c_int) {}

    // SAFETY: the handler does nothing, and what is put back was there before.
    unsafe {
        let before = libc::signal(libc::SIGTRAP, do_nothing as extern "C" fn(_) as libc::sighandler_t);
        send(libc::getpid(), libc::syscall(libc::SYS_gettid) as libc::c_int, libc::SIGTRAP);
        libc::signal(libc::SIGTRAP, before);
    }
}

/// Runs `work` while every signal for this thread waits.
pub fn with_signals_blocked<T>(work: impl FnOnce() -> T) -> T {
    // SAFETY: a zeroed set is valid, and the calls only read and fill in the two sets.
    let before = unsafe {
        let (mut all, mut before) = (std::mem::zeroed(), std::mem::zeroed());
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_BLOCK, &all, &mut before);
        before
    };
    let result = work();
    // SAFETY: the call only reads the set.
    unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &before, std::ptr::null_mut()) };
    result
}
