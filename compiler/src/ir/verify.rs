//! Checks that a function is well formed, so that a faulty pass is caught where it ran.

use std::sync::LazyLock;

use cranelift_entity::EntityRef;

use super::liveness::Liveness;
use super::{Access, Ascii, Block, BlockId, Callee, Class, Exit, Function, Module, Op, Operand, Test, flow, registers};

/// This verifier and Cranelift's run in debug builds, and when `LISP60_VERIFY_IR` is set.
pub fn is_on() -> bool {
    static IS_ASKED_FOR: LazyLock<bool> = LazyLock::new(|| std::env::var_os("LISP60_VERIFY_IR").is_some());
    cfg!(debug_assertions) || *IS_ASKED_FOR
}

/// Says what is wrong with `function`, if anything.
pub fn verify(module: &Module, function: &Function) -> Result<(), String> {
    let name = &function.name;
    for (index, block) in function.blocks.iter().enumerate() {
        verify_block(module, function, block).map_err(|flaw| format!("{name}, block {index}: {flaw}"))?;
    }

    // Only the parameters have values on entry, so nothing else may be live there.
    let liveness = Liveness::new(function, &flow::predecessors(function));
    let mut parameters = function.parameters.clone();
    parameters.sort_unstable();
    match liveness.at(BlockId(0)).iter().find(|register| parameters.binary_search(register).is_err()) {
        Some(register) => Err(format!("{name}: r{} can be used before it is set", register.0)),
        None => Ok(()),
    }
}

