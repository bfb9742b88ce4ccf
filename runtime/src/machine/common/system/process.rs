//! The process around a program: its arguments, its environment and the clocks.

use std::time::Duration;

use super::{fixnum, integer, list_of_strings, natural, string};
use crate::io::{spelled, system_name};
use crate::machine::Machine;
use crate::machine::common::faults::fault;
use crate::machine::primitives::Effect::UsesState;
use crate::machine::primitives::row::{Row, row};
use crate::storage::{Outcome, Value};
use crate::sys::{self, Clock, Instant, PROCESSOR, local_zone};

pub const ROWS: &[Row] = &[
    row("%ARGUMENTS", arguments, &[UsesState], "the list of what follows the program on its command line"),
    row("%GETENV name", getenv, &[UsesState], "that variable of the environment, or `NIL`"),
    row("%SETENV name value", setenv, &[UsesState], "`value`, which is `NIL` to remove the variable"),
    row("%PROGRAM-NAME", program_name, &[UsesState], "the name by which this process was started, or `NIL`"),
    row("%REHEARSAL-P", |machine, _, _| Ok(machine.store.truth(machine.outside().is_err())), &[UsesState], ""),
    row("%CURRENT-FOLDER", current_folder, &[UsesState], "its path, or `NIL`"),
    row(
        "%CLOCK which",
        clock,
        &[UsesState],
        "microseconds: since 1970 (0), since some fixed moment (1), or of this process's work (2)",
    ),
    row(
        "%LOCAL-ZONE seconds",
        zone,
        &[UsesState],
        "a pair: how many seconds the local time is ahead at that time since 1970, and whether it is summer time",
    ),
    row("%VERSION", version, &[UsesState], "that of lisp60"),
    row("%PROCESSOR", processor, &[UsesState], "the kind of processor, such as `X86-64`"),
    row("%SLEEP microseconds", sleep, &[UsesState], "`NIL`"),
];

/// How long a sleeping program may take to notice an interrupt.
const NAP: Duration = Duration::from_millis(50);

fn arguments(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    machine.outside()?;
    list_of_strings(&mut machine.store, &machine.access.arguments)
}

fn getenv(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    // The environment says where systems are, and a rehearsal must find those.
    if !super::carried::is_finding_sources(machine) {
        machine.outside()?;
    }
    let name = system_name(&string(&mut machine.store, values[0])?);
    match machine.access.environment.then(|| std::env::var_os(name)).flatten() {
        Some(value) => machine.store.string(&spelled(&value)),
        None => Ok(Value::NIL),
    }
}

#[expect(unsafe_code, reason = "another thread of a host may be reading the environment")]
fn setenv(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    super::foreign::permit(machine)?;
    let name = string(&mut machine.store, values[0])?;
    let value = (values[1] != Value::NIL).then(|| string(&mut machine.store, values[1])).transpose()?;
    if name.is_empty() || name.contains(['=', '\0']) || value.as_ref().is_some_and(|value| value.contains('\0')) {
        return Err(fault("simple-error", format!("the environment cannot hold that name or that value: `{name}`")));
    }

    // SAFETY: the program is trusted as C code is.
    unsafe {
        match value {
            Some(value) => std::env::set_var(system_name(&name), system_name(&value)),
            None => std::env::remove_var(system_name(&name)),
        }
    }
    Ok(values[1])
}

fn program_name(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    machine.outside()?;
    match machine.access.environment.then(|| std::env::args_os().next()).flatten() {
        Some(name) => machine.store.string(&spelled(&name)),
        None => Ok(Value::NIL),
    }
}

fn current_folder(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    machine.outside()?;
    match machine.access.files.then(|| std::env::current_dir().ok()).flatten() {
        Some(folder) => machine.store.string(&spelled(folder.as_os_str())),
        None => Ok(Value::NIL),
    }
}

fn clock(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    machine.outside()?;
    let clock = match integer(&mut machine.store, values[0])? {
        0 => Clock::Calendar,
        1 => Clock::Steady,
        _ => Clock::Process,
    };
    Ok(fixnum(clock.microseconds()))
}

fn zone(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    machine.outside()?;
    let (ahead, is_summer) = local_zone(integer(&mut machine.store, values[0])?);
    let is_summer = machine.store.truth(is_summer);
    machine.store.cons(fixnum(ahead), is_summer)
}

fn version(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    machine.store.string(env!("CARGO_PKG_VERSION"))
}

fn processor(machine: &mut Machine, _: &str, _: &[Value]) -> Outcome {
    machine.store.string(PROCESSOR)
}

fn sleep(machine: &mut Machine, _: &str, values: &[Value]) -> Outcome {
    machine.outside()?;
    let length = Duration::from_micros(natural(&mut machine.store, values[0])? as u64);
    machine.output.flush()?;

    let start = Instant::now();
    while let Some(left) = length.checked_sub(start.elapsed()) {
        sys::sleep(left.min(NAP));
        machine.store.interrupt.poll()?;
    }
    Ok(Value::NIL)
}
