//! Divides the values of a heap between the base and the parcels. What two parcels reach belongs to the base.

use crate::storage::dump::write::lasting_parts;
use crate::storage::{CELL, Store, Value};

/// The part of a value that has not been reached.
const NONE: u32 = 0;
/// That of a value of the base. Any higher number is a parcel.
const BASE: u32 = 1;

/// Nothing may be collected while it lives.
pub(super) struct Division {
    first_cell: usize,
    /// By the index of the cell at which each value starts.
    parts: Vec<u32>,
    is_shared: Vec<bool>,
    /// The values that belong to the base since several parcels reach them.
    pub promoted: Vec<Value>,
}

/// The last value that `closure` holds, if it is one.
pub(super) fn procedure_in(closure: Value) -> Option<Value> {
    let (code, header) = closure.as_closure()?;
    assert_eq!(code, 0, "a machine that has only interpreted holds no compiled closure");
    closure.capture(header.captures as usize - 1)
}

impl Division {
    /// Divides all that `roots` reach.
    pub fn of(store: &mut Store, roots: impl Iterator<Item = Value>) -> Division {
        let (first_cell, cells) = (store.heap.base, store.heap.marks().len());
        let mut division =
            Division { first_cell, parts: vec![NONE; cells], is_shared: vec![false; cells], promoted: Vec::new() };

        let procedures = division.claim(roots.collect(), BASE);
        for (procedure, parcel) in procedures.into_iter().zip(BASE + 1..) {
            division.claim(vec![procedure], parcel);
        }
        division
    }

    /// Gives `part` all that is new among what `pending` reaches. The base stops at the procedures of its closures, which
    /// are the result.
    fn claim(&mut self, mut pending: Vec<Value>, part: u32) -> Vec<Value> {
        let mut procedures = Vec::new();
        while let Some(value) = pending.pop() {
            if !value.is_stored() {
                continue;
            }

            let index = self.index(value);
            if self.parts[index] == NONE {
                self.parts[index] = part;
                pending.extend(lasting_parts(value).filter(|part| part.is_stored()));
                if part == BASE && value.is_closure() {
                    procedures.extend(pending.pop());
                }
                continue;
            }

            self.is_shared[index] = true;
            if ![part, BASE].contains(&self.parts[index]) {
                self.promote(value);
            }
        }
        procedures
    }

    /// Moves `root` from its parcel to the base, with all that it reaches.
    fn promote(&mut self, root: Value) {
        self.promoted.push(root);
        let mut pending = vec![root];
        while let Some(value) = pending.pop() {
            let index = self.index(value);
            if std::mem::replace(&mut self.parts[index], BASE) != BASE {
                pending.extend(lasting_parts(value).filter(|part| part.is_stored()));
            }
        }
    }

    pub fn index(&self, value: Value) -> usize {
        (value.address() - self.first_cell) / CELL
    }

    pub fn cells(&self) -> usize {
        self.parts.len()
    }

    pub fn is_shared(&self, value: Value) -> bool {
        self.is_shared[self.index(value)]
    }

    /// Whether `value` is a closure of the base whose procedure is a parcel.
    pub fn is_dormant(&self, value: Value) -> bool {
        let is_in_base = |value: Value| self.parts[self.index(value)] == BASE;
        procedure_in(value).is_some_and(|procedure| is_in_base(value) && !is_in_base(procedure))
    }
}
