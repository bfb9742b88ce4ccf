//! What the compiler can see will be an error if it is reached, what is slow, and which variables are on the a-list.

use std::collections::HashSet;

use lisp60_runtime::internal::ibm::{self, Meaning};
use lisp60_runtime::internal::{Fault, Machine, Special, Value, closest, faults};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Span;

use super::survey::Survey;
use super::versions::Versions;
use crate::resolve::{Reports, StaticDefinition};

/// Only so many warnings get a suggestion, which takes a look at every name.
const SUGGESTIONS: usize = 50;

/// Something that the parser has met in a form.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Note {
    /// A name in function position that is expected to have no definition.
    Undefined(Value),
    Free(Value),
    FreeAssignment(Value),
    Count {
        name: Value,
        wanted: usize,
        given: usize,
    },
    MalformedCond,
    NoLabel(Value),
    MisplacedGo,
    Interpreted,
}

/// The warnings, what is slow, and which functions keep an a-list.
pub fn all(machine: &mut Machine, versions: &Versions, defined: &[StaticDefinition], spans: &[Span]) -> Reports {
    let survey = &versions.survey;
    let span = |machine: &mut Machine, form| spans.get(machine.store.origins.of(form)?.0 as usize).copied();
    let (mut warnings, mut slow, mut dynamic, mut said) = (Vec::new(), Vec::new(), Vec::new(), HashSet::new());
    for version in &versions.all {
        for &(note, form) in version.findings.notes.iter().filter(|&&note| said.insert(note)) {
            let Some(span) = span(machine, form) else { continue };
            if note == Note::Interpreted {
                let label = "only the functions that it calls may be compiled";
                slow.push((span, Diagnostic::information("this form is interpreted").at(span, label)));
            } else if let Some(fault) = fault(machine, survey, note, form, defined, warnings.len() < SUGGESTIONS) {
                let warning = fault.code.into_iter().fold(Diagnostic::warning(&fault.message), Diagnostic::code);
                let warning = fault.help.iter().fold(warning, Diagnostic::help);
                warnings.push((span, warning.at(span, "an error if this is reached")));
            }
        }

        let (name, source) = (version.function.name, version.function.source);
        if version.effects.needs_guard
            && said.insert((Note::Interpreted, source.cdr().unwrap_or(source)))
            && let Some(span) = span(machine, source)
        {
            let name = if name == Value::NIL { "this function".to_owned() } else { machine.show(name) };
            let label = "it can come to change a list, to make a FUNARG or to enter the interpreter";
            let note = Diagnostic::information(format!("{name} keeps its variables on the a-list"));
            let note = (span, note.at(Span { end: span.start + 1, ..span }, label));
            dynamic.push(note.clone());
            slow.push(note);
        }
    }

    let [warnings, dynamic] = [warnings, dynamic].map(|mut notes| {
        notes.sort_by_key(|(span, _)| (span.file, span.start));
        notes.into_iter().map(|(_, note)| note).collect()
    });
    Reports { warnings, dynamic, slow, bodies: Vec::new() }
}

/// The error that `note` will be, unless something that the text does not show may give its name a meaning.
fn fault(
    machine: &Machine,
    survey: &Survey,
    note: Note,
    form: Value,
    defined: &[StaticDefinition],
    suggests: bool,
) -> Option<Fault> {
    let store = &machine.store;
    let is_unknown = |name: Value| !survey.bound.contains(&name) && !survey.in_data.contains(&name);
    Some(match note {
        Note::Undefined(name) if is_unknown(name) && defined.iter().all(|one| one.name != name) => {
            let others = defined.iter().take_while(|_| suggests).map(|one| &*store.symbols[one.name].name);
            let fault = faults::undefined_function(store, name, "A9");
            let similar = closest(&store.symbols[name].name, others);
            similar.into_iter().fold(fault, |fault, other| fault.help(format!("did you mean {other}?")))
        }
        Note::Free(name)
            if is_unknown(name) && !survey.changes(name) && Meaning::of(store, name).constant.is_none() =>
        {
            faults::unbound_variable(store, name)
        }
        Note::FreeAssignment(name) if is_unknown(name) => ibm::no_binding(store, "SETQ", name),
        Note::Count { name, wanted, given } => faults::wrong_count(store, Some(name), wanted, given),
        Note::MalformedCond => {
            faults::malformed(store, Special::Cond, form.elements().skip(1).find(|one| !one.is_pair())?)
        }
        Note::NoLabel(label) => ibm::no_label(store, label),
        Note::MisplacedGo => ibm::misplaced_go(store, form),
        Note::Undefined(_) | Note::Free(_) | Note::FreeAssignment(_) | Note::Interpreted => return None,
    })
}
