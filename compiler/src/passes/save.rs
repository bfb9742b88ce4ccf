//! Inserts SAVE and UNSAVE (§4f): the last pass.
//!
//! Across a call, every live value is in the function's frame on the push-down list, where the collector finds it.
//! A value is saved once for all the calls that it outlives, and unsaved only when it is next used. An allocation
//! saves nothing unless it has to collect. A slot whose value has died is cleared, so that it keeps nothing alive.

use cranelift_entity::EntityRef;

use crate::ir::flow::{self, Loop};
use crate::ir::liveness::{Live, Liveness};
use crate::ir::{
    Block, BlockId, Callee, Class, Exit, Function, Instruction, Op, Operand, Register, Site, Terminator, registers,
};

/// An edge is compared with only so many others into its block, which keeps the time linear.
const MOST_COMPARED: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Slot {
    /// Whatever was there before.
    Stale,
    Cleared,
    Holds(Register),
}

#[derive(Clone, Default)]
struct Frame {
    slots: Vec<Slot>,
    /// The values that are only in their slots.
    away: Live,
}

/// If `keep`, values stay saved from one call to the next; otherwise each call saves and unsaves its own.
pub fn save(function: &mut Function, keep: bool) {
    let predecessors = flow::predecessors(function);
    let liveness = Liveness::new(function, &predecessors);
    let loops = flow::loops(function, &predecessors);
    let warm = flow::warm(function);
    let may_collect = collecting_while_cold(function, &warm);
    let (mut entries, mut exits): (Vec<Frame>, Vec<Frame>) = (Vec::new(), Vec::new());
    let blocks: Vec<BlockId> = function.block_ids().collect();
    for &block in &blocks {
        let earlier = || predecessors[block.index()].iter().filter(|&&from| from < block);
        let (live, is_warm) = (liveness.at(block), |from: &&BlockId| warm[from.index()]);
        let is_usual = |from: &&BlockId| is_warm(from) || !earlier().any(|from| is_warm(&from));
        let frames: Vec<&Frame> = earlier().filter(is_usual).map(|from| &exits[from.index()]).collect();
        let mut frame = Frame::common(&frames, live);

        // Passing through the frame keeps what a rare path does with a value from deciding its machine register.
        let leaves_usual_path =
            may_collect[block.index()] && !function[block].fails() && earlier().any(|from| is_warm(&from));
        let starts_away = leaves_usual_path && !goes_to_runtime(&function[block]);
        if let Some(shape) = &loops[block.index()] {
            frame.enter_loop(function, shape);
        } else if let Some(rare) = earlier().find(|from| leaves_usual_path && !is_warm(from)) {
            // A rare path that comes here too has done so already, and keeps its slots.
            frame = Frame::common(&[&exits[rare.index()]], live);
            frame.put_away(&values(function, live));
        }

        entries.push(frame.clone());
        frame.rewrite(function, block, &liveness, starts_away, keep);
        exits.push(frame);
    }

    // Make the two ends of each edge agree. Rare paths that need the same for that share it.
    let mut shared: Vec<Vec<BlockId>> = vec![Vec::new(); blocks.len()];
    for block in blocks {
        for index in 0..function[block].end.targets().len() {
            let target = function[block].end.targets()[index];
            let body = exits[block.index()].reconcile(&entries[target.index()], liveness.at(target));
            if body.is_empty() {
                continue;
            }
            let (edges, is_rare) = (&mut shared[target.index()], !warm[block.index()] || !warm[target.index()]);
            let same =
                edges.iter().rev().take(MOST_COMPARED).copied().find(|&edge| is_rare && function[edge].body == body);
            function[block].end.targets_mut()[index] = same.unwrap_or_else(|| {
                let edge = function.add(Block { body, end: Terminator::jump(target), cold: !warm[target.index()] });
                edges.extend(is_rare.then_some(edge));
                edge
            });
        }
    }
    flow::renumber(function);
}

/// Whether the first thing in `block` that may collect is the runtime, which takes no operand in a register.
fn goes_to_runtime(block: &Block) -> bool {
    match block.body.iter().find(|instruction| instruction.op.can_collect()) {
        Some(first) => matches!(first.op, Op::Call(Callee::Runtime(_))),
        None => matches!(block.end.exit, Exit::TailCall(Callee::Runtime(_))),
    }
}

