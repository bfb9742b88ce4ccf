//! The instructions that touch cells and symbols: open code for `cons` (§4d), fields, and the write barriers.
//!
//! A pointer to a cell is its address plus a tag. The offset of a load or a store takes the tag off, at no cost.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_entity::EntityRef;
use lisp60_runtime::internal::{CELL, OLD, REMEMBERED, Routine, objects, offset, records, tag, text, vector};

use super::assembler::{Assembler, TRUSTED, WORD};
use super::function::Translator;
use super::plan::Piece;
use super::stubs::Stub;
use crate::ir::{Field, Function, Instruction, Op, Operand, Site, flow};

/// The blocks of the loops that allocate and call nothing. Each turn of one would wait to load the pointer to free
/// storage that the last turn stored, so they keep it in a register too.
pub fn holding_free(function: &Function, predecessors: &[flow::Predecessors], warm: &[bool]) -> Vec<bool> {
    let mut holding = vec![false; function.blocks.len()];
    for blocks in flow::loops(function, predecessors).into_iter().filter_map(|shape| shape?.blocks) {
        let usual = || blocks.iter().filter(|block| warm[block.index()]);
        let operations = || usual().flat_map(|&block| &function[block].body).map(|instruction| &instruction.op);
        if operations().any(|op| matches!(op, Op::Reserve { .. })) && !operations().any(|op| matches!(op, Op::Call(_)))
        {
            usual().for_each(|block| holding[block.index()] = true);
        }
    }
    holding
}

impl Translator<'_, '_> {
    /// Brings [`Translator::free`] up to date.
    pub fn load_free(&mut self) {
        let free = self.code.field(offset::FREE);
        self.code.def_var(self.free, free);
    }

    /// Translates an instruction that reads or changes the store, and gives its result if it has one.
    pub fn storage(&mut self, Instruction { op, operands, site, .. }: &Instruction) -> Option<Value> {
        match *op {
            // Loads.
            Op::Load(field @ (Field::Class | Field::Parts)) => return Some(self.type_word(operands[0], field)),
            Op::CharacterCode => {
                let character = self.value(operands[0]);
                return Some(self.code.ins().ushr_imm_u(character, i64::from(tag::CHARACTER_BITS - tag::INTEGER_BITS)));
            }
            Op::Character => {
                let code = self.value(operands[0]);
                let shifted = self.code.ins().ishl_imm_u(code, i64::from(tag::CHARACTER_BITS - tag::INTEGER_BITS));
                return Some(self.code.add(shifted, tag::CHARACTER as i64));
            }
            Op::Load(field) => return Some(self.load(operands[0], field)),
            Op::Element(place) => {
                let (address, offset) = self.element(operands, place);
                return Some(self.code.load(address, offset));
            }
            Op::SlotAt => {
                let (address, offset) = self.slot_at(operands);
                return Some(self.code.load(address, offset));
            }
            Op::Search => return Some(self.search_table(operands[0], operands[1])),
            Op::Capture(index) => {
                let closure = self.value(operands[0]);
                return Some(self.code.load(closure, (2 + index as i32) * WORD - tag::CLOSURE as i32));
            }
            Op::Global(name) => return Some(self.load(name.into(), Field::Value)),
            Op::ValueCell(cell) => return Some(self.code.field(offset::VALUE_CELLS + cell as i32 * WORD)),
            Op::Ascii(operation) => return Some(self.ascii(operation, operands)),
            Op::Unpack(elements) => return Some(self.unpack(elements, operands)),
            Op::Keep | Op::Rarely => {}

            // Stores.
            Op::Store(field) => self.store(operands[0], field, operands[1]),
            Op::SetElement(place) => {
                let (value, (address, offset)) = (self.value(operands[2]), self.element(operands, place));
                self.code.store(address, offset, value);
            }
            Op::Pack(elements) => self.pack(elements, operands),
            Op::SetSlotAt => {
                let (value, (address, offset)) = (self.value(operands[2]), self.slot_at(operands));
                self.code.store(address, offset, value);
            }
            Op::SetGlobal(name) => self.store(name.into(), Field::Value, operands[0]),
            Op::SetValueCell(cell) => {
                let (machine, value) = (self.code.machine(), self.value(operands[0]));
                self.code.store(machine, offset::VALUE_CELLS + cell as i32 * WORD, value);
            }

            // The write barriers, which tell the collector of an old cell that may now point to a young one.
            Op::Remember | Op::RememberRecord => {
                let holder = self.value(operands[0]);
                let shift = if *op == Op::Remember { CELL.ilog2() } else { tag::SYMBOL_BITS };
                self.if_may_be_young(operands[1], |code| {
                    let cell = code.ins().ushr_imm_u(holder, i64::from(shift));
                    remember(code, cell);
                });
            }
            Op::RememberElement(place) => {
                let (first, index) = (self.value(operands[0]), self.value(operands[1]));
                self.if_may_be_young(operands[2], |code| remember_element(code, first, index, place));
            }
            Op::Touch => self.touch(operands[0]),

            // Allocation. Only `Reserve` can collect: the others fill the cells that it has taken.
            Op::Reserve { cells, ref slots } => self.reserve(cells, slots, operands, *site),
            Op::Fill(cell) => self.filled = cell as i32 * CELL as i32,
            Op::Cons => {
                let words = self.values(operands);
                return Some(self.fill(&words, tag::PAIR));
            }
            Op::Closure(closure) => {
                let header = closure.header(operands.len()).bits();
                let start = vec![self.code.address_of(Piece::Function(closure.entry)), self.code.word(header)];
                let words = [start, self.values(operands)].concat();
                return Some(self.fill(&words, tag::CLOSURE));
            }
            Op::Record | Op::Bundle => {
                let (head, tag) = records::head(*op == Op::Bundle, operands.len());
                let words = [vec![self.code.word(head)], self.values(operands)].concat();
                let address = self.fill(&words, 0);
                return Some(self.code.object_at(address, tag));
            }
            Op::Vector => return Some(self.vector(operands)),
            Op::Count(pairs) => {
                let machine = self.code.machine();
                let count = self.code.load(machine, offset::CONS_COUNT);
                let count = self.code.add(count, pairs);
                self.code.store(machine, offset::CONS_COUNT, count);

                let limit = self.code.load(machine, offset::CONS_LIMIT);
                let sprung = self.code.ins().icmp(IntCC::SignedGreaterThan, count, limit);
                self.code.fail_if(sprung, Routine::ConsTrap, *site);
            }
            _ => unreachable!("{op:?} has been opened"),
        }
        None
    }

