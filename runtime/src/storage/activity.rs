//! The kinds of work that a profile shows apart, whichever function they are done for.

use std::sync::atomic::{AtomicU8, Ordering, compiler_fence};

thread_local! {
    /// The code of the innermost activity, or 0. A signal's handler reads it.
    static CURRENT: AtomicU8 = const { AtomicU8::new(0) };
}

/// Such a kind of work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    /// Collecting garbage, and finding the runs of free cells.
    Collecting = 1,
    /// Arithmetic on integers that are not small.
    BigIntegers,
    /// Compiling what has got hot.
    Compiling,
}

/// An activity lasts until this is dropped. It holds the code of the one before.
pub(crate) struct Busy(u8);

impl Activity {
    /// What this thread is doing. It may be asked in a signal's handler.
    pub fn current() -> Option<Activity> {
        let code = CURRENT.with(|current| current.load(Ordering::Relaxed));
        [Activity::Collecting, Activity::BigIntegers, Activity::Compiling]
            .into_iter()
            .find(|&activity| activity as u8 == code)
    }

    #[inline]
    pub(crate) fn begin(self) -> Busy {
        let before = CURRENT.with(|current| current.load(Ordering::Relaxed));
        announce(self as u8);
        Busy(before)
    }
}

impl Drop for Busy {
    #[inline]
    fn drop(&mut self) {
        announce(self.0);
    }
}

#[inline]
fn announce(code: u8) {
    compiler_fence(Ordering::SeqCst);
    CURRENT.with(|current| current.store(code, Ordering::Relaxed));
    compiler_fence(Ordering::SeqCst);
}
