//! The compiler recurses over code, which may be nested far deeper than a main thread's stack allows.

use std::panic::resume_unwind;
use std::thread;

use lisp60_runtime::internal::address_space;

/// Enough for the deepest code that is allowed, even when the compiler is built without optimisation.
const WANTED: usize = 1 << 30;
const HALVINGS: u32 = 8;

/// Runs `work` on a thread with the largest stack that the system grants, or on this one if it grants none.
pub fn run<T: Send>(work: impl Fn() -> T + Sync) -> T {
    let wanted = WANTED.min(address_space() / 8);
    thread::scope(|scope| {
        let spawn = |halvings| thread::Builder::new().stack_size(wanted >> halvings).spawn_scoped(scope, &work).ok();
        match (0..HALVINGS).find_map(spawn) {
            Some(thread) => thread.join().unwrap_or_else(|panic| resume_unwind(panic)),
            None => work(),
        }
    })
}
