//! The top level: a program is a list of items, run in order, whose values are printed.

use std::io::ErrorKind;

use crate::error::{Cause, Fault, Frame, PlaceId};
use crate::io::read_text;
use crate::language::Dialect;
use crate::machine::Machine;
use crate::machine::definitions::bound_calls;
use crate::storage::{Assumed, Definition, FunctionId, Outcome, Value};

/// One step of a program. The values in it must be among the machine's constants.
#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    /// What it does.
    pub action: Action,
    /// Whether its value is printed.
    pub prints: bool,
    /// Whether the program goes on after an error in it, as a deck does.
    pub continues: bool,
    /// Where it starts, if it is in a source.
    pub place: Option<PlaceId>,
}

/// What an [`Item`] does.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// Interprets a form.
    Evaluate(Value),
    /// Calls a compiled function of no arguments.
    Run(FunctionId),
    /// Defines functions, unless the word for that has been redefined. Its value is the list of their names.
    Define(Vec<Defined>, Option<Written>),
    /// Gives `READ` the data cards of a packet.
    Cards(String),
}

/// One definition of an [`Action::Define`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Defined {
    /// The symbol.
    pub name: Value,
    /// Its `EXPR`, `FEXPR` or macro.
    pub definition: Definition,
    /// The code of that, if it is compiled.
    pub compiled: Option<FunctionId>,
}

/// How an [`Action::Define`] was written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Written {
    /// `DEFINE`, or whichever name was called.
    pub head: Value,
    /// The form, or `NIL` if compiled code relies on the definitions being made.
    pub form: Value,
}

/// The function that a program goes on to, after its top level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EntryPoint {
    /// Its symbol.
    pub name: Value,
    /// It is given no arguments, and its value is not printed.
    pub is_main: bool,
}

/// Runs one item, prints its value if it has one to print, and gives that, which is not rooted.
pub fn run_item(machine: &mut Machine, item: &Item) -> Outcome {
    machine.on_stack(|machine| {
        let done: Outcome = machine.recovering(|machine| {
            let value = act(machine, item)?;
            if item.prints {
                machine.print_result(value)?;
            }
            Ok(value)
        });

        machine.release_stack();
        done.map_err(|mut fault| {
            machine.store.change_counter(|counter| counter.stop_if_sprung());
            if fault.is_unlike_1962 && item.continues && machine.store.dialect == Dialect::Manual {
                fault = fault.also_help(Dialect::TRY_1962);
            }
            if let Some(place) = item.place {
                machine.places.add_frame(&mut fault, Frame::Source(place));
            }
            fault
        })
    })
}

/// Does what `item` says, and gives its value.
fn act(machine: &mut Machine, item: &Item) -> Outcome {
    match &item.action {
        Action::Evaluate(form) if let Some(ibm) = machine.ibm.entries => (ibm.run_item)(machine, *form),
        Action::Evaluate(form) => machine.evaluate(*form),
        Action::Run(function) => {
            let pending = machine.defer(*function, Value::NIL, &[]);
            machine.finish(pending)
        }
        Action::Define(all, Some(written)) if machine.store.symbols[written.head].definition != Definition::None => {
            if written.form == Value::NIL {
                return Err(bound_calls(format!("cannot use the new {}", machine.show(written.head))));
            }
            all.iter().for_each(|one| machine.store.symbols.break_assumption((Assumed::Meaning, one.name)));
            machine.evaluate(written.form)
        }
        Action::Define(all, _) => {
            all.iter().for_each(|one| machine.define_foreseen(one.name, one.definition, one.compiled));
            let names = all.iter().map(|one| one.name).filter(|_| item.prints);
            machine.store.list(&names.collect::<Vec<_>>())
        }
        Action::Cards(text) => {
            machine.input.set_cards(text);
            Ok(Value::NIL)
        }
    }
}

/// Runs a program, reports its errors, flushes its output and gives its exit status.
pub fn run_items(machine: &mut Machine, items: &[Item]) -> i32 {
    let (Ok(status) | Err(status)) = machine.on_stack(|machine| run_until_stopped(machine, items));
    flushed(machine, status)
}

/// Like [`run_items`], and then calls `entry`. Unless that is a main function, it is given the program's arguments, read as
/// S-expressions, and its value is printed. Arguments that cannot be read, or are too many or too few, give status 2.
pub fn run_entry(machine: &mut Machine, items: &[Item], entry: EntryPoint) -> i32 {
    let arguments = &if entry.is_main { Vec::new() } else { machine.access.arguments.clone() };
    let status = machine.on_stack(|machine| {
        let mark = machine.store.push_down_list.mark();
        let status = match save_arguments(machine, arguments) {
            Ok(()) => match run_until_stopped(machine, items) {
                Ok(0) => apply_entry(machine, entry, arguments.len()),
                Ok(status) | Err(status) => status,
            },
            Err(fault) => {
                machine.complain(&fault);
                2
            }
        };
        machine.store.push_down_list.unsave(mark);
        status
    });
    flushed(machine, status)
}

fn save_arguments(machine: &mut Machine, arguments: &[String]) -> Outcome<()> {
    for (index, text) in arguments.iter().enumerate() {
        let value = read_text(&mut machine.store, text).map_err(|mut fault| {
            fault.message = format!("argument {}: {}", index + 1, fault.message);
            fault.help("each argument is one S-expression: put a list in quotes, as in '(A B)'".to_owned())
        })?;
        machine.store.save_checked(value)?;
    }
    Ok(())
}

fn apply_entry(machine: &mut Machine, EntryPoint { name, is_main }: EntryPoint, count: usize) -> i32 {
    if let Some(Err(fault)) = machine.arity_of(name).map(|arity| arity.check(&machine.store, name, count)) {
        machine.complain(&fault);
        return 2;
    }
    machine
        .call(name, count)
        .and_then(|value| if is_main { Ok(()) } else { machine.output.print_line(&machine.store, value) })
        .map_or_else(|fault| status_after(machine, &fault), |()| 0)
}

/// The status after the last item, or as an error the status with which the program stopped early.
fn run_until_stopped(machine: &mut Machine, items: &[Item]) -> Result<i32, i32> {
    let mut status = 0;
    for item in items {
        if let Err(fault) = run_item(machine, item) {
            status = status_after(machine, &fault);
            if !(item.continues && fault.is_catchable()) {
                return Err(status);
            }
        }
    }
    Ok(status)
}

pub(super) fn flushed(machine: &mut Machine, status: i32) -> i32 {
    let status = if machine.close_files() { status } else { status.max(1) };
    match machine.output.flush().map_err(|fault| status_after(machine, &fault)) {
        Ok(()) | Err(0) => status,
        Err(failed) => failed,
    }
}

/// Reports `fault` if it is news, and gives the status that it calls for.
pub(super) fn status_after(machine: &mut Machine, fault: &Fault) -> i32 {
    match fault.cause {
        Cause::Exit(status) => status,
        Cause::Output(ErrorKind::BrokenPipe) => 0,
        Cause::Output(_) => {
            machine.complain(&Fault::new(fault.cause, fault.message.clone()));
            1
        }
        _ => {
            machine.complain(fault);
            1
        }
    }
}
