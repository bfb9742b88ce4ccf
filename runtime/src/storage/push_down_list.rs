//! The push-down list (§4f): the values that pending calls still need, and so the collector's roots.
//!
//! It shares one mapping with the machine's native stack. They start at its two ends and grow toward each other, so one
//! comparison of their pointers checks both, and memory that one has used serves the other.
//!
//! A host's code makes no such checks, and must not be able to run into the list. So for a host each has a half of a
//! mapping that is twice as long, with a guard between them.

use super::limits::{Limits, SetBy, size_text};
use crate::error::{Cause, Fault};
use crate::storage::Value;
use crate::sys::{HUGE_PAGE, Mapping, largest_stack, prefer_huge_pages, stack_pointer};

/// Room beyond the cap, for the list and again for the stack, for what runs between two checks: one frame, the runtime,
/// a host's callback.
pub const SLACK: usize = 4 << 20;
const GUARD: usize = 64 << 10;
const SMALLEST: usize = 64 << 10;
/// The stack is shallow below this many bytes, or an eighth of its cap if that is less.
const SHALLOW: usize = 256 << 10;

/// A position on the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark(usize);

impl Mark {
    /// The position of the value that was saved next.
    pub(crate) fn next(self) -> Mark {
        Mark(self.0 + size_of::<Value>())
    }
}

/// The list, and the native stack above it.
#[repr(C)]
pub struct PushDownList {
    /// The fewest bytes between `top` and the stack pointer.
    pub(crate) least_gap: usize,
    /// The next free slot. Compiled code keeps this in a register, and hands it over when it calls the runtime.
    pub(crate) top: *mut Value,
    /// With more bytes between them than this, the stack is shallow.
    pub(crate) shallow_gap: usize,
    base: *mut Value,
    end: *mut Value,
    stack_start: usize,
    mapping: Mapping,
    set_by: SetBy,
}

impl PushDownList {
    pub(crate) fn new(cap: usize, limits: &Limits) -> Option<PushDownList> {
        let &Limits { has_host, stack_set_by: set_by, .. } = limits;
        let cap = cap.clamp(SMALLEST, largest_stack()).next_multiple_of(GUARD);
        let each = cap + SLACK;
        let length = if has_host { 2 * each + GUARD } else { each + SLACK };
        let mapping = Mapping::new(length)?;
        let (first, stack_start) = (mapping.start(), mapping.start() + length);
        if has_host {
            mapping.guard(first + each..first + each + GUARD);
        }
        prefer_huge_pages(first + (1 << 20), stack_start - (1 << 20));

        let (base, end) = (first as *mut Value, (first + each) as *mut Value);
        let mut list =
            PushDownList { least_gap: 0, top: base, shallow_gap: 0, base, end, stack_start, mapping, set_by };
        list.set_cap(cap);
        Some(list)
    }

    /// The most bytes that the list and the stack may take now, and the most that could be allowed.
    pub fn caps(&self) -> (usize, usize) {
        (self.length() - self.least_gap, self.end as usize - self.base as usize - SLACK)
    }

    /// Allows as near to `cap` bytes as can be. Nothing may be running.
    pub fn set_cap(&mut self, cap: usize) {
        let (length, cap) = (self.length(), cap.clamp(SMALLEST, self.caps().1));
        (self.least_gap, self.shallow_gap) = (length - cap, length - SHALLOW.min(cap / 8));
    }

    /// The bytes of the whole mapping.
    fn length(&self) -> usize {
        self.stack_start - self.base as usize
    }

    /// Where the native stack starts.
    pub fn stack_start(&self) -> usize {
        self.stack_start
    }

    /// Whether the code that asks is running on this machine's stack.
    #[inline]
    pub(crate) fn is_current(&self) -> bool {
        (self.base as usize..self.stack_start).contains(&stack_pointer())
    }

    /// How far the native stack has grown. It counts as empty for code that runs on another.
    pub(super) fn stack_end(&self) -> usize {
        if self.is_current() { stack_pointer() } else { self.stack_start }
    }

    /// Fails if the list and the stack have reached their cap.
    #[inline]
    pub(crate) fn check(&self) -> Result<(), Fault> {
        // A host's own stack may lie on either side of the mapping, and its distance from the list says nothing.
        let allowed = self.top as usize + self.least_gap..self.stack_start;
        if allowed.contains(&stack_pointer()) { Ok(()) } else { self.check_closely() }
    }

    /// The bytes that are left below the cap.
    pub fn room(&self) -> usize {
        self.stack_end().saturating_sub(self.top as usize + self.least_gap)
    }

    #[cold]
    fn check_closely(&self) -> Result<(), Fault> {
        if self.room() > 0 { Ok(()) } else { Err(self.full()) }
    }

    /// Gives back the memory that a deep recursion has left.
    ///
    /// # Safety
    /// Unless the caller is running on the machine's stack, that must hold no frames.
    pub(crate) unsafe fn release(&mut self) {
        let stack = self.stack_end();
        let unused =
            (self.top as usize + (1 << 20)).next_multiple_of(HUGE_PAGE)..(stack - (1 << 20)) / HUGE_PAGE * HUGE_PAGE;

        // What was used of it reaches in from its ends. To look at those costs far less than to release it all.
        let ends = [unused.start, unused.end - HUGE_PAGE];
        if !unused.is_empty() && ends.into_iter().any(|end| self.mapping.is_committed(end)) {
            // SAFETY: it lies above the list's top, and far below every frame.
            unsafe { self.mapping.release(unused) }
        }
    }

    /// The error for a list that has reached its cap.
    pub(crate) fn full(&self) -> Fault {
        let help = format!(
            "the recursion may be endless; if it is not, raise {}, which is now {}",
            self.set_by.stack_setting(),
            size_text(self.caps().0)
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
        if self.top >= self.end {
            out_of_bounds();
        }
        let mark = self.mark();
        // SAFETY: `top` is inside the mapping, by the test above.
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
        if mark.0 < self.base as usize || mark.0 > self.top as usize {
            out_of_bounds();
        }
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

    /// The last `count` values.
    pub fn latest(&mut self, count: usize) -> &[Value] {
        self.since(self.last(count))
    }

    /// The whole list.
    pub(crate) fn all(&mut self) -> &mut [Value] {
        self.since(Mark(self.base as usize))
    }
}

/// A call of this is shorter than an assertion, which would be inlined in a hundred places.
#[cold]
#[inline(never)]
fn out_of_bounds() -> ! {
    panic!("the push-down list was used beyond its ends")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_is_given_back_whichever_end_it_was_used_from() {
        const USED: usize = 8 * HUGE_PAGE;
        let mut list = PushDownList::new(64 << 20, &Limits::default()).unwrap();
        for start in [list.base as usize, list.stack_start - USED] {
            let middle = (start + USED / 2).next_multiple_of(HUGE_PAGE);
            assert!(!list.mapping.is_committed(middle));
            // SAFETY: the bytes are in the mapping, which holds no values and no frames.
            unsafe { (start as *mut u8).write_bytes(1, USED) };
            assert!(list.mapping.is_committed(middle));
            // SAFETY: nothing runs on that stack.
            unsafe { list.release() };
            assert!(!list.mapping.is_committed(middle));
        }
    }
}