    pub fn load(&mut self, holder: Operand, field: Field) -> Value {
        let (address, offset) = self.field(holder, field);
        self.code.load(address, offset)
    }

    fn store(&mut self, holder: Operand, field: Field, operand: Operand) {
        let ((address, offset), value) = (self.field(holder, field), self.value(operand));
        self.code.store(address, offset, value);
    }

    /// An address, and the offset from it of `field` of `holder`.
    fn field(&mut self, holder: Operand, field: Field) -> (Value, i32) {
        match field {
            Field::Car => (self.value(holder), -(tag::PAIR as i32)),
            Field::Cdr => (self.value(holder), WORD - tag::PAIR as i32),
            Field::Value => self.in_symbol(holder, offset::SYMBOL_VALUE),
            Field::Properties => {
                const { assert!(tag::SYMBOL >> (tag::SYMBOL_BITS - WORD.ilog2()) == 0) };
                let (symbol, lists) = (self.value(holder), self.code.field(offset::PROPERTY_LISTS));
                let bytes = self.code.ins().ushr_imm_u(symbol, i64::from(tag::SYMBOL_BITS - WORD.ilog2()));
                (self.code.ins().iadd(lists, bytes), 0)
            }
            Field::Shape => self.in_symbol(holder, offset::SYMBOL_SHAPE),
            Field::Bound(place) => (self.value(holder), i32::from(place) * WORD),
            Field::Elements => {
                let object = self.value(holder);
                (self.code.address_of_object(object), objects::FIRST_ELEMENT as i32)
            }
            Field::Length => (self.value(holder), objects::ELEMENT_COUNT as i32),
            Field::Bytes => (self.value(holder), text::BYTE_COUNT as i32),
            Field::Notes => self.in_symbol(holder, offset::SYMBOL_NOTES),
            Field::Function => self.in_symbol(holder, offset::SYMBOL_FUNCTION),
            Field::Slot(index) | Field::Header(index) => {
                let record = self.value(holder);
                self.in_record(record, index)
            }
            Field::Part(_) | Field::Parts => {
                let bundle = self.value(holder);
                self.in_object(
                    bundle,
                    tag::BUNDLE,
                    if let Field::Part(index) = field { 1 + i32::from(index) } else { 0 },
                )
            }
            Field::Class | Field::Stamp | Field::Unboxed => unreachable!("{field:?} is not a whole word"),
        }
    }

    /// The same for the field of `record` at `index`.
    pub fn in_record(&mut self, record: Value, index: u16) -> (Value, i32) {
        self.in_object(record, tag::OBJECT, 1 + i32::from(index))
    }

    /// The same where the record and the index are `operands`.
    fn slot_at(&mut self, operands: &[Operand]) -> (Value, i32) {
        let (record, index) = (self.value(operands[0]), self.value(operands[1]));
        let (address, offset) = self.in_record(record, 0);
        let bytes = self.code.ins().ishl_imm_u(index, i64::from(WORD.ilog2() - tag::INTEGER_BITS));
        (self.code.ins().iadd(address, bytes), offset)
    }

