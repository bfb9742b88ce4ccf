//! Times a piece of work by the processor's time, so that other processes disturb it little.

use std::hint::black_box;
use std::time::Duration;

const BATCH: Duration = Duration::from_millis(20);
const BATCHES: usize = 15;

/// The time for which this thread has run.
fn now() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call only fills that in.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// Prints the time that `work` takes in the best and in the median of many batches.
pub fn measure<T>(name: &str, mut work: impl FnMut() -> T) {
    let mut time = |count: u32| {
        let start = now();
        (0..count).for_each(|_| drop(black_box(work())));
        now() - start
    };
    let mut count =
        || (0..31).map(|power| 1 << power).find(|&count| time(count) > BATCH).expect("work that takes time");

    // The first search lets a system compile the work, after which a batch needs more turns.
    count();
    let count = count();
    let mut times = [(); BATCHES].map(|()| time(count).as_nanos() as f64 / f64::from(count));
    times.sort_by(f64::total_cmp);
    println!("{name:44} {:>14.1} {:>14.1}", times[0], times[BATCHES / 2]);
}
