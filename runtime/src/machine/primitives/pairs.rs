//! The elementary functions (§3c), and the list functions that need more than a plain recursion.

use super::Audience::{All, Linear};
use super::Effect::{ChangesPairs, Mutates};
use super::Intrinsic;
use super::Returns::Truth;
use super::row::{PURE, Row, row};
use crate::io::check_finite;
use crate::machine::primitives::are_equal;
use crate::machine::{Machine, check, faults};
use crate::storage::{Outcome, Value};

pub const ROWS: &[Row] = &[
    row("ATOM x", atom, PURE, "whether `x` is not a pair").returns(Truth).opens(Intrinsic::Atom),
    row("NULL x", null, PURE, "whether `x` is `NIL`").returns(Truth).opens(Intrinsic::Null).named_by(All),
    row("NOT x", not, PURE, "whether `x` is false").returns(Truth).opens(Intrinsic::Not).named_by(All),
    row(
        "EQ x y",
        eq,
        PURE,
        "whether they are one object; true of equal symbols, identical floats and equal integers below 2^60 in size",
    )
    .returns(Truth)
    .opens(Intrinsic::Eq),
    row("EQUAL x y", equal, PURE, "whether they have the same shape, the same symbols and numbers of the same value")
        .also(&["="])
        .returns(Truth)
        .opens(Intrinsic::Equal)
        .named_by(All),
    row("CAR x", car, PURE, "the first part of a pair; an error for every atom").opens(Intrinsic::Car),
    row("CDR x", cdr, PURE, "the second part of a pair; an error for every atom").opens(Intrinsic::Cdr),
    row("CONS x y", cons, PURE, "a new pair").opens(Intrinsic::Cons),
    row("LIST x ...", list, PURE, "a new list").opens(Intrinsic::List),
    row("RPLACA x y", rplaca, &[Mutates, ChangesPairs], "the pair `x`, with its `CAR` changed")
        .opens(Intrinsic::Rplaca),
    row("RPLACD x y", rplacd, &[Mutates, ChangesPairs], "the pair `x`, with its `CDR` changed")
        .opens(Intrinsic::Rplacd),
    row("CONC x ...", conc, &[Mutates, ChangesPairs], "the lists joined by changing their ends"),
    row("COPY x", copy, PURE, "a copy of every pair of `x`"),
    row("PROG2 x y z ...", |_, _, values| Ok(values[1]), PURE, "`y`").opens(Intrinsic::Second),
    row("CHAR x", is_character, PURE, "whether `x` is one character").returns(Truth).named_by(Linear),
];

fn atom(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    Ok(machine.store.truth(!values[0].is_pair()))
}

fn eq(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    Ok(machine.store.truth(values[0].is_eq(values[1])))
}

fn null(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    Ok(machine.store.truth(values[0] == Value::NIL))
}

fn not(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    Ok(machine.store.truth(!machine.store.is_true(values[0])))
}

fn is_character(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    Ok(machine.store.truth(values[0].is_text()))
}

fn car(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    check::parts(&machine.store, function, values[0]).map(|(first, _)| first)
}

fn cdr(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    check::parts(&machine.store, function, values[0]).map(|(_, rest)| rest)
}

fn cons(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    machine.store.counter.add(1)?;
    machine.store.cons(values[0], values[1])
}

fn list(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    machine.store.counted_list(values)
}

fn rplaca(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    values[0].as_pair().ok_or_else(|| faults::not_a_pair(&machine.store, function, values[0]))?;
    machine.unseal(function, values[0])?;
    machine.store.set_car(values[0], values[1]);
    Ok(values[0])
}

fn rplacd(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    values[0].as_pair().ok_or_else(|| faults::not_a_pair(&machine.store, function, values[0]))?;
    machine.unseal(function, values[0])?;
    machine.store.set_cdr(values[0], values[1]);
    Ok(values[0])
}

fn equal(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    are_equal(&machine.store, values[0], values[1]).map(|same| machine.store.truth(same))
}

fn conc(machine: &mut Machine, function: &str, lists: &[Value]) -> Outcome {
    lists
        .iter()
        .rev()
        .skip(1)
        .try_fold(lists.last().copied().unwrap_or(Value::NIL), |rest, &list| nconc(machine, function, list, rest))
}

/// Copies each pair by itself first, and then replaces the fields of the copy by copies.
fn copy(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    check_finite(&machine.store, function, values[0])?;
    let shallow = |machine: &mut Machine, (first, rest)| {
        machine.store.counter.add(1).and_then(|()| machine.store.cons(first, rest))
    };
    let Some(fields) = values[0].as_pair() else { return Ok(values[0]) };
    let whole = shallow(machine, fields)?;

    // Each pending pair is a copy whose fields still point to originals.
    machine.keeping(whole, |machine| {
        let (mut next, mut pending) = (Some(whole), Vec::new());
        while let Some(pair) = next {
            if let Some(fields) = pair.car().and_then(Value::as_pair) {
                let first = shallow(machine, fields)?;
                machine.store.set_car(pair, first);
                pending.push(first);
            }
            next = match pair.cdr().and_then(Value::as_pair) {
                Some(fields) => Some(shallow(machine, fields).inspect(|&rest| machine.store.set_cdr(pair, rest))?),
                None => pending.pop(),
            };
        }
        Ok(whole)
    })
}

/// Joins `rest` to the end of `list`, for `function`.
pub fn nconc(machine: &mut Machine, function: &str, list: Value, rest: Value) -> Outcome {
    let Some(steps) = check::length(&machine.store, function, list)?.checked_sub(1) else { return Ok(rest) };
    let mut last = list.elements();
    last.by_ref().take(steps).for_each(drop);
    machine.unseal(function, last.rest)?;
    machine.store.set_cdr(last.rest, rest);
    Ok(list)
}
