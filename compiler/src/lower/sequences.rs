//! Open code for `AREF`, `CHAR` and their kin. `index` is always that of the primitive, which takes the other cases.

use lisp60_runtime::internal::{Array, Intrinsic, OPEN_RANKS, Primitive, Routine, Value};

use super::{Emitter, Want};
use crate::ir::{Ascii, BlockId, Comparison, Exit, Field, Kinds, Op, Operand, Test};

/// The most characters of a short text.
const SHORT_TEXT: i64 = 7;
const ASCII_CODES: i64 = 128;
/// The most operands that a failure can show.
const MOST_SHOWN: usize = 3;

impl Emitter<'_, '_> {
    /// A block for a rare case, in which the primitive does the work.
    pub(super) fn by_primitive(&mut self, index: usize, arguments: &[Operand], want: Want) -> BlockId {
        let block = self.function.block();
        self.aside(block, |emitter| emitter.call_primitive(index, arguments, want));
        block
    }

    /// A block in which the primitive is sure to fail.
    fn failing(&mut self, index: usize, arguments: &[Operand]) -> BlockId {
        let block = self.function.block();
        self.aside(block, |emitter| emitter.end(Exit::Fail(Routine::Primitive(index as u16)), arguments));
        block
    }

    /// `AREF`, or if it `stores`, `ASET`.
    pub(super) fn element(&mut self, index: usize, arguments: &[Operand], stores: bool, want: Want) {
        let (whole, indices) = (arguments[0], &arguments[1..arguments.len() - usize::from(stores)]);
        if !(1..=OPEN_RANKS).contains(&indices.len()) {
            return self.call_primitive(index, arguments, want);
        }

        // What open code refuses can only be an error, unless it is a text that is read. Nothing then rejoins the usual
        // path. A store with too many operands to show fails as the same read would.
        let reading = Primitive::index_of(Intrinsic::Element);
        let wrong = match (arguments.len(), indices.len()) {
            (..=MOST_SHOWN, _) => self.failing(index, arguments),
            (_, ..MOST_SHOWN) => self.failing(reading, &arguments[..=indices.len()]),
            _ => self.by_primitive(index, arguments, want),
        };
        let other = if indices.len() == 1 && !stores { self.by_primitive(index, arguments, want) } else { wrong };

        self.require(Test::Is(if indices.len() == 1 { Kinds::VECTOR } else { Kinds::ARRAY }), &[whole], other);
        let first = self.compute(Op::Load(Field::Elements), &[whole]);
        let (place, offset) = match *indices {
            [only] => {
                let length = self.compute(Op::Load(Field::Length), &[first]);
                self.require_below(only, length, wrong);
                (0, only)
            }
            _ => (Array::elements_at(indices.len()) as u8, self.offset(first, indices, |_, _| wrong)),
        };

        let value = self.access(first, place, offset, stores.then(|| arguments[arguments.len() - 1]));
        // Storing a float may collect.
        if stores {
            self.push(None, Op::Keep, &[whole]);
        }
        self.give(value, want);
    }

    pub(super) fn character(&mut self, index: usize, arguments: &[Operand], want: Want) {
        let (text, at, other) = (arguments[0], arguments[1], self.by_primitive(index, arguments, want));
        let character = self.joined(|emitter, want| {
            let not_long = emitter.expect(Test::Is(Kinds::LONG_TEXT), &[text], true);
            let first = emitter.compute(Op::Load(Field::Elements), &[text]);
            let [length, bytes] = [Field::Length, Field::Bytes].map(|field| emitter.compute(Op::Load(field), &[first]));
            emitter.require(Test::Eq, &[length, bytes], other);
            emitter.require_below(at, length, other);
            let character = emitter.compute(Op::Ascii(Ascii::OfLong), &[first, at]);
            emitter.give(character, want);

            emitter.block = not_long;
            emitter.require(Test::Is(Kinds::SHORT_TEXT), &[text], other);
            emitter.require_below(at, Operand::small(SHORT_TEXT), other);
            let character = emitter.compute(Op::Ascii(Ascii::OfShort), &[text, at]);
            emitter.give(character, want);
        });

        let onward = self.function.block();
        self.branch(Test::Eq, &[character, Value::EMPTY_TEXT.into()], [other, onward]);
        self.block = onward;
        self.give(character, want);
    }

    pub(super) fn character_code(&mut self, index: usize, arguments: &[Operand], want: Want) {
        let other = self.by_primitive(index, arguments, want);
        self.require(Test::Is(Kinds::SHORT_TEXT), arguments, other);
        let code = self.compute(Op::Ascii(Ascii::Code), arguments);
        self.require(Test::Is(Kinds::SMALL), &[code], other);
        self.give(code, want);
    }

    pub(super) fn character_of_code(&mut self, index: usize, arguments: &[Operand], want: Want) {
        let other = self.by_primitive(index, arguments, want);
        self.require_below(arguments[0], Operand::small(ASCII_CODES), other);
        // The character 0 is no short text.
        self.require(Test::Small(Comparison::Greater), &[arguments[0], Operand::small(0)], other);
        let character = self.compute(Op::Ascii(Ascii::OfCode), arguments);
        self.give(character, want);
    }

    /// The `LENGTH` of an atom.
    pub(super) fn size(&mut self, index: usize, arguments: &[Operand], want: Want) {
        if !self.shared.rules.has_sequences {
            return self.give(Operand::small(0), want);
        }
        let not_nil = self.expect(Test::Is(Kinds::NIL), arguments, true);
        self.give(Operand::small(0), want);

        self.block = not_nil;
        let other = self.by_primitive(index, arguments, want);
        let uncounted = self.expect(Test::Is(Kinds::COUNTED), arguments, true);
        let first = self.compute(Op::Load(Field::Elements), arguments);
        let length = self.compute(Op::Load(Field::Length), &[first]);
        self.give(length, want);

        self.block = uncounted;
        self.require(Test::Is(Kinds::SHORT_TEXT), arguments, other);
        let length = self.compute(Op::Ascii(Ascii::Length), arguments);
        self.require(Test::Is(Kinds::SMALL), &[length], other);
        self.give(length, want);
    }
}
