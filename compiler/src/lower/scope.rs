//! Finds which variables are dynamic, and which functions need the a-list.
//!
//! A binding is dynamic only if its scope can reach a free use of its name. Dynamic bindings are on a real a-list,
//! which is passed to the functions that need it and captured by closures; so an error or a tail call has nothing to
//! undo, and the interpreter can use it as it is. Every other variable is a register.
//!
//! A program that has only a few dynamic variables, never assigns them and never interprets needs no a-list at all:
//! it passes their values to the functions that can reach a use.

use std::collections::{HashMap, HashSet};

use lisp60_runtime::internal::{AlistUse, Builtin, Machine, PRIMITIVES, Value};

use super::tree::{At, Event, LambdaId, Role, Tree, VariableId};
use crate::ir::flow;

/// The most dynamic variables that are passed as arguments.
pub const MOST_PASSED: usize = 6;

/// Why a variable is dynamic.
#[derive(Clone, Copy)]
pub enum Reason {
    Free(At),
    /// Its name is in code that is interpreted.
    Quoted(At),
    /// Its name is quoted or has a global value, in a program that evaluates data.
    Evaluated(At),
    Declared(At),
    /// In an interactive session, code that is yet to be written may use it.
    Session,
}

pub struct Scopes {
    /// For each variable.
    pub dynamic: Vec<Option<Reason>>,
    /// For each variable, how many local bindings are on the a-list once it is bound.
    pub locals: Vec<usize>,
    /// For each function.
    pub alist: Vec<AlistUse>,
    /// For each function, whether it can be entered again while it runs.
    pub reentered: Vec<bool>,
    /// For each function, whether code that is not known until run time can run while it does.
    pub reaches_unknown: Vec<bool>,
    /// The names that are used freely, or may be by the interpreter.
    pub seen: HashMap<Value, Reason>,
    /// The dynamic variables that are passed as extra arguments, if all of them are.
    pub passed: Vec<Value>,
    /// For each function, the indices of those that it takes.
    pub takes: Vec<Vec<usize>>,
    /// The free variables that must be looked for on the a-list.
    pub searched: HashSet<Value>,
    /// The names of registers that the interpreter could ask for.
    pub hidden: HashSet<Value>,
    /// Whether the program can enter the interpreter.
    pub interprets: bool,
    /// Whether it can evaluate its quoted data.
    pub evaluates_data: bool,
}

