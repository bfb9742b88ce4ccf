//! Makes the outline of a program whose macros have been expanded.
//!
//! Each method that walks a form is told which holder its value goes `into`, if that is of any interest.

use std::collections::{HashMap, HashSet};

use lisp60_runtime::internal::{self as runtime, Builtin, Effect, Library, PRIMITIVES, SPECIAL_FORMS, Special};
use lisp60_syntax::definition::{Definitions, Function};
use lisp60_syntax::source::Span;
use lisp60_syntax::{Clause, Form, Item, Lambda, Node, PRIVATE};

use super::Subject;
use super::outline::{Act, Capture, Event, EventId, Holder, Outline, Parameter};
use crate::program::Step;

/// What a call does with the closures among its arguments.
#[derive(Clone, Copy)]
enum Callee {
    /// It is the program's own function.
    Defined,
    /// It is no function, so it is a variable that holds one.
    Variable,
    /// It applies its first argument, as `FUNCALL` does.
    Applies,
    /// It applies one argument to the elements of another, as `MAPCAR` does.
    Maps,
    /// It stores them, as `PUTPROP` does.
    Stores,
    /// It may give what has been stored, as `GET` does.
    Fetches,
    /// It may give them, or parts of them, as `LIST` and `CAR` do.
    Passes,
}

struct Walk<'a> {
    subject: &'a Subject<'a>,
    outline: Outline<'a>,
    fexprs: HashSet<&'a str>,
    /// The library's functions that take a function.
    functionals: HashSet<&'static str>,
    /// The bindings of each name that are around the present form, innermost last.
    bindings: HashMap<&'a str, Vec<EventId>>,
    /// The innermost definition that is around it, and whether that is a `DEFUN`.
    definition: Option<(EventId, bool)>,
    /// Where the value of the innermost `PROG` goes.
    returns: Option<Holder<'a>>,
    step: usize,
}

pub fn outline<'a>(subject: &'a Subject<'a>) -> Outline<'a> {
    let takes_function = |text: &str| text.lines().next().is_some_and(|parameters| parameters.contains("FN"));
    let library = Library::sources(subject.store.dialect);
    let mut walk = Walk {
        subject,
        outline: Outline::default(),
        fexprs: HashSet::new(),
        functionals: library.iter().filter(|source| takes_function(source.text)).map(|source| source.name).collect(),
        bindings: HashMap::new(),
        definition: None,
        returns: None,
        step: 0,
    };

    // A function may be called above its definition.
    walk.outline.functions.extend(subject.host_functions.iter().map(String::as_str));
    subject.steps.iter().for_each(|step| walk.foresee(step));

    for (index, step) in subject.steps.iter().enumerate() {
        walk.step = index;
        match step {
            Step::Item(Item::Form(form), _) => walk.item(form),
            Step::Macro(_, expander) => walk.constant(expander),
            // Whoever writes a deck expects the rules of LISP 1.5.
            Step::Item(..) => {}
        }
    }
    walk.outline
}

/// The name that a program would write for `name`, which may be an alias of the library's such as `%OPEN`.
pub fn public_name(name: &str) -> &str {
    name.strip_prefix(PRIVATE).map_or(name, |private| private.trim_start_matches('%'))
}

/// Whether `form` shows which function its value is.
fn is_written_function(form: &Node) -> bool {
    matches!(form.as_special(), Some((Special::Function | Special::Lambda | Special::Label, _)))
        || form.as_quoted().is_some_and(|datum| datum.as_symbol().is_some() || datum.is_function_expression())
}

impl<'a> Walk<'a> {
    fn foresee(&mut self, step: &'a Step) {
        let definitions = match step {
            Step::Item(Item::Form(form), _) => Definitions::of(form),
            Step::Item(Item::Doublet { function, arguments, span }, _) => {
                Definitions::of_call(function.as_symbol().unwrap_or_default(), arguments, *span, true)
            }
            Step::Item(Item::Monitor(_), _) => return,
            Step::Macro(name, _) => return self.outline.macros.extend(name.as_symbol()),
        };
        for definition in definitions.found {
            self.outline.functions.extend(definition.name.as_symbol());
            self.fexprs.extend(definition.name.as_symbol().filter(|_| definition.is_fexpr));
        }
    }

    fn item(&mut self, form: &'a Node) {
        if Definitions::of(form).is_complete { self.definitions(form, false) } else { self.form(form, None) }
    }

