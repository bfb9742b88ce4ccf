//! Moves the base cases of a recursive function into its callers.
//!
//! ```text
//! (DEFUN FIB (N) (COND ((LESSP N 2) N) (T (PLUS (FIB (SUB1 N)) (FIB (DIFFERENCE N 2))))))
//! ```
//!
//! Half of the calls in a tree of them return at once. `FIB` becomes the test alone, which is inlined everywhere,
//! and calls `FIB.rest` for the other case. That still begins with the test, but with its base case unreachable: it
//! costs nothing there, and says that `N` is at least 2.

use cranelift_entity::EntityRef;

use super::inline::inline_calls;
use super::tidy::tidy;
use crate::ir::{Block, BlockId, Callee, Exit, Function, FunctionRef, Module, Op, Operand, Site, Terminator, flow};

/// The largest head.
const LARGEST_HEAD: usize = 10;
/// Callers of more than this size keep their calls.
const LARGEST_CALLER: usize = 600;

pub fn base_cases(module: &mut Module) {
    let mut heads = vec![None; module.functions.len()];
    for itself in module.reachable() {
        let function = &module[itself];
        if !function.is_plain
            && function.callees().any(|callee| callee == itself)
            && let Some(tree) = Tree::of(function)
        {
            let (mut head, rest) = (function.clone(), tree.assumed(function));
            tree.cut(&mut head, module.add(rest));
            module[itself] = head.clone();
            heads[itself.index()] = Some(head);
        }
    }
    for caller in module.reachable() {
        let function = &mut module.functions[caller.index()];
        if !function.runs_once
            && function.size() <= LARGEST_CALLER
            && inline_calls(function, &mut module.sites, |callee| heads.get(callee.index())?.as_ref())
        {
            tidy(function);
        }
    }
}

/// The start of a function, unfolded into a tree of tests that has no effects.
struct Tree {
    block: BlockId,
    /// One for each target. `None` where the head ends and the rest of the function begins.
    branches: Vec<Option<Tree>>,
}

impl Tree {
    fn of(function: &Function) -> Option<Tree> {
        // The first turn of a loop that only searches is no base case, and copying it would tangle the loop.
        let loops = flow::loops(function, &flow::predecessors(function));
        let searches = |block: &BlockId| {
            let blocks = loops[block.index()].as_ref().and_then(|shape| shape.blocks.as_ref());
            blocks.is_some_and(|blocks| blocks.iter().all(|&block| function[block].calls().next().is_none()))
        };
        let mut barred = function.block_ids().filter(searches).collect();
        Tree::grow(function, BlockId(0), &mut barred, &mut { LARGEST_HEAD }).filter(|tree| tree.returns(function))
    }

    fn grow(function: &Function, block: BlockId, barred: &mut Vec<BlockId>, room: &mut usize) -> Option<Tree> {
        let Block { body, end, .. } = &function[block];
        let harmless = body.iter().all(|instruction| {
            matches!(instruction.op, Op::Move | Op::Load(_) | Op::Arithmetic(..))
                && instruction.to.is_none_or(|to| !function.parameters.contains(&to))
        });
        if !harmless || barred.contains(&block) || matches!(end.exit, Exit::TailCall(_)) {
            return None;
        }
        let before = *room;
        *room = room.checked_sub(body.len() + usize::from(matches!(end.exit, Exit::Branch(..))))?;
        barred.push(block);
        let branches = end.targets().iter().map(|&target| Tree::grow(function, target, barred, room)).collect();
        barred.pop();
        let tree = Tree { block, branches };
        if tree.returns(function) || function[block].fails() {
            return Some(tree);
        }
        *room = before;
        None
    }

    fn returns(&self, function: &Function) -> bool {
        function[self.block].end.exit == Exit::Return
            || self.branches.iter().flatten().any(|tree| tree.returns(function))
    }

    /// Makes this tree the start of `function`. `leaf` gives the blocks that it ends in.
    fn plant(
        &self,
        function: &mut Function,
        leaf: &impl Fn(&Block) -> Block,
        beyond: &impl Fn(BlockId) -> Block,
    ) -> BlockId {
        let mut copy =
            if self.branches.is_empty() { leaf(&function[self.block]) } else { function[self.block].clone() };
        for (target, branch) in copy.end.targets_mut().iter_mut().zip(&self.branches) {
            *target = match branch {
                Some(tree) => tree.plant(function, leaf, beyond),
                None => function.add(beyond(*target)),
            };
        }
        function.add(copy)
    }

    /// Leaves only the head in `function`, with a call of `rest` wherever it does not return.
    fn cut(&self, function: &mut Function, rest: FunctionRef) {
        let arguments: Vec<Operand> = function.parameters.iter().map(|&parameter| parameter.into()).collect();
        let call = Terminator::new(Exit::TailCall(Callee::Function(rest)), &arguments, Site::default());
        let root = self.plant(function, &Block::clone, &|_| Block { end: call.clone(), ..Block::default() });
        function.blocks[0] = Block { end: Terminator::jump(root), ..Block::default() };
        tidy(function);
    }

    /// `function`, for callers that have been through the head.
    fn assumed(&self, function: &Function) -> Function {
        let mut rest = Function { name: format!("{}.rest", function.name), ..function.clone() };
        let onward = |target| Block { end: Terminator::jump(target), ..Block::default() };
        let root = self.plant(&mut rest, &|_| Block::default(), &onward);
        rest.blocks[0] = onward(root);
        tidy(&mut rest);
        rest
    }
}
