//! Open code for primitives. Whatever it does not cover goes to the primitive's own routine with the same operands,
//! so results and errors are the interpreter's.

use lisp60_runtime::internal::{
    Arity, CallSite, Class, Intrinsic, PRIMITIVES, Primitive, Returns, Routine, Service, Value,
};

use super::{Emitter, Want};
use crate::ir::{Arithmetic, Callee, Exit, Field, Generic, Kinds, Op, Operand, Test};
use crate::resolve::tree::{self, Expression, Kind, Meaning, Target};

/// A longer call of `LIST` goes to the runtime.
const LONGEST_LIST: usize = 64;
/// And of `VECTOR`.
const LONGEST_VECTOR: usize = 24;
/// So does a longer shift, which no small integer but 0 survives.
pub(super) const LONGEST_SHIFT: i64 = 60;

impl Emitter<'_, '_> {
    /// Whether the value of `expression` is `T` or false, and nothing else.
    pub(super) fn is_predicate(&self, expression: &Expression) -> bool {
        matches!(
            expression.kind,
            Kind::Call(tree::Callee::Name(Meaning { target: Target::Primitive(index), guard: None, .. }), _)
                if PRIMITIVES[index].result == Returns::Truth
        )
    }

    /// Whether a call is of `NOT`, or of `NULL` where that is the same.
    pub(super) fn negates(&self, meaning: Meaning) -> bool {
        let Meaning { target: Target::Primitive(index), guard: None, .. } = meaning else { return false };
        match PRIMITIVES[index].intrinsic {
            Some(Intrinsic::Not) => true,
            Some(Intrinsic::Null) => self.false_kinds() == Kinds::NIL,
            _ => false,
        }
    }

