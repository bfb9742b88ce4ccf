//! Keeps global variables and the addresses of arrays in registers, while a loop goes round without a call.
//!
//! ```text
//! (DEFUN HOLE (I) (COND ((EQ I SIZE) NIL) ((NULL (BOARD I)) I) (T (HOLE (ADD1 I)))))
//! ```
//!
//! Each turn would load the symbol table, and from that `SIZE` and the address of `BOARD`, before it could load an
//! element. After a branch that was guessed wrongly the processor waits for all of those in turn. Only a call can
//! change them unseen, so they are loaded on each way into the loop, which includes the way back from a call.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use cranelift_entity::EntityRef;

use super::tidy::tidy;
use crate::ir::{Block, BlockId, Field, Function, Instruction, Op, Site, Terminator, flow};

/// More would only push other values out of their registers.
const MOST_HOISTED: usize = 6;

pub fn hoist(function: &mut Function) {
    if !function.instructions().any(is_hoistable) {
        return;
    }

    let predecessors = flow::predecessors(function);
    let depths = flow::depths(function, &predecessors);
    for region in regions(function) {
        let loads = chosen(function, &region, &depths);
        if loads.is_empty() {
            continue;
        }
        region.iter().for_each(|&block| use_registers(&mut function[block], &loads));

        // An earlier region has put its blocks only on the ways into itself, so these are still the predecessors.
        for &block in &region {
            let outside =
                || predecessors[block.index()].iter().copied().filter(|from| region.binary_search(from).is_err());
            if outside().next().is_some() {
                let way_in = function.add(Block { body: loads.clone(), end: Terminator::jump(block), cold: false });
                function.redirect(outside(), block, way_in);
            }
        }
    }
    tidy(function);
}

/// Whether `instruction` is a load that is safe anywhere, of a word that only a call or `SetGlobal` changes.
fn is_hoistable(instruction: &Instruction) -> bool {
    match instruction.op {
        Op::Global(_) => true,
        Op::Load(Field::Shape) => instruction.operands[0].constant().is_some(),
        _ => false,
    }
}

fn is_same_load(one: &Instruction, other: &Instruction) -> bool {
    one.op == other.op && one.operands == other.operands
}

/// The largest sets of usual blocks that all lead to each other without a call. Each is in order.
fn regions(function: &Function) -> Vec<Vec<BlockId>> {
    let warm = flow::warm(function);
    let successors = |block: BlockId| {
        let counts = warm[block.index()] && function[block].calls().next().is_none();
        function[block].end.targets().iter().filter(|_| counts).map(|target| target.index()).collect()
    };
    let graph: Vec<Vec<usize>> = function.block_ids().map(successors).collect();

    let mut regions: BTreeMap<usize, Vec<BlockId>> = BTreeMap::new();
    for (block, cycle) in function.block_ids().zip(flow::cycles(&graph)) {
        cycle.into_iter().for_each(|cycle| regions.entry(cycle).or_default().push(block));
    }
    regions.into_values().collect()
}

/// The loads of `region` that its innermost loops make first, each into a new register.
fn chosen(function: &mut Function, region: &[BlockId], depths: &[u32]) -> Vec<Instruction> {
    let mut blocks = region.to_vec();
    blocks.sort_by_key(|block| Reverse(depths[block.index()]));

    let mut loads: Vec<Instruction> = Vec::new();
    for load in blocks.iter().flat_map(|&block| &function[block].body).filter(|&one| is_hoistable(one)) {
        if loads.len() < MOST_HOISTED && !loads.iter().any(|other| is_same_load(load, other)) {
            loads.push(Instruction { site: Site::default(), ..load.clone() });
        }
    }
    loads.iter_mut().for_each(|load| load.to = Some(function.register()));
    loads
}

/// Makes `block` read the registers of `loads`, and keep them up to date.
fn use_registers(block: &mut Block, loads: &[Instruction]) {
    for instruction in std::mem::take(&mut block.body) {
        if let Op::SetGlobal(name) = instruction.op
            && let Some(held) = loads.iter().find(|load| load.op == Op::Global(name)).and_then(|load| load.to)
        {
            block.body.push(Instruction::copy(held, instruction.operands[0]));
        }
        let held = loads.iter().find(|load| is_same_load(load, &instruction)).and_then(|load| load.to);
        block.body.push(instruction.to.zip(held).map_or(instruction, |(to, held)| Instruction::copy(to, held.into())));
    }
}
