//! The `1962` dialect: LISP 1.5 as the IBM 7090 ran it.
//!
//! Its meaning is that of the manual's appendix B, and is so unlike the other dialects' that it has an interpreter of
//! its own. Everything about a name is on its property list, and every binding is on a real a-list. It shares the
//! store, the primitives and the library. `library.lisp` replaces those functions that differ.
//!
//! | file | job |
//! |---|---|
//! | `meaning.rs` | what a property list says of its symbol, and the changing of lists |
//! | `eval.rs`, `apply.rs`, `special.rs`, `prog.rs` | the interpreter |
//! | `bindings.rs` | the a-list |
//! | `compiled.rs` | which compiled functions may run |
//! | `packets.rs` | the monitor |
//! | `rows.rs` | the primitives under the library and the compiled code |
//!
//! The rest of the runtime comes in through [`Entries`], so an executable of another dialect holds none of this.

mod apply;
mod bindings;
mod compiled;
mod eval;
mod meaning;
mod packets;
mod prog;
mod rows;
mod special;

pub use bindings::no_binding;
pub use compiled::{Expectation, Table, enter_loop, install_table, uninstall};
pub use meaning::{Meaning, is_indicator};
pub(super) use meaning::{adopt, change_constant, expr_of};
pub use packets::Memory;
pub use prog::{misplaced_go, no_label};
pub(super) use rows::ROWS;

use crate::error::{Fault, Frame};
use crate::io::cards::Hopper;
use crate::language::Dialect;
use crate::machine::Machine;
use crate::machine::interpreter::Arguments;
use crate::machine::primitives::Implementation;
use crate::machine::primitives::row::{Plain, Row};
use crate::storage::{Outcome, Store, Value};

/// The names of the global variables that the interpreter shares with compiled code. No program can spell them.
pub mod shared {
    /// `NIL`, or while a `RETURN` is on its way, a pair of its value and its form.
    pub const LEAVING: &str = "%LEAVING";
    /// The a-list of whoever called the compiled function that is running, if that keeps none. It is `NIL` again
    /// after the call, or it would keep dead bindings from the collector.
    pub const OUTER: &str = "%OUTER";
    /// How many more calls may be made before the length of an a-list is looked at.
    pub const UNTIL_TRIM: &str = "%UNTIL-TRIM";
}

/// The ways into this dialect's code. The linker keeps that code only if something names [`ENTRIES`], so only
/// whoever makes a machine may name it.
pub struct Entries {
    start: fn(&mut Store) -> [Value; 4],
    pub(super) evaluate: fn(&mut Machine, Value) -> Outcome,
    pub(super) call: fn(&mut Machine, Value, Arguments) -> Outcome,
    pub(super) run_item: fn(&mut Machine, Value) -> Outcome,
    pub(super) next_character: fn(&mut Machine) -> Outcome<Option<char>>,
    rows: &'static [Row],
}

/// What a machine needs to be of this dialect.
pub static ENTRIES: Entries = Entries {
    start: add_names,
    evaluate,
    call,
    run_item: packets::run_item,
    next_character: rows::next_character,
    rows: ROWS,
};

/// The routine of the row at `index` among [`ROWS`].
#[inline(always)]
pub(crate) fn routine(machine: &Machine, index: usize) -> Plain {
    match machine.ibm.entries.map(|entries| entries.rows[index].primitive.routine) {
        Some(Implementation::Plain(run)) => run,
        _ => unreachable!("only this dialect names these rows, and all are plain"),
    }
}

/// What a machine of this dialect holds beside its store.
#[derive(Default)]
pub(super) struct State {
    /// `None` in a machine of any other dialect.
    pub(super) entries: Option<&'static Entries>,
    /// The symbols of [`shared`], in their order there, and one that has the last pair of the trimmed a-lists.
    globals: Option<[Value; 4]>,
    /// How many a-lists have been looked at for their length.
    trims: usize,
    compiled: compiled::Compiled,
    monitor: packets::Monitor,
    pub(super) hopper: Hopper,
}

impl State {
    /// The state for `store`, which is new. It fails if that is of this dialect and there are no `entries`.
    pub(super) fn new(store: &mut Store, entries: Option<&'static Entries>) -> Outcome<State> {
        match entries {
            _ if store.dialect != Dialect::Ibm => Ok(State::default()),
            Some(found) => Ok(State { entries, globals: Some((found.start)(store)), ..State::default() }),
            None => Err(Fault::program("this program was linked without the `1962` dialect".to_owned())),
        }
    }

    fn leaving(&self) -> Value {
        self.global(0)
    }

    fn outer(&self) -> Value {
        self.global(1)
    }

    fn until_trim(&self) -> Value {
        self.global(2)
    }

    fn ending(&self) -> Value {
        self.global(3)
    }

    fn global(&self, index: usize) -> Value {
        self.globals.expect("the machine is of this dialect")[index]
    }
}

/// Adds to `store` the names that only this dialect has, and gives the global variables among them.
fn add_names(store: &mut Store) -> [Value; 4] {
    let symbols = &mut store.symbols;
    let [t, f] = ["T", "F"].map(|name| symbols.intern(name));
    for (name, value) in [(t, Value::T), (Value::T, Value::T), (f, Value::NIL), (Value::NIL, Value::NIL)] {
        symbols[name].value = value;
    }

    // The library's accessors are named now, so that `OBLIST` does not depend on which functions have been read.
    for steps in 2..=4 {
        for bits in 0..1 << steps {
            let path: String = (0..steps).map(|step| if bits >> step & 1 == 0 { 'A' } else { 'D' }).collect();
            symbols.intern(&format!("C{path}R"));
        }
    }

    let starts = [
        (shared::LEAVING, Value::NIL),
        (shared::OUTER, Value::NIL),
        (shared::UNTIL_TRIM, Value::count(0)),
        ("%ENDING", Value::NIL),
    ];
    starts.map(|(name, value)| {
        let symbol = symbols.private(name.into());
        symbols[symbol].value = value;
        symbol
    })
}

/// Gives every symbol the property list that it starts with. Evaluation does this for itself.
pub fn prepare(machine: &mut Machine) -> Outcome<()> {
    machine.store.furnish_all()
}

/// The value of `form` at the top level.
fn evaluate(machine: &mut Machine, form: Value) -> Outcome {
    from_outside(machine, form, |machine| eval::eval(machine, form, Value::NIL))
}

/// The value of `function` for `arguments`, called from outside any LISP function.
fn call(machine: &mut Machine, function: Value, arguments: Arguments) -> Outcome {
    from_outside(machine, function, |machine| apply::value_of(machine, function, arguments, Value::NIL))
}

fn from_outside(machine: &mut Machine, kept: Value, work: impl FnOnce(&mut Machine) -> Outcome) -> Outcome {
    let outcome = machine.recovering(|machine| {
        machine.store.push_down_list.save(kept);
        prepare(machine).and_then(|()| work(machine))
    });

    // A host's function may have been called by compiled code, and may have started the counter.
    outcome.map_err(|fault| shortened(prog::refuse_if_leaving(machine, fault)))
}

/// `fault` with only its innermost place. Which calls are still pending depends on what is compiled.
fn shortened(mut fault: Fault) -> Fault {
    fault.trace.retain(|frame| matches!(frame, Frame::Source(_)));
    fault.trace.truncate(1);
    fault
}
