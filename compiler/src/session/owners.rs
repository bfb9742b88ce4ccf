//! Finds the definition whose text holds a fragment. That is best compiled too, for its later calls.

use std::collections::HashMap;

use lisp60_runtime::internal::{Store, Value};

use crate::resolve::{LARGEST_SOURCE, pairs_of, source_of};

/// The keys are never read, and may have been collected since. A wrong owner is only compiled for nothing.
#[derive(Default)]
pub struct Owners {
    /// The source of each name that has been searched.
    searched: HashMap<Value, Value>,
    /// The owner of each `LAMBDA` expression, and of the statements of each `PROG`. `NIL` stands for none.
    by_text: HashMap<Value, Value>,
}

impl Owners {
    pub fn of(&mut self, store: &Store, text: Value) -> Option<Value> {
        const MOST_TEXTS: usize = 1 << 16;
        if self.by_text.len() > MOST_TEXTS {
            *self = Owners::default();
        }
        if !self.by_text.contains_key(&text) {
            self.search_new_definitions(store);
        }
        Some(*self.by_text.entry(text).or_insert(Value::NIL)).filter(|&name| name != Value::NIL)
    }

    fn search_new_definitions(&mut self, store: &Store) {
        let prog = store.symbols.find("PROG");
        for name in (0..store.symbols.all().len()).map(Value::symbol) {
            let Some(source) = source_of(store, name) else { continue };
            if self.searched.insert(name, source) == Some(source) {
                continue;
            }
            let texts = pairs_of(source).take(LARGEST_SOURCE).filter_map(|pair| match pair.car() {
                Some(Value::LAMBDA) => Some(pair),
                head if head == prog => pair.cdr()?.cdr(),
                _ => None,
            });
            self.by_text.extend(texts.map(|text| (text, name)));
        }
    }
}
