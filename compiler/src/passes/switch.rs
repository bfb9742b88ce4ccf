//! Turns a chain of comparisons of one value with symbols into a jump through a table.
//!
//! ```text
//! (COND ((EQ OP 'PLUS) ...) ((EQ OP 'TIMES) ...) ((EQ OP 'MINUS) ...) ...)
//! ```

use cranelift_entity::EntityRef;
use lisp60_runtime::internal::Value;

use super::tidy::tidy;
use crate::ir::{BlockId, Exit, Function, Operand, Terminator, Test, flow};

/// A shorter chain is as quick as it is.
const FEWEST: usize = 6;
/// The most entries of a table for each symbol in it.
const SPARSEST: usize = 64;
/// Chains that run into one another each take the shared comparisons, up to this many in all for each block.
const MOST_SHARED: usize = 4;

pub fn switch(function: &mut Function) {
    let mut in_chain = vec![false; function.blocks.len()];
    let mut room = MOST_SHARED * function.blocks.len();
    let mut changed = false;
    let warm = flow::warm(function);
    for block in function.block_ids().filter(|block| warm[block.index()]) {
        let Some((subject, ..)) = case(&function[block].end).filter(|_| !in_chain[block.index()]) else { continue };
        let (mut symbols, mut targets, mut next) = (Vec::new(), Vec::new(), block);
        while let Some((tested, symbol, [yes, no])) = case(&function[next].end)
            && tested == subject
            && (next == block || function[next].body.is_empty())
            && no > next
            && let Some(left) = room.checked_sub(usize::from(in_chain[next.index()]))
        {
            room = left;
            in_chain[next.index()] = true;
            symbols.push(symbol);
            targets.push(yes);
            next = no;
        }
        let indices = || symbols.iter().filter_map(|symbol| symbol.as_symbol());
        let span = indices().max().zip(indices().min()).map_or(0, |(high, low)| high - low);
        if symbols.len() >= FEWEST && span <= SPARSEST * symbols.len() {
            targets.push(next);
            function[block].end = Terminator::new(Exit::Switch(symbols, targets), &[subject], function[block].end.site);
            changed = true;
        }
    }
    if changed {
        tidy(function);
    }
}

fn case(end: &Terminator) -> Option<(Operand, Value, [BlockId; 2])> {
    let Exit::Branch(Test::Eq, targets) = end.exit else { return None };
    match end.operands[..] {
        [subject, Operand::Constant(symbol)] | [Operand::Constant(symbol), subject] if symbol.is_symbol() => {
            Some((subject, symbol, targets))
        }
        _ => None,
    }
}
