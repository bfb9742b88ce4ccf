//! A function's flowchart as blocks of words, in the notation of its source.

use std::collections::HashMap;

use lisp60_runtime::internal::{Dialect, Special};
use lisp60_syntax::definition::{Definition, Definitions, Function};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::{Form, Item, Lambda, Node, Notation, Parsed, spell};

use super::picture::{Outline, printable};
use crate::translate::deck::Doublets;
use crate::translate::flow::{Chart, ChartBuilder, Point, Step};
use crate::translate::forms;
use crate::translate::functions::Functions;
use crate::translate::m_expressions::Printer;

const BLOCK_WIDTH: usize = 44;
const LINES_PER_FORM: usize = 12;
const MOST_BLOCKS: usize = 400;
const MOST_NAMES_LISTED: usize = 30;

pub(super) struct Block {
    pub outline: Outline,
    pub lines: Vec<String>,
    pub label: Option<String>,
    pub yes: Option<usize>,
    /// What follows, or for a decision what follows "no".
    pub next: Option<usize>,
}

impl Block {
    fn new(outline: Outline, lines: Vec<String>) -> Block {
        Block { outline, lines, label: None, yes: None, next: None }
    }

    fn end(text: &str) -> Block {
        Block::new(Outline::Round, vec![text.to_owned()])
    }
}

/// Gives the lines that show a form.
type Words<'a> = &'a mut dyn FnMut(&Node) -> Vec<String>;

/// The first block is the entrance.
pub(super) struct Flowchart {
    pub blocks: Vec<Block>,
}

impl Flowchart {
    pub fn of(parsed: &[Parsed], dialect: Dialect, name: &str) -> Result<Flowchart, Diagnostic> {
        let program = top_level_forms(parsed, dialect);
        let forms = || program.iter().map(|(form, _)| form);
        let (definition, notation) = last_definition(&program, name)?;
        let lambda = lambda_of(definition.function)?;

        let functions = Functions::of(forms(), dialect);
        let mut count = 0;
        let mut temporary = || {
            count += 1;
            format!("VALUE{count}")
        };
        let span = definition.function.span();
        let chart =
            ChartBuilder::new(&functions, &mut temporary).of_body(&forms().collect::<Vec<_>>(), &lambda.body, span)?;

        // A form that has no M-expression is shown as it is.
        let mut printer = (notation == Notation::MExpression).then(|| Printer::new(forms(), &functions, dialect));
        let mut words = |form: &Node| {
            let layout = printer.as_mut().and_then(|printer| printer.expression(form).ok());
            let text = layout.unwrap_or_else(|| forms::code(form, spell::of_forms(dialect))).render_within(BLOCK_WIDTH);
            let line = |(index, line)| {
                if index < LINES_PER_FORM { printable(line, 2 * BLOCK_WIDTH) } else { "…".to_owned() }
            };
            text.lines().take(LINES_PER_FORM + 1).enumerate().map(line).collect()
        };
        let heading = Node::list([definition.name].into_iter().chain(lambda.parameters).cloned().collect(), span);
        Ok(Flowchart::worded(&chart, &heading, &mut words))
    }

    /// Makes blocks of the steps, depth first from the entrance.
    fn worded(chart: &Chart, heading: &Node, words: Words<'_>) -> Flowchart {
        let predecessors = chart.predecessors();
        let mut blocks = vec![Block::new(Outline::Round, words(heading))];
        let mut placed: HashMap<Point, usize> = HashMap::new();
        // Each arrow still to be followed: the block that it leaves, whether by "yes", and where it leads.
        let mut arrows = vec![(0, false, chart.entrance)];
        while let Some((from, is_yes, point)) = arrows.pop() {
            let index = *placed.entry(point).or_insert(blocks.len());
            *(if is_yes { &mut blocks[from].yes } else { &mut blocks[from].next }) = Some(index);
            if index < blocks.len() {
                continue;
            }

            match &chart.steps[point] {
                _ if index >= MOST_BLOCKS => blocks.push(Block::end("… cut short")),
                Step::Exit(value) => {
                    let exit = Node::special(Special::Return, [value.clone()], value.span);
                    blocks.push(Block::new(Outline::Round, words(&exit)));
                }
                Step::Undefined => blocks.push(Block::end("undefined")),
                Step::Branch(tests, otherwise) => {
                    // Each test is a decision, whose "no" leads to the next.
                    let shown = &tests[..tests.len().min(MOST_BLOCKS)];
                    for (test, yes) in shown {
                        arrows.push((blocks.len(), true, *yes));
                        let decision = Block::new(Outline::Decision, words(test));
                        blocks.push(Block { next: Some(blocks.len() + 1), ..decision });
                    }
                    if shown.len() < tests.len() {
                        blocks.push(Block::end("… cut short"));
                    } else {
                        arrows.push((blocks.len() - 1, false, *otherwise));
                    }
                }
                Step::Do(..) | Step::Assign(..) | Step::Label(_) => {
                    let (lines, next) = basic_block(chart, point, &predecessors, words);
                    arrows.push((index, false, next));
                    blocks.push(Block::new(Outline::Square, lines));
                }
            }
            blocks[index].label = chart.labels.get(&point).map(|label| printable(label, BLOCK_WIDTH));
        }
        Flowchart { blocks }
    }
}

