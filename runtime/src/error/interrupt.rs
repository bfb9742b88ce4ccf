//! Stopping a computation from outside it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Cause, Fault};

/// The flag that another thread, or a signal handler, sets. Whatever can run for long polls it.
#[repr(C)]
pub struct Interrupt {
    /// The address of the flag, for generated code.
    pub(crate) address: *const AtomicBool,
    flag: Arc<AtomicBool>,
    /// While this is set the flag stays set, so not even a cleanup can go on.
    pub(crate) insists: Arc<AtomicBool>,
    /// The most bits that an integer may be given. An operation on one cannot poll, so a deadline lowers this.
    pub(crate) most_bits: usize,
}

impl Default for Interrupt {
    fn default() -> Interrupt {
        let flag = Arc::new(AtomicBool::new(false));
        Interrupt { address: Arc::as_ptr(&flag), flag, insists: Arc::default(), most_bits: usize::MAX }
    }
}

impl Interrupt {
    /// The flag, for whoever will set it.
    pub fn flag(&self) -> &Arc<AtomicBool> {
        &self.flag
    }

    /// Fails, and clears the flag, if it is set.
    #[inline]
    pub(crate) fn poll(&self) -> Result<(), Fault> {
        if self.flag.load(Ordering::Relaxed) { Err(self.take()) } else { Ok(()) }
    }

    /// Clears the flag unless its setter insists, and gives the error that it stood for.
    #[cold]
    pub(crate) fn take(&self) -> Fault {
        self.flag.store(self.insists.load(Ordering::Relaxed), Ordering::Relaxed);
        Fault::new(Cause::Interrupt, "interrupted".to_owned())
    }
}
