//! Gives a small loop a copy for each kind of a value that it tests at every turn, and never changes.
//!
//! ```text
//! (DEFUN FIND (KEY L) (COND ((NULL L) NIL) ((EQUAL KEY (CAR L)) L) (T (FIND KEY (CDR L)))))
//! ```
//!
//! The test is made once, before the loop. `specialise` then knows the kind in each copy, so the search for a symbol is
//! one comparison for each element.

use cranelift_entity::EntityRef;

use super::tidy::tidy;
use crate::ir::flow::{self, Loop};
use crate::ir::{Block, BlockId, Exit, Function, Kinds, Register, Site, Terminator, Test};

/// A larger loop gains too little from losing a test.
const LARGEST_LOOP: usize = 36;
/// No function is grown beyond this size.
const LARGEST: usize = 700;

pub fn unswitch(function: &mut Function) {
    let predecessors = flow::predecessors(function);
    let loops = flow::loops(function, &predecessors);
    let mut size = function.size();
    let count = function.blocks.len();

    for (head, shape) in function.block_ids().zip(&loops).filter_map(|(head, shape)| Some((head, shape.as_ref()?))) {
        // Only an innermost loop is copied, so no block is in two of them.
        let Some(blocks) =
            shape.blocks.as_ref().filter(|all| all[1..].iter().all(|inner| loops[inner.index()].is_none()))
        else {
            continue;
        };
        let own: usize = blocks.iter().map(|&block| function[block].size()).sum();
        let tests = invariant_tests(function, shape, blocks);
        if tests.is_empty() || own > LARGEST_LOOP || size + own * tests.len() > LARGEST {
            continue;
        }
        size += own * tests.len();

        // What enters the loop now tries each test in turn, and the original is for what passes none.
        let others = function.block_ids().filter(|block| !blocks.contains(block));
        let entry = tests.into_iter().rfold(head, |otherwise, (register, kinds)| {
            let targets = [function.copy_blocks(blocks), otherwise];
            let end = Terminator::new(Exit::Branch(Test::Is(kinds), targets), &[register.into()], Site::default());
            function.add(Block { end, ..Block::default() })
        });
        function.redirect(others, head, entry);
    }

    if function.blocks.len() > count {
        tidy(function);
    }
}

/// The first register that the loop keeps and asks to be a symbol, with that kind and with a small integer's if it
/// asks that too. A test that only guards against an error is left, since `specialise` has it cheap already.
fn invariant_tests(function: &Function, shape: &Loop, blocks: &[BlockId]) -> Vec<(Register, Kinds)> {
    let test = |&block: &BlockId| match function[block].end.exit {
        Exit::Branch(Test::Is(kinds @ (Kinds::SYMBOL | Kinds::SMALL)), targets)
            if targets.iter().all(|target| blocks.contains(target) && !function[*target].cold) =>
        {
            Some((block, function[block].end.operands[0].register().filter(|&register| shape.keeps(register))?, kinds))
        }
        _ => None,
    };
    let mut tests: Vec<_> = blocks.iter().filter_map(test).collect();
    tests.sort_unstable_by_key(|test| test.0);

    let Some(&(_, key, _)) = tests.iter().find(|test| test.2 == Kinds::SYMBOL) else { return Vec::new() };
    let is_asked = |kinds: &Kinds| tests.iter().any(|test| (test.1, test.2) == (key, *kinds));
    [Kinds::SYMBOL, Kinds::SMALL].into_iter().filter(is_asked).map(|kinds| (key, kinds)).collect()
}
