//! What `run`, `build` and `check` do with a program of Common Lisp, which reads and expands itself as it runs.

use std::ffi::OsString;
use std::io::IsTerminal;

use lisp60_runtime::internal::common::Procedure;
use lisp60_runtime::internal::{Machine, common as core, finish_process, start_process};
use lisp60_syntax::source::Source;

use super::failure::{Failure, Status, warn};
use super::input::limits;
use crate::common::{self, Seen, Session};
use crate::compile::Options;
use crate::program::refusal;
use crate::session::Settings;

/// The texts to load: `sources`, and a form that calls any function that `options` name.
fn texts(sources: &[Source], options: &Options) -> Result<Vec<core::Source>, Failure> {
    let text = |source: &Source| core::Source { name: source.name.clone(), text: source.text.clone() };
    Ok(sources.iter().map(text).chain(start(options)?).collect())
}

/// That form.
fn start(options: &Options) -> Result<Option<core::Source>, Failure> {
    let Some(name) = &options.entry else { return Ok(None) };
    if name.is_empty() || name.contains(|letter: char| letter.is_whitespace() || "()'`,;\"|\\#".contains(letter)) {
        return Err(Failure::Usage(format!("`{name}` is not the name of a function")));
    }
    let text = match options.is_main {
        true => format!("({name})"),
        false => {
            format!("(format t \"~S~%\" (apply '{name} (mapcar 'read-from-string (uiop:command-line-arguments))))")
        }
    };
    Ok(Some(core::Source { name: "<entry>".to_owned(), text }))
}

fn machine() -> Result<(Box<Machine>, Vec<Procedure>), Failure> {
    Ok(common::machine(limits()?).map_err(refusal)?)
}

/// Runs `sources` as a whole process, and unless it is to be `interpreted` compiles what gets hot.
pub fn run(sources: &[Source], options: Options, is_interpreted: bool, arguments: &[OsString]) -> Status {
    // The process is about to end, which frees the heap sooner than dropping it would.
    let (texts, machine) = (texts(sources, &options)?, Box::leak(machine()?.0));
    if !is_interpreted {
        Session::start(machine, Settings::new(options));
    }
    start_process(machine, arguments);
    let status = core::run_program(machine, &texts);
    finish_process(machine);
    Ok(status)
}

/// Loads `sources`, and then evaluates the forms of standard input.
pub fn converse(mut sources: Vec<Source>) -> Status {
    let prompts = if std::io::stdin().is_terminal() { "t" } else { "nil" };
    sources.push(Source::new("<prompt>", format!("(lisp60::converse {prompts})")));
    run(&sources, Options::default(), false, &[])
}

/// Rehearses `sources`, and shows their warnings. Gives whether there were any too.
pub fn rehearse(sources: &[Source], options: &Options) -> Result<(Seen, bool), Failure> {
    let mut seen = Seen::by_rehearsal(texts(sources, options)?, limits()?).map_err(refusal)?;
    let warnings = seen.warnings(sources);
    warn(sources, &warnings);
    Ok((seen, !warnings.is_empty()))
}

/// Runs the top level of `sources` for a snapshot. If the product goes to standard output, `is_piped` keeps what the
/// program prints out of it.
pub fn snapshot(sources: &[Source], options: &Options, is_piped: bool) -> Result<Seen, Failure> {
    let ((mut machine, library), texts) = (machine()?, texts(sources, &Options::default())?);
    if is_piped {
        machine.output.print_among_messages();
    }
    start_process(&mut machine, [""; 0]);

    let mut has_ended = false;
    let status = core::run_work(&mut machine, |machine| {
        core::load_all(machine, &texts)?;
        has_ended = true;
        machine.check_no_file_is_open()
    });
    match (status, has_ended) {
        (0, true) => Ok(Seen::in_snapshot(machine, library, Vec::from_iter(start(options)?))),
        (0, false) => Err(Failure::Message("the program exited while its snapshot was being built".to_owned())),
        _ => Err(Failure::Shown),
    }
}
