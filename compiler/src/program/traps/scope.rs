//! Notes on variables that do not have the value that they would in Common Lisp.

use std::collections::HashSet;

use lisp60_runtime::internal::Value;
use lisp60_syntax::PRIVATE;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Span;

use super::Subject;
use super::outline::{Act, Capture, Event, EventId, Holder, Outline};

pub fn notes(outline: &Outline, subject: &Subject) -> Vec<Diagnostic> {
    let declarations = outline.events.iter().filter(|event| matches!(event.act, Act::Declare));
    let search = Search { outline, subject, declared: declarations.map(|event| event.name).collect() };
    [search.idle_defvars(), search.global_f(), search.free_f(), search.captures(), search.rebindings()].concat()
}

struct Search<'a> {
    outline: &'a Outline<'a>,
    subject: &'a Subject<'a>,
    /// The variables of `DEFVAR` and `DEFPARAMETER`, which are special in Common Lisp.
    declared: HashSet<&'a str>,
}

fn is_free_f(event: &Event) -> bool {
    event.name == "F" && matches!(event.act, Act::Read { is_free: true })
}

impl<'a> Search<'a> {
    /// Where the name of the event `id` is written.
    fn place(&self, id: EventId) -> Span {
        let event = &self.outline.events[id];
        self.subject.narrowed(event.span, event.name)
    }

    fn bindings(&self) -> impl Iterator<Item = (EventId, &'a str)> {
        self.outline.each().filter(|(_, event)| matches!(event.act, Act::Bind(_))).map(|(id, event)| (id, event.name))
    }

    /// `(DEFVAR PERIOD 10)`, which does nothing, since the library has given that name a value.
    fn idle_defvars(&self) -> Vec<Diagnostic> {
        let Subject { store, made_by, .. } = self.subject;
        let note = |(id, event): (EventId, &Event)| {
            let is_defvar = &**made_by.get(&event.span)? == "DEFVAR";
            let symbol = store.symbols.find(event.name).filter(|_| is_defvar && event.name != "F")?;

            (store.symbols[symbol].value != Value::UNBOUND).then(|| {
                Diagnostic::information(format!("{} has a value in the library, which DEFVAR leaves", event.name))
                    .at(self.place(id), "")
                    .help("give the variable another name, or use DEFPARAMETER")
            })
        };
        self.outline.each().filter(|(_, event)| matches!(event.act, Act::Declare)).filter_map(note).collect()
    }

    /// `(DEFVAR F 1)`, after which `F` is still false.
    fn global_f(&self) -> Vec<Diagnostic> {
        let is_read = self.outline.events.iter().any(is_free_f);
        let gives_value = |event: &Event| match event.act {
            Act::Declare => true,
            Act::Assign { is_free, value } => is_read && is_free && !value.as_quoted().unwrap_or(value).is_nil(),
            _ => false,
        };

        let first = self.outline.each().find(|(_, event)| event.name == "F" && gives_value(event));
        let note = first.map(|(id, _)| {
            Diagnostic::information("F is false wherever it is not bound locally, whatever its global value")
                .at(self.place(id), "reading F will not give this value")
                .help("give the variable another name")
        });
        note.into_iter().collect()
    }

    /// A free `F`, which is false although a caller has bound it.
    fn free_f(&self) -> Vec<Diagnostic> {
        if !self.outline.events.iter().any(is_free_f) {
            return Vec::new();
        }

        let (mut notes, mut said) = (Vec::new(), HashSet::new());
        for (binding, _) in self.bindings().filter(|&(_, name)| name == "F") {
            let extent = self.outline.extent(binding, "F").unwrap_or_default();
            for read in extent.into_iter().filter(|&id| is_free_f(&self.outline.events[id]) && said.insert(id)) {
                let note = Diagnostic::information("this F is false: a function does not see its caller's F")
                    .at(self.place(read), "this is NIL")
                    .also(self.place(binding), "a caller binds F here")
                    .help("give the variable another name; or if you mean false, write NIL");
                notes.push(note);
            }
        }
        notes
    }

