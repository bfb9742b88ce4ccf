//! `lisp60 run`: the program runs in this process, compiled to memory or interpreted.

use std::mem::ManuallyDrop;

use clap::Args;
use lisp60_runtime::internal::{finish_process, run_entry, run_items};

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

    /// The arguments of --entry, each an S-expression
    #[arg(last = true, value_name = "ARGUMENT", requires = "entry")]
    arguments: Vec<String>,

    #[command(flatten)]
    showing: Showing,

    #[command(flatten)]
    compiling: Compiling,
}

impl Run {
    pub fn execute(&self) -> Status {
        let limits = limits()?;
        // The process is about to end, which frees the heap sooner than dropping it would.
        let program = &mut *ManuallyDrop::new(self.input.load(self.input.sources()?, &self.showing, limits)?);
        let entry = self.entry.as_ref().map(|name| name.to_uppercase());
        if self.interpret {
            warn(&program.sources, &program.warnings);
        } else {
            let options = Options { entry: entry.clone(), native: true, ..self.compiling.options() };
            lower(program, &options)?.install(program)?;
        }
        let machine = &mut *program.machine;
        let status = match entry.map(|name| machine.store.symbols.intern(&name)) {
            Some(name) => run_entry(machine, &program.items, name, &self.arguments),
            None => run_items(machine, &program.items),
        };
        finish_process(machine);
        Ok(status)
    }
}
