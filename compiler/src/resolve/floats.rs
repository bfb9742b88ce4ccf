//! Where a machine that is running shows floats. The compiler guesses the kinds of numbers from the constants in a
//! whole program, but part of a program may get all its floats from the rest.

use std::collections::HashSet;

use lisp60_runtime::internal::{Assumed, Assumption, Store, Value};

use super::tree::{LambdaId, Tree};

/// So many bindings are looked at, and so many parts of each value.
const MOST_SEARCHED: usize = 200;

#[derive(Default)]
pub struct Floats {
    /// The names of the variables that hold one now.
    pub names: HashSet<Value>,
    /// Some variable holds one, or a list or an array that does.
    pub are_stored: bool,
}

impl Floats {
    /// Those on the a-list `bindings`, and in the global variables and the arrays that `tree` uses.
    pub fn of(store: &Store, tree: &Tree, assumptions: &[(Assumption, LambdaId)], bindings: Option<Value>) -> Floats {
        let bound = bindings.into_iter().flat_map(Value::elements).take(MOST_SEARCHED).filter_map(Value::as_pair);
        let used: HashSet<Value> = tree.free_variables.iter().map(|&(name, _)| name).collect();
        let globals = used.into_iter().map(|name| (name, store.symbols[name].value));
        let arrays = assumptions.iter().filter(|one| one.0.0 == Assumed::Array);
        let arrays = arrays.filter_map(|&((_, name), _)| Some((name, store.symbols[name].definition.array()?.into())));

        let mut floats = Floats::default();
        for (name, value) in bound.chain(globals).chain(arrays) {
            floats.names.extend(value.as_float().map(|_| name));
            floats.are_stored = floats.are_stored || holds_float(value);
        }
        floats
    }
}

/// Whether `data` is a float, or has one near its start.
pub fn holds_float(data: Value) -> bool {
    let mut pending = vec![data];
    for _ in 0..MOST_SEARCHED {
        let Some(value) = pending.pop() else { break };
        if value.as_float().is_some() {
            return true;
        }
        pending.extend(value.as_pair().into_iter().flat_map(|(first, rest)| [rest, first]));
        pending.extend(value.as_vector().into_iter().flat_map(|vector| vector.elements().take(8)));
        pending.extend(value.as_array().into_iter().flat_map(|array| (0..8).map_while(move |at| array.element(at))));
    }
    false
}
