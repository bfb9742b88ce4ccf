//! Turns a function's tail calls of itself into jumps.
//!
//! ```text
//! (DEFUN LAST (X) (COND ((NULL (CDR X)) X) (T (LAST (CDR X)))))
//! ```
//!
//! The function is then a loop that can be inlined, and that keeps what it knows from one turn to the next.

use super::tidy::tidy;
use crate::ir::{Callee, Exit, Function, FunctionRef, Terminator};

pub fn tail_loops(function: &mut Function, itself: FunctionRef) {
    let recurs = Exit::TailCall(Callee::Function(itself));
    if function.blocks.iter().all(|block| block.end.exit != recurs) {
        return;
    }
    let start = function.detach_entry();
    let parameters = function.parameters.clone();
    for block in function.block_ids() {
        if function[block].end.exit == recurs {
            let call = std::mem::replace(&mut function[block].end, Terminator::jump(start));
            function.assign_all(block, &parameters, &call.operands);
        }
    }
    tidy(function);
}
