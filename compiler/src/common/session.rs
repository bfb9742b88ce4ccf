//! Compiles the procedures of a machine that is running, once they are hot.
//!
//! Each sample earns credit, and compiling spends it by the size of the bytecode. So the compiler's time stays in step
//! with the interpreter's. A hot procedure is compiled with those that it has been seen to call. If the interpreter is
//! still in a loop of it after that, the loop is compiled too, and entered where it is.
//!
//! The closure of a compiled function holds the address of its code. So a batch is freed once no closure and no call
//! that is under way leads into it, and any of its procedures that is still wanted is interpreted again.

use std::cell::{OnceCell, RefCell};
use std::ops::{Range, RangeInclusive};
use std::rc::Rc;
use std::time::{Duration, Instant};

use lisp60_runtime::internal::common::{self, Compiler, Procedure};
use lisp60_runtime::internal::{FunctionId, Machine, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::lower::{Batch, Lowered, Version};
use super::survey::{self, Gives, SMALL, Survey};
use crate::compile::{Error, Installed};
use crate::session::Settings;
use crate::session::space::{Linked, Space, Tenant};

/// The calls and turns of a procedure between two samples of it.
const PERIOD: u32 = 256;
/// How many make it hot.
const HOT: u32 = 4096;
/// The words of bytecode that a sample pays for, at least and at most, and that any batch is reckoned to cost beyond its
/// own. A step of a larger procedure takes longer, and earns a word more for each so many of its own.
const EARNED: RangeInclusive<usize> = 4..=24;
const WORDS_FOR_MORE: usize = 32;
const OVERHEAD: usize = 200;
/// No more callees join a batch of this many words.
const LARGEST: usize = 8000;
/// A callee of no more words than this is compiled again with each batch, to be called directly.
const WORTH_REPEATING: usize = 400;
/// A larger callee that is not compiled joins a batch only if it has this share of the heat of the batch's root.
const SHARE_OF_HEAT: u32 = 64;

/// A tool that follows the code of a machine as that grows.
pub trait Watcher {
    /// The machine has a new `procedure`.
    fn made(&self, machine: &Machine, procedure: Procedure);
    /// It has new `code`, which is yet to run.
    fn compiled(&self, machine: &Machine, code: Installed);
}

/// The compiler of one machine.
pub struct Session {
    settings: Settings,
    state: RefCell<State>,
    watcher: OnceCell<Box<dyn Watcher>>,
}

#[derive(Default)]
struct State {
    survey: Survey,
    space: Space<Attached>,
    /// The words that may be compiled now.
    credit: usize,
    /// The credit that each procedure, by its number, was last found to need.
    costs: FxHashMap<u32, usize>,
    /// The code for each loop, by the number of its procedure and the index of its head.
    loops: FxHashMap<(u32, usize), FunctionId>,
    random: u64,
    /// The time that compiling has taken.
    spent: Duration,
}

/// A batch whose entries have been attached to their procedures, which it keeps.
struct Attached;

impl Tenant for Attached {
    fn is_in_use(&self) -> bool {
        false
    }

    fn leave(self, machine: &mut Machine, functions: Range<usize>, kept: &[Value]) {
        common::detach(machine, kept.iter().copied().filter_map(Procedure::of), functions);
    }
}

impl Session {
    /// Has `machine` compile what gets hot from now on.
    pub fn start(machine: &mut Machine, settings: Settings) -> Rc<Session> {
        let survey = Survey::new(common::last_procedure(machine));
        let state = RefCell::new(State { survey, random: settings.stress.unwrap_or_default(), ..State::default() });
        let period = if settings.stress.is_some() { 1 } else { PERIOD };
        let session = Rc::new(Session { settings, state, watcher: OnceCell::new() });
        common::set_compiler(machine, session.clone(), period);
        session
    }

    /// Tells `watcher` of all that is made and compiled from now on. There can be only one.
    pub fn watch(&self, watcher: impl Watcher + 'static) {
        self.watcher.get_or_init(|| Box::new(watcher));
    }

    /// The time that compiling has taken so far.
    pub fn spent(&self) -> Duration {
        self.state.borrow().spent
    }

    /// Whether `procedure` is worth compiling. Under stress, any of a program's own soon is.
    fn is_hot(&self, state: &mut State, procedure: Procedure) -> bool {
        if self.settings.stress.is_none() {
            state.credit += (EARNED.start() + procedure.code().len() / WORDS_FOR_MORE).min(*EARNED.end());
            return procedure.heat() >= HOT
                && state.credit >= state.costs.get(&procedure.number()).copied().unwrap_or(0);
        }
        state.credit = usize::MAX;
        state.random = state.random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state.random >> 33).is_multiple_of(if state.survey.is_library(procedure) { 2000 } else { 2 })
    }

    /// Frees the code that is of no more use, unless a tool is following it.
    fn free_unused(&self, machine: &mut Machine, state: &mut State) {
        let is_eager = self.settings.stress.is_some() && (state.random >> 40).is_multiple_of(16);
        let freed = if self.watcher.get().is_none() { state.space.free_unused(machine, is_eager) } else { 0 };
        if freed == 0 {
            return;
        }

        state.loops.retain(|_, code| state.space.has(*code));
        state.costs.clear();
        state.survey.forget();
        if self.settings.logs {
            machine.output.message(&format!("; freed {freed} bytes"));
        }
    }

    /// Compiles `entries` into memory, and has the machine use the code. Gives the function of the first.
    fn install(
        &self,
        machine: &mut Machine,
        State { survey, space, .. }: &mut State,
        (entries, chosen): (Vec<Version>, &FxHashSet<Procedure>),
        seen: &[Value],
    ) -> Result<FunctionId, Error> {
        let mut kept = Vec::new();
        let (includes, note) = (|procedure| chosen.contains(&procedure), &mut |symbol| {
            kept.push(symbol);
            symbol
        });
        let batch = Batch::new(machine, survey, &includes, note);
        let Lowered { module, entries, .. } =
            batch.compile(entries, seen, &self.settings.options).map_err(Error::Passes)?;

        // Code holds its symbols where the collector does not look.
        kept.extend(entries.iter().map(|version| Value::from(version.procedure())));
        kept.sort_unstable_by_key(|value| value.bits());
        kept.dedup();

        let functions = space.take_functions(machine, entries.len());
        let first = functions.start as u32;
        let linked = space.link(machine, (&module, functions.clone()), &kept, Attached);
        let Linked { plan, codes, addresses, first_site } =
            linked.inspect_err(|_| space.give_back_functions(functions))?;
        for (version, number) in entries.iter().zip(first..) {
            common::attach(machine, version.procedure(), version.code(FunctionId(number)));
        }

        if let Some(watcher) = self.watcher.get() {
            watcher.compiled(machine, Installed::new(&module, &plan, codes, addresses, first_site));
        }
        if self.settings.logs {
            let names = module.entries.iter().map(|entry| module[entry.function].name.trim_end_matches(".closure"));
            let mut names: Vec<&str> = names.collect();
            names.dedup();
            machine.output.message(&format!("; compiled {}", names.join(", ")));
        }
        Ok(FunctionId(first))
    }
}

