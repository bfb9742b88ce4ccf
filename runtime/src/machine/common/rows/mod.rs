//! The primitives of the core, which only the library can name. `compiler/common/README.md` lists them.

mod control;
mod equality;
mod pairs;
mod records;
mod symbols;
pub(super) mod tables;

pub(super) use symbols::unbind_to;

use super::{arrays, faults, host, numbers, system};
use crate::machine::primitives::row::Row;
use crate::machine::primitives::{self, Intrinsic, Primitive};
use crate::storage::{Outcome, Store, Value};

/// The primitives that the resolver or the compiler treats in a way of its own. Each has the row that names it.
#[allow(missing_docs)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Open {
    // Values and control.
    Values,
    /// The same, but the later operands are evaluated only if their values are wanted.
    ValuesAsWanted,
    Deliver,
    Primary,
    ValueAt,
    /// It may give any number of values.
    GivesAny,
    Apply,
    Callable,
    Closure,
    CheckKeys,
    Throw,
    /// It goes on with the failure for which a compiled cleanup has run.
    Unwind,
    /// It never returns, and has at most three arguments.
    Fails,
    /// What follows it is seldom run.
    Rarely,

    // Symbols.
    Global,
    Value,
    SetValue,
    Unbound,
    Bind,
    Unbind,
    UnbindTo,
    Definition,
    Properties,
    Note,

    // Kinds of value.
    IsPair,
    IsSymbol,
    IsFixnum,
    IsBignum,
    IsDouble,
    IsSingle,
    IsCharacter,
    IsFunction,
    IsVector,
    IsRecord,
    IsRatio,
    IsComplex,

    // Machine words.
    IsWord,
    Words,

    // Vectors and records.
    Class,
    HasElements,
    Storage,
    Store,
    Record,
    IsInstance,
    RecordType,
    Slot,
    SetSlot,

    // Tables.
    TableGet,
    TablePut,
}

const OWN: &[&[Row]] =
    &[arrays::ROWS, control::ROWS, equality::ROWS, pairs::ROWS, records::ROWS, symbols::ROWS, tables::ROWS];
const COUNT: usize = gather(&mut []);

/// Every primitive of this dialect. Bytecode knows each by its index here.
pub static PRIMITIVES: [Primitive; COUNT] = {
    let mut all = [OWN[0][0].primitive; COUNT];
    gather(&mut all);
    all
};

const _: () = assert!(primitives::PRIMITIVES.len() + COUNT < 1000, "a request has ten bits for its routine");

/// Fills `table` with as many entries as it has room for, and gives how many there are.
const fn gather(table: &mut [Primitive]) -> usize {
    let (mut count, mut chapters): (usize, &[&[&[Row]]]) =
        (0, &[OWN, numbers::SECTIONS, system::SECTIONS, &[host::ROWS]]);
    while let [chapter, later @ ..] = chapters {
        let mut sections = *chapter;
        while let [section, others @ ..] = sections {
            let mut rows = *section;
            while let [row, rest @ ..] = rows {
                if count < table.len() {
                    table[count] = row.primitive;
                }
                (count, rows) = (count + 1, rest);
            }
            sections = others;
        }
        chapters = later;
    }
    count
}

/// The index of the first primitive that has this open code.
pub fn index_of(intrinsic: Intrinsic) -> u16 {
    PRIMITIVES.iter().position(|primitive| primitive.intrinsic == Some(intrinsic)).expect("a row has it") as u16
}

/// The routine that gives whether `$holds` of its one argument.
macro_rules! whether {
    (|$value:ident| $holds:expr) => {
        |machine, _, values| {
            let $value: Value = values[0];
            Ok(machine.store.truth($holds))
        }
    };
}
use whether;

/// `value`, which must be an integer from 0 up to `limit`. `expected` spells that type.
#[inline]
fn below(store: &mut Store, value: Value, limit: usize, expected: &'static str) -> Outcome<usize> {
    let number = value.as_index().filter(|&number| number < limit);
    number.ok_or_else(|| faults::type_error(store, value, expected))
}

/// The characters of `value`, which must be a simple string.
fn text(store: &mut Store, value: Value) -> Outcome<String> {
    value.to_rust_string().ok_or_else(|| faults::type_error(store, value, "simple-string"))
}
