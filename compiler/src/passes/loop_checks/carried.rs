//! Keeps a float in its register, where one turn of a loop stores it in an array and the next reads it back.
//!
//! ```text
//! (SETF (AREF V I) (* 0.5 (+ (AREF V (1- I)) (AREF V (1+ I)))))
//! ```
//!
//! Each turn would wait for the last one's float to be tagged, stored, loaded and unboxed. The copy still loads the
//! element, but if that is the word which it stored, it takes the float that it had. The processor predicts that, and
//! so does not wait. Which load to treat so is only a guess.

use cranelift_entity::EntityRef;
use lisp60_runtime::internal::Value;
use rustc_hash::FxHashMap;

use super::InnerLoop;
use crate::ir::{
    Arithmetic, Block, BlockId, Class, Exit, Function, Instruction, Kinds, Op, Operand, Register, Site, Terminator,
    Test,
};

/// No index is a sum of more values than this.
const MOST_TERMS: usize = 4;

/// A store and a load, by the places of their blocks in a loop.
pub struct Carried {
    /// The block that tags the float, and the register that it leaves it in.
    store: (usize, Register),
    /// The block that tests the element for a float.
    load: usize,
}

/// Some values that are not known, in order, and a constant. Each is named by a register and the turn that set it.
type Sum = (Vec<(Register, u8)>, i64);

/// What the registers hold, as far as that is sums.
#[derive(Default)]
struct Sums(FxHashMap<Register, Sum>);

impl Sums {
    fn of(&self, operand: Operand) -> Sum {
        match operand {
            Operand::Register(register) => self.0.get(&register).cloned().unwrap_or((vec![(register, 0)], 0)),
            Operand::Constant(value) => (Vec::new(), value.as_small().unwrap_or(0)),
        }
    }

    fn follow(&mut self, Instruction { to, op, operands, .. }: &Instruction, turn: u8) {
        let Some(to) = *to else { return };
        let sum = match (op, &operands[..]) {
            (Op::Move, &[from]) => self.of(from),
            (Op::Small(Arithmetic::Add), &[left, right]) => {
                let [left, right] = [left, right].map(|operand| self.of(operand));
                let mut unknown = [left.0, right.0].concat();
                unknown.sort_unstable();
                (unknown, left.1.wrapping_add(right.1))
            }
            (Op::Small(Arithmetic::Subtract), &[left, right @ Operand::Constant(_)]) => {
                let (unknown, constant) = self.of(left);
                (unknown, constant.wrapping_sub(self.of(right).1))
            }
            _ => (vec![(to, turn)], 0),
        };

        // A long sum is no index, and doubling would make it ever longer.
        self.0.insert(to, if sum.0.len() > MOST_TERMS { (vec![(to, turn)], 0) } else { sum });
    }
}

/// Follows two turns of `copy`, which has the blocks of `shape`, to find where the second loads what the first stored.
pub fn find(shape: &InnerLoop, copy: &[Block]) -> Option<Carried> {
    let spine = || shape.spine.iter().flat_map(|&place| copy[place].body.iter().map(move |one| (place, one)));
    let (mut sums, mut stores) = (Sums::default(), Vec::new());
    let element = |sums: &Sums, access: &Instruction| [0, 1].map(|index| sums.of(access.operands[index]));

    for (_, instruction) in spine() {
        if let Op::SetElement(_) = instruction.op
            && let Some(float) = instruction.operands[2].register()
            && let Some((place, _)) = spine().find(|(_, one)| one.to == Some(float) && matches!(one.op, Op::Box { .. }))
        {
            stores.push((element(&sums, instruction), (place, float)));
        }
        sums.follow(instruction, 1);
    }

    for (_, instruction) in spine() {
        if let (Op::Element(_), Some(loaded)) = (&instruction.op, instruction.to)
            && let Some(&(_, store)) = stores.iter().find(|store| store.0 == element(&sums, instruction))
            && let Some(load) = copy.iter().position(|block| unboxes(shape, copy, block, loaded))
        {
            return Some(Carried { store, load });
        }
        sums.follow(instruction, 2);
    }
    None
}

/// Whether `block` ends by testing `value` for a float, which is unboxed next.
fn unboxes(shape: &InnerLoop, copy: &[Block], block: &Block, value: Register) -> bool {
    let Exit::Branch(Test::Is(Kinds::FLOAT), [float, _]) = block.end.exit else { return false };
    let next = shape.place_of(float).filter(|&place| place > 0).and_then(|place| copy[place].body.first());
    block.end.operands == [value.into()]
        && next.is_some_and(|next| next.op == Op::Unbox && next.operands == [value.into()])
}

impl Carried {
    /// Changes the copy, whose blocks start at `first`, and its prologue at `entry`.
    pub fn keep(self, function: &mut Function, first: BlockId, entry: BlockId) {
        let [store, load] = [self.store.0, self.load].map(|place| BlockId::new(first.index() + place));
        let [tagged, float] = [Class::Value, Class::Float].map(|class| function.register_of(class));

        // The two always hold one number. To start with, the tagged word is one that no element can be.
        let start = [Instruction::copy(tagged, Value::UNBOUND.into()), Instruction::copy(float, Operand::small(0))];
        function[entry].body.extend(start);
        let body = &mut function[store].body;
        let is_box = |one: &Instruction| one.to == Some(self.store.1) && matches!(one.op, Op::Box { .. });
        let Some(index) = body.iter().position(is_box) else { return };
        let kept = [Instruction::copy(tagged, self.store.1.into()), Instruction::copy(float, body[index].operands[0])];
        body.splice(index + 1..index + 1, kept);

        // The usual test is left for another word.
        let test = std::mem::take(&mut function[load].end);
        let (unboxing, element) = (test.targets()[0], test.operands[0]);
        let (onward, result) = (function.split(unboxing, 1), function[unboxing].body[0].to);
        let body = Vec::from_iter(result.map(|result| Instruction::copy(result, float.into())));
        let same = function.add(Block { body, end: Terminator::jump(onward), cold: false });
        let other = function.add(Block { body: Vec::new(), end: test, cold: true });
        function[load].end =
            Terminator::new(Exit::Branch(Test::Eq, [same, other]), &[element, tagged.into()], Site::default());
    }
}
