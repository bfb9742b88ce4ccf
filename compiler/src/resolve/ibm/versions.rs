//! Which functions are compiled in each era, and which of them are guarded.
//!
//! A function gets another *version* in a later era only if what it assumes has changed.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use lisp60_runtime::internal::ibm::{Expectation, Table};
use lisp60_runtime::internal::{Assumed, Assumption, Machine, Outcome, Value, is_function_expression};

use super::forecast::{Forecast, Function};
use super::parse::{self, parts};
use super::report::Note;
use super::subroutines::Subroutine;
use super::survey::Survey;
use crate::ir::flow;
use crate::resolve::assumptions::flag;
use crate::resolve::names::Names;

/// A function that would need more versions than this is interpreted in the eras that are left.
const MOST_VERSIONS: usize = 4;

/// What running a form or a function may involve.
#[derive(Clone, Copy, Default)]
pub struct Effects {
    /// It can change a list, make a `FUNARG` or enter the interpreter.
    pub needs_guard: bool,
    /// It uses a variable that it does not bind.
    pub has_free: bool,
    /// It calls a function that does.
    pub calls_free: bool,
}

impl Effects {
    /// Whether the bindings around it must be on the a-list, if they are a guarded function's.
    pub fn needs_alist(self) -> bool {
        self.needs_guard || self.calls_free
    }

    pub fn add(&mut self, other: Effects) {
        self.needs_guard |= other.needs_guard;
        self.has_free |= other.has_free;
        self.calls_free |= other.calls_free;
    }
}

/// What names are taken to mean during one era.
#[derive(Default)]
pub struct Era {
    pub forecast: Forecast,
    /// The version of each definition that is compiled.
    pub versions: HashMap<Function, usize>,
}

/// One version of a function.
pub struct Version {
    pub function: Function,
    pub parameters: usize,
    /// As much as it needs of the era that it was made for.
    pub era: Rc<Era>,
    /// Those of the whole function. A free variable of a function that it calls counts as its own.
    pub effects: Effects,
    /// Those of each form in it that needs the a-list, as far as the rounds so far have found.
    pub forms: HashMap<Value, Effects>,
    pub findings: Findings,
}

/// What the last round of parsing found in one version.
#[derive(Default)]
pub struct Findings {
    pub expectations: Vec<Expectation>,
    /// The versions that it calls.
    pub calls: BTreeSet<usize>,
    /// It can end with a tail call that passes on its a-list.
    pub passes_alist_on: bool,
    /// The names and the function expressions that it makes values of.
    pub escaping: Vec<Value>,
    /// The pairs whose `CAR` is a quoted list.
    pub data: Vec<Value>,
    pub notes: Vec<(Note, Value)>,
}

/// The versions of one compilation, and what they share.
#[derive(Default)]
pub struct Versions {
    pub survey: Survey,
    /// How deep a form may lie and still be compiled.
    pub deepest: usize,
    /// The number that the machine will know the first of them by.
    pub first: u32,
    pub all: Vec<Version>,
    /// How many versions each source has.
    counts: HashMap<Value, usize>,
    /// The names and the function expressions that are made values of, with the versions that they were in some era.
    pub escaping: Vec<(Value, usize)>,
    pub subroutines: HashMap<Value, Option<Subroutine>>,
    /// Each name that may be a constant, with the global variable that has the pair that holds its `APVAL`.
    pub holders: BTreeSet<[Value; 2]>,
}

impl Versions {
    pub fn new(survey: Survey, deepest: usize, first: u32) -> Versions {
        Versions { survey, deepest, first, ..Versions::default() }
    }

