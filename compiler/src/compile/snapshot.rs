//! The pipeline for a snapshot: a program whose top level has run, and whose executable starts with that heap.
//!
//! The top level is interpreted, since a compiled closure could not be written. The definitions that are then in force
//! are compiled as a session's are, so any code that is in the heap or is read later means what it did. So is a *maker* for
//! each kind of closure in the heap, from which such a closure gets its code when it is first called.

use std::collections::HashMap;

use lisp60_runtime::internal::{Action, Cause, Fault, Item, Machine, Outcome, Spot, Value, run_item, run_items};
use lisp60_syntax::diagnostic::Diagnostic;

use super::{Options, Tool, Unit, entry, exports};
use crate::lower;
use crate::program::{Program, refusal};
use crate::resolve::fragments::{Place, local_names};
use crate::resolve::{self, Fragment, Input, StaticDefinition};

/// The most kinds of closure that get code. A program may have made any number of them from lists of its own.
const MOST_MAKERS: usize = 4096;

impl Program {
    /// Runs the top level and reports its errors. Gives whether it has left a machine that a snapshot can be made of.
    pub fn run_for_snapshot(&mut self) -> bool {
        let machine = &mut *self.machine;
        let has_run = machine.on_stack(|machine| run_top_level(machine, &self.items));
        let is_whole = has_run && machine.check_no_file_is_open().inspect_err(|fault| machine.complain(fault)).is_ok();

        // This ends as a program does: the output is flushed, and a file that could not be written is an error.
        run_items(machine, &[]) == 0 && is_whole
    }
}

/// Gives whether every item ran without an error. A deck goes on after one, so that all of its errors are seen.
fn run_top_level(machine: &mut Machine, items: &[Item]) -> bool {
    let mut is_clean = true;
    for item in items {
        let Err(mut fault) = run_item(machine, item) else { continue };
        let goes_on = item.continues && fault.is_catchable();
        if let Cause::Exit(_) = fault.cause {
            let trace = std::mem::take(&mut fault.trace);
            fault = Fault::program("the program called EXIT while its snapshot was being built".to_owned())
                .help("leave that to the function that `--main` or `--entry` names".to_owned());
            fault.trace = trace;
        }

        machine.complain(&fault);
        is_clean = false;
        if !goes_on {
            break;
        }
    }
    is_clean
}

impl Unit {
    /// Lowers the definitions that `program` has, now that it has run.
    pub fn of_snapshot(program: &mut Program, options: &Options) -> Result<Unit, Diagnostic> {
        let (spans, sources, machine) = (&program.spans, &program.files.sources, &mut *program.machine);

        // A dead symbol would be written, and with it all that its properties hold.
        machine.store.limits.stress = false;
        machine.store.reclaim(true);
        let shared = machine.shared_sources();

        // How deep a definition may be depends on the room on the machine's own stack.
        let (definitions, closures, resolved, lowered) = machine.on_stack(|machine| {
            let definitions = definitions(machine);
            let (fragments, closures) = makers(machine);
            let is_debugged = options.tool == Tool::Debugger;
            let input = Input {
                definitions: definitions.clone(),
                fragments,
                is_session: true,
                is_debugged,
                spans,
                sources,
                ..Input::default()
            };
            let resolved = resolve::resolve(machine, input).map_err(refusal)?;
            let lowered = lower::lower(machine, &resolved, options.tool)?;
            Ok::<_, Diagnostic>((definitions, closures, resolved, lowered))
        })?;

        // Find the ways into the program from outside.
        let exports = if options.library { exports(machine, &definitions, sources, spans) } else { Vec::new() };
        let entry = entry(machine, &definitions, options)?;

        // Have the machine use the code. From here on it cannot run, since that code is only in the object.
        resolved.declare(machine);
        for (one, &function) in definitions.iter().zip(&lowered.definitions) {
            machine.set_compiled(one.name, function);
        }
        for (closure, index) in closures {
            if let Some(maker) = lowered.definitions[definitions.len() + index] {
                machine.set_maker(closure, maker);
            }
        }
        let items = first_items(machine, &resolved).map_err(refusal)?;

        let reports = resolved.reports;
        Ok(Unit {
            warnings: reports.warnings,
            dynamic_report: reports.dynamic,
            exports,
            slow_report: reports.slow,
            bodies: reports.bodies,
            module: lowered.module,
            forms: lowered.forms,
            items,
            entry,
            snapshot: Some(shared),
            interprets: true,
            needs_sources: true,
            options: options.clone(),
        })
    }
}

/// Every definition that can be compiled, those of symbols that no name gives included.
fn definitions(machine: &mut Machine) -> Vec<StaticDefinition> {
    let names: Vec<Value> = (0..machine.store.symbols.all().len()).map(Value::symbol).collect();
    let definitions = resolve::present_definitions(machine, &names);
    definitions.iter().for_each(|one| _ = resolve::prepare_source(machine, one.source));
    definitions
}

/// A maker for each kind of closure that the heap holds, and each of those closures with the index of its maker.
fn makers(machine: &mut Machine) -> (Vec<Fragment>, Vec<(Value, usize)>) {
    let (mut makers, mut closures, mut kinds) = (Vec::new(), Vec::new(), HashMap::new());
    for (closure, function, bindings) in machine.closures() {
        let Some((place, bindings)) = Place::of(machine, Spot::Function(function), bindings) else { continue };
        let kind = (place, local_names(bindings), place.label(bindings).and_then(Value::car));
        let index = *kinds.entry(kind).or_insert_with(|| {
            let maker = (makers.len() < MOST_MAKERS).then(|| place.fragment(machine, bindings))??;
            resolve::prepare_source(machine, maker.source);
            makers.push(maker);
            Some(makers.len() - 1)
        });
        closures.extend(index.map(|index| (closure, index)));
    }
    (makers, closures)
}

/// What is done at each start, before the entry is called.
fn first_items(machine: &mut Machine, resolved: &resolve::Resolved) -> Outcome<Vec<Item>> {
    let prologue = resolved.prologue(&mut machine.store)?.map(Action::Evaluate);

    // The data cards are a part of the program, and not of the standard input.
    let cards = Some(machine.input.cards()).filter(|cards| !cards.is_empty()).map(|cards| Action::Cards(cards.into()));
    let item = |action| Item { action, prints: false, continues: false, place: None };
    Ok(prologue.into_iter().chain(cards).map(item).collect())
}
