//! Warnings for text that reads without error, but was surely meant in another notation or dialect.
//!
//! `CONS (A B)` is two good forms, and in the 1960 dialect `(CAR X)` is a call of the function `CAR X`. Both fail
//! when they run, with messages that would not name the real mistake.

use std::collections::HashSet;

use lisp60_runtime::internal::{Change, Declaration, Dialect, Primitive, Special, is_accessor};

use super::{Item, Node, Notation, Parsed, columns, deck, packets};
use crate::diagnostic::Diagnostic;
use crate::source::{Source, Span};

const MOST_WARNINGS: usize = 5;

/// The names of the functions that `item` seems to define. Only warnings and the reading of cards depend on it, so
/// it does not ask whether the definitions are well formed.
pub(super) fn names_defined(item: &Item) -> Vec<&str> {
    let call = match item {
        Item::Form(form) => form.as_call(),
        Item::Doublet { function, arguments, .. } => function.as_symbol().zip(Some(arguments.as_slice())),
        Item::Monitor(_) => None,
    };
    let Some((head, [first, ..])) = call else { return Vec::new() };
    match Special::named(head) {
        Some(Special::Defun | Special::Df) => first.as_symbol().into_iter().collect(),
        _ if defines_entries(head) => {
            let entries = first.as_quoted().unwrap_or(first).elements();
            entries.iter().filter_map(|entry| Some(entry.as_call()?.0)).collect()
        }
        _ => Vec::new(),
    }
}

/// Whether the first operand of `head` is a list of entries that each start with a name to define.
fn defines_entries(head: &str) -> bool {
    let takes_entries = |primitive: &Primitive| {
        primitive.change() == Some(Change::Entries) || primitive.declaration() == Some(Declaration::Array)
    };
    Special::named(head) == Some(Special::Define) || Primitive::named(head).is_some_and(takes_entries)
}

/// Whether the first operand of `head` names a variable to assign.
fn assigns(head: &str) -> bool {
    matches!(Special::named(head), Some(Special::Setq | Special::Csetq))
        || Primitive::named(head).and_then(Primitive::change) == Some(Change::Value)
}

/// Whether `word` is a function or a special form that a beginner's program is likely to use. A rarer name
/// may well be the first word of an atom, as in `COUNT DOWN`.
fn is_common(word: &str) -> bool {
    use Special::*;
    const FORMS: [Special; 9] = [Quote, And, Or, Setq, Go, Return, Defun, Label, Function];
    const FUNCTIONS: &str = "ATOM EQ CONS NULL NOT LIST EQUAL APPEND PRINT PLUS DIFFERENCE TIMES QUOTIENT ADD1 SUB1 \
                             ZEROP LESSP GREATERP + - * / = < >";
    is_accessor(word) || FORMS.map(Special::name).into_iter().chain(FUNCTIONS.split(' ')).any(|name| name == word)
}

pub(super) fn find(text: &str, parsed: &Parsed, dialect: Dialect) -> Vec<Diagnostic> {
    if parsed.notation != Notation::Forms {
        return Vec::new();
    }
    let forms: Vec<&Node> =
        parsed.items.iter().filter_map(|item| if let Item::Form(form) = item { Some(form) } else { None }).collect();
    let mut warnings = other_notations(text, &forms);
    if dialect == Dialect::Paper {
        warnings.extend(blanks_for_commas(&forms, &parsed.items.iter().flat_map(names_defined).collect()));
    }
    warnings
}

/// Points to the `1962` dialect from a deck that shows signs of having been punched for the IBM 7090.
pub(super) fn suggest_1962(text: &str, file: usize, parsed: &mut Parsed) {
    let split = columns::split_name(text, !parsed.errors.is_empty()).map(|bytes| Span::new(file, bytes));
    if let Some(span) = split {
        let warning = Diagnostic::warning("this name reaches column 72, but does not go on in the next card");
        parsed.warnings.push(warning.at(span, "").help(Dialect::TRY_1962));
    }
    let has_packets = || text.lines().any(|card| deck::is_control_card(card.trim_start()) || packets::is_stop(card));
    if let Some(first) = parsed.errors.first_mut().filter(|_| split.is_some() || has_packets()) {
        *first = first.clone().help(Dialect::TRY_1962);
    }
}

