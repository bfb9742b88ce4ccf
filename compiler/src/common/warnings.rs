//! What a rehearsal shows to be wrong with a program, or to be left to the interpreter.

use lisp60_runtime::internal::common::bytecode::{Instruction, Operation, instructions};
use lisp60_runtime::internal::common::{self, Open, Procedure, names};
use lisp60_runtime::internal::{Cause, Fault, Frame, PlaceId, Value, closest};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::{Source, Span};
use rustc_hash::FxHashSet;

use super::{Seen, survey};

impl Seen {
    /// `diagnostic` at `place`, which may be in a file that the program has loaded and that is not among `sources`.
    fn placed(&self, diagnostic: Diagnostic, place: Option<PlaceId>, sources: &[Source]) -> Diagnostic {
        let Some(place) = place.map(|place| self.machine.places[place]) else { return diagnostic };
        let name = &self.machine.places.files[place.file as usize];
        let Some(file) = sources.iter().position(|source| source.name == *name) else {
            return diagnostic.note(format!("at {name}:{}:{}", place.line, place.column));
        };

        let text = &sources[file].text;
        let line: usize = text.split_inclusive('\n').take(place.line as usize - 1).map(str::len).sum();
        let start = line
            + text[line..].chars().take((place.column as usize).saturating_sub(1)).map(char::len_utf8).sum::<usize>();
        diagnostic.at(Span::new(file, start..text.ceil_char_boundary(start + 1)), "")
    }

    /// The error in the text that the real run is sure to come to, if there is one.
    pub fn syntax_error(&self, sources: &[Source]) -> Option<Diagnostic> {
        let (fault, place) = self.certain_error().filter(|_| self.rehearsal.abandoned[0].is_in_reading)?;
        Some(self.placed(Diagnostic::error(fault.message.clone()), place, sources))
    }

    /// The uses of functions and variables that nothing defines, and any error that the program is sure to end with.
    pub fn warnings(&mut self, sources: &[Source]) -> Vec<Diagnostic> {
        let procedures: Vec<Procedure> = self.rehearsal.units.iter().flatten().copied().collect();
        let mut warnings = Vec::from_iter(self.certain_error().map(|(fault, place)| {
            let warning = Diagnostic::warning(format!("the program will fail here: {}", fault.message));
            self.placed(warning, place, sources)
        }));

        // An assignment makes a variable too, although it should have been declared.
        let mut is_known: FxHashSet<(Value, bool)> = FxHashSet::default();
        for &procedure in &procedures {
            let assigned = variables(procedure, &[Open::SetValue, Open::Bind]);
            is_known.extend(assigned.into_iter().map(|(symbol, _)| (symbol, false)));
        }

        for procedure in procedures {
            let functions = survey::named(procedure).into_iter().map(|(symbol, index)| (symbol, index, true));
            let read = variables(procedure, &[Open::Global]).into_iter().map(|(symbol, index)| (symbol, index, false));
            for (symbol, index, is_function) in functions.chain(read) {
                if !self.is_defined(symbol, is_function) && is_known.insert((symbol, is_function)) {
                    let place = common::place_of(&mut self.machine, procedure, index);
                    warnings.push(self.placed(self.undefined(symbol, is_function), place, sources));
                }
            }
            for (message, index) in self.bad_calls(procedure) {
                let place = common::place_of(&mut self.machine, procedure, index);
                warnings.push(self.placed(Diagnostic::warning(message), place, sources));
            }
        }
        warnings
    }

    /// What is wrong with each call in `procedure` that must fail, with the index of its instruction.
    fn bad_calls(&self, procedure: Procedure) -> Vec<(String, usize)> {
        let store = &self.machine.store;
        let flaw = |call: Instruction<'_>| {
            let symbol = survey::constant(procedure, call.operands[0])?;
            let (name, count) = (&store.symbols[symbol].name, call.operands.len() - 1);
            if symbol == names::DEFERRED_ERROR {
                return Some((survey::constant(procedure, call.operands[1])?.to_rust_string()?, call.index));
            }
            if names::get(store, symbol, names::IS_MISSING) != Value::NIL {
                return Some((format!("{name} is part of Common Lisp, but is not in lisp60 yet"), call.index));
            }
            let (fewest, most) = survey::definition(&self.machine, symbol)?.shape().range();
            let (bound, limit) = if count < fewest { ("least", fewest) } else { ("most", most) };
            let message = format!("the count of arguments for {name} is {count}, and must be at {bound} {limit}");
            (!(fewest..=most).contains(&count)).then_some((message, call.index))
        };
        instructions(procedure.code()).filter(|it| it.operation == Operation::CallNamed).filter_map(flaw).collect()
    }

    /// The first form to be abandoned, if that was for an error. Until then the rehearsal is just what the run will be.
    fn certain_error(&self) -> Option<(&Fault, Option<PlaceId>)> {
        let first = self.rehearsal.abandoned.first().filter(|first| first.fault.cause == Cause::Program)?;
        let inner = first
            .fault
            .trace
            .iter()
            .find_map(|&frame| if let Frame::Source(place) = frame { Some(place) } else { None });
        Some((&first.fault, inner.or(first.place)))
    }

    fn is_defined(&self, symbol: Value, is_function: bool) -> bool {
        let (store, entry) = (&self.machine.store, &self.machine.store.symbols[symbol]);
        match is_function {
            true => entry.function != Value::NIL,
            false => entry.value != Value::UNBOUND || names::get(store, symbol, names::KIND) != Value::NIL,
        }
    }

    fn undefined(&self, symbol: Value, is_function: bool) -> Diagnostic {
        let (symbols, kind) = (&self.machine.store.symbols, if is_function { "function" } else { "variable" });
        let warning = Diagnostic::warning(format!("the {kind} {} is not defined", symbols[symbol].name));
        let all = (0..symbols.all().len()).map(Value::symbol).filter(|&other| self.is_defined(other, is_function));
        let similar = closest(
            &symbols[symbol].name,
            all.map(|other| &*symbols[other].name).filter(|name| !name.starts_with('%')),
        );
        similar.into_iter().fold(warning, |warning, similar| warning.help(format!("did you mean {similar}?")))
    }

    /// A note for each form that could not be run to its end. Whatever functions it would have made are interpreted.
    pub fn slow_report(&self, sources: &[Source]) -> Vec<Diagnostic> {
        let notes =
            self.rehearsal.abandoned.iter().filter(|abandoned| !matches!(abandoned.fault.cause, Cause::Exit(_)));
        let note = |abandoned: &common::Abandoned| {
            let note =
                Diagnostic::information(format!("this form was not run to its end: {}", abandoned.fault.message)).help(
                    "a function that it makes with EVAL or LOAD is interpreted, unless you build with `--snapshot`",
                );
            self.placed(note, abandoned.place, sources)
        };
        notes.map(note).collect()
    }
}

/// Each symbol that `procedure` gives to a primitive with one of these open codes, with the index of the instruction.
fn variables(procedure: Procedure, opens: &[Open]) -> Vec<(Value, usize)> {
    let uses = instructions(procedure.code()).filter(|it| survey::open(it).is_some_and(|open| opens.contains(&open)));
    uses.filter_map(|it| Some((survey::constant(procedure, it.operands[0]).filter(|name| name.is_symbol())?, it.index)))
        .collect()
}
