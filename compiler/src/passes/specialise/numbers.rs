//! The open code for arithmetic and comparison. What it cannot do, the primitive does, errors included.

use lisp60_runtime::internal::{Routine, Value};

use super::facts::Fact;
use super::paths::Path;
use super::{Pass, result_kinds};
use crate::ir::{
    Arithmetic, Callee, Class, Comparison, Exit, Generic, Instruction, Kinds, Number, Op, Operand, Register, Site,
    Terminator, Test,
};

/// Integers up to this magnitude are floats exactly.
const EXACT: i64 = 1 << 53;

/// Adding no more than this to the largest float leaves it as it is.
const LOST_IN_ROUNDING: f64 = 1e290;

/// The paths on which the operands have turned out one way or another.
#[derive(Default)]
struct Sorted {
    small: Option<Path>,
    float: Option<(Path, [Operand; 2])>,
    other: Vec<Path>,
    /// Whether the other paths are failed guesses.
    guessed: bool,
}

/// What an operation has open code for.
#[derive(Clone, Copy)]
struct Open {
    integers: bool,
    floats: bool,
    /// An integer must be a float exactly, to be taken as one.
    exact: bool,
}

/// Whether `operation` on floats gives one that is finite, whatever finite number each register holds.
fn is_surely_finite(path: &Path, operation: Arithmetic, operands: &[Operand]) -> bool {
    let [left, right] = [0, 1].map(|index| {
        let constant = path.facts.resolve(operands[index]).constant()?;
        constant.as_float().or(constant.as_small().map(|small| small as f64)).map(f64::abs)
    });
    let either = |most: f64| left.into_iter().chain(right).any(|magnitude| magnitude <= most);
    match operation {
        Arithmetic::Abs | Arithmetic::ToFloat => true,
        Arithmetic::Add | Arithmetic::Subtract => either(LOST_IN_ROUNDING),
        Arithmetic::Multiply => either(1.0),
        Arithmetic::Quotient => right.is_some_and(|magnitude| magnitude >= 1.0),
        _ => false,
    }
}

