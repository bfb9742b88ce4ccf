//! Chooses the procedures that an executable has as native code.
//!
//! All of a program's own are compiled. The library is too large for that, so of it only what the program can reach, the
//! nearest first. The rest is there as bytecode.

use std::collections::VecDeque;

use lisp60_runtime::internal::common::{Procedure, procedure_of};
use lisp60_runtime::internal::{Machine, Value};
use rustc_hash::FxHashSet;

use super::lower::Version;
use super::survey::{self, Gives, SMALL, Survey};

/// No more of the library is compiled than this many words of bytecode.
const LIBRARY_WORDS: usize = 160_000;

/// What is to be compiled.
#[derive(Default)]
pub struct Choice {
    /// Those that may be called directly.
    pub procedures: FxHashSet<Procedure>,
    /// The ways into them that the runtime needs.
    pub entries: Vec<Version>,
}

/// Follows calls and data from the procedures that it is given.
pub struct Chooser<'a> {
    machine: &'a Machine,
    survey: &'a mut Survey,
    /// Whether the program may do more than it has been seen to. If not, only what would be inlined is worth its size.
    may_run_long: bool,
    choice: Choice,
    /// Those whose callees have yet to be looked at.
    pending: VecDeque<Procedure>,
    /// The procedures that have been pending, and the data that has been searched.
    seen: FxHashSet<Value>,
    /// The size of those that are the library's.
    words: usize,
}

impl<'a> Chooser<'a> {
    pub fn new(machine: &'a Machine, survey: &'a mut Survey, may_run_long: bool) -> Chooser<'a> {
        let (choice, pending, seen, words) = Default::default();
        Chooser { machine, survey, may_run_long, choice, pending, seen, words }
    }

    /// Has `procedure` compiled wherever it is called.
    pub fn allow(&mut self, procedure: Procedure) {
        self.choice.procedures.insert(procedure);
    }

    /// Has this way into a procedure compiled, with all that it reaches.
    pub fn enter(&mut self, version: Version) {
        self.allow(version.procedure());
        self.choice.entries.push(version);
        self.follow(version.procedure());
    }

    /// Has what `procedure` reaches compiled.
    pub fn follow(&mut self, procedure: Procedure) {
        if self.seen.insert(procedure.into()) {
            self.words += if self.survey.is_library(procedure) { procedure.code().len() } else { 0 };
            self.pending.push_back(procedure);
        }
    }

    pub fn finish(mut self) -> Choice {
        while let Some(procedure) = self.pending.pop_front() {
            self.look_at(procedure);
        }

        let mut known = FxHashSet::default();
        self.choice.entries.retain(|&version| known.insert(version));
        self.choice
    }

    fn look_at(&mut self, procedure: Procedure) {
        let is_own = !self.survey.is_library(procedure);
        survey::inner(procedure).for_each(|inner| self.follow(inner));

        // A program may also give a function by its symbol, as in `(REDUCE '+ ...)`.
        let constants = || procedure.constants().map(|(_, constant)| constant);
        let quoted = constants().filter(|constant| constant.is_symbol() && is_own);
        let signals = is_own || self.survey.gives(self.machine, procedure) == Gives::Nothing;
        for symbol in survey::named(procedure).into_iter().map(|(symbol, _)| symbol).chain(quoted) {
            // The library's own errors are rare. A program that signals may well handle what it does.
            if signals || self.survey.of_name(self.machine, symbol) != Gives::Nothing {
                self.search(self.machine.store.symbols[symbol].function, is_own);
            }
        }

        // The readtable, streams and generic functions hold functions that no name leads to.
        if self.may_run_long && !is_own {
            for constant in constants() {
                let value = if constant.is_symbol() { self.machine.store.symbols[constant].value } else { constant };
                self.search(value, false);
            }
        }
    }

    /// Adds the library's functions that `data` is or holds, for a caller that `is_own` or not.
    fn search(&mut self, data: Value, is_own: bool) {
        let mut pending = vec![data];
        while let Some(value) = pending.pop() {
            if !value.is_stored() || Procedure::of(value).is_some() {
                continue;
            }
            if self.may_run_long && self.seen.insert(value) {
                pending.extend(value.parts());
            }

            let Some(callee) = procedure_of(self.machine, value).filter(|&it| self.survey.is_library(it)) else {
                continue;
            };
            if self.may_run_long && self.words <= LIBRARY_WORDS {
                self.enter(Version::Entry(callee));
            } else if is_own && callee.code().len() <= SMALL {
                self.allow(callee);
            }
        }
    }
}
