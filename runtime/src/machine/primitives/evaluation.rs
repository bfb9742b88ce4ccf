//! The primitives that need the bindings, or that call the interpreter. Each is in tail position.

use super::counter::allowance;
use crate::machine::interpreter::{Arguments, Scope};
use crate::machine::{Machine, check};
use crate::storage::{Outcome, Value};

/// The scope of the a-list that `function` was given, or else the current one.
fn chosen(machine: &mut Machine, function: &str, alist: Option<&Value>, current: &Scope) -> Outcome<Scope<'static>> {
    alist.map_or(Ok(current.detached()), |&alist| machine.explicit_scope(function, alist, current))
}

pub fn eval(machine: &mut Machine, values: &[Value], scope: &Scope) -> Outcome {
    let scope = chosen(machine, "EVAL", values.get(1), scope)?;
    Ok(machine.enter_form(values[0], &scope))
}

pub fn apply(machine: &mut Machine, values: &[Value], scope: &Scope) -> Outcome {
    let scope = chosen(machine, "APPLY", values.get(2), scope)?;
    let arguments = machine.spread("APPLY", values[1])?;
    machine.apply(values[0], arguments, &scope)
}

pub fn funcall(machine: &mut Machine, values: &[Value], scope: &Scope) -> Outcome {
    let arguments = Arguments { start: machine.store.push_down_list.mark(), count: values.len() - 1 };
    values[1..].iter().try_for_each(|&value| machine.store.save_checked(value))?;
    machine.apply(values[0], arguments, scope)
}

pub fn evlis(machine: &mut Machine, values: &[Value], scope: &Scope) -> Outcome {
    let scope = chosen(machine, "EVLIS", values.get(1), scope)?;
    check::length(&machine.store, "EVLIS", values[0])?;
    let arguments = machine.evlis(values[0], &scope)?;
    machine.store.counter.add(arguments.count)?;
    machine.store.list_saved(arguments.start, Value::NIL)
}

pub fn evalquote(machine: &mut Machine, values: &[Value], scope: &Scope) -> Outcome {
    let scope = machine.explicit_scope("EVALQUOTE", Value::NIL, scope)?;
    machine.evalquote(values[0], values[1], &scope)
}

pub fn set(machine: &mut Machine, values: &[Value], scope: &Scope) -> Outcome {
    check::variable(&machine.store, "assign to", values[0])?;
    machine.assign(values[0], values[1], scope)
}

/// `(ERRORSET form pairs shows alist)`. If `pairs` is not an integer there is no limit on them.
pub fn errorset(machine: &mut Machine, values: &[Value], scope: &Scope) -> Outcome {
    let scope = chosen(machine, "ERRORSET", values.get(3), scope)?;
    let evaluate = |machine: &mut Machine| machine.recovering(|machine| machine.eval(values[0], &scope));
    let outcome = match values.get(1).copied().and_then(allowance) {
        // The form has a count of its own, and afterwards the counter is put back exactly as it was.
        Some(pairs) => {
            let outer = machine.store.counter;
            machine.store.counter.restart(Some(pairs));
            let outcome = evaluate(machine);
            machine.store.counter = outer;
            outcome
        }
        None => evaluate(machine),
    };
    match outcome {
        Ok(value) => machine.store.counted_list(&[value]),
        Err(fault) if fault.is_catchable() => {
            machine.store.counter.stop_if_sprung();
            if values.get(2).is_none_or(|&shows| machine.store.is_true(shows)) {
                machine.complain(&fault);
            }
            Ok(Value::NIL)
        }
        Err(fault) => Err(fault),
    }
}