/// Those of `registers` that the collector must see.
fn values(function: &Function, registers: &[Register]) -> Vec<Register> {
    registers.iter().copied().filter(|&register| function.class(register) == Class::Value).collect()
}

/// For each block, whether it is off the usual path and can collect before it is back on that.
fn collecting_while_cold(function: &Function, warm: &[bool]) -> Vec<bool> {
    let mut collects = vec![false; warm.len()];
    for (index, block) in function.blocks.iter().enumerate().rev().filter(|&(index, _)| !warm[index]) {
        collects[index] = block.body.iter().any(|instruction| instruction.op.can_collect())
            || block.end.targets().iter().any(|target| collects[target.index()]);
    }
    collects
}

fn saving(slot: usize, value: Operand) -> Instruction {
    Instruction::new(None, Op::Save(slot as u32), &[value], Site::default())
}

fn unsaving(slot: usize, register: Register) -> Instruction {
    Instruction::new(register, Op::Unsave(slot as u32), &[], Site::default())
}

impl Frame {
    /// What all of `frames` agree on.
    fn common(frames: &[&Frame], live: &[Register]) -> Frame {
        let Some(first) = frames.first() else { return Frame::default() };
        let mut common = Frame::default();
        for (index, &slot) in first.slots.iter().enumerate() {
            let agreed = frames.iter().all(|frame| frame.slots.get(index) == Some(&slot));
            common.slots.push(match slot {
                Slot::Holds(register) if agreed && live.binary_search(&register).is_ok() => {
                    common.away.extend(frames.iter().any(|frame| frame.away.contains(&register)).then_some(register));
                    slot
                }
                Slot::Cleared if agreed => slot,
                _ => Slot::Stale,
            });
        }
        common
    }

    /// Only what the loop keeps can stay in its slot, and what it uses is unsaved before it starts.
    fn enter_loop(&mut self, function: &Function, shape: &Loop) {
        let mut instructions = shape.blocks.iter().flatten().flat_map(|&block| &function[block].body);
        if instructions.any(|instruction| matches!(instruction.op, Op::Push | Op::Pop)) {
            *self = Frame::default();
        }
        for slot in &mut self.slots {
            if !matches!(*slot, Slot::Holds(register) if shape.keeps(register)) {
                *slot = Slot::Stale;
            }
        }
        self.away.retain(|&register| shape.keeps(register));
        for block in shape.blocks.iter().flatten().map(|&block| &function[block]) {
            let operands = block.body.iter().map(|instruction| &instruction.operands).chain([&block.end.operands]);
            operands.flat_map(|operands| registers(operands)).for_each(|register| _ = self.away.remove(&register));
        }
    }

    /// What an edge must do to turn this frame into `wanted`.
    fn reconcile(&self, wanted: &Frame, live: &[Register]) -> Vec<Instruction> {
        let mut body = Vec::new();
        for (index, &slot) in self.slots.iter().enumerate() {
            if let Slot::Holds(register) = slot
                && self.away.contains(&register)
                && live.binary_search(&register).is_ok()
                && !(wanted.slots.get(index) == Some(&slot) && wanted.away.contains(&register))
            {
                body.push(unsaving(index, register));
            }
        }
        for (index, &slot) in
            wanted.slots.iter().enumerate().filter(|&(index, slot)| self.slots.get(index) != Some(slot))
        {
            match slot {
                Slot::Holds(register) => body.push(saving(index, register.into())),
                Slot::Cleared => body.push(saving(index, Operand::NIL)),
                Slot::Stale => {}
            }
        }
        body
    }

