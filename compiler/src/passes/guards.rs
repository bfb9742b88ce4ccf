//! Drops the tests of a function's flag that cannot fail, so that what a program only *may* do costs it nothing.
//!
//! ```text
//! (DEFUN TAG (L X) (CONS X (MAPCAR L (FUNCTION (LAMBDA (Y) (CONS X Y))))))
//! (DEFUN OBEY () (EVAL (READ)))
//! ```
//!
//! What is read may redefine `CONS`. So the `LAMBDA` tests its flag when it is entered, as a closure may be called at
//! any time, and `TAG` tests it after `MAPCAR`, which might call anything. Once `functionals` has made a copy of
//! `MAPCAR` for that `LAMBDA`, nothing between the entry of `TAG` and either test can break an assumption.

use std::collections::HashMap;

use cranelift_entity::EntityRef;
use lisp60_runtime::internal::{Primitive, Routine};

use super::tidy::tidy;
use crate::ir::{Block, BlockId, Callee, Exit, Function, FunctionRef, Module, Op, Operand, Terminator, Test, flow};

/// Whether the program of `module` has guards that may be dropped.
pub fn has_guards(module: &Module) -> bool {
    !module.keeps_guards && module.entries.iter().any(|entry| has_entry_guard(&module[entry.function]))
}

/// The functions from the index `first_copy` on are the copies that `functionals` has made.
pub fn guards(module: &mut Module, first_copy: usize) {
    let (mut is_loud, is_wary) = classify(module, first_copy);
    for function in module.reachable() {
        drop_after_calls(&mut module[function], &is_loud);
    }

    // A direct call that is made by valid code can go to a copy of its callee that has no test at its entry.
    let mut unguarded = HashMap::new();
    let mut pending: Vec<FunctionRef> = module.reachable().into_iter().filter(|one| !is_wary[one.index()]).collect();
    while let Some(caller) = pending.pop() {
        for (block, index, callee) in valid_calls(&module[caller], &is_loud) {
            if !has_entry_guard(&module[callee]) {
                continue;
            }
            let copy = *unguarded.entry(callee).or_insert_with(|| {
                let copy = module.add(without_entry_guard(module[callee].clone()));
                is_loud.push(is_loud[callee.index()]);
                pending.extend((is_wary.get(callee.index()) != Some(&true)).then_some(copy));
                copy
            });
            *module[caller][block].calls_mut().nth(index).expect("it is a call").0 = Callee::Function(copy);
        }
    }
}

/// For each function, whether it is *loud*: whether a call of it can break an assumption. And whether it is *wary*:
/// whether it may call the body of a closure whose maker has been retired.
///
/// The entry of a closure is wary. So is a loud copy of a functional, since it tests its own flag and not that of the
/// closure's maker; and so are the copies that it calls.
fn classify(module: &Module, first_copy: usize) -> (Vec<bool>, Vec<bool>) {
    let count = module.functions.len();
    let calls: Vec<Vec<usize>> =
        module.functions.iter().map(|function| function.callees().map(FunctionRef::index).collect()).collect();
    let of_copies = |callees: &Vec<usize>| callees.iter().copied().filter(|&callee| callee >= first_copy).collect();
    let (callers, called_copies) = (flow::reversed(&calls), calls.iter().map(of_copies).collect::<Vec<_>>());
    let breaks: Vec<bool> = module.functions.iter().map(breaks_assumptions).collect();

    // A wary function keeps the tests of its callees. If one fails, the interpreter runs, so it is loud too.
    let mut is_wary = vec![false; count];
    loop {
        let keeps_test = |index: usize| calls[index].iter().any(|&callee| has_entry_guard(&module.functions[callee]));
        let is_loud =
            flow::reached(&callers, (0..count).filter(|&index| breaks[index] || is_wary[index] && keeps_test(index)));
        let reached = flow::reached(&called_copies, (first_copy..count).filter(|&copy| is_loud[copy]));
        if std::mem::replace(&mut is_wary, reached) != is_wary {
            continue;
        }

        for instruction in module.functions.iter().flat_map(Function::instructions) {
            if let Op::Closure(closure) = instruction.op {
                is_wary[closure.entry.index()] = true;
            }
        }
        return (is_loud, is_wary);
    }
}

