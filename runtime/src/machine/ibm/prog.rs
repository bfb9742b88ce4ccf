//! The program feature.
//!
//! `GO` is a statement, and knows only the labels of its own `PROG`. `RETURN` is a function, and leaves the `PROG` that
//! was entered last, from any depth. Its value waits in the global [`LEAVING`](super::shared::LEAVING). In Rust it
//! travels as an error does, while compiled code tests that global after each call that could set it.

use super::bindings::bind;
use super::eval::{Next, check_forms, eval, placed, settle, special_of};
use super::meaning::{Meaning, pairs};
use super::special::{Chosen, choose};
use crate::error::{Cause, Fault};
use crate::language::Special;
use crate::machine::hot::{InForce, Spot};
use crate::machine::observer::Step;
use crate::machine::{Machine, faults};
use crate::storage::{Outcome, Store, Value, exactly};

/// What carries a `RETURN`. No `CATCH` waits for it, since the dialect has none.
const RETURNING: Cause = Cause::Throw(usize::MAX);

/// The `GO` that has ended a statement, if one has.
type Jump = Option<Value>;

pub fn prog(machine: &mut Machine, form: Value, operands: Value, alist: Value) -> Outcome {
    let (variables, statements) =
        operands.as_pair().ok_or_else(|| faults::malformed(&machine.store, Special::Prog, form))?;
    check_forms(&machine.store, variables)?;
    check_forms(&machine.store, statements)?;

    // The 7090 made a list of the labels, with two pairs for each.
    machine.store.counter.add(2 * statements.elements().filter(|statement| !statement.is_pair()).count())?;
    machine.store.push_down_list.save(statements);
    let alist = bind(machine, variables, None, alist)?;
    go_on(machine, statements, statements, alist, |_| Ok(None))
}

/// Runs `first`, and then the statements of a `PROG` from `rest` on. The value is that of the `PROG`.
pub fn go_on(
    machine: &mut Machine,
    statements: Value,
    mut rest: Value,
    alist: Value,
    first: impl FnOnce(&mut Machine) -> Outcome<Jump>,
) -> Outcome {
    let outcome: Outcome = machine.recovering(|machine| {
        let mut jump = first(machine)?;
        loop {
            if let Some(go) = jump {
                let is_due = machine.poll()?;
                rest = after_label(&machine.store, statements, go).map_err(|fault| placed(machine, fault, &[go]))?;
                let (spot, bindings) = (Spot::Loop { statements, rest }, InForce { alist, locals: 0 });
                if (is_due || machine.may_have_code(rest))
                    && let Some(pending) = machine.offer(spot, bindings, is_due)
                {
                    return settle(machine, Next::Value(pending));
                }
            }
            let Some((form, later)) = rest.as_pair() else { return Ok(Value::NIL) };
            rest = later;
            jump =
                if form.is_pair() { machine.keeping(rest, |machine| statement(machine, form, alist))? } else { None };
        }
    });
    match outcome {
        Err(fault) if fault.cause == RETURNING => Ok(take_leaving(machine).car().unwrap_or(Value::NIL)),
        outcome => outcome,
    }
}

/// The statements that follow the label of the form `go`.
fn after_label(store: &Store, statements: Value, go: Value) -> Outcome {
    let [label] = go.cdr().and_then(exactly).ok_or_else(|| faults::malformed(store, Special::Go, go))?;
    let found = pairs(statements).find(|pair| !label.is_pair() && pair.car().is_some_and(|first| label.is_eq(first)));
    found.and_then(Value::cdr).ok_or_else(|| no_label(store, label))
}

