//! The flowchart of a function or a `PROG` (§6): computation steps joined by decisions.

mod builder;
mod jumps;
mod renaming;

use std::collections::HashMap;

use lisp60_syntax::Node;
use lisp60_syntax::source::Span;

pub(crate) use builder::ChartBuilder;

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
    pub hoisted: Vec<Hoisted>,
}

/// A variable of a `LET`, `LAMBDA` or inner `PROG` that was taken apart. It now belongs to the whole chart, whose
/// steps assign it.
pub(crate) struct Hoisted {
    pub variable: String,
    pub span: Span,
    /// A variable of the same name was hoisted from a form around this one.
    pub shadows: bool,
}

impl Chart {
    /// For each point, the start of every arrow that leads to it. Steps that cannot be reached do not count.
    pub fn predecessors(&self) -> Vec<Vec<Point>> {
        let mut predecessors = vec![Vec::new(); self.steps.len()];
        let mut pending = vec![self.entrance];
        while let Some(point) = pending.pop() {
            for next in self.steps[point].successors() {
                if predecessors[next].is_empty() && next != self.entrance {
                    pending.push(next);
                }
                predecessors[next].push(point);
            }
        }
        predecessors
    }

    /// Makes every arrow lead past labels, to the step that they name.
    fn thread_jumps(&mut self) {
        // Follow each chain of labels once. A label is its own target while it is on the chain, which ends a loop.
        let mut target: Vec<Option<Point>> = vec![None; self.steps.len()];
        for start in 0..target.len() {
            let (mut passed, mut at) = (Vec::new(), start);
            while let (None, Step::Label(next)) = (target[at], &self.steps[at]) {
                target[at] = Some(at);
                passed.push(at);
                at = *next;
            }
            let end = *target[at].get_or_insert(at);
            for point in passed {
                target[point] = Some(end);
                if let Some(label) = self.labels.remove(&point) {
                    self.labels.entry(end).or_insert(label);
                }
            }
        }

        let follow = |point: &mut Point| *point = target[*point].unwrap_or(*point);
        for step in &mut self.steps {
            match step {
                Step::Do(_, next) | Step::Assign(_, _, next) | Step::Label(next) => follow(next),
                Step::Branch(tests, otherwise) => {
                    tests.iter_mut().map(|(_, next)| next).chain([otherwise]).for_each(follow)
                }
                Step::Exit(_) | Step::Undefined => {}
            }
        }
        follow(&mut self.entrance);
    }
}
