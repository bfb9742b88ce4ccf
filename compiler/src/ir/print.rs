//! The text form of the IR, for `--emit ir` and the tests of the passes.

use std::collections::HashMap;
use std::fmt::Write;

use lisp60_runtime::internal::{Machine, PRIMITIVES, Routine};

use super::{Callee, Class, Exit, Function, Instruction, Kinds, Module, Op, Operand, Register, Terminator, Test, flow};

/// Every function that the entries reach, in the order in which they were made.
pub fn module(module: &Module, machine: &Machine) -> String {
    let mut functions = module.reachable();
    functions.sort_unstable();
    let texts = functions
        .into_iter()
        .map(|function| Printer { module, machine, function: &module[function], numbers: HashMap::new() }.function());
    texts.collect::<Vec<_>>().join("\n")
}

struct Printer<'a> {
    module: &'a Module,
    machine: &'a Machine,
    function: &'a Function,
    /// Registers are numbered as they appear, so that the text does not change with the passes' bookkeeping.
    numbers: HashMap<Register, usize>,
}

fn word(name: impl std::fmt::Debug) -> String {
    format!("{name:?}").to_lowercase()
}

impl Printer<'_> {
    fn function(&mut self) -> String {
        let function = self.function;
        let parameters: Vec<Operand> = function.parameters.iter().map(|&parameter| parameter.into()).collect();
        let mut text = format!("function {}({})\n", function.name, self.operands(&parameters));
        let warm = flow::warm(function);
        // Writing to a `String` cannot fail.
        for (index, block) in function.blocks.iter().enumerate() {
            let _ = writeln!(text, "  b{index}:{}", if warm[index] { "" } else { " cold" });
            for instruction in
                block.body.iter().filter(|instruction| !matches!(instruction.op, Op::Frame(_) | Op::Fill(_)))
            {
                let _ = writeln!(text, "    {}", self.instruction(instruction).trim_end());
            }
            let _ = writeln!(text, "    {}", self.terminator(&block.end).trim_end());
        }
        text
    }

    fn operands(&mut self, operands: &[Operand]) -> String {
        let text = |&operand: &Operand| match operand {
            Operand::Constant(value) if value.is_number() => self.machine.show(value),
            Operand::Constant(value) => format!("'{}", self.machine.show(value)),
            Operand::Register(register) => {
                let next = self.numbers.len();
                let letter = if self.function.class(register) == Class::Float { 'f' } else { 'r' };
                format!("{letter}{}", self.numbers.entry(register).or_insert(next))
            }
        };
        operands.iter().map(text).collect::<Vec<_>>().join(", ")
    }

    fn routine(routine: Routine) -> String {
        match routine {
            Routine::Primitive(index) => PRIMITIVES[usize::from(index)].name.to_owned(),
            routine => word(routine),
        }
    }

    fn call(&self, callee: Callee, operands: &str) -> String {
        match callee {
            Callee::Function(function) => format!("{}({operands})", self.module[function].name),
            Callee::Closure => format!("closure({operands})"),
            Callee::Runtime(routine) => format!("runtime {}({operands})", Self::routine(routine)),
        }
    }

    fn instruction(&mut self, instruction: &Instruction) -> String {
        let operands = self.operands(&instruction.operands);
        let text = match &instruction.op {
            Op::Move => operands,
            Op::Load(field) => format!("{} {operands}", word(field)),
            Op::Store(field) => format!("set_{} {operands}", word(field)),
            Op::Closure(closure) => format!("closure {} [{operands}]", self.module[closure.entry].name),
            Op::Capture(index) => format!("capture {index} of {operands}"),
            Op::Global(name) => format!("global {}", self.machine.show(*name)),
            Op::SetGlobal(name) => format!("set_global {}, {operands}", self.machine.show(*name)),
            Op::ValueCell(cell) => format!("value_cell {cell}"),
            Op::SetValueCell(cell) => format!("set_value_cell {cell}, {operands}"),
            Op::Enclose(_) => format!("enclose {operands}"),
            Op::Arithmetic(operation, _) => format!("{} {operands}", word(operation)),
            Op::Small(operation) => format!("{}.small {operands}", word(operation)),
            Op::Float(operation) => format!("{}.float {operands}", word(operation)),
            Op::Call(callee) => format!("call {}", self.call(*callee, &operands)),
            Op::Count(pairs) => format!("count {pairs}"),
            Op::CheckStack => "check_stack".to_owned(),
            Op::Reserve { cells, .. } => format!("reserve {cells}, keeping [{operands}]"),
            Op::Box { .. } => format!("box {}", operands.replacen(", ", ", keeping ", 1)),
            Op::Push => format!("SAVE {operands}"),
            Op::Pop => "UNSAVE".to_owned(),
            Op::Show(slot) => format!("show [{slot}], {operands}"),
            Op::Line => "line".to_owned(),
            Op::Save(slot) => format!("SAVE [{slot}], {operands}"),
            Op::Unsave(slot) => format!("UNSAVE [{slot}]"),
            plain => format!("{} {operands}", word(plain)),
        };
        instruction.to.map_or(text.clone(), |to| format!("{} = {text}", self.operands(&[to.into()])))
    }

    fn terminator(&mut self, end: &Terminator) -> String {
        let operands = self.operands(&end.operands);
        match &end.exit {
            Exit::Jump(target) => format!("jump b{}", target.0),
            Exit::Branch(test, [yes, no]) => {
                let test = match *test {
                    Test::Is(kinds) => {
                        Kinds::TESTED.iter().find(|tested| tested.0 == kinds).map_or("?", |tested| tested.1).to_owned()
                    }
                    Test::Stamp(name, _) => format!("unchanged {}", self.machine.show(name)),
                    Test::Compare(comparison, _) => word(comparison),
                    Test::Small(comparison) => format!("{}.small", word(comparison)),
                    Test::Float(comparison) => format!("{}.float", word(comparison)),
                    Test::Code(entry) => format!("code {}", self.module[entry].name),
                    Test::Fits(operation) => format!("{}.fits", word(operation)),
                    plain => word(plain),
                };
                format!("branch {test} {operands} ? b{} : b{}", yes.0, no.0)
            }
            Exit::Switch(symbols, targets) => {
                let names = symbols.iter().map(|&symbol| self.machine.show(symbol)).chain(["else".to_owned()]);
                let cases: Vec<String> =
                    names.zip(targets).map(|(name, target)| format!("{name}: b{}", target.0)).collect();
                format!("switch {operands} [{}]", cases.join(", "))
            }
            Exit::Return if self.function.returns_by_jump => format!("return {operands} by jump"),
            Exit::Return => format!("return {operands}"),
            Exit::TailCall(callee) => format!("tail_call {}", self.call(*callee, &operands)),
            Exit::Fail(routine) => format!("fail {}({operands})", Self::routine(*routine)),
            Exit::Unreachable => "unreachable".to_owned(),
        }
    }
}
