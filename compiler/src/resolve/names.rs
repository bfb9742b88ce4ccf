//! What each name in function position means, and whether that can change while the program runs.
//!
//! A name that is defined once, before anything can call it, is *bound*: its calls go straight to its code, on the
//! assumption that it stays so. If the text shows that a name changes, each call of it tests the *stamp* in its symbol,
//! a number that says which definition is in force.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

use cranelift_entity::EntitySet;
use lisp60_runtime::internal::{Builtin, Definition, Machine, Value};

use super::Input;
use super::arrays::EarlyArray;
use super::expansions::Expansions;
use super::tree::{Event, LambdaId, Tree};

/// A definition that is an item of the top level, and so is known before anything runs.
#[derive(Clone, Copy)]
pub struct StaticDefinition {
    pub name: Value,
    pub source: Value,
    pub is_fexpr: bool,
    /// The item of the top level that makes it.
    pub item: usize,
}

/// What parsing has found that an earlier round did not know.
#[derive(Clone, Default, PartialEq)]
pub struct Findings {
    /// Names that are traced, defined at run time, or called before they are defined.
    pub changing: HashSet<Value>,
    /// Names that the running program defines.
    pub defined_later: HashSet<Value>,
    /// The names of `FEXPR`s and macros, whose calls are left to the interpreter.
    pub fexprs: HashSet<Value>,
    /// The program may define a `FEXPR` whose name it computes.
    pub unnamed_fexprs: bool,
    /// The names that the text declares as arrays.
    pub arrays: HashSet<Value>,
    /// The program may declare an array whose name the text does not show.
    pub unnamed_arrays: bool,
    /// The arrays that are declared before any function is called.
    pub early_arrays: HashMap<Value, EarlyArray>,
    /// Names whose assignments are traced, which only the interpreter can do.
    pub interpreted: HashSet<Value>,
    /// `LABEL` expressions whose names must be real bindings.
    pub labels_as_data: HashSet<Value>,
    /// The program has quoted definitions, and can evaluate data.
    pub evaluates: bool,
    /// `PROG`s with a jump in a form that is left to the interpreter, which can jump only within its own.
    pub interpreted_progs: HashSet<Value>,
    /// The constant tags whose `CATCH`es need handlers, since a `THROW` may come from out of their sight.
    pub handled: HashSet<Value>,
    /// The names that rank last, and whose variables may hold a function where they are called.
    pub outranked: HashSet<Value>,
    /// The names that rank last, and that the program gives global values.
    pub late_globals: HashSet<Value>,
    /// The rest of the program has not been written yet.
    pub is_session: bool,
    /// The program may hold the source of a function, so to change a pair may break an assumption.
    pub follows_sources: bool,
    /// A debugger will look at the variables.
    pub is_debugged: bool,
    /// Functions that the text does not show are expected, and they may use any variable.
    pub is_open: bool,
    /// The code must be ready for its assumptions to be broken.
    pub is_guarded: bool,
}

#[derive(Default)]
pub struct Names {
    pub definitions: Vec<StaticDefinition>,
    /// The indices in `definitions` of each name's.
    by_name: HashMap<Value, Vec<usize>>,
    /// The name and the expander of each macro that is an item of the top level.
    pub macros: Vec<(Value, Value)>,
    /// The names that a running machine has defined, other than by these definitions or as arrays.
    outside: HashSet<Value>,
    pub expansions: RefCell<Expansions>,
    pub findings: Findings,
}

