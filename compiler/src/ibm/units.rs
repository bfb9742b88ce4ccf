//! Which functions are compiled in each era, and which of them are loud.
//!
//! A function is compiled again in a later era only if what it expects has changed.

use std::collections::{BTreeMap, HashMap};

use lisp60_runtime::internal::{Machine, Outcome, Value, is_function_expression};

use super::calls::Subroutine;
use super::forecast::{Forecast, Function};
use super::parse::{Findings, Parser, parts};
use super::survey::Survey;
use super::tree::{Lambda, Traits};
use crate::ir::flow;

/// A function that would need more versions than this is interpreted in the eras that are left.
const MOST_VERSIONS: usize = 4;

/// One version of a function.
pub struct Unit {
    pub function: Function,
    pub lambda: Lambda,
    pub findings: Findings,
}

/// What the parser can ask of the other functions.
#[derive(Default)]
pub struct Directory {
    /// The unit of each name and source, in this era.
    current: HashMap<(Value, Value), usize>,
    versions: HashMap<Value, usize>,
    /// The function of each unit, with its traits as far as they are known.
    all: Vec<(Function, Traits)>,
    /// Only the functions that were asked for are compiled, and not those that they call.
    is_closed: bool,
    pub(super) subroutines: HashMap<Value, Option<Subroutine>>,
}

impl Directory {
    /// The index and the traits of the unit of `function`, which is added if it is new.
    pub fn unit(&mut self, function: Function) -> Option<(usize, Traits)> {
        let key = (function.name, function.source);
        if !self.current.contains_key(&key) {
            let versions = self.versions.entry(function.source).or_default();
            if *versions == MOST_VERSIONS || self.is_closed && function.name != Value::NIL {
                return None;
            }
            parts(function.source)?;
            *versions += 1;
            self.current.insert(key, self.all.len());
            self.all.push((function, Traits::default()));
        }
        self.current.get(&key).map(|&index| (index, self.all[index].1))
    }
}

/// The units of one compilation.
pub struct Units<'a> {
    survey: &'a Survey,
    /// See [`super::parse::DEEPEST`].
    deepest: usize,
    directory: Directory,
    pub all: Vec<Unit>,
    /// The names and the function expressions that are made values of, with the units that they were in some era.
    pub escaping: Vec<(Value, usize)>,
    pub arrays: BTreeMap<Value, usize>,
}

impl<'a> Units<'a> {
    pub fn new(survey: &'a Survey, deepest: usize) -> Units<'a> {
        let (directory, all, escaping, arrays) = Default::default();
        Units { survey, deepest, directory, all, escaping, arrays }
    }

    pub fn traits(&self, unit: usize) -> Traits {
        self.directory.all[unit].1
    }

    /// Adds an era, in which `functions` and those written inside them may run.
    pub fn add(&mut self, machine: &mut Machine, forecast: &Forecast, functions: Vec<Function>) -> Outcome<()> {
        self.keep_those_still_valid(machine, forecast);
        self.directory.is_closed = false;
        functions.into_iter().for_each(|function| _ = self.directory.unit(function));
        self.directory.is_closed = true;

        // The first round finds the calls. Then the traits are known, and the second round can put them in the trees.
        let first = self.all.len();
        while self.all.len() < self.directory.all.len() {
            let unit = self.parse(machine, forecast, self.all.len())?;
            for &value in &unit.findings.escaping {
                let (name, source) = match is_function_expression(value) {
                    true => (Value::NIL, value),
                    false if value.is_symbol() && forecast.of(&machine.store, value).kind == Value::EXPR => {
                        (value, forecast.of(&machine.store, value).value)
                    }
                    false => continue,
                };
                self.escaping.extend(self.directory.unit(Function { name, source }).map(|(index, _)| (value, index)));
            }
            self.all.push(unit);
        }
        self.spread_traits();
        for index in first..self.all.len() {
            self.all[index] = self.parse(machine, forecast, index)?;
            self.arrays.extend(self.all[index].findings.arrays.iter().copied());
        }
        Ok(())
    }

    fn parse(&mut self, machine: &mut Machine, forecast: &Forecast, index: usize) -> Outcome<Unit> {
        let function = self.directory.all[index].0;
        let parser = Parser::new(machine, forecast, self.survey, &mut self.directory, self.deepest);
        let (lambda, mut findings) = parser.function(function);
        findings.failure.take().map_or(Ok(Unit { function, lambda, findings }), Err)
    }

    /// For each unit, those that call it.
    fn callers(&self) -> Vec<Vec<usize>> {
        flow::reversed(&self.all.iter().map(|unit| unit.findings.calls.clone()).collect::<Vec<_>>())
    }

    fn keep_those_still_valid(&mut self, machine: &Machine, forecast: &Forecast) {
        let is_spoilt = |&index: &usize| {
            let mut expected = self.all[index].findings.expectations.iter();
            expected.any(|&one| one.kind != Value::APVAL && one != forecast.of(&machine.store, one.name))
        };
        let is_invalid = flow::reached(&self.callers(), (0..self.all.len()).filter(is_spoilt));
        let valid = self.all.iter().enumerate().filter(|&(index, _)| !is_invalid[index]);
        self.directory.current =
            valid.map(|(index, unit)| ((unit.function.name, unit.function.source), index)).collect();
    }

    fn spread_traits(&mut self) {
        let callers = self.callers();
        let reaching = |has: fn(Traits) -> bool| {
            flow::reached(&callers, (0..self.all.len()).filter(|&index| has(self.all[index].lambda.body.traits)))
        };
        let (is_loud, has_free) = (reaching(|one| one.is_loud), reaching(|one| one.has_free || one.calls_free));
        for (index, (_, traits)) in self.directory.all.iter_mut().enumerate() {
            *traits = Traits { is_loud: is_loud[index], has_free: has_free[index], calls_free: false };
        }
    }
}
