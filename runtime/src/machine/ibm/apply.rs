//! The manual's `apply` and `evalquote`, and the subroutines that need the a-list. The arguments of each are rooted.

use super::bindings::{assign, bind, binding, trim_if_due};
use super::eval::{Aliases, Next, body, check_forms, eval, evlis, in_tail, placed, settle};
use super::meaning::{Meaning, put_each};
use super::{compiled, prog, shortened};
use crate::error::Fault;
use crate::language::Special;
use crate::machine::hot::{InForce, Spot};
use crate::machine::interpreter::{Arguments, is_function_expression};
use crate::machine::observer::{Call, Step};
use crate::machine::primitives::{Bindings, Evaluation, PRIMITIVES, Primitive, Subject, allowance};
use crate::machine::{Library, Machine, faults};
use crate::storage::{Builtin, Definition, Outcome, Value, exactly};

/// Applies `function`, and does all that is left.
pub fn value_of(machine: &mut Machine, function: Value, arguments: Arguments, alist: Value) -> Outcome {
    let next = apply(machine, function, arguments, alist)?;
    settle(machine, next)
}

/// Applies any value.
pub fn apply(machine: &mut Machine, function: Value, arguments: Arguments, alist: Value) -> Outcome<Next> {
    apply_as(machine, Value::NIL, function, arguments, alist)
}

/// Applies the definition of `name`, and shows the call if there is a name that is `traced`.
pub fn apply_definition(
    machine: &mut Machine,
    name: Value,
    traced: Option<Value>,
    function: Value,
    arguments: Arguments,
    alist: Value,
) -> Outcome<Next> {
    let Some(shown) = traced else { return apply_as(machine, name, function, arguments, alist) };
    let show = |machine: &mut Machine, heading: &str, values: &[Value]| {
        machine.output.fresh_line()?;
        machine.output.write(&format!("{heading} OF {}\n", machine.show(shown)))?;
        values.iter().try_for_each(|&value| machine.output.print_line(&machine.store, value))
    };

    machine.with_values(arguments, |machine, values| show(machine, "ARGUMENTS", values))?;
    let next = apply_as(machine, name, function, arguments, alist)?;
    let value = settle(machine, next)?;
    show(machine, "VALUE", &[value]).map(|()| Next::Value(value))
}

/// `name` is for an error, or else is `NIL`.
fn apply_as(
    machine: &mut Machine,
    mut name: Value,
    mut function: Value,
    arguments: Arguments,
    mut alist: Value,
) -> Outcome<Next> {
    // Each turn finds something that is nearer to being a function.
    let mut aliases = Aliases::default();
    while !aliases.repeat(function, alist) {
        machine.store.save_checked(function)?;
        machine.store.push_down_list.save(alist);
        if is_function_expression(function) {
            alist = trim_if_due(machine, alist)?;
            if machine.may_have_code(function) && machine.poll()? {
                machine.offer(Spot::Compiled, InForce { alist, locals: 0 }, true);
            }
            if !machine.prefers_source(name)
                && let Some(next) = compiled::enter(machine, function, arguments, alist)
            {
                return Ok(next);
            }
        }

        function = match function.as_pair() {
            Some((Value::LAMBDA, _)) => return apply_lambda(machine, name, function, arguments, alist),
            Some((Value::LABEL, rest)) => {
                let [label, inner] =
                    exactly(rest).ok_or_else(|| faults::malformed(&machine.store, Special::Label, function))?;
                let value = Arguments { start: machine.store.push_down_list.save(inner), count: 1 };
                let names = machine.store.list(&[label])?;
                alist = machine.keeping(names, |machine| bind(machine, names, Some(value), alist))?;
                inner
            }
            Some((Value::FUNARG, rest)) => {
                [function, alist] = exactly(rest).ok_or_else(|| faults::not_a_function(&machine.store, function))?;
                function
            }
            Some(_) => {
                // The same form may give another value next time.
                aliases = Aliases::default();
                eval(machine, function, alist)?
            }

            None if function == Value::NIL => return Ok(Next::Value(Value::NIL)),
            None if function.is_symbol() => {
                name = function;
                match Meaning::of(&machine.store, name) {
                    Meaning { function: Some((Value::EXPR | Value::SUBR, definition)), is_traced, .. } => {
                        if is_traced {
                            machine.store.push_down_list.save(definition);
                            return apply_definition(machine, name, Some(name), definition, arguments, alist);
                        }
                        definition
                    }
                    _ => binding(name, alist).and_then(Value::cdr).ok_or_else(|| cannot_apply(machine, name))?,
                }
            }
            None if let Some(builtin) = function.as_subroutine() => {
                return subroutine(machine, builtin, arguments, alist);
            }
            None => return Err(cannot_apply(machine, function)),
        };
    }
    Err(faults::not_a_function(&machine.store, function))
}

