//! The clocks, and the local time zone.

pub use std::thread::sleep;
pub use std::time::Instant;

use crate::sys::Clock;

impl Clock {
    /// What it shows.
    pub fn microseconds(self) -> i64 {
        let id = match self {
            Clock::Calendar => libc::CLOCK_REALTIME,
            Clock::Steady => libc::CLOCK_MONOTONIC,
            Clock::Process => libc::CLOCK_PROCESS_CPUTIME_ID,
        };
        let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: the call only fills that in.
        unsafe { libc::clock_gettime(id, &mut time) };
        time.tv_sec * 1_000_000 + time.tv_nsec / 1000
    }
}

/// How many seconds the local time is ahead of Greenwich at `seconds` since 1970, and whether it is summer time then.
pub fn local_zone(seconds: i64) -> (i64, bool) {
    // SAFETY: a zeroed `tm` is valid, and the call only reads the time and fills that in.
    unsafe {
        let mut local: libc::tm = std::mem::zeroed();
        libc::localtime_r(&seconds, &mut local);
        (local.tm_gmtoff, local.tm_isdst > 0)
    }
}
