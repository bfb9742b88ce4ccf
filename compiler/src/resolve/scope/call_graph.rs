//! The calls between functions, and what each part of the program can reach through them.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use cranelift_entity::{EntityRef, SecondaryMap};
use lisp60_runtime::internal::Value;

use crate::ir::flow;
use crate::resolve::tree::{At, Event, Given, LambdaId, Role, Tree, VariableId};

/// Events are known by their indices in the tree. A function's events include those of the functions in its text.
pub struct CallGraph<'a> {
    tree: &'a Tree,
    /// For each function, the events that call it.
    calls: SecondaryMap<LambdaId, Vec<usize>>,
    /// For each event, the outermost function that holds it.
    owners: Vec<LambdaId>,
    /// For each name, the events that use it freely.
    free: HashMap<Value, Vec<usize>>,
}

/// A set of events, as prefix sums: the count of its members before each event.
pub struct EventSet(Vec<usize>);

impl EventSet {
    /// Whether any of `events` is a member.
    pub fn meets(&self, events: &Range<usize>) -> bool {
        self.0[events.end] > self.0[events.start]
    }
}

/// The events that lead to a free use of one name, in order, each with the place of that use.
pub struct FreeUses(Vec<(usize, At)>);

impl FreeUses {
    /// The place of a use that one of `events` leads to, if there is one.
    pub fn first_within(&self, events: &Range<usize>) -> Option<At> {
        let &(event, at) = self.0.get(self.0.partition_point(|&(event, _)| event < events.start))?;
        events.contains(&event).then_some(at)
    }
}

