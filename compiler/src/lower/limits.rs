//! How large a function can be and still be compiled.

use lisp60_runtime::internal::{BLOCK_CELLS, Request};
use lisp60_syntax::diagnostic::Diagnostic;

use crate::ir::{Function, Module};
use crate::resolve::tree::Tree;

/// A closure must fit in one block of the heap, and a frame in the room beyond the stack's cap.
const MOST_CAPTURES: usize = BLOCK_CELLS;
const MOST_OPERANDS: usize = 100_000;

/// Refuses a closure or a call that generated code could not hold.
pub fn check(module: &Module, tree: &Tree) -> Result<(), Diagnostic> {
    const { assert!(MOST_OPERANDS <= Request::MOST as usize) };
    let refuse = |name: &str, what: String| {
        Err(Diagnostic::error(format!("cannot compile {name}: {what}")).help("put the values in a list"))
    };

    if let Some(lambda) = tree.lambdas.values().find(|lambda| lambda.captures.len() > MOST_CAPTURES) {
        return refuse(&lambda.name, format!("a closure uses more than {MOST_CAPTURES} variables from around it"));
    }

    let is_too_wide = |function: &&Function| {
        function.parameters.len() > MOST_OPERANDS
            || function.blocks.iter().flat_map(|block| block.calls()).any(|call| call.1.len() > MOST_OPERANDS)
    };
    module
        .functions
        .iter()
        .find(is_too_wide)
        .map_or(Ok(()), |function| refuse(&function.name, format!("a call has more than {MOST_OPERANDS} arguments")))
}
