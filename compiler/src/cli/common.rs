//! What the subcommands do with a program of Common Lisp, which reads and expands itself as it runs.

use std::rc::Rc;
use std::time::Duration;

use lisp60_runtime::internal::{Cause, Dialect, Fault, Machine, Outcome, common as core, start_process};
use lisp60_syntax::diagnostic::colour_wanted;
use lisp60_syntax::source::Source;

use super::failure::{Failure, warn};
use super::front_end::{Asked, Built, Findings, FrontEnd, Job, Loaded, Way};
use super::input::{Showing, limits};
use crate::common::listener::{self, call};
use crate::common::{self, Excerpts, Seen, Session, watched};
use crate::compile::Options;
use crate::draw::Structure;
use crate::profile::Profiler;
use crate::program::refusal;
use crate::session::Settings;

pub struct Common {
    pub sources: Vec<Source>,
}

struct Texts {
    machine: Box<Machine>,
    texts: Vec<core::Source>,
    excerpts: Excerpts,
    session: Option<Rc<Session>>,
}

/// A form that calls any function that `options` name.
fn start(options: &Options) -> Option<core::Source> {
    options.entry.as_ref().map(|name| call(if options.is_main { "call-main" } else { "call-entry" }, Some(name)))
}

/// What loads `sources` and then `last`, and traces what `showing` asks for.
fn texts(sources: &[Source], showing: &Showing, last: impl IntoIterator<Item = core::Source>) -> Vec<core::Source> {
    let for_each_trace = |function| showing.trace.iter().map(move |name| call(function, Some(name)));
    let own = sources.iter().map(|source| core::Source { name: source.name.clone(), text: source.text.clone() });
    for_each_trace("trace-from-now").chain(own).chain(last).chain(for_each_trace("check-traced")).collect()
}

/// Loads `texts`. An error of the reader is shown here, since the machine has no way to quote the text.
fn load_all(machine: &mut Machine, texts: &[core::Source], excerpts: &mut Excerpts) -> Outcome<()> {
    let Err(fault) = core::load_all(machine, texts) else { return Ok(()) };
    let error = excerpts.explain(machine, fault)?;
    machine.output.message(error.render(&excerpts.sources, colour_wanted()).trim_end());
    Err(Fault::new(Cause::Exit(1), error.message().to_owned()))
}

impl Common {
    fn excerpts(&self) -> Excerpts {
        Excerpts { sources: self.sources.clone() }
    }

    /// The last source and those before it, if that defines a system.
    fn system(&self) -> Option<(&Source, &[Source])> {
        self.sources.split_last().filter(|(last, _)| last.name.ends_with(".asd"))
    }

    /// The program in `machine`, which compiles what gets hot unless it `is_interpreted`.
    fn ready(&self, mut machine: Box<Machine>, showing: &Showing, options: Options, is_interpreted: bool) -> Texts {
        let texts = texts(&self.sources, showing, start(&options));
        let session = (!is_interpreted).then(|| Session::start(&mut machine, Settings::new(options)));
        Texts { machine, texts, excerpts: self.excerpts(), session }
    }

    /// Rehearses `texts`, and shows their warnings. Gives whether there were any too.
    fn rehearse(&self, texts: Vec<core::Source>, options: &Options) -> Result<(Seen, bool), Failure> {
        let (mut seen, mut excerpts) =
            (Seen::by_rehearsal(watched(texts, options), limits()?, options.tool).map_err(refusal)?, self.excerpts());
        if let Some(error) = seen.syntax_error(&mut excerpts) {
            return Err(Failure::showing(&excerpts.sources, &[error]));
        }
        let warnings = seen.warnings(&mut excerpts);
        warn(&excerpts.sources, &warnings);
        Ok((seen, !warnings.is_empty()))
    }

    /// What a snapshot loads while it is built, and what it does when it starts.
    fn snapshot_texts(&self, showing: &Showing, options: &Options) -> (Vec<core::Source>, Option<core::Source>) {
        let finding = options.entry.as_ref().map(|name| call("starting-function", Some(name)));
        let Some((system, earlier)) = self.system() else {
            return (texts(&self.sources, showing, finding), start(options));
        };
        let needs_entry_point = finding.is_none() && !options.library;
        let taking = call(if needs_entry_point { "take-application" } else { "take-system" }, Some(&system.name));
        let all = texts(earlier, showing, [taking].into_iter().chain(finding));
        (all, if needs_entry_point { Some(call("call-entry-point", None)) } else { start(options) })
    }

