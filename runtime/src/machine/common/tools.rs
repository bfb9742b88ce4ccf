//! What the REPL, a debugger and a profiler need of a machine. None of it changes the bytecode.

use std::collections::HashMap;
use std::ops::Range;

use super::procedure::Procedure;
use super::{calls, faults, names, rows};
use crate::error::PlaceId;
use crate::machine::Machine;
use crate::storage::{Outcome, Store, Value};

/// What the source says of a procedure, and its bytecode does not.
#[derive(Clone)]
pub struct Description {
    /// Where it starts.
    pub place: Option<PlaceId>,
    /// In the order in which they are bound.
    pub variables: Vec<NamedVariable>,
}

/// A lexical variable that the program has named.
#[derive(Clone)]
pub struct NamedVariable {
    /// Its symbol.
    pub name: Value,
    /// The operand that holds it.
    pub home: u16,
    /// That operand is a pair, whose CAR is the value.
    pub is_in_pair: bool,
    /// Where it comes from.
    pub source: Provenance,
    /// The indices of the instructions that are in its scope.
    pub scope: Range<usize>,
}

/// How a procedure comes by a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Provenance {
    /// From the text around it.
    Captured,
    /// From its lambda list.
    Parameter,
    /// From a form in its body.
    Local,
}

/// The record of an interpreted call, on the native stack.
#[repr(C)]
pub struct CallRecord {
    /// The address of the record of the call around it, or 0.
    pub outer: usize,
    /// The number of its procedure.
    pub number: usize,
}

#[derive(Default)]
pub(super) struct Tools {
    /// By the numbers of their procedures, if a debugger wants them.
    descriptions: Option<HashMap<u32, Description>>,
    /// The address of the innermost [`CallRecord`], or 0.
    pub innermost: usize,
}

/// Has `machine` keep a description of each procedure that it makes from now on.
pub fn keep_descriptions(machine: &mut Machine) {
    machine.common.tools.descriptions.get_or_insert_default();
}

/// The one that it has kept of `procedure`.
pub fn description(machine: &Machine, procedure: Procedure) -> Option<&Description> {
    machine.common.tools.descriptions.as_ref()?.get(&procedure.number())
}

/// The word that holds the address of the innermost [`CallRecord`], or 0. It lasts until the machine moves.
pub fn innermost_call(machine: &Machine) -> *const usize {
    &raw const machine.common.tools.innermost
}

/// Calls the library's `function` on strings and then `others`, while no other call is under way. A failure leaves no
/// special binding behind.
pub fn call_library(machine: &mut Machine, function: &str, strings: &[&str], others: &[Value]) -> Outcome {
    let call = |machine: &mut Machine| {
        others.iter().for_each(|&other| _ = machine.store.push_down_list.save(other));
        let mut arguments = Vec::new();
        for text in strings {
            let string = machine.store.string(text)?;
            machine.store.push_down_list.save(string);
            arguments.push(string);
        }
        arguments.extend(others);

        let function = names::intern(machine, function, false)?;
        calls::call_named(machine, function, &arguments).map(Value::primary)
    };

    let outcome = machine.on_stack(|machine| machine.recovering(call));
    rows::unbind_to(&mut machine.store, Value::NIL);
    machine.release_stack();
    outcome
}

/// The place that the reader has packed into `number`, if that is one.
pub fn unpacked_place(machine: &mut Machine, number: Value) -> Option<PlaceId> {
    faults::named_place(machine, number.as_small()? as u64, Value::NIL)
}

/// Whether a program could have written `symbol`: it is neither the library's own nor a macro's `GENSYM`.
pub fn is_public(store: &Store, symbol: Value) -> bool {
    let package = |symbol: Value| store.symbols[symbol].notes.car().unwrap_or(Value::NIL);
    ![Value::NIL, package(names::PRIMITIVE)].contains(&package(symbol))
}

/// Whether a variable called `name` belongs in a description.
pub(super) fn describes(machine: &Machine, name: Value) -> bool {
    machine.common.tools.descriptions.is_some() && is_public(&machine.store, name)
}

/// Tells the tools of a new `procedure`, which starts at the packed `place`.
pub(super) fn announce(machine: &mut Machine, procedure: Procedure, place: u64, variables: Vec<NamedVariable>) {
    if let Some(compiler) = &machine.common.compiler {
        compiler.made(machine, procedure);
    }

    if let Some(mut descriptions) = machine.common.tools.descriptions.take() {
        variables.iter().for_each(|variable| machine.store.symbols.keep(variable.name));
        let place = faults::named_place(machine, place, procedure.owner());
        descriptions.insert(procedure.number(), Description { place, variables });
        machine.common.tools.descriptions = Some(descriptions);
    }
}
