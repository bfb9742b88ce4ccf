//! What is known about the registers at one point.
//!
//! Everything here but `unboxed` may be forgotten at any time, and is, to keep a large function linear to compile.

use lisp60_runtime::internal::Value;
use lisp60_runtime::internal::common::arrays::{ElementType, Holds};

use super::words::WORD;
use crate::ir::{Arithmetic, Comparison, Field, Kinds, Operand, Register, Test};

const MOST_FACTS: usize = 40;
const MOST_COPIES: usize = 40;
const MOST_LOADS: usize = 40;

/// What a value can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fact {
    pub kinds: Kinds,
    /// The bounds that hold if it is a small integer.
    pub low: i64,
    pub high: i64,
    pub detail: Detail,
}

/// What is known of a value beyond its kind. It holds for as long as that lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Unknown,
    /// It is a simple vector of these.
    Elements(ElementType),
    /// It has passed [`Test::Instance`] for this type.
    Instance(Value),
    /// It is a number between these two, or equal to one. Comparisons of floats teach this, and it is only for them.
    Between(Bound, Bound),
}

/// A bound of a float, if it has one that is so small.
pub type Bound = Option<i32>;

impl Fact {
    pub const ANY: Fact = Fact::of(Kinds::ANY);
    /// Anything but a bundle.
    pub const ONE_VALUE: Fact = Fact::of(Kinds::ONE_VALUE);
    /// An integer that is not negative if it is small.
    pub const NATURAL: Fact = Fact { low: 0, ..Fact::of(Kinds::INTEGER) };

    pub const fn of(kinds: Kinds) -> Fact {
        Fact { kinds, low: Value::MIN_SMALL, high: Value::MAX_SMALL, detail: Detail::Unknown }
    }

    /// A small integer from `low` up to and including `high`.
    pub const fn small(low: i64, high: i64) -> Fact {
        Fact { low, high, ..Fact::of(Kinds::SMALL) }
    }

    /// An element of a vector of `elements`.
    pub fn of_element(elements: ElementType) -> Fact {
        match elements.holds() {
            Holds::Characters => Fact::of(Kinds::CHARACTER),
            Holds::Small(least, most) => Fact::small(least, most),
            Holds::Singles => Fact::of(Kinds::SINGLE),
            Holds::Doubles => Fact::of(Kinds::FLOAT),
            _ => Fact::ONE_VALUE,
        }
    }

    pub fn elements(self) -> Option<ElementType> {
        if let Detail::Elements(elements) = self.detail { Some(elements) } else { None }
    }

    pub fn float_bounds(self) -> (Bound, Bound) {
        if let Detail::Between(low, high) = self.detail { (low, high) } else { (None, None) }
    }

    fn exactly(value: Value) -> Fact {
        value.as_small().map_or(Fact::of(Kinds::of(value)), |number| Fact::small(number, number))
    }

    fn either(self, other: Fact) -> Fact {
        let detail = if self.detail == other.detail { self.detail } else { Detail::Unknown };
        Fact { kinds: self.kinds | other.kinds, low: self.low.min(other.low), high: self.high.max(other.high), detail }
    }

    fn both(self, other: Fact) -> Fact {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        let kinds = self.kinds & other.kinds;
        let detail = if other.detail == Detail::Unknown { self.detail } else { other.detail };
        if low <= high { Fact { kinds, low, high, detail } } else { Fact { detail, ..Fact::of(kinds & !Kinds::SMALL) } }
    }

