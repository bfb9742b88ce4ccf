//! Symbols, their dynamic bindings, and functions.
//!
//! A symbol holds the value of its innermost binding. The values that bindings have hidden are in one list,
//! `(value symbol value symbol ...)`, which is the value of [`names::BINDINGS`].

use super::{Open, below, text};
use crate::machine::Machine;
use crate::machine::common::faults::{self, type_error};
use crate::machine::common::{calls, dormant, names};
use crate::machine::primitives::Effect::{Mutates, UsesState};
use crate::machine::primitives::Intrinsic::Common;
use crate::machine::primitives::row::{PURE, Row, row};
use crate::storage::{Outcome, Store, Value};

/// The routine that gives `$value`, where the first argument must be a symbol.
macro_rules! of_symbol {
    (|$store:ident, $symbol:ident $(, $other:ident)*| $value:expr) => {
        |Machine { store: $store, .. }, _, values| {
            let &[$symbol $(, $other)*] = values else { unreachable!("the resolver has counted them") };
            if $symbol.is_symbol() { $value } else { Err(type_error($store, $symbol, "symbol")) }
        }
    };
}

pub const ROWS: &[Row] = &[
    row("%MAKE-SYMBOL string [package]", make_symbol, &[UsesState], ""),
    row("%LIBRARY-SYMBOL string", |machine, _, values| intern(machine, values[0], false), &[UsesState], ""),
    row("%KEYWORD string", |machine, _, values| intern(machine, values[0], true), &[UsesState], ""),
    row("%SYMBOL-NAME symbol", of_symbol!(|store, x| store.string(&store.symbols[x].name.clone())), PURE, ""),
    row(
        "%PACKAGE symbol",
        of_symbol!(|store, x| Ok(store.symbols[x].notes.car().unwrap_or(Value::NIL))),
        &[UsesState],
        "",
    )
    .opens(Common(Open::Note)),
    row("%SET-PACKAGE symbol x", of_symbol!(|store, x, package| set_package(store, x, package)), &[Mutates], ""),
    row("%GLOBAL symbol", of_symbol!(|store, x| global(store, x)), &[UsesState], "").opens(Common(Open::Global)),
    row("%VALUE symbol", of_symbol!(|store, x| Ok(store.symbols[x].value)), &[UsesState], "")
        .opens(Common(Open::Value)),
    row("%SET-VALUE symbol x", of_symbol!(|store, x, value| set_value(store, x, value)), &[Mutates], "")
        .opens(Common(Open::SetValue)),
    row("%UNBOUND", |_, _, _| Ok(Value::UNBOUND), PURE, "").opens(Common(Open::Unbound)),
    row("%BIND symbol x", of_symbol!(|store, x, value| bind(store, x, value)), &[Mutates], "")
        .opens(Common(Open::Bind)),
    row("%UNBIND symbol", |machine, _, _| Ok(unbind(&mut machine.store)), &[Mutates], "").opens(Common(Open::Unbind)),
    row("%UNBIND-TO bindings", |machine, _, values| Ok(unbind_to(&mut machine.store, values[0])), &[Mutates], "")
        .opens(Common(Open::UnbindTo)),
    row("%PLIST symbol", of_symbol!(|store, x| Ok(store.symbols.properties(x))), &[UsesState], "")
        .opens(Common(Open::Properties)),
    row("%SET-PLIST symbol list", of_symbol!(|store, x, list| set_properties(store, x, list)), &[Mutates], ""),
    row("%GET symbol key", of_symbol!(|store, x, key| Ok(names::get(store, x, key))), &[UsesState], "")
        .opens(Common(Open::Note)),
    row(
        "%PUT symbol key x",
        of_symbol!(|store, x, key, value| names::put(store, x, key, value).map(|()| value)),
        &[Mutates],
        "",
    ),
    row("%FUNCTION-SYMBOL name", |machine, _, values| names::function_symbol(machine, values[0]), &[UsesState], ""),
    row(
        "%OWN-FUNCTION-SYMBOL name",
        |machine, _, values| names::own_function_symbol(machine, values[0]),
        &[UsesState],
        "",
    ),
    row("%FUNCTION symbol", of_symbol!(|store, x| Ok(store.symbols[x].function)), &[UsesState], ""),
    row("%DEFINITION symbol", of_symbol!(|store, x| calls::definition(store, x)), &[UsesState], "")
        .opens(Common(Open::Definition)),
    row("%SET-FUNCTION symbol function", set_function, &[Mutates], ""),
    row("%FUNCTION-NAME function", function_name, PURE, ""),
    row("%CAPTURED function index", captured, PURE, ""),
];

