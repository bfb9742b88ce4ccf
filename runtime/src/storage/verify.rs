//! The heap verifier (`LISP60_GC_VERIFY=1`), which finds a missing SAVE or write barrier close to its cause.

use super::free_storage::YOUNG;
use crate::storage::{CELL, Store, Value};

/// What freed cells are filled with.
const FREED: Value = Value::FAILED;

impl Store {
    /// Traces the heap without trusting the marks, then overwrites the free cells. Call it after a collection.
    pub(super) fn verify_heap(&mut self) {
        let used = self.heap.marks().len();
        let mut pending = [&*self.push_down_list.all(), self.value_cells.all(), self.constants.all()].concat();
        self.handles.roots(&mut |value| pending.push(value));
        pending.extend(self.symbols.values());

        let heap = &mut self.heap;
        let mut seen = vec![false; used];
        while let Some(value) = pending.pop() {
            if value == FREED {
                corrupt("a freed cell is in use");
            }
            if value.is_symbol() && self.symbols[value].is_free() {
                corrupt("a freed symbol is in use");
            }
            if !value.is_stored() {
                continue;
            }

            let index = heap.index(value.address());
            if index >= used {
                corrupt("a value points outside the heap");
            }
            if heap.marks()[index] == YOUNG {
                corrupt("a reachable cell is not marked");
            }
            if !std::mem::replace(&mut seen[index], true) {
                pending.extend(value.parts());
            }
        }

        let base = heap.base;
        for (index, _) in heap.marks()[..used].iter().enumerate().filter(|(_, mark)| **mark == YOUNG) {
            // SAFETY: the cell is in the heap, and just after a collection an unmarked cell is free.
            unsafe { ((base + index * CELL) as *mut [Value; 2]).write([FREED; 2]) };
        }
    }
}

fn corrupt(what: &str) -> ! {
    panic!("heap verifier: {what}")
}
