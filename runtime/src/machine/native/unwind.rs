//! Leaving compiled frames: to a `CATCH` or an `UNWIND-PROTECT` among them, or to the Rust code that entered them.
//!
//! Whoever waits for a `THROW` puts a [`Handler`] on the push-down list, and the handlers make one chain. One of compiled
//! code says where to go on, so reaching it is a jump. The interpreter's own are reached by returning a fault through
//! the Rust frames. So is a compiled one that has such frames above it, as far as the compiled code that called them.

use super::switch::{escape, land};
use crate::error::{Cause, Fault};
use crate::machine::Machine;
use crate::storage::{Outcome, Value, ValueCells};
use crate::sys::read_fresh;

/// Generated code fills one of these, in this order. To the collector, each word that is no value is a small integer.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Handler {
    /// The tag of a `CATCH`, or `UNBOUND` for an `UNWIND-PROTECT`.
    tag: Value,
    /// Where a value that is thrown to it waits, while cleanups run.
    thrown: Value,
    /// The address of the next handler out, or 0.
    outer: usize,
    /// The stack pointer and the frame pointer of the compiled code that waits, or 0 for the interpreter.
    stack: usize,
    frame: usize,
    /// Four times the address at which that code goes on.
    code: usize,
}

/// A fault that waits while a compiled cleanup runs.
pub struct Suspended {
    fault: Fault,
    /// The frame pointer of the code that has the `UNWIND-PROTECT`.
    frame: usize,
    /// The cons counter's limit has been lifted for the cleanup.
    is_lifted: bool,
}

impl Machine {
    /// The handlers, innermost first, each with its address.
    fn handlers(&self) -> impl Iterator<Item = (usize, Handler)> {
        // SAFETY: a handler is taken off the chain before its part of the list is given up.
        let read = |address: usize| (address != 0).then(|| (address, unsafe { (address as *const Handler).read() }));
        std::iter::successors(read(self.native.handlers), move |(_, handler)| read(handler.outer))
    }

    /// Those that have no Rust frame between them and the compiled code that is calling the runtime.
    fn handlers_in_reach(&self) -> impl Iterator<Item = (usize, Handler)> {
        self.handlers().take_while(|(_, handler)| self.is_in_reach(handler))
    }

    fn is_in_reach(&self, handler: &Handler) -> bool {
        (1..self.native.catch).contains(&handler.stack)
    }

    /// The value of `work`, or one that is thrown to `tag`.
    pub(crate) fn catching(&mut self, tag: Value, work: impl FnOnce(&mut Machine) -> Outcome) -> Outcome {
        let (list, outer) = (&mut self.store.push_down_list, self.native.handlers);
        let (address, start) = (list.top as usize, list.mark());
        for word in [tag.bits(), 0, outer as u64, 0, 0, 0] {
            // SAFETY: the first is a value, and the low bits of the others are those of a small integer.
            list.save(unsafe { Value::from_bits(word) });
        }

        self.native.handlers = address;
        let outcome = self.recovering(work);
        self.native.handlers = outer;

        let thrown = self.store.push_down_list.since(start)[1];
        self.store.push_down_list.unsave(start);
        outcome.or_else(|fault| if fault.cause == Cause::Throw(address) { Ok(thrown) } else { Err(fault) })
    }

    /// Runs `work`, which no `THROW` can leave.
    pub(crate) fn without_handlers(&mut self, work: impl FnOnce(&mut Machine) -> Outcome) -> Outcome {
        let handlers = std::mem::take(&mut self.native.handlers);
        let outcome = work(self);
        self.native.handlers = handlers;
        outcome
    }

    /// Whether a `CATCH` of `tag` is waiting.
    pub(crate) fn is_caught(&self, tag: Value) -> bool {
        self.handlers().any(|(_, handler)| tag.is_eq(handler.tag))
    }

    /// What carries `value` to the innermost `CATCH` of `tag`, or the error that there is none.
    pub(crate) fn throw(&mut self, tag: Value, value: Value) -> Fault {
        let Some((address, _)) = self.handlers().find(|(_, handler)| tag.is_eq(handler.tag)) else {
            return Fault::program(format!("THROW to {}, for which no CATCH is waiting", self.show(tag)));
        };
        // SAFETY: the handler is on the chain.
        unsafe { self.throw_to(address, value) }
    }

    /// What carries `value` to the `CATCH` whose handler is at `address`.
    ///
    /// # Safety
    /// That handler must be on the chain.
    unsafe fn throw_to(&mut self, address: usize, value: Value) -> Fault {
        // SAFETY: the caller's promise.
        unsafe { (*(address as *mut Handler)).thrown = value };
        let mut fault = self.native.spare.take().unwrap_or_else(|| Fault::new(Cause::Throw(address), String::new()));
        fault.cause = Cause::Throw(address);
        fault
    }

    /// The part of the push-down list that a handler will need ends here, or below.
    pub(super) fn end_of_handlers(&self) -> *mut Value {
        (self.native.handlers + size_of::<Handler>()) as *mut Value
    }

    /// Goes on with the fault that was suspended for the cleanup which has just given `value`. A jump out of the cleanup
    /// takes the fault's place.
    pub(crate) fn resume_unwinding(&mut self, value: Value) -> Outcome {
        let fault = self.end_cleanup();
        if value == Value::JUMPED { Ok(value) } else { Err(fault) }
    }

    fn end_cleanup(&mut self) -> Fault {
        let Suspended { fault, is_lifted, .. } = self.native.suspended.pop().expect("a cleanup is running");
        if is_lifted {
            self.store.counter.restore_limit();
        }
        fault
    }

