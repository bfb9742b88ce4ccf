//! Makes a flowchart from forms.
//!
//! `GO` and `RETURN` may stand deep inside an expression. Such an expression is taken apart into steps, with
//! temporary variables for the values already computed, until every jump is an arrow of the chart.
//!
//! The chart is built from its end: each method is told where to go afterwards, and gives the point where it starts.

use std::collections::HashMap;

use lisp60_runtime::internal::Special;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Span;
use lisp60_syntax::{Clause, Form, Node, SExpression};

use super::jumps::Jumps;
use super::renaming::Renaming;
use super::{Chart, Hoisted, Point, Step};
use crate::translate::functions::Functions;
use crate::translate::library;
use crate::translate::nodes::{are_symbols, is_constant};

/// What becomes of a form's value, and where control goes then.
#[derive(Clone)]
enum Destination {
    /// It is a statement, so a `COND` may have no true clause.
    Statement(Point),
    /// The form is evaluated only for its effect.
    Effect(Point),
    Variable(Node, Point),
    /// It is the value of the whole chart.
    Result,
}

impl Destination {
    /// Where to go next, if nothing uses the value.
    fn after_effect(&self) -> Option<Point> {
        match self {
            Destination::Statement(next) | Destination::Effect(next) => Some(*next),
            Destination::Variable(..) | Destination::Result => None,
        }
    }
}

/// Where the jumps to one `PROG` lead.
struct Targets {
    labels: HashMap<String, Point>,
    returns: Destination,
}

pub(crate) struct ChartBuilder<'a> {
    chart: Chart,
    functions: &'a Functions,
    jumps: Jumps<'a>,
    fresh_name: &'a mut dyn FnMut() -> String,
    /// Present for a drawing, which also takes apart the forms that only choose the result.
    renaming: Option<Renaming<'a>>,
    /// The `PROG`s around the form at hand, outermost first.
    progs: Vec<Targets>,
    /// The variables that were hoisted from the forms around it.
    hoisted: Vec<String>,
}

/// The point where some steps start.
type Start = Result<Point, Diagnostic>;

/// Whether `form` is `T`, quoted or not.
fn is_true(form: &Node) -> bool {
    form.as_quoted().unwrap_or(form).as_symbol() == Some("T")
}

fn malformed(form: &Node) -> Diagnostic {
    Diagnostic::error("this form is malformed, so it has no flowchart").at(form.span, "")
}

impl<'a> ChartBuilder<'a> {
    pub fn new(functions: &'a Functions, fresh_name: &'a mut dyn FnMut() -> String) -> Self {
        ChartBuilder {
            chart: Chart::default(),
            functions,
            jumps: Jumps::new(functions),
            fresh_name,
            renaming: None,
            progs: Vec::new(),
            hoisted: Vec::new(),
        }
    }

    /// The chart of a function's body, with every conditional that decides its result drawn out.
    pub fn of_body(mut self, program: &[&Node], body: &[&Node], span: Span) -> Result<Chart, Diagnostic> {
        self.renaming = Some(Renaming::new(self.functions, program, body));
        let entrance = self.sequence(body, Destination::Result, span)?;
        Ok(self.finish(entrance))
    }

    /// The chart of a `PROG`'s statements, which starts by setting `cleared` and its own new variables to `NIL`.
    pub fn of_statements(mut self, cleared: &[String], statements: &[&Node], span: Span) -> Result<Chart, Diagnostic> {
        let mut entrance = self.statements(statements, Destination::Result, span)?;
        let added = self.chart.hoisted.iter().map(|hoisted| &hoisted.variable).chain(&self.chart.temporaries);
        let names: Vec<String> = cleared.iter().chain(added).cloned().collect();
        for name in names.iter().rev() {
            entrance = self.step(Step::Assign(Node::symbol(name, span), Node::symbol("NIL", span), entrance));
        }
        Ok(self.finish(entrance))
    }

    fn finish(mut self, entrance: Point) -> Chart {
        self.chart.entrance = entrance;
        self.chart.thread_jumps();
        self.chart
    }

    fn step(&mut self, step: Step) -> Point {
        self.chart.steps.push(step);
        self.chart.steps.len() - 1
    }

    fn temporary(&mut self, span: Span) -> Node {
        let name = (self.fresh_name)();
        let variable = Node::symbol(&name, span);
        self.chart.temporaries.push(name);
        variable
    }

