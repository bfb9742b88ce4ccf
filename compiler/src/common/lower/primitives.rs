//! Open code for primitives. Whatever it does not cover goes to the primitive's own routine with the same operands, so
//! results and errors are the interpreter's.

use lisp60_runtime::internal::common::arrays::header;
use lisp60_runtime::internal::common::{self, Open, names};
use lisp60_runtime::internal::{Intrinsic, PRIMITIVES, Routine, Toward, Value};

use super::integers::LONGEST_SHIFT;
use super::{Emitter, Want};
use crate::ir::{
    Access, Arithmetic, BlockId, Build, Callee, Comparison, Exit, Field, Generic, Kinds, Op, Operand, Test,
};

/// A larger list, record or bundle is made by the runtime.
const MOST_PARTS: usize = 64;
/// So is a longer vector.
const LONGEST_VECTOR: usize = 24;
const CHARACTER_CODES: i64 = 0x11_0000;

/// The number by which the IR and the runtime know the primitive that bytecode knows by `index`.
pub(super) fn number(index: u16) -> u16 {
    PRIMITIVES.len() as u16 + index
}

/// The constant `operand`, if it is a small integer that a field can have as its index.
fn field_index(operand: Operand) -> Option<u16> {
    operand.constant()?.as_small()?.try_into().ok()
}

impl Emitter<'_, '_> {
    pub(super) fn primitive(&mut self, index: u16, operands: &[Operand], want: Want) {
        let Some(intrinsic) = common::PRIMITIVES[usize::from(index)].intrinsic else {
            return self.call_primitive(index, operands, want);
        };
        let generic = |arity: u8| Generic { primitive: number(index), arity };
        let value = match (intrinsic, operands) {
            (Intrinsic::Common(open), _) => return self.open(open, index, operands, want),

            // Equality.
            (Intrinsic::Eq, _) => return self.test(Test::Same, operands, want),
            (Intrinsic::Eql | Intrinsic::Equal, &[left, right]) => {
                return self.equal(index, intrinsic, [left, right], want);
            }

            // Pairs.
            (Intrinsic::Car | Intrinsic::Cdr, &[list]) => {
                let atom = self.aside(|emitter| {
                    let wrong = emitter.failing(index, operands);
                    emitter.require(Test::Is(Kinds::NIL), &[list], wrong);
                    emitter.give(Operand::NIL, want);
                });
                self.require(Test::Is(Kinds::PAIR), &[list], atom);
                self.compute(Op::Load(if intrinsic == Intrinsic::Car { Field::Car } else { Field::Cdr }), &[list])
            }
            (Intrinsic::Cons, _) => self.compute(Op::Cons, operands),
            (Intrinsic::List, _) if operands.len() <= MOST_PARTS => self.list(operands),
            (Intrinsic::Rplaca | Intrinsic::Rplacd, &[_, value]) => {
                self.check(Kinds::PAIR, index, operands);
                self.push(
                    None,
                    Op::Store(if intrinsic == Intrinsic::Rplaca { Field::Car } else { Field::Cdr }),
                    operands,
                );
                self.push(None, Op::Remember, operands);
                value
            }

            // Vectors and characters.
            (Intrinsic::Vector, _) if (1..=LONGEST_VECTOR).contains(&operands.len()) => {
                self.compute(Op::Vector, operands)
            }
            (Intrinsic::Size, _) => self.length(operands),
            (Intrinsic::Element, _) => return self.access(Access::Read, index, operands, want),
            (Intrinsic::SetElement, _) => return self.access(Access::Write, index, operands, want),
            (Intrinsic::Code, _) => {
                self.check(Kinds::CHARACTER, index, operands);
                self.compute(Op::CharacterCode, operands)
            }
            (Intrinsic::OfCode, &[code]) => {
                let wrong = self.check(Kinds::SMALL, index, operands);
                self.require(Test::Below, &[code, Operand::small(CHARACTER_CODES)], wrong);
                self.compute(Op::Character, operands)
            }

            // Arithmetic. A later pass opens it up for the kinds of number that it finds.
            (Intrinsic::Compare(how), [_, _]) => return self.test(Test::Compare(how, generic(2)), operands, want),
            (Intrinsic::Fold(Arithmetic::Whole(Toward::Nearest)), &[_, divisor]) if divisor != Operand::small(1) => {
                return self.call_primitive(index, operands, want);
            }
            (Intrinsic::Fold(operation), [_, _]) => self.compute(Op::Arithmetic(operation, generic(2)), operands),
            (Intrinsic::Unary(operation, constant), &[only]) => {
                self.compute(Op::Arithmetic(operation, generic(1)), &[only, Operand::small(constant.into())])
            }
            (Intrinsic::Shift, &[_, Operand::Constant(count)])
                if count.as_small().is_some_and(|it| it.abs() <= LONGEST_SHIFT) =>
            {
                self.compute(Op::Arithmetic(Arithmetic::Shift, generic(2)), operands)
            }
            (Intrinsic::Shift, &[_, Operand::Register(_)]) => return self.shift(index, operands, want),
            _ => return self.call_primitive(index, operands, want),
        };
        self.give(value, want);
    }