impl Names {
    pub fn new(machine: &Machine, input: &Input<'_>, mut findings: Findings) -> Names {
        let (definitions, macros) = (input.definitions.clone(), input.macros.clone());
        for names in [&mut findings.fexprs, &mut findings.defined_later, &mut findings.changing] {
            names.extend(macros.iter().map(|one| one.0));
        }
        let mut by_name: HashMap<Value, Vec<usize>> = HashMap::new();
        for (index, definition) in definitions.iter().enumerate() {
            by_name.entry(definition.name).or_default().push(index);
        }
        findings.fexprs.extend(definitions.iter().filter(|one| one.is_fexpr).map(|one| one.name));
        findings.changing.extend(by_name.iter().filter(|(_, all)| all.len() > 1).map(|(&name, _)| name));

        // A machine that is running has definitions of its own.
        let mut outside = HashSet::new();
        for (index, symbol) in machine.store.symbols.all().iter().enumerate() {
            let name = Value::symbol(index);
            findings.changing.extend((symbol.traced || symbol.traces_sets).then_some(name));
            match symbol.definition {
                Definition::None => continue,
                _ if by_name.contains_key(&name) => continue,
                Definition::Array(array) if symbol.builtin == Builtin::None => {
                    findings.early_arrays.insert(name, EarlyArray { item: 0, rank: array.rank() });
                }
                _ => _ = outside.insert(name),
            }
            findings.defined_later.insert(name);
            findings.arrays.extend(symbol.definition.array().map(|_| name));
            findings
                .fexprs
                .extend(matches!(symbol.definition, Definition::Fexpr(_) | Definition::Macro(_)).then_some(name));
        }
        Names { definitions, by_name, macros, outside, expansions: RefCell::default(), findings }
    }

    /// Whether `name` has a [`StaticDefinition`].
    pub fn is_static(&self, name: Value) -> bool {
        self.by_name.contains_key(&name)
    }

    /// Whether the program gives `name` a definition at some time.
    pub fn is_defined(&self, name: Value) -> bool {
        self.is_static(name) || self.findings.defined_later.contains(&name)
    }

    /// Whether the meaning of `name` is not one that the compiler can count on: the text shows that it changes while the
    /// program runs, or it has a definition that is not being compiled.
    pub fn can_change(&self, name: Value) -> bool {
        self.findings.changing.contains(&name) || self.outside.contains(&name)
    }

    pub fn has_several_meanings(&self, name: Value) -> bool {
        self.by_name.get(&name).is_some_and(|all| all.len() > 1) || self.findings.defined_later.contains(&name)
    }

    /// The definition of `name` that code in `item` is most likely to call.
    pub fn likeliest(&self, name: Value, item: usize, runs_at_once: bool) -> Option<usize> {
        let all = self.by_name.get(&name)?;
        let in_force = all.iter().rev().find(|&&index| self.definitions[index].item <= item);
        in_force.filter(|&&index| runs_at_once || self.definitions[index].item == item).or(all.last()).copied()
    }

    /// The names that can be called before their definitions have been made. `items` has the function of each item
    /// that evaluates a form, and `compiled` that of each definition.
    pub fn called_early(&self, tree: &Tree, items: &[Option<LambdaId>], compiled: &[Option<LambdaId>]) -> Vec<Value> {
        let definitions: HashMap<LambdaId, &StaticDefinition> =
            compiled.iter().zip(&self.definitions).filter_map(|(&lambda, one)| Some((lambda?, one))).collect();

        // Follow the calls from each item in turn. What an earlier item reached has had its worst case.
        let mut visited = EntitySet::new();
        let (mut early, mut offered) = (Vec::new(), 0);
        for (item, &start) in items.iter().enumerate() {
            let mut pending = Vec::from_iter(start);
            while let Some(lambda) = pending.pop() {
                if !visited.insert(lambda) {
                    continue;
                }
                for &(event, _) in &tree.events[tree.lambdas[lambda].events.clone()] {
                    match event {
                        Event::Call(callee) => match definitions.get(&callee) {
                            Some(one) if one.item > item => early.push(one.name),
                            _ => pending.push(callee),
                        },
                        // Unknown code may call any definition that has been made by now.
                        Event::UnknownCall | Event::EvalWithAlist => {
                            let made = self.definitions.partition_point(|one| one.item < item);
                            pending.extend(compiled[offered..made].iter().flatten());
                            offered = made;
                        }
                        Event::Free(_) | Event::MayBreak | Event::Encloses | Event::Evaluates => {}
                    }
                }
            }
        }
        early
    }
}
