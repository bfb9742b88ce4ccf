//! Open code for `EQUAL`. Most atoms are settled in line, and lists by a function that is made once.
//! The primitive is left with other numbers, and with paths so long that they may be circles.

use lisp60_runtime::internal::{PRIMITIVES, Routine, Value};

use super::{Emitter, Want};
use crate::ir::{
    Arithmetic, BlockId, Callee, Comparison, Exit, Field, Function, FunctionRef, Generic, Kinds, Op, Operand, Test,
};

/// The longest path that the function follows. The primitive notices no circle as short.
const LONGEST_PATH: i64 = 200;
/// What the function gives if the primitive must decide. Otherwise it gives `T` or `NIL`.
const UNSURE: Value = Value::F;

impl Emitter<'_, '_> {
    /// `index` is that of the primitive.
    pub(super) fn equal(&mut self, index: usize, left: Operand, right: Operand, [yes, no]: [BlockId; 2]) {
        let (left, right) = if left.constant().is_some() { (right, left) } else { (left, right) };
        let numerically = Test::Compare(Comparison::Equal, Generic { primitive: index as u16, arity: 2 });
        if right.constant().is_some_and(|constant| constant.as_float().is_some()) {
            let other = self.expect(Test::Is(Kinds::NUMBER), &[left], true);
            self.branch(numerically, &[left, right], [yes, no]);
            self.block = other;
            return self.jump(no);
        }

        let unsure = self.function.block();
        // The first is asked most about, so it is the constant, or else the likely key of a search.
        let [known, other] = if right.constant().is_some() { [right, left] } else { [left, right] };
        self.unless_pairs(known, other, [yes, no, unsure]);
        let function = Callee::Function(self.equal_pairs());
        let verdict = self.compute(Op::Call(function), &[left, right, Operand::small(LONGEST_PATH)]);
        let decided = self.expect(Test::Is(Kinds::NIL), &[verdict], false);
        self.branch(Test::Eq, &[verdict, UNSURE.into()], [unsure, yes]);
        self.block = decided;
        self.jump(no);

        self.aside(unsure, |emitter| {
            // `=` is written for numbers, so there it is worth the code to compare floats in line.
            if PRIMITIVES[index].name == "=" {
                let others = emitter.function.block();
                emitter.require(Test::Is(Kinds::FLOAT), &[left], others);
                emitter.require(Test::Is(Kinds::FLOAT), &[right], others);
                emitter.branch(numerically, &[left, right], [yes, no]);
                emitter.block = others;
            }
            let truth = emitter.compute(Op::Call(Callee::Runtime(Routine::Primitive(index as u16))), &[left, right]);
            emitter.branch(Test::Eq, &[truth, Value::T.into()], [yes, no]);
        });
    }

    /// Goes on if `left` and `right` are two different pairs, and otherwise to the block for the answer.
    fn unless_pairs(&mut self, left: Operand, right: Operand, [yes, no, unsure]: [BlockId; 3]) {
        let [unlike, not_symbol, pair, atom, small, mixed, other, rarer, pairs] =
            [(); 9].map(|()| self.function.block());
        let steps = [
            (self.block, Test::Eq, vec![left, right], [yes, unlike]),
            (unlike, Test::Is(Kinds::SYMBOL), vec![left], [no, not_symbol]),
            (not_symbol, Test::Is(Kinds::PAIR), vec![left], [pair, atom]),
            (pair, Test::Is(Kinds::PAIR), vec![right], [pairs, no]),
            (atom, Test::Is(Kinds::SMALL), vec![left], [small, other]),
            (small, Test::Is(Kinds::SMALL), vec![right], [no, mixed]),
            (mixed, Test::Is(Kinds::FLOAT), vec![right], [unsure, no]),
            (other, Test::Is(Kinds::SYMBOL), vec![right], [no, rarer]),
            (rarer, Test::Is(Kinds::NUMBER), vec![left], [unsure, no]),
        ];
        for (block, test, operands, targets) in steps {
            self.block = block;
            self.branch(test, &operands, targets);
        }
        self.block = pairs;
    }

    /// The function of two different pairs, and of how many more steps it may take.
    fn equal_pairs(&mut self) -> FunctionRef {
        if let Some(function) = self.shared.equal {
            return function;
        }
        let itself = self.shared.module.add(Function::default());
        self.shared.equal = Some(itself);
        let mut emitter = self.shared.emitter(self.lambda, "equal".to_owned(), 3);
        let [left, right, steps] = [0, 1, 2].map(|index| Operand::from(emitter.function.parameters[index]));
        let [yes, no, unsure, rests] = [(); 4].map(|()| emitter.function.block());
        let parts = |emitter: &mut Emitter, field| [left, right].map(|pair| emitter.compute(Op::Load(field), &[pair]));

        let onward = emitter.function.block();
        emitter.branch(Test::Eq, &[steps, Operand::small(0)], [unsure, onward]);
        emitter.block = onward;
        let steps = emitter.compute(Op::Small(Arithmetic::Subtract), &[steps, Operand::small(1)]);

        let [one, other] = parts(&mut emitter, Field::Car);
        emitter.unless_pairs(one, other, [rests, no, unsure]);
        let verdict = emitter.compute(Op::Call(Callee::Function(itself)), &[one, other, steps]);
        let same = emitter.expect(Test::Eq, &[verdict, Value::T.into()], false);
        emitter.give(verdict, Want::Return);
        emitter.block = same;
        emitter.jump(rests);

        emitter.block = rests;
        let [one, other] = parts(&mut emitter, Field::Cdr);
        emitter.unless_pairs(one, other, [yes, no, unsure]);
        emitter.end(Exit::TailCall(Callee::Function(itself)), &[one, other, steps]);

        for (block, verdict) in [(yes, Value::T), (no, Value::NIL), (unsure, UNSURE)] {
            emitter.block = block;
            emitter.give(verdict.into(), Want::Return);
        }
        let function = emitter.function;
        self.shared.module[itself] = function;
        itself
    }
}
