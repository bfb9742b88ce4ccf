//! Property lists (§4b).
//!
//! A symbol's list alternates indicators and values, and a flag is an indicator whose value is `T`. The system's
//! own indicators are kept in the symbol's fields, where calls find them at once, and appear on the list when asked.

use crate::error::{Fault, Outcome};
use crate::machine::Machine;
use crate::storage::{Builtin, Definition, Value, exactly, spine};

const SYSTEM_INDICATORS: [Value; 6] =
    [Value::EXPR, Value::FEXPR, Value::SUBR, Value::FSUBR, Value::APVAL, Value::PNAME];

pub fn get(machine: &mut Machine, values: &[Value]) -> Outcome {
    let (subject, indicator) = (values[0], values[1]);
    if let Some(value) = machine.system_property(subject, indicator)? {
        return Ok(value);
    }
    Ok(machine.find_property("GET", subject, indicator)?.elements().nth(1).unwrap_or(Value::NIL))
}

/// The tail of the property list that starts with the indicator, or `NIL`.
pub fn property(machine: &mut Machine, values: &[Value]) -> Outcome {
    let (subject, indicator) = (values[0], values[1]);
    let Some(value) = machine.system_property(subject, indicator)? else {
        return machine.find_property("PROP", subject, indicator);
    };
    machine.count_pairs(2)?;
    let rest = machine.cons(value, machine.symbols[subject].properties)?;
    machine.cons(indicator, rest)
}

pub fn putprop(machine: &mut Machine, values: &[Value]) -> Outcome {
    machine.put("PUTPROP", values[0], values[2], values[1]).map(|()| values[1])
}

pub fn deflist(machine: &mut Machine, values: &[Value]) -> Outcome {
    machine.deflist("DEFLIST", values[0], values[1])
}

pub fn attrib(machine: &mut Machine, values: &[Value]) -> Outcome {
    if values[0].is_pair() {
        return machine.nconc("ATTRIB", values[0], values[1]).map(|_| values[1]);
    }
    let symbol = machine.symbol_argument("ATTRIB", values[0])?;
    for property in machine.elements_of("ATTRIB", values[1])?.chunks(2) {
        let (indicator, value) = (property[0], property.get(1).copied().unwrap_or(Value::T));
        if SYSTEM_INDICATORS.contains(&indicator) {
            machine.put("ATTRIB", symbol, indicator, value)?;
        } else {
            let added = machine.list(&[indicator, value])?;
            machine.symbols[symbol].properties = machine.nconc("ATTRIB", machine.symbols[symbol].properties, added)?;
        }
    }
    Ok(values[1])
}

pub fn remprop(machine: &mut Machine, values: &[Value]) -> Outcome {
    let symbol = machine.symbol_argument("REMPROP", values[0])?;
    machine.remove_property(symbol, values[1]).map(|()| Value::NIL)
}

pub fn flag(machine: &mut Machine, values: &[Value]) -> Outcome {
    for symbol in machine.symbol_arguments("FLAG", values[0])? {
        if machine.find_property("FLAG", symbol, values[1])? == Value::NIL {
            machine.put("FLAG", symbol, values[1], Value::T)?;
        }
    }
    Ok(Value::NIL)
}

pub fn remflag(machine: &mut Machine, values: &[Value]) -> Outcome {
    for symbol in machine.symbol_arguments("REMFLAG", values[0])? {
        machine.remove_property(symbol, values[1])?;
    }
    Ok(Value::NIL)
}

pub fn cset(machine: &mut Machine, values: &[Value]) -> Outcome {
    machine.check_variable("assign to", values[0])?;
    machine.symbols[values[0]].value = values[1];
    Ok(values[1])
}

pub fn printprop(machine: &mut Machine, values: &[Value]) -> Outcome {
    let symbol = machine.symbol_argument("PRINTPROP", values[0])?;
    let line = |machine: &mut Machine, indicator, value| {
        machine.print(indicator)?;
        machine.output.write(" ")?;
        machine.print(value)?;
        machine.output.write("\n")
    };
    machine.print_line(symbol)?;
    for indicator in SYSTEM_INDICATORS.into_iter().filter(|&indicator| indicator != Value::PNAME) {
        if let Some(value) = machine.system_property(symbol, indicator)? {
            line(machine, indicator, value)?;
        }
    }
    for property in machine.elements_of("PRINTPROP", machine.symbols[symbol].properties)?.chunks(2) {
        line(machine, property[0], property.get(1).copied().unwrap_or(Value::T))?;
    }
    Ok(Value::NIL)
}

pub fn punchdef(machine: &mut Machine, values: &[Value]) -> Outcome {
    for name in machine.symbol_arguments("PUNCHDEF", values[0])? {
        if let Definition::Expr(function) | Definition::Fexpr(function) = machine.symbols[name].definition {
            let entry = machine.list(&[name, function])?;
            machine.print_line(entry)?;
        }
    }
    Ok(Value::NIL)
}