    /// A primitive that only Common Lisp has.
    fn open(&mut self, open: Open, index: u16, operands: &[Operand], want: Want) {
        let symbol = operands.first().and_then(|first| first.constant()).filter(|first| first.is_symbol());
        let value = match (open, operands, symbol) {
            (Open::IsPair, ..) => return self.test(Test::Is(Kinds::PAIR), operands, want),
            (Open::IsSymbol, ..) => return self.test(Test::Is(Kinds::SYMBOL), operands, want),
            (Open::IsFixnum, ..) => return self.test(Test::Is(Kinds::SMALL), operands, want),
            (Open::IsBignum, ..) => return self.test(Test::Is(Kinds::BIG), operands, want),
            (Open::IsDouble, ..) => return self.test(Test::Is(Kinds::FLOAT), operands, want),
            (Open::IsSingle, ..) => return self.test(Test::Is(Kinds::SINGLE), operands, want),
            (Open::IsCharacter, ..) => return self.test(Test::Is(Kinds::CHARACTER), operands, want),
            (Open::IsFunction, ..) => return self.test(Test::Is(Kinds::CLOSURE), operands, want),
            (Open::IsVector, ..) => return self.test(Test::Is(Kinds::COUNTED), operands, want),
            (Open::IsRecord, ..) => return self.test(Test::Is(Kinds::OBJECT), operands, want),
            (Open::IsRatio, ..) => return self.test(Test::Is(Kinds::RATIO), operands, want),
            (Open::IsComplex, ..) => return self.test(Test::Is(Kinds::COMPLEX), operands, want),
            (Open::HasElements, ..) => return self.has_elements(operands, want),
            (Open::IsInstance, ..) => return self.is_instance(operands, want),

            // Machine words.
            (Open::IsWord, &[value], _) => return self.is_word(value, want),
            (Open::Words, &[Operand::Constant(steps), ref parts @ ..], _) if let Some(steps) = steps.as_small() => {
                self.words(steps, parts)
            }

            // Values and control.
            (Open::Values, ..) if operands.len() <= MOST_PARTS => self.compute(Op::Bundle, operands),
            (Open::Primary, &[bundle], _) => return self.give_first(bundle, want),
            (Open::ValueAt, &[bundle, at], _) if let Some(at) = field_index(at) => {
                return self.value_at(bundle, at, want, false);
            }
            (Open::Callable, ..) => self.compute(Op::Enclose(Routine::Callable), operands),
            (Open::Throw, ..) => return self.end(Exit::Fail(Routine::Throw), operands),
            (Open::Rarely, ..) => {
                let rare = self.rarely(|emitter| emitter.give(Operand::NIL, want));
                return self.jump(rare);
            }
            (Open::Fails, ..) => {
                let failing = self.failing(index, operands);
                return self.jump(failing);
            }

            // Symbols.
            (Open::Unbound, ..) => Value::UNBOUND.into(),
            (Open::Value, _, Some(symbol)) => self.compute(Op::Global(symbol), &[]),
            (Open::Global, _, Some(symbol)) => {
                let (value, unbound) = (self.compute(Op::Global(symbol), &[]), self.failing(index, operands));
                self.unless(Test::Eq, &[value, Value::UNBOUND.into()], unbound);
                value
            }
            (Open::SetValue, &[_, value], Some(symbol)) => self.set_global(symbol, value),
            (Open::Bind, &[name, value], Some(symbol)) => {
                let [hidden, outer] = [symbol, names::BINDINGS].map(|symbol| self.compute(Op::Global(symbol), &[]));
                let rest = self.compute(Op::Cons, &[name, outer]);
                let bindings = self.compute(Op::Cons, &[hidden, rest]);
                self.set_global(names::BINDINGS, bindings);
                self.set_global(symbol, value)
            }
            (Open::Unbind, _, Some(symbol)) => {
                let bindings = self.compute(Op::Global(names::BINDINGS), &[]);
                let [hidden, rest] = [Field::Car, Field::Cdr].map(|field| self.compute(Op::Load(field), &[bindings]));
                let outer = self.compute(Op::Load(Field::Cdr), &[rest]);
                self.set_global(symbol, hidden);
                self.set_global(names::BINDINGS, outer)
            }
            (Open::UnbindTo, &[outer], _) => {
                let bindings = self.compute(Op::Global(names::BINDINGS), &[]);
                let has_more = self.aside(|emitter| emitter.call_primitive(index, operands, want));
                self.require(Test::Eq, &[bindings, outer], has_more);
                Operand::NIL
            }
            (Open::Definition, &[name], Some(_)) => return self.definition(name, want),
            (Open::Note, ..) => return self.note(index, operands, want),
            (Open::Properties, ..) => {
                self.check(Kinds::SYMBOL, index, operands);
                self.compute(Op::Load(Field::Properties), operands)
            }

            // Vectors and records. The library has tested the type of a record before it asks for a slot.
            (Open::Class, ..) => {
                self.check(Kinds::COUNTED, index, operands);
                self.compute(Op::Load(Field::Class), operands)
            }
            (Open::Storage, ..) => self.compute(Op::Load(Field::Header(header::STORAGE)), operands),
            (Open::Store, ..) => return self.access(Access::CheckedWrite, index, operands, want),
            (Open::Record, ..) if operands.len() <= MOST_PARTS => self.compute(Op::Record, operands),
            (Open::RecordType, ..) => {
                let other = self.apart(|emitter| emitter.give(Operand::NIL, want));
                self.require(Test::Is(Kinds::OBJECT), operands, other);
                self.compute(Op::Load(Field::Slot(0)), operands)
            }
            (Open::Slot, &[record, at], _) if let Some(at) = field_index(at) => {
                self.compute(Op::Load(Field::Slot(at)), &[record])
            }
            (Open::SetSlot, &[record, at, value], _) if let Some(at) = field_index(at) => {
                self.push(None, Op::Store(Field::Slot(at)), &[record, value]);
                self.push(None, Op::RememberRecord, &[record, value]);
                value
            }
            (Open::Slot, ..) => self.compute(Op::SlotAt, operands),
            (Open::SetSlot, &[record, _, value], _) => {
                self.push(None, Op::SetSlotAt, operands);
                self.push(None, Op::RememberRecord, &[record, value]);
                value
            }

            // Tables, which the library keeps to itself.
            (Open::TableGet, ..) => return self.table_get(index, operands, want),
            (Open::TablePut, ..) => return self.table_put(index, operands, want),
            _ => return self.call_primitive(index, operands, want),
        };
        self.give(value, want);
    }

