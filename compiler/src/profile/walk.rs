//! Finds the calls that are under way, from inside a signal's handler: it allocates nothing, and reads only the stack.
//!
//! Compiled frames are chained by their frame pointers. The runtime's may not be, so each stub that calls it leaves an
//! [`ExitRecord`], from which the walk goes on. The interpreter of Common Lisp leaves a [`CallRecord`] of each call.

use std::cell::Cell;
use std::iter::successors;
use std::ops::Range;
use std::sync::atomic::{Ordering, compiler_fence};

use lisp60_runtime::internal::common::tools::{CallRecord, innermost_call};
use lisp60_runtime::internal::{Activity, Machine, Request, SLACK, offset};

use crate::codegen::ExitRecord;

/// Of a deep stack, a sample has only this many of the innermost frames, and those in this many bytes at its start.
/// What lies between is nearly always one recursion.
const INNERMOST: usize = 200;
const OUTERMOST_BYTES: usize = 8 << 10;
/// How many records are looked through for those that are near the start.
const MOST_RECORDS: usize = 500;
/// The same for those of interpreted calls.
const MOST_CALLS: usize = 10_000;
pub const MOST_LINKS: usize = 1000;

/// A frame starts with its caller's frame pointer and its return address.
const FRAME: usize = 2 * size_of::<usize>();

/// Code that was compiled together. The offsets of each batch follow those of the one before.
struct Batch {
    addresses: Range<usize>,
    offset: u32,
    earlier: Option<&'static Batch>,
}

thread_local! {
    static LATEST: Cell<Option<&'static Batch>> = const { Cell::new(None) };
}

/// Lets the walks of this thread know the code at `addresses`, and gives the offset of its first byte.
pub fn add_code(addresses: Range<usize>) -> u32 {
    let earlier = LATEST.get();
    let offset = earlier.map_or(0, |last| last.offset + last.addresses.len() as u32);
    let batch = Box::leak(Box::new(Batch { addresses, offset, earlier }));

    // The handler must find the batch whole.
    compiler_fence(Ordering::Release);
    LATEST.set(Some(batch));
    offset
}

/// The link for the instruction at `address`, if that is in compiled code.
fn link(address: usize) -> Option<Link> {
    let batch = successors(LATEST.get(), |batch| batch.earlier).find(|batch| batch.addresses.contains(&address))?;
    Some(Link::Code(batch.offset + (address - batch.addresses.start) as u32))
}

fn is_code(address: usize) -> bool {
    link(address).is_some()
}

/// One step from the running code towards the top level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Link {
    /// An instruction, by its offset in all the code.
    Code(u32),
    /// The runtime is doing what the request with these low bits asks.
    Routine(u32),
    /// That was asked for by a tail call at this site.
    Site(u32),
    Collector,
    BigIntegers,
    Compiler,
    /// The runtime is running, and no compiled code has asked it to.
    TopLevel,
    /// If the interpreter is running, it is in the function whose name has this index.
    Interpreted(u32),
    /// The interpreter of Common Lisp is in a call of the procedure with this number.
    Call(u32),
}

impl Link {
    const KIND_BITS: u32 = 4;

    pub fn bits(self) -> u32 {
        let (kind, number) = match self {
            Link::Code(offset) => (0, offset),
            Link::Routine(request) => (1, request),
            Link::Site(site) => (2, site),
            Link::Collector => (3, 0),
            Link::BigIntegers => (4, 0),
            Link::TopLevel => (5, 0),
            Link::Interpreted(name) => (6, name),
            Link::Call(number) => (7, number),
            Link::Compiler => (8, 0),
        };
        number << Self::KIND_BITS | kind
    }

    pub fn from_bits(bits: u32) -> Link {
        let number = bits >> Self::KIND_BITS;
        let all = [
            Link::Code(number),
            Link::Routine(number),
            Link::Site(number),
            Link::Collector,
            Link::BigIntegers,
            Link::TopLevel,
            Link::Interpreted(number),
            Link::Call(number),
            Link::Compiler,
        ];
        all[bits as usize & ((1 << Self::KIND_BITS) - 1)]
    }
}

/// Where the thread was when the signal came.
pub struct Registers {
    instruction: usize,
    stack: usize,
    frame: usize,
    #[cfg(target_arch = "aarch64")]
    link: usize,
}

