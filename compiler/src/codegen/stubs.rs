//! The small routines between compiled functions and the runtime. Each compilation makes those that it needs.
//!
//! Rust can neither call nor define a function with one of Cranelift's own conventions, so every call between the two
//! goes through a stub, which has one convention itself and calls by the other. Most are written in CLIF.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    ExternalName, GlobalValueData, InstBuilder, Signature, StackSlot, UserExternalName, Value,
};
use cranelift_codegen::isa::CallConv;
use lisp60_runtime::internal::{self as runtime, CELL, Request, Routine, offset, tag};

use super::assembler::{Assembler, Direct, Indirect, TRUSTED, WORD};
use super::convention::{lisp_signature, word_signature};
use super::plan::Piece;
use crate::ir::{Site, Tool};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Stub {
    /// Calls a `Spread` by the C convention.
    Entry,
    /// Loads so many arguments of the pending call, and jumps to its code.
    Spread(u32),
    /// Makes a request, takes its operands off the push-down list, and makes the call if the answer is one.
    Runtime,
    /// Stands for the code of a closure that does not take just so many operands, counting itself.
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
    /// Gives the remainder of a low word and a high one by a third, or by 2^64 if that is 0. It has the C convention.
    Remainder,
    /// Takes the bits of a double and the number of a function, and gives the bits of its result. So has this.
    Elementary,
    /// Takes two values and the number of an operation on rationals, and gives its result or `NIL`. So has this.
    Rational,
    /// Returns its argument by an indirect jump.
    Return,
    /// Stops a debugger at an error: see `debugger.rs` in the runtime.
    Error,
}

/// The record that a stub keeps for the profiler, in its frame, while it calls the runtime.
#[repr(C)]
pub struct ExitRecord {
    /// The record of the call that led to this one, or 0.
    pub outer: u64,
    /// The stub's frame pointer.
    pub frame: u64,
    /// The bits of the request, or 0 if there is none.
    pub request: u64,
}

/// The number of the object's word that holds the machine for a debugger.
pub const MACHINE_WORD: u32 = 0;

impl Stub {
    /// With `PreserveAll` the callee saves every register, so a call on a rare path makes the usual path spill none.
    pub fn signature(self, c_convention: CallConv) -> Signature {
        match self {
            Stub::Entry | Stub::Elementary => word_signature(c_convention, 2, 1),
            Stub::Remainder | Stub::Rational => word_signature(c_convention, 3, 1),
            Stub::Error => word_signature(c_convention, 5, 0),
            Stub::Spread(_) => lisp_signature([]),
            Stub::Runtime | Stub::Return => lisp_signature([I64]),
            Stub::Mismatch(count) => lisp_signature(vec![I64; count as usize]),
            Stub::Fail => word_signature(CallConv::Tail, 0, 0),
            Stub::Refill | Stub::Collect | Stub::Box => word_signature(CallConv::PreserveAll, 0, 0),
        }
    }

    /// The bytes and the text of each instruction, for a stub that needs one which Cranelift does not have.
    pub fn machine_code(self, is_x86: bool) -> &'static [(&'static [u8], &'static str)] {
        match self {
            Stub::Return => &[
                (&[0x48, 0x89, 0xf0], "movq %rsi, %rax"),
                (&[0x48, 0x89, 0xf9], "movq %rdi, %rcx"),
                (&[0x5a], "popq %rdx"),
                (&[0xff, 0xe2], "jmpq *%rdx"),
            ],
            // The system call is `tgkill`, with the stub's own first arguments.
            Stub::Error if is_x86 => &[
                (&[0x55], "pushq %rbp"),
                (&[0x48, 0x89, 0xcd], "movq %rcx, %rbp"),
                (&[0xb8, 0xea, 0, 0, 0], "movl $234, %eax"),
                (&[0x0f, 0x05], "syscall"),
                (&[0x5d], "popq %rbp"),
                (&[0xc3], "retq"),
            ],
            Stub::Error => &[
                (&[0xfd, 0x7b, 0xbf, 0xa9], "stp fp, lr, [sp, #-16]!"),
                (&[0xfd, 0x03, 0x03, 0xaa], "mov fp, x3"),
                (&[0x68, 0x10, 0x80, 0xd2], "movz x8, #131"),
                (&[0x01, 0x00, 0x00, 0xd4], "svc #0"),
                (&[0xfd, 0x7b, 0xc1, 0xa8], "ldp fp, lr, [sp], #16"),
                (&[0xc0, 0x03, 0x5f, 0xd6], "ret"),
            ],
            _ => &[],
        }
    }
}

