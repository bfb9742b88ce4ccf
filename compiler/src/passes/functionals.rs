//! Gives a functional its own copy for each LAMBDA that it is called with, so that no closure is made.
//!
//! ```text
//! (DEFUN TAG (L X) (MAPCAR L (FUNCTION (LAMBDA (Y) (CONS X Y)))))
//! ```
//!
//! The copy of `MAPCAR` takes `X` in place of the closure and calls the LAMBDA's body directly, where it can be
//! inlined. A parameter qualifies if it is only called, or passed on to parameters that qualify.

use std::collections::HashMap;

use cranelift_entity::EntityRef;
use lisp60_runtime::internal::Routine;

use super::tidy::tidy;
use crate::ir::{
    Callee, Closure, Exit, Function, FunctionRef, Instruction, Module, Op, Operand, Register, Site, flow, registers,
};

/// Larger functionals are not copied.
const LARGEST: usize = 300;
/// A copy takes no more parameters than this.
const MOST_PARAMETERS: usize = 12;
/// How a function hands over to the interpreter.
const DEOPTIMISE: Exit = Exit::TailCall(Callee::Runtime(Routine::Deoptimise));
/// A closure that has more captures is called as it is, since each direct call would repeat them all.
const MOST_CAPTURES: usize = 32;

pub fn functionals(module: &mut Module) {
    let size: usize = module.functions.iter().map(Function::size).sum();
    let only_called = only_called(module);
    let originals =
        module.functions.iter().zip(&only_called).map(|(f, only)| only.contains(&true).then(|| f.clone())).collect();
    let mut pass = Pass { only_called, originals, copies: HashMap::new(), room: 2000 + 4 * size };
    let mut next = 0;
    while next < module.functions.len() {
        let mut function = std::mem::take(&mut module.functions[next]);
        pass.rewrite(module, &mut function);
        module.functions[next] = function;
        next += 1;
    }
}

/// For each parameter of a functional, the code of the closure that it is given and the count of its captures.
type Choice = Vec<Option<(Closure, usize)>>;

struct Pass {
    only_called: Vec<Vec<bool>>,
    originals: Vec<Option<Function>>,
    copies: HashMap<(FunctionRef, Choice), FunctionRef>,
    /// How much more code may be copied.
    room: usize,
}

type Known = HashMap<Register, (Closure, Vec<Operand>)>;

impl Pass {
    fn rewrite(&mut self, module: &mut Module, function: &mut Function) {
        let known = known_closures(function);
        if known.is_empty() {
            return;
        }
        remake_for_interpreter(function, &known);
        for block in &mut function.blocks {
            for instruction in &mut block.body {
                if let Op::Call(callee) = &mut instruction.op {
                    self.rewrite_call(module, &known, callee, &mut instruction.operands, instruction.site);
                }
            }
            if let Exit::TailCall(callee) = &mut block.end.exit {
                self.rewrite_call(module, &known, callee, &mut block.end.operands, block.end.site);
            }
        }
        tidy(function);
    }

    fn rewrite_call(
        &mut self,
        module: &mut Module,
        known: &Known,
        callee: &mut Callee,
        operands: &mut Vec<Operand>,
        site: Site,
    ) {
        let closure = |operand: &Operand| known.get(&operand.register()?);
        match *callee {
            Callee::Closure => {
                if let Some((code, captures)) = closure(&operands[0])
                    && code.arity as usize == operands.len() - 1
                    && captures.len() <= MOST_CAPTURES
                {
                    *callee =
                        Callee::Function(if code.named { copy_for_site(module, code.body, site) } else { code.body });
                    operands.splice(..1, captures.iter().copied());
                }
            }
            Callee::Function(functional) => {
                let Some(only_called) = self.only_called.get(functional.index()) else { return };
                let given: Vec<_> =
                    operands.iter().zip(only_called).map(|(o, &only)| closure(o).filter(|_| only)).collect();
                let spread = |(operand, given): (&Operand, &Option<&(Closure, Vec<Operand>)>)| {
                    given.map_or(vec![*operand], |(_, captures)| captures.clone())
                };
                let arguments: Vec<Operand> = operands.iter().zip(&given).flat_map(spread).collect();
                let choice = given.iter().map(|given| given.map(|(code, captures)| (*code, captures.len()))).collect();
                if given.iter().any(Option::is_some)
                    && arguments.len() <= MOST_PARAMETERS
                    && let Some(copy) = self.copy(module, functional, choice)
                {
                    (*callee, *operands) = (Callee::Function(copy), arguments);
                }
            }
            Callee::Runtime(_) | Callee::Catching(_) => {}
        }
    }

    /// The copy begins by making the closures again; rewriting it in its turn leaves them unused.
    fn copy(&mut self, module: &mut Module, functional: FunctionRef, choice: Choice) -> Option<FunctionRef> {
        let key = (functional, choice);
        if let Some(&copy) = self.copies.get(&key) {
            return Some(copy);
        }
        let original = self.originals[functional.index()].as_ref().filter(|original| original.size() <= LARGEST)?;
        self.room = self.room.checked_sub(original.size())?;
        let mut copy = Function { parameters: Vec::new(), ..original.clone() };
        copy.name = format!("{}.{}", original.name, self.copies.len() + 1);
        for (&parameter, given) in original.parameters.iter().zip(&key.1) {
            let Some((code, count)) = *given else {
                copy.parameters.push(parameter);
                continue;
            };
            let captures: Vec<Register> = (0..count).map(|_| copy.register()).collect();
            let operands: Vec<Operand> = captures.iter().map(|&capture| capture.into()).collect();
            copy.parameters.extend(captures);
            copy.blocks[0].body.insert(0, Instruction::new(parameter, Op::Closure(code), &operands, Site::default()));
        }
        let copy = module.add(copy);
        self.copies.insert(key, copy);
        Some(copy)
    }
}

