//! What the subcommands do with a program of Common Lisp, which reads and expands itself as it runs.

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

/// The texts to load: `sources`, and then any `start`.
pub fn texts(sources: &[Source], start: Option<core::Source>) -> Vec<core::Source> {
    let text = |source: &Source| core::Source { name: source.name.clone(), text: source.text.clone() };
    sources.iter().map(text).chain(start).collect()
}

/// A form that calls any function that `options` name.
fn start(options: &Options) -> Option<core::Source> {
    with_entry(if options.is_main { "call-main" } else { "call-entry" }, options)
}

/// A call of the library's `function` on the name of the function that `options` start at, if there is one.
fn with_entry(function: &str, options: &Options) -> Option<core::Source> {
    let name = options.entry.as_ref()?.replace('\\', "\\\\").replace('"', "\\\"");
    Some(core::Source { name: "<entry>".to_owned(), text: format!("(lisp60::{function} \"{name}\")") })
}

/// One with the library, and the procedures of that.
pub fn machine() -> Result<(Box<Machine>, Vec<Procedure>), Failure> {
    Ok(common::machine(limits()?).map_err(refusal)?)
}

/// Runs `sources` as a whole process, and unless it is to be `interpreted` compiles what gets hot.
pub fn run(sources: &[Source], options: Options, is_interpreted: bool, arguments: &[OsString]) -> Status {
    // The process is about to end, which frees the heap sooner than dropping it would.
    let (texts, machine) = (texts(sources, start(&options)), Box::leak(machine()?.0));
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
    let mut seen = Seen::by_rehearsal(texts(sources, start(options)), limits()?).map_err(refusal)?;
    if let Some(error) = seen.syntax_error(sources) {
        return Err(Failure::showing(sources, &[error]));
    }
    let warnings = seen.warnings(sources);
    warn(sources, &warnings);
    Ok((seen, !warnings.is_empty()))
}

/// Runs the top level of `sources` for a snapshot. If the product goes to standard output, `is_piped` keeps what the
/// program prints out of it.
pub fn snapshot(sources: &[Source], options: &Options, is_piped: bool) -> Result<Seen, Failure> {
    let ((mut machine, library), texts) = (machine()?, texts(sources, with_entry("starting-function", options)));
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
        (0, true) => Ok(Seen::in_snapshot(machine, library, Vec::from_iter(start(options)))),
        (0, false) => Err(Failure::Message("the program exited while its snapshot was being built".to_owned())),
        _ => Err(Failure::Shown),
    }
}
