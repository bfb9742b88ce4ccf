//! `lisp60 run`: the program runs in this process, compiled to memory or interpreted.

use std::ffi::{OsStr, OsString};
use std::mem::ManuallyDrop;

use clap::Args;
use lisp60_runtime::internal::{finish_process, run_entry, run_items, start_process};
use lisp60_syntax::source::Source;

use super::compiling::{Compiling, lower};
use super::failure::{Status, warn};
use super::input::{Input, Showing, limits};
use crate::compile::Options;

/// The arguments of `lisp60 run`.
#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    input: Input,

    /// Interpret the program, with the paper's APPLY
    #[arg(short, long)]
    interpret: bool,

    /// After the top level, apply this function to the arguments after `--` and print its value
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,

    /// What (ARGUMENTS) gives; for --entry, each is an S-expression
    #[arg(last = true, value_name = "ARGUMENT")]
    arguments: Vec<OsString>,

    #[command(flatten)]
    showing: Showing,

    #[command(flatten)]
    compiling: Compiling,
}

impl Run {
    /// `lisp60 FILE ARGUMENT...`. A file that starts with `#!` prints no top-level values.
    pub fn script(path: &OsStr, arguments: &[OsString]) -> Status {
        let input = Input::of_file(path.into());
        let (sources, mut showing) = (input.sources()?, Showing::default());
        showing.quiet = sources[0].text.starts_with("#!");
        Run {
            input,
            interpret: false,
            entry: None,
            arguments: arguments.to_vec(),
            showing,
            compiling: Compiling::default(),
        }
        .run(sources)
    }

    pub fn execute(&self) -> Status {
        self.run(self.input.sources()?)
    }

    fn run(&self, sources: Vec<Source>) -> Status {
        let limits = limits()?;
        // The process is about to end, which frees the heap sooner than dropping it would.
        let program = &mut *ManuallyDrop::new(self.input.load(sources, &self.showing, limits)?);
        let entry = self.entry.as_ref().map(|name| name.to_uppercase());
        if self.interpret {
            warn(&program.files.sources, &program.files.warnings);
        } else {
            let options = Options { entry: entry.clone(), native: true, ..self.compiling.options() };
            lower(program, &options)?.install(program)?;
        }
        let machine = &mut *program.machine;
        start_process(machine, &self.arguments);
        let status = match entry.map(|name| machine.store.symbols.intern(&name)) {
            Some(name) => run_entry(machine, &program.items, name),
            None => run_items(machine, &program.items),
        };
        finish_process(machine);
        Ok(status)
    }
}