/// Names the guess at a file's code page wherever it may be the real cause: with the first error, or else where the
/// guess gave characters that no Western text has side by side.
pub(super) fn blame_code_page(source: &Source, file: usize, parsed: &mut Parsed) {
    const GUESS: &str = "the file is not Unicode, and was read as Windows-1252";
    const CURE: &str = "if it is in another code page, save it as UTF-8";
    if let Some(first) = parsed.errors.first_mut() {
        *first = first.clone().note(format!("{GUESS}; {CURE}"));
        return;
    }
    let is_usual = |c: char| c.is_ascii() || c.is_whitespace() || c.is_alphabetic() || "‘’“”–—·×¬".contains(c);
    let mut start = 0;
    for line in source.text.split_inclusive('\n') {
        let code = if line.starts_with('*') { "" } else { line.split('#').next().unwrap_or_default() };
        let code =
            if parsed.notation == Notation::MExpression { code } else { code.split(';').next().unwrap_or_default() };
        let mut pairs = code.char_indices().zip(code.chars().skip(1));
        if let Some(((at, a), b)) =
            pairs.find(|&((_, a), b)| !(a.is_ascii() || b.is_ascii() || is_usual(a) && is_usual(b)))
        {
            let span = Span::new(file, start + at..start + at + a.len_utf8() + b.len_utf8());
            return parsed.warnings.push(Diagnostic::warning(GUESS).at(span, "this may be something else").help(CURE));
        }
        start += line.len();
    }
}

/// Warns of each variable at the top level that is more likely the start of an M-expression or a doublet.
fn other_notations(text: &str, forms: &[&Node]) -> Vec<Diagnostic> {
    let mut variables = HashSet::from(["T", "F", "NIL"]);
    let mut warnings = Vec::new();
    for (index, form) in forms.iter().enumerate() {
        // A variable that has a value may well stand alone, to be printed.
        if let Some((head, [name, ..])) = form.as_call()
            && assigns(head)
        {
            variables.extend(name.as_quoted().unwrap_or(name).as_symbol());
        }
        // A name such as `#+SBCL` is from a later LISP, and gets its cure as an unbound variable.
        let is_suspect = |name: &&str| !variables.contains(name) && !name.starts_with('#');
        let Some(name) = form.as_symbol().filter(is_suspect) else { continue };

        // Decks often put the arguments of DEFINE on the next card.
        let is_define = Special::named(name) == Some(Special::Define);
        let list_beside = forms.get(index + 1).filter(|next| {
            let between = &text[form.span.end as usize..next.span.start as usize];
            text[next.span.range()].starts_with('(') && (is_define || !between.contains('\n'))
        });
        if name.contains('[') {
            let warning = Diagnostic::warning("this looks like an M-expression, but the file is read as forms");
            warnings.push(
                warning.at(form.span, "").help("use `--notation mexpr`, or give the file the extension `.mexpr`"),
            );
        } else if let Some(arguments) = list_beside {
            let warning = Diagnostic::warning("this looks like a doublet, but the file is read as forms")
                .at(form.span.to(arguments.span), "read as a variable and then a separate form")
                .help(format!("in a form the function goes inside, and constants are quoted: `({name} '...)`"))
                .help("to run a whole file of doublets, use `--notation deck`");
            warnings.push(warning);
        }
        if warnings.len() == MOST_WARNINGS {
            break;
        }
    }
    warnings
}

/// Warns of each call whose head is one atom with a blank in it, where the first word alone is a function.
fn blanks_for_commas(forms: &[&Node], defined: &HashSet<&str>) -> Vec<Diagnostic> {
    let is_function = |word: &str| defined.contains(word) || is_common(word);
    let mut warnings = Vec::new();
    let mut pending: Vec<&Node> = forms.iter().rev().copied().collect();
    while let Some(form) = pending.pop().filter(|_| warnings.len() < MOST_WARNINGS) {
        if let Some((name, _)) = form.as_call()
            && name.split_once(' ').is_some_and(|(first, _)| is_function(first))
            && !defined.contains(name)
        {
            let warning = Diagnostic::warning(format!("`{name}` is one atom in the 1960 dialect"));
            let cure = format!("separate the elements with commas: `{}`", name.replace(' ', ", "));
            warnings.push(warning.at(form.elements()[0].span, "").help(cure));
        }

        // Constants and lists of variables are not calls.
        let code = match form.as_special() {
            Some((Special::Quote, _)) => &[],
            Some((Special::Lambda | Special::Prog, [_, body @ ..])) => body,
            Some((Special::Defun | Special::Df, operands)) => operands.get(2..).unwrap_or_default(),
            _ => form.elements(),
        };
        pending.extend(code.iter().rev());
    }
    warnings
}
