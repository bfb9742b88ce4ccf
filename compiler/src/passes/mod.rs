//! The transformations of the IR, one to a file, and the order in which they run.

mod base_cases;
mod checks;
mod cons_loops;
mod functionals;
mod guess;
mod inline;
mod jump_returns;
mod plain;
mod reserve;
mod sabotage;
mod save;
mod specialise;
mod stack_loops;
mod switch;
mod tail_loops;
mod tidy;
mod unroll;

pub use sabotage::Sabotage;
use specialise::Effort;
use specialise::twins::{self, Role, Twin};

use crate::ir::{Callee, Function, FunctionRef, Kinds, Module, verify};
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
    Functionals "functionals" "copy a functional for each LAMBDA that it is given",
    Inline "inline" "replace calls of small functions by their bodies",
    TailLoops "tail-loops" "turn a function's tail calls of itself into jumps",
    ConsLoops "cons-loops" "turn recursion under CONS into a loop",
    StackLoops "stack-loops" "run a recursion as a loop over the push-down list",
    BaseCases "base-cases" "test the base cases of a recursion in its callers",
    Unroll "unroll" "inline a recursive function into itself",
    Facts "facts" "drop checks and loads whose outcome is known",
    Guesses "guesses" "keep fast paths for small integers and unboxed floats apart from slow ones",
    Twins "twins" "make versions of functions for small integers and unboxed floats",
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
}

/// Optimises `module` and readies it for the code generator. `polls` makes its code interruptible.
pub fn run(module: &mut Module, passes: Passes, polls: bool) -> Result<(), String> {
    each(module, |_, function| {
        plain::choose(function);
        tidy::tidy(function);
    });
    check(module, "lowering")?;
    restructure(module, passes);
    check(module, "restructuring")?;
    open_code(module, passes);
    check(module, "specialising")?;
    if passes.has(Pass::JumpReturns) {
        jump_returns::jump_returns(module);
    }
    let leaf = |function: &Function| {
        function.blocks.iter().flat_map(|block| block.calls()).all(|call| matches!(call.0, Callee::Runtime(_)))
    };
    let is_leaf: Vec<bool> = module.functions.iter().map(leaf).collect();
    each(module, |_, function| {
        if passes.has(Pass::Switch) {
            switch::switch(function);
        }
        if function.is_plain {
            return;
        }
        checks::check_stack(function, &is_leaf);
        if polls {
            checks::poll(function);
        }
        reserve::reserve(function, passes.has(Pass::MergeAllocations));
        save::save(function, passes.has(Pass::KeepSaves));
    });
    for function in module.functions.iter_mut().filter(|function| function.is_plain) {
        reserve::reserve(function, true);
        plain::keep_in_frame(function)?;
        if polls {
            checks::poll(function);
        }
    }
    check(module, "saving")?;
    module
        .reachable()
        .into_iter()
        .filter(|_| verifying())
        .try_for_each(|function| verify::verify_saves(&module[function]))
}

/// The passes that move code between functions.
fn restructure(module: &mut Module, passes: Passes) {
    if passes.has(Pass::Functionals) {
        functionals::functionals(module);
    }
    let uses = inline::Uses::new(module);
    for itself in module.reachable() {
        if module[itself].is_plain || module[itself].runs_once {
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
    if passes.has(Pass::Facts) && passes.has(Pass::Guesses) {
        guess::guess(module);
    }
    for itself in
        module.reachable().into_iter().filter(|&itself| passes.has(Pass::StackLoops) && uses.is_recursive(itself))
    {
        if !module[itself].is_plain {
            stack_loops::stack_loops(module, itself);
        }
    }
    if passes.has(Pass::BaseCases) {
        base_cases::base_cases(module);
    }
}

fn open_code(module: &mut Module, passes: Passes) {
    let effort =
        Effort { facts: passes.has(Pass::Facts), guesses: passes.has(Pass::Facts) && passes.has(Pass::Guesses) };
    let uses = inline::Uses::new(module);
    let mut twins: Vec<Option<Twin>> = vec![None; module.functions.len()];
    // For each twin, the function that it is the twin of.
    let mut originals = Vec::new();
    for itself in module.reachable() {
        let mut fast = itself;
        let signature = twins::signature(&module[itself], uses.is_recursive(itself));
        if let Some(parameters) = signature.filter(|_| passes.has(Pass::Twins) && !module[itself].is_plain) {
            let kind = if parameters.contains(&Some(Kinds::FLOAT)) { "float" } else { "small" };
            fast = module.add(Function { name: format!("{}.{kind}", module[itself].name), ..module[itself].clone() });
            twins[itself.index()] = Some(Twin { function: fast, parameters });
            originals.push(itself);
        }
        if passes.has(Pass::Unroll) {
            unroll::unroll(&mut module.functions[fast.index()], itself, &mut module.sites);
        }
    }
    let mut chosen = module.reachable();
    chosen.extend(twins.iter().flatten().map(|twin| twin.function));
    each_of(module, chosen, |itself, function| {
        if function.is_plain {
            return plain::call_primitives(function);
        }
        let original = itself.index().checked_sub(twins.len()).map_or(itself, |twin| originals[twin]);
        let (role, effort) = match &twins[original.index()] {
            None => (Role::Alone, effort),
            Some(twin) if original != itself => (Role::Twin(twin), effort),
            // An integer that starts off a loop on floats is soon replaced, so then guessing still pays.
            Some(twin) => {
                (Role::General(twin), Effort { guesses: twin.parameters.contains(&Some(Kinds::FLOAT)), ..effort })
            }
        };
        *function = specialise::specialise(std::mem::take(function), role, &twins, effort);
    });
}

fn each(module: &mut Module, pass: impl Fn(FunctionRef, &mut Function) + Sync) {
    each_of(module, module.reachable(), pass);
}

fn each_of(module: &mut Module, chosen: Vec<FunctionRef>, pass: impl Fn(FunctionRef, &mut Function) + Sync) {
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
    cfg!(debug_assertions) || std::env::var_os("LISP60_VERIFY_IR").is_some()
}

fn check(module: &Module, stage: &str) -> Result<(), String> {
    // The verifier follows every live value, which only a plain function's last form has few enough of.
    let is_checked = |&function: &FunctionRef| verifying() && (!module[function].is_plain || stage == "saving");
    let mut functions = module.reachable().into_iter().filter(is_checked);
    functions
        .try_for_each(|function| verify::verify(module, &module[function]))
        .map_err(|fault| format!("after {stage}: {fault}"))
}
