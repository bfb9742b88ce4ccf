//! Property lists (§4b).
//!
//! A symbol's list alternates indicators and values, and a flag is an indicator whose value is `T`. The system's
//! own indicators are kept in the symbol's fields, where calls find them at once, and appear on the list when asked.

use super::Audience::Library;
use super::Effect::{Changes, Mutates, ReadsDefinitions, UsesState};
use super::pairs::nconc;
use super::row::{Row, row};
use super::symbols::{print_name, spelling};
use super::{Change, Intrinsic};
use crate::error::Fault;
use crate::io::{circular, source_of};
use crate::machine::{Machine, check, faults};
use crate::storage::{Builtin, Definition, Outcome, Path, PrintName, Store, Value, exactly};

pub const ROWS: &[Row] = &[
    row("CSET symbol x", cset, &[Changes(Change::Value)], "`x`, as for `CSETQ`").silent(),
    row("GET symbol indicator", get, &[ReadsDefinitions], "the property, or `NIL`").opens(Intrinsic::Get),
    row("%PROPERTY symbol indicator", property, &[ReadsDefinitions], "the tail that starts with `indicator`, or `NIL`")
        .named_by(Library),
    row("PUTPROP symbol x indicator", putprop, &[Changes(Change::Property)], "`x`, which becomes the property")
        .opens(Intrinsic::Put)
        .silent(),
    row(
        "DEFLIST entries indicator",
        deflist,
        &[Changes(Change::Entries)],
        "the symbols of `((symbol x) ...)`, each of which gets its property",
    )
    .silent(),
    row(
        "ATTRIB symbol list",
        attrib,
        &[Changes(Change::Properties), Mutates],
        "`list`, whose indicators and values go at the end of the property list",
    ),
    row("REMPROP symbol indicator", remprop, &[Changes(Change::Removal)], "`NIL`; removes the property"),
    row("FLAG symbols indicator", flag, &[Changes(Change::Flags)], "`NIL`; puts the flag on each").silent(),
    row("REMFLAG symbols indicator", remflag, &[Changes(Change::Flags)], "`NIL`; removes the flag from each").silent(),
    row("PRINTPROP symbol", printprop, &[ReadsDefinitions, UsesState], "`NIL`; prints the properties").silent(),
    row(
        "PUNCHDEF names",
        punchdef,
        &[ReadsDefinitions, UsesState],
        "`NIL`; prints the definitions, so that they read back. A `DEFMACRO` inside one does not, nor does a \
         library macro that uses a function which the program has redefined",
    )
    .silent(),
];

const SYSTEM_INDICATORS: [Value; 6] =
    [Value::EXPR, Value::FEXPR, Value::SUBR, Value::FSUBR, Value::APVAL, Value::PNAME];

fn get(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let (subject, indicator) = (holder(&mut machine.store, values[0], values[1]), values[1]);
    if let Some(value) = system_property(machine, subject, indicator)? {
        return Ok(value);
    }
    Ok(find_property(&machine.store, function, subject, indicator)?.elements().nth(1).unwrap_or(Value::NIL))
}

/// What holds the property `indicator` of `subject`. No symbol is made for a text only to find that it has none.
fn holder(store: &mut Store, subject: Value, indicator: Value) -> Value {
    match subject.as_str() {
        Some(text) if indicator == Value::PNAME => store.symbols.holder(text),
        Some(text) => store.symbols.find_holder(text).unwrap_or(subject),
        None => subject,
    }
}

/// The library's `PROP` is built on this, and is what an error names.
fn property(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    let (subject, indicator) = (holder(&mut machine.store, values[0], values[1]), values[1]);
    let Some(value) = system_property(machine, subject, indicator)? else {
        return find_property(&machine.store, "PROP", subject, indicator);
    };
    machine.store.counter.add(2)?;
    let rest = machine.store.cons(value, machine.store.symbols.properties(subject))?;
    machine.store.cons(indicator, rest)
}

fn putprop(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    put(machine, function, values[0], values[2], values[1]).map(|()| values[1])
}

fn deflist(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    put_each(machine, function, values[0], values[1])
}