/// The lines of the steps from `point` up to a decision, a join or a full block, and the point after them.
fn basic_block(chart: &Chart, mut point: Point, predecessors: &[Vec<Point>], words: Words<'_>) -> (Vec<String>, Point) {
    let mut lines = Vec::new();
    loop {
        let step = &chart.steps[point];
        lines.extend(match step {
            Step::Do(form, _) => words(form),
            Step::Assign(variable, value, _) => {
                words(&Node::special(Special::Setq, [variable.clone(), value.clone()], value.span))
            }
            _ => vec!["nothing".to_owned()],
        });

        point = step.successors()[0];
        let goes_on = matches!(chart.steps[point], Step::Do(..) | Step::Assign(..));
        let is_join = predecessors[point].len() > 1 || point == chart.entrance;
        if !goes_on || is_join || lines.len() > 2 * LINES_PER_FORM {
            return (lines, point);
        }
    }
}

/// The program as forms, each with the notation that it was written in.
pub fn top_level_forms(parsed: &[Parsed], dialect: Dialect) -> Vec<(Node, Notation)> {
    let mut doublets = Doublets::new(dialect);
    let mut program = Vec::new();
    for file in parsed {
        for item in &file.items {
            let forms = match item {
                Item::Form(form) => vec![form.clone()],
                Item::Doublet { function, arguments, span } => doublets.forms(function, arguments, *span),
                Item::Monitor(_) => Vec::new(),
            };
            program.extend(forms.into_iter().map(|form| (form, file.notation)));
        }
    }
    program
}

/// The last definition of `name` as it is spelled, or else in upper case.
fn last_definition<'a>(program: &'a [(Node, Notation)], name: &str) -> Result<(Definition<'a>, Notation), Diagnostic> {
    let mut all = Vec::new();
    for (form, notation) in program {
        all.extend(Definitions::of(form).found.into_iter().map(|definition| (definition, *notation)));
    }
    let names: Vec<&str> = all.iter().filter_map(|(definition, _)| definition.name.as_symbol()).collect();
    let last = |name: &str| names.iter().rposition(|&defined| defined == name);
    if let Some(index) = last(name).or_else(|| last(&name.to_uppercase())) {
        return Ok(all.swap_remove(index));
    }

    let error = Diagnostic::error(format!("the program does not define a function `{}`", name.to_uppercase()));
    if names.is_empty() {
        return Err(error);
    }
    let listed = names[..names.len().min(MOST_NAMES_LISTED + 1)].join(", ");
    let more = if names.len() > MOST_NAMES_LISTED { " and more" } else { "" };
    Err(error.note(format!("it defines {listed}{more}")))
}

/// The `LAMBDA` expression that `function` is, perhaps under a `LABEL`.
fn lambda_of(function: Function<'_>) -> Result<Lambda<&Node>, Diagnostic> {
    let unlabelled = match function {
        Function::Expression(node) if let Some(Form::Label { function, .. }) = Form::of(node) => {
            Function::Expression(function)
        }
        _ => function,
    };
    unlabelled.lambda().ok_or_else(|| {
        let message = match unlabelled {
            Function::Expression(node)
                if let Some(Form::Malformed(Special::Lambda | Special::Label)) = Form::of(node) =>
            {
                "this form is malformed, so it has no flowchart"
            }
            _ => "only a `LAMBDA` expression has a flowchart",
        };
        Diagnostic::error(message).at(function.span(), "")
    })
}
