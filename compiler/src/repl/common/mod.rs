//! A session in Common Lisp. Its library reads, evaluates and prints each form, through the functions of the
//! [listener](crate::common::listener).

mod names;
mod reference;

use std::collections::VecDeque;

use lisp60_runtime::internal::common::{self as core, Procedure, tools};
use lisp60_runtime::internal::{Dialect, Fault, Machine, Outcome, Value};
use lisp60_syntax::Notation;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Source;

use super::evaluator::{Evaluator, Refusal, Stepping, expect_compiler, options};
use super::help::bare;
use crate::common::{self, Excerpts, Session, listener};
use crate::draw::Structure;
use crate::program::{Reading, refusal};
use crate::session::Settings;
use crate::sys;

pub struct Common {
    machine: Box<Machine>,
    excerpts: Excerpts,
    /// The functions to trace from the start.
    traced: Vec<String>,
    waiting: VecDeque<Source>,
    /// The listener has an entry that may hold more forms.
    is_in_entry: bool,
}

impl Common {
    pub fn new(sources: Vec<Source>, reading: &Reading) -> Result<Common, Diagnostic> {
        let mut machine = listener::machine(reading.limits).map_err(refusal)?;
        if sys::RUNS_CODE {
            Session::start(&mut machine, Settings::new(options()));
        }
        let excerpts = Excerpts { sources: sources.clone() };
        Ok(Common { machine, excerpts, traced: reading.trace.clone(), waiting: sources.into(), is_in_entry: false })
    }

    fn ask(&mut self, function: &str, strings: &[&str]) -> Outcome {
        listener::ask(&mut self.machine, function, strings)
    }

    /// The same for a question whose failure is no news to the user. That gives `NIL`.
    fn wonder(&mut self, function: &str, strings: &[&str]) -> Value {
        self.ask(function, strings).unwrap_or(Value::NIL)
    }

    /// Tells the library's streams of any line that has been ended without them.
    fn note_column(&mut self) -> Outcome<()> {
        if self.machine.output.is_mid_line() { Ok(()) } else { self.ask("NOTE-FRESH-LINE", &[]).map(drop) }
    }

    /// Loads the next file, or evaluates the next form of an entry. Gives the list of the values.
    fn answer(&mut self) -> Outcome<Option<Value>> {
        self.note_column()?;
        loop {
            if self.is_in_entry {
                match self.ask("ANSWER-ENTRY-FORM", &[])? {
                    Value::T => self.is_in_entry = false,
                    values => return Ok(Some(values)),
                }
            }

            let Some(Source { name, text, is_typed, .. }) = self.waiting.pop_front() else { return Ok(None) };
            if !is_typed {
                return self.ask("%LOAD-TEXT", &[&name, &text]).map(|_| Some(Value::NIL));
            }
            self.ask("OPEN-ENTRY", &[&name, &text])?;
            self.is_in_entry = true;
        }
    }

    /// `fault`, with an excerpt if it is an error of the reader.
    fn refusal(&mut self, fault: Fault) -> Refusal {
        self.excerpts.explain(&self.machine, fault).map_or_else(Refusal::Fault, Refusal::Error)
    }
}

impl Evaluator for Common {
    fn dialect(&self) -> Dialect {
        Dialect::Common
    }

    fn machine(&mut self) -> &mut Machine {
        &mut self.machine
    }

    fn sources(&self) -> &[Source] {
        &self.excerpts.sources
    }

    fn start(&mut self, _: bool) -> Outcome<()> {
        self.ask("%START", &[])?;
        self.ask("KEEP-DEFINITIONS", &[])?;
        std::mem::take(&mut self.traced).iter().try_for_each(|name| self.ask("TRACE-FROM-NOW", &[name]).map(drop))
    }

    fn prompt(&mut self) -> String {
        self.wonder("PROMPT-NAME", &[]).to_rust_string().unwrap_or_default()
    }

    fn read(&mut self, sources: Vec<Source>, _: Option<Notation>) -> Result<(), Vec<Diagnostic>> {
        self.excerpts.sources.extend(sources.iter().cloned());
        (self.waiting, self.is_in_entry) = (sources.into(), false);
        Ok(())
    }

    fn run_next(&mut self, is_quiet: bool) -> Result<Option<Value>, Refusal> {
        let values = self.answer().map_err(|fault| self.refusal(fault))?;
        values.filter(|_| !is_quiet).map_or(Ok(()), |values| self.print(values))?;
        Ok(values)
    }

    fn step(&mut self, _: Stepping) -> Result<(), Refusal> {
        let error = Diagnostic::error("Common Lisp cannot be stepped, since it is not run from its text");
        Err(error.help("(trace NAME) shows the calls of a function, and `lisp60 build -g` lets gdb step").into())
    }

    fn print(&mut self, values: Value) -> Outcome<()> {
        tools::call_library(&mut self.machine, "PRINT-ENTRY-VALUES", &[], &[values]).map(drop)
    }

    /// The variable `/` keeps the `values` meanwhile.
    fn structure(&mut self, values: Value) -> Structure {
        Structure::of(values.car().unwrap_or(Value::NIL), |atom| listener::spelled(&mut self.machine, atom))
    }

    fn check_definitions(&mut self) -> Vec<Diagnostic> {
        let functions = self.wonder("TAKE-UNCHECKED-FUNCTIONS", &[]).elements();
        let outermost = functions.filter_map(|function| core::procedure_of(&self.machine, function));
        let procedures: Vec<Procedure> = outermost.flat_map(common::with_inner).collect();
        common::slips(&mut self.machine, &procedures, &mut self.excerpts)
    }

    fn is_own(&mut self, word: &str) -> bool {
        self.wonder("PROGRAM-DEFINES-P", &[word]) != Value::NIL
    }

    fn completions(&mut self, prefix: &str) -> Vec<String> {
        let mut names: Vec<String> =
            self.wonder("COMPLETIONS-OF", &[prefix]).elements().filter_map(Value::to_rust_string).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    fn has_body(&mut self, head: &str) -> bool {
        self.wonder("TAKES-BODY-P", &[head]) != Value::NIL
    }

    fn about(&mut self, word: &str, width: usize) -> Result<String, Diagnostic> {
        let texts: Vec<String> = self.help_on(bare(word))?.iter().map(|help| help.text(width)).collect();
        Ok(texts.join("\n"))
    }

    fn apropos(&mut self, word: &str, width: usize) -> String {
        super::help::matching(self.all_help(), word, width)
    }

    fn definition(&mut self, word: &str, notation: Notation, width: usize) -> Result<String, Diagnostic> {
        if notation != Notation::Forms {
            return Err(Diagnostic::error("Common Lisp has no M-expressions"));
        }
        let text = tools::call_library(&mut self.machine, "DEFINITIONS-TEXT", &[bare(word)], &[Value::count(width)]);
        match text.map_err(refusal)?.to_rust_string().filter(|text| !text.is_empty()) {
            Some(text) => Ok(text),
            None => Ok(self.about(word, width)? + "\n  The text of its definition is not kept."),
        }
    }

    fn assembly(&mut self, word: &str) -> Result<String, Diagnostic> {
        expect_compiler()?;
        self.help_on(bare(word))?;
        let function = self.wonder("TYPED-FUNCTION", &[bare(word)]);
        let Some(procedure) = core::procedure_of(&self.machine, function) else {
            return Err(Diagnostic::error(format!("{} is not a function", bare(word).to_uppercase())));
        };
        common::listing::assembly(&mut self.machine, procedure, &options())
            .map_err(|error| Diagnostic::error(error.to_string()))
    }
}