    /// The bounds of an operation on two small integers, which may be too wide for one.
    fn bounds(operation: Arithmetic, left: Fact, right: Fact) -> (i128, i128) {
        let [a, b, c, d] = [left.low, left.high, right.low, right.high].map(i128::from);
        let magnitude = a.abs().max(b.abs());
        match operation {
            Arithmetic::Add => (a + c, b + d),
            Arithmetic::Subtract => (a - d, b - c),
            Arithmetic::Multiply => {
                let corners = [a * c, a * d, b * c, b * d];
                corners
                    .into_iter()
                    .fold((i128::MAX, i128::MIN), |(low, high), corner| (low.min(corner), high.max(corner)))
            }
            Arithmetic::Quotient if c > 0 => (a.min(0) / c, b.max(0) / c),
            Arithmetic::Quotient | Arithmetic::Whole(_) => (-magnitude, magnitude),
            Arithmetic::Modulo => ((c + 1).min(0), (d - 1).max(0)),
            Arithmetic::Length | Arithmetic::Count => (0, u64::BITS.into()),
            Arithmetic::Or | Arithmetic::Xor if a >= 0 && c >= 0 => {
                (0, (b.max(d) as u128 + 1).next_power_of_two() as i128 - 1)
            }
            Arithmetic::Remainder => {
                let largest = (c.abs().max(d.abs()) - 1).max(0);
                (a.min(0).max(-largest), b.max(0).min(largest))
            }
            Arithmetic::And if a >= 0 || c >= 0 => (0, if c >= 0 { d } else { b }),
            Arithmetic::Max => (a.max(c), b.max(d)),
            Arithmetic::Min => (a.min(c), b.min(d)),
            Arithmetic::Abs => (0, magnitude),
            Arithmetic::Shift if c >= 0 => (a << c, b << c),
            Arithmetic::Shift => (a >> -c, b >> -c),
            _ => (Value::MIN_SMALL.into(), Value::MAX_SMALL.into()),
        }
    }

    /// The result of an operation on two small integers that is known to be small.
    pub fn result(operation: Arithmetic, left: Fact, right: Fact) -> Fact {
        let (low, high) = Fact::bounds(operation, left, right);
        let clamp = |bound: i128| bound.clamp(Value::MIN_SMALL.into(), Value::MAX_SMALL.into()) as i64;
        Fact::small(clamp(low), clamp(high))
    }
}

/// A field of a value, and an operand that holds it.
type Loaded = (Operand, Field, Operand);

#[derive(Clone, Debug, Default)]
pub struct Facts {
    facts: Vec<(Register, Fact)>,
    /// Registers that hold the same as another operand, which is no copy itself, and which their facts are filed under.
    copies: Vec<(Register, Operand)>,
    loads: Vec<Loaded>,
    /// Indices, each with a bound that it has been found to be below.
    below: Vec<[Operand; 2]>,
    /// Floats that are only in their float registers, each with its kind, and words that have only bare copies.
    pub unboxed: Vec<(Register, Kinds)>,
    /// Words that have bare copies.
    bare: Vec<Register>,
}

fn push_bounded<T>(list: &mut Vec<T>, most: usize, item: T) {
    if list.len() == most {
        list.remove(0);
    }
    list.push(item);
}

impl Facts {
    /// The operand to use in place of `operand`.
    pub fn resolve(&self, operand: Operand) -> Operand {
        self.copies.iter().find(|copy| operand == copy.0.into()).map_or(operand, |copy| copy.1)
    }

    pub fn is_unboxed(&self, operand: Operand) -> bool {
        self.format_if_unboxed(operand).is_some()
    }

    fn format_if_unboxed(&self, operand: Operand) -> Option<Kinds> {
        self.unboxed.iter().find(|unboxed| operand == unboxed.0.into()).map(|unboxed| unboxed.1)
    }

    pub fn is_bare(&self, register: Register) -> bool {
        self.bare.contains(&register) || self.unboxed.contains(&(register, WORD))
    }

    /// Whether `register` holds a float of `format`, or for [`WORD`] a word that it can do without the tag of.
    pub fn can_be_unboxed(&self, register: Register, format: Kinds) -> bool {
        let Fact { kinds, low, .. } = self.about(register.into());
        if format == WORD { self.is_bare(register) && low >= 0 } else { kinds == format }
    }

    pub fn note_bare(&mut self, register: Register) {
        push_bounded(&mut self.bare, MOST_COPIES, register);
    }

    /// A bare copy would take room in the native frame during a call.
    pub fn forget_bare(&mut self) {
        self.bare.clear();
    }

    pub fn about(&self, operand: Operand) -> Fact {
        let register = match self.resolve(operand) {
            Operand::Constant(value) => return Fact::exactly(value),
            Operand::Register(register) => register,
        };
        let known = self.facts.iter().find(|fact| fact.0 == register).map_or(Fact::ANY, |fact| fact.1);
        match self.format_if_unboxed(register.into()) {
            Some(WORD) => Fact::NATURAL,
            Some(format) => Fact { detail: known.detail, ..Fact::of(format) },
            None => known,
        }
    }

