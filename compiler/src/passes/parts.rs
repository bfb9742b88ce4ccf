//! Divides a long plain function into parts, which go to each other by tail calls.
//!
//! Cranelift needs several kilobytes for each instruction of the function that it is compiling, and uses one core for
//! it. Between two blocks a plain function has all its values in its frame, and a tail call leaves that frame where it
//! is. So a part can take it over, and needs to be told only at which of its blocks to go on.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use crate::ir::{
    Block, BlockId, Callee, Comparison, Exit, Function, FunctionRef, Instruction, Module, Op, Operand, Register, Site,
    Terminator, Test, flow,
};

/// A part has about so many instructions.
const PART: usize = 4000;

/// Leaves only the entry block in `itself`, whose frame has so many `slots`, and adds the parts to `module`.
pub fn divide(module: &mut Module, itself: FunctionRef, slots: u32) {
    let owners = owners(&module[itself]);
    let count = owners.iter().max().map_or(0, |last| last + 1);
    if count <= 2 {
        return;
    }

    // The entry block is a part by itself, so that the function keeps its parameters.
    let first = module.functions.len() - 1;
    let mut whole = std::mem::take(&mut module[itself]);
    let blocks = std::mem::take(&mut whole.blocks);
    let mut parts: Vec<Part> = (0..count).map(|index| Part::new(&whole, index)).collect();

    // Deal out the blocks, and then lead each edge to its block, or to a call of the part that has it.
    let places: Vec<BlockId> =
        blocks.into_iter().zip(&owners).map(|(block, &owner)| parts[owner].adopt(block)).collect();
    for (&owner, &place) in owners.iter().zip(&places) {
        for index in 0..parts[owner].function[place].end.targets().len() {
            let target = parts[owner].function[place].end.targets()[index].index();
            let (other, mut next) = (owners[target], places[target]);
            if other != owner {
                parts[other].entries.push(next);
                let call = Exit::TailCall(Callee::Function(FunctionRef::new(first + other)));
                let end = Terminator::new(call, &[number(next)], Site::default());
                next = parts[owner].function.add(Block { end, ..Block::default() });
            }
            parts[owner].function[place].end.targets_mut()[index] = next;
        }
    }

    let mut functions = parts.into_iter().map(|part| part.finish(slots));
    module[itself] = functions.next().expect("there are several");
    module.functions.extend(functions);
}

/// The index of the part that each block goes into. Neighbours stay together, and an exit with the test before it.
fn owners(function: &Function) -> Vec<usize> {
    let predecessors = flow::predecessors(function);
    let (mut owners, mut size) = (vec![0], 0);
    for (block, from) in function.blocks.iter().zip(&predecessors).skip(1) {
        let before = from.first().and_then(|from| owners.get(from.index()).copied());
        let owner = before.filter(|&owner| owner > 0 && block.end.targets().is_empty());
        owners.push(owner.unwrap_or(1 + size / PART));
        size += if owner.is_some() { 0 } else { PART.min(1 + block.body.len()) };
    }
    owners
}

fn number(block: BlockId) -> Operand {
    Operand::small(block.0.into())
}

struct Part {
    function: Function,
    /// Its own registers, for those of the whole.
    registers: FxHashMap<Register, Register>,
    /// The blocks that other parts go to.
    entries: Vec<BlockId>,
}

impl Part {
    fn new(whole: &Function, index: usize) -> Part {
        let mut function = Function::new(format!("{}.part.{index}", whole.name), 1);
        let mut registers = FxHashMap::default();
        if index == 0 {
            function = Function { blocks: Vec::new(), ..Function::new(whole.name.clone(), whole.parameters.len()) };
            registers.extend(whole.parameters.iter().zip(&function.parameters).map(|(&old, &new)| (old, new)));
        }
        let (origin, returns_by_jump) = (whole.origin.clone(), whole.returns_by_jump);
        Part {
            function: Function { origin, returns_by_jump, is_plain: true, ..function },
            registers,
            entries: Vec::new(),
        }
    }

    /// Adds `block`, whose targets are still those of the whole.
    fn adopt(&mut self, mut block: Block) -> BlockId {
        for instruction in &mut block.body {
            self.rename(&mut instruction.operands);
            instruction.to = instruction.to.map(|old| self.register(old));
        }
        self.rename(&mut block.end.operands);
        self.function.add(block)
    }

    fn register(&mut self, old: Register) -> Register {
        *self.registers.entry(old).or_insert_with(|| self.function.register())
    }

    fn rename(&mut self, operands: &mut [Operand]) {
        for operand in operands {
            *operand = operand.register().map_or(*operand, |old| self.register(old).into());
        }
    }

    fn finish(self, slots: u32) -> Function {
        let Part { mut function, mut entries, .. } = self;
        entries.sort_unstable();
        entries.dedup();
        if !entries.is_empty() {
            function.blocks[0].body.push(Instruction::new(None, Op::Frame(slots), &[], Site::default()));
            function.blocks[0].end = Terminator::jump(choose(&mut function, &entries));
        }
        flow::renumber(&mut function);
        function
    }
}

/// A block that goes to the one of `entries` whose number is the parameter, by halves.
fn choose(function: &mut Function, entries: &[BlockId]) -> BlockId {
    let (low @ [_, ..], high) = entries.split_at(entries.len() / 2) else { return entries[0] };
    let test = Exit::Branch(Test::Small(Comparison::Less), [choose(function, low), choose(function, high)]);
    let end = Terminator::new(test, &[function.parameters[0].into(), number(high[0])], Site::default());
    function.add(Block { end, ..Block::default() })
}
