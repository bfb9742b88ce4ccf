//! The special forms, but for the program feature.

use super::apply::evalquote;
use super::bindings::{assign, bind};
use super::eval::{Next, body, check_forms, eval, eval_before, evlis, in_tail, lead_up};
use super::meaning::{put, set_constant};
use super::prog;
use crate::language::Special;
use crate::machine::interpreter::let_binding;
use crate::machine::primitives::are_equal;
use crate::machine::{Machine, faults};
use crate::storage::{Outcome, Value, exactly};

/// Where a conditional has led.
pub enum Chosen {
    /// To this form, which is yet to be evaluated.
    Form(Value),
    /// To a clause that is only a test, with this value.
    Value(Value),
    /// To no clause.
    Nothing,
}

/// Evaluates `special` with `operands`, which are those of `form` or else the last of them.
pub fn special_form(
    machine: &mut Machine,
    special: Special,
    form: Value,
    operands: Value,
    alist: Value,
) -> Outcome<Next> {
    let malformed = |machine: &Machine| faults::malformed(&machine.store, special, form);
    let value = match special {
        // As in the manual, only the first operand is looked at.
        Special::Quote => operands.car().ok_or_else(|| malformed(machine))?,
        Special::Function => {
            let function = operands.car().ok_or_else(|| malformed(machine))?;
            machine.store.counted_list(&[Value::FUNARG, function, alist])?
        }
        Special::Lambda | Special::Label => machine.store.counted_list(&[Value::FUNARG, form, alist])?,

        Special::Cond | Special::If | Special::Progn => match choose(machine, special, form, operands, alist)? {
            Chosen::Form(chosen) => return in_tail(machine, chosen, alist),
            Chosen::Value(value) => value,
            Chosen::Nothing => return Err(faults::unsatisfied_cond()),
        },
        Special::And | Special::Or => connective(machine, operands, special == Special::Or, alist)?,
        Special::Select => {
            let (subject, cases) = operands.as_pair().ok_or_else(|| malformed(machine))?;
            let subject = eval_before(machine, subject, cases, alist)?;
            return select(machine, form, subject, cases, alist);
        }

        Special::Setq | Special::Csetq => {
            let [name, value] = exactly(operands).ok_or_else(|| malformed(machine))?;
            machine.store.push_down_list.save(name);
            match (special, eval(machine, value, alist)?) {
                (Special::Setq, value) => assign(machine, "SETQ", name, value, alist)?,
                (_, value) => set_constant(machine, "CSETQ", name, value)?,
            }
        }
        Special::Let => return let_form(machine, form, operands, alist),
        Special::Defun | Special::Df => defun(machine, special, form, operands)?,

        Special::Prog => prog::prog(machine, form, operands, alist)?,
        Special::Go => return Err(prog::misplaced_go(&machine.store, form)),
        Special::Doublet => {
            let [function, arguments] = exactly(operands).ok_or_else(|| malformed(machine))?;
            return evalquote(machine, function, arguments);
        }

        // The first two are subroutines here, and the others are for macros.
        Special::Return
        | Special::Define
        | Special::Catch
        | Special::Protect
        | Special::UnlessTaken
        | Special::Resume => {
            return Err(malformed(machine));
        }
    };
    Ok(Next::Value(value))
}

/// Evaluates a `COND`, an `IF` or a `PROGN` up to its last form.
pub fn choose(machine: &mut Machine, special: Special, form: Value, operands: Value, alist: Value) -> Outcome<Chosen> {
    match special {
        Special::Cond => evcon(machine, operands, alist),
        Special::If => {
            let parts = exactly(operands).or_else(|| exactly(operands).map(|[test, then]| [test, then, Value::NIL]));
            let [test, then, otherwise] = parts.ok_or_else(|| faults::malformed(&machine.store, special, form))?;
            let value = machine.keeping(then, |machine| eval_before(machine, test, otherwise, alist))?;
            Ok(Chosen::Form(if value == Value::NIL { otherwise } else { then }))
        }
        _ => lead_up(machine, operands, alist).map(Chosen::Form),
    }
}

