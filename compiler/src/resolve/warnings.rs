//! What the compiler can see will be an error if it is reached, and the report of dynamic variables.

use std::collections::HashSet;

use lisp60_runtime::internal::{
    Builtin, Change, Declaration, Evaluation, Machine, PRIMITIVES, Primitive, SPECIAL_FORMS, Special, Subject, Value,
    closest, faults, malformed_parameters,
};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::{Source, Span};

use super::names::Names;
use super::scope::{Reason, Scopes};
use super::tree::{At, Tree, Variable, place};

/// Only so many warnings get a suggestion, which takes a look at every name.
const SUGGESTIONS: usize = 50;
/// How many bytes of a form are searched for a name.
const SEARCHED: u32 = 2000;

fn is_separator(character: char) -> bool {
    character.is_whitespace() || "()[];,".contains(character)
}

/// Whether a call of `primitive` may bind, assign or define a name that the program has quoted.
fn gives_meanings(primitive: &Primitive) -> bool {
    primitive.evaluation().is_some_and(Evaluation::runs_data)
        || primitive.declaration() == Some(Declaration::Array)
        || primitive.change().is_some_and(|change| !matches!(change, Change::Removal | Change::Flags))
}

/// Something that is an error if it is reached. An unknown name is reported only if nothing else gives it a meaning.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Warning {
    Undefined(Value),
    Unbound(Value),
    NotFunction(Value),
    NotVariable(Value),
    Count {
        name: Value,
        wanted: (usize, usize),
        given: usize,
    },
    /// A form with this head.
    Malformed(Value),
    /// A list of parameters.
    Parameters(Value),
    NoLabel(Value),
    NoProg,
}

pub struct Reporter<'a> {
    pub machine: &'a Machine,
    pub names: &'a Names,
    pub tree: &'a Tree,
    pub scopes: &'a Scopes,
    pub spans: &'a [Span],
    pub sources: &'a [Source],
}