    fn rewrite(&mut self, function: &mut Function, block: BlockId, liveness: &Liveness, starts_away: bool, keep: bool) {
        // For each instruction that can collect, the values that outlive it, those that are used last first.
        let mut outliving = Vec::new();
        let mut live: Vec<Register> = liveness.at_end(function, block).iter().copied().collect();
        for instruction in function[block].body.iter().rev() {
            live.retain(|&register| Some(register) != instruction.to);
            if instruction.op.can_collect() {
                outliving.push(values(function, &live));
            }
            for register in registers(&instruction.operands) {
                if !live.contains(&register) {
                    live.push(register);
                }
            }
        }

        // What dies first goes in the last slots, which are then cut off, and need not be cleared.
        let mut body = if starts_away { self.put_away(&values(function, &live)) } else { Vec::new() };
        for mut instruction in std::mem::take(&mut function[block].body) {
            self.fetch(&instruction.operands, &mut body);
            if matches!(instruction.op, Op::Push | Op::Pop) {
                self.fetch(&self.away.iter().map(|&register| register.into()).collect::<Vec<_>>(), &mut body);
                self.slots.clear();
            }
            let collects = instruction.op.can_collect();
            let live: Vec<Register> = if collects { outliving.pop().unwrap_or_default() } else { Vec::new() };
            let frame_of =
                |frame: &Frame| Instruction::new(None, Op::Frame(frame.slots.len() as u32), &[], Site::default());
            let can_move = matches!(instruction.op, Op::Reserve { .. });
            if let Op::Reserve { slots, .. } | Op::Box { slots } = &mut instruction.op {
                self.forget_dead(&live);
                let mut collecting = self.clone();
                let stores = collecting.cover(&live);
                body.push(frame_of(&collecting));

                // A value that is in its register as well as in its slot must follow its cell too.
                let doubled = self.slots.iter().enumerate().filter_map(|(index, &slot)| match slot {
                    Slot::Holds(register) if can_move && !self.away.contains(&register) => {
                        Some((index, register.into()))
                    }
                    _ => None,
                });
                for (slot, value) in doubled.chain(stores.iter().copied()) {
                    slots.push(slot as u32);
                    instruction.operands.push(value);
                }

                // A collection leaves the slots that were filled for it holding values that may since have died.
                self.slots.truncate(collecting.slots.len());
                for (slot, _) in stores {
                    self.slots.get_mut(slot).into_iter().for_each(|slot| *slot = Slot::Stale);
                }
            } else if collects {
                body.extend(self.put_away(&live));
                body.push(frame_of(self));
            }
            if let Some(to) = instruction.to {
                self.away.remove(&to);
                self.slots.iter_mut().filter(|slot| **slot == Slot::Holds(to)).for_each(|slot| *slot = Slot::Stale);
            }
            body.push(instruction);
            if collects && !keep {
                self.fetch(&live.into_iter().map(Operand::from).collect::<Vec<_>>(), &mut body);
                self.slots.clear();
            }
        }
        self.fetch(&function[block].end.operands, &mut body);
        function[block].body = body;
    }

    /// Leaves `live` in the frame and nowhere else. Gives the instructions that it takes.
    fn put_away(&mut self, live: &[Register]) -> Vec<Instruction> {
        self.forget_dead(live);
        self.away = live.iter().copied().collect();
        self.cover(live).into_iter().map(|(slot, value)| saving(slot, value)).collect()
    }

    /// Unsaves those of `operands` that are only in their slots.
    fn fetch(&mut self, operands: &[Operand], body: &mut Vec<Instruction>) {
        for register in registers(operands).filter(|register| self.away.remove(register)) {
            body.extend(
                self.slots.iter().rposition(|&slot| slot == Slot::Holds(register)).map(|slot| unsaving(slot, register)),
            );
        }
    }

    /// Frees the slots of the values that are not `live`, and cuts the frame to what is left.
    fn forget_dead(&mut self, live: &[Register]) {
        let live: Live = live.iter().copied().collect();
        self.away.retain(|register| live.contains(register));
        for slot in &mut self.slots {
            if matches!(slot, Slot::Holds(register) if !live.contains(register)) {
                *slot = Slot::Stale;
            }
        }
        self.slots
            .truncate(self.slots.iter().rposition(|slot| matches!(slot, Slot::Holds(_))).map_or(0, |last| last + 1));
    }

    /// Gives each of `live` a slot, and leaves none stale. Gives the stores that it takes.
    fn cover(&mut self, live: &[Register]) -> Vec<(usize, Operand)> {
        let held: Live = self
            .slots
            .iter()
            .filter_map(|slot| if let Slot::Holds(register) = slot { Some(*register) } else { None })
            .collect();
        let mut waiting = live.iter().copied().filter(|register| !held.contains(register));
        let mut stores = Vec::new();
        for (index, slot) in self.slots.iter_mut().enumerate().filter(|(_, slot)| !matches!(slot, Slot::Holds(_))) {
            let filled = waiting.next().map_or(Slot::Cleared, Slot::Holds);
            if std::mem::replace(slot, filled) != filled {
                stores.push((index, if let Slot::Holds(register) = filled { register.into() } else { Operand::NIL }));
            }
        }
        for register in waiting {
            stores.push((self.slots.len(), register.into()));
            self.slots.push(Slot::Holds(register));
        }
        stores
    }
}
