//! Writes a flowchart as the equations of §6: for each branch point, `φ[ξ] = [p1 → φ1[f1[ξ]]; ...]`.
//!
//! A point where paths only join gets a function too, so that no step is written twice. Each function takes just the
//! variables that are still needed there.

use std::collections::{BTreeSet, HashMap};

use lisp60_runtime::internal::Special;
use lisp60_syntax::Node;
use lisp60_syntax::source::Span;

use super::flow::{Chart, Point, Step};
use super::functions::Functions;
use super::library;
use super::nodes::{all_within, is_constant, with_bindings};
use super::parts::names_assignment;

/// A function does at most this many steps before it calls another, which bounds the depth of what is written.
const MOST_STEPS: usize = 100;

/// Variables of ξ, by their places in it.
type Variables = BTreeSet<usize>;

/// What a step's own forms do, noted before the `PROG`s inside them are rewritten.
#[derive(Default, Clone)]
struct Effects {
    reads: Variables,
    /// An assignment is buried in it.
    assigns: bool,
    is_pure: bool,
}

/// One of the new functions.
pub(super) struct Equation {
    pub name: Node,
    /// The parameter list.
    pub parameters: Node,
    pub body: Vec<Node>,
}

pub(super) struct Equations {
    state: Vec<String>,
    places: HashMap<String, usize>,
    effects: Vec<Effects>,
    /// What is needed on arriving at each point.
    live: Vec<Variables>,
    /// The points that become functions, in order.
    heads: Vec<Point>,
    names: HashMap<Point, String>,
    span: Span,
}

/// The symbols of `form` outside its constants.
fn symbols(form: &Node) -> Vec<&str> {
    let (mut pending, mut found) = (vec![form], Vec::new());
    while let Some(node) = pending.pop() {
        found.extend(node.as_symbol());
        pending.extend(node.elements().iter().filter(|_| node.as_quoted().is_none()));
    }
    found
}

impl Equations {
    pub fn plan(chart: &Chart, state: Vec<String>, functions: &Functions, span: Span) -> Equations {
        let places = state.iter().cloned().zip(0..).collect();
        let mut equations = Equations {
            state,
            places,
            effects: Vec::new(),
            live: Vec::new(),
            heads: Vec::new(),
            names: HashMap::new(),
            span,
        };
        equations.effects = chart.steps.iter().map(|step| equations.effects_of(step, functions)).collect();
        let predecessors = chart.predecessors();
        equations.find_live(chart, &predecessors);
        equations.find_heads(chart, &predecessors);
        equations
    }

    fn effects_of(&self, step: &Step, functions: &Functions) -> Effects {
        let forms: Vec<&Node> = match step {
            Step::Do(form, _) | Step::Assign(_, form, _) | Step::Exit(form) => vec![form],
            Step::Branch(tests, _) => tests.iter().map(|(test, _)| test).collect(),
            Step::Undefined | Step::Label(_) => Vec::new(),
        };
        let names: Vec<&str> = forms.iter().flat_map(|form| symbols(form)).collect();
        let is_pure_call = |node: &Node| {
            let is_pure =
                |name| library::is_pure(name) && !functions.defined.contains(name) && !self.places.contains_key(name);
            let is_quotation = matches!(node.as_special(), Some((Special::Quote, _)));
            node.elements().is_empty() || is_quotation || node.as_call().is_some_and(|(name, _)| is_pure(name))
        };
        Effects {
            reads: names.iter().filter_map(|&name| self.places.get(name).copied()).collect(),
            assigns: names.iter().any(|name| names_assignment(name)),
            is_pure: forms.iter().all(|form| all_within(form).all(is_pure_call)),
        }
    }

    fn place(&self, variable: &Node) -> Option<usize> {
        self.places.get(variable.as_symbol()?).copied()
    }

    fn find_live(&mut self, chart: &Chart, predecessors: &[Vec<Point>]) {
        self.live = vec![Variables::new(); chart.steps.len()];
        let mut pending: Vec<Point> = (0..chart.steps.len()).rev().collect();
        while let Some(point) = pending.pop() {
            let step = &chart.steps[point];
            let mut live: Variables = step.successors().iter().flat_map(|&next| &self.live[next]).copied().collect();
            if let Step::Assign(variable, ..) = step
                && let Some(place) = self.place(variable)
            {
                live.remove(&place);
            }
            live.extend(&self.effects[point].reads);
            if live != self.live[point] {
                self.live[point] = live;
                pending.extend(&predecessors[point]);
            }
        }
    }

    fn find_heads(&mut self, chart: &Chart, predecessors: &[Vec<Point>]) {
        let mut is_head = vec![false; chart.steps.len()];
        // A point, how many steps its function has done before it, and whether one of them was a branch.
        let mut pending = vec![(chart.entrance, 0, false)];
        while let Some((point, mut steps, mut branched)) = pending.pop() {
            let step = &chart.steps[point];
            let joins = predecessors[point].len() + usize::from(point == chart.entrance) > 1;
            let is_branch = matches!(step, Step::Branch(..));
            let is_trivial = match step {
                Step::Exit(form) => form.elements().is_empty(),
                other => matches!(other, Step::Undefined),
            };
            if is_head[point] || is_trivial {
                continue;
            }
            if joins || (is_branch && branched) || steps == MOST_STEPS {
                is_head[point] = true;
                self.heads.push(point);
                (steps, branched) = (0, false);
            }
            pending.extend(step.successors().into_iter().rev().map(|next| (next, steps + 1, branched || is_branch)));
        }
    }