    /// A call of the primitive at `index`, with a count of `arguments` that it takes.
    pub(super) fn primitive(&mut self, index: usize, arguments: &[Operand], want: Want) {
        let Some(intrinsic) = PRIMITIVES[index].intrinsic else { return self.call_primitive(index, arguments, want) };
        let generic = |arity: u8| Generic { primitive: index as u16, arity };

        let value = match (intrinsic, arguments) {
            // Predicates are branches, and make no value unless one is wanted.
            (Intrinsic::Atom, _) => {
                let test = Test::Is(Kinds::PAIR);
                return self.predicate(want, |emitter, [yes, no]| emitter.branch(test, arguments, [no, yes]));
            }
            (Intrinsic::Eq, _) => return self.test(self.same(arguments), arguments, want),
            (Intrinsic::Null, _) => return self.test(Test::Is(Kinds::NIL), arguments, want),
            (Intrinsic::Not, _) => return self.test(Test::Is(self.false_kinds()), arguments, want),
            (Intrinsic::IsNumber, _) => return self.test(Test::Is(Kinds::NUMBER), arguments, want),
            (Intrinsic::IsFloat, _) => return self.test(Test::Is(Kinds::FLOAT), arguments, want),
            (Intrinsic::Compare(how), [_, _]) => return self.test(Test::Compare(how, generic(2)), arguments, want),
            (Intrinsic::Compare(how), _) if arguments.len() <= LONGEST_LIST => {
                return self.compare_all(index, how, arguments, want);
            }
            (Intrinsic::Unequal, [_, _]) => return self.unequal(index, arguments, want),
            (Intrinsic::Parity(bit), _) => return self.parity(index, bit, arguments, want),
            (Intrinsic::Eql, _) => return self.eql(index, arguments, want),
            (Intrinsic::Is(class), _) => return self.classify(class, arguments[0], want),
            (Intrinsic::CompareWith(how, constant), _) => {
                let operands = [arguments[0], Operand::small(constant.into())];
                return self.test(Test::Compare(how, generic(1)), &operands, want);
            }
            (Intrinsic::Equal, _) => {
                return self
                    .predicate(want, |emitter, targets| emitter.equal(index, arguments[0], arguments[1], targets));
            }

            // Property lists.
            (Intrinsic::Get, _) => return self.get(index, arguments, want),
            (Intrinsic::Put, _) => return self.put(index, arguments, want),

            // Vectors and texts.
            (Intrinsic::Element, _) => return self.element(index, arguments, false, want),
            (Intrinsic::SetElement, _) => return self.element(index, arguments, true, want),
            (Intrinsic::Character, _) => return self.character(index, arguments, want),
            (Intrinsic::Code, _) => return self.character_code(index, arguments, want),
            (Intrinsic::OfCode, _) => return self.character_of_code(index, arguments, want),
            (Intrinsic::Size, _) => return self.size(index, arguments, want),
            (Intrinsic::Vector, _) if (1..=LONGEST_VECTOR).contains(&arguments.len()) => {
                self.compute(Op::Vector, arguments)
            }

            // Pairs.
            (Intrinsic::Car, _) => self.part(Field::Car, arguments[0]),
            (Intrinsic::Cdr, _) => self.part(Field::Cdr, arguments[0]),
            (Intrinsic::Cons, _) => self.list(&arguments[..1], arguments[1]),
            (Intrinsic::List, _) if arguments.len() <= LONGEST_LIST => self.list(arguments, Operand::NIL),
            (Intrinsic::Rplaca, _) => return self.replace(index, Field::Car, arguments, want),
            (Intrinsic::Rplacd, _) => return self.replace(index, Field::Cdr, arguments, want),
            (Intrinsic::Second, _) => arguments[1],
            (Intrinsic::Unchecked(part), _) => self.unchecked(part, arguments[0]),

            // Arithmetic, always on two operands. A later pass opens it up for the kinds of number that it finds.
            (Intrinsic::Unary(operation, constant), _) => {
                self.compute(Op::Arithmetic(operation, generic(1)), &[arguments[0], Operand::small(constant.into())])
            }
            (Intrinsic::Fold(Arithmetic::Subtract), &[only]) => {
                self.compute(Op::Arithmetic(Arithmetic::Multiply, generic(1)), &[only, Operand::small(-1)])
            }
            (Intrinsic::Fold(operation), &[first, ref rest @ ..]) if !rest.is_empty() => rest
                .iter()
                .fold(first, |so_far, &next| self.compute(Op::Arithmetic(operation, generic(2)), &[so_far, next])),
            (Intrinsic::Shift, &[_, Operand::Constant(count)])
                if count.as_small().is_some_and(|count| count.abs() <= LONGEST_SHIFT) =>
            {
                self.compute(Op::Arithmetic(Arithmetic::Shift, generic(2)), arguments)
            }

            (Intrinsic::Shift, &[_, Operand::Register(_)]) => return self.shift(index, arguments, want),
            (Intrinsic::Floor, _) => return self.round_down(index, Arithmetic::Quotient, arguments, want),
            (Intrinsic::Modulo, _) => return self.round_down(index, Arithmetic::Remainder, arguments, want),

            (Intrinsic::Serves(Service::Failure), _) => {
                self.function[self.block].cold = true;
                return self.end(Exit::Fail(Routine::Primitive(index as u16)), arguments);
            }
            (Intrinsic::Serves(Service::Throw), _) => return self.end(Exit::Fail(Routine::Throw), arguments),
            (Intrinsic::Serves(Service::HandOver), _) => {
                self.function[self.block].cold = true;
                return self.call(Callee::Runtime(Routine::Primitive(index as u16)), arguments, want);
            }

            // The parser has made a plain call of each `Call` that it could.
            (
                Intrinsic::Compare(_)
                | Intrinsic::List
                | Intrinsic::Vector
                | Intrinsic::Fold(_)
                | Intrinsic::Shift
                | Intrinsic::Unequal
                | Intrinsic::Serves(_)
                | Intrinsic::Common(_)
                | Intrinsic::Call,
                _,
            ) => {
                return self.call_primitive(index, arguments, want);
            }
        };
        self.give(value, want);
    }

    pub(super) fn call_primitive(&mut self, index: usize, arguments: &[Operand], want: Want) {
        let value = self.compute(Op::Call(Callee::Runtime(Routine::Primitive(index as u16))), arguments);
        self.give(value, want);
    }

