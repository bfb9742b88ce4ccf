//! Compiles the code of a machine that is running, once that code is hot.
//!
//! The interpreter gives a [`Session`] a sample every few hundred calls and jumps. When one *unit* has had enough of
//! them, it is compiled in a *batch* with the functions around it, on the assumption that names keep their present
//! meanings. If an assumption is broken, the interpreter takes over again, and what is still hot is compiled afresh.
//!
//! | file | job |
//! |---|---|
//! | `heat.rs` | when a unit is hot, and how much may be compiled |
//! | `choose.rs` | which functions go into its batch |
//! | `fragments.rs` | loops and bodies that have no name |
//! | `owners.rs` | the definitions that hold those |
//! | `holes.rs` | the unused stretches of a table |
//! | `batches.rs` | compiling a batch into memory, and freeing it |
//! | `inspect.rs` | listings and warnings for the REPL |

mod batches;
mod choose;
mod fragments;
mod heat;
mod holes;
#[cfg(feature = "command")]
mod inspect;
mod owners;
pub(crate) mod space;

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::rc::Rc;

use lisp60_runtime::internal::ibm::Meaning;
use lisp60_runtime::internal::{Builtin, Compiler, Definition, Dialect, Fault, InForce, Machine, Outcome, Spot, Value};

use self::batches::{Batches, Use};
#[cfg(feature = "command")]
pub use self::choose::is_small;
use self::choose::{Batch, Choice, Chooser, Texts};
use self::fragments::Fragments;
use self::heat::{Heat, Unit};
#[cfg(feature = "command")]
pub use self::inspect::{assembly, warnings};
use self::owners::Owners;
use crate::compile::{Error, Foreseen, Options};
use crate::resolve::fragments::Place;
use crate::resolve::{self, Input};

/// The calls and jumps between two samples. The count varies, or a loop could always be sampled at the same step.
const PERIOD: Range<u64> = 200..300;
/// The same in `1962`, whose interpreter takes longer for each.
const IBM_PERIOD: Range<u64> = 35..50;
/// The same under stress.
const STRESSED_PERIOD: Range<u64> = 0..40;
/// For so many periods, an entry of the REPL is interpreted.
const INTERPRETED_START: u64 = 10;

/// How a session compiles.
#[derive(Default)]
pub struct Settings {
    pub options: Options,
    /// `COMPILE` compiles at once. Otherwise it does nothing, since a program may name all its functions there.
    pub obeys_compile: bool,
    /// What the text shows, if none of it has been compiled ahead.
    pub foreseen: Option<Foreseen>,
    /// Each batch is reported where error messages go.
    pub logs: bool,
    /// For tests: the seed of the moments at which to compile, whether or not anything is hot.
    pub stress: Option<u64>,
}

impl Settings {
    /// The settings for these `options`, with what the environment asks for.
    pub fn new(options: Options) -> Settings {
        let setting = |name: &str| std::env::var(name).ok()?.parse::<u64>().ok();
        let (logs, stress) = (setting("LISP60_COMPILE_LOG") == Some(1), setting("LISP60_COMPILE_STRESS"));
        Settings { options, logs, stress, ..Settings::default() }
    }
}

/// The compiler of one machine.
pub struct Session {
    settings: Settings,
    period: Range<u64>,
    random: Cell<u64>,
    /// It is borrowed while the compiler works, which may run the expander of a macro. Samples of that are ignored.
    state: RefCell<State>,
}

#[derive(Default)]
struct State {
    heat: Heat,
    batches: Batches,
    fragments: Fragments,
    owners: Owners,
    texts: Texts,
    /// The a-list of the latest sample of a loop, which is never read.
    in_loop: Option<Value>,
    /// The batch that has the latest code of each function.
    functions: HashMap<Unit, Use>,
    /// How often code had been retired for good when that was last looked for.
    losses: u64,
    /// A sample has been taken while the cons counter was on.
    counts: bool,
    /// The names that `COMPILE` has been given.
    asked_for: HashSet<Value>,
    /// Some code has had only the quick passes.
    has_quick_code: bool,
}

impl Session {
    /// Has `machine`, which must not have had a session before, compile what gets hot from now on.
    pub fn start(machine: &mut Machine, settings: Settings) -> Rc<Session> {
        let random = Cell::new(settings.stress.unwrap_or_default());
        let period = match (settings.stress, machine.store.dialect) {
            (Some(_), _) => STRESSED_PERIOD,
            (None, Dialect::Ibm) => IBM_PERIOD,
            (None, _) => PERIOD,
        };
        let session = Rc::new(Session { settings, period, random, state: RefCell::default() });
        machine.set_compiler(session.clone());
        session
    }

