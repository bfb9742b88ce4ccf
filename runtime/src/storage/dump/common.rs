//! The symbols of a machine of Common Lisp, whose names are found only through tables in its heap.

use super::{Dump, Reader, Writer};
use crate::storage::symbol::Life;
use crate::storage::{Symbols, Value};

impl Dump {
    /// Writes the state of each of `symbols`. Their names are written apart, since they must be read before the heap.
    pub fn common_symbols(&mut self, names: &mut Writer, state: &mut Writer, symbols: &Symbols) {
        names.list(&symbols.dumped()[Value::KNOWN_SYMBOLS..], |writer, symbol| writer.text(&*symbol.name));
        for (index, entry) in symbols.dumped().iter().enumerate() {
            state.number(if entry.is_free() { 0 } else { 1 + u64::from(entry.stamp) });
            let parts = [entry.value, entry.function, entry.notes, symbols.properties(Value::symbol(index))];
            parts.into_iter().filter(|_| !entry.is_free()).for_each(|part| self.value(state, part));
        }
    }
}

impl Reader {
    /// Makes the symbols, which are then never collected.
    pub fn common_names(&mut self, symbols: &mut Symbols) {
        let count = self.number() as usize;
        symbols.reserve(count);
        (0..count).for_each(|_| _ = symbols.uninterned(self.text().into()));
        symbols.fix();
    }

    /// Gives each its state.
    pub fn common_symbols(&mut self, symbols: &mut Symbols) {
        for symbol in (0..symbols.all().len()).map(Value::symbol) {
            let Some(stamp) = self.number().checked_sub(1) else {
                symbols[symbol].life = Life::Free;
                continue;
            };
            let entry = &mut symbols[symbol];
            (entry.stamp, entry.value, entry.function, entry.notes) =
                (stamp as u32, self.value(), self.value(), self.value());
            symbols.set_properties(symbol, self.value());
        }
    }
}
