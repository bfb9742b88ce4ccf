//! The roots that last: a program's text and its quoted data.

use crate::storage::Value;

/// Values that live as long as the store.
#[derive(Default)]
#[repr(C)]
pub struct Constants {
    /// The address of `values`, for generated code.
    pub(crate) first: *const Value,
    values: Vec<Value>,
}

impl Constants {
    /// Keeps `value` for good, and gives its index.
    pub fn add(&mut self, value: Value) -> usize {
        self.values.push(value);
        self.first = self.values.as_ptr();
        self.values.len() - 1
    }

    /// Takes back the value that was added last.
    pub(crate) fn take_last(&mut self) -> Value {
        self.values.pop().expect("a constant")
    }

    /// Every constant, by index.
    pub fn all(&self) -> &[Value] {
        &self.values
    }
}
