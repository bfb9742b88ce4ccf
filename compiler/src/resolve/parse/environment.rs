//! The names that are bound around the text being parsed. Finding one takes the same time however many there are.

use std::collections::HashMap;

use lisp60_runtime::internal::Value;

use crate::resolve::tree::{LambdaId, VariableId};

/// What a local name stands for.
#[derive(Clone, Copy)]
pub enum Binding {
    Variable(VariableId),
    Label(LambdaId),
}

/// A stack of bindings. A binding's *depth* is its index, from the outermost.
#[derive(Default)]
pub struct Environment {
    stack: Vec<(Value, Binding)>,
    /// The depths at which each name is bound, outermost first.
    depths: HashMap<Value, Vec<usize>>,
}

impl Environment {
    pub fn push(&mut self, name: Value, binding: Binding) {
        self.depths.entry(name).or_default().push(self.stack.len());
        self.stack.push((name, binding));
    }

    /// Keeps only the outermost `length` bindings.
    pub fn truncate(&mut self, length: usize) {
        for (name, _) in self.stack.drain(length..) {
            self.depths.get_mut(&name).and_then(Vec::pop);
        }
    }

    /// The bindings of `name` with their depths, innermost first.
    pub fn bindings_of(&self, name: Value) -> impl Iterator<Item = (usize, Binding)> {
        self.depths.get(&name).into_iter().flatten().rev().map(|&depth| (depth, self.stack[depth].1))
    }
}

impl std::ops::Deref for Environment {
    type Target = [(Value, Binding)];

    fn deref(&self) -> &Self::Target {
        &self.stack
    }
}