    pub(super) fn call_primitive(&mut self, index: u16, operands: &[Operand], want: Want) {
        let value = self.compute(Op::Call(Callee::Runtime(Routine::Primitive(number(index)))), operands);
        self.give(value, want);
    }

    /// A call of the routine of the first primitive that has this `open` code.
    pub(super) fn call_open(&mut self, open: Open, operands: &[Operand], want: Want) {
        self.call_primitive(common::index_of(Intrinsic::Common(open)), operands, want);
    }

    /// The same where that is sure to fail.
    pub(super) fn fail(&mut self, open: Open, operands: &[Operand]) {
        self.end(Exit::Fail(Routine::Primitive(number(common::index_of(Intrinsic::Common(open))))), operands);
    }

    /// A block in which the primitive is sure to fail.
    fn failing(&mut self, index: u16, operands: &[Operand]) -> BlockId {
        self.aside(|emitter| emitter.end(Exit::Fail(Routine::Primitive(number(index))), operands))
    }

    /// Goes on if the first of `operands` is of `kinds`. Gives the block in which the primitive fails otherwise.
    pub(super) fn check(&mut self, kinds: Kinds, index: u16, operands: &[Operand]) -> BlockId {
        let wrong = self.failing(index, operands);
        self.require(Test::Is(kinds), &operands[..1], wrong);
        wrong
    }

