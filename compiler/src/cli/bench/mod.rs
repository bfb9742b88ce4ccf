//! `lisp60 bench`: one program compiled and interpreted, on the same input.
//!
//! Each run has a new machine, and only the running of its items is timed. Its output is kept, to be compared.

mod figures;

use std::io::{self, Cursor, IsTerminal};
use std::time::{Duration, Instant};

use clap::Args;
use lisp60_runtime::Capture;
use lisp60_runtime::internal::common::run_program;
use lisp60_runtime::internal::{Machine, run_items, start_process};
use lisp60_syntax::source::Source;

use super::common;
use super::compiling::{Compiling, lower, lower_quietly};
use super::failure::{Failure, Status};
use super::input::{Input, Showing, limits, standard_input};
use super::output::{eprint, print};
use crate::common::Session;
use crate::compile::Options;
use crate::session::Settings;
use figures::{Figures, Measured};

/// Without `--runs`, each way runs at least this often, and then until it has had its time or its most runs.
const FEWEST_RUNS: usize = 3;
const MOST_RUNS: usize = 20;
const TIME_FOR_EACH: Duration = Duration::from_secs(1);

/// The arguments of `lisp60 bench`.
#[derive(Args)]
pub struct Bench {
    #[command(flatten)]
    input: Input,

    /// How often to run each way [default: at least 3 times, and up to 20 within a second]
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u32).range(1..))]
    runs: Option<u32>,

    /// Print the figures as one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    compiling: Compiling,
}

/// What a run did, which must be the same every time.
#[derive(PartialEq, Eq)]
struct Behaviour {
    output: String,
    messages: String,
    status: i32,
}

struct Trial<'a> {
    bench: &'a Bench,
    sources: Vec<Source>,
    input: Vec<u8>,
    /// What the first run did.
    first: Option<Behaviour>,
    compile_times: Vec<Duration>,
}

impl Bench {
    pub fn execute(&self) -> Status {
        let sources = self.input.sources()?;
        let input = if io::stdin().is_terminal() { Vec::new() } else { standard_input()? };
        let mut trial = Trial { bench: self, sources, input, first: None, compile_times: Vec::new() };
        let (compiled, interpreted) = (trial.measure(true)?, trial.measure(false)?);
        let first = trial.first.expect("at least one run");
        let figures = Figures { compiled, interpreted, compile_times: trial.compile_times, status: first.status };
        print(if self.json { figures.json() } else { figures.table() })?;
        if first.status != 0 {
            eprint(first.messages);
        }
        Ok(i32::from(first.status != 0))
    }

    fn wants_another(&self, runs: usize, spent: Duration) -> bool {
        match self.runs {
            Some(wanted) => runs < wanted as usize,
            None => runs < FEWEST_RUNS || (runs < MOST_RUNS && spent < TIME_FOR_EACH),
        }
    }
}

impl Trial<'_> {
    fn measure(&mut self, compiled: bool) -> Result<Measured, Failure> {
        let way = if compiled { "compiled" } else { "interpreted" };
        let (start, mut measured) = (Instant::now(), Measured::default());
        while self.bench.wants_another(measured.times.len(), start.elapsed()) {
            let behaviour = self.run(compiled, way, &mut measured)?;
            match &self.first {
                Some(first) if *first != behaviour => return Err(Failure::Message(difference(first, &behaviour, way))),
                _ => self.first = Some(behaviour),
            }
        }
        Ok(measured)
    }

    fn run(&mut self, compiled: bool, way: &str, measured: &mut Measured) -> Result<Behaviour, Failure> {
        progress(&format!("{way}: run {}...", measured.times.len() + 1));
        let is_common = self.bench.input.is_common(&self.sources);
        let behaviour =
            if is_common { self.run_common(compiled, measured) } else { self.run_items(compiled, measured) };
        progress("");
        behaviour
    }

    fn run_items(&mut self, compiled: bool, measured: &mut Measured) -> Result<Behaviour, Failure> {
        let (sources, limits, start) = (self.sources.clone(), limits()?, Instant::now());
        let mut program = self.bench.input.load(sources, Showing::default().reading(limits))?;
        if compiled {
            let lower = if self.first.is_none() { lower } else { lower_quietly };
            let unit = lower(&mut program, &Options { native: true, ..self.bench.compiling.options() })?;
            unit.install(&mut program)?;
            self.compile_times.push(start.elapsed());
        }
        Ok(self.timed(&mut program.machine, measured, |machine| run_items(machine, &program.items)))
    }

    /// Common Lisp is compiled as it runs, so that time is taken out afterwards.
    fn run_common(&mut self, compiled: bool, measured: &mut Measured) -> Result<Behaviour, Failure> {
        let (texts, mut machine) = (common::texts(&self.sources, None), common::machine()?);
        let settings = Settings::new(Options { native: true, ..self.bench.compiling.options() });
        let session = compiled.then(|| Session::start(&mut machine, settings));
        let behaviour = self.timed(&mut machine, measured, |machine| run_program(machine, &texts));

        if let (Some(session), Some(time)) = (session, measured.times.last_mut()) {
            *time = time.saturating_sub(session.spent());
            self.compile_times.push(session.spent());
        }
        Ok(behaviour)
    }

    /// Measures `work`, which runs the program and gives its status.
    fn timed(
        &self,
        machine: &mut Machine,
        measured: &mut Measured,
        work: impl FnOnce(&mut Machine) -> i32,
    ) -> Behaviour {
        let (output, messages) = (Capture::new(), Capture::new());
        // Each run must be given the same numbers, for the runs to agree.
        start_process(machine, [""; 0]);
        machine.seed_random(0);
        machine.input.set_source(Some(Box::new(Cursor::new(self.input.clone()))));
        machine.output.set_sink(Some(Box::new(output.clone())));
        machine.output.set_message_sink(Some(Box::new(messages.clone())));

        let (before, start) = (machine.store.statistics(), Instant::now());
        let status = work(machine);
        measured.times.push(start.elapsed());
        let after = machine.store.statistics();
        (measured.cells, measured.collections) = (after.cells - before.cells, after.collections - before.collections);
        Behaviour { output: output.take(), messages: messages.take(), status }
    }
}

/// Replaces the last line of a terminal.
fn progress(text: &str) {
    if io::stderr().is_terminal() {
        eprint(format!("\r{text:32}\r"));
    }
}

fn difference(first: &Behaviour, other: &Behaviour, way: &str) -> String {
    let lines = |behaviour: &Behaviour| {
        let Behaviour { output, messages, status } = behaviour;
        format!("{output}{messages}\n(the end, with status {status})").lines().map(str::to_owned).collect::<Vec<_>>()
    };
    let (one, another) =
        lines(first).into_iter().zip(lines(other)).find(|(one, another)| one != another).unwrap_or_default();
    format!("the results differ\nthe first compiled run gave: {one:.200}\na later {way} run gave: {another:.200}")
}
