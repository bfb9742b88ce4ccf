//! `lisp60 run`: the program runs in this process, compiled to memory or interpreted.

use std::ffi::{OsStr, OsString};
use std::mem::ManuallyDrop;

use clap::Args;
use lisp60_runtime::internal::{Dialect, Item, Machine, finish_process, run_entry, run_items, start_process};
use lisp60_syntax::source::Source;

use super::compiling::{Compiling, lower};
use super::failure::{Failure, Status, warn};
use super::input::{Input, Showing, limits};
use super::starting::Starting;
use crate::compile::{self, Installed, Options, Tool};
use crate::program::Program;
use crate::session::{self, Session, Settings};

/// The arguments of `lisp60 run`.
#[derive(Args)]
pub struct Run {
    /// Interpret the program, with the paper's APPLY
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
        let Running { input, showing, .. } = &self.running;
        if input.is_common(&sources) {
            return super::common::run(&sources, self.running.options(), self.interpret, &self.running.arguments);
        }

        // The process is about to end, which frees the heap sooner than dropping it would.
        let program = &mut *ManuallyDrop::new(input.load(sources, showing.reading(limits()?))?);
        if self.interpret {
            warn(&program.files.sources, &program.files.warnings);
        } else {
            self.running.start_compiler(program)?;
        }
        Ok(self.running.run(&mut program.machine, &program.items))
    }
}

impl Running {
    /// Compiles `program` into memory.
    pub fn compile(&self, program: &mut Program, tool: Tool) -> Result<Installed, Failure> {
        Ok(lower(program, &Options { tool, ..self.options() })?.install(program)?)
    }

    /// Has what gets hot in `program` compiled. If that is small, or the options are about how to compile it, all that its
    /// text shows is compiled first.
    fn start_compiler(&self, program: &mut Program) -> Result<(), Failure> {
        let mut settings = Settings::new(Options { compiles_more: true, ..self.options() });
        if self.compiling.is_given() || settings.stress.is_none() && session::is_small(&program.items) {
            lower(program, &settings.options)?.install(program)?;
        } else if program.machine.store.dialect == Dialect::Ibm {
            // Its functions show all their variables in any case, and to look for slips in them takes long.
            warn(&program.files.sources, &program.files.warnings);
        } else {
            let surveyed = compile::survey(program, &settings.options);
            let (shown, warnings) = surveyed.map_err(|errors| Failure::showing(&program.files.sources, &errors))?;
            warn(&program.files.sources, &warnings);
            settings.foreseen = shown;
        }

        Session::start(&mut program.machine, settings);
        Ok(())
    }

    fn options(&self) -> Options {
        self.starting.options(Options { native: true, ..self.compiling.options() })
    }

    /// Runs `items` as a whole process, and gives its status.
    pub fn run(&self, machine: &mut Machine, items: &[Item]) -> i32 {
        start_process(machine, &self.arguments);
        let status = match self.starting.entry_point(machine) {
            Some(entry) => run_entry(machine, items, entry),
            None => run_items(machine, items),
        };
        finish_process(machine);
        status
    }
}
