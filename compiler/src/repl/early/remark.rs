//! Says that a recursion may be endless. One that takes no stack, or makes ever larger arguments, would otherwise be
//! reported late or never.
//!
//! The interpreter sees that a recursion is long, but soon afterwards that is compiled. So a thread keeps the time.

use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use lisp60_runtime::internal::{Clock, Machine};

/// How long an entry computes before the remark is made. The time that it waits for input does not count.
const PATIENCE: Duration = Duration::from_millis(750);
const BETWEEN_LOOKS: Duration = Duration::from_millis(50);

/// While this lasts, a long recursion is remarked on.
pub struct Remark {
    _is_running: Sender<()>,
}

impl Remark {
    pub fn expect(machine: &mut Machine) -> Remark {
        let ((_is_running, ended), start) = (mpsc::channel(), time_computed());
        let wait = move |call: String| {
            while ended.recv_timeout(BETWEEN_LOOKS) == Err(RecvTimeoutError::Timeout) {
                if time_computed() > start + PATIENCE {
                    let remark = format!(
                        "\n; still running, after a long recursion through {call}\n\
                         ; if a base case is missing, Ctrl-C stops it\n"
                    );
                    // Where it cannot be written, it is of no use.
                    let _ = io::stderr().write_all(remark.as_bytes());
                    return;
                }
            }
        };
        // Without a thread there is only no remark.
        machine.on_long_recursion(Box::new(move |call| _ = thread::Builder::new().spawn(move || wait(call))));
        Remark { _is_running }
    }
}

/// By this process, so far.
fn time_computed() -> Duration {
    Duration::from_micros(Clock::Process.microseconds() as u64)
}