    /// Forgets the faults whose cleanups are being left, as all is that lies below `frame`.
    #[inline(always)]
    fn leave_frames_below(&mut self, frame: usize) {
        while self.native.suspended.last().is_some_and(|suspended| suspended.frame < frame) {
            self.end_cleanup();
        }
        if self.native.last_exit != 0 {
            // SAFETY: it is the record of the stub that has called the runtime, and starts with the one before.
            self.native.last_exit = unsafe { (self.native.last_exit as *const usize).read() };
        }
    }

    /// Has the code that waits at `handler` go on with `value`.
    ///
    /// # Safety
    /// The handler must be in reach, and the Rust frames since compiled code called the runtime must own nothing.
    unsafe fn go_on_at(&mut self, handler: Handler, value: Value) -> ! {
        // SAFETY: the caller's promise. The code takes its handler off the chain, and so those inside it.
        unsafe { land(value, handler.stack, handler.frame, handler.code / 4, self) }
    }

    /// Throws at once if a compiled `CATCH` or cleanup is the first to have a say, and a `CATCH` is waiting. Otherwise it
    /// returns.
    ///
    /// # Safety
    /// Compiled code must have called the runtime, and the Rust frames since then must own nothing.
    #[inline(always)]
    pub(super) unsafe fn throw_directly(&mut self, tag: Value, value: Value) {
        // Usually it is for the innermost handler.
        if let Some(innermost) = std::ptr::NonNull::new(self.native.handlers as *mut Handler) {
            // SAFETY: the caller's promise, and the handler is on the chain.
            unsafe {
                let handler = innermost.as_ref();
                if handler.tag == tag && self.is_in_reach(handler) {
                    let [stack, frame, code] = [&handler.stack, &handler.frame, &handler.code].map(|it| read_fresh(it));
                    self.leave_frames_below(frame);
                    self.go_on_at(Handler { stack, frame, code, ..*handler }, value)
                }
            }
        }

        // SAFETY: the caller's promise.
        unsafe { self.throw_past_others(tag, value) }
    }

    /// # Safety
    /// As for [`Machine::throw_directly`], which has found that the innermost handler is not the one.
    #[inline(never)]
    unsafe fn throw_past_others(&mut self, tag: Value, value: Value) {
        // One walk finds the first handler that has a say, and then goes on to the CATCH if that was a cleanup.
        let mut handlers = self.handlers();
        let first = handlers.find(|(_, handler)| tag.is_eq(handler.tag) || handler.tag == Value::UNBOUND);
        let Some((_, first)) = first.filter(|(_, handler)| self.is_in_reach(handler)) else { return };
        let is_cleanup = first.tag == Value::UNBOUND;
        let beyond = if is_cleanup { handlers.find(|(_, handler)| tag.is_eq(handler.tag)) } else { None };
        drop(handlers);

        // SAFETY: the caller's promise, and both handlers are on the chain.
        unsafe {
            if let Some((address, _)) = beyond {
                let fault = self.throw_to(address, value);
                self.leave_with(fault, Some(first))
            } else if !is_cleanup {
                self.leave_frames_below(first.frame);
                self.go_on_at(first, value)
            }
        }
    }

    /// Leaves the compiled frames with `fault`, as far as the first that has a say in it. `tail_site` is the site of the
    /// call of the runtime, if that was a tail call.
    ///
    /// # Safety
    /// The same, and `frame` must be the frame pointer of the stub that the compiled code has called.
    #[cold]
    pub(super) unsafe fn unwind(&mut self, mut fault: Fault, tail_site: u32, frame: usize) -> ! {
        let has_say = |&(address, handler): &(usize, Handler)| {
            handler.tag == Value::UNBOUND || fault.cause == Cause::Throw(address)
        };
        let handler = self.handlers_in_reach().find(has_say).map(|(_, handler)| handler);

        let end = handler.map_or(self.native.catch, |handler| handler.frame);
        // SAFETY: the caller's promise. All that lies between the two is compiled.
        unsafe {
            self.note_backtrace(&mut fault, tail_site, frame..end);
            self.leave_with(fault, handler)
        }
    }

    /// Takes `fault` to `handler`, or with none to the Rust code that entered the compiled frames.
    ///
    /// # Safety
    /// As for [`Machine::go_on_at`]. The handler must be the first that has a say.
    unsafe fn leave_with(&mut self, fault: Fault, handler: Option<Handler>) -> ! {
        self.leave_frames_below(handler.map_or(self.native.catch, |handler| handler.frame));
        self.store.value_cells = ValueCells::EMPTY;

        // SAFETY: the caller's promise. The fault is moved into the machine before each jump.
        unsafe {
            match handler {
                None => {
                    let last = self.handlers_in_reach().last();
                    self.native.handlers = last.map_or(self.native.handlers, |(_, handler)| handler.outer);
                    self.native.fault = Some(fault);
                    escape(Value::FAILED, self)
                }
                Some(handler) if handler.tag == Value::UNBOUND => {
                    let is_lifted = !fault.is_transfer() && self.store.counter.lift_passed_limit();
                    self.native.suspended.push(Suspended { fault, frame: handler.frame, is_lifted });
                    self.go_on_at(handler, Value::UNBOUND)
                }
                Some(handler) => {
                    self.native.spare = Some(fault);
                    self.go_on_at(handler, handler.thrown)
                }
            }
        }
    }
}
