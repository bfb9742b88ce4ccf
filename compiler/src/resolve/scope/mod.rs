//! Finds which variables are dynamic, and which functions need the a-list.
//!
//! A binding is dynamic only if its scope can reach a free use of its name. Every other variable is a register.
//!
//! Dynamic bindings that the interpreter may see are on a real a-list, which is passed to the functions that need it
//! and captured by closures; so an error or a tail call has nothing to undo, and the interpreter can use it as it is.
//! `homes.rs` finds cheaper places for the others.

mod call_graph;
mod homes;
mod lifetimes;

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use call_graph::{CallGraph, EventSet};
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
pub use homes::{Homes, MOST_PASSED, Sealed};
use lisp60_runtime::internal::{AlistUse, Builtin, PRIMITIVES, Store, Value};

use super::names::{Findings, Names};
use super::tree::{At, Event, LambdaId, Role, Tree, Variable, VariableId};

/// Why a variable is dynamic.
#[derive(Clone, Copy)]
pub enum Reason {
    Free(At),
    /// Its name is in code that is interpreted.
    Quoted(At),
    /// Its name is quoted or has a global value, in a program that evaluates data.
    Evaluated(At),
    Declared(At),
    /// In a machine that is running, code that is yet to be written may use it.
    Session,
}

/// For each variable, why it is dynamic, if it is.
type Dynamic = SecondaryMap<VariableId, Option<Reason>>;

/// How each variable of a program is bound.
pub struct Scopes {
    pub dynamic: Dynamic,
    /// For each variable, how many local bindings are on the a-list once it is bound.
    pub locals: SecondaryMap<VariableId, usize>,
    pub functions: PrimaryMap<LambdaId, FunctionScope>,
    /// The names that are used freely, or may be by the interpreter.
    pub free_names: HashMap<Value, Reason>,
    /// Where the dynamic bindings of each name are kept.
    pub homes: Homes,
    /// The free variables that must be looked for on the a-list.
    pub searched: HashSet<Value>,
    /// Those that the interpreter could put on it, but that are assumed never to be there.
    pub unbound: HashSet<Value>,
    /// The names of registers that the interpreter could ask for.
    pub hidden: HashSet<Value>,
    /// Whether the program can enter the interpreter.
    pub interprets: bool,
    /// Whether it can evaluate its quoted data.
    pub evaluates_data: bool,
}

impl Scopes {
    /// Whether the binding `id` is on the a-list.
    pub fn is_listed(&self, tree: &Tree, id: VariableId) -> bool {
        self.dynamic[id].is_some() && self.homes.listed.contains(&tree.variables[id].name)
    }

    /// The value cell that the binding `id` is in.
    pub fn cell(&self, tree: &Tree, id: VariableId) -> Option<u32> {
        self.dynamic[id].and_then(|_| self.homes.cell(tree.variables[id].name))
    }
}

/// What one function needs of its callers' bindings.
pub struct FunctionScope {
    pub alist: AlistUse,
    /// The indices in [`Homes::passed`] of the variables that it takes.
    pub takes: Vec<usize>,
    /// The free variables that have bindings whenever the program's own code calls it.
    pub finds_bound: Sealed,
    /// Whether it can be entered again while it runs.
    pub reentered: bool,
    /// Whether code that is not known until run time can run while it does.
    pub reaches_unknown: bool,
    /// Whether it, or a caller, may keep in a register a variable that such code could ask for.
    pub may_hide: bool,
}

/// `foreseen` is as in the [input](super::Input::foreseen).
pub fn analyse(store: &Store, tree: &Tree, names: &Names, foreseen: Option<&HashSet<Value>>) -> Scopes {
    let Findings { is_session, is_debugged, is_guarded, .. } = names.findings;
    let graph = CallGraph::new(tree);
    let unknown_calls = graph.reaching(Event::is_unknown_call);

    // What the interpreter may be given decides which names it may use.
    let interprets = is_guarded || tree.events.iter().any(|(event, _)| event.runs_unknown_code());
    let evaluates_in_scope = interprets && evaluates_quoted_data(store, tree);
    let evaluates_data = evaluates_in_scope || tree.has(Event::EvalWithAlist);
    let mut free_names = free_names(store, tree, interprets, evaluates_in_scope);
    foreseen.into_iter().flatten().for_each(|&name| _ = free_names.entry(name).or_insert(Reason::Session));

    // A function that was interpreted until now showed every variable to whatever it called, and must go on doing so.
    // Only one from the text may keep them from the values that it calls, as it does in an executable.
    let evaluating = graph.reaching(|event| event == Event::Evaluates);
    let may_hide = |lambda: LambdaId| {
        !is_session || foreseen.is_some() && !evaluating.meets(&tree.lambdas[tree.lambdas[lambda].outermost].events)
    };

    // A binding of one of those names is dynamic if its scope can reach the use.
    let unknown_code = graph.running_unknown_code();
    let is_exposed = |Variable { events, is_given, .. }: &Variable| {
        (*is_given || unknown_calls.meets(events)) && unknown_code.meets(events)
    };
    let (dynamic, hidden) = dynamic_variables(tree, &graph, is_exposed, &free_names, may_hide);

    // A debugger finds the dynamic bindings of any call on the a-list.
    let homes = Homes::choose(tree, &graph, &dynamic, &unknown_code, is_debugged);

    // The interpreter shares the a-list if the program has dynamic variables, or if the interpreter itself may.
    let shares_alist = interprets && (is_guarded || !homes.is_empty() || evaluates_data || foresees_bindings(tree));
    let variables = tree.free_variables.iter().map(|&(name, _)| name).filter(|name| !homes.listed.contains(name));
    let unbound: HashSet<Value> =
        variables.filter(|&name| shares_alist && is_likely_unbound(store, tree, names, name)).collect();
    let is_searched = |name: &Value| shares_alist && !unbound.contains(name) || homes.listed.contains(name);
    let searched = tree.free_uses().map(|(name, _)| name).filter(is_searched).collect();

    let mut functions = functions(tree, &graph, &unknown_calls, &unknown_code, &homes.passed, &searched, shares_alist);
    functions.iter_mut().for_each(|(id, function)| function.may_hide = may_hide(id));
    for &name in homes.passed.iter().chain(&homes.cells) {
        finding_bound(tree, &graph, &dynamic, name).for_each(|id| functions[id].finds_bound |= homes.sealed(name));
    }

    Scopes {
        locals: locals(tree, &dynamic, &homes),
        functions,
        dynamic,
        free_names,
        homes,
        searched,
        unbound,
        hidden,
        interprets,
        evaluates_data,
    }
}

