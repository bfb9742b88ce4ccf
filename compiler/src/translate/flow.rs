//! The flowchart of a function or a `PROG` (§6): computation steps joined by decisions.
//!
//! `GO` and `RETURN` may stand deep inside an expression. Such an expression is taken apart into steps, with
//! temporary variables for the values already computed, until every jump is an arrow of the chart.

use std::collections::{HashMap, HashSet};

use lisp60_syntax::Node;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Span;

use super::code::{Functions, Role, as_lambda, let_bindings, parts, variables};

/// An index into [`Chart::steps`].
pub(crate) type Point = usize;

pub(crate) enum Step {
    Do(Node, Point),
    Assign(Node, Node, Point),
    /// Tests in order, and where to go when none is true.
    Branch(Vec<(Node, Point)>, Point),
    Exit(Node),
    /// A conditional had no true clause.
    Undefined,
    /// A label. Arrows lead through it, so it is met only in a loop that holds nothing else.
    Label(Point),
}

impl Step {
    pub fn successors(&self) -> Vec<Point> {
        match self {
            Step::Do(_, next) | Step::Assign(_, _, next) | Step::Label(next) => vec![*next],
            Step::Branch(tests, otherwise) => tests.iter().map(|&(_, next)| next).chain([*otherwise]).collect(),
            Step::Exit(_) | Step::Undefined => Vec::new(),
        }
    }
}

#[derive(Default)]
pub(crate) struct Chart {
    pub steps: Vec<Step>,
    pub entrance: Point,
    pub labels: HashMap<Point, String>,
    pub temporaries: Vec<String>,
    /// The variables of each `LET`, `LAMBDA` or inner `PROG` that was taken apart, which steps now assign.
    pub opened: Vec<Opened>,
}

pub(crate) struct Opened {
    pub variable: String,
    pub span: Span,
    /// An opened form around this one has a variable of the same name.
    pub shadows: bool,
}

/// What becomes of a form's value.
#[derive(Clone)]
enum Use {
    /// It is a statement, so a `COND` may have no true clause.
    Statement(Point),
    Dropped(Point),
    Assigned(Node, Point),
    Result,
}

struct Frame {
    labels: HashMap<String, Point>,
    returns: Use,
}

pub(crate) struct Charting<'a> {
    chart: Chart,
    functions: &'a Functions,
    fresh_name: &'a mut dyn FnMut() -> String,
    /// Also take apart the conditionals that only choose the result.
    in_full: bool,
    progs: Vec<Frame>,
    opened: Vec<String>,
    /// Saves searching a deep expression again at each level as it is taken apart.
    known_to_jump: HashSet<(Span, *const Node)>,
}

type Charted = Result<Point, Diagnostic>;

/// Whether `form` is `T`, quoted or not.
fn is_true(form: &Node) -> bool {
    form.as_quoted().unwrap_or(form).as_symbol() == Some("T")
}

pub(super) fn is_constant(form: &Node) -> bool {
    match form.as_symbol() {
        Some(name) => name == "T" || name == "NIL",
        None => form.elements().is_empty() || form.as_quoted().is_some(),
    }
}

impl<'a> Charting<'a> {
    pub fn new(functions: &'a Functions, fresh_name: &'a mut dyn FnMut() -> String) -> Self {
        Charting {
            chart: Chart::default(),
            functions,
            fresh_name,
            in_full: false,
            progs: Vec::new(),
            opened: Vec::new(),
            known_to_jump: HashSet::new(),
        }
    }

    /// The chart of a function's body, with every conditional that decides its result drawn out.
    pub fn of_body(mut self, body: &[Node], span: Span) -> Result<Chart, Diagnostic> {
        self.in_full = true;
        let entrance = self.sequence(body, Use::Result, span)?;
        Ok(self.finish(entrance))
    }

    /// The chart of a `PROG`'s statements, which starts by setting `cleared` and its own new variables to `NIL`.
    pub fn of_statements(mut self, cleared: &[String], statements: &[Node], span: Span) -> Result<Chart, Diagnostic> {
        let mut entrance = self.statements(statements, Use::Result, span)?;
        let added = self.chart.opened.iter().map(|opened| &opened.variable).chain(&self.chart.temporaries);
        let names: Vec<String> = cleared.iter().chain(added).cloned().collect();
        for name in names.iter().rev() {
            entrance = self.step(Step::Assign(Node::symbol(name, span), Node::symbol("NIL", span), entrance));
        }
        Ok(self.finish(entrance))
    }

