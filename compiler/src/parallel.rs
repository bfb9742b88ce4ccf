//! Spreads independent work over the computer's cores.

use std::sync::{LazyLock, Mutex, PoisonError};

/// Less work than this for each thread, in microseconds, is not worth starting one.
const WORK_FOR_A_THREAD: usize = 1000;

/// Applies `work` to each item, and gives the results in order. Each thread has its own scratch state from `new`.
/// `microseconds` is a guess at how long it would all take on one core.
pub fn map<T: Send, U: Send, S>(
    items: Vec<T>,
    microseconds: usize,
    new: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, T) -> U + Sync,
) -> Vec<U> {
    static CORES: LazyLock<usize> = LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    let wanted = items.len().min(microseconds / WORK_FOR_A_THREAD);
    let threads = if wanted > 1 { CORES.min(wanted) } else { 1 };
    let queue = Mutex::new(items.into_iter().enumerate());
    let drain = || {
        let mut scratch = new();
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        std::iter::from_fn(next).map(|(index, item)| (index, work(&mut scratch, item))).collect::<Vec<_>>()
    };
    let mut results = std::thread::scope(|scope| {
        // Whatever a thread that cannot be started would have done, the others do.
        let spawn = |_| std::thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, drain).ok();
        let others: Vec<_> = (1..threads).filter_map(spawn).collect();
        let mut results = drain();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}
