//! The interactive system: reads an entry, runs its items, prints their values, and keeps going after an error.
//!
//! An entry is a command, or as many lines as make its text complete. It becomes one more source of a single
//! [`Program`], so errors point into what was typed. Functions are interpreted until they are hot, or `COMPILE` names them.

mod assistant;
mod command;
mod dialects;
mod entries;
pub mod help;
mod interrupt;
mod last_value;
mod meaning;
mod obey;
mod remark;
mod running;
mod show;
mod step;
mod terminal;
mod view;

use std::cell::RefCell;
use std::convert::Infallible;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::rc::Rc;

use lisp60_runtime::internal::{Cause, Item, Outcome, finish_process, start_process};
use lisp60_syntax::Notation;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Source;

use self::assistant::LispAssistant;
use self::entries::Notations;
use self::last_value::LastValue;
pub use self::terminal::give_terminal_back;
use self::terminal::{Data, Terminal, Typed};
use crate::compile::Options;
use crate::program::{Program, Reading};
use crate::session::{Session, Settings};

/// The status of a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;
/// The stack at a terminal, unless the user sets it. An endless recursion fills it in a fraction of a second.
const SMALL_STACK: usize = 64 << 20;
/// The widest that help and definitions are laid out, and how wide they are without a terminal.
pub const WIDTH: usize = 100;

/// The session is over, with this status.
struct Ended(i32);

struct Repl {
    program: Program,
    reading: Reading,
    notations: Notations,
    session: Rc<Session>,
    /// Standard input, if that is one.
    terminal: Option<Rc<RefCell<Terminal>>>,
    last_value: LastValue,
    /// The files that `:reload` runs.
    loaded: Vec<PathBuf>,
    /// How many of the machine's places have been looked at for slips.
    checked: usize,
    /// An option, a comment or a command has chosen the dialect.
    has_dialect: bool,
    /// The other dialects that have been used, each as it was left.
    others: Vec<Repl>,
    /// The paper's functions, but for those of which it has been said that LISP 1.5 has another.
    unremarked: Vec<&'static str>,
    entries: usize,
    has_failed: bool,
}

/// Runs the items of `program`, then entries from standard input, and gives the exit status. `reading` is how the
/// program was read from `files`.
pub fn run(program: Program, reading: Reading, files: Vec<PathBuf>) -> i32 {
    let mut repl = Repl::new(program, reading, files);
    let Err(Ended(status)) = if io::stdin().is_terminal() { repl.converse() } else { repl.follow_pipe() };
    let machines = repl.others.iter_mut().map(|other| &mut other.program.machine).chain([&mut repl.program.machine]);
    let status = machines.fold(status, |status, machine| if machine.close_files() { status } else { status.max(1) });
    let flushed = repl.program.machine.output.flush().or_else(|fault| repl.survive(fault));
    finish_process(&mut repl.program.machine);
    match flushed {
        Err(Ended(failed @ 1..)) => failed,
        _ => status,
    }
}

impl Repl {
    fn new(mut program: Program, reading: Reading, files: Vec<PathBuf>) -> Repl {
        // Its code can be interrupted, as a library's can.
        let options = Options { library: true, ..Options::default() };
        let settings = Settings { obeys_compile: true, ..Settings::new(options) };
        let session = Session::start(&mut program.machine, settings);

        Repl {
            notations: Notations::new(program.machine.store.dialect, reading.notation),
            has_dialect: reading.dialect.is_some(),
            program,
            reading,
            session,
            terminal: None,
            last_value: LastValue::default(),
            loaded: files,
            checked: 0,
            others: Vec::new(),
            unremarked: dialects::papers_functions(),
            entries: 0,
            has_failed: false,
        }
    }