    /// Makes every arrow lead past labels, to the step that they name.
    fn finish(self, entrance: Point) -> Chart {
        let mut chart = self.chart;
        let mut target: Vec<Option<Point>> = vec![None; chart.steps.len()];
        for start in 0..target.len() {
            let (mut passed, mut at) = (Vec::new(), start);
            while let (None, Step::Label(next)) = (target[at], &chart.steps[at]) {
                target[at] = Some(at);
                passed.push(at);
                at = *next;
            }
            let end = *target[at].get_or_insert(at);
            for point in passed {
                target[point] = Some(end);
                if let Some(label) = chart.labels.remove(&point) {
                    chart.labels.entry(end).or_insert(label);
                }
            }
        }
        let follow = |point: &mut Point| *point = target[*point].unwrap_or(*point);
        for step in &mut chart.steps {
            match step {
                Step::Do(_, next) | Step::Assign(_, _, next) | Step::Label(next) => follow(next),
                Step::Branch(tests, otherwise) => {
                    tests.iter_mut().map(|(_, next)| next).chain([otherwise]).for_each(follow)
                }
                Step::Exit(_) | Step::Undefined => {}
            }
        }
        chart.entrance = entrance;
        follow(&mut chart.entrance);
        chart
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

    /// Whether a `GO` or `RETURN` in `form` leaves it. `inner` holds the statements of the `PROG`s passed on the way.
    fn jumps<'n>(&mut self, form: &'n Node, inner: &mut Vec<&'n [Node]>) -> bool {
        let depth = inner.len();
        // Forms that are made here borrow a span, and their storage may be used again, so it takes both to tell one.
        let identity = (form.span, form.elements().as_ptr());
        if depth == 0 && self.known_to_jump.contains(&identity) {
            return true;
        }
        match form.as_call() {
            Some(("GO", [label])) => return !inner.iter().any(|statements| statements.contains(label)),
            Some(("RETURN", _)) if depth == 0 => return true,
            Some(("PROG", [_, statements @ ..])) => inner.push(statements),
            _ => {}
        }
        let found = parts(form, self.functions).iter().any(|part| {
            let node = part.of(form);
            let is_function = matches!(node.as_call(), Some(("LAMBDA" | "LABEL" | "FUNCTION", _)));
            let is_run = matches!(part.role, Role::Inner | Role::Last | Role::Lent) && !is_function;
            (is_run || (part.role == Role::Applied && as_lambda(node).is_some())) && self.jumps(node, inner)
        });
        inner.truncate(depth);
        self.known_to_jump.extend((found && depth == 0).then_some(identity));
        found
    }

    fn has_jump(&mut self, form: &Node) -> bool {
        self.jumps(form, &mut Vec::new())
    }

    /// One step that evaluates the whole of `form`.
    fn whole(&mut self, form: Node, usage: Use) -> Point {
        match usage {
            Use::Statement(next) | Use::Dropped(next) if is_constant(&form) => next,
            Use::Statement(next) | Use::Dropped(next) => self.step(Step::Do(form, next)),
            Use::Assigned(variable, next) => self.step(Step::Assign(variable, form, next)),
            Use::Result => self.step(Step::Exit(form)),
        }
    }

