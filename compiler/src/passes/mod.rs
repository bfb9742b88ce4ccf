//! The transformations of the IR, one to a file, and the order in which they run.
//!
//! A function that is too large to optimise is *plain* (see `plain.rs`), and goes through few of them.
//!
//! Every pass is run through the [`Driver`], which skips it if it is switched off, and can verify the IR after it.

mod base_cases;
mod bindings;
mod checks;
mod cons_loops;
mod driver;
mod error;
mod functionals;
mod guards;
mod guess;
mod hoist;
mod inline;
mod jump_returns;
mod keep_calls;
mod known_closures;
mod loop_checks;
mod outline;
mod parts;
mod plain;
mod reserve;
mod sabotage;
mod save;
mod select;
mod sink;
mod specialise;
mod stack_loops;
mod strides;
mod switch;
mod tail_loops;
mod tidy;
mod unroll;
mod unswitch;

use cranelift_entity::EntityRef;
use driver::{Driver, optimised};
pub use error::Error;
pub use sabotage::Sabotage;
use specialise::twins::{self, Role, Twin};
use specialise::{Effort, Outlines};

use crate::ir::{Function, FunctionRef, Kinds, Module, Tool, verify};

macro_rules! passes {
    ($($variant:ident $name:literal $doc:literal,)*) => {
        #[derive(Clone, Copy)]
        enum Pass { $($variant,)* }

        /// The name of each pass, and what it does.
        const PASSES: &[(&str, &str)] = &[$(($name, $doc),)*];
    };
}

passes! {
    Functionals "functionals" "copy a functional for each LAMBDA that it is given",
    Guards "guards" "drop the tests of assumptions that nothing can have broken",
    Bindings "bindings" "drop the a-list where nothing looks at it",
    KnownClosures "known-closures" "call a closure directly where a program has only a few kinds",
    Inline "inline" "replace calls of small functions by their bodies",
    TailLoops "tail-loops" "turn a function's tail calls of itself into jumps",
    ConsLoops "cons-loops" "turn recursion under CONS into a loop",
    StackLoops "stack-loops" "run a recursion as a loop over the push-down list",
    BaseCases "base-cases" "test the base cases of a recursion in its callers",
    Unroll "unroll" "inline a recursive function into itself",
    Unswitch "unswitch" "copy a search loop for each kind of its key",
    Facts "facts" "drop checks and loads whose outcome is known",
    Guesses "guesses" "keep fast paths for small integers and unboxed floats apart from slow ones",
    Twins "twins" "make versions of functions for small integers and unboxed floats",
    Outline "outline" "call shared functions for the arithmetic on rare paths",
    Sink "sink" "make a record or a pair only on the rare paths that need it",
    Select "select" "choose between two quick results without a branch",
    Hoist "hoist" "keep globals and the addresses of arrays in registers during a loop",
    LoopChecks "loop-checks" "copy an inner loop without the checks that need not be made at every turn",
    Strides "strides" "let a short loop down a long list run ahead of its loads",
    Switch "switch" "dispatch on symbols through a table",
    JumpReturns "jump-returns" "return by an indirect jump where lazy streams nest deeply",
    MergeAllocations "merge-allocations" "take the cells for several conses at once",
    KeepSaves "keep-saves" "save a value once across several calls",

    // The code generator needs the rest, so only a test can switch them off.
    Tidy "tidy" "drop what is unused, and put the blocks in the order that every pass relies on",
    Specialise "specialise" "replace generic arithmetic by tests and machine operations",
    KeepCalls "keep-calls" "keep the frames of tail calls, for a debugger or a profile",
    CheckStack "check-stack" "check the stack before a call that can go deeper",
    Poll "poll" "look for an interrupt wherever a computation can go on without end",
    Reserve "reserve" "take cells from free storage before they are filled",
    Save "save" "put the values that outlive a call on the push-down list",
}

impl Pass {
    /// The error of this pass, in whose result the verifier has found `flaw`.
    fn spoiled(self, flaw: String) -> Error {
        Error::Malformed { pass: PASSES[self as usize].0, flaw }
    }
}

/// The optimisations that are switched on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Passes(u32);

impl Default for Passes {
    fn default() -> Passes {
        Passes::ALL
    }
}

impl Passes {
    /// Every one.
    pub const ALL: Passes = Passes(u32::MAX);
    /// None: `-O0`.
    pub const NONE: Passes = Passes(u32::MAX << Self::NAMES.len());
    /// The name of each optimisation, and what it does.
    pub const NAMES: &[(&str, &str)] = PASSES.split_at(Pass::Tidy as usize).0;
    /// The names that passes had in a release, which scripts may still give, each with the pass that does that job now.
    pub const RENAMED: &[(&str, &str)] = &[("calm", "guards")];

