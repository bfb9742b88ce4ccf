//! Says what a name means: from the library's own documentation, or from the user's.

use lisp60_runtime::internal::{
    Builtin, Definition, Dialect, Entry, Value, closest, faults, inspect, is_accessor, reference,
};
use lisp60_syntax::diagnostic::Diagnostic;

use super::command::{COMMANDS, Command, Verb};
use super::meaning::{Meaning, meaningful};
use super::{dialects, last_value, step};
use crate::program::Program;
use crate::translate::layout::Layout;

/// What is said of one name.
struct Help {
    /// How it is used.
    usage: String,
    /// What kind of thing it is.
    kind: String,
    doc: String,
}

/// The commands. Only a terminal has a name for the last value.
pub fn overview(is_terminal: bool) -> String {
    let mut text = "Type a form, (CAR '(A B)); a doublet, CAR ((A B)); or an M-expression, car[(A B)].\n\n".to_owned();
    text.extend(COMMANDS.iter().map(|command| format!("  {:26}{}\n", command.usage(), command.doc)));
    if is_terminal {
        text += &format!("\n{} is the last value. Ctrl-C stops what is running.", last_value::NAME);
    }
    text
}

/// The symbol that is typed as `word`, which must mean something.
pub fn find(program: &mut Program, word: &str) -> Result<Value, Diagnostic> {
    let (store, bare) = (&mut program.machine.store, word.trim_start_matches(['(', '\'']).trim_end_matches(')'));
    let upper = if bare.is_empty() { word } else { bare }.to_uppercase();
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
    let cure = habit.or(similar.map(|name| format!("did you mean {name}?")));
    let error = Diagnostic::error(format!("{upper} is not defined"));
    Err(error.help(cure.unwrap_or(format!("in the REPL, :apropos {bare} looks for the word"))))
}

/// The help on the name or the command `word`, in lines of at most `width`.
pub fn about(program: &mut Program, word: &str, width: usize) -> Result<String, Diagnostic> {
    let found = find(program, word);
    let command =
        Command::of(word).or_else(|| Some((Command::of(&format!(":{word}"))?.0, "")).filter(|_| found.is_err()));
    if let Some((command, _)) = command {
        let keys = if command.verb == Verb::Step { step::ANSWERS } else { "" };
        return Ok(format!("{}\n  A command of the REPL, to {}.\n{keys}", command.usage(), command.doc));
    }

    let name = found?;
    let Help { usage, kind, mut doc } = help(program, name, &reference());
    let store = &program.machine.store;
    if store.dialect == Dialect::Manual
        && !Meaning::of(store, name).is_own(name)
        && dialects::papers_functions().contains(&&*store.symbols[name].name)
    {
        doc += "\nThe 1960 paper's differs, and is in the dialect 1960.";
    }
    let paragraphs = [format!("{kind}.")].into_iter().chain(doc.lines().map(str::to_owned));
    Ok(paragraphs.fold(usage, |text, paragraph| text + "\n" + &filled("  ", &paragraph, width)))
}

/// A line or two on each name that has `word` in it, and then on each whose help has.
pub fn apropos(program: &mut Program, word: &str, width: usize) -> String {
    let (word, entries) = (word.trim_matches(['"', '\'']).to_uppercase(), reference());
    let (mut by_name, mut by_doc) = (String::new(), String::new());
    for name in meaningful(&program.machine.store) {
        let store = &program.machine.store;
        let spelled = &*store.symbols[name].name;
        if !Meaning::of(store, name).is_own(name) && !entries.iter().any(|entry| entry.names.contains(&spelled)) {
            continue;
        }
        let is_in_name = spelled.contains(&word);
        let Help { usage, kind, doc } = help(program, name, &entries);
        let list = match is_in_name {
            true => &mut by_name,
            false if doc.to_uppercase().contains(&word) => &mut by_doc,
            false => continue,
        };
        let summary = doc.lines().next().map_or(&*kind, |line| line.trim_start_matches(VALUE));
        *list += &format!("{usage}\n{}\n", filled("    ", summary, width));
    }
    match (by_name.is_empty(), by_doc.is_empty()) {
        (true, true) => format!("No name has {word} in it or in its help."),
        (false, false) => format!("{by_name}\nThese have {word} in their help:\n{by_doc}"),
        _ => by_name + &by_doc,
    }
}

const VALUE: &str = "Value: ";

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

/// `paragraph` in lines that each start with `margin`.
fn filled(margin: &str, paragraph: &str, width: usize) -> String {
    let words = paragraph.split_whitespace().flat_map(|word| [Layout::fill(), Layout::text(word)]).skip(1);
    Layout::between(margin, Layout::aligned(0, words), "").render_within(width)
}
