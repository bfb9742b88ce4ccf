//! `--emit staticlib` and `--emit sharedlib`, from C and Python.

use crate::support::{Folder, Run, STRESS, root};

const FIRST: &str = "
; Ends a C comment: */ and ??/
(DEFUN SWAP (INT NULL) (CONS NULL INT))
(DEFUN LOAD () 'LOADED)
(DEFUN DEEP? (N) (CONS (DEEP? N) (DEEP? N)))";

const EXPECTED: &str = "\
(2.5 A B)
LOADED
kind 6, 2.5, 144
CAR of the atom LOADED
this value belongs to another LISP runtime
out of push-down list
(A B)
";

#[test]
fn a_c_program_links_two_lisp_programs() {
    let folder = Folder::with(&[
        ("first.lisp", FIRST),
        ("second.mexpr", "square[x] = x × x\nswap[x] = car[x]"),
        ("host.c", include_str!("host.c")),
    ]);
    for _ in 0..2 {
        folder.lisp60(&["build", "--emit", "staticlib", "first.lisp"]).run().ok();
    }
    folder.lisp60(&["build", "--emit", "staticlib", "second.mexpr", "-o", "libtwo.a"]).run().ok();
    link(&folder, "-lfirst -ltwo");
    assert_eq!(folder.command(folder.path("host")).run().ok(), EXPECTED);
    assert_eq!(folder.command(folder.path("host")).envs(STRESS).run().ok(), EXPECTED);
}

/// What `host_callbacks.c` needs. The text is of two dialects at once.
const CALLING_BACK: &str = r#"
(DEFVAR *GREETING* (GREET "top level"))
(DEFUN WELCOME (NAME) (FORMAT T "~A" (GREET NAME)) *GREETING*)
(DEFUN TWICE (X) (AGAIN (LAMBDA (Y) (+ Y Y)) X))
(DEFUN SPIN () (PROG () A (GO A)))
(DEFUN HALT () (STOP) (SPIN))"#;

#[test]
fn c_has_texts_callbacks_output_and_limits_in_each_kind_of_library() {
    for (dialect, kind) in [("1.5", "sharedlib"), ("common", "sharedlib"), ("common", "staticlib")] {
        let folder = Folder::with(&[("host.c", include_str!("host_callbacks.c")), ("p.lisp", CALLING_BACK)]);
        folder.lisp60(&["build", "--dialect", dialect, "--emit", kind, "p.lisp"]).run();
        link(&folder, "-lp -Wl,-rpath,$ORIGIN");
        assert_eq!(folder.command(folder.path("host")).run().ok(), "done\n", "{dialect} {kind}");
    }
}

#[test]
fn a_library_of_common_lisp_serves_the_others_if_it_comes_first() {
    let host = r#"#include <stdio.h>
        #include "libnew.h"
        #include "libold.h"
        int main(void) {
            lisp60 *older = old_load(), *common = new_load();
            puts(older && common ? lisp60_print(new_third(common)) : lisp60_error());
            return 0;
        }"#;
    let new = "(defpackage :new (:use :cl)) (in-package :new) (shadow 'third) (defun third () 1/3)";
    let folder = Folder::with(&[("host.c", host), ("old.lisp", "(DEFUN F () 1)"), ("new.lisp", new)]);
    for file in ["old.lisp", "new.lisp"] {
        folder.lisp60(&["build", "--emit", "staticlib", file]).run().ok();
    }

    link(&folder, "-lnew -lold");
    assert_eq!(folder.command(folder.path("host")).run().ok(), "1/3\n");
    link(&folder, "-lold -lnew");
    assert!(folder.command(folder.path("host")).run().ok().contains("link the library that has it before the others"));
}

#[test]
fn the_python_sample_prints_its_results() {
    let (folder, sample) = (Folder::with(&[]), root().join("samples/python"));
    folder.lisp60(&["build", "--emit", "sharedlib"]).arg(sample.join("words.lisp")).run();
    let printed = folder.command("python3").arg(sample.join("words.py")).arg("./libwords.so").run().ok();
    assert_eq!(printed, "[['café', 2], ['list', 2]]\nfive different words\n111\nthe time limit was reached\n");
}

/// Builds `host.c` with `libraries`, and requires that the C compiler has nothing to say.
fn link(folder: &Folder, libraries: &str) {
    let flags = format!("-std=c99 -pedantic -Wall -Wextra -Werror host.c -L. {libraries} -lm -pthread -ldl -o host");
    let linked = folder.command("cc").args(flags.split(' ')).run();
    assert_eq!((linked.status, &*linked.stderr), (Some(0), ""));
}

/// A folder in which `host` has been built from `c`, with `lisp` as `libp.a`.
fn host_of(c: &str, lisp: &str) -> Folder {
    let folder = Folder::with(&[("host.c", c), ("p.lisp", lisp)]);
    folder.lisp60(&["build", "--emit", "staticlib", "p.lisp"]).run().ok();
    link(&folder, "-lp");
    folder
}

#[test]
fn a_list_too_long_for_the_stack_is_an_error_on_a_hosts_own_thread() {
    let folder = host_of(include_str!("host_thread.c"), "(DEFUN SAME (X) X)");
    let printed = folder.command(folder.path("host")).run().ok();
    assert!(printed.starts_with("out of push-down list") && printed.ends_with("\n(A B)\n"), "{printed}");
    assert!(printed.contains("raise the host's stack limit, which is now 8M"), "{printed}");
}

#[test]
fn the_interface_works_while_a_thread_or_the_process_ends() {
    let folder = host_of(include_str!("host_ending.c"), "(DEFUN HEAD (X) (PRINT X) (CAR X))");
    let failure = |atom: &str| format!("{atom}\nCAR of the atom {atom}\n");
    let expected = ["THREAD", "KEY", "MAIN"].map(failure).concat() + "still: CAR of the atom MAIN\n";
    let expected = expected + &["ATEXIT", "DESTRUCTOR"].map(failure).concat();
    assert_eq!(folder.command(folder.path("host")).run().ok(), expected);
}

#[test]
fn no_doc_text_or_name_leaves_its_comment() {
    // Each would end the comment, or draw a warning. `(CODE-CHAR n)` makes what a source file cannot hold.
    let texts = [
        r#""*\\" (CODE-CHAR 13) "/ code""#,
        r#""*\\ " (CODE-CHAR 13) (CODE-CHAR 10) "/ code""#,
        r#""*??/" (CODE-CHAR 13) "/ code""#,
        r#""???/" (CODE-CHAR 10) "/*/ code */""#,
        r#""turned " (CODE-CHAR 8238) " round" (CODE-CHAR 0) (CODE-CHAR 8232)"#,
        r#""*\\" (CODE-CHAR 10) "/ code \\""#,
    ];
    let define = "(DEFMACRO ODD (&REST PARTS)
        (LET ((TEXT (EVAL `(CONCATENATE (QUOTE STRING) ,@PARTS))))
          `(DEFUN ,(INTERN TEXT) (,(INTERN TEXT)) ,TEXT 1)))";
    let program = texts.iter().fold(define.to_owned(), |program, text| format!("{program}\n(ODD {text})"));
    let header = host_of("#include \"libp.h\"\nint main(void) { return 0; }\n", &program).read("libp.h");
    assert!(header.contains("\n   turned <U+202E> round<U+0000> */\n"), "{header}");
    assert!(header.chars().all(|c| c == '\n' || (' '..='~').contains(&c)), "{header}");
}
