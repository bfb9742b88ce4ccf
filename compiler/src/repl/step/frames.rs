//! The forms whose evaluation is under way, and the expression that they stand for.
//!
//! An operand that has been evaluated is replaced by its value, a call by its body, and a conditional by its choice.

use std::rc::Rc;

use lisp60_runtime::internal::{Builtin, Definition, Machine, Special, Step, Value, is_function_expression};
use lisp60_syntax::Node;
use lisp60_syntax::source::Span;

use super::rewrite::{Rewriter, assigned_freely, assigned_in, constant, lists, short_value, tails};
use crate::repl::meaning::Meaning;
use crate::repl::view::{Copier, shown, special_of};

/// The most elements that are shown of one form.
const ELEMENTS: usize = 300;
/// The most waiting forms that are shown around the one at hand.
const SURROUNDINGS: usize = 12;

/// What a frame is to the one before it.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// A part whose value that waits for.
    Operand,
    /// What has taken its place.
    Tail,
    /// An expression of its own: the first, a statement of a `PROG`, or a function that the library calls.
    Aside,
}

pub struct Frame {
    pub step: Step,
    pub alist: Value,
    pub role: Role,
    /// How many frames were made before it.
    pub serial: usize,
    /// The variables that may be assigned while its function runs.
    assigned: Rc<[Value]>,
    /// Its operands that have been evaluated, with their values.
    operands: Vec<(Value, Node)>,
    value: Option<Node>,
}

/// The outermost first. The interpreter keeps the text and the a-list of each from the collector.
#[derive(Default)]
pub struct Frames {
    pub all: Vec<Frame>,
    made: usize,
    assigned_freely: Vec<Value>,
}

/// What is still to be shown of a form, once the evaluation has come to one of its parts.
enum Rest {
    /// All of it.
    Whole,
    /// Its head, and this tail of its operands.
    Operands(Value),
    /// Only this list of forms.
    Body(Value),
    /// Only that part.
    Part,
}

/// Whether `form` needs no frame.
pub fn is_as_good_as_a_value(machine: &Machine, form: Value) -> bool {
    matches!(special_of(machine, form), Some(Special::Quote | Special::Lambda | Special::Label | Special::Function))
}

fn rest_of(machine: &Machine, frame: &Frame, part: Value) -> Rest {
    let (form, repeats) = (frame.step.text(), frame.operands.iter().filter(|(done, _)| *done == part).count());
    let from_part = |list: Value, skipped| {
        tails(list).skip(skipped).filter(|tail| tail.car() == Some(part)).take(repeats + 1).last()
    };
    let body = |list: Value, skipped| match from_part(list, skipped) {
        Some(forms) if forms.cdr() == Some(Value::NIL) => Some(Rest::Part),
        forms => forms.map(Rest::Body),
    };
    let in_clauses = |skipped| tails(form).skip(skipped).find_map(|clauses| body(clauses.car()?, 1));
    let starts_clause = |clauses: &Value| clauses.car().and_then(Value::car) == Some(part);

    use Special::*;
    let rest = match special_of(machine, form) {
        Some(Lambda | Let) => body(form, 2),
        Some(Progn) => body(form, 1),
        Some(Cond) => in_clauses(1).or_else(|| tails(form).find(starts_clause).map(Rest::Operands)),
        Some(If) => from_part(form, 2).map(|_| Rest::Part),
        Some(Select) => from_part(form, 2).map(|_| Rest::Part).or_else(|| in_clauses(2)),
        Some(And | Or) => {
            body(form, 1).map(|rest| if let Rest::Body(forms) = rest { Rest::Operands(forms) } else { rest })
        }
        Some(UnlessTaken) => Some(Rest::Part),
        _ => form.car().filter(|head| head.car() == Some(Value::LAMBDA)).and_then(|lambda| body(lambda, 2)),
    };
    rest.unwrap_or(Rest::Whole)
}

impl Frames {
    pub fn depth(&self) -> usize {
        self.all.len()
    }

    /// How many of them are the bodies of functions.
    pub fn calls(&self) -> usize {
        self.all.iter().filter(|frame| matches!(frame.step, Step::Body { .. })).count()
    }

    /// How many frames lie below the innermost call.
    pub fn below_call(&self) -> Option<usize> {
        self.all.iter().rposition(|frame| matches!(frame.step, Step::Body { .. }))
    }

    pub fn push(&mut self, machine: &Machine, step: Step, alist: Value) -> Role {
        let role = self.all.last().map_or(Role::Aside, |outer| outer.role_of(machine, step));
        match self.all.last_mut() {
            None => self.assigned_freely = assigned_freely(machine),
            Some(outer) if role == Role::Operand => outer.pass_atoms(machine),
            Some(_) => {}
        }
        let assigned = match (step, self.all.last()) {
            (Step::Form(_) | Step::Statement(_), Some(outer)) if role != Role::Tail || outer.holds(step) => {
                outer.assigned.clone()
            }
            _ => [&assigned_in(machine, step.text())[..], &self.assigned_freely].concat().into(),
        };
        self.all.push(Frame { step, alist, role, serial: self.made, assigned, operands: Vec::new(), value: None });
        self.made += 1;
        role
    }

    /// Says that the innermost frame has `value`.
    pub fn give(&mut self, machine: &Machine, value: Value) {
        if let Some(frame) = self.all.last_mut() {
            frame.value = Some(constant(machine, value));
        }
    }

