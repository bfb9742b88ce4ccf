//! The transformations of the IR, one to a file, and the order in which they run.
//!
//! A function that is too large to optimise is *plain* (see `plain.rs`). [`Reachable`] sets those apart, so a step
//! names the list that it works on and tests no function itself.

mod base_cases;
mod calm;
mod checks;
mod cons_loops;
mod error;
mod functionals;
mod guess;
mod hoist;
mod inline;
mod jump_returns;
mod keep_calls;
mod known_closures;
mod plain;
mod reserve;
mod sabotage;
mod save;
mod specialise;
mod stack_loops;
mod strides;
mod switch;
mod tail_loops;
mod tidy;
mod unroll;
mod unswitch;

use std::sync::LazyLock;

pub use error::Error;
use error::Stage;
pub use sabotage::Sabotage;
use specialise::Effort;
use specialise::twins::{self, Role, Twin};

use crate::ir::{Callee, Function, FunctionRef, Kinds, Module, Tool, verify};
use crate::parallel;

macro_rules! passes {
    ($($variant:ident $name:literal $doc:literal,)*) => {
        #[derive(Clone, Copy)]
        enum Pass { $($variant,)* }

        impl Passes {
            /// The name of each pass, and what it does.
            pub const NAMES: &[(&str, &str)] = &[$(($name, $doc),)*];
        }
    };
}

passes! {
    Calm "calm" "copy functions for while nothing is redefined, traced or counted",
    Functionals "functionals" "copy a functional for each LAMBDA that it is given",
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
    Hoist "hoist" "keep globals and the addresses of arrays in registers during a loop",
    Strides "strides" "let a short loop down a long list run ahead of its loads",
    Switch "switch" "dispatch on symbols through a table",
    JumpReturns "jump-returns" "return by an indirect jump where lazy streams nest deeply",
    MergeAllocations "merge-allocations" "take the cells for several conses at once",
    KeepSaves "keep-saves" "save a value once across several calls",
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
    pub const NONE: Passes = Passes(0);

    /// These, except the one called `name`, if there is one.
    pub fn without(self, name: &str) -> Option<Passes> {
        Self::NAMES.iter().position(|pass| pass.0 == name).map(|index| Passes(self.0 & !(1 << index)))
    }

    fn has(self, pass: Pass) -> bool {
        self.0 & 1 << pass as u32 != 0
    }

    /// How much the specialiser may do. A guess is kept as a fact, so there is none without those.
    fn effort(self) -> Effort {
        let facts = self.has(Pass::Facts);
        Effort { facts, guesses: facts && self.has(Pass::Guesses) }
    }
}

/// The functions that the entries reach, callees first. Passes add and drop functions, so each step asks again.
struct Reachable {
    /// Those that go through the passes.
    optimised: Vec<FunctionRef>,
    plain: Vec<FunctionRef>,
}

impl Reachable {
    fn of(module: &Module) -> Reachable {
        let (plain, optimised) = module.reachable().into_iter().partition(|&function| module[function].is_plain);
        Reachable { optimised, plain }
    }
}

/// Optimises `module` and readies it for the code generator. `polls` makes its code interruptible.
pub fn run(module: &mut Module, passes: Passes, polls: bool) -> Result<(), Error> {
    module.sites.keeps_tail_calls = module.tool == Tool::Profiler;
    if module.tool == Tool::Debugger {
        keep_calls::for_debugger(module);
    }

    // Decide which functions are plain, and put the blocks in the order that every pass relies on.
    let closed = (module.functions.len() - module.calm.closed_count..module.functions.len())
        .map(|index| FunctionRef(index as u32));
    in_parallel(module, module.reachable().into_iter().chain(closed).collect(), |_, function| {
        plain::choose(function);
        tidy::tidy(function);
    });
    check_optimised(module, Stage::Lowering)?;

    restructure(module, passes);
    check_optimised(module, Stage::Restructuring)?;

    open_code(module, passes);
    check_optimised(module, Stage::Specialising)?;

    // The calls are now settled, so what depends on them can be added.
    if passes.has(Pass::JumpReturns) {
        jump_returns::jump_returns(module);
    }
    if module.tool == Tool::Profiler {
        keep_calls::for_profiler(module);
    }
    let Reachable { optimised, plain } = Reachable::of(module);
    let is_leaf: Vec<bool> = module.functions.iter().map(is_leaf).collect();
    in_parallel(module, optimised, |_, function| finish_optimised(function, passes, polls, &is_leaf));
    for function in plain {
        finish_plain(&mut module[function], passes, polls)?;
    }
    check_finished(module)
}

