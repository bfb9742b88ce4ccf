//! Drops the a-list from the copies in which nothing is left that looks at it, and makes registers of its bindings.
//!
//! Only copies lose parameters, since the runtime and closures call the originals. A program's own conses are left
//! alone, even if nothing reads them, so that a loop which hoards still fills the heap.

use crate::ir::{Block, Callee, Exit, Field, FunctionRef, Instruction, Module, Op, Operand, Register, flow, registers};
use crate::passes::tidy::tidy;

/// The copies are the functions from the index `first_copy` on. The body that a closure names is of no use afterwards.
pub fn drop_unseen(module: &mut Module, first_copy: usize) {
    let nodes = Nodes::new(module, first_copy, module.reachable());
    let is_used = drop_unused(module, &nodes);
    open_pairs(module, &nodes);
    drop_parameters(module, &nodes, &is_used);
    nodes.functions.iter().for_each(|&function| tidy(&mut module[function]));
}

/// Like [`drop_unseen`], for copies that will have more callers, and so must take what they did before.
pub fn drop_unseen_within(module: &mut Module, first_copy: usize) {
    let copies = (first_copy..module.functions.len()).map(|index| FunctionRef(index as u32)).collect();
    let mut nodes = Nodes::new(module, first_copy, copies);
    drop_unused(module, &nodes);
    nodes.first_copy = module.functions.len();
    open_pairs(module, &nodes);
}

/// Numbers the registers of the whole module.
struct Nodes {
    first: Vec<usize>,
    /// Whether each is the result of making a binding, or of adding one to an a-list or taking one off.
    is_binding: Vec<bool>,
    first_copy: usize,
    /// Those that are worked on.
    functions: Vec<FunctionRef>,
}

impl Nodes {
    fn new(module: &Module, first_copy: usize, functions: Vec<FunctionRef>) -> Nodes {
        let mut first = vec![0];
        module.functions.iter().for_each(|function| first.push(first[first.len() - 1] + function.registers.len()));
        let mut is_binding = vec![false; first[module.functions.len()]];
        for (function, base) in module.functions.iter().zip(&first) {
            function.bindings.iter().for_each(|register| is_binding[base + register.index()] = true);
        }
        Nodes { first, is_binding, first_copy, functions }
    }

    fn of(&self, function: FunctionRef, register: Register) -> usize {
        self.first[function.index()] + register.index()
    }

    /// The copy that a call goes to, if it is one.
    fn copy(&self, callee: Callee) -> Option<FunctionRef> {
        match callee {
            Callee::Function(function) if function.index() >= self.first_copy => Some(function),
            _ => None,
        }
    }

    /// The node that `instruction` sets, if all it does is to move a value or to make part of an a-list.
    fn only_sets(&self, function: FunctionRef, instruction: &Instruction) -> Option<usize> {
        let to = self.of(function, instruction.to?);
        (instruction.op == Op::Move || self.is_binding[to]).then_some(to)
    }
}

/// The operands of each instruction of `block` and of its end, with the instruction, and the callee if it is a call.
fn steps(block: &Block) -> impl Iterator<Item = (Option<&Instruction>, Option<Callee>, &[Operand])> {
    let body = block.body.iter().map(|instruction| {
        let callee = if let Op::Call(callee) = instruction.op { Some(callee) } else { None };
        (Some(instruction), callee, &instruction.operands[..])
    });
    let callee = if let Exit::TailCall(callee) = block.end.exit { Some(callee) } else { None };
    body.chain([(None, callee, &block.end.operands[..])])
}

/// Drops the moves and the parts of a-lists that feed only each other, and passes `NIL` to the parameters among them.
/// Gives, for each node, whether it is used.
fn drop_unused(module: &mut Module, nodes: &Nodes) -> Vec<bool> {
    let (mut sources, mut used) = (vec![Vec::new(); nodes.is_binding.len()], Vec::new());
    for &function in &nodes.functions {
        let node = |register: Register| nodes.of(function, register);
        for (instruction, callee, operands) in module[function].blocks.iter().flat_map(steps) {
            if let Some(to) = instruction.and_then(|instruction| nodes.only_sets(function, instruction)) {
                sources[to].extend(registers(operands).map(node));
            } else if let Some(copy) = callee.and_then(|callee| nodes.copy(callee)) {
                for (&parameter, operand) in module[copy].parameters.iter().zip(operands) {
                    sources[nodes.of(copy, parameter)].extend(operand.register().map(node));
                }
            } else {
                used.extend(registers(operands).map(node));
            }
        }
    }
    let is_used = flow::reached(&sources, used);

    let parameters = all_parameters(module);
    for &function in &nodes.functions {
        for block in &mut module[function].blocks {
            block.body.retain(|instruction| nodes.only_sets(function, instruction).is_none_or(|to| is_used[to]));
            for (callee, operands) in block.calls_mut() {
                let Some(copy) = nodes.copy(*callee) else { continue };
                let pairs = parameters[copy.index()].iter().zip(operands);
                pairs.filter(|pair| !is_used[nodes.of(copy, *pair.0)]).for_each(|pair| *pair.1 = Operand::NIL);
            }
        }
    }
    is_used
}