    /// One step that evaluates the whole of `form`.
    fn whole(&mut self, form: Node, to: Destination) -> Point {
        match to {
            Destination::Statement(next) | Destination::Effect(next) if is_constant(&form) => next,
            Destination::Statement(next) | Destination::Effect(next) => self.step(Step::Do(form, next)),
            Destination::Variable(variable, next) => self.step(Step::Assign(variable, form, next)),
            Destination::Result => self.step(Step::Exit(form)),
        }
    }

    fn form(&mut self, node: &Node, to: Destination) -> Start {
        let special = self.functions.special(node).map(|(special, _)| special);
        if !self.reads_better_apart(node, special, &to) && !self.jumps.leave(node) {
            return Ok(self.whole(node.clone(), to));
        }

        let renamed = self.renaming.as_mut().and_then(|renaming| renaming.apart(node, &self.hoisted));
        let node = renamed.as_ref().unwrap_or(node);

        // As in the interpreter, only some pass the standing of a statement on to their last forms.
        let has_statements = special.is_some_and(Special::has_statements);
        let to = match to {
            Destination::Statement(next) if !has_statements => Destination::Effect(next),
            other => other,
        };
        match self.functions.form(node) {
            Some(form) => self.special_form(node, form, to),
            None => self.call(node, to),
        }
    }

    fn is_drawn(&self) -> bool {
        self.renaming.is_some()
    }

    /// Whether to take `node` apart even if no jump leaves it.
    fn reads_better_apart(&self, node: &Node, special: Option<Special>, to: &Destination) -> bool {
        let for_effect = to.after_effect().is_some();
        let drawn_out = self.is_drawn() && !matches!(to, Destination::Variable(..));
        let shows_variables = self.renaming.as_ref().is_some_and(|renaming| !renaming.misleads(node, &self.hoisted));
        match (special, node.as_list()) {
            (Some(Special::Cond | Special::If | Special::Progn), _) => for_effect || drawn_out,
            (Some(Special::Setq | Special::And | Special::Or), _) => for_effect,
            (Some(Special::Prog | Special::Let), _) => drawn_out && shows_variables,
            (None, Some([head, ..])) => drawn_out && shows_variables && matches!(Form::of(head), Some(Form::Lambda(_))),
            _ => false,
        }
    }

    /// Takes apart `node`, which is the special form `form`.
    fn special_form(&mut self, node: &Node, form: Form<&Node>, to: Destination) -> Start {
        let span = node.span;
        let nil = Node::symbol("NIL", span);
        match form {
            Form::Go(label) => {
                let target = self.progs.iter().rev().find_map(|prog| prog.labels.get(&label.to_string()).copied());
                target.ok_or_else(|| Diagnostic::error("this `GO` names no label of a `PROG` around it").at(span, ""))
            }
            Form::Return(value) => match self.progs.last() {
                Some(prog) => self.form(value.unwrap_or(&nil), prog.returns.clone()),
                None => Err(Diagnostic::error("this `RETURN` is outside every `PROG`").at(span, "")),
            },
            Form::Setq { variable, value } if variable.as_symbol().is_some() => {
                let next = to.after_effect().unwrap_or_else(|| self.whole(variable.clone(), to));
                self.form(value, Destination::Variable(variable.clone(), next))
            }
            Form::Progn(forms) => self.sequence(&forms, to, span),
            Form::Cond(clauses) => self.conditional(&clauses, to),
            Form::If { test, then, otherwise } => {
                let no = self.form(otherwise.unwrap_or(&nil), to.clone())?;
                let yes = self.form(then, to)?;
                self.decision(test, yes, no)
            }
            Form::And(operands) => self.connective(Special::And, &operands, to, span),
            Form::Or(operands) => self.connective(Special::Or, &operands, to, span),
            Form::Select { subject, cases, default } if cases.iter().all(|case| !case.body.is_empty()) => {
                self.select(subject, &cases, default, to, span)
            }
            Form::Prog { variables, statements } if are_symbols(&variables) => {
                // A chart for drawing leaves out that a PROG's variables start as NIL.
                let values = vec![&nil; if self.is_drawn() { 0 } else { variables.len() }];
                self.bind(&variables, &values, |this| this.statements(&statements, to, span))
            }
            Form::Let { bindings, body } if are_symbols(bindings.iter().map(|binding| &binding.variable)) => {
                let (variables, values): (Vec<&Node>, Vec<&Node>) =
                    bindings.iter().map(|binding| (binding.variable, binding.value.unwrap_or(&nil))).unzip();
                self.bind(&variables, &values, |this| this.sequence(&body, to, span))
            }
            // Left whole, it fails when it is reached, as the original does.
            Form::Malformed(Special::If) if !self.jumps.leave(node) => Ok(self.whole(node.clone(), to)),
            Form::Setq { .. } | Form::Select { .. } | Form::Prog { .. } | Form::Let { .. } | Form::Malformed(_) => {
                Err(malformed(node))
            }
            // The rest have no flow of their own, and are one step once their operands are computed.
            Form::Csetq { .. } => self.operands_first(node, 2, to),
            Form::Quote(_)
            | Form::Lambda(_)
            | Form::Label { .. }
            | Form::Function(_)
            | Form::Define(_)
            | Form::Defun { .. }
            | Form::Df { .. }
            | Form::Catch { .. }
            | Form::Protect { .. }
            | Form::UnlessTaken { .. }
            | Form::Doublet { .. } => self.operands_first(node, 1, to),
        }
    }

