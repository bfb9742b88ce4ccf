//! What a property list says of its symbol, and every change of a list that may be one.
//!
//! A flag is an indicator with nothing after it, so a search looks at every element of a list, values included.

use super::compiled;
use crate::error::Fault;
use crate::io::circular;
use crate::machine::{Machine, faults};
use crate::storage::{Outcome, Store, Value, spine};

/// The indicators of a definition. Of several on one list, the first here counts.
const DEFINITIONS: [Value; 4] = [Value::EXPR, Value::FEXPR, Value::SUBR, Value::FSUBR];

/// Whether the interpreter looks for `value` on property lists.
pub fn is_indicator(value: Value) -> bool {
    DEFINITIONS.contains(&value) || value == Value::APVAL || value == Value::TRACE
}

/// What a name means to the interpreter.
#[derive(Clone, Copy, Default)]
pub struct Meaning {
    /// The indicator of its definition, and what stands under that.
    pub function: Option<(Value, Value)>,
    /// Its calls are shown.
    pub is_traced: bool,
    /// The pair whose `CAR` is its `APVAL`, which is a list of its value.
    pub constant: Option<Value>,
}

impl Meaning {
    /// What the symbol `name` means now.
    #[inline]
    pub fn of(store: &Store, name: Value) -> Meaning {
        let (mut meaning, mut best, mut has_apval) = (Meaning::default(), DEFINITIONS.len(), false);
        for (element, rest) in pairs(store.symbols.properties(name)).filter_map(Value::as_pair) {
            if element == Value::PNAME || !(Value::EXPR..=Value::TRACE).contains(&element) {
                continue;
            }

            // As for `GET`, a property that is `NIL` is as good as none.
            let value = rest.car().filter(|&value| value != Value::NIL);
            if element == Value::TRACE {
                meaning.is_traced = true;
            } else if element == Value::APVAL && !std::mem::replace(&mut has_apval, true) {
                meaning.constant = value.map(|_| rest);
            } else if let Some((rank, value)) = DEFINITIONS[..best].iter().position(|&kind| kind == element).zip(value)
            {
                (best, meaning.function) = (rank, Some((element, value)));
            }
        }
        meaning.is_traced &= !matches!(meaning.function, Some((Value::FSUBR, _)));
        meaning
    }

    /// The value of its `APVAL`, if it has one.
    pub fn value(self) -> Option<Value> {
        Some(self.constant?.car()?.car().unwrap_or(Value::ATOM_MARK))
    }
}

/// The definition of `name`, if it is an `EXPR`.
pub fn expr_of(store: &Store, name: Value) -> Option<Value> {
    Meaning::of(store, name).function.filter(|&(kind, _)| kind == Value::EXPR).map(|(_, function)| function)
}

/// The pairs along the `CDR`s of `list`. Of a circular one, only the first few thousand.
#[inline]
pub(super) fn pairs(mut list: Value) -> impl Iterator<Item = Value> {
    let mut steps = 0usize;
    std::iter::from_fn(move || {
        let rest = list.cdr()?;
        steps += 1;
        (steps != 1 << 12 || spine(rest).is_some()).then(|| std::mem::replace(&mut list, rest))
    })
}

/// `RPLACA`, which an atom does not allow.
pub(super) fn replace_car(machine: &mut Machine, pair: Value, value: Value) -> Outcome {
    let old = pair.car().ok_or_else(|| faults::wrong_kind(&machine.store, "RPLACA", "a pair", pair))?;
    machine.store.set_car(pair, value);
    if old != value {
        compiled::pair_changed(machine, pair);
    }
    Ok(pair)
}

/// `RPLACD`, which gives a symbol another property list.
pub(super) fn replace_cdr(machine: &mut Machine, holder: Value, value: Value) -> Outcome {
    if holder.is_symbol() {
        machine.store.symbols.set_properties(holder, value);
        compiled::list_changed(machine, holder);
        return Ok(holder);
    }
    let old = holder.cdr().ok_or_else(|| faults::wrong_kind(&machine.store, "RPLACD", "a pair or a symbol", holder))?;
    machine.store.set_cdr(holder, value);
    if old != value {
        compiled::pair_changed(machine, holder);
    }
    Ok(holder)
}

