//! Random programs as snapshots: the first items run while building, and the others in the executable.

use libtest_mimic::Failed;

use crate::chance::Chance;
use crate::compare::agree;
use crate::each_seed;
use crate::form::{CRAMPED, Form, INPUT, Sample};
use crate::generate::generate;
use crate::support::{Folder, Run, STRESS, product, without_warnings};
use crate::ways::Ran;

const MAIN: &str = "THE-REST";

pub fn snapshots_agree_with_the_interpreter() -> Result<(), Failed> {
    let (heap, stack) = (CRAMPED.0.to_string(), CRAMPED.1.to_string());
    let cramped = [("LISP60_HEAP", &*heap), ("LISP60_STACK", &*stack)];
    each_seed("LISP60_RANDOM_SNAPSHOTS", 25, |seed| {
        let sample = with_main(generate(seed), seed);
        let (text, limits) = (sample.text(), if sample.is_cramped { &cramped[..] } else { &[] });
        let folder = Folder::with(&[("random.lisp", &text)]);
        let run = |command: &mut std::process::Command| {
            let ran = command.envs(limits.iter().copied()).feed(INPUT);

            // A snapshot's definitions are looked at last, so warnings may follow the program's own messages too.
            let lines = without_warnings(&ran.stderr).split_inclusive('\n');
            let messages = lines.take_while(|line| !line.starts_with("warning")).collect();
            Ran { output: ran.stdout, messages, status: ran.status.unwrap_or(-1) }
        };

        let reference = run(&mut folder.lisp60(&["run", "--interpret", "random.lisp", "--main", MAIN]));
        let mut build = folder.lisp60(&["build", "--snapshot", "random.lisp", "--main", MAIN]);
        let mut both = run(build.args((seed % 8 == 7).then_some("-g")));
        if both.status == 0 {
            let is_stressed = seed % 2 == 0 && !sample.is_cramped;
            let rest = run(product(folder.path("random")).envs(STRESS.into_iter().filter(|_| is_stressed)));
            both = Ran { output: both.output + &rest.output, messages: both.messages + &rest.messages, ..rest };
        }
        (!agree(&text, &reference, &both)).then(|| format!("\n{text}Interpreted: {reference:#?}\nSnapshot: {both:#?}"))
    })
}

/// Makes the last items of `sample` the body of [`MAIN`], which prints their values.
fn with_main(mut sample: Sample, seed: u64) -> Sample {
    let atom = |name: &str| Form::Atom(name.to_owned());
    let is_definition = |item: &Form| matches!(item.elements().first(), Some(Form::Atom(head)) if head.starts_with("DE") || head == "DF");

    // Each process has the input from its start, so a program that reads does all of that in the second.
    let first_definition = sample.items.iter().position(is_definition).unwrap_or(0);
    let definitions = sample.items[first_definition..].iter().take_while(|item| is_definition(item)).count();
    let (earliest, mut chance) = (first_definition + definitions, Chance::new(!seed));
    let is_earliest = sample.text().contains("READ") || chance.percent(50);
    let cut = if is_earliest { earliest } else { chance.between(earliest, sample.items.len()) };

    let body = sample.items.split_off(cut).into_iter().map(|item| Form::List(vec![atom("PRINT"), item]));
    let heading = [atom("DEFUN"), atom(MAIN), Form::List(Vec::new()), atom("NIL")];
    sample.items.push(Form::List(heading.into_iter().chain(body).collect()));
    sample
}
