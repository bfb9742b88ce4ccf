//! A session in any dialect but Common Lisp.
//!
//! Each entry becomes one more source of a single [`Program`], so errors point into what was typed. Functions are
//! interpreted until they are hot, or `COMPILE` names them.

mod names;
mod remark;
mod show;

use std::collections::VecDeque;
use std::mem::{replace, take};
use std::rc::Rc;

use lisp60_runtime::internal::{Action, Dialect, Item, Machine, Outcome, Value, reference, run_item};
use lisp60_syntax::Notation;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Source;

use self::remark::Remark;
use super::evaluator::{Evaluator, Refusal, Stepping, expect_compiler, options};
use super::last_value::LastValue;
use super::meaning::{Meaning, meaningful};
use super::step::Tutor;
use super::terminal::is_in_word;
use crate::draw::Structure;
use crate::program::{Program, Reading, Unread};
use crate::session::{self, Session, Settings};
use crate::sys;
use crate::translate::forms;

pub struct Early {
    program: Program,
    /// There is none where machine code cannot be run.
    session: Option<Rc<Session>>,
    is_interactive: bool,
    waiting: VecDeque<Item>,
    /// The last item was one of a deck.
    goes_on: bool,
    last_value: LastValue,
    /// How many places the machine had before the waiting items were read.
    earlier: usize,
    /// How many have been looked at for slips.
    checked: usize,
    /// The paper's functions, but for those of which it has been said that LISP 1.5 has another.
    unremarked: Vec<&'static str>,
}

/// The functions that the paper defines in another way than LISP 1.5, or that only the paper has.
fn papers_functions() -> Vec<&'static str> {
    let entries = reference().into_iter().filter(|entry| entry.topic == Dialect::Paper.name());
    entries.flat_map(|entry| entry.names).collect()
}

impl Early {
    pub fn new(sources: Vec<Source>, reading: &Reading) -> Result<Early, Unread> {
        let mut program = Program::load(sources, reading)?;

        let settings = Settings { obeys_compile: true, ..Settings::new(options()) };
        let session = sys::RUNS_CODE.then(|| Session::start(&mut program.machine, settings));
        Ok(Early {
            waiting: take(&mut program.items).into(),
            program,
            session,
            is_interactive: false,
            goes_on: false,
            last_value: LastValue::default(),
            earlier: 0,
            checked: 0,
            unremarked: papers_functions(),
        })
    }

    /// Whether any of the machine's places from the `first` on is in a definition.
    fn has_definitions(&self, first: usize) -> bool {
        self.program.machine.places.list[first..].iter().any(|place| place.owner.is_some())
    }

    fn run_item(&mut self, item: &Item) -> Outcome {
        let machine = &mut *self.program.machine;
        let _remark = self.is_interactive.then(|| Remark::expect(machine));
        self.session.iter().for_each(|session| session.start_entry(machine));
        match item.action {
            Action::Evaluate(form)
                if item
                    .place
                    .is_some_and(|place| self.program.files.sources[machine.places[place].file as usize].is_typed)
                    && let Some(bound) = self.last_value.bind(machine, form)? =>
            {
                let value = run_item(machine, &Item { action: Action::Evaluate(bound.form), ..item.clone() })?;
                bound.finish(machine);
                Ok(value)
            }
            _ => run_item(machine, item),
        }
    }
}

impl Evaluator for Early {
    fn dialect(&self) -> Dialect {
        self.program.machine.store.dialect
    }

    fn machine(&mut self) -> &mut Machine {
        &mut self.program.machine
    }

    fn sources(&self) -> &[Source] {
        &self.program.files.sources
    }

    fn start(&mut self, is_interactive: bool) -> Outcome<()> {
        let machine = &mut *self.program.machine;
        machine.show_calls(is_interactive);
        machine.show_tables();
        if is_interactive {
            self.last_value = LastValue::kept_in(machine);
        }
        self.is_interactive = is_interactive;
        Ok(())
    }

    fn read(&mut self, sources: Vec<Source>, notation: Option<Notation>) -> Result<(), Vec<Diagnostic>> {
        (self.waiting, self.earlier) = (VecDeque::new(), self.program.machine.places.list.len());
        self.waiting.extend(self.program.read(sources, &Reading { notation, ..Reading::default() })?);
        Ok(())
    }

    fn run_next(&mut self, is_quiet: bool) -> Result<Option<Value>, Refusal> {
        let Some(item) = self.waiting.pop_front() else { return Ok(None) };
        let is_kept = item.prints || is_quiet;
        self.goes_on = item.continues;

        let value = self.run_item(&Item { prints: item.prints && !is_quiet, ..item })?;
        if is_kept {
            self.last_value.set(&mut self.program.machine, value);
        }
        Ok(Some(value))
    }

