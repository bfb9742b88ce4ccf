//! Checks that a function is well formed, so that a faulty pass is caught where it ran.

use super::liveness::Liveness;
use super::{BlockId, Callee, Class, Exit, Function, Kinds, Module, Op, Operand, Register, Test, flow, registers};

/// What is wrong with `function`, if anything.
pub fn verify(module: &Module, function: &Function) -> Result<(), String> {
    for block in function.block_ids() {
        verify_block(module, function, block)
            .map_err(|fault| format!("{}, block {}: {fault}", function.name, block.0))?;
    }
    let liveness = Liveness::new(function, &flow::predecessors(function));
    match liveness.at(BlockId(0)).iter().find(|register| !function.parameters.contains(register)) {
        Some(register) => Err(format!("{}: r{} can be used before it is set", function.name, register.0)),
        None => Ok(()),
    }
}

/// After the last pass: no value may stay in a register across a call, where the collector cannot see it.
pub fn verify_saves(function: &Function) -> Result<(), String> {
    let liveness = Liveness::new(function, &flow::predecessors(function));
    for block in function.block_ids() {
        let mut live = liveness.at_end(function, block);
        for instruction in function[block].body.iter().rev() {
            instruction.to.map(|to| live.remove(&to));
            let unseen = |register: &&Register| match instruction.op {
                Op::Call(_) => function.class(**register) != Class::Float,
                _ => false,
            };
            if let Some(register) = live.iter().find(unseen) {
                return Err(format!(
                    "{}, block {}: r{} is not saved across a call",
                    function.name, block.0, register.0
                ));
            }
            live.extend(registers(&instruction.operands));
        }
    }
    Ok(())
}

fn verify_block(module: &Module, function: &Function, block: BlockId) -> Result<(), String> {
    use Class::{Float, Value};
    let classes = |operands: &[Operand], wanted: &[Class]| {
        let fits = |(operand, &class): (&Operand, &Class)| match *operand {
            Operand::Register(register) => function.registers.get(register.index()).map(|entry| entry.0) == Some(class),
            Operand::Constant(value) => class == Value || class == Float && value.is_number(),
        };
        operands.len() == wanted.len() && operands.iter().zip(wanted).all(fits)
    };
    let parameters = |callee: Callee, count: usize| match callee {
        Callee::Function(callee) => module[callee].parameters.iter().map(|&p| module[callee].class(p)).collect(),
        Callee::Closure => vec![Value; count.max(1)],
        Callee::Runtime(_) => vec![Value; count],
    };
    for instruction in &function[block].body {
        let count = instruction.operands.len();
        let to = instruction.to.map(|to| function.class(to));
        let (operands, result) = match &instruction.op {
            Op::Move => (vec![to.unwrap_or(Value)], to.or(Some(Value))),
            Op::Load(_) | Op::Capture(_) => (vec![Value], Some(Value)),
            Op::Store(_) | Op::Remember => (vec![Value; 2], None),
            Op::Cons | Op::Arithmetic(..) | Op::Small(_) => (vec![Value; 2], Some(Value)),
            Op::Closure(_) | Op::Enclose(_) => (vec![Value; count], Some(Value)),
            Op::Box => (vec![Float], Some(Value)),
            Op::Push => (vec![Value; count], None),
            Op::Global(_) | Op::Unsave(_) | Op::Pop | Op::Top => (vec![], Some(Value)),
            Op::SetGlobal(_) | Op::Save(_) => (vec![Value], None),
            Op::Float(_) => (vec![Float; 2], Some(Float)),
            Op::Unbox | Op::Convert => (vec![Value], Some(Float)),
            Op::Call(callee) => (parameters(*callee, count), Some(Value)),
            Op::Count(_) | Op::Poll | Op::CheckStack | Op::Frame(_) | Op::Fill(_) => (vec![], None),
            Op::Reserve { slots, .. } => (vec![Value; slots.len()], None),
        };
        if !classes(&instruction.operands, &operands) || to != result {
            return Err(format!("{instruction:?} has the wrong operands or result"));
        }
    }
    let end = &function[block].end;
    let operands = match &end.exit {
        Exit::Jump(_) | Exit::Unreachable | Exit::Branch(Test::Stamp(..), _) => vec![],
        Exit::Branch(Test::Is(kinds), _) if Kinds::TESTED.iter().all(|tested| tested.0 != *kinds) => {
            return Err(format!("{kinds:?} cannot be tested"));
        }
        Exit::Switch(symbols, targets) if symbols.len() + 1 != targets.len() => {
            return Err("a switch lacks a target".into());
        }
        Exit::Branch(Test::Is(_), _) | Exit::Switch(..) | Exit::Return => vec![Value],
        Exit::Branch(Test::Finite, _) => vec![Float],
        Exit::Branch(Test::Float(_), _) => vec![Float; 2],
        Exit::Branch(..) => vec![Value; 2],
        Exit::TailCall(callee) => parameters(*callee, end.operands.len()),
        Exit::Fail(_) => {
            end.operands.iter().take(3).map(|o| o.register().map_or(Value, |r| function.class(r))).collect()
        }
    };
    if !classes(&end.operands, &operands) {
        return Err(format!("{end:?} has the wrong operands"));
    }
    match end.targets().iter().find(|target| target.0 == 0 || target.index() >= function.blocks.len()) {
        Some(target) => Err(format!("block {} cannot be a target", target.0)),
        None => Ok(()),
    }
}
