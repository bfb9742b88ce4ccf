//! Whole runs of a bit vector, a word at a time.

use super::{ElementType, header, index};
use crate::machine::Machine;
use crate::machine::common::faults::type_error;
use crate::storage::packed::{self, Bits};
use crate::storage::{Outcome, Value};

/// The active bits of a bit vector, which need not be simple.
#[derive(Clone, Copy)]
pub struct BitRun {
    start: Bits,
    length: usize,
}

impl BitRun {
    pub fn of(value: Value) -> Option<BitRun> {
        let (data, start) = header::data(value);
        let vector = data.as_packed().filter(|_| ElementType::of(data) == Some(ElementType::BIT))?;
        let length = if data == value { vector.length() } else { header::length(value)? };
        Some(BitRun { start: (vector, start), length: length.min(vector.length().checked_sub(start)?) })
    }

    /// Its length, and then its bits. Two runs are `EQUAL` if these are.
    pub fn words(self) -> impl Iterator<Item = u64> {
        let (vector, start) = self.start;
        let word = move |offset: usize| vector.read(start + offset, (self.length - offset).min(64));
        [self.length as u64].into_iter().chain((0..self.length).step_by(64).map(word))
    }
}

/// The bits of `table` are the results for 0 and 0, 0 and 1, 1 and 0, and 1 and 1, from the lowest on.
pub(super) fn combine(Machine { store, .. }: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let (table, count) = (index(store, values[0], 16)?, index(store, values[4], usize::MAX >> 1)?);
    let [to, left, right] = [1, 2, 3].map(|position| {
        let (data, start) = header::data(values[position]);
        let vector = data.as_packed().filter(|vector| vector.width() == 1 && start + count <= vector.length());
        vector.map(|vector| (vector, start)).ok_or_else(|| type_error(store, values[position], "(array bit)"))
    });

    let [neither, second, first, both] = [0, 1, 2, 3].map(|row| if table >> row & 1 == 0 { 0 } else { u64::MAX });
    packed::combine(to?, [left?, right?], count, |a, b| {
        let (if_set, if_clear) = (b & both | !b & first, b & second | !b & neither);
        a & if_set | !a & if_clear
    });
    Ok(values[1])
}
