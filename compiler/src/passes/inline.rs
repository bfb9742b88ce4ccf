//! Replaces calls of small functions by their bodies.
//!
//! ```text
//! (DEFUN SECOND (X) (CAR (CDR X)))
//! (DEFUN THIRD (X) (SECOND (CDR X)))      ; becomes (CAR (CDR (CDR X)))
//! ```
//!
//! A call costs more than its jump: live values go to the push-down list and back, and what was known about the
//! arguments is lost. Functions that call themselves are left to `base_cases` and `unroll`.

use cranelift_entity::EntityRef;

use super::tidy::tidy;
use crate::ir::{
    BlockId, Callee, Exit, Function, FunctionRef, Instruction, Kinds, Module, Op, Operand, Register, Site, Sites,
    Terminator, Test, flow,
};

/// A function of at most this size is inlined anywhere.
const SMALL: usize = 16;
/// One of at most this size is inlined where the call is likely to be repeated.
const MEDIUM: usize = 56;
/// One with no call or loop on its usual paths is inlined into a program of Common Lisp up to this size.
const STRAIGHT: usize = 96;
/// One that has a single use, and is not needed by name, is inlined up to this size.
const SINGLE_USE: usize = 200;
/// No function is grown beyond this size.
const LARGEST: usize = 420;

/// What the choice needs to know of the whole module.
pub struct Uses {
    /// How often each function is referred to. An entry counts as a use.
    count: Vec<usize>,
    recursive: Vec<bool>,
}

impl Uses {
    pub fn new(module: &Module) -> Uses {
        let mut count = vec![0; module.functions.len()];
        let mut graph = vec![Vec::new(); module.functions.len()];
        for function in module.reachable() {
            graph[function.index()] = module[function].references().map(FunctionRef::index).collect();
            graph[function.index()].iter().for_each(|&used| count[used] += 1);
        }
        module.entries.iter().for_each(|entry| count[entry.function.index()] += 1);
        Uses { count, recursive: flow::on_cycle(&graph) }
    }

    pub fn is_recursive(&self, function: FunctionRef) -> bool {
        self.recursive[function.index()]
    }
}

/// Inlines into `caller` the calls that are worth it.
pub fn inline(module: &mut Module, caller: FunctionRef, uses: &Uses) {
    let mut function = std::mem::take(&mut module[caller]);
    let repeated = uses.is_recursive(caller) || flow::has_loop(&function);
    let mut size = function.size();
    let is_common_program = module.is_common && !function.is_library;
    let Module { functions, sites, .. } = module;
    let changed = inline_calls(&mut function, sites, |callee| {
        let body = &functions[callee.index()];
        if callee == caller || body.blocks.len() > LARGEST {
            return None;
        }
        let limit = match uses.count[callee.index()] {
            1 => SINGLE_USE,
            // A call is little beside a loop, and the library is called from very many places.
            _ if body.is_library && flow::has_loop(body) => return None,
            // Most of an accessor or a constructor is checks and stores, which the facts of its caller often remove.
            _ if is_common_program && is_straight(body) => STRAIGHT,
            _ if repeated => MEDIUM,
            _ => SMALL,
        };
        let added = body.size();
        let worth = added <= limit && size + added <= LARGEST && body.callees().all(|inner| inner != callee);
        size += if worth { added } else { 0 };
        worth.then_some(body)
    });

    // In a cycle, a body may be inlined before anything has been inlined into it.
    if changed && uses.is_recursive(caller) {
        inline_calls(&mut function, sites, |callee| {
            let body = Some(&functions[callee.index()]).filter(|body| body.blocks.len() <= LARGEST)?;
            let worth = !uses.is_recursive(callee) && body.size() <= SMALL && size + body.size() <= LARGEST;
            size += if worth { body.size() } else { 0 };
            worth.then_some(body)
        });
    }
    if changed {
        tidy(&mut function);
    }
    module[caller] = function;
}