/// The blocks that follow when `block` finds its function valid and retired, if it ends with that test.
fn guard(block: &Block) -> Option<[BlockId; 2]> {
    if let Exit::Branch(Test::Valid(_), targets) = block.end.exit { Some(targets) } else { None }
}

fn has_entry_guard(function: &Function) -> bool {
    function.blocks.first().is_some_and(|entry| guard(entry).is_some() && entry.calls().next().is_none())
}

fn without_entry_guard(mut function: Function) -> Function {
    let [valid, _] = guard(&function.blocks[0]).expect("it has one");
    function.blocks[0].end = Terminator::jump(valid);
    tidy(&mut function);
    function
}

/// Whether `function` itself can be the first to break an assumption. What follows a failed test comes after that.
fn breaks_assumptions(function: &Function) -> bool {
    let mut is_fallback = vec![false; function.blocks.len()];
    function.blocks.iter().filter_map(guard).for_each(|[_, retired]| is_fallback[retired.index()] = true);

    let usual = function.blocks.iter().zip(is_fallback).filter(|(_, is_fallback)| !is_fallback);
    usual.flat_map(|(block, _)| block.calls()).any(|(callee, operands)| call_breaks(callee, operands))
}

/// Whether a call can itself break an assumption. A call of a function does so only through the calls in that.
fn call_breaks(callee: Callee, operands: &[Operand]) -> bool {
    match callee {
        Callee::Function(_) => false,
        Callee::Runtime(Routine::Primitive(index)) => {
            Primitive::at(index).may_break_assumptions(|index| operands.get(index)?.constant())
        }
        Callee::Runtime(
            Routine::Classify | Routine::Variable | Routine::Function | Routine::Callable | Routine::CountList,
        ) => false,
        Callee::Catching(_) | Callee::Closure | Callee::Runtime(_) => true,
    }
}

fn is_loud_call((callee, operands): (Callee, &[Operand]), is_loud: &[bool]) -> bool {
    match callee {
        Callee::Function(callee) => is_loud[callee.index()],
        _ => call_breaks(callee, operands),
    }
}

fn has_loud_call(block: &Block, is_loud: &[bool]) -> bool {
    block.calls().any(|call| is_loud_call(call, is_loud))
}

/// For each block, whether a loud call leads to its start, except by way of a test.
fn starts_in_doubt(function: &Function, is_loud: &[bool]) -> Vec<bool> {
    let onward = |block: &Block| -> Vec<usize> {
        block.end.targets().iter().filter(|_| guard(block).is_none()).map(|target| target.index()).collect()
    };
    let after_loud = function.blocks.iter().filter(|block| has_loud_call(block, is_loud)).flat_map(onward);
    flow::reached(&function.blocks.iter().map(onward).collect::<Vec<_>>(), after_loud)
}

/// The direct calls that no loud call leads to in that way, each with its block and its index among the calls there.
/// The cleanup of an `UNWIND-PROTECT` is not one, since it must run whatever the body has broken.
fn valid_calls(function: &Function, is_loud: &[bool]) -> Vec<(BlockId, usize, FunctionRef)> {
    let mut calls = Vec::new();
    for (block, _) in function.block_ids().zip(starts_in_doubt(function, is_loud)).filter(|(_, in_doubt)| !in_doubt) {
        for (index, call) in function[block].calls().enumerate() {
            if let Callee::Function(callee) = call.0 {
                calls.push((block, index, callee));
            }
            if is_loud_call(call, is_loud) {
                break;
            }
        }
    }
    calls
}

/// Drops each test that no loud call leads to in that way.
fn drop_after_calls(function: &mut Function, is_loud: &[bool]) {
    let is_in_doubt = starts_in_doubt(function, is_loud);
    let (first, mut is_changed) = (usize::from(has_entry_guard(function)), false);
    for (block, is_in_doubt) in function.blocks.iter_mut().zip(is_in_doubt).skip(first) {
        if let Some([valid, _]) = guard(block).filter(|_| !is_in_doubt && !has_loud_call(block, is_loud)) {
            (block.end, is_changed) = (Terminator::jump(valid), true);
        }
    }
    if is_changed {
        tidy(function);
    }
}