/// Whether `function`, as lowering made it, is too large to be optimised.
pub fn is_plain(function: &Function) -> bool {
    let mut function = function.clone();
    plain::choose(&mut function);
    function.is_plain
}

/// The passes that move code between functions.
fn restructure(module: &mut Module, passes: Passes) {
    let splits = passes.has(Pass::Calm) && module.calm.matters;
    let first_copy = splits.then(|| calm::calm(module, passes.has(Pass::Functionals)));
    if passes.has(Pass::Functionals) {
        functionals::functionals(module, 0);
    }
    if let Some(first_copy) = first_copy {
        calm::drop_unseen(module, first_copy);
    }

    if passes.has(Pass::KnownClosures) {
        known_closures::known_closures(module, &Reachable::of(module).optimised);
    }

    // Callees come first, so a body has been inlined into, and made a loop, before it is itself inlined.
    let uses = inline::Uses::new(module);
    for itself in Reachable::of(module).optimised {
        if module[itself].runs_once {
            continue;
        }
        if passes.has(Pass::Inline) {
            inline::inline(module, itself, &uses);
        }
        let function = &mut module.functions[itself.index()];
        if passes.has(Pass::TailLoops) {
            tail_loops::tail_loops(function, itself);
        }
        if passes.has(Pass::ConsLoops) && uses.is_recursive(itself) {
            cons_loops::cons_loops(function, itself, &mut module.sites);
        }
    }

    // The guesses come next, since `stack_loops` asks which values are floats.
    if passes.effort().guesses {
        guess::guess(module);
    }

    // Make the recursion that is left cheaper.
    if passes.has(Pass::StackLoops) {
        for itself in Reachable::of(module).optimised.into_iter().filter(|&itself| uses.is_recursive(itself)) {
            stack_loops::stack_loops(module, itself);
        }
    }
    if passes.has(Pass::BaseCases) {
        base_cases::base_cases(module);
    }
}

/// Replaces generic arithmetic by tests and machine operations, as few as the facts and guesses allow.
fn open_code(module: &mut Module, passes: Passes) {
    // `twins` gives the twin of each function that is there now. Twins are added after those, and `originals` gives
    // the function that each is the twin of.
    let mut twins: Vec<Option<Twin>> = vec![None; module.functions.len()];
    let mut originals = Vec::new();
    if passes.has(Pass::Twins) {
        let uses = inline::Uses::new(module);
        for itself in Reachable::of(module).optimised {
            twins[itself.index()] = add_twin(module, itself, uses.is_recursive(itself));
            originals.extend(twins[itself.index()].is_some().then_some(itself));
        }
    }

    // Where there is a twin it does the usual work, so only it is worth unrolling.
    if passes.has(Pass::Unroll) {
        for itself in module.reachable() {
            let fast = twins[itself.index()].as_ref().map_or(itself, |twin| twin.function);
            unroll::unroll(&mut module.functions[fast.index()], itself, &mut module.sites);
        }
    }

    // Nothing calls a twin until its callers have been specialised, so the twins are not yet reachable.
    let mut chosen = Reachable::of(module).optimised;
    chosen.extend(twins.iter().flatten().map(|twin| twin.function));
    let effort = passes.effort();
    in_parallel(module, chosen, |itself, function| {
        let original = itself.index().checked_sub(twins.len()).map_or(itself, |twin| originals[twin]);
        let (role, effort) = match &twins[original.index()] {
            None => (Role::Alone, effort),
            Some(twin) if original != itself => (Role::Twin(twin), effort),
            // An integer that starts off a loop on floats is soon replaced, so then guessing still pays.
            Some(twin) => {
                (Role::General(twin), Effort { guesses: twin.parameters.contains(&Some(Kinds::FLOAT)), ..effort })
            }
        };
        if passes.has(Pass::Unswitch) && effort.facts {
            unswitch::unswitch(function);
        }
        *function = specialise::specialise(std::mem::take(function), role, &twins, effort);
    });
}