impl Pass<'_> {
    pub fn compute(
        &mut self,
        path: Path,
        operation: Arithmetic,
        generic: Generic,
        to: Register,
        Instruction { operands, site, .. }: &Instruction,
        failed: &mut Vec<Path>,
    ) -> Vec<Path> {
        let open = Open { integers: operation.on_integers(), floats: operation.on_floats(), exact: false };
        let Sorted { small, float, mut other, guessed } = self.sort(path, operands, open);
        let mut done = Vec::from_iter(small.and_then(|path| self.on_small(path, operation, to, operands, &mut other)));
        if let Some((path, floats)) = float {
            let result = self.output.register_of(Class::Float);
            self.emit(&path, result, Op::Float(operation), &floats);
            let [finite, infinite] = if is_surely_finite(&path, operation, operands) {
                [Some(path), None]
            } else {
                self.test(path, Test::Finite, &[result.into()])
            };
            if let Some(path) = infinite {
                let shown = operands[..generic.arity.into()].iter().map(|&operand| {
                    if path.facts.is_unboxed(operand) {
                        self.unboxed(&path, operand)
                    } else {
                        path.facts.resolve(operand)
                    }
                });
                let shown: Vec<Operand> = shown.collect();
                self.output[path.block].end =
                    Terminator::new(Exit::Fail(Routine::Primitive(generic.primitive)), &shown, *site);
            }
            done.extend(finite.map(|mut path| {
                self.set_float(&mut path, to, result.into());
                path
            }));
        }
        if guessed {
            failed.append(&mut other);
        }
        let slow = if done.is_empty() { self.merge(other) } else { self.merge_cold(other) };
        done.extend(slow.map(|path| self.call_primitive(path, generic, to, operands, *site)));
        done
    }

    /// The paths out of a comparison, each with its outcome.
    pub fn compare(
        &mut self,
        path: Path,
        comparison: Comparison,
        generic: Generic,
        Terminator { operands, site, .. }: &Terminator,
        failed: &mut Vec<Path>,
    ) -> Vec<(Path, bool)> {
        let open = Open { integers: true, floats: true, exact: true };
        let Sorted { small, float, mut other, guessed } = self.sort(path, operands, open);
        let mut branches = Vec::from_iter(small.map(|path| self.test(path, Test::Small(comparison), operands)));
        branches.extend(float.map(|(path, floats)| self.test(path, Test::Float(comparison), &floats)));
        if guessed {
            failed.append(&mut other);
        }
        let mut slow = if branches.is_empty() { self.merge(other) } else { self.merge_cold(other) };

        // Loops on big integers mostly end at 0 or 1, and no big integer is equal to a small one.
        if comparison == Comparison::Equal && matches!(operands[1].constant().and_then(Value::as_small), Some(0 | 1)) {
            let [big, other] = slow.map_or([None, None], |path| self.test(path, Test::Is(Kinds::BIG), &operands[..1]));
            branches.push([None, big]);
            slow = other;
        }
        if let Some(path) = slow {
            let truth = self.output.register();
            let path = self.call_primitive(path, generic, truth, operands, *site);
            branches.push(self.test(path, Test::Eq, &[truth.into(), Value::T.into()]));
        }
        let outcomes = branches.into_iter().flat_map(|arms| arms.into_iter().zip([true, false]));
        outcomes.filter_map(|(path, outcome)| Some((path?, outcome))).collect()
    }

    fn expected(&self, path: &Path, operand: Operand) -> Number {
        match (path.facts.may_be(operand, Kinds::SMALL), path.facts.may_be(operand, Kinds::FLOAT), operand) {
            (_, false, _) => Number::Small,
            _ if path.facts.is(operand, Kinds::FLOAT) => Number::Float,
            (_, _, Operand::Register(register)) if self.guesses(path) => self.source.guess(register).number,
            _ => Number::Small,
        }
    }

    fn sort(&mut self, path: Path, operands: &[Operand], open: Open) -> Sorted {
        let expected = [self.expected(&path, operands[0]), self.expected(&path, operands[1])];
        let most = if open.integers { expected[0].max(expected[1]) } else { Number::Float };
        let possible = |kinds: Kinds| operands.iter().all(|&operand| path.facts.may_be(operand, kinds));
        let guessed = self.guesses(&path)
            && match most {
                Number::Small => possible(Kinds::SMALL),
                Number::Either => false,
                Number::Float => open.floats && possible(Kinds::SMALL | Kinds::FLOAT),
            };
        let mut sorted = Sorted { guessed, ..Sorted::default() };
        let mut rest = Vec::new();
        if most == Number::Float && open.floats {
            let known = !open.integers || operands.iter().any(|&operand| path.facts.is(operand, Kinds::FLOAT));
            let likely = operands[usize::from(expected[0] != Number::Float)];
            rest.extend(if known {
                Some(path)
            } else {
                self.guard(path, Test::Is(Kinds::FLOAT), &[likely], &mut sorted.other)
            });
        } else {
            let mut guard = |path, &operand| self.guard(path, Test::Is(Kinds::SMALL), &[operand], &mut rest);
            sorted.small = operands.iter().try_fold(path, &mut guard);
            if most == Number::Small || !open.floats {
                sorted.other.append(&mut rest);
            }
        }
        // On the remaining paths at least one operand is not a small integer.
        sorted.float = self.merge(rest).and_then(|path| {
            let (path, left) = self.as_float(path, operands[0], open, &mut sorted.other)?;
            let (path, right) = self.as_float(path, operands[1], open, &mut sorted.other)?;
            Some((path, [left, right]))
        });
        sorted
    }

    /// A float or a small integer, as an operand of float instructions.
    fn as_float(
        &mut self,
        path: Path,
        operand: Operand,
        open: Open,
        failed: &mut Vec<Path>,
    ) -> Option<(Path, Operand)> {
        let guess = operand.register().map(|register| self.source.guess(register)).unwrap_or_default();
        let expected =
            super::joins::always(guess).filter(|&kinds| self.guesses(&path) && path.facts.may_be(operand, kinds));
        let path = match expected {
            Some(kinds) => self.guard(path, Test::Is(kinds), &[operand], failed)?,
            None => path,
        };
        let [float, other] = self.test(path, Test::Is(Kinds::FLOAT), &[operand]);
        let mut small = other.and_then(|path| self.guard(path, Test::Is(Kinds::SMALL), &[operand], failed));
        for (comparison, bound) in [(Comparison::AtMost, EXACT), (Comparison::AtLeast, -EXACT)] {
            if open.exact {
                small = small.and_then(|path| {
                    self.guard(path, Test::Small(comparison), &[operand, Operand::small(bound)], failed)
                });
            }
        }
        let result = self.output.register_of(Class::Float);
        if let Some(path) = &float {
            let unboxed = self.unboxed(path, operand);
            self.emit(path, result, Op::Move, &[unboxed]);
        }
        if let Some(path) = &small {
            let integer = path.facts.resolve(operand);
            self.emit(path, result, if integer.constant().is_some() { Op::Move } else { Op::Convert }, &[integer]);
        }
        Some((self.merge(float.into_iter().chain(small).collect())?, result.into()))
    }

    fn on_small(
        &mut self,
        mut path: Path,
        operation: Arithmetic,
        to: Register,
        operands: &[Operand],
        failed: &mut Vec<Path>,
    ) -> Option<Path> {
        if matches!(operation, Arithmetic::Quotient | Arithmetic::Remainder) {
            let [zero, other] = self.test(path, Test::Eq, &[operands[1], Operand::small(0)]);
            failed.extend(zero);
            path = other?;
        }
        let mut path = self.guard(path, Test::Fits(operation), operands, failed)?;
        let operands = self.all_boxed(&mut path, operands);
        let result = Fact::result(operation, path.facts.about(operands[0]), path.facts.about(operands[1]));
        if result.low == result.high {
            self.copy(&mut path, to, Operand::small(result.low));
        } else {
            self.emit(&path, to, Op::Small(operation), &operands);
            path.facts.assign(to, result);
        }
        Some(path)
    }

    /// These primitives change no pair, so what has been loaded stays good.
    fn call_primitive(
        &mut self,
        mut path: Path,
        generic: Generic,
        to: Register,
        operands: &[Operand],
        site: Site,
    ) -> Path {
        let operands = self.all_boxed(&mut path, &operands[..generic.arity.into()]);
        let op = Op::Call(Callee::Runtime(Routine::Primitive(generic.primitive)));
        path.facts.assign(to, Fact::of(result_kinds(&op)));
        self.output[path.block].body.push(Instruction::new(to, op, &operands, site));
        path
    }
}