fn all_parameters(module: &Module) -> Vec<Vec<Register>> {
    module.functions.iter().map(|function| function.parameters.clone()).collect()
}

fn drop_parameters(module: &mut Module, nodes: &Nodes, is_used: &[bool]) {
    let parameters = all_parameters(module);
    for &function in &nodes.functions {
        if function.index() >= nodes.first_copy {
            module[function].parameters.retain(|&parameter| is_used[nodes.of(function, parameter)]);
        }
        for (callee, operands) in module[function].blocks.iter_mut().flat_map(Block::calls_mut) {
            let Some(copy) = nodes.copy(*callee) else { continue };
            let mut kept = parameters[copy.index()].iter().map(|&parameter| is_used[nodes.of(copy, parameter)]);
            operands.retain(|_| kept.next() == Some(true));
        }
    }
}

/// Replaces a binding's pair by its value, if it is only read, or if it stays in one register.
fn open_pairs(module: &mut Module, nodes: &Nodes) {
    let is_pair = needs_pair(module, nodes);
    for &function in &nodes.functions {
        let opened = |register: Option<Register>| register.filter(|&register| !is_pair[nodes.of(function, register)]);
        module[function].bindings.retain(|&register| opened(Some(register)).is_none());
        for block in &mut module[function].blocks {
            block.body.retain_mut(|instruction| {
                let subject = opened(instruction.operands.first().and_then(|operand| operand.register()));
                match (&instruction.op, opened(instruction.to), subject) {
                    (Op::Cons, Some(pair), _) | (Op::Store(_), _, Some(pair)) => {
                        *instruction = Instruction::copy(pair, instruction.operands[1]);
                    }
                    (Op::Load(_), _, Some(_)) => instruction.op = Op::Move,
                    (Op::Remember, _, Some(_)) => return false,
                    _ => {}
                }
                true
            });
        }
    }
}

/// For each node, whether it must stay as it is: it may hold something other than a binding, or one that is shared.
fn needs_pair(module: &Module, nodes: &Nodes) -> Vec<bool> {
    let (mut links, mut fixed, mut assigned) = (Vec::new(), Vec::new(), Vec::new());
    for &function in &nodes.functions {
        let node = |register: Register| nodes.of(function, register);
        if function.index() < nodes.first_copy {
            fixed.extend(module[function].parameters.iter().copied().map(node));
        }

        for (instruction, callee, operands) in module[function].blocks.iter().flat_map(steps) {
            let to = instruction.and_then(|instruction| instruction.to).map(node);
            match (instruction.map(|instruction| &instruction.op), to, callee.and_then(|callee| nodes.copy(callee))) {
                (Some(Op::Move), Some(to), _) => links.push((to, operands[0].register().map(node))),
                (Some(Op::Cons), Some(to), _) if nodes.is_binding[to] && operands[0].constant().is_some() => {
                    fixed.extend(registers(operands).map(node));
                }
                (Some(Op::Load(Field::Cdr)), ..) => fixed.extend(to),
                (Some(Op::Store(Field::Cdr) | Op::Remember), ..) => {
                    assigned.extend(registers(&operands[..1]).map(node));
                    fixed.extend(registers(&operands[1..]).map(node));
                }
                (_, _, Some(copy)) => {
                    let parameters = module[copy].parameters.iter().map(|&parameter| nodes.of(copy, parameter));
                    links.extend(parameters.zip(operands.iter().map(|operand| operand.register().map(node))));
                    fixed.extend(to);
                }
                _ => fixed.extend(registers(operands).map(node).chain(to)),
            }
        }
    }

    // Registers that pass a value between them must agree on what it is.
    let mut neighbours = vec![Vec::new(); nodes.is_binding.len()];
    for (to, from) in links {
        match from {
            Some(from) => [(to, from), (from, to)].into_iter().for_each(|(one, other)| neighbours[one].push(other)),
            None => fixed.push(to),
        }
    }
    fixed.extend(assigned.into_iter().filter(|&node| !neighbours[node].is_empty()));
    flow::reached(&neighbours, fixed)
}
