//! The interactive system: reads an entry, runs its items, prints their values, and keeps going after an error.
//!
//! An entry is a command, or as many lines as make its text complete. What differs between the dialects is behind
//! [`Evaluator`].

mod assistant;
mod command;
mod common;
mod dialects;
mod early;
mod entries;
mod evaluator;
pub mod help;
mod last_value;
mod meaning;
mod obey;
#[cfg(target_family = "wasm")]
pub mod prompt;
mod running;
mod step;
mod terminal;
mod view;

use std::cell::RefCell;
use std::convert::Infallible;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::rc::Rc;

use lisp60_runtime::internal::{Cause, Machine, Outcome, finish_process, start_process};
use lisp60_syntax::Notation;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Source;

use self::assistant::LispAssistant;
use self::entries::Notations;
use self::evaluator::Evaluator;
use self::terminal::{Data, Terminal, Typed};
use crate::program::{Reading, Unread};
use crate::sys;

/// The status of a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;
/// The stack at a terminal, unless the user sets it. An endless recursion fills it in a fraction of a second.
const SMALL_STACK: usize = 64 << 20;
/// The widest that help and definitions are laid out, and how wide they are without a terminal.
const WIDTH: usize = 100;

/// The session is over, with this status.
pub struct Ended(i32);

struct Repl {
    evaluator: Box<dyn Evaluator>,
    reading: Reading,
    notations: Notations,
    /// Standard input, if that is one.
    terminal: Option<Rc<RefCell<Terminal>>>,
    /// Someone is typing the entries, there or at a page's prompt.
    is_interactive: bool,
    /// How wide text is laid out if there is no terminal.
    page_width: usize,
    /// The files that `:reload` runs.
    loaded: Vec<PathBuf>,
    /// An option, a comment or a command has chosen the dialect.
    has_dialect: bool,
    /// The other dialects that have been used, each as it was left.
    others: Vec<Repl>,
    entries: usize,
    has_failed: bool,
}

/// Runs `sources`, then entries from standard input, and gives the exit status. `reading` is how to read the sources,
/// which are those of `files`.
pub fn run(sources: Vec<Source>, reading: Reading, files: Vec<PathBuf>) -> Result<i32, Unread> {
    let mut repl = Repl::new(evaluator::open(sources, &reading)?, reading, files);
    let Err(Ended(status)) = if io::stdin().is_terminal() { repl.converse() } else { repl.follow_pipe() };

    let machines = repl.others.iter_mut().map(Repl::machine).chain([repl.evaluator.machine()]);
    let status = machines.fold(status, |status, machine| if machine.close_files() { status } else { status.max(1) });
    let flushed = repl.machine().output.flush().or_else(|fault| repl.survive(fault));
    finish_process(repl.machine());
    Ok(match flushed {
        Err(Ended(failed @ 1..)) => failed,
        _ => status,
    })
}

impl Repl {
    fn new(evaluator: Box<dyn Evaluator>, reading: Reading, files: Vec<PathBuf>) -> Repl {
        Repl {
            notations: Notations::new(evaluator.dialect(), reading.notation),
            has_dialect: reading.dialect.is_some(),
            evaluator,
            reading,
            terminal: None,
            is_interactive: false,
            page_width: WIDTH,
            loaded: files,
            others: Vec::new(),
            entries: 0,
            has_failed: false,
        }
    }

    fn machine(&mut self) -> &mut Machine {
        self.evaluator.machine()
    }

    /// Prepares the program's machine, and runs its items up to any error, as `lisp60 run` would.
    fn start(&mut self) -> Result<(), Ended> {
        // In this order, Ctrl-C stops a computation and not the process.
        start_process(self.machine(), [""; 0]);
        self.direct_control_c();

        if let Some(terminal) = &self.terminal {
            let machine = self.evaluator.machine();
            machine.input.set_source(Some(Box::new(Data::new(terminal.clone()))));
            if self.reading.limits.stack.is_none() {
                machine.store.push_down_list.set_cap(SMALL_STACK);
            }
        }
        self.evaluator.start(self.is_interactive).or_else(|fault| self.survive(fault))?;

        self.show_diagnostics(&[]);
        self.run_waiting(false).map(drop)
    }

    /// Makes the program's machine the one that Ctrl-C interrupts.
    fn direct_control_c(&mut self) {
        let flag = self.machine().store.interrupt.flag().clone();
        sys::on_control_c(flag.clone());
        if let Some(terminal) = &self.terminal {
            terminal.borrow_mut().set_interrupt(flag);
        }
    }