/// The error for an atom that `apply` can do nothing with.
#[cold]
fn cannot_apply(machine: &Machine, atom: Value) -> Fault {
    if let Some(name) = atom.as_machine_code() {
        let name = machine.show(name);
        return Fault::program(format!(
            "{name} was defined by LAP, as machine code of the IBM 7090, which cannot be run"
        ))
        .help(format!("give {name} a definition in LISP, with DEFINE"));
    }
    if !atom.is_symbol() {
        return faults::not_a_function(&machine.store, atom);
    }
    if Meaning::of(&machine.store, atom).function.is_none() {
        return machine.undefined_function(atom, "A2");
    }
    Fault::program(format!("{} is a special form, and cannot be applied", machine.show(atom)))
        .code("A2")
        .help("write a LAMBDA around a call of it".to_owned())
}

fn apply_lambda(
    machine: &mut Machine,
    name: Value,
    lambda: Value,
    arguments: Arguments,
    alist: Value,
) -> Outcome<Next> {
    let operands = lambda.cdr().unwrap_or(Value::NIL);
    let (parameters, forms) =
        operands.as_pair().ok_or_else(|| faults::malformed(&machine.store, Special::Lambda, lambda))?;
    let wanted = check_forms(&machine.store, parameters)?;
    if wanted != arguments.count {
        let name = (name != Value::NIL).then_some(name);
        return Err(faults::wrong_count(&machine.store, name, wanted, arguments.count));
    }

    // Any code that this leads to serves the next call.
    if machine.poll()? {
        machine.offer(Spot::Body { name, lambda }, InForce { alist, locals: 0 }, true);
    }

    let alist = bind(machine, parameters, Some(arguments), alist)?;
    machine.store.push_down_list.save(operands);
    machine.note_running(name);
    let next = match machine.observer.shows_calls {
        true => observed_body(machine, Call { name, lambda, alist }, forms),
        false => body(machine, forms, alist),
    };
    next.map(Next::elsewhere).map_err(|fault| placed(machine, fault, &[lambda, operands]))
}

/// Evaluates the `forms` of `call` where a stepper, and the report of an error, can see it.
#[inline(never)]
fn observed_body(machine: &mut Machine, call: Call, forms: Value) -> Outcome<Next> {
    let Call { name, lambda, alist } = call;
    if machine.is_new_step() {
        let work =
            &mut |machine: &mut Machine| observed_body(machine, call, forms).and_then(|next| settle(machine, next));
        return machine.stepped(Step::Body { name, lambda }, alist, work).map(Next::Value);
    }
    let mark = machine.store.push_down_list.save(name);
    let next = body(machine, forms, alist).map_err(|fault| call.blame(machine, mark, fault))?;
    machine.observer.entered = matches!(next, Next::Part(..)).then_some(call);
    Ok(next)
}

/// The doublet of `function` and the list `arguments`. A special form takes those as its operands.
pub fn evalquote(machine: &mut Machine, function: Value, arguments: Value) -> Outcome<Next> {
    if function.is_symbol()
        && matches!(Meaning::of(&machine.store, function).function, Some((Value::FEXPR | Value::FSUBR, _)))
    {
        return Ok(Next::Body(machine.store.cons(function, arguments)?, Value::NIL));
    }
    let arguments = machine.spread("EVALQUOTE", arguments)?;
    apply(machine, function, arguments, Value::NIL)
}

