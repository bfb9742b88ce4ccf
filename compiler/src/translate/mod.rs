//! `lisp60 translate`: a program printed as forms, as M-expressions, or with recursion in place of `PROG`.
//!
//! The output is always a whole program that gives the same results. Where there is no such program, there is an
//! error that says why.

mod comments;
pub(crate) mod deck;
mod equations;
pub(crate) mod expansions;
pub(crate) mod flow;
pub(crate) mod forms;
pub(crate) mod functions;
pub(crate) mod layout;
mod library;
pub(crate) mod m_expressions;
#[cfg(test)]
mod meaning;
mod nodes;
pub(crate) mod parsing;
mod parts;
mod recursion;
mod sharing;
#[cfg(test)]
mod tests;
mod walk;

use lisp60_runtime::internal::ibm::Memory;
use lisp60_runtime::internal::{Dialect, Special};
use lisp60_syntax::definition::Definitions;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::{Source, Span};
use lisp60_syntax::{self as syntax, Item, Monitor, Node, Notation, Parsed, spell};

use comments::Comments;
use equations::Equation;
use functions::Functions;
use layout::Layout;
use m_expressions::Printer;
pub use parsing::Parsing;
use recursion::Recursion;

/// What to translate into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// S-expressions.
    Forms,
    /// M-expressions.
    MExpression,
    /// No `PROG` or `GO`, in M-expressions if the program was, and otherwise in forms.
    Recursion,
}

/// What one item of the source becomes, with the comments before it.
struct Entry {
    comments: Comments,
    forms: Vec<Node>,
}

/// Translates the program of which `parsed[i]` was read, without errors, from `sources[i]`.
pub fn translate(
    sources: &[Source],
    parsed: &[Parsed],
    dialect: Dialect,
    to: Target,
) -> Result<String, Vec<Diagnostic>> {
    let mut entries = entries(sources, parsed, dialect).map_err(|error| vec![error])?;
    let functions = Functions::of(entries.iter().flat_map(|entry| &entry.forms), dialect);
    if to == Target::Recursion {
        remove_progs(&mut entries, &functions)?;
    }
    let was_m = parsed.iter().all(|file| file.notation == Notation::MExpression);
    let as_m = to == Target::MExpression || (to == Target::Recursion && was_m);
    let program = entries.iter().flat_map(|entry| &entry.forms);
    let mut printer = as_m.then(|| Printer::new(program, &functions, dialect));

    let mut page = Page {
        text: String::new(),
        notation: if as_m { Notation::MExpression } else { Notation::Forms },
        dialect,
        last: None,
    };
    if let Some(line) =
        sources.first().and_then(|source| source.text.lines().next()).filter(|line| line.starts_with("#!"))
    {
        page.text.extend([line, "\n"]);
    }
    if dialect != Dialect::Manual {
        page.comment(&format!(" dialect: {}", dialect.name()));
    }
    let mut errors = Vec::new();
    for entry in &entries {
        page.comments(&entry.comments);
        for form in &entry.forms {
            match printer.as_mut().map(|printer| printer.item(form)) {
                Some(Ok(items)) => items.iter().for_each(|item| page.item(item)),
                Some(Err(error)) => errors.push(error),
                None => page.item(&forms::code(form, spell::of_forms(dialect))),
            }
        }
    }
    if errors.is_empty() { Ok(page.text) } else { Err(errors) }
}

