//! The interactive system: reads an entry, runs its items, prints their values, and keeps going after an error.
//!
//! An entry is as many lines as make its text complete. It becomes one more source of a single [`Program`], so
//! errors point into what was typed. Functions are interpreted until `COMPILE` names them.

mod compiled;
mod editor;
mod entries;
mod interrupt;

use std::io::{self, ErrorKind, IsTerminal};
use std::rc::Rc;
use std::sync::atomic::Ordering;

use lisp60_runtime::internal::{Action, Cause, Fault, Item, Outcome, finish_process, run_item, start_process};
use lisp60_syntax as syntax;
use lisp60_syntax::diagnostic::{Diagnostic, colour_wanted};
use lisp60_syntax::source::Source;

use self::compiled::Compiled;
pub use self::compiled::Compiler;
use self::editor::Editor;
use self::entries::Notations;
use crate::program::{Program, Reading};

/// The status of a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// The session is over, with this status.
struct Ended(i32);

struct Repl {
    program: Program,
    reading: Reading,
    notations: Notations,
    compiled: Option<Rc<Compiled>>,
    entries: usize,
    has_failed: bool,
}

/// Runs the items of `program`, then entries from standard input, and gives the exit status. `reading` is how the
/// program was read. Without a `compiler`, `COMPILE` only gives its list.
pub fn run(program: Program, reading: Reading, compiler: Option<Compiler>) -> i32 {
    let notations = Notations::new(program.machine.store.dialect, reading.notation);
    let compiled = compiler.map(|compiler| Rc::new(Compiled::new(compiler)));
    let mut repl = Repl { program, reading, notations, compiled, entries: 0, has_failed: false };
    let Err(Ended(status)) =
        repl.start().and_then(|()| if io::stdin().is_terminal() { repl.converse() } else { repl.follow_pipe() });
    let status = if repl.program.machine.close_files() { status } else { status.max(1) };
    let flushed = repl.program.machine.output.flush().or_else(|fault| repl.survive(&fault));
    finish_process(&mut repl.program.machine);
    match flushed {
        Err(Ended(failed @ 1..)) => failed,
        _ => status,
    }
}

impl Repl {
    /// Takes charge of the program's machine, and runs its items up to any error, as `lisp60 run` would.
    fn start(&mut self) -> Result<(), Ended> {
        interrupt::on_control_c(self.program.machine.store.interrupt.flag().clone());
        start_process(&mut self.program.machine, [""; 0]);
        if let Some(compiled) = &self.compiled {
            self.program.machine.set_session(compiled.clone());
        }
        self.show_diagnostics(&[]);
        let items = std::mem::take(&mut self.program.items);
        self.run_items(&items, false)
    }

    /// Prompts at a terminal until Ctrl-D.
    fn converse(&mut self) -> Result<std::convert::Infallible, Ended> {
        let dialect = self.program.machine.store.dialect.name();
        let version = env!("CARGO_PKG_VERSION");
        self.program
            .machine
            .output
            .message(&format!("lisp60 {version}, dialect {dialect}. Tab completes a name; Ctrl-D leaves."));
        let mut editor = Editor::new(self.notations).map_err(|error| self.lose_terminal(&error))?;
        loop {
            let output = &mut self.program.machine.output;
            output.fresh_line().and_then(|()| output.flush()).or_else(|fault| self.survive(&fault))?;
            let entry =
                editor.read(&self.program.machine, self.notations).map_err(|error| self.lose_terminal(&error))?;
            self.program.machine.store.interrupt.flag().store(false, Ordering::Relaxed);
            self.enter(entry.ok_or(Ended(0))?)?;
        }
    }

    fn lose_terminal(&mut self, error: &dyn std::error::Error) -> Ended {
        self.show_diagnostics(&[Diagnostic::error(format!("cannot read from the terminal: {error}"))]);
        Ended(1)
    }

