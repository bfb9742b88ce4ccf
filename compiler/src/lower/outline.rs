//! From the tree back to forms: an expression as the interpreter would take it, whole or from some point on.
//!
//! An expression that was written has its own form. Only one that the parser made up, or one that is partly done, is
//! put together from its parts. Every such form is a head and a list of *elements*, such as the clauses of a `COND`.

use std::collections::HashMap;
use std::rc::Rc;

use lisp60_runtime::internal::{PRIMITIVES, Special, Value};

use super::forms::{Datum, Forms};
use crate::resolve::tree::{Callee, Expression, Kind, LambdaId, Meaning, Role, Target, Tree, VariableId, place};

/// The form of the next value that compiled code has handed over, and the head of one that binds it.
pub const RESUME: Datum = Datum::System("%RESUME");

/// What is worked out once for an expression, however many places in it hand over to the interpreter.
pub struct Outline {
    /// For each element, the list of those from it on; and then `NIL`.
    tails: Vec<Datum>,
    /// For each part, the index of the element that holds it.
    elements: HashMap<*const Expression, usize>,
    /// The variables from outside that it uses, each with the last element that does.
    last_uses: HashMap<VariableId, usize>,
}

/// The rest of an expression, once one of its parts has a value.
pub struct Rest {
    pub form: Datum,
    /// The variables that are still to be used in it, beside any in that part.
    pub uses: Vec<VariableId>,
}

pub struct Outlines<'a> {
    tree: &'a Tree,
    pub forms: Forms,
    known: HashMap<*const Expression, Rc<Outline>>,
}

fn special(special: Special) -> Datum {
    Datum::System(special.name())
}

