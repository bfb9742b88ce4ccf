//! `:show`: a definition, well laid out.

use std::collections::HashMap;

use lisp60_runtime::internal::{Builtin, Definition, Dialect, Library, Special, Value};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::{Source, Span};
use lisp60_syntax::{self as syntax, Item, Node, Notation};

use super::names;
use crate::program::Program;
use crate::repl::meaning::Meaning;
use crate::repl::view::{self, Copier};

const MOST_ELEMENTS: usize = 100_000;

/// The definition of the name `word`, or else its global value, as an item that would make it.
pub fn definition(program: &mut Program, word: &str, notation: Notation, width: usize) -> Result<String, Diagnostic> {
    let dialect = program.machine.store.dialect;
    let text = |form| view::layout(form, notation, dialect, true).render_within(width);

    // A helper of the library has no name in a program, but is seen in the definitions that are shown.
    if word.starts_with('%')
        && let Some(helper) = of_library(&word.to_uppercase(), dialect)
    {
        return Ok(text(helper));
    }

    let name = names::find(program, word)?;
    let meaning = Meaning::of(&program.machine.store, name);
    let (spelled, span) = (Copier::new(&program.machine, 1).datum(name), Span::default());
    if let Some(source) = meaning.source() {
        let function = as_written(program, source);
        return Ok(text(match (meaning.definition, function.as_special()) {
            (Definition::Macro(_), Some((_, parts))) => Node::call("DEFMACRO", [&[spelled], parts].concat(), span),
            (Definition::Fexpr(_), Some((Special::Lambda, parts))) => {
                Node::special(Special::Df, [&[spelled], parts].concat(), span)
            }
            (Definition::Fexpr(_), _) => {
                Node::call("PUTPROP", [spelled, function, Node::symbol("FEXPR", span)].map(Node::quoted), span)
            }
            (_, Some((Special::Lambda, parts))) => Node::special(Special::Defun, [&[spelled], parts].concat(), span),
            _ => Node::special(
                Special::Define,
                [Node::list(vec![Node::list(vec![spelled, function], span)], span)],
                span,
            ),
        }));
    }

    match (meaning.builtin, meaning.value) {
        (Builtin::Library(_) | Builtin::Macro(_), _)
            if let Some(form) = of_library(&program.machine.store.symbols[name].name, dialect) =>
        {
            Ok(text(form))
        }
        (Builtin::None, Some(value)) if meaning.is_own(name) => {
            let value = Copier::new(&program.machine, MOST_ELEMENTS).constant(value);
            Ok(text(Node::special(Special::Csetq, [spelled, value], span)))
        }
        _ => Ok(names::about(program, word, width)? + "\n  It has no definition in LISP."),
    }
}

/// The library is written in the forms of the default dialect. A later definition takes the place of an earlier.
fn of_library(name: &str, dialect: Dialect) -> Option<Node> {
    let source = Library::sources(dialect).into_iter().rfind(|source| source.name == name)?;
    let word = if source.is_macro { "DEFMACRO" } else { Special::Defun.name() };
    read(&format!("({word} {name} {}", source.text), Dialect::Manual)
}

fn read(text: &str, dialect: Dialect) -> Option<Node> {
    let source = Source::typed("", text);
    let parsed = syntax::parse(&source, 0, dialect, syntax::notation_of(&source, dialect));
    parsed.items.into_iter().next().and_then(|item| if let Item::Form(form) = item { Some(form) } else { None })
}

/// `function`, with each call of the program's macros in place of what it was expanded to.
fn as_written(program: &mut Program, function: Value) -> Node {
    let (whole, mut calls, mut pending) = (program.span_of(function), HashMap::new(), vec![function]);
    for _ in 0..MOST_ELEMENTS {
        let Some(list) = pending.pop() else { break };
        let place = program.machine.store.origins.of(list);
        let made = place.filter(|&place| program.machine.places[place].made_by.is_some());
        let span = made.map(|place| program.spans[place.0 as usize]);
        match span.filter(|&span| Some(span) != whole) {
            Some(span) => {
                let text = &program.files.sources[span.file as usize].text[span.range()];
                calls.extend(read(text, program.machine.store.dialect).map(|call| (list, call)));
            }
            None => pending.extend(list.elements().take(MOST_ELEMENTS - pending.len()).filter(|part| part.is_pair())),
        }
    }
    Copier::new(&program.machine, MOST_ELEMENTS).replacing(function, &mut |list| calls.remove(&list))
}
