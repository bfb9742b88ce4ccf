//! Stops a debugger at an error, while the compiled frames that led to it are still there.

use std::ffi::{CString, c_char, c_int};

use crate::error::Fault;
use crate::machine::Machine;
use crate::sys::with_harmless_trap;

/// The stub that sends a signal to a thread of a process. Meanwhile it seems to have been called in place of the stub
/// whose frame pointer it is given, and keeps the message in its register for the debugger's script.
type Stop = unsafe extern "C" fn(process: c_int, thread: c_int, signal: c_int, frame: usize, message: *const c_char);

impl Machine {
    /// Does nothing unless the code was built for a debugger. An error stops it once, and only if no `ERRORSET` waits.
    ///
    /// # Safety
    /// `frame` must be the frame pointer of a stub that compiled code has called.
    pub(super) unsafe fn stop_debugger(&self, fault: &mut Fault, frame: usize) {
        // The frames that signal a fault are of no interest, and a debugger could not see past them to those that made it.
        let Some(stub) = self.native.stop.filter(|_| !self.common.is_signalling) else { return };
        if !fault.is_catchable() || self.catches_errors() || std::mem::replace(&mut fault.has_stopped, true) {
            return;
        }
        let message = CString::new(fault.message.replace('\0', " ")).unwrap_or_default();
        // SAFETY: the linkage gave the address of that stub.
        with_harmless_trap(|process, thread, signal| unsafe {
            std::mem::transmute::<usize, Stop>(stub)(process, thread, signal, frame, message.as_ptr());
        });
    }
}