    pub fn has_functions(&self) -> bool {
        !self.heads.is_empty()
    }

    /// Names each function, by its label if it has one.
    pub fn name_functions(&mut self, chart: &Chart, mut name: impl FnMut(Option<&str>) -> String) {
        self.names = self.heads.iter().map(|&head| (head, name(chart.labels.get(&head).map(String::as_str)))).collect();
    }

    /// The forms that enter the chart, and the functions.
    pub fn write(&self, chart: &Chart) -> (Vec<Node>, Vec<Equation>) {
        let functions = self.heads.iter().map(|&head| {
            let parameters = self.live[head].iter().map(|&place| self.variable(place)).collect();
            let name = Node::symbol(&self.names[&head], self.span);
            Equation { name, parameters: Node::list(parameters, self.span), body: self.steps_from(chart, head) }
        });
        (self.go_to(chart, chart.entrance), functions.collect())
    }

    fn variable(&self, place: usize) -> Node {
        Node::symbol(&self.state[place], self.span)
    }

    fn go_to(&self, chart: &Chart, point: Point) -> Vec<Node> {
        if self.names.contains_key(&point) { vec![self.call(point, &[])] } else { self.steps_from(chart, point) }
    }

    fn call(&self, head: Point, values: &[(usize, &Node)]) -> Node {
        let argument = |&place: &usize| match values.iter().find(|&&(assigned, _)| assigned == place) {
            Some(&(_, value)) => value.clone(),
            None => self.variable(place),
        };
        Node::call(&self.names[&head], self.live[head].iter().map(argument), self.span)
    }

    /// The forms that do the step at `point` and those after it, up to the next function.
    fn steps_from(&self, chart: &Chart, point: Point) -> Vec<Node> {
        let span = self.span;
        let then = |form: Node, next: Point| [form].into_iter().chain(self.go_to(chart, next)).collect();
        match &chart.steps[point] {
            Step::Exit(form) => vec![form.clone()],
            Step::Undefined => {
                // `(COND (NIL NIL))` fails as the original did.
                let never = Node::list(vec![Node::symbol("NIL", span); 2], span);
                vec![Node::special(Special::Cond, [never], span)]
            }
            Step::Label(next) => self.go_to(chart, *next),
            Step::Do(form, next) => then(form.clone(), *next),
            Step::Branch(tests, otherwise) => {
                let truth = Node::symbol("T", span);
                let last = (!matches!(chart.steps[*otherwise], Step::Undefined)).then_some((&truth, *otherwise));
                let clauses = tests.iter().map(|(test, next)| (test, *next)).chain(last);
                let clauses = clauses.map(|(test, next)| Node::list(then(test.clone(), next), span));
                vec![Node::special(Special::Cond, clauses, span)]
            }
            Step::Assign(variable, value, next) => match self.place(variable) {
                // A variable outside ξ keeps its assignment.
                None => then(Node::special(Special::Setq, [variable.clone(), value.clone()], span), *next),
                // Of a dead assignment only the effect of its value is left.
                Some(place) if !self.live[*next].contains(&place) && is_constant(value) => self.go_to(chart, *next),
                Some(place) if !self.live[*next].contains(&place) => then(value.clone(), *next),
                Some(_) => {
                    let call = self.assignments_as_arguments(chart, point);
                    vec![call.unwrap_or_else(|| self.assignment_as_binding(variable, value, self.go_to(chart, *next)))]
                }
            },
        }
    }

    /// `body`, with `variable` bound afresh to `value`.
    fn assignment_as_binding(&self, variable: &Node, value: &Node, body: Vec<Node>) -> Node {
        if body.len() == 1 && body[0] == *variable {
            return value.clone();
        }
        with_bindings(vec![(variable.clone(), value.clone())], body, self.span)
    }

    /// The paper's `φ[f[ξ]]`, if only assignments lie between `point` and a function, and doing them all at once, in
    /// the order of the parameters, comes to the same.
    fn assignments_as_arguments(&self, chart: &Chart, mut point: Point) -> Option<Node> {
        let mut values: Vec<(usize, &Node)> = Vec::new();
        let mut computed: Vec<(usize, bool)> = Vec::new();
        loop {
            let Step::Assign(variable, value, next) = &chart.steps[point] else { return None };
            let (place, effects) = (self.place(variable)?, &self.effects[point]);
            if effects.assigns || values.iter().any(|(earlier, _)| *earlier == place || effects.reads.contains(earlier))
            {
                return None;
            }
            if !is_constant(value) {
                if computed.iter().any(|&(earlier, is_pure)| earlier > place && !(is_pure && effects.is_pure)) {
                    return None;
                }
                computed.push((place, effects.is_pure));
            }
            if self.live[*next].contains(&place) || !is_constant(value) {
                values.push((place, value));
            }
            point = *next;
            if self.names.contains_key(&point) {
                return computed
                    .iter()
                    .all(|(place, _)| self.live[point].contains(place))
                    .then(|| self.call(point, &values));
            }
        }
    }
}