    /// Takes apart a form that is not special.
    fn call(&mut self, node: &Node, to: Destination) -> Start {
        let Some([head, arguments @ ..]) = node.as_list() else { return Ok(self.whole(node.clone(), to)) };
        if head.as_symbol().is_some_and(|name| self.functions.macros.contains(name)) && self.jumps.leave(node) {
            return Err(Diagnostic::error(format!(
                "a `GO` or a `RETURN` leaves this `{head}`, which cannot be taken apart"
            ))
            .at(node.span, ""));
        }
        match Form::of(head) {
            Some(Form::Lambda(lambda))
                if are_symbols(&lambda.parameters) && lambda.parameters.len() == arguments.len() =>
            {
                let values: Vec<&Node> = arguments.iter().collect();
                self.bind(&lambda.parameters, &values, |this| this.sequence(&lambda.body, to, node.span))
            }
            _ if self.jumps.leave(head) => Err(malformed(node)),
            _ => self.operands_first(node, 1, to),
        }
    }

    /// Computes the elements of `node` into temporaries, from index `first` to the last that jumps, and then the rest.
    fn operands_first(&mut self, node: &Node, first: usize, to: Destination) -> Start {
        let elements = node.elements();
        let last = elements.iter().rposition(|element| self.jumps.leave(element)).unwrap_or(0);
        let (mut saved, mut call) = (Vec::new(), Vec::new());
        for (index, element) in elements.iter().enumerate() {
            if (first..=last).contains(&index) && !is_constant(element) {
                let temporary = self.temporary(element.span);
                call.push(temporary.clone());
                saved.push((element, temporary));
            } else {
                call.push(element.clone());
            }
        }

        let mut next = self.whole(Node::list(call, node.span), to);
        for (value, temporary) in saved.into_iter().rev() {
            next = self.form(value, Destination::Variable(temporary, next))?;
        }
        Ok(next)
    }

    /// Hoists `variables`, assigns them `values` one after another, and goes on to `body`.
    fn bind(&mut self, variables: &[&Node], values: &[&Node], body: impl FnOnce(&mut Self) -> Start) -> Start {
        let depth = self.hoisted.len();
        for node in variables {
            let variable = node.as_symbol().unwrap_or_default().to_owned();
            let shadows = self.hoisted.contains(&variable);
            self.hoisted.push(variable.clone());
            self.chart.hoisted.push(Hoisted { variable, span: node.span, shadows });
        }

        let mut next = body(self)?;
        for (&variable, value) in variables.iter().zip(values).rev() {
            next = self.form(value, Destination::Variable(variable.clone(), next))?;
        }
        self.hoisted.truncate(depth);
        Ok(next)
    }

    fn sequence(&mut self, forms: &[&Node], to: Destination, span: Span) -> Start {
        let Some((last, earlier)) = forms.split_last() else { return Ok(self.whole(Node::symbol("NIL", span), to)) };
        let last = self.form(last, to)?;
        earlier.iter().rev().try_fold(last, |next, form| self.form(form, Destination::Effect(next)))
    }