/// The same after the last pass, when no value may stay in a register across a call, where the collector cannot see it.
pub fn finished(module: &Module, function: &Function) -> Result<(), String> {
    verify(module, function)?;

    let liveness = Liveness::new(function, &flow::predecessors(function));
    for block in function.block_ids() {
        // Walk backwards, so that `live` holds what is still to be used after each instruction.
        let mut live = liveness.at_end(function, block);
        for instruction in function[block].body.iter().rev() {
            instruction.to.map(|to| live.remove(&to));
            // An unboxed float or a bare word is nothing to the collector.
            if let Op::Call(_) = instruction.op
                && let Some(register) = live.iter().find(|&&register| function.class(register) == Class::Value)
            {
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

/// The operands that an instruction must have.
enum Takes {
    Values(usize),
    /// So many floats of one class, and then so many values.
    Floats(Class, usize, usize),
    /// Two values, and then an operand of this class.
    Stored(Class),
    /// So many values or bare words.
    Integers(usize),
    Arguments(Callee),
}

fn verify_block(module: &Module, function: &Function, Block { body, end, .. }: &Block) -> Result<(), String> {
    use Class::{Float, Single, Value, Word};
    use Takes::{Arguments, Floats, Integers, Stored, Values};

    let float_among = |operands: &[Operand]| registers(operands).map(|it| function.class(it)).find(|it| it.is_float());

    // Each instruction has the operands and the result that its operation calls for.
    for instruction in body {
        let (count, to) = (instruction.operands.len(), instruction.to.map(|to| function.class(to)));
        let format = to.filter(|class| class.is_float()).unwrap_or(Float);
        let (takes, result) = match &instruction.op {
            Op::Move if to == Some(format) => (Floats(format, 1, 0), to),
            Op::Move => (Integers(1), to.or(Some(Value))),
            Op::Load(_) | Op::Capture(_) | Op::Ascii(Ascii::Code | Ascii::OfCode | Ascii::Length) => {
                (Values(1), Some(Value))
            }
            Op::CharacterCode | Op::Character => (Values(1), Some(Value)),
            Op::Round(_) => (Floats(Float, 1, 0), Some(Value)),
            Op::Tag => (Floats(Single, 1, 0), Some(Value)),
            &Op::Access(access, _) => (Values(if access == Access::Read { 2 } else { 3 }), Some(Value)),
            &Op::Unpack(elements) => (Values(2), Some(Class::of_packed(elements))),
            &Op::Pack(elements) => (Stored(Class::of_packed(elements)), None),
            Op::Rarely => (Values(0), None),
            Op::Store(_) | Op::Remember | Op::RememberRecord | Op::Touch => (Values(2), None),
            Op::Cons | Op::Arithmetic(..) | Op::Small(_) | Op::Element(_) | Op::Ascii(_) => (Values(2), Some(Value)),
            Op::Closure(_) | Op::Vector | Op::Record | Op::Bundle | Op::Enclose(_) => (Values(count), Some(Value)),
            Op::Words { steps, .. } | Op::Word(steps) => {
                let class = if let Op::Word(_) = instruction.op { Word } else { Value };
                (Integers(steps.iter().filter(|step| step.takes_operand()).count()), Some(class))
            }
            Op::Box { slots } => (Floats(Float, 1, slots.len()), Some(Value)),
            Op::SlotAt | Op::Search | Op::Rational(_) => (Values(2), Some(Value)),
            Op::SetElement(_) | Op::RememberElement(_) | Op::SetSlotAt => (Values(3), None),
            Op::Select(_) => (Values(4), Some(Value)),
            Op::Push => (Values(count), None),
            Op::Global(_) | Op::ValueCell(_) | Op::Unsave(_) | Op::Pop | Op::Top => (Values(0), Some(Value)),
            Op::SetGlobal(_) | Op::SetValueCell(_) | Op::Save(_) | Op::Keep | Op::Show(_) => (Values(1), None),
            Op::Float(_) => (Floats(format, 2, 0), Some(format)),
            Op::Convert if let Some(other) = float_among(&instruction.operands) => (Floats(other, 1, 0), Some(format)),
            Op::Unbox | Op::Convert => (Values(1), Some(format)),
            &Op::Call(callee) => (Arguments(callee), Some(Value)),
            Op::Count(_) | Op::Poll | Op::CheckStack | Op::Frame(_) | Op::Fill(_) | Op::Line => (Values(0), None),
            Op::Reserve { slots, .. } => (Values(slots.len()), None),
        };
        if !takes.accepts(module, function, &instruction.operands) || to != result {
            return Err(format!("{instruction:?} has the wrong operands or result"));
        }
    }

    // So has the terminator.
    let takes = match &end.exit {
        Exit::Branch(Test::Is(kinds), _) if kinds.name().is_none() => {
            return Err(format!("{kinds:?} cannot be tested"));
        }
        Exit::Switch(symbols, targets) if symbols.len() + 1 != targets.len() => {
            return Err("a switch lacks a target".to_owned());
        }
        Exit::Jump(_) | Exit::Unreachable | Exit::Branch(Test::Stamp(..) | Test::Valid(_) | Test::Shallow, _) => {
            Values(0)
        }
        Exit::Branch(
            Test::Is(_)
            | Test::Code(_)
            | Test::SystemIndicator
            | Test::NamesFunction
            | Test::Word
            | Test::Narrow
            | Test::Digit
            | Test::WordLimit
            | Test::HasCode
            | Test::BoxedNumber
            | Test::Elements(_)
            | Test::Watched,
            _,
        ) => Values(1),
        Exit::Switch(..) | Exit::Return => Values(1),
        Exit::Branch(Test::Finite, _) => Floats(float_among(&end.operands).unwrap_or(Float), 1, 0),
        Exit::Branch(Test::Float(_), _) => Floats(float_among(&end.operands).unwrap_or(Float), 2, 0),
        Exit::Branch(..) => Values(2),
        &Exit::TailCall(callee) => Arguments(callee),
        // A failure hands over up to three operands, of either class.
        Exit::Fail(_) if end.operands.len() <= 3 => return Ok(()),
        Exit::Fail(_) => Values(3),
    };
    if !takes.accepts(module, function, &end.operands) {
        return Err(format!("{end:?} has the wrong operands"));
    }

    // Its targets exist, and none is the entry.
    match end.targets().iter().find(|target| target.0 == 0 || target.index() >= function.blocks.len()) {
        Some(target) => Err(format!("block {} cannot be a target", target.0)),
        None => Ok(()),
    }
}

impl Takes {
    fn accepts(&self, module: &Module, function: &Function, operands: &[Operand]) -> bool {
        let count = match *self {
            Takes::Values(values) | Takes::Integers(values) => values,
            Takes::Floats(_, floats, values) => floats + values,
            Takes::Stored(_) => 3,
            Takes::Arguments(Callee::Function(callee)) => module[callee].parameters.len(),
            Takes::Arguments(Callee::Catching(function)) => 1 + module[function].parameters.len(),
            Takes::Arguments(callee) => operands.len().max(usize::from(callee == Callee::Closure)),
        };
        let fits = |(index, operand): (usize, &Operand)| {
            let class = match *self {
                Takes::Floats(class, floats, _) if index < floats => class,
                Takes::Stored(class) if index == 2 => class,
                Takes::Arguments(Callee::Function(callee)) => module[callee].class(module[callee].parameters[index]),
                _ => Class::Value,
            };
            match *operand {
                Operand::Register(register) if function.class(register) == Class::Word => {
                    matches!(self, Takes::Integers(_)) || class == Class::Word
                }
                Operand::Register(register) => function.class(register) == class,
                Operand::Constant(value) => class == Class::Value || value.is_number() || value.as_single().is_some(),
            }
        };
        operands.len() == count && operands.iter().enumerate().all(fits)
    }
}