    fn form(&mut self, form: &Node, usage: Use) -> Charted {
        let span = form.span;
        let Some([head, arguments @ ..]) = form.as_list() else { return Ok(self.whole(form.clone(), usage)) };
        let name = self.functions.builtin(head);
        let for_effect = matches!(usage, Use::Statement(_) | Use::Dropped(_));
        let drawn_out = self.in_full && !matches!(usage, Use::Assigned(..));
        let opens = match name {
            "COND" | "IF" | "PROGN" => for_effect || drawn_out,
            "SETQ" | "AND" | "OR" => for_effect,
            "PROG" | "LET" => drawn_out,
            _ => drawn_out && as_lambda(head).is_some(),
        };
        if !opens && !self.has_jump(form) {
            return Ok(self.whole(form.clone(), usage));
        }
        let nil = Node::symbol("NIL", span);
        let usage = match usage {
            Use::Statement(next) if !matches!(name, "COND" | "IF" | "PROGN") => Use::Dropped(next),
            other => other,
        };
        match (name, arguments) {
            ("GO", [label]) => {
                let target = self.progs.iter().rev().find_map(|prog| prog.labels.get(&label.to_string()));
                target
                    .copied()
                    .ok_or_else(|| Diagnostic::error("this `GO` names no label of a `PROG` around it").at(span, ""))
            }
            ("RETURN", [] | [_]) => match self.progs.last().map(|prog| prog.returns.clone()) {
                Some(returns) => self.form(arguments.first().unwrap_or(&nil), returns),
                None => Err(Diagnostic::error("this `RETURN` is outside every `PROG`").at(span, "")),
            },
            ("SETQ", [variable, value]) if variable.as_symbol().is_some() => {
                let next = match usage {
                    Use::Statement(next) | Use::Dropped(next) => next,
                    _ => self.whole(variable.clone(), usage),
                };
                self.form(value, Use::Assigned(variable.clone(), next))
            }
            ("PROGN", _) => self.sequence(arguments, usage, span),
            ("COND", _) if arguments.iter().all(|clause| !clause.elements().is_empty()) => {
                self.conditional(arguments, usage)
            }
            ("IF", [test, yes, no @ ..]) => {
                let (no, yes) = (self.sequence(no, usage.clone(), span)?, self.form(yes, usage)?);
                self.decision(test, yes, no)
            }
            ("AND" | "OR", _) => self.connective(name == "AND", arguments, usage, span),
            ("SELECT", [key, cases @ .., default]) if cases.iter().all(|case| case.elements().len() > 1) => {
                let value = self.temporary(span);
                let equal = if self.functions.defined.contains("EQUAL") { "=" } else { "EQUAL" };
                let mut next = self.form(default, usage.clone())?;
                for case in cases.iter().rev().map(Node::elements) {
                    let chosen = self.sequence(&case[1..], usage.clone(), span)?;
                    next = self.decision(
                        &Node::call(equal, [value.clone(), case[0].clone()], case[0].span),
                        chosen,
                        next,
                    )?;
                }
                self.form(key, Use::Assigned(value, next))
            }
            ("PROG", [names, statements @ ..]) if variables(names).is_some() => {
                // A chart for drawing leaves out that a PROG's variables start as NIL.
                let values = vec![nil; if self.in_full { 0 } else { names.elements().len() }];
                self.bind(names.elements(), &values, |this| this.statements(statements, usage, span))
            }
            ("LET", [bindings, body @ ..]) if let Some((names, values)) = let_bindings(bindings) => {
                self.bind(&names, &values, |this| this.sequence(body, usage, span))
            }
            _ => match as_lambda(head) {
                Some((names, body)) if variables(names).is_some_and(|names| names.len() == arguments.len()) => {
                    self.bind(names.elements(), arguments, |this| this.sequence(body, usage, span))
                }
                _ => self.call(form, usage),
            },
        }
    }

    /// A call with a jump among its arguments.
    fn call(&mut self, form: &Node, usage: Use) -> Charted {
        let elements = form.elements();
        let is_special = matches!(
            self.functions.builtin(&elements[0]),
            "GO" | "RETURN" | "SETQ" | "COND" | "SELECT" | "PROG" | "LET"
        );
        if is_special || self.has_jump(&elements[0]) {
            return Err(Diagnostic::error("this form is malformed, so it has no flowchart").at(form.span, ""));
        }
        let first = if form.as_call().is_some_and(|(name, _)| name == "CSETQ") { 2 } else { 1 };
        let last = elements.iter().rposition(|element| self.has_jump(element)).unwrap_or(0);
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
        let call = self.whole(Node::list(call, form.span), usage);
        saved
            .into_iter()
            .rev()
            .try_fold(call, |next, (value, temporary)| self.form(value, Use::Assigned(temporary, next)))
    }

    fn bind(&mut self, names: &[Node], values: &[Node], body: impl FnOnce(&mut Self) -> Charted) -> Charted {
        let depth = self.opened.len();
        for name in names {
            let variable = name.as_symbol().unwrap_or_default().to_owned();
            self.chart.opened.push(Opened {
                shadows: self.opened.contains(&variable),
                variable: variable.clone(),
                span: name.span,
            });
            self.opened.push(variable);
        }
        let mut next = body(self)?;
        for (name, value) in names.iter().zip(values).rev() {
            next = self.form(value, Use::Assigned(name.clone(), next))?;
        }
        self.opened.truncate(depth);
        Ok(next)
    }

