//! Calls of a function value, and the fitting of arguments to parameters.
//!
//! A call is made with the function and then its arguments at the top of the push-down list. They become the first
//! registers of its frame. A call *in tail position* may give `PENDING`, for compiled code that is yet to be entered.

use std::ops::Range;

use super::procedure::{Code, Procedure, Shape};
use super::{dormant, faults, interpreter, names, show};
use crate::error::Fault;
use crate::machine::Machine;
use crate::machine::interpreter::Arguments;
use crate::machine::native::Routine;
use crate::storage::{FunctionId, Mark, Outcome, Store, Value};

/// The procedure of `function`, if that is a closure. It may miss one unless the machine has [woken all](super::wake_all).
pub fn procedure_of(machine: &Machine, function: Value) -> Option<Procedure> {
    match function.as_closure()? {
        (0, header) => Procedure::of(function.capture(header.captures as usize - 1)?),
        (code, _) => machine.common.closures.get(&code).copied(),
    }
}

/// Has `procedure` run as a compiled `body` from now on, and its closures as an `entry`. It must be kept for as long as
/// that code.
pub fn attach(machine: &mut Machine, procedure: Procedure, code: Code) {
    procedure.add_code(code);
    note_entry(machine, procedure);
}

/// Takes these `functions` from the `procedures` that they were attached to. No closure may still have their code.
pub fn detach(machine: &mut Machine, procedures: impl Iterator<Item = Procedure>, functions: Range<usize>) {
    procedures.for_each(|procedure| procedure.remove_code(&functions));
    for function in functions {
        machine.common.closures.remove(&machine.code(FunctionId(function as u32)).address);
    }
}

/// Notes that any compiled closures of `procedure` are its own.
pub(super) fn note_entry(machine: &mut Machine, procedure: Procedure) {
    if let Some(entry) = procedure.entry() {
        machine.common.closures.insert(machine.code(entry).address, procedure);
    }
}

/// The function that `designator` is or names.
#[inline]
pub(super) fn callable(store: &mut Store, designator: Value) -> Outcome {
    if designator.is_closure() { Ok(designator) } else { designated(store, designator) }
}

#[inline(never)]
fn designated(store: &mut Store, designator: Value) -> Outcome {
    if !designator.is_symbol() {
        return Err(faults::type_error(store, designator, "(or function symbol)"));
    }
    definition(store, names::in_force(store, designator))
}

/// The function of `symbol`.
#[inline]
pub(super) fn definition(store: &mut Store, symbol: Value) -> Outcome {
    match store.symbols[symbol].function {
        Value::NIL => Err(faults::undefined_function(store, symbol)),
        function => Ok(function),
    }
}

/// The values of the function that `designator` is or names, for `arguments`. Neither need be rooted.
pub fn call_named(machine: &mut Machine, designator: Value, arguments: &[Value]) -> Outcome {
    let function = callable(&mut machine.store, designator)?;
    let start = machine.store.push_down_list.save(function);
    arguments.iter().for_each(|&argument| _ = machine.store.push_down_list.save(argument));

    let outcome = apply(machine, start, arguments.len()).and_then(|value| machine.finish(value));
    machine.store.push_down_list.unsave(start);
    outcome
}

/// Calls the closure at `start` in tail position, with the `count` arguments that follow it.
#[inline]
pub(super) fn apply(machine: &mut Machine, start: Mark, count: usize) -> Outcome {
    match prepare(machine, start, count)? {
        Some(procedure) => interpreter::run(machine, procedure, start),
        None => Ok(Value::PENDING),
    }
}

/// Makes the first registers of the frame for that call, and gives its procedure. If the closure is compiled, it makes
/// the call pending instead.
#[inline(always)]
pub(super) fn prepare(machine: &mut Machine, start: Mark, count: usize) -> Outcome<Option<Procedure>> {
    let closure = machine.store.push_down_list.since(start)[0];
    let (code, header) = closure.as_closure().expect("the caller has found a function");
    if code != 0 {
        return enter_compiled(machine, closure, Arguments { start: start.next(), count }).map(|_| None);
    }

    let captured = |index: usize| closure.capture(index).unwrap_or(Value::NIL);
    let procedure = match Procedure::of(captured(header.captures as usize - 1)) {
        Some(procedure) => procedure,
        None => dormant::awake(machine, closure)?.expect("the closure is interpreted"),
    };
    let shape = procedure.shape();
    if let Some(entry) = procedure.entry() {
        // Compiled code can make the later calls of this closure by itself.
        machine.store.attach_code(closure, machine.code(entry).address, shape.arity());
        return enter_compiled(machine, closure, Arguments { start: start.next(), count }).map(|_| None);
    }

    if !(shape.is_fixed() && count == usize::from(shape.required)) {
        fit(&mut machine.store, procedure, start.next(), count)?;
    }
    (0..shape.captures.into()).for_each(|index| _ = machine.store.push_down_list.save(captured(index)));
    Ok(Some(procedure))
}

#[inline(never)]
fn enter_compiled(machine: &mut Machine, closure: Value, arguments: Arguments) -> Outcome {
    let (_, header) = closure.as_closure().expect("it has code");
    let (fewest, most) = header.counts();
    if !(fewest..=most).contains(&arguments.count) {
        let procedure = dormant::awake(machine, closure)?.expect("its code has been attached");
        return Err(wrong_count(&machine.store, procedure, arguments.count));
    }
    machine.defer_closure(closure, header, arguments)
}