/// Whether nothing shows that the interpreter will bind the free variable `name`. A name that is a function too is left
/// out, since with no value it stands for a closure over the a-list.
fn is_likely_unbound(store: &Store, tree: &Tree, names: &Names, name: Value) -> bool {
    let symbol = &store.symbols[name];
    let is_function = names.is_defined(name) || symbol.builtin != Builtin::None && !symbol.is_late;
    let may_be_bound =
        symbol.ever_bound || tree.quoted.in_data.contains_key(&name) || names.findings.is_session && symbol.is_variable;
    !is_function && !may_be_bound
}

/// Whether any quoted datum may be evaluated in the current bindings, by the program or by code that it has quoted.
fn evaluates_quoted_data(store: &Store, tree: &Tree) -> bool {
    let evaluates = |&name: &Value| matches!(store.builtin(name), Builtin::Primitive(index) if PRIMITIVES[index].evaluation().is_some());
    tree.quoted.evaluated || tree.quoted.in_code.keys().any(evaluates)
}

/// Whether the text shows that interpreted code will bind variables, or use those of compiled code.
fn foresees_bindings(tree: &Tree) -> bool {
    tree.quoted.built || !tree.special.is_empty() || tree.quoted.in_code.contains_key(&Value::LAMBDA)
}

/// The names that are used freely, or that code which is not known until run time is taken to use.
fn free_names(store: &Store, tree: &Tree, interprets: bool, evaluates: bool) -> HashMap<Value, Reason> {
    // From the weakest reason to the strongest, as a later one replaces an earlier.
    let mut names = HashMap::new();
    if evaluates || interprets && tree.quoted.built {
        names.extend(tree.globals.iter().chain(&tree.quoted.in_data).map(|(&name, &at)| (name, Reason::Evaluated(at))));
    }
    if interprets {
        // A name that ranks last may be applied, and a variable then comes before it.
        let late = tree.quoted.in_data.iter().filter(|&(&name, _)| store.symbols[name].is_late);
        names.extend(late.chain(&tree.quoted.in_code).map(|(&name, &at)| (name, Reason::Quoted(at))));
    }

    // Backwards, so that the first use in the text is the one that is reported.
    names.extend(tree.free_uses().rev().map(|(name, at)| (name, Reason::Free(at))));

    // In a session, declarations that have already run count too.
    let declared = store.symbols.all().iter().enumerate().filter(|(_, symbol)| symbol.special);
    names.extend(declared.map(|(index, _)| (Value::symbol(index), Reason::Declared(None))));
    names.extend(tree.special.iter().map(|(&name, &at)| (name, Reason::Declared(at))));
    names
}

/// Which variables are dynamic, and the names of those that stay in registers although unknown code can run in
/// their scope. `is_exposed` says whether such code can come by the binding of a variable.
fn dynamic_variables(
    tree: &Tree,
    graph: &CallGraph,
    is_exposed: impl Fn(&Variable) -> bool,
    free_names: &HashMap<Value, Reason>,
    may_hide: impl Fn(LambdaId) -> bool,
) -> (Dynamic, HashSet<Value>) {
    let (mut dynamic, mut hidden) = (Dynamic::new(), HashSet::new());

    // Unknown code may use any free name, so where it can run the name alone decides.
    let mut undecided: HashMap<Value, Vec<VariableId>> = HashMap::new();
    for (id, variable) in tree.variables.iter().filter(|(_, variable)| variable.name != Value::NIL) {
        let is_shown = variable.is_given || !may_hide(variable.owner);
        let reason = free_names.get(&variable.name).copied().or(is_shown.then_some(Reason::Session));
        match (reason, is_exposed(variable)) {
            (Some(Reason::Declared(_)), _) | (Some(_), true) => dynamic[id] = reason,
            (Some(_), false) => undecided.entry(variable.name).or_default().push(id),
            (None, true) => _ = hidden.insert(variable.name),
            (None, false) => {}
        }
    }

    // Elsewhere the calls are known, and are followed once for each name.
    for (name, variables) in undecided {
        let uses = graph.free_uses(name);
        for id in variables {
            dynamic[id] = uses.first_within(&tree.variables[id].events).map(Reason::Free);
        }
    }
    (dynamic, hidden)
}

