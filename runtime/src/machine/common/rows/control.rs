//! Multiple values, calls, exits, evaluation and places.

use super::{Open, below, text};
use crate::error::{Cause, Fault};
use crate::machine::Machine;
use crate::machine::common::{calls, dormant, faults, rehearsal, resolve, show};
use crate::machine::primitives::Effect::{Calls, UsesState};
use crate::machine::primitives::Intrinsic::Common;
use crate::machine::primitives::row::{PURE, Row, row};
use crate::storage::records::MOST_FIELDS;
use crate::storage::{Outcome, Value};

pub const ROWS: &[Row] = &[
    row("%VALUES x ...", |machine, _, values| bundle(machine, values), PURE, "").opens(Common(Open::Values)),
    row("%VALUES-AS-WANTED x y ...", |machine, _, values| bundle(machine, values), PURE, "")
        .opens(Common(Open::ValuesAsWanted)),
    row("%LIST-VALUES list", list_values, PURE, "").opens(Common(Open::GivesAny)),
    row("%DELIVER bundle", |_, _, values| Ok(values[0]), PURE, "").opens(Common(Open::Deliver)),
    row("%PRIMARY bundle", |_, _, values| Ok(values[0].primary()), PURE, "").opens(Common(Open::Primary)),
    row("%VALUE-AT bundle index", value_at, PURE, "").opens(Common(Open::ValueAt)),
    row("%BUNDLE-LIST bundle", |machine, _, values| machine.store.list(each(&values[0])), PURE, ""),
    row("%APPLY function list", |_, _, _| unreachable!("it is an instruction"), &[Calls], "")
        .opens(Common(Open::Apply)),
    row("%CALLABLE designator", |machine, _, values| calls::callable(&mut machine.store, values[0]), &[UsesState], "")
        .opens(Common(Open::Callable)),
    row("%CLOSURE x ...", |machine, _, values| machine.store.interpreted_closure(values), PURE, "")
        .opens(Common(Open::Closure)),
    row("%CHECK-KEYS function list", calls::check_keys, &[UsesState], "").opens(Common(Open::CheckKeys)),
    row("%THROW tag bundle", |machine, _, values| Err(calls::throw(machine, values[0], values[1])), &[UsesState], "")
        .opens(Common(Open::Throw)),
    row("%UNWIND", |machine, _, _| machine.resume_unwinding(Value::NIL), &[Calls], "").opens(Common(Open::Unwind)),
    row("%FAIL function [x] [y]", fail, &[Calls], "").opens(Common(Open::Fails)),
    row(
        "%TYPE-ERROR datum type",
        |machine, _, values| Err(faults::not_of_type(&mut machine.store, values[0], values[1])),
        &[UsesState],
        "",
    )
    .opens(Common(Open::Fails)),
    row("%RARELY", |_, _, _| Ok(Value::NIL), PURE, "").opens(Common(Open::Rarely)),
    row("%ABORT message", abort, &[UsesState], "").opens(Common(Open::Fails)),
    row("%EXIT status", exit, &[UsesState], "").opens(Common(Open::Fails)),
    row("%EVAL form [environment]", eval, &[Calls], "").opens(Common(Open::GivesAny)),
    row("%LOAD-FORM form", |machine, _, values| rehearsal::load_form(machine, values[0]), &[Calls], "")
        .opens(Common(Open::GivesAny)),
    row(
        "%MACRO-FUNCTION name environment",
        |machine, _, values| Ok(resolve::macro_function(&machine.store, values[0], values[1])),
        &[UsesState],
        "",
    ),
    row(
        "%SYMBOL-MACRO symbol environment",
        |machine, _, values| Ok(resolve::symbol_macro(&machine.store, values[0], values[1])),
        &[UsesState],
        "",
    ),
    row(
        "%LOCAL-FUNCTION-P name environment",
        |machine, _, values| Ok(machine.store.truth(resolve::is_local_function(values[0], values[1]))),
        PURE,
        "",
    ),
    row("%SOURCE-FILE name", source_file, &[UsesState], ""),
    row("%PLACE file line column", place, PURE, ""),
    row("%COLLECT", collect, &[UsesState], ""),
    row("%SHOW x", |machine, _, values| machine.store.string(&show(&machine.store, values[0])), &[UsesState], ""),
    row("%LISTING function", listing, &[UsesState], ""),
    row("%WRITE-DEBUG x", write_debug, &[UsesState], ""),
];

/// The values that `bundle` stands for.
fn each(bundle: &Value) -> &[Value] {
    bundle.as_bundle().unwrap_or(std::slice::from_ref(bundle))
}

fn bundle(machine: &mut Machine, values: &[Value]) -> Outcome {
    if values.len() > MOST_FIELDS {
        return Err(faults::fault("program-error", format!("a form can have at most {MOST_FIELDS} values")));
    }
    machine.store.bundle(values)
}

fn list_values(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let mut elements = values[0].elements();
    let all: Vec<Value> = elements.by_ref().take(MOST_FIELDS + 1).collect();
    if elements.rest != Value::NIL && !elements.rest.is_pair() {
        return Err(faults::type_error(&mut machine.store, elements.rest, "list"));
    }
    bundle(machine, &all)
}

fn value_at(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let index = values[1].as_size();
    let index = index.ok_or_else(|| faults::type_error(&mut machine.store, values[1], "(and fixnum (integer 0))"))?;
    Ok(each(&values[0]).get(index).copied().unwrap_or(Value::NIL))
}

fn fail(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    calls::call_named(machine, values[0], &values[1..])?;
    Err(faults::fault("control-error", "the program cannot go on after this error".to_owned()))
}

fn abort(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let mut fault = Fault::program(text(&mut machine.store, values[0])?);
    fault.is_signalled = true;
    Err(fault)
}

fn exit(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let status = below(&mut machine.store, values[0], 256, "(integer 0 255)")?;
    Err(Fault::new(Cause::Exit(status as i32), format!("it exits with status {status}")))
}

fn eval(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    resolve::evaluate(machine, values[0], values.get(1).copied().unwrap_or(Value::NIL))
}

fn source_file(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let (name, files) = (text(&mut machine.store, values[0])?, &mut machine.places.files);
    Ok(Value::count(files.iter().position(|known| *known == name).unwrap_or_else(|| {
        files.push(name);
        files.len() - 1
    })))
}

fn place(_: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let [file, line, column] = [0, 1, 2].map(|index| values[index].as_small().unwrap_or(0) as u64);
    Ok(Value::natural(faults::packed_place(file, line, column)))
}

fn collect(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    machine.store.reclaim(true);
    Ok(Value::count(machine.store.heap.live_bytes()))
}

fn listing(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let procedure = dormant::awake(machine, values[0])?;
    let procedure = procedure.ok_or_else(|| faults::type_error(&mut machine.store, values[0], "function"))?;
    machine.store.string(&show::listing(&machine.store, procedure))
}

fn write_debug(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    machine.output.write(&(show(&machine.store, values[0]) + "\n")).map(|()| values[0])
}