/// Calls what the system itself means by `name`, or the array or the host's function that it is.
pub fn subroutine(machine: &mut Machine, name: Value, mut arguments: Arguments, alist: Value) -> Outcome<Next> {
    let symbol = &machine.store.symbols[name];
    let builtin = if symbol.definition == Definition::None { symbol.builtin } else { Builtin::None };

    // A subroutine never looked at more arguments than it had a use for.
    let mut parameters = Value::NIL;
    arguments.count = arguments.count.min(match builtin {
        Builtin::Primitive(index) => PRIMITIVES[index].max,
        Builtin::Library(index) => {
            parameters = machine.library.source(&mut machine.store, index)?.elements().nth(1).unwrap_or(Value::NIL);
            if parameters.elements().any(Value::is_lambda_word) { usize::MAX } else { parameters.elements().count() }
        }
        Builtin::Accessor | Builtin::Special(_) => 1,
        Builtin::None | Builtin::Macro(_) => usize::MAX,
    });

    match (builtin, &*arguments.of(machine)) {
        (Builtin::Special(Special::Return), values) => {
            let value = values.first().copied().unwrap_or(Value::NIL);
            return Err(prog::leave(machine, value));
        }
        (Builtin::Special(Special::Define), &[entries]) => {
            return put_each(machine, "DEFINE", entries, Value::EXPR).map(Next::Value);
        }
        (Builtin::Special(Special::Define), _) => return Err(faults::wrong_count(&machine.store, Some(name), 1, 0)),
        (Builtin::Special(_), _) => return Err(cannot_apply(machine, name)),
        (Builtin::Primitive(index), values)
            if let Some(evaluation) = PRIMITIVES[index].evaluation()
                && values.len() >= PRIMITIVES[index].min =>
        {
            return evaluating(machine, &PRIMITIVES[index], evaluation, arguments, alist);
        }
        (Builtin::Primitive(index), values) if values.len() >= PRIMITIVES[index].min => {
            let primitive = &PRIMITIVES[index];
            if let Some(run) = primitive.plain(machine) {
                let value = machine.with_values(arguments, |machine, values| run(machine, primitive.name, values));
                return value.map(Next::Value);
            }
        }
        _ => {}
    }

    // The library calls a function that it is given through a closure that comes back here.
    for (index, parameter) in parameters.elements().enumerate().take(arguments.count) {
        if Library::is_functional(&machine.store, parameter) {
            let (function, wrap) = (arguments.of(machine)[index], machine.store.symbols.private("%FUNCTIONAL".into()));
            arguments.of(machine)[index] = call_shared(machine, wrap, &[function, alist])?;
        }
    }
    machine.with_values(arguments, |machine, values| call_shared(machine, name, values)).map(Next::Value)
}

/// Calls a function that the dialects share, through their interpreter.
fn call_shared(machine: &mut Machine, name: Value, values: &[Value]) -> Outcome {
    values.iter().try_for_each(|&value| machine.store.save_checked(value))?;
    machine.apply_name(name, values.len(), Value::NIL, 0)
}

/// `EVAL`, `APPLY` and the other primitives that use the interpreter. Only the a-list that one is given is in force.
fn evaluating(
    machine: &mut Machine,
    primitive: &Primitive,
    evaluation: Evaluation,
    arguments: Arguments,
    alist: Value,
) -> Outcome<Next> {
    let values = arguments.of(machine).to_vec();
    let is_given = evaluation.bindings == Bindings::Optional && values.len() == primitive.max;
    let alist = if is_given { values[values.len() - 1] } else { alist };

    match (evaluation.subject, primitive.name) {
        (Subject::Variable, function) => assign(machine, function, values[0], values[1], alist).map(Next::Value),
        (Subject::Call, _) => {
            let others = Arguments { start: machine.store.push_down_list.mark(), count: values.len() - 1 };
            values[1..].iter().try_for_each(|&value| machine.store.save_checked(value))?;
            apply(machine, values[0], others, alist)
        }
        (Subject::Application, _) if evaluation.bindings == Bindings::TopLevel => {
            evalquote(machine, values[0], values[1])
        }
        (Subject::Application, function) => {
            let spread = machine.spread(function, values[1])?;
            apply(machine, values[0], spread, alist)
        }
        (_, "EVLIS") => {
            let start = evlis(machine, values[0], alist)?.start;
            machine.store.list_saved(start, Value::NIL).map(Next::Value)
        }
        (_, "ERRORSET") => errorset(machine, &values, alist).map(Next::Value),
        _ => in_tail(machine, values[0], alist).map(Next::elsewhere),
    }
}

fn errorset(machine: &mut Machine, values: &[Value], alist: Value) -> Outcome {
    let pairs = values.get(1).copied().and_then(allowance);
    let shows = values.get(2).is_none_or(|&shows| shows != Value::NIL);
    machine.catching_errors(pairs, shows, |machine| eval(machine, values[0], alist).map_err(shortened))
}
