//! The primitives that only this dialect's library and its compiled code can name.

use super::eval::{placed, run, save_values};
use super::meaning::{adopt, is_indicator, put, put_each, put_harmlessly, replace_car, replace_cdr, set_constant};
use super::packets::Memory;
use super::{apply, bindings, compiled, packets, prog, special};
use crate::error::Fault;
use crate::io::cards::{COLUMNS, Columns};
use crate::io::read::Spelling;
use crate::io::{read_from, text_of};
use crate::language::Special;
use crate::machine::interpreter::Arguments;
use crate::machine::primitives::Effect::{self, Calls, MakesNames, Mutates, UsesState};
use crate::machine::primitives::Intrinsic::{Is, Serves, Unchecked};
use crate::machine::primitives::row::{PURE, Plain, Row, row};
use crate::machine::primitives::{Audience, Class, Part, Returns, Service};
use crate::machine::{Machine, check, faults};
use crate::storage::{Builtin, Outcome, Value};

const fn own(usage: &'static str, routine: Plain, effects: &'static [Effect], doc: &'static str) -> Row {
    row(usage, routine, effects, doc).named_by(Audience::IbmLibrary)
}

pub const ROWS: &[Row] = &[
    // Changing lists.
    own("%IS-UNWATCHED x", is_unwatched, &[UsesState], "whether `x` is a pair that can be changed with no more ado")
        .returns(Returns::Truth)
        .opens(Is(Class::Unwatched)),
    own("%SYMBOLP x", |machine, _, values| Ok(machine.store.truth(values[0].is_symbol())), PURE, "`SYMBOLP`")
        .returns(Returns::Truth)
        .opens(Is(Class::Symbol)),
    own("%HEAD pair", head, PURE, "the `CAR` of what must be a pair").opens(Unchecked(Part::Car)),
    own("%TAIL pair", tail, PURE, "its `CDR`").opens(Unchecked(Part::Cdr)),
    own("%PROPERTIES symbol", tail, &[UsesState], "that of what must be a symbol").opens(Unchecked(Part::Properties)),
    own("%MAY-BE-INDICATOR x", may_be_indicator, PURE, "true at least if `x` is `EXPR`, `APVAL` or their like")
        .returns(Returns::Truth)
        .opens(Is(Class::Indicator)),
    own("%REPLACE-CAR x y", |machine, _, values| replace_car(machine, values[0], values[1]), &[Mutates], "`RPLACA`"),
    own("%REPLACE-CDR x y", |machine, _, values| replace_cdr(machine, values[0], values[1]), &[Mutates], "`RPLACD`"),
    own("%PUT symbol x indicator", putprop, &[Mutates], "`PUTPROP`"),
    own("%PUT-EACH entries indicator", deflist, &[Mutates], "`DEFLIST`"),
    own("%SET-CONSTANT symbol x", cset, &[Mutates], "`CSET`"),
    own("%ADOPT name", |machine, _, values| adopt(machine, values[0]).map(|()| Value::NIL), &[Mutates], "`NIL`"),
    own("%ASSEMBLE name indicator", assemble, &[Mutates], "`NIL`; defines a function that cannot be run"),
    own("%REMOVE symbol", remob, &[UsesState], "`REMOB`"),
    // Cards.
    own("%READ-CARDS", read, &[UsesState, MakesNames], "`READ`"),
    own("%PUNCH-CARDS x", punch, &[UsesState], "`PUNCH`"),
    // Errors.
    own("%NEEDS function wanted x", needs, &[UsesState], "none; it fails").opens(Serves(Service::Failure)),
    own("%UNBOUND name", unbound, &[UsesState], "none; it fails").opens(Serves(Service::Failure)),
    own("%NO-BINDING name", no_binding, &[UsesState], "none; it fails").opens(Serves(Service::Failure)),
    // The ways into the interpreter.
    own("%CALL-BACK function arguments alist", call_back, &[Calls], "`APPLY`, for the interpreted library"),
    own("%FINISH what done forms alist form", finish, &[Calls], "the value of what is left of `form`")
        .opens(Serves(Service::HandOver)),
    own("%GO-ON what statements rest forms alist form prog", go_on, &[Calls], "the value of what is left of `prog`"),
    own("%HAS-VALUE variable", has_value, PURE, "whether a free variable has one").opens(Serves(Service::HasValue)),
    own("%TRIM alist", |machine, _, values| bindings::trim(machine, values[0]), &[UsesState], "as good an a-list"),
    // Items of the top level.
    own("%PACKET memory", packet, &[Mutates], "`NIL`; starts a packet"),
    own("%MISREAD message code help", misread, &[UsesState], "none; it fails with the error that a packet's text has"),
    own("%INSTALL expectations holders versions data", install, &[Mutates], "`NIL`; makes compiled functions known"),
];

fn is_unwatched(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    Ok(machine.store.truth(values[0].is_pair() && !machine.store.watched.may_hold(values[0])))
}

fn has_value(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    Ok(machine.store.truth(values[0] != Value::UNBOUND))
}

fn head(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    check::parts(&machine.store, function, values[0]).map(|(first, _)| first)
}

