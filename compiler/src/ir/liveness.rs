//! Which registers hold a value that is still to be used.
//!
//! Each register is followed back from its uses, so the cost is the size of the answer.

use super::{BlockId, Function, Register, registers};

pub struct Liveness {
    /// For each block, in order.
    live_in: Vec<Vec<Register>>,
}

impl Liveness {
    pub fn new(function: &Function, predecessors: &[Vec<BlockId>]) -> Liveness {
        let (mut uses, mut assignments) = (Vec::new(), Vec::new());
        let mut assigned_in = vec![None; function.registers.len()];
        for block in function.block_ids() {
            let body = function[block].body.iter().map(|instruction| (&instruction.operands, instruction.to));
            for (operands, to) in body.chain([(&function[block].end.operands, None)]) {
                let exposed = registers(operands).filter(|register| assigned_in[register.index()] != Some(block));
                uses.extend(exposed.map(|register| (register, block)));
                if let Some(to) = to {
                    assigned_in[to.index()] = Some(block);
                    assignments.push((to, block));
                }
            }
        }
        uses.sort_unstable();
        assignments.sort_unstable();
        let mut live_in = vec![Vec::new(); function.blocks.len()];
        let mut pending = Vec::new();
        for (register, block) in uses {
            pending.push(block);
            while let Some(block) = pending.pop() {
                if live_in[block.index()].last() != Some(&register) {
                    live_in[block.index()].push(register);
                    let passes = |&&from: &&BlockId| assignments.binary_search(&(register, from)).is_err();
                    pending.extend(predecessors[block.index()].iter().filter(passes));
                }
            }
        }
        Liveness { live_in }
    }

    pub fn at(&self, block: BlockId) -> &[Register] {
        &self.live_in[block.index()]
    }

    pub fn is_live(&self, block: BlockId, register: Register) -> bool {
        self.at(block).binary_search(&register).is_ok()
    }

    /// What is live just before the terminator of `block`.
    pub fn at_end(&self, function: &Function, block: BlockId) -> Live {
        let end = &function[block].end;
        let after = end.targets().iter().flat_map(|&target| self.at(target)).copied();
        after.chain(registers(&end.operands)).collect()
    }
}

/// The live registers at one point, for walking back through a block.
pub type Live = std::collections::BTreeSet<Register>;
