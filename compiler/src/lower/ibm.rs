//! The open code that only the `1962` dialect has.

use lisp60_runtime::internal::{Part, Value};

use super::{Emitter, Want};
use crate::ir::{Field, Kinds, Op, Operand, Test};
use crate::resolve::tree::{Expression, Kind};

impl<'a> Emitter<'a, '_> {
    /// `CAR` or `CDR`, which an atom has too.
    pub(super) fn part_of_anything(&mut self, field: Field, value: Operand) -> Operand {
        self.joined(|emitter, want| {
            let atom = emitter.expect(Test::Is(Kinds::PAIR), &[value], true);
            let part = emitter.compute(Op::Load(field), &[value]);
            emitter.give(part, want);

            emitter.aside(atom, |emitter| {
                if field == Field::Car {
                    return emitter.give(Value::ATOM_MARK.into(), want);
                }
                let other = emitter.expect(Test::Is(Kinds::SYMBOL), &[value], true);
                let properties = emitter.compute(Op::Load(Field::Properties), &[value]);
                emitter.give(properties, want);
                emitter.aside(other, |emitter| emitter.give(Operand::NIL, want));
            });
        })
    }

    /// A part of what is known to have it.
    pub(super) fn unchecked(&mut self, part: Part, holder: Operand) -> Operand {
        let field = match part {
            Part::Car => Field::Car,
            Part::Cdr => Field::Cdr,
            Part::Properties => Field::Properties,
        };
        self.compute(Op::Load(field), &[holder])
    }

    /// Whether the free `variable` has a binding or a global value.
    pub(super) fn has_value(&mut self, variable: &'a Expression, want: Want) {
        if matches!(variable.kind, Kind::FreeOrUnbound(name) if self.is_bound(name)) {
            return self.predicate(want, |emitter, [yes, _]| emitter.jump(yes));
        }
        let operands = [self.value(variable), Value::UNBOUND.into()];
        self.predicate(want, |emitter, [yes, no]| emitter.branch(Test::Eq, &operands, [no, yes]));
    }

    /// Whether `value` is a pair that can be changed without telling the runtime.
    pub(super) fn is_unwatched(&mut self, value: Operand, want: Want) {
        self.predicate(want, |emitter, [yes, no]| {
            emitter.function[no].cold = true;
            emitter.require(Test::Is(Kinds::PAIR), &[value], no);
            emitter.branch(Test::Watched, &[value], [no, yes]);
        });
    }
}
