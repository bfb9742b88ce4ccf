//! Says what a name means: from the library's own documentation, or from the user's.

use lisp60_runtime::internal::{
    Builtin, Definition, Dialect, Entry, Value, closest, faults, inspect, is_accessor, reference,
};
use lisp60_syntax::diagnostic::Diagnostic;

use crate::program::Program;
use crate::repl::help::{Help, VALUE, bare, matching, undefined};
use crate::repl::meaning::{Meaning, meaningful};

/// The symbol that is typed as `word`, which must mean something.
pub fn find(program: &mut Program, word: &str) -> Result<Value, Diagnostic> {
    let (store, bare) = (&mut program.machine.store, bare(word));
    let upper = bare.to_uppercase();
    if is_accessor(&upper) {
        store.symbols.intern(&upper);
    }
    let spellings = [bare, &upper].into_iter().filter_map(|spelling| store.symbols.find(spelling));
    if let Some(name) = spellings.into_iter().find(|&name| Meaning::of(store, name).exists()) {
        return Ok(name);
    }

    let symbol = store.symbols.intern(&upper);
    let names = meaningful(store);
    let similar = closest(&upper, names.iter().map(|&name| &*store.symbols[name].name));
    let habit = faults::habit_of(store, symbol).or(faults::variable_habit_of(store, symbol));
    Err(undefined(bare, habit, similar))
}

/// The help on the name `word`, in lines of at most `width`.
pub fn about(program: &mut Program, word: &str, width: usize) -> Result<String, Diagnostic> {
    let name = find(program, word)?;
    let mut help = help(program, name, &reference());
    let store = &program.machine.store;
    if store.dialect == Dialect::Manual
        && !Meaning::of(store, name).is_own(name)
        && super::papers_functions().contains(&&*store.symbols[name].name)
    {
        help.doc += "\nThe 1960 paper's differs, and is in the dialect 1960.";
    }
    Ok(help.text(width))
}

/// The names of `program` that have `word` in them or in their help.
pub fn apropos(program: &mut Program, word: &str, width: usize) -> String {
    let entries = reference();
    let all = meaningful(&program.machine.store).into_iter().filter_map(|name| {
        let store = &program.machine.store;
        let spelled = store.symbols[name].name.to_string();
        let is_listed =
            Meaning::of(store, name).is_own(name) || entries.iter().any(|entry| entry.names.contains(&&*spelled));
        is_listed.then(|| (spelled, help(program, name, &entries)))
    });
    matching(all, word, width)
}

fn help(program: &mut Program, name: Value, entries: &[Entry]) -> Help {
    let meaning = Meaning::of(&program.machine.store, name);
    let spelled = program.machine.store.symbols[name].name.to_string();
    let bare = |kind: &str| Help { usage: spelled.clone(), kind: kind.to_owned(), doc: String::new() };
    let mut help = match (meaning.definition, meaning.builtin) {
        (Definition::Expr(source), _) => own(program, name, source, "function"),
        (Definition::Fexpr(source), _) => own(program, name, source, "FEXPR"),
        (Definition::Macro(source), _) => own(program, name, source, "macro"),
        (Definition::Array(_), _) => bare("An array"),
        (Definition::Host(_), _) => bare("A function of the host"),
        (_, Builtin::None) => bare(if meaning.value == Some(name) { "A constant" } else { "A global variable" }),
        (_, Builtin::Accessor) => {
            let steps = spelled[1..spelled.len() - 1].chars().rev();
            let doc = steps.fold("x".to_owned(), |inner, step| format!("(C{step}R {inner})"));
            Help { usage: format!("({spelled} x)"), doc: format!("{VALUE}`{doc}`"), ..bare("A built-in function") }
        }
        (_, builtin) => {
            let kind = match builtin {
                Builtin::Special(_) => "A special form",
                Builtin::Macro(_) => "A macro of the library",
                Builtin::Library(_) => "A function of the library",
                _ => "A built-in function",
            };
            entry_of(entries, &spelled, program.machine.store.dialect).map_or(bare(kind), |entry| {
                let others: Vec<&str> = entry.names.iter().copied().filter(|&other| other != spelled).collect();
                let kind =
                    if others.is_empty() { kind.to_owned() } else { format!("{kind}, like {}", others.join(", ")) };
                Help { usage: entry.usage(&spelled), kind, doc: VALUE.to_owned() + &without_links(&entry.doc) }
            })
        }
    };
    if let Some(value) = meaning.value {
        help.doc = format!("{}\nGlobal value: {}", help.doc, inspect(&program.machine.store, value)).trim().to_owned();
    }
    help
}

/// The dialect's own entry for `name`, or else the one that all share.
fn entry_of<'a>(entries: &'a [Entry], name: &str, dialect: Dialect) -> Option<&'a Entry> {
    let named = || entries.iter().filter(|entry| entry.names.contains(&name));
    named()
        .find(|entry| entry.topic == dialect.name())
        .or_else(|| named().find(|entry| Dialect::named(entry.topic).is_none()))
}

/// Its documentation is the text that its body starts with, or else the comment above it.
fn own(program: &mut Program, name: Value, source: Value, noun: &str) -> Help {
    let span = program.span_of(source);
    let (machine, sources) = (&*program.machine, &program.files.sources);
    let lambda = if source.car() == Some(Value::LABEL) { source.elements().nth(2).unwrap_or(source) } else { source };
    let parameters = lambda.elements().nth(1).filter(|_| lambda.car() == Some(Value::LAMBDA));
    let separator = if machine.store.dialect == Dialect::Paper { ", " } else { " " };
    let words: Vec<String> = [name]
        .into_iter()
        .chain(parameters.into_iter().flat_map(Value::elements).take(50))
        .map(|word| machine.show(word))
        .collect();

    let mut kind = format!("Your {noun}");
    if let Some(span) = span {
        let file = &sources[span.file as usize];
        kind += &format!(", from {}:{}", file.name, file.line_column(span.start).0);
    }
    if machine.store.symbols[name].compiled.is_some() {
        kind += "; compiled";
    }
    let text = lambda.elements().nth(3).and(lambda.elements().nth(2));
    let comment = || span.and_then(|span| sources[span.file as usize].comment_above(span.start));
    let doc = text.as_ref().and_then(Value::as_str).map(str::to_owned).or_else(comment).unwrap_or_default();
    Help { usage: format!("({})", words.join(separator)), kind, doc }
}

/// Markdown with each `[text](address)` made `text`.
fn without_links(mut markdown: &str) -> String {
    let mut text = String::new();
    while let Some((before, after)) = markdown.split_once("](")
        && let Some(((plain, linked), (_, rest))) = before.rsplit_once('[').zip(after.split_once(')'))
    {
        text.extend([plain, linked]);
        markdown = rest;
    }
    text + &markdown.replace("\\|", "|")
}
