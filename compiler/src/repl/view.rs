//! Cells of the machine as text in either notation, laid out as a program is.
//!
//! They may be circular or huge, so a copy has a budget, and ends in `...` where that runs out.

use lisp60_runtime::internal::{Builtin, Dialect, Machine, Special, Value, View, inspect};
use lisp60_syntax::source::Span;
use lisp60_syntax::{Kind, Node, Notation, PRIVATE, spell};

use crate::translate::forms;
use crate::translate::functions::Functions;
use crate::translate::layout::Layout;
use crate::translate::m_expressions::Printer;

const DEEPEST: usize = 200;
/// The longest datum that is written after `'`. A longer one may need several lines.
const SHORT_QUOTATION: usize = 60;

/// Copies cells to nodes.
pub struct Copier<'a> {
    pub machine: &'a Machine,
    /// How many more elements may be copied.
    budget: usize,
    depth: usize,
}

/// A node that is shown as `text`, and could not be read back.
pub fn shown(text: &str) -> Node {
    Node::symbol(&format!("{PRIVATE}{text}"), Span::default())
}

/// The special form that `form` is, unless the program has taken its name.
pub fn special_of(machine: &Machine, form: Value) -> Option<Special> {
    let head = form.car().filter(|head| head.is_symbol())?;
    if let Builtin::Special(special) = super::meaning::Meaning::of(&machine.store, head).builtin {
        Some(special)
    } else {
        None
    }
}

impl<'a> Copier<'a> {
    pub fn new(machine: &'a Machine, budget: usize) -> Copier<'a> {
        Copier { machine, budget, depth: 0 }
    }

    /// The list `list`, with `element` of each index and element.
    pub fn list(&mut self, list: Value, mut element: impl FnMut(&mut Self, usize, Value) -> Node) -> Node {
        let (mut elements, mut nodes) = (list.elements(), Vec::new());
        self.depth += 1;
        while let Some(next) = elements.next() {
            if self.budget == 0 || self.depth > DEEPEST {
                nodes.push(shown("..."));
                elements.rest = Value::NIL;
                break;
            }
            self.budget -= 1;
            nodes.push(element(self, nodes.len(), next));
        }
        self.depth -= 1;
        let tail = (elements.rest != Value::NIL).then(|| Box::new(self.datum(elements.rest)));
        Node { kind: Kind::List(nodes, tail), span: Span::default() }
    }

    /// `value` as it would be written. A call of a macro that keeps its expansion beside it is just the call.
    pub fn datum(&mut self, value: Value) -> Node {
        self.replacing(value, &mut |_| None)
    }

    /// The same, but a list inside for which there is a `replacement` is that.
    pub fn replacing(&mut self, value: Value, replacement: &mut dyn FnMut(Value) -> Option<Node>) -> Node {
        let (machine, second) = (self.machine, value.elements().nth(1).unwrap_or(Value::NIL));
        let is_linear = machine.store.dialect == Dialect::Linear;
        let kind = match value.view() {
            View::Pair(..) if let Some(node) = replacement(value) => return node,
            View::Pair(..) if self.is_string(value) => Kind::Text(machine.show(value).into()),
            View::Pair(Value::QUOTE, _) if self.is_string(second) || is_linear && !second.is_pair() => {
                return self.constant(second);
            }
            View::Pair(..) if special_of(machine, value) == Some(Special::UnlessTaken) => {
                return self.list(second, |copier, _, element| copier.replacing(element, replacement));
            }
            View::Pair(..) => return self.list(value, |copier, _, element| copier.replacing(element, replacement)),

            // The library's macros call `%NAME` for what `NAME` first meant.
            View::Symbol if machine.store.symbols.is_interned(value) => {
                Kind::Symbol((*machine.store.symbols[value].name).into())
            }
            View::Symbol => Kind::Symbol(machine.store.symbols[value].name.trim_start_matches('%').into()),
            View::Text(text) if text.string.len() < self.budget * 10 => Kind::Text(text.string.into()),
            View::Small(number) => Kind::Integer(number.into()),
            View::Big(number) if number.digits.len() < self.budget => Kind::Integer(number.to_owned()),
            View::Float(number) => Kind::Float(number),
            View::Opaque(_) | View::Vector(_) | View::Array(_) => return shown(&inspect(&machine.store, value)),
            _ => return shown(&machine.show(value)),
        };
        Node { kind, span: Span::default() }
    }

    /// Whether `value` is a string of linear LISP, which is a chain of characters.
    fn is_string(&self, value: Value) -> bool {
        self.machine.store.dialect == Dialect::Linear && value.car().is_some_and(|first| first.as_str().is_some())
    }

    /// A form whose value is `value`.
    pub fn constant(&mut self, value: Value) -> Node {
        let (store, datum) = (&self.machine.store, self.datum(value));
        match datum.kind {
            _ if value == Value::NIL && store.dialect == Dialect::Linear => shown("Λ"),
            _ if [Value::T, Value::NIL, store.truth(false)].contains(&value) => shown(&self.machine.show(value)),
            Kind::Symbol(_) if !value.is_symbol() || store.symbols[value].value == value => datum,
            Kind::Symbol(_) | Kind::List(..) => datum.quoted(),
            Kind::Text(_) | Kind::Integer(_) | Kind::Float(_) => datum,
        }
    }
}

/// How `form` is written in `notation`, or as a form if there is no such M-expression. As an `item`, it may define.
pub fn layout(mut form: Node, notation: Notation, dialect: Dialect, is_item: bool) -> Layout {
    if notation == Notation::MExpression {
        let functions = Functions::of([&form], dialect);
        let mut printer = Printer::new([&form], &functions, dialect);
        let printed =
            if is_item { printer.item(&form).map(|all| Layout::column(all, "")) } else { printer.expression(&form) };
        if let Ok(layout) = printed {
            return layout;
        }
    }
    make_customary(&mut form, dialect);
    forms::code(&form, spell::of_forms(dialect))
}

/// Cells do not say how they were spelled. This writes `'A` for `(QUOTE A)`, and `()` for a list of no variables.
fn make_customary(form: &mut Node, dialect: Dialect) {
    let spelling = spell::of_forms(dialect);
    if let Some(datum) = form.as_quoted() {
        let text = spell::datum(datum, spelling);
        if dialect == Dialect::Manual && text.len() <= SHORT_QUOTATION {
            *form = shown(&format!("'{text}"));
        }
        return;
    }

    let variables = match form.as_special() {
        _ if spell::prefixed(form, spelling).is_some() => return,
        Some((Special::Lambda | Special::Prog | Special::Let, _)) => Some(1),
        Some((Special::Defun | Special::Df, _)) => Some(2),
        _ => None,
    };
    if let Kind::List(elements, _) = &mut form.kind {
        for (index, element) in elements.iter_mut().enumerate() {
            match Some(index) == variables && element.is_nil() {
                true => element.kind = Kind::List(Vec::new(), None),
                false => make_customary(element, dialect),
            }
        }
    }
}