    /// These, except the one called `name`, if there is one.
    pub fn without(self, name: &str) -> Option<Passes> {
        let name = Self::RENAMED.iter().find(|renamed| renamed.0 == name).map_or(name, |renamed| renamed.1);
        Self::only(&[name]).map(|one| Passes(self.0 & !one.0 | Self::NONE.0))
    }

    /// Those of these that take little time, and make no copies of code.
    pub fn quick(self) -> Passes {
        let quick = [Pass::TailLoops, Pass::ConsLoops, Pass::Facts, Pass::MergeAllocations, Pass::KeepSaves];
        Passes(self.0 & quick.iter().fold(Self::NONE.0, |bits, &pass| bits | 1 << pass as u32))
    }

    /// Just the passes with these `names`, and not even the others that the code generator needs.
    pub(crate) fn only(names: &[&str]) -> Option<Passes> {
        let bit = |name: &&str| Some(1 << PASSES.iter().position(|pass| pass.0 == *name)?);
        names.iter().try_fold(0, |bits, name| Some(bits | bit(name)?)).map(Passes)
    }

    fn has(self, pass: Pass) -> bool {
        self.0 & 1 << pass as u32 != 0
    }

    /// How much the specialiser may do. A guess is kept as a fact, so there is none without those.
    fn effort(self, module: &Module) -> Effort {
        let facts = self.has(Pass::Facts);
        let outlines = if self.has(Pass::Outline) { Outlines::General } else { Outlines::Nothing };
        Effort { facts, guesses: facts && self.has(Pass::Guesses), outlines, is_common: module.is_common }
    }
}

/// Optimises `module` and readies it for the code generator. `polls` makes its code interruptible.
pub fn run(module: &mut Module, passes: Passes, polls: bool) -> Result<(), Error> {
    let passes = if polls { passes } else { Passes(passes.0 & !(1 << Pass::Poll as u32)) };
    let mut driver = Driver { module, passes, verifies: verify::is_on() };
    driver.prepare()?;
    driver.restructure()?;
    driver.open_code()?;
    driver.finish()
}

/// Whether `function`, as lowering made it, is too large to be optimised.
pub fn is_plain(function: &Function) -> bool {
    let mut function = function.clone();
    plain::choose(&mut function);
    function.is_plain
}

