//! The special forms, taken apart: the one place in the compiler that knows their shapes.
//!
//! Code that must understand how a form is evaluated matches [`Form`] with no `_` arm. A new variant of [`Special`]
//! then stops the build in [`Form::new`], and its variant of `Form` stops it at each such match.
//!
//! Two things are left to the caller, since they take more than the form to tell: whether the program has given the
//! head a meaning of its own (see [`Special::is_fixed`]), and whether what stands for a name may be used as one.

use lisp60_runtime::internal::{Special, Value};

use crate::Node;

/// A cheap handle on an S-expression: `&Node` for source text, or [`Value`] for list structure.
pub trait SExpression: Copy {
    /// Whether this is not an atom.
    fn is_pair(self) -> bool;

    /// The elements, if this is a list that ends in `NIL`. The list must not be circular.
    fn proper_list(self) -> Option<Vec<Self>>;
}

impl SExpression for &Node {
    fn is_pair(self) -> bool {
        !self.elements().is_empty()
    }

    fn proper_list(self) -> Option<Vec<Self>> {
        Some(self.as_list()?.iter().collect())
    }
}

impl SExpression for Value {
    fn is_pair(self) -> bool {
        Value::is_pair(self)
    }

    fn proper_list(self) -> Option<Vec<Self>> {
        let mut elements = self.elements();
        let all = elements.by_ref().collect();
        (elements.rest == Value::NIL).then_some(all)
    }
}

/// A special form with its parts, which are S-expressions of the kind `S`. It goes one level deep.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "each variant shows where its fields stand")]
pub enum Form<S> {
    /// `(QUOTE datum)`
    Quote(S),
    /// `(COND clause ...)`
    Cond(Vec<Clause<S>>),
    /// `(LAMBDA (parameter ...) form ...)`
    Lambda(Lambda<S>),
    /// `(LABEL name function)`
    Label { name: S, function: S },
    /// `(FUNCTION function)`
    Function(S),
    /// `(PROG (variable ...) statement ...)`, where the atoms among the statements are labels.
    Prog { variables: Vec<S>, statements: Vec<S> },
    /// `(GO label)`
    Go(S),
    /// `(RETURN form)`, or `(RETURN)`, which gives `NIL`.
    Return(Option<S>),
    /// `(SETQ variable value)`
    Setq { variable: S, value: S },
    /// `(AND form ...)`
    And(Vec<S>),
    /// `(OR form ...)`
    Or(Vec<S>),
    /// `(SELECT subject case ... default)`
    Select { subject: S, cases: Vec<Clause<S>>, default: S },
    /// `(CSETQ variable value)`
    Csetq { variable: S, value: S },
    /// `(DEFINE definitions)`, with the list itself or a form that gives it.
    Define(S),
    /// `(IF test then otherwise)`, where a missing `otherwise` is `NIL`.
    If { test: S, then: S, otherwise: Option<S> },
    /// `(PROGN form ...)`
    Progn(Vec<S>),
    /// `(LET (binding ...) form ...)`
    Let { bindings: Vec<Binding<S>>, body: Vec<S> },
    /// `(DEFUN name (parameter ...) form ...)`, or the same with `DE`.
    Defun { name: S, lambda: Lambda<S> },
    /// `(DF name (parameter ...) form ...)`
    Df { name: S, lambda: Lambda<S> },
    /// A deck's doublet, as the top level passes it on. No source text has this form.
    Doublet { function: S, arguments: S },
    /// `(%CATCH tag form)`. Like the next two, it comes only from the expansion of a macro.
    Catch { tag: S, form: S },
    /// `(%UNWIND-PROTECT form cleanup)`
    Protect { form: S, cleanup: S },
    /// `(%UNLESS-TAKEN call expansion)`
    UnlessTaken { call: S, expansion: S },
    /// This special form, with operands that do not fit its shape. It is still not a call.
    ///
    /// The interpreter finds a fault only when it gets there, so a `COND` with a bad clause may yet have a value.
    Malformed(Special),
}

