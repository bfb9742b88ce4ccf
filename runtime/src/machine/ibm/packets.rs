//! The monitor: what is remembered from one packet to the next.
//!
//! A packet is undone when the next one starts, so whatever follows the last can use its definitions.

use std::collections::HashSet;

use super::compiled;
use super::meaning::replace_car;
use crate::io::atom_value;
use crate::io::read::Atom;
use crate::machine::Machine;
use crate::storage::{Checkpoint, Outcome, Value};

/// What becomes of the changes that a packet makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Memory {
    /// `TEST`, `TST` and `DEBUG`.
    Forgotten,
    /// `SET`.
    KeptWithoutErrors,
    /// `SETSET`.
    Kept,
}

impl Memory {
    /// Each, in the order of its number in a program.
    pub const ALL: [Memory; 3] = [Memory::Forgotten, Memory::KeptWithoutErrors, Memory::Kept];
}

/// How things stood when a packet started.
struct Before {
    memory: Memory,
    store: Checkpoint,
    generated: u64,
}

#[derive(Default)]
pub struct Monitor {
    /// For the packet that is running, unless it is sure to be kept.
    before: Option<Before>,
    has_failed: bool,
    /// The symbols that `REMOB` has removed in this packet.
    removed: Vec<Value>,
    /// Those that it removed in earlier ones, and that the text of this one must not have.
    replaced: HashSet<Value>,
}

/// Ends the last packet, and starts one.
pub fn start(machine: &mut Machine, memory: Memory) -> Outcome<()> {
    let monitor = &mut machine.ibm.monitor;
    let (has_failed, mut removed) = (std::mem::take(&mut monitor.has_failed), std::mem::take(&mut monitor.removed));
    if let Some(before) = monitor.before.take() {
        if before.memory == Memory::Forgotten || has_failed {
            machine.store.restore(&before.store).into_iter().for_each(|pair| compiled::pair_changed(machine, pair));
            machine.primitives.generated = before.generated;
            compiled::everything_changed(machine);
            removed.clear();
        }
        machine.store.discard(before.store);
    }
    machine.ibm.monitor.replaced.extend(removed);

    // Neither the cons counter nor the cards that were not read carry over.
    machine.store.change_counter(|counter| *counter = Default::default());
    machine.input.set_cards("");
    machine.ibm.hopper = Default::default();

    if memory != Memory::Kept {
        let (store, generated) = (machine.store.checkpoint()?, machine.primitives.generated);
        machine.ibm.monitor.before = Some(Before { memory, store, generated });
    }
    Ok(())
}

/// `REMOB`.
pub fn remove(machine: &mut Machine, symbol: Value) {
    if symbol != Value::NIL && machine.store.symbols.is_interned(symbol) {
        machine.store.symbols.remove_any(symbol);
        machine.store.symbols.keep(symbol);
        machine.ibm.monitor.removed.push(symbol);
    }
}

/// The value of an item of the top level.
pub fn run_item(machine: &mut Machine, form: Value) -> Outcome {
    let outcome = read_again(machine, form).and_then(|()| super::evaluate(machine, form));
    machine.ibm.monitor.has_failed |= outcome.is_err();
    outcome
}

/// The whole source was read before anything ran. This gives `form` the symbols that reading it now would.
fn read_again(machine: &mut Machine, form: Value) -> Outcome<()> {
    let mut pending = if machine.ibm.monitor.replaced.is_empty() { Vec::new() } else { vec![form] };
    while let Some(pair) = pending.pop() {
        let Some((first, rest)) = pair.as_pair() else { continue };
        pending.extend([first, rest]);
        for (part, replace) in
            [(first, replace_car as fn(&mut Machine, _, _) -> _), (rest, super::meaning::replace_cdr)]
        {
            if machine.ibm.monitor.replaced.contains(&part) {
                let name = machine.store.symbols[part].name.clone();
                let fresh = atom_value(&mut machine.store, Atom::Symbol(&name))?;
                replace(machine, pair, fresh)?;
            }
        }
    }
    Ok(())
}
