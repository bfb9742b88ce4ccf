//! Calls from Rust into compiled code.
//!
//! A call is first made *pending*, then finished. The interpreter returns `PENDING` for a call in tail position;
//! if compiled code called the interpreter, it then makes that call itself, so a loop of tail calls between the two
//! stays in constant space.

#![expect(unsafe_code, reason = "it runs generated code, and is called by it")]

mod backtrace;
mod debugger;
mod direct;
mod linkage;
mod request;
mod routines;
mod switch;
mod unwind;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

pub use backtrace::CallSite;
pub use linkage::{Linkage, offset};
pub use request::{Request, Routine};

use crate::error::Fault;
use crate::machine::Machine;
use crate::machine::interpreter::{Act, Arity};
use crate::storage::{FunctionId, Outcome, Value};
use crate::sys::call_on;

/// What a compiled function does with the a-list of its caller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AlistUse {
    /// Nothing that it reaches looks at one.
    Unneeded,
    /// It takes it before its arguments.
    Taken,
    /// It does not take it, since the compiler saw no code that could put anything on one.
    Dropped,
}

impl AlistUse {
    pub(crate) const ALL: [AlistUse; 3] = [AlistUse::Unneeded, AlistUse::Taken, AlistUse::Dropped];
}

/// How to call a compiled function.
#[derive(Clone, Copy, Debug)]
pub struct Code {
    pub(crate) address: usize,
    /// How many arguments it takes.
    pub arity: Arity,
    /// Whether the a-list comes before them.
    pub alist: AlistUse,
}

/// Work on a machine that has been put off.
type Later = Box<dyn FnOnce(&mut Machine)>;

/// What a machine knows of its compiled code.
#[repr(C)]
pub struct Native {
    /// The stack pointer of the innermost entry into compiled code.
    catch: usize,
    /// The address of the innermost handler, or 0.
    handlers: usize,
    /// The arguments of a stub that takes none in registers.
    handover: [u64; 4],
    /// The code of the pending call.
    code: usize,
    /// The address of its arguments.
    arguments: usize,
    /// The stub that loads that many arguments and jumps to the code.
    spread: usize,
    /// The site of the latest call of a closure, where generated code has noted it. It is 0 if the interpreter made it.
    site: usize,
    routines: routines::Routines,
    /// Under the profiler, the address of the record that a stub has made of the innermost call of the runtime. Its
    /// first word is what this held before. Otherwise 0.
    last_exit: usize,
    sites: Vec<CallSite>,
    /// Return addresses, with their sites.
    returns: Vec<(usize, u32)>,
    are_returns_sorted: bool,
    /// What reads those two tables from an image, if that has been put off until the first error.
    pub(crate) unread_sites: Option<Later>,
    pending: Vec<Value>,
    /// The stub that calls a spreading stub by the C convention.
    entry: usize,
    /// The stub that stops a debugger.
    stop: Option<usize>,
    /// The spreading stubs, by count of arguments.
    spreads: Vec<usize>,
    functions: Vec<Code>,
    /// The error that compiled code is leaving with.
    fault: Option<Fault>,
    /// The faults that wait for compiled cleanups, innermost last.
    suspended: Vec<unwind::Suspended>,
    /// The fault of a `THROW` that has been caught, which is kept for the next.
    spare: Option<Fault>,
    /// Whether the machine's stack is in use.
    running: bool,
    /// The bits of a value on its way from that stack to the host's.
    result: u64,
}

impl Machine {
    /// How to call `function`.
    #[inline]
    pub(crate) fn code(&self, function: FunctionId) -> Code {
        self.native.functions[function.0 as usize]
    }

    /// Makes a call of `function` pending, and gives `PENDING`. `arguments` must be as many as it takes.
    /// Nothing may be allocated until the call is finished.
    #[inline]
    pub fn defer(&mut self, function: FunctionId, alist: Value, arguments: &[Value]) -> Value {
        let code = self.code(function);
        assert_eq!(code.arity.padded(), arguments.len());
        self.native.defer(code.address, (code.alist == AlistUse::Taken).then_some(alist), arguments)
    }

    /// Like [`Machine::defer`], for a function that takes no a-list, and the last `count` values of the push-down list.
    pub(crate) fn defer_saved(&mut self, function: FunctionId, count: usize) -> Value {
        let (address, list) = (self.code(function).address, &mut self.store.push_down_list);
        self.native.defer(address, None, list.since(list.last(count)))
    }

    /// Makes the pending call if `value` is `PENDING`; any other value is its own result.
    #[inline]
    pub(crate) fn finish(&mut self, value: Value) -> Outcome {
        if value == Value::PENDING { self.call_pending() } else { Ok(value) }
    }

    fn call_pending(&mut self) -> Outcome {
        assert!(self.store.push_down_list.is_current(), "compiled code runs on its machine's stack");
        self.store.push_down_list.check()?;
        self.submit(Act::UsesState)?;
        let caller = std::mem::take(&mut self.observer.running);
        // SAFETY: `PENDING` comes from `defer`, and this is the machine's stack.
        let value = unsafe { self.enter_pending() };
        self.observer.running = caller;
        self.outcome(value)
    }

    /// # Safety
    /// The pending call must be set, and the stack must be the machine's.
    #[inline]
    unsafe fn enter_pending(&mut self) -> Value {
        self.store.hold_young_cells();
        let top = self.store.push_down_list.top;
        // SAFETY: the pending call includes the stub for its count of arguments.
        let value = unsafe { switch::enter(top, self.native.spread, self.native.entry, self) };
        self.store.push_down_list.top = top;
        value
    }