    /// Runs the top level for a snapshot.
    fn snapshot(&self, showing: &Showing, options: &Options, is_piped: bool) -> Result<Seen, Failure> {
        let (mut machine, library) = common::woken_machine(limits()?).map_err(refusal)?;
        if is_piped {
            machine.output.print_among_messages();
        }
        common::prepare(&mut machine, options.tool);
        start_process(&mut machine, [""; 0]);

        let ((texts, start), mut has_ended) = (self.snapshot_texts(showing, options), false);
        let status = core::run_work(&mut machine, |machine| {
            load_all(machine, &watched(texts, options), &mut self.excerpts())?;
            has_ended = true;
            machine.check_no_file_is_open()
        });
        match (status, has_ended) {
            (0, true) => Ok(Seen::in_snapshot(machine, library, Vec::from_iter(start))),
            (0, false) => Err(Failure::Message("the program exited while its snapshot was being built".to_owned())),
            _ => Err(Failure::Shown),
        }
    }
}

impl FrontEnd for Common {
    fn dialect(&self) -> Dialect {
        Dialect::Common
    }

    fn load(&self, showing: &Showing, options: Options, way: Way) -> Result<Box<dyn Loaded>, Failure> {
        let machine = common::machine(limits()?).map_err(refusal)?;
        Ok(Box::new(self.ready(machine, showing, options, way == Way::Interpreted)))
    }

    fn profile(&self, showing: &Showing, options: Options) -> Result<(Box<dyn Loaded>, Profiler), Failure> {
        let (machine, library) = common::woken_machine(limits()?).map_err(refusal)?;
        let mut ready = self.ready(machine, showing, options, false);
        let session = ready.session.as_ref().expect("it is not interpreted");
        let profiler = Profiler::of_session(&mut ready.machine, &library, session);
        Ok((Box::new(ready), profiler))
    }

    fn build(&self, showing: &Showing, options: &Options, job: Job) -> Result<Built, Failure> {
        let mut seen = match job.is_snapshot || self.system().is_some() {
            true => self.snapshot(showing, options, job.is_piped)?,
            false => self.rehearse(texts(&self.sources, showing, start(options)), options)?.0,
        };
        let foreign_names = core::foreign_names(&seen.machine).to_vec();
        let exports = if options.library { seen.exports(&self.sources).map_err(refusal)? } else { Vec::new() };
        Ok(Built { code: seen.emit(options, job.stage)?, exports, foreign_names })
    }

    fn check(&self, options: &Options, asked: Asked) -> Result<Findings, Failure> {
        let texts = match self.system() {
            Some((system, earlier)) => texts(earlier, &Showing::default(), [call("take-system", Some(&system.name))]),
            None => texts(&self.sources, &Showing::default(), None),
        };
        let ((mut seen, has_warned), mut excerpts) = (self.rehearse(texts, options)?, self.excerpts());

        let dynamic = if asked.dynamic { seen.dynamic_report(&mut excerpts) } else { Vec::new() };
        let slow = if asked.slow { seen.slow_report(&mut excerpts) } else { Vec::new() };
        Ok(Findings { has_warned, sources: excerpts.sources, dynamic, slow })
    }

    fn last_value(&self) -> Result<Option<Structure>, Failure> {
        let mut machine = listener::machine(limits()?).map_err(refusal)?;
        machine.output.print_among_messages();
        start_process(&mut machine, [""; 0]);

        let mut structure = None;
        let status = core::run_work(&mut machine, |machine| {
            listener::ask(machine, "KEEP-LOADED-VALUES", &[])?;
            load_all(machine, &texts(&self.sources, &Showing::default(), None), &mut self.excerpts())?;
            let last = listener::ask(machine, "LAST-LOADED", &[])?.car();
            structure = last.map(|value| Structure::of(value, |atom| listener::spelled(machine, atom)));
            Ok(())
        });
        if status == 0 { Ok(structure) } else { Err(Failure::Shown) }
    }
}

impl Loaded for Texts {
    fn machine(&mut self) -> &mut Machine {
        &mut self.machine
    }

    fn run(&mut self) -> i32 {
        core::run_work(&mut self.machine, |machine| load_all(machine, &self.texts, &mut self.excerpts))
    }

    fn compile_time(&self) -> Duration {
        self.session.as_ref().map_or(Duration::ZERO, |session| session.spent())
    }
}