    pub fn is(&self, operand: Operand, kinds: Kinds) -> bool {
        self.about(operand).kinds.within(kinds)
    }

    /// Whether `operand` may be a float that has a cell.
    pub fn may_be_boxed(&self, operand: Operand) -> bool {
        self.resolve(operand).constant().map_or(self.may_be(operand, Kinds::FLOAT), Value::is_boxed_float)
    }

    pub fn may_be(&self, operand: Operand, kinds: Kinds) -> bool {
        self.about(operand).kinds.meets(kinds)
    }

    pub fn learn(&mut self, operand: Operand, fact: Fact) {
        let Operand::Register(register) = self.resolve(operand) else { return };
        match self.facts.iter_mut().find(|known| known.0 == register) {
            Some(known) => known.1 = known.1.both(fact),
            None if fact != Fact::ANY => push_bounded(&mut self.facts, MOST_FACTS, (register, fact)),
            None => {}
        }
    }

    /// `register` has a new value, of which `fact` holds.
    pub fn assign(&mut self, register: Register, fact: Fact) {
        let (operand, old) = (Operand::from(register), self.about(register.into()));
        let orphans: Vec<Register> = self.copies.iter().filter(|copy| copy.1 == operand).map(|copy| copy.0).collect();
        self.copies.retain(|copy| copy.0 != register && copy.1 != operand);
        self.loads.retain(|load| load.0 != operand && load.2 != operand);
        self.below.retain(|both| !both.contains(&operand));
        self.facts.retain(|fact| fact.0 != register);
        self.unboxed.retain(|unboxed| unboxed.0 != register);
        self.bare.retain(|&bare| bare != register);
        orphans.into_iter().for_each(|orphan| self.learn(orphan.into(), old));
        self.learn(operand, fact);
    }

    /// `register` has been given the value of the resolved, boxed operand `from`.
    pub fn copy(&mut self, register: Register, from: Operand) {
        self.assign(register, Fact::ANY);
        push_bounded(&mut self.copies, MOST_COPIES, (register, from));
    }

    pub fn assign_unboxed(&mut self, register: Register, format: Kinds) {
        self.assign(register, Fact::ANY);
        self.unboxed.push((register, format));
    }

    pub fn loaded(&self, pair: Operand, field: Field) -> Option<Operand> {
        self.loads.iter().find(|load| load.0 == pair && load.1 == field).map(|load| load.2)
    }

    /// Whether `register` holds a record or a bundle that was made since the last call.
    pub fn is_new(&self, register: Register) -> bool {
        self.loaded(self.resolve(register.into()), Field::Parts).is_some_and(|count| count.constant().is_some())
    }

    pub fn note_field(&mut self, pair: Operand, field: Field, value: Operand) {
        push_bounded(&mut self.loads, MOST_LOADS, (pair, field, value));
    }

    /// Any value's `field` may have changed, or all its fields.
    pub fn forget_fields(&mut self, field: Option<Field>) {
        self.loads.retain(|load| field.is_some_and(|field| load.1 != field));
    }

    /// The global value of `name` has changed.
    pub fn forget_global(&mut self, name: Value) {
        self.loads.retain(|load| load.0 != name.into() || load.1 != Field::Value);
    }

    /// Forgets all but which floats are unboxed.
    pub fn forget(&mut self) {
        *self = Facts { unboxed: std::mem::take(&mut self.unboxed), ..Facts::default() };
    }

    /// Forgets what only concerns registers that are dead.
    pub fn keep(&mut self, live: impl Fn(Register) -> bool) {
        self.unboxed.retain(|unboxed| live(unboxed.0));
        self.copies.retain(|copy| live(copy.0));
        let mut reached: Vec<Operand> = self.copies.iter().map(|copy| copy.1).collect();
        let needed =
            |reached: &[Operand], operand: Operand| operand.register().is_none_or(&live) || reached.contains(&operand);
        self.loads.retain(|load| {
            let kept = needed(&reached, load.0);
            reached.extend(kept.then_some(load.2));
            // A float is boxed before it is put in the slot that keeps it, so that has to be seen first.
            kept || load.1 == Field::Unboxed
        });
        self.loads.retain(|load| needed(&reached, load.0));
        self.facts.retain(|fact| needed(&reached, fact.0.into()));
        self.bare.retain(|&bare| needed(&reached, bare.into()));
    }

