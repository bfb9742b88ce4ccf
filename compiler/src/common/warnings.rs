//! What a rehearsal shows to be wrong with a program, or to be left to the interpreter.

use lisp60_runtime::internal::common::bytecode::{Instruction, Operation, instructions};
use lisp60_runtime::internal::common::{self, Open, Procedure, names, tools};
use lisp60_runtime::internal::{Cause, Fault, Frame, Machine, PlaceId, Store, Value, closest};
use lisp60_syntax::diagnostic::Diagnostic;
use rustc_hash::FxHashSet;

use super::excerpts::pasted_cure;
use super::{Excerpts, Seen, survey};

impl Seen {
    /// The error in the text that the real run is sure to come to, if there is one.
    pub fn syntax_error(&self, excerpts: &mut Excerpts) -> Option<Diagnostic> {
        let (fault, place) = self.certain_error()?;
        let other = || Diagnostic::error(fault.message.clone());
        let is_in_reading = self.rehearsal.abandoned[0].is_in_reading;
        is_in_reading.then(|| match excerpts.misreading(&self.machine, fault) {
            Some(error) => error,
            None => excerpts.at(other(), &self.machine, place, ""),
        })
    }

    /// Any error that the program is sure to end with, and its [`slips`].
    pub fn warnings(&mut self, excerpts: &mut Excerpts) -> Vec<Diagnostic> {
        let mut warnings = Vec::from_iter(self.certain_error().map(|(fault, place)| {
            excerpts.misreading(&self.machine, fault).map(Diagnostic::into_warning).unwrap_or_else(|| {
                let warning = Diagnostic::warning(format!("the program will fail here: {}", fault.message));
                excerpts.at(warning, &self.machine, place, "")
            })
        }));
        warnings.extend(slips(&mut self.machine, &self.rehearsal.units.concat(), excerpts));
        warnings
    }

    /// The first form to be abandoned, if that was for an error. Until then the rehearsal is just what the run will be.
    fn certain_error(&self) -> Option<(&Fault, Option<PlaceId>)> {
        let first = self.rehearsal.abandoned.first().filter(|first| first.fault.cause == Cause::Program)?;
        let source = |&frame: &Frame| if let Frame::Source(place) = frame { Some(place) } else { None };
        Some((&first.fault, first.fault.trace.iter().find_map(source).or(first.place)))
    }

    /// A note for each form that could not be run to its end. Whatever functions it would have made are interpreted.
    pub fn slow_report(&self, excerpts: &mut Excerpts) -> Vec<Diagnostic> {
        const CURE: &str =
            "a function that it makes with EVAL or LOAD is interpreted, unless you build with `--snapshot`";
        let note = |abandoned: &common::Abandoned| {
            let note =
                Diagnostic::information(format!("this form was not run to its end: {}", abandoned.fault.message));
            excerpts.at(note.help(CURE), &self.machine, abandoned.place, "")
        };
        self.rehearsal.abandoned.iter().filter(|it| !matches!(it.fault.cause, Cause::Exit(_))).map(note).collect()
    }

    /// A note for each binding of a special variable. Those that the library's macros make of its own are left out.
    pub fn dynamic_report(&mut self, excerpts: &mut Excerpts) -> Vec<Diagnostic> {
        let (machine, mut notes) = (&mut *self.machine, Vec::new());
        for procedure in self.rehearsal.units.concat() {
            for (symbol, index) in survey::variables(procedure, &[Open::Bind]) {
                let place = common::place_of(machine, procedure, index);
                if place.is_some() && tools::is_public(&machine.store, symbol) {
                    let name = &machine.store.symbols[symbol].name;
                    let note = Diagnostic::information(format!("{name} is special, and so is bound dynamically"));
                    notes.push(excerpts.at(note, machine, place, name));
                }
            }
        }
        notes
    }
}

/// The uses in `procedures` of functions and variables that nothing defines, and the calls that must fail.
pub fn slips(machine: &mut Machine, procedures: &[Procedure], excerpts: &mut Excerpts) -> Vec<Diagnostic> {
    // An assignment makes a variable too, although it should have been declared.
    let assigned = procedures.iter().flat_map(|&it| survey::variables(it, &[Open::SetValue, Open::Bind]));
    let mut is_known: FxHashSet<(Value, bool)> = assigned.map(|(symbol, _)| (symbol, false)).collect();

    let mut warnings = Vec::new();
    for &procedure in procedures {
        let functions = survey::named(procedure).into_iter().map(|(symbol, index)| (symbol, index, true));
        let read = survey::variables(procedure, &[Open::Global]).into_iter().map(|(name, index)| (name, index, false));
        for (symbol, index, is_function) in functions.chain(read) {
            if !is_defined(&machine.store, symbol, is_function) && is_known.insert((symbol, is_function)) {
                let place = common::place_of(machine, procedure, index);
                let warning = undefined(&machine.store, symbol, is_function);
                warnings.push(excerpts.at(warning, machine, place, &machine.store.symbols[symbol].name));
            }
        }

        for (message, index) in bad_calls(machine, procedure) {
            let place = common::place_of(machine, procedure, index);
            warnings.push(excerpts.at(Diagnostic::warning(message), machine, place, ""));
        }
    }
    warnings
}

/// What is wrong with each call in `procedure` that must fail, with the index of its instruction.
fn bad_calls(machine: &Machine, procedure: Procedure) -> Vec<(String, usize)> {
    let store = &machine.store;
    let flaw = |call: Instruction<'_>| {
        let symbol = survey::constant(procedure, call.operands[0])?;
        let (name, count) = (&store.symbols[symbol].name, call.operands.len() - 1);
        if symbol == names::DEFERRED_ERROR {
            return Some((survey::constant(procedure, call.operands[1])?.to_rust_string()?, call.index));
        }
        if names::get(store, symbol, names::IS_MISSING) != Value::NIL {
            return Some((format!("{name} is part of Common Lisp, but is not in lisp60 yet"), call.index));
        }
        let (fewest, most) = survey::definition(machine, symbol)?.shape().range();
        let (bound, limit) = if count < fewest { ("least", fewest) } else { ("most", most) };
        let message = format!("the count of arguments for {name} is {count}, and must be at {bound} {limit}");
        (!(fewest..=most).contains(&count)).then_some((message, call.index))
    };
    instructions(procedure.code()).filter(|it| it.operation == Operation::CallNamed).filter_map(flaw).collect()
}

fn is_defined(store: &Store, symbol: Value, is_function: bool) -> bool {
    let entry = &store.symbols[symbol];
    match is_function {
        true => entry.function != Value::NIL,
        false => entry.value != Value::UNBOUND || names::get(store, symbol, names::KIND) != Value::NIL,
    }
}

fn undefined(store: &Store, symbol: Value, is_function: bool) -> Diagnostic {
    let (symbols, kind) = (&store.symbols, if is_function { "function" } else { "variable" });
    let warning = Diagnostic::warning(format!("the {kind} {} is not defined", symbols[symbol].name));
    if let Some(cure) = pasted_cure(&symbols[symbol].name) {
        return warning.help(cure);
    }

    let all = (0..symbols.all().len()).map(Value::symbol);
    let choices = all.filter(|&other| is_defined(store, other, is_function) && tools::is_public(store, other));
    let similar = closest(&symbols[symbol].name, choices.map(|other| &*symbols[other].name));
    similar.into_iter().fold(warning, |warning, similar| warning.help(format!("did you mean {similar}?")))
}
