//! What a session asks of the dialect that it is in. `early/` and `common/` answer.

use std::cell::RefCell;
use std::rc::Rc;

use lisp60_runtime::internal::{Dialect, Fault, Machine, Outcome, Value};
use lisp60_syntax::Notation;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Source;

use super::Ended;
use super::common::Common;
use super::early::Early;
use super::terminal::Terminal;
use crate::compile::Options;
use crate::draw::Structure;
use crate::program::{Reading, Unread, dialect_of};
use crate::sys;

/// Why something was not carried out.
pub enum Refusal {
    Error(Diagnostic),
    Fault(Fault),
    Ended(Ended),
}

impl From<Diagnostic> for Refusal {
    fn from(error: Diagnostic) -> Refusal {
        Refusal::Error(error)
    }
}

impl From<Fault> for Refusal {
    fn from(fault: Fault) -> Refusal {
        Refusal::Fault(fault)
    }
}

impl From<Ended> for Refusal {
    fn from(ended: Ended) -> Refusal {
        Refusal::Ended(ended)
    }
}

/// Is given the lines of each step, and the count of the calls that are under way. It says whether it wants more.
pub type Recorder = Rc<dyn Fn(&mut Machine, String, usize) -> bool>;

/// How `:step` is to show its steps.
#[derive(Clone)]
pub struct Stepping {
    pub notation: Notation,
    pub width: usize,
    pub terminal: Option<Rc<RefCell<Terminal>>>,
    /// What takes them in place of the output.
    pub recorder: Option<Recorder>,
}

/// A machine, with the items that are waiting to be run in it.
pub trait Evaluator {
    fn dialect(&self) -> Dialect;
    fn machine(&mut self) -> &mut Machine;
    /// All that it has been given, which diagnostics point into.
    fn sources(&self) -> &[Source];
    /// Prepares the machine, once that has its streams.
    fn start(&mut self, is_interactive: bool) -> Outcome<()>;
    /// What the prompt has before its `>`.
    fn prompt(&mut self) -> String {
        String::new()
    }

    /// Puts the items of `sources` in the place of any that are waiting.
    fn read(&mut self, sources: Vec<Source>, notation: Option<Notation>) -> Result<(), Vec<Diagnostic>>;
    /// Runs the next item, if there is one, and prints its values unless it `is_quiet`. The result stands for those values,
    /// and is not rooted.
    fn run_next(&mut self, is_quiet: bool) -> Result<Option<Value>, Refusal>;
    /// Whether the items that are waiting are to run even if the last has failed, as a deck's are.
    fn goes_on(&self) -> bool {
        false
    }
    /// Runs them all, one reduction at a time.
    fn step(&mut self, stepping: Stepping) -> Result<(), Refusal>;
    /// Prints such a `result`.
    fn print(&mut self, result: Value) -> Outcome<()>;
    /// The cells of its value.
    fn structure(&mut self, result: Value) -> Structure;

    /// The warnings on the text that has been read since the last time.
    fn take_warnings(&mut self) -> Vec<Diagnostic> {
        Vec::new()
    }
    /// The slips in what has been defined since the last time.
    fn check_definitions(&mut self) -> Vec<Diagnostic>;
    /// Whether the items that are waiting only use definitions, which should therefore be checked first.
    fn only_uses(&self) -> bool {
        false
    }
    /// What to tell someone who has typed `entry` and has chosen no dialect.
    fn remarks(&mut self, _entry: &str) -> Vec<String> {
        Vec::new()
    }

    /// Whether the program has given the name `word` a definition or a value.
    fn is_own(&mut self, word: &str) -> bool;
    /// The names that start with `prefix`, in capitals and in order.
    fn completions(&mut self, prefix: &str) -> Vec<String>;
    /// Whether the operands of a form that starts with `head` are indented as a body.
    fn has_body(&mut self, head: &str) -> bool;
    /// The help on the name `word`, in lines of at most `width`.
    fn about(&mut self, word: &str, width: usize) -> Result<String, Diagnostic>;
    /// A line or two on each name that has `word` in it or in its help.
    fn apropos(&mut self, word: &str, width: usize) -> String;
    /// The definition of the name `word`.
    fn definition(&mut self, word: &str, notation: Notation, width: usize) -> Result<String, Diagnostic>;
    /// The machine code of the function `word`.
    fn assembly(&mut self, word: &str) -> Result<String, Diagnostic>;
}

/// One in the dialect of `sources`, whose items are waiting.
pub fn open(sources: Vec<Source>, reading: &Reading) -> Result<Box<dyn Evaluator>, Unread> {
    Ok(match dialect_of(&sources, reading) {
        Ok(Dialect::Common) => Box::new(Common::new(sources, reading).map_err(|error| (Vec::new(), vec![error]))?),
        _ => Box::new(Early::new(sources, reading)?),
    })
}

/// Refuses to make machine code for a system that can run none, whose REPL is then built without the compiler.
pub fn expect_compiler() -> Result<(), Diagnostic> {
    if sys::RUNS_CODE {
        Ok(())
    } else {
        Err(Diagnostic::error("this prompt has no compiler: programs are interpreted"))
    }
}

/// The code of a session can be interrupted, as a library's can.
pub fn options() -> Options {
    Options { library: true, ..Options::default() }
}
