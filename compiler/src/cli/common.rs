//! What the subcommands do with a program of Common Lisp, which reads and expands itself as it runs.

use std::ffi::OsString;
use std::io::IsTerminal;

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
    options.entry.as_ref().map(|name| call(if options.is_main { "call-main" } else { "call-entry" }, Some(name)))
}

/// A call of the library's `function` on any `argument`.
fn call(function: &str, argument: Option<&str>) -> core::Source {
    let quoted = argument.map(|text| format!(" \"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"")));
    core::Source { name: "<entry>".to_owned(), text: format!("(lisp60::{function}{})", quoted.unwrap_or_default()) }
}

/// Whether the last of `sources` defines a system, which `build` then loads for a snapshot.
pub fn is_system(sources: &[Source]) -> bool {
    sources.last().is_some_and(|last| last.name.ends_with(".asd"))
}

/// What a snapshot of `sources` loads while it is built, and what it does when it starts.
fn snapshot_texts(sources: &[Source], options: &Options) -> (Vec<core::Source>, Option<core::Source>) {
    let finding = options.entry.as_ref().map(|name| call("starting-function", Some(name)));
    let Some((system, earlier)) = sources.split_last().filter(|_| is_system(sources)) else {
        return (texts(sources, finding), start(options));
    };
    let taking = call(if finding.is_some() { "take-system" } else { "take-application" }, Some(&system.name));
    let all = texts(earlier, Some(taking)).into_iter().chain(finding).collect();
    (all, start(options).or_else(|| Some(call("call-entry-point", None))))
}

/// One with the library.
pub fn machine() -> Result<Box<Machine>, Failure> {
    Ok(common::machine(limits()?).map_err(refusal)?)
}

/// Runs `sources` as a whole process, and unless it is to be `interpreted` compiles what gets hot.
pub fn run(sources: &[Source], options: Options, is_interpreted: bool, arguments: &[OsString]) -> Status {
    // The process is about to end, which frees the heap sooner than dropping it would.
    let (texts, machine) = (texts(sources, start(&options)), Box::leak(machine()?));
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
    let (mut machine, library) = common::woken_machine(limits()?).map_err(refusal)?;
    let (texts, start) = snapshot_texts(sources, options);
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
        (0, true) => Ok(Seen::in_snapshot(machine, library, Vec::from_iter(start))),
        (0, false) => Err(Failure::Message("the program exited while its snapshot was being built".to_owned())),
        _ => Err(Failure::Shown),
    }
}
