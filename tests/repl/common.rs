//! Sessions in Common Lisp.

use crate::support::{Folder, Ran, Run, lisp60};
use crate::terminal::{RUNNING, Terminal};

fn piped(entries: &str) -> Ran {
    lisp60(["repl", "--dialect", "common"]).feed(entries)
}

fn at_terminal(folder: &Folder) -> Terminal {
    Terminal::with(folder, &["--dialect", "common"], &[])
}

#[track_caller]
fn has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "no {part:?} in:\n{text}"));
}

#[test]
fn an_entry_ends_where_its_syntax_says() {
    let entries =
        "(list #\\( #\\;\n (length \"a)\nb\") '|)|) #| (\n |# #(1 2)\n#\\)\n#+sbcl\n(no)\n'\na (values) (values 1 2)\n";
    assert_eq!(piped(entries).ok(), "(#\\( #\\; 4 |)|)\n#(1 2)\n#\\)\nA\n1\n2\n");
}

#[test]
fn a_keyword_is_a_value_unless_it_starts_an_entry_and_names_a_command() {
    assert_eq!(piped(":test\n':help\n(list\n:quit)\n:quit\n1").ok(), ":TEST\n:HELP\n(:QUIT)\n");
}

#[test]
fn an_error_has_its_place_and_undoes_the_bindings() {
    let ran = piped("(defun head (x) (car x))\n(let ((*print-base* 2)) (head 5))\n5\n(list 1 . 2 3) 6\n(abort)\n7");
    let places = ["<entry 1>:1:17 in HEAD", "called from <entry 2>", "<entry 4>:1:", "1 | (list 1 . 2 3) 6"];
    assert_eq!(ran.fails(1, &places).stdout, "HEAD\n5\n7\n");
}

#[test]
fn a_program_reads_the_lines_after_its_entry() {
    assert_eq!(piped("(read-line)\nsome (text\n(princ 1)\n(+ * 1)").ok(), "\"some (text\"\nNIL\n1\n1\n2\n");
}

#[test]
fn the_dialect_is_chosen_by_a_command_or_by_the_first_form() {
    let entries = "(DEFUN F () 1)\n:dialect common\n(defun f () 1/2)\n:dialect 1.5\n(F)\n:dialect common\n(f)";
    let output = lisp60(["repl"]).feed(entries).ok();
    assert_eq!(output.lines().filter(|line| !line.starts_with(';')).collect::<Vec<_>>(), ["F", "1", "1/2"]);

    let entries = "(defpackage #:p\n  (:use #:cl))\n(in-package #:p)\n(package-name *package*)";
    assert!(lisp60(["repl"]).feed(entries).ok().ends_with("\"P\"\n"));
}

#[test]
fn files_are_loaded_and_traced() {
    let folder = Folder::with(&[("p.lisp", "(in-package :cl-user)\n(defun twice (x) (* 2 x))\n(princ (twice 1))")]);
    let ran = folder.lisp60(&["repl", "p.lisp", "--trace", "twice"]).feed(":reload\n(twice 4)");
    assert_eq!(ran.fails(0, &["(TWICE 1)", "TWICE returned 8"]).stdout, "22\n8\n");
    assert_eq!(folder.lisp60(&["repl"]).feed(":load p.lisp\n(twice 1/4)").ok(), "2\n1/2\n");
}

#[test]
fn help_knows_the_standard_and_the_program() {
    let program =
        "(defun area (w &optional (h w)) \"Of a box.\" (* w h))\n(defvar *n* 3 \"A count.\")\n(defstruct point x)\n";
    let ask = |command: &str| piped(&format!("{program}{command}")).ok();
    has(&ask(":help area"), &["(AREA W &OPTIONAL H)\n  Your function, from <entry 1>:1.\n  Of a box."]);
    has(&ask(":help *n*\n:help point"), &["A count.\n  Value: 3", "Your structure"]);
    has(&ask(":help mapcar\n:help *print-base*"), &["(MAPCAR function list &rest more-lists)", "Value: 10"]);
    has(&ask(":apropos box\n:apropos hash-table-c"), &["(AREA W", "(HASH-TABLE-COUNT table)"]);
    has(&ask(":show area"), &["(DEFUN AREA (W &OPTIONAL (H W))"]);
    piped(":help mapcra").fails(1, &["MAPCRA is not defined", "did you mean MAPCAR?"]);

    has(&lisp60(["help", "handler-bind"]).run().ok(), &["A macro of Common Lisp", "in the dialect common"]);
    has(&lisp60(["help", "--dialect", "common", "uiop:getenv"]).run().ok(), &["(UIOP:GETENV name)"]);
}

#[test]
fn the_other_commands_work_or_say_why_not() {
    let output = piped("(defun f (x) (car x))\n:time (floor 7\n 2)\n:draw (list \"a\" #\\b 1/2)\n:asm f").ok();
    has(&output, &["3\n1\n; ", "cells allocated", "\"a\"", "#\\b", "1/2", "F:\n"]);
    piped(":step (car nil)\n:asm when").fails(1, &["cannot be stepped", "WHEN is not a function"]);
}

#[test]
fn a_terminal_has_the_package_in_its_prompt_and_completes_its_names() {
    let folder = Folder::with(&[("history", "#V2\n(+ 40\\n 2)\n")]);
    let mut terminal = at_terminal(&folder);
    assert_eq!(terminal.says("\x10").trim(), "42");
    terminal.send("(defpackage :geo (:use :cl)) (in-package :geo)\r").expect("GEO> ");

    has(
        &terminal.says("(defun hypotenuse (a) (sqart a))"),
        &["the function SQART is not defined", "did you mean SQRT?"],
    );
    terminal.send("'hypot\t").expect("enuse");
    assert_eq!(terminal.says("").trim(), "HYPOTENUSE");
    terminal.send("'uiop:getc\t").expect("wd");
    assert_eq!(terminal.says("").trim(), "UIOP:GETCWD");
}

#[test]
fn control_c_stops_compiled_code_and_runs_its_cleanups() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::with(&folder, &["--dialect", "common"], &[("LISP60_COMPILE_LOG", "1")]);
    terminal.says("(defun spin (n) (loop (setq n (logxor n 1))))");
    terminal.send("(unwind-protect (ignore-errors (spin 0)) (princ :cleaned))\r").expect(RUNNING).expect("SPIN.turns");
    terminal.send("\x03").expect("CLEANED").expect("interrupted").prompt();
    assert_eq!(terminal.says("(+ 1 2)").trim(), "3");
}
