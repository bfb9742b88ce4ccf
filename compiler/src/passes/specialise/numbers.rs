//! The open code for arithmetic and comparison. What it cannot do, the primitive does, errors included.

use lisp60_runtime::internal::{Routine, Toward, Value};

use super::facts::Fact;
use super::paths::Path;
use super::{Outlines, Pass, result_kinds};
use crate::ir::{
    Arithmetic, Callee, Class, Comparison, Exit, Generic, Guess, Instruction, Kinds, Number, Op, Operand, ROUNDS_BELOW,
    Register, Site, Terminator, Test,
};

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
    /// It works in doubles, whatever it is given.
    widens: bool,
    /// It must not be given an integer where a double was expected.
    keeps_format: bool,
}

/// What an operand is likely to be, and of which kind it is if it is a float.
type Expected = (Number, Kinds);

/// The greatest magnitude up to which all integers are floats of `format`, and the most that can be added to the largest
/// of those and leave it as it is.
fn limits(format: Kinds) -> (i64, f64) {
    if format == Kinds::SINGLE { (1 << 24, 1e30) } else { (1 << 53, 1e290) }
}

/// Whether `operation` on floats of `format` gives one that is finite, whatever finite number each register holds.
fn is_surely_finite(path: &Path, operation: Arithmetic, format: Kinds, operands: &[Operand]) -> bool {
    let [left, right] = [0, 1].map(|index| path.facts.number(operands[index]).map(f64::abs));
    let either = |most: f64| left.into_iter().chain(right).any(|magnitude| magnitude <= most);
    match operation {
        Arithmetic::Abs | Arithmetic::ToFloat => true,
        Arithmetic::Add | Arithmetic::Subtract => either(limits(format).1),
        Arithmetic::Multiply => either(1.0),
        Arithmetic::Quotient | Arithmetic::Divide => right.is_some_and(|magnitude| magnitude >= 1.0),
        _ => false,
    }
}

/// The cheapest operation on small integers that does one of Common Lisp's divisions, and its second operand.
fn simplest(path: &Path, operation: Arithmetic, [dividend, divisor]: [Operand; 2]) -> (Arithmetic, Operand) {
    use Arithmetic::{Add, And, Divide, Modulo, Quotient, Remainder, Shift, Whole};
    let Fact { low, high, .. } = path.facts.about(divisor);
    let is_power = low == high && low > 0 && (low as u64).is_power_of_two();
    let is_natural = path.facts.about(dividend).low >= 0 && low > 0;
    match operation {
        Whole(_) if (low, high) == (1, 1) => (Add, Operand::small(0)),
        Whole(toward) if is_power && (toward == Toward::Below || toward == Toward::Zero && is_natural) => {
            (Shift, Operand::small(-i64::from(low.ilog2())))
        }
        Modulo if is_power => (And, Operand::small(low - 1)),
        Divide | Whole(Toward::Zero) => (Quotient, divisor),
        Whole(Toward::Below) if is_natural => (Quotient, divisor),
        Modulo if is_natural => (Remainder, divisor),
        _ => (operation, divisor),
    }
}