fn tail(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    check::parts(&machine.store, function, values[0]).map(|(_, rest)| rest)
}

fn may_be_indicator(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    Ok(machine.store.truth(is_indicator(values[0])))
}

fn putprop(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    put_harmlessly(machine, values[0], values[2], values[1]).map(|()| values[1])
}

fn deflist(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    put_each(machine, "DEFLIST", values[0], values[1])
}

fn cset(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    set_constant(machine, "CSET", values[0], values[1])
}

fn assemble(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let code = machine.store.machine_code(values[0])?;
    put(machine, "LAP", values[0], values[1], code).map(|()| Value::NIL)
}

fn remob(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    if !values[0].is_symbol() {
        return Err(faults::wrong_kind(&machine.store, "REMOB", "a symbol", values[0]));
    }
    packets::remove(machine, values[0]);
    Ok(Value::NIL)
}

fn read(Machine { store, input, output, ibm, .. }: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    let spelling = Spelling { final_dot: false, ..Spelling::of(store.dialect) };
    let hopper = &mut ibm.hopper;
    match input.reading(store, output, |store, lines| read_from(store, &mut Columns { hopper, lines }, spelling))?? {
        Some((value, pairs)) => store.counter.add(pairs).map(|()| value),
        None => Ok(Value::END_OF_FILE),
    }
}

/// The next character of the cards, for `ADVANCE`.
pub fn next_character(Machine { store, input, output, ibm, .. }: &mut Machine) -> Outcome<Option<char>> {
    input.reading(store, output, |_, lines| ibm.hopper.next(lines))
}

/// The cards go to the output, one to a line, and read back as the value.
fn punch(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let text: Vec<char> = text_of(&machine.store, values[0])?.chars().collect();
    machine.output.fresh_line()?;
    text.chunks(COLUMNS).try_for_each(|card| machine.output.write(&card.iter().chain(&['\n']).collect::<String>()))?;
    Ok(values[0])
}

fn needs(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let (function, wanted) = (machine.show(values[0]), machine.show(values[1]));
    let mut fault = faults::wrong_kind(&machine.store, &function, &wanted, values[2]);
    fault.code = match function.as_str() {
        "EXPT" => Some("I2"),
        "FIXP" | "FLOATP" => Some("I3"),
        _ => None,
    };
    Err(fault)
}

fn unbound(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    Err(machine.unbound_variable(values[0]))
}

fn no_binding(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    Err(bindings::no_binding(&machine.store, "SETQ", values[0]))
}

fn call_back(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    machine.recovering(|machine| {
        let arguments = machine.spread(function, values[1])?;
        apply::value_of(machine, values[0], arguments, values[2])
    })
}

/// Takes over `form` from compiled code. `what` is its function, which was found before its arguments: a function
/// expression, or the name of one of the system's. `done` lists the values so far, and `forms` what is left.
fn finish(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let &[what, done, forms, alist, form] = values else { unreachable!("its row has five parameters") };
    let start = |machine: &mut Machine| match machine.store.builtin(what) {
        Builtin::Special(Special::Select) => special::select(machine, form, done.car().unwrap_or(done), forms, alist),
        Builtin::Special(special @ (Special::Cond | Special::Progn | Special::And | Special::Or)) => {
            special::special_form(machine, special, form, forms, alist)
        }
        _ => {
            let first = machine.spread(function, done)?;
            let arguments = Arguments { count: first.count + save_values(machine, forms, alist)?.count, ..first };
            match what.is_symbol() {
                true => apply::subroutine(machine, what, arguments, alist),
                false => apply::apply(machine, what, arguments, alist),
            }
        }
    };

    let outcome = machine.recovering(|machine| {
        machine.store.push_down_list.check()?;
        let next = start(machine).map_err(|fault| placed(machine, fault, &[form]))?;
        run(machine, next, form)
    });
    prog::for_compiled_code(outcome)
}

/// Takes over `prog` from compiled code. First come the last `forms` of the statement `form`, which is a `what`, and
/// then the `rest` of the statements.
fn go_on(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let &[what, statements, rest, forms, alist, form, prog] = values else { unreachable!("its row has seven") };
    let Builtin::Special(special) = machine.store.builtin(what) else { unreachable!("it is COND or PROGN") };
    let first = |machine: &mut Machine| prog::conditional(machine, special, form, forms, alist);
    let outcome = prog::go_on(machine, statements, rest, alist, first);
    outcome.map_err(|fault| placed(machine, fault, &[prog]))
}

fn packet(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let memory = Memory::ALL[check::index(&machine.store, function, values[0], 0, Memory::ALL.len() - 1)?];
    packets::start(machine, memory).map(|()| Value::NIL)
}

fn misread(_: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let text = |index: usize| values[index].as_str().unwrap_or_default();
    let mut fault = Fault::program(text(0).to_owned()).help(text(2).to_owned());
    fault.code = ["R1", "R2", "R3", "R4", "R6"].into_iter().find(|&code| code == text(1));
    Err(fault)
}

fn install(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    compiled::install(machine, values);
    Ok(Value::NIL)
}
