//! Turns recursion under CONS into a loop that builds the list from the front.
//!
//! ```text
//! (DEFUN JOIN (X Y) (COND ((NULL X) Y) (T (CONS (CAR X) (JOIN (CDR X) Y)))))
//! ```
//!
//! The pair is made before the call, with `HOLE` as its CDR, and the next turn fills the hole. Only conses of
//! values that are already computed may follow the call, so effects and errors keep their order.
//!
//! The first turn has no hole to fill, and its tail calls remain tail calls. In a small function it has its own copy of
//! the body. In a larger one the turns share the body, and each tests at its end whether it is the first.

use lisp60_runtime::internal::Value;

use super::inline::leaving_value;
use super::tidy::tidy;
use crate::ir::{
    Block, BlockId, Callee, Exit, Field, Function, FunctionRef, Instruction, Kinds, Op, Operand, Register, Site, Sites,
    Terminator, Test,
};

/// The body may have to be copied, so larger functions are left as they are.
const LARGEST: usize = 400;
/// In a larger body, a test for the first turn is lost among the rest.
const LARGEST_COPIED: usize = 30;

pub fn cons_loops(function: &mut Function, itself: FunctionRef, sites: &mut Sites) {
    // Without a way out the loop would fill the heap, where the recursion reports a full stack.
    let recurs = |block: BlockId| recursion(function, block, itself);
    let leaves = |block: BlockId| matches!(function[block].end.exit, Exit::Return | Exit::TailCall(_));
    let Some(call_site) = function.block_ids().find_map(|block| Some(recurs(block)?.call.site)) else { return };
    if function.size() > LARGEST || !function.block_ids().any(|block| leaves(block) && recurs(block).is_none()) {
        return;
    }

    // An error in a later turn must show the recursive call, if inlining has hidden this function or put another
    // between. That takes sites of its own, and so a copy.
    let is_shared = function.size() > LARGEST_COPIED
        && !function.hides_its_frame
        && function.block_ids().filter_map(recurs).all(|found| sites.frames(found.call.site).count() <= 1);
    let mut start = function.detach_entry();
    let ends: Vec<_> = function.block_ids().map(|block| (block, recursion(function, block, itself))).collect();
    let (head, last, result) = (function.register(), function.register(), function.register());
    let count = function.blocks.len() as u32;
    if is_shared {
        function.blocks[0].body.extend([head, last].map(|register| Instruction::copy(register, Operand::NIL)));
    } else {
        let blocks: Vec<BlockId> = function.block_ids().collect();
        start.0 += function.copy_blocks(&blocks).0;
        function.blocks[count as usize..].iter_mut().for_each(|copy| place_within(copy, call_site, sites));
    }

    let fill = |value: Operand| Instruction::new(None, Op::Store(Field::Cdr), &[last.into(), value], Site::default());
    for (block, found) in ends {
        if found.is_none() && leaving_value(&function[block].end, result).is_none() {
            continue;
        }

        // Make the pairs, and find the blocks in which the first turn and a later one end.
        let (made, [first, later]) = if is_shared {
            let made = found.as_ref().map(|found| found.make_pairs(function, block));
            let ends = tell_turns_apart(function, block, last);
            place_within(&mut function[ends[1]], call_site, sites);
            (made.map(|made| [made; 2]), ends)
        } else {
            let ends = [block, BlockId(block.0 + count)];
            (found.as_ref().map(|found| ends.map(|block| found.make_pairs(function, block))), ends)
        };

        // A turn that leaves fills the last hole with its value.
        let (Some(found), Some(made)) = (found, made) else {
            let end = std::mem::replace(&mut function[later].end, Terminator::returning(head.into()));
            function[later].body.extend(leaving_value(&end, result).into_iter().chain([fill(result.into())]));
            continue;
        };

        // Any other adds its pairs to the list, and goes round.
        function[first].body.push(Instruction::copy(head, made[0].0));
        function[later].body.push(fill(made[1].0));
        for (block, (_, innermost)) in [first, later].into_iter().zip(made) {
            function[block].body.push(Instruction::copy(last, innermost));
            function.assign_all(block, &function.parameters.clone(), &found.call.operands);
            function[block].end = Terminator::jump(start);
        }
    }
    tidy(function);
}

/// Puts the code of `block` inside `call`. What was inlined at a tail call has no frame of this function, but in a
/// later turn it needs one.
fn place_within(block: &mut Block, call: Site, sites: &mut Sites) {
    for site in block.body.iter_mut().map(|instruction| &mut instruction.site).chain([&mut block.end.site]) {
        *site = sites.within(*site, call);
    }
}

/// Gives two blocks that end as `block` did, and makes it go to the first while `last` is `NIL`.
fn tell_turns_apart(function: &mut Function, block: BlockId, last: Register) -> [BlockId; 2] {
    let first = function.split(block, function[block].body.len());
    let ends = [first, function.add(function[first].clone())];
    function[block].end = Terminator::new(Exit::Branch(Test::Is(Kinds::NIL), ends), &[last.into()], Site::default());
    ends
}

/// A call of the function itself whose value is only put at the end of a list and returned.
struct Recursion {
    /// Where the call is in its block.
    index: usize,
    call: Instruction,
    /// The elements that go in front of the value, last first.
    elements: Vec<(Operand, Site)>,
}

impl Recursion {
    /// Puts the pairs in place of the call in `block`. Gives the first, and the one that has the hole.
    fn make_pairs(&self, function: &mut Function, block: BlockId) -> (Operand, Operand) {
        function[block].body.truncate(self.index);
        let (mut list, mut innermost) = (Operand::from(Value::HOLE), None);
        for &(element, site) in &self.elements {
            let pair = function.register();
            function[block].body.push(Instruction::new(pair, Op::Cons, &[element, list], site));
            list = pair.into();
            innermost.get_or_insert(list);
        }
        (list, innermost.unwrap_or(list))
    }
}

fn recursion(function: &Function, mut block: BlockId, itself: FunctionRef) -> Option<Recursion> {
    let index =
        function[block].body.iter().rposition(|instruction| instruction.op == Op::Call(Callee::Function(itself)))?;
    let call = function[block].body[index].clone();
    let mut list = call.to?;
    let mut assigned: Vec<Register> = vec![list];
    let mut elements = Vec::new();
    let mut rest = &function[block].body[index + 1..];
    for _ in 0..8 {
        for instruction in rest {
            match (&instruction.op, &instruction.operands[..]) {
                (Op::Move, &[from]) if from == list.into() => {}
                (Op::Cons, &[element, tail])
                    if tail == list.into()
                        && element.register().is_none_or(|register| !assigned.contains(&register)) =>
                {
                    elements.push((element, instruction.site));
                }
                _ => return None,
            }
            list = instruction.to?;
            assigned.push(list);
        }
        match function[block].end.exit {
            Exit::Jump(next) => (block, rest) = (next, &function[next].body),
            Exit::Return if function[block].end.operands == [list.into()] && !elements.is_empty() => {
                return Some(Recursion { index, call, elements });
            }
            _ => return None,
        }
    }
    None
}
