//! Open code that looks a key up: in a hash table, or among the notes of a symbol.

use lisp60_runtime::internal::common::table_tests;
use lisp60_runtime::internal::table;

use super::{Emitter, Want};
use crate::ir::{BlockId, Build, Comparison, Field, Kinds, Op, Operand, Test};

impl Emitter<'_, '_> {
    /// `%TABLE-GET`
    pub(super) fn table_get(&mut self, index: u16, operands: &[Operand], want: Want) {
        let by_runtime = self.apart(|emitter| emitter.call_primitive(index, operands, want));
        let absent = self.apart(|emitter| emitter.give(operands[2], want));
        let (_, place) = self.find_entry(operands[0], operands[1], by_runtime, absent);
        let value = self.compute(Op::Element(0), &place);
        self.give(value, want);
    }

    /// `%TABLE-PUT`. Only the runtime adds a key.
    pub(super) fn table_put(&mut self, index: u16, operands: &[Operand], want: Want) {
        let by_runtime = self.apart(|emitter| emitter.call_primitive(index, operands, want));
        let (entries, [first, at]) = self.find_entry(operands[0], operands[1], by_runtime, by_runtime);

        // Storing a float may collect.
        self.push(None, Op::SetElement(0), &[first, at, operands[2]]);
        self.push(None, Op::RememberElement(0), &[first, at, operands[2]]);
        self.push(None, Op::Keep, &[entries]);
        self.give(operands[2], want);
    }

    /// The entries of `whole`, with the address of their elements and the index there of the value of `key`. It goes to
    /// `other` if the table's test may look inside that key.
    fn find_entry(&mut self, whole: Operand, key: Operand, other: BlockId, absent: BlockId) -> (Operand, [Operand; 2]) {
        let search = self.function.block();
        let require_below = |emitter: &mut Self, limit: u8| {
            let test = emitter.compute(Op::Load(Field::Class), &[whole]);
            emitter.branch(Test::Small(Comparison::Less), &[test, Operand::small(limit.into())], [search, other]);
        };
        self.unless(Test::Is(Kinds::SMALL), &[key], search);
        let symbol = self.apart(|emitter| require_below(emitter, table_tests::NAMES));
        self.unless(Test::Is(Kinds::SYMBOL), &[key], symbol);
        self.unless(Test::BoxedNumber, &[key], other);
        require_below(self, table_tests::EQUAL);

        self.block = search;
        let at = self.compute(Op::Search, &[whole, key]);
        self.require(Test::Is(Kinds::SMALL), &[at], absent);
        let entries = self.compute(Op::Load(Field::Slot(table::ENTRIES as u16)), &[whole]);
        (entries, [self.compute(Op::Load(Field::Elements), &[entries]), at])
    }

    /// With a symbol alone its package, and with a key too that property of the system's.
    pub(super) fn note(&mut self, index: u16, operands: &[Operand], want: Want) {
        self.check(Kinds::SYMBOL, index, operands);
        let absent = self.apart(|emitter| emitter.give(Operand::NIL, want));
        let holder = self.function.register();
        self.push(Some(holder), Op::Load(Field::Notes), &operands[..1]);
        self.require(Test::Is(Kinds::PAIR), &[holder.into()], absent);

        // The package and each value are followed by the next key, and that by its value.
        if let Some(&key) = operands.get(1) {
            let next = self.function.block();
            self.jump(next);
            self.block = next;
            let rest = self.compute(Op::Load(Field::Cdr), &[holder.into()]);
            self.require(Test::Is(Kinds::PAIR), &[rest], absent);
            let found = self.compute(Op::Load(Field::Car), &[rest]);
            self.push(Some(holder), Op::Load(Field::Cdr), &[rest]);
            self.require(Test::Eq, &[found, key], next);
        }
        let value = self.compute(Op::Load(Field::Car), &[holder.into()]);
        self.give(value, want);
    }
}
