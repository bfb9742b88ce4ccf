//! Turns recursion under CONS into a loop that builds the list from the front.
//!
//! ```text
//! (DEFUN JOIN (X Y) (COND ((NULL X) Y) (T (CONS (CAR X) (JOIN (CDR X) Y)))))
//! ```
//!
//! The pair is made before the call, with `HOLE` as its CDR, and the next turn fills the hole. Only conses of
//! values that are already computed may follow the call, so effects and errors keep their order. The first turn has
//! its own copy of the body: it has no hole to fill, and its tail calls remain tail calls.

use cranelift_entity::EntityRef;
use lisp60_runtime::internal::Value;

use super::inline::leaving_value;
use super::tidy::tidy;
use crate::ir::{
    Block, BlockId, Callee, Exit, Field, Function, FunctionRef, Instruction, Op, Operand, Register, Site, Sites,
    Terminator,
};

/// The body is copied, so larger functions are left as they are.
const LARGEST: usize = 400;

pub fn cons_loops(function: &mut Function, itself: FunctionRef, sites: &mut Sites) {
    if function.size() > LARGEST || function.block_ids().all(|block| recursion(function, block, itself).is_none()) {
        return;
    }
    let mut original = function.clone();
    let start = original.detach_entry();
    let found: Vec<Option<Recursion>> = original.block_ids().map(|block| recursion(&original, block, itself)).collect();
    let Some(first) = found.iter().flatten().next() else { return };
    // Without a way out the loop would fill the heap, where the recursion reports a full stack.
    let leaves = |block: &Block| matches!(block.end.exit, Exit::Return | Exit::TailCall(_));
    if !original.blocks.iter().zip(&found).any(|(block, found)| found.is_none() && leaves(block)) {
        return;
    }
    *function = original;
    let (head, last, result) = (function.register(), function.register(), function.register());
    let fill = |value: Operand| Instruction::new(None, Op::Store(Field::Cdr), &[last.into(), value], Site::default());
    let count = function.blocks.len() as u32;
    for block in function.block_ids() {
        let mut copy = function[block].clone();
        copy.end.targets_mut().iter_mut().for_each(|target| target.0 += count);
        // Code that was inlined at a tail call has no frame of this function, but in a later turn it needs one.
        for site in copy.body.iter_mut().map(|instruction| &mut instruction.site).chain([&mut copy.end.site]) {
            *site = sites.within(*site, first.call.site);
        }
        if found[block.index()].is_none()
            && let Some(instruction) = leaving_value(&copy.end, result)
        {
            copy.body.extend([instruction, fill(result.into())]);
            copy.end = Terminator::returning(head.into());
        }
        function.add(copy);
    }
    let parameters = function.parameters.clone();
    for (index, found) in found.iter().enumerate() {
        let Some(found) = found else { continue };
        for later in [false, true] {
            let block = BlockId(index as u32 + if later { count } else { 0 });
            function[block].body.truncate(found.index);
            let (mut list, mut innermost) = (Operand::from(Value::HOLE), None);
            for &(element, site) in &found.elements {
                let pair = function.register();
                function[block].body.push(Instruction::new(pair, Op::Cons, &[element, list], site));
                list = pair.into();
                innermost.get_or_insert(list);
            }
            let link = if later { fill(list) } else { Instruction::copy(head, list) };
            function[block].body.extend([link, Instruction::copy(last, innermost.unwrap_or(list))]);
            function.assign_all(block, &parameters, &found.call.operands);
            function[block].end = Terminator::jump(BlockId(start.0 + count));
        }
    }
    tidy(function);
}

/// A call of the function itself whose value is only put at the end of a list and returned.
struct Recursion {
    /// Where the call is in its block.
    index: usize,
    call: Instruction,
    /// The elements that go in front of the value, last first.
    elements: Vec<(Operand, Site)>,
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