    /// Lets the next entry of the REPL be compiled as soon as a new program would be.
    ///
    /// Only interpreted calls can be listed with their arguments. So that the report of a slip does not depend on what
    /// was hot before, the entry starts in the interpreter.
    pub fn start_entry(&self, machine: &mut Machine) {
        let state = &mut *self.state.borrow_mut();
        state.heat.refresh();
        if !state.functions.is_empty() && self.settings.stress.is_none() {
            machine.hold_back_code(INTERPRETED_START * self.period.end);
        }
    }

    fn random(&self, range: Range<u64>) -> u64 {
        self.random.set(self.random.get().wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
        range.start + (self.random.get() >> 33) % (range.end - range.start)
    }

    /// Counts a sample of `unit`, and compiles it if it is hot. `place` is where it is, if it is a fragment.
    fn warm(&self, state: &mut State, machine: &mut Machine, unit: Unit, place: Option<Place>, bindings: InForce) {
        if !state.heat.count(unit, self.settings.stress.is_some()) {
            return;
        }

        let text = place.map(|place| place.text);
        let mut chooser = Chooser::new(machine, &state.heat, &mut state.texts, text);
        chooser.owner = text.and_then(|text| state.owners.of(&machine.store, text));
        let choice = match (unit, self.settings.stress) {
            (Unit::Crossings, _) => chooser.choose_all(state.functions.keys().filter_map(|unit| unit.name()).collect()),
            (_, None) => chooser.choose(unit),
            (_, Some(_)) => chooser.choose_anyhow(unit, self.random(0..2) == 0),
        };
        let batch = match choice {
            Choice::Compile(batch) => batch,
            Choice::Wait(samples) => return state.heat.put_off(unit, samples),
        };
        state.heat.spend(unit, &batch.names, batch.cost);
        state.has_quick_code &= unit != Unit::Crossings;

        // The interpreter can run whatever the compiler cannot take, so only a test wants to hear of that.
        let compiled = machine.unnoticed(|machine| self.compile_batch(state, machine, unit, &batch, place, bindings));
        if let (Some(_), Err(error @ (Error::Passes(_) | Error::Codegen(_)))) = (self.settings.stress, compiled) {
            panic!("{error}");
        }
    }

    /// Compiles `unit` with the functions that were `chosen`, and has the machine use the code.
    fn compile_batch(
        &self,
        state: &mut State,
        machine: &mut Machine,
        unit: Unit,
        chosen: &Batch,
        place: Option<Place>,
        bindings: InForce,
    ) -> Result<(), Error> {
        let definitions = resolve::present_definitions(machine, &chosen.names);
        let foreseen = self.settings.foreseen.as_ref().filter(|foreseen| {
            definitions.iter().all(|one| foreseen.sources.contains(&one.source))
                && place.is_none_or(|place| place.is_written(machine))
        });
        let library = if let Unit::Library(index) = unit { Some(index) } else { None };
        let mut input = Input {
            definitions: definitions.clone(),
            library: Vec::from_iter(library),
            foreseen: foreseen.map(|foreseen| &foreseen.names),
            bindings: Some(bindings.alist),
            counts: state.counts,
            is_session: true,
            ..Input::default()
        };

        let start = machine.store.constants.all().len();
        let fragment = place.and_then(|place| place.fragment(machine, bindings));
        input.fragments.extend(fragment);
        let mut options = self.settings.options.clone();
        if chosen.is_quick {
            (options.passes, state.has_quick_code) = (options.passes.quick(), true);
        }
        let (batch, codes) = state.batches.compile(machine, input, start, &options)?;

        // Code that was compiled ahead stays in force, since other such code tests for it.
        for (one, &code) in definitions.iter().zip(&codes) {
            if machine.store.dialect != Dialect::Ibm && !machine.is_compiled_ahead(one.name) {
                machine.set_compiled(one.name, code);
            }
            if machine.shares_sources() {
                machine.seal_source(one.name);
            }
            state.functions.insert(Unit::Function(one.name), batch.clone());
        }
        match (unit, place.zip(fragment), codes.get(definitions.len()).copied().flatten()) {
            (Unit::Library(index), _, Some(code)) => {
                machine.set_library_code(index, code);
                state.functions.insert(unit, batch);
            }
            (_, Some((place, fragment)), Some(code)) => {
                state.fragments.add(machine, place, bindings, fragment, code, batch)
            }
            _ => {}
        }

        let freed = state.batches.free_unused(machine, self.settings.stress.is_some());
        if self.settings.logs {
            let mut parts: Vec<String> = definitions.iter().map(|one| machine.show(one.name)).collect();
            parts.extend(fragment.map(|one| if one.is_loop { "a loop" } else { "a closure" }.to_owned()));
            parts.extend(library.map(|index| machine.show(machine.library.name(index))));
            let freed = if freed > 0 { format!("; freed {freed} bytes") } else { String::new() };
            machine.output.message(&format!("; compiled {}{freed}", parts.join(", ")));
        }
        Ok(())
    }
}

impl State {
    /// In `1962`, where even a `LAMBDA` at the head of a form is a fragment, most are in a function that is called often.
    /// This is that function, which is to have the sample instead. It is none if it has code already, or if the last
    /// sample was of the same run of a loop, since its code would serve only the next call.
    fn owner_to_warm(&mut self, machine: &Machine, spot: Spot, place: Place, bindings: InForce) -> Option<Value> {
        let goes_on = matches!(spot, Spot::Loop { .. }) && self.in_loop.replace(bindings.alist) == Some(bindings.alist);
        if goes_on || machine.store.dialect != Dialect::Ibm {
            return None;
        }
        self.owners.of(&machine.store, place.text).filter(|&name| !self.functions.contains_key(&Unit::Function(name)))
    }