    /// Whether `value` is of `class`.
    fn classify(&mut self, class: Class, value: Operand, want: Want) {
        let (kinds, or_else) = match class {
            Class::Pair => (Kinds::PAIR, None),
            Class::List => (Kinds::PAIR, Some(Kinds::NIL)),
            Class::Symbol => (Kinds::SYMBOL, None),
            Class::Text => (Kinds::TEXT, None),
            Class::Closure => (Kinds::CLOSURE, None),
            Class::Sequence => (Kinds::VECTOR, Some(Kinds::TEXT)),
            Class::Integer => (Kinds::SMALL, Some(Kinds::BIG)),
            Class::Unwatched => return self.is_unwatched(value, want),
            Class::Indicator => return self.test(Test::SystemIndicator, &[value], want),
        };
        self.predicate(want, |emitter, [yes, no]| {
            emitter.block = emitter.unless(Test::Is(kinds), value, yes);
            match or_else {
                Some(kinds) => emitter.branch(Test::Is(kinds), &[value], [yes, no]),
                None => emitter.jump(no),
            }
        });
    }

    pub(super) fn test(&mut self, test: Test, operands: &[Operand], want: Want) {
        self.predicate(want, |emitter, targets| emitter.branch(test, operands, targets));
    }

    /// Goes on if the first of `operands` is a pair, and otherwise fails as the primitive at `index` does.
    fn check_pair(&mut self, index: usize, operands: &[Operand]) {
        let atom = self.expect(Test::Is(Kinds::PAIR), &operands[..1], true);
        self.aside(atom, |emitter| emitter.end(Exit::Fail(Routine::Primitive(index as u16)), operands));
    }

    pub(super) fn part(&mut self, field: Field, pair: Operand) -> Operand {
        if self.shared.rules.atoms_have_parts {
            return self.part_of_anything(field, pair);
        }
        self.check_pair(
            Primitive::index_of(if field == Field::Car { Intrinsic::Car } else { Intrinsic::Cdr }),
            &[pair],
        );
        self.compute(Op::Load(field), &[pair])
    }

    /// Stores the second of `arguments` in the first, and gives that pair.
    fn replace(&mut self, index: usize, field: Field, arguments: &[Operand], want: Want) {
        self.check_pair(index, arguments);
        if self.shared.rules.watches {
            let watched = self.expect(Test::Watched, &arguments[..1], false);
            self.aside(watched, |emitter| emitter.call_primitive(index, arguments, want));
        }
        self.store(field, arguments[0], arguments[1]);
        self.give(arguments[0], want);
    }

    /// `arguments` as a function of `arity` takes them.
    pub(super) fn padded(&mut self, arguments: &[Operand], arity: Arity) -> Vec<Operand> {
        let named = (arity.required + arity.optional) as usize;
        let mut padded: Vec<Operand> =
            arguments.iter().copied().chain(std::iter::repeat(Value::MISSING.into())).take(named).collect();
        if arity.has_rest {
            let others = arguments.get(named..).unwrap_or_default();
            padded.push(if others.is_empty() {
                Operand::NIL
            } else {
                self.joined(|emitter, want| emitter.primitive(Primitive::index_of(Intrinsic::List), others, want))
            });
        }
        padded
    }

    /// The same from a fresh `list` of arguments, whose length is one that `arity` allows.
    pub(super) fn unpack(&mut self, mut list: Operand, arity: Arity) -> Vec<Operand> {
        let mut padded = Vec::new();
        for index in 0..arity.required + arity.optional {
            let mut part = |field: Field, missing: Value| {
                self.joined(|emitter, want| {
                    if index >= arity.required {
                        let given = emitter.expect(Test::Is(Kinds::PAIR), &[list], false);
                        emitter.give(missing.into(), want);
                        emitter.block = given;
                    }
                    let value = emitter.compute(Op::Load(field), &[list]);
                    emitter.give(value, want);
                })
            };
            padded.push(part(Field::Car, Value::MISSING));
            list = part(Field::Cdr, Value::NIL);
        }

        if arity.has_rest && self.shared.rules.counts {
            self.at = Some(CallSite::CALLER);
            self.compute(Op::Call(Callee::Runtime(Routine::CountList)), &[list]);
        }
        padded.extend(arity.has_rest.then_some(list));
        padded
    }

    fn list(&mut self, elements: &[Operand], end: Operand) -> Operand {
        let list = elements.iter().rfold(end, |rest, &element| self.compute(Op::Cons, &[element, rest]));
        if self.shared.rules.counts && !elements.is_empty() {
            self.push(None, Op::Count(elements.len() as u32), &[]);
        }
        list
    }
}
