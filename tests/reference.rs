//! The tables of `docs/library.md` are made from the documentation that each built-in name has where it is defined.
//!
//! To write them afresh: `LISP60_UPDATE=1 cargo test -p lisp60-runtime --test reference`.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use lisp60_runtime::internal::{Dialect, Entry, builtin_symbols, reference};

const START: &str = "<!-- generated: ";
const NEWER: &str = "newer names";
const END: &str = "<!-- end -->";

fn table(entries: &[Entry], topic: &str) -> String {
    let mut table = format!("| {} | value |\n|---|---|\n", if topic.ends_with("forms") { "form" } else { "function" });
    for entry in entries.iter().filter(|entry| entry.topic == topic) {
        let aliases: String = entry.names[1..].iter().map(|alias| format!(", `{alias}`")).collect();
        table += &format!("| `{}`{aliases} | {} |\n", entry.usage(entry.names[0]), entry.doc);
    }
    table
}

fn newer_names(entries: &[Entry]) -> String {
    let symbols = builtin_symbols(Dialect::Manual);
    let is_late = |name: &&str| symbols.find(name).is_some_and(|symbol| symbols[symbol].is_late);
    let names: BTreeSet<&str> = entries.iter().flat_map(|entry| entry.names.iter().copied()).filter(is_late).collect();
    let names: Vec<String> = names.iter().map(|name| format!("`{name}`")).collect();
    names.chunks(7).map(|line| line.join(" ") + "\n").collect()
}

#[test]
fn the_reference_page_is_up_to_date() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/library.md");
    let (page, entries) = (std::fs::read_to_string(&path).unwrap(), reference());

    let mut pieces = page.split(START);
    let (mut fresh, mut topics) = (pieces.next().unwrap().to_owned(), HashSet::new());
    for piece in pieces {
        let (topic, rest) = piece.split_once(" -->").unwrap();
        let (_, prose) = rest.split_once(END).unwrap();
        let text = if topic == NEWER { newer_names(&entries) } else { table(&entries, topic) };
        fresh += &format!("{START}{topic} -->\n{text}\n{END}{prose}");
        topics.extend((topic != NEWER).then_some(topic));
    }
    assert_eq!(topics, entries.iter().map(|entry| entry.topic).collect(), "each topic needs its table on the page");

    if std::env::var_os("LISP60_UPDATE").is_some() {
        std::fs::write(&path, &fresh).unwrap();
    } else {
        assert!(page == fresh, "run `LISP60_UPDATE=1 cargo test -p lisp60-runtime --test reference`");
    }
}

#[test]
fn every_name_has_its_documentation() {
    for entry in reference() {
        assert!(!entry.doc.is_empty(), "{}", entry.names[0]);
    }
}