    /// Prompts at a terminal until Ctrl-D.
    fn converse(&mut self) -> Result<Infallible, Ended> {
        let flag = self.machine().store.interrupt.flag().clone();
        let terminal = Rc::new(RefCell::new(Terminal::open(flag).map_err(|error| self.lose_terminal(&error))?));
        (self.terminal, self.is_interactive) = (Some(terminal.clone()), true);
        self.start()?;

        let (version, dialect) = (env!("CARGO_PKG_VERSION"), self.dialect().name());
        let greeting = format!("lisp60 {version}, dialect {dialect}. Type :help for the commands; Ctrl-D leaves.");
        self.print("")?;
        self.machine().output.message(&greeting);
        loop {
            self.print("")?;
            if !terminal.borrow_mut().has_more() {
                self.check_definitions();
            }
            let prompt = self.evaluator.prompt() + "> ";
            let assistant = &mut LispAssistant::new(&mut *self.evaluator, self.notations);
            let typed = terminal.borrow_mut().entry(assistant, &prompt);
            match typed.map_err(|error| self.lose_terminal(&error))? {
                Typed::Text(entry) => self.enter(&entry)?,
                Typed::Dropped => {}
                Typed::Ended => return Err(Ended(0)),
            }
        }
    }

    fn lose_terminal(&mut self, error: &io::Error) -> Ended {
        self.show_diagnostics(&[Diagnostic::error(format!("cannot read from the terminal: {error}"))]);
        Ended(1)
    }

    /// Takes entries without prompting. They come through the machine's input, which `READ` shares.
    fn follow_pipe(&mut self) -> Result<Infallible, Ended> {
        self.start()?;
        loop {
            match self.piped_entry() {
                Ok(Some(entry)) => self.enter(&entry)?,
                Ok(None) => return Err(Ended(self.final_status())),
                Err(fault) if fault.cause == Cause::Interrupt => return Err(Ended(INTERRUPTED)),
                Err(fault) => return self.survive(fault).and(Err(Ended(1))),
            }
        }
    }

    fn piped_entry(&mut self) -> Outcome<Option<String>> {
        let mut lines = entries::Lines::default();
        while let Some(line) = self.machine().read_line()? {
            if lines.completed_by(&line, self.notations, None) {
                break;
            }
        }
        Ok(lines.into_text())
    }

    /// Only a pipe remembers its errors to the end.
    fn final_status(&self) -> i32 {
        i32::from(self.has_failed && !self.is_interactive)
    }

    fn width(&self) -> usize {
        self.terminal.as_ref().map_or(self.page_width, |terminal| (terminal.borrow().width() - 1).clamp(30, WIDTH))
    }

    fn enter(&mut self, text: &str) -> Result<(), Ended> {
        if let Some((command, operand)) = self.command_of(text) {
            self.obey(command, operand)?;
            self.remark_on_dialect(if command.takes_expression() { operand } else { "" });
            return Ok(());
        }
        let source = Source::typed("", text);
        self.heed_dialect(&source)?;
        if self.notations.is_blank(&source.text) {
            return Ok(());
        }
        if self.is_interactive
            && let Some(pointer) = self.pointer(text)
        {
            return self.print(&pointer);
        }

        // Definitions that are sent together are checked together, since one may call the next.
        self.read_entry(text);
        if self.evaluator.only_uses() {
            self.check_definitions();
        }
        self.run_waiting(true)?;
        self.remark_on_dialect(text);
        match self.misspelt_command(text).filter(|_| self.is_interactive) {
            Some(name) => self.print(&format!("; did you mean {name}? Type :help for the commands.")),
            None => Ok(()),
        }
    }

    /// Has the items of the next entry wait, which are none if it cannot be read.
    fn read_entry(&mut self, text: &str) {
        self.entries += 1;
        let source = Source::typed(format!("<entry {}>", self.entries), text);
        let notation = self.notations.choose(&source.text);
        self.read(vec![source], Some(notation));
    }

    /// The same for any `sources`. Gives whether they could be read.
    fn read(&mut self, sources: Vec<Source>, notation: Option<Notation>) -> bool {
        let read = self.evaluator.read(sources, notation);
        self.show_diagnostics(read.as_ref().err().map_or(&[], Vec::as_slice));
        read.is_ok()
    }
}
