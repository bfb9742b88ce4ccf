//! Which registers hold a value that is still to be used.
//!
//! Each register is followed back from its uses, so the cost is the size of the answer.

use cranelift_entity::EntityRef;
use smallvec::SmallVec;

use super::flow::Predecessors;
use super::{BlockId, Function, Register, registers};

pub struct Liveness {
    /// For each block, in order.
    live_in: Vec<SmallVec<[Register; 8]>>,
}

impl Liveness {
    pub fn new(function: &Function, predecessors: &[Predecessors]) -> Liveness {
        // For each register, find the blocks that use a value which it had before them, and those that assign it.
        let mut used_in = vec![Predecessors::new(); function.registers.len()];
        let mut assigned_in = used_in.clone();
        for block in function.block_ids() {
            let mut step = |operands, to: Option<Register>| {
                let exposed = registers(operands).filter(|from| assigned_in[from.index()].last() != Some(&block));
                exposed.for_each(|register| used_in[register.index()].push(block));
                to.into_iter().for_each(|to| assigned_in[to.index()].push(block));
            };
            function[block].body.iter().for_each(|instruction| step(&instruction.operands, instruction.to));
            step(&function[block].end.operands, None);
        }

        // Go back from those uses as far as those assignments.
        let mut live_in = vec![SmallVec::new(); function.blocks.len()];
        let (mut assigns, mut pending) = (vec![None; function.blocks.len()], Vec::new());
        for (register, (uses, assignments)) in (0..).map(Register).zip(used_in.iter().zip(&assigned_in)) {
            assignments.iter().for_each(|block| assigns[block.index()] = Some(register));
            pending.extend_from_slice(uses);
            while let Some(block) = pending.pop() {
                let live = &mut live_in[block.index()];
                if live.last() != Some(&register) {
                    live.push(register);
                    let passes = |from: &&BlockId| assigns[from.index()] != Some(register);
                    predecessors[block.index()].iter().filter(passes).for_each(|&from| pending.push(from));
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

/// A set of registers, in order: those that are live at one point, for walking back through a block.
#[derive(Clone, Default)]
pub struct Live(Vec<Register>);

impl Live {
    pub fn contains(&self, register: &Register) -> bool {
        self.0.binary_search(register).is_ok()
    }

    /// Gives whether it was there.
    pub fn remove(&mut self, register: &Register) -> bool {
        self.0.binary_search(register).map(|index| self.0.remove(index)).is_ok()
    }

    pub fn retain(&mut self, keeps: impl FnMut(&Register) -> bool) {
        self.0.retain(keeps);
    }

    pub fn iter(&self) -> impl Iterator<Item = &Register> {
        self.0.iter()
    }
}

impl Extend<Register> for Live {
    fn extend<All: IntoIterator<Item = Register>>(&mut self, registers: All) {
        for register in registers {
            if let Err(index) = self.0.binary_search(&register) {
                self.0.insert(index, register);
            }
        }
    }
}

impl FromIterator<Register> for Live {
    fn from_iter<All: IntoIterator<Item = Register>>(registers: All) -> Live {
        let mut all = Vec::from_iter(registers);
        all.sort_unstable();
        all.dedup();
        Live(all)
    }
}