/// Fills the empty function of `assembler` with `stub`.
pub fn build(assembler: &mut Assembler<'_>, stub: Stub) {
    let parameters = assembler.begin();
    match stub {
        Stub::Entry => {
            if assembler.plan.module.tool == Tool::Debugger {
                note_machine(assembler);
            }
            let value =
                assembler.call(Indirect(lisp_signature([]), parameters[1]), &parameters[..1], Site::default())[0];
            assembler.ins().return_(&[value]);
        }
        Stub::Spread(count) => {
            let (code, pending) = (assembler.field(offset::PENDING_CODE), assembler.field(offset::PENDING_ARGUMENTS));
            let arguments: Vec<Value> = (0..count as i32).map(|index| assembler.load(pending, index * WORD)).collect();
            let arguments = assembler.pass(parameters[0], &arguments);
            assembler.tail_call(Indirect(lisp_signature(vec![I64; count as usize]), code), &arguments);
        }
        Stub::Runtime => call_runtime(assembler, parameters[0], parameters[1]),
        Stub::Mismatch(count) => {
            let (top, operands) = assembler.receive(&parameters, vec![I64; count as usize]);
            if operands.len() <= LONGEST_LIST {
                call_if_variadic(assembler, top, operands[0], &operands[1..]);
            }
            let arguments = assembler.request(Routine::Apply, top, &operands, Site::default());
            assembler.tail_call(Direct(Piece::Stub(Stub::Runtime)), &arguments);
        }
        Stub::Fail => {
            let (machine, request) = (assembler.machine(), assembler.field(offset::HANDOVER));
            let operands = assembler.add(machine, offset::HANDOVER + WORD);
            routine(assembler, offset::FAIL_ROUTINE, [operands, request], None);
            assembler.trap();
        }
        Stub::Return | Stub::Error => unreachable!("it is written by hand"),
        Stub::Refill => refill(assembler),
        Stub::Remainder | Stub::Elementary => {
            let which = if stub == Stub::Remainder { offset::REMAINDER_ROUTINE } else { offset::ELEMENTARY_ROUTINE };
            let result = call_routine(assembler, which, &parameters, None);
            assembler.ins().return_(&[result]);
        }
        Stub::Rational => {
            let arguments = [&[assembler.machine()], &parameters[..]].concat();
            let result = call_routine(assembler, offset::RATIONAL_ROUTINE, &arguments, None);
            assembler.ins().return_(&[result]);
        }
        Stub::Collect | Stub::Box => {
            let (top, operand) = (assembler.field(offset::HANDOVER), assembler.field(offset::HANDOVER + WORD));
            let which = if stub == Stub::Box { offset::BOX_ROUTINE } else { offset::REFILL_ROUTINE };
            let (value, machine) = (routine(assembler, which, [top, operand], None), assembler.machine());
            assembler.store(machine, offset::HANDOVER, value);
            assembler.ins().return_(&[]);
        }
    }
}

/// The runtime makes the list for a call with more operands than this.
const LONGEST_LIST: usize = 32;

/// Jumps to the code of `closure` with a list of `arguments`, if it takes so many in that way and the current run has
/// the cells. Otherwise it goes on.
fn call_if_variadic(assembler: &mut Assembler<'_>, top: Value, closure: Value, arguments: &[Value]) {
    let (count, otherwise) = (arguments.len() as i64, assembler.create_block());
    let require = |assembler: &mut Assembler<'_>, holds: Value| {
        let onward = assembler.create_block();
        assembler.ins().brif(holds, onward, &[], otherwise, &[]);
        assembler.enter(onward);
    };

    // The halves of `Header::variadic`. An interpreted closure fails the first test, and one of fixed arity the second.
    let header = WORD - tag::CLOSURE as i32;
    let [fewest, most] = [0, 2].map(|half| assembler.ins().uload16(I64, TRUSTED, closure, header + half));
    let has_enough = assembler.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, fewest, count);
    require(assembler, has_enough);
    let takes_all = assembler.ins().icmp_imm_u(IntCC::UnsignedGreaterThanOrEqual, most, 1 << 15 | count);
    require(assembler, takes_all);

    // Take the cells from the run.
    let (first, limit) = (assembler.field(offset::FREE), assembler.field(offset::LIMIT));
    let end = assembler.add(first, count * CELL as i64);
    let has_cells = assembler.ins().icmp(IntCC::UnsignedLessThanOrEqual, end, limit);
    require(assembler, has_cells);
    let machine = assembler.machine();
    assembler.store(machine, offset::FREE, end);

    let mut list = assembler.word(runtime::Value::NIL.bits());
    for (index, &argument) in arguments.iter().enumerate().rev() {
        let cell = (index * CELL) as i32;
        assembler.store_all(first, cell, &[argument, list]);
        list = assembler.add(first, cell + tag::PAIR as i32);
    }
    let code = assembler.code_of(closure);
    assembler.tail_call(Indirect(lisp_signature([I64; 2]), code), &[top, closure, list]);
    assembler.enter(otherwise);
}

