//! The errors of the core, and their way to the handlers, which run before anything is unwound.

use super::calls::call_named;
use super::procedure::Procedure;
use super::{names, reader, show};
use crate::error::{Cause, Fault, Frame, Place, PlaceId};
use crate::machine::Machine;
use crate::storage::{Outcome, Store, Value};

/// How many more bytes the handlers of a full stack or heap get.
const EXTENSION: usize = 2 << 20;

/// An error whose condition is of the type called `kind`.
#[cold]
pub fn fault(kind: &'static str, message: String) -> Fault {
    Fault::program(message).code(kind)
}

/// The same about a value or a name.
#[cold]
fn about(store: &mut Store, kind: &'static str, datum: Value, message: String) -> Fault {
    store.symbols[names::DATUM].value = datum;
    fault(kind, message)
}

/// `datum` is not of the type that `expected` spells.
#[cold]
pub fn type_error(store: &mut Store, datum: Value, expected: &'static str) -> Fault {
    let message = format!("the value {} is not of type {}", show(store, datum), expected.to_uppercase());
    about(store, "type-error", datum, message).help(expected.to_owned())
}

/// The same for a type that is a value.
#[cold]
pub fn not_of_type(store: &mut Store, datum: Value, expected: Value) -> Fault {
    store.symbols[names::EXPECTED].value = expected;
    let message = format!("the value {} is not of type {}", show(store, datum), show(store, expected));
    about(store, "type-error", datum, message)
}

/// `index` is none of a vector of `length`.
#[cold]
pub fn bad_index(store: &mut Store, index: Value, length: usize) -> Fault {
    let message = format!("{} is not an index of a vector of length {length}", show(store, index));
    about(store, "simple-type-error", index, message).help(format!("(integer 0 ({length}))"))
}

/// `fault`, which says that it came of `operation` on these operands if it is an arithmetic error.
#[cold]
pub fn in_operation(store: &mut Store, fault: Fault, operation: &'static str, [left, right]: [Value; 2]) -> Fault {
    if !fault.code.is_some_and(is_arithmetic) {
        return fault;
    }
    let operands = store.keeping(left, |store| store.cons(right, Value::NIL)).and_then(|rest| store.cons(left, rest));
    match operands {
        Ok(operands) => {
            store.symbols[names::DATUM].value = operands;
            fault.help(operation.to_owned())
        }
        Err(full) => full,
    }
}

fn is_arithmetic(kind: &str) -> bool {
    kind == "division-by-zero" || kind.starts_with("floating-point-")
}

#[cold]
pub fn unbound_variable(store: &mut Store, name: Value) -> Fault {
    about(store, "unbound-variable", name, format!("the variable {} is unbound", show(store, name)))
}

#[cold]
pub fn undefined_function(store: &mut Store, name: Value) -> Fault {
    let message = format!("the function {} is undefined", &*store.symbols[name].name);
    about(store, "undefined-function", name, message)
}

/// The program is malformed. `what` is said of `part`.
#[cold]
pub fn malformed(store: &Store, what: &str, part: Value) -> Fault {
    fault("program-error", format!("{what}: {}", show(store, part)))
}

/// Whether `fault` is such an error, and no handler has seen it.
pub fn is_new_malformation(fault: &Fault) -> bool {
    fault.code == Some("program-error") && !fault.is_signalled
}

/// Gives the handlers their say in `fault`, unless they have had it. Gives what the one that takes it leaves with.
#[cold]
pub(super) fn signal(machine: &mut Machine, mut fault: Fault) -> Fault {
    let is_heard = machine.store.symbols[names::SIGNAL_FAULT].function != Value::NIL && !machine.common.is_loading;
    if !fault.is_catchable() || std::mem::replace(&mut fault.is_signalled, true) || !is_heard {
        return fault;
    }

    // If even the handlers of a full stack or heap fill their extension, the program ends.
    let handle = |machine: &mut Machine| {
        let was_signalling = std::mem::replace(&mut machine.common.is_signalling, true);
        let outcome = machine.recovering(|machine| call_handlers(machine, &fault));
        machine.common.is_signalling = was_signalling;
        outcome
    };
    let outcome = match fault.cause {
        Cause::Stack if machine.common.is_stack_extended => return fault,
        Cause::Heap if machine.store.heap.extended_to.is_some() => return fault,
        Cause::Stack => with_more_stack(machine, handle),
        Cause::Heap => with_more_heap(machine, handle),
        _ => handle(machine),
    };

    match outcome {
        // The core's own report of a lack of memory says what to do about it.
        Err(left) if fault.cause == Cause::Program || !left.is_catchable() => left,
        _ => fault,
    }
}