    fn goes_on(&self) -> bool {
        self.goes_on
    }

    fn step(&mut self, stepping: Stepping) -> Result<(), Refusal> {
        while let Some(item) = self.waiting.front() {
            let Action::Evaluate(form) = item.action else {
                self.run_next(false)?;
                continue;
            };
            let tutor = Rc::new(Tutor::new(form, stepping.clone()));
            self.program.machine.set_stepper(Some(tutor.clone()));
            let outcome = self.run_next(true);
            self.program.machine.set_stepper(None);
            let value = match outcome {
                Err(_) if tutor.was_quit() => return Ok(()),
                outcome => outcome?.unwrap_or(Value::NIL),
            };

            let Machine { output, store, .. } = &mut *self.program.machine;
            output.fresh_line()?;
            output.write("= ")?;
            output.print_with_tables(store, value)?;
            output.write("\n")?;
        }
        Ok(())
    }

    fn print(&mut self, value: Value) -> Outcome<()> {
        let Machine { output, store, .. } = &mut *self.program.machine;
        output.fresh_line().and_then(|()| output.print_with_tables(store, value))
    }

    fn structure(&mut self, value: Value) -> Structure {
        Structure::of(value, |atom| self.program.machine.show(atom))
    }

    fn take_warnings(&mut self) -> Vec<Diagnostic> {
        take(&mut self.program.files.warnings)
    }

    fn check_definitions(&mut self) -> Vec<Diagnostic> {
        let first = replace(&mut self.checked, self.program.machine.places.list.len());
        if self.has_definitions(first) { session::warnings(&mut self.program, first) } else { Vec::new() }
    }

    fn only_uses(&self) -> bool {
        self.waiting.iter().any(|item| item.prints) && !self.has_definitions(self.earlier)
    }

    /// If `entry` calls a function in the paper's spelling, and has got the different one of LISP 1.5, says so once.
    fn remarks(&mut self, entry: &str) -> Vec<String> {
        let store = &self.program.machine.store;
        let is_built_in = |name: &str| {
            let meaning = store.symbols.find(name).map(|name| (Meaning::of(store, name), name));
            meaning.is_some_and(|(meaning, name)| meaning.exists() && !meaning.is_own(name))
        };
        let differs =
            |name: &mut &str| store.dialect == Dialect::Manual && is_built_in(name) && calls_as_in_paper(entry, name);

        let remark = |name| {
            format!(
                "; this is the {name} of LISP 1.5, and the 1960 paper's differs\n\
                 ; for the paper's, type :dialect 1960 or start with `lisp60 repl --dialect 1960`"
            )
        };
        self.unremarked.extract_if(.., differs).map(remark).collect()
    }

    fn is_own(&mut self, word: &str) -> bool {
        let store = &self.program.machine.store;
        store.symbols.find(&word.to_uppercase()).is_some_and(|name| Meaning::of(store, name).is_own(name))
    }

    fn completions(&mut self, prefix: &str) -> Vec<String> {
        let store = &self.program.machine.store;
        let names = meaningful(store).into_iter().map(|name| store.symbols[name].name.to_string());
        names.filter(|name| name.starts_with(prefix)).collect()
    }

    fn has_body(&mut self, head: &str) -> bool {
        forms::has_body(head)
    }

    fn about(&mut self, word: &str, width: usize) -> Result<String, Diagnostic> {
        names::about(&mut self.program, word, width)
    }

    fn apropos(&mut self, word: &str, width: usize) -> String {
        names::apropos(&mut self.program, word, width)
    }

    fn definition(&mut self, word: &str, notation: Notation, width: usize) -> Result<String, Diagnostic> {
        show::definition(&mut self.program, word, notation, width)
    }

    fn assembly(&mut self, word: &str) -> Result<String, Diagnostic> {
        expect_compiler()?;
        let name = names::find(&mut self.program, word)?;
        session::assembly(&mut self.program.machine, name, &options())
    }
}

/// Whether `entry` has a call such as `sublis[x; y]` or `(SUBLIS, X, Y)`.
fn calls_as_in_paper(entry: &str, name: &str) -> bool {
    let entry = entry.to_ascii_uppercase();
    entry.match_indices(name).any(|(start, _)| {
        let (before, after) = (&entry[..start], &entry[start + name.len()..]);
        after.trim_start().starts_with('[') && !before.ends_with(is_in_word)
            || before.ends_with('(') && after.starts_with(',')
    })
}
