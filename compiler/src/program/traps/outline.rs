//! What the searches for traps need to know of a program: its events in the order of the text, and where values go.

use std::cell::Cell;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

use lisp60_syntax::Node;
use lisp60_syntax::source::Span;

/// All the searches of one program look at no more events and holders than this, so that none is quadratic.
const MOST_STEPS: usize = 2_000_000;

/// An index into [`Outline::events`].
pub type EventId = usize;

/// Something that the text does with a name.
pub struct Event<'a> {
    pub act: Act<'a>,
    pub name: &'a str,
    pub span: Span,
    /// The events after this one and before `end` are inside it, if it is a binding, a definition or a closure.
    pub end: EventId,
}

/// What an event does.
pub enum Act<'a> {
    /// Binds a variable, which may be a parameter of a defined function.
    Bind(Option<Parameter>),
    /// Reads a variable, which `is_free` if the function that the event is in does not bind it.
    Read { is_free: bool },
    /// Assigns this form's value to a variable.
    Assign { is_free: bool, value: &'a Node },
    /// Makes a global variable, as `DEFVAR` and `DEFPARAMETER` do.
    Declare,
    /// Defines a function.
    Define,
    /// Makes a closure, of the function with the event's name if it has one. It `is_applied` if it is given to the
    /// library to call.
    Close { is_applied: bool },
    /// Calls a function on these forms.
    Call(&'a [Node]),
}

/// Which arguments a parameter is given.
pub struct Parameter {
    pub definition: EventId,
    /// There is one, unless the parameter follows `&REST`.
    pub positions: Range<usize>,
}

/// A use of a variable that is bound around the `DEFUN` that the use is in.
pub struct Capture {
    pub binding: EventId,
    pub definition: EventId,
    pub span: Span,
}

/// Something that may hold a closure.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Holder<'a> {
    /// The closure that this event makes. All the others get theirs from such a one.
    Closure(EventId),
    /// The variable that this event binds.
    Variable(EventId),
    Global(&'a str),
    /// The value of the function with this name.
    Result(&'a str),
    /// An argument of this call, by its position.
    Argument(EventId, usize),
    /// The function value that this call applies.
    Applied(EventId),
    /// The data that this call of a library function such as `MAPCAR` gives to its function.
    Mapped(EventId),
    /// Any element of a vector or a table, or any property.
    Stored,
}

#[derive(Default)]
pub struct Outline<'a> {
    pub events: Vec<Event<'a>>,
    /// The events that define each function.
    pub definitions: HashMap<&'a str, Vec<EventId>>,
    /// The events that call each function.
    pub calls: HashMap<&'a str, Vec<EventId>>,
    /// The names that the program or its host defines as functions.
    pub functions: HashSet<&'a str>,
    /// The names that the program defines as macros.
    pub macros: HashSet<&'a str>,
    /// The names that it binds, assigns or declares.
    pub variables: HashSet<&'a str>,
    pub captures: Vec<Capture>,
    /// Where each holder may get its value from.
    pub origins: HashMap<Holder<'a>, Vec<Holder<'a>>>,
    /// Each constant, with the index of the step that it is in.
    pub constants: Vec<(usize, &'a Node)>,
    steps: Cell<usize>,
}

impl<'a> Outline<'a> {
    /// Each event, with its index.
    pub fn each(&self) -> impl Iterator<Item = (EventId, &Event<'a>)> {
        self.events.iter().enumerate()
    }

    /// Counts one step of a search, and gives whether the search may go on.
    pub fn spend(&self) -> bool {
        self.steps.set(self.steps.get() + 1);
        self.steps.get() <= MOST_STEPS
    }

    /// The events that may happen inside `start`: those of its text, and of the functions that are called from there
    /// by name. Whatever is inside another binding of `variable` is left out. They are in the order of the text.
    ///
    /// It is `None` once the searches have taken too long.
    pub fn extent(&self, start: EventId, variable: &str) -> Option<Vec<EventId>> {
        let (mut reached, mut called, mut pending) = (Vec::new(), HashSet::new(), vec![start]);
        while let Some(outer) = pending.pop() {
            let mut id = outer + 1;
            while id < self.events[outer].end {
                self.spend().then_some(())?;
                let event = &self.events[id];
                let is_skipped = match event.act {
                    Act::Define => true,
                    Act::Bind(_) => event.name == variable,
                    _ => false,
                };
                if is_skipped {
                    id = event.end;
                    continue;
                }

                if matches!(event.act, Act::Call(_)) && called.insert(event.name) {
                    pending.extend(self.definitions.get(event.name).into_iter().flatten());
                }
                reached.push(id);
                id += 1;
            }
        }
        reached.sort_unstable();
        Some(reached)
    }
}