fn attrib(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    if values[0].is_pair() {
        return nconc(machine, function, values[0], values[1]).map(|_| values[1]);
    }
    let symbol = check::symbol(&mut machine.store, function, values[0])?;
    for property in check::elements(&machine.store, function, values[1])?.chunks(2) {
        let (indicator, value) = (property[0], property.get(1).copied().unwrap_or(Value::T));
        if indicator.is_system_indicator() {
            put(machine, function, symbol, indicator, value)?;
        } else {
            let added = machine.store.list(&[indicator, value])?;
            let properties = machine.store.symbols.properties(symbol);
            let list = nconc(machine, function, properties, added)?;
            machine.store.symbols.set_properties(symbol, list);
        }
    }
    Ok(values[1])
}

fn remprop(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let symbol = check::symbol(&mut machine.store, function, values[0])?;
    remove_property(machine, symbol, values[1]).map(|()| Value::NIL)
}

fn flag(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    for symbol in check::symbols(&mut machine.store, function, values[0])? {
        if find_property(&machine.store, function, symbol, values[1])? == Value::NIL {
            put(machine, function, symbol, values[1], Value::T)?;
        }
    }
    Ok(Value::NIL)
}

fn remflag(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    for symbol in check::symbols(&mut machine.store, function, values[0])? {
        remove_property(machine, symbol, values[1])?;
    }
    Ok(Value::NIL)
}

fn cset(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    check::variable(&machine.store, "assign to", values[0])?;
    machine.store.symbols.set_value(values[0], values[1]);
    Ok(values[1])
}

fn printprop(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let symbol = check::symbol(&mut machine.store, function, values[0])?;
    let line = |machine: &mut Machine, indicator, value| {
        machine.output.print(&machine.store, indicator)?;
        machine.output.write(" ")?;
        machine.output.print(&machine.store, value)?;
        machine.output.write("\n")
    };
    machine.output.print_line(&machine.store, symbol)?;
    for indicator in SYSTEM_INDICATORS.into_iter().filter(|&indicator| indicator != Value::PNAME) {
        if let Some(value) = system_property(machine, symbol, indicator)? {
            line(machine, indicator, value)?;
        }
    }
    for property in check::elements(&machine.store, function, machine.store.symbols.properties(symbol))?.chunks(2) {
        line(machine, property[0], property.get(1).copied().unwrap_or(Value::T))?;
    }
    Ok(Value::NIL)
}

fn punchdef(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    for name in check::symbols(&mut machine.store, function, values[0])? {
        if let Definition::Expr(function) | Definition::Fexpr(function) = machine.store.symbols[name].definition {
            let entry = machine.store.list(&[name, function])?;
            let line = source_of(&machine.store, entry)? + "\n";
            machine.output.fresh_line()?;
            machine.output.write(&line)?;
        }
    }
    Ok(Value::NIL)
}

/// Gives each name of the rooted list `((name value) ...)` its value under `indicator`, and lists the names.
pub fn put_each(machine: &mut Machine, function: &str, list: Value, indicator: Value) -> Outcome {
    // The list is walked as it goes: part of it may be a property list, whose entries are replaced meanwhile.
    let count = check::length(&machine.store, function, list)?;
    let before_names = machine.store.cons(Value::NIL, Value::NIL)?;
    machine.keeping(before_names, |machine| {
        let mut last = before_names;
        for entry in list.elements() {
            let [name, value] = exactly(entry).ok_or_else(|| {
                faults::wrong_kind(&machine.store, function, "entries of the form (name value)", entry)
            })?;
            let pair = machine.store.cons(name, Value::NIL)?;
            machine.store.set_cdr(std::mem::replace(&mut last, pair), pair);
            put(machine, function, name, indicator, value)?;
        }
        machine.store.counter.add(count).map(|()| before_names.cdr().unwrap_or(Value::NIL))
    })
}

