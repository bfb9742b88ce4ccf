//! What the subcommands do with a program of any dialect but Common Lisp, whose whole text is read before it runs.

use std::cell::Cell;
use std::time::{Duration, Instant};

use lisp60_runtime::internal::{
    Action, Dialect, EntryPoint, Frame, Limits, Machine, run_entry, run_items, start_process,
};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Source;

use super::failure::{Failure, warn};
use super::front_end::{Asked, Built, Findings, FrontEnd, Job, Loaded, Way};
use super::input::{Language, Showing, limits};
use crate::compile::{self, Options, Passes, Tool, Unit};
use crate::draw::Structure;
use crate::profile::Profiler;
use crate::program::{Program, Reading};
use crate::session::{self, Session, Settings};

pub struct Early {
    sources: Vec<Source>,
    language: Language,
    dialect: Dialect,
    /// `bench` loads a program many times, and its warnings are shown at the first.
    has_warned: Cell<bool>,
}

struct Items {
    program: Program,
    options: Options,
    compile_time: Duration,
}

impl Early {
    pub fn new(sources: Vec<Source>, language: Language, dialect: Dialect) -> Early {
        Early { sources, language, dialect, has_warned: Cell::new(false) }
    }

    /// Parses the sources into a new machine.
    fn read(&self, reading: Reading) -> Result<Program, Failure> {
        let Language { dialect, notation } = self.language;
        Program::load(self.sources.clone(), &Reading { dialect, notation, ..reading })
            .map_err(|(sources, errors)| Failure::showing(&sources, &errors))
    }

    fn warn(&self, program: &Program, warnings: &[Diagnostic]) {
        if !self.has_warned.replace(true) {
            warn(&program.files.sources, warnings);
        }
    }

    fn lower(&self, program: &mut Program, options: &Options) -> Result<Unit, Failure> {
        let unit = Unit::lower(program, options).map_err(|errors| Failure::showing(&program.files.sources, &errors))?;
        self.warn(program, &unit.warnings);
        Ok(unit)
    }

    /// Has what gets hot in `program` compiled. If that is small or `is_thorough`, all that its text shows is compiled
    /// first.
    fn start_compiler(&self, program: &mut Program, options: Options, is_thorough: bool) -> Result<(), Failure> {
        let mut settings = Settings::new(Options { compiles_more: true, ..options });
        if is_thorough || settings.stress.is_none() && session::is_small(&program.items) {
            self.lower(program, &settings.options)?.install(program)?;
        } else if self.dialect == Dialect::Ibm {
            // Its functions show all their variables in any case, and to look for slips in them takes long.
            self.warn(program, &program.files.warnings);
        } else {
            let surveyed = compile::survey(program, &settings.options);
            let (shown, warnings) = surveyed.map_err(|errors| Failure::showing(&program.files.sources, &errors))?;
            self.warn(program, &warnings);
            settings.foreseen = shown;
        }

        Session::start(&mut program.machine, settings);
        Ok(())
    }
}

impl FrontEnd for Early {
    fn dialect(&self) -> Dialect {
        self.dialect
    }

    fn load(&self, showing: &Showing, options: Options, way: Way) -> Result<Box<dyn Loaded>, Failure> {
        let start = Instant::now();
        let mut program = self.read(showing.reading(limits()?))?;
        match way {
            Way::Interpreted => self.warn(&program, &program.files.warnings),
            Way::Usual | Way::Thorough => self.start_compiler(&mut program, options.clone(), way == Way::Thorough)?,
            Way::Ahead => _ = self.lower(&mut program, &options)?.install(&mut program)?,
        }
        Ok(Box::new(Items { program, options, compile_time: start.elapsed() }))
    }

    fn profile(&self, showing: &Showing, options: Options) -> Result<(Box<dyn Loaded>, Profiler), Failure> {
        let start = Instant::now();
        let mut program = self.read(showing.reading(limits()?))?;
        let code = self.lower(&mut program, &options)?.install(&mut program)?;
        let profiler = Profiler::of_program(&mut program.machine, code);
        Ok((Box::new(Items { program, options, compile_time: start.elapsed() }), profiler))
    }

    fn build(&self, showing: &Showing, options: &Options, job: Job) -> Result<Built, Failure> {
        let limits = if job.is_snapshot { limits()? } else { Limits::IDLE };
        let mut program =
            self.read(Reading { places_atoms: options.tool == Tool::Debugger, ..showing.reading(limits) })?;
        let unit = match job.is_snapshot {
            true => snapshot(&mut program, options, job.is_piped)?,
            false => self.lower(&mut program, options)?,
        };
        let exports = unit.exports.clone();
        Ok(Built { code: unit.emit(&mut program, job.stage)?, exports, foreign_names: Vec::new() })
    }

    fn check(&self, options: &Options, asked: Asked) -> Result<Findings, Failure> {
        let mut program = self.read(Showing::default().reading(Limits::IDLE))?;
        let mut unit = self.lower(&mut program, &Options { passes: Passes::NONE, ..options.clone() })?;
        let has_warned = !unit.warnings.iter().all(Diagnostic::is_information);

        let dynamic = std::mem::take(&mut unit.dynamic_report);
        let slow = asked.slow.then(|| [unit.into_slow_report(), program.definitions_at_run_time()].concat());
        Ok(Findings { has_warned, sources: program.files.sources, dynamic, slow: slow.unwrap_or_default() })
    }

    fn last_value(&self) -> Result<Option<Structure>, Failure> {
        let mut program = self.read(Showing::default().reading(limits()?))?;
        self.warn(&program, &program.files.warnings);
        let Some((Action::Evaluate(form), place)) = program.items.pop().map(|last| (last.action, last.place)) else {
            return Ok(None);
        };

        program.items.iter_mut().for_each(|item| item.prints = false);
        let machine = &mut *program.machine;
        machine.output.print_among_messages();
        start_process(machine, [""; 0]);
        if run_items(machine, &program.items) != 0 {
            return Err(Failure::Shown);
        }

        machine.on_stack(|machine| {
            let value = machine.recovering(|machine| machine.evaluate(form));
            let flushed = value.and_then(|value| machine.output.flush().map(|()| value));
            flushed.map(|value| Some(Structure::of(value, |atom| machine.show(atom)))).map_err(|mut fault| {
                place.into_iter().for_each(|place| machine.places.add_frame(&mut fault, Frame::Source(place)));
                machine.complain(&fault);
                Failure::Shown
            })
        })
    }
}

impl Loaded for Items {
    fn machine(&mut self) -> &mut Machine {
        &mut self.program.machine
    }

    fn run(&mut self) -> i32 {
        let Program { machine, items, .. } = &mut self.program;
        match self.options.entry.as_ref().map(|name| machine.store.symbols.intern(name)) {
            Some(name) => run_entry(machine, items, EntryPoint { name, is_main: self.options.is_main }),
            None => run_items(machine, items),
        }
    }

    fn compile_time(&self) -> Duration {
        self.compile_time
    }
}

/// Runs the top level of `program`, and lowers the definitions that it leaves.
fn snapshot(program: &mut Program, options: &Options, is_piped: bool) -> Result<Unit, Failure> {
    warn(&program.files.sources, &[&program.files.warnings[..], &program.traps].concat());

    if is_piped {
        program.machine.output.print_among_messages();
    }
    start_process(&mut program.machine, [""; 0]);
    if !program.run_for_snapshot() {
        return Err(Failure::Shown);
    }

    let unit =
        Unit::of_snapshot(program, options).map_err(|error| Failure::showing(&program.files.sources, &[error]))?;
    warn(&program.files.sources, &unit.warnings);
    Ok(unit)
}
