//! Lays out S-expressions: code in the customary LISP style, and data filled into lines.

use lisp60_runtime::internal::Special;
use lisp60_runtime::internal::read::Spelling;
use lisp60_syntax::{Node, spell};

use super::layout::Layout;

/// Data nested deeper than this is written on one line, which needs no recursion.
const DEEPEST_DATA: usize = 30;

fn separator(spelling: Spelling) -> &'static str {
    if spelling.commas { "," } else { "" }
}

pub(super) fn data(node: &Node, spelling: Spelling) -> Layout {
    nested_data(node, spelling, 0)
}

fn nested_data(node: &Node, spelling: Spelling, depth: usize) -> Layout {
    if node.elements().is_empty() || depth > DEEPEST_DATA {
        return Layout::text(spell::datum(node, spelling));
    }
    if let Some((prefix, inner, spelling)) = spell::prefixed(node, spelling) {
        return Layout::between(prefix, nested_data(inner, spelling, depth + 1), "");
    }
    let elements = node.elements().iter().map(|element| nested_data(element, spelling, depth + 1));
    let mut parts = Layout::separated(elements, separator(spelling));
    parts.extend(node.tail().map(|tail| Layout::text(format!(" . {}", spell::datum(tail, spelling)))));
    Layout::between("(", Layout::aligned(0, parts), ")")
}

/// The layout goes by the head alone, so a form that is malformed or redefined still looks as its author meant it to.
/// A special form with no layout of its own looks like a call.
pub(crate) fn code(form: &Node, spelling: Spelling) -> Layout {
    if let Some((prefix, inner, spelling)) = spell::prefixed(form, spelling) {
        return Layout::between(prefix, code(inner, spelling), "");
    }
    let comma = separator(spelling);
    let each = |forms: &[Node]| forms.iter().map(|form| code(form, spelling)).collect::<Vec<_>>();
    let stacked = |forms: &[Node]| lines(each(forms), comma);
    let Some((name, arguments @ [first, ..])) = form.as_call() else {
        return match form.as_list() {
            Some(elements @ [_, ..]) => Layout::between("(", Layout::aligned(0, stacked(elements)), ")"),
            _ => data(form, spelling),
        };
    };

    let opening = format!("({}{comma} ", spell::symbol(name, spelling));
    let with_body = |heading: Vec<Layout>, body: Vec<Layout>| {
        let start = [Layout::text(&opening), Layout::column(heading, comma), Layout::text(comma)];
        start.into_iter().chain(body).chain([Layout::text(")")])
    };
    let indented = |body: &[Node]| [Layout::gap()].into_iter().chain(stacked(body)).collect();
    match (Special::named(name).or_else(|| looks_like(name)), arguments) {
        (Some(Special::Quote), _) => {
            Layout::between(opening, Layout::column(arguments.iter().map(|each| data(each, spelling)), comma), ")")
        }
        (Some(Special::Define), [entries])
            if entries.as_call().is_none() && entries.as_list().is_some_and(|all| !all.is_empty()) =>
        {
            let entries = entries.elements().iter().map(|entry| definition(entry, spelling)).collect::<Vec<_>>();
            let start = [Layout::text(opening + "(")].into_iter().chain((entries.len() > 1).then(Layout::gap));
            let limit = if entries.len() > 1 { 0 } else { usize::MAX };
            Layout::aligned(2, start.chain(lines(entries, comma)).chain([Layout::text("))")])).broken_beyond(limit)
        }
        (Some(Special::Defun | Special::Df), [_, parameters, body @ ..]) if !body.is_empty() => {
            Layout::aligned(2, with_body(vec![data(first, spelling), data(parameters, spelling)], indented(body)))
                .broken_beyond(72)
        }
        (Some(Special::Lambda), [_, body @ ..]) if !body.is_empty() => {
            Layout::aligned(2, with_body(vec![data(first, spelling)], indented(body)))
        }
        (Some(Special::Let | Special::Label | Special::Select), [_, body @ ..]) if !body.is_empty() => {
            Layout::aligned(2, with_body(vec![code(first, spelling)], indented(body)))
        }
        (Some(Special::Prog), [_, statements @ ..]) if !statements.is_empty() => {
            let lines = statements.iter().map(|each| (each.elements().is_empty(), code(each, spelling), comma));
            Layout::statements(
                vec![Layout::text(opening), data(first, spelling), Layout::text(comma)],
                lines.collect(),
                ")",
            )
        }
        (Some(Special::Cond), _) => {
            let clauses = arguments.iter().map(|clause| match clause.as_list() {
                Some(forms @ [_, ..]) if clause.as_quoted().is_none() => {
                    Layout::between("(", Layout::aligned(0, stacked(forms)), ")")
                }
                _ => data(clause, spelling),
            });
            let limit = if arguments.len() > 1 { 40 } else { usize::MAX };
            Layout::between(opening, Layout::aligned(0, lines(clauses.collect(), comma)).broken_beyond(limit), ")")
        }
        _ => Layout::between(opening, Layout::column(each(arguments), comma), ")"),
    }
}

/// Whether the later lines of a form that starts with `name` are indented a little, and not under its first operand.
pub(crate) fn has_body(name: &str) -> bool {
    use Special::*;
    matches!(Special::named(name).or_else(|| looks_like(name)), Some(Defun | Df | Lambda | Let | Label | Select | Prog))
}

/// The special form whose layout the library's macro `name` has.
fn looks_like(name: &str) -> Option<Special> {
    match name {
        "DEFMACRO" => Some(Special::Defun),
        "LET*" | "WHEN" | "UNLESS" | "CASE" | "DOLIST" | "DOTIMES" | "WHILE" | "PROG1" | "CATCH" | "UNWIND-PROTECT"
        | "WITH-OPEN-FILE" => Some(Special::Let),
        _ => None,
    }
}

/// An entry of `DEFINE`, whose body hangs under the start of the line and not under its `LAMBDA`.
fn definition(entry: &Node, spelling: Spelling) -> Layout {
    let comma = separator(spelling);
    let Some([name, function]) = entry.as_list() else { return data(entry, spelling) };
    let Some((Special::Lambda, [parameters, body @ ..])) = function.as_special().filter(|(_, parts)| parts.len() > 1)
    else {
        return code(entry, spelling);
    };
    let opening = format!("({}{comma} ({}{comma} ", spell::datum(name, spelling), Special::Lambda.name());
    let start = [Layout::text(opening), data(parameters, spelling), Layout::text(comma), Layout::gap()];
    let body = lines(body.iter().map(|form| code(form, spelling)).collect(), comma);
    Layout::hanging(2, start.into_iter().chain(body).chain([Layout::text("))")]))
}

/// `parts` with gaps that all break together.
pub(super) fn lines(parts: Vec<Layout>, separator: &str) -> Vec<Layout> {
    parts.into_iter().flat_map(|part| [Layout::text(separator), Layout::gap(), part]).skip(2).collect()
}
