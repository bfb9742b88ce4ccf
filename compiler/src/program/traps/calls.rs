//! Warnings for calls of the library whose constant arguments it will refuse, and for closures of macros.

use lisp60_runtime::internal::{Builtin, check_format, read};
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::{Kind, Node, PRIVATE};

use super::Subject;
use super::outline::{Act, Event, Outline};
use super::walk::public_name;
use crate::program::refusal;

/// The functions that take options: the name, how many arguments come before the options, and those.
const OPTIONS: &[(&str, usize, &str)] = &[
    ("CLOSE", 1, ":ABORT"),
    ("MAKE-ARRAY", 1, ":INITIAL-ELEMENT"),
    ("MAKE-HASH-TABLE", 0, ":TEST :SIZE"),
    ("OPEN", 1, ":DIRECTION :IF-EXISTS :IF-DOES-NOT-EXIST"),
    ("PARSE-INTEGER", 1, ":START :END :RADIX :JUNK-ALLOWED"),
    ("REDUCE", 2, ":INITIAL-VALUE"),
    ("REMOVE-IF", 2, ""),
    ("REMOVE-IF-NOT", 2, ""),
    ("SORT", 2, ":KEY"),
];

/// The options that take one of a few symbols, and those.
const CHOICES: &[(&str, &str)] = &[
    (":DIRECTION", ":INPUT :OUTPUT"),
    (":IF-EXISTS", ":SUPERSEDE :APPEND :ERROR NIL"),
    (":IF-DOES-NOT-EXIST", ":ERROR NIL :CREATE"),
];

const IF_REACHED: &str = "an error if this is reached";

pub fn warnings(outline: &Outline, subject: &Subject) -> Vec<Diagnostic> {
    let check = Check { outline, subject };
    let warning = |event: &Event| match event.act {
        Act::Close { is_applied } => check.closure(event, is_applied),
        Act::Call(arguments) if check.is_the_librarys(event.name) => match public_name(event.name) {
            "FORMAT" => check.format(arguments),
            "CONCATENATE" => check.concatenate(arguments),
            name => check.options(name, arguments),
        },
        _ => None,
    };
    outline.events.iter().filter_map(warning).collect()
}

struct Check<'a> {
    outline: &'a Outline<'a>,
    subject: &'a Subject<'a>,
}

fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

impl Check<'_> {
    /// The program's own function comes before any of these, and so may a variable.
    fn is_the_librarys(&self, name: &str) -> bool {
        let Outline { functions, macros, variables, .. } = self.outline;
        name.starts_with(PRIVATE) || ![functions, macros, variables].iter().any(|names| names.contains(name))
    }

    /// The name of the symbol that `form` is sure to give.
    fn constant_symbol<'n>(&self, form: &'n Node) -> Option<&'n str> {
        let is_constant =
            |name: &&str| matches!(*name, "T" | "NIL") || name.starts_with(':') && self.is_the_librarys(name);
        form.as_quoted().map_or(form.as_symbol().filter(is_constant), Node::as_symbol)
    }

    /// A warning about the symbol `name`, which `form` gives.
    fn refuse(&self, message: String, form: &Node, name: &str) -> Diagnostic {
        Diagnostic::warning(message).at(self.subject.narrowed(form.span, name), IF_REACHED)
    }

    /// A closure of a macro fails only when it is called, so one that is merely kept gets a note.
    fn closure(&self, &Event { name, span, .. }: &Event, is_applied: bool) -> Option<Diagnostic> {
        let (store, outline) = (self.subject.store, self.outline);
        let in_library = store.symbols.find(name).is_some_and(|name| matches!(store.builtin(name), Builtin::Macro(_)));
        let is_macro = in_library || outline.macros.contains(name);
        let has_other_meaning = outline.functions.contains(name) || outline.variables.contains(name);

        (is_macro && !has_other_meaning).then(|| {
            let message = format!("{name} is a macro, and cannot be applied as a function");
            let said =
                if is_applied { Diagnostic::warning(message).code("A2") } else { Diagnostic::information(message) };
            said.at(span, "an error if this is called")
                .help(format!("write a LAMBDA around a call of it: (LAMBDA (...) ({name} ...))"))
        })
    }

    fn format(&self, arguments: &[Node]) -> Option<Diagnostic> {
        let (warning, text, span) = match arguments {
            [Node { kind: Kind::Text(text), span }, _, ..] => {
                let warning = Diagnostic::warning("FORMAT needs a destination first, but is given a text");
                (warning.help("write (FORMAT T ...) to print, or (FORMAT NIL ...) to make a text"), text, span)
            }
            [_, Node { kind: Kind::Text(control), span }, others @ ..] => {
                let fault = check_format(self.subject.store, control, others.len()).err()?;
                (refusal(fault).into_warning(), control, span)
            }
            _ => return None,
        };
        let written = self.subject.find_word(*span, &read::spell_text(text), |_| true);
        Some(warning.at(written.unwrap_or(*span), IF_REACHED))
    }

    fn concatenate(&self, arguments: &[Node]) -> Option<Diagnostic> {
        let form = arguments.first()?;
        let name = self.constant_symbol(form).filter(|&name| name != "STRING")?;
        let warning = self.refuse(format!("CONCATENATE does not support the type {name}"), form, name);
        Some(warning.help("write (CONCATENATE 'STRING text ...), or join lists with APPEND"))
    }

    fn options(&self, function: &str, arguments: &[Node]) -> Option<Diagnostic> {
        let &(_, first, known) = OPTIONS.iter().find(|row| row.0 == function)?;
        let mut seen = Vec::new();

        for pair in arguments.get(first..)?.chunks(2) {
            // An option that is computed may be any, and so come before those that follow it.
            let option = self.constant_symbol(&pair[0])?;
            if !is_among(option, known) {
                let warning = self.refuse(format!("{function} does not support the option {option}"), &pair[0], option);
                return Some(warning.help(format!("it supports {}", if known.is_empty() { "none" } else { known })));
            }
            let Some(value) = pair.get(1) else {
                return Some(self.refuse(format!("{function} needs a value after {option}"), &pair[0], option));
            };

            // Only the first value of an option counts.
            if let Some((_, choices)) = CHOICES.iter().find(|row| row.0 == option && !seen.contains(&option))
                && let Some(chosen) = self.constant_symbol(value).filter(|chosen| !is_among(chosen, choices))
            {
                let warning = self.refuse(format!("{function} does not support {option} {chosen}"), value, chosen);
                return Some(warning.help(format!("it supports {choices}")));
            }
            seen.push(option);
        }
        None
    }
}
