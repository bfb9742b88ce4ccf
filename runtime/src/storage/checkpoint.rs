//! All that the symbols of a `1962` program reach, kept so that it can be put back, as the 7090 did from a tape.

use std::collections::HashSet;

use crate::storage::{Definition, Outcome, Store, Value};

/// The state of a store at one time.
pub struct Checkpoint {
    /// The handle of a vector of triples: a pair and its parts; a symbol, its list and its array or `NIL`; or an array,
    /// an index and an element.
    handle: usize,
    interned: HashSet<Value>,
}

impl Store {
    /// Copies the property lists, and all that can be reached from them.
    pub(crate) fn checkpoint(&mut self) -> Outcome<Checkpoint> {
        let interned: HashSet<Value> = self.symbols.interned().collect();
        let mut pending: Vec<Value> = interned.iter().copied().collect();
        let (mut seen, mut words) = (HashSet::new(), Vec::new());
        while let Some(value) = pending.pop() {
            if !value.is_symbol() && !value.is_stored() || !seen.insert(value) {
                continue;
            }
            let start = words.len();
            if let Some((first, rest)) = value.as_pair() {
                words.extend([value, first, rest]);
            } else if value.is_symbol() {
                let array = self.symbols[value].definition.array().map_or(Value::NIL, Value::from);
                words.extend([value, self.symbols.properties(value), array]);
            } else if let Some(array) = value.as_array() {
                let elements = array.0.elements().enumerate();
                words.extend(elements.flat_map(|(index, element)| [value, Value::count(index), element]));
            }
            pending.extend(words[start..].iter().copied().chain(value.captures()));
        }

        // The words are all reachable from the symbols, and so outlive a collection here.
        let vector = self.vector_of(&words)?;
        Ok(Checkpoint { handle: self.handles.hold(vector), interned })
    }

    /// Puts back what `checkpoint` holds. A name that has been read since is forgotten. Gives the pairs that it changed.
    pub(crate) fn restore(&mut self, checkpoint: &Checkpoint) -> Vec<Value> {
        let mut changed = Vec::new();
        let vector = self.handles.get(checkpoint.handle).as_vector().expect("a checkpoint holds a vector");
        for [holder, first, second] in vector.elements().collect::<Vec<_>>().as_chunks().0.iter().copied() {
            if let Some(parts) = holder.as_pair() {
                changed.extend((parts != (first, second)).then_some(holder));
                self.set_car(holder, first);
                self.set_cdr(holder, second);
            } else if let Some(array) = holder.as_array() {
                self.set_element(array.0, first.as_small().unwrap_or(0) as usize, second);
            } else {
                self.symbols.set_properties(holder, first);
                let symbol = &mut self.symbols[holder];
                if symbol.definition.array() != second.as_array() {
                    symbol.definition = second.as_array().map_or(Definition::None, Definition::Array);
                    symbol.restamp();
                }
            }
        }

        let newer: Vec<Value> =
            self.symbols.interned().filter(|symbol| !checkpoint.interned.contains(symbol)).collect();
        newer.into_iter().for_each(|symbol| self.symbols.remove_any(symbol));
        checkpoint.interned.iter().for_each(|&symbol| self.symbols.put_back(symbol));
        changed
    }

    /// Lets go of what `checkpoint` holds.
    pub(crate) fn discard(&mut self, checkpoint: Checkpoint) {
        self.handles.release(checkpoint.handle);
    }
}
