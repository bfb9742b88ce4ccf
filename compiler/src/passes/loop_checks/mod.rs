//! Gives an inner loop a copy that makes fewer checks.
//!
//! ```text
//! (DOTIMES (J N) (INCF SUM (* (AREF A I J) (AREF V J))))
//! ```
//!
//! Each turn would test that `A` and `V` are arrays, load their bounds, check `I`, find its row, and test each float for
//! overflow. The copy leaves what [never changes](invariants) to a prologue, checks `J` only at [its two ends](ranges),
//! and tests only the [last float](overflow) of a chain. If a check fails, in the prologue or in the copy, the original
//! does that turn. So errors come as they always did, and the next turn tries the prologue again. The copy also
//! [keeps a float](carried) that the next turn will read.

mod carried;
mod invariants;
mod overflow;
mod ranges;

use cranelift_entity::EntityRef;
use invariants::Prologue;
use rustc_hash::FxHashMap;

use super::tidy::tidy;
use crate::ir::flow::{self, Predecessors};
use crate::ir::liveness::Liveness;
use crate::ir::{Block, BlockId, Exit, Function, Op, Register, Test};

/// A larger loop is not copied.
const LARGEST_LOOP: usize = 200;
/// Nor is one whose copy would leave out fewer steps than this.
const FEWEST_SAVED: usize = 3;

/// The usual blocks of an innermost loop that makes no call on them.
struct InnerLoop {
    /// In order, so the first is its head.
    blocks: Vec<BlockId>,
    /// The places there of those that every whole turn goes through.
    spine: Vec<usize>,
    /// How many of its instructions assign each register.
    assignments: FxHashMap<Register, usize>,
}

pub fn loop_checks(function: &mut Function) {
    let can_gain = function
        .instructions()
        .any(|one| matches!(one.op, Op::Element(_) | Op::SetElement(_) | Op::Unpack(_) | Op::Pack(_) | Op::Float(_)));
    let has_stamps = || function.blocks.iter().any(|block| matches!(block.end.exit, Exit::Branch(Test::Stamp(..), _)));
    if !(can_gain || has_stamps()) || !flow::has_loop(function) {
        return;
    }

    let (predecessors, warm) = (flow::predecessors(function), flow::warm(function));
    let loops: Vec<InnerLoop> =
        function.block_ids().filter_map(|head| InnerLoop::at(function, head, &predecessors, &warm)).collect();
    if loops.is_empty() {
        return;
    }

    // Everything is found before anything is changed, since one loop may lead straight to another.
    let liveness = Liveness::new(function, &predecessors);
    let deferred: Vec<_> = loops.iter().map(|shape| overflow::deferred(function, shape, &liveness)).collect();
    let count = function.blocks.len();
    for (shape, deferred) in loops.iter().zip(deferred) {
        let mut copy: Vec<Block> = shape.blocks.iter().map(|&block| function[block].clone()).collect();
        let prologue = Prologue::take_from(function, shape, &warm, &mut copy);
        let carried = carried::find(shape, &copy);
        if prologue.saved() + 2 * deferred.len() < FEWEST_SAVED && carried.is_none() {
            continue;
        }

        overflow::defer(function, shape, &deferred, &mut copy);
        let (first, entry) = install(function, shape, prologue, copy);
        carried.into_iter().for_each(|carried| carried.keep(function, first, entry));
        test_at_the_end(function, first, shape.blocks.len());
    }

    if function.blocks.len() > count {
        tidy(function);
    }
}

/// Puts `prologue` and `copy` on every way to the head of `shape`, whose own blocks become rare. Gives the first
/// blocks of the copy and of the prologue.
fn install(function: &mut Function, shape: &InnerLoop, prologue: Prologue, copy: Vec<Block>) -> (BlockId, BlockId) {
    let (head, others) = (shape.blocks[0], function.block_ids());
    let first = function.blocks.len();
    for mut block in copy {
        for target in block.end.targets_mut() {
            *target = shape.place_of(*target).map_or(*target, |place| BlockId::new(first + place));
        }
        function.add(block);
    }

    let entry = prologue.add_to(function, BlockId::new(first), head);
    function.redirect(others, head, entry);
    function[head].cold = true;
    (BlockId::new(first), entry)
}

/// Has the `count` blocks of a copy make the test of its `head` themselves, which saves each turn a jump.
fn test_at_the_end(function: &mut Function, head: BlockId, count: usize) {
    let Block { body, end, .. } = function[head].clone();
    if !matches!(end.exit, Exit::Branch(..)) || body.iter().any(|one| !matches!(one.op, Op::Move | Op::Keep)) {
        return;
    }
    for block in (1..count).map(|place| BlockId::new(head.index() + place)) {
        if function[block].end.exit == Exit::Jump(head) {
            function[block].body.extend(body.iter().cloned());
            function[block].end = end.clone();
        }
    }
}

impl InnerLoop {
    fn at(function: &Function, head: BlockId, predecessors: &[Predecessors], warm: &[bool]) -> Option<InnerLoop> {
        let usual = |block: BlockId| predecessors[block.index()].iter().copied().filter(|from| warm[from.index()]);
        let mut pending: Vec<BlockId> = usual(head).filter(|&from| from >= head).collect();
        if pending.is_empty() || !warm[head.index()] {
            return None;
        }

        // Walk back from the jumps to the head. Give up at another way in, or at another loop.
        let (mut blocks, mut size) = (vec![head], 0);
        while let Some(block) = pending.pop() {
            if blocks.contains(&block) {
                continue;
            }
            size += function[block].size().max(1);
            if block < head || usual(block).any(|from| from >= block) || size > LARGEST_LOOP {
                return None;
            }
            blocks.push(block);
            pending.extend(usual(block));
        }
        if blocks.iter().any(|&block| function[block].calls().next().is_some()) {
            return None;
        }
        blocks.sort_unstable();

        // A block is on the spine if no jump passes over it. One to the head passes over all the rest.
        let (mut shape, mut furthest) = (InnerLoop { blocks, spine: Vec::new(), assignments: FxHashMap::default() }, 0);
        for place in 0..shape.blocks.len() {
            shape.spine.extend((furthest == place).then_some(place));
            let block = &function[shape.blocks[place]];
            let reached = block.end.targets().iter().filter_map(|&target| shape.place_of(target));
            furthest = reached.map(|next| if next == 0 { usize::MAX } else { next }).fold(furthest, usize::max);
            for register in block.body.iter().filter_map(|instruction| instruction.to) {
                *shape.assignments.entry(register).or_default() += 1;
            }
        }
        Some(shape)
    }

    fn place_of(&self, block: BlockId) -> Option<usize> {
        self.blocks.binary_search(&block).ok()
    }

    fn assignments_of(&self, register: Register) -> usize {
        self.assignments.get(&register).copied().unwrap_or(0)
    }
}