    fn event(&mut self, act: Act<'a>, name: &'a str, span: Span) -> EventId {
        let id = self.outline.events.len();
        match act {
            Act::Bind(_) | Act::Assign { .. } | Act::Declare => _ = self.outline.variables.insert(name),
            Act::Define => self.outline.definitions.entry(name).or_default().push(id),
            Act::Call(_) => self.outline.calls.entry(name).or_default().push(id),
            Act::Read { .. } | Act::Close { .. } => {}
        }
        self.outline.events.push(Event { act, name, span, end: id + 1 });
        id
    }

    /// Says that all the events since `id` are inside it.
    fn end(&mut self, id: EventId) {
        self.outline.events[id].end = self.outline.events.len();
    }

    fn flow(&mut self, from: Holder<'a>, into: Option<Holder<'a>>) {
        if let Some(into) = into {
            self.outline.origins.entry(into).or_default().push(from);
        }
    }

    fn constant(&mut self, datum: &'a Node) {
        self.outline.constants.push((self.step, datum));
    }

    /// What holds the value of the variable `name`, which is used at `span`, and whether it is free there.
    fn variable(&mut self, name: &'a str, span: Span) -> (Holder<'a>, bool) {
        let Some(&binding) = self.bindings.get(name).and_then(|all| all.last()) else {
            return (Holder::Global(name), true);
        };
        match self.definition {
            Some((definition, is_defun)) if binding < definition => {
                self.outline.captures.extend(is_defun.then_some(Capture { binding, definition, span }));
                (Holder::Global(name), true)
            }
            _ => (Holder::Variable(binding), false),
        }
    }

    fn bind(&mut self, variable: &'a Node, parameter: Option<Parameter>, from: Option<Holder<'a>>) -> EventId {
        let name = variable.as_symbol().unwrap_or_default();
        let id = self.event(Act::Bind(parameter), name, variable.span);
        self.bindings.entry(name).or_default().push(id);
        from.into_iter().for_each(|from| self.flow(from, Some(Holder::Variable(id))));
        id
    }

    fn unbind(&mut self, bindings: Vec<EventId>) {
        for id in bindings {
            self.bindings.entry(self.outline.events[id].name).or_default().pop();
            self.end(id);
        }
    }

    fn body(&mut self, forms: Vec<&'a Node>, into: Option<Holder<'a>>) {
        let count = forms.len();
        for (index, form) in forms.into_iter().enumerate() {
            self.form(form, into.filter(|_| index + 1 == count));
        }
    }

    fn clauses(&mut self, clauses: Vec<Clause<&'a Node>>, into: Option<Holder<'a>>) {
        for Clause { test, body } in clauses {
            self.form(test, into.filter(|_| body.is_empty()));
            self.body(body, into);
        }
    }

    fn form(&mut self, form: &'a Node, into: Option<Holder<'a>>) {
        if let Some(name) = form.as_symbol() {
            return self.symbol(name, form.span, into);
        }
        let Some([head, operands @ ..]) = form.as_list() else { return };
        let Some(name) = head.as_symbol() else { return self.computed_call(head, operands, into) };

        match self.special(name) {
            Some(special) => self.special_form(form, Form::new(special, operands), into),
            None if self.fexprs.contains(name) => operands.iter().for_each(|operand| self.constant(operand)),
            None => self.call(name, operands, form.span, into),
        }
    }

    fn symbol(&mut self, name: &'a str, span: Span, into: Option<Holder<'a>>) {
        let (holder, is_free) = self.variable(name, span);
        self.event(Act::Read { is_free }, name, span);
        self.flow(holder, into);

        // The name of a function may stand for a closure of it.
        if is_free && name != "F" && name != "T" && self.outline.functions.contains(name) {
            self.named_closure(name, span, into);
        }
    }

    fn special(&self, name: &str) -> Option<Special> {
        match name.strip_prefix(PRIVATE) {
            Some(private) => SPECIAL_FORMS
                .iter()
                .find(|form| form.name == private || form.name == public_name(name))
                .map(|form| form.special),
            None => Special::named(name).filter(|_| !self.outline.functions.contains(name)),
        }
    }