/// Replaces the `count` arguments at `start`, which end the push-down list, by the parameters of `procedure`.
#[inline(never)]
fn fit(store: &mut Store, procedure: Procedure, start: Mark, count: usize) -> Outcome<()> {
    let shape @ Shape { required, optional, has_rest, has_keys, .. } = procedure.shape();
    let ((fewest, most), named) = (shape.range(), usize::from(required + optional));
    if !(fewest..=most).contains(&count) {
        return Err(wrong_count(store, procedure, count));
    }
    (count..named).for_each(|_| _ = store.push_down_list.save(Value::MISSING));

    // The later parameters are made above the other arguments, and are then moved down over them.
    let end = count.max(named);
    if has_rest {
        let mut list = Value::NIL;
        for index in (named..end).rev() {
            let argument = store.push_down_list.since(start)[index];
            list = store.cons(argument, list)?;
        }
        store.push_down_list.save(list);
    }
    if has_keys {
        find_keys(store, procedure, start, named..end)?;
    }
    store.push_down_list.since(start).copy_within(end.., named);
    store.push_down_list.unsave(store.push_down_list.last(end - named));
    Ok(())
}

/// Saves the value of each keyword parameter, from the `others` among the arguments at `start`.
fn find_keys(store: &mut Store, procedure: Procedure, start: Mark, others: Range<usize>) -> Outcome<()> {
    let refuse = |store: &Store, what: &str| {
        Err(faults::fault("program-error", format!("{} was given {what}", title(store, procedure))))
    };
    if !others.len().is_multiple_of(2) {
        return refuse(store, "an odd number of keyword arguments");
    }

    let value_of = |store: &mut Store, key: Value| {
        let pairs = store.push_down_list.since(start)[others.clone()].as_chunks::<2>().0;
        pairs.iter().find(|pair| pair[0] == key).map(|pair| pair[1])
    };
    let mut found = 0;
    for keyword in procedure.keywords() {
        let value = value_of(store, keyword);
        store.push_down_list.save(value.unwrap_or(Value::MISSING));
        found += usize::from(value.is_some());
    }

    let is_lenient = 2 * found == others.len()
        || procedure.shape().allows_others
        || value_of(store, names::ALLOW_OTHERS_KEY).is_some_and(|allows| allows != Value::NIL);
    if is_lenient {
        return Ok(());
    }
    let is_unknown = |key: &Value| *key != names::ALLOW_OTHERS_KEY && procedure.keywords().all(|known| known != *key);
    match store.push_down_list.since(start)[others].iter().copied().step_by(2).find(is_unknown) {
        Some(key) => refuse(store, &format!("the unknown keyword {}", show(store, key))),
        None => Ok(()),
    }
}

/// Fails unless a list of keywords and values suits a function. Its compiled entry asks that only if in doubt.
pub(super) fn check_keys(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let procedure = dormant::awake(machine, values[0])?;
    let store = &mut machine.store;
    let (procedure, start) =
        (procedure.ok_or_else(|| faults::type_error(store, values[0], "function"))?, store.push_down_list.mark());
    let checked = spread(store, values[1]).and_then(|count| find_keys(store, procedure, start, 0..count));
    store.push_down_list.unsave(start);
    checked.map(|()| Value::NIL)
}

/// What a message calls `procedure`.
fn title(store: &Store, procedure: Procedure) -> String {
    if procedure.name() == Value::NIL { "the function".to_owned() } else { show(store, procedure.name()) }
}

#[cold]
fn wrong_count(store: &Store, procedure: Procedure, given: usize) -> Fault {
    let (fewest, most) = procedure.shape().range();
    let (bound, wanted) = match given < fewest {
        _ if fewest == most => ("", most),
        true => ("at least ", fewest),
        false => ("at most ", most),
    };
    let (title, plural) = (title(store, procedure), if wanted == 1 { "" } else { "s" });
    faults::fault("program-error", format!("{title} takes {bound}{wanted} argument{plural}, but was given {given}"))
}

/// Saves the elements of `list`, and gives their count.
pub(super) fn spread(store: &mut Store, list: Value) -> Outcome<usize> {
    let (mut elements, mut count) = (list.elements(), 0);
    for element in elements.by_ref() {
        store.save_checked(element)?;
        count += 1;
    }
    if elements.rest == Value::NIL { Ok(count) } else { Err(faults::type_error(store, elements.rest, "list")) }
}

/// What carries `bundle` to the innermost `CATCH` of `tag`, or the error that there is none.
pub(super) fn throw(machine: &mut Machine, tag: Value, bundle: Value) -> Fault {
    // The tag of a block or a TAGBODY is a pair that starts with a marker.
    match (machine.is_caught(tag), tag.as_pair()) {
        (true, _) => machine.throw(tag, bundle),
        (false, Some((Value::JUMPED, _))) => {
            faults::fault("control-error", "a RETURN-FROM or a GO leads to a form that has ended".to_owned())
        }
        (false, _) => faults::fault(
            "control-error",
            format!("THROW to {}, for which no CATCH is waiting", show(&machine.store, tag)),
        ),
    }
}

/// Does what compiled code asks, with the last `count` values of the push-down list as its operands.
pub fn serve(machine: &mut Machine, routine: Routine, count: usize) -> Option<Outcome> {
    let list = &mut machine.store.push_down_list;
    let start = list.last(count);
    Some(match (routine, &*list.since(start)) {
        (Routine::Apply, _) => apply(machine, start, count - 1),
        (Routine::Spread, &[_, arguments]) => {
            list.unsave(start.next());
            spread(&mut machine.store, arguments).and_then(|count| apply(machine, start, count))
        }
        (Routine::Callable, &[designator]) => callable(&mut machine.store, designator),
        (Routine::Throw, &[tag, bundle]) => Err(throw(machine, tag, bundle)),
        _ => return None,
    })
}