    /// Prepares the program's machine, and runs its items up to any error, as `lisp60 run` would.
    fn start(&mut self) -> Result<(), Ended> {
        // In this order, Ctrl-C stops a computation and not the process.
        start_process(&mut self.program.machine, [""; 0]);
        self.direct_control_c();

        let machine = &mut *self.program.machine;
        machine.show_calls(self.terminal.is_some());
        machine.show_tables();
        if let Some(terminal) = &self.terminal {
            machine.input.set_source(Some(Box::new(Data::new(terminal.clone()))));
            self.last_value = LastValue::kept_in(machine);
            if self.reading.limits.stack.is_none() {
                machine.store.push_down_list.set_cap(SMALL_STACK);
            }
        }

        self.show_diagnostics(&[]);
        let items = std::mem::take(&mut self.program.items);
        self.run_items(&items, false).map(drop)
    }

    /// Makes the program's machine the one that Ctrl-C interrupts.
    fn direct_control_c(&mut self) {
        let flag = self.program.machine.store.interrupt.flag().clone();
        interrupt::on_control_c(flag.clone());
        if let Some(terminal) = &self.terminal {
            terminal.borrow_mut().set_interrupt(flag);
        }
    }

    /// Prompts at a terminal until Ctrl-D.
    fn converse(&mut self) -> Result<Infallible, Ended> {
        let flag = self.program.machine.store.interrupt.flag().clone();
        let terminal = Rc::new(RefCell::new(Terminal::open(flag).map_err(|error| self.lose_terminal(&error))?));
        self.terminal = Some(terminal.clone());
        self.start()?;

        let (version, dialect) = (env!("CARGO_PKG_VERSION"), self.dialect().name());
        let greeting = format!("lisp60 {version}, dialect {dialect}. Type :help for the commands; Ctrl-D leaves.");
        self.print("")?;
        self.program.machine.output.message(&greeting);
        loop {
            self.print("")?;
            if !terminal.borrow_mut().has_more() {
                self.check_definitions();
            }
            let assistant = &mut LispAssistant::new(&self.program.machine.store, self.notations);
            let typed = terminal.borrow_mut().entry(assistant);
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
        while let Some(line) = self.program.machine.read_line()? {
            if lines.completed_by(&line, self.notations, None) {
                break;
            }
        }
        Ok(lines.into_text())
    }

    /// Only a pipe remembers its errors to the end.
    fn final_status(&self) -> i32 {
        i32::from(self.has_failed && self.terminal.is_none())
    }

    fn width(&self) -> usize {
        self.terminal.as_ref().map_or(WIDTH, |terminal| (terminal.borrow().width() - 1).clamp(30, WIDTH))
    }

    fn enter(&mut self, text: &str) -> Result<(), Ended> {
        if let Some((command, operand)) = self.command_of(text) {
            self.obey(command, operand)?;
            self.remark_on_dialect(if command.takes_expression() { operand } else { "" });
            return Ok(());
        }
        let source = Source::typed("", text);
        if entries::is_only_comments(&source.text) {
            return self.heed_dialect(&source);
        }
        if self.terminal.is_some()
            && let Some(pointer) = self.pointer(text)
        {
            return self.print(&pointer);
        }

        // Definitions that are sent together are checked together, since one may call the next.
        let earlier = self.program.machine.places.list.len();
        let items = self.read_entry(text);
        if items.iter().any(|item| item.prints) && !self.has_definitions(earlier) {
            self.check_definitions();
        }
        self.run_items(&items, true)?;
        self.remark_on_dialect(text);
        match self.misspelt_command(text).filter(|_| self.terminal.is_some()) {
            Some(name) => self.print(&format!("; did you mean {name}? Type :help for the commands.")),
            None => Ok(()),
        }
    }

    /// The items of the next entry, which are none if it cannot be read.
    fn read_entry(&mut self, text: &str) -> Vec<Item> {
        self.entries += 1;
        let source = Source::typed(format!("<entry {}>", self.entries), text);
        let notation = self.notations.choose(&source.text);
        self.read(vec![source], Some(notation)).unwrap_or_default()
    }

    fn read(&mut self, sources: Vec<Source>, notation: Option<Notation>) -> Option<Vec<Item>> {
        let read = self.program.read(sources, &Reading { notation, ..self.reading.clone() });
        self.show_diagnostics(read.as_ref().err().map_or(&[], Vec::as_slice));
        read.ok()
    }
}
