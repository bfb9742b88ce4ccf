//! Runs a program while it is being built, to see which procedures it makes.
//!
//! Nothing outside may notice. A form that would read input or write a file, that fails or that runs for long is
//! *abandoned*, and the next is loaded. So a rehearsal may go otherwise than the real run. That costs only speed, since
//! the executable loads the source afresh, and uses compiled code only for the [same procedures](super::prepared).

use std::collections::HashMap;

use super::library::{Source, load_all};
use super::procedure::Procedure;
use super::system::carried;
use super::{faults, names, resolve, rows};
use crate::error::{Cause, Fault, PlaceId};
use crate::machine::Machine;
use crate::storage::{Outcome, Value};

/// The samples for which a form may run. Each is a few hundred calls or turns.
const FOR_A_FORM: u64 = 1_500;
/// A sample of the expansion of a macro counts for this much less.
const FOR_EXPANDING: u64 = 50;
/// The samples for the whole program.
const IN_ALL: u64 = 400_000;
/// `EVAL` may make any number of procedures, so it is followed only until there are this many groups.
const MOST_UNITS: usize = 20_000;

/// A form that was not run to its end.
pub struct Abandoned {
    /// Where it starts.
    pub place: Option<PlaceId>,
    /// Its code, if it was resolved.
    pub procedure: Option<Procedure>,
    /// Why it was not run to its end.
    pub fault: Fault,
    /// It could not be read, and so nothing after it was.
    pub is_in_reading: bool,
}

/// What a rehearsal has seen.
#[derive(Default)]
pub struct Rehearsal {
    /// The procedures of each form that has been resolved, of which the first is the form itself.
    pub units: Vec<Vec<Procedure>>,
    /// The name of the package of each new symbol, or nothing if it had none.
    pub packages: HashMap<Value, String>,
    /// In order. With none, the real run will do just the same.
    pub abandoned: Vec<Abandoned>,
    /// What has been spent on the present form, in parts of a sample, and the samples of the whole program.
    spent: (u64, u64),
}

/// Rehearses `sources` in `machine`, which can afterwards only be compiled.
pub fn rehearse(machine: &mut Machine, sources: &[Source]) -> Rehearsal {
    machine.output.set_sink(Some(Box::new(std::io::sink())));
    machine.output.set_message_sink(Some(Box::new(std::io::sink())));
    (machine.access.files, machine.access.environment) = (true, true);
    machine.common.rehearsal = Some(Rehearsal::default());

    let outcome = machine.on_stack(|machine| machine.recovering(|machine| load_all(machine, sources)));
    carried::note_program(machine, sources);
    let mut rehearsal = machine.common.rehearsal.take().unwrap_or_default();
    rehearsal.abandoned.extend(outcome.err().map(|fault| Abandoned {
        place: None,
        procedure: None,
        fault,
        is_in_reading: true,
    }));
    rehearsal
}

impl Machine {
    /// Fails during a rehearsal. Whatever touches the world outside, or depends on it, must ask this first.
    pub(super) fn outside(&self) -> Outcome<()> {
        match self.common.rehearsal {
            Some(_) => Err(Fault::new(Cause::Interrupt, "it uses the world outside".to_owned())),
            None => Ok(()),
        }
    }
}

/// Counts a sample.
pub(super) fn spend(machine: &mut Machine) -> Outcome<()> {
    let Some(Rehearsal { spent: (of_form, in_all), .. }) = &mut machine.common.rehearsal else { return Ok(()) };
    *of_form += if machine.common.resolvers.1 > 0 { 1 } else { FOR_EXPANDING };
    *in_all += 1;
    if *of_form <= FOR_A_FORM * FOR_EXPANDING && *in_all <= IN_ALL {
        return Ok(());
    }
    Err(Fault::new(Cause::Interrupt, "it runs for long".to_owned()))
}

pub(super) fn note_symbol(machine: &mut Machine, symbol: Value, package: &str) {
    if let Some(rehearsal) = &mut machine.common.rehearsal {
        rehearsal.packages.insert(symbol, package.to_owned());
    }
}

pub(super) fn note_unit(machine: &mut Machine, procedures: &[Procedure]) {
    if let Some(rehearsal) = machine.common.rehearsal.as_mut().filter(|it| it.units.len() < MOST_UNITS) {
        procedures.iter().for_each(|&procedure| _ = machine.store.handles.hold(procedure.into()));
        rehearsal.units.push(procedures.to_vec());
    }
}

/// Evaluates a `form` that `LOAD` has read.
pub(super) fn load_form(machine: &mut Machine, form: Value) -> Outcome {
    let Some(rehearsal) = &mut machine.common.rehearsal else { return resolve::evaluate(machine, form, Value::NIL) };
    let first = rehearsal.units.len();
    rehearsal.spent.0 = 0;

    let (bindings, place) = (machine.store.symbols[names::BINDINGS].value, resolve::place_of(&machine.store, form));
    let outcome = machine.keeping(bindings, |machine| machine.recovering(|it| resolve::evaluate(it, form, Value::NIL)));
    let (place, fault) = match outcome {
        Err(fault) if !fault.is_transfer() => {
            rows::unbind_to(&mut machine.store, bindings);
            (faults::named_place(machine, place, Value::NIL), fault)
        }
        outcome => return outcome.inspect(|_| machine.common.rehearsal.iter_mut().for_each(|it| it.spent.0 = 0)),
    };

    let rehearsal = machine.common.rehearsal.as_mut().expect("it is still under way");
    let procedure = rehearsal.units[first..].last().map(|unit| unit[0]);
    rehearsal.abandoned.push(Abandoned { place, procedure, fault, is_in_reading: false });
    rehearsal.spent.0 = 0;
    Ok(Value::NIL)
}