    /// A `DEFUN` that uses a variable from around it, and may be called when that binding has ended.
    fn captures(&self) -> Vec<Diagnostic> {
        let (mut notes, mut said) = (Vec::new(), HashSet::new());
        for &Capture { binding, definition, span } in &self.outline.captures {
            let [variable, function] = [binding, definition].map(|id| self.outline.events[id].name);
            if self.declared.contains(variable) || !said.insert((binding, definition)) {
                continue;
            }

            // A helper that is called only while the binding lasts does see it.
            let Some(extent) = self.outline.extent(binding, variable) else { break };
            let is_inside = |calls: &Vec<EventId>| calls.iter().all(|call| extent.binary_search(call).is_ok());
            if self.outline.calls.get(function).is_some_and(is_inside) {
                continue;
            }

            let [variable, function] = [variable, function].map(|name| name.trim_start_matches(PRIVATE));
            let note = Diagnostic::information(format!("{function} does not keep the {variable} around its DEFUN"))
                .at(self.subject.narrowed(span, variable), format!("this is a caller's {variable}, or the global one"))
                .also(self.place(binding), "a DEFUN makes no closure over this")
                .help(format!("make it global with (DEFVAR {variable} ...), or keep a LAMBDA in a variable"));
            notes.push(note);
        }
        notes
    }

    /// A `DEFVAR` that is bound around the call of a closure which uses it, and which was made before.
    fn rebindings(&self) -> Vec<Diagnostic> {
        let mut notes = Vec::new();
        for (binding, variable) in self.bindings().filter(|(_, name)| self.declared.contains(name)) {
            let Some(extent) = self.outline.extent(binding, variable) else { break };
            let Some((call, closure)) = self.older_closure(binding, &extent) else { continue };

            let [call, closure] = [call, closure].map(|id| &self.outline.events[id]);
            let cure = match closure.name {
                "" => "or quote the LAMBDA, which then sees the variables of its caller".to_owned(),
                name => format!("or pass the name, '{name}, which sees the variables of its caller"),
            };
            let note = Diagnostic::information(format!("a closure that is called here does not see this {variable}"))
                .at(self.place(binding), "bound after the closure was made")
                .also(closure.span, format!("the closure keeps the {variable} that is in force here"))
                .also(call.span, "it may be called here")
                .help(format!("make the closure inside the binding, {cure}"));
            notes.push(note);
        }
        notes
    }

    /// A call in the `extent` of `binding`, and a closure from outside it that the call may apply and that uses the
    /// variable. It follows values backwards from the calls.
    fn older_closure(&self, binding: EventId, extent: &[EventId]) -> Option<(EventId, EventId)> {
        let outline = self.outline;
        let mut seen = HashSet::new();
        for &call in extent.iter().filter(|&&id| matches!(outline.events[id].act, Act::Call(_))) {
            let mut pending = vec![Holder::Applied(call)];
            while let Some(holder) = pending.pop() {
                outline.spend().then_some(())?;
                if !seen.insert(holder) {
                    continue;
                }
                pending.extend(outline.origins.get(&holder).into_iter().flatten());

                match holder {
                    Holder::Variable(variable) => pending.extend(self.arguments(variable, binding, extent)),
                    Holder::Closure(closure)
                        if extent.binary_search(&closure).is_err()
                            && self.uses(closure, outline.events[binding].name) =>
                    {
                        return Some((call, closure));
                    }
                    _ => {}
                }
            }
        }
        None
    }

    /// The arguments that `variable` may be given, if it is a parameter and is used in the `extent` of `binding`.
    fn arguments(&self, variable: EventId, binding: EventId, extent: &[EventId]) -> Vec<Holder<'a>> {
        let events = &self.outline.events;
        let Act::Bind(Some(parameter)) = &events[variable].act else { return Vec::new() };
        let function = &events[parameter.definition];

        // If the function is called from inside the binding, its other calls are of no concern.
        let holds_binding = (parameter.definition..function.end).contains(&binding);
        let is_inside = |id: &EventId| extent.binary_search(id).is_ok();
        let counts = |call: &&EventId| holds_binding || !is_inside(&variable) || is_inside(call);

        let calls = self.outline.calls.get(function.name).into_iter().flatten().filter(counts);
        let arguments = calls.flat_map(|&call| {
            let given = if let Act::Call(forms) = events[call].act { forms.len() } else { 0 };
            let positions = parameter.positions.start..parameter.positions.end.min(given);
            positions.map(move |position| Holder::Argument(call, position))
        });
        arguments.collect()
    }

    /// Whether a call of `closure` may read or assign `variable`.
    fn uses(&self, closure: EventId, variable: &str) -> bool {
        let extent = self.outline.extent(closure, variable).unwrap_or_default();
        let mut events = extent.into_iter().map(|id| &self.outline.events[id]);
        events.any(|event| event.name == variable && matches!(event.act, Act::Read { .. } | Act::Assign { .. }))
    }
}
