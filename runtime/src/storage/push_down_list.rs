//! The push-down list (§4f): the values that pending calls still need, and so the collector's roots.
//!
//! It shares one mapping with the machine's native stack. They start together in the middle and grow apart, so
//! the distance between their two pointers is all that is in use, and one comparison checks both.

use super::limits::size_text;
use crate::error::{Cause, Fault};
use crate::storage::Value;
use crate::sys::{Mapping, prefer_huge_pages, stack_pointer};

/// Room beyond the cap on each side, for what runs between two checks: one frame, the runtime, a host's callback.
pub const SLACK: usize = 4 << 20;
const GUARD: usize = 64 << 10;
const SMALLEST: usize = 64 << 10;

/// A position on the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark(usize);

/// The list, and the native stack below it.
#[repr(C)]
pub struct PushDownList {
    /// The most bytes between the stack pointer and `top`.
    pub(crate) cap: usize,
    /// The next free slot. Compiled code keeps this in a register, and hands it over when it calls the runtime.
    pub(crate) top: *mut Value,
    base: *mut Value,
    end: *mut Value,
    mapping: Mapping,
}

impl PushDownList {
    pub(crate) fn new(cap: usize) -> Option<PushDownList> {
        let cap = cap.clamp(SMALLEST, 1 << 40).next_multiple_of(GUARD);
        let half = cap + SLACK;
        let mapping = Mapping::new(2 * (GUARD + half))?;
        mapping.guard_ends(GUARD);
        let middle = mapping.start() + GUARD + half;
        prefer_huge_pages(middle - half, middle - (1 << 20));
        prefer_huge_pages(middle + (1 << 20), middle + half);
        let base = middle as *mut Value;
        Some(PushDownList { cap, top: base, base, end: (middle + half) as *mut Value, mapping })
    }

    /// The most bytes that the list and the stack may take now, and the most that could be allowed.
    pub fn caps(&self) -> (usize, usize) {
        (self.cap, self.end as usize - self.base as usize - SLACK)
    }

    /// Allows as near to `cap` bytes as can be. Nothing may be running.
    pub fn set_cap(&mut self, cap: usize) {
        self.cap = cap.clamp(SMALLEST, self.caps().1);
    }

    /// Where the native stack starts.
    pub fn stack_start(&self) -> usize {
        self.base as usize
    }

    /// Whether the code that asks is running on this machine's stack.
    #[inline]
    pub(crate) fn is_current(&self) -> bool {
        (self.mapping.start()..self.stack_start()).contains(&stack_pointer())
    }

    /// Fails if the list and the stack have reached their cap.
    #[inline]
    pub(crate) fn check(&self) -> Result<(), Fault> {
        if (self.top as usize).wrapping_sub(stack_pointer()) <= self.cap { Ok(()) } else { self.check_closely() }
    }

    /// The bytes that are left below the cap, for code that is running on this machine's stack.
    pub fn room(&self) -> usize {
        self.cap.saturating_sub((self.top as usize).wrapping_sub(stack_pointer()))
    }

    /// On another stack, only the list itself counts.
    #[cold]
    fn check_closely(&self) -> Result<(), Fault> {
        if !self.is_current() && self.top as usize - self.base as usize <= self.cap { Ok(()) } else { Err(self.full()) }
    }

    /// The error for a list that has reached its cap.
    pub(crate) fn full(&self) -> Fault {
        let help = format!(
            "the recursion may be endless; if it is not, raise LISP60_STACK, which is now {}",
            size_text(self.cap)
        );
        Fault::new(Cause::Stack, "out of push-down list: the stack is full".to_owned()).code("G2").help(help)
    }

    /// The position that the next value will have.
    #[inline]
    pub(crate) fn mark(&self) -> Mark {
        Mark(self.top as usize)
    }

    /// Keeps `value` from the collector. Whoever saves without bound must also check the cap.
    #[inline]
    pub fn save(&mut self, value: Value) -> Mark {
        assert!(self.top < self.end, "the push-down list was not checked");
        let mark = self.mark();
        // SAFETY: `top` is inside the mapping, by the assertion.
        unsafe {
            self.top.write(value);
            self.top = self.top.add(1);
        }
        mark
    }

    /// Drops what was saved at `mark` and after it.
    #[inline]
    pub fn unsave(&mut self, mark: Mark) {
        debug_assert!(self.base as usize <= mark.0 && mark.0 <= self.top as usize);
        self.top = mark.0 as *mut Value;
    }

    /// What was saved at `mark` and after it.
    #[inline]
    pub(crate) fn since(&mut self, mark: Mark) -> &mut [Value] {
        assert!(self.base as usize <= mark.0 && mark.0 <= self.top as usize);
        // SAFETY: every slot between the base and the top has been written, and `self` is borrowed for the slice.
        unsafe {
            std::slice::from_raw_parts_mut(mark.0 as *mut Value, (self.top as usize - mark.0) / size_of::<Value>())
        }
    }

    /// How many values were saved before `mark`.
    pub(crate) fn below(&self, mark: Mark) -> usize {
        (mark.0 - self.base as usize) / size_of::<Value>()
    }

    /// The position of the last `count` values.
    #[inline]
    pub(crate) fn last(&self, count: usize) -> Mark {
        Mark(self.top as usize - count * size_of::<Value>())
    }

    /// The whole list.
    pub(crate) fn all(&mut self) -> &mut [Value] {
        self.since(Mark(self.base as usize))
    }
}
