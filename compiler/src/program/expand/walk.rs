//! From list structure in the workshop back to nodes, expanding each call of a macro that stands where code does.
//!
//! A list that was written in the call of a macro keeps its span. Any other in the expansion takes that of the call.

use std::time::Duration;

use lisp60_runtime::internal::read::BACKQUOTE;
use lisp60_runtime::internal::{
    Builtin, Definition, Instant, Library, MOST_EXPANSIONS, Special, Value, View, endless_expansion,
    is_function_expression, is_literal_definitions, spine,
};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Span;
use lisp60_syntax::{DEEPEST_CODE, Form, Item, Kind, Node, PRIVATE};

use super::claims::{self, Claims};
use super::workshop::{Pending, Workshop};
use super::{Step, Traces};
use crate::program::refusal;

/// The calls and jumps that the expanders of one item may make, beside what its own size allows.
const MOST_STEPS: u64 = 10_000_000;
/// The same for the nodes that they may make.
const MOST_NODES: usize = 2_000_000;
/// How long they may take, which ends a loop whose steps are dear.
const PATIENCE: Duration = Duration::from_secs(60);
/// How deeply the data that they make may nest.
const DEEPEST_DATA: usize = 100_000;

/// What is left for one item of the source, and for all the items that come of it.
pub struct Budget {
    /// The steps, until the workshop has been given them.
    steps: Option<u64>,
    nodes: usize,
}

impl Budget {
    pub fn of(item: &Item) -> Budget {
        let size: usize = claims::lists(item).map(|list| list.elements().len()).sum();
        Budget { steps: Some(MOST_STEPS + 1000 * size as u64), nodes: MOST_NODES + 100 * size }
    }
}

/// What stands at a place in a form.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Data,
    /// Data in which each function expression is code.
    Definitions,
    Code,
    /// Code, or a label.
    Statement,
    /// A list of forms.
    Forms,
    /// A list of variables, of which any may be in a list with a form.
    Bindings,
    Binding,
}

/// Where the walk is.
#[derive(Clone, Copy)]
struct At {
    /// That of the nearest list which was written.
    span: Span,
    depth: usize,
    /// The innermost macro whose expansion holds this, or `NIL`.
    within: Value,
}

type Walked<T = Node> = Result<T, Diagnostic>;

pub struct Walk<'a> {
    pub workshop: &'a mut Workshop,
    pub claims: &'a mut Claims,
    pub traces: &'a mut Traces,
    pub warnings: &'a mut Vec<Diagnostic>,
    pub is_session: bool,
    pub budget: &'a mut Budget,
    /// The names of the `LABEL` functions that the walk is inside of.
    pub labels: Vec<Value>,
}

