//! Random runs of REPL entries, which compile functions, keep their closures, and redefine what they call.

use libtest_mimic::Failed;

use crate::compare::is_exhausted;
use crate::each_seed;
use crate::generate::session;
use crate::support::{Run, lisp60};

pub fn compiling_changes_no_session() -> Result<(), Failed> {
    each_seed("LISP60_RANDOM_SESSIONS", 60, |seed| {
        // A backtrace shows more of interpreted calls, so only the first line of each error counts.
        let run = |entries: &str| {
            let ran = lisp60(["repl"]).envs([("LISP60_STACK", "4M"), ("LISP60_HEAP", "16M")]).feed(entries);
            let errors: Vec<String> =
                ran.stderr.lines().filter(|line| line.starts_with("error")).map(String::from).collect();
            (ran.status, ran.stdout, errors)
        };
        let entries = session(seed).text();
        let (reference, compiled) = (run(&entries.replace("(COMPILE ", "(PROGN ")), run(&entries));
        let ran_out = reference.2.iter().any(|error| is_exhausted(error));
        let agree = compiled.0.is_some_and(|status| status <= 1) && (ran_out || reference == compiled);
        (!agree).then(|| format!("\n{entries}without COMPILE: {reference:#?}\nwith it: {compiled:#?}"))
    })
}
