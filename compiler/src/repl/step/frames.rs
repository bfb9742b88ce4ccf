//! The forms whose evaluation is under way, and the expression that they stand for.
//!
//! An operand that has been evaluated is replaced by its value, a call by its body, and a conditional by its choice.
//! A variable is replaced by its value too, where that can mislead nobody.

use std::rc::Rc;

use lisp60_runtime::internal::{Builtin, Definition, Dialect, Machine, Special, Step, Value, is_function_expression};
use lisp60_syntax::source::Span;
use lisp60_syntax::{Node, spell};

use crate::repl::meaning::Meaning;
use crate::repl::view::{Copier, shown, special_of};

/// The most elements that are shown of one form, and that are searched.
const ELEMENTS: usize = 300;
/// The same for one value.
const VALUE_ELEMENTS: usize = 40;
/// A variable whose value is longer than this keeps its name.
const SHORT_VALUE: usize = 40;
/// The most waiting forms that are shown around the one at hand.
const SURROUNDINGS: usize = 12;
/// The most bindings that are searched.
const BINDINGS: usize = 1000;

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
    /// The variables that the text of its function assigns.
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

fn text_of(step: Step) -> Value {
    let (Step::Form(text) | Step::Statement(text) | Step::Body { lambda: text, .. }) = step;
    text
}

/// `list`, its CDR, and so on.
fn tails(list: Value) -> impl Iterator<Item = Value> {
    std::iter::successors(Some(list), |list| list.cdr()).take_while(|list| list.is_pair()).take(100 * ELEMENTS)
}

/// The lists in `form`, itself included, that are not quoted; but of a huge one only some.
fn lists(form: Value) -> Vec<Value> {
    let mut found = vec![form];
    for index in 0..100 * ELEMENTS {
        let Some(&list) = found.get(index).filter(|_| found.len() < 100 * ELEMENTS) else { break };
        found.extend(
            tails(list).filter_map(Value::car).filter(|part| part.is_pair() && part.car() != Some(Value::QUOTE)),
        );
    }
    found
}