#[cfg(target_arch = "x86_64")]
impl Registers {
    pub fn of(context: &libc::ucontext_t) -> Registers {
        let [instruction, stack, frame] =
            [libc::REG_RIP, libc::REG_RSP, libc::REG_RBP].map(|name| context.uc_mcontext.gregs[name as usize] as usize);
        Registers { instruction, stack, frame }
    }

    /// The return address of a function whose frame is not made yet, or is gone already. `before` and `after` are the
    /// four bytes of code on each side of the instruction's start.
    ///
    /// # Safety
    /// Two words at the stack pointer must be readable.
    unsafe fn frameless_return(&self, before: [u8; 4], after: [u8; 4]) -> Option<usize> {
        let place = match (before, after) {
            // `push rbp; mov rbp, rsp` starts a function, and `mov rsp, rbp; pop rbp` comes before it leaves.
            (_, [0x55, 0x48, 0x89, 0xe5]) | ([0x48, 0x89, 0xec, 0x5d], _) => 0,
            ([.., 0x55], [0x48, 0x89, 0xe5, _]) => 1,
            _ => return None,
        };
        // SAFETY: the caller's promise.
        Some(unsafe { (self.stack as *const usize).add(place).read_volatile() })
    }
}

#[cfg(target_arch = "aarch64")]
impl Registers {
    pub fn of(context: &libc::ucontext_t) -> Registers {
        let saved = &context.uc_mcontext;
        let [instruction, stack, frame, link] =
            [saved.pc, saved.sp, saved.regs[29], saved.regs[30]].map(|word| word as usize);
        Registers { instruction, stack, frame, link }
    }

    /// As on x86-64.
    ///
    /// # Safety
    /// Nothing is needed.
    unsafe fn frameless_return(&self, before: [u8; 4], after: [u8; 4]) -> Option<usize> {
        // `stp fp, lr, [sp, #-16]!` and `ldp fp, lr, [sp], #16`.
        const PUSH: u32 = 0xa9bf_7bfd;
        const POP: u32 = 0xa8c1_7bfd;
        matches!([before, after].map(u32::from_le_bytes), [PUSH | POP, _] | [_, PUSH]).then_some(self.link)
    }
}

/// What a walk needs to know of a machine.
#[derive(Clone, Copy)]
pub struct Walker {
    /// The lowest address of the stack, and the one at which it starts.
    stack: (usize, usize),
    last_exit: *const usize,
    last_call: *const usize,
    /// Where the interpreter notes the function that it is in.
    interpreted: *const u32,
}

impl Walker {
    pub fn new(machine: &Machine, interpreted: *const u32) -> Walker {
        let list = &machine.store.push_down_list;
        Walker {
            stack: (list.stack_start() - list.caps().1 - SLACK, list.stack_start()),
            last_exit: std::ptr::from_ref(machine).wrapping_byte_add(offset::LAST_EXIT as usize).cast(),
            last_call: innermost_call(machine),
            interpreted,
        }
    }

    /// Gives `visit` each link, innermost first.
    ///
    /// # Safety
    /// The machine must live, and its thread must be waiting at `registers`.
    pub unsafe fn walk(&self, registers: Registers, visit: &mut impl FnMut(Link)) {
        let is_compiled = is_code(registers.instruction);
        match Activity::current().filter(|_| !is_compiled) {
            Some(Activity::Collecting) => visit(Link::Collector),
            Some(Activity::BigIntegers) => visit(Link::BigIntegers),
            Some(Activity::Compiling) => visit(Link::Compiler),
            None => {}
        }
        if !(self.stack.0..self.stack.1 - FRAME).contains(&registers.stack) {
            return;
        }

        // SAFETY: the caller's promise.
        let (record, call, interpreted) = unsafe {
            (self.last_exit.read_volatile(), self.last_call.read_volatile(), self.interpreted.read_volatile())
        };
        if !is_compiled {
            visit(Link::Interpreted(interpreted));
        }
        let mut walk = Walk { walker: self, reached: registers.stack, record, call, calls: 0, steps: 0, visit };
        if is_compiled {
            walk.visit_code(registers.instruction);
            let bytes = |start: usize| {
                // SAFETY: the code is readable, and this is in it.
                let read = || unsafe { (start as *const [u8; 4]).read() };
                if is_code(start) && is_code(start + 3) { read() } else { [0; 4] }
            };
            // SAFETY: the stack pointer is in the stack, and not at its start.
            let caller =
                unsafe { registers.frameless_return(bytes(registers.instruction - 4), bytes(registers.instruction)) };
            match caller {
                Some(address) if !is_code(address) => {}
                _ => {
                    caller.into_iter().for_each(|address| walk.visit_code(address - 1));
                    walk.follow(registers.frame);
                }
            }
        } else if record == 0 {
            (walk.visit)(Link::TopLevel);
        }
        walk.follow_records();
        walk.follow_calls(usize::MAX);
    }
}

