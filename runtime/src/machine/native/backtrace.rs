//! Finds the places of an error in compiled code, from frame pointers and return addresses. Nothing is spent on it
//! until there is an error.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::Native;
use crate::error::{Fault, Frame};
use crate::machine::Machine;
use crate::storage::Value;

/// Where a call or a check in compiled code came from. Sites are numbered from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CallSite {
    /// The form.
    pub frame: Frame,
    /// It is a tail call, so it is the place of an error only if the call itself could not be made.
    pub tail: bool,
    /// The site of the call that inlining has removed, or 0.
    pub caller: u32,
}

impl CallSite {
    /// The frame of the code behind `(FUNCTION CAR)`, which has no text: it stands for the latest call of a closure.
    pub const CALLER: Frame = Frame::Library(Value::NIL.name());
}

impl Native {
    /// If the interpreter has left a call of a closure pending, takes that to be made at `site`, whose request it was
    /// serving. `noted` was the latest call before the request.
    #[inline]
    pub(super) fn adopt_call(&mut self, site: u32, noted: u32) {
        if self.site == 0 {
            let known = (site as usize).checked_sub(1).and_then(|index| self.sites.get(index));
            let has_text = known.is_none_or(|site| site.frame != CallSite::CALLER);
            self.site = if has_text { site } else { noted } as usize;
        }
    }
}

impl Machine {
    /// Adds to `fault` the compiled frames whose frame pointers are among `frames`.
    ///
    /// # Safety
    /// The first must be the frame pointer of a stub that compiled code has called, and all must be compiled.
    #[cold]
    pub(super) unsafe fn note_backtrace(&mut self, fault: &mut Fault, tail_site: u32, frames: Range<usize>) {
        if fault.is_transfer() {
            return;
        }
        if let Some(read) = self.native.unread_sites.take() {
            read(self);
        }
        let mut frame = frames.start;
        // SAFETY: the caller's promise.
        unsafe { self.stop_debugger(fault, frame) };
        if self.hides_errors() && fault.is_catchable() {
            return;
        }
        if !std::mem::replace(&mut self.native.are_returns_sorted, true) {
            // This is done once, and a heap sort adds far less to an executable than `sort_unstable`.
            self.native.returns = BinaryHeap::from(std::mem::take(&mut self.native.returns)).into_sorted_vec();
        }

        // A tail call is shown only if it is where the error is.
        let has_place = fault.trace.iter().any(|frame| matches!(frame, Frame::Source(_)));
        let mut innermost = fault.keeps_caller.take().unwrap_or(!has_place);
        self.add_site(fault, tail_site, &mut innermost);

        // A deep recursion repeats a few return addresses, which can add nothing new.
        let mut seen = [0; 64];
        while frame < frames.end {
            // SAFETY: compiled code keeps frame pointers.
            let [outer, address] = unsafe { (frame as *const [usize; 2]).read() };
            if std::mem::replace(&mut seen[address % 61], address) != address
                && let Ok(index) = self.native.returns.binary_search_by_key(&address, |entry| entry.0)
            {
                self.add_site(fault, self.native.returns[index].1, &mut innermost);
            }
            frame = outer;
        }
    }

    fn add_site(&self, fault: &mut Fault, mut site: u32, innermost: &mut bool) {
        let mut followed_call = false;
        while let Some(&CallSite { frame, tail, caller }) =
            (site as usize).checked_sub(1).map(|index| &self.native.sites[index])
        {
            if frame == CallSite::CALLER {
                site = if std::mem::replace(&mut followed_call, true) { 0 } else { self.native.site as u32 };
                continue;
            }
            if !tail || *innermost {
                self.places.add_frame(fault, frame);
            }
            *innermost &= matches!(frame, Frame::Library(_));
            site = caller;
        }
    }
}
