//! The shape of a graph: orders, predecessors, loops and cycles. Nothing here recurses.

use cranelift_entity::EntityRef;
use smallvec::SmallVec;

use super::{BlockId, Exit, Function, Register};

/// The blocks that lead to one block.
pub type Predecessors = SmallVec<[BlockId; 4]>;

/// The nodes that `roots` reach, each after those that it reaches unless they share a cycle.
pub fn postorder<Successors: Iterator<Item = usize>>(
    count: usize,
    roots: impl IntoIterator<Item = usize>,
    successors: impl Fn(usize) -> Successors,
) -> Vec<usize> {
    let (mut seen, mut order, mut path) = (vec![false; count], Vec::with_capacity(count), Vec::new());
    for root in roots {
        let mut next = Some(root);
        loop {
            match next {
                Some(node) if !std::mem::replace(&mut seen[node], true) => path.push((node, successors(node))),
                Some(_) => {}
                None => order.extend(path.pop().map(|(node, _)| node)),
            }
            let Some((_, rest)) = path.last_mut() else { break };
            next = rest.next();
        }
    }
    order
}

/// For each node of `graph`, whether `roots` reach it.
pub fn reached(graph: &[Vec<usize>], roots: impl IntoIterator<Item = usize>) -> Vec<bool> {
    let (mut reached, mut pending) = (vec![false; graph.len()], Vec::from_iter(roots));
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut reached[node], true) {
            pending.extend(&graph[node]);
        }
    }
    reached
}

/// The reverse of a graph that is given as each node's successors.
pub fn reversed(graph: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut reverse = vec![Vec::new(); graph.len()];
    for (node, successors) in graph.iter().enumerate() {
        successors.iter().for_each(|&successor| reverse[successor].push(node));
    }
    reverse
}

/// Which nodes lie on a cycle.
pub fn on_cycle(graph: &[Vec<usize>]) -> Vec<bool> {
    cycles(graph).iter().map(Option::is_some).collect()
}

/// For each node that lies on a cycle, a number that it shares with those that it reaches and that reach it.
pub fn cycles(graph: &[Vec<usize>]) -> Vec<Option<usize>> {
    let reverse = reversed(graph);
    let mut component = vec![usize::MAX; graph.len()];
    for root in postorder(graph.len(), 0..graph.len(), |node| graph[node].iter().copied()).into_iter().rev() {
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            if component[node] == usize::MAX {
                component[node] = root;
                pending.extend(&reverse[node]);
            }
        }
    }
    let is_on_cycle = |node: usize| graph[node].iter().any(|&next| component[next] == component[node]);
    (0..graph.len()).map(|node| is_on_cycle(node).then_some(component[node])).collect()
}

/// For each block, the blocks that lead to it, once for each edge.
pub fn predecessors(function: &Function) -> Vec<Predecessors> {
    let mut predecessors = vec![Predecessors::new(); function.blocks.len()];
    for block in function.block_ids() {
        function[block].end.targets().iter().for_each(|target| predecessors[target.index()].push(block));
    }
    predecessors
}

/// Whether an edge from `block` closes a loop. The blocks must be as [`renumber`] leaves them.
pub fn goes_back(function: &Function, block: BlockId) -> bool {
    function[block].end.targets().iter().any(|&target| target <= block)
}

pub fn has_loop(function: &Function) -> bool {
    function.block_ids().any(|block| goes_back(function, block))
}

/// Drops the unreachable blocks and numbers the rest in reverse postorder: only the edges that close a loop then
/// lead to a block with a number that is not higher.
pub fn renumber(function: &mut Function) {
    let successors = |index: usize| function.blocks[index].end.targets().iter().rev().map(|target| target.index());
    let order = postorder(function.blocks.len(), [0], successors);
    if order.iter().copied().eq((0..function.blocks.len()).rev()) {
        return;
    }

    let mut number = vec![BlockId(0); function.blocks.len()];
    for (new, &old) in order.iter().rev().enumerate() {
        number[old] = BlockId(new as u32);
    }
    function.blocks = order.iter().rev().map(|&old| std::mem::take(&mut function.blocks[old])).collect();
    for block in &mut function.blocks {
        block.end.targets_mut().iter_mut().for_each(|target| *target = number[target.index()]);
    }
}

/// Which blocks are reached without passing through a cold one, or one that is about to fail.
pub fn warm(function: &Function) -> Vec<bool> {
    let is_rare = |block: BlockId| {
        let leads_to_failure = matches!(function[block].end.exit, Exit::Jump(next) if function[next].fails());
        function[block].cold || function[block].fails() || leads_to_failure
    };
    let mut warm = vec![false; function.blocks.len()];
    let mut pending = vec![BlockId(0)];
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut warm[block.index()], true) {
            pending.extend(function[block].end.targets().iter().filter(|&&next| !is_rare(next)));
        }
    }
    warm
}

/// A block that a later one jumps back to.
pub struct Loop {
    /// The blocks from which that jump can be reached. `None` if the loop can be entered in its middle.
    pub blocks: Option<Vec<BlockId>>,
    assigned: Vec<Register>,
}

impl Loop {
    /// Whether `register` comes back to the head as it left.
    pub fn keeps(&self, register: Register) -> bool {
        self.blocks.is_some() && self.assigned.binary_search(&register).is_err()
    }
}

/// For each block of a function that has been renumbered, the loop that it heads.
pub fn loops(function: &Function, predecessors: &[Predecessors]) -> Vec<Option<Loop>> {
    let mut seen_by = vec![None; function.blocks.len()];
    let mut find = |head: BlockId| {
        let mut pending: Vec<BlockId> =
            predecessors[head.index()].iter().copied().filter(|&from| from >= head).collect();
        if pending.is_empty() {
            return None;
        }
        let mut blocks = vec![head];
        seen_by[head.index()] = Some(head);
        while let Some(block) = pending.pop() {
            if block < head {
                return Some(Loop { blocks: None, assigned: Vec::new() });
            }
            if seen_by[block.index()].replace(head) != Some(head) {
                blocks.push(block);
                pending.extend(&predecessors[block.index()]);
            }
        }
        let mut assigned: Vec<Register> =
            blocks.iter().flat_map(|&block| &function[block].body).filter_map(|instruction| instruction.to).collect();
        assigned.sort_unstable();
        Some(Loop { blocks: Some(blocks), assigned })
    };
    function.block_ids().map(&mut find).collect()
}

/// For each block, how many loops it is in.
pub fn depths(function: &Function, predecessors: &[Predecessors]) -> Vec<u32> {
    let mut depths = vec![0; function.blocks.len()];
    for shape in loops(function, predecessors).into_iter().flatten() {
        shape.blocks.into_iter().flatten().for_each(|block| depths[block.index()] += 1);
    }
    depths
}