/// Whether the usual paths of `function` have no call and no loop.
fn is_straight(function: &Function) -> bool {
    let mut usual = function.blocks.iter().zip(flow::warm(function)).filter(|(_, is_warm)| *is_warm);
    !flow::has_loop(function) && usual.all(|(block, _)| block.calls().next().is_none())
}

/// Replaces each direct call on the usual paths of `function` for which `choose` gives a body. The calls in those
/// bodies stay. Gives whether there was one.
pub fn inline_calls<'a>(
    function: &mut Function,
    sites: &mut Sites,
    mut choose: impl FnMut(FunctionRef) -> Option<&'a Function>,
) -> bool {
    let before = function.blocks.len();
    let warm = flow::warm(function);
    for block in function.block_ids().filter(|block| warm[block.index()]) {
        if let Exit::TailCall(Callee::Function(callee)) = function[block].end.exit
            && let Some(body) = choose(callee)
        {
            let end = std::mem::take(&mut function[block].end);
            splice(function, sites, block, body, (&end.operands, end.site), None);
        }
        for index in (0..function[block].body.len()).rev() {
            if let Op::Call(Callee::Function(callee)) = function[block].body[index].op
                && let Some(body) = choose(callee)
            {
                let after = function.split(block, index + 1);
                let call = function[block].body.remove(index);
                splice(function, sites, block, body, (&call.operands, call.site), call.to.map(|to| (to, after)));
            }
        }
    }
    function.blocks.len() > before
}

/// Makes `block` run a copy of `callee`, which then sets a register and goes to a block, or else returns.
fn splice(
    function: &mut Function,
    sites: &mut Sites,
    block: BlockId,
    callee: &Function,
    (arguments, call): (&[Operand], Site),
    after: Option<(Register, BlockId)>,
) {
    let (first_register, first_block) = (function.registers.len() as u32, function.blocks.len() as u32);
    let renamed = |register: Register| Register(register.0 + first_register);
    let mut adopt = |operands: &mut [Operand], site: &mut Site| {
        for operand in operands {
            *operand = operand.register().map_or(*operand, |register| renamed(register).into());
        }
        *site = sites.within(*site, call);
    };
    function.registers.extend(&callee.registers);
    function.is_library &= callee.is_library;
    function.hides_its_frame |= after.is_none();
    let moves = callee.parameters.iter().zip(arguments).map(|(&to, &from)| Instruction::copy(renamed(to), from));
    function[block].body.extend(moves);
    function[block].end = Terminator::jump(BlockId(first_block));
    for mut copy in callee.blocks.iter().cloned() {
        for instruction in &mut copy.body {
            instruction.to = instruction.to.map(renamed);
            adopt(&mut instruction.operands, &mut instruction.site);
        }
        adopt(&mut copy.end.operands, &mut copy.end.site);
        copy.end.targets_mut().iter_mut().for_each(|target| target.0 += first_block);
        if let Some((result, after)) = after
            && let Some(instruction) = leaving_value(&copy.end, result)
        {
            // A predicate's T or NIL goes straight to the arm that it chooses.
            let next = &function[after];
            let decided = match (&next.end.exit, &instruction.operands[..]) {
                (&Exit::Branch(Test::Is(kinds), targets), &[Operand::Constant(value)])
                    if instruction.op == Op::Move && next.body.is_empty() && next.end.operands == [result.into()] =>
                {
                    targets[usize::from(!Kinds::of(value).within(kinds))]
                }
                _ => after,
            };
            copy.body.push(instruction);
            copy.end = Terminator::jump(decided);
        }
        function.add(copy);
    }
}

/// If `end` leaves the function with a value, the instruction that puts that value in `result` instead.
pub fn leaving_value(end: &Terminator, result: Register) -> Option<Instruction> {
    match end.exit {
        Exit::Return => Some(Instruction::copy(result, end.operands[0])),
        Exit::TailCall(callee) => Some(Instruction::new(result, Op::Call(callee), &end.operands, end.site)),
        _ => None,
    }
}
