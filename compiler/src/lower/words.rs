//! Arithmetic whose result fits a machine word, although what it is worked out from may not.
//!
//! ```text
//! (LOGAND (+ (* STATE 6364136223846793005) 1442695040888963407) 18446744073709551615)
//! ```
//!
//! The mask keeps only the low 64 bits, and those depend only on the low bits of the sum and the product. So the whole
//! expression becomes one instruction on words, and makes no big integer on the way. If an operand turns out to be
//! anything but a word, the operations are done one by one as usual.

use lisp60_runtime::internal::{Intrinsic, PRIMITIVES, Value};

use super::{Emitter, Want};
use crate::ir::{Arithmetic, BlockId, Comparison, Kinds, Op, Operand, Test, Tool, WordStep};
use crate::resolve::tree::{Callee, Expression, Kind, Meaning, Target};

/// An expression with more operations than this is taken in parts.
const MOST_OPERATIONS: usize = 16;

/// What must hold of a term for its word to be of use.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    /// It is an integer. Only its low bits matter.
    Low,
    /// The same, and it is not negative.
    Natural,
    /// It is the word itself.
    Exact,
    /// The same, and it is not zero.
    Divisor,
}

#[derive(Clone)]
enum Term<'a> {
    /// An operand, which has its value once it has been evaluated.
    Leaf(&'a Expression, Need, Operand),
    Operation(Operation<'a>),
}

#[derive(Clone)]
struct Operation<'a> {
    expression: &'a Expression,
    primitive: usize,
    parts: Vec<Term<'a>>,
    step: WordStep,
    /// What stands for the second part, if that is a count of bits to shift by or a power of two.
    count: Option<u32>,
}

/// The value of `expression`, if it is a constant from 0 to 2^64.
fn natural(expression: &Expression) -> Option<u128> {
    let Kind::Constant(value) = expression.kind else { return None };
    match value.as_big() {
        None => value.as_small()?.try_into().ok(),
        Some(big) if big.is_negative => None,
        Some(big) if big.digits == [0, 1] => Some(1 << 64),
        Some(big) => (big.digits.len() == 1).then(|| big.digits[0].into()),
    }
}

/// The primitive that `expression` calls, with its arguments.
fn call(expression: &Expression) -> Option<(usize, &[Expression])> {
    match &expression.kind {
        Kind::Call(Callee::Name(Meaning { target: Target::Primitive(index), guard: None, form: None, .. }), all) => {
            Some((*index, all))
        }
        _ => None,
    }
}

impl<'a> Term<'a> {
    /// `room` is how many more operations may be taken in.
    fn of(expression: &'a Expression, need: Need, room: &mut usize) -> Term<'a> {
        Operation::of(expression, need, room).map_or(Term::Leaf(expression, need, Operand::NIL), Term::Operation)
    }

    /// Itself and all the terms in it, each before its parts.
    fn all(&self) -> Vec<&Term<'a>> {
        let parts = if let Term::Operation(operation) = self { &operation.parts[..] } else { &[] };
        [self].into_iter().chain(parts.iter().flat_map(Term::all)).collect()
    }

    /// How many bits its word can have.
    fn bits(&self) -> u32 {
        let operation = match self {
            Term::Leaf(leaf, ..) => return natural(leaf).map_or(64, |value| (128 - value.leading_zeros()).min(64)),
            Term::Operation(operation) => operation,
        };
        let mut parts = operation.parts.iter().map(Term::bits);
        let bits = match (operation.step, operation.count) {
            (WordStep::And, kept @ Some(_)) => kept,
            (WordStep::Right, Some(count)) => parts.next().map(|bits| bits.saturating_sub(count)),
            (WordStep::And | WordStep::Remainder, _) => parts.min(),
            (WordStep::Or | WordStep::Xor, _) => parts.max(),
            _ => None,
        };
        bits.unwrap_or(64)
    }

    /// Whether small integers are likely to be too narrow for it.
    fn is_wide(&self) -> bool {
        match self {
            Term::Leaf(leaf, ..) => natural(leaf).is_some_and(|value| value > Value::MAX_SMALL as u128),
            Term::Operation(operation) => matches!(operation.step, WordStep::Multiply | WordStep::Left),
        }
    }