    fn special_form(&mut self, node: &'a Node, form: Form<&'a Node>, into: Option<Holder<'a>>) {
        match form {
            // This is all that is left of a `DEFVAR` with no value.
            Form::Quote(datum) if self.is_declaration(node, datum) => self.declare(datum),
            Form::Quote(datum) => self.constant(datum),
            Form::Cond(clauses) => self.clauses(clauses, into),
            Form::Select { subject, cases, default } => {
                self.form(subject, None);
                self.clauses(cases, into);
                self.form(default, into);
            }
            Form::If { test, then, otherwise } => {
                self.form(test, None);
                [then].into_iter().chain(otherwise).for_each(|branch| self.form(branch, into));
            }
            Form::And(forms) | Form::Progn(forms) => self.body(forms, into),
            Form::Or(forms) => forms.into_iter().for_each(|form| self.form(form, into)),
            Form::Catch { tag: other, form } | Form::Protect { form, cleanup: other } => {
                self.form(form, into);
                self.form(other, None);
            }
            Form::UnlessTaken { expansion, .. } => self.form(expansion, into),

            Form::Lambda(lambda) => self.closure(lambda, node.span, into),
            Form::Function(function) => match function.as_symbol() {
                Some(name) => self.named_closure(name, node.span, into),
                None => self.form(function, into),
            },
            Form::Label { name, function } => {
                let bound = self.bind(name, None, None);
                self.form(function, into);
                self.unbind(vec![bound]);
            }
            Form::Defun { .. } => self.definitions(node, true),
            Form::Define(_) | Form::Df { .. } => self.definitions(node, false),

            Form::Let { bindings, body } => {
                let variables = bindings.iter().map(|binding| binding.variable).collect();
                self.binding_form(node.span, variables, bindings.iter().map(|binding| binding.value), body, into);
            }
            Form::Prog { variables, statements } => {
                let bound = variables.into_iter().map(|variable| self.bind(variable, None, None)).collect();
                let outer = std::mem::replace(&mut self.returns, into);
                self.body(statements.into_iter().filter(|one| one.as_symbol().is_none()).collect(), None);
                self.returns = outer;
                self.unbind(bound);
            }
            Form::Return(value) => value.into_iter().for_each(|value| self.form(value, self.returns)),

            Form::Setq { variable, value } => {
                let name = variable.as_symbol().unwrap_or_default();
                let (holder, is_free) = self.variable(name, variable.span);
                self.event(Act::Assign { is_free, value }, name, variable.span);
                self.form(value, Some(holder));
            }
            Form::Csetq { variable, value } => {
                // Only `DEFVAR` and `DEFPARAMETER` use the library's alias of it.
                let name = variable.as_symbol().unwrap_or_default();
                if node.as_call().is_some_and(|(head, _)| head.starts_with(PRIVATE)) {
                    self.declare(variable);
                } else {
                    self.event(Act::Assign { is_free: true, value }, name, variable.span);
                }
                self.form(value, Some(Holder::Global(name)));
            }
            Form::Go(_) | Form::Doublet { .. } | Form::Malformed(_) => {}
        }
    }

    fn is_declaration(&self, quotation: &Node, datum: &Node) -> bool {
        datum.as_symbol().is_some() && self.subject.made_by.get(&quotation.span).is_some_and(|name| &**name == "DEFVAR")
    }

    fn declare(&mut self, variable: &'a Node) {
        self.event(Act::Declare, variable.as_symbol().unwrap_or_default(), variable.span);
    }

    /// A `LET`, or a `LAMBDA` that is applied where it stands. Its values are taken as the arguments of a call.
    fn binding_form(
        &mut self,
        span: Span,
        variables: Vec<&'a Node>,
        values: impl Iterator<Item = Option<&'a Node>>,
        body: Vec<&'a Node>,
        into: Option<Holder<'a>>,
    ) {
        let call = self.event(Act::Call(&[]), "", span);
        for (position, value) in values.enumerate() {
            value.into_iter().for_each(|value| self.form(value, Some(Holder::Argument(call, position))));
        }

        let bind = |(position, variable)| self.bind(variable, None, Some(Holder::Argument(call, position)));
        let bound = variables.into_iter().enumerate().map(bind).collect();
        self.body(body, into);
        self.unbind(bound);
    }

    /// Binds the parameters of a function. They get their values from the calls of a `definition`, or else `from` there.
    fn parameters(
        &mut self,
        all: Vec<&'a Node>,
        definition: Option<EventId>,
        from: Option<Holder<'a>>,
    ) -> Vec<EventId> {
        let (mut bound, mut positions) = (Vec::new(), 0..1);
        for written in all {
            let mut default = None;
            match (written.as_symbol(), written.elements()) {
                (Some("&OPTIONAL"), _) => continue,
                (Some("&REST"), _) => {
                    positions.end = usize::MAX;
                    continue;
                }
                // A default is taken as the argument of a call, as the value in a `LET` is.
                (_, [_, form, ..]) => {
                    default = Some(Holder::Argument(self.event(Act::Call(&[]), "", form.span), 0));
                    self.form(form, default);
                }
                _ => {}
            }
            let parameter = definition.map(|definition| Parameter { definition, positions: positions.clone() });
            bound.push(self.bind(written.elements().first().unwrap_or(written), parameter, default.or(from)));
            bound.extend(written.elements().get(2).map(|is_given| self.bind(is_given, None, None)));
            positions = positions.start + 1..positions.start + 2;
        }
        bound
    }

