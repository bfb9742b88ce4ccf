//! Whether what the compiler expected of the names still holds, in one word that generated code can test.
//!
//! The machine is *calm* for a compilation while the cons counter is off and the *epoch* is the one in which that code
//! was compiled. An epoch ends when a `steady` name is redefined or traced, or a `watched` one is bound or defined.
//! Calm code needs no guards, counts no pairs, and searches no a-list for a watched name.

use crate::storage::{Symbols, Value};

impl Symbols {
    /// Notes that `name` is being put on an a-list.
    #[inline(always)]
    pub fn note_binding(&mut self, name: Value) {
        if !self[name].ever_bound {
            self[name].ever_bound = true;
            self.stop_watching(name);
        }
    }

    /// Ends the epoch if compiled code takes it that `name` has no binding on an a-list and no definition.
    #[cold]
    pub(crate) fn stop_watching(&mut self, name: Value) {
        self.epoch += u32::from(std::mem::take(&mut self[name].watched));
    }

    /// Ends the epoch if compiled code takes it that `name` keeps its meaning as a function.
    pub(crate) fn unsettle(&mut self, name: Value) {
        self.epoch += u32::from(std::mem::take(&mut self[name].steady));
    }
}