pub fn analyse(machine: &Machine, tree: &Tree, is_session: bool) -> Scopes {
    let graph = Graph::new(tree);
    let has = |wanted: Event| tree.events.iter().any(|event| event.0 == wanted);
    let interprets = is_session || has(Event::Unknown) || has(Event::Apart);
    let (seen, evaluates) = seen(machine, tree, interprets);
    let unknown = graph.reaching(tree, |event| event == Event::Unknown);

    let mut by_name: HashMap<Value, Vec<VariableId>> = HashMap::new();
    let mut dynamic = vec![None; tree.variables.len()];
    let mut hidden = HashSet::new();
    for (id, variable) in tree.variables.iter().enumerate().filter(|(_, variable)| variable.name != Value::NIL) {
        let reason = seen.get(&variable.name).copied().or(is_session.then_some(Reason::Session));
        match reason {
            Some(Reason::Declared(_)) => dynamic[id] = reason,
            _ if unknown.within(&variable.events) => {
                dynamic[id] = reason;
                hidden.extend(reason.is_none().then_some(variable.name));
            }
            Some(_) => by_name.entry(variable.name).or_default().push(id),
            None => {}
        }
    }
    for (name, variables) in by_name {
        let (uses, calls) = graph.uses_of(tree, name);
        for variable in variables {
            let range = &tree.variables[variable].events;
            let first = uses.partition_point(|&event| event < range.start);
            dynamic[variable] =
                uses.get(first).filter(|event| range.contains(event)).map(|event| Reason::Free(calls[event]));
        }
    }

    let bound: HashSet<Value> =
        (tree.variables.iter().zip(&dynamic)).filter(|pair| pair.1.is_some()).map(|pair| pair.0.name).collect();
    let is_constant = |name: &Value| {
        !tree.globals.contains_key(name)
            && tree.variables.iter().all(|variable| variable.name != *name || !variable.assigned)
    };
    let by_argument = !interprets && bound.len() <= MOST_PASSED && bound.iter().all(is_constant);
    let (mut passed, bound): (Vec<Value>, _) =
        if by_argument { (bound.into_iter().collect(), HashSet::new()) } else { (Vec::new(), bound) };
    passed.sort_unstable();
    let mut takes = vec![Vec::new(); tree.lambdas.len()];
    for (index, &name) in passed.iter().enumerate() {
        let uses = graph.uses_of(tree, name).0;
        for (lambda, takes) in tree.lambdas.iter().zip(&mut takes).filter(|(lambda, _)| lambda.role != Role::Item) {
            let first = uses.get(uses.partition_point(|&event| event < lambda.events.start));
            let binds = lambda.parameters.iter().any(|&parameter| tree.variables[parameter].name == name);
            takes.extend((!binds && first.is_some_and(|event| lambda.events.contains(event))).then_some(index));
        }
    }
    // Whether interpreted code that the compiler can foresee may make bindings, or use those of compiled code.
    let foreseen = evaluates
        || has(Event::Apart)
        || tree.quoted.built
        || !tree.special.is_empty()
        || tree.quoted.in_code.contains_key(&Value::LAMBDA);
    let passes = interprets && (is_session || foreseen || !bound.is_empty());
    let free = tree.events.iter().filter_map(|event| if let Event::Free(name) = event.0 { Some(name) } else { None });
    let searched: HashSet<Value> = free.filter(|name| passes || bound.contains(name)).collect();
    let needs = graph.reaching(tree, |event| match event {
        Event::Free(name) => searched.contains(&name),
        Event::Unknown | Event::Apart => passes,
        Event::Call(_) => false,
    });
    let would_need = graph.reaching(tree, |event| !matches!(event, Event::Call(_)));
    let alist =
        tree.lambdas.iter().map(|lambda| match (needs.within(&lambda.events), would_need.within(&lambda.events)) {
            (true, _) => AlistUse::Taken,
            (false, true) => AlistUse::Dropped,
            (false, false) => AlistUse::Unneeded,
        });
    let on_cycle = flow::on_cycle(&graph.callers);
    let reentered = (0..tree.lambdas.len()).map(|lambda| {
        let outermost = tree.lambdas[lambda].outermost;
        on_cycle[outermost]
            || unknown.within(&tree.lambdas[outermost].events)
            || tree.lambdas[lambda].role == Role::Nested
    });
    let open_to_any = graph.reaching(tree, |event| matches!(event, Event::Unknown | Event::Apart));
    let locals = locals(tree, &dynamic);
    Scopes {
        dynamic,
        locals,
        alist: alist.collect(),
        reentered: reentered.collect(),
        reaches_unknown: tree.lambdas.iter().map(|lambda| open_to_any.within(&lambda.events)).collect(),
        seen,
        searched,
        passed,
        takes,
        hidden,
        interprets,
        evaluates_data: evaluates || has(Event::Apart),
    }
}

/// The names that code which is not known until run time is taken to use, and whether that includes all quoted ones.
fn seen(machine: &Machine, tree: &Tree, interprets: bool) -> (HashMap<Value, Reason>, bool) {
    let quoted = &tree.quoted;
    let evaluating = |name: &Value| matches!(machine.store.builtin(*name), Builtin::Primitive(index) if PRIMITIVES[index].evaluation().is_some());
    let evaluates = interprets && (quoted.evaluated || quoted.in_code.keys().any(evaluating));
    let mut seen = HashMap::new();
    if evaluates || interprets && quoted.built {
        seen.extend(tree.globals.iter().chain(&quoted.in_data).map(|(&name, &at)| (name, Reason::Evaluated(at))));
    }
    seen.extend(quoted.in_code.iter().filter(|_| interprets).map(|(&name, &at)| (name, Reason::Quoted(at))));
    seen.extend(
        tree.events.iter().rev().filter_map(|&(event, at)| {
            if let Event::Free(name) = event { Some((name, Reason::Free(at))) } else { None }
        }),
    );
    let declared = machine
        .store
        .symbols
        .all()
        .iter()
        .enumerate()
        .filter(|(_, symbol)| symbol.special)
        .map(|(index, _)| (Value::symbol(index), None));
    seen.extend(
        declared
            .chain(tree.special.iter().map(|(&name, &at)| (name, at)))
            .map(|(name, at)| (name, Reason::Declared(at))),
    );
    (seen, evaluates)
}

