//! Notes and warnings for those who know a later LISP, and the cures that they give.

use std::path::Path;

use crate::support::{Folder, Run, every_way, lisp60, root};

const NOTED: &str = r#"(defvar *indent* 0)
(defun show (x) (format nil "~vA~A" *indent* "" x))
(defun indented (fn) (let ((*indent* (+ *indent* 2))) (funcall fn 'a)))
(indented #'show)
(let ((count 0))
  (defun next-id () (incf count)))
(defun call (x) (funcall f x))
(defun twice (f x) (call (call x)))
(defvar f 3)
(defun vowelp (c) (case c ((#\a #\e) t)))
(defvar *data* '(1d0 #(1 2)))
(defvar *kept* #'when)
"#;

const WARNED: &str = r#"(defmacro square (x) `(* ,x ,x))
(defun report (all)
  (mapcar #'square all)
  (format t "~{~A~}" all)
  (sort all #'< :test #'eq)
  (with-open-file (out "log" :direction :output :if-exists :overwrite) out))
"#;

const SHOW: &str = "(DEFVAR *V* 0) (DEFUN SHOW (X) (LIST X *V*))";

/// What `check` says of `program`, which must have no warning.
#[track_caller]
fn notes(program: &str) -> String {
    let ran = lisp60(["check", "-e", program]).run();
    assert_eq!(ran.status, Some(0), "{program}\n{}", ran.stderr);
    ran.stderr
}

#[track_caller]
fn assert_noted(program: &str, words: &str) {
    let said = notes(program);
    assert!(said.contains(words) && said.matches("note:").count() == 1, "{program}\n{said}");
}

#[test]
fn notes_leave_the_status_as_it_is() {
    let folder = Folder::with(&[("noted.lisp", NOTED)]);
    let checked = folder.lisp60(&["check", "noted.lisp"]).run();
    assert_eq!(checked.status, Some(0));
    assert_eq!(folder.lisp60(&["run", "noted.lisp"]).run().stderr, checked.stderr);
    assert_eq!(folder.lisp60(&["run", "--interpret", "noted.lisp"]).run().stderr, "");
    insta::assert_snapshot!(checked.stderr);
}

#[test]
fn what_must_fail_is_a_warning() {
    let folder = Folder::with(&[("warned.lisp", WARNED)]);
    insta::assert_snapshot!(folder.lisp60(&["check", "warned.lisp"]).run().fails(1, &[]).stderr);
}

#[test]
fn a_rebinding_is_noted_just_where_a_closure_misses_it() {
    let missed = [
        "(LET ((FN #'SHOW)) (LET ((*V* 1)) (FN 'A)))",
        "(DEFUN WITH (FN *V*) (APPLY FN '(A))) (WITH (LAMBDA (X) (SHOW X)) 1)",
        "(DEFUN EACH (FN L) (MAPCAR FN L)) (DEFUN WITH (FN) (LET* ((*V* 1)) (EACH FN '(A)))) (CAR (WITH SHOW))",
        "(DEFUN WITH (&OPTIONAL (FN #'SHOW)) (LET ((*V* 1)) (FN 'A))) (WITH)",
        "(DEFUN MAKE () (LAMBDA (X) (LIST X *V*))) (DEFVAR *FN* (MAKE)) (LET ((*V* 1)) (FUNCALL *FN* 'A))",
        "(DEFVAR *ALL* NIL) (PUSH #'SHOW *ALL*) (LET ((*V* 1)) (DOLIST (FN *ALL*) (RETURN (FN 'A))))",
        "(DEFVAR *ALL* (LIST #'SHOW)) (LET ((*V* 1)) (CAR (MAPCAR (LAMBDA (FN) (FN 'A)) *ALL*)))",
        "(DEFVAR *BY* (MAKE-HASH-TABLE)) (SETF (GETHASH 1 *BY*) #'SHOW) (LET ((*V* 1)) (FUNCALL (GETHASH 1 *BY*) 'A))",
    ];
    for forms in missed {
        let program = format!("{SHOW} {forms}");
        assert_noted(&program, "does not see this *V*");
        assert_eq!(lisp60(["run", "--interpret", "-e", &program]).run().ok(), "(A 0)\n", "{forms}");
    }

    let seen = [
        "(LET ((*V* 1)) (FUNCALL #'SHOW 'A))",
        "(DEFUN WITH (FN) (LET ((*V* 1)) (FN 'A))) (WITH 'SHOW)",
        "(DEFUN WITH (FN) (LET ((*V* 1)) (FN 'A))) (WITH '(LAMBDA (X) (SHOW X)))",
        "(DEFUN WITH (FN) (LET ((*V* 1)) (SHOW (FN '(A))))) (WITH #'CAR)",
        "(DEFUN WITH (FN) (LET ((*V* 2)) (FN))) (WITH (LAMBDA () (LET ((*V* 1)) (SHOW 'A))))",
        "(DEFUN CALL (FN) (FN 'A)) (SETQ OLD (CALL #'SHOW)) (LET ((*V* 1)) (CALL #'SHOW))",
        "(DEFUN CALL (&OPTIONAL (FN #'SHOW)) (FN 'A)) (LET ((*V* 1)) (CALL))",
        "(DEFMACRO WITH (&BODY FORMS) `(LET ((*V* 1)) ,@FORMS)) (WITH (CAR (MAPCAR #'SHOW '(A))))",
    ];
    for forms in seen {
        let program = format!("{SHOW} {forms}");
        assert_eq!(notes(&program), "", "{forms}");
        assert_eq!(lisp60(["run", "--interpret", "-e", &program]).run().ok(), "(A 1)\n", "{forms}");
    }
}

#[test]
fn each_kind_of_trap_is_noted() {
    let programs = [
        ("(DEFVAR N 0) (DEFVAR *V*) (LET ((G (LAMBDA () *V*))) (LET ((*V* 1)) (G)))", "this *V*"),
        ("(LET ((N 0)) (DEFUN INNER () N) (DEFUN OUTER () (INNER))) (OUTER)", "INNER does not keep the N"),
        ("(DEFUN MAKE (N) (DEFUN GET-N () N)) (MAKE 1) (GET-N)", "GET-N does not keep the N"),
        ("(LET ((ADD (LAMBDA (X) X))) (DEFUN G (X) (ADD X)))", "G does not keep the ADD"),
        ("(DEFUN G () F) (DEFUN H () (G)) (DOLIST (F '(1)) (H))", "this F is false"),
        ("(SETQ F 1) (LIST F)", "F is false wherever"),
        ("(DEFPARAMETER F 1)", "F is false wherever"),
        ("(DEFVAR PERIOD 10) (DEFPARAMETER STAR 5)", "PERIOD has a value"),
        ("(LET ((X 1)) `(,X #\\Space))", "`#\\Space`"),
        ("(DEFMACRO M (C) `(CASE ,C (#\\a 1))) (M 1) (M 2)", "`#\\a`"),
        ("'(A . -2F3)", "`-2F3`"),
        ("'(#2A((1)))", "`#2A`"),
        ("'(#b101)", "`#b101`"),
        ("'(1/2 1/3)", "no ratios"),
        ("'(#t)", "true is T"),
    ];
    for (program, words) in programs {
        assert_noted(program, words);
    }
}

#[test]
fn what_only_looks_like_a_trap_is_not_noted() {
    let programs = [
        "(DEFUN OUTER (N) (DEFUN HELPER () N) (HELPER))",
        "(DEFVAR *N* 0) (LET ((*N* 1)) (DEFUN G () *N*))",
        "(LET ((N 0)) (DEFUN G (N) N))",
        "(DEFUN CALL (X) (F X)) (DEFUN TWICE (F X) (CALL (CALL X)))",
        "(DEFUN NO () F) (DEFUN CALL (F) (F)) (CALL #'NO) (CSETQ F NIL)",
        "'($$/1D0/ 3D # (A) #1 #BAD A/B 1/ \"#\\a\" 1.0D0)",
        "(DEFUN WHEN (X) X) (MAPCAR #'WHEN '(1)) (REDUCE #'AND '(1 2))",
        "(DEFUN FORMAT (A B) B) (FORMAT 1 \"~{\") (DEFUN G (SORT) (SORT 1 2 :TEST 3))",
        "(ERRORSET '(FORMAT T \"~{\")) (FORMAT NIL \"~v,vD~99999999999A~~\" 1 2 3 4)",
    ];
    for program in programs {
        assert_eq!(notes(program), "", "{program}");
    }
}

/// The compiler has a list of the options, which this holds to what the library does.
#[test]
fn a_call_is_warned_of_just_if_the_library_refuses_it() {
    let calls = [
        "(CLOSE (OPEN \"in\") :ABORT NIL)",
        "(CLOSE (OPEN \"in\") :FORCE T)",
        "(MAKE-ARRAY 1 :INITIAL-ELEMENT 0)",
        "(MAKE-ARRAY 1 :INITIAL-CONTENTS '(0))",
        "(MAKE-ARRAY 1 :INITIAL-ELEMENT)",
        "(MAKE-HASH-TABLE :TEST 'EQUAL :SIZE 9)",
        "(MAKE-HASH-TABLE :WEAKNESS :KEY)",
        "(OPEN \"in\" :DIRECTION :INPUT :DIRECTION :IO :IF-EXISTS :ERROR :IF-DOES-NOT-EXIST :ERROR)",
        "(OPEN \"in\" :DIRECTION :OUTPUT :IF-EXISTS NIL :IF-DOES-NOT-EXIST NIL)",
        "(CLOSE (OPEN \"in\" :DIRECTION :OUTPUT :IF-EXISTS :APPEND :IF-DOES-NOT-EXIST :CREATE))",
        "(CLOSE (OPEN \"in\" :DIRECTION :OUTPUT :IF-EXISTS :SUPERSEDE))",
        "(OPEN \"in\" :DIRECTION :IO)",
        "(OPEN \"in\" :EXTERNAL-FORMAT :UTF-8)",
        "(PARSE-INTEGER \"12\" :START 0 :END 1 :RADIX 8 :JUNK-ALLOWED T)",
        "(PARSE-INTEGER \"12\" :BASE 8)",
        "(REDUCE #'+ NIL :INITIAL-VALUE 1)",
        "(REDUCE #'+ NIL :FROM-END T)",
        "(REMOVE-IF #'ATOM NIL :KEY #'CAR)",
        "(REMOVE-IF-NOT #'ATOM NIL :COUNT 1)",
        "(SORT NIL #'< :KEY #'CAR)",
        "(CONCATENATE 'STRING \"a\")",
        "(CONCATENATE 'LIST '(A))",
        "(FORMAT NIL \"~5,'0D~,2F~&~S\" 1 2 3)",
        "(FORMAT NIL \"~A~A\" 1)",
        "(FORMAT NIL \"~5,0D\" 1)",
        "(FORMAT NIL \"100~\")",
        "(FORMAT \"~A\" 1)",
    ];
    let folder = Folder::with(&[("in", "")]);
    for call in calls {
        let [checked, ran] = [&["check", "-e", call][..], &["run", "--interpret", "-e", call]]
            .map(|arguments| folder.lisp60(arguments).run());
        assert_eq!(checked.status, ran.status, "{call}\n{}{}", checked.stderr, ran.stderr);
    }
}

#[test]
fn the_paper_and_the_samples_have_no_trap() {
    fn check_all(folder: &Path) -> usize {
        let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        let check = |path: &Path| match path.extension().and_then(|extension| extension.to_str()) {
            Some("lisp" | "mexpr" | "deck") => {
                let said = lisp60(["check"]).arg(path).run().stderr;
                assert!(!said.lines().any(|line| line.starts_with("note")), "{said}");
                1
            }
            _ if path.is_dir() && !path.ends_with("target") => check_all(path),
            _ => 0,
        };
        paths.map(|path| check(&path)).sum()
    }
    assert!(check_all(&root().join("samples")) > 0 && check_all(&root().join("tests/cases/paper")) > 0);
}

#[test]
fn a_name_of_a_later_lisp_gets_the_name_to_use() {
    let cures = [("(ASH 1 2)", "write LEFTSHIFT"), ("(REMOVE 1 NIL)", "REMOVE-IF"), ("(LIST 1D0)", "1.0D0")];
    for (form, cure) in cures {
        let ran = lisp60(["run", "-e", form]).run();
        assert!(ran.stderr.matches(cure).count() == 2 && !ran.stderr.contains("did you"), "{}", ran.stderr);
    }

    // A variable is no function.
    let ran = lisp60(["run", "-e", "(DEFUN G (POSITIONS) POSITION) (G 1)"]).run();
    assert_eq!(ran.stderr.matches("did you mean POSITIONS?").count(), 2, "{}", ran.stderr);
}

#[test]
fn a_macro_is_told_why_it_cannot_read_a_global() {
    for parameters in ["()", "(&OPTIONAL *SIZES*)"] {
        let program = format!("(DEFVAR *SIZE* 3) (DEFMACRO M {parameters} *SIZE*) (M)");
        every_way(&program, "", &[]).fails(1, &["unbound variable *SIZE*", "before the program runs", "DEFVAR"]);
    }
}

#[test]
fn an_errorset_that_reports_suggests_a_name_inside_one_that_does_not() {
    let program = "(ERRORSET '(PROGN (ERRORSET '(LENGHT NIL)) (REVRESE NIL)) NIL NIL) (EVAL '(APPNED NIL NIL))";
    let ran = every_way(program, "", &[]).fails(1, &["did you mean LENGTH?", "did you mean APPEND?"]);
    assert!(!ran.stderr.contains("REVRESE"), "{}", ran.stderr);
}
