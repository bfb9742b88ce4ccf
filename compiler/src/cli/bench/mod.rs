//! `lisp60 bench`: one program compiled and interpreted, on the same input.
//!
//! Each run has a new machine, and only the running of the program is timed. Its output is kept, to be compared.

mod figures;

use std::io::{self, Cursor, IsTerminal};
use std::time::{Duration, Instant};

use clap::Args;
use lisp60_runtime::Capture;
use lisp60_runtime::internal::start_process;

use super::compiling::Compiling;
use super::failure::{Failure, Status};
use super::front_end::{FrontEnd, Loaded, Way};
use super::input::{Input, Showing, standard_input};
use super::output::{eprint, print};
use crate::compile::Options;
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
    program: Box<dyn FrontEnd>,
    input: Vec<u8>,
    /// What the first run did.
    first: Option<Behaviour>,
    compile_times: Vec<Duration>,
}

impl Bench {
    pub fn execute(&self) -> Status {
        let program = self.input.program()?;
        let input = if io::stdin().is_terminal() { Vec::new() } else { standard_input()? };
        let mut trial = Trial { bench: self, program, input, first: None, compile_times: Vec::new() };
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
        let options = Options { native: true, ..self.bench.compiling.options() };
        let loaded =
            self.program.load(&Showing::default(), options, if compiled { Way::Ahead } else { Way::Interpreted });
        let behaviour = loaded.map(|mut loaded| {
            let behaviour = self.timed(&mut *loaded, measured);
            self.compile_times.extend(compiled.then(|| loaded.compile_time()));
            behaviour
        });
        progress("");
        behaviour
    }

    /// Runs `loaded`. The time that goes on compiling meanwhile is taken out.
    fn timed(&self, loaded: &mut dyn Loaded, measured: &mut Measured) -> Behaviour {
        let (compile_time, machine) = (loaded.compile_time(), loaded.machine());
        let (output, messages) = (Capture::new(), Capture::new());
        // Each run must be given the same numbers, for the runs to agree.
        start_process(machine, [""; 0]);
        machine.seed_random(0);
        machine.input.set_source(Some(Box::new(Cursor::new(self.input.clone()))));
        machine.output.set_sink(Some(Box::new(output.clone())));
        machine.output.set_message_sink(Some(Box::new(messages.clone())));

        let (before, start) = (machine.store.statistics(), Instant::now());
        let status = loaded.run();
        measured.times.push(start.elapsed().saturating_sub(loaded.compile_time() - compile_time));
        let after = loaded.machine().store.statistics();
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
