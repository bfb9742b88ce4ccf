//! The core of the `common` dialect. All the rest of Common Lisp is a library in LISP, which the compiler carries.
//!
//! Each form is resolved to *procedures* of bytecode. The interpreter runs those, and the compiler translates them, so
//! the special operators are written once.
//!
//! | file | job |
//! |---|---|
//! | `resolve/` | a form to procedures: macros, scope and lambda lists |
//! | `procedure.rs`, `bytecode.rs` | what a procedure holds, and its instructions |
//! | `interpreter.rs`, `calls.rs` | running one, and fitting arguments to it |
//! | `names.rs` | the symbols that the core knows, and what it keeps on any symbol |
//! | `faults.rs` | errors, and their way to the handlers |
//! | `rows/`, `arrays/`, `numbers/`, `system/` | the primitives |
//! | `reader.rs`, `show.rs`, `library.rs` | loading the library, which has the real reader and printer |
//! | `dormant.rs`, `packing.rs` | reading the procedures of a saved machine when they are first wanted, and their bytes |
//! | `host.rs` | calls from a host, and of its functions |
//! | `rehearsal.rs`, `prepared.rs` | running a program while it is built, and finding its compiled code when it runs |
//! | `tools.rs` | what the REPL, a debugger and a profiler need |
//!
//! The rest of the runtime comes in through [`Entries`], so an executable of another dialect holds none of this.

pub mod arrays;
pub mod bytecode;
mod calls;
mod dormant;
mod faults;
pub mod host;
mod interpreter;
mod library;
pub mod names;
mod numbers;
mod packing;
mod prepared;
mod procedure;
mod reader;
mod rehearsal;
mod resolve;
mod rows;
mod show;
mod system;
pub mod tools;

use std::collections::HashMap;
use std::rc::Rc;

pub(super) use calls::serve;
pub use calls::{attach, call_named, detach, procedure_of};
pub use dormant::wake_all;
pub(crate) use dormant::{Dormant, link_from, read_state, wake_parcel, write_state};
pub use faults::place_of;
pub use library::{Source, contents, finish_library, load_all, load_library, new_machine, run_program, run_work};
pub use numbers::{Rational, words};
pub use prepared::{Native, Prepared, Unit, fingerprint};
pub use procedure::{Code, Procedure, Shape};
pub use rehearsal::{Abandoned, Rehearsal, rehearse};
pub use rows::{Open, PRIMITIVES, index_of, tables::table_tests};
pub use show::show;
pub(crate) use system::carried::Carried;

use crate::error::{Fault, PlaceId};
use crate::machine::Machine;
use crate::storage::{FunctionId, Value};

/// The ways into this dialect's code. The linker keeps that code only if something names `ENTRIES`.
pub struct Entries {
    signal: fn(&mut Machine, Fault) -> Fault,
}

static ENTRIES: Entries = Entries { signal: faults::signal };

/// A compiler for a machine that is running.
pub trait Compiler {
    /// The interpreter has been at `procedure` for another period. If that is at the head of a loop, the
    /// answer may be code that takes all its registers but the first, and finishes the call from there.
    fn sample(&self, machine: &mut Machine, procedure: Procedure, head: Option<usize>) -> Option<FunctionId>;
    /// The resolver has made `procedure`.
    fn made(&self, _machine: &Machine, _procedure: Procedure) {}
}

/// What a machine of this dialect holds beside its store.
#[derive(Default)]
pub struct State {
    /// `None` in a machine of any other dialect.
    pub(super) entries: Option<&'static Entries>,
    compiler: Option<Rc<dyn Compiler>>,
    /// A sample is due whenever a procedure's heat is a multiple of this power of two.
    period: u32,
    /// The highest number that a procedure has had.
    pub(crate) procedures: u32,
    /// How many resolvers there have been, and how many are at work.
    resolvers: (usize, usize),
    /// The procedure behind each address that a compiled closure may hold.
    closures: HashMap<usize, Procedure>,
    places: HashMap<(u64, Value), PlaceId>,
    /// The handlers of a fault of the core are running, above the code that made it.
    pub(crate) is_signalling: bool,
    /// The handlers of a full stack are running.
    is_stack_extended: bool,
    /// The library is not yet finished.
    is_loading: bool,
    rehearsal: Option<Rehearsal>,
    pub(crate) prepared: Prepared,
    pub(crate) dormant: Dormant,
    pub(crate) carried: Vec<Carried>,
    system: system::State,
    tools: tools::Tools,
}

impl State {
    /// The path of the oldest file that is open for its bytes.
    pub(super) fn first_open(&self) -> Option<&str> {
        self.system.first_open()
    }
}

impl Machine {
    /// Lets the handlers of Common Lisp see `fault`, if that is the dialect. Gives what is to be unwound with.
    #[cold]
    pub(super) fn signal(&mut self, fault: Fault) -> Fault {
        match self.common.entries {
            Some(entries) => (entries.signal)(self, fault),
            None => fault,
        }
    }
}

/// Has `compiler` take a sample of a procedure after each `period` of its calls and turns, which is a power of two.
pub fn set_compiler(machine: &mut Machine, compiler: Rc<dyn Compiler>, period: u32) {
    (machine.common.compiler, machine.common.period) = (Some(compiler), period);
}

/// The names of the C functions and variables that the code in `machine` uses.
pub fn foreign_names(machine: &Machine) -> &[String] {
    &machine.common.system.foreign_names
}

/// The highest number that a procedure of `machine` has had.
pub fn last_procedure(machine: &Machine) -> u32 {
    machine.common.procedures
}

/// `items` in order, each once. It is a heapsort, since each use of the standard sort adds 4 KB to an executable.
fn in_order<T: Ord>(items: Vec<T>) -> Vec<T> {
    let mut items = std::collections::BinaryHeap::from(items).into_sorted_vec();
    items.dedup();
    items
}