/// Evaluates `form` where a `GO` may stand, and a `COND` need have no true clause.
fn statement(machine: &mut Machine, form: Value, alist: Value) -> Outcome<Jump> {
    if form.is_pair() && machine.is_new_step() {
        let work = &mut |machine: &mut Machine| Ok(statement(machine, form, alist)?.unwrap_or(Value::NIL));
        return machine.stepped(Step::Statement(form), alist, work).map(|go| go.is_pair().then_some(go));
    }
    let function =
        form.car().filter(|head| head.is_symbol()).and_then(|head| Meaning::of(&machine.store, head).function);
    match function.filter(|&(kind, _)| kind == Value::FSUBR).and_then(|(_, code)| special_of(&machine.store, code)) {
        Some(Special::Go) => Ok(Some(form)),
        Some(special @ (Special::Cond | Special::If | Special::Progn)) => machine
            .keeping(form, |machine| conditional(machine, special, form, form.cdr().unwrap_or(Value::NIL), alist)),
        _ => eval(machine, form, alist).map(|_| None),
    }
}

/// A statement whose last forms are statements too. `operands` are those of `form`, or else the last of them.
pub fn conditional(
    machine: &mut Machine,
    special: Special,
    form: Value,
    operands: Value,
    alist: Value,
) -> Outcome<Jump> {
    let chosen = machine.store.push_down_list.check().and_then(|()| choose(machine, special, form, operands, alist));
    let done = chosen.and_then(|chosen| match chosen {
        Chosen::Form(inner) => statement(machine, inner, alist),
        Chosen::Value(_) | Chosen::Nothing => Ok(None),
    });
    done.map_err(|fault| placed(machine, fault, &[form]))
}

/// The error of a `GO` whose `PROG` has no such label.
#[cold]
pub fn no_label(store: &Store, label: Value) -> Fault {
    Fault::program(format!("GO to {}, which is not a label of its PROG", crate::io::show(store, label))).code("A6")
}

/// The error of a `GO` that is not a statement.
#[cold]
pub fn misplaced_go(store: &Store, form: Value) -> Fault {
    Fault::program(format!("{} is not a statement of a PROG", crate::io::show(store, form)))
        .code("A6")
        .help("GO must be a statement, or end a clause of a COND that is one".to_owned())
}

/// What carries `value` out of the `PROG` that was entered last.
pub fn leave(machine: &mut Machine, value: Value) -> Fault {
    match machine.store.cons(value, Value::NIL) {
        Ok(waiting) => machine.store.symbols[machine.ibm.leaving()].value = waiting,
        Err(full) => return full,
    }
    Fault::new(RETURNING, String::new())
}

/// Notes that a `RETURN` is leaving `form`. The first such is where it stands, in case there is no `PROG`.
pub fn note_return(machine: &mut Machine, form: Value) {
    let waiting = machine.store.symbols[machine.ibm.leaving()].value;
    if waiting.cdr() == Some(Value::NIL) {
        machine.store.set_cdr(waiting, form);
    }
}

fn take_leaving(machine: &mut Machine) -> Value {
    std::mem::replace(&mut machine.store.symbols[machine.ibm.leaving()].value, Value::NIL)
}

/// The `value` of a compiled function, unless that has come back only because a `RETURN` is on its way.
pub fn after_compiled_code(machine: &mut Machine, value: Value) -> Outcome {
    let is_leaving = machine.store.symbols[machine.ibm.leaving()].value != Value::NIL;
    if is_leaving { Err(Fault::new(RETURNING, String::new())) } else { Ok(value) }
}

/// `outcome` for compiled code, to which a `RETURN` on its way is the value `NIL`.
pub fn for_compiled_code(outcome: Outcome) -> Outcome {
    outcome.or_else(|fault| if fault.cause == RETURNING { Ok(Value::NIL) } else { Err(fault) })
}

/// `fault`, or if that is a `RETURN` which has reached the top level, the error of it.
pub fn refuse_if_leaving(machine: &mut Machine, fault: Fault) -> Fault {
    let form = take_leaving(machine).cdr().unwrap_or(Value::NIL);
    if fault.cause != RETURNING {
        return fault;
    }
    placed(machine, Fault::program("RETURN outside a PROG".to_owned()), &[form])
}
