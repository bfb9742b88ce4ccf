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
    let flags = "-std=c99 -pedantic -Wall -Wextra -Werror host.c -L. -lfirst -ltwo -lm -pthread -ldl -o host";
    let linked = folder.command("cc").args(flags.split(' ')).run();
    assert_eq!((linked.status, &*linked.stderr), (Some(0), ""));
    assert_eq!(folder.command(folder.path("host")).run().ok(), EXPECTED);
    assert_eq!(folder.command(folder.path("host")).envs(STRESS).run().ok(), EXPECTED);
}
