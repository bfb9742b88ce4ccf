//! Refuses to change the source of a compiled function in place, since its code would not follow.
//!
//! A source is *sealed* once a program may hold it: when `GET` gives it out, or when a session compiles it. Its pairs
//! are then watched. Its quoted data is not, since the code shares that.

use std::collections::{HashMap, HashSet};

use crate::error::Fault;
use crate::machine::Machine;
use crate::machine::interpreter::is_function_expression;
use crate::storage::{Definition, Outcome, Value, exactly};

#[derive(Default)]
pub struct Sealed {
    /// For each name, the source that was sealed and its pairs. They mean nothing once the name has another definition.
    sources: HashMap<Value, (Definition, HashSet<Value>)>,
    is_shared: bool,
}

impl Machine {
    /// Whether the program has been given a source, or has made a definition from a list of its own.
    pub fn shares_sources(&self) -> bool {
        self.sealed.is_shared
    }

    /// Notes that it has. A session then compiles again, with code that watches.
    pub(crate) fn share_sources(&mut self) -> Outcome<()> {
        let is_news = !std::mem::replace(&mut self.sealed.is_shared, true);
        let Some(session) = self.hooks.session.clone().filter(|_| is_news) else { return Ok(()) };
        self.store.symbols.epoch += 1;
        session.invalidate(self);
        session.recompile(self)
    }
    /// Seals the present definition of `name`, which has been compiled and so has no cycle.
    pub fn seal_source(&mut self, name: Value) {
        let definition = self.store.symbols[name].definition;
        let (Definition::Expr(source) | Definition::Fexpr(source)) = definition else { return };
        if self.sealed.sources.get(&name).is_some_and(|known| known.0 == definition) {
            return;
        }

        let (mut pairs, mut pending) = (HashSet::new(), vec![source]);
        while let Some(list) = pending.pop() {
            let is_data = matches!(exactly(list), Some([Value::QUOTE, datum]) if !is_function_expression(datum));
            let mut pair = list;
            while let Some((element, rest)) = pair.as_pair()
                && pairs.insert(pair)
            {
                self.store.watch(pair);
                pending.extend((!is_data).then_some(element));
                pair = rest;
            }
        }

        // While the source is kept, no other can have its address.
        self.store.constants.add(source);
        self.sealed.sources.insert(name, (definition, pairs));
    }

    /// Fails if `pair`, which `function` is about to change, is in a sealed source.
    #[inline]
    pub(crate) fn check_unsealed(&self, function: &str, pair: Value) -> Outcome<()> {
        if self.sealed.sources.is_empty() || !self.store.watched.may_hold(pair) {
            Ok(())
        } else {
            self.search(function, pair)
        }
    }

    #[cold]
    fn search(&self, function: &str, pair: Value) -> Outcome<()> {
        let owners = self.sealed.sources.iter().filter(|&(&name, (definition, pairs))| {
            let symbol = &self.store.symbols[name];
            symbol.compiled.is_some() && symbol.definition == *definition && pairs.contains(&pair)
        });
        let Some(name) = owners.map(|(&name, _)| name).min() else { return Ok(()) };
        Err(Fault::program(format!("{function} cannot change the source of {}: it has been compiled", self.show(name)))
            .help("change a COPY of it, and define the function as that".to_owned())
            .unlike_1962(true))
    }
}