impl<'a> Outlines<'a> {
    pub fn new(tree: &'a Tree) -> Outlines<'a> {
        Outlines { tree, forms: Forms::default(), known: HashMap::new() }
    }

    pub fn list(&mut self, elements: &[Datum]) -> Datum {
        self.forms.list(elements, Datum::NIL)
    }

    pub fn name_of(&self, variable: VariableId) -> Datum {
        match self.tree.variables[variable].name {
            Value::NIL => Datum::Temporary(variable.as_u32()),
            name => name.into(),
        }
    }

    /// `(LET ((name value)) body)`
    pub fn bind(&mut self, name: Datum, value: Datum, body: Datum) -> Datum {
        let binding = self.list(&[name, value]);
        let bindings = self.list(&[binding]);
        self.list(&[special(Special::Let), bindings, body])
    }

    /// The form of the whole of `expression`.
    pub fn whole(&mut self, expression: &Expression) -> Datum {
        if let Some(form) = expression.form {
            return form.into();
        }
        match expression.kind {
            Kind::Constant(value) => self.list(&[Value::QUOTE.into(), value.into()]),
            Kind::Variable(variable) => self.name_of(variable),
            Kind::Free(form) | Kind::FreeOrUnbound(form) | Kind::Interpret(form) | Kind::Deoptimise(form, _) => {
                form.into()
            }
            Kind::Closure(lambda) => self.closure(lambda),

            // These stand only inside a written form that never hands over before it has passed them.
            Kind::Go(..) | Kind::HoldsFunction(_) | Kind::MayBeTaken { .. } => Datum::NIL,

            _ => {
                let elements = self.outline(expression).tails[0];
                self.assemble(expression, elements)
            }
        }
    }

    /// The rest of `whole`, where `inner` is the rest of its `part`. Each argument before that asks for its value.
    /// So does a call that `is_settled`, for what the variable of its name held.
    pub fn rest(&mut self, whole: &Expression, part: &Expression, inner: Datum, is_settled: bool) -> Rest {
        let outline = self.outline(whole);
        let index = outline.elements[&std::ptr::from_ref(part)];
        let element = |outlines: &Self, index: usize| outlines.forms.parts(outline.tails[index])[0];
        let (next, mut first) = (self.list(&[RESUME]), Vec::new());
        let is_last = |form| Rest { form, uses: Vec::new() };

        match &whole.kind {
            // A clause that has been chosen is all that is left. It stays a statement if the COND was one.
            Kind::Cond(clauses, _) if clauses.get(index).is_none_or(|(test, _)| !std::ptr::eq(test, part)) => {
                return is_last(inner);
            }
            Kind::Cond(..) => {
                let [_, consequent] = self.forms.parts(element(self, index));
                first.push(self.forms.list(&[inner], consequent));
            }

            // The emitter binds the variables around the rest of the body. That is no statement, even if it binds none.
            Kind::Let(_, values, _) if index == values.len() => {
                return is_last(self.list(&[special(Special::And), inner]));
            }
            Kind::Let(variables, ..) => {
                for (position, &variable) in variables[..=index].iter().enumerate() {
                    first.push(self.list(&[self.name_of(variable), if position < index { next } else { inner }]));
                }
            }

            Kind::Call(..) => first.extend(std::iter::repeat_n(next, index).chain([inner])),
            _ => first.push(inner),
        }
        let elements = self.forms.list(&first, outline.tails[index + 1]);
        let mut form = match &whole.kind {
            Kind::Call(callee, _) if is_settled => {
                let name = self.called_name(callee).expect("only the call of a name is settled");
                let name = self.list(&[name]);
                self.forms.form(&[RESUME, name], elements, place(whole.at))
            }
            _ => self.assemble(whole, elements),
        };

        // A jump may lead back, so the whole of a PROG with labels stands around its rest.
        let mut from = index + usize::from(!matches!(whole.kind, Kind::Cond(..)));
        if matches!(&whole.kind, Kind::Prog(_, _, labels) if !labels.is_empty()) {
            let leaving = self.list(&[special(Special::Return), form]);
            let statements = self.forms.list(&[leaving], outline.tails[0]);
            (form, from) = (self.assemble(whole, statements), 0);
        }
        let uses = outline.last_uses.iter().filter(|&(_, &last)| last >= from).map(|(&variable, _)| variable).collect();
        Rest { form, uses }
    }

    /// Whether `part` is an argument of `whole`, or a value for it to bind.
    pub fn takes_value_of(&mut self, whole: &Expression, part: *const Expression) -> bool {
        let index = self.outline(whole).elements.get(&part).copied();
        match &whole.kind {
            Kind::Let(_, values, _) => index.is_some_and(|index| index < values.len()),
            kind => index.is_some() && matches!(kind, Kind::Call(..)),
        }
    }

    /// The form of `expression` that has these `elements`.
    fn assemble(&mut self, expression: &Expression, elements: Datum) -> Datum {
        let (start, tail) = match &expression.kind {
            Kind::Cond(..) => (vec![special(Special::Cond)], elements),
            Kind::And(_) | Kind::Callable(_) => (vec![special(Special::And)], elements),
            Kind::Or(_) => (vec![special(Special::Or)], elements),
            Kind::Sequence(_) => (vec![special(Special::Progn)], elements),
            Kind::Let(_, _, body) => (vec![special(Special::Let), elements, self.whole(body)], Datum::NIL),
            Kind::Prog(..) => (vec![special(Special::Prog), Datum::NIL], elements),
            Kind::Return(..) => (vec![special(Special::Return)], elements),
            &Kind::Assign(variable, _) => (vec![special(Special::Setq), self.name_of(variable)], elements),
            &Kind::AssignFree(name, _) => (vec![special(Special::Setq), name.into()], elements),
            &Kind::AssignGlobal(name, _) => (vec![special(Special::Csetq), name.into()], elements),

            // FUNCTION evaluates any form but a name or a LAMBDA.
            Kind::Function(_) => {
                (vec![Value::FUNCTION.into(), self.forms.list(&[special(Special::And)], elements)], Datum::NIL)
            }

            // The call has begun, so its name must get values even if it has become that of a macro since.
            Kind::Call(callee, _) => {
                let head = if let Callee::Spread(_) = callee { "APPLY" } else { "FUNCALL" };
                ([Datum::System(head)].into_iter().chain(self.function(callee)).collect(), elements)
            }
            _ => unreachable!("only an expression with parts is put together"),
        };
        self.forms.form(&start, tail, place(expression.at))
    }

    /// The form of what `callee` calls, unless that is the first element of the call.
    fn function(&mut self, callee: &Callee) -> Option<Datum> {
        let name = match *callee {
            Callee::Label(lambda) => return Some(self.closure(lambda)),
            Callee::Local(variable, _) => self.name_of(variable),
            Callee::Outranked(_, meaning) => meaning.name.into(),
            _ => self.called_name(callee)?,
        };
        Some(self.list(&[Value::FUNCTION.into(), name]))
    }

    /// The name by which the interpreter is to find what `callee` calls, if no variable comes before it.
    fn called_name(&self, callee: &Callee) -> Option<Datum> {
        Some(match *callee {
            Callee::Name(Meaning { name: Value::NIL, target: Target::Primitive(index), .. }) => {
                Datum::System(PRIMITIVES[index].name)
            }
            // The interpreter settles on a primitive before the arguments, and on a definition after them.
            Callee::Name(meaning) | Callee::Outranked(_, meaning) | Callee::Local(_, Some(meaning))
                if matches!(meaning, Meaning { target: Target::Primitive(_) | Target::Accessor, guard: None, .. }) =>
            {
                Datum::Builtin(meaning.name)
            }
            Callee::Name(meaning) | Callee::Outranked(_, meaning) => meaning.name.into(),
            Callee::Local(variable, _) => self.name_of(variable),
            Callee::Label(_) | Callee::Closure(_) | Callee::Spread(_) => return None,
        })
    }

    fn closure(&mut self, lambda: LambdaId) -> Datum {
        let lambda = &self.tree.lambdas[lambda];
        let function = match (lambda.role, lambda.source) {
            (Role::Named(function), _) | (_, Some(function)) => function.into(),
            // The body of a CATCH, which has no parameters.
            (_, None) => {
                let body = self.whole(lambda.body());
                self.list(&[Value::LAMBDA.into(), Datum::NIL, body])
            }
        };
        self.list(&[Value::FUNCTION.into(), function])
    }

    fn outline(&mut self, expression: &Expression) -> Rc<Outline> {
        if let Some(known) = self.known.get(&std::ptr::from_ref(expression)) {
            return known.clone();
        }
        let (forms, parts) = self.elements(expression);
        let mut tails = vec![Datum::NIL; forms.len() + 1];
        for (index, &form) in forms.iter().enumerate().rev() {
            tails[index] = self.forms.list(&[form], tails[index + 1]);
        }

        // The parts are in order, so a later use replaces an earlier. What the expression itself uses comes last.
        let mut last_uses = HashMap::new();
        for &(part, index) in &parts {
            last_uses.extend(self.outline(part).last_uses.keys().map(|&variable| (variable, index)));
        }
        last_uses.extend(own_uses(self.tree, expression).iter().map(|&variable| (variable, usize::MAX)));
        if let Kind::Let(variables, ..) = &expression.kind {
            variables.iter().for_each(|variable| _ = last_uses.remove(variable));
        }

        let elements = parts.into_iter().map(|(part, index)| (std::ptr::from_ref(part), index)).collect();
        let outline = Rc::new(Outline { tails, elements, last_uses });
        self.known.insert(expression, outline.clone());
        outline
    }

    /// The elements of the form of `expression`, and its parts, each with the index of the element that holds it.
    fn elements<'e>(&mut self, expression: &'e Expression) -> (Vec<Datum>, Vec<(&'e Expression, usize)>) {
        let (mut forms, mut parts) = (Vec::new(), Vec::new());
        let mut add = |outlines: &mut Self, start: Option<Datum>, own: &[&'e Expression], is_list: bool| {
            parts.extend(own.iter().map(|&part| (part, forms.len())));
            let all: Vec<Datum> = start.into_iter().chain(own.iter().map(|part| outlines.whole(part))).collect();
            forms.push(if is_list { outlines.list(&all) } else { all[0] });
        };

        match &expression.kind {
            Kind::Cond(clauses, otherwise) => {
                for (test, consequent) in clauses {
                    add(self, None, &Vec::from_iter([test].into_iter().chain(consequent)), true);
                }
                otherwise.iter().for_each(|otherwise| add(self, Some(Value::T.into()), &[otherwise], true));
            }
            Kind::Let(variables, values, body) => {
                for (&variable, value) in variables.iter().zip(values) {
                    let name = self.name_of(variable);
                    add(self, Some(name), &[value], true);
                }
                parts.push((body, values.len()));
            }
            Kind::Prog(_, runs, labels) => {
                let mut labels = labels.iter().peekable();
                for (index, run) in runs.iter().enumerate() {
                    if let Some(&(label, _)) = labels.next_if(|&&(_, start)| start == index) {
                        add(self, Some(label.into()), &[], false);
                    }
                    run.iter().for_each(|statement| add(self, None, &[statement], false));
                }
            }
            Kind::And(all) | Kind::Or(all) | Kind::Sequence(all) => {
                all.iter().for_each(|part| add(self, None, &[part], false));
            }
            Kind::Call(callee, arguments) => {
                let function = if let Callee::Closure(function) | Callee::Spread(function) = callee {
                    Some(&**function)
                } else {
                    None
                };
                function.into_iter().chain(arguments).for_each(|part| add(self, None, &[part], false));
            }
            Kind::Assign(_, part)
            | Kind::AssignFree(_, part)
            | Kind::AssignGlobal(_, part)
            | Kind::Return(_, part)
            | Kind::Function(part)
            | Kind::Callable(part) => add(self, None, &[part], false),
            _ => {}
        }
        (forms, parts)
    }
}

/// The variables that `expression` uses other than through its elements.
fn own_uses<'a>(tree: &'a Tree, expression: &'a Expression) -> &'a [VariableId] {
    match &expression.kind {
        Kind::Variable(variable)
        | Kind::Assign(variable, _)
        | Kind::HoldsFunction(variable)
        | Kind::Call(Callee::Local(variable, _), _) => std::slice::from_ref(variable),
        Kind::Call(Callee::Outranked(variable, _), _) => own_uses(tree, variable),
        &Kind::Closure(lambda) | &Kind::Call(Callee::Label(lambda), _) => &tree.lambdas[lambda].captures,
        Kind::Deoptimise(_, variables) => variables,
        _ => &[],
    }
}
