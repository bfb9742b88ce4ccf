//! Checks that a function is well formed, so that a faulty pass is caught where it ran.

use std::collections::HashSet;
use std::fmt;

use super::liveness::Liveness;
use super::{
    Ascii, BlockId, Callee, Class, Exit, Function, Instruction, Kinds, Module, Op, Operand, Register, Terminator, Test,
    flow, registers,
};

/// A rule of the IR that a function breaks, and where.
#[derive(Debug)]
pub struct Violation {
    function: String,
    block: Option<BlockId>,
    flaw: Box<Flaw>,
}

#[derive(Debug)]
enum Flaw {
    UsedBeforeSet(Register),
    NotSaved(Register),
    IllTypedInstruction(Instruction),
    IllTypedTerminator(Terminator),
    Untestable(Kinds),
    SwitchLacksTarget,
    /// The entry block, or one that does not exist.
    BadTarget(BlockId),
}

impl Flaw {
    fn at(self, function: &Function, block: Option<BlockId>) -> Violation {
        Violation { function: function.name.clone(), block, flaw: Box::new(self) }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.block {
            Some(block) => write!(f, "{}, block {}: ", self.function, block.0)?,
            None => write!(f, "{}: ", self.function)?,
        }
        match &*self.flaw {
            Flaw::UsedBeforeSet(register) => write!(f, "r{} can be used before it is set", register.0),
            Flaw::NotSaved(register) => write!(f, "r{} is not saved across a call", register.0),
            Flaw::IllTypedInstruction(instruction) => write!(f, "{instruction:?} has the wrong operands or result"),
            Flaw::IllTypedTerminator(end) => write!(f, "{end:?} has the wrong operands"),
            Flaw::Untestable(kinds) => write!(f, "{kinds:?} cannot be tested"),
            Flaw::SwitchLacksTarget => write!(f, "a switch lacks a target"),
            Flaw::BadTarget(target) => write!(f, "block {} cannot be a target", target.0),
        }
    }
}

impl std::error::Error for Violation {}

/// What is wrong with `function`, if anything.
pub fn verify(module: &Module, function: &Function) -> Result<(), Violation> {
    for block in function.block_ids() {
        verify_block(module, function, block).map_err(|flaw| flaw.at(function, Some(block)))?;
    }

    // Only the parameters have values on entry, so nothing else may be live there.
    let liveness = Liveness::new(function, &flow::predecessors(function));
    let parameters: HashSet<&Register> = function.parameters.iter().collect();
    match liveness.at(BlockId(0)).iter().find(|register| !parameters.contains(register)) {
        Some(&register) => Err(Flaw::UsedBeforeSet(register).at(function, None)),
        None => Ok(()),
    }
}

/// After the last pass: no value may stay in a register across a call, where the collector cannot see it.
pub fn verify_saves(function: &Function) -> Result<(), Violation> {
    let liveness = Liveness::new(function, &flow::predecessors(function));
    for block in function.block_ids() {
        // Walk backwards, so that `live` holds what is still to be used after each instruction.
        let mut live = liveness.at_end(function, block);
        for instruction in function[block].body.iter().rev() {
            instruction.to.map(|to| live.remove(&to));
            // An unboxed float is nothing to the collector.
            if let Op::Call(_) = instruction.op
                && let Some(&register) = live.iter().find(|&&register| function.class(register) != Class::Float)
            {
                return Err(Flaw::NotSaved(register).at(function, Some(block)));
            }
            live.extend(registers(&instruction.operands));
        }
    }
    Ok(())
}

fn verify_block(module: &Module, function: &Function, block: BlockId) -> Result<(), Flaw> {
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

    // Each instruction has the operands and the result that its operation calls for.
    for instruction in &function[block].body {
        let count = instruction.operands.len();
        let to = instruction.to.map(|to| function.class(to));
        let (operands, result) = match &instruction.op {
            Op::Move => (vec![to.unwrap_or(Value)], to.or(Some(Value))),
            Op::Load(_) | Op::Capture(_) | Op::Ascii(Ascii::Code) => (vec![Value], Some(Value)),
            Op::Store(_) | Op::Remember | Op::Touch => (vec![Value; 2], None),
            Op::Cons | Op::Arithmetic(..) | Op::Small(_) => (vec![Value; 2], Some(Value)),
            Op::Closure(_) | Op::Enclose(_) => (vec![Value; count], Some(Value)),
            Op::Box { slots } => ([vec![Float], vec![Value; slots.len()]].concat(), Some(Value)),
            Op::Element(_) | Op::Ascii(_) => (vec![Value; 2], Some(Value)),
            Op::SetElement(_) | Op::RememberElement(_) => (vec![Value; 3], None),
            Op::Push => (vec![Value; count], None),
            Op::Global(_) | Op::ValueCell(_) | Op::Unsave(_) | Op::Pop | Op::Top => (vec![], Some(Value)),
            Op::SetGlobal(_) | Op::SetValueCell(_) | Op::Save(_) | Op::Keep | Op::Show(_) => (vec![Value], None),
            Op::Float(_) => (vec![Float; 2], Some(Float)),
            Op::Unbox | Op::Convert => (vec![Value], Some(Float)),
            Op::Call(callee) => (parameters(*callee, count), Some(Value)),
            Op::Count(_) | Op::Poll | Op::CheckStack | Op::Frame(_) | Op::Fill(_) | Op::Line => (vec![], None),
            Op::Reserve { slots, .. } => (vec![Value; slots.len()], None),
        };
        if !classes(&instruction.operands, &operands) || to != result {
            return Err(Flaw::IllTypedInstruction(instruction.clone()));
        }
    }

    // So has the terminator.
    let end = &function[block].end;
    let operands = match &end.exit {
        Exit::Jump(_) | Exit::Unreachable | Exit::Branch(Test::Stamp(..) | Test::Calm | Test::Shallow, _) => vec![],
        Exit::Branch(Test::Is(kinds), _) if Kinds::TESTED.iter().all(|tested| tested.0 != *kinds) => {
            return Err(Flaw::Untestable(*kinds));
        }
        Exit::Switch(symbols, targets) if symbols.len() + 1 != targets.len() => {
            return Err(Flaw::SwitchLacksTarget);
        }
        Exit::Branch(Test::Is(_) | Test::Code(_) | Test::SystemIndicator | Test::Watched, _)
        | Exit::Switch(..)
        | Exit::Return => {
            vec![Value]
        }
        Exit::Branch(Test::Finite, _) => vec![Float],
        Exit::Branch(Test::Float(_), _) => vec![Float; 2],
        Exit::Branch(..) => vec![Value; 2],
        Exit::TailCall(callee) => parameters(*callee, end.operands.len()),
        Exit::Fail(_) => {
            end.operands.iter().take(3).map(|o| o.register().map_or(Value, |r| function.class(r))).collect()
        }
    };
    if !classes(&end.operands, &operands) {
        return Err(Flaw::IllTypedTerminator(end.clone()));
    }

    // Its targets exist, and none is the entry.
    match end.targets().iter().find(|target| target.0 == 0 || target.index() >= function.blocks.len()) {
        Some(&target) => Err(Flaw::BadTarget(target)),
        None => Ok(()),
    }
}
