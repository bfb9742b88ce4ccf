//! Makes the functions that force lazy streams return by an indirect jump.
//!
//! ```text
//! (DEFUN TAIL (STREAM) (FUNCALL (CDR STREAM)))
//! ```
//!
//! Forcing one promise forces the next, so these calls nest far deeper than the few dozen returns that a processor
//! predicts. It predicts a jump from the path that led to it, at any depth. A return that is skipped spoils the
//! prediction of those around it, so the callers of such a function return by a jump too.

use cranelift_entity::EntityRef;

use crate::ir::{Callee, Module, Op, flow};

pub fn jump_returns(module: &mut Module) {
    let reachable = module.reachable();
    let mut callers = vec![Vec::new(); module.functions.len()];
    let (mut forcing, mut promises) = (Vec::new(), Vec::new());
    for &caller in &reachable {
        let function = &module[caller];
        function.callees().for_each(|callee| callers[callee.index()].push(caller.index()));

        // A library has functions of no arguments for other ends, and nearly everything can reach one.
        if function.is_library {
            continue;
        }
        let mut calls = function.blocks.iter().flat_map(|block| block.calls());
        forcing.extend(calls.any(|call| matches!(call, (Callee::Closure, [_]))).then_some(caller.index()));
        promises.extend(function.instructions().filter_map(|instruction| match instruction.op {
            Op::Closure(closure) if closure.arity == 0 => Some(closure.entry.index()),
            _ => None,
        }));
    }
    let mut chosen = flow::postorder(callers.len(), forcing, |function| callers[function].iter().copied());
    chosen.sort_unstable();
    if promises.iter().any(|promise| chosen.binary_search(promise).is_ok()) {
        chosen.into_iter().for_each(|function| module.functions[function].returns_by_jump = true);
    }
}