    #[inline]
    fn outcome(&mut self, value: Value) -> Outcome {
        if value == Value::FAILED { Err(self.native.fault.take().expect("the reason for leaving")) } else { Ok(value) }
    }

    /// The shortest way from the host's stack into `function` and back: nothing is copied, and no closure or panic
    /// goes through memory. It is `None` unless the machine is idle and `function` takes just these arguments.
    ///
    /// `padded` is `NIL` and then the arguments, so that there is room for an a-list or a closure before them.
    #[inline(always)]
    pub(crate) fn call_from_host(&mut self, function: FunctionId, padded: &[Value]) -> Option<Outcome> {
        let (code, arguments) = (self.code(function), &padded[1..]);
        if self.native.running || code.arity != Arity::exactly(arguments.len()) {
            return None;
        }
        Some(self.enter_from_host(code.address, if code.alist == AlistUse::Taken { padded } else { arguments }))
    }

    /// The same for `closure`, if it is a compiled one.
    #[inline(always)]
    pub(crate) fn call_closure_from_host(&mut self, closure: Value, padded: &mut [Value]) -> Option<Outcome> {
        let (code, header) = closure.as_closure()?;
        if self.native.running || code == 0 || header.is_variadic() || header.arity as usize != padded.len() - 1 {
            return None;
        }

        (self.native.site, padded[0]) = (0, closure);
        Some(self.enter_from_host(code, padded))
    }

    /// Calls the `code` of this idle machine, which takes just these `inputs`.
    #[inline(always)]
    fn enter_from_host(&mut self, code: usize, inputs: &[Value]) -> Outcome {
        unsafe extern "C" fn call(machine: *mut u8) {
            // SAFETY: the caller below lends its machine, has set the pending call and has changed to its stack.
            unsafe {
                let machine = &mut *machine.cast::<Machine>();
                machine.native.result = machine.enter_pending().bits();
            }
        }

        // The pending call reads them from the host's own array.
        let native = &mut self.native;
        (native.code, native.arguments) = (code, inputs.as_ptr() as usize);
        (native.spread, native.running) = (native.spreads[inputs.len()], true);
        let top = self.store.push_down_list.stack_start();
        // SAFETY: no evaluation is under way, so the stack is unused, and compiled code does not unwind.
        unsafe { call_on((&raw mut *self).cast(), call, top) };
        self.native.running = false;
        // SAFETY: `call` has just stored the bits of a value.
        self.outcome(unsafe { Value::from_bits(self.native.result) })
    }

    /// Gives back the memory that a deep recursion has left, unless the machine is waiting for code on another stack.
    pub(crate) fn release_stack(&mut self) {
        if !self.native.running || self.store.push_down_list.is_current() {
            // SAFETY: the stack is either unused or the caller's own.
            unsafe { self.store.push_down_list.release() }
        }
    }

    /// Whether compiled code is waiting for the runtime.
    pub(crate) fn is_in_compiled_code(&self) -> bool {
        self.native.catch != 0
    }

    /// Runs `work` on this machine's own large stack, where all evaluation belongs.
    #[inline]
    pub fn on_stack<T>(&mut self, work: impl FnOnce(&mut Machine) -> T) -> T {
        unsafe extern "C" fn call<F: FnMut()>(data: *mut u8) {
            // SAFETY: `run_at` passes a pointer to its `F`.
            unsafe { (*data.cast::<F>())() }
        }
        fn run_at<F: FnMut()>(top: usize, mut work: F) {
            // SAFETY: no evaluation is under way, so the stack is unused, and `work` catches its panics.
            unsafe { call_on((&raw mut work).cast(), call::<F>, top) }
        }
        if self.store.push_down_list.is_current() {
            return work(self);
        }
        assert!(!self.native.running, "a machine that is waiting on a callback was called from another stack");
        self.native.running = true;
        let top = self.store.push_down_list.stack_start();
        let (mut work, mut result) = (Some(work), None);
        run_at(top, || result = work.take().map(|work| catch_unwind(AssertUnwindSafe(|| work(self)))));
        self.native.running = false;
        result.expect("the work has run").unwrap_or_else(|panic| resume_unwind(panic))
    }
}

impl Native {
    /// That of a machine which has none yet, and is one of Common Lisp if it `IS_COMMON`.
    pub(super) fn new<const IS_COMMON: bool>() -> Native {
        Native {
            catch: 0,
            handlers: 0,
            handover: [0; 4],
            code: 0,
            arguments: 0,
            spread: 0,
            site: 0,
            routines: routines::Routines::new::<IS_COMMON>(),
            last_exit: 0,
            sites: Vec::new(),
            returns: Vec::new(),
            are_returns_sorted: false,
            unread_sites: None,
            pending: Vec::new(),
            entry: 0,
            stop: None,
            spreads: Vec::new(),
            functions: Vec::new(),
            fault: None,
            suspended: Vec::new(),
            spare: None,
            running: false,
            result: 0,
        }
    }

    #[inline]
    fn defer(&mut self, code: usize, first: Option<Value>, arguments: &[Value]) -> Value {
        self.pending.clear();
        first.into_iter().for_each(|first| self.pending.push(first));
        // There are few, so to copy them all at once would cost more.
        arguments.iter().for_each(|&argument| self.pending.push(argument));
        self.code = code;
        self.arguments = self.pending.as_ptr() as usize;
        self.spread = self.spreads[self.pending.len()];
        Value::PENDING
    }
}