/// `(test form ...)` in a `COND`, or `(key form ...)` in a `SELECT`.
#[derive(Clone, Debug, PartialEq)]
pub struct Clause<S> {
    /// The test, or the key.
    pub test: S,
    /// The forms after it. There may be none.
    pub body: Vec<S>,
}

/// What a `LAMBDA`, `DEFUN` or `DF` says of its function.
#[derive(Clone, Debug, PartialEq)]
pub struct Lambda<S> {
    /// The elements of the parameter list.
    pub parameters: Vec<S>,
    /// The forms. There may be none.
    pub body: Vec<S>,
}

/// `(variable value)` in a `LET`.
#[derive(Clone, Debug, PartialEq)]
pub struct Binding<S> {
    /// What is bound.
    pub variable: S,
    /// The form of its first value. `variable` and `(variable)` have none, and are bound to `NIL`.
    pub value: Option<S>,
}

impl<S: SExpression> Form<S> {
    /// The form whose head means `special`, and whose other elements are `operands`.
    pub fn new(special: Special, operands: impl IntoIterator<Item = S>) -> Form<S> {
        let operands: Vec<S> = operands.into_iter().collect();
        Form::well_formed(special, &operands).unwrap_or(Form::Malformed(special))
    }

    fn well_formed(special: Special, operands: &[S]) -> Option<Form<S>> {
        Some(match special {
            Special::Quote => exactly(operands).map(|[datum]| Form::Quote(datum))?,
            Special::Cond => Form::Cond(clauses(operands)?),
            Special::Lambda => Form::Lambda(lambda(operands)?),
            Special::Label => exactly(operands).map(|[name, function]| Form::Label { name, function })?,
            Special::Function => exactly(operands).map(|[function]| Form::Function(function))?,
            Special::Prog => {
                let (variables, statements) = operands.split_first()?;
                Form::Prog { variables: variables.proper_list()?, statements: statements.to_vec() }
            }
            Special::Go => exactly(operands).map(|[label]| Form::Go(label))?,
            Special::Return => Form::Return(optional(operands)?),
            Special::Setq => exactly(operands).map(|[variable, value]| Form::Setq { variable, value })?,
            Special::And => Form::And(operands.to_vec()),
            Special::Or => Form::Or(operands.to_vec()),
            Special::Select => {
                let &[subject, ref cases @ .., default] = operands else { return None };
                Form::Select { subject, cases: clauses(cases)?, default }
            }
            Special::Csetq => exactly(operands).map(|[variable, value]| Form::Csetq { variable, value })?,
            Special::Define => exactly(operands).map(|[definitions]| Form::Define(definitions))?,
            Special::If => {
                let &[test, then, ref rest @ ..] = operands else { return None };
                Form::If { test, then, otherwise: optional(rest)? }
            }
            Special::Progn => Form::Progn(operands.to_vec()),
            Special::Let => {
                let (bindings, body) = operands.split_first()?;
                let bindings = bindings.proper_list()?.into_iter().map(binding).collect::<Option<_>>()?;
                Form::Let { bindings, body: body.to_vec() }
            }
            Special::Defun => Form::Defun { name: *operands.first()?, lambda: lambda(&operands[1..])? },
            Special::Df => Form::Df { name: *operands.first()?, lambda: lambda(&operands[1..])? },
            Special::Catch => exactly(operands).map(|[tag, form]| Form::Catch { tag, form })?,
            Special::Protect => exactly(operands).map(|[form, cleanup]| Form::Protect { form, cleanup })?,
            // Only the compiler makes this one, after it has read the program.
            Special::Resume => return None,
            Special::UnlessTaken => exactly(operands).map(|[call, expansion]| Form::UnlessTaken { call, expansion })?,
            Special::Doublet => exactly(operands).map(|[function, arguments]| Form::Doublet { function, arguments })?,
        })
    }

