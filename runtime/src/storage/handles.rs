//! The roots that Rust code holds, such as a host's values. A handle keeps its cell alive, and where it is.

use std::cell::{Cell, RefCell};

use super::Value;

/// A table of slots. The free ones are a chain of small integers, which the collector passes over.
#[derive(Default)]
pub struct Handles {
    slots: RefCell<Vec<Value>>,
    /// The first free slot, or the length of the table.
    free: Cell<usize>,
}

impl Handles {
    /// Keeps `value` until the slot that this gives is released.
    #[inline]
    pub fn hold(&self, value: Value) -> usize {
        let (mut slots, slot) = (self.slots.borrow_mut(), self.free.get());
        match slots.get_mut(slot) {
            Some(free) => self.free.set(std::mem::replace(free, value).as_small().expect("a free slot") as usize),
            None => {
                slots.push(value);
                self.free.set(slot + 1);
            }
        }
        slot
    }

    /// What `slot` holds.
    pub fn get(&self, slot: usize) -> Value {
        self.slots.borrow()[slot]
    }

    #[inline]
    pub fn release(&self, slot: usize) {
        self.slots.borrow_mut()[slot] = Value::count(self.free.replace(slot));
    }

    pub fn roots(&self, visit: &mut impl FnMut(Value)) {
        self.slots.borrow().iter().copied().for_each(visit);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn released_slots_are_used_again_before_the_table_grows() {
        let handles = Handles::default();
        assert_eq!([Value::T; 3].map(|value| handles.hold(value)), [0, 1, 2]);
        handles.release(0);
        handles.release(2);
        assert_eq!([Value::F; 3].map(|value| handles.hold(value)), [2, 0, 3]);
        let mut roots = Vec::new();
        handles.roots(&mut |value| roots.push(value));
        assert_eq!(roots, [Value::F, Value::T, Value::F, Value::F]);
    }
}