    fn sequence(&mut self, forms: &[Node], usage: Use, span: Span) -> Charted {
        let Some((last, earlier)) = forms.split_last() else { return Ok(self.whole(Node::symbol("NIL", span), usage)) };

        let last = self.form(last, usage)?;
        earlier.iter().rev().try_fold(last, |next, form| self.form(form, Use::Dropped(next)))
    }

    fn statements(&mut self, statements: &[Node], usage: Use, span: Span) -> Charted {
        let mut next = self.whole(Node::symbol("NIL", span), usage.clone());
        let mut labels = HashMap::new();
        let mut points = Vec::new();
        for statement in statements {
            let point = statement.elements().is_empty().then(|| self.step(Step::Label(next)));
            if let Some(point) = point {
                labels.entry(statement.to_string()).or_insert(point);
                self.chart
                    .labels
                    .insert(point, statement.as_symbol().map_or_else(|| statement.to_string(), String::from));
            }
            points.push(point);
        }
        self.progs.push(Frame { labels, returns: usage });
        for (statement, point) in statements.iter().zip(points).rev() {
            next = match point {
                Some(point) => {
                    self.chart.steps[point] = Step::Label(next);
                    point
                }
                None => self.form(statement, Use::Statement(next))?,
            };
        }
        self.progs.pop();
        Ok(next)
    }

    fn decision(&mut self, test: &Node, yes: Point, no: Point) -> Charted {
        if is_true(test) {
            return Ok(yes);
        }
        if !self.has_jump(test) {
            return Ok(self.step(Step::Branch(vec![(test.clone(), yes)], no)));
        }
        let value = self.temporary(test.span);
        let branch = self.step(Step::Branch(vec![(value.clone(), yes)], no));
        self.form(test, Use::Assigned(value, branch))
    }

    fn conditional(&mut self, clauses: &[Node], usage: Use) -> Charted {
        let mut otherwise = if let Use::Statement(next) = usage { next } else { self.step(Step::Undefined) };
        let mut tests = Vec::new();
        for clause in clauses.iter().rev() {
            let (test, body) = (&clause.elements()[0], &clause.elements()[1..]);
            if !body.is_empty() && !is_true(test) && !self.has_jump(test) {
                tests.push((test.clone(), self.sequence(body, usage.clone(), clause.span)?));
                continue;
            }
            otherwise = self.branch(std::mem::take(&mut tests), otherwise);
            otherwise = if body.is_empty() {
                self.test_for_value(test, false, usage.clone(), otherwise)?
            } else {
                let chosen = self.sequence(body, usage.clone(), clause.span)?;
                self.decision(test, chosen, otherwise)?
            };
        }
        Ok(self.branch(tests, otherwise))
    }

    fn branch(&mut self, mut reversed_tests: Vec<(Node, Point)>, otherwise: Point) -> Point {
        reversed_tests.reverse();
        if reversed_tests.is_empty() { otherwise } else { self.step(Step::Branch(reversed_tests, otherwise)) }
    }

    /// Goes on to `next` when the truth of `test` is `goes_on`, and otherwise ends with the value of `test`.
    fn test_for_value(&mut self, test: &Node, goes_on: bool, usage: Use, next: Point) -> Charted {
        let ordered = |end: Point| if goes_on { (next, end) } else { (end, next) };
        if let Use::Statement(end) | Use::Dropped(end) = usage {
            let (yes, no) = ordered(end);
            return self.decision(test, yes, no);
        }
        let value = self.temporary(test.span);
        let (yes, no) = ordered(self.whole(value.clone(), usage));
        let branch = self.step(Step::Branch(vec![(value.clone(), yes)], no));
        self.form(test, Use::Assigned(value, branch))
    }

    fn connective(&mut self, is_and: bool, operands: &[Node], usage: Use, span: Span) -> Charted {
        let Some((last, earlier)) = operands.split_last() else {
            return Ok(self.whole(Node::call(if is_and { "AND" } else { "OR" }, [], span), usage));
        };
        let last = self.form(last, usage.clone())?;
        earlier.iter().rev().try_fold(last, |next, test| self.test_for_value(test, is_and, usage.clone(), next))
    }
}