fn entries(sources: &[Source], parsed: &[Parsed], dialect: Dialect) -> Result<Vec<Entry>, Diagnostic> {
    let mut entries = Vec::new();
    let (mut doublets, mut may_forget) = (deck::Doublets::new(dialect), false);
    for (source, file) in sources.iter().zip(parsed) {
        let (mut end, has_blocks) = (0, file.notation == Notation::Forms);
        for item in &file.items {
            let (forms, span) = match item {
                Item::Form(form) if expansions::is_nothing(form) => (Vec::new(), form.span),
                Item::Form(form) => (vec![form.clone()], form.span),
                Item::Doublet { function, arguments, span } => (doublets.forms(function, arguments, *span), *span),
                Item::Monitor(Monitor::Misread(error)) => return Err(error.clone()),
                Item::Monitor(Monitor::Packet(memory)) => {
                    if std::mem::replace(&mut may_forget, *memory != Memory::Kept) {
                        let error =
                            format!("`{}` forgets a packet before the next, which only a deck can", source.name);
                        return Err(Diagnostic::error(error).help("translate the packets one at a time"));
                    }
                    continue;
                }
                Item::Monitor(Monitor::Cards(_)) => {
                    let error = Diagnostic::error(format!(
                        "`{}` has data cards after `STOP`, which only a deck can hold",
                        source.name
                    ));
                    return Err(error
                        .help("move them to a file of their own, and give that to the program as its standard input"));
                }
            };
            let gap = source.text.get(end..span.start as usize).unwrap_or_default();
            entries.push(Entry { comments: Comments::within(gap, end == 0, has_blocks), forms });
            end = span.end as usize;
        }
        let comments = Comments::within(source.text[end..].trim_end(), end == 0, has_blocks);
        entries.push(Entry { comments, forms: Vec::new() });
    }
    Ok(entries)
}

fn remove_progs(entries: &mut [Entry], functions: &Functions) -> Result<(), Vec<Diagnostic>> {
    let mut recursion = Recursion::new(&entries.iter().flat_map(|entry| &entry.forms).collect::<Vec<_>>(), functions);
    let mut errors = Vec::new();
    for entry in entries {
        let Some(form) = entry.forms.first_mut() else { continue };
        let made = recursion.item(form).unwrap_or_else(|error| {
            errors.push(error);
            Vec::new()
        });

        // The new functions follow a definition, and come before a form that calls them at once.
        let (span, uses_define) = (form.span, matches!(form.as_special(), Some((Special::Define, _))));
        let place = usize::from(!Definitions::of(form).found.is_empty());
        entry.forms.splice(place..place, made.into_iter().map(|equation| defining_form(equation, uses_define, span)));
    }
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

/// A `DEFINE` or a `DEFUN` of one new function.
fn defining_form(Equation { name, parameters, body }: Equation, uses_define: bool, span: Span) -> Node {
    let function = [parameters].into_iter().chain(body);
    if !uses_define {
        return Node::special(Special::Defun, [name].into_iter().chain(function), span);
    }
    let entry = Node::list(vec![name, Node::special(Special::Lambda, function, span)], span);
    Node::special(Special::Define, [Node::list(vec![entry], span)], span)
}

struct Page {
    text: String,
    notation: Notation,
    dialect: Dialect,
    /// Whether the last item took several lines, once there is one.
    last: Option<bool>,
}

impl Page {
    fn comment(&mut self, text: &str) {
        self.text.extend([if self.notation == Notation::Forms { ";" } else { "#" }, text, "\n"]);
    }

    fn blank_line(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    fn comments(&mut self, comments: &Comments) {
        if let Some(text) = &comments.trailing {
            self.text.pop();
            self.text.push_str("  ");
            self.comment(text);
        }
        for line in &comments.lines {
            match line {
                Some(text) => self.comment(text),
                None => self.blank_line(),
            }
            self.last = self.last.and(Some(false));
        }
    }

    fn item(&mut self, layout: &Layout) {
        let mut item = layout.render();
        if self.last == Some(true) {
            self.blank_line();
        }
        // The first item tells the notation of a file that has no extension to tell it.
        if self.last.is_none()
            && syntax::notation_of(&Source::new("", format!("{item}\n(")), self.dialect) != self.notation
        {
            let comma = if self.dialect == Dialect::Paper { "," } else { "" };
            item = match self.notation {
                Notation::Forms => format!("({}{comma} {item})", Special::Progn.name()),
                _ => format!("[{item}]"),
            };
        }
        self.text.extend([&item, "\n"]);
        self.last = Some(item.contains('\n'));
    }
}
