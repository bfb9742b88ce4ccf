//! Calls from a host into Common Lisp, and calls of the host's functions. The library's side is `system/host.lisp`.

use super::calls::{self, call_named};
use super::library::{Source, load_all};
use super::rows::{tables, unbind_to};
use super::{faults, names, show};
use crate::error::PlaceId;
use crate::machine::Machine;
use crate::machine::primitives::Effect::Calls;
use crate::machine::primitives::row::{Row, row};
use crate::storage::{Outcome, Store, Value};

pub(super) const ROWS: &[Row] = &[row("%CALL-HOST index arguments", call_host, &[Calls], "")];

/// A call with more arguments than this passes a list, which is spread with a check of the stack.
const MOST_DIRECT: usize = 1000;

/// What the embedding needs of the core. A host holds none of the core unless something names [`HOSTING`].
pub struct Hosting {
    /// Starts the library, and loads a program.
    pub start: fn(&mut Machine, &[Source]) -> Outcome<()>,
    /// The first value of a function or its name. It is given `NIL` and then the arguments, which are all rooted.
    pub call: fn(&mut Machine, Value, &mut [Value]) -> Outcome,
    /// The library's symbol of a name, or if the flag is set the keyword.
    pub intern: fn(&mut Machine, &str, bool) -> Outcome,
    /// Whether a symbol is a keyword.
    pub is_keyword: fn(&Store, Value) -> bool,
    /// Any value as a short text. It runs none of the program's code.
    pub show: fn(&Store, Value) -> String,
}

/// The one table of those.
pub static HOSTING: Hosting = Hosting { start, call, intern: names::intern, is_keyword, show };

fn start(machine: &mut Machine, sources: &[Source]) -> Outcome<()> {
    entering(machine, |machine| load_all(machine, sources))
}

fn call(machine: &mut Machine, function: Value, padded: &mut [Value]) -> Outcome {
    let store = &machine.store;
    let closure =
        if function.is_symbol() { store.symbols[names::in_force(store, function)].function } else { function };
    let values = match machine.call_closure_from_host(closure, padded) {
        // The machine was idle, so no binding was in force.
        Some(values) => values.inspect_err(|_| _ = unbind_to(&mut machine.store, Value::NIL)),
        None => call_slowly(machine, function, &padded[1..]),
    };
    values.map(Value::primary)
}

#[inline(never)]
fn call_slowly(machine: &mut Machine, function: Value, arguments: &[Value]) -> Outcome {
    entering(machine, |machine| {
        // Handlers and restarts are special bindings. Any that there are belong to a caller of the host, out of reach.
        if machine.store.symbols[names::BINDINGS].value == Value::NIL && arguments.len() <= MOST_DIRECT {
            return call_named(machine, function, arguments);
        }
        let caller = names::intern(machine, "CALL-FOR-HOST", false)?;
        let list = machine.store.list(arguments)?;
        call_named(machine, caller, &[function, list])
    })
}

/// Does `work` on the machine's stack. If that fails, it undoes the special bindings that were made meanwhile.
fn entering<T>(machine: &mut Machine, work: impl FnOnce(&mut Machine) -> Outcome<T>) -> Outcome<T> {
    machine.on_stack(|machine| {
        machine.store.push_down_list.check()?;
        let bindings = machine.store.symbols[names::BINDINGS].value;
        machine.keeping(bindings, |machine| {
            machine.recovering(work).map_err(|fault| {
                let fault = machine.signal(fault);
                unbind_to(&mut machine.store, bindings);
                fault
            })
        })
    })
}

fn is_keyword(store: &Store, symbol: Value) -> bool {
    names::get(store, symbol, names::KIND) == names::KEYWORD_KIND
}

fn call_host(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    machine.outside()?;
    let function = values[0].as_small().and_then(|index| machine.hosts.get(index as usize)).cloned();
    let function = function.ok_or_else(|| faults::fault("simple-error", "the host has no such function".to_owned()))?;

    machine.recovering(|machine| {
        let count = calls::spread(&mut machine.store, values[1])?;
        let arguments = machine.store.push_down_list.latest(count).to_vec();
        machine.without_handlers(|machine| function(machine, &arguments))
    })
}

/// Gives a `symbol` that is new in `package` the host's function of its `name`, if there is one.
pub(super) fn offer_function(machine: &mut Machine, symbol: Value, name: &str, package: &str) -> Outcome<()> {
    let table = machine.store.symbols[names::HOST_FUNCTIONS].value;
    if table.as_table().is_some()
        && !matches!(package, "" | "KEYWORD")
        && let Some(function) = tables::find_name(&machine.store, table, name)
    {
        machine.keeping(symbol, |machine| names::set_function(machine, symbol, function))?;
    }
    Ok(())
}

/// A function that a program has defined, as a host is to see it.
pub struct Definition {
    /// The name of its symbol.
    pub name: String,
    /// That with its package, as the reader takes it.
    pub path: String,
    /// The file that defined it.
    pub file: String,
    /// Where its definition starts, unless a macro made that.
    pub place: Option<PlaceId>,
    /// Its documentation string.
    pub doc: Option<String>,
    /// The names of its required parameters.
    pub parameters: Vec<String>,
}

/// The functions that `machine` has been given since it ran the library's `WATCH-DEFINITIONS`, in order.
pub fn definitions(machine: &mut Machine) -> Outcome<Vec<Definition>> {
    let lister = names::intern(machine, "WATCHED-DEFINITIONS", false)?;
    let entries = call_slowly(machine, lister, &[])?;

    let definition = |entry: Value| {
        let mut parts = entry.elements();
        let mut text = || parts.next().and_then(Value::to_rust_string);
        let (name, path, file, doc) = (text()?, text()?, text()?, text());
        let packed = parts.next()?.as_small().unwrap_or(0) as u64;
        let place = faults::named_place(machine, packed, Value::NIL);
        Some(Definition { name, path, file, place, doc, parameters: parts.filter_map(Value::to_rust_string).collect() })
    };
    Ok(entries.elements().filter_map(definition).collect())
}
