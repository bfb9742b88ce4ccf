//! Calls from compiled code into the runtime.
//!
//! On an error, a routine notes the backtrace and jumps over the compiled frames to the Rust code that entered
//! them. No Rust frame that owns anything is ever skipped.

use super::switch::escape;
use crate::error::Fault;
use crate::machine::interpreter::{Callee, is_function_expression};
use crate::machine::primitives::PRIMITIVES;
use crate::machine::{Machine, faults};
use crate::storage::{Counter, Definition, Outcome, Value};

/// What compiled code asks for. An a-list among the operands is followed by the count of its local bindings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Routine {
    /// The primitive with this index, on its arguments.
    Primitive(u16),
    /// A closure that is interpreted or takes another count of arguments, then those arguments.
    Apply,
    /// Arguments, then a name and an a-list: calls what the name means now.
    ApplyName,
    /// A form and an a-list: interprets the form.
    Evaluate,
    /// A name and an a-list: `T` for a FEXPR, `NIL` for another function, or else the error.
    Classify,
    /// A name and an a-list: the value of a variable that has no binding and no global value.
    Variable,
    /// A value and an a-list: `FUNCTION` of the value.
    Function,
    /// A value, the name of the variable that holds it or `NIL`, and an a-list: a closure that does what calling the
    /// variable would.
    Callable,
    /// The error of a `COND`.
    Unsatisfied,
    /// The cons counter's trap.
    ConsTrap,
    /// The error of a full stack.
    StackFull,
    /// The machine's interrupt flag is set.
    Interrupted,
}

/// A routine and how it is called, in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    /// The routine.
    pub routine: Routine,
    /// How many operands it has. For a failure, bit `4 + n` says that operand `n` is an unboxed float.
    pub count: u32,
    /// The site of a tail call, which leaves no return address, or 0.
    pub site: u32,
}

impl Request {
    const OTHERS: [Routine; 11] = {
        use Routine::*;
        [
            Apply,
            ApplyName,
            Evaluate,
            Classify,
            Variable,
            Function,
            Callable,
            Unsatisfied,
            ConsTrap,
            StackFull,
            Interrupted,
        ]
    };
    /// Where the count is in the word.
    pub const COUNT_SHIFT: u32 = 10;
    /// The most operands.
    pub const MOST: u32 = (1 << 22) - 1;

    /// The word.
    pub fn bits(self) -> u64 {
        let code = match self.routine {
            Routine::Primitive(index) => Self::OTHERS.len() + usize::from(index),
            routine => Self::OTHERS.iter().position(|&other| other == routine).expect("every routine is listed"),
        };
        code as u64 | u64::from(self.count) << Self::COUNT_SHIFT | u64::from(self.site) << 32
    }

    #[inline]
    fn from_bits(bits: u64) -> Request {
        let code = bits as usize & ((1 << Self::COUNT_SHIFT) - 1);
        let routine =
            Self::OTHERS.get(code).copied().unwrap_or_else(|| Routine::Primitive((code - Self::OTHERS.len()) as u16));
        Request { routine, count: (bits >> Self::COUNT_SHIFT) as u32 & Self::MOST, site: (bits >> 32) as u32 }
    }
}

/// The addresses that compiled code calls, which it finds in its machine: an object then has no undefined symbol.
#[repr(C)]
pub struct Routines {
    pub(super) call: unsafe extern "C" fn(*mut Machine, *mut Value, u64, usize) -> Value,
    pub(super) fail: unsafe extern "C" fn(*mut Machine, *const [u64; 3], u64, usize) -> Value,
    pub(super) refill: unsafe extern "C" fn(*mut Machine, *mut Value, usize, usize) -> Value,
}

impl Default for Routines {
    fn default() -> Routines {
        Routines { call, fail, refill }
    }
}

/// Runs `work` with the push-down list at `top`, and leaves the compiled code if it fails.
///
/// # Safety
/// The caller must have been called by compiled code of `machine`, through a stub whose frame pointer is `frame`, and
/// must own nothing. Every slot below `top` must hold a value.
#[inline(always)]
unsafe fn serve(
    machine: *mut Machine,
    top: *mut Value,
    site: u32,
    frame: usize,
    work: impl FnOnce(&mut Machine) -> Outcome,
) -> Value {
    // SAFETY: the Rust code that entered compiled code lent it the machine, and is waiting.
    let borrowed = unsafe { &mut *machine };
    let entered_at = std::mem::replace(&mut borrowed.store.push_down_list.top, top);
    let closure_site = borrowed.native.site;
    let outcome = work(borrowed);
    borrowed.store.push_down_list.top = entered_at;
    match outcome {
        Ok(value) => value,
        // SAFETY: `frame` heads a chain of compiled frames, and the fault has been moved into the machine.
        Err(fault) => unsafe {
            borrowed.native.site = closure_site;
            borrowed.note_backtrace(fault, site, frame);
            escape(Value::FAILED, machine)
        },
    }
}