/// Adds a copy of `original` that is to take only small integers or unboxed floats, if one is worth having.
fn add_twin(module: &mut Module, original: FunctionRef, is_recursive: bool) -> Option<Twin> {
    let parameters = twins::signature(&module[original], is_recursive)?;
    let kind = if parameters.contains(&Some(Kinds::FLOAT)) { "float" } else { "small" };
    let copy = Function { name: format!("{}.{kind}", module[original].name), ..module[original].clone() };
    Some(Twin { function: module.add(copy), parameters })
}

/// Whether `function` calls nothing but the runtime.
fn is_leaf(function: &Function) -> bool {
    function.blocks.iter().flat_map(|block| block.calls()).all(|call| matches!(call.0, Callee::Runtime(_)))
}

/// Adds what the runtime needs: checks of the stack and for interrupts, room for cells, and the saving of values.
fn finish_optimised(function: &mut Function, passes: Passes, polls: bool, is_leaf: &[bool]) {
    if passes.has(Pass::Hoist) {
        hoist::hoist(function);
    }
    if passes.has(Pass::Strides) {
        strides::strides(function);
    }
    if passes.has(Pass::Switch) {
        switch::switch(function);
    }
    checks::check_stack(function, is_leaf);
    if polls {
        checks::poll(function);
    }

    // Saving comes last, since it must see every point at which a collection can happen.
    reserve::reserve(function, passes.has(Pass::MergeAllocations));
    save::save(function, passes.has(Pass::KeepSaves));
}

/// The same for a plain function, whose arithmetic is still generic and whose values all live in its frame.
fn finish_plain(function: &mut Function, passes: Passes, polls: bool) -> Result<(), Error> {
    plain::call_primitives(function);
    if passes.has(Pass::Switch) {
        switch::switch(function);
    }

    reserve::reserve(function, true);
    plain::keep_in_frame(function)?;
    if polls {
        checks::poll(function);
    }
    Ok(())
}

/// Runs `pass` on each of the `chosen` functions, on all cores.
fn in_parallel(module: &mut Module, chosen: Vec<FunctionRef>, pass: impl Fn(FunctionRef, &mut Function) + Sync) {
    // Each is taken out of the module, so that a thread can own it, and is put back afterwards.
    let taken: Vec<_> = chosen.into_iter().map(|itself| (itself, std::mem::take(&mut module[itself]))).collect();
    let done = parallel::map(
        taken,
        || (),
        |(), (itself, mut function)| {
            pass(itself, &mut function);
            (itself, function)
        },
    );
    done.into_iter().for_each(|(itself, function)| module[itself] = function);
}

/// The verifiers run in debug builds, and when `LISP60_VERIFY_IR` is set.
pub fn verifying() -> bool {
    static IS_ASKED_FOR: LazyLock<bool> = LazyLock::new(|| std::env::var_os("LISP60_VERIFY_IR").is_some());
    cfg!(debug_assertions) || *IS_ASKED_FOR
}

/// The verifier follows every live value, and until it is finished a plain function has too many.
fn check_optimised(module: &Module, stage: Stage) -> Result<(), Error> {
    if verifying() { check(module, &Reachable::of(module).optimised, stage) } else { Ok(()) }
}

fn check_finished(module: &Module) -> Result<(), Error> {
    if !verifying() {
        return Ok(());
    }
    let functions = module.reachable();
    check(module, &functions, Stage::Saving)?;
    functions.iter().try_for_each(|&function| verify::verify_saves(&module[function])).map_err(Error::Unsaved)
}

fn check(module: &Module, functions: &[FunctionRef], stage: Stage) -> Result<(), Error> {
    let checked = functions.iter().try_for_each(|&function| verify::verify(module, &module[function]));
    checked.map_err(|violation| Error::Malformed(stage, violation))
}
