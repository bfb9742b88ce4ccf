//! The machine in which expanders run.

use std::collections::HashMap;

use lisp60_runtime::internal::{Cause, Descriptor, Dialect, Fault, Frame, Limits, Machine, Outcome, Value};
use lisp60_syntax::Item;
use lisp60_syntax::definition::Definitions;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::{Source, Span};

use super::claims;
use crate::program::cells::Cells;
use crate::program::{definitions, refusal};

/// These are small, so that an expander which never ends is stopped soon.
const LIMITS: Limits = Limits { heap: Some(256 << 20), stack: Some(64 << 20), ..Limits::IDLE };

/// An item of the top level as list structure.
pub struct Pending {
    pub form: Value,
    pub span: Span,
    /// The form is the function and the arguments of a doublet.
    pub is_doublet: bool,
    /// It only defines, so the function expressions in its data are code.
    pub defines: bool,
    /// How many calls of macros it has come from.
    pub depth: usize,
    /// The macro of the last of those, or `NIL`.
    pub within: Value,
}

/// Whatever is put in the machine stays there, and never moves, since no compiled code runs in it.
pub struct Workshop {
    pub machine: Box<Machine>,
    /// The text of each of the machine's places.
    spans: Vec<Span>,
}

impl Workshop {
    pub fn new(dialect: Dialect) -> Result<Workshop, Diagnostic> {
        let small = Limits { heap: Some(16 << 20), stack: Some(4 << 20), ..LIMITS };
        // SAFETY: the machine never leaves this module, which keeps every form that it holds among the constants.
        let machine = unsafe { Machine::new(dialect, LIMITS).or_else(|_| Machine::new(dialect, small)) };
        let mut machine = machine.map_err(refusal)?;
        machine.output.set_sink(Some(Box::new(Descriptor::ERRORS)));
        machine.input.set_source(Some(Box::new(std::io::empty())));
        machine.seed_random(0);
        Ok(Workshop { machine, spans: Vec::new() })
    }

    fn with_cells<T>(&mut self, sources: &[Source], work: impl FnOnce(&mut Cells) -> T) -> T {
        let (machine, spans) = (&mut self.machine, &mut self.spans);
        work(&mut Cells { machine, sources, spans, made_by: &HashMap::new(), places_atoms: false })
    }

    /// Makes `all`. One that cannot be made is left for the program's own machine to refuse.
    pub fn define(&mut self, all: Definitions, sources: &[Source]) {
        for one in all.found {
            if let Ok(defined) = self.with_cells(sources, |cells| definitions::build(&one, cells)) {
                self.machine.define_foreseen(defined.name, defined.definition, None);
            }
        }
    }

    /// `item` as list structure.
    pub fn take_in(&mut self, item: &Item, sources: &[Source]) -> Result<Pending, Diagnostic> {
        let span = item.span().unwrap_or_default();
        let form = self.with_cells(sources, |cells| {
            let place = cells.place(span, Value::NIL);
            cells.form(item, place)
        });
        let form = form.map_err(|fault| refusal(fault).at(span, ""))?;
        let (is_doublet, defines) = (matches!(item, Item::Doublet { .. }), claims::definitions(item).is_complete);
        Ok(Pending { form, span, is_doublet, defines, depth: 0, within: Value::NIL })
    }

    /// Where the list `form` was written, if that is inside `outer`; and otherwise `outer`.
    pub fn span_within(&mut self, form: Value, outer: Span) -> Span {
        let written = self.machine.store.origins.of(form).map(|place| self.spans[place.0 as usize]);
        written.filter(|&span| outer.contains(span)).unwrap_or(outer)
    }

    /// Keeps the value of `work`, and lets out what it prints.
    pub fn run(&mut self, work: impl FnOnce(&mut Machine) -> Outcome) -> Outcome {
        let value = self.machine.on_stack(|machine| machine.recovering(work));
        // There is nowhere to report that standard error could not be written.
        let _ = self.machine.output.flush();
        value.inspect(|&value| _ = self.machine.store.constants.add(value))
    }

    /// The error for `fault`, in the expander of the macro `name`, whose call is at `span`.
    pub fn explain(&self, mut fault: Fault, name: &str, span: Span) -> Diagnostic {
        if !fault.message.starts_with("cannot expand") {
            fault.message = format!("cannot expand {name}: {}", fault.message);
        }
        if matches!(fault.cause, Cause::Stack | Cause::Heap | Cause::Interrupt) {
            fault.help = Some("a loop or a recursion in the macro may be endless".to_owned());
        } else if matches!(fault.code, Some("A8" | "A9")) {
            fault.help = Some(help_for_unknown_name(&fault));
        }

        let innermost = fault.trace.iter().find_map(|frame| match frame {
            Frame::Source(place) => Some(self.spans[place.0 as usize]),
            Frame::Library(_) | Frame::Unplaced(_) => None,
        });
        let error = refusal(fault).at(span, "in this call");
        innermost
            .filter(|&inner| inner != span)
            .into_iter()
            .fold(error, |error, inner| error.also(inner, "it failed here"))
    }
}

/// Why an expander cannot see a name that the rest of the program may know. A cure for a slip or a habit comes first.
fn help_for_unknown_name(fault: &Fault) -> String {
    let rule = if fault.code == Some("A8") {
        "a macro is expanded before the program runs, so it sees no value that DEFVAR, SETQ or a caller gives\n\
         use the variable in the expansion, with no comma before it; or get the value from a function defined above"
    } else {
        "a macro is expanded before the program runs, and can call only the functions that are defined above its call"
    };
    let cure = fault.help.as_deref().filter(|help| !help.starts_with("to use the symbol") && !help.contains("is data"));
    cure.map_or(rule.to_owned(), |cure| format!("{cure}\n{rule}"))
}
