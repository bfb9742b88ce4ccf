//! The `lisp60` command: one file for each subcommand, over the library.

mod bench;
mod build;
mod check;
mod common;
mod compiling;
mod draw;
mod early;
mod failure;
mod front_end;
mod help;
mod input;
mod memory;
mod output;
mod profile;
mod repl;
mod run;
mod starting;
mod translate;

use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal};
use std::path::Path;

use clap::{CommandFactory, Parser, Subcommand};
use lisp60_runtime::internal::ignore_closed_pipes;

use crate::large_stack;
use failure::{Failure, Status};
pub use memory::Allocator;

const EXAMPLES: &str = "\
Examples:
  lisp60 build program.lisp -o program    make an executable
  lisp60 run program.lisp                 compile to memory and run
  lisp60 script.lisp input.txt            the same, and give it these arguments
  lisp60 run -e \"(CAR '(A B))\"            run some text

Environment, for executables too:
  LISP60_HEAP, LISP60_STACK   cap the heap and the stack, as in 64M
  LISP60_SEED=7               make RANDOM repeat
  LISP60_GC_STATS=1           report collections on exit
  LISP60_GC_STRESS=1          collect at every allocation

Status: 0, or 1 for an error in the program, or 2 for a wrong command line.";

/// Compiles McCarthy's LISP (the 1960 paper and LISP 1.5) and Common Lisp to native code
#[derive(Parser)]
#[command(name = "lisp60", version, after_help = EXAMPLES, disable_help_subcommand = true)]
#[command(override_usage = "lisp60 [COMMAND]\n       lisp60 FILE [ARGUMENT]...")]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Compile a program to an executable, an object file or a C library
    Build(build::Build),
    /// Run a program, compiled to memory or interpreted; this needs no linker
    Run(run::Run),
    /// Evaluate forms, doublets and M-expressions as they are typed; the default
    Repl(repl::Repl),
    /// Print a program as forms, as M-expressions, or with recursion in place of PROG
    Translate(translate::Translate),
    /// Draw a value as boxes and arrows, or a function as a flowchart
    Draw(draw::Draw),
    /// Print a program's warnings without building it; the status is 1 if there are any
    Check(check::Check),
    /// Time a program compiled and interpreted, and check that the results agree
    Bench(bench::Bench),
    /// Run a program, and show which functions its time goes to
    Profile(profile::Profile),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(lisp60 completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print this help, that of a subcommand, or what a name means in LISP
    Help(help::Help),
}

/// Does what the process's arguments ask, and gives the exit status.
pub fn main() -> i32 {
    ignore_closed_pipes();
    memory::economise();
    let words: Vec<OsString> = std::env::args_os().collect();
    if let [_, path, arguments @ ..] = &words[..]
        && is_script(path)
    {
        return large_stack::run(|| run::Run::script(path, arguments).unwrap_or_else(Failure::report));
    }
    let command = match Arguments::try_parse() {
        Ok(arguments) => arguments.command.unwrap_or(Command::Repl(repl::Repl::default())),
        // Clap would ignore a failure to print the help or the version. On a terminal it is left to add its colours.
        Err(text) if !text.use_stderr() && !io::stdout().is_terminal() => {
            return output::print(text.to_string()).map_or_else(Failure::report, |()| 0);
        }
        Err(text) => text.exit(),
    };
    large_stack::run(|| command.execute().unwrap_or_else(Failure::report))
}

/// Whether the first `word` of the command line names a file to run. One that looks like a slip for a subcommand does
/// not.
fn is_script(word: &OsStr) -> bool {
    let bytes = word.as_encoded_bytes();
    let is_subcommand = || word.to_str().is_some_and(Command::has_subcommand);
    !bytes.starts_with(b"-")
        && !is_subcommand()
        && (bytes.iter().any(|byte| b"./".contains(byte)) || Path::new(word).is_file())
}

impl Command {
    fn execute(&self) -> Status {
        match self {
            Command::Build(build) => build.execute(),
            Command::Run(run) => run.execute(),
            Command::Repl(repl) => repl.execute(),
            Command::Translate(translate) => translate.execute(),
            Command::Draw(draw) => draw.execute(),
            Command::Check(check) => check.execute(),
            Command::Bench(bench) => bench.execute(),
            Command::Profile(profile) => profile.execute(),
            Command::Help(help) => help.execute(Arguments::command()),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Arguments::command(), "lisp60", &mut script);
                output::print(script).map(|()| 0)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_options_are_consistent() {
        Arguments::command().debug_assert();
    }
}