    /// The variables that the form binds, or that the function which it defines does.
    pub fn bound_variables(self) -> Vec<S> {
        match self {
            Form::Lambda(lambda) | Form::Defun { lambda, .. } | Form::Df { lambda, .. } => lambda.parameters,
            Form::Label { name, .. } => vec![name],
            Form::Prog { variables, .. } => variables,
            Form::Let { bindings, .. } => bindings.iter().map(|binding| binding.variable).collect(),
            Form::Quote(_)
            | Form::Cond(_)
            | Form::Function(_)
            | Form::Go(_)
            | Form::Return(_)
            | Form::Setq { .. }
            | Form::And(_)
            | Form::Or(_)
            | Form::Select { .. }
            | Form::Csetq { .. }
            | Form::Define(_)
            | Form::If { .. }
            | Form::Progn(_)
            | Form::Doublet { .. }
            | Form::Catch { .. }
            | Form::Protect { .. }
            | Form::UnlessTaken { .. }
            | Form::Malformed(_) => Vec::new(),
        }
    }
}

impl<'a> Form<&'a Node> {
    /// The special form that `node` is, in a program that redefines none. `None` for an atom or a call.
    pub fn of(node: &'a Node) -> Option<Self> {
        let (head, operands) = node.elements().split_first()?;
        let special = head.names_special()?;
        Some(if node.tail().is_some() { Form::Malformed(special) } else { Form::new(special, operands) })
    }
}

/// The operands, if there are just `N`.
fn exactly<S: Copy, const N: usize>(operands: &[S]) -> Option<[S; N]> {
    operands.try_into().ok()
}

/// A last operand that may be left out, unless there are too many.
fn optional<S: Copy>(operands: &[S]) -> Option<Option<S>> {
    (operands.len() <= 1).then(|| operands.first().copied())
}

fn clauses<S: SExpression>(operands: &[S]) -> Option<Vec<Clause<S>>> {
    let clause = |operand: &S| {
        let forms = operand.proper_list()?;
        let (&test, body) = forms.split_first()?;
        Some(Clause { test, body: body.to_vec() })
    };
    operands.iter().map(clause).collect()
}

fn lambda<S: SExpression>(operands: &[S]) -> Option<Lambda<S>> {
    let (parameters, body) = operands.split_first()?;
    Some(Lambda { parameters: parameters.proper_list()?, body: body.to_vec() })
}

fn binding<S: SExpression>(written: S) -> Option<Binding<S>> {
    if !written.is_pair() {
        return Some(Binding { variable: written, value: None });
    }
    let parts = written.proper_list()?;
    let (&variable, rest) = parts.split_first()?;
    Some(Binding { variable, value: optional(rest)? })
}

#[cfg(test)]
mod tests {
    use lisp60_runtime::internal::{Dialect, SPECIAL_FORMS};

    use super::*;
    use crate::source::Source;
    use crate::{Item, Notation, parse};

    fn node(text: &str) -> Node {
        match parse(&Source::new("a", text), 0, Dialect::Manual, Notation::Forms).items.pop() {
            Some(Item::Form(form)) => form,
            other => panic!("{text} was read as {other:?}"),
        }
    }

    #[test]
    fn each_form_takes_the_shape_that_its_errors_show() {
        for row in SPECIAL_FORMS.iter().filter(|row| !row.is_private()) {
            let example = node(&row.shape.replace(" ...", ""));
            assert!(!matches!(Form::of(&example), None | Some(Form::Malformed(_))), "{example}");
        }
    }

    #[test]
    fn a_malformed_form_is_not_a_call() {
        let all = node(
            "((QUOTE) (QUOTE A B) (COND ()) (COND (A . B)) (LAMBDA) (LAMBDA X X) (LABEL F) (FUNCTION) (PROG (A . B))
              (GO) (RETURN A B) (SETQ A) (AND A . B) (SELECT A) (SELECT A B C) (CSETQ A B C) (DEFINE) (IF A)
              (IF A B C D) (LET A) (LET ((A B C))) (LET ((A . B))) (DE F) (DF F X))",
        );
        for form in all.elements() {
            assert!(matches!(Form::of(form), Some(Form::Malformed(_))), "{form}");
        }
        assert_eq!(Form::of(&node("(CAR X)")), None);
        assert_eq!(Form::of(&node("QUOTE")), None);
    }
}
