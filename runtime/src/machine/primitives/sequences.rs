//! What lists, vectors and texts have in common.

use super::Effect::{ChangesPairs, Mutates, UsesState};
use super::Intrinsic::Size;
use super::Returns::Integer;
use super::row::{PURE, Row, private, today};
use crate::error::Fault;
use crate::language::Dialect;
use crate::machine::{Machine, check, faults};
use crate::storage::{Outcome, Store, Value, Vector, spine};

pub const ROWS: &[Row] = &[
    today("SUBSEQ x start [end]", subseq, &[UsesState], "a copy of the list, vector or text, from `start` up to `end`")
        .harmless(),
    private("%SIZE atom", size, PURE, "the `LENGTH` of an atom").returns(Integer).opens(Size),
    private("%COPY-TO-VECTOR x", copy_to_vector, &[UsesState], "a new vector of the elements of a list or a vector"),
    private("%COPY-BACK vector x", copy_back, &[Mutates, ChangesPairs], "`x`, which is given the elements of `vector`"),
];

fn size(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    if values[0].as_table().is_some() || values[0].as_array().is_some() {
        let fault = faults::wrong_kind(&machine.store, "LENGTH", "a list, a vector or a text", values[0]);
        return Err(fault.help("measure a table with HASH-TABLE-COUNT, and an array with ARRAY-DIMENSIONS".to_owned()));
    }
    let text = values[0].as_text().filter(|_| machine.store.dialect == Dialect::Manual);
    Ok(Value::count(text.map(|text| text.length).or(values[0].as_vector().map(Vector::length)).unwrap_or(0)))
}

/// The start and the end that `function` was given for something of `length`. An end that is `NIL` is the length.
#[inline]
pub fn bounds(store: &Store, function: &str, start: Value, end: Value, length: usize) -> Outcome<(usize, usize)> {
    let start = check::index(store, function, start, 0, length)?;
    Ok((start, if end == Value::NIL { length } else { check::index(store, function, end, start, length)? }))
}

fn subseq(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let (store, whole, end) = (&mut machine.store, values[0], values.get(2).copied().unwrap_or(Value::NIL));
    if let Some(text) = whole.as_text() {
        let (start, end) = bounds(store, function, values[1], end, text.length)?;
        return store.text(&text.string[text.offset(start)..text.offset(end)]);
    }
    if let Some(vector) = whole.as_vector() {
        let (start, end) = bounds(store, function, values[1], end, vector.length())?;
        return store.vector_from(end - start, (start..).map_while(|index| vector.get(index)));
    }
    if !whole.is_pair() && whole != Value::NIL {
        return Err(faults::wrong_kind(store, function, "a list, a vector or a text", whole));
    }

    // The head of a long list is taken without going to its end.
    let (start, end) = match (values[1].as_small(), end.as_small()) {
        (Some(start @ 0..), Some(end @ 1..=1_000_000)) if start <= end && tail(whole, end as usize - 1).is_pair() => {
            (start as usize, end as usize)
        }
        (Some(0), Some(0)) => (0, 0),
        _ => bounds(store, function, values[1], end, check::length(store, function, whole)?)?,
    };
    store.counter.add(end - start)?;
    store.list_from(end - start, tail(whole, start))
}

/// What follows the first `count` elements of `list`, or the atom that ends it sooner.
fn tail(list: Value, count: usize) -> Value {
    let mut elements = list.elements();
    elements.by_ref().take(count).for_each(drop);
    elements.rest
}

fn copy_to_vector(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    match (values[0].as_vector(), spine(values[0])) {
        (Some(vector), _) => machine.store.vector_from(vector.length(), vector.elements()),
        (_, Some((length, Value::NIL))) => machine.store.vector_from(length, values[0].elements()),
        _ => Err(Fault::program(format!("{} is no vector, and no list that ends in NIL", machine.show(values[0])))),
    }
}

fn copy_back(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let mut rest = values[1];
    for (index, element) in values[0].as_vector().into_iter().flat_map(Vector::elements).enumerate() {
        if let Some(vector) = values[1].as_vector() {
            machine.store.set_element(vector, index, element);
        } else if let Some(next) = rest.cdr() {
            machine.unseal("SORT", rest)?;
            machine.store.set_car(std::mem::replace(&mut rest, next), element);
        }
    }
    Ok(values[1])
}
