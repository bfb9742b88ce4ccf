//! Gives each function a copy for while the machine is calm, so that what a program only *may* do costs it nothing.
//!
//! ```text
//! (DEFUN TWICE (X) (CONS X X))
//! (DEFUN OBEY () (EVAL (READ)))
//! ```
//!
//! What is read may start the cons counter, so `TWICE` must count. With `--open` it must also test that `CONS` is still
//! `CONS`, and with a free variable it must search the a-list. `TWICE` becomes one test of the machine, which leads
//! to `TWICE.calm`, with none of that, or else to `TWICE.general`. Each kind of copy calls its own kind.
//!
//! A function is *quiet* if nothing that it calls can disturb the calm. Any other is *wary*: see `wary.rs`.

mod bindings;
mod effects;
mod wary;

pub use bindings::drop_unseen;
use effects::{disturbs, reaching, relies_on_calm};

use super::functionals::functionals;
use super::tidy::tidy;
use crate::ir::{Block, Callee, Calm, Exit, Function, FunctionRef, Kinds, Module, Op, Operand, Site, Terminator, Test};

/// For each function that lowering made, the one to call in its place.
type Copies = Vec<FunctionRef>;

/// `copies_functionals` says whether that pass is switched on. Gives the index of the first copy.
pub fn calm(module: &mut Module, copies_functionals: bool) -> usize {
    let (originals, first_copy) = (module.reachable(), module.functions.len() - module.calm.closed_count);
    let is_own = |function: &Function| function.blocks.iter().any(|block| relies_on_calm(&module.calm, block));
    let relies = reaching(module, Function::references, is_own);

    // Only a copy that takes the calm for granted shows whether a function is quiet: in that, a functional can be
    // copied for its LAMBDA, and then calls no closure that might be interpreted.
    let trusting = trusting_copies(module, &originals, &relies);
    if copies_functionals {
        bindings::drop_unseen_within(module, first_copy);
        functionals(module, first_copy);
    }
    adopt_closed_versions(module, &trusting, &relies);
    let is_loud = reaching(module, Function::callees, is_disturbing);
    let is_quiet: Vec<bool> = trusting.iter().map(|copy| !is_loud[copy.index()]).collect();
    let bodies = closure_bodies(module, &originals);
    forget_trusting_bodies(module, first_copy, &bodies);

    // Number the copies, so that any can call any other.
    let mut split = splittable(module, &originals, &bodies);
    split.retain(|one| if is_quiet[one.index()] { trusting[one.index()] != *one } else { relies[one.index()] });
    let (mut calm, mut general) = (unchanged(first_copy), unchanged(first_copy));
    for index in split.iter().map(|one| one.index()) {
        calm[index] = if is_quiet[index] { trusting[index] } else { module.add(Function::default()) };
        general[index] = if relies[index] { module.add(Function::default()) } else { calm[index] };
    }

    // Make them, and leave only the choice between them in each original.
    for itself in split {
        let (index, original) = (itself.index(), std::mem::take(&mut module[itself]));
        if !is_quiet[index] {
            module[calm[index]] = wary::wary(module, &original, &is_quiet, &calm, &general);
        }
        module[itself] = chooser(&original, calm[index], general[index]);
        if relies[index] {
            module[general[index]] = general_copy(original, "general", &general);
        }
    }
    first_copy
}

fn is_disturbing(function: &Function) -> bool {
    function.blocks.iter().flat_map(Block::calls).any(|(callee, operands)| disturbs(callee, operands))
}

/// Puts a closed version in the place of a trusting copy, if it is quiet and makes no closure that could outlive the
/// calm.
fn adopt_closed_versions(module: &mut Module, trusting: &Copies, relies: &[bool]) {
    let is_unfit = reaching(module, Function::callees, |function| is_disturbing(function) || makes_closures(function));
    for (original, version) in std::mem::take(&mut module.calm.closed_versions) {
        // Only a function that relies on the calm will test it.
        if !is_unfit[version.index()] && relies[original.index()] && trusting[original.index()] != original {
            module[trusting[original.index()]] = module[version].clone();
        }
    }
}

fn makes_closures(function: &Function) -> bool {
    function.instructions().any(|instruction| matches!(instruction.op, Op::Closure(_)))
}

fn unchanged(count: usize) -> Copies {
    (0..count as u32).map(FunctionRef).collect()
}

/// Copies each function that may gain from it, as it would be if nothing could disturb the calm.
fn trusting_copies(module: &mut Module, originals: &[FunctionRef], relies: &[bool]) -> Copies {
    let may_shrink =
        reaching(module, Function::references, |function| !function.bindings.is_empty() || makes_closures(function));
    let mut chosen = originals.to_vec();
    chosen.retain(|&one| (relies[one.index()] || may_shrink[one.index()]) && is_worth_copying(&module[one]));

    let mut copies = unchanged(module.functions.len());
    chosen.iter().for_each(|one| copies[one.index()] = module.add(Function::default()));
    for itself in chosen {
        let mut copy = Function { name: format!("{}.calm", module[itself].name), ..module[itself].clone() };
        assume_calm(&module.calm, &mut copy);
        redirect_calls(&mut copy, &copies);
        redirect_closures(&mut copy, &copies);
        assume_closures(&mut copy);
        simplify(&mut copy);
        module[copies[itself.index()]] = copy;
    }
    copies
}

