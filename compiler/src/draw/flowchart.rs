//! A function's flowchart as blocks of words, in the notation of its source.

use std::collections::HashMap;

use lisp60_runtime::internal::Dialect;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::{Item, Node, Notation, Parsed, spell};

use super::picture::{Outline, printable};
use crate::translate::code::{Functions, as_lambda, definitions};
use crate::translate::deck::Doublets;
use crate::translate::flow::{Chart, Charting, Point, Step};
use crate::translate::forms;
use crate::translate::m_expressions::Printer;

const BLOCK_WIDTH: usize = 44;
const LINES_PER_FORM: usize = 12;
const MOST_BLOCKS: usize = 400;

pub(super) struct Block {
    pub outline: Outline,
    pub lines: Vec<String>,
    pub label: Option<String>,
    pub yes: Option<usize>,
    /// What follows, or for a decision what follows "no".
    pub next: Option<usize>,
}

/// The first block is the entrance.
pub(super) struct Flowchart {
    pub blocks: Vec<Block>,
}

impl Flowchart {
    pub fn of(parsed: &[Parsed], dialect: Dialect, name: &str) -> Result<Flowchart, Diagnostic> {
        let mut doublets = Doublets::default();
        let mut program = Vec::new();
        for file in parsed {
            for item in &file.items {
                let forms = match item {
                    Item::Form(form) => vec![form.clone()],
                    Item::Doublet { function, arguments, span } => doublets.forms(function, arguments, *span),
                    Item::Cards(_) => Vec::new(),
                };
                program.extend(forms.into_iter().map(|form| (form, file.notation)));
            }
        }
        let all =
            program.iter().flat_map(|(form, notation)| definitions(form).into_iter().map(|each| (each, *notation)));
        let all: Vec<_> = all.collect();
        let called = |name: &str| all.iter().rfind(|(each, _)| each.name.as_symbol() == Some(name));
        let Some((definition, notation)) = called(name).or_else(|| called(&name.to_uppercase())) else {
            let names: Vec<&str> = all.iter().filter_map(|(each, _)| each.name.as_symbol()).take(31).collect();
            let error = Diagnostic::error(format!("the program does not define a function `{}`", name.to_uppercase()));
            let more = if names.len() > 30 { " and more" } else { "" };
            return Err(if names.is_empty() {
                error
            } else {
                error.note(format!("it defines {}{more}", names.join(", ")))
            });
        };
        let labelled = definition
            .whole
            .as_call()
            .filter(|(head, _)| *head == "LABEL")
            .and_then(|(_, parts)| as_lambda(parts.get(1)?));
        let Some((parameters, body)) = definition.lambda.or(labelled) else {
            return Err(Diagnostic::error("only a `LAMBDA` expression has a flowchart").at(definition.whole.span, ""));
        };

        let functions = Functions::of(program.iter().map(|(form, _)| form), dialect);
        let mut count = 0;
        let mut temporary = || {
            count += 1;
            format!("VALUE{count}")
        };
        let chart = Charting::new(&functions, &mut temporary).of_body(body, definition.whole.span)?;
        let in_m = *notation == Notation::MExpression;
        let mut printer = in_m.then(|| Printer::new(program.iter().map(|(form, _)| form), &functions, dialect));
        let mut words = |form: &Node| {
            let layout = printer.as_mut().and_then(|printer| printer.expression(form).ok());
            let text = layout.unwrap_or_else(|| forms::code(form, spell::of_forms(dialect))).render_within(BLOCK_WIDTH);
            let line = |(index, line)| {
                if index < LINES_PER_FORM { printable(line, 2 * BLOCK_WIDTH) } else { "…".to_owned() }
            };
            text.lines().take(LINES_PER_FORM + 1).enumerate().map(line).collect()
        };
        let heading =
            Node::list([definition.name].into_iter().chain(parameters.elements()).cloned().collect(), parameters.span);
        Ok(Flowchart::worded(&chart, &heading, &mut words))
    }

    fn worded(chart: &Chart, heading: &Node, words: &mut dyn FnMut(&Node) -> Vec<String>) -> Flowchart {
        let mut arrivals: HashMap<Point, usize> = HashMap::from([(chart.entrance, 1)]);
        let mut pending = vec![chart.entrance];
        while let Some(point) = pending.pop() {
            for next in chart.steps[point].successors() {
                let count = arrivals.entry(next).or_default();
                *count += 1;
                pending.extend((*count == 1).then_some(next));
            }
        }
        let block = |outline, lines| Block { outline, lines, label: None, yes: None, next: None };
        let mut blocks = vec![block(Outline::Round, words(heading))];
        let mut placed: HashMap<Point, usize> = HashMap::new();
        // Each arrow still to be followed: the block that it leaves, whether by "yes", and where it leads.
        let mut arrows = vec![(0, false, chart.entrance)];
        while let Some((from, is_yes, mut point)) = arrows.pop() {
            let index = *placed.entry(point).or_insert(blocks.len());
            *(if is_yes { &mut blocks[from].yes } else { &mut blocks[from].next }) = Some(index);
            if index < blocks.len() {
                continue;
            }
            let label = chart.labels.get(&point).map(|label| printable(label, BLOCK_WIDTH));
            match &chart.steps[point] {
                _ if index >= MOST_BLOCKS => blocks.push(block(Outline::Round, vec!["… cut short".to_owned()])),
                Step::Exit(value) => {
                    blocks.push(block(Outline::Round, words(&Node::call("RETURN", [value.clone()], value.span))))
                }
                Step::Undefined => blocks.push(block(Outline::Round, vec!["undefined".to_owned()])),
                Step::Branch(tests, otherwise) => {
                    let shown = &tests[..tests.len().min(MOST_BLOCKS)];
                    for (test, yes) in shown {
                        arrows.push((blocks.len(), true, *yes));
                        blocks.push(Block { next: Some(blocks.len() + 1), ..block(Outline::Decision, words(test)) });
                    }
                    if shown.len() < tests.len() {
                        blocks.push(block(Outline::Round, vec!["… cut short".to_owned()]));
                    } else {
                        arrows.push((blocks.len() - 1, false, *otherwise));
                    }
                }
                _ => {
                    let mut lines = Vec::new();
                    loop {
                        let step = &chart.steps[point];
                        lines.extend(match step {
                            Step::Do(form, _) => words(form),
                            Step::Assign(variable, value, _) => {
                                words(&Node::call("SETQ", [variable.clone(), value.clone()], value.span))
                            }
                            _ => vec!["nothing".to_owned()],
                        });
                        point = step.successors()[0];
                        let goes_on = matches!(chart.steps[point], Step::Do(..) | Step::Assign(..));
                        if !goes_on || arrivals[&point] > 1 || lines.len() > 2 * LINES_PER_FORM {
                            break;
                        }
                    }
                    arrows.push((index, false, point));
                    blocks.push(block(Outline::Square, lines));
                }
            }
            blocks[index].label = label;
        }
        Flowchart { blocks }
    }
}
