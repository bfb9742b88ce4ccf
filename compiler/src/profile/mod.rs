//! The profiler: where a running program's time goes, by the names in its source.
//!
//! | file | job |
//! |---|---|
//! | `sampler.rs` | a timer's signal, which sends each sample down a pipe |
//! | `walk.rs` | what is on the stack at that moment, as addresses |
//! | `rows.rs` | the names that those stand for |
//! | `tally.rs` | the time of each name, and of each chain of calls |
//! | `table.rs`, `flame.rs` | the report, and the flame graph |

mod flame;
mod rows;
mod sampler;
mod table;
mod tally;
mod walk;

use std::sync::mpsc;
use std::{io, thread};

pub use flame::flame_graph;
use lisp60_runtime::internal::Machine;
use rows::Rows;
use sampler::{End, Sampler};
pub use table::table;
pub use tally::Profile;
use walk::Walker;

use crate::compile::Installed;

/// The status of a process that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

/// Samples `work`, which runs the `code` of `machine` on this thread. The code must have been compiled for the
/// profiler, and be all that the machine has. Ctrl-C gives the profile so far to `interrupted`, and then ends the
/// process.
pub fn sampling<T>(
    machine: &mut Machine,
    code: Installed,
    work: impl FnOnce(&mut Machine) -> T,
    interrupted: impl FnOnce(&Profile) + Send,
) -> io::Result<(T, Profile)> {
    // An interpreted function may be defined at any time, so its name is sent when it first runs.
    let (tell, names) = mpsc::channel();
    let interpreted = machine.on_interpreted_function(Box::new(move |index, name| {
        let _ = tell.send((index, format!("{name} (interpreted)")));
    }));
    let (walker, mut rows) = (Walker::new(machine, &code, interpreted), Rows::new(machine, code));
    let (samples, sender) = io::pipe()?;

    // Another thread names and counts the samples, so that the program pays only for taking them.
    thread::scope(|scope| {
        let sampler = Sampler::start(walker, sender)?;
        let counter = thread::Builder::new().spawn_scoped(scope, move || {
            let mut profile = Profile::new(rows.names());
            let end = sampler::receive(samples, |time, links| {
                rows.interpreted.extend(names.try_iter().map(|(index, name)| (index, profile.add_row(name))));
                profile.add(time, rows.of(links));
            });
            if end == End::Interrupted {
                interrupted(&profile);
                std::process::exit(INTERRUPTED);
            }
            profile
        })?;

        let result = work(machine);
        drop(sampler);
        counter.thread().unpark();
        Ok((result, counter.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))))
    })
}
