//! `lisp60 profile`: the program runs as `run` runs it, and then its time is shown.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::failure::{Failure, Status};
use super::output::{Destination, print};
use super::run::Running;
use crate::compile::{Options, Tool};
use crate::profile::{self, flame_graph, table};

/// The arguments of `lisp60 profile`.
#[derive(Args)]
#[command(after_help = "\
Examples:
  lisp60 profile search.lisp
  lisp60 profile --quiet words.lisp -o flames.svg -- book.txt

Ctrl-C stops the program and shows its time so far.")]
pub struct Profile {
    /// Also draw a flame graph, in this .svg file
    #[arg(short, long, value_name = "FILE.svg", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,

    #[command(flatten)]
    running: Running,
}

impl Profile {
    pub fn execute(&self) -> Status {
        let (Running { input, showing, .. }, graph) = (&self.running, self.graph()?);
        let sources = input.sources()?;
        let title = sources.iter().map(|source| source.name.as_str()).collect::<Vec<_>>().join(" ");
        let options = Options { tool: Tool::Profiler, ..self.running.options() };
        let (loaded, profiler) = input.language.program(sources)?.profile(showing, options)?;

        // If one of the two cannot be written, the other still is.
        let report = |profile: &profile::Profile| {
            let printed = print(format!("\n{}", table(profile)));
            graph.iter().try_for_each(|file| file.write(flame_graph(profile, &title).as_bytes(), false)).and(printed)
        };
        let (status, profile) = profiler
            .sample(|| self.running.run(loaded), |profile| _ = report(profile).map_err(Failure::report))
            .map_err(|error| Failure::Message(format!("cannot start the profiler: {error}")))?;
        report(&profile).map(|()| status)
    }

    /// Where the flame graph goes. A mistake is found before the program has spent its time.
    fn graph(&self) -> Result<Option<Destination>, Failure> {
        let Some(path) = &self.output else { return Ok(None) };
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            return Err(Failure::Usage(format!(
                "`{}` does not end in .svg, and -o writes a flame graph\nhelp: the table goes to standard output",
                path.display()
            )));
        }
        Destination::new(path, &self.running.input.files).map(Some)
    }
}
