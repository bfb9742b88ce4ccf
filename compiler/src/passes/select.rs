//! Chooses between two values without a branch, where each is quick to work out.
//!
//! ```text
//! (DEFUN STEP (X) (IF (ZEROP (LOGAND X 1)) X (LOGXOR X 40961)))
//! ```
//!
//! Which way such a test goes often depends on the data, so the processor guesses wrongly half of the time. Working out
//! both values and then moving one costs far less than that.

use cranelift_entity::EntityRef;

use super::tidy::tidy;
use crate::ir::flow::{self, Predecessors};
use crate::ir::liveness::Liveness;
use crate::ir::{
    Arithmetic, BlockId, Class, Exit, Function, Instruction, Op, Operand, Register, Terminator, Test, registers,
};

/// The two arms together may have so many instructions that are not moves.
const MOST_WORK: usize = 2;
/// They may leave so many registers with different values.
const MOST_CHOICES: usize = 2;

pub fn select(function: &mut Function) {
    let (predecessors, warm) = (flow::predecessors(function), flow::warm(function));
    let forks: Vec<Fork> = function.block_ids().filter_map(|at| Fork::at(function, at, &predecessors, &warm)).collect();
    if forks.is_empty() {
        return;
    }

    let liveness = Liveness::new(function, &predecessors);
    forks.into_iter().for_each(|fork| fork.straighten(function, &liveness));
    tidy(function);
}

/// A comparison of small integers whose two arms are short and meet again.
struct Fork {
    block: BlockId,
    /// What is done if it holds, and if it does not.
    arms: [Vec<Instruction>; 2],
    join: BlockId,
}

impl Fork {
    fn at(function: &Function, block: BlockId, predecessors: &[Predecessors], warm: &[bool]) -> Option<Fork> {
        let Exit::Branch(Test::Small(_), targets) = function[block].end.exit else { return None };
        if !targets.iter().all(|target| warm[target.index()]) {
            return None;
        }

        // A target that is not a short arm of this branch alone may be where the other arm leads.
        let [(yes, join), (no, other_join)] = targets.map(|target| match function[target].end.exit {
            Exit::Jump(next)
                if predecessors[target.index()].len() == 1
                    && function[target].body.iter().all(|one| is_harmless(function, one)) =>
            {
                (&function[target].body[..], next)
            }
            _ => (&[][..], target),
        });
        let work = yes.iter().chain(no).filter(|one| one.op != Op::Move).count();
        (join == other_join && work <= MOST_WORK).then(|| Fork { block, arms: [yes.to_vec(), no.to_vec()], join })
    }

    /// Has the block do both arms and choose among their results, unless those are too many.
    fn straighten(self, function: &mut Function, liveness: &Liveness) {
        let Terminator { exit: Exit::Branch(Test::Small(comparison), _), operands, site } =
            function[self.block].end.clone()
        else {
            return;
        };
        let mut changed: Vec<Register> = self.arms.iter().flatten().filter_map(|one| one.to).collect();
        changed.retain(|&register| liveness.is_live(self.join, register));
        changed.sort_unstable();
        changed.dedup();
        if changed.len() > MOST_CHOICES {
            return;
        }

        let mut body = Vec::new();
        let [yes, no] = self.arms.map(|arm| speculate(function, arm, &changed, &mut body));

        // Every choice is made before any register changes, since each may be an operand of the others.
        let chosen: Vec<Register> = changed.iter().map(|_| function.register()).collect();
        for ((&to, yes), no) in chosen.iter().zip(yes).zip(no) {
            body.push(Instruction::new(to, Op::Select(comparison), &[operands[0], operands[1], yes, no], site));
        }
        body.extend(changed.into_iter().zip(chosen).map(|(to, from)| Instruction::copy(to, from.into())));

        function[self.block].body.extend(body);
        function[self.block].end = Terminator::jump(self.join);
    }
}

/// Whether `instruction` takes about one cycle, and does no harm where its arm would not have been taken. A result that
/// has wrapped round is still a small integer to the collector.
fn is_harmless(function: &Function, instruction: &Instruction) -> bool {
    use Arithmetic::{Add, And, Or, Shift, Subtract, Xor};
    let is_quick = match instruction.op {
        Op::Move | Op::Small(Add | Subtract | And | Or | Xor) => true,
        Op::Small(Shift) => instruction.operands[1].constant().is_some(),
        _ => false,
    };
    is_quick && registers(&instruction.operands).chain(instruction.to).all(|it| function.class(it) == Class::Value)
}

/// Adds the work of `arm` to `body`, with new registers for its results. Gives the values that it leaves for `wanted`.
fn speculate(
    function: &mut Function,
    arm: Vec<Instruction>,
    wanted: &[Register],
    body: &mut Vec<Instruction>,
) -> Vec<Operand> {
    let mut values: Vec<(Operand, Operand)> = Vec::new();
    let latest = |values: &[(Operand, Operand)], operand: Operand| {
        values.iter().rfind(|value| value.0 == operand).map_or(operand, |value| value.1)
    };

    for Instruction { to, op, operands, site } in arm {
        let operands: Vec<Operand> = operands.into_iter().map(|operand| latest(&values, operand)).collect();
        let value = if op == Op::Move {
            operands[0]
        } else {
            let result = function.register();
            body.push(Instruction::new(result, op, &operands, site));
            result.into()
        };
        values.extend(to.map(|to| (to.into(), value)));
    }
    wanted.iter().map(|&register| latest(&values, register.into())).collect()
}
