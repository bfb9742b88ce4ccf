//! Open code for primitives. Whatever it does not cover goes to the primitive's own routine with the same operands,
//! so results and errors are the interpreter's.

use lisp60_runtime::internal::{PRIMITIVES, Returns, Routine, Value};

use super::super::primitive;
use super::super::tree::{self, Expression, Kind, Meaning, Target};
use super::{Emitter, Want};
use crate::ir::{Arithmetic, BlockId, Callee, Comparison, Exit, Field, Generic, Kinds, Op, Operand, Test};

/// A longer call of `LIST` goes to the runtime.
const LONGEST_LIST: usize = 64;

fn arithmetic(name: &str) -> Option<Arithmetic> {
    Some(match name {
        "PLUS" | "+" => Arithmetic::Add,
        "DIFFERENCE" | "-" => Arithmetic::Subtract,
        "TIMES" | "*" => Arithmetic::Multiply,
        "QUOTIENT" | "/" => Arithmetic::Quotient,
        "REMAINDER" | "REM" => Arithmetic::Remainder,
        "LOGAND" => Arithmetic::And,
        "LOGOR" => Arithmetic::Or,
        "LOGXOR" => Arithmetic::Xor,
        "MAX" => Arithmetic::Max,
        "MIN" => Arithmetic::Min,
        _ => return None,
    })
}

/// An operation on one number, as one on two.
fn unary(name: &str) -> Option<(Arithmetic, i64)> {
    Some(match name {
        "ADD1" => (Arithmetic::Add, 1),
        "SUB1" => (Arithmetic::Subtract, 1),
        "MINUS" | "-" => (Arithmetic::Multiply, -1),
        "ABS" => (Arithmetic::Abs, 0),
        "SQRT" => (Arithmetic::Sqrt, 0),
        "FLOAT" => (Arithmetic::ToFloat, 0),
        _ => return None,
    })
}