    /// Adds an era, in which `functions` and those written inside them may run.
    pub fn add_era(
        &mut self,
        machine: &mut Machine,
        names: &Names,
        forecast: &Forecast,
        functions: Vec<Function>,
    ) -> Outcome<()> {
        let (mut index, mut current) = (self.all.len(), self.still_valid(machine, forecast));
        functions.into_iter().for_each(|function| _ = self.version_of(function, &mut current));
        let era = Rc::new(Era { forecast: forecast.clone(), versions: current.clone() });

        // Parsing one version may add others.
        while let Some(version) = self.all.get_mut(index) {
            version.era = era.clone();
            self.all[index].effects = parse::one(machine, names, self, index)?;

            // Later rounds ask the same questions. To keep the whole of every era would take quadratic space.
            let findings = &self.all[index].findings;
            let versions = findings.calls.iter().map(|&callee| (self.all[callee].function, callee)).collect();
            self.all[index].era = Rc::new(Era { forecast: forecast.only(&findings.expectations), versions });

            for value in self.all[index].findings.escaping.clone() {
                let found = if is_function_expression(value) {
                    self.version_of(Function { name: Value::NIL, source: value }, &mut current)
                } else {
                    let meaning = value.is_symbol().then(|| forecast.of(&machine.store, value));
                    let defined = meaning.filter(|meaning| meaning.kind == Value::EXPR);
                    defined.and_then(|meaning| current.get(&Function { name: value, source: meaning.value }).copied())
                };
                self.escaping.extend(found.map(|found| (value, found)));
            }
            index += 1;
        }
        Ok(())
    }

    /// The version of `function` among the `current` ones, which is added if it is new and can be compiled.
    fn version_of(&mut self, function: Function, current: &mut HashMap<Function, usize>) -> Option<usize> {
        if let Some(&index) = current.get(&function) {
            return Some(index);
        }
        let parameters = parts(function.source)?.parameters.len();
        let count = self.counts.entry(function.source).or_default();
        if *count == MOST_VERSIONS {
            return None;
        }
        *count += 1;

        let (index, (era, effects, forms, findings)) = (self.all.len(), Default::default());
        self.all.push(Version { function, parameters, era, effects, forms, findings });
        current.insert(function, index);
        Some(index)
    }

    /// For each version, whether it is one that `wanted` accepts, or can come to call one.
    fn reaching(&self, wanted: impl Fn(&Version) -> bool) -> Vec<bool> {
        let calls: Vec<Vec<usize>> = self.all.iter().map(|one| one.findings.calls.iter().copied().collect()).collect();
        flow::reached(&flow::reversed(&calls), (0..self.all.len()).filter(|&index| wanted(&self.all[index])))
    }

    /// The versions whose assumptions hold under `forecast` too.
    fn still_valid(&self, machine: &Machine, forecast: &Forecast) -> HashMap<Function, usize> {
        let is_broken = |&one: &Expectation| one.kind != Value::APVAL && one != forecast.of(&machine.store, one.name);
        let is_invalid = self.reaching(|version| version.findings.expectations.iter().any(is_broken));
        (0..self.all.len()).filter(|&index| !is_invalid[index]).map(|index| (self.all[index].function, index)).collect()
    }

    /// Gives each version the effects of all that it can call.
    pub fn spread_effects(&mut self) {
        let needs_guard = self.reaching(|version| version.effects.needs_guard);
        let has_free = self.reaching(|version| version.effects.has_free);
        for (index, version) in self.all.iter_mut().enumerate() {
            version.effects = Effects { needs_guard: needs_guard[index], has_free: has_free[index], calls_free: false };
        }
    }

    /// What `machine` must know of the versions, and each assumption with each flag that relies on it.
    pub fn table(self, machine: &mut Machine) -> (Table, Vec<(Assumption, Value)>) {
        let (first, store) = (self.first, &mut machine.store);
        let mut table = Table { holders: self.holders.into_iter().collect(), ..Table::default() };
        let (mut assumptions, mut numbers) = (BTreeSet::new(), HashMap::new());

        for (Version { function, effects, findings, .. }, code) in self.all.into_iter().zip(first..) {
            let own = flag(store, code);
            table.versions.push([own, function.source, Value::count(code as usize), store.truth(effects.needs_guard)]);
            table.data.extend(findings.data.into_iter().map(|pair| [own, pair]));

            assumptions.insert(((Assumed::NotCounting, Value::NIL), own));
            for callee in findings.calls {
                assumptions.insert(((Assumed::Valid, flag(store, first + callee as u32)), own));
            }
            for one in findings.expectations {
                let number = *numbers.entry(one).or_insert_with(|| {
                    let number = Expectation::number(first, table.expectations.len());
                    table.expectations.push([one.name, one.kind, one.value, number]);
                    number
                });
                assumptions.insert(((Assumed::Property, number), own));
            }
        }
        (table, assumptions.into_iter().collect())
    }
}
