//! The profiler: where a running program's time goes, by the names in its source.
//!
//! | file | job |
//! |---|---|
//! | `sampler.rs` | a timer's signal, which sends each sample down a pipe |
//! | `walk.rs` | what is on the stack at that moment, as addresses |
//! | `names.rs` | the name of each piece of code, as the machine comes by it |
//! | `rows.rs` | the rows that a sample stands for |
//! | `tally.rs` | the time of each name, and of each chain of calls |
//! | `table.rs`, `flame.rs` | the report, and the flame graph |

mod flame;
mod names;
mod rows;
mod sampler;
mod table;
mod tally;
mod walk;

use std::sync::mpsc::{self, Receiver};
use std::{io, thread};

pub use flame::flame_graph;
use lisp60_runtime::internal::Machine;
use lisp60_runtime::internal::common::Procedure;
use names::{Herald, News};
use rows::Rows;
use sampler::{End, Sampler};
pub use table::table;
pub use tally::Profile;
use walk::Walker;

use crate::common::Session;
use crate::compile::Installed;

/// The status of a process that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

/// It is ready to sample one machine on this thread. All the machine's code must be compiled for the profiler.
pub struct Profiler {
    walker: Walker,
    rows: Rows,
    /// Code may be defined at any time, so its names are sent before it first runs.
    news: Receiver<News>,
}

impl Profiler {
    /// For a `machine` that will have no other `code`.
    pub fn of_program(machine: &mut Machine, code: Installed) -> Profiler {
        let (sender, news) = mpsc::channel();
        let herald = Herald(sender);
        herald.code(machine, code);
        let interpreted = machine.on_interpreted_function(Box::new(move |index, name| herald.function(index, name)));
        Profiler { walker: Walker::new(machine, interpreted), rows: Rows::new(machine), news }
    }

    /// For a `machine` of Common Lisp that has only its `library` so far, and whose `session` compiles what gets hot.
    pub fn of_session(machine: &mut Machine, library: &[Procedure], session: &Session) -> Profiler {
        let (sender, news) = mpsc::channel();
        let herald = Herald(sender);
        library.iter().for_each(|&procedure| herald.procedure(machine, procedure));
        session.watch(herald);
        Profiler { walker: Walker::new(machine, &0), rows: Rows::new(machine), news }
    }

    /// Samples `work`, which runs the machine. Ctrl-C gives the profile so far to `interrupted`, and then ends the
    /// process.
    pub fn sample<T>(
        self,
        work: impl FnOnce() -> T,
        interrupted: impl FnOnce(&Profile) + Send,
    ) -> io::Result<(T, Profile)> {
        let Profiler { walker, mut rows, news } = self;
        let (samples, sender) = io::pipe()?;

        // Another thread names and counts the samples, so that the program pays only for taking them.
        thread::scope(|scope| {
            let sampler = Sampler::start(walker, sender)?;
            let counter = thread::Builder::new().spawn_scoped(scope, move || {
                let mut profile = Profile::new(Vec::new());
                let end = sampler::receive(samples, |time, links| {
                    news.try_iter().for_each(|news| rows.hear(news));
                    profile.add_rows(rows.names());
                    profile.add(time, rows.of(links));
                });
                if end == End::Interrupted {
                    interrupted(&profile);
                    std::process::exit(INTERRUPTED);
                }
                profile
            })?;

            let result = work();
            drop(sampler);
            counter.thread().unpark();
            Ok((result, counter.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))))
        })
    }
}