impl Walk<'_> {
    /// The step that `item` is, unless it is a run of items, which then join those that are `pending`.
    pub fn item(&mut self, item: Pending, pending: &mut Vec<Pending>) -> Walked<Option<Step>> {
        self.budget
            .steps
            .take()
            .into_iter()
            .for_each(|steps| self.workshop.machine.set_fuel(steps, Instant::now() + PATIENCE));
        let Pending { form, depth, within, .. } = item;
        let at = At { span: self.workshop.span_within(form, item.span), depth: 0, within };
        self.spend(at)?;
        if depth > MOST_EXPANSIONS {
            return Err(self.endless(at));
        }

        if item.is_doublet {
            let role = if item.defines { Role::Definitions } else { Role::Data };
            let [function, arguments] = [1, 2].map(|index| form.elements().nth(index).unwrap_or(Value::NIL));
            let function = self.node(function, if function.is_pair() { Role::Definitions } else { Role::Data }, at)?;
            let arguments =
                arguments.elements().map(|argument| self.node(argument, role, at)).collect::<Walked<_>>()?;
            return Ok(Some(Step::Item(Item::Doublet { function, arguments, span: at.span }, None)));
        }

        // The program's own macro counts as what it expands to, and a PROGN that it makes as a run of items.
        let head = form.car().unwrap_or(Value::NIL);
        let within = if self.is_own_macro(head) { head } else { within };
        let next = |form| Pending { form, span: at.span, is_doublet: false, defines: false, depth: depth + 1, within };
        if self.is_own_macro(head) {
            pending.push(next(self.expansion(form, at)?));
            return Ok(None);
        }
        if depth > 0
            && let Some(Form::Progn(forms)) = self.special_form(form)
        {
            pending.extend(forms.into_iter().rev().map(next));
            return Ok(None);
        }

        let name = if self.is_macro(head) { self.name(head).to_owned() } else { String::new() };
        if name == "DEFMACRO" && !self.claims.contested.contains(&name) {
            return self.define_macro(form, at).map(Some);
        }
        let is_special = self.special_form(form).is_some();
        let node = self.node(form, if item.defines && !is_special { Role::Definitions } else { Role::Code }, at)?;
        let prints = !Library::is_silent_macro(&name) || self.claims.contested.contains(&name);
        Ok(Some(Step::Item(Item::Form(node), (!name.is_empty()).then_some(prints))))
    }

    /// Its body is left as it is written, for the interpreter to expand.
    fn define_macro(&mut self, form: Value, at: At) -> Walked<Step> {
        let defining = self.expansion(form, at)?;
        self.traces.made_by.remove(&at.span);
        self.workshop.run(|machine| machine.evaluate(defining)).map_err(|fault| refusal(fault).at(at.span, ""))?;

        let [name, lambda] =
            [1, 2].map(|index| defining.elements().nth(index).and_then(|quoted| quoted.elements().nth(1)));
        let [name, lambda] = [name, lambda].map(|part| self.node(part.unwrap_or(Value::NIL), Role::Data, at));
        Ok(Step::Macro(name?, lambda?))
    }

    fn name(&self, symbol: Value) -> &str {
        &self.workshop.machine.store.symbols[symbol].name
    }

    fn is_own_macro(&self, name: Value) -> bool {
        name.is_symbol() && matches!(self.workshop.machine.store.symbols[name].definition, Definition::Macro(_))
    }

    fn is_macro(&self, name: Value) -> bool {
        self.is_own_macro(name)
            || self.workshop.machine.is_macro(name) && !self.claims.defined.contains(self.name(name))
    }

    /// `form` taken apart, if its head means a special form.
    fn special_form(&self, form: Value) -> Option<Form<Value>> {
        let (head, operands) = form.as_pair()?;
        let Builtin::Special(special) = self.workshop.machine.store.builtin(head) else { return None };
        if self.claims.defined.contains(self.name(head)) {
            return None;
        }

        // `Form` follows lists two levels down, which must end. A circle is an error once the walk gets to it.
        let ends = |list: Value| spine(list).is_some();
        let has_bindings = |list: Value| special != Special::Let || list.elements().all(ends);
        let is_proper = matches!(spine(operands), Some((_, Value::NIL)))
            && operands.elements().all(|operand| ends(operand) && has_bindings(operand));
        Some(if is_proper { Form::new(special, operands.elements()) } else { Form::Malformed(special) })
    }

    /// What the call `form` expands to at once.
    fn expansion(&mut self, form: Value, at: At) -> Walked<Value> {
        let name = self.name(form.car().unwrap_or(form)).to_owned();
        self.traces.made_by.entry(at.span).or_insert_with(|| name.as_str().into());
        let expansion = self.workshop.run(|machine| Ok(machine.expand_once(form)?.unwrap_or(form)));
        expansion.map_err(|fault| self.workshop.explain(fault, &name, at.span))
    }

    fn endless(&self, at: At) -> Diagnostic {
        let outermost = self.traces.made_by.get(&at.span).map(|name| &**name);
        refusal(endless_expansion(outermost.unwrap_or(self.name(at.within)))).at(at.span, "in this call")
    }

    /// Counts one node or item against the budget.
    fn spend(&mut self, at: At) -> Walked<()> {
        self.budget.nodes = self.budget.nodes.checked_sub(1).ok_or_else(|| self.endless(at))?;
        Ok(())
    }

    fn node(&mut self, value: Value, role: Role, mut at: At) -> Walked {
        let deepest = if matches!(role, Role::Data | Role::Definitions) { DEEPEST_DATA } else { DEEPEST_CODE };
        self.spend(at)?;
        if at.depth > deepest && at.within != Value::NIL {
            return Err(self.endless(at));
        }
        let Some(head) = value.car() else { return self.atom(value, at) };
        (at.span, at.depth) = (self.workshop.span_within(value, at.span), at.depth + 1);

        match role {
            Role::Code | Role::Statement if self.is_macro(head) => {
                let node = self.call_of_macro(value, head, at)?;
                // An atom would be taken for a label.
                Ok(if role == Role::Statement && node.elements().is_empty() {
                    private_call("%PROGN", [node], at.span)
                } else {
                    node
                })
            }
            Role::Code | Role::Statement => self.form(value, head, at),
            Role::Definitions if is_function_expression(value) => self.form(value, head, at),
            Role::Data | Role::Definitions => self.list(value, &[], role, at),
            Role::Forms => self.list(value, &[], Role::Code, at),
            Role::Bindings => self.list(value, &[], Role::Binding, at),
            Role::Binding => self.list(value, &[Role::Data, Role::Code], Role::Data, at),
        }
    }

    /// A special form or a call of a function.
    fn form(&mut self, form: Value, head: Value, at: At) -> Walked {
        use Role::{Bindings, Code, Data, Definitions, Forms, Statement};
        self.claim_variables(form);
        let (first, others): (&[Role], Role) = match self.special_form(form) {
            None if head.is_symbol() && self.may_be_fexpr(head) => (&[], Data),
            None => (&[], Code),
            Some(Form::Quote(_) | Form::Go(_) | Form::Doublet { .. } | Form::Malformed(_)) => (&[], Data),
            Some(Form::Cond(_)) => (&[], Forms),
            Some(Form::Select { cases, .. }) => {
                let roles = [&[Data, Code][..], &vec![Forms; cases.len()]].concat();
                return self.list(form, &roles, Code, at);
            }
            Some(Form::Lambda(_) | Form::Let { .. }) => (&[Data, Bindings], Code),
            Some(Form::Defun { .. } | Form::Df { .. }) => (&[Data, Data, Bindings], Code),
            Some(Form::Prog { .. }) => (&[Data, Data], Statement),
            Some(Form::Label { name, .. }) => {
                self.labels.push(name);
                let node = self.list(form, &[Data, Data], Code, at);
                self.labels.pop();
                return node;
            }
            Some(Form::Setq { .. } | Form::Csetq { .. } | Form::UnlessTaken { .. }) => (&[Data, Data], Code),
            Some(Form::Define(list)) if is_literal_definitions(list) || list.car() == Some(Value::QUOTE) => {
                (&[], Definitions)
            }
            Some(
                Form::Define(_)
                | Form::Function(_)
                | Form::Return(_)
                | Form::And(_)
                | Form::Or(_)
                | Form::If { .. }
                | Form::Progn(_)
                | Form::Catch { .. }
                | Form::Protect { .. },
            ) => (&[], Code),
        };
        self.list(form, first, others, at)
    }

    fn may_be_fexpr(&self, head: Value) -> bool {
        let (name, claims) = (self.name(head), &self.claims);
        let is_unknown =
            || !claims.defined.contains(name) && self.workshop.machine.store.builtin(head) == Builtin::None;
        claims.fexprs.contains(name) || (self.is_session || claims.unnamed_fexprs) && is_unknown()
    }

    /// Notes the macros' names that `form` binds or assigns. The source does not show them if a macro has made it.
    fn claim_variables(&mut self, form: Value) {
        for variable in self.special_form(form).map(claims::variables).unwrap_or_default() {
            if matches!(self.workshop.machine.store.builtin(variable), Builtin::Macro(_)) {
                self.claims.contested.insert(self.name(variable).to_owned());
            }
        }
    }

    /// The list whose `first` elements have these roles, and the rest that of the `others`.
    fn list(&mut self, list: Value, first: &[Role], others: Role, at: At) -> Walked {
        let (mut elements, mut nodes) = (list.elements(), Vec::new());
        for (index, element) in elements.by_ref().enumerate() {
            nodes.push(self.node(element, first.get(index).copied().unwrap_or(others), at)?);
        }
        let tail = (elements.rest != Value::NIL).then(|| self.atom(elements.rest, at).map(Box::new)).transpose()?;
        Ok(Node { kind: Kind::List(nodes, tail), span: at.span })
    }

    fn call_of_macro(&mut self, form: Value, name: Value, at: At) -> Walked {
        if self.labels.contains(&name) && !self.is_own_macro(name) {
            return self.list(form, &[Role::Data], Role::Code, at);
        }
        let inside = At { within: name, ..at };
        let spelled = self.name(name).to_owned();
        let is_contested = self.claims.contested.contains(&spelled);
        if self.is_own_macro(name) || spelled == BACKQUOTE || !(is_contested || self.is_session) {
            self.traces.expanded.extend((!self.is_own_macro(name) && spelled != BACKQUOTE).then_some(spelled));
            let expansion = self.expansion(form, at)?;
            return self.node(expansion, Role::Code, inside);
        }

        // What the name means will be known only when the form is reached. Only one of the two readings is walked as
        // code, or nested calls would double the work at each level. The interpreter expands the other if it must.
        let (call, expansion) = match self.expansion(form, at) {
            Ok(expansion) => (None, self.node(expansion, Role::Code, inside)?),
            Err(error) => {
                // If the name is still the macro's, the error comes then.
                let message = Node { kind: Kind::Text(error.message().into()), span: at.span };
                self.warnings.extend((!is_contested).then(|| error.into_warning()));
                let call = is_contested.then(|| self.list(form, &[Role::Data], Role::Code, inside).ok()).flatten();
                (call, private_call("%REFUSE", [message], at.span))
            }
        };
        let call = call.map_or_else(|| self.list(form, &[], Role::Data, inside), Ok)?;
        Ok(private_call(Special::UnlessTaken.name(), [call, expansion], at.span))
    }

    fn atom(&self, atom: Value, at: At) -> Walked {
        let machine = &self.workshop.machine;
        let kind = match atom.view() {
            View::Symbol if machine.store.symbols.is_interned(atom) => Kind::Symbol(self.name(atom).into()),
            View::Symbol => Kind::Symbol(format!("{PRIVATE}{}", self.name(atom)).into()),
            View::Text(text) => Kind::Text(text.string.into()),
            View::Small(number) => Kind::Integer(number.into()),
            View::Big(number) => Kind::Integer(number.to_owned()),
            View::Float(number) => Kind::Float(number),
            View::Pair(..) | View::Closure(_) | View::Vector(_) | View::Array(_) | View::Opaque(_) => {
                let name = self.traces.made_by.get(&at.span).map_or(self.name(at.within), |name| name);
                let message = format!(
                    "cannot expand {name}: its expansion holds {}, which source text cannot",
                    machine.show(atom)
                );
                return Err(Diagnostic::error(message)
                    .at(at.span, "in this call")
                    .help("expand to a form that makes it"));
            }
        };
        Ok(Node { kind, span: at.span })
    }
}

fn private_call(name: &str, operands: impl IntoIterator<Item = Node>, span: Span) -> Node {
    Node::call(&format!("{PRIVATE}{name}"), operands, span)
}
