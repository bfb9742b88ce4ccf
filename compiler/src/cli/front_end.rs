//! What the subcommands ask of a program, whatever its dialect. `early.rs` and `common.rs` answer.

use std::time::Duration;

use lisp60_runtime::internal::{Dialect, Machine};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Source;

use super::failure::Failure;
use super::input::Showing;
use crate::compile::{Emit, Export, Options};
use crate::draw::Structure;
use crate::profile::Profiler;

/// The text of a program, and the way from that to code. Each method shows the warnings and the errors that it finds.
pub trait FrontEnd {
    /// Its dialect.
    fn dialect(&self) -> Dialect;
    /// Makes it ready to run in this process.
    fn load(&self, showing: &Showing, options: Options, way: Way) -> Result<Box<dyn Loaded>, Failure>;
    /// The same, for `options` that name the profiler as their tool.
    fn profile(&self, showing: &Showing, options: Options) -> Result<(Box<dyn Loaded>, Profiler), Failure>;
    /// Compiles it to an object or a text.
    fn build(&self, showing: &Showing, options: &Options, job: Job) -> Result<Built, Failure>;
    /// Looks for its slips, and makes the reports that are `asked` for.
    fn check(&self, options: &Options, asked: Asked) -> Result<Findings, Failure>;
    /// Interprets it, and gives the value of its last form if it ends with one. What it prints goes to standard error.
    fn last_value(&self) -> Result<Option<Structure>, Failure>;
}

/// A program that is ready to run once.
pub trait Loaded {
    fn machine(&mut self) -> &mut Machine;
    /// Runs it, reports its errors, and gives its status.
    fn run(&mut self) -> i32;
    /// The time that has gone on compiling it so far.
    fn compile_time(&self) -> Duration;
}

/// How much of a program to compile, and when. Common Lisp can only be compiled as it gets hot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Way {
    /// Nothing.
    Interpreted,
    /// What gets hot, and first all that its text shows if that is small.
    Usual,
    /// The same, however large its text is.
    Thorough,
    /// Only what its text shows, as an executable has it.
    Ahead,
}

/// What `build` has made.
pub struct Built {
    /// An object or a text.
    pub code: Vec<u8>,
    /// The functions that a host can call.
    pub exports: Vec<Export>,
    /// The functions and variables of C's that it uses.
    pub foreign_names: Vec<String>,
}

/// What `build` is to make.
#[derive(Clone, Copy)]
pub struct Job {
    pub stage: Emit,
    pub is_snapshot: bool,
    /// The product goes to standard output, so what the program prints must not.
    pub is_piped: bool,
}

/// The reports that `check` is to make.
#[derive(Clone, Copy)]
pub struct Asked {
    pub dynamic: bool,
    pub slow: bool,
}

/// What it has found.
pub struct Findings {
    pub has_warned: bool,
    /// What the reports point into.
    pub sources: Vec<Source>,
    /// The variables that are bound dynamically.
    pub dynamic: Vec<Diagnostic>,
    /// What will not run at the speed of compiled code.
    pub slow: Vec<Diagnostic>,
}