    /// The same for the word at `index` of an `object` that has this `tag`. One shift leaves half of the tag in the address.
    fn in_object(&mut self, object: Value, tag: u64, index: i32) -> (Value, i32) {
        const SHIFT: u32 = tag::SYMBOL_BITS - CELL.ilog2();
        (self.code.ins().ushr_imm_u(object, i64::from(SHIFT)), index * WORD - (tag >> SHIFT) as i32)
    }

    /// The class of a simple vector, which is the top byte of its type word.
    pub fn class_of(&mut self, vector: Operand) -> Value {
        let vector = self.value(vector);
        let address = self.code.address_of_object(vector);
        self.code.ins().load(I8, TRUSTED, address, objects::CLASS_SHIFT as i32 / 8)
    }

    /// The `field` of the type word of `object`, as a small integer. A bundle has no class above its count.
    fn type_word(&mut self, object: Operand, field: Field) -> Value {
        let number = if field == Field::Class {
            let class = self.class_of(object);
            self.code.ins().uextend(I64, class)
        } else {
            let word = self.load(object, field);
            self.code.ins().ushr_imm_u(word, i64::from(objects::WORDS_SHIFT))
        };
        self.code.ins().ishl_imm_u(number, i64::from(tag::INTEGER_BITS))
    }

    /// The same for the word at `offset` in the entry of `symbol`.
    pub fn in_symbol(&mut self, symbol: Operand, offset: i32) -> (Value, i32) {
        if let Some(index) = symbol.constant().and_then(|name| name.as_symbol()) {
            return (self.symbol_table(), index as i32 * offset::SYMBOL_SIZE + offset);
        }

        let (symbol, table) = (self.value(symbol), self.symbol_table());
        let index = self.code.ins().ushr_imm_u(symbol, i64::from(tag::SYMBOL_BITS));
        let entry = self.code.ins().imul_imm_u(index, i64::from(offset::SYMBOL_SIZE));
        (self.code.ins().iadd(table, entry), offset)
    }

    /// The same for an element. An index is tagged, and so is half of its offset already.
    fn element(&mut self, operands: &[Operand], place: u8) -> (Value, i32) {
        let (first, index) = (self.value(operands[0]), self.value(operands[1]));
        let bytes = self.code.ins().ishl_imm_u(index, i64::from(WORD.ilog2() - tag::INTEGER_BITS));
        (self.code.ins().iadd(first, bytes), i32::from(place) * WORD)
    }

    /// It moves only when a symbol is made, which takes a call.
    fn symbol_table(&mut self) -> Value {
        *self.symbols.get_or_insert_with(|| self.code.field(offset::SYMBOLS))
    }

    /// Puts `words` in the next reserved cells, and gives the value that points to them.
    pub fn fill(&mut self, words: &[Value], tag: u64) -> Value {
        let (reserved, start) = (self.code.use_var(self.reserved), self.filled);
        self.code.store_all(reserved, start, words);
        self.filled += (words.len() * WORD as usize).next_multiple_of(CELL) as i32;
        self.code.add(reserved, start + tag as i32)
    }

    /// Fills the next reserved cells with a vector, as the runtime's `vector.rs` lays one out. It has one word of cards.
    fn vector(&mut self, elements: &[Operand]) -> Value {
        let (head, leading) = vector::head(elements.len());
        let (reserved, start) = (self.code.use_var(self.reserved), self.filled);
        let (address, first) = (self.code.add(reserved, start), self.code.add(reserved, start + leading as i32 * WORD));
        let itself = self.code.object_at(address, tag::VECTOR);

        let (cards, length) = (u64::from_ne_bytes([vector::DIRTY; 8]), (elements.len() as u64) << tag::INTEGER_BITS);
        let before = vec![self.code.word(head), first, self.code.word(cards), self.code.word(length), itself];
        assert_eq!(before.len(), leading);
        let words = [before, self.values(elements)].concat();
        self.fill(&words, 0);
        itself
    }