fn rest_of(machine: &Machine, step: Step, part: Value) -> Rest {
    let form = text_of(step);
    let from_part = |list: Value, skipped| tails(list).skip(skipped).find(|tail| tail.car() == Some(part));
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

    /// How many frames lie below the innermost call.
    pub fn below_call(&self) -> Option<usize> {
        self.all.iter().rposition(|frame| matches!(frame.step, Step::Body { .. }))
    }

    pub fn push(&mut self, machine: &Machine, step: Step, alist: Value) -> Role {
        let role = self.all.last().map_or(Role::Aside, |outer| outer.role_of(machine, step));
        let assigned = match (step, self.all.last()) {
            (Step::Form(_) | Step::Statement(_), Some(outer)) if role != Role::Tail || outer.holds(step) => {
                outer.assigned.clone()
            }
            _ => {
                let is_assignment = |&list: &Value| special_of(machine, list) == Some(Special::Setq);
                lists(text_of(step))
                    .into_iter()
                    .filter(is_assignment)
                    .filter_map(|list| list.elements().nth(1))
                    .collect()
            }
        };
        self.all.push(Frame { step, alist, role, serial: self.made, assigned, operands: Vec::new(), value: None });
        self.made += 1;
        role
    }

    /// Says that the innermost frame has `value`.
    pub fn give(&mut self, machine: &Machine, value: Value) {
        if let Some(frame) = self.all.last_mut() {
            frame.value = Some(Copier::new(machine, VALUE_ELEMENTS).constant(value));
        }
    }

    pub fn pop(&mut self) {
        if let Some(Frame { step, role: Role::Operand, value: Some(value), .. }) = self.all.pop()
            && let Some(outer) = self.all.last_mut()
        {
            outer.operands.push((text_of(step), value));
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
        lists(text_of(self.step)).contains(&text_of(step))
    }

    /// The name at the head of its form, or that of its doublet.
    pub fn head(&self) -> Value {
        let mut elements = text_of(self.step).elements().skip_while(|&first| first == Value::DOUBLET);
        elements.next().filter(|head| head.is_symbol()).unwrap_or(Value::LAMBDA)
    }

    fn role_of(&self, machine: &Machine, step: Step) -> Role {
        let (form, meaning) = (text_of(self.step), Meaning::of(&machine.store, self.head()));
        let is_catching = || &*machine.store.symbols[self.head()].name == "ERRORSET";
        match step {
            _ if text_of(step) == form && matches!(self.step, Step::Statement(_)) => Role::Tail,
            _ if special_of(machine, form) == Some(Special::Prog) => Role::Aside,
            Step::Form(part) | Step::Statement(part) if self.holds(step) && !is_macro(&meaning) => {
                if matches!(rest_of(machine, self.step, part), Rest::Part) { Role::Tail } else { Role::Operand }
            }

            // The default of a parameter, and what the library evaluates, do not give the value of the call.
            Step::Form(_)
                if matches!(meaning.definition, Definition::Expr(_)) && form.car() != Some(Value::DOUBLET) =>
            {
                Role::Aside
            }
            _ if matches!(meaning.builtin, Builtin::Library(_)) || is_catching() => Role::Aside,
            _ => Role::Tail,
        }
    }

    /// Its form, with the `inner` frame's expression in the place of that operand.
    fn around(&self, machine: &Machine, inner: Option<(&Frame, Node)>) -> Node {
        let form = text_of(self.step);
        let rest = match (&inner, self.step) {
            (Some((frame, _)), _) => rest_of(machine, self.step, text_of(frame.step)),
            // An atom before the last form, such as a text that documents the function, does nothing.
            (None, Step::Body { .. }) => {
                let is_idle =
                    |forms: &Value| forms.as_pair().is_some_and(|(first, rest)| !first.is_pair() && rest.is_pair());
                Rest::Body(tails(form).skip(2).find(|forms| !is_idle(forms)).unwrap_or(Value::NIL))
            }
            (None, _) => Rest::Whole,
        };
        let alist = if let (Rest::Body(_), Some((frame, _))) = (&rest, &inner) { frame.alist } else { self.alist };
        let mut known: Vec<(Value, Node)> = self.operands.clone();
        known.extend(inner.map(|(frame, node)| (text_of(frame.step), node)));

        let (copier, rewriter) =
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

fn is_macro(meaning: &Meaning) -> bool {
    matches!(meaning.definition, Definition::Macro(_)) || matches!(meaning.builtin, Builtin::Macro(_))
}

/// The pairs of a name and a value on `alist`, the innermost first.
pub fn bindings(alist: Value) -> impl Iterator<Item = (Value, Value)> {
    alist
        .elements()
        .take(BINDINGS)
        .filter_map(Value::as_pair)
        .filter(|&(name, _)| name.is_symbol() && name != Value::BOUNDARY)
}

/// Copies code, with what is known put in.
struct Rewriter<'a> {
    alist: Value,
    assigned: &'a [Value],
    /// What some of the lists have come to.
    known: Vec<(Value, Node)>,
}

impl Rewriter<'_> {
    fn known(&self, list: Value) -> Option<Node> {
        self.known.iter().rfind(|(other, _)| *other == list).map(|(_, node)| node.clone())
    }

    /// Text in which a name may be bound afresh, or may be no variable.
    fn text(&self, copier: &mut Copier, text: Value) -> Node {
        copier.replacing(text, &mut |list| self.known(list))
    }

    fn forms(&self, copier: &mut Copier, forms: Value) -> Node {
        if forms.is_pair() {
            copier.list(forms, |copier, _, form| self.form(copier, form))
        } else {
            copier.datum(forms)
        }
    }

    fn form(&self, copier: &mut Copier, form: Value) -> Node {
        let machine = copier.machine;
        let Some(head) = form.car() else { return self.variable(machine, form).unwrap_or_else(|| copier.datum(form)) };
        let takes_text = || {
            let meaning = Meaning::of(&machine.store, head);
            is_macro(&meaning) || matches!(meaning.definition, Definition::Fexpr(_))
        };

        use Special::*;
        let special = special_of(machine, form);
        match special {
            _ if let Some(known) = self.known(form) => known,
            Some(Doublet) => doublet(copier, form),
            None if head.is_symbol() && takes_text() => self.text(copier, form),
            None | Some(If | And | Or | Progn | Return | Setq | Csetq | Cond | Let) => {
                copier.list(form, |copier, index, part| match (special, index) {
                    (_, 0) | (Some(Setq | Csetq), 1) | (Some(Let), 2..) => self.text(copier, part),
                    (Some(Cond), _) => self.forms(copier, part),
                    (Some(Let), _) => {
                        copier.list(part, |copier, _, binding| match binding.is_pair() {
                            true => copier.list(binding, |copier, index, part| {
                                if index == 0 { copier.datum(part) } else { self.form(copier, part) }
                            }),
                            false => copier.datum(binding),
                        })
                    }
                    _ => self.form(copier, part),
                })
            }
            Some(_) => self.text(copier, form),
        }
    }

    /// The value of `name`, if it is a bound variable that stays as it is, and is short to write.
    fn variable(&self, machine: &Machine, name: Value) -> Option<Node> {
        let store = &machine.store;
        let (_, value) = bindings(self.alist).find(|binding| binding.0 == name && !self.assigned.contains(&name))?;
        let is_outranked = store.dialect == Dialect::Ibm && Meaning::of(store, name).value.is_some();
        let is_function = value.as_closure().is_some() || is_function_expression(value);
        let constant = Copier::new(machine, VALUE_ELEMENTS).constant(value);
        let length = spell::datum(constant.as_quoted().unwrap_or(&constant), spell::of_forms(store.dialect)).len();
        (!is_outranked && !is_function && length <= SHORT_VALUE).then_some(constant)
    }
}

/// The call that the doublet `form` stands for.
fn doublet(copier: &mut Copier, form: Value) -> Node {
    let [function, arguments] = [1, 2].map(|index| form.elements().nth(index).unwrap_or(Value::NIL));
    let (function, arguments) =
        (copier.datum(function), copier.list(arguments, |copier, _, value| copier.constant(value)));
    Node::list([&[function], arguments.elements()].concat(), Span::default())
}
