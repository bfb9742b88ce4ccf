//! Vectors, and the arrays of `MAKE-ARRAY`.

use super::Effect::{Mutates, UsesState};
use super::Intrinsic::{self, Element, SetElement};
use super::row::{PURE, Row, today};
use super::texts::character_at;
use crate::error::Fault;
use crate::io::show;
use crate::machine::{Machine, check, faults};
use crate::storage::{BadIndices, Outcome, Store, Value, Vector};

pub const ROWS: &[Row] = &[
    today("VECTOR x ...", |machine, _, values| machine.store.vector_of(values), PURE, "a new vector")
        .opens(Intrinsic::Vector),
    today(
        "MAKE-ARRAY dimensions option ...",
        make_array,
        PURE,
        "a new vector, or for a list of dimensions an array of that rank. Its elements are the \
         `:INITIAL-ELEMENT`, or `NIL`",
    ),
    today(
        "AREF array index ...",
        aref,
        &[UsesState],
        "an element of a vector or an array, or a character of a text. Indices count from 0",
    )
    .harmless()
    .opens(Element),
    today("ASET array index ... x", aset, &[Mutates], "`x`, as for `(SETF (AREF array index ...) x)`")
        .opens(SetElement)
        .silent(),
    today("ARRAY-DIMENSIONS array", array_dimensions, PURE, "the list of its dimensions"),
];

fn make_array(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let store = &mut machine.store;
    let [fill] = check::options(store, function, &values[1..], [":INITIAL-ELEMENT"])?;
    let size = |dimension: Value| {
        dimension.as_size().ok_or_else(|| {
            faults::wrong_kind(store, function, "a size that is not negative, or a list of them", values[0])
        })
    };
    let fill = fill.unwrap_or(Value::NIL);
    if values[0].is_number() {
        let length = size(values[0])?;
        return store.vector(length, fill).map(Value::from);
    }

    let mut sizes = Vec::with_capacity(check::length(store, function, values[0])?);
    for dimension in values[0].elements() {
        sizes.push(size(dimension)?);
    }
    match sizes[..] {
        [length] => store.vector(length, fill).map(Value::from),
        _ => store.array(&sizes, fill).map(Value::from),
    }
}

/// The vector, and the place in it of the element of `array` at `indices`.
#[inline]
fn place(store: &Store, function: &str, array: Value, indices: &[Value]) -> Outcome<(Vector, usize)> {
    let found = match (array.as_vector(), array.as_array(), indices) {
        (Some(vector), _, &[index]) => {
            let place = index.as_index().filter(|&index| index < vector.length());
            place.map(|place| (vector, place)).ok_or(BadIndices::Range(index, vector.length()))
        }
        (Some(_), ..) => Err(BadIndices::Rank(1)),
        (_, Some(array), _) => array.place(indices),
        _ => return Err(faults::wrong_kind(store, function, "a vector or an array", array)),
    };
    found.map_err(|bad| refusal(store, array, bad, indices.len()))
}

/// The error of giving `count` indices that are `bad` to `array`, which may be a text.
#[cold]
pub fn refusal(store: &Store, array: Value, bad: BadIndices, count: usize) -> Fault {
    match bad {
        BadIndices::Rank(rank) => {
            let indices = if rank == 1 { "index" } else { "indices" };
            Fault::program(format!("{} takes {rank} {indices}, but was given {count}", show(store, array)))
        }
        BadIndices::Range(index, size) => {
            Fault::program(format!("{} is not an index of {}", show(store, index), show(store, array)))
                .help(faults::index_help(size))
        }
    }
}

fn aref(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    if values[0].is_text() && values.len() == 2 {
        return character_at(machine, function, values);
    }
    let (vector, place) = place(&machine.store, function, values[0], &values[1..])?;
    Ok(vector.get(place).unwrap_or(Value::NIL))
}

fn aset(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let (indices, value) = (&values[1..values.len() - 1], values[values.len() - 1]);
    if values[0].is_text() && indices.len() == 1 {
        let fault = Fault::program(format!("cannot change the text \"{}\"", machine.show(values[0])));
        return Err(fault.help("make another, with SUBSEQ and CONCATENATE".to_owned()));
    }
    let (vector, place) = place(&machine.store, "AREF", values[0], indices)?;
    machine.store.set_element(vector, place, value);
    Ok(value)
}

fn array_dimensions(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let length = values[0].as_vector().map(Vector::length).or(values[0].as_text().map(|text| text.length));
    match (length, values[0].as_array()) {
        (Some(length), _) => machine.store.counted_list(&[Value::count(length)]),
        (_, Some(array)) => {
            machine.store.counter.add(array.rank())?;
            let mut sizes = (0..array.rank()).map(|position| Value::count(array.size(position)));
            sizes.try_rfold(Value::NIL, |rest, size| machine.store.cons(size, rest))
        }
        _ => Err(faults::wrong_kind(&machine.store, function, "a vector or an array", values[0])),
    }
}
