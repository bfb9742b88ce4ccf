//! Macros in each subcommand, their errors, and the hints for habits from other LISPs.

use std::fs;

use crate::support::{Folder, Run, lisp60};

const SUM: &str = "#| Sums. |#
(DEFMACRO ADD (TO X) `(SETQ ,TO (+ ,TO ,@(LIST X))))
(DEFUN SUM (ALL) (LET ((N 0)) (DOLIST (X ALL N) (ADD N X))))
(SUM '(1 2 3))";

#[test]
fn an_expansion_that_fails_or_never_ends_names_the_macro_and_the_place() {
    let circle =
        |list: &str, change: &str, value: &str| format!("(LET ((X (LIST {list} 1))) (RPLACA {change} X) {value})");
    let bodies = [
        ("(CAR 'A)".to_owned(), "CAR of the atom A"),
        ("BELOW".to_owned(), "before the program runs"),
        ("(OPEN \"file\")".to_owned(), "may not use files"),
        ("(VECTOR 1)".to_owned(), "source text cannot"),
        ("(LOOP)".to_owned(), "does not end"),
        ("'(BAD)".to_owned(), "does not end"),
        ("'(LIST (BAD) (BAD))".to_owned(), "does not end"),
        ("'(PROGN (BAD) (BAD))".to_owned(), "does not end"),
        (circle("1", "X", "(LIST 'QUOTE X)"), "does not end"),
        (circle("'CAR", "(CDR X)", "X"), "does not end"),
        (circle("'PROGN", "(CDR X)", "X"), "does not end"),
    ];
    for (body, why) in bodies {
        let program = format!("(PRINT 'RAN) (DEFVAR BELOW 1) (DEFMACRO BAD () {body})\n(BAD)");
        let ran = lisp60(["run", "-e", &program]).run().fails(1, &["cannot expand BAD", why, "2 | (BAD)"]);
        assert_eq!(ran.stdout, "");
    }
}

#[test]
fn an_error_in_an_expansion_points_at_the_text_that_was_written() {
    let program = "(DEFMACRO HEAD (X) `(CAR ,X))\n(DEFUN F (X) (WHEN X\n  (HEAD X)))\n(F 'A)";
    for way in ["--interpret", "--quiet"] {
        lisp60(["run", way, "-e", program]).run().fails(1, &["CAR of the atom A", "<text>:3:3", "HEAD"]);
    }
    lisp60(["check", "-e", "(DEFUN F (X) (WHEN X\n  (MISSING X)))"]).run().fails(1, &["MISSING", "<text>:2:3"]);
}

#[test]
fn a_loop_compiles_to_the_code_of_its_prog() {
    let code = |body: &str| {
        let program = format!("(DEFUN LAST-PAIR (X) {body}) (LAST-PAIR (READ))");
        let assembly = lisp60(["build", "--emit", "asm", "-e", &program]).run().ok();
        assembly.lines().count()
    };
    let by_hand = "(PROG () A (COND ((ATOM (CDR X)) (RETURN X))) (SETQ X (CDR X)) (GO A))";
    assert_eq!(code("(LOOP (WHEN (ATOM (CDR X)) (RETURN X)) (SETF X (CDR X)))"), code(by_hand));
}

#[test]
fn translations_and_flowcharts_expand_alike() {
    let translated = |target| lisp60(["translate", "-", "--to", target]).feed(SUM).ok();
    assert!(translated("forms").starts_with("; Sums.\n(DEFMACRO ADD (TO X) `(SETQ ,TO (+ ,TO ,@(LIST X))))\n"));
    assert!(!translated("recursion").contains("DOLIST") && !translated("recursion").contains("PROG "));
    for target in ["forms", "mexpr", "recursion"] {
        assert_eq!(lisp60(["run", "-"]).feed(translated(target)).ok(), "6\n");
    }
    let chart = lisp60(["draw", "-", "--flowchart", "sum"]).feed(SUM).ok();
    assert!(chart.contains("(+ N X)") && !chart.contains("DOLIST"), "{chart}");
}

#[test]
fn the_repl_expands_what_it_is_given_and_yields_to_later_definitions() {
    let later = "(COMPILE '(SUM))\n(SUM '(4 5))\n(DEFUN F (X) (LIST (POP X) (Q (WHEN X 1))))\n\
                 (DEFUN POP (X) 'OWN)\n(DF Q (FORMS ALIST) FORMS)\n(F '(1))\n";
    assert_eq!(lisp60(["repl"]).feed(format!("{SUM}\n{later}")).ok(), "6\n(SUM)\n9\n(OWN ((WHEN X 1)))\n");
}

#[test]
fn an_executable_carries_only_the_library_that_it_may_use() {
    let carries = |program: &str| {
        let folder = Folder::with(&[]);
        folder.lisp60(&["build", "-e", program, "-o", "built"]).run().ok();
        String::from_utf8_lossy(&fs::read(folder.path("built")).unwrap()).contains("(%SORT-PART TO FROM START MIDDLE")
    };
    assert!(!carries("(DOLIST (X (READ)) (PRINT X))"));
    assert!(carries("(EVAL (READ))"));
}

#[test]
fn a_habit_from_another_lisp_gets_its_cure() {
    let habits = [
        ("(COND (NIL 1) (else 2))", "the test T"),
        ("(LIST #f)", "false is NIL"),
        ("(LIST #\\a)", "a text of one character"),
        ("(LIST #\\()", "write the character as a text"),
        ("(define (f x) x)", "DEFUN"),
        ("(defstruct point x y)", "no structures"),
        ("(loop for i from 1 to 3 do (print i))", "DOTIMES"),
        ("(CAR NIL)", "NULL"),
        ("(CAR \"text\")", "CHAR or SUBSEQ"),
        ("(PLUS 1 \"2\")", "given \"2\""),
        ("(FORMAT \"~A\" 1)", "(FORMAT T ...)"),
        ("(LENGTH (MAKE-HASH-TABLE))", "HASH-TABLE-COUNT"),
    ];
    for (program, cure) in habits {
        for way in ["--interpret", "--quiet"] {
            let ran = lisp60(["run", way, "-e", program]).run().fails(1, &[cure]);
            assert!(!ran.stderr.lines().last().unwrap().contains("quote"), "{}", ran.stderr);
        }
    }
    lisp60(["check", "-e", "(LET ((*STANDARD-OUTPUT* (READ))) 1)"]).run().fails(1, &["redirects nothing"]);
}