/// Binding a name again takes its local binding off the a-list, so these are counts of names.
fn locals(tree: &Tree, dynamic: &[Option<Reason>]) -> Vec<usize> {
    let mut locals = vec![None; tree.variables.len()];
    for start in 0..tree.variables.len() {
        let chain = std::iter::successors(Some(start), |&variable| tree.variables[variable].outer);
        let unknown: Vec<VariableId> = chain.take_while(|&variable| locals[variable].is_none()).collect();
        for id in unknown.into_iter().rev() {
            let variable = &tree.variables[id];
            let adds = dynamic[id].is_some() && variable.shadows.is_none_or(|shadowed| dynamic[shadowed].is_none());
            locals[id] = Some(variable.outer.and_then(|outer| locals[outer]).unwrap_or(0) + usize::from(adds));
        }
    }
    locals.into_iter().flatten().collect()
}

/// The calls between functions. A function's events include those of the functions in its text.
struct Graph {
    /// For each function, the outermost functions that call it.
    callers: Vec<Vec<LambdaId>>,
    /// For each function, the events that call it.
    calls: Vec<Vec<usize>>,
    /// For each event, the outermost function that holds it.
    owners: Vec<LambdaId>,
    free: HashMap<Value, Vec<usize>>,
}

/// A set of events, as the count of its members before each one.
struct Events(Vec<usize>);

impl Events {
    fn within(&self, range: &std::ops::Range<usize>) -> bool {
        self.0[range.end] > self.0[range.start]
    }
}

impl Graph {
    fn new(tree: &Tree) -> Graph {
        let none = vec![Vec::new(); tree.lambdas.len()];
        let mut graph =
            Graph { callers: none.clone(), calls: none, owners: vec![0; tree.events.len()], free: HashMap::new() };
        for (id, lambda) in tree.lambdas.iter().enumerate().filter(|(_, lambda)| lambda.parent.is_none()) {
            graph.owners[lambda.events.clone()].fill(id);
        }
        for (index, &(event, _)) in tree.events.iter().enumerate() {
            match event {
                Event::Call(callee) => {
                    graph.callers[callee].push(graph.owners[index]);
                    graph.calls[callee].push(index);
                }
                Event::Free(name) => graph.free.entry(name).or_default().push(index),
                _ => {}
            }
        }
        graph
    }

    /// Spreads from `events` to the calls of the functions that hold them, unless `stops` says not to.
    /// Gives each event that is reached with the one that it leads to.
    fn spread(&self, tree: &Tree, events: Vec<usize>, stops: impl Fn(LambdaId) -> bool) -> HashMap<usize, usize> {
        let mut pending: Vec<(usize, usize)> = events.into_iter().map(|event| (event, event)).collect();
        let (mut reached, mut entered) = (HashMap::new(), HashSet::new());
        while let Some((event, origin)) = pending.pop() {
            if reached.insert(event, origin).is_some() {
                continue;
            }
            let owner = self.owners[event];
            let labels = tree
                .labels
                .get(&owner)
                .into_iter()
                .flatten()
                .filter(|&&label| tree.lambdas[label].events.contains(&event));
            for &lambda in labels.chain([&owner]) {
                if !stops(lambda) && entered.insert(lambda) {
                    pending.extend(self.calls[lambda].iter().map(|&call| (call, origin)));
                }
            }
        }
        reached
    }

    /// The events that are, or lead to, one that `wanted` accepts.
    fn reaching(&self, tree: &Tree, wanted: impl Fn(Event) -> bool) -> Events {
        let reached =
            self.spread(tree, (0..tree.events.len()).filter(|&index| wanted(tree.events[index].0)).collect(), |_| {
                false
            });
        let counts = (0..tree.events.len()).scan(0, |count, index| {
            *count += usize::from(reached.contains_key(&index));
            Some(*count)
        });
        Events([0].into_iter().chain(counts).collect())
    }

    /// The events that lead to a free use of `name`, in order, and the place of that use for each.
    fn uses_of(&self, tree: &Tree, name: Value) -> (Vec<usize>, HashMap<usize, At>) {
        let binds = |lambda: LambdaId| {
            tree.lambdas[lambda].parameters.iter().any(|&parameter| tree.variables[parameter].name == name)
        };
        let reached = self.spread(tree, self.free.get(&name).cloned().unwrap_or_default(), binds);
        let mut events: Vec<usize> = reached.keys().copied().collect();
        events.sort_unstable();
        (events, reached.into_iter().map(|(event, origin)| (event, tree.events[origin].1)).collect())
    }
}