    /// The blocks that give `T` and `NIL`.
    pub(super) fn truths(&mut self, want: Want) -> [BlockId; 2] {
        [Value::T, Value::NIL].map(|truth| self.apart(|emitter| emitter.give(truth.into(), want)))
    }

    fn test(&mut self, test: Test, operands: &[Operand], want: Want) {
        let targets = self.truths(want);
        self.branch(test, operands, targets);
    }

    /// `EQL` or `EQUAL`. The routine is called only for two values that may be alike without being the same word.
    fn equal(&mut self, index: u16, which: Intrinsic, operands: [Operand; 2], want: Want) {
        if operands.iter().any(|operand| operand.constant().is_some_and(|constant| !constant.is_stored())) {
            return self.test(Test::Eq, &operands, want);
        }
        let [yes, no] = self.truths(want);
        self.unless(Test::Eq, &operands, yes);
        if which == Intrinsic::Eql {
            let boxed = self.aside(|emitter| emitter.call_primitive(index, &operands, want));
            return self.branch(Test::BoxedNumber, &operands[..1], [boxed, no]);
        }
        for kinds in [Kinds::SYMBOL, Kinds::SMALL] {
            operands.into_iter().for_each(|operand| self.unless(Test::Is(kinds), &[operand], no));
        }
        self.call_primitive(index, &operands, want);
    }

    pub(super) fn list(&mut self, elements: &[Operand]) -> Operand {
        elements.iter().rfold(Operand::NIL, |rest, &element| self.compute(Op::Cons, &[element, rest]))
    }

    fn set_global(&mut self, symbol: Value, value: Operand) -> Operand {
        self.push(None, Op::SetGlobal(symbol), &[value]);
        self.push(None, Op::Touch, &[symbol.into(), value]);
        value
    }

    /// The function of the symbol `name`.
    pub(super) fn definition(&mut self, name: Operand, want: Want) {
        let function = self.compute(Op::Load(Field::Function), &[name]);
        let undefined = self.aside(|emitter| emitter.fail(Open::Definition, &[name]));
        self.require(Test::Is(Kinds::CLOSURE), &[function], undefined);
        self.give(function, want);
    }

    /// The value of `bundle` at `index`. If `is_rare`, it is likely to be a single value.
    pub(super) fn value_at(&mut self, bundle: Operand, index: u16, want: Want, is_rare: bool) {
        let several = self.apart(|emitter| {
            let count = emitter.compute(Op::Load(Field::Parts), &[bundle]);
            let too_few = emitter.aside(|emitter| emitter.give(Operand::NIL, want));
            emitter.require(Test::Small(Comparison::Greater), &[count, Operand::small(index.into())], too_few);
            let value = emitter.compute(Op::Load(Field::Part(index)), &[bundle]);
            emitter.give(value, want);
        });
        self.function[several].cold = is_rare;
        self.unless(Test::Is(Kinds::BUNDLE), &[bundle], several);
        self.give(if index == 0 { bundle } else { Operand::NIL }, want);
    }
}
