//! Copies a form with what is known of it put in: the values of its operands, and those of its variables where that
//! can mislead nobody. The program's text may be circular or huge, so every walk has a bound.

use lisp60_runtime::internal::{Definition, Dialect, Machine, Special, Value, is_function_expression};
use lisp60_syntax::source::Span;
use lisp60_syntax::{Node, spell};

use crate::repl::meaning::Meaning;
use crate::repl::view::{Copier, special_of};

/// The most elements or lists of one form that are searched.
const SEARCHED: usize = 30_000;
/// The most elements that are shown of one value.
const VALUE_ELEMENTS: usize = 40;
/// A variable whose value is longer than this keeps its name.
const SHORT_VALUE: usize = 40;
/// The most bindings that are searched.
const BINDINGS: usize = 1000;

/// `list`, its CDR, and so on.
pub fn tails(list: Value) -> impl Iterator<Item = Value> {
    std::iter::successors(Some(list), |list| list.cdr()).take_while(|list| list.is_pair()).take(SEARCHED)
}

/// The lists in `form`, itself included, that are not quoted; but of a huge one only some.
pub fn lists(form: Value) -> Vec<Value> {
    let mut found = vec![form];
    for index in 0..SEARCHED {
        let Some(&list) = found.get(index).filter(|_| found.len() < SEARCHED) else { break };
        found.extend(
            tails(list).filter_map(Value::car).filter(|part| part.is_pair() && part.car() != Some(Value::QUOTE)),
        );
    }
    found
}

/// The variables that `form` assigns by name.
pub fn assigned_in(machine: &Machine, form: Value) -> Vec<Value> {
    let target = |list: Value| match (special_of(machine, list), list.elements().nth(1)?) {
        (Some(Special::Setq), name) => Some(name),
        (_, quoted) if list.car() == Some(Value::SET) => quoted.elements().nth(1),
        _ => None,
    };
    lists(form).into_iter().filter_map(target).collect()
}

/// The variables that some function of the program assigns and does not bind, and so may change under its callers.
pub fn assigned_freely(machine: &Machine) -> Vec<Value> {
    let free = |source: Value| {
        let binds =
            |list: &Value| matches!(special_of(machine, *list), Some(Special::Lambda | Special::Prog | Special::Let));
        let written = lists(source).into_iter().filter(binds).filter_map(|list| list.elements().nth(1)).flat_map(tails);
        let bound: Vec<Value> = written.filter_map(Value::car).map(|one| one.car().unwrap_or(one)).collect();
        assigned_in(machine, source).into_iter().filter(move |name| !bound.contains(name))
    };
    machine
        .store
        .symbols
        .interned()
        .filter_map(|name| Meaning::of(&machine.store, name).source())
        .flat_map(free)
        .collect()
}

/// A form for `value`, cut short if it is long.
pub fn constant(machine: &Machine, value: Value) -> Node {
    Copier::new(machine, VALUE_ELEMENTS).constant(value)
}

/// A form for the present value of the variable `name`, if that is short to write and is no function.
pub fn short_value(machine: &Machine, name: Value, alist: Value) -> Option<Node> {
    let (store, global) = (&machine.store, Meaning::of(&machine.store, name).value);
    let bound = bindings(alist).find(|binding| binding.0 == name).map(|(_, value)| value);
    let value = if store.dialect == Dialect::Ibm { global.or(bound) } else { bound.or(global) }?;
    let form = constant(machine, value);
    let length = spell::datum(form.as_quoted().unwrap_or(&form), spell::of_forms(store.dialect)).len();
    let is_short = value.as_closure().is_none() && !is_function_expression(value) && length <= SHORT_VALUE;

    // The paper's `f`, if it were left, would read as the constant F.
    (is_short || name == Value::F && store.dialect == Dialect::Paper).then_some(form)
}

/// The pairs of a name and a value on `alist`, the innermost first.
pub fn bindings(alist: Value) -> impl Iterator<Item = (Value, Value)> {
    alist
        .elements()
        .take(BINDINGS)
        .filter_map(Value::as_pair)
        .filter(|&(name, _)| name.is_symbol() && name != Value::BOUNDARY)
}

/// The copying of one form.
pub struct Rewriter<'a> {
    pub alist: Value,
    /// The variables that keep their names.
    pub assigned: &'a [Value],
    /// What some of its parts have come to, in the order of the text. The same part may stand in it twice.
    pub known: Vec<(Value, Node)>,
}

impl Rewriter<'_> {
    fn known(&mut self, part: Value) -> Option<Node> {
        self.known.iter().position(|(other, _)| *other == part).map(|index| self.known.remove(index).1)
    }

    /// Text in which a name may be bound afresh, or may be no variable.
    fn text(&mut self, copier: &mut Copier, text: Value) -> Node {
        copier.replacing(text, &mut |list| self.known(list))
    }

    pub fn forms(&mut self, copier: &mut Copier, forms: Value) -> Node {
        if forms.is_pair() {
            copier.list(forms, |copier, _, form| self.form(copier, form))
        } else {
            copier.datum(forms)
        }
    }

    pub fn form(&mut self, copier: &mut Copier, form: Value) -> Node {
        if let Some(known) = self.known(form) {
            return known;
        }
        let machine = copier.machine;
        let Some(head) = form.car() else { return self.variable(machine, form).unwrap_or_else(|| copier.datum(form)) };
        let takes_text =
            || machine.is_macro(head) || matches!(Meaning::of(&machine.store, head).definition, Definition::Fexpr(_));

        use Special::*;
        let special = special_of(machine, form);
        match special {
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
        bindings(self.alist).find(|binding| binding.0 == name && !self.assigned.contains(&name))?;
        short_value(machine, name, self.alist)
    }
}

/// The call that the doublet `form` stands for.
fn doublet(copier: &mut Copier, form: Value) -> Node {
    let [function, arguments] = [1, 2].map(|index| form.elements().nth(index).unwrap_or(Value::NIL));
    let (function, arguments) =
        (copier.datum(function), copier.list(arguments, |copier, _, value| copier.constant(value)));
    Node::list([&[function], arguments.elements()].concat(), Span::default())
}
