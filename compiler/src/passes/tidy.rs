//! Clears away what other passes leave behind: empty and unreachable blocks, needless jumps and unused results.
//!
//! It leaves the blocks in reverse postorder, which the other passes rely on.

use cranelift_entity::EntityRef;

use crate::ir::liveness::Liveness;
use crate::ir::{BlockId, Exit, Function, Kinds, Op, Operand, Register, Terminator, Test, flow, registers};

pub fn tidy(function: &mut Function) {
    straighten(function);
    if !function.is_plain && remove_unused(function) {
        straighten(function);
    }
}

fn straighten(function: &mut Function) {
    // Backwards, so that a tree of tests whose arms have all come to one place goes at once.
    for block in function.block_ids().rev() {
        for index in 0..function[block].end.targets().len() {
            function[block].end.targets_mut()[index] = destination(function, function[block].end.targets()[index]);
        }
        if let Some(target) = only_target(&function[block].end) {
            let copied = function[target].body.is_empty() && function[target].end.exit == Exit::Return;
            function[block].end = if copied { function[target].end.clone() } else { Terminator::jump(target) };
        }
    }
    flow::renumber(function);

    // Join each block to the one that it jumps to, if nothing else leads there.
    let mut entries = vec![0u32; function.blocks.len()];
    function.blocks.iter().flat_map(|block| block.end.targets()).for_each(|target| entries[target.index()] += 1);
    for block in function.block_ids() {
        while let Exit::Jump(next) = function[block].end.exit
            && entries[next.index()] == 1
            && next != block
        {
            let next = std::mem::take(&mut function[next]);
            function[block].body.extend(next.body);
            function[block].end = next.end;
            function[block].cold |= next.cold;
        }
    }
    flow::renumber(function);
}

/// Where a jump to `block` comes to do something. An empty loop has no such place, so the search is bounded.
fn destination(function: &Function, mut block: BlockId) -> BlockId {
    for _ in 0..16 {
        match function[block].end.exit {
            Exit::Jump(next) if function[block].body.is_empty() && function[next].cold >= function[block].cold => {
                block = next
            }
            _ => break,
        }
    }
    block
}

fn only_target(end: &Terminator) -> Option<BlockId> {
    match (&end.exit, &end.operands[..]) {
        (&Exit::Jump(target), _) => Some(target),
        (Exit::Branch(Test::Compare(..), _), _) => None,
        (&Exit::Branch(_, [yes, no]), _) if yes == no => Some(yes),
        (&Exit::Branch(Test::Is(kinds), [yes, no]), &[Operand::Constant(value)]) => {
            Some(if Kinds::of(value).within(kinds) { yes } else { no })
        }
        _ => None,
    }
}

/// Whether anything was removed.
fn remove_unused(function: &mut Function) -> bool {
    let count = |function: &Function| function.blocks.iter().map(|block| block.body.len()).sum::<usize>();
    let before = count(function);
    remove_useless_registers(function);

    // A register that is of use may still be given a value that is not.
    let (useful, liveness) = (count(function), Liveness::new(function, &flow::predecessors(function)));
    for block in function.block_ids() {
        if !function[block].body.iter().any(|instruction| instruction.op.is_pure()) {
            continue;
        }
        let mut live = liveness.at_end(function, block);
        let body = &mut function[block].body;
        body.reverse();
        body.retain(|instruction| {
            let used = instruction.to.is_some_and(|to| live.remove(&to)) || !instruction.op.is_pure();
            live.extend(registers(&instruction.operands).filter(|_| used));
            used
        });
        body.reverse();
    }

    if count(function) < useful {
        remove_useless_registers(function);
    }
    count(function) < before
}

/// Drops the assignments to registers that feed only each other.
fn remove_useless_registers(function: &mut Function) {
    let mut feeds = Vec::new();
    let mut pending = Vec::new();
    for block in &function.blocks {
        pending.extend(registers(&block.end.operands));
        for instruction in &block.body {
            match instruction.to.filter(|_| instruction.op.is_pure()) {
                Some(to) => feeds.extend(registers(&instruction.operands).map(|from| (to, from))),
                None => pending.extend(registers(&instruction.operands)),
            }
        }
    }
    feeds.sort_unstable();
    pending.extend(hoards(function, &feeds));
    let mut useful = vec![false; function.registers.len()];
    while let Some(register) = pending.pop() {
        if !std::mem::replace(&mut useful[register.index()], true) {
            pending.extend(feeders(&feeds, register));
        }
    }
    for block in &mut function.blocks {
        block
            .body
            .retain(|instruction| !instruction.op.is_pure() || instruction.to.is_some_and(|to| useful[to.index()]));
    }
}

/// The registers that feed `register`, by the sorted pairs of a register and one that feeds it.
fn feeders(feeds: &[(Register, Register)], register: Register) -> impl Iterator<Item = Register> {
    let first = feeds.partition_point(|feed| feed.0 < register);
    feeds[first..].iter().take_while(move |feed| feed.0 == register).map(|feed| feed.1)
}

/// The registers given new cells that feed a cycle, as in `(SETQ L (CONS X L))`. Even if nothing reads them they are
/// kept, so that an endless loop fills the heap and stops, as it does when interpreted.
fn hoards(function: &Function, feeds: &[(Register, Register)]) -> Vec<Register> {
    let mut fed = vec![0u32; function.registers.len()];
    feeds.iter().for_each(|feed| fed[feed.1.index()] += 1);
    let mut ends: Vec<Register> = feeds.iter().map(|feed| feed.0).filter(|to| fed[to.index()] == 0).collect();
    ends.dedup();
    while let Some(end) = ends.pop() {
        for from in feeders(feeds, end) {
            fed[from.index()] -= 1;
            ends.extend((fed[from.index()] == 0).then_some(from));
        }
    }
    let allocations = function
        .instructions()
        .filter(|instruction| matches!(instruction.op, Op::Cons | Op::Closure(_) | Op::Vector | Op::Record));
    allocations.filter_map(|instruction| instruction.to).filter(|to| fed[to.index()] > 0).collect()
}
