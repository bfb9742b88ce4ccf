//! The pipeline, for the tests in `tests/`. It changes between versions.
//!
//! Each function takes a program from its text to its result, so that no machine and no raw value leaves the crate.

use std::io::Cursor;
use std::time::{Duration, Instant};

use lisp60_runtime::Capture;
use lisp60_runtime::internal::{Limits, run_items};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Source;

use crate::compile::{self, Emit, Unit};
pub use crate::compile::{Options, Passes, Sabotage, Tool};
use crate::program::{Program, Reading};
use crate::session::{Session, Settings};
use crate::{ir, passes};

/// The calls and jumps that an interpreted program may make. A count, unlike a time, is the same on every computer.
pub const MOST_STEPS: u64 = 1_000_000;

/// What a program wrote, and how it ended.
#[derive(Debug, PartialEq)]
pub struct Ran {
    /// What it printed.
    pub output: String,
    /// Its error reports and traces.
    pub messages: String,
    /// Its exit status.
    pub status: i32,
}

/// The text of the IR after `passes`, or the message of the first error.
pub fn ir(source: Source, passes: Passes) -> Result<String, String> {
    let mut program = load(source, Limits::IDLE)?;
    let unit = Unit::lower(&mut program, &Options { passes, ..Options::default() }).map_err(first_message)?;
    let text = unit.emit(&mut program, Emit::Ir).map_err(|error| error.to_string())?;
    Ok(String::from_utf8_lossy(&text).into_owned())
}

/// Reads the `text` of some IR, runs just the `passes` with these names on it, and gives the text of the result.
pub fn transform(text: &str, passes: &[&str]) -> Result<String, String> {
    let mut program = load(Source::new("empty.lisp", ""), Limits::IDLE)?;
    let mut module = ir::read::module(text, &mut program.machine)?;
    let passes = Passes::only(passes).ok_or("there is no such pass")?;
    passes::run(&mut module, passes, true).map_err(|error| error.to_string())?;
    Ok(ir::print::module(&module, &mut program.machine))
}

/// How to run a program.
pub enum Mode {
    /// The interpreter gives up after [`MOST_STEPS`], saying that it does not end.
    Interpreted,
    /// It is compiled whole, before it starts.
    Compiled(Options),
    /// Its parts are compiled while it runs, at moments that follow from this seed. With an odd one, they are compiled as
    /// if they had been made at run time.
    Hot(Options, u64),
}

/// Runs a program in this process. Every item is run, even after an error, as a deck's would be.
///
/// # Safety
/// Code that has a [`Sabotage`] uses cells that have been freed, so it may do anything to the process.
pub unsafe fn run(source: Source, input: &str, limits: Limits, mode: Mode) -> Result<Ran, String> {
    let mut program = load(source, limits)?;
    match mode {
        Mode::Interpreted => program.machine.set_fuel(MOST_STEPS, Instant::now() + Duration::from_secs(24 * 60 * 60)),
        Mode::Compiled(options) => {
            let unit = Unit::lower(&mut program, &options).map_err(first_message)?;
            unit.install(&mut program).map_err(|error| error.to_string())?;
        }
        Mode::Hot(options, seed) => {
            let (foreseen, _) = compile::survey(&mut program, &options).map_err(first_message)?;
            let foreseen = foreseen.filter(|_| seed.is_multiple_of(2));
            Session::start(&mut program.machine, Settings { foreseen, stress: Some(seed), ..Settings::new(options) });
        }
    }
    program.items.iter_mut().for_each(|item| item.continues = true);

    program.machine.input.set_source(Some(Box::new(Cursor::new(input.to_owned()))));
    let (output, messages) = (Capture::new(), Capture::new());
    program.machine.output.set_sink(Some(Box::new(output.clone())));
    program.machine.output.set_message_sink(Some(Box::new(messages.clone())));
    let status = run_items(&mut program.machine, &program.items);
    Ok(Ran { output: output.take(), messages: messages.take(), status })
}

fn load(source: Source, limits: Limits) -> Result<Program, String> {
    Program::load(vec![source], &Reading { limits, ..Reading::default() }).map_err(|(_, errors)| first_message(errors))
}

fn first_message(errors: Vec<Diagnostic>) -> String {
    errors[0].message().to_owned()
}
