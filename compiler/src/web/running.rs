//! Running a program, and then entries, steps or a drawing in its machine.

use std::cell::RefCell;
use std::rc::Rc;

use lisp60_runtime::Capture;
use lisp60_runtime::internal::Machine;
use serde_json::{Value as Json, json};

use super::protocol::{DialectName, Program, Subject};
use super::show;
use crate::program::{Reading, Unread};
use crate::repl::prompt::Prompt;

thread_local! {
    /// That of the last run.
    static PROMPT: RefCell<Option<Prompt>> = const { RefCell::new(None) };
}

pub fn run(program: &Program, input: String) -> Json {
    keep(Prompt::start(program.sources(), program.reading(), input))
}

pub fn enter(entry: &str, dialect: DialectName) -> Json {
    let mut prompt = PROMPT.take().map_or_else(|| Prompt::start(Vec::new(), dialect.reading(), String::new()), Ok);
    prompt.iter_mut().for_each(|prompt| prompt.enter(entry));
    keep(prompt)
}

/// Keeps `prompt` for the next entry, and says how the last has ended.
fn keep(prompt: Result<Prompt, Unread>) -> Json {
    let mut prompt = prompt.map_err(|(sources, errors)| show(&sources, &errors)).ok();
    let (status, text) = prompt.as_mut().map_or((1, "> ".to_owned()), Prompt::finish);
    PROMPT.set(prompt);
    json!({ "status": status, "prompt": text })
}

pub fn is_complete(entry: &str, dialect: DialectName) -> bool {
    Prompt::is_complete(entry, &dialect.reading())
}

fn start_quietly(program: &Program, input: String) -> Result<Prompt, Unread> {
    Prompt::start(program.sources(), Reading { quiet: true, ..program.reading() }, input)
}

pub fn draw(Subject { program, input, expression }: Subject) -> Result<Option<String>, Unread> {
    Ok(start_quietly(&program, input)?.draw(&expression))
}

pub fn step(Subject { program, input, expression }: Subject, limit: usize, width: usize) -> Result<Json, Unread> {
    let mut prompt = start_quietly(&program, input)?;
    let (capture, steps) = (Capture::default(), Rc::new(RefCell::new(Vec::new())));
    prompt.machine().output.set_sink(Some(Box::new(capture.clone())));
    let written = move |machine: &mut Machine| {
        machine.output.flush().ok();
        capture.take()
    };
    let step = |text: &str, depth: usize, output: &str| json!({ "text": text, "depth": depth, "output": output });

    let recorder = {
        let (steps, written) = (steps.clone(), written.clone());
        move |machine: &mut Machine, text: String, depth: usize| {
            let mut steps = steps.borrow_mut();
            steps.push(step(&text, depth, &written(machine)));
            steps.len() < limit
        }
    };
    let has_value = prompt.step(&expression, width, Rc::new(recorder));
    let (mut steps, rest) = (steps.take(), written(prompt.machine()));
    let is_cut_short = steps.len() >= limit;

    // The value has been printed after the last of the program's own output, on a line that starts with its sign.
    let value_at = rest.rfind("\n= ").map(|at| at + 1).or(rest.starts_with("= ").then_some(0));
    let (output, value) = rest.split_at(value_at.filter(|_| has_value && !is_cut_short).unwrap_or(rest.len()));
    if !rest.is_empty() {
        steps.push(step(value, 0, output));
    }
    Ok(if steps.is_empty() { Json::Null } else { json!({ "steps": steps, "isCutShort": is_cut_short }) })
}