fn has_code(procedure: Procedure) -> bool {
    procedure.body().is_some() || procedure.entry().is_some()
}

/// The procedures to compile with `root`, those of them that are called by name, and the words of them all.
fn choose(machine: &Machine, survey: &mut Survey, root: Procedure) -> (FxHashSet<Procedure>, Vec<Procedure>, usize) {
    let (mut chosen, mut order, mut named, mut words) = (FxHashSet::from_iter([root]), vec![root], Vec::new(), 0);
    let mut next = 0;
    while let Some(&procedure) = order.get(next) {
        (next, words) = (next + 1, words + procedure.code().len());
        order.extend(survey::inner(procedure).filter(|&inner| chosen.insert(inner)));

        // A functional is copied for the closures that it is given, if it is in their batch.
        let makes_closures = !survey::enclosed(procedure).is_empty();
        for (symbol, _) in survey::named(procedure) {
            let Some(callee) = survey::definition(machine, symbol) else { continue };
            let size = callee.code().len();
            let most = if makes_closures && survey::calls_values(callee) { LARGEST } else { WORTH_REPEATING };

            // How often compiled code runs is not known, so from there only what would be inlined is followed.
            let is_wanted = match (has_code(callee), has_code(procedure) && procedure != root) {
                (true, true) => size <= if most == LARGEST { most } else { SMALL },
                (true, false) => size <= most,
                (false, _) => callee.heat() > if size <= SMALL { 0 } else { root.heat().min(HOT) / SHARE_OF_HEAT },
            };
            if is_wanted
                && words <= LARGEST
                && survey.of_name(machine, symbol) != Gives::Nothing
                && chosen.insert(callee)
            {
                order.push(callee);
                named.extend((size > SMALL && !has_code(callee) || callee.shape().captures > 0).then_some(callee));
            }
        }
    }
    (chosen, named, words)
}

impl Compiler for Session {
    fn made(&self, machine: &Machine, procedure: Procedure) {
        self.watcher.get().into_iter().for_each(|watcher| watcher.made(machine, procedure));
    }

    fn sample(&self, machine: &mut Machine, procedure: Procedure, head: Option<usize>) -> Option<FunctionId> {
        let state = &mut *self.state.borrow_mut();
        if let Some(&code) = head.and_then(|head| state.loops.get(&(procedure.number(), head))) {
            return Some(code);
        }
        if !self.is_hot(state, procedure) || head.is_none() && procedure.body().is_some() {
            return None;
        }

        self.free_unused(machine, state);
        common::wake_all(machine).ok()?;
        let (chosen, named, words) = choose(machine, &mut state.survey, procedure);
        let Some(left) = state.credit.checked_sub(words + OVERHEAD) else {
            state.costs.insert(procedure.number(), words + OVERHEAD);
            return None;
        };
        state.credit = left;

        // A form of the top level has no name, and is never called again.
        let head = head.filter(|_| has_code(procedure) || procedure.is_top_level());
        let mut entries = match head {
            Some(head) => vec![Version::Loop(procedure, head)],
            None => vec![Version::Whole(procedure)],
        };
        entries.extend(head.is_none().then_some(Version::Entry(procedure)));
        entries.extend(named.into_iter().filter(|&callee| !has_code(callee)).map(Version::Entry));

        let registers = head.map_or(0, |_| usize::from(procedure.shape().registers) - 1);
        let seen = machine.store.push_down_list.latest(registers).to_vec();
        let start = Instant::now();
        let installed = self.install(machine, state, (entries, &chosen), &seen);
        state.spent += start.elapsed();
        match installed {
            Ok(code) => head.map(|head| *state.loops.entry((procedure.number(), head)).or_insert(code)),
            Err(error) if self.settings.stress.is_some() => panic!("{error}"),
            // The interpreter can run whatever the compiler cannot take, so only a test wants to hear of that.
            Err(_) => {
                state.costs.insert(procedure.number(), usize::MAX);
                None
            }
        }
    }
}