impl Pass<'_> {
    pub fn compute(
        &mut self,
        path: Path,
        operation: Arithmetic,
        generic: Generic,
        to: Register,
        instruction @ Instruction { operands, site, .. }: &Instruction,
        failed: &mut Vec<Path>,
    ) -> Vec<Path> {
        let rounds = matches!(operation, Arithmetic::Whole(_));
        let open = Open {
            integers: operation.on_integers(),
            floats: operation.on_floats() && (!rounds || path.facts.resolve(operands[1]) == Operand::small(1)),
            exact: operation == Arithmetic::ToSingle,
            widens: rounds || !operation.on_integers(),
            keeps_format: operation.keeps_format(),
        };
        let Sorted { small, float, mut other, guessed } = self.sort(path, operands, open);
        let mut done = Vec::from_iter(small.and_then(|path| self.on_small(path, operation, to, operands, &mut other)));
        done.extend(float.and_then(|(path, floats)| match operation {
            Arithmetic::Whole(toward) => self.round(path, toward, to, [operands[0], floats[0]], &mut other),
            _ => self.on_floats(path, (operation, generic), instruction, floats),
        }));
        if guessed {
            failed.append(&mut other);
        }
        let slow = if done.is_empty() { self.merge(other) } else { self.merge_cold(other) };
        done.extend(slow.map(|mut path| {
            if !self.shares_the_rest(&path, operands) {
                return self.call_primitive(path, generic, to, operands, *site);
            }
            self.instruction(&mut path, instruction);
            path
        }));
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
        let open = Open { integers: true, floats: true, exact: true, widens: false, keeps_format: false };
        let Sorted { small, float, mut other, guessed } = self.sort(path, operands, open);
        let mut branches = Vec::from_iter(small.map(|path| self.test(path, Test::Small(comparison), operands)));
        if let Some((path, floats)) = float {
            let mut arms = self.test(path, Test::Float(comparison), &floats);
            for (arm, outcome) in arms.iter_mut().zip([true, false]) {
                arm.iter_mut().for_each(|path| path.facts.assume_of_floats(comparison, operands, outcome));
            }
            branches.push(arms);
        }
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
        if let Some(path) = slow.take_if(|path| self.shares_the_rest(path, operands)) {
            branches.push(self.test(path, Test::Compare(comparison, generic), operands));
        }
        if let Some(path) = slow {
            let truth = self.output.register();
            let path = self.call_primitive(path, generic, truth, operands, *site);
            branches.push(self.test(path, Test::Eq, &[truth.into(), Value::T.into()]));
        }
        let outcomes = branches.into_iter().flat_map(|arms| arms.into_iter().zip([true, false]));
        outcomes.filter_map(|(path, outcome)| Some((path?, outcome))).collect()
    }

    /// Whether the operands that open code has not taken should go to a shared function, and not to the runtime.
    fn shares_the_rest(&self, path: &Path, operands: &[Operand]) -> bool {
        let may_be_float = |&operand: &Operand| path.facts.may_be(operand, Kinds::FLOAT | Kinds::SINGLE);
        self.effort.is_common && self.effort.outlines != Outlines::Nothing && operands.iter().any(may_be_float)
    }

    fn expected(&self, path: &Path, operand: Operand) -> Expected {
        let guess = operand.register().filter(|_| self.guesses(path)).map(|register| self.source.guess(register));
        let guess @ Guess { number, .. } = guess.unwrap_or_default();
        match (path.facts.about(operand).kinds, guess.format()) {
            (format @ (Kinds::FLOAT | Kinds::SINGLE), _) => (Number::Float, format),
            (kinds, format) if kinds.meets(format) && number != Number::Small => (number, format),
            _ => (Number::Small, Kinds::FLOAT),
        }
    }

    fn sort(&mut self, path: Path, operands: &[Operand], open: Open) -> Sorted {
        let expected = [self.expected(&path, operands[0]), self.expected(&path, operands[1])];
        let most = if open.integers { expected[0].0.max(expected[1].0) } else { Number::Float };
        let format = if open.widens || expected.contains(&(most, Kinds::FLOAT)) { Kinds::FLOAT } else { Kinds::SINGLE };

        // The kinds that each operand may be of, to be taken as a float of that format.
        let accepted = expected.map(|(number, own)| match (number, own) {
            (Number::Small, _) | (_, Kinds::SINGLE) if open.keeps_format => Kinds::SMALL | Kinds::SINGLE,
            _ if open.keeps_format => Kinds::FLOAT,
            (_, Kinds::SINGLE) if most == Number::Float || open.widens => Kinds::SMALL | format | Kinds::SINGLE,
            _ => Kinds::SMALL | format,
        });
        let possible = |kinds: [Kinds; 2]| operands.iter().zip(kinds).all(|(&it, kinds)| path.facts.may_be(it, kinds));
        let guessed = self.guesses(&path)
            && match most {
                Number::Small => possible([Kinds::SMALL; 2]),
                Number::Either => false,
                Number::Float => open.floats && possible(accepted),
            };

        let mut sorted = Sorted { guessed, ..Sorted::default() };
        let mut rest = Vec::new();
        if most == Number::Float && open.floats {
            // One operand must have the format, unless the operation converts it.
            let own = if open.widens { expected[0].1 } else { format };
            let known = !open.integers || operands.iter().any(|&operand| path.facts.is(operand, own));
            let likely = operands[usize::from(expected[0] != (Number::Float, own))];
            rest.extend(if known { Some(path) } else { self.guard(path, Test::Is(own), &[likely], &mut sorted.other) });
        } else {
            let mut guard = |path, &operand| self.guard(path, Test::Is(Kinds::SMALL), &[operand], &mut rest);
            sorted.small = operands.iter().try_fold(path, &mut guard);
            if most == Number::Small || !open.floats {
                sorted.other.append(&mut rest);
            }
        }

        // On the remaining paths at least one operand is not a small integer.
        sorted.float = self.merge(rest).and_then(|path| {
            let (path, left) = self.as_float(path, operands[0], (accepted[0], format), open, &mut sorted.other)?;
            let (path, right) = self.as_float(path, operands[1], (accepted[1], format), open, &mut sorted.other)?;
            Some((path, [left, right]))
        });
        sorted
    }

    /// A number of the `accepted` kinds, as an operand of instructions on floats of `format`.
    fn as_float(
        &mut self,
        path: Path,
        operand: Operand,
        (accepted, format): (Kinds, Kinds),
        open: Open,
        failed: &mut Vec<Path>,
    ) -> Option<(Path, Operand)> {
        let guess = operand.register().map(|register| self.source.guess(register)).unwrap_or_default();
        let expected = super::joins::always(guess)
            .filter(|&kinds| self.guesses(&path) && kinds.within(accepted) && path.facts.may_be(operand, kinds));
        let mut rest = match expected {
            Some(kinds) => self.guard(path, Test::Is(kinds), &[operand], failed),
            None => Some(path),
        };

        // Each kind has a path of its own.
        let mut sorted = Vec::new();
        for kinds in [Kinds::SINGLE, Kinds::FLOAT, Kinds::SMALL].into_iter().filter(|kinds| kinds.within(accepted)) {
            let [mut found, other] = rest.map_or([None, None], |path| self.test(path, Test::Is(kinds), &[operand]));
            let exact = limits(format).0;
            for (comparison, bound) in [(Comparison::AtMost, exact), (Comparison::AtLeast, -exact)] {
                if open.exact && kinds == Kinds::SMALL {
                    let operands = [operand, Operand::small(bound)];
                    found = found.and_then(|path| self.guard(path, Test::Small(comparison), &operands, failed));
                }
            }
            sorted.extend(found.map(|path| (path, kinds)));
            rest = other;
        }
        failed.extend(rest);

        let result = self.output.register_of(Class::of_format(format));
        for (path, kinds) in &mut sorted {
            let number = if *kinds == Kinds::SMALL { path.facts.resolve(operand) } else { self.unboxed(path, operand) };
            let op = if *kinds == format || number.constant().is_some() { Op::Move } else { Op::Convert };
            self.emit(path, result, op, &[number]);
        }
        Some((self.merge(sorted.into_iter().map(|(path, _)| path).collect())?, result.into()))
    }

    /// Does the operation of `instruction` on `floats`, which are registers that stand for its operands.
    fn on_floats(
        &mut self,
        path: Path,
        (operation, generic): (Arithmetic, Generic),
        Instruction { to, operands, site, .. }: &Instruction,
        floats: [Operand; 2],
    ) -> Option<Path> {
        let class = self.output.class(floats[0].register()?);
        let mut result = self.output.register_of(class);
        self.emit(&path, result, Op::Float(operation), &floats);

        let is_double = path.facts.is(operands[0], Kinds::FLOAT);
        if operation == Arithmetic::ToSingle || operation.keeps_format() && !is_double {
            let double = std::mem::replace(&mut result, self.output.register_of(Class::Single));
            self.emit(&path, result, Op::Convert, &[double.into()]);
        }

        let format = if class == Class::Single { Kinds::SINGLE } else { Kinds::FLOAT };
        let [finite, infinite] = if is_surely_finite(&path, operation, format, operands) {
            [Some(path), None]
        } else {
            self.test(path, Test::Finite, &[result.into()])
        };
        if let Some(mut path) = infinite {
            // A failure boxes its doubles itself.
            let shown = operands[..generic.arity.into()].iter().map(|&operand| {
                if path.facts.is_unboxed(operand) && path.facts.is(operand, Kinds::FLOAT) {
                    self.unboxed(&mut path, operand)
                } else {
                    self.boxed(&mut path, operand)
                }
            });
            let shown: Vec<Operand> = shown.collect();
            self.output[path.block].end =
                Terminator::new(Exit::Fail(Routine::Primitive(generic.primitive)), &shown, *site);
        }

        let mut path = finite?;
        self.set_float(&mut path, (*to)?, result.into());
        Some(path)
    }

    /// Rounds a `number` to a small integer, unless it is too large. `double` stands for it.
    fn round(
        &mut self,
        mut path: Path,
        toward: Toward,
        to: Register,
        [number, double]: [Operand; 2],
        failed: &mut Vec<Path>,
    ) -> Option<Path> {
        let (low, high) = path.facts.about(number).float_bounds();
        for (bound, comparison, limit) in
            [(low, Comparison::Greater, -ROUNDS_BELOW), (high, Comparison::Less, ROUNDS_BELOW)]
        {
            if bound.is_none() {
                path = self.guard(path, Test::Float(comparison), &[double, Operand::small(limit)], failed)?;
            }
        }

        self.emit(&path, to, Op::Round(toward), &[double]);
        path.facts.assign(to, Fact::small(low.map_or(-ROUNDS_BELOW, i64::from), high.map_or(ROUNDS_BELOW, i64::from)));
        Some(path)
    }

    fn on_small(
        &mut self,
        mut path: Path,
        mut operation: Arithmetic,
        to: Register,
        operands: &[Operand],
        failed: &mut Vec<Path>,
    ) -> Option<Path> {
        let mut operands = [operands[0], operands[1]];
        if operation.divides() {
            let [zero, other] = self.test(path, Test::Eq, &[operands[1], Operand::small(0)]);
            failed.extend(zero);
            path = other?;
        }
        if operation == Arithmetic::Divide {
            let (remainder, boxed) = (self.output.register(), self.all_boxed(&mut path, &operands));
            self.emit(&path, remainder, Op::Small(Arithmetic::Remainder), &boxed);
            path = self.guard(path, Test::Eq, &[remainder.into(), Operand::small(0)], failed)?;
        }
        (operation, operands[1]) = simplest(&path, operation, operands);

        let mut path = self.guard(path, Test::Fits(operation), &operands, failed)?;
        let operands = self.all_boxed(&mut path, &operands);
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
