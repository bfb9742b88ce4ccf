//! Drops the a-list where nothing is left that looks at it, and makes registers of its bindings.
//!
//! A guarded program passes the a-list to every function that may hand over to the interpreter, and `guards` finds that
//! most never do. Only *inner* functions lose parameters: those that have only plain, direct calls. A
//! program's own conses are left alone, even if nothing reads them, so that a loop which hoards still fills the heap.

use cranelift_entity::EntityRef;

use crate::ir::{Block, Callee, Exit, Field, FunctionRef, Instruction, Module, Op, Operand, Register, flow, registers};
use crate::passes::tidy::tidy;

pub fn bindings(module: &mut Module) {
    let nodes = Nodes::new(module);
    let is_used = drop_unused(module, &nodes);
    open_pairs(module, &nodes);
    drop_parameters(module, &nodes, &is_used);
    nodes.functions.iter().for_each(|&function| tidy(&mut module[function]));
}

/// Numbers the registers of the whole module.
struct Nodes {
    first: Vec<usize>,
    /// Whether each is the result of making a binding, or of adding one to an a-list or taking one off.
    is_binding: Vec<bool>,
    is_inner: Vec<bool>,
    /// Those that the entries reach.
    functions: Vec<FunctionRef>,
}

impl Nodes {
    fn new(module: &Module) -> Nodes {
        let mut first = vec![0];
        module.functions.iter().for_each(|function| first.push(first[first.len() - 1] + function.registers.len()));
        let mut is_binding = vec![false; first[module.functions.len()]];
        for (function, base) in module.functions.iter().zip(&first) {
            function.bindings.iter().for_each(|register| is_binding[base + register.index()] = true);
        }

        let (functions, mut is_inner) = (module.reachable(), vec![true; module.functions.len()]);
        module.entries.iter().for_each(|entry| is_inner[entry.function.index()] = false);
        for instruction in functions.iter().flat_map(|&function| module[function].instructions()) {
            match instruction.op {
                Op::Closure(closure) => {
                    (is_inner[closure.entry.index()], is_inner[closure.body.index()]) = (false, false)
                }
                Op::Call(Callee::Catching(body)) => is_inner[body.index()] = false,
                _ => {}
            }
        }
        Nodes { first, is_binding, is_inner, functions }
    }

    fn of(&self, function: FunctionRef, register: Register) -> usize {
        self.first[function.index()] + register.index()
    }

    /// The inner function that a call goes to, if it is one.
    fn inner(&self, callee: Callee) -> Option<FunctionRef> {
        match callee {
            Callee::Function(function) if self.is_inner[function.index()] => Some(function),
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
            } else if let Some(inner) = callee.and_then(|callee| nodes.inner(callee)) {
                for (&parameter, operand) in module[inner].parameters.iter().zip(operands) {
                    sources[nodes.of(inner, parameter)].extend(operand.register().map(node));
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
                let Some(inner) = nodes.inner(*callee) else { continue };
                let pairs = parameters[inner.index()].iter().zip(operands);
                pairs.filter(|pair| !is_used[nodes.of(inner, *pair.0)]).for_each(|pair| *pair.1 = Operand::NIL);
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
        if nodes.is_inner[function.index()] {
            module[function].parameters.retain(|&parameter| is_used[nodes.of(function, parameter)]);
        }
        for (callee, operands) in module[function].blocks.iter_mut().flat_map(Block::calls_mut) {
            let Some(inner) = nodes.inner(*callee) else { continue };
            let mut kept = parameters[inner.index()].iter().map(|&parameter| is_used[nodes.of(inner, parameter)]);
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
        if !nodes.is_inner[function.index()] {
            fixed.extend(module[function].parameters.iter().copied().map(node));
        }

        for (instruction, callee, operands) in module[function].blocks.iter().flat_map(steps) {
            let to = instruction.and_then(|instruction| instruction.to).map(node);
            match (instruction.map(|instruction| &instruction.op), to, callee.and_then(|callee| nodes.inner(callee))) {
                (Some(Op::Move), Some(to), _) => links.push((to, operands[0].register().map(node))),
                (Some(Op::Cons), Some(to), _) if nodes.is_binding[to] && operands[0].constant().is_some() => {
                    fixed.extend(registers(operands).map(node));
                }
                (Some(Op::Load(Field::Cdr)), ..) => fixed.extend(to),
                (Some(Op::Store(Field::Cdr) | Op::Remember), ..) => {
                    assigned.extend(registers(&operands[..1]).map(node));
                    fixed.extend(registers(&operands[1..]).map(node));
                }
                (_, _, Some(inner)) => {
                    let parameters = module[inner].parameters.iter().map(|&parameter| nodes.of(inner, parameter));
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