/// Puts the machine where a debugger looks for it, since in the runtime's frames no register is pinned.
fn note_machine(assembler: &mut Assembler<'_>) {
    let name =
        ExternalName::user(assembler.func.declare_imported_user_function(UserExternalName::new(1, MACHINE_WORD)));
    let word =
        assembler.create_global_value(GlobalValueData::Symbol { name, offset: 0.into(), colocated: true, tls: false });
    let (address, machine) = (assembler.ins().symbol_value(I64, word), assembler.machine());
    assembler.store(address, 0, machine);
}

/// Calls a routine that may fail. It gets the frame pointer too, from which it can walk the compiled frames.
fn routine(assembler: &mut Assembler<'_>, offset: i32, [first, second]: [Value; 2], request: Option<Value>) -> Value {
    let (machine, frame) = (assembler.machine(), assembler.ins().get_frame_pointer(I64));
    call_routine(assembler, offset, &[machine, first, second, frame], request)
}

/// Calls the routine whose address is at `offset` in the machine. The profiler is told of any `request`.
fn call_routine(assembler: &mut Assembler<'_>, offset: i32, arguments: &[Value], request: Option<Value>) -> Value {
    let outer = (assembler.plan.module.tool == Tool::Profiler).then(|| record_exit(assembler, request));
    let (address, signature) =
        (assembler.field(offset), word_signature(assembler.plan.c_convention, arguments.len(), 1));
    let value = assembler.call(Indirect(signature, address), arguments, Site::default())[0];
    if let Some(slot) = outer {
        let (machine, outer) = (assembler.machine(), assembler.ins().stack_load(I64, I64, slot, 0));
        assembler.store(machine, offset::LAST_EXIT, outer);
    }
    value
}

/// Makes an [`ExitRecord`] the machine's last. The runtime may have no frame pointers, so these lead past its frames.
fn record_exit(assembler: &mut Assembler<'_>, request: Option<Value>) -> StackSlot {
    let frame = assembler.ins().get_frame_pointer(I64);
    let slot = assembler.native_slot(size_of::<ExitRecord>() as u32 / WORD as u32);
    let (machine, record) = (assembler.machine(), assembler.ins().stack_addr(I64, slot, 0));
    let fields = [assembler.load(machine, offset::LAST_EXIT), frame, request.unwrap_or_else(|| assembler.word(0))];
    assembler.store_all(record, 0, &fields);
    assembler.store(machine, offset::LAST_EXIT, record);
    slot
}

/// The body of [`Stub::Runtime`]. The operands of `request` are on the push-down list, just below `top`.
fn call_runtime(assembler: &mut Assembler<'_>, top: Value, request: Value) {
    let value = routine(assembler, offset::CALL_ROUTINE, [top, request], Some(request));

    // Take the operands off the list.
    let count = assembler.ins().ushr_imm_u(request, i64::from(Request::COUNT_SHIFT));
    let count = assembler.ins().band_imm_u(count, i64::from(Request::MOST));
    let bytes = assembler.ins().imul_imm_u(count, i64::from(WORD));
    let top = assembler.ins().isub(top, bytes);

    // The runtime answers with a value, or with a call of compiled code that it has left for us. Making that as a tail
    // call keeps a loop that goes through the interpreter in constant space.
    let is_pending = assembler.ins().icmp_imm_u(IntCC::Equal, value, runtime::Value::PENDING.bits() as i64);
    let (pending, done) = (assembler.create_block(), assembler.create_block());
    assembler.ins().brif(is_pending, pending, &[], done, &[]);

    assembler.enter(done);
    assembler.ins().return_(&[value, top]);

    assembler.enter(pending);
    let spread = assembler.field(offset::PENDING_SPREAD);
    assembler.tail_call(Indirect(lisp_signature([]), spread), &[top]);
}

/// The body of [`Stub::Refill`]. It leaves `FREE` just past the bytes that it took.
fn refill(assembler: &mut Assembler<'_>) {
    let bytes = assembler.field(offset::HANDOVER + WORD);
    let [next, try_run, take, collect] = [(); 4].map(|()| assembler.create_block());
    assembler.ins().jump(next, &[]);

    // This is the head of a loop, so it cannot be sealed yet.
    assembler.switch_to_block(next);
    let machine = assembler.machine();
    let run = assembler.load(machine, offset::NEXT_RUN);
    assembler.ins().brif(run, try_run, &[], collect, &[]);

    // A run of free cells starts with the address of the next run, and then that of its own end.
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

    // No run is left, so the runtime must find one.
    assembler.enter(collect);
    assembler.call(Direct(Piece::Stub(Stub::Collect)), &[], Site::default());
    let free = assembler.load(machine, offset::FREE);
    let free = assembler.ins().iadd(free, bytes);
    assembler.store(machine, offset::FREE, free);
    assembler.ins().return_(&[]);
}
