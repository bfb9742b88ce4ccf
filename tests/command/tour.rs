//! The listings of `docs/cranelift.md` are true.
//!
//! The opening fence of a listing says where it comes from: `text` and some options for the output of the page's
//! command, or `rust` and a path for a part of that file.

use std::fs;

use lisp60_runtime::internal::{Request, Routine, offset};

use crate::support::{Folder, Run, root};

/// The numbers that the page shows by name, since they change whenever the runtime does.
const OFFSETS: [(&str, i32); 5] = [
    ("LEAST_GAP", offset::LEAST_GAP),
    ("FREE", offset::FREE),
    ("LIMIT", offset::LIMIT),
    ("HANDOVER_2", offset::HANDOVER + 8),
    ("HANDOVER", offset::HANDOVER),
];

/// A block of code on the page.
struct Listing {
    language: String,
    /// The rest of its opening fence.
    source: String,
    text: String,
}

fn listings(language: &str) -> Vec<Listing> {
    let page = fs::read_to_string(root().join("docs/cranelift.md")).unwrap();
    let blocks = page.split("```").skip(1).step_by(2).map(|block| {
        let (fence, text) = block.split_once('\n').unwrap();
        let (language, source) = fence.split_once(' ').unwrap_or((fence, ""));
        Listing { language: language.into(), source: source.into(), text: text.into() }
    });

    let chosen: Vec<Listing> = blocks.filter(|block| block.language == language).collect();
    assert!(!chosen.is_empty(), "the page has no listing of {language}");
    chosen
}

/// What the page's command prints for its function, with `options` in place of its own `--emit` and any `--target`.
fn compiled(options: &str) -> String {
    let command = &listings("sh")[0].text;
    let (command, _) = command.split_once(if options.contains("--target") { "--target" } else { "--emit" }).unwrap();
    let arguments: Vec<&str> = command.split_whitespace().skip(1).chain(options.split(' ')).collect();
    Folder::with(&[("fringe.lisp", &listings("lisp")[0].text)]).lisp60(&arguments).run().ok()
}

/// `text` with numbers in place of their names, as CLIF and x86-64 assembly spell them.
fn with_numbers(text: &str) -> String {
    let stack_full = Request { routine: Routine::StackFull, count: 0, site: 0 }.bits();
    let mut text = text.replace("STACK_FULL", &stack_full.to_string());
    for (name, offset) in OFFSETS {
        let added = if offset == 0 { String::new() } else { format!("+{offset}") };
        text = text.replace(&format!("+{name}"), &added).replace(&format!("{name}("), &format!("{offset:#x}("));
    }
    text
}

/// The lines of `text` in one form for comparing. Each has single blanks, no comment of the page's or of Cranelift's,
/// and its source location last.
fn lines(text: &str) -> Vec<String> {
    let line = |line: &str| {
        let code = line.split(";;").next().unwrap().split("  ; v").next().unwrap();
        let mut words: Vec<&str> = code.split_whitespace().filter(|&word| word != "@0000").collect();
        words.sort_by_key(|word| word.starts_with('@'));
        words.join(" ")
    };
    text.lines().map(line).filter(|line| !line.is_empty()).collect()
}

/// Requires the lines of `excerpt` to stand together in `whole`, except where `...` leaves some out.
fn assert_within(excerpt: &str, whole: &str) {
    let (wanted, all) = (lines(excerpt), lines(whole));
    let mut rest = &all[..];
    for part in wanted.split(|line| line == "...") {
        let Some(start) = rest.windows(part.len()).position(|lines| lines == part) else {
            panic!("docs/cranelift.md has\n\n{}\n\nwhich is not in\n\n{}", part.join("\n"), all.join("\n"));
        };
        rest = &rest[start + part.len()..];
    }
}

#[test]
fn each_listing_is_what_the_compiler_prints() {
    for Listing { source, text, .. } in listings("text") {
        assert_within(&with_numbers(&text), &compiled(&source));
    }
}

#[test]
fn the_clif_of_the_function_is_whole_and_is_the_same_for_both_processors() {
    let parts = listings("text").into_iter().filter(|listing| listing.source == "--emit clif");
    let all: String = parts.map(|listing| with_numbers(&listing.text)).collect();
    let function = all.split_inclusive("\n}").next().unwrap();

    assert_within(function, &compiled("--emit clif"));
    assert_within(function, &compiled("--emit clif --target aarch64-unknown-linux-gnu"));
}

#[test]
fn the_rust_is_in_its_files() {
    for Listing { source, text, .. } in listings("rust") {
        assert_within(&text, &fs::read_to_string(root().join(source)).unwrap());
    }
}

#[test]
fn the_function_does_what_the_page_says() {
    let folder = Folder::with(&[("fringe.lisp", &listings("lisp")[0].text)]);
    let printed = folder.lisp60(&["run", "--quiet", "fringe.lisp", "-e", "(PRINT (FRINGE '((A . B) . C) NIL))"]).run();
    assert_eq!(printed.ok(), "(A B C)\n");
}