    /// Takes entries without prompting. They come through the machine's input, which `READ` shares.
    fn follow_pipe(&mut self) -> Result<std::convert::Infallible, Ended> {
        loop {
            match self.piped_entry() {
                Ok(Some(entry)) => self.enter(entry)?,
                Ok(None) => return Err(Ended(i32::from(self.has_failed))),
                Err(fault) if fault.cause == Cause::Interrupt => return Err(Ended(INTERRUPTED)),
                Err(fault) => return self.survive(&fault).and(Err(Ended(1))),
            }
        }
    }

    fn piped_entry(&mut self) -> Outcome<Option<String>> {
        let mut lines = entries::Lines::default();
        while let Some(line) = self.program.machine.read_line()? {
            if lines.completed_by(&line, self.notations) {
                break;
            }
        }
        Ok(lines.into_text())
    }

    fn enter(&mut self, text: String) -> Result<(), Ended> {
        let source = Source::typed(format!("<entry {}>", self.entries + 1), text);
        if entries::is_only_comments(&source.text) {
            return self.heed_dialect_comment(&source);
        }
        self.entries += 1;
        let notation = self.notations.choose(&source.text);
        let read = self.program.read(vec![source], &Reading { notation: Some(notation), ..self.reading.clone() });
        self.show_diagnostics(read.as_ref().err().map_or(&[], Vec::as_slice));
        self.run_items(&read.unwrap_or_default(), true)
    }

    /// A `dialect:` comment before anything else starts again in that dialect, so that a file can be piped in.
    fn heed_dialect_comment(&mut self, source: &Source) -> Result<(), Ended> {
        let is_undecided = self.program.files.sources.is_empty() && self.reading.dialect.is_none();
        let Some(dialect) = syntax::declared_dialect(source, 0).ok().flatten().filter(|_| is_undecided) else {
            return Ok(());
        };
        self.reading.dialect = Some(dialect);
        match Program::load(Vec::new(), &self.reading) {
            Ok(mut program) => {
                program.machine.output = std::mem::take(&mut self.program.machine.output);
                program.machine.input = std::mem::take(&mut self.program.machine.input);
                (self.program, self.notations) = (program, Notations::new(dialect, self.reading.notation));
                self.start()
            }
            Err((_, errors)) => {
                self.show_diagnostics(&errors);
                Err(Ended(1))
            }
        }
    }

    /// Shows the warnings that are new, and `errors`.
    fn show_diagnostics(&mut self, errors: &[Diagnostic]) {
        self.has_failed |= !errors.is_empty();
        for diagnostic in std::mem::take(&mut self.program.files.warnings).iter().chain(errors) {
            let text = diagnostic.render(&self.program.files.sources, colour_wanted());
            self.program.machine.output.message(text.trim_end());
        }
    }

    /// Runs `items`. After an error it runs the rest if it `persists`, or if they are a deck's.
    fn run_items(&mut self, items: &[Item], persists: bool) -> Result<(), Ended> {
        for item in items {
            let machine = &mut *self.program.machine;
            let done = match (&self.compiled, &item.action) {
                (Some(compiled), Action::Define(_)) => {
                    compiled.recompiling_once(machine, |machine| run_item(machine, item))
                }
                _ => run_item(machine, item),
            };
            if let Err(fault) = done {
                self.survive(&fault)?;
                if !(fault.is_catchable() && (persists || item.continues)) {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Reports `fault`, and ends the session if nothing can follow it.
    fn survive(&mut self, fault: &Fault) -> Result<(), Ended> {
        let machine = &mut *self.program.machine;
        match fault.cause {
            Cause::Exit(status) => return Err(Ended(status)),
            Cause::Output(ErrorKind::BrokenPipe) => return Err(Ended(0)),
            // The terminal has echoed `^C`, so the report needs a new line.
            Cause::Interrupt if io::stderr().is_terminal() => machine.output.message(""),
            _ => {}
        }
        machine.complain(fault);
        self.has_failed = true;
        if matches!(fault.cause, Cause::Output(_)) { Err(Ended(1)) } else { Ok(()) }
    }
}
