//! The search of a hash table for a key that is the same only as its own word. It follows the runtime's
//! `storage/table.rs`, which describes the index, and must find the hash that `Hashing::of_word` does.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use lisp60_runtime::internal::{self as runtime, Hashing, objects, offset, table, tag};

use super::assembler::{TRUSTED, WORD};
use super::function::Translator;
use crate::ir::{Field, Operand};

impl Translator<'_, '_> {
    /// The index of the value of `key` among the entries of `whole`, or `NIL`.
    pub fn search_table(&mut self, whole: Operand, key: Operand) -> Value {
        let key = self.value(key);
        let hash = self.hash_of_word(key);
        let entries = self.load(whole, Field::Slot(table::ENTRIES as u16));
        let entries = self.code.address_of_object(entries);
        let entries = self.code.load(entries, objects::FIRST_ELEMENT as i32);

        // An index has as many buckets as words, in the first half of them, and then the links.
        let index = self.load(whole, Field::Slot(table::INDEX as u16));
        let (buckets, words) = self.contents(index);
        let (links, mask) = (self.scaled(buckets, words, 2), self.code.add(words, -1));
        let bucket = self.code.ins().band(hash, mask);
        let bucket = self.scaled(buckets, bucket, 2);
        let bucket = self.code.ins().uload32(TRUSTED, bucket, 0);
        let first = self.code.ins().band(bucket, mask);

        // Entries are numbered from 1, and each has two words.
        let [compare, follow, done] = [(); 3].map(|()| self.code.create_block());
        let (number, result) = (self.code.append_block_param(compare, I64), self.code.append_block_param(done, I64));
        let absent = self.code.word(runtime::Value::NIL.bits());
        self.code.ins().brif(first, compare, &[first.into()], done, &[absent.into()]);

        self.code.switch_to_block(compare);
        let after = self.scaled(entries, number, 4);
        let other = self.code.load(after, -2 * WORD);
        let end = self.code.ins().ishl_imm_u(number, i64::from(tag::INTEGER_BITS + 1));
        let (found, differs) =
            (self.code.add(end, -(1 << tag::INTEGER_BITS)), self.code.ins().icmp(IntCC::NotEqual, other, key));
        self.code.ins().brif(differs, follow, &[], done, &[found.into()]);

        self.code.enter(follow);
        let after = self.scaled(links, number, 3);
        let next = self.code.ins().uload32(TRUSTED, after, -(size_of::<u32>() as i32));
        self.code.ins().brif(next, compare, &[next.into()], done, &[absent.into()]);
        self.code.seal_block(compare);

        self.code.enter(done);
        result
    }

    /// Only the low bits of the result, which choose a bucket, are sure to be the runtime's.
    fn hash_of_word(&mut self, word: Value) -> Value {
        let run = self.code.ins().ushr_imm_u(word, i64::from(tag::INTEGER_BITS + Hashing::NEIGHBOUR_BITS));
        let [first_key, second_key] = [0, WORD].map(|at| self.code.field(offset::HASHING + at));
        let (keyed, spread) = (self.code.ins().bxor(run, first_key), self.code.word(Hashing::SPREAD));
        let hash = [second_key, spread].into_iter().fold(keyed, |hash, factor| {
            let (low, high) = (self.code.ins().imul(hash, factor), self.code.ins().umulhi(hash, factor));
            self.code.ins().bxor(low, high)
        });

        let place = self.code.ins().ushr_imm_u(word, i64::from(tag::INTEGER_BITS));
        let place = self.code.ins().band_imm_u(place, (1 << Hashing::NEIGHBOUR_BITS) - 1);
        self.code.ins().iadd(hash, place)
    }

    /// The address and the count of the words of an `object` that has no class.
    fn contents(&mut self, object: Value) -> (Value, Value) {
        let address = self.code.address_of_object(object);
        let (head, outside, inside) =
            (self.code.load(address, 0), self.code.load(address, WORD), self.code.add(address, WORD));
        let is_outside = self.code.ins().band_imm_u(head, 1 << objects::OUTSIDE_SHIFT);
        (
            self.code.ins().select(is_outside, outside, inside),
            self.code.ins().ushr_imm_u(head, i64::from(objects::WORDS_SHIFT)),
        )
    }

    /// `address`, and then `count` shifted left by `shift`.
    fn scaled(&mut self, address: Value, count: Value, shift: i64) -> Value {
        let bytes = self.code.ins().ishl_imm_u(count, shift);
        self.code.ins().iadd(address, bytes)
    }
}
