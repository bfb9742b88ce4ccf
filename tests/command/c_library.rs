//! `--emit staticlib`, from C.

use crate::support::{Folder, Run, STRESS};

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