fn functions(
    tree: &Tree,
    graph: &CallGraph,
    unknown_calls: &EventSet,
    unknown_code: &EventSet,
    passed: &[Value],
    searched: &HashSet<Value>,
    shares_alist: bool,
) -> PrimaryMap<LambdaId, FunctionScope> {
    let needs_alist = graph.reaching(|event| match event {
        Event::Free(name) => searched.contains(&name),
        Event::UnknownCall | Event::MayBreak | Event::Encloses | Event::EvalWithAlist => shares_alist,
        Event::Call(_) | Event::Evaluates => false,
    });
    let could_use_alist = graph.reaching(|event| !matches!(event, Event::Call(_)));
    let passed_uses: Vec<_> = passed.iter().map(|&name| graph.free_uses(name)).collect();
    let recursive = graph.recursive();

    let scopes = tree.lambdas.iter().map(|(id, lambda)| {
        let is_taken = needs_alist.meets(&lambda.events) || lambda.is_enclosed;
        let alist = match (is_taken, could_use_alist.meets(&lambda.events)) {
            (true, _) => AlistUse::Taken,
            (false, true) => AlistUse::Dropped,
            (false, false) => AlistUse::Unneeded,
        };

        // An item has no caller, and a parameter hides the caller's binding.
        let takes = |&index: &usize| {
            lambda.role != Role::Item
                && !tree.binds(id, passed[index])
                && passed_uses[index].first_within(&lambda.events).is_some()
        };

        // Nothing is known of who calls a closure.
        let reentered = lambda.role == Role::Nested
            || recursive.contains(&lambda.outermost)
            || unknown_calls.meets(&tree.lambdas[lambda.outermost].events);

        let reaches_unknown = unknown_code.meets(&lambda.events);
        FunctionScope {
            alist,
            takes: (0..passed.len()).filter(takes).collect(),
            finds_bound: 0,
            reentered,
            reaches_unknown,
            may_hide: true,
        }
    });
    scopes.collect()
}

/// The functions that can reach a free use of `name`, and that the program calls only in the scope of a binding of it.
fn finding_bound(tree: &Tree, graph: &CallGraph, dynamic: &Dynamic, name: Value) -> impl Iterator<Item = LambdaId> {
    let binds = move |id: VariableId| dynamic[id].is_some() && tree.variables[id].name == name;
    let (is_entered_unbound, uses) = (graph.entered_outside(scopes_of(tree, dynamic, name)), graph.free_uses(name));

    tree.lambdas.keys().filter(move |&id| {
        let lambda = &tree.lambdas[id];
        let mut around = std::iter::successors(lambda.scope, |&variable| tree.variables[variable].outer);
        !tree.binds(id, name)
            && uses.first_within(&lambda.events).is_some()
            && (!is_entered_unbound[lambda.outermost.index()] || around.any(binds))
    })
}

/// The events in the scope of each dynamic binding of `name`.
fn scopes_of(tree: &Tree, dynamic: &Dynamic, name: Value) -> impl Iterator<Item = Range<usize>> {
    let bindings = tree.variables.iter().filter(move |&(id, variable)| dynamic[id].is_some() && variable.name == name);
    bindings.map(|(_, variable)| variable.events.clone())
}

/// Binding a name again takes its local binding off the a-list, so these are counts of names.
fn locals(tree: &Tree, dynamic: &Dynamic, homes: &Homes) -> SecondaryMap<VariableId, usize> {
    let (mut locals, mut is_counted) = (SecondaryMap::<_, usize>::new(), SecondaryMap::<_, bool>::new());
    for start in tree.variables.keys() {
        // A count follows from that of the variable around it, so go out to one that is known, and then back in.
        let outward = std::iter::successors(Some(start), |&variable| tree.variables[variable].outer);
        let uncounted: Vec<VariableId> = outward.take_while(|&variable| !is_counted[variable]).collect();
        for id in uncounted.into_iter().rev() {
            let variable = &tree.variables[id];
            let adds = dynamic[id].is_some()
                && homes.listed.contains(&variable.name)
                && variable.shadows.is_none_or(|shadowed| dynamic[shadowed].is_none());
            locals[id] = variable.outer.map_or(0, |outer| locals[outer]) + usize::from(adds);
            is_counted[id] = true;
        }
    }
    locals
}
