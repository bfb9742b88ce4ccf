//! The host's readers and writers, as a machine's input and output.

use std::io::{self, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::host::panic_message;

/// A stream whose panics become errors, since nothing may unwind through compiled code.
pub struct Guarded<T>(pub T);

fn guarded<T>(work: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|panic| Err(io::Error::other(format!("the host panicked: {}", panic_message(panic)))))
}

impl<T: Write> Write for Guarded<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        guarded(|| self.0.write(bytes).inspect(|&count| assert!(count <= bytes.len())))
    }

    fn flush(&mut self) -> io::Result<()> {
        guarded(|| self.0.flush())
    }
}

impl<T: Read> Read for Guarded<T> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        guarded(|| self.0.read(bytes).inspect(|&count| assert!(count <= bytes.len())))
    }
}

/// Collects what a program prints. Its clones share one buffer.
///
/// ```
/// # fn main() -> Result<(), lisp60_runtime::Error> {
/// let (lisp, printed) = (lisp60_runtime::Lisp::new()?, lisp60_runtime::Capture::new());
/// lisp.set_output(printed.clone());
/// lisp.set_input(&b"(A . B)"[..]);
/// lisp.eval("(PRINT (CDR (READ)))")?;
/// assert_eq!(printed.take(), "B\n");
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, Default)]
pub struct Capture(Arc<Mutex<Vec<u8>>>);

impl Capture {
    /// An empty buffer.
    pub fn new() -> Capture {
        Capture::default()
    }

    /// Empties the buffer, and gives what was in it.
    pub fn take(&self) -> String {
        String::from_utf8_lossy(&std::mem::take(&mut *self.bytes())).into_owned()
    }

    fn bytes(&self) -> MutexGuard<'_, Vec<u8>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
