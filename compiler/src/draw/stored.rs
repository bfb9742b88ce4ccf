//! Copies a value out of a machine, cell by cell, so that what is shared there is shared in the drawing.

use std::collections::HashMap;

use lisp60_runtime::internal::Value;

use super::{Field, MOST_CELLS, Structure};

/// No list takes more than this many cells before the others, and its own elements, have had a turn.
const CELLS_PER_TURN: usize = 16;

impl Structure {
    /// The cells nearest to `value`, up to [`MOST_CELLS`]. `spell` gives the text of an atom.
    pub fn of(value: Value, mut spell: impl FnMut(Value) -> String) -> Structure {
        let mut indices: HashMap<u64, usize> = HashMap::new();
        let mut pairs: Vec<(Value, Value)> = Vec::new();
        let mut waiting = std::collections::VecDeque::from([value]);
        while let Some(mut rest) = waiting.pop_front() {
            for turn in 1..=CELLS_PER_TURN {
                let is_new = pairs.len() < MOST_CELLS && !indices.contains_key(&rest.bits());
                let Some((car, cdr)) = rest.as_pair().filter(|_| is_new) else { break };
                indices.insert(rest.bits(), pairs.len());
                pairs.push((car, cdr));
                waiting.push_back(car);
                waiting.extend((turn == CELLS_PER_TURN).then_some(cdr));
                rest = cdr;
            }
        }
        let mut field = |value: Value| match indices.get(&value.bits()) {
            Some(&index) => Field::Cell(index),
            None if value.is_pair() => Field::Omitted,
            None if value == Value::NIL => Field::Nil,
            None => Field::Atom(spell(value)),
        };
        Structure { root: field(value), cells: pairs.into_iter().map(|(car, cdr)| [field(car), field(cdr)]).collect() }
    }
}
