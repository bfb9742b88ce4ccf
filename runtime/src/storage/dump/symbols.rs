//! All that a run can do to the symbols: their values, properties, definitions and flags, and which names give them.

use super::{Dump, Reader, Writer};
use crate::storage::symbol::Life;
use crate::storage::{Array, Builtin, Definition, FunctionId, Symbol, Symbols, Value, Vector};

impl Symbols {
    /// The symbols that a dump has: all up to the last that is in use. Code holds their indices, so those stay the same.
    pub(crate) fn dumped(&self) -> &[Symbol] {
        let all = self.all();
        &all[..all.iter().rposition(|symbol| !symbol.is_free()).map_or(0, |last| last + 1)]
    }
}

impl Dump {
    /// Takes into the dump all that the symbols reach.
    pub fn reach_symbols(&mut self, symbols: &Symbols) {
        symbols.values().for_each(|value| self.reach(value));
    }

    /// Writes the state of each of `symbols`, of which a new machine has the first `built_in`.
    pub fn symbols(&mut self, writer: &mut Writer, symbols: &Symbols, built_in: usize) {
        writer.number(symbols.made);
        writer.number(symbols.furnished);
        for (index, entry) in symbols.dumped().iter().enumerate() {
            let (symbol, name) = (Value::symbol(index), &*entry.name);
            let [is_interned, is_private] =
                [&symbols.interned, &symbols.private].map(|names| names.get(name) == Some(&symbol));
            writer.flags([
                entry.is_free(),
                is_interned,
                is_private,
                entry.is_text,
                entry.special,
                entry.traced,
                entry.traces_sets,
                entry.ever_bound,
                entry.is_furnished,
            ]);
            if entry.is_free() {
                continue;
            }

            // A later symbol has a built-in meaning only if it is an accessor, or an alias of an earlier one.
            if index >= built_in {
                let original = || symbols.all().iter().position(|other| other.builtin == entry.builtin);
                writer.number(match entry.builtin {
                    Builtin::None => 0,
                    Builtin::Accessor => 1,
                    _ => 2 + original().unwrap_or(index) as u64,
                });
            }

            let kind = match entry.definition {
                Definition::None => 0,
                Definition::Expr(_) => 1,
                Definition::Fexpr(_) => 2,
                Definition::Macro(_) => 3,
                Definition::Array(_) => 4,
                Definition::Host(_) => unreachable!("the compiler's machine has no host"),
            };
            writer.number(entry.serial);
            writer.numbers(&[kind, entry.compiled.map_or(0, |function| function.0 + 1)]);
            let [value, defined, ..] = entry.values();
            [value, defined, symbols.properties(symbol)].into_iter().for_each(|part| self.value(writer, part));
        }
    }
}

impl Reader {
    /// Gives each of `symbols` its state. Those after the first `built_in` have only their names so far.
    pub fn symbols(&mut self, symbols: &mut Symbols, built_in: usize) {
        (symbols.made, symbols.furnished) = (self.number(), self.number());
        for index in 0..symbols.all().len() {
            let symbol = Value::symbol(index);
            let [is_free, is_interned, is_private, is_text, special, traced, traces_sets, ever_bound, is_furnished] =
                self.flags();
            if is_free {
                symbols[symbol].life = Life::Free;
                continue;
            }

            // Say which names give it. Of the built-in symbols, only one that has been removed needs anything done.
            if index >= built_in || !is_interned {
                let name = symbols[symbol].name.clone();
                if index < built_in && symbols.is_interned(symbol) {
                    symbols.interned.remove(&name);
                }
                let tables = [&mut symbols.interned, &mut symbols.private, &mut symbols.texts];
                for (names, _) in tables.into_iter().zip([is_interned, is_private, is_text]).filter(|one| one.1) {
                    names.insert(name.clone(), symbol);
                }
            }
            if index >= built_in {
                symbols[symbol].builtin = match self.number() as usize {
                    0 => Builtin::None,
                    1 => Builtin::Accessor,
                    original => symbols.all()[original - 2].builtin,
                };
            }

            let (serial, kind, compiled) = (self.number(), self.number(), self.index().checked_sub(1).map(FunctionId));
            let (value, defined, properties) = (self.value(), self.value(), self.value());
            symbols.set_properties(symbol, properties);

            let entry = &mut symbols[symbol];
            (entry.is_text, entry.can_be_bound) = (is_text, entry.can_be_bound && !is_text);
            (entry.special, entry.traced, entry.traces_sets) = (special, traced, traces_sets);
            (entry.ever_bound, entry.is_furnished) = (ever_bound, is_furnished);
            (entry.serial, entry.value, entry.compiled) = (serial, value, compiled);
            entry.definition = match kind {
                0 => Definition::None,
                1 => Definition::Expr(defined),
                2 => Definition::Fexpr(defined),
                3 => Definition::Macro(defined),
                _ => Definition::Array(Array(Vector(defined))),
            };
            entry.restamp();
        }
    }
}