    /// What is left once the registers that a loop does not keep have changed, with every float boxed.
    pub fn lasting(&self, keeps: impl Fn(Register) -> bool) -> Facts {
        let stays = |copy: &&(Register, Operand)| keeps(copy.0) && copy.1.register().is_none_or(&keeps);
        let mut lasting = Facts { copies: self.copies.iter().filter(stays).copied().collect(), ..Facts::default() };
        for register in self.subjects().filter(|&register| keeps(register)) {
            lasting.learn(register.into(), self.about(register.into()));
        }
        lasting
    }

    /// The registers of which something is known.
    pub fn subjects(&self) -> impl Iterator<Item = Register> {
        let copies = self.copies.iter().map(|copy| copy.0);
        self.facts.iter().map(|fact| fact.0).chain(copies).chain(self.unboxed.iter().map(|unboxed| unboxed.0))
    }

    /// What holds on both paths, which have the same floats unboxed.
    pub fn either(&self, other: &Facts) -> Facts {
        let mut common = Facts {
            facts: Vec::new(),
            copies: self.copies.iter().filter(|copy| other.copies.contains(copy)).copied().collect(),
            loads: self.loads.iter().filter(|load| other.loads.contains(load)).copied().collect(),
            below: self.below.iter().filter(|both| other.below.contains(both)).copied().collect(),
            unboxed: self.unboxed.clone(),
            bare: self.bare.iter().filter(|bare| other.bare.contains(bare)).copied().collect(),
        };
        for register in self.subjects().map(Operand::from) {
            common.learn(register, self.about(register).either(other.about(register)));
        }
        common
    }

    /// The outcome of `test`, if it is known.
    pub fn decide(&self, test: Test, operands: &[Operand]) -> Option<bool> {
        let about = |index: usize| self.about(operands[index]);
        let verdict = |always: bool, never: bool| (always || never).then_some(always);
        match test {
            Test::Is(kinds) => verdict(about(0).kinds.within(kinds), !about(0).kinds.meets(kinds)),
            Test::Eq | Test::Same | Test::Small(Comparison::Equal) => {
                let (left, right) = (self.resolve(operands[0]), self.resolve(operands[1]));
                if let (Test::Same, Some(left), Some(right)) = (test, left.constant(), right.constant()) {
                    return Some(left.is_eq(right));
                }
                let single = |kinds| about(0).kinds == kinds && about(1).kinds == kinds;
                let constants = left.constant().is_some() && right.constant().is_some();
                let same = left == right || single(Kinds::NIL) || single(Kinds::F);
                verdict(same, constants || about(0).both(about(1)).kinds == Kinds::NONE)
            }
            Test::Small(comparison) => {
                let (less, more, gap) = ordered(comparison, about(0), about(1));
                verdict(less.high + gap <= more.low, less.low + gap > more.high)
            }
            Test::BoxedNumber => {
                verdict(false, !about(0).kinds.meets(Kinds::BIG | Kinds::FLOAT | Kinds::RATIO | Kinds::COMPLEX))
            }
            Test::Stamp(name, stamp) => {
                verdict(self.loaded(name.into(), Field::Stamp) == Some(Operand::small(stamp.into())), false)
            }
            Test::Elements(elements) => about(0).elements().map(|own| own == elements),
            Test::Instance(_) => {
                verdict(about(0).detail == Detail::Instance(self.resolve(operands[1]).constant()?), false)
            }
            Test::Digit => self.resolve(operands[0]).constant()?.as_big().map(|big| big.is_word()),
            Test::WordAtLeast => (!about(0).kinds.meets(Kinds::SMALL) || about(0).low >= about(1).low).then_some(true),
            Test::Below if about(0).kinds == Kinds::SMALL && about(0).low >= 0 && about(0).high < about(1).low => {
                Some(true)
            }
            Test::Below => self.below.contains(&[0, 1].map(|index| self.resolve(operands[index]))).then_some(true),
            Test::Fits(operation) => {
                let (low, high) = Fact::bounds(operation, about(0), about(1));
                (low >= Value::MIN_SMALL.into() && high <= Value::MAX_SMALL.into()).then_some(true)
            }
            _ => None,
        }
    }

