//! Arrays, as lists whose cells are neighbours, so that an element is found by arithmetic.

use crate::storage::{CELL, Outcome, Store, Value};

/// A pair of a list of dimensions and a list of cells. No program can reach either, so they always agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Array(pub(super) Value);

/// Why indices choose no element of an array.
pub enum BadIndices {
    /// There must be so many.
    Rank(usize),
    /// This one must be an integer from 0 up to that size.
    Range(Value, i64),
}

impl Array {
    /// The pair whose CAR is the element at `indices`.
    #[inline]
    pub(crate) fn cell(self, indices: &[Value]) -> Result<Value, BadIndices> {
        let (dimensions, cells) = self.0.as_pair().expect("an array is a pair");
        let rank = dimensions.elements().count();
        if indices.len() != rank {
            return Err(BadIndices::Rank(rank));
        }

        let mut offset = 0usize;
        for (&index, size) in indices.iter().zip(dimensions.elements().filter_map(Value::as_small)) {
            let index =
                index.as_small().filter(|index| (0..size).contains(index)).ok_or(BadIndices::Range(index, size))?;
            // Only an array with no cells can overflow, and then a later index is out of range.
            offset = offset.wrapping_mul(size as usize).wrapping_add(index as usize);
        }
        // SAFETY: each index is below its dimension, and there are as many neighbouring pairs as their product.
        Ok(unsafe { Value::from_bits(cells.bits() + (offset * CELL) as u64) })
    }
}

impl Store {
    /// A new array of `NIL`s. Each of `dimensions` must be a small integer.
    pub(crate) fn array(&mut self, dimensions: &[usize]) -> Outcome<Array> {
        let length = dimensions.iter().fold(1usize, |length, &size| length.saturating_mul(size));
        let dimensions = self.list(&dimensions.iter().map(|&size| Value::count(size)).collect::<Vec<_>>())?;
        self.keeping(dimensions, |store| {
            let cells = store.contiguous_list(length.min(store.heap.cap())).map_err(|fault| fault.code("I1"))?;
            store.cons(dimensions, cells).map(Array)
        })
    }

    /// A list of `length` `NIL`s whose cells are neighbours.
    fn contiguous_list(&mut self, length: usize) -> Outcome {
        if length == 0 {
            return Ok(Value::NIL);
        }
        if self.heap.schedule.wants_full() {
            self.reclaim(true);
        }

        let list = self.heap.take_list(length).or_else(|| {
            self.reclaim(true);
            self.heap.take_list(length)
        });
        let list = list.ok_or_else(|| self.heap_full())?;
        self.heap.schedule.old += length * CELL;
        Ok(list)
    }
}