impl Reporter<'_> {
    /// The name of the definition whose text binds `variable`.
    pub(super) fn owner_of(&self, variable: &Variable) -> &str {
        &self.tree.lambdas[self.tree.lambdas[variable.owner].outermost].name
    }

    pub(super) fn span(&self, at: At) -> Option<Span> {
        self.spans.get(place(at)?.0 as usize).copied()
    }

    /// Where `name` is first written in the form at `span`. Only lists have places, so it is looked for in the text.
    pub(super) fn narrowed(&self, span: Span, name: Value) -> Span {
        if !name.is_symbol() {
            return span;
        }
        let text = &self.sources[span.file as usize].text;
        let end = text.floor_char_boundary(span.end.min(span.start + SEARCHED) as usize);
        let form = text.get(span.start as usize..end).unwrap_or_default();

        // The first word that spells the name, and is neither in a comment nor quoted.
        let mut start = span.start;
        for line in form.split_inclusive('\n') {
            let is_commented = |before: &str| before.contains('#') || before.contains(';') && !form.contains('[');
            let mut before = 0;
            for piece in line.split_inclusive(is_separator) {
                let word = piece.trim_end_matches(is_separator);
                if word.eq_ignore_ascii_case(&self.machine.store.symbols[name].name)
                    && !is_commented(&line[..before])
                    && !line[..before].strip_suffix(' ').is_some_and(|head| head.ends_with(Special::Quote.name()))
                {
                    let start = start + before as u32;
                    return Span { start, end: start + word.len() as u32, ..span };
                }
                before += piece.len();
            }
            start += line.len() as u32;
        }
        span
    }

    /// In the order of the text.
    pub fn warnings(&self, warnings: &[(Warning, At)]) -> Vec<Diagnostic> {
        let tree = self.tree;
        let dynamic = self.dynamic().map(|(variable, _)| variable.name);
        let mut given: HashSet<Value> =
            dynamic.chain(tree.globals.keys().chain(tree.special.keys()).copied()).collect();

        // Interpreted code, a property list or a computed definition may give any quoted name a meaning.
        if self.scopes.interprets && (tree.quoted.evaluated || tree.quoted.in_code.contains_key(&Value::LAMBDA))
            || tree.primitives.iter().any(|&index| gives_meanings(&PRIMITIVES[index]))
        {
            let warnings: HashSet<&(Warning, At)> = warnings.iter().collect();
            let quoted = tree.quoted.in_data.iter();
            given.extend(
                quoted.filter(|&(&name, &at)| !warnings.contains(&(Warning::Undefined(name), at))).map(|one| one.0),
            );
        }
        // A file that is loaded at run time may give any name one.
        let loads = tree
            .primitives
            .iter()
            .any(|&index| PRIMITIVES[index].evaluation().is_some_and(|how| how.subject == Subject::File));
        let is_explained = |warning: Warning| match warning {
            Warning::Undefined(_) | Warning::Unbound(_) if loads => true,
            Warning::Undefined(name) => {
                given.contains(&name) || self.machine.store.symbols[name].value != Value::UNBOUND
            }
            Warning::Unbound(name) => {
                given.contains(&name)
                    || self.machine.store.symbols[name].value != Value::UNBOUND
                    || self.is_function(name)
            }
            _ => false,
        };

        let mut said = HashSet::new();
        let mut found: Vec<(Span, Warning, At)> = warnings
            .iter()
            .filter(|&&warning| !is_explained(warning.0) && said.insert(warning))
            .filter_map(|&(warning, at)| Some((self.span(at)?, warning, at)))
            .collect();
        found.sort_by_key(|(span, ..)| (span.file, span.start));
        found
            .into_iter()
            .enumerate()
            .map(|(index, (span, warning, at))| {
                let made_by = place(at).and_then(|place| self.machine.places[place].made_by);
                let note = made_by.map(|name| format!("in an expansion of {}", self.machine.show(name.into())));
                note.into_iter().fold(self.explain(warning, span, index < SUGGESTIONS), Diagnostic::note)
            })
            .chain(self.bound_streams())
            .collect()
    }

    /// In Common Lisp, to bind `*STANDARD-OUTPUT*` or its kin is to change where other functions print or read.
    fn bound_streams(&self) -> impl Iterator<Item = Diagnostic> {
        let is_stream = |name: Value| self.machine.store.symbols[name].value.as_stream().is_some();
        self.tree.variables.values().filter(move |variable| is_stream(variable.name)).filter_map(|variable| {
            let warning =
                Diagnostic::warning(format!("binding {} redirects nothing", self.machine.show(variable.name)));
            let span = self.narrowed(self.span(variable.at)?, variable.name);
            Some(warning.at(span, "").help("give the stream to each function that is to use it"))
        })
    }

    fn dynamic(&self) -> impl Iterator<Item = (&Variable, Reason)> {
        self.tree.variables.iter().filter_map(|(id, variable)| Some((variable, self.scopes.dynamic[id]?)))
    }

    fn is_function(&self, name: Value) -> bool {
        self.names.is_defined(name)
            || !matches!(self.machine.store.builtin(name), Builtin::None | Builtin::Special(_) | Builtin::Macro(_))
    }

    fn explain(&self, warning: Warning, span: Span, suggests: bool) -> Diagnostic {
        let show = |value: Value| self.machine.show(value);
        let similar = |name: Value, others: &mut dyn Iterator<Item = Value>| {
            let habit_of = if let Warning::Unbound(_) = warning { faults::variable_habit_of } else { faults::habit_of };
            if let Some(cure) = habit_of(&self.machine.store, name) {
                return Some(cure);
            }
            let others = others.take_while(|_| suggests).map(|other| &*self.machine.store.symbols[other].name);
            closest(&self.machine.store.symbols[name].name, others).map(|other| format!("did you mean {other}?"))
        };

        let (diagnostic, help) = match warning {
            Warning::Undefined(name) => {
                let is_named =
                    |&other: &Value| self.names.is_defined(other) || self.machine.store.builtin(other) != Builtin::None;
                let help = similar(name, &mut self.machine.store.symbols.interned().filter(is_named));
                let help = help
                    .unwrap_or_else(|| format!("define it; or if the list is data, quote it: '({} ...)", show(name)));
                (Diagnostic::warning(format!("undefined function {}", show(name))).code("A9"), Some(help))
            }
            Warning::Unbound(name) => {
                let around = self
                    .tree
                    .variables
                    .values()
                    .take_while(|_| suggests)
                    .filter(|variable| self.span(variable.at).is_some_and(|bound| bound.contains(span)));
                let help =
                    similar(name, &mut around.map(|variable| variable.name).chain(self.tree.globals.keys().copied()));
                let help = help.unwrap_or_else(|| {
                    format!("if you mean the symbol itself, quote it: '{0} or (QUOTE {0})", show(name))
                });
                (Diagnostic::warning(format!("unbound variable {}", show(name))).code("A8"), Some(help))
            }
            Warning::NotFunction(head) => (
                Diagnostic::warning(format!("{} is not a function", show(head))).code("A2"),
                Some(format!("if the list is data, quote it: '({} ...)", show(head))),
            ),
            Warning::Count { name, wanted, given } => {
                let fault = faults::wrong_count_between(&self.machine.store, Some(name), wanted.0, wanted.1, given);
                (fault.code.into_iter().fold(Diagnostic::warning(&fault.message), Diagnostic::code), None)
            }
            Warning::Malformed(head) => {
                let special = SPECIAL_FORMS
                    .iter()
                    .find(|form| head.is_symbol() && form.name == &*self.machine.store.symbols[head].name);
                let message = special.map_or("malformed call".to_owned(), |form| format!("malformed {}", form.name));
                (Diagnostic::warning(message), special.map(faults::shape_help))
            }
            Warning::Parameters(list) => {
                let fault = malformed_parameters(&self.machine.store, list);
                (Diagnostic::warning(&fault.message), fault.help.clone())
            }
            Warning::NotVariable(name) => {
                (Diagnostic::warning(&faults::not_a_variable(&self.machine.store, "bind", name).message), None)
            }
            Warning::NoLabel(label) => {
                (Diagnostic::warning(&faults::no_label(&self.machine.store, label).message).code("A6"), None)
            }
            Warning::NoProg => (Diagnostic::warning(&faults::no_prog().message), None),
        };

        // A variable is an atom, so its span is that of the form around it until it is narrowed.
        let span = if let Warning::Unbound(name) | Warning::NotVariable(name) = warning {
            self.narrowed(span, name)
        } else {
            span
        };
        help.into_iter().fold(diagnostic.at(span, "an error if this is reached"), Diagnostic::help)
    }

    /// One note for each dynamic variable.
    pub fn dynamic_variables(&self) -> Vec<Diagnostic> {
        let notes = self.dynamic().filter_map(|(variable, reason)| {
            let (name, owner) = (self.machine.show(variable.name), self.owner_of(variable));
            let (at, why) = match reason {
                Reason::Free(at) => (at, "used freely"),
                Reason::Quoted(at) => (at, "named in interpreted code"),
                Reason::Evaluated(at) => (at, "named where it may be evaluated"),
                Reason::Declared(at) => (at, "declared"),
                Reason::Session => (None, "open to the session"),
            };

            let user = place(at).and_then(|place| self.machine.places[place].owner);
            let user = user.map_or(String::new(), |user| format!(" in {}", self.machine.show(user.into())));
            let note = Diagnostic::information(format!("{name} of {owner} is dynamic: it is {why}{user}"))
                .at(self.narrowed(self.span(variable.at)?, variable.name), "bound here");
            let used = self.span(at).map(|span| self.narrowed(span, variable.name));
            Some(used.into_iter().fold(note, |note, span| note.also(span, format!("{why} here"))))
        });
        notes.collect()
    }
}
