//! A function's frame on the push-down list, where the collector finds the values that outlive a call.
//!
//! The frame is a row of slots, one word each. Slot 0 is at the top of the list as the function was given it.
//!
//! ```text
//!  the callers' frames | slot 0 | slot 1 | the callee's frame
//!                      ^                 ^
//!                      `list` on entry   `list` after a call that keeps two slots: `raised` is 2
//! ```
//!
//! Keeping the address of slot 0 across a call would take a callee-saved register or a spill. So the callee returns the
//! top that it was given, and that becomes [`Translator::list`]. We know when compiling how many slots it is `raised`
//! above slot 0, and take that off the offset of each load and store. The next call often takes it as it is.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, StackSlot, Value};
use cranelift_entity::EntityRef;
use lisp60_runtime::internal::{self as runtime, Routine, offset};

use super::assembler::{Assembler, WORD};
use super::function::Translator;
use crate::ir::{Function, Op, Operand, Shown, Site, flow};

/// How far the list is raised at the start of each block. A block takes it as its first usual predecessor leaves it,
/// so that only the other paths have to adjust it.
pub fn raised_at(function: &Function, predecessors: &[flow::Predecessors], warm: &[bool]) -> Vec<i32> {
    let (mut at_start, mut at_end) = (Vec::new(), Vec::new());
    for block in function.block_ids() {
        let earlier = predecessors[block.index()].iter().filter(|&&from| from < block);
        let mut raised = earlier.min_by_key(|from| !warm[from.index()]).map_or(0, |from| at_end[from.index()]);
        at_start.push(raised);

        // Follow what translating the block will do to it.
        let mut frame = 0;
        for instruction in &function[block].body {
            match instruction.op {
                Op::Frame(slots) => frame = slots as i32,
                Op::Call(_) => raised = frame,
                Op::Push => raised -= instruction.operands.len() as i32,
                Op::Pop => raised += 1,
                _ => {}
            }
        }
        at_end.push(raised);
    }
    at_start
}

/// If a debugger is to see the function's variables, clears the slots for them at `top`. Their address goes into the
/// native frame, where DWARF can describe it.
pub fn open_shown_slots(code: &mut Assembler<'_>, top: Value, shown: &Shown) -> Option<StackSlot> {
    shown.scopes.first()?;
    let (words, unbound) = (code.native_slot(2), code.word(runtime::Value::UNBOUND.bits()));
    code.store_all(top, 0, &vec![unbound; shown.slots as usize]);
    code.ins().stack_store(I64, top, words, 0);
    Some(words)
}

impl Translator<'_, '_> {
    /// An address, and the offset of `slot` from it: the two operands that a load or a store takes.
    pub fn slot(&mut self, slot: i32) -> (Value, i32) {
        (self.code.use_var(self.list), (slot - self.raised) * WORD)
    }

    pub fn slot_address(&mut self, slot: i32) -> Value {
        let (list, offset) = self.slot(slot);
        self.code.add(list, offset)
    }

    /// The top of the list as the function was given it. The slots for a debugger lie between that and slot 0.
    pub fn top_at_entry(&mut self) -> Value {
        self.slot_address(-(self.function.shown.slots as i32))
    }

    /// `SAVE` is one store.
    pub fn save(&mut self, slot: i32, operand: Operand) {
        let ((list, offset), value) = (self.slot(slot), self.value(operand));
        self.code.store(list, offset, value);
    }

    /// `UNSAVE` is one load. It may not give the word that was saved, if the collector has moved the cell.
    pub fn unsave(&mut self, slot: i32) -> Value {
        let (list, offset) = self.slot(slot);
        self.code.load(list, offset)
    }

    /// Leaves `operands` on the list, and starts the frame above them. No instruction moves `list` to do so.
    pub fn push(&mut self, operands: &[Operand]) {
        let (values, (list, offset)) = (self.values(operands), self.slot(0));
        self.code.store_all(list, offset, &values);
        self.raised -= values.len() as i32;
    }

    pub fn pop(&mut self) -> Value {
        self.raised += 1;
        self.unsave(0)
    }

    /// The list grows up and the native stack grows down toward it, so one comparison checks both.
    pub fn check_stack(&mut self, site: Site) {
        let (list, stack) = (self.code.use_var(self.list), self.code.ins().get_stack_pointer(I64));
        let gap = self.code.field(offset::LEAST_GAP);
        let highest = self.code.ins().isub(stack, gap);
        let is_full = self.code.ins().icmp(IntCC::UnsignedGreaterThan, list, highest);
        self.code.fail_if(is_full, Routine::StackFull, site);
    }
}
