//! The roots that last: a program's text and its quoted data.

use crate::storage::Value;

/// Values that live as long as the store.
#[derive(Default)]
#[repr(C)]
pub struct Constants {
    /// The address of `values`, for generated code.
    pub(crate) first: *const Value,
    values: Vec<Value>,
    /// How many of the first have been through a collection.
    old: usize,
}

impl Constants {
    /// Keeps `value` for good, and gives its index.
    pub fn add(&mut self, value: Value) -> usize {
        self.values.push(value);
        self.first = self.values.as_ptr();
        self.values.len() - 1
    }

    /// Those that may be young.
    pub(super) fn young(&self) -> &[Value] {
        &self.values[self.old..]
    }

    /// Those that a collection must read, which leaves them all old.
    pub(super) fn take_roots(&mut self, full: bool) -> &[Value] {
        let old = std::mem::replace(&mut self.old, self.values.len());
        &self.values[if full { 0 } else { old }..]
    }

    /// Every constant, by index.
    pub fn all(&self) -> &[Value] {
        &self.values
    }
}
