//! Moves the checks and the arithmetic on indices that are the same at every turn of a loop to its prologue.
//!
//! The prologue runs before the checks that stay in the loop, so it may work on values that those would have refused.
//! Nothing that it does can fault on them. Its results are kept as bare words, which the collector does not see, and
//! the copy takes each only at the place where the original would have worked it out.

use cranelift_entity::EntityRef;
use lisp60_runtime::internal::common::arrays::header;
use lisp60_runtime::internal::common::names;
use rustc_hash::FxHashMap;

use super::InnerLoop;
use super::ranges::Ranges;
use crate::ir::{
    Block, BlockId, Class, Exit, Field, Function, Instruction, Kinds, Op, Operand, Register, Site, Terminator, Test,
};

#[derive(PartialEq)]
enum Step {
    /// The result goes in the first register, and then in the second, which is a bare word.
    Compute(Op, Vec<Operand>, [Register; 2]),
    /// The test must have this outcome.
    Check(Test, Vec<Operand>, bool),
}

#[derive(Default)]
pub struct Prologue {
    steps: Vec<Step>,
    /// For a register that the loop always gives the same value, the operand that has it in the prologue.
    values: FxHashMap<Register, Operand>,
    saved: usize,
}

impl Prologue {
    /// Takes what it can from `copy`, which has the blocks of `shape`.
    pub fn take_from(function: &mut Function, shape: &InnerLoop, warm: &[bool], copy: &mut [Block]) -> Prologue {
        let (mut prologue, mut ranges) = (Prologue::default(), Ranges::new(function, shape, warm));
        for &place in &shape.spine {
            let block = &mut copy[place];
            for instruction in std::mem::take(&mut block.body) {
                ranges.follow(function, shape, &mut prologue, &instruction);
                prologue.take_instruction(function, shape, instruction, &mut block.body);
            }

            // A check has one arm that is rare, and the other in the loop.
            use Test::{Below, Elements, Eq, Fits, Instance, Is, Small, Stamp};
            if let Exit::Branch(
                test @ (Is(_) | Eq | Small(_) | Fits(_) | Below | Elements(_) | Instance(_) | Stamp(..)),
                arms,
            ) = block.end.exit
                && let Some(stays) = arms.iter().position(|&arm| shape.place_of(arm).is_some())
                && warm.get(arms[1 - stays].index()) == Some(&false)
            {
                if let Some(operands) = prologue.invariants(shape, &block.end.operands) {
                    prologue.check(test, operands, stays == 0);
                } else if !ranges.take_check(shape, &mut prologue, &block.end, stays == 0) {
                    continue;
                }
                block.end = Terminator::jump(arms[stays]);
                prologue.saved += 1;
            }
            ranges.start_at(function, shape, &mut prologue, place);
        }
        prologue
    }

    /// How many steps each turn is spared.
    pub fn saved(&self) -> usize {
        self.saved
    }

    /// Adds its blocks, which lead to `passed` or to `failed`, and gives the first.
    pub fn add_to(self, function: &mut Function, passed: BlockId, failed: BlockId) -> BlockId {
        let first = function.block();
        let mut block = first;
        for step in self.steps {
            match step {
                Step::Compute(op, operands, [value, bare]) => function[block].body.extend([
                    Instruction::new(value, op, &operands, Site::default()),
                    Instruction::copy(bare, value.into()),
                ]),
                Step::Check(test, operands, outcome) => {
                    let next = function.block();
                    let arms = if outcome { [next, failed] } else { [failed, next] };
                    function[block].end = Terminator::new(Exit::Branch(test, arms), &operands, Site::default());
                    block = next;
                }
            }
        }
        function[block].end = Terminator::jump(passed);
        first
    }

    /// What `operands` are in the prologue, if they are the same at every turn.
    pub fn invariants(&self, shape: &InnerLoop, operands: &[Operand]) -> Option<Vec<Operand>> {
        let invariant = |&operand: &Operand| match operand {
            Operand::Register(register) if shape.assignments_of(register) > 0 => self.values.get(&register).copied(),
            _ => Some(operand),
        };
        operands.iter().map(invariant).collect()
    }

    pub fn check(&mut self, test: Test, operands: Vec<Operand>, outcome: bool) {
        // The loop may know that there is an object to look into from a check that stays in it.
        match test {
            Test::Elements(_) => self.check(Test::Is(Kinds::COUNTED), operands.clone(), true),
            Test::Instance(_) => self.check(Test::Is(Kinds::OBJECT), operands[..1].to_vec(), true),
            _ => {}
        }

        let step = Step::Check(test, operands, outcome);
        if !self.steps.contains(&step) {
            self.steps.push(step);
        }
    }

    /// Adds `instruction` to `body`, or else what is left of it once the prologue has done its work.
    fn take_instruction(
        &mut self,
        function: &mut Function,
        shape: &InnerLoop,
        instruction: Instruction,
        body: &mut Vec<Instruction>,
    ) {
        let is_safe = match instruction.op {
            Op::Small(operation) => !operation.divides(),
            Op::Move | Op::Load(Field::Elements | Field::Length | Field::Bound(_) | Field::Header(_)) => true,
            _ => false,
        };
        let to = instruction.to.filter(|&to| is_safe && shape.assignments_of(to) == 1);
        let Some((to, operands)) = to.and_then(|to| Some((to, self.invariants(shape, &instruction.operands)?))) else {
            return body.push(instruction);
        };

        match instruction.op {
            Op::Move => {
                self.values.insert(to, operands[0]);
                return body.push(instruction);
            }
            // The loop may know what the object is from a check that stays in it. It must keep the object, too.
            Op::Load(Field::Elements) => {
                let mut all = shape.blocks.iter().flat_map(|&block| &function[block].body);
                let has_bounds =
                    all.any(|one| matches!(one.op, Op::Load(Field::Bound(_))) && one.operands == [to.into()]);
                self.check(Test::Is(if has_bounds { Kinds::ARRAY } else { Kinds::COUNTED }), operands.clone(), true);
                body.push(Instruction::new(None, Op::Keep, &instruction.operands, Site::default()));
            }
            Op::Load(Field::Header(_)) => {
                self.check(Test::Instance(0), vec![operands[0], names::ARRAY.into()], true);
                body.push(Instruction::new(None, Op::Keep, &instruction.operands, Site::default()));
            }
            _ => {}
        }

        // A bare word must not point to a cell that can move, as the storage of a displaced array may.
        let is_storage = instruction.op == Op::Load(Field::Header(header::STORAGE));
        let [value, bare] = self.compute(function, instruction.op, operands);
        if is_storage {
            self.check(Test::Is(Kinds::COUNTED), vec![value.into()], true);
        }
        self.values.insert(to, value.into());
        body.push(Instruction::copy(to, bare.into()));
        self.saved += 1;
    }

    /// The registers that have the result of `op`, which is done only once.
    pub fn compute(&mut self, function: &mut Function, op: Op, operands: Vec<Operand>) -> [Register; 2] {
        let earlier = self.steps.iter().find_map(|step| match step {
            Step::Compute(other, others, registers) if (other, others) == (&op, &operands) => Some(*registers),
            _ => None,
        });
        earlier.unwrap_or_else(|| {
            let registers = [Class::Value, Class::Word].map(|class| function.register_of(class));
            self.steps.push(Step::Compute(op, operands, registers));
            registers
        })
    }
}