    fn definitions(&mut self, form: &'a Node, is_defun: bool) {
        for definition in Definitions::of(form).found {
            let name = definition.name.as_symbol().unwrap_or_default();
            self.outline.functions.insert(name);
            self.fexprs.extend(definition.is_fexpr.then_some(name));

            let id = self.event(Act::Define, name, definition.name.span);
            let outer = self.definition.replace((id, is_defun));
            if let Some(Lambda { parameters, body }) = definition.function.lambda() {
                let bound = self.parameters(parameters, Some(id), None);
                self.body(body, Some(Holder::Result(name)));
                self.unbind(bound);
            } else if let Function::Expression(function) = definition.function {
                self.form(function, None);
            }
            self.definition = outer;
            self.end(id);
        }
    }

    fn close(&mut self, name: &'a str, span: Span, into: Option<Holder<'a>>) -> EventId {
        let is_mapping = matches!(into, Some(Holder::Mapped(_)));
        let is_applied = is_mapping || matches!(into, Some(Holder::Applied(_)));
        let id = self.event(Act::Close { is_applied }, name, span);

        // The function of a `MAPCAR` is not among its data.
        self.flow(Holder::Closure(id), into.filter(|_| !is_mapping));
        id
    }

    fn closure(&mut self, Lambda { parameters, body }: Lambda<&'a Node>, span: Span, into: Option<Holder<'a>>) {
        let id = self.close("", span, into);
        let bound = self.parameters(parameters, None, into.filter(|into| matches!(into, Holder::Mapped(_))));
        self.body(body, None);
        self.unbind(bound);
        self.end(id);
    }

    fn named_closure(&mut self, name: &'a str, span: Span, into: Option<Holder<'a>>) {
        let id = self.close(name, span, into);
        self.event(Act::Call(&[]), name, span);
        self.end(id);
    }

    fn computed_call(&mut self, head: &'a Node, arguments: &'a [Node], into: Option<Holder<'a>>) {
        match Form::of(head) {
            Some(Form::Lambda(Lambda { parameters, body })) => {
                self.binding_form(head.span, parameters, arguments.iter().map(Some), body, into)
            }
            _ => {
                let call = self.event(Act::Call(&[]), "", head.span);
                self.form(head, Some(Holder::Applied(call)));
                arguments.iter().for_each(|argument| self.form(argument, None));
            }
        }
    }

    fn callee(&self, name: &str) -> Callee {
        if self.outline.functions.contains(name) {
            return Callee::Defined;
        }
        let (store, name) = (self.subject.store, public_name(name));
        let primitive = match store.symbols.find(name).map_or(Builtin::None, |symbol| store.builtin(symbol)) {
            Builtin::Primitive(index) => &PRIMITIVES[index],
            Builtin::None if !runtime::is_accessor(name) => return Callee::Variable,
            _ if self.functionals.contains(name) => return Callee::Maps,
            _ => return Callee::Passes,
        };

        match primitive.evaluation().map(|how| how.subject) {
            Some(runtime::Subject::Call | runtime::Subject::Application) => Callee::Applies,
            _ if primitive.has(Effect::Mutates) || primitive.change().is_some() => Callee::Stores,
            _ if primitive.is_pure() => Callee::Passes,
            _ => Callee::Fetches,
        }
    }

    fn call(&mut self, name: &'a str, arguments: &'a [Node], span: Span, into: Option<Holder<'a>>) {
        let (call, callee) = (self.event(Act::Call(arguments), name, span), self.callee(name));
        match callee {
            Callee::Defined => self.flow(Holder::Result(name), into),
            Callee::Variable => {
                let (holder, _) = self.variable(name, span);
                self.flow(holder, Some(Holder::Applied(call)));
            }
            Callee::Maps => {
                // The function may come first or last, so unless it is written out, it may be any of the arguments.
                let is_hidden = !arguments.iter().any(is_written_function);
                self.flow(Holder::Mapped(call), is_hidden.then_some(Holder::Applied(call)));
                self.flow(Holder::Mapped(call), into);
            }
            Callee::Fetches => self.flow(Holder::Stored, into),
            Callee::Applies | Callee::Stores | Callee::Passes => {}
        }

        for (position, argument) in arguments.iter().enumerate() {
            let holder = match callee {
                Callee::Defined | Callee::Variable => Some(Holder::Argument(call, position)),
                Callee::Applies => (position == 0).then_some(Holder::Applied(call)),
                Callee::Maps => Some(Holder::Mapped(call)),
                Callee::Stores => Some(Holder::Stored),
                Callee::Fetches => None,
                Callee::Passes => into,
            };
            self.form(argument, holder);
        }
    }
}