fn make_symbol(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let name = text(&mut machine.store, values[0])?;
    let package = values.get(1).and_then(|package| package.to_rust_string()).unwrap_or_default();
    names::make_symbol(machine, &name, &package)
}

fn intern(machine: &mut Machine, name: Value, is_keyword: bool) -> Outcome {
    let name = text(&mut machine.store, name)?;
    names::intern(machine, &name, is_keyword)
}

fn set_package(store: &mut Store, symbol: Value, package: Value) -> Outcome {
    names::set_package(store, symbol, package).map(|()| package)
}

fn global(store: &mut Store, symbol: Value) -> Outcome {
    match store.symbols[symbol].value {
        Value::UNBOUND => Err(faults::unbound_variable(store, symbol)),
        value => Ok(value),
    }
}

fn set_value(store: &mut Store, symbol: Value, value: Value) -> Outcome {
    store.symbols[symbol].value = value;
    Ok(value)
}

fn set_properties(store: &mut Store, symbol: Value, list: Value) -> Outcome {
    store.symbols.set_properties(symbol, list);
    Ok(list)
}

fn bind(store: &mut Store, symbol: Value, value: Value) -> Outcome {
    let rest = store.cons(symbol, store.symbols[names::BINDINGS].value)?;
    store.symbols[names::BINDINGS].value = store.cons(store.symbols[symbol].value, rest)?;
    set_value(store, symbol, value)
}

/// Undoes the innermost binding, if there is one, and gives those that are left.
fn unbind(store: &mut Store) -> Value {
    let outer = store.symbols[names::BINDINGS].value.cdr().and_then(Value::cdr).unwrap_or(Value::NIL);
    unbind_to(store, outer);
    outer
}

/// Undoes the bindings that were made since the list of them was `outer`.
pub fn unbind_to(store: &mut Store, outer: Value) -> Value {
    let mut bindings = store.symbols[names::BINDINGS].value;
    while bindings != outer
        && let Some((hidden, rest)) = bindings.as_pair()
        && let Some((symbol, rest)) = rest.as_pair()
    {
        (store.symbols[symbol].value, bindings) = (hidden, rest);
    }
    store.symbols[names::BINDINGS].value = bindings;
    Value::NIL
}

fn set_function(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let (symbol, function, store) = (values[0], values[1], &mut machine.store);
    if !symbol.is_symbol() {
        return Err(type_error(store, symbol, "symbol"));
    }
    if !function.is_closure() && function != Value::NIL {
        return Err(type_error(store, function, "function"));
    }

    // Compiled code calls the library's functions with no test.
    let is_redefined =
        machine.common.is_loading && store.symbols[symbol].function != Value::NIL && function != Value::NIL;
    if is_redefined || names::is_librarys(store, symbol) {
        return Err(faults::malformed(store, "the library has defined this function already", symbol));
    }
    names::set_function(machine, symbol, function)?;
    Ok(function)
}

fn function_name(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let procedure = dormant::awake(machine, values[0])?;
    Ok(procedure.ok_or_else(|| type_error(&mut machine.store, values[0], "function"))?.name())
}

fn captured(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let count = dormant::awake(machine, values[0])?.map_or(0, |procedure| procedure.shape().captures);
    let index = below(&mut machine.store, values[1], count.into(), "(integer 0)")?;
    Ok(values[0].capture(index).unwrap_or(Value::NIL))
}
