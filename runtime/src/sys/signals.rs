//! Signals. Only a whole process may touch them: a runtime inside a host leaves them alone.

/// Makes a closed pipe an error of `write`, so that the program can end quietly and not by a signal.
pub fn ignore_closed_pipes() {
    // SAFETY: ignoring a signal installs no code of ours.
    unsafe { libc::signal(libc::SIGPIPE, libc::SIG_IGN) };
}
