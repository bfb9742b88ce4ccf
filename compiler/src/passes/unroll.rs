//! Inlines a small recursive function into itself, so that one call does the work of several levels.
//!
//! A frame, a stack check and the saving of live values are then shared by those levels, and a deep recursion
//! touches a fraction of the stack.

use super::inline::inline_calls;
use super::tidy::tidy;
use crate::ir::{Block, Callee, Function, FunctionRef, Op, Sites};

/// No function is unrolled beyond this size.
const LARGEST: usize = 130;
/// In a larger body, the call is too little of the work.
const LARGEST_BODY: usize = 44;
const MOST_LEVELS: usize = 4;

/// Unrolls `function`, whose calls of `itself` mean its own body.
pub fn unroll(function: &mut Function, itself: FunctionRef, sites: &mut Sites) {
    let calls = |function: &Function| {
        function.instructions().filter(|instruction| instruction.op == Op::Call(Callee::Function(itself))).count()
    };
    // The checks of declared types add blocks that only signal an error, and those take no time.
    let usual_size =
        |function: &Function| function.blocks.iter().filter(|it| !it.fails()).map(Block::size).sum::<usize>();
    let size = usual_size(function);
    if calls(function) == 0 || size > LARGEST_BODY {
        return;
    }
    let body = function.clone();
    for _ in 1..MOST_LEVELS {
        if usual_size(function) + calls(function) * size > LARGEST {
            break;
        }
        inline_calls(function, sites, |callee| (callee == itself).then_some(&body));
        tidy(function);
    }
}
