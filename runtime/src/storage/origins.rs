//! Which place in the source each form came from. The index is built only when it is first asked.

use std::collections::HashMap;

use crate::error::PlaceId;
use crate::storage::Value;

/// The places of the lists that were read from source files.
#[derive(Default)]
pub struct Origins {
    unindexed: Vec<(Value, PlaceId)>,
    index: HashMap<Value, PlaceId>,
}

impl Origins {
    /// Says that the list `form` was written at `place`. The form must be kept until it is detached.
    pub fn attach(&mut self, form: Value, place: PlaceId) {
        self.unindexed.push((form, place));
    }

    /// Forgets the place of `form`, which need then no longer be kept.
    pub fn detach(&mut self, form: Value) {
        if self.of(form).is_some() {
            self.index.remove(&form);
        }
    }

    /// Where `form` was written, if it came from a source file.
    pub fn of(&mut self, form: Value) -> Option<PlaceId> {
        if !self.unindexed.is_empty() {
            self.index.extend(self.unindexed.drain(..));
        }
        self.index.get(&form).copied()
    }
}
