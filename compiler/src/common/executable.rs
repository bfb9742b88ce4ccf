//! Compiles the procedures that a rehearsal or a snapshot has shown, into an object.

use lisp60_runtime::internal::common::{self, Native, Procedure, Rehearsal, Source, Unit};
use lisp60_runtime::internal::common_image::Start;
use lisp60_runtime::internal::{FunctionId, Limits, Machine, Outcome, Value, common_image};
use rustc_hash::FxHashMap;

use super::choice::{Choice, Chooser};
use super::debugging;
use super::lower::{Batch, Lowered, Version};
use super::survey::{self, Survey};
use crate::codegen::target::{Target, isa};
use crate::codegen::{self, Listing, Numbering, Plan};
use crate::compile::{Emit, Error, Options, Tool};
use crate::ir;

/// A procedure of the library that has been called so often is compiled, however it was reached.
const HOT: u32 = 20_000;

/// What a program has been seen to make.
pub struct Seen {
    pub machine: Box<Machine>,
    /// What the executable is to load.
    pub sources: Vec<Source>,
    pub rehearsal: Rehearsal,
    library: Vec<Procedure>,
    /// The program's own procedures, but for the forms of its top level.
    pub(super) own: Vec<Procedure>,
    /// How many symbols the executable starts with, unless it is a snapshot, which has them all.
    first_symbols: Option<usize>,
}

impl Seen {
    /// Rehearses `sources`, whose code `tool` will look into.
    pub fn by_rehearsal(sources: Vec<Source>, limits: Limits, tool: Tool) -> Outcome<Seen> {
        let (mut machine, library) = super::woken_machine(limits)?;
        let first_symbols = Some(machine.store.symbols.all().len());
        debugging::prepare(&mut machine, tool);
        let rehearsal = common::rehearse(&mut machine, &sources);
        let own = rehearsal.units.iter().flat_map(|unit| &unit[1..]).copied().collect();
        Ok(Seen { machine, sources, rehearsal, library, own, first_symbols })
    }

    /// Takes what `machine` has come to hold beyond its `library`. The executable goes on with `sources`.
    pub fn in_snapshot(mut machine: Box<Machine>, library: Vec<Procedure>, sources: Vec<Source>) -> Seen {
        let last = library.iter().map(|procedure| procedure.number()).max().unwrap_or(0);
        machine.store.reclaim(true);
        let (library, own) = common_image::procedures(&mut machine).into_iter().partition(|it| it.number() <= last);
        Seen { machine, sources, rehearsal: Rehearsal::default(), library, own, first_symbols: None }
    }

    /// Whether the executable may do more than has been seen, and so may run for long.
    fn may_run_long(&self) -> bool {
        self.first_symbols.is_none() || !self.rehearsal.abandoned.is_empty()
    }

    /// The procedures to compile, and the ways into them that the runtime needs.
    fn choose(&self, survey: &mut Survey, options: &Options) -> Choice {
        let (tool, is_long) = (options.tool, options.library || self.may_run_long());
        let mut chooser = Chooser::new(&self.machine, survey, is_long);
        self.own.iter().for_each(|&procedure| chooser.allow(procedure));
        if self.first_symbols.is_none() {
            self.own.iter().for_each(|&procedure| chooser.enter(Version::Entry(procedure)));
        }

        // A form is worth compiling if it has a loop. What any other encloses is compiled by itself.
        for form in self.rehearsal.units.iter().map(|unit| unit[0]) {
            if survey::has_loop(form) || debugging::wants_form(form, tool) {
                chooser.enter(Version::Whole(form));
                continue;
            }
            let enclosed = survey::enclosed(form);
            for inner in survey::inner(form) {
                chooser.enter(if enclosed.contains(&inner) { Version::Entry(inner) } else { Version::Whole(inner) });
            }
        }

        // The library makes closures, such as those of generic functions, that no name leads to.
        let has_run = self.library.iter().filter(|procedure| is_long && procedure.heat() > 0);
        let enclosed = has_run.flat_map(|&procedure| survey::enclosed(procedure)).filter(|it| it.shape().captures > 0);
        let hot = self.library.iter().copied().filter(|procedure| procedure.heat() >= HOT);
        hot.chain(enclosed).for_each(|procedure| chooser.enter(Version::Entry(procedure)));

        // A form that was abandoned may only call the library, as `(SORT ...)` does.
        self.rehearsal.abandoned.iter().filter_map(|abandoned| abandoned.procedure).for_each(|it| chooser.follow(it));
        chooser.finish()
    }

