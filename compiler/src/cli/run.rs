//! `lisp60 run`: the program runs in this process, compiled to memory or interpreted.

use std::ffi::{OsStr, OsString};

use clap::Args;
use lisp60_runtime::internal::{finish_process, start_process};
use lisp60_syntax::source::Source;

use super::compiling::Compiling;
use super::failure::Status;
use super::front_end::{Loaded, Way};
use super::input::{Input, Showing};
use super::starting::Starting;
use crate::compile::Options;

/// The arguments of `lisp60 run`.
#[derive(Args)]
pub struct Run {
    /// Interpret the program, and compile nothing
    #[arg(short, long)]
    interpret: bool,

    #[command(flatten)]
    running: Running,
}

/// Those that `profile` has too.
#[derive(Args)]
pub struct Running {
    #[command(flatten)]
    pub input: Input,

    #[command(flatten)]
    starting: Starting,

    /// What (ARGUMENTS) gives; for --entry, each is an S-expression
    #[arg(last = true, value_name = "ARGUMENT")]
    arguments: Vec<OsString>,

    #[command(flatten)]
    pub showing: Showing,

    #[command(flatten)]
    compiling: Compiling,
}

impl Run {
    /// `lisp60 FILE ARGUMENT...`. A file that starts with `#!` prints no top-level values.
    pub fn script(path: &OsStr, arguments: &[OsString]) -> Status {
        let input = Input::of_file(path.into());
        let (sources, mut showing) = (input.sources()?, Showing::default());
        showing.quiet = sources[0].text.starts_with("#!");
        let running = Running {
            input,
            starting: Starting::default(),
            arguments: arguments.to_vec(),
            showing,
            compiling: Compiling::default(),
        };
        Run { interpret: false, running }.run(sources)
    }

    pub fn execute(&self) -> Status {
        self.run(self.running.input.sources()?)
    }

    fn run(&self, sources: Vec<Source>) -> Status {
        let Running { input, showing, compiling, .. } = &self.running;
        let way = match (self.interpret, compiling.is_given()) {
            (true, _) => Way::Interpreted,
            (false, true) => Way::Thorough,
            (false, false) => Way::Usual,
        };
        let loaded = input.language.program(sources)?.load(showing, self.running.options(), way)?;
        Ok(self.running.run(loaded))
    }
}

impl Running {
    pub fn options(&self) -> Options {
        self.starting.options(Options { native: true, ..self.compiling.options() })
    }

    /// Runs `loaded` as a whole process, and gives its status.
    pub fn run(&self, loaded: Box<dyn Loaded>) -> i32 {
        // The process is about to end, which frees the heap sooner than dropping it would.
        let loaded = Box::leak(loaded);
        start_process(loaded.machine(), &self.arguments);
        let status = loaded.run();
        finish_process(loaded.machine());
        status
    }
}
