//! `lisp60 bench`. No test depends on a time.

use crate::support::{Run, lisp60};

const COPIER: &str = "(DEFUN IOTA (N) (IF (ZEROP N) NIL (CONS N (IOTA (SUB1 N))))) (LENGTH (IOTA (READ)))";

/// Each number that follows `key` in `json`.
fn numbers(json: &str, key: &str) -> Vec<f64> {
    let key = format!("\"{key}\": ");
    json.split(&key).skip(1).map(|rest| rest.split([',', '}', '\n']).next().unwrap().parse().unwrap()).collect()
}

#[test]
fn every_run_gets_the_same_input() {
    let ran = lisp60(["bench", "--json", "--runs", "2", "-e", COPIER]).feed("5000");
    assert_eq!(ran.stderr, "", "progress is for terminals");
    let json = ran.ok();
    assert_eq!((numbers(&json, "runs"), numbers(&json, "status")), (vec![2.0, 2.0], vec![0.0]), "{json}");
    // Each of these figures is there twice: compiled and interpreted.
    let (cells, collections) = (numbers(&json, "cells"), numbers(&json, "collections"));
    assert_eq!((cells.len(), collections.len()), (2, 2), "{json}");
    assert!(cells.iter().all(|&cells| cells >= 5000.0), "{json}");
    assert_eq!(["ratio", "compile_seconds"].map(|key| numbers(&json, key).len()), [1, 1], "{json}");
}

#[test]
fn the_table_has_every_figure_and_none_of_the_programs_output() {
    let table = lisp60(["bench", "-e", COPIER, "-e", "(PRINT 'NOISE)"]).feed("10").ok();
    for word in ["compiled", "interpreted", "deviation", "ratio", "compile time", "cells", "collections", "agree"] {
        assert!(table.contains(word) && !table.contains("NOISE"), "{table}");
    }
}

#[test]
fn an_error_in_the_program_is_reported() {
    lisp60(["bench", "--runs", "1", "-e", COPIER]).feed("PEAR").fails(1, &["PEAR"]);
}

#[test]
fn results_that_differ_are_an_error() {
    // Without SPECIAL, only the interpreter lets code that is read see this variable.
    let program = "(DEFUN PEEK (SECRET) (EVAL (READ))) (PEEK 2)";
    let ran = lisp60(["bench", "-e", program]).feed("SECRET").fails(1, &["results differ", "gave: 2"]);
    assert_eq!(ran.stdout, "");
}
