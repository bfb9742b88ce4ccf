//! The compiler's side of the `common` dialect. The runtime resolves each form to procedures of bytecode, and this makes
//! the IR of those. From there on, the passes and the code generator are those of every dialect.
//!
//! | file | job |
//! |---|---|
//! | `survey.rs` | what a procedure calls, and what it gives |
//! | `lower/` | procedures to the IR |
//! | `session.rs` | compiling what gets hot in a machine that is running |
//! | `choice.rs` | how much of the library an executable compiles |
//! | `executable.rs` | compiling what a rehearsal or a snapshot has shown |
//! | `exports.rs` | the functions of those that a host can call |
//! | `debugging.rs` | what `-g` adds to that |
//! | `warnings.rs` | what those show to be wrong or slow |
//! | `excerpts.rs` | the text that a warning points into |
//! | `listener.rs`, `listing.rs` | what the REPL and `draw` ask of a machine |

mod choice;
mod debugging;
mod excerpts;
mod executable;
mod exports;
pub mod listener;
pub mod listing;
mod lower;
mod session;
mod survey;
mod warnings;

pub use excerpts::Excerpts;
pub use executable::Seen;
pub use exports::watched;
use lisp60_runtime::internal::common::{Procedure, wake_all};
use lisp60_runtime::internal::{Limits, Machine, Outcome, common_image};
pub use session::Session;
#[cfg(feature = "command")]
pub use {debugging::prepare, lower::label, session::Watcher, survey::with_inner, warnings::slips};

/// A machine that has the library. Each procedure of that is read when it is first called.
pub fn machine(limits: Limits) -> Outcome<Box<Machine>> {
    // SAFETY: the state was written by the runtime that this crate is built with. The machine never leaves this crate,
    // which holds only values that the library, a procedure or a handle keeps.
    unsafe { common_image::load_state(crate::sys::common_library(), limits) }
}

/// One that has read them all, and those procedures.
pub fn woken_machine(limits: Limits) -> Outcome<(Box<Machine>, Vec<Procedure>)> {
    let mut machine = machine(limits)?;
    wake_all(&mut machine)?;
    let library = common_image::procedures(&mut machine);
    Ok((machine, library))
}
