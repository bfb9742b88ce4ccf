//! Compiles a function that is too large for the other passes, in time that is in step with its size.
//!
//! They, and Cranelift's register allocator, cost the function's size times the count of values that are live at
//! once, and a generated program can have thousands of each. A *plain* function keeps every value in a slot of its
//! frame on the push-down list, and has no open code for its arithmetic: see `outline.rs`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cranelift_entity::EntityRef;
use lisp60_runtime::internal::{SLACK, Value};

use super::Error;
use crate::ir::{
    Block, Callee, Exit, Function, Instruction, Kinds, Op, Operand, Register, Site, Terminator, Test, flow, registers,
};

/// A function of more steps than this is plain.
const MOST_STEPS: usize = 5_000;
/// So is one with more than this many values at once, if those times its steps come to more than `MOST_WORK`.
const NARROW: usize = 64;
const MOST_WORK: usize = 60_000;
/// `parts.rs` divides a function only between blocks.
const LONGEST_BLOCK: usize = 200;
/// A frame, and the operands of a call, must fit in the room beyond the stack's cap.
const MOST_SLOTS: u32 = (SLACK / 2 / size_of::<Value>()) as u32;

/// Decides whether `function` is plain.
pub fn choose(function: &mut Function) {
    let steps = function.size() + function.parameters.len();
    function.is_plain = steps > MOST_STEPS
        || steps * steps > MOST_WORK && {
            flow::renumber(function);
            let width = Slots::of(function).count as usize;
            width > NARROW && width * steps > MOST_WORK
        };
}

/// Makes a branch of each `Enclose`, as `specialise` would, and splits the blocks that are long.
pub fn shorten_blocks(function: &mut Function) {
    for block in function.block_ids() {
        // Arithmetic on words is opened only by `specialise`, and doing it one by one is always right.
        if let Exit::Branch(Test::Narrow, [one_by_one, _]) | Exit::Branch(Test::Word, [_, one_by_one]) =
            function[block].end.exit
        {
            function[block].end = Terminator::jump(one_by_one);
        }

        for index in (0..function[block].body.len()).rev() {
            let instruction = &function[block].body[index];
            if let (&Op::Enclose(routine), Some(to)) = (&instruction.op, instruction.to) {
                let after = function.split(block, index + 1);
                let enclose = function[block].body.remove(index);
                let value = enclose.operands[0];
                let arms =
                    [Instruction::copy(to, value), Instruction { op: Op::Call(Callee::Runtime(routine)), ..enclose }]
                        .map(|arm| function.add(Block { body: vec![arm], end: Terminator::jump(after), cold: false }));
                function[block].end =
                    Terminator::new(Exit::Branch(Test::Is(Kinds::CLOSURE), arms), &[value], Site::default());
            }
            if index > 0 && index.is_multiple_of(LONGEST_BLOCK) {
                function.split(block, index);
            }
        }
    }
    flow::renumber(function);
}

/// Checks the stack on entry, saves each value where it is made, and unsaves it wherever it is used. Gives the count
/// of the slots.
pub fn keep_in_frame(function: &mut Function) -> Result<u32, Error> {
    let slots = Slots::of(function);
    if slots.count > MOST_SLOTS {
        return Err(Error::TooManyValues { function: function.name.clone(), most: MOST_SLOTS });
    }
    let step = |op: Op, operands: &[Operand]| Instruction::new(None, op, operands, Site::default());
    let save = |register: Register, value: Register| step(Op::Save(slots.of[register.index()]), &[value.into()]);
    let unsave = |function: &mut Function, operands: &mut [Operand], body: &mut Vec<Instruction>| {
        for operand in operands {
            let Some(register) = operand.register() else { continue };
            let to = function.register();
            body.push(Instruction::new(to, Op::Unsave(slots.of[register.index()]), &[], Site::default()));
            *operand = to.into();
        }
    };
    let site = function.instructions().map(|instruction| instruction.site).find(|&site| site != Site::default());
    let mut body = vec![Instruction::new(None, Op::CheckStack, &[], site.unwrap_or_default())];
    // The parameters have the first slots.
    body.extend(function.parameters.iter().map(|&parameter| save(parameter, parameter)));
    body.extend((function.parameters.len() as u32..slots.count).map(|slot| step(Op::Save(slot), &[Operand::NIL])));
    body.push(step(Op::Frame(slots.count), &[]));
    for block in function.block_ids() {
        let Block { body: old, mut end, cold } = std::mem::take(&mut function[block]);
        for mut instruction in old {
            unsave(function, &mut instruction.operands, &mut body);
            let result = instruction.to.as_mut().map(|to| {
                let value = function.register();
                save(std::mem::replace(to, value), value)
            });
            body.extend(matches!(instruction.op, Op::Call(_)).then(|| step(Op::Frame(slots.count), &[])));
            body.push(instruction);
            body.extend(result);
        }
        unsave(function, &mut end.operands, &mut body);
        function[block] = Block { body: std::mem::take(&mut body), end, cold };
    }
    Ok(slots.count)
}

/// A slot for each register. Two share one if, in the order of the blocks, one is done with before the other starts.
struct Slots {
    of: Vec<u32>,
    count: u32,
}

impl Slots {
    fn of(function: &Function) -> Slots {
        // The registers in the order of their first mentions, with those; and the last mention of each.
        let mut firsts: Vec<(Register, usize)> = Vec::new();
        let mut lasts = vec![None; function.registers.len()];
        let mut mention = |register: Register, at: usize| {
            if lasts[register.index()].replace(at).is_none() {
                firsts.push((register, at));
            }
        };
        function.parameters.iter().for_each(|&parameter| mention(parameter, 0));
        // Where each block starts; and for each jump back, where it leads and where it is.
        let (mut starts, mut loops, mut at) = (Vec::new(), Vec::new(), 0);
        for block in &function.blocks {
            starts.push(at + 1);
            let body = block.body.iter().map(|instruction| (&instruction.operands, instruction.to));
            for (operands, to) in body.chain([(&block.end.operands, None)]) {
                at += 1;
                registers(operands).chain(to).for_each(|register| mention(register, at));
            }
            loops.extend(block.end.targets().iter().filter_map(|target| Some((*starts.get(target.index())?, at))));
        }
        loops.sort_unstable();
        let mut slots = Slots { of: vec![0; function.registers.len()], count: 0 };
        let mut busy = BinaryHeap::new();
        for (register, first) in firsts {
            // A value that is alive at the head of a loop is so to its end.
            let mut last = lasts[register.index()].unwrap_or(first);
            for &(head, end) in &loops[loops.partition_point(|&(head, _)| head <= first)..] {
                if head > last {
                    break;
                }
                last = last.max(end);
            }
            let slot = match busy.peek() {
                Some(&Reverse((until, slot))) if until < first => {
                    busy.pop();
                    slot
                }
                _ => {
                    slots.count += 1;
                    slots.count - 1
                }
            };
            busy.push(Reverse((last, slot)));
            slots.of[register.index()] = slot;
        }
        slots
    }
}