/// A walk that is under way. It only ever moves towards the start of the stack, so it ends whatever it finds there.
struct Walk<'a, V> {
    walker: &'a Walker,
    /// All below this address has been passed.
    reached: usize,
    /// The innermost record that has not been looked at.
    record: usize,
    /// The same among those of interpreted calls, and how many of these have been.
    call: usize,
    calls: usize,
    steps: usize,
    visit: &'a mut V,
}

impl<V: FnMut(Link)> Walk<'_, V> {
    /// What is at `address`, if that is in the part of the stack from `lowest` on. `T` must be made of words.
    fn read<T>(&self, address: usize, lowest: usize) -> Option<T> {
        let is_inside = (lowest..=self.walker.stack.1 - size_of::<T>()).contains(&address);
        // SAFETY: all of the stack is mapped, and any bits are a word.
        (is_inside && address.is_multiple_of(align_of::<T>())).then(|| unsafe { (address as *const T).read_volatile() })
    }

    fn visit_code(&mut self, address: usize) {
        link(address).into_iter().for_each(&mut self.visit);
    }

    /// Visits the interpreted calls whose records lie below `end`. A recursion is visited once.
    fn follow_calls(&mut self, end: usize) {
        let mut last = 0;
        while self.call < end
            && self.calls < MOST_CALLS
            && let Some(CallRecord { outer, number }) = self.read(self.call, self.walker.stack.0)
        {
            if std::mem::replace(&mut last, number) != number {
                (self.visit)(Link::Call(number as u32));
            }
            (self.call, self.calls) = (outer, self.calls + 1);
        }
    }

    /// The caller's frame and the return address, if `frame` is one that compiled code has called.
    fn caller(&self, frame: usize) -> Option<[usize; 2]> {
        self.read::<[usize; 2]>(frame, self.reached).filter(|&[outer, address]| outer > frame && is_code(address))
    }

    /// Visits the callers of `frame`, as far as they are compiled.
    fn follow(&mut self, mut frame: usize) {
        while let Some([outer, address]) = self.caller(frame) {
            self.visit_code(address - 1);
            (self.reached, self.steps) = (frame + FRAME, self.steps + 1);
            frame = if self.skips() { self.frame_ahead() } else { outer };
        }
    }

    /// Passes over the middle of the stack, if it is time to.
    fn skips(&mut self) -> bool {
        let outermost = self.walker.stack.1 - OUTERMOST_BYTES;
        let skips = self.steps >= INNERMOST && self.reached < outermost;
        if skips {
            self.reached = outermost;
        }
        skips
    }

    /// The first thing from here on that looks like a frame, and whose caller does too.
    fn frame_ahead(&self) -> usize {
        let mut candidates = (self.reached..self.walker.stack.1).step_by(FRAME);
        candidates.find(|&frame| self.caller(frame).and_then(|[outer, _]| self.caller(outer)).is_some()).unwrap_or(0)
    }

    fn follow_records(&mut self) {
        let mut lowest = self.walker.stack.0;
        for _ in 0..MOST_RECORDS {
            let Some(ExitRecord { outer, frame, request }) = self.read(self.record, lowest) else { return };
            let (outer, frame) = (outer as usize, frame as usize);
            self.follow_calls(self.record);
            (lowest, self.record) = (self.record + 1, outer);

            // A stub that is running has its record in the frame that the walk began with.
            if frame < self.reached {
                continue;
            }
            if request != 0 {
                let Request { routine, site, .. } = Request::from_bits(request);
                (self.visit)(Link::Routine(Request { routine, count: 0, site: 0 }.bits() as u32));
                (self.visit)(Link::Site(site));
            }
            self.follow(frame);
        }

        // The records are too many, so the outermost frames are found by their looks alone.
        self.reached = self.reached.max(self.walker.stack.1 - OUTERMOST_BYTES);
        while let frame @ 1.. = self.frame_ahead() {
            self.follow(frame);
        }
    }
}
