//! The a-list. A program may have it, so it is an ordinary list of `(name . value)` pairs with no marker among them.

use super::meaning::{Meaning, pairs};
use crate::error::Fault;
use crate::machine::interpreter::Arguments;
use crate::machine::primitives::object_buckets;
use crate::machine::{Machine, faults};
use crate::storage::{Outcome, Store, Value};

/// A longer a-list may lose its shadowed bindings, so that a loop of tail calls runs in bounded space.
const LONGEST: usize = 2000;

/// The innermost binding of `name`.
pub fn binding(name: Value, alist: Value) -> Option<Value> {
    pairs(alist).filter_map(Value::car).find(|binding| binding.car() == Some(name))
}

/// The value of an atom: a constant comes before any binding.
pub fn value_of_atom(machine: &mut Machine, atom: Value, alist: Value) -> Outcome {
    if !atom.is_symbol() || atom == Value::NIL {
        return Ok(atom);
    }
    match Meaning::of(&machine.store, atom).value().or_else(|| binding(atom, alist)?.cdr()) {
        Some(value) => Ok(value),
        None if atom == Value::OBLIST => object_buckets(&mut machine.store),
        None => Err(machine.unbound_variable(atom)),
    }
}

/// Changes the innermost binding of `name`, for `SETQ` or `SET`.
pub fn assign(machine: &mut Machine, function: &str, name: Value, value: Value, alist: Value) -> Outcome {
    let binding = binding(name, alist).ok_or_else(|| no_binding(&machine.store, function, name))?;
    machine.store.set_cdr(binding, value);
    Ok(value)
}

/// The error of that for a name that has none.
#[cold]
pub fn no_binding(store: &Store, function: &str, name: Value) -> Fault {
    let name = crate::io::show(store, name);
    Fault::program(format!("{function} of {name}, which has no binding"))
        .code(if function == "SET" { "A5" } else { "A4" })
        .help(format!("make it a variable of a PROG, or a constant with (CSETQ {name} ...)"))
}

/// The rooted `alist` with each of `names` bound in front, to its argument or else to `NIL`. The last name comes first,
/// as `PAIR` leaves it. The result is saved.
pub fn bind(machine: &mut Machine, names: Value, arguments: Option<Arguments>, mut alist: Value) -> Outcome {
    for (index, name) in names.elements().enumerate() {
        if !name.is_symbol() {
            return Err(faults::not_a_variable(&machine.store, "bind", name));
        }
        let value = arguments.map_or(Value::NIL, |arguments| arguments.of(machine)[index]);
        machine.store.counter.add(2)?;
        let binding = machine.store.cons(name, value)?;
        alist = machine.store.cons(binding, alist)?;
        machine.store.save_checked(alist)?;
    }
    Ok(alist)
}

/// The rooted `alist`, which now and then is given to [`trim`]. The result is saved.
pub fn trim_if_due(machine: &mut Machine, alist: Value) -> Outcome {
    let countdown = &mut machine.store.symbols[machine.ibm.until_trim()].value;
    if let Some(left @ 1..) = countdown.as_small() {
        *countdown = Value::count(left as usize - 1);
        return Ok(alist);
    }
    trim(machine, alist).inspect(|&shorter| _ = machine.store.push_down_list.save(shorter))
}

/// The rooted `alist`, or a copy without its shadowed bindings if it is very long, or has grown from such a copy.
pub fn trim(machine: &mut Machine, alist: Value) -> Outcome {
    // The copies that have grown from one another all end in the same pair.
    let [countdown, ending] = [machine.ibm.until_trim(), machine.ibm.ending()];
    let (mut length, last) = pairs(alist).fold((0, None), |(length, _), pair| (length + 1, Some(pair)));
    let is_lossy = last == Some(machine.store.symbols[ending].value);

    let mut trimmed = alist;
    if is_lossy || length > LONGEST {
        let start = machine.store.push_down_list.mark();
        pairs(alist).filter_map(Value::car).try_for_each(|binding| machine.store.save_checked(binding))?;
        trimmed = machine.rebuild(start, 0)?.alist;
        length = pairs(trimmed).count();
        match (pairs(trimmed).last(), last) {
            (Some(end), Some(shared)) if is_lossy => machine.store.set_cdr(end, shared),
            (end, _) => machine.store.symbols[ending].value = end.unwrap_or(Value::NIL),
        }
    }

    // The wait pays for this walk. It varies, or it could always end in a helper of the loop that needs the trimming.
    machine.ibm.trims += 1;
    machine.store.symbols[countdown].value = Value::count(length + 8 + machine.ibm.trims % 7);
    Ok(trimmed)
}
