//! The roots that last: a program's text and its quoted data.

use crate::storage::Value;

/// Values that live as long as the store, or as the code that they were put here for.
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

    /// Takes back the values from the index `start` on.
    pub fn take_from(&mut self, start: usize) -> Vec<Value> {
        self.old = self.old.min(start);
        self.values.split_off(start)
    }

    /// Puts `values` in place of those from the index `start` on, or beyond the last.
    pub fn put(&mut self, start: usize, values: &[Value]) {
        self.values.resize(self.values.len().max(start + values.len()), Value::NIL);
        self.values[start..][..values.len()].copy_from_slice(values);
        (self.first, self.old) = (self.values.as_ptr(), self.old.min(start));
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
