//! The primitives that need the bindings, or that call the interpreter. Each is in tail position.

use super::counter::allowance;
use crate::error::Outcome;
use crate::machine::Machine;
use crate::machine::interpreter::{Arguments, Scope};
use crate::storage::Value;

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
    let arguments = Arguments { start: machine.push_down_list.mark(), count: values.len() - 1 };
    values[1..].iter().try_for_each(|&value| machine.save_checked(value))?;
    machine.apply(values[0], arguments, scope)
}

pub fn evlis(machine: &mut Machine, values: &[Value], scope: &Scope) -> Outcome {
    let scope = chosen(machine, "EVLIS", values.get(1), scope)?;
    machine.proper_length("EVLIS", values[0])?;
    let arguments = machine.evlis(values[0], &scope)?;
    machine.count_pairs(arguments.count)?;
    machine.list_saved(arguments.start, Value::NIL)
}

pub fn evalquote(machine: &mut Machine, values: &[Value], scope: &Scope) -> Outcome {
    let scope = machine.explicit_scope("EVALQUOTE", Value::NIL, scope)?;
    machine.evalquote(values[0], values[1], &scope)
}

pub fn set(machine: &mut Machine, values: &[Value], scope: &Scope) -> Outcome {
    machine.check_variable("assign to", values[0])?;
    machine.assign(values[0], values[1], scope)
}

/// `(ERRORSET form pairs shows alist)`. If `pairs` is not an integer there is no limit on them.
pub fn errorset(machine: &mut Machine, values: &[Value], scope: &Scope) -> Outcome {
    let scope = chosen(machine, "ERRORSET", values.get(3), scope)?;
    let evaluate = |machine: &mut Machine| machine.recovering(|machine| machine.eval(values[0], &scope));
    let outcome = match values.get(1).copied().and_then(allowance) {
        Some(pairs) => machine.counting_apart(pairs, evaluate),
        None => evaluate(machine),
    };
    match outcome {
        Ok(value) => machine.counted_list(&[value]),
        Err(fault) if fault.is_catchable() => {
            machine.stop_sprung_counter();
            if values.get(2).is_none_or(|&shows| machine.is_true(shows)) {
                machine.complain(&fault);
            }
            Ok(Value::NIL)
        }
        Err(fault) => Err(fault),
    }
}
