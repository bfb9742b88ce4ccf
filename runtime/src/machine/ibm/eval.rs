//! The manual's `eval` and `evlis`.
//!
//! A function that gives a [`Next`] is in tail position. It need not unsave what it saves, since the loop that called
//! it does. Its form and its a-list are rooted. A program can change its own text, so the rest of a list of forms is
//! taken, and saved, before one of them is evaluated.

use super::bindings::{binding, value_of_atom};
use super::meaning::Meaning;
use super::{apply, prog, special};
use crate::error::{Fault, Frame};
use crate::io::circular;
use crate::language::Special;
use crate::machine::interpreter::{Arguments, is_literal_definitions};
use crate::machine::observer::{Chain, Step};
use crate::machine::{Machine, faults};
use crate::storage::{Builtin, Outcome, Store, Value, exactly, spine};
use crate::sys::{is_stack_low, on_next_stack};

/// Notices that a name stands for a name, which stands for a name, and so on in a circle (Brent's method).
#[derive(Default)]
pub struct Aliases {
    seen: Option<(Value, Value)>,
    steps: usize,
}

impl Aliases {
    /// Takes a step to `function` under `alist`, and gives whether the search has been there before.
    pub fn repeat(&mut self, function: Value, alist: Value) -> bool {
        let is_seen = self.seen == Some((function, alist));
        self.steps += 1;
        if self.steps.is_power_of_two() {
            self.seen = Some((function, alist));
        }
        is_seen
    }
}

/// What is left to do in tail position. Nothing may be allocated until it is done.
#[derive(Clone, Copy)]
pub enum Next {
    /// Nothing, or if this is `PENDING` a call of compiled code.
    Value(Value),
    /// A list and its a-list, from the text of the last form.
    Part(Value, Value),
    /// The same from elsewhere, which may have no place in the source.
    Body(Value, Value),
}

impl Next {
    /// The same work, which is no part of the last form.
    pub fn elsewhere(self) -> Next {
        if let Next::Part(form, alist) = self { Next::Body(form, alist) } else { self }
    }
}

/// The value of `form`.
pub fn eval(machine: &mut Machine, form: Value, alist: Value) -> Outcome {
    let (next, caller) = (in_tail(machine, form, alist)?, machine.observer.running);
    let outcome = settle(machine, next);
    machine.observer.running = caller;
    outcome
}

/// Like [`eval`], keeping `rest` from the collector meanwhile.
pub fn eval_before(machine: &mut Machine, form: Value, rest: Value, alist: Value) -> Outcome {
    machine.keeping(rest, |machine| eval(machine, form, alist))
}

/// Evaluates `form` in tail position.
pub fn in_tail(machine: &mut Machine, form: Value, alist: Value) -> Outcome<Next> {
    if form.is_pair() { Ok(Next::Part(form, alist)) } else { value_of_atom(machine, form, alist).map(Next::Value) }
}

/// Does all that is left.
pub fn settle(machine: &mut Machine, next: Next) -> Outcome {
    match run(machine, next, Value::NIL)? {
        Value::PENDING => {
            let outcome = machine.finish(Value::PENDING);
            machine.store.symbols[machine.ibm.outer()].value = Value::NIL;
            prog::after_compiled_code(machine, outcome?)
        }
        value => Ok(value),
    }
}

/// Goes on until there is a value, or a call of compiled code is pending. An error in a form that has no place is
/// given that of the last one that had, which starts as `anchor`.
pub fn run(machine: &mut Machine, mut next: Next, mut anchor: Value) -> Outcome {
    let mut chain = Chain::new(machine);
    let mut mark = chain.start;
    loop {
        let (form, alist) = match next {
            Next::Value(value) => {
                machine.store.push_down_list.unsave(chain.start);
                return Ok(value);
            }
            Next::Part(form, alist) | Next::Body(form, alist) => (form, alist),
        };
        machine.store.push_down_list.unsave(mark);
        if let Some(call) = machine.observer.entered {
            machine.observer.entered = None;
            chain.watch(machine, call);
            chain.push(machine, call);
            mark = machine.store.push_down_list.mark();
        }
        machine.store.push_down_list.save(form);
        machine.store.push_down_list.save(alist);

        next = match reduce(machine, form, alist) {
            Ok(next) => next,
            Err(fault) => {
                let fault = placed(machine, fault, &[form, anchor]);
                return Err(chain.blame(machine, fault));
            }
        };
        if matches!(next, Next::Body(..)) && machine.store.origins.of(form).is_some() {
            anchor = form;
        }
    }
}

/// Gives `fault` the place of the first of `forms` that has one, unless it has a place.
pub fn placed(machine: &mut Machine, mut fault: Fault, forms: &[Value]) -> Fault {
    if fault.is_transfer() {
        prog::note_return(machine, forms[0]);
    } else if !fault.trace.iter().any(|frame| matches!(frame, Frame::Source(_))) {
        fault.trace.extend(forms.iter().find_map(|&form| machine.store.origins.of(form)).map(Frame::Source));
    }
    fault
}

