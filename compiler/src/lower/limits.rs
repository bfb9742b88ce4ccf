//! How large a function can be and still be compiled.

use lisp60_runtime::internal::{BLOCK_CELLS, Machine, Request, SLACK, Value};
use lisp60_syntax::DEEPEST_CODE;
use lisp60_syntax::diagnostic::Diagnostic;

use super::tree::Tree;
use crate::ir::{Function, Module};

/// A closure must fit in one block of the heap, and a frame in the room beyond the stack's cap.
const MOST_CAPTURES: usize = BLOCK_CELLS;
const MOST_OPERANDS: usize = 100_000;
/// More bytes of stack than lowering takes for each level of nesting.
const STACK_FOR_A_LEVEL: usize = 8 << 10;
/// The most pairs and atoms in a definition that was made at run time.
const MOST_STEPS: usize = 10_000_000;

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

/// Whether `source` is a finite tree that is nested no deeper than source text may be, or than can be lowered on the
/// stack that `machine` has left.
pub fn is_compilable_size(machine: &Machine, source: Value) -> bool {
    let deepest = DEEPEST_CODE.min((machine.store.push_down_list.room() + SLACK / 2) / STACK_FOR_A_LEVEL);

    // A circular list never gets deeper along its CDRs, so the steps are counted too.
    let mut pending = vec![(source, 0)];
    for _ in 0..MOST_STEPS {
        match pending.pop() {
            None => return true,
            Some((_, depth)) if depth >= deepest => return false,
            Some((value, depth)) => pending
                .extend(value.as_pair().into_iter().flat_map(|(first, rest)| [(rest, depth), (first, depth + 1)])),
        }
    }
    false
}
