//! The exact words of warnings and of run-time errors.

use crate::support::{Folder, Run, lisp60};

const SLIPS: &str = "\
(DEFUN AREA (WIDTH HEIGHT)
  (TIMES WIDTH
         HIEGHT))
(DEFUN SLIPS ()
  (LENGHT '(A))
  (CAR (PEAR))
  (CDR (1 2 3))
  (CONS APPLE NIL)
  (AREA 1)
  (COND T)
  (PROG () (GO NOWHERE))
  (RETURN 1))
(DEFUN DISTANCE (V T) (TIMES V T))
";

const ERRORS: &str = "\
DEFINE ((
  (DOWN (LAMBDA (N) (COND ((ZEROP N) (CAR N)) (T (ADD1 (DOWN (SUB1 N)))))))
  (MIDDLE (LAMBDA (N) (MAPCAR (LIST N) (FUNCTION DOWN))))
  (OUTER (LAMBDA (N) (LIST (MIDDLE N))))
  (UPTO (LABEL GO-ON (LAMBDA (N) (COND ((ZEROP N) NIL) (T (CONS N (GO-ON (SUB1 N))))))))
  (AREA (LAMBDA (WIDTH HEIGHT) (TIMES WIDTH HIEGHT)))
  (SIGN (LAMBDA (N) (COND ((MINUSP N) -1))))
))
OUTER (5000)
(LAMBDA () (ADD1 (UPTO 1000))) ()
UPTO (1 2)
AREA (1 2)
SIGN (1)
REVRESE ((A B))
APPEND ((A . B) NIL)
QUOTIENT (1 0)
(LAMBDA (X) (PRINT (RPLACD X X))) ((A))
EXPT (7 1000000000000)
ERROR ((NO GOOD))
";

#[test]
fn warnings() {
    let folder = Folder::with(&[("slips.lisp", SLIPS)]);
    insta::assert_snapshot!(folder.lisp60(&["check", "slips.lisp"]).run().fails(1, &[]).stderr);
}

#[test]
fn dynamic_variables() {
    let program =
        "(DEFUN SCALE (L FACTOR)\n  (MAPCAR L 'TIMES-FACTOR))\n(DEFUN TIMES-FACTOR (X)\n  (TIMES X FACTOR))\n";
    let folder = Folder::with(&[("scale.lisp", program)]);
    insta::assert_snapshot!(folder.lisp60(&["check", "--dynamic", "scale.lisp"]).run().ok());
}

#[test]
fn slow_code() {
    let program = "\
(DF WHILE (FORMS ALIST)
  (PROG () NEXT (COND ((EVAL (CAR FORMS) ALIST) (EVAL (CADR FORMS) ALIST) (GO NEXT)))))
(DEFUN DRAIN (N)
  (WHILE (GREATERP N 0) (SETQ N (SUB1 N))))
(DEFUN SEEK (L)
  (PROG () (WHILE L (RETURN L))))
(DEFUN TWICE (FN X) (FN (FN X)))
(DEFUN FOUR () (TWICE '(LAMBDA (Y) (PLUS Y Y)) 1))
(DEFUN LEARN () (DEFUN LATE () 1))
(DEFUN USE () (LATE) (FOUR) (FOUR))
(DEFUN SELF () ((LABEL ME (LAMBDA () ME))))
(TRACE '(FOUR))
";
    let folder = Folder::with(&[("slow.lisp", program)]);
    insta::assert_snapshot!(folder.lisp60(&["check", "--slow", "slow.lisp"]).run().ok());

    let report = |text: &str| folder.lisp60(&["check", "--slow", "-e", text]).run().ok();
    assert!(report(&format!("(DEFUN LONG (X) {})", "(PRINT X) ".repeat(2000))).contains("LONG is too large"));
    for (text, note) in [
        ("(DEFUN USE (FN L) (APPLY FN L NIL))", "this APPLY finds its function at run time"),
        ("(DEFUN USE (X) (FUNCALL (LIST 'LAMBDA NIL X)))", "a function that is put together is interpreted"),
        ("(DEFUN USE (FN L) (FN L)) (USE 'REVERSE NIL)", "REVERSE is interpreted if it is called through this name"),
        ("(DEFUN USE (FN L) (FN 'CAR L)) (USE #'MAPCAR NIL)", "MAPCAR is interpreted if it is called through"),
        ("(DEFUN USE () (LABEL ME (LAMBDA (&REST ALL) ALL)))", "it is a LABEL with &OPTIONAL or &REST"),
    ] {
        assert!(report(text).contains(note), "{text}");
    }
    let fast = "(DEFUN BUMP () (SETQ N (ADD1 N))) (DEFUN EACH (L N) (MAPCAR L '(LAMBDA (X) (BUMP))))";
    assert_eq!(report(fast), "nothing is interpreted or looked up by name\n");
}

#[test]
fn run_time_errors() {
    let folder = Folder::with(&[("errors.deck", ERRORS)]);
    let report = |mut command: std::process::Command| command.env("LISP60_HEAP", "64M").run().fails(1, &[]).stderr;
    folder.lisp60(&["build", "errors.deck"]).run().ok();
    let built = report(folder.command(folder.path("errors")));
    assert_eq!(built, report(folder.lisp60(&["run", "--interpret", "errors.deck"])));
    insta::assert_snapshot!(built);
}

#[test]
fn a_slip_in_the_text_gets_its_hint_when_interpreted_too() {
    let folder = Folder::with(&[("doublet.lisp", "(CAR '(A))\nCONS (A B)\n")]);
    folder.lisp60(&["run", "--interpret", "doublet.lisp"]).run().fails(1, &["looks like a doublet"]);
}

#[test]
fn a_misspelled_name_to_trace_gets_a_suggestion() {
    let ran = lisp60(["run", "--trace", "fatc", "-e", "(DEFUN FACT (N) N)"]).run();
    assert!(ran.stderr.contains("did you mean FACT?"), "{ran:?}");
}
