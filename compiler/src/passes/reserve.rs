//! Takes the cells for several allocations from free storage at once.
//!
//! ```text
//! (LIST 'PLUS (CADR X) Y)      ; one test of the limit, for three pairs
//! ```
//!
//! A group runs on past checks, but not past a join or anything that can collect. A path that leaves it early leaves
//! some cells unused, which nothing points to and the next sweep finds free.

use cranelift_entity::EntityRef;

use crate::ir::{Function, Instruction, Op, flow};

/// A larger group would waste the short runs of a fragmented heap.
const MOST_CELLS: u32 = 12;

#[derive(Clone, Copy)]
struct Group {
    block: usize,
    /// Where its `Reserve` is in that block.
    index: usize,
    used: u32,
}

/// Puts a `Reserve` before each allocation, or if `merge`, before each group of them.
pub fn reserve(function: &mut Function, merge: bool) {
    let predecessors = flow::predecessors(function);
    let warm = flow::warm(function);
    let mut inherited: Vec<Option<Group>> = vec![None; function.blocks.len()];
    for block in 0..function.blocks.len() {
        let mut group = inherited[block];
        let mut positioned = false;
        for instruction in std::mem::take(&mut function.blocks[block].body) {
            let cells = instruction.op.cells(&instruction.operands);
            if cells > 0 {
                let mut open = group.filter(|group| merge && group.used + cells <= MOST_CELLS).unwrap_or_else(|| {
                    let body = &mut function.blocks[block].body;
                    body.push(Instruction::new(
                        None,
                        Op::Reserve { cells: 0, slots: Vec::new() },
                        &[],
                        instruction.site,
                    ));
                    positioned = true;
                    Group { block, index: body.len() - 1, used: 0 }
                });
                if !std::mem::replace(&mut positioned, true) {
                    function.blocks[block].body.push(Instruction::new(
                        None,
                        Op::Fill(open.used),
                        &[],
                        instruction.site,
                    ));
                }
                open.used += cells;
                function.blocks[open.block].body[open.index].op = Op::Reserve { cells: open.used, slots: Vec::new() };
                group = Some(open);
            } else if instruction.op.can_collect() {
                group = None;
            }
            function.blocks[block].body.push(instruction);
        }

        // A plain function may be divided between any two blocks.
        let mut onward = function.blocks[block].end.targets().iter().filter(|next| warm[next.index()]);
        if let (Some(next), None, true) = (onward.next(), onward.next(), warm[block])
            && predecessors[next.index()].len() == 1
            && !function.is_plain
        {
            inherited[next.index()] = group;
        }
    }
}