    /// The text or the object of the program.
    pub fn emit(mut self, options: &Options, emit: Emit) -> Result<Vec<u8>, Error> {
        let isa =
            isa(Target::Object { triple: options.target.as_ref(), native: options.native }).map_err(Error::Target)?;
        let mut survey = Survey::new(self.library.iter().map(|procedure| procedure.number()).max().unwrap_or(0));
        let Choice { procedures: chosen, entries } = self.choose(&mut survey, options);

        // An executable makes only the symbols that its code holds ahead of their time, so they get new indices.
        let mut renaming =
            Renaming { first: self.first_symbols.filter(|_| emit == Emit::Object), ..Renaming::default() };
        let (includes, rename) = (|procedure| chosen.contains(&procedure), &mut |symbol| renaming.of(symbol));
        let batch = Batch::new(&mut self.machine, &mut survey, &includes, rename);
        let mut lowered = batch.compile(entries, &[], options).map_err(Error::Passes)?;
        let globals = debugging::globals(&self.machine, &self.own, options.tool);
        lowered.module.shown_globals = globals.into_iter().map(|name| (name, renaming.of(name))).collect();

        let listing = match emit {
            Emit::Ir => return Ok(ir::print::module(&lowered.module, &mut self.machine).into_bytes()),
            Emit::Clif => Listing::Clif,
            Emit::Asm => Listing::Assembly,
            Emit::Object => Listing::None,
        };
        let plan = Plan::new(&lowered.module, Numbering::default(), &*isa);
        let codes = codegen::generate(&plan, &*isa, listing).map_err(Error::Codegen)?;
        if emit != Emit::Object {
            return Ok(codes.into_iter().flat_map(|code| code.listing.into_bytes()).collect());
        }

        // Say which procedures the code is for.
        let natives = natives(&lowered, &plan.constants);
        let has_code = |unit: &&Vec<Procedure>| unit.iter().any(|it| chosen.contains(it));
        let unit = |unit: &Vec<Procedure>| Unit {
            fingerprint: common::fingerprint(unit, &mut |it| renaming.of(it)),
            first: unit[0].number(),
        };
        let units: Vec<Unit> = self.rehearsal.units.iter().filter(has_code).map(unit).collect();
        for owner in self.machine.places.list.iter_mut().filter_map(|place| place.owner.as_mut()) {
            *owner = renaming.of((*owner).into()).name();
        }
        let spelled = |symbol: &Value| {
            let package = self.rehearsal.packages.get(symbol).cloned().unwrap_or_default();
            (self.machine.store.symbols[*symbol].name.to_string(), package)
        };
        let symbols: Vec<(String, String)> = renaming.order.iter().map(spelled).collect();

        let program = common_image::Program {
            start: self.first_symbols.map_or(Start::Snapshot, |_| Start::State(crate::sys::common_library())),
            sources: &self.sources,
            symbols: &symbols,
            units: &units,
            natives: &natives,
            constants: &plan.constants,
            functions: codes.len(),
            linkage: &codegen::linkage(&plan, &codes, !options.library),
        };
        let image = common_image::write_program(&mut self.machine, &program);
        codegen::output::object(&self.machine, &plan, &codes, isa, &options.symbol, image).map_err(Error::Codegen)
    }
}

/// The code of each procedure, and which of its constants each of the code's `constants` is, by its number.
fn natives(lowered: &Lowered, constants: &[Value]) -> Vec<(u32, Native)> {
    let mut natives: FxHashMap<u32, Native> = FxHashMap::default();
    for (version, number) in lowered.entries.iter().zip(0..) {
        natives.entry(version.procedure().number()).or_default().code.push(version.code(FunctionId(number)));
    }
    for (constant, slot) in constants.iter().zip(0..) {
        for &(procedure, index) in &lowered.sources[constant] {
            natives.entry(procedure.number()).or_default().constants.push((index, slot));
        }
    }

    let mut natives = Vec::from_iter(natives);
    natives.sort_unstable_by_key(|native| native.0);
    natives
}

/// Numbers the symbols from the index `first` on afresh, in the order in which they are asked for.
#[derive(Default)]
struct Renaming {
    first: Option<usize>,
    order: Vec<Value>,
    new: FxHashMap<Value, Value>,
}

impl Renaming {
    fn of(&mut self, symbol: Value) -> Value {
        let Some(first) = self.first.filter(|&first| symbol >= Value::symbol(first)) else { return symbol };
        *self.new.entry(symbol).or_insert_with(|| {
            self.order.push(symbol);
            Value::symbol(first + self.order.len() - 1)
        })
    }
}