    /// Takes `cells` from free storage. If that needs a collection, the `roots` wait in their `slots` of the frame.
    fn reserve(&mut self, cells: u32, slots: &[u32], roots: &[Operand], site: Site) {
        // Move the pointer to the next free cell past them, and only then ask whether the run had so many.
        let bytes = i64::from(cells) * CELL as i64;
        let machine = self.code.machine();
        let free = if self.holds_free { self.code.use_var(self.free) } else { self.code.load(machine, offset::FREE) };
        let end = self.code.add(free, bytes);
        self.code.def_var(self.free, end);
        self.code.store(machine, offset::FREE, end);
        let limit = self.code.load(machine, offset::LIMIT);
        let beyond = self.code.ins().icmp(IntCC::UnsignedGreaterThan, end, limit);

        // If it had not, a stub takes them from another run, and leaves the pointer just past them.
        let (aside, onward) = (self.code.new_block(false), self.code.create_block());
        let reserved = self.code.append_block_param(onward, I64);
        self.code.ins().brif(beyond, aside, &[], onward, &[free.into()]);
        self.code.enter(aside);
        self.collecting((slots, roots), onward, |translator, top| {
            let wanted = translator.code.word(bytes as u64);
            translator.code.call_aside(Stub::Refill, &[top, wanted], site);

            // The cells of the roots may have moved.
            for (&slot, root) in slots.iter().zip(roots) {
                if let &Operand::Register(register) = root {
                    let value = translator.unsave(slot as i32);
                    translator.assign(register, value);
                }
            }

            let end = translator.code.field(offset::FREE);
            translator.code.add(end, -bytes)
        });

        self.code.enter(onward);
        self.code.def_var(self.reserved, reserved);
        self.filled = 0;
    }

    /// Fills a block for a rare path, which alone pays for putting the `roots` in their `slots`. `rare` is given the top
    /// of the push-down list, and may collect. Its value is handed to `onward`.
    pub fn collecting(
        &mut self,
        (slots, roots): (&[u32], &[Operand]),
        onward: Block,
        rare: impl FnOnce(&mut Self, Value) -> Value,
    ) {
        let ((list, start), roots) = (self.slot(0), self.values(roots));
        for (&slot, root) in slots.iter().zip(roots) {
            self.code.store(list, start + slot as i32 * WORD, root);
        }

        let top = self.code.add(list, start + self.frame * WORD);
        let other = rare(self, top);
        if self.holds_free {
            self.load_free();
        }
        self.code.ins().jump(onward, &[other.into()]);
    }

    /// Adds the `barrier` for a store of `value`. A float needs it only if it is boxed, which is rare.
    fn if_may_be_young(&mut self, value: Operand, barrier: impl FnOnce(&mut Assembler<'_>)) {
        let Some(float) = self.last_float.filter(|&float| float == self.value(value)) else {
            return barrier(self.code);
        };
        let is_boxed = self.is_boxed(float);
        self.code.rarely(is_boxed, [], |code| {
            barrier(code);
            []
        });
    }

    /// Puts `symbol` on the chain of those that the next collection reads, unless it is there.
    fn touch(&mut self, symbol: Operand) {
        let ((address, link), symbol) = (self.in_symbol(symbol, offset::SYMBOL_TOUCHED), self.value(symbol));
        let next = self.code.load(address, link);
        let is_untouched = self.code.ins().icmp_imm_u(IntCC::Equal, next, 0);
        self.code.rarely(is_untouched, [], |code| {
            let (machine, latest) = (code.machine(), code.field(offset::TOUCHED));
            code.store(address, link, latest);
            code.store(machine, offset::TOUCHED, symbol);
            []
        });
    }
}

/// Makes the element's card dirty. If it was not, the vector may need remembering.
fn remember_element(code: &mut Assembler<'_>, first: Value, index: Value, place: u8) {
    let index = code.add(index, i64::from(place) << tag::INTEGER_BITS);
    let card = code.ins().ushr_imm_u(index, i64::from(vector::CARD.ilog2() + tag::INTEGER_BITS));
    let (address, below) = (code.ins().isub(first, card), vector::FIRST_CARD as i32);
    let state = code.ins().load(I8, TRUSTED, address, below);
    let is_clean = code.ins().icmp_imm_u(IntCC::Equal, state, i64::from(vector::CLEAN));
    code.rarely(is_clean, [], |code| {
        let dirty = code.ins().iconst(I8, i64::from(vector::DIRTY));
        code.store(address, below, dirty);
        let owner = code.load(first, vector::OWNER as i32);
        let cell = code.ins().ushr_imm_u(owner, i64::from(tag::SYMBOL_BITS));
        remember(code, cell);
        []
    });
}

/// Adds the cell whose address over 16 is `cell` to the remembered set, if it is old and not there yet.
fn remember(code: &mut Assembler<'_>, cell: Value) {
    let bias = code.field(offset::MARK_BIAS);
    let address = code.ins().iadd(bias, cell);
    let mark = code.ins().load(I8, TRUSTED, address, 0);
    let is_old = code.ins().icmp_imm_u(IntCC::Equal, mark, i64::from(OLD));
    code.rarely(is_old, [], |code| {
        let (machine, remembered) = (code.machine(), code.ins().iconst(I8, i64::from(REMEMBERED)));
        code.store(address, 0, remembered);
        let top = code.load(machine, offset::REMEMBERED_TOP);
        code.ins().istore32(TRUSTED, cell, top, 0);
        let top = code.add(top, size_of::<u32>() as i64);
        code.store(machine, offset::REMEMBERED_TOP, top);
        []
    });
}
