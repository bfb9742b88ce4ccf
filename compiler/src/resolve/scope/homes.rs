//! Chooses, for each name, where its dynamic bindings are kept.
//!
//! A name is *sealed* if it is not declared, and no code that is unknown until run time can run in the scope of a
//! dynamic binding of it. The interpreter then never sees those bindings, and each is newer than any on the a-list, so
//! they can be kept wherever is fastest.

use std::collections::{BTreeMap, HashSet};

use lisp60_runtime::internal::{VALUE_CELLS, Value};

use super::call_graph::{CallGraph, EventSet};
use super::lifetimes::Lifetimes;
use super::{Dynamic, Reason};
use crate::resolve::tree::{LambdaId, Tree, Variable, VariableId};

/// The most dynamic variables that are passed as arguments.
pub const MOST_PASSED: usize = 6;

/// A set of the names that are passed or in value cells, a bit for each.
pub type Sealed = u128;

/// The names that have dynamic bindings, by where those are.
#[derive(Default)]
pub struct Homes {
    /// Their values are extra arguments of the functions that can reach a use.
    pub passed: Vec<Value>,
    /// The innermost binding of each is in the value cell with its index.
    pub cells: Vec<Value>,
    /// They are on the a-list.
    pub listed: HashSet<Value>,
    /// Those of them that are not sealed.
    pub exposed: HashSet<Value>,
}

/// Where the bindings of a sealed name could be.
struct Choices {
    name: Value,
    /// A copy of the value is as good as the binding.
    passed: bool,
    /// Each binding ends before the one that it hides is used again, and no loop of tail calls piles them up.
    cell: bool,
}

impl Homes {
    /// `lists_all` keeps every binding on the a-list.
    pub(super) fn choose(
        tree: &Tree,
        graph: &CallGraph,
        dynamic: &Dynamic,
        unknown_code: &EventSet,
        lists_all: bool,
    ) -> Homes {
        let mut bindings: BTreeMap<Value, Vec<VariableId>> = BTreeMap::new();
        for (id, variable) in tree.variables.iter().filter(|&(id, _)| dynamic[id].is_some()) {
            bindings.entry(variable.name).or_default().push(id);
        }
        let mut homes = Homes { listed: bindings.keys().copied().collect(), ..Homes::default() };
        if bindings.is_empty() {
            return homes;
        }

        let lifetimes = Lifetimes::of(tree, dynamic);
        let is_sealed = |&id: &VariableId| {
            let Variable { is_given, events, .. } = &tree.variables[id];
            !(matches!(dynamic[id], Some(Reason::Declared(_))) || *is_given || unknown_code.meets(events))
        };
        homes.exposed = bindings.iter().filter(|(_, all)| !all.iter().all(is_sealed)).map(|(&name, _)| name).collect();
        if lists_all {
            return homes;
        }

        let sealed = bindings.iter().filter(|(name, _)| !homes.exposed.contains(name)).take(VALUE_CELLS);
        let all: Vec<Choices> =
            sealed.map(|(&name, variables)| choices(tree, graph, &lifetimes, name, variables)).collect();

        // An argument is in a register, but is saved across each call. That pays only while there are few of them.
        let are_few = all.iter().filter(|choices| choices.passed).count() <= MOST_PASSED;
        for Choices { name, passed, cell } in all {
            if passed && (are_few || !cell) && homes.passed.len() < MOST_PASSED {
                homes.passed.push(name);
            } else if cell {
                homes.cells.push(name);
            } else {
                continue;
            }
            homes.listed.remove(&name);
        }
        homes
    }

    /// Whether no name has a dynamic binding.
    pub fn is_empty(&self) -> bool {
        self.passed.is_empty() && self.cells.is_empty() && self.listed.is_empty()
    }

    /// The index of `name` among those that are passed.
    pub fn passed(&self, name: Value) -> Option<usize> {
        self.passed.iter().position(|&other| other == name)
    }

    /// The set of only `name`, which is empty unless it is passed or in a value cell.
    pub fn sealed(&self, name: Value) -> Sealed {
        let passed = self.passed(name).map(|index| (VALUE_CELLS + index) as u32);
        self.cell(name).or(passed).map_or(0, |bit| 1 << bit)
    }

    /// The value cell of `name`.
    pub fn cell(&self, name: Value) -> Option<u32> {
        self.cells.iter().position(|&other| other == name).map(|index| index as u32)
    }
}

/// `variables` are the dynamic bindings of the sealed `name`.
fn choices(tree: &Tree, graph: &CallGraph, lifetimes: &Lifetimes, name: Value, variables: &[VariableId]) -> Choices {
    let uses = graph.free_uses(name);
    let sees_binding = |id: LambdaId| {
        let lambda = &tree.lambdas[id];
        lambda.captures.iter().any(|&captured| tree.variables[captured].name == name)
            || !tree.binds(id, name) && uses.first_within(&lambda.events).is_some()
    };

    // A function that assigns its own variable can pass the new value on, unless a closure has kept the old one.
    let is_assigned = variables.iter().any(|&id| tree.variables[id].assigned);
    let is_enclosed = || tree.lambdas.iter().any(|(id, lambda)| lambda.parent.is_some() && sees_binding(id));
    let passed = !(tree.globals.contains_key(&name) || is_assigned && is_enclosed());

    let cell = !lifetimes.escaping(tree, variables).any(sees_binding)
        && !variables.iter().any(|&id| lifetimes.is_on_tail_cycle(id));
    Choices { name, passed, cell }
}
