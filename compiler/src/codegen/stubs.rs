//! The small routines between compiled functions and the runtime. Each compilation makes those that it needs.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Signature, Value};
use cranelift_codegen::isa::CallConv;
use lisp60_runtime::internal::{self as runtime, Request, Routine, offset};

use super::assembler::{Assembler, WORD};
use super::convention::{lisp_signature, word_signature};
use super::plan::Piece;
use crate::ir::Site;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Stub {
    /// Calls a `Spread` by the C convention.
    Entry,
    /// Loads so many arguments of the pending call, and jumps to its code.
    Spread(u32),
    /// Makes a request, takes its operands off the push-down list, and makes the call if the answer is one.
    Runtime,
    /// Stands for the code of a closure that does not take so many operands, counting itself.
    Mismatch(u32),
    /// Makes a request that fails. It is handed the request and the operands.
    Fail,
    /// Is handed the top of the push-down list and a count of bytes, and takes those from the next run that has them.
    /// It changes no register.
    Refill,
    /// Has the runtime find such a run. It changes no register either, which costs much more here.
    Collect,
    /// Is handed the top of the push-down list and a float that needs a cell, and hands back its value. It changes no
    /// register.
    Box,
    /// Returns its argument by an indirect jump. Cranelift has no such instruction, so this is [`RETURN_BY_JUMP`].
    Return,
}

/// On x86-64: `mov rax, rsi; mov rcx, rdi; pop rdx; jmp rdx`.
pub const RETURN_BY_JUMP: [u8; 9] = [0x48, 0x89, 0xf0, 0x48, 0x89, 0xf9, 0x5a, 0xff, 0xe2];

impl Stub {
    pub fn signature(self, c_convention: CallConv) -> Signature {
        match self {
            Stub::Entry => word_signature(c_convention, 2, 1),
            Stub::Spread(_) => lisp_signature([]),
            Stub::Runtime | Stub::Return => lisp_signature([I64]),
            Stub::Mismatch(count) => lisp_signature(vec![I64; count as usize]),
            Stub::Fail => word_signature(CallConv::Tail, 0, 0),
            Stub::Refill | Stub::Collect | Stub::Box => word_signature(CallConv::PreserveAll, 0, 0),
        }
    }
}

pub fn build(assembler: &mut Assembler<'_>, stub: Stub) {
    let parameters = assembler.begin();
    match stub {
        Stub::Entry => {
            let call = assembler.call_address(lisp_signature([]), parameters[1], &parameters[..1], Site::default());
            let value = assembler.inst_results(call)[0];
            assembler.ins().return_(&[value]);
        }
        Stub::Spread(count) => {
            let (code, pending) = (assembler.field(offset::PENDING_CODE), assembler.field(offset::PENDING_ARGUMENTS));
            let arguments: Vec<Value> = (0..count as i32).map(|index| assembler.load(pending, index * WORD)).collect();
            let arguments = assembler.pass(parameters[0], &arguments);
            assembler.jump_to_address(lisp_signature(vec![I64; count as usize]), code, &arguments);
        }
        Stub::Runtime => call_runtime(assembler, parameters[0], parameters[1]),
        Stub::Mismatch(count) => {
            let (top, operands) = assembler.receive(&parameters, vec![I64; count as usize]);
            let arguments = assembler.request(Routine::Apply, top, &operands, Site::default());
            assembler.jump_to(Piece::Stub(Stub::Runtime), &arguments);
        }
        Stub::Fail => {
            let (machine, request) = (assembler.machine(), assembler.field(offset::HANDOVER));
            let operands = assembler.add(machine, (offset::HANDOVER + WORD).into());
            routine(assembler, offset::FAIL_ROUTINE, operands, request);
            assembler.trap();
        }
        Stub::Return => unreachable!("it is written by hand"),
        Stub::Refill => refill(assembler),
        Stub::Collect | Stub::Box => {
            let (top, operand) = (assembler.field(offset::HANDOVER), assembler.field(offset::HANDOVER + WORD));
            let which = if stub == Stub::Box { offset::BOX_ROUTINE } else { offset::REFILL_ROUTINE };
            let (value, machine) = (routine(assembler, which, top, operand), assembler.machine());
            assembler.store(machine, offset::HANDOVER, value);
            assembler.ins().return_(&[]);
        }
    }
}

/// Calls the routine whose address is at `offset` in the machine.
fn routine(assembler: &mut Assembler<'_>, offset: i32, first: Value, second: Value) -> Value {
    let machine = assembler.machine();
    let (address, frame) = (assembler.load(machine, offset), assembler.ins().get_frame_pointer(I64));
    let signature = word_signature(assembler.plan.c_convention, 4, 1);
    let call = assembler.call_address(signature, address, &[machine, first, second, frame], Site::default());
    assembler.inst_results(call)[0]
}

fn call_runtime(assembler: &mut Assembler<'_>, top: Value, request: Value) {
    let value = routine(assembler, offset::CALL_ROUTINE, top, request);
    let count = assembler.ins().ushr_imm_u(request, i64::from(Request::COUNT_SHIFT));
    let count = assembler.ins().band_imm_u(count, i64::from(Request::MOST));
    let bytes = assembler.ins().imul_imm_u(count, i64::from(WORD));
    let top = assembler.ins().isub(top, bytes);
    let is_pending = assembler.ins().icmp_imm_u(IntCC::Equal, value, runtime::Value::PENDING.bits() as i64);
    let (pending, done) = (assembler.create_block(), assembler.create_block());
    assembler.ins().brif(is_pending, pending, &[], done, &[]);
    assembler.enter(done);
    assembler.ins().return_(&[value, top]);
    assembler.enter(pending);
    let spread = assembler.field(offset::PENDING_SPREAD);
    assembler.jump_to_address(lisp_signature([]), spread, &[top]);
}

/// Leaves `FREE` just past the bytes that it took.
fn refill(assembler: &mut Assembler<'_>) {
    let bytes = assembler.field(offset::HANDOVER + WORD);
    let [next, try_run, take, collect] = [(); 4].map(|()| assembler.create_block());
    assembler.ins().jump(next, &[]);
    assembler.switch_to_block(next);
    let machine = assembler.machine();
    let run = assembler.load(machine, offset::NEXT_RUN);
    assembler.ins().brif(run, try_run, &[], collect, &[]);

    assembler.enter(try_run);
    let following = assembler.load(run, 0);
    assembler.store(machine, offset::NEXT_RUN, following);
    let (end, wanted) = (assembler.load(run, WORD), assembler.ins().iadd(run, bytes));
    let too_short = assembler.ins().icmp(IntCC::UnsignedGreaterThan, wanted, end);
    assembler.ins().brif(too_short, next, &[], take, &[]);

    assembler.enter(take);
    assembler.store(machine, offset::LIMIT, end);
    assembler.store(machine, offset::FREE, wanted);
    assembler.ins().return_(&[]);

    assembler.enter(collect);
    assembler.call(Piece::Stub(Stub::Collect), &[], Site::default());
    let free = assembler.load(machine, offset::FREE);
    let free = assembler.ins().iadd(free, bytes);
    assembler.store(machine, offset::FREE, free);
    assembler.ins().return_(&[]);
}
