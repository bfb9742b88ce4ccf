//! The subcommands on programs of Common Lisp.

use crate::support::{Folder, Run, lisp60};

const TOOL: &str = "\
(defpackage :tool (:use :cl))
(in-package :tool)
(defvar *squares* (make-hash-table))
(dotimes (n 10) (setf (gethash (* n n) *squares*) n))
(format t \"loaded~%\")
(defun root (square) (gethash square *squares*))
(defun main () (format t \"~{~a~^ ~}~%\" (mapcar #'root (mapcar #'parse-integer (uiop:command-line-arguments)))))
";

fn folder_with(program: &str) -> Folder {
    Folder::with(&[("p.lisp", program)])
}

fn common(subcommand: &str, text: &str) -> std::process::Command {
    lisp60([subcommand, "--dialect", "common", "-e", text])
}

#[test]
fn a_program_starts_at_a_function_of_its_own_package() {
    let folder = folder_with(TOOL);
    assert_eq!(folder.lisp60(&["run", "p.lisp", "--main", "main", "--", "9", "8"]).run().ok(), "loaded\n3 NIL\n");
    assert_eq!(folder.lisp60(&["build", "p.lisp", "--entry", "tool::root"]).run().ok(), "");
    assert_eq!(folder.command(folder.path("p")).arg("49").run().ok(), "loaded\n7\n");
}

#[test]
fn a_snapshot_runs_the_top_level_once() {
    let folder = folder_with(TOOL);
    assert_eq!(folder.lisp60(&["build", "--snapshot", "p.lisp", "--main", "main"]).run().ok(), "loaded\n");
    assert_eq!(folder.command(folder.path("p")).args(["81", "16"]).run().ok(), "9 4\n");
}

#[test]
fn a_snapshot_needs_its_starting_function() {
    let folder = folder_with(TOOL);
    folder.lisp60(&["build", "--snapshot", "p.lisp", "--main", "ma\"in"]).run().fails(1, &["cannot start at MA\"IN"]);
    assert_eq!(folder.names(), ["p.lisp"]);
}

#[test]
fn a_system_is_built_with_what_it_depends_on() {
    let folder = Folder::with(&[
        ("app.asd", r#"(defsystem "app" :depends-on ("words") :components ((:file "main")) :entry-point "app::main")"#),
        (
            "main.lisp",
            "(defpackage :app (:use :cl)) (in-package :app) (defun main () (princ (other))) (defun other () (cl-user::word))",
        ),
        ("words.asd", r#"(defsystem "words" :components ((:file "word")))"#),
        ("word.lisp", "(defun word () :hello)"),
    ]);
    folder.lisp60(&["build", "app.asd"]).run().ok();
    folder.lisp60(&["build", "app.asd", "--entry", "other", "-o", "other"]).run().ok();
    folder.lisp60(&["build", "words.asd"]).run().fails(1, &["no :ENTRY-POINT"]);

    std::fs::remove_file(folder.path("word.lisp")).unwrap();
    assert_eq!(folder.command(folder.path("app")).run().ok(), "HELLO");
    assert_eq!(folder.command(folder.path("other")).run().ok(), ":HELLO\n");
}

#[test]
fn building_has_no_effect_outside() {
    let folder = folder_with("(in-package :cl-user) (with-open-file (out \"made\" :direction :output) (princ 1 out))");
    folder.lisp60(&["build", "p.lisp"]).run().ok();
    assert_eq!(folder.names(), ["p", "p.lisp"]);
    folder.command(folder.path("p")).run().ok();
    assert_eq!(folder.read("made"), "1");
}

#[test]
fn a_macro_of_an_executable_sees_the_real_run() {
    let folder = folder_with(
        "(in-package :cl-user) (defvar *n* 1) (setq *n* (read))
(defmacro n () *n*) (defun f () (n)) (princ (f))",
    );
    folder.lisp60(&["build", "p.lisp"]).run().ok();
    assert_eq!(folder.command(folder.path("p")).feed("42").ok(), "42");
}

#[test]
fn a_vector_of_the_library_keeps_what_compiled_code_stores_in_it() {
    let folder = folder_with(
        "(in-package :cl-user)
(defgeneric measure (thing))
(defmethod measure ((thing sequence)) (length thing))
(defun f (n) (when (= n 1) (measure \"\")))
(f (read))
(dotimes (i 1000) (set 'kept (make-array 1000)))
(princ (measure \"abc\"))",
    );
    folder.lisp60(&["build", "p.lisp"]).run().ok();
    assert_eq!(folder.command(folder.path("p")).env("LISP60_GC_VERIFY", "1").feed("1").ok(), "3");
}

#[test]
fn text_that_cannot_be_read_builds_nothing() {
    let folder = folder_with("(in-package :cl-user)\n(defun f (x) (car x)");
    folder.lisp60(&["build", "p.lisp"]).run().fails(1, &["p.lisp:2"]);
    assert_eq!(folder.names(), ["p.lisp"]);
}

#[test]
fn check_finds_what_must_fail() {
    assert_eq!(common("check", "(defun f (x &optional y) (list x y)) (defun g () (f 1))").run().ok(), "");
    let program = "(defun f (x) (lsit x y)) (defun g () (f) (f 1 2) (inspect 1))";
    let names = ["function LSIT is not defined", "variable Y is not defined", "INSPECT is part of Common Lisp"];
    let counts = ["F is 0, and must be at least 1", "F is 2, and must be at most 1"];
    common("check", program).run().fails(1, &[&names[..], &counts].concat());
}

#[test]
fn an_error_of_a_macro_in_a_function_waits_until_it_is_reached() {
    let program = "(defmacro m () (error \"no\")) (defun f (x) (if x (m) 1)) (princ (f nil))
(princ (handler-case (f t) (program-error () 2)))";
    assert_eq!(common("run", program).run().fails(0, &["warning: cannot expand M: no"]).stdout, "12");
    common("check", program).run().fails(1, &["cannot expand M: no"]);
}

#[test]
fn the_repl_goes_on_after_an_error() {
    let ran = lisp60(["repl", "--dialect", "common"]).feed("(floor 7 2) (car *) (list *)");
    assert_eq!(ran.fails(1, &["the value 3 is not of type LIST"]).stdout, "3\n1\n(3)\n");
}

#[test]
fn what_cannot_apply_is_refused() {
    common("translate", "(a)").args(["--to", "mexpr"]).run().fails(1, &["`common` dialect cannot be translated"]);
    common("draw", "(a)").args(["--flowchart", "a"]).run().fails(1, &["cannot be drawn as a flowchart"]);
    for subcommand in ["run", "build", "check", "bench", "profile", "draw"] {
        common(subcommand, "1").args(["--notation", "mexpr"]).run().fails(2, &["only in forms"]);
    }
}

#[test]
fn draw_shows_the_last_value_with_its_atoms_as_they_print() {
    let ran = common("draw", "(defstruct p x) (princ 1) (list (make-p :x 2) \"s\" :k 1.5d0)").run().fails(0, &["1"]);
    assert!(
        ["#S(P :X 2)", "\"s\"", ":K", "1.5d0", "NIL"].iter().all(|atom| ran.stdout.contains(atom)),
        "{}",
        ran.stdout
    );
    common("draw", "; nothing").run().fails(2, &["does not end with a value"]);
}

#[test]
fn a_function_is_traced_in_whichever_package_it_is_defined() {
    let folder = folder_with(TOOL);
    let options = ["p.lisp", "--trace", "root", "--trace", "rot", "--main", "main"];
    folder.lisp60(&["build"]).args(options).run().ok();
    for ran in
        [folder.lisp60(&["run"]).args(options).args(["--", "9"]).run(), folder.command(folder.path("p")).arg("9").run()]
    {
        assert_eq!(ran.fails(0, &["ROOT 9)", "ROOT returned 3", "no function is called ROT"]).stdout, "loaded\n3\n");
    }
}

#[test]
fn check_lists_the_special_bindings() {
    let report = |text| common("check", text).args(["--dynamic", "--slow"]).run().ok();
    let found = report("(defvar *a*) (defun f (b) (ignore-errors (let ((*a* b)) (print b))))");
    assert_eq!(found.matches("is special").count(), 1, "{found}");
    assert!(found.contains("*A* is special") && found.contains("<text>:1:49"), "{found}");
    assert_eq!(report("(defun f (b) b)"), "no variable is dynamic\nnothing is interpreted or looked up by name\n");
}

#[test]
fn check_of_a_system_quotes_its_files() {
    let folder = Folder::with(&[
        ("app.asd", r#"(defsystem "app" :components ((:file "main")))"#),
        ("main.lisp", "(defun f (items)\n  (lenght items))"),
    ]);
    folder.lisp60(&["check", "app.asd"]).run().fails(1, &["main.lisp:2:4", "2 |   (lenght items))", " ^^^^^^\n"]);
}

#[test]
fn an_error_of_the_reader_quotes_its_line() {
    for subcommand in ["run", "check", "draw"] {
        let ran = common(subcommand, "1\n  (list (car x)").run();
        ran.fails(1, &["error: the input ends inside this list", "<text>:2:3", "2 |   (list (car x)"]);
    }
}

#[test]
fn a_character_from_a_web_page_is_named() {
    for subcommand in ["run", "check"] {
        common(subcommand, "(print\u{a0}1)").run().fails(1, &["no-break space"]);
        common(subcommand, "(print “a”)").run().fails(1, &["curly quote"]);
    }
}

#[test]
fn bench_runs_both_ways_on_the_same_input() {
    let program = "(defun fib (n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))) (assert (= (fib (read)) 6765))";
    let table = common("bench", program).args(["--runs", "2"]).feed("20").ok();
    assert!(table.contains("compiled") && table.contains("interpreted"), "{table}");
    common("bench", program).args(["--runs", "1"]).feed("19").fails(1, &["assertion"]);
}

#[test]
fn the_default_dialect_points_to_this_one() {
    let forms =
        ["(defstruct a)", "(print #\\a)", "(loop for x in '(1))", "((lambda (&key a) a))", "(format t \"~r\" 1)"];
    for form in forms {
        lisp60(["run", "-e", form]).run().fails(1, &["--dialect common"]);
    }
    assert!(!lisp60(["run", "-e", "(null? 1)"]).run().fails(1, &["write NULL"]).stderr.contains("common"));
}

#[test]
fn an_unhandled_type_error_prints_a_structure_or_an_array() {
    let point = "(defstruct point x) (let ((p (make-point))) (setf (point-x p) p) (car p))";
    common("run", point).run().fails(1, &["the value #1=#S(POINT :X #1#) is not of type LIST"]);
    common("run", "(1+ (make-array 3 :element-type 'bit))").run().fails(1, &["the value #*000 is not of type NUMBER"]);

    let unprintable = "(defclass k () ()) (defmethod print-object ((k k) s) (error \"no\")) (car (make-instance 'k))";
    common("run", unprintable).run().fails(1, &["the value #<OBJECT> is not of type LIST"]);
}

#[test]
fn what_is_written_for_debugging_goes_to_standard_error() {
    let ran = common("run", "(princ 1 *debug-io*) (princ 2 *query-io*)").run();
    assert_eq!((&*ran.stdout, &*ran.stderr), ("2", "1"));
}