    pub fn pop(&mut self) {
        if let Some(Frame { step, role: Role::Operand, value: Some(value), .. }) = self.all.pop()
            && let Some(outer) = self.all.last_mut()
        {
            outer.operands.push((step.text(), value));
        }
    }

    /// What the innermost aside has come to, and whether that is all of it.
    pub fn expression(&self, machine: &Machine) -> (Node, bool) {
        let (mut inner, mut surroundings): (Option<(&Frame, Node)>, _) = (None, 0);
        for frame in self.all.iter().rev() {
            let node = match inner {
                Some((Frame { role: Role::Aside, .. }, _)) => break,
                Some((Frame { role: Role::Tail, .. }, node)) => node,
                Some((_, node)) if surroundings == SURROUNDINGS => return (node, false),
                _ => {
                    surroundings += 1;
                    frame.value.clone().unwrap_or_else(|| frame.around(machine, inner))
                }
            };
            inner = Some((frame, node));
        }
        (inner.map_or(shown(""), |(_, node)| node), true)
    }
}

impl Frame {
    fn holds(&self, step: Step) -> bool {
        lists(self.step.text()).contains(&step.text())
    }

    /// If it is a call, notes the arguments before the next list that have been evaluated with no frame of their own.
    /// That list may assign their variables.
    fn pass_atoms(&mut self, machine: &Machine) {
        let form = self.step.text();
        if special_of(machine, form).is_some()
            || !form.car().is_some_and(|head| head.is_symbol() || is_function_expression(head))
        {
            return;
        }
        let arguments = tails(form).skip(1 + self.operands.len()).filter_map(Value::car);
        for argument in
            arguments.take_while(|&argument| !argument.is_pair() || is_as_good_as_a_value(machine, argument))
        {
            let value = if argument.is_symbol() { short_value(machine, argument, self.alist) } else { None };
            self.operands.push((argument, value.unwrap_or_else(|| Copier::new(machine, ELEMENTS).datum(argument))));
        }
    }

    /// The name at the head of its form, or that of its doublet.
    pub fn head(&self) -> Value {
        let mut elements = self.step.text().elements().skip_while(|&first| first == Value::DOUBLET);
        elements.next().filter(|head| head.is_symbol()).unwrap_or(Value::LAMBDA)
    }

    fn role_of(&self, machine: &Machine, step: Step) -> Role {
        let (form, meaning) = (self.step.text(), Meaning::of(&machine.store, self.head()));
        let is_catching = || &*machine.store.symbols[self.head()].name == "ERRORSET";
        match step {
            _ if step.text() == form && matches!(self.step, Step::Statement(_)) => Role::Tail,
            _ if special_of(machine, form) == Some(Special::Prog) => Role::Aside,
            Step::Form(part) | Step::Statement(part) if self.holds(step) && !machine.is_macro(self.head()) => {
                if matches!(rest_of(machine, self, part), Rest::Part) { Role::Tail } else { Role::Operand }
            }

            // The default of a parameter, and what the library evaluates, do not give the value of the call.
            Step::Form(_)
                if matches!(meaning.definition, Definition::Expr(_)) && form.car() != Some(Value::DOUBLET) =>
            {
                Role::Aside
            }
            _ if matches!(meaning.builtin, Builtin::Library(_)) && !machine.steps_into_library() => Role::Aside,
            _ if is_catching() => Role::Aside,
            _ => Role::Tail,
        }
    }

    /// Its form, with the `inner` frame's expression in the place of that operand.
    fn around(&self, machine: &Machine, inner: Option<(&Frame, Node)>) -> Node {
        let form = self.step.text();
        let rest = match (&inner, self.step) {
            (Some((frame, _)), _) => rest_of(machine, self, frame.step.text()),
            // An atom before the last form, such as a text that documents the function, does nothing.
            (None, Step::Body { .. }) => {
                let is_idle =
                    |forms: &Value| forms.as_pair().is_some_and(|(first, rest)| !first.is_pair() && rest.is_pair());
                Rest::Body(tails(form).skip(2).find(|forms| !is_idle(forms)).unwrap_or(Value::NIL))
            }
            (None, _) => Rest::Whole,
        };
        let alist = if let (Rest::Body(_), Some((frame, _))) = (&rest, &inner) { frame.alist } else { self.alist };
        let mut known = if matches!(rest, Rest::Whole) { self.operands.clone() } else { Vec::new() };
        known.extend(inner.map(|(frame, node)| (frame.step.text(), node)));

        let (copier, mut rewriter) =
            (&mut Copier::new(machine, ELEMENTS), Rewriter { alist, assigned: &self.assigned, known });
        let headed = |head: Node, list: Node| Node::list([&[head], list.elements()].concat(), Span::default());
        match rest {
            Rest::Whole | Rest::Part => rewriter.form(copier, form),
            Rest::Body(forms) if let Some((only, Value::NIL)) = forms.as_pair() => rewriter.form(copier, only),
            Rest::Body(forms) => {
                headed(Node::symbol(Special::Progn.name(), Span::default()), rewriter.forms(copier, forms))
            }
            Rest::Operands(operands) => {
                let are_clauses = special_of(machine, form) == Some(Special::Cond);
                let operands = copier.list(operands, |copier, _, operand| match are_clauses {
                    true => rewriter.forms(copier, operand),
                    false => rewriter.form(copier, operand),
                });
                headed(copier.datum(self.head()), operands)
            }
        }
    }
}