fn is_worth_copying(function: &Function) -> bool {
    !function.is_plain && !function.runs_once
}

/// For each function that is the entry of a closure, its body, and whether it is that of `(FUNCTION name)`.
fn closure_bodies(module: &Module, originals: &[FunctionRef]) -> Vec<Option<(FunctionRef, bool)>> {
    let mut bodies = vec![None; module.functions.len()];
    for instruction in originals.iter().flat_map(|&one| module[one].instructions()) {
        if let Op::Closure(closure) = instruction.op {
            bodies[closure.entry.index()] = Some((closure.body, closure.named));
        }
    }
    bodies
}

/// A closure that is still made may be called at any time, so its body is the original again.
fn forget_trusting_bodies(module: &mut Module, first_copy: usize, bodies: &[Option<(FunctionRef, bool)>]) {
    let blocks = module.functions[first_copy..].iter_mut().flat_map(|function| &mut function.blocks);
    for instruction in blocks.flat_map(|block| &mut block.body) {
        if let Op::Closure(closure) = &mut instruction.op
            && let Some((body, _)) = bodies[closure.entry.index()]
        {
            closure.body = body;
        }
    }
}

/// The entry of a closure only goes on to its body. The body of `(FUNCTION name)` must stay in one piece, since
/// `functionals` gives a copy of it the place of each call.
fn splittable(module: &Module, originals: &[FunctionRef], bodies: &[Option<(FunctionRef, bool)>]) -> Vec<FunctionRef> {
    let mut stays: Vec<bool> = bodies.iter().map(Option::is_some).collect();
    bodies.iter().flatten().for_each(|&(body, named)| stays[body.index()] |= named);
    originals.iter().copied().filter(|&one| !stays[one.index()] && is_worth_copying(&module[one])).collect()
}

/// Takes out of `function` what only an unsettled machine needs. Its blocks keep their numbers.
fn assume_calm(calm: &Calm, function: &mut Function) {
    for block in &mut function.blocks {
        block.body.retain(|instruction| !matches!(instruction.op, Op::Count(_)));
        if let Exit::Branch(test, [yes, _]) = block.end.exit
            && calm.implies(test)
        {
            block.end = Terminator::jump(yes);
        }
    }
}

/// A value that is no closure is called in the bindings of its caller. A trusting copy need not pass them, since it is
/// kept only if each such value turns out to be a known closure.
fn assume_closures(function: &mut Function) {
    for instruction in function.blocks.iter_mut().flat_map(|block| &mut block.body) {
        if let Op::Enclose(_) = instruction.op {
            instruction.operands[1..].fill(Operand::NIL);
        }
    }
}

/// `function` with its tests left in, for a machine that need not be calm.
fn general_copy(mut function: Function, suffix: &str, general: &Copies) -> Function {
    function.name = format!("{}.{suffix}", function.name);
    redirect_calls(&mut function, general);
    redirect_closures(&mut function, general);
    function
}

fn redirect_calls(function: &mut Function, copies: &Copies) {
    for (callee, _) in function.blocks.iter_mut().flat_map(Block::calls_mut) {
        if let Callee::Function(callee) = callee {
            *callee = copies[callee.index()];
        }
    }
}

/// Only `functionals` calls the body that a closure names. Its entry still goes through the original.
fn redirect_closures(function: &mut Function, copies: &Copies) {
    for instruction in function.blocks.iter_mut().flat_map(|block| &mut block.body) {
        if let Op::Closure(closure) = &mut instruction.op {
            closure.body = copies[closure.body.index()];
        }
    }
}

/// A function that passes the arguments of `original` to one of its copies.
fn chooser(original: &Function, calm: FunctionRef, general: FunctionRef) -> Function {
    let mut function = Function::new(original.name.clone(), original.parameters.len());
    let arguments: Vec<Operand> = function.parameters.iter().map(|&parameter| parameter.into()).collect();
    let call = |copy| Terminator::new(Exit::TailCall(Callee::Function(copy)), &arguments, Site::default());

    function.blocks[0].end = if calm == general {
        call(calm)
    } else {
        let arms = [(calm, false), (general, true)];
        let targets = arms.map(|(copy, cold)| function.add(Block { body: Vec::new(), end: call(copy), cold }));
        Terminator::new(Exit::Branch(Test::Calm, targets), &[], Site::default())
    };
    function
}

/// Tidies a calm copy. A guarded `NOT` had to be given a value; now `T` or `NIL` goes straight to the arm that it
/// picks.
fn simplify(function: &mut Function) {
    tidy(function);
    for block in function.block_ids() {
        if let (Some(last), &Exit::Jump(next)) = (function[block].body.last(), &function[block].end.exit)
            && let (Op::Move, Some(to), &[Operand::Constant(value)]) = (&last.op, last.to, &last.operands[..])
            && let Exit::Branch(Test::Is(kinds), targets) = function[next].end.exit
            && function[next].body.is_empty()
            && function[next].end.operands == [to.into()]
        {
            function[block].end = Terminator::jump(targets[usize::from(!Kinds::of(value).within(kinds))]);
        }
    }
    tidy(function);
}