/// The pair that holds the property `indicator` of `symbol`, which `function` was given.
fn holder(store: &Store, function: &str, symbol: Value, indicator: Value) -> Outcome<Option<Value>> {
    if !symbol.is_symbol() {
        return Err(faults::wrong_kind(store, function, "a symbol", symbol));
    }
    let found =
        pairs(store.symbols.properties(symbol)).find(|pair| pair.car().is_some_and(|first| indicator.is_eq(first)));
    Ok(found.and_then(Value::cdr).filter(|rest| rest.is_pair()))
}

/// Replaces the property `indicator` of `symbol`, or else puts it in front. Both must be rooted.
pub(super) fn put(machine: &mut Machine, function: &str, symbol: Value, indicator: Value, value: Value) -> Outcome<()> {
    let holder = holder(&machine.store, function, symbol, indicator)?;
    put_in(machine, holder, symbol, indicator, value)
}

/// The same, once the property's `holder` has been looked for.
fn put_in(machine: &mut Machine, holder: Option<Value>, symbol: Value, indicator: Value, value: Value) -> Outcome<()> {
    match holder {
        Some(holder) => _ = replace_car(machine, holder, value)?,
        None => {
            machine.store.prepend_property(symbol, indicator, value)?;
            compiled::list_changed(machine, symbol);
        }
    }
    Ok(())
}

/// `PUTPROP`. Under an ordinary indicator it never changes what a name means, which compiled code relies on.
pub(super) fn put_harmlessly(machine: &mut Machine, symbol: Value, indicator: Value, value: Value) -> Outcome<()> {
    let holder = holder(&machine.store, "PUTPROP", symbol, indicator)?;
    let old = holder.and_then(Value::car);
    if !is_indicator(indicator)
        && let Some(misread) = old.into_iter().chain([value]).find(|&element| is_indicator(element))
    {
        let (misread, symbol) = (machine.show(misread), machine.show(symbol));
        let message = format!("PUTPROP cannot put or replace {misread}: it would be an indicator of {symbol}");
        return Err(Fault::program(message).help(format!("put it in a list: ({misread})")));
    }
    put_in(machine, holder, symbol, indicator, value)
}

/// `DEFLIST` of the rooted `entries`. What follows the second element of an entry is passed over.
pub(super) fn put_each(machine: &mut Machine, function: &str, entries: Value, indicator: Value) -> Outcome {
    spine(entries).ok_or_else(|| circular(&machine.store, function, entries))?;
    let start = machine.store.push_down_list.mark();
    let mut elements = entries.elements();
    for entry in elements.by_ref() {
        let parts = entry.car().zip(entry.elements().nth(1));
        let wrong = || faults::wrong_kind(&machine.store, function, "entries of the form (name value)", entry);
        let (name, value) = parts.ok_or_else(wrong)?;
        machine.store.save_checked(name)?;
        machine.store.counter.add(1)?;
        put(machine, function, name, indicator, value)?;
    }
    if elements.rest != Value::NIL {
        return Err(faults::wrong_kind(&machine.store, function, "a list", entries));
    }
    machine.store.list_saved(start, Value::NIL)
}

/// `CSET`, which gives the list of `value`.
pub(super) fn set_constant(machine: &mut Machine, function: &str, name: Value, value: Value) -> Outcome {
    machine.store.counter.add(1)?;
    let constant = machine.store.cons(value, Value::NIL)?;
    put(machine, function, name, Value::APVAL, constant).map(|()| constant)
}

/// Changes the value of a constant of the system's in place, unless the program has taken it away.
pub fn change_constant(store: &mut Store, name: Value, value: Value) {
    if let Some(list) = Meaning::of(store, name).constant.and_then(Value::car).filter(|list| list.is_pair()) {
        store.set_car(list, value);
    }
}

/// Makes `name` mean the array, or the host's function, that it has just been defined as.
pub fn adopt(machine: &mut Machine, name: Value) -> Outcome<()> {
    machine.store.furnish_all()?;
    let routine = machine.store.subroutine(name)?;
    put(machine, "ARRAY", name, Value::SUBR, routine)
}