fn system_property(machine: &mut Machine, subject: Value, indicator: Value) -> Outcome<Option<Value>> {
    if !subject.is_symbol() || !indicator.is_system_indicator() {
        return Ok(None);
    }
    let symbol = &machine.store.symbols[subject];
    Ok(Some(match (indicator, symbol.definition, symbol.builtin) {
        (Value::EXPR, Definition::Expr(function), _) | (Value::FEXPR, Definition::Fexpr(function), _) => {
            machine.seal_source(subject);
            machine.share_sources();
            function
        }
        // An old program may ask this to tell its own names from the system's.
        (Value::SUBR, Definition::None, _) if symbol.is_late => return Ok(None),
        (Value::SUBR, Definition::None, Builtin::Primitive(_) | Builtin::Library(_) | Builtin::Accessor)
        | (Value::SUBR, Definition::Array(_) | Definition::Host(_), _)
        | (Value::FSUBR, Definition::None, Builtin::Special(_)) => machine.enclose(subject, Value::NIL, 0)?,
        (Value::APVAL, ..) => {
            let value = match subject {
                Value::NIL | Value::T => subject,
                Value::F => machine.store.truth(false),
                _ if symbol.value == Value::UNBOUND => return Ok(None),
                _ => symbol.value,
            };
            machine.store.counted_list(&[value])?
        }
        (Value::PNAME, ..) => {
            let name = symbol.name.clone();
            print_name(&mut machine.store, &name)?
        }
        _ => return Ok(None),
    }))
}

/// The tail that starts with `indicator`, or `NIL`. The manual lets any list stand for a property list, and
/// then each of its elements may be an indicator.
fn find_property(store: &Store, function: &str, subject: Value, indicator: Value) -> Outcome {
    let whole = if subject.is_symbol() { store.symbols.properties(subject) } else { subject };
    let (mut list, mut path, mut steps) = (whole, Path::new(), 0);
    while let Some((first, rest)) = list.as_pair() {
        if indicator.is_eq(first) {
            return Ok(list);
        }
        if path.repeats(list, steps) {
            return Err(circular(store, function, whole));
        }
        steps += 1;
        list = if subject.is_symbol() { rest.cdr().unwrap_or(Value::NIL) } else { rest };
    }
    Ok(Value::NIL)
}

fn put(machine: &mut Machine, function: &str, symbol: Value, indicator: Value, value: Value) -> Outcome<()> {
    let symbol = check::symbol(&mut machine.store, function, symbol)?;

    // The system's indicators are fields of the symbol. Any other is replaced on its list, or goes in front.
    match indicator {
        Value::EXPR | Value::SUBR => machine.define(symbol, Definition::Expr(value), None)?,
        Value::FEXPR | Value::FSUBR => machine.define(symbol, Definition::Fexpr(value), None)?,
        Value::APVAL => {
            check::variable(&machine.store, "assign to", symbol)?;
            let wrong =
                || faults::wrong_kind(&machine.store, function, "a list of the value to put under APVAL", value);
            let value = value.car().ok_or_else(wrong)?;
            machine.store.symbols.set_value(symbol, value);
        }
        Value::PNAME if machine.store.symbols.is_permanent(symbol) || machine.store.symbols[symbol].is_text => {
            return Err(Fault::program(format!("cannot change the print name of {}", machine.show(symbol))));
        }
        Value::PNAME => {
            machine.store.symbols[symbol].name = PrintName::new(&spelling(&machine.store, function, value)?)
        }
        _ => match find_property(&machine.store, function, symbol, indicator)?.cdr().filter(|rest| rest.is_pair()) {
            Some(rest) => machine.store.set_car(rest, value),
            None => {
                let rest = machine.store.cons(value, machine.store.symbols.properties(symbol))?;
                let list = machine.store.cons(indicator, rest)?;
                machine.store.symbols.set_properties(symbol, list);
            }
        },
    }
    Ok(())
}

fn remove_property(machine: &mut Machine, symbol: Value, indicator: Value) -> Outcome<()> {
    match (indicator, machine.store.symbols[symbol].definition) {
        (Value::EXPR, Definition::Expr(_)) | (Value::FEXPR, Definition::Fexpr(_)) => {
            return machine.define(symbol, Definition::None, None);
        }
        (Value::APVAL, _) => machine.store.symbols[symbol].value = Value::UNBOUND,
        _ => {}
    }
    if find_property(&machine.store, "REMPROP", symbol, indicator)? != Value::NIL {
        let properties = check::elements(&machine.store, "REMPROP", machine.store.symbols.properties(symbol))?;
        let kept: Vec<Value> =
            properties.chunks(2).filter(|property| !indicator.is_eq(property[0])).flatten().copied().collect();
        let list = machine.store.list(&kept)?;
        machine.store.symbols.set_properties(symbol, list);
    }
    Ok(())
}
