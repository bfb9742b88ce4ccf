//! What a program of Common Lisp asks of the process: its memory, its input, and the files that it compiles.

use crate::support::{Folder, Run, lisp60};

const DECLARED_LOOPS: &str = "
(declaim (ftype (function (fixnum fixnum) fixnum) count-up)
         (ftype (function (fixnum) boolean) is-even is-odd))

(defun count-up (n total) (if (zerop n) total (count-up (1- n) (+ total 2))))
(defun is-even (n) (or (zerop n) (is-odd (1- n))))
(defun is-odd (n) (and (plusp n) (is-even (1- n))))

(defun ping (n) (if (zerop n) 0 (the fixnum (pong (1- n)))))
(defun pong (n) (the fixnum (ping n)))

(defun local (n)
  (labels ((turn (n) (declare (fixnum n)) (if (zerop n) 1d0 (the double-float (turn (1- n))))))
    (turn n)))

(princ (list (count-up 100000 0) (is-even 100000) (ping 100000) (local 100000)))";

fn run(text: &str) -> std::process::Command {
    lisp60(["run", "--dialect", "common", "-e", text])
}

#[test]
fn a_declared_type_costs_a_loop_of_tail_calls_no_stack() {
    let mut interpreted = lisp60(["run", "--interpret", "--dialect", "common", "-e", DECLARED_LOOPS]);
    assert_eq!(interpreted.env("LISP60_STACK", "1M").run().ok(), "(200000 T 0 1.0d0)");
    assert_eq!(run(DECLARED_LOOPS).env("LISP60_STACK", "1M").run().ok(), "(200000 T 0 1.0d0)");
}

#[test]
fn a_form_that_never_ends_is_an_error() {
    for program in ["#1=(progn #1#)", "(define-symbol-macro again again) again"] {
        run(program).env("LISP60_STACK", "1M").run().fails(1, &["the stack is full"]);
    }
    run("(eval (cons 'and (make-list 100000)))").run().fails(1, &["this form is too long"]);
}

#[test]
fn the_handlers_of_a_full_heap_have_room_to_run() {
    let program = "(defclass box () (contents))
(defvar *kept* '())
(dolist (make (list #'list #'gensym (lambda () (make-instance 'box)) (lambda () (make-array 5000))))
  (handler-case (loop (push (funcall make) *kept*))
    (storage-condition () (setq *kept* '()) (princ 1))))";
    assert_eq!(run(program).env("LISP60_HEAP", "12M").run().ok(), "1111");
}

#[test]
fn a_filter_stops_at_the_end_of_its_input() {
    let ran = run("(unwind-protect (loop (princ (* 2 (read)))) (princ 'done))").feed("1 2");
    assert_eq!(ran.fails(0, &["stopped at the end of standard input"]).stdout, "24DONE");
    run("(read)").feed("(1 2").fails(1, &["ends inside"]);
}

#[test]
fn a_compiled_file_loads_without_its_source() {
    let part = "(eval-when (:compile-toplevel) (defun doubled (x) (list '* 2 x)))
(eval-when (:execute) (princ 'never))
(defmacro twice (x) (doubled x))
(princ (twice 21))";
    let main = "(in-package :cl-user)
(let ((compiled (compile-file \"part\"))) (delete-file \"part.lisp\") (load compiled) (load \"part\"))";
    let folder = Folder::with(&[("part.lisp", part), ("main.lisp", main)]);
    assert_eq!(folder.lisp60(&["run", "main.lisp"]).run().ok(), "4242");
    assert_eq!(folder.names(), ["main.lisp", "part.fasl"]);
}

#[test]
fn a_program_can_look_at_its_code_and_its_heap() {
    let shown = run("(defun head (x) (car x)) (disassemble 'head) (room)").run().ok();
    assert!(shown.contains("= %CAR r1") && shown.contains("bytes of live data"), "{shown}");
}
