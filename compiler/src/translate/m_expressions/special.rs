//! The special forms that M-expressions have a syntax for.

use lisp60_runtime::internal::{Dialect, Special};
use lisp60_syntax::m_expression::Level;
use lisp60_syntax::source::Span;
use lisp60_syntax::{Binding, Clause, Form, Kind, Node, SExpression};

use super::{Printed, Printer, bracketed};
use crate::translate::forms::lines;
use crate::translate::layout::Layout;
use crate::translate::nodes::are_symbols;

impl Printer<'_> {
    /// `form`, whose head is `name`, in a syntax of its own. Without one it is written as a call, which is always
    /// right.
    pub(super) fn special_form(&mut self, name: &str, form: Form<&Node>) -> Printed<Option<(Layout, Level)>> {
        let layout = match form {
            Form::Setq { variable, value } if variable.as_symbol().is_some() => {
                let opening = self.binder(variable)? + " := ";
                return Ok(Some((Layout::between(opening, self.expression(value)?, ""), Level::Assignment)));
            }
            Form::Quote(datum) => self.constant(datum),
            Form::Cond(clauses) => self.cond(&clauses)?,
            Form::Lambda(lambda) if are_symbols(&lambda.parameters) && !lambda.body.is_empty() => {
                Some(self.lambda(&lambda.parameters, &lambda.body)?)
            }
            Form::Label { name, function } if name.as_symbol().is_some() => {
                let opening = Layout::text(format!("label[{};", self.binder(name)?));
                Some(Layout::aligned(2, [opening, Layout::gap(), self.expression(function)?, Layout::text("]")]))
            }
            Form::Prog { variables, statements } if are_symbols(&variables) => self.prog(&variables, &statements)?,
            Form::Go(label) if label.as_symbol().is_some() => Some(Layout::text(format!("go[{}]", self.label(label)?))),
            Form::Go(label) if matches!(label.kind, Kind::Integer(_)) => Some(bracketed("go", self.each([label])?)),
            Form::Csetq { variable, value } if variable.as_symbol().is_some() => {
                Some(bracketed("csetq", vec![Layout::text(self.binder(variable)?), self.expression(value)?]))
            }
            Form::Select { subject, cases, default } if cases.iter().all(|case| !case.body.is_empty()) => {
                Some(self.select(subject, cases, default)?)
            }

            // These read back as another form with the same meaning.
            Form::Define(list) if self.may_rewrite(name) && list.is_pair() && list.as_call().is_none() => {
                self.constant(list).map(|list| bracketed("define", vec![list]))
            }
            Form::If { test, then, otherwise: Some(otherwise) } if self.may_rewrite(name) => {
                let first = (self.expression(test)?, self.expression(then)?);
                Some(conditional(vec![first, (Layout::text("T"), self.expression(otherwise)?)]))
            }
            Form::Let { bindings, body } if self.may_rewrite(name) => self.let_as_lambda(&bindings, &body)?,
            _ => None,
        };
        Ok(layout.map(|layout| (layout, Level::Application)))
    }

    /// Whether a liberty may rely on the usual meaning of the special form `name`.
    fn may_rewrite(&self, name: &str) -> bool {
        !self.exact && !self.functions.defined.contains(name)
    }

    /// `[p → a; q → b]`. A clause has one value there, so several forms need a `progn`, and none cannot be written.
    fn cond(&mut self, clauses: &[Clause<&Node>]) -> Printed<Option<Layout>> {
        let has_progn = self.may_rewrite(Special::Progn.name());
        let fits = |clause: &Clause<&Node>| clause.body.len() == 1 || (has_progn && clause.body.len() > 1);
        if clauses.is_empty() || !clauses.iter().all(fits) {
            return Ok(None);
        }
        let clauses = clauses.iter().map(|clause| {
            let value = match clause.body[..] {
                [value] => self.expression(value)?,
                _ => bracketed("progn", self.each(clause.body.iter().copied())?),
            };
            Ok((self.expression(clause.test)?, value))
        });
        Ok(Some(conditional(clauses.collect::<Printed<_>>()?)))
    }

    fn select(&mut self, subject: &Node, cases: Vec<Clause<&Node>>, default: &Node) -> Printed {
        let mut parts = vec![self.expression(subject)?];
        for case in cases {
            parts.push(bracketed("", self.each([case.test].into_iter().chain(case.body))?));
        }
        parts.push(self.expression(default)?);
        Ok(bracketed("select", parts))
    }

    pub(super) fn lambda(&mut self, parameters: &[&Node], body: &[&Node]) -> Printed {
        let start = [Layout::between("λ[", self.parameters(parameters)?, ";"), Layout::gap()];
        let body = lines(self.each(body.iter().copied())?, ";");
        Ok(Layout::aligned(2, start.into_iter().chain(body).chain([Layout::text("]")])))
    }

    fn let_as_lambda(&mut self, bindings: &[Binding<&Node>], body: &[&Node]) -> Printed<Option<Layout>> {
        let variables: Vec<&Node> = bindings.iter().map(|binding| binding.variable).collect();
        if body.is_empty() || !are_symbols(&variables) {
            return Ok(None);
        }
        let function = self.lambda(&variables, body)?;
        let nil = Node::symbol("NIL", Span::default());
        let values = self.each(bindings.iter().map(|binding| binding.value.unwrap_or(&nil)))?;
        Ok(Some(Layout::aligned(0, [function, bracketed("", values)])))
    }

    /// `None` if a label is a number that cannot be written as one.
    fn prog(&mut self, variables: &[&Node], statements: &[&Node]) -> Printed<Option<Layout>> {
        let is_number = |node: &Node| matches!(node.kind, Kind::Integer(_) | Kind::Float(_));
        if statements
            .iter()
            .any(|each| is_number(each) && (self.dialect == Dialect::Linear || each.to_string().starts_with('-')))
        {
            return Ok(None);
        }

        let heading = vec![
            Layout::text("prog["),
            self.parameters(variables)?,
            Layout::text(if statements.is_empty() { "" } else { ";" }),
        ];
        let mut lines = Vec::new();
        for statement in statements {
            let is_label = statement.as_symbol().is_some() || is_number(statement);
            let line = match statement.as_symbol() {
                Some(_) => Layout::text(self.label(statement)? + ":"),
                None if is_label => Layout::text(format!("{statement}:")),
                // Bare, a constant would be a label.
                None if statement.as_quoted().is_some() || statement.elements().is_empty() => {
                    Layout::between("[", self.expression(statement)?, "]")
                }
                None => self.expression(statement)?,
            };
            lines.push((is_label, line, if is_label { "" } else { ";" }));
        }
        Ok(Some(Layout::statements(heading, lines, "]")))
    }
}

fn conditional(clauses: Vec<(Layout, Layout)>) -> Layout {
    let limit = if clauses.len() > 1 { 44 } else { usize::MAX };
    let clauses = clauses.into_iter().map(|(test, value)| {
        let gap = if test.width() <= 4 { Layout::text(" ") } else { Layout::gap() };
        Layout::aligned(2, [test, Layout::text(" →"), gap, value])
    });
    Layout::between("[", Layout::aligned(0, lines(clauses.collect(), ";")).broken_beyond(limit), "]")
}