    /// Learns from a comparison of floats having had this outcome, if one of its `operands` is a constant.
    pub fn assume_of_floats(&mut self, comparison: Comparison, operands: &[Operand], outcome: bool) {
        if comparison == Comparison::Equal {
            return;
        }
        let (less, more, _) = ordered(comparison, operands[0], operands[1]);
        let (less, more) = if outcome { (less, more) } else { (more, less) };

        let bound = |operand: Operand, round: fn(f64) -> f64| i32::try_from(round(self.number(operand)?) as i64).ok();
        let (float, low, high) = match (bound(less, f64::floor), bound(more, f64::ceil)) {
            (low @ Some(_), _) => (more, low, self.about(more).float_bounds().1),
            (_, high @ Some(_)) => (less, self.about(less).float_bounds().0, high),
            _ => return,
        };
        self.learn(float, Fact { detail: Detail::Between(low, high), ..Fact::ANY });
    }

    /// The float or the small integer that `operand` is, if it is a constant.
    pub fn number(&self, operand: Operand) -> Option<f64> {
        let constant = self.resolve(operand).constant()?;
        let float = constant.as_float().or(constant.as_single().map(f64::from));
        float.or(constant.as_small().map(|small| small as f64))
    }

    /// Learns from `test` having had this outcome.
    pub fn assume(&mut self, test: Test, operands: &[Operand], outcome: bool) {
        match (test, outcome) {
            (Test::Is(kinds), _) => self.learn(operands[0], Fact::of(if outcome { kinds } else { !kinds })),
            (Test::WordAtLeast, true) => {
                self.learn(operands[0], Fact { low: self.about(operands[1]).low, ..Fact::ANY })
            }
            (Test::Eq | Test::Same | Test::Small(Comparison::Equal), _) => {
                for (one, other) in [(operands[0], operands[1]), (operands[1], operands[0])] {
                    let (mut fact, other) = (self.about(one), self.about(other));
                    if outcome {
                        fact = other;
                    } else if other.kinds == Kinds::NIL || other.kinds == Kinds::F {
                        fact = Fact::of(!other.kinds);
                    } else if other.kinds == Kinds::SMALL && other.low == other.high && fact.low < fact.high {
                        fact.low += i64::from(fact.low == other.low);
                        fact.high -= i64::from(fact.high == other.low);
                    }
                    self.learn(one, fact);
                }
            }
            (Test::Stamp(name, stamp), true) => {
                self.note_field(name.into(), Field::Stamp, Operand::small(stamp.into()))
            }
            (Test::Elements(elements), true) => {
                self.learn(operands[0], Fact { detail: Detail::Elements(elements), ..Fact::ANY })
            }
            (Test::Instance(_), true) if let Some(layout) = self.resolve(operands[1]).constant() => {
                self.learn(operands[0], Fact { detail: Detail::Instance(layout), ..Fact::ANY })
            }
            (Test::Below, true) => {
                self.learn(operands[0], Fact::small(0, self.about(operands[1]).high - 1));
                push_bounded(&mut self.below, MOST_LOADS, [operands[0], operands[1]]);
            }
            (Test::Small(comparison), _) => {
                let (less, more, gap) = ordered(comparison, operands[0], operands[1]);
                let (less, more, gap) = if outcome { (less, more, gap) } else { (more, less, 1 - gap) };
                let (low, high) = (self.about(less).low + gap, self.about(more).high - gap);
                self.learn(less, Fact { high, ..Fact::of(Kinds::SMALL) });
                self.learn(more, Fact { low, ..Fact::of(Kinds::SMALL) });
            }
            _ => {}
        }
    }
}

/// An ordering as `less + gap <= more`.
fn ordered<T>(comparison: Comparison, left: T, right: T) -> (T, T, i64) {
    match comparison {
        Comparison::Less => (left, right, 1),
        Comparison::Greater => (right, left, 1),
        Comparison::AtLeast => (right, left, 0),
        Comparison::AtMost | Comparison::Equal => (left, right, 0),
    }
}