    fn statements(&mut self, statements: &[&Node], to: Destination, span: Span) -> Start {
        // Running off the end gives NIL.
        let mut next = self.whole(Node::symbol("NIL", span), to.clone());

        // A jump may lead either way, so each label has its point before any statement is charted.
        let mut labels = HashMap::new();
        let mut points = Vec::new();
        for statement in statements {
            let point = (!statement.is_pair()).then(|| self.step(Step::Label(next)));
            if let Some(point) = point {
                labels.entry(statement.to_string()).or_insert(point);
                let shown = statement.as_symbol().map_or_else(|| statement.to_string(), String::from);
                self.chart.labels.insert(point, shown);
            }
            points.push(point);
        }

        self.progs.push(Targets { labels, returns: to });
        for (statement, point) in statements.iter().zip(points).rev() {
            next = match point {
                Some(point) => {
                    self.chart.steps[point] = Step::Label(next);
                    point
                }
                None => self.form(statement, Destination::Statement(next))?,
            };
        }
        self.progs.pop();
        Ok(next)
    }

    fn decision(&mut self, test: &Node, yes: Point, no: Point) -> Start {
        if is_true(test) {
            return Ok(yes);
        }
        if !self.jumps.leave(test) {
            return Ok(self.step(Step::Branch(vec![(test.clone(), yes)], no)));
        }
        let value = self.temporary(test.span);
        let branch = self.step(Step::Branch(vec![(value.clone(), yes)], no));
        self.form(test, Destination::Variable(value, branch))
    }

    fn conditional(&mut self, clauses: &[Clause<&Node>], to: Destination) -> Start {
        let mut otherwise = if let Destination::Statement(next) = to { next } else { self.step(Step::Undefined) };
        // Plain tests that follow one another share one branch. Any other clause ends such a run.
        let mut tests = Vec::new();
        for &Clause { test, ref body } in clauses.iter().rev() {
            if !body.is_empty() && !is_true(test) && !self.jumps.leave(test) {
                tests.push((test.clone(), self.sequence(body, to.clone(), test.span)?));
                continue;
            }
            otherwise = self.branch(std::mem::take(&mut tests), otherwise);
            otherwise = if body.is_empty() {
                self.test_for_value(test, false, to.clone(), otherwise)?
            } else {
                let chosen = self.sequence(body, to.clone(), test.span)?;
                self.decision(test, chosen, otherwise)?
            };
        }
        Ok(self.branch(tests, otherwise))
    }

    /// Keeps the value of `subject` in a temporary, and compares each key with that.
    fn select(
        &mut self,
        subject: &Node,
        cases: &[Clause<&Node>],
        default: &Node,
        to: Destination,
        span: Span,
    ) -> Start {
        let value = self.temporary(span);
        let equal = library::equal(&self.functions.defined);
        let mut next = self.form(default, to.clone())?;
        for &Clause { test: key, ref body } in cases.iter().rev() {
            let chosen = self.sequence(body, to.clone(), span)?;
            next = self.decision(&Node::call(equal, [value.clone(), key.clone()], key.span), chosen, next)?;
        }
        self.form(subject, Destination::Variable(value, next))
    }

    fn branch(&mut self, mut reversed_tests: Vec<(Node, Point)>, otherwise: Point) -> Point {
        reversed_tests.reverse();
        if reversed_tests.is_empty() { otherwise } else { self.step(Step::Branch(reversed_tests, otherwise)) }
    }

    /// Goes on to `next` when the truth of `test` is `goes_on`, and otherwise ends with the value of `test`.
    fn test_for_value(&mut self, test: &Node, goes_on: bool, to: Destination, next: Point) -> Start {
        let ordered = |end: Point| if goes_on { (next, end) } else { (end, next) };
        if let Some(end) = to.after_effect() {
            let (yes, no) = ordered(end);
            return self.decision(test, yes, no);
        }
        let value = self.temporary(test.span);
        let (yes, no) = ordered(self.whole(value.clone(), to));
        let branch = self.step(Step::Branch(vec![(value.clone(), yes)], no));
        self.form(test, Destination::Variable(value, branch))
    }

    /// `AND` or `OR`.
    fn connective(&mut self, special: Special, operands: &[&Node], to: Destination, span: Span) -> Start {
        let Some((last, earlier)) = operands.split_last() else {
            return Ok(self.whole(Node::special(special, [], span), to));
        };
        let goes_on = special == Special::And;
        let last = self.form(last, to.clone())?;
        earlier.iter().rev().try_fold(last, |next, test| self.test_for_value(test, goes_on, to.clone(), next))
    }
}
