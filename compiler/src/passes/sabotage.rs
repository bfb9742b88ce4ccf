//! Deliberate faults, with which the tests show that they would notice real ones. The command cannot ask for them.

use crate::ir::{Function, Module, Op, Operand};

/// A fault that only a collection can bring to light.
#[derive(Clone, Copy, Debug)]
pub enum Sabotage {
    /// In each function, one value stays in its register across calls, where the collector cannot see it.
    DropSave,
    /// No store has a write barrier.
    DropBarrier,
}

impl Sabotage {
    /// Damages a module that has been through all the passes.
    pub(crate) fn apply(self, module: &mut Module) {
        // A plain function has no registers to leave a value in.
        for function in module.functions.iter_mut().filter(|function| !function.is_plain) {
            match self {
                Sabotage::DropSave => drop_save(function),
                Sabotage::DropBarrier => function.blocks.iter_mut().for_each(|block| {
                    block.body.retain(|one| !matches!(one.op, Op::Remember | Op::RememberElement(_) | Op::Touch))
                }),
            }
        }
    }
}

fn drop_save(function: &mut Function) {
    let unsaved = function.instructions().find(|instruction| matches!(instruction.op, Op::Unsave(_)));
    let Some(victim) = unsaved.and_then(|instruction| instruction.to) else { return };
    for block in &mut function.blocks {
        block.body.retain(|instruction| !matches!(instruction.op, Op::Unsave(_)) || instruction.to != Some(victim));
        for save in block.body.iter_mut().filter(|instruction| matches!(instruction.op, Op::Save(_))) {
            if save.operands == [victim.into()] {
                save.operands = vec![Operand::NIL];
            }
        }
    }
}