    /// Takes the code that has been retired from its functions, whose calls are then sampled as any others are.
    fn drop_retired(&mut self, machine: &mut Machine) {
        let (losses, is_counting) = (machine.store.symbols.assumptions.losses, machine.store.is_counting());
        let starts_counting = is_counting && !std::mem::replace(&mut self.counts, true);
        if std::mem::replace(&mut self.losses, losses) == losses && !starts_counting {
            return;
        }

        for name in (0..machine.store.symbols.all().len()).map(Value::symbol) {
            let Some(code) = machine.store.symbols[name].compiled else { continue };
            let flag = resolve::flag(&mut machine.store, code.0);
            if machine.store.symbols[flag].value == Value::NIL {
                machine.set_compiled(name, None);
                self.functions.remove(&Unit::Function(name));
            }
        }
    }
}

impl Compiler for Session {
    fn period(&self) -> u64 {
        self.random(self.period.clone())
    }

    fn sample(&self, machine: &mut Machine, spot: Spot, bindings: InForce) -> Option<Value> {
        let state = &mut *self.state.try_borrow_mut().ok()?;
        state.heat.earn();
        state.drop_retired(machine);

        // In 1962, the counter counts what only the interpreter does.
        if machine.store.dialect == Dialect::Ibm && machine.store.is_counting() {
            return None;
        }

        let unit = match spot {
            Spot::Compiled if state.has_quick_code => Unit::Crossings,
            Spot::Library(index) if !state.functions.contains_key(&Unit::Library(index)) => Unit::Library(index),
            Spot::Body { name, lambda } if resolve::source_of(&machine.store, name) == Some(lambda) => {
                Unit::Function(name)
            }
            _ => {
                let (place, bindings) = Place::of(machine, spot, bindings)?;
                match state.owner_to_warm(machine, spot, place, bindings) {
                    Some(owner) => Unit::Function(owner),
                    None => {
                        return state.fragments.enter(machine, place, bindings).or_else(|| {
                            self.warm(state, machine, Unit::Fragment(place.start), Some(place), bindings);
                            state.fragments.enter(machine, place, bindings)
                        });
                    }
                }
            }
        };
        self.warm(state, machine, unit, None, bindings);
        None
    }

    fn enter(&self, machine: &mut Machine, spot: Spot, bindings: InForce) -> Option<Value> {
        let (place, bindings) = Place::of(machine, spot, bindings)?;
        self.state.try_borrow().ok()?.fragments.enter(machine, place, bindings)
    }

    fn compile(&self, machine: &mut Machine, names: &[Value]) -> Outcome<()> {
        let (true, Ok(mut state)) = (self.settings.obeys_compile, self.state.try_borrow_mut()) else { return Ok(()) };
        state.drop_retired(machine);

        let (mut wanted, mut seen) = (Vec::new(), HashSet::new());
        for &name in names {
            let symbol = &machine.store.symbols[name];
            let is_defined = (symbol.definition, symbol.builtin) != (Definition::None, Builtin::None)
                || machine.store.dialect == Dialect::Ibm && Meaning::of(&machine.store, name).function.is_some();
            if !is_defined {
                return Err(Fault::program(format!("cannot compile {}: it is not defined", machine.show(name))));
            }
            let is_new = symbol.compiled.is_none() && resolve::source_of(&machine.store, name).is_some();
            wanted.extend((is_new && seen.insert(name)).then_some(name));
        }
        state.asked_for.extend(names);

        let Some(&first) = wanted.first() else { return Ok(()) };
        let (batch, bindings) = (Batch { names: wanted, ..Batch::default() }, InForce { alist: Value::NIL, locals: 0 });
        machine
            .unnoticed(|machine| self.compile_batch(&mut state, machine, Unit::Function(first), &batch, None, bindings))
            .map_err(|error| Fault::program(error.to_string()))
    }

    fn was_asked_for(&self, name: Value) -> bool {
        self.state.try_borrow().is_ok_and(|state| state.asked_for.contains(&name))
    }
}