/// One step of the evaluation of the list `form`.
fn reduce(machine: &mut Machine, form: Value, alist: Value) -> Outcome<Next> {
    if is_stack_low() {
        return on_next_stack(|| reduce(machine, form, alist));
    }
    if machine.is_new_step() {
        return machine.stepped(Step::Form(form), alist, &mut |machine| eval(machine, form, alist)).map(Next::Value);
    }
    machine.store.push_down_list.check()?;
    machine.store.interrupt.poll()?;
    let Some((mut head, forms)) = form.as_pair() else { return Ok(Next::Value(form)) };
    machine.store.push_down_list.save(forms);

    // A definition comes first. Only a name that has none is looked for on the a-list.
    let mut aliases = Aliases::default();
    while !aliases.repeat(head, alist) {
        if !head.is_symbol() || head == Value::NIL && aliases.steps > 1 {
            machine.store.push_down_list.save(head);
            let arguments = evlis(machine, forms, alist)?;
            return apply::apply(machine, head, arguments, alist);
        }
        let meaning = Meaning::of(&machine.store, head);
        if let Some((kind, function)) = meaning.function {
            machine.store.push_down_list.save(head);
            machine.store.push_down_list.save(function);
            return call(machine, form, meaning.is_traced.then_some(head), (kind, function), alist);
        }
        let bound = binding(head, alist).and_then(Value::cdr);
        head = bound.ok_or_else(|| machine.undefined_function(head, "A9"))?;
    }
    Err(machine.undefined_function(head, "A9"))
}

/// The special form that the value of a `SUBR` or an `FSUBR` is, if it is one.
pub fn special_of(store: &Store, function: Value) -> Option<Special> {
    if let Builtin::Special(special) = store.builtin(function.as_subroutine()?) { Some(special) } else { None }
}

/// The call `form`, whose function has been found under the indicator `kind`.
fn call(
    machine: &mut Machine,
    form: Value,
    traced: Option<Value>,
    (kind, function): (Value, Value),
    alist: Value,
) -> Outcome<Next> {
    let forms = form.cdr().unwrap_or(Value::NIL);
    let start = machine.store.push_down_list.mark();
    let arguments = match (kind, special_of(&machine.store, function)) {
        (Value::FSUBR, Some(special)) => return special::special_form(machine, special, form, forms, alist),

        // As in the other dialects, the list of definitions need not be quoted.
        (_, Some(Special::Define)) if exactly(forms).is_some_and(|[list]| is_literal_definitions(list)) => {
            machine.spread("DEFINE", forms)?
        }

        // One that `DF` has defined need not take the a-list.
        (Value::FEXPR, _) => {
            machine.store.counter.add(2)?;
            machine.store.push_down_list.save(forms);
            machine.store.push_down_list.save(alist);
            let takes_one = function.car() == Some(Value::LAMBDA)
                && function.elements().nth(1).is_some_and(|parameters| exactly::<1>(parameters).is_some());
            Arguments { start, count: if takes_one { 1 } else { 2 } }
        }
        _ => evlis(machine, forms, alist)?,
    };
    apply::apply_definition(machine, form.car().unwrap_or(Value::NIL), traced, function, arguments, alist)
}

/// Saves the values of `forms`, from left to right.
pub fn evlis(machine: &mut Machine, forms: Value, alist: Value) -> Outcome<Arguments> {
    // The 7090 made a list of them.
    let count = check_forms(&machine.store, forms)?;
    machine.store.counter.add(count)?;
    save_values(machine, forms, alist)
}

/// The same for the rest of such a list, which has been counted.
pub fn save_values(machine: &mut Machine, mut forms: Value, alist: Value) -> Outcome<Arguments> {
    let mut arguments = Arguments { start: machine.store.push_down_list.mark(), count: 0 };
    while let Some((form, rest)) = forms.as_pair() {
        let value = eval_before(machine, form, rest, alist)?;
        machine.store.save_checked(value)?;
        (forms, arguments.count) = (rest, arguments.count + 1);
    }
    Ok(arguments)
}

/// Evaluates all but the last of `forms`, and gives that one; `NIL` if there are none.
pub fn lead_up(machine: &mut Machine, mut forms: Value, alist: Value) -> Outcome {
    check_forms(&machine.store, forms)?;
    while let Some((form, rest)) = forms.as_pair() {
        if !rest.is_pair() {
            return Ok(form);
        }
        eval_before(machine, form, rest, alist)?;
        forms = rest;
    }
    Ok(Value::NIL)
}

/// Evaluates `forms`, the last in tail position.
pub fn body(machine: &mut Machine, forms: Value, alist: Value) -> Outcome<Next> {
    let last = lead_up(machine, forms, alist)?;
    in_tail(machine, last, alist)
}

/// The length of `forms`, which must be a proper list.
pub fn check_forms(store: &Store, forms: Value) -> Outcome<usize> {
    match spine(forms) {
        Some((length, Value::NIL)) => Ok(length),
        Some((_, end)) => Err(faults::malformed_list(store, end)),
        None => Err(circular(store, "EVAL", forms)),
    }
}
