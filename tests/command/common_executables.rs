//! What an executable of Common Lisp holds: little, and yet all that it needs.

use std::fs;

use crate::support::{Folder, Run};

/// Builds `main.lisp` among `files` with `options`, and gives a folder that has only the executable, `main`.
fn shipped(files: &[(&str, &str)], options: &[&str]) -> Folder {
    let (sources, elsewhere) = (Folder::with(files), Folder::with(&[]));
    let mut build = sources.lisp60(&["build", "--dialect", "common", "main.lisp", "-o"]);
    build.arg(elsewhere.path("main")).args(options).run().ok();
    elsewhere
}

fn output_in(folder: &Folder) -> String {
    folder.command(folder.path("main")).run().ok()
}

#[test]
fn a_line_with_format_and_loop_makes_a_small_executable() {
    let folder = shipped(&[("main.lisp", "(format t \"~a\" (loop for n from 1 to 10 sum n))")], &[]);
    assert_eq!(output_in(&folder), "55");

    // The quick runtime is for development, and is built without the optimisation that makes it small.
    let size = fs::metadata(folder.path("main")).unwrap().len();
    assert!(size <= if cfg!(quick_runtime) { 4_000_000 } else { 1_500_000 }, "{size} bytes");
}

#[test]
fn the_files_that_the_top_level_loads_are_carried() {
    let main = "(load \"first\") (load (merge-pathnames \"second.lisp\" *load-truename*))
                (princ (list (one) (two) (probe-file \"first.lisp\")))";
    let files = [("main.lisp", main), ("first.lisp", "(defun one () 1)"), ("second.lisp", "(defun two () 2)")];
    let folder = shipped(&files, &[]);
    assert_eq!(output_in(&folder), "(1 2 NIL)");

    // A copy stands in only for a file that is missing.
    folder.write("first.lisp", "(defun one () (throw 'out :new)) (princ (catch 'out (one))) (exit)");
    assert_eq!(output_in(&folder), "NEW");
}

#[test]
fn settings_and_data_are_not_carried() {
    let main = "(princ (list (load \"settings.lisp\" :if-does-not-exist nil) (open \"data\" :if-does-not-exist nil)))";
    let folder = shipped(&[("main.lisp", main), ("settings.lisp", "'secret-setting"), ("data", "secret-datum")], &[]);
    assert_eq!(output_in(&folder), "(NIL NIL)");
    assert!(!fs::read(folder.path("main")).unwrap().windows(7).any(|bytes| bytes == b"secret-"));
}

#[test]
fn the_systems_that_the_top_level_loads_are_carried() {
    let files = [
        (
            "main.lisp",
            "(asdf:load-system \"outer\") (princ (list (outer) (asdf:component-version (asdf:find-system \"inner\"))))",
        ),
        ("outer.asd", "(defsystem \"outer\" :depends-on (\"inner\") :components ((:file \"outer\")))"),
        ("outer.lisp", "(defun outer () (1+ (inner)))"),
        ("inner.asd", "(defsystem \"inner\" :version (:read-file-form \"version\") :components ((:file \"inner\")))"),
        ("inner.lisp", "(defun inner () 1)"),
        ("version", "\"1.2\""),
    ];
    assert_eq!(output_in(&shipped(&files, &[])), "(2 1.2)");
}

#[test]
fn a_snapshot_keeps_what_its_functions_share() {
    let main = "
        (defmacro shared () `',(or (get 'shared 'list) (setf (get 'shared 'list) (list 1 \"λ\" 1/3 (expt 2 70)))))
        (defun one () (shared))
        (defun other () (shared))
        (defun table ()
          (load-time-value (let ((table (make-hash-table)) (key (list 'key)))
                             (setf (gethash key table) (make-array 3000 :element-type '(unsigned-byte 8) :initial-element 7))
                             (cons key table))))
        (defun adder (n) (flet ((add (x) (+ x n))) #'add))
        (defun main ()
          (eval '(progn (princ (list (eq (one) (other)) (one)))
                        (gc)
                        (princ (aref (gethash (car (table)) (cdr (table))) 2999))))
          (princ (handler-case (funcall (adder 1) 2 3) (program-error () :refused))))";
    let folder = shipped(&[("main.lisp", main)], &["--snapshot", "--main", "main"]);
    let expected = "(T (1 λ 1/3 1180591620717411303424))7REFUSED";
    assert_eq!(output_in(&folder), expected);
    assert_eq!(folder.command(folder.path("main")).env("LISP60_GC_VERIFY", "1").run().ok(), expected);
}

#[test]
fn a_snapshot_keeps_every_kind_of_data() {
    let main = r#"
        (defstruct point x (y 2.5 :type single-float))
        (defclass box () ((inside :initarg :inside) (empty) (shared :allocation :class :initform 'all)))
        (defun arrays (type element)
          (let ((simple (make-array 70 :element-type type :initial-element element)))
            (list simple
                  (make-array 9000 :element-type type :initial-element element)
                  (make-array '(2 3) :element-type type :initial-element element)
                  (make-array 4 :element-type type :displaced-to simple :displaced-index-offset 3 :fill-pointer 2))))
        (defun table (test key) (let ((table (make-hash-table :test test))) (setf (gethash key table) key) (cons key table)))
        (defvar *arrays*
          (loop for (type element) on '(t x bit 1 (unsigned-byte 2) 3 (unsigned-byte 8) 200 (signed-byte 8) -3
                                        (unsigned-byte 16) 60000 (signed-byte 32) -7 (unsigned-byte 64) 18446744073709551615
                                        fixnum -1 single-float 1.5 double-float 1d300 character #\λ base-char #\a)
                by #'cddr append (arrays type element)))
        (defvar *tables* (list (table 'eq (list 1)) (table 'eql 1d300) (table 'equal "key") (table 'equalp (vector "K"))))
        (defvar *others* (list 1.5 1d-300 -2/3 #c(1d0 2d0) (expt -7 41) (make-point :x #\b) #p"a/b.c" '#:fresh :key))
        (defvar *box* (make-instance 'box :inside 1))
        (defun report ()
          (dolist (array *arrays*) (print (list (type-of array) (row-major-aref array 1))))
          (loop for (key . table) in *tables* do (print (list (hash-table-test table) (gethash key table))))
          (print (mapcar (lambda (x) (list x (type-of x))) *others*))
          (print (list (slot-value *box* 'inside) (slot-boundp *box* 'empty) (slot-value *box* 'shared))))
        (defvar *before* (with-output-to-string (*standard-output*) (report)))
        (defun main () (princ *before*) (princ "|") (report))"#;
    let output = output_in(&shipped(&[("main.lisp", main)], &["--snapshot", "--main", "main"]));
    let (before, after) = output.split_once('|').unwrap();
    assert!(before.contains("((SIMPLE-ARRAY SINGLE-FLOAT (70)) 1.5)"), "{before}");
    assert_eq!(after, before);
}

#[test]
fn an_error_in_a_snapshot_has_its_place() {
    let main = "(defun head (x) (car x))\n(defun main () (print (head (length (uiop:command-line-arguments)))))";
    let folder = shipped(&[("main.lisp", main)], &["--snapshot", "--main", "main"]);
    folder.command(folder.path("main")).run().fails(1, &["main.lisp:1:17 in HEAD", "main.lisp:2:"]);
}
