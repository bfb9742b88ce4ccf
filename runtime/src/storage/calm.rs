//! Whether what the compiler expected of the names still holds, in one word that generated code can test.
//!
//! The machine is *calm* for a compilation while the cons counter is off and the *epoch* is the one in which that code
//! was compiled. An epoch ends when a `steady` name is redefined, traced or contested, or a `watched` one is bound or
//! defined. Calm code needs no guards, counts no pairs, and searches no a-list for a watched name.

use crate::storage::{Symbols, Value};

impl Symbols {
    /// Notes that `name` is being put on an a-list.
    #[inline(always)]
    pub fn note_binding(&mut self, name: Value) {
        if !self[name].ever_bound {
            self[name].ever_bound = true;
            self.stop_watching(name);
            if self[name].steady || self[name].bound {
                self.contest(name);
            }
        }
    }

    /// Gives `name` a global value. Any list or name may come to stand for a function while it is held there.
    #[inline]
    pub(crate) fn set_value(&mut self, name: Value, value: Value) {
        self[name].value = value;
        if self[name].is_late && (value.is_closure() || value.is_pair() || value.is_symbol() && value != Value::NIL) {
            self.contest(name);
        }
    }

    /// Makes the guards of `name` fail if it ranks last, since a variable may now come before it.
    #[cold]
    fn contest(&mut self, name: Value) {
        if self[name].is_late && !self[name].is_contested {
            self[name].is_contested = true;
            self[name].restamp();
            self.unsettle(name);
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
