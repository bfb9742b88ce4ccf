//! The expansions of a program's macros, spelled so that a program could have written them.
//!
//! An alias becomes the name that it stands for, and any other private symbol a name that the program does not use.

use std::collections::{HashMap, HashSet};

use lisp60_runtime::internal::{Builtin, Dialect, Special, Symbols, builtin_symbols};
use lisp60_syntax::definition::Definitions;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Span;
use lisp60_syntax::{Item, Kind, Node, PRIVATE, Parsed};

use super::nodes::all_within;
use crate::program::{Files, Step, is_silent};

/// Whether `form` stands where an item was that has left nothing, such as the definition of a macro.
pub(super) fn is_nothing(form: &Node) -> bool {
    form.as_symbol().is_some_and(|name| name.strip_prefix(PRIVATE) == Some(""))
}

/// Puts in the place of each item of `parsed` the `steps` that came of it. The first of those takes its span. The
/// steps of the files that were loaded are added if `with_loaded`, and otherwise each `LOAD` stays.
pub(crate) fn replace(
    parsed: &mut Vec<Parsed>,
    steps: Vec<Step>,
    files: &Files,
    with_loaded: bool,
) -> Result<(), Diagnostic> {
    let items = || steps.iter().filter_map(|step| if let Step::Item(item, _) = step { Some(item) } else { None });
    let mut speller = Speller::new(items().flat_map(nodes));
    if with_loaded {
        parsed.resize_with(files.sources.len(), Parsed::default);
    }

    let mut expanded: HashMap<Span, Vec<Item>> = HashMap::new();
    for step in steps {
        let span = match &step {
            Step::Item(item, _) => item.span(),
            Step::Macro(_, lambda) => Some(lambda.span),
        };
        let Some((span, file)) = span.and_then(|span| Some((span, parsed.get_mut(span.file as usize)?))) else {
            continue;
        };
        let item = speller.step(step, span)?;
        let after =
            file.items.partition_point(|written| written.span().is_none_or(|written| written.end <= span.start));
        let written = file.items[after..].iter().find_map(Item::span).filter(|_| !with_loaded);
        expanded.entry(written.unwrap_or(Span { start: 0, end: 0, ..span })).or_default().extend(item);
    }

    for (number, file) in parsed.iter_mut().enumerate() {
        if with_loaded {
            file.items = expanded.remove(&Span::new(number, 0..0)).unwrap_or_default();
            continue;
        }
        let replaced = |written: Item| match written.span().and_then(|span| Some((span, expanded.remove(&span)?))) {
            Some((span, items)) => in_place_of(span, items),
            None => vec![written],
        };
        file.items = std::mem::take(&mut file.items).into_iter().flat_map(replaced).collect();
    }
    Ok(())
}

/// `items`, with spans that leave the comments around `span` where they are.
fn in_place_of(span: Span, mut items: Vec<Item>) -> Vec<Item> {
    if items.is_empty() {
        items.push(Item::Form(Node::symbol(&PRIVATE.to_string(), span)));
    }
    for (index, item) in items.iter_mut().enumerate() {
        if let Item::Form(form) = item {
            form.span = if index == 0 { span } else { Span { start: span.end, ..span } };
        }
    }
    items
}

fn nodes(item: &Item) -> Vec<&Node> {
    match item {
        Item::Form(form) => vec![form],
        Item::Doublet { function, arguments, .. } => [function].into_iter().chain(arguments).collect(),
        Item::Monitor(_) => Vec::new(),
    }
}

struct Speller {
    builtins: Symbols,
    /// Every name in the expanded program.
    used: HashSet<String>,
    defined: HashSet<String>,
    /// The name that each private symbol has been given.
    given: HashMap<String, String>,
}

impl Speller {
    fn new<'a>(program: impl Iterator<Item = &'a Node>) -> Speller {
        let (mut used, mut defined) = (HashSet::new(), HashSet::new());
        for node in program.flat_map(all_within) {
            used.extend(node.as_symbol().map(str::to_owned));
            defined
                .extend(Definitions::of(node).found.iter().filter_map(|one| one.name.as_symbol()).map(str::to_owned));
        }
        Speller { builtins: builtin_symbols(Dialect::Manual), used, defined, given: HashMap::new() }
    }

    /// The item that does what `step` does. A macro is needed only if its name is still used, as for `EVAL`.
    fn step(&mut self, step: Step, span: Span) -> Result<Option<Item>, Diagnostic> {
        Ok(match step {
            Step::Macro(name, lambda) if name.as_symbol().is_some_and(|name| self.used.contains(name)) => {
                let operands = [name].into_iter().chain(lambda.elements()[1..].iter().cloned());
                Some(Item::Form(Node::call("DEFMACRO", operands, span)))
            }
            Step::Macro(..) => None,
            Step::Item(Item::Form(mut form), prints) => {
                self.spell(&mut form)?;
                if prints == Some(false) && !form.as_call().is_some_and(|(head, _)| is_silent(head)) {
                    form = Node::special(Special::Csetq, [Node::symbol(&self.fresh("UNPRINTED"), span), form], span);
                }
                Some(Item::Form(form))
            }
            Step::Item(Item::Doublet { mut function, mut arguments, span }, _) => {
                [&mut function].into_iter().chain(&mut arguments).try_for_each(|node| self.spell(node))?;
                Some(Item::Doublet { function, arguments, span })
            }
            Step::Item(cards, _) => Some(cards),
        })
    }

    /// The name for the private symbol `own`.
    fn fresh(&mut self, own: &str) -> String {
        if let Some(given) = self.given.get(own) {
            return given.clone();
        }
        let names = [own.to_owned()].into_iter().chain((2..).map(|number| format!("{own}-{number}")));
        let name = names
            .into_iter()
            .find(|name| !self.used.contains(name) && self.builtins.find(name).is_none())
            .unwrap_or_default();
        self.used.insert(name.clone());
        self.given.insert(own.to_owned(), name.clone());
        name
    }

    fn spell(&mut self, whole: &mut Node) -> Result<(), Diagnostic> {
        let mut pending = vec![whole];
        while let Some(node) = pending.pop() {
            // Which of the two is meant is settled again when the call is read.
            if let Some((head, [call, _])) = node.as_call()
                && head.strip_prefix(PRIVATE) == Some(Special::UnlessTaken.name())
            {
                *node = call.clone();
            }
            let span = node.span;
            match &mut node.kind {
                Kind::Symbol(name) if let Some(own) = name.strip_prefix(PRIVATE) => {
                    *name = self.public(own, span)?.into()
                }
                kind => {
                    if let Kind::List(elements, tail) = kind {
                        pending.extend(elements.iter_mut().chain(tail.as_deref_mut()))
                    }
                }
            }
        }
        Ok(())
    }

    fn public(&mut self, own: &str, span: Span) -> Result<String, Diagnostic> {
        let Some(original) = own.strip_prefix('%') else { return Ok(self.fresh(own)) };
        let is_builtin =
            self.builtins.find(original).is_some_and(|symbol| self.builtins[symbol].builtin != Builtin::None);
        let why = match (is_builtin, self.defined.contains(original)) {
            (true, false) => return Ok(original.to_owned()),
            (true, true) => format!("it needs the library's {original}, which the program redefines"),
            (false, _) => "it does what no function can".to_owned(),
        };
        Err(Diagnostic::error(format!("cannot write out the expansion of this macro: {why}")).at(span, ""))
    }
}