fn comparison(name: &str, arguments: &[Operand]) -> Option<(Comparison, [Operand; 2])> {
    Some(match (name, arguments) {
        ("LESSP" | "<", &[left, right]) => (Comparison::Less, [left, right]),
        ("GREATERP" | ">", &[left, right]) => (Comparison::Greater, [left, right]),
        ("<=", &[left, right]) => (Comparison::AtMost, [left, right]),
        (">=", &[left, right]) => (Comparison::AtLeast, [left, right]),
        ("ZEROP", &[number]) => (Comparison::Equal, [number, Operand::small(0)]),
        ("ONEP", &[number]) => (Comparison::Equal, [number, Operand::small(1)]),
        ("MINUSP", &[number]) => (Comparison::Less, [number, Operand::small(0)]),
        _ => return None,
    })
}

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
        let name = PRIMITIVES[index].name;
        name == "NOT" || name == "NULL" && Kinds::false_in(self.shared.machine.store.dialect) == Kinds::NIL
    }

    pub(super) fn primitive(&mut self, index: usize, arguments: &[Operand], want: Want) {
        let name = PRIMITIVES[index].name;
        let generic = |arity: usize| Generic { primitive: index as u16, arity: arity as u8 };
        let is = |kinds: Kinds| (Test::Is(kinds), arguments.to_vec(), true);
        let test = match (name, comparison(name, arguments)) {
            (_, Some((comparison, operands))) => {
                Some((Test::Compare(comparison, generic(arguments.len())), operands.to_vec(), true))
            }
            ("ATOM", _) => Some((Test::Is(Kinds::PAIR), arguments.to_vec(), false)),
            ("EQ", _) => Some((Test::Eq, arguments.to_vec(), true)),
            ("NULL", _) => Some(is(Kinds::NIL)),
            ("NOT", _) => Some(is(Kinds::false_in(self.shared.machine.store.dialect))),
            ("NUMBERP", _) => Some(is(Kinds::NUMBER)),
            ("FLOATP", _) => Some(is(Kinds::FLOAT)),
            _ => None,
        };
        if let Some((test, operands, sense)) = test {
            return self.predicate(want, |emitter, [yes, no]| {
                emitter.branch(test, &operands, if sense { [yes, no] } else { [no, yes] })
            });
        }
        let value = match (name, arguments) {
            ("EQUAL" | "=", &[left, right]) => {
                return self.predicate(want, |emitter, targets| emitter.equal(index, left, right, targets));
            }
            ("CAR", &[pair]) => self.part(Field::Car, pair),
            ("CDR", &[pair]) => self.part(Field::Cdr, pair),
            ("CONS", &[first, rest]) => self.list(&[first], rest),
            ("LIST", _) if arguments.len() <= LONGEST_LIST => self.list(arguments, Operand::NIL),
            ("PROG2", _) => arguments[1],
            ("RPLACA" | "RPLACD", &[pair, value]) => {
                self.check_pair(index as u16, arguments);
                self.store(if name == "RPLACA" { Field::Car } else { Field::Cdr }, pair, value);
                pair
            }
            ("LEFTSHIFT", &[_, Operand::Constant(count)])
                if count.as_small().is_some_and(|count| count.abs() <= 60) =>
            {
                self.compute(Op::Arithmetic(Arithmetic::Shift, generic(2)), arguments)
            }
            (_, &[number]) if let Some((operation, second)) = unary(name) => {
                self.compute(Op::Arithmetic(operation, generic(1)), &[number, Operand::small(second)])
            }
            (_, &[first, ref rest @ ..]) if let Some(operation) = arithmetic(name).filter(|_| !rest.is_empty()) => rest
                .iter()
                .fold(first, |so_far, &next| self.compute(Op::Arithmetic(operation, generic(2)), &[so_far, next])),
            _ => self.compute(Op::Call(Callee::Runtime(Routine::Primitive(index as u16))), arguments),
        };
        self.give(value, want);
    }

    /// Goes on if the first of `operands` is a pair, and otherwise fails as the primitive does.
    fn check_pair(&mut self, primitive: u16, operands: &[Operand]) {
        let atom = self.expect(Test::Is(Kinds::PAIR), &operands[..1], true);
        self.aside(atom, |emitter| emitter.end(Exit::Fail(Routine::Primitive(primitive)), operands));
    }

    pub(super) fn part(&mut self, field: Field, pair: Operand) -> Operand {
        self.check_pair(primitive(if field == Field::Car { "CAR" } else { "CDR" }), &[pair]);
        self.compute(Op::Load(field), &[pair])
    }

    fn list(&mut self, elements: &[Operand], end: Operand) -> Operand {
        let list = elements.iter().rfold(end, |rest, &element| self.compute(Op::Cons, &[element, rest]));
        if self.shared.counts && !elements.is_empty() {
            self.push(None, Op::Count(elements.len() as u32), &[]);
        }
        list
    }

    /// Only two pairs, or numbers that are not both small, need the routine.
    fn equal(&mut self, index: usize, left: Operand, right: Operand, [yes, no]: [BlockId; 2]) {
        let [unlike, not_symbol, small, not_small, general] = [(); 5].map(|()| self.function.block());
        let (left, right) = if left.constant().is_some() { (right, left) } else { (left, right) };
        let steps = [
            (self.block, Test::Eq, vec![left, right], [yes, unlike]),
            (unlike, Test::Is(Kinds::SYMBOL), vec![right], [no, not_symbol]),
            (not_symbol, Test::Is(Kinds::SMALL), vec![right], [small, not_small]),
            (small, Test::Is(Kinds::FLOAT), vec![left], [general, no]),
            (not_small, Test::Is(Kinds::SYMBOL), vec![left], [no, general]),
        ];
        for (block, test, operands, targets) in steps {
            self.block = block;
            self.branch(test, &operands, targets);
        }
        self.block = general;
        let truth = self.compute(Op::Call(Callee::Runtime(Routine::Primitive(index as u16))), &[left, right]);
        self.branch(Test::Eq, &[truth, Value::T.into()], [yes, no]);
    }
}