fn with_more_stack(machine: &mut Machine, work: impl FnOnce(&mut Machine) -> Outcome) -> Outcome {
    machine.common.is_stack_extended = true;
    machine.store.push_down_list.least_gap -= EXTENSION;
    let outcome = work(machine);
    machine.store.push_down_list.least_gap += EXTENSION;
    machine.common.is_stack_extended = false;
    outcome
}

fn with_more_heap(machine: &mut Machine, work: impl FnOnce(&mut Machine) -> Outcome) -> Outcome {
    machine.store.heap.extended_to = Some(machine.store.heap.live_bytes() + EXTENSION);
    let outcome = work(machine);
    machine.store.heap.extended_to = None;
    outcome
}

fn call_handlers(machine: &mut Machine, fault: &Fault) -> Outcome {
    let mut take = |name: Value| {
        let value = std::mem::replace(&mut machine.store.symbols[name].value, Value::NIL);
        machine.store.push_down_list.save(value);
        value
    };
    let (datum, mut expected) = (take(names::DATUM), take(names::EXPECTED));

    // The other dialects' codes, such as `G2`, start with a capital.
    let kind = match fault.code {
        _ if fault.cause != Cause::Program => "storage-condition",
        Some(kind) if kind.starts_with(char::is_lowercase) => kind,
        _ => "simple-error",
    };
    if let Some(text) = fault.help.as_ref().filter(|_| kind.ends_with("type-error") || is_arithmetic(kind)) {
        expected = reader::read_one(machine, text)?;
        machine.store.push_down_list.save(expected);
    }
    let kind = reader::read_one(machine, kind)?;
    let message = machine.store.string(&fault.message)?;
    call_named(machine, names::SIGNAL_FAULT, &[kind, message, datum, expected])
}

/// A place as one small integer.
pub(super) fn packed_place(file: u64, line: u64, column: u64) -> u64 {
    file.min(0xffff) << 44 | line.min(0xfff_ffff) << 16 | column.min(0xffff)
}

/// Where the instruction of `procedure` at `index` was written, if it came from a source file.
pub fn place_of(machine: &mut Machine, procedure: Procedure, index: usize) -> Option<PlaceId> {
    named_place(machine, procedure.place(index), procedure.owner())
}

/// The place that is `packed`, in the definition of `owner`.
pub(super) fn named_place(machine: &mut Machine, packed: u64, owner: Value) -> Option<PlaceId> {
    let (file, line, column) = ((packed >> 44) as u32, (packed >> 16) as u32 & 0xfff_ffff, packed as u32 & 0xffff);
    if line == 0 || file as usize >= machine.places.files.len() {
        return None;
    }
    Some(*machine.common.places.entry((packed, owner)).or_insert_with(|| {
        machine.store.symbols.keep(owner);
        let owner = (owner != Value::NIL).then(|| owner.name());
        machine.places.add(Place { file, line, column, owner, made_by: None })
    }))
}

/// Signals `fault`, and if it is still an error adds the `place` that it is leaving to its backtrace.
#[cold]
pub(super) fn leaving(
    machine: &mut Machine,
    fault: Fault,
    place: impl FnOnce(&mut Machine) -> Option<PlaceId>,
) -> Fault {
    let mut fault = signal(machine, fault);
    if !fault.is_transfer()
        && let Some(place) = place(machine)
    {
        machine.places.add_frame(&mut fault, Frame::Source(place));
    }
    fault
}
