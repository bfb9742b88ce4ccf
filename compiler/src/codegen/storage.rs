//! The instructions that touch cells and symbols: open code for `cons` (§4d), and the write barrier.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8};
use cranelift_codegen::ir::{InstBuilder, Value};
use lisp60_runtime::internal::{self as runtime, CELL, OLD, REMEMBERED, Routine, offset, tag};

use super::assembler::{TRUSTED, WORD};
use super::function::Translator;
use super::plan::Piece;
use super::stubs::Stub;
use crate::ir::{Field, Instruction, Op, Operand, Site};

fn field_offset(field: Field) -> i32 {
    (if field == Field::Car { 0 } else { WORD }) - tag::PAIR as i32
}

impl Translator<'_, '_> {
    pub fn storage(&mut self, Instruction { op, operands, site, .. }: &Instruction) -> Option<Value> {
        match *op {
            Op::Load(field) => return Some(self.read(operands[0], field_offset(field))),
            Op::Capture(index) => return Some(self.read(operands[0], (2 + index as i32) * WORD - tag::CLOSURE as i32)),
            Op::Unbox => {
                let float = self.value(operands[0]);
                return Some(self.code.ins().load(F64, TRUSTED, float, -(tag::FLOAT as i32)));
            }
            Op::Global(name) => {
                let (symbols, entry) = self.symbol(name);
                return Some(self.code.load(symbols, entry + offset::SYMBOL_VALUE));
            }
            Op::Cons => {
                let words = self.values(operands);
                return Some(self.fill(&words, tag::PAIR));
            }
            Op::Box => {
                let float = self.float(operands[0]);
                return Some(self.fill(&[float], tag::FLOAT));
            }
            Op::Closure(closure) => {
                let header = closure.header(operands.len()).bits();
                let start = vec![self.code.address_of(Piece::Function(closure.entry)), self.code.word(header)];
                let words = [start, self.values(operands)].concat();
                return Some(self.fill(&words, tag::CLOSURE));
            }
            Op::Store(field) => {
                let (pair, value) = (self.value(operands[0]), self.value(operands[1]));
                self.code.store(pair, field_offset(field), value);
            }
            Op::SetGlobal(name) => {
                let ((symbols, entry), value) = (self.symbol(name), self.value(operands[0]));
                self.code.store(symbols, entry + offset::SYMBOL_VALUE, value);
            }
            Op::Remember => self.remember(operands[0]),
            Op::Reserve { cells, ref slots } => self.reserve(cells, slots, operands, *site),
            Op::Fill(cell) => self.filled = cell as i32 * CELL as i32,
            Op::Count(pairs) => {
                let machine = self.code.machine();
                let count = self.code.load(machine, offset::CONS_COUNT);
                let count = self.code.add(count, pairs.into());
                self.code.store(machine, offset::CONS_COUNT, count);
                let limit = self.code.load(machine, offset::CONS_LIMIT);
                let sprung = self.code.ins().icmp(IntCC::SignedGreaterThan, count, limit);
                self.code.fail_if(sprung, Routine::ConsTrap, *site);
            }
            _ => unreachable!("{op:?} has been opened"),
        }
        None
    }

    fn read(&mut self, object: Operand, offset: i32) -> Value {
        let object = self.value(object);
        self.code.load(object, offset)
    }

    /// The address of the symbol table, and the offset of `name` in it.
    pub fn symbol(&mut self, name: runtime::Value) -> (Value, i32) {
        (self.code.field(offset::SYMBOLS), name.as_symbol().expect("a symbol") as i32 * offset::SYMBOL_SIZE)
    }

    /// Puts `words` in the next reserved cells, and gives the value that points to them.
    fn fill(&mut self, words: &[Value], tag: u64) -> Value {
        let (reserved, start) = (self.code.use_var(self.reserved), self.filled);
        words.iter().zip(0..).for_each(|(&word, index)| self.code.store(reserved, start + index * WORD, word));
        self.filled += (words.len() * WORD as usize).next_multiple_of(CELL) as i32;
        self.code.add(reserved, i64::from(start) + tag as i64)
    }

    fn reserve(&mut self, cells: u32, slots: &[u32], roots: &[Operand], site: Site) {
        let bytes = i64::from(cells) * CELL as i64;
        let ((list, base), roots, frame) = (self.base(), self.values(roots), self.frame);
        let machine = self.code.machine();
        let free = self.code.load(machine, offset::FREE);
        let end = self.code.add(free, bytes);
        self.code.store(machine, offset::FREE, end);
        let limit = self.code.load(machine, offset::LIMIT);
        let beyond = self.code.ins().icmp(IntCC::UnsignedGreaterThan, end, limit);
        let [reserved] = self.code.rarely(beyond, [free], |code| {
            slots.iter().zip(&roots).for_each(|(&slot, &root)| code.store(list, base + slot as i32 * WORD, root));
            let arguments = [code.add(list, i64::from(base) + frame), code.word(bytes as u64)];
            code.call_aside(Stub::Refill, &arguments, site);
            let end = code.field(offset::FREE);
            [code.add(end, -bytes)]
        });
        self.code.def_var(self.reserved, reserved);
        self.filled = 0;
    }

    fn remember(&mut self, pair: Operand) {
        let pair = self.value(pair);
        let cell = self.code.ins().ushr_imm_u(pair, i64::from(CELL.ilog2()));
        let bias = self.code.field(offset::MARK_BIAS);
        let address = self.code.ins().iadd(bias, cell);
        let mark = self.code.ins().load(I8, TRUSTED, address, 0);
        let is_old = self.code.ins().icmp_imm_u(IntCC::Equal, mark, i64::from(OLD));
        self.code.rarely(is_old, [], |code| {
            let (machine, remembered) = (code.machine(), code.ins().iconst(I8, i64::from(REMEMBERED)));
            code.store(address, 0, remembered);
            let top = code.load(machine, offset::REMEMBERED_TOP);
            code.ins().istore32(TRUSTED, cell, top, 0);
            let top = code.add(top, size_of::<u32>() as i64);
            code.store(machine, offset::REMEMBERED_TOP, top);
            []
        });
    }
}