/// The operands are the last values before `top`. The result may be `PENDING`.
unsafe extern "C" fn call(machine: *mut Machine, top: *mut Value, request: u64, frame: usize) -> Value {
    let Request { routine, count, site } = Request::from_bits(request);
    // SAFETY: only the stub for this routine has its address.
    unsafe {
        let site = if routine == Routine::Apply { (*machine).native.site as u32 } else { site };
        serve(machine, top, site, frame, |machine| machine.run(routine, count as usize))
    }
}

/// Never returns. The failing frames' values are no longer needed, so the push-down list is not brought up to date.
unsafe extern "C" fn fail(machine: *mut Machine, operands: *const [u64; 3], request: u64, frame: usize) -> Value {
    let Request { routine, count, site } = Request::from_bits(request);
    // SAFETY: only the stub for this routine has its address, and it passes three words.
    unsafe {
        let operands = &operands.read()[..count as usize & 3];
        serve(machine, (*machine).store.push_down_list.top, site, frame, |machine| {
            let is_float = |index: usize| count >> (4 + index) & 1 != 0;
            let start = machine.store.push_down_list.mark();
            for (index, &bits) in operands.iter().enumerate() {
                machine.store.push_down_list.save(if is_float(index) { Value::NIL } else { Value::from_bits(bits) });
            }
            for index in (0..operands.len()).filter(|&index| is_float(index)) {
                machine.store.push_down_list.since(start)[index] =
                    machine.store.float(f64::from_bits(operands[index]))?;
            }
            machine.run(routine, operands.len())?;
            Err(Fault::program(format!("internal error: {routine:?} was expected to fail")))
        })
    }
}

/// Makes the current run one of at least `bytes`.
unsafe extern "C" fn refill(machine: *mut Machine, top: *mut Value, bytes: usize, frame: usize) -> Value {
    // SAFETY: only the stub for this routine has its address.
    unsafe {
        serve(machine, top, 0, frame, |machine| {
            machine.store.heap.free = machine.store.heap.limit;
            machine.store.refill(bytes).map(|()| Value::NIL)
        })
    }
}

impl Machine {
    #[inline(always)]
    fn run(&mut self, routine: Routine, count: usize) -> Outcome {
        let Routine::Primitive(index) = routine else { return self.run_other(routine, count) };
        let (run, start) = (PRIMITIVES[usize::from(index)].run, self.store.push_down_list.last(count));
        match *self.store.push_down_list.since(start) {
            [only] => run(self, &[only]),
            [first, second] => run(self, &[first, second]),
            ref all => {
                let all = all.to_vec();
                run(self, &all)
            }
        }
    }

    fn run_other(&mut self, routine: Routine, count: usize) -> Outcome {
        match routine {
            Routine::Apply => {
                let closure = self.store.push_down_list.since(self.store.push_down_list.last(count))[0];
                return self.apply_value(closure, count - 1, Value::NIL, 0);
            }
            Routine::Unsatisfied => return Err(faults::unsatisfied_cond()),
            Routine::ConsTrap => return Err(Counter::trap()),
            Routine::StackFull => return Err(self.store.push_down_list.full()),
            Routine::Interrupted => return Err(self.store.interrupt.take()),
            _ => {}
        }
        let start = self.store.push_down_list.last(3);
        let &mut [subject, alist, locals] = self.store.push_down_list.since(start) else {
            unreachable!("three were asked for")
        };
        let locals = locals.as_small().unwrap_or(0) as usize;
        match routine {
            Routine::ApplyName => {
                self.store.push_down_list.unsave(start);
                self.apply_name(subject, count - 3, alist, locals)
            }
            Routine::Evaluate => self.evaluate_in(subject, alist, locals),
            Routine::Classify => self
                .is_callable_name(subject, alist)
                .map(|callee| if callee == Callee::Fexpr { Value::T } else { Value::NIL }),
            Routine::Variable => self.variable_value(subject, alist),
            Routine::Function => self.enclose(subject, alist, locals),
            _ => {
                let value = self.store.push_down_list.since(self.store.push_down_list.last(count))[0];
                let symbol = &self.store.symbols[subject];
                let by_name = symbol.definition != Definition::None && !is_function_expression(value);
                self.close_over(if by_name { subject } else { value }, alist, locals)
            }
        }
    }
}