impl<'a> CallGraph<'a> {
    pub fn new(tree: &'a Tree) -> CallGraph<'a> {
        let mut owners = vec![LambdaId::new(0); tree.events.len()];
        for (id, lambda) in tree.lambdas.iter().filter(|(_, lambda)| lambda.parent.is_none()) {
            owners[lambda.events.clone()].fill(id);
        }

        let mut graph = CallGraph { tree, calls: SecondaryMap::new(), owners, free: HashMap::new() };
        for (index, &(event, _)) in tree.events.iter().enumerate() {
            match event {
                Event::Call(callee) => graph.calls[callee].push(index),
                Event::Free(name) => graph.free.entry(name).or_default().push(index),
                Event::UnknownCall | Event::MayBreak | Event::Encloses | Event::EvalWithAlist | Event::Evaluates => {}
            }
        }
        graph
    }

    /// The outermost functions that can call themselves.
    pub fn recursive(&self) -> HashSet<LambdaId> {
        let callers = |callee| self.calls[callee].iter().map(|&call| self.owners[call].index()).collect();
        let on_cycle = flow::on_cycle(&self.tree.lambdas.keys().map(callers).collect::<Vec<_>>());
        self.tree.lambdas.keys().filter(|lambda| on_cycle[lambda.index()]).collect()
    }

    /// The events that are, or lead to, one that `wanted` accepts.
    pub fn reaching(&self, wanted: impl Fn(Event) -> bool) -> EventSet {
        let found = (0..self.tree.events.len()).filter(|&index| wanted(self.tree.events[index].0));
        let reached = self.spread(found, |_| false);
        self.set_of(|event| reached.contains_key(&event))
    }

    /// The events that can run code which is not known until run time. A call of a parameter is such code only for
    /// the callers that pass something other than a closure of their own text.
    pub fn running_unknown_code(&self) -> EventSet {
        let tree = self.tree;
        let unknown = (0..tree.events.len()).filter(|&index| tree.events[index].0.runs_unknown_code());
        let mut pending: Vec<_> = unknown.map(|event| (event, tree.called_variables.get(&event).copied())).collect();

        // Follow each parameter that is called back to the calls of its function.
        let (mut for_all, mut for_some, mut followed) = (Vec::new(), HashSet::new(), HashSet::new());
        while let Some((event, called)) = pending.pop() {
            let Some((owner, position)) = called.and_then(|variable| self.as_argument(variable)) else {
                for_all.push(event);
                continue;
            };
            for_some.insert(event);
            if followed.insert((owner, position)) {
                pending.extend(self.calls[owner].iter().filter_map(|&call| {
                    match tree.given.get(&call).and_then(|all| all.get(position).copied()) {
                        Some(Given::Closure(_)) => None,
                        Some(Given::Variable(variable)) => Some((call, Some(variable))),
                        Some(Given::Other) | None => Some((call, None)),
                    }
                }));
            }
        }

        let reached = self.spread(for_all.into_iter(), |_| false);
        self.set_of(|event| reached.contains_key(&event) || for_some.contains(&event))
    }

    /// The definition and the position of the argument that `id` holds throughout, if it is such a parameter. In a
    /// definition with a `LABEL`, more calls than the definition's own lead to a use of it.
    fn as_argument(&self, id: VariableId) -> Option<(LambdaId, usize)> {
        let (tree, variable) = (self.tree, &self.tree.variables[id]);
        let owner = &tree.lambdas[variable.owner];
        let is_fixed = !variable.assigned && !tree.globals.contains_key(&variable.name);
        let is_plain = owner.role == Role::Defined && !tree.labels.contains_key(&variable.owner);
        let position = owner.parameters.iter().position(|&parameter| parameter == id)?;
        (is_fixed && is_plain && position < owner.arity.required as usize).then_some((variable.owner, position))
    }

    fn set_of(&self, is_member: impl Fn(usize) -> bool) -> EventSet {
        let mut counts = vec![0];
        for index in 0..self.tree.events.len() {
            counts.push(counts[index] + usize::from(is_member(index)));
        }
        EventSet(counts)
    }

    /// The events that lead to a free use of `name`. A function that has it as a parameter hides the uses below it.
    pub fn free_uses(&self, name: Value) -> FreeUses {
        let uses = self.free.get(&name).into_iter().flatten().copied();
        let reached = self.spread(uses, |lambda| self.tree.binds(lambda, name));

        let mut uses: Vec<_> = reached.into_iter().map(|(event, origin)| (event, self.tree.events[origin].1)).collect();
        uses.sort_unstable_by_key(|&(event, _)| event);
        FreeUses(uses)
    }

    /// For each outermost function, those that it calls outside all of `scopes`, which are ranges of events.
    fn calls_outside(&self, scopes: impl Iterator<Item = Range<usize>>) -> Vec<Vec<usize>> {
        let mut is_inside = vec![false; self.tree.events.len()];
        scopes.for_each(|events| is_inside[events].fill(true));

        let mut callees = vec![Vec::new(); self.tree.lambdas.len()];
        for (callee, calls) in self.calls.iter() {
            let outside = calls.iter().filter(|&&call| !is_inside[call]);
            outside.for_each(|&call| callees[self.owners[call].index()].push(callee.index()));
        }
        callees
    }

    /// For each outermost function, whether calls outside all of `scopes` lead to it, from an item or from a
    /// definition that nothing calls.
    pub fn entered_outside(&self, scopes: impl Iterator<Item = Range<usize>>) -> Vec<bool> {
        let uncalled = self.tree.lambdas.keys().filter(|&lambda| self.calls[lambda].is_empty());
        flow::reached(&self.calls_outside(scopes), uncalled.map(LambdaId::index))
    }

    /// Spreads from `events` to the calls of the functions that hold them, and so on, but not past a function that
    /// `stops` accepts. Gives each event that is reached with the one of `events` that it leads to.
    fn spread(&self, events: impl Iterator<Item = usize>, stops: impl Fn(LambdaId) -> bool) -> HashMap<usize, usize> {
        let mut pending: Vec<(usize, usize)> = events.map(|event| (event, event)).collect();
        let (mut reached, mut entered) = (HashMap::new(), HashSet::new());
        while let Some((event, origin)) = pending.pop() {
            if reached.insert(event, origin).is_some() {
                continue;
            }

            // Of the functions around the event, only the outermost and the LABEL functions are called by name.
            let owner = self.owners[event];
            let labels = self.tree.labels.get(&owner).into_iter().flatten().copied();
            let around = labels.filter(|&label| self.tree.lambdas[label].events.contains(&event)).chain([owner]);
            for lambda in around {
                if !stops(lambda) && entered.insert(lambda) {
                    pending.extend(self.calls[lambda].iter().map(|&call| (call, origin)));
                }
            }
        }
        reached
    }
}
