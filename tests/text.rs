//! `lisp60 translate` and `lisp60 draw`, run as a user runs them.

mod support;

use std::fs;
use std::path::{Path, PathBuf};

use support::{Folder, Run, lisp60, root};

const REVERSE: &str =
    "rev[u] = prog[[v]; A: [null[u] → return[v]]; v := cons[car[u]; v]; u := cdr[u]; go[A]]\nrev[(A B)]";

fn programs_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { programs_in(&path) } else { vec![path] }).collect()
}

/// A case's output may hold its own code, or go on after an error, and no translation keeps those.
#[test]
fn every_case_gives_the_same_results_translated() {
    // A target may refuse a case that it cannot express, so each has its own count of those that it has translated.
    let mut targets = [("forms", "a.lisp", 0), ("mexpr", "a.mexpr", 0), ("recursion", "a", 0)];
    let mut eligible = 0;
    for path in programs_in(&root().join("tests/cases")) {
        let run = |file: &Path, input: &str| lisp60(["run", "--interpret"]).arg(file).feed(input);
        let expected = run(&path, "");
        let is_common = path.parent().is_some_and(|folder| folder.ends_with("common"));
        if is_common || expected.status != Some(0) || expected.stdout.contains("LAMBDA") {
            continue;
        }
        eligible += 1;
        for (target, name, compared) in &mut targets {
            let folder = Folder::with(&[]);
            let translated = folder.lisp60(&["translate", "--to", target, "-o", name]).arg(&path).run();
            if translated.status != Some(0) {
                translated.fails(1, &["error"]);
                continue;
            }
            let found = run(&folder.path(name), "");
            assert_eq!(
                (found.status, &found.stdout),
                (Some(0), &expected.stdout),
                "{path:?} to {target}: {}",
                found.stderr
            );
            *compared += 1;
        }
    }
    for (target, _, compared) in targets {
        assert!(compared >= 25 && 4 * compared >= 3 * eligible, "only {compared} of {eligible} cases went to {target}");
    }
}

#[test]
fn a_translation_can_be_piped_to_run() {
    let recursion = lisp60(["translate", "-", "--to", "recursion"]).feed(REVERSE).ok();
    assert!(!recursion.contains("prog[") && !recursion.contains("go["), "{recursion}");
    assert_eq!(lisp60(["run", "--interpret", "-"]).feed(recursion).ok(), "(B A)\n");

    let paper = lisp60(["translate", "--dialect", "1960", "--to", "mexpr", "-e", "(QUOTE, (A B, C))"]).run().ok();
    assert_eq!(lisp60(["run", "--interpret", "-"]).feed(paper).ok(), "(A B, C)\n");
}

#[test]
fn a_failure_writes_nothing() {
    let folder = Folder::with(&[("a.lisp", "(PROG () (GO NOWHERE))"), ("b.lisp", "(CAR")]);
    folder
        .lisp60(&["translate", "a.lisp", "--to", "recursion", "-o", "out"])
        .run()
        .fails(1, &["a.lisp:1:10", "no label"]);
    folder.lisp60(&["translate", "b.lisp", "--to", "mexpr", "-o", "out"]).run().fails(1, &["b.lisp:1:1"]);
    folder.lisp60(&["translate", "a.lisp", "--to", "mexpr", "-o", "a.lisp"]).run().fails(2, &["overwrite"]);
    folder.lisp60(&["draw", "-e", "(CAR 'PEAR)", "-o", "out.svg"]).run().fails(1, &["CAR", "PEAR"]);
    folder.lisp60(&["draw", "-e", "(DEFUN F () 1)"]).run().fails(2, &["--flowchart"]);
    folder.lisp60(&["draw", "-e", "1", "-o", "out.png"]).run().fails(2, &[".svg"]);
    assert_eq!(folder.names(), ["a.lisp", "b.lisp"]);
}

#[test]
fn a_value_is_drawn_as_it_is_stored() {
    let cells = |expression| lisp60(["draw", "-e", "(SETQ X (PRINT (LIST 'A)))", "-e", expression]).run().ok();
    assert_eq!(cells("(CONS X X)").matches('A').count(), 1);
    assert_eq!(cells("(CONS X (COPY X))").matches('A').count(), 2);
    assert_eq!(
        cells("(RPLACD X X)"),
        "    ┌─────┬─────┐\n───▶│  A  │  ●  │\n    └─────┴──┼──┘\n     ▲       │\n     └───────┘\n"
    );
    assert!(
        cells("(PROG (N) (SETQ N 0) L (SETQ X (LIST X X)) (IF (< (SETQ N (+ N 1)) 999) (GO L) (RETURN X)))")
            .contains("cut short")
    );
}

#[test]
fn the_extension_chooses_the_format() {
    let folder = Folder::with(&[("rev.mexpr", REVERSE)]);
    for (name, start) in [("chart.SVG", "<svg "), ("chart.dot", "digraph "), ("chart.txt", " ")] {
        folder.lisp60(&["draw", "rev.mexpr", "--flowchart", "rev", "-o", name]).run().ok();
        assert!(folder.read(name).starts_with(start) && folder.read(name).contains("null[u"), "{name}");
    }
}

#[test]
fn the_drawing_in_the_docs_is_current() {
    let expression = "(LET ((FRUIT '(APPLE . PEAR)) (RING (LIST 'A 'B 'C))) (LIST FRUIT FRUIT (NCONC RING RING)))";
    let drawing = lisp60(["draw", "--format", "svg", "-e", expression]).run().ok();
    assert_eq!(drawing, fs::read_to_string(root().join("docs/cells.svg")).unwrap());
}