    /// Adds its steps in postfix order, and the operands that they take.
    fn write(&self, steps: &mut Vec<WordStep>, operands: &mut Vec<Operand>) {
        let Operation { parts, step, count, .. } = match self {
            Term::Leaf(_, _, operand) => {
                operands.push(*operand);
                return steps.push(WordStep::Operand);
            }
            Term::Operation(operation) => operation,
        };

        parts[0].write(steps, operands);
        let mut shift = |step: WordStep, count: u32| {
            operands.push(Operand::small(count.into()));
            steps.extend([WordStep::Operand, step]);
        };
        match (*step, *count) {
            // To keep the low bits is to shift the others out.
            (WordStep::And, Some(0)) => return shift(WordStep::And, 0),
            (WordStep::And, Some(64)) => return,
            (WordStep::And, Some(kept)) => {
                return [WordStep::Left, WordStep::Right].into_iter().for_each(|step| shift(step, 64 - kept));
            }
            (_, Some(count)) => return shift(*step, count),
            (_, None) => {}
        }
        for part in &parts[1..] {
            part.write(steps, operands);
            steps.push(*step);
        }
    }
}

impl<'a> Operation<'a> {
    fn of(expression: &'a Expression, need: Need, room: &mut usize) -> Option<Operation<'a>> {
        use Arithmetic::{Add, And, Multiply, Or, Quotient, Remainder, Subtract, Xor};
        use Intrinsic::{Floor, Fold, Modulo, Shift};

        let (primitive, arguments) = call(expression).filter(|(_, all)| (2..=*room).contains(&all.len()))?;
        let (last, is_binary) = (&arguments[arguments.len() - 1], arguments.len() == 2);
        let power = natural(last).filter(|value| is_binary && value.is_power_of_two()).map(u128::ilog2);
        let shift = if let Kind::Constant(count) = last.kind { count.as_small() } else { None };
        let wraps = matches!(need, Need::Low | Need::Natural);

        // The step, and what it needs of its parts.
        let (step, count, of_parts) = match (PRIMITIVES[primitive].intrinsic?, power, shift) {
            _ if need == Need::Divisor => return None,
            (Fold(Add), ..) if wraps => (WordStep::Add, None, need),
            (Fold(Multiply), ..) if wraps => (WordStep::Multiply, None, need),
            (Fold(Subtract), ..) if need == Need::Low => (WordStep::Subtract, None, need),
            (Fold(Or), ..) => (WordStep::Or, None, need),
            (Fold(Xor), ..) => (WordStep::Xor, None, need),
            (Fold(And), ..) => (WordStep::And, None, Need::Low),
            (Shift, _, Some(count @ 0..64)) if wraps => (WordStep::Left, Some(count as u32), need),
            (Shift, _, Some(count @ -63..0)) => (WordStep::Right, Some(-count as u32), Need::Exact),
            (Modulo, Some(_), _) => (WordStep::And, power, Need::Low),
            (Fold(Remainder), Some(_), _) => (WordStep::And, power, Need::Natural),
            (Floor | Fold(Quotient), Some(..64), _) => (WordStep::Right, power, Need::Exact),
            (Floor | Fold(Quotient), ..) if is_binary => (WordStep::Quotient, None, Need::Exact),
            (Modulo | Fold(Remainder), ..) if is_binary => (WordStep::Remainder, None, Need::Exact),
            _ => return None,
        };
        *room -= arguments.len() - 1;

        // One part of an AND is its mask, and bounds the result. A constant is the likeliest, and then an atom.
        let likeness = |&index: &usize| (natural(&arguments[index]).is_some(), call(&arguments[index]).is_none());
        let mask = (0..arguments.len()).max_by_key(likeness).filter(|_| step == WordStep::And && count.is_none());
        let part = |(index, argument)| match step {
            _ if Some(index) == mask => Term::of(argument, need, room),
            WordStep::Quotient | WordStep::Remainder if index == 1 => Term::of(argument, Need::Divisor, room),
            _ => Term::of(argument, of_parts, room),
        };
        let parts = arguments.iter().enumerate().map(part).collect();
        Some(Operation { expression, primitive, parts, step, count })
    }
}

impl<'a> Emitter<'a, '_> {
    /// Does what is wanted with the value of `expression` by way of words, if that is worth it. Gives whether it was.
    pub(super) fn in_words(&mut self, expression: &'a Expression, want: Want) -> bool {
        let mut term = Term::of(expression, Need::Exact, &mut { MOST_OPERATIONS });
        let all = term.all();
        let is_wide = all.iter().any(|term| term.is_wide());
        let is_worth_it = all.len() > 1 && (is_wide || self.shared.tree.has_wide_constants);

        // A guard in an operand would have to hand over results that have not been worked out.
        let has_no_guard = |term: &&Term| !matches!(term, Term::Leaf(leaf, ..) if !self.needs_no_guard(leaf));
        if !is_worth_it || self.shared.module.tool == Tool::Debugger || !all.iter().all(has_no_guard) {
            return false;
        }

        self.evaluate_leaves(&mut term, &mut Vec::new());
        let (in_words, one_by_one) = (self.function.block(), self.function.block());
        if !is_wide {
            // The program has wide numbers somewhere, but these may well be small.
            for term in term.all() {
                if let &Term::Leaf(_, _, operand) = term {
                    self.require(Test::Is(Kinds::SMALL), &[operand], in_words);
                }
            }
        }
        self.jump(if is_wide { in_words } else { one_by_one });

        self.block = in_words;
        self.require_words(&term, one_by_one);
        let (mut steps, mut operands) = (Vec::new(), Vec::new());
        term.write(&mut steps, &mut operands);
        let value = self.compute(Op::Words { steps, bits: term.bits() }, &operands);
        self.give(value, want);

        self.block = one_by_one;
        self.function[one_by_one].cold = is_wide;
        let value = self.one_by_one(&term);
        self.give(value, want);
        true
    }

