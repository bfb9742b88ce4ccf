//! Where instructions came from, for backtraces, debuggers and profiles.

use cranelift_entity::EntityRef;
use lisp60_runtime::internal::{CallSite, Frame};
use rustc_hash::FxHashMap;

use super::{Site, Step};

/// The places that instructions came from, each with the chain of calls that inlining has removed.
#[derive(Clone, Debug, Default)]
pub struct Sites {
    /// Site `n` is at index `n - 1`.
    pub list: Vec<CallSite>,
    /// A tail call that is inlined stays in the chain, for a profile. Errors pass over it.
    pub keeps_tail_calls: bool,
    steps: Vec<Step>,
    known: FxHashMap<(CallSite, Step), Site>,
}

impl Sites {
    /// The site of a form. `tail` says that its frame is gone once the call that it makes has begun.
    pub fn at(&mut self, frame: Frame, tail: bool) -> Site {
        self.stepping(frame, tail, Step::default())
    }

    /// The same, for a tool.
    pub fn stepping(&mut self, frame: Frame, tail: bool, step: Step) -> Site {
        self.intern(CallSite { frame, tail, caller: 0 }, step)
    }

    /// What `site` says, unless it is nowhere.
    pub fn get(&self, site: Site) -> Option<CallSite> {
        site.index().checked_sub(1).map(|index| self.list[index])
    }

    pub fn step(&self, site: Site) -> Step {
        site.index().checked_sub(1).map_or(Step::default(), |index| self.steps[index])
    }

    /// The form at `site`, and then each call that inlining has removed around it.
    pub fn frames(&self, site: Site) -> impl Iterator<Item = (Frame, Step)> {
        let all = std::iter::successors(Some(site), |&inner| Some(Site(self.get(inner)?.caller)));
        all.filter_map(|one| Some((self.get(one)?.frame, self.step(one)))).filter(|one| one.0 != CallSite::CALLER)
    }

    /// `site`, in code that has been inlined at `call`.
    pub fn within(&mut self, site: Site, call: Site) -> Site {
        let Some(outer) = self.get(call) else { return site };
        let Some(inner) = self.get(site) else { return call };
        if inner.frame == CallSite::CALLER {
            return call;
        }
        let caller = match inner.caller {
            0 if outer.tail && !self.keeps_tail_calls => Site(outer.caller),
            0 => call,
            caller => self.within(Site(caller), call),
        };
        self.intern(CallSite { caller: caller.0, ..inner }, self.step(site))
    }

    /// `site`, with `call` in place of [`CallSite::CALLER`].
    pub fn called_from(&mut self, site: Site, call: Site) -> Site {
        let Some(inner) = self.get(site) else { return site };
        if inner.frame == CallSite::CALLER {
            return call;
        }
        let caller = self.called_from(Site(inner.caller), call);
        self.intern(CallSite { caller: caller.0, ..inner }, self.step(site))
    }

    fn intern(&mut self, site: CallSite, step: Step) -> Site {
        *self.known.entry((site, step)).or_insert_with(|| {
            self.steps.push(step);
            self.list.push(site);
            Site(self.list.len() as u32)
        })
    }
}