impl Driver<'_> {
    /// Decides which functions are plain, and tidies what lowering has made.
    fn prepare(&mut self) -> Result<(), Error> {
        let tool = self.module.tool;
        self.module.sites.keeps_tail_calls = tool == Tool::Profiler;
        if tool == Tool::Debugger {
            keep_calls::for_debugger(self.module);
        }

        let functions = self.module.reachable();
        let tidy = |_, function: &mut Function| {
            plain::choose(function);
            tidy::tidy(function);
        };
        self.in_parallel(&functions, &[(Pass::Tidy, &tidy)])
    }

    /// The passes that move code between functions.
    fn restructure(&mut self) -> Result<(), Error> {
        let (passes, first_copy) = (self.passes, self.module.functions.len());
        self.on_module(Pass::Functionals, functionals::functionals)?;
        if guards::has_guards(self.module) {
            self.on_module(Pass::Guards, |module| guards::guards(module, first_copy))?;
            self.on_module(Pass::Bindings, bindings::bindings)?;
        }
        self.on_module(Pass::KnownClosures, |module| known_closures::known_closures(module, &optimised(module)))?;

        // Callees come first, so a body has been inlined into, and made a loop, before it is itself inlined.
        let uses = inline::Uses::new(self.module);
        for itself in optimised(self.module) {
            if self.module[itself].runs_once {
                continue;
            }
            self.on_function(Pass::Inline, itself, |module| inline::inline(module, itself, &uses))?;
            self.on_function(Pass::TailLoops, itself, |module| tail_loops::tail_loops(&mut module[itself], itself))?;
            if uses.is_recursive(itself) {
                self.on_function(Pass::ConsLoops, itself, |module| {
                    cons_loops::cons_loops(&mut module.functions[itself.index()], itself, &mut module.sites)
                })?;
            }
        }

        // The guesses come next, since `stack_loops` asks which values are floats.
        if passes.effort(self.module).guesses {
            guess::guess(self.module);
        }

        // Make the recursion that is left cheaper.
        self.on_module(Pass::StackLoops, |module| {
            for itself in optimised(module).into_iter().filter(|&itself| uses.is_recursive(itself)) {
                stack_loops::stack_loops(module, itself);
            }
        })?;
        self.on_module(Pass::BaseCases, base_cases::base_cases)
    }

    /// Replaces generic arithmetic by tests and machine operations, as few as the facts and guesses allow.
    fn open_code(&mut self) -> Result<(), Error> {
        // `twins` gives the twin of each function that is there now. Twins are added after those, and `originals` gives
        // the function that each is the twin of.
        let mut twins: Vec<Option<Twin>> = vec![None; self.module.functions.len()];
        let mut originals = Vec::new();
        if self.passes.has(Pass::Twins) {
            let uses = inline::Uses::new(self.module);
            for itself in optimised(self.module) {
                twins[itself.index()] = twins::add(self.module, itself, uses.is_recursive(itself));
                originals.extend(twins[itself.index()].is_some().then_some(itself));
            }
        }

        // Where there is a twin it does the usual work, so only it is worth unrolling.
        for itself in self.module.reachable() {
            let fast = twins[itself.index()].as_ref().map_or(itself, |twin| twin.function);
            self.on_function(Pass::Unroll, fast, |module| {
                unroll::unroll(&mut module.functions[fast.index()], itself, &mut module.sites)
            })?;
        }

        // Only the facts drop a test from the copies of a loop, so without them there is no use in copying it.
        let (passes, effort) = (self.passes, self.passes.effort(self.module));
        let unswitch = |_, function: &mut Function| {
            if effort.facts {
                unswitch::unswitch(function);
            }
        };
        let specialise = |itself: FunctionRef, function: &mut Function| {
            let original = itself.index().checked_sub(twins.len()).map_or(itself, |twin| originals[twin]);
            let (role, effort) = match &twins[original.index()] {
                None => (Role::Alone, effort),
                Some(twin) if original != itself => (Role::Twin(twin), effort),
                // An integer that starts off a loop on floats is soon replaced, so then guessing still pays.
                Some(twin) if twin.parameters.contains(&Some(Kinds::FLOAT)) => (Role::General(twin), effort),
                Some(twin) => {
                    let outlines = if passes.has(Pass::Outline) { Outlines::Everything } else { Outlines::Nothing };
                    (Role::General(twin), Effort { guesses: false, outlines, ..effort })
                }
            };
            *function = specialise::specialise(std::mem::take(function), role, &twins, effort);
        };

        // Nothing calls a twin until its callers have been specialised, so the twins are not yet reachable.
        let mut functions = optimised(self.module);
        functions.extend(twins.iter().flatten().map(|twin| twin.function));
        self.in_parallel(&functions, &[(Pass::Unswitch, &unswitch), (Pass::Specialise, &specialise)])
    }

    /// Once the calls are settled, adds what the runtime needs: checks of the stack and for interrupts, room for cells,
    /// and the saving of values.
    fn finish(&mut self) -> Result<(), Error> {
        self.on_module(Pass::JumpReturns, jump_returns::jump_returns)?;
        if self.module.tool == Tool::Profiler {
            self.on_module(Pass::KeepCalls, keep_calls::for_profiler)?;
        }

        // A shared function for arithmetic takes as little stack as the runtime does, so a leaf may call one.
        let (passes, functions) = (self.passes, self.module.reachable());
        let mut is_leaf: Vec<bool> = self.module.functions.iter().map(checks::is_leaf).collect();
        self.on_module(Pass::Specialise, |module| outline::outline(module, &functions))?;
        is_leaf.resize(self.module.functions.len(), true);

        self.in_parallel(
            &optimised(self.module),
            &[
                (Pass::Sink, &|_, function| sink::sink(function)),
                (Pass::Select, &|_, function| select::select(function)),
                (Pass::Hoist, &|_, function| hoist::hoist(function)),
                (Pass::LoopChecks, &|_, function| loop_checks::loop_checks(function)),
                (Pass::Strides, &|_, function| strides::strides(function)),
                (Pass::Switch, &|_, function| switch::switch(function)),
                (Pass::CheckStack, &|_, function| checks::check_stack(function, &is_leaf)),
                (Pass::Poll, &|_, function| checks::poll(function)),
                (Pass::Reserve, &|_, function| reserve::reserve(function, passes.has(Pass::MergeAllocations))),
                // Saving comes last, since it must see every point at which a collection can happen.
                (Pass::Save, &|_, function| save::save(function, passes.has(Pass::KeepSaves))),
            ],
        )?;

        for itself in functions {
            if self.module[itself].is_plain {
                finish_plain(self.module, itself, passes)?;
            }
        }

        if self.verifies && passes.has(Pass::Save) {
            let verify = |itself: FunctionRef| verify::finished(self.module, &self.module[itself]);
            self.module.reachable().into_iter().try_for_each(verify).map_err(|flaw| Pass::Save.spoiled(flaw))?;
        }
        Ok(())
    }
}

/// The last passes for a plain function, whose values all live in its frame.
fn finish_plain(module: &mut Module, itself: FunctionRef, passes: Passes) -> Result<(), Error> {
    let function = &mut module[itself];
    plain::shorten_blocks(function);
    if passes.has(Pass::Switch) {
        switch::switch(function);
    }

    reserve::reserve(function, true);
    let slots = plain::keep_in_frame(function)?;
    if passes.has(Pass::Poll) {
        checks::poll(function);
    }

    // A debugger finds the variables through the native frame, which the parts would not share.
    if module.tool != Tool::Debugger {
        parts::divide(module, itself, slots);
    }
    Ok(())
}