    fn needs_no_guard(&self, expression: &Expression) -> bool {
        match &expression.kind {
            _ if self.flag().is_none() => true,
            Kind::Constant(_) | Kind::Variable(_) | Kind::Free(_) => true,
            Kind::Call(Callee::Name(_), arguments) => {
                !self.may_break_assumptions(expression) && arguments.iter().all(|one| self.needs_no_guard(one))
            }
            _ => false,
        }
    }

    /// Evaluates the operands of `term` in order. `waiting` has the operations that would have been done by now.
    fn evaluate_leaves(&mut self, term: &mut Term<'a>, waiting: &mut Vec<Term<'a>>) {
        match term {
            Term::Leaf(leaf, _, operand) => {
                if !matches!(leaf.kind, Kind::Constant(_) | Kind::Variable(_)) {
                    waiting.drain(..).for_each(|earlier| self.raise_errors(&earlier));
                }
                *operand = self.value(leaf);
            }
            Term::Operation(operation) => {
                let outer = self.enter(operation.expression);
                operation.parts.iter_mut().for_each(|part| self.evaluate_leaves(part, waiting));
                self.leave(outer);
                waiting.push(term.clone());
            }
        }
    }

    /// An operation on words cannot fail. One on anything else may, and must then do so before a later operand has an effect.
    fn raise_errors(&mut self, term: &Term<'a>) {
        let (other, onward) = (self.function.block(), self.function.block());
        self.require_words(term, other);
        self.jump(onward);
        self.block = onward;
        self.aside(other, |emitter| {
            emitter.one_by_one(term);
            emitter.jump(onward);
        });
    }

    /// Goes on if each operand of `term` is what is needed of it, and else to `otherwise`.
    fn require_words(&mut self, term: &Term<'a>, otherwise: BlockId) {
        let (leaf, need, operand) = match term {
            &Term::Leaf(leaf, need, operand) => (leaf, need, operand),
            Term::Operation(Operation { parts, count, .. }) => {
                let taken = if count.is_some() { &parts[..1] } else { parts };
                return taken.iter().for_each(|part| self.require_words(part, otherwise));
            }
        };
        let least = i64::from(need == Need::Divisor);
        if natural(leaf).is_some_and(|value| (least as u128..1 << 64).contains(&value)) {
            return;
        }

        let big = self.expect(Test::Is(Kinds::SMALL), &[operand], true);
        if need != Need::Low {
            self.require(Test::Small(Comparison::AtLeast), &[operand, Operand::small(least)], otherwise);
        }
        let onward = self.function.block();
        self.jump(onward);
        self.block = big;
        self.branch(Test::IsWord, &[operand], [onward, otherwise]);
        self.block = onward;
    }

    fn one_by_one(&mut self, term: &Term<'a>) -> Operand {
        let operation = match term {
            &Term::Leaf(_, _, operand) => return operand,
            Term::Operation(operation) => operation,
        };
        let arguments: Vec<Operand> = operation.parts.iter().map(|part| self.one_by_one(part)).collect();
        let outer = self.enter(operation.expression);
        let value = self.joined(|emitter, want| emitter.primitive(operation.primitive, &arguments, want));
        self.leave(outer);
        value
    }
}
