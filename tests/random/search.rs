//! Tries a range of seeds in child processes, and counts what comes of them.

use std::collections::BTreeMap;
use std::io::Write;
use std::ops::Range;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use crate::form::Sample;
use crate::generate::generate;
use crate::shrink::shrink;
use crate::ways::Way;

const BATCH: u64 = 250;
const MOST_FAILURES: usize = 100;

/// One run of one program.
#[derive(Clone)]
pub struct Run {
    pub seed: u64,
    pub way: Way,
    /// The child's word for what came of it, or `Crashed` or `Endless` if it had none.
    pub outcome: String,
    /// The same for the interpreter's run of the program.
    reference: String,
}

#[derive(Default)]
pub struct Findings {
    /// How many runs in each way had each outcome.
    pub counts: BTreeMap<String, u64>,
    pub failures: Vec<Run>,
}

/// Runs each program in `each` of `ways`, taken in turn. It stops early after many failures.
pub fn search(mut seeds: Range<u64>, ways: &[Way], each: u64, mut note: impl FnMut(u64, &Findings)) -> Findings {
    let mut findings = Findings::default();
    while !seeds.is_empty() && findings.failures.len() < MOST_FAILURES {
        let count = BATCH.min(seeds.end - seeds.start);
        let numbers = [seeds.start, count, each].map(|number| number.to_string());
        let names = ways.iter().map(|way| format!("{way:?}"));
        let verifies = (seeds.start / BATCH).is_multiple_of(crate::setting("LISP60_RANDOM_VERIFY", 1));
        let (runs, errors) = child(["seeds".to_owned()].into_iter().chain(numbers).chain(names), "", verifies);
        seeds.start = runs.last().unwrap_or_else(|| panic!("the generator failed: {errors}")).seed + 1;
        for run in runs {
            *findings.counts.entry(format!("{:?} {}", run.way, run.outcome)).or_default() += 1;
            findings.failures.extend(run.has_failed().then_some(run));
        }
        note(seeds.start, &findings);
    }
    findings
}

impl Run {
    fn has_failed(&self) -> bool {
        match self.way {
            Way::Interpreted => matches!(&*self.outcome, "Crashed" | "Unreadable"),
            _ => !["Same", "Skipped"].contains(&&*self.outcome),
        }
    }

    /// What the child says of `sample`, if that fails as this run did.
    pub fn recurs(&self, sample: &Sample) -> Option<String> {
        let arguments = ["text".to_owned(), self.seed.to_string(), format!("{:?}", self.way)];
        let (runs, errors) = child(arguments, &sample.text(), true);
        // Most cuts break a program, and a broken one tends to fail for another reason.
        let is_alike =
            |run: &Run| (run.way, &run.outcome, &run.reference) == (self.way, &self.outcome, &self.reference);
        runs.iter().any(is_alike).then_some(errors)
    }

    /// The smallest program that was found to fail in the same way.
    pub fn shrunk(&self) -> Sample {
        shrink(generate(self.seed), |sample| self.recurs(sample).is_some())
    }

    pub fn report(&self) -> String {
        let (sample, way) = (self.shrunk(), self.way.settings(self.seed).2);
        let account = self.recurs(&sample).unwrap_or_else(|| "It did not fail again.".to_owned());
        format!("== seed {}, {way}: {}\n{}{account}", self.seed, self.outcome, sample.text())
    }
}

/// The runs that a child made, and its standard error.
fn child(arguments: impl IntoIterator<Item = String>, input: &str, verifies: bool) -> (Vec<Run>, String) {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command
        .arg("--child")
        .args(arguments)
        .envs(verifies.then_some(("LISP60_VERIFY_IR", "1")))
        .env("RUST_BACKTRACE", "0");
    let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    process.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let ended = process.wait_with_output().unwrap();
    let cut_short = if ended.status.signal() == Some(libc::SIGPROF) { "Endless" } else { "Crashed" };
    let mut reference = String::new();
    let run = |line: &str| {
        let mut words = line.split_whitespace();
        let (seed, way) = (words.next()?.parse().ok()?, Way::named(words.next()?)?);
        let outcome = words.next().unwrap_or(cut_short).to_owned();
        if way == Way::Interpreted {
            reference.clone_from(&outcome);
        }
        Some(Run { seed, way, outcome, reference: reference.clone() })
    };
    let runs = String::from_utf8_lossy(&ended.stdout).lines().filter_map(run).collect();
    (runs, String::from_utf8_lossy(&ended.stderr).into_owned())
}
