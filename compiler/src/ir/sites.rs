//! Where instructions came from, for backtraces.

use std::collections::HashMap;

use lisp60_runtime::internal::{CallSite, Frame};

use super::Site;

/// The places that instructions came from, each with the chain of calls that inlining has removed.
#[derive(Clone, Debug, Default)]
pub struct Sites {
    /// Site `n` is at index `n - 1`.
    pub list: Vec<CallSite>,
    known: HashMap<CallSite, Site>,
}

impl Sites {
    /// The site of a form. `tail` says that its frame is gone once the call that it makes has begun.
    pub fn at(&mut self, frame: Frame, tail: bool) -> Site {
        self.intern(CallSite { frame, tail, caller: 0 })
    }

    /// `site`, in code that has been inlined at `call`.
    pub fn within(&mut self, site: Site, call: Site) -> Site {
        let Some(&outer) = call.index().checked_sub(1).map(|index| &self.list[index]) else { return site };
        let Some(&inner) = site.index().checked_sub(1).map(|index| &self.list[index]) else { return call };
        if inner.frame == CallSite::CALLER {
            return call;
        }
        let caller = match inner.caller {
            0 if outer.tail => Site(outer.caller),
            0 => call,
            caller => self.within(Site(caller), call),
        };
        self.intern(CallSite { caller: caller.0, ..inner })
    }

    /// `site`, with `call` in place of [`CallSite::CALLER`].
    pub fn called_from(&mut self, site: Site, call: Site) -> Site {
        let Some(&inner) = site.index().checked_sub(1).map(|index| &self.list[index]) else { return site };
        if inner.frame == CallSite::CALLER {
            return call;
        }
        let caller = self.called_from(Site(inner.caller), call);
        self.intern(CallSite { caller: caller.0, ..inner })
    }

    fn intern(&mut self, site: CallSite) -> Site {
        *self.known.entry(site).or_insert_with(|| {
            self.list.push(site);
            Site(self.list.len() as u32)
        })
    }
}