fn evcon(machine: &mut Machine, mut clauses: Value, alist: Value) -> Outcome<Chosen> {
    check_forms(&machine.store, clauses)?;
    while let Some((clause, rest)) = clauses.as_pair() {
        let (test, forms) = clause.as_pair().ok_or_else(|| faults::malformed(&machine.store, Special::Cond, clause))?;
        match machine.keeping(rest, |machine| eval_before(machine, test, forms, alist))? {
            Value::NIL => clauses = rest,
            value if forms == Value::NIL => return Ok(Chosen::Value(value)),
            _ => return lead_up(machine, forms, alist).map(Chosen::Form),
        }
    }
    Ok(Chosen::Nothing)
}

/// `AND`, which stops at a false value, or `OR`, which stops at a true one. Each gives a truth value.
fn connective(machine: &mut Machine, mut forms: Value, stops_at: bool, alist: Value) -> Outcome {
    check_forms(&machine.store, forms)?;
    while let Some((form, rest)) = forms.as_pair() {
        if (eval_before(machine, form, rest, alist)? != Value::NIL) == stops_at {
            return Ok(machine.store.truth(stops_at));
        }
        forms = rest;
    }
    Ok(machine.store.truth(!stops_at))
}

/// The `cases` of the `SELECT` in `form`, the last of which is its default. A case has one form after its key.
pub fn select(machine: &mut Machine, form: Value, subject: Value, mut cases: Value, alist: Value) -> Outcome<Next> {
    check_forms(&machine.store, cases)?;
    machine.store.push_down_list.save(subject);
    while let Some((case, rest)) = cases.as_pair() {
        if rest == Value::NIL {
            return in_tail(machine, case, alist);
        }
        let parts = case.car().zip(case.elements().nth(1));
        let (key, chosen) = parts.ok_or_else(|| faults::malformed(&machine.store, Special::Select, case))?;
        let key = machine.keeping(rest, |machine| eval_before(machine, key, chosen, alist))?;
        if are_equal(&machine.store, subject, key)? {
            return in_tail(machine, chosen, alist);
        }
        cases = rest;
    }
    Err(faults::malformed(&machine.store, Special::Select, form))
}

/// `(LET ((variable form) ...) form ...)`, which costs what the same `LAMBDA` would.
fn let_form(machine: &mut Machine, form: Value, operands: Value, alist: Value) -> Outcome<Next> {
    let (specifications, forms) =
        operands.as_pair().ok_or_else(|| faults::malformed(&machine.store, Special::Let, form))?;
    check_forms(&machine.store, specifications)?;
    let parts = specifications.elements().map(|specification| {
        let_binding(specification).ok_or_else(|| faults::malformed(&machine.store, Special::Let, specification))
    });
    let (names, values): (Vec<Value>, Vec<Value>) = parts.collect::<Outcome<_>>()?;

    machine.store.push_down_list.save(forms);
    let names = machine.store.list(&names)?;
    machine.store.push_down_list.save(names);
    let values = machine.store.list(&values)?;
    let arguments = evlis(machine, values, alist)?;
    let alist = bind(machine, names, Some(arguments), alist)?;
    body(machine, forms, alist)
}

/// `DEFUN`, `DE` and `DF`. The value is the name.
fn defun(machine: &mut Machine, special: Special, form: Value, operands: Value) -> Outcome {
    let parts = operands.as_pair().filter(|(_, rest)| rest.is_pair());
    let (name, rest) = parts.ok_or_else(|| faults::malformed(&machine.store, special, form))?;

    // The LAMBDA is nowhere in the text, so what follows the word takes the place of the whole form.
    if let (Some(place), None) = (machine.store.origins.of(form), machine.store.origins.of(rest)) {
        machine.store.attach_origin_weakly(rest, place);
    }
    let lambda = machine.store.cons(Value::LAMBDA, rest)?;
    let indicator = if special == Special::Df { Value::FEXPR } else { Value::EXPR };
    put(machine, special.name(), name, indicator, lambda).map(|()| name)
}
