//! Pairs, characters, and the tests of a value's kind.

use super::{Open, below, whether};
use crate::machine::Machine;
use crate::machine::common::faults::type_error;
use crate::machine::primitives::Effect::Mutates;
use crate::machine::primitives::Intrinsic::{self, Common};
use crate::machine::primitives::row::{PURE, Row, row};
use crate::storage::{Outcome, Store, Value};

pub const ROWS: &[Row] = &[
    row("%CONS x y", |machine, _, values| machine.store.cons(values[0], values[1]), PURE, "").opens(Intrinsic::Cons),
    row("%LIST x ...", |machine, _, values| machine.store.list(values), PURE, "").opens(Intrinsic::List),
    row("%CAR list", |machine, _, values| Ok(parts(&mut machine.store, values[0])?.0), PURE, "").opens(Intrinsic::Car),
    row("%CDR list", |machine, _, values| Ok(parts(&mut machine.store, values[0])?.1), PURE, "").opens(Intrinsic::Cdr),
    row("%SET-CAR pair x", |machine, _, values| replace(machine, values, Store::set_car), &[Mutates], "")
        .opens(Intrinsic::Rplaca),
    row("%SET-CDR pair x", |machine, _, values| replace(machine, values, Store::set_cdr), &[Mutates], "")
        .opens(Intrinsic::Rplacd),
    row("%CHAR-CODE character", char_code, PURE, "").opens(Intrinsic::Code),
    row("%CODE-CHAR code", code_char, PURE, "").opens(Intrinsic::OfCode),
    row("%CONSP x", whether!(|x| x.is_pair()), PURE, "").opens(Common(Open::IsPair)),
    row("%SYMBOLP x", whether!(|x| x.is_symbol()), PURE, "").opens(Common(Open::IsSymbol)),
    row("%FIXNUMP x", whether!(|x| x.as_small().is_some()), PURE, "").opens(Common(Open::IsFixnum)),
    row("%BIGNUMP x", whether!(|x| x.as_big().is_some()), PURE, "").opens(Common(Open::IsBignum)),
    row("%DOUBLEP x", whether!(|x| x.as_float().is_some()), PURE, "").opens(Common(Open::IsDouble)),
    row("%SINGLEP x", whether!(|x| x.as_single().is_some()), PURE, "").opens(Common(Open::IsSingle)),
    row("%CHARACTERP x", whether!(|x| x.as_character().is_some()), PURE, "").opens(Common(Open::IsCharacter)),
    row("%FUNCTIONP x", whether!(|x| x.is_closure()), PURE, "").opens(Common(Open::IsFunction)),
    row("%RATIOP x", whether!(|x| x.as_ratio().is_some()), PURE, "").opens(Common(Open::IsRatio)),
    row("%COMPLEXP x", whether!(|x| x.as_complex().is_some()), PURE, "").opens(Common(Open::IsComplex)),
];

fn parts(store: &mut Store, list: Value) -> Outcome<(Value, Value)> {
    let parts = list.as_pair().or((list == Value::NIL).then_some((list, list)));
    parts.ok_or_else(|| type_error(store, list, "list"))
}

fn replace(machine: &mut Machine, values: &[Value], set: fn(&mut Store, Value, Value)) -> Outcome {
    if !values[0].is_pair() {
        return Err(type_error(&mut machine.store, values[0], "cons"));
    }
    set(&mut machine.store, values[0], values[1]);
    Ok(values[1])
}

fn char_code(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let code = values[0].as_character().ok_or_else(|| type_error(&mut machine.store, values[0], "character"))?;
    Ok(Value::count(code as usize))
}

fn code_char(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    below(&mut machine.store, values[0], 0x11_0000, "(integer 0 (1114112))").map(|code| Value::character(code as u32))
}
