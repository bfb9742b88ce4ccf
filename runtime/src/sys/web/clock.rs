//! The clocks, and the local time zone. The standard library has none here.

use std::ops::Add;
use std::time::Duration;

use super::host;
use crate::sys::Clock;

impl Clock {
    /// What it shows. A browser does not say how long it has had a processor, so that is all of the time.
    pub fn microseconds(self) -> i64 {
        let milliseconds = match self {
            Clock::Calendar => host::calendar_time(),
            Clock::Steady | Clock::Process => host::steady_time(),
        };
        (milliseconds * 1000.0) as i64
    }
}

/// How many seconds the local time is ahead of Greenwich at `seconds` since 1970, and whether it is summer time then.
pub fn local_zone(seconds: i64) -> (i64, bool) {
    const SEASON: i64 = 91 * 24 * 60 * 60;
    let ahead = |seconds: i64| 60 * i64::from(host::minutes_ahead(seconds as f64 * 1000.0));
    let is_summer = (1..4).any(|seasons| ahead(seconds + seasons * SEASON) < ahead(seconds));
    (ahead(seconds), is_summer)
}

/// A moment on the steady clock.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Instant(Duration);

impl Instant {
    /// This one.
    pub fn now() -> Instant {
        Instant(Duration::from_micros(Clock::Steady.microseconds() as u64))
    }

    /// The time since then.
    pub fn elapsed(self) -> Duration {
        Instant::now().0.saturating_sub(self.0)
    }
}

impl Add<Duration> for Instant {
    type Output = Instant;

    fn add(self, time: Duration) -> Instant {
        Instant(self.0 + time)
    }
}

/// Waits by watching the clock, since a thread cannot block without memory that is shared.
pub fn sleep(time: Duration) {
    let start = Instant::now();
    while start.elapsed() < time {}
}
