//! Calls a closure directly, where the program makes only a few kinds that take so many arguments.
//!
//! ```text
//! (DEFUN TAIL (STREAM) (FUNCALL (CDR STREAM)))
//! ```
//!
//! The call compares the closure's code with each of those in turn. A processor predicts such branches better than a
//! jump to an address, the count of arguments needs no check, and a small closure can be inlined.

use std::collections::{BTreeSet, HashMap};

use cranelift_entity::EntityRef;

use super::tidy::tidy;
use crate::ir::{
    Block, BlockId, Callee, Exit, Function, FunctionRef, Module, Op, Operand, Site, Terminator, Test, flow,
};

/// With more kinds, the tests would cost more than the jump.
const MOST_KINDS: usize = 4;
/// A larger function keeps its calls.
const LARGEST: usize = 300;

pub fn known_closures(module: &mut Module, functions: &[FunctionRef]) {
    // Some closures find the place of their errors in what a call of a closure notes, and a direct call notes nothing.
    if module.notes_calls {
        return;
    }

    // The entries of the closures, by the count of a call's operands.
    let mut kinds: HashMap<usize, BTreeSet<FunctionRef>> = HashMap::new();
    for instruction in module.reachable().into_iter().flat_map(|function| module[function].instructions()) {
        if let Op::Closure(closure) = instruction.op {
            kinds.entry(closure.arity as usize + 1).or_default().insert(closure.entry);
        }
    }
    kinds.retain(|_, entries| entries.len() <= MOST_KINDS);

    for &itself in functions {
        let function = &mut module[itself];
        if !function.runs_once && function.size() <= LARGEST {
            rewrite(function, &kinds);
        }
    }
}

fn rewrite(function: &mut Function, kinds: &HashMap<usize, BTreeSet<FunctionRef>>) {
    let (warm, count) = (flow::warm(function), function.blocks.len());
    for block in function.block_ids().filter(|block| warm[block.index()]) {
        // Each call is first given a block of its own, which is then copied.
        let Block { body, end, .. } = &function[block];
        if end.exit == Exit::TailCall(Callee::Closure)
            && let Some(entries) = kinds.get(&end.operands.len())
        {
            let call = function.split(block, body.len());
            choose(function, block, call, entries);
        }
        for index in (0..function[block].body.len()).rev() {
            let instruction = &function[block].body[index];
            if instruction.op == Op::Call(Callee::Closure)
                && let Some(entries) = kinds.get(&instruction.operands.len())
            {
                function.split(block, index + 1);
                let call = function.split(block, index);
                choose(function, block, call, entries);
            }
        }
    }
    if function.blocks.len() > count {
        tidy(function);
    }
}

/// Makes `block`, which jumps to a `call` of a closure, try a direct call of each of `entries` first.
fn choose(function: &mut Function, block: BlockId, call: BlockId, entries: &BTreeSet<FunctionRef>) {
    let closure: Operand = function[call].calls().next().expect("the block is a call").1[0];
    let first = entries.iter().rfold(call, |otherwise, &entry| {
        let direct = function.add(function[call].clone());
        function[direct].calls_mut().for_each(|(callee, _)| *callee = Callee::Function(entry));
        let end = Terminator::new(Exit::Branch(Test::Code(entry), [direct, otherwise]), &[closure], Site::default());
        function.add(Block { end, ..Block::default() })
    });
    function[call].cold = true;
    function[block].end = Terminator::jump(first);
}