impl Machine {
    /// Gives each name of the rooted list `((name value) ...)` its value under `indicator`, and lists the names.
    pub(crate) fn deflist(&mut self, function: &str, list: Value, indicator: Value) -> Outcome {
        let mut names = Vec::new();
        for entry in self.elements_of(function, list)? {
            let [name, value] =
                exactly(entry).ok_or_else(|| self.wrong_kind(function, "entries of the form (name value)", entry))?;
            self.put(function, name, indicator, value)?;
            names.push(name);
        }
        self.counted_list(&names)
    }

    fn system_property(&mut self, subject: Value, indicator: Value) -> Outcome<Option<Value>> {
        if !subject.is_symbol() {
            return Ok(None);
        }
        let symbol = &self.symbols[subject];
        Ok(Some(match (indicator, symbol.definition, symbol.builtin) {
            (Value::EXPR, Definition::Expr(function), _) | (Value::FEXPR, Definition::Fexpr(function), _) => function,
            (Value::SUBR, Definition::None, Builtin::Primitive(_) | Builtin::Library(_) | Builtin::Accessor)
            | (Value::SUBR, Definition::Array(_) | Definition::Host(_), _)
            | (Value::FSUBR, Definition::None, Builtin::Special(_)) => self.enclose(subject, Value::NIL, 0)?,
            (Value::APVAL, ..) => {
                let value = match subject {
                    Value::NIL | Value::T => subject,
                    Value::F => self.truth(false),
                    _ if symbol.value == Value::UNBOUND => return Ok(None),
                    _ => symbol.value,
                };
                self.counted_list(&[value])?
            }
            (Value::PNAME, ..) => {
                let name = symbol.name.clone();
                self.print_name(&name)?
            }
            _ => return Ok(None),
        }))
    }

    /// The tail that starts with `indicator`, or `NIL`. The manual lets any list stand for a property list, and
    /// then each of its elements may be an indicator.
    fn find_property(&self, function: &str, subject: Value, indicator: Value) -> Outcome {
        let mut list = if subject.is_symbol() { self.symbols[subject].properties } else { subject };
        spine(list).ok_or_else(|| self.circular(function, list))?;
        while let Some((first, rest)) = list.as_pair() {
            if first == indicator {
                return Ok(list);
            }
            list = if subject.is_symbol() { rest.cdr().unwrap_or(Value::NIL) } else { rest };
        }
        Ok(Value::NIL)
    }

    fn put(&mut self, function: &str, symbol: Value, indicator: Value, value: Value) -> Outcome<()> {
        self.symbol_argument(function, symbol)?;
        match indicator {
            Value::EXPR | Value::SUBR => self.define(symbol, Definition::Expr(value), None)?,
            Value::FEXPR | Value::FSUBR => self.define(symbol, Definition::Fexpr(value), None)?,
            Value::APVAL => {
                self.check_variable("assign to", symbol)?;
                let wrong = || self.wrong_kind(function, "a list of the value to put under APVAL", value);
                self.symbols[symbol].value = value.car().ok_or_else(wrong)?;
            }
            Value::PNAME if self.symbols.is_permanent(symbol) || self.is_text(symbol) => {
                return Err(Fault::program(format!("cannot change the print name of {}", self.show(symbol))));
            }
            Value::PNAME => self.symbols[symbol].name = self.spelling(function, value)?.into(),
            _ => match self.find_property(function, symbol, indicator)?.cdr().filter(|rest| rest.is_pair()) {
                Some(rest) => self.set_car(rest, value),
                None => {
                    let rest = self.cons(value, self.symbols[symbol].properties)?;
                    self.symbols[symbol].properties = self.cons(indicator, rest)?;
                }
            },
        }
        Ok(())
    }

    fn remove_property(&mut self, symbol: Value, indicator: Value) -> Outcome<()> {
        match (indicator, self.symbols[symbol].definition) {
            (Value::EXPR, Definition::Expr(_)) | (Value::FEXPR, Definition::Fexpr(_)) => {
                return self.define(symbol, Definition::None, None);
            }
            (Value::APVAL, _) => self.symbols[symbol].value = Value::UNBOUND,
            _ => {}
        }
        if self.find_property("REMPROP", symbol, indicator)? != Value::NIL {
            let properties = self.elements_of("REMPROP", self.symbols[symbol].properties)?;
            let kept: Vec<Value> =
                properties.chunks(2).filter(|property| property[0] != indicator).flatten().copied().collect();
            self.symbols[symbol].properties = self.list(&kept)?;
        }
        Ok(())
    }
}