/// A call that hands over to the interpreter is rare, so it makes for itself the closures that nothing else needs.
fn remake_for_interpreter(function: &mut Function, known: &Known) {
    for block in function.block_ids().filter(|&block| function[block].end.exit == DEOPTIMISE).collect::<Vec<_>>() {
        for index in 0..function[block].end.operands.len() {
            let closure = function[block].end.operands[index].register().and_then(|register| known.get(&register));
            if let Some((code, captures)) = closure {
                let remade = function.register();
                function[block].body.push(Instruction::new(remade, Op::Closure(*code), captures, Site::default()));
                function[block].end.operands[index] = remade.into();
            }
        }
    }
}

/// The code behind `(FUNCTION name)` reports errors at the latest call of a closure, which a direct call is not.
fn copy_for_site(module: &mut Module, body: FunctionRef, call: Site) -> FunctionRef {
    let mut copy = module[body].clone();
    for block in &mut copy.blocks {
        for site in block.body.iter_mut().map(|instruction| &mut instruction.site).chain([&mut block.end.site]) {
            *site = module.sites.called_from(*site, call);
        }
    }
    module.add(copy)
}

/// How often each register is assigned; being a parameter counts as once.
fn assignments(function: &Function) -> Vec<usize> {
    let mut counts = vec![0; function.registers.len()];
    let assigned = function.instructions().filter_map(|instruction| instruction.to);
    assigned.chain(function.parameters.iter().copied()).for_each(|register| counts[register.index()] += 1);
    counts
}

/// The registers that hold one closure throughout, each with registers that keep the values it captured.
fn known_closures(function: &mut Function) -> Known {
    let mut known = Known::new();
    if !function.instructions().any(|instruction| matches!(instruction.op, Op::Closure(_))) {
        return known;
    }
    let counts = assignments(function);
    for block in function.block_ids() {
        for mut instruction in std::mem::take(&mut function[block].body) {
            let first = instruction.operands.first().and_then(|operand| known.get(&operand.register()?)).cloned();
            let to = instruction.to.filter(|to| counts[to.index()] == 1);
            match (&instruction.op, to, first) {
                (&Op::Closure(code), Some(to), _) => {
                    let mut captures = instruction.operands.clone();
                    for capture in &mut captures {
                        if capture.register().is_some_and(|register| counts[register.index()] > 1) {
                            let kept = function.register();
                            function[block].body.push(Instruction::copy(kept, *capture));
                            *capture = kept.into();
                        }
                    }
                    known.insert(to, (code, captures));
                }
                (Op::Move | Op::Enclose(_), _, Some(closure)) => {
                    instruction.op = Op::Move;
                    instruction.operands.truncate(1);
                    known.extend(to.map(|to| (to, closure)));
                }
                _ => {}
            }
            function[block].body.push(instruction);
        }
    }
    known
}

/// For each function, which parameters are called, and go nowhere but to calls and to other such parameters.
fn only_called(module: &Module) -> Vec<Vec<bool>> {
    let mut first = vec![0];
    for function in &module.functions {
        first.push(first[first.len() - 1] + function.registers.len());
    }
    // An edge leads from where a value goes to where it came from.
    let mut sources = vec![Vec::new(); first[module.functions.len()]];
    let (mut called, mut escaped) = (Vec::new(), Vec::new());
    for (function, &base) in module.functions.iter().zip(&first) {
        let node = |register: Register| base + register.index();
        escaped.extend(
            assignments(function).iter().enumerate().filter(|(_, count)| **count > 1).map(|(index, _)| base + index),
        );
        for block in &function.blocks {
            for instruction in block.body.iter().filter(|instruction| !matches!(instruction.op, Op::Call(_))) {
                let passed = usize::from(matches!(instruction.op, Op::Move | Op::Enclose(_)));
                if let Some(to) = instruction.to {
                    sources[node(to)].extend(registers(&instruction.operands[..passed]).map(node));
                }
                escaped.extend(registers(&instruction.operands[passed..]).map(node));
            }
            if !matches!(block.end.exit, Exit::TailCall(_)) {
                escaped.extend(registers(&block.end.operands).map(node));
            }
            for (callee, operands) in block.calls() {
                for (index, register) in
                    operands.iter().enumerate().filter_map(|(index, o)| Some((index, o.register()?)))
                {
                    match callee {
                        Callee::Function(to) => {
                            sources[first[to.index()] + module[to].parameters[index].index()].push(node(register));
                        }
                        Callee::Closure if index == 0 => called.push(node(register)),
                        Callee::Runtime(Routine::Deoptimise) => {}
                        _ => escaped.push(node(register)),
                    }
                }
            }
        }
    }
    let mut qualifies = vec![false; sources.len()];
    for (roots, verdict) in [(called, true), (escaped, false)] {
        flow::postorder(sources.len(), roots, |node| sources[node].iter().copied())
            .into_iter()
            .for_each(|node| qualifies[node] = verdict);
    }
    let parameters = |(function, base): (&Function, &usize)| {
        function.parameters.iter().map(|p| qualifies[base + p.index()]).collect()
    };
    module.functions.iter().zip(&first).map(parameters).collect()
}
