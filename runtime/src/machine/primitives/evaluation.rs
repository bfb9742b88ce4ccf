//! The primitives that need the bindings, or that call the interpreter. Each is in tail position.

use super::Audience::All;
use super::Bindings::{Current, Optional, TopLevel};
use super::Subject::{Application, Call, Forms, Variable};
use super::counter::allowance;
use super::row::{Row, evaluating, private};
use super::{Bindings, Change, Effect, Evaluation, Intrinsic, Service, Subject};
use crate::machine::interpreter::{Arguments, Scope};
use crate::machine::{Machine, check};
use crate::storage::{Outcome, Value};

pub const ROWS: &[Row] = &[
    evaluating("FUNCALL fn x ...", funcall, &[evaluates(Call, Current)], "`fn` applied to the arguments")
        .harmless()
        .opens(Intrinsic::Call)
        .named_by(All),
    evaluating("APPLY fn list [alist]", apply, &[evaluates(Application, Optional)], "`fn` applied to the elements")
        .harmless()
        .opens(Intrinsic::Serves(Service::Apply)),
    evaluating("EVALQUOTE fn list", evalquote, &[evaluates(Application, TopLevel)], "what the doublet `fn list` gives"),
    evaluating("EVAL form [alist]", eval, &[evaluates(Forms, Optional)], "the value of `form`"),
    evaluating("EVLIS forms [alist]", evlis, &[evaluates(Forms, Optional)], "the list of the values of `forms`"),
    evaluating(
        "ERRORSET form [pairs] [shows] [alist]",
        errorset,
        &[evaluates(Forms, Optional), Effect::Counts],
        "the list of the value of `form`, or `NIL` if it fails or makes more than `pairs` pairs. \
         The error is reported unless `shows` is false",
    )
    .opens(Intrinsic::Serves(Service::ErrorSet)),
    private("%ERRORSET-CALL body [pairs] [shows]", errorset_call, &[Effect::Calls], "as `ERRORSET`")
        .opens(Intrinsic::Serves(Service::CatchErrors)),
    evaluating(
        "SET symbol x",
        set,
        &[evaluates(Variable, Current), Effect::Changes(Change::Value)],
        "`x`, as for `SETQ`",
    )
    .silent(),
];

pub const fn evaluates(subject: Subject, bindings: Bindings) -> Effect {
    Effect::Evaluates(Evaluation { subject, bindings })
}

/// The scope of the a-list that `function` was given, or else the current one.
fn chosen(machine: &mut Machine, function: &str, alist: Option<&Value>, current: &Scope) -> Outcome<Scope<'static>> {
    machine.forget_expansions();
    alist.map_or(Ok(current.detached()), |&alist| machine.explicit_scope(function, alist, current))
}

fn eval(machine: &mut Machine, function: &str, values: &[Value], scope: &Scope) -> Outcome {
    let scope = chosen(machine, function, values.get(1), scope)?;
    Ok(machine.enter_form(values[0], &scope))
}

fn apply(machine: &mut Machine, function: &str, values: &[Value], scope: &Scope) -> Outcome {
    let scope = chosen(machine, function, values.get(2), scope)?;
    let arguments = machine.spread(function, values[1])?;
    machine.apply(values[0], arguments, &scope)
}

fn funcall(machine: &mut Machine, _: &str, values: &[Value], scope: &Scope) -> Outcome {
    let arguments = Arguments { start: machine.store.push_down_list.mark(), count: values.len() - 1 };
    values[1..].iter().try_for_each(|&value| machine.store.save_checked(value))?;
    machine.apply(values[0], arguments, scope)
}

fn evlis(machine: &mut Machine, function: &str, values: &[Value], scope: &Scope) -> Outcome {
    let scope = chosen(machine, function, values.get(1), scope)?;
    check::length(&machine.store, function, values[0])?;
    let arguments = machine.evlis(values[0], &scope)?;
    machine.store.counter.add(arguments.count)?;
    machine.store.list_saved(arguments.start, Value::NIL)
}

fn evalquote(machine: &mut Machine, function: &str, values: &[Value], scope: &Scope) -> Outcome {
    let scope = machine.explicit_scope(function, Value::NIL, scope)?;
    machine.evalquote(values[0], values[1], &scope)
}

fn set(machine: &mut Machine, _: &str, values: &[Value], scope: &Scope) -> Outcome {
    check::variable(&machine.store, "assign to", values[0])?;
    machine.assign(values[0], values[1], scope)
}

/// If `pairs` is not an integer there is no limit on them.
fn errorset(machine: &mut Machine, function: &str, values: &[Value], scope: &Scope) -> Outcome {
    let scope = chosen(machine, function, values.get(3), scope)?;
    with_options(machine, values, |machine| machine.eval(values[0], &scope))
}

fn errorset_call(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    machine.forget_expansions();
    with_options(machine, values, |machine| machine.call(values[0], 0))
}

/// Catches the errors of `work`, as the later arguments of `ERRORSET` say.
fn with_options(machine: &mut Machine, values: &[Value], work: impl FnOnce(&mut Machine) -> Outcome) -> Outcome {
    let shows = values.get(2).is_none_or(|&shows| machine.store.is_true(shows));
    machine.catching_errors(values.get(1).copied().and_then(allowance), shows, work)
}
