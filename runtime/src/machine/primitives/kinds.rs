//! Common Lisp's predicates on the kind of a value.

use super::Class;
use super::Intrinsic::{Eql, Is};
use super::Returns::Truth;
use super::row::{PURE, Row, today};
use crate::machine::Machine;
use crate::machine::primitives::are_equal;
use crate::storage::{Outcome, Value};

/// The routine that gives whether `$holds` of its one argument.
macro_rules! whether {
    (|$value:ident| $holds:expr) => {
        |machine, _, values| {
            let $value: Value = values[0];
            Ok(machine.store.truth($holds))
        }
    };
}

pub const ROWS: &[Row] = &[
    today("EQL x y", eql, PURE, "whether they are `EQ`, or are equal integers").returns(Truth).opens(Eql),
    today("CONSP x", whether!(|x| x.is_pair()), PURE, "whether `x` is a pair").returns(Truth).opens(Is(Class::Pair)),
    today("LISTP x", whether!(|x| x.is_pair() || x == Value::NIL), PURE, "whether `x` is a pair or `NIL`")
        .returns(Truth)
        .opens(Is(Class::List)),
    today("SYMBOLP x", whether!(|x| x.is_symbol()), PURE, "whether `x` is a symbol")
        .returns(Truth)
        .opens(Is(Class::Symbol)),
    today("STRINGP x", whether!(|x| x.is_text()), PURE, "whether `x` is a text").returns(Truth).opens(Is(Class::Text)),
    today("VECTORP x", whether!(|x| x.as_vector().is_some() || x.is_text()), PURE, "whether `x` is a vector or a text")
        .returns(Truth)
        .opens(Is(Class::Sequence)),
    today("FUNCTIONP x", whether!(|x| x.is_closure()), PURE, "whether `x` is a closure")
        .returns(Truth)
        .opens(Is(Class::Closure)),
];

fn eql(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let are_big = values.iter().all(|value| value.as_big().is_some());
    Ok(machine.store.truth(values[0].is_eq(values[1]) || are_big && are_equal(&machine.store, values[0], values[1])?))
}
