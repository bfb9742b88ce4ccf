//! `build --snapshot`, and `--main`.

use crate::support::{Folder, Ran, Run, STRESS};

/// Builds `program` as a snapshot that starts at `MAIN`, and gives its folder.
#[track_caller]
fn snapshot(program: &str, options: &[&str]) -> Folder {
    let folder = Folder::with(&[("p.lisp", program)]);
    build(&folder, options).ok();
    folder
}

fn build(folder: &Folder, options: &[&str]) -> Ran {
    folder.lisp60(&["build", "--snapshot", "p.lisp", "--main", "main"]).args(options).run()
}

fn start(folder: &Folder) -> std::process::Command {
    folder.command(folder.path("p"))
}

const EVERYTHING: &str = "\
(2 T T 2000)
(1267650600228229401496703205376 -717897987691852588770249 T (1.5 1.0E300 -4611686018427387 -1))
(T ä (5 22 35 9001))
(T T #2A((0 0 0) (0 0 CORNER)) (X))
(G00001 G00002 SECRET RED 7 NIL)
(12 12)
(0 1 2 3 4 5 6 7 8 9)
(2 (99) NIL (7) ((99) A))
((2 1) (A B) IT 5 81 (a ())
";

#[test]
fn every_kind_of_value_and_declaration_survives() {
    for options in [&[][..], &["-g"], &["--static", "-O0"]] {
        let folder = snapshot(include_str!("snapshot.lisp"), options);
        for settings in [&[][..], &STRESS] {
            let ran = start(&folder).args(["a", "("]).envs(settings.iter().copied()).run();
            assert_eq!(ran.stderr, "(SHOWN 5)\nSHOWN = 5\n");
            assert_eq!(ran.ok(), EVERYTHING);
        }
    }
}

#[test]
fn a_vector_from_the_top_level_keeps_what_compiled_code_stores_in_it() {
    let program = "(DEFVAR V (MAKE-ARRAY 100))
(DEFUN MAIN ()
  (DOTIMES (I 100) (SETF (AREF V I) (LIST I I)))
  (DOTIMES (I 1000000) (SETQ W (LIST I I I)))
  (PRINT (AREF V 5)))";
    let folder = snapshot(program, &[]);
    assert_eq!(start(&folder).env("LISP60_GC_VERIFY", "1").run().ok(), "(5 5)\n");
}

#[test]
fn the_same_program_makes_the_same_snapshot() {
    let program = include_str!("snapshot.lisp");
    let [first, second] = [(); 2].map(|()| std::fs::read(snapshot(program, &["--emit", "obj"]).path("p.o")).unwrap());
    assert!(first == second);
}

#[test]
fn the_top_level_runs_once_and_what_it_defines_is_compiled() {
    let program = r#"(LOAD (CONCATENATE 'STRING "lib" ".lisp")) (PRINT 'BUILDING) (DEFINE (LIST (LIST 'HALF '(LAMBDA (N) (QUOTIENT N 2)))))"#;
    let folder = Folder::with(&[("p.lisp", program), ("lib.lisp", "(DEFUN BOTH (A N) (CONS A (HALF N)))")]);
    assert_eq!(folder.lisp60(&["build", "--snapshot", "p.lisp", "--entry", "both"]).run().ok(), "BUILDING\n");
    std::fs::remove_file(folder.path("lib.lisp")).unwrap();

    assert_eq!(start(&folder).args(["(A)", "8"]).run().ok(), "((A) . 4)\n");
    start(&folder).arg("1").run().fails(2, &["BOTH takes 2 arguments"]);
    let symbols = folder.command("nm").arg("p").run().ok();
    assert!(symbols.contains(" t BOTH") && symbols.contains(" t HALF"), "{symbols}");

    // What the top level prints stays out of a product that goes to standard output.
    folder.write("lib.lisp", "(DEFUN BOTH (A N) A)");
    let ran = folder.lisp60(&["build", "--snapshot", "p.lisp", "--emit", "ir"]).run();
    assert_eq!(ran.stderr, "BUILDING\n");
    assert!(ran.stdout.contains("function HALF") && !ran.stdout.contains("BUILDING"), "{ran:?}");
}

#[test]
fn long_and_deep_data_needs_no_stack() {
    let program = "
(DEFVAR DEEP NIL) (DEFVAR LONG NIL) (DEFVAR FLOATS NIL)
(DOTIMES (I 500000) (SETQ DEEP (LIST DEEP)) (PUSH I LONG))
(DOTIMES (I 100000) (PUSH (TIMES I 1.0E100) FLOATS))
(DEFUN DEPTH (X N) (IF X (DEPTH (CAR X) (ADD1 N)) N))
(DEFUN MAIN ()
  (RECLAIM)
  (PRINT (LIST (DEPTH DEEP 0) (REDUCE 'PLUS LONG) (NTH 99998 FLOATS))))";
    let folder = snapshot(program, &[]);
    assert_eq!(start(&folder).env("LISP60_STACK", "64K").run().ok(), "(500000 124999750000 1.0E100)\n");
    for heap in ["1M", "16M"] {
        start(&folder).env("LISP60_HEAP", heap).run().fails(1, &["the heap is full", "LISP60_HEAP"]);
    }
}

#[test]
fn symbols_keep_their_order_and_dead_ones_are_left_behind() {
    let program = "
(DEFVAR KEPT NIL)
(DOTIMES (I 20000) (LET ((NEW (GENSYM))) (PUTPROP NEW (LIST I) 'NUMBER) (WHEN (ZEROP (MOD I 10000)) (PUSH NEW KEPT))))
(EVAL (LIST 'DEFUN (CAR KEPT) '(X) '(CADDDR X)))
(DEFUN MAIN ()
  (DOTIMES (I 20000) (GENSYM))
  (RECLAIM)
  (PRINT (LIST KEPT (GET (CADR KEPT) 'NUMBER) (FUNCALL (CAR KEPT) '(1 2 3 4)) (GENSYM) (EVAL (READ))))
  (PRINT (EQUAL BEFORE (REMOVE-IF-NOT (LAMBDA (ONE) (MEMBER ONE BEFORE)) (NAMES)))))
(DEFUN NAMES () (REDUCE 'APPEND OBLIST))
(DEFVAR BEFORE (NAMES))";
    let ran = start(&snapshot(program, &[])).feed("(LIST :NEW (CDDAR '((1 2 3))) (WHEN T 1))");
    assert_eq!(ran.ok(), "((G10001 G00001) (0) 4 G40001 (:NEW (3) 1))\nT\n");
}

#[test]
fn a_program_can_still_change_its_functions() {
    let program = "
(DEFVAR SOURCE (LIST 'LAMBDA NIL 1))
(DEFINE (LIST (LIST 'ONE SOURCE)))
(DEFUN TWO () 2)
(DEFUN SUM (X) (PLUS (TWO) (EVAL (READ))))
(DEFUN MAIN () (PRINT (SUM 10)) (EVAL (READ)) (PRINT (SUM 10)) (RPLACA (CDDR SOURCE) 5) (PRINT (ONE)))";
    let ran = start(&snapshot(program, &[])).feed("X (DEFUN TWO () 3) X");

    // A change in place must not go unnoticed.
    assert_eq!(ran.fails(1, &["RPLACA cannot change the source of ONE"]).stdout, "12\n13\n");
}

#[test]
fn the_cons_counter_and_the_character_buffer_go_on() {
    let program = "(DEFUN MAIN () (CONS 1 2) (PRINT (SPEAK)) (PACK 2) (PRINT (NUMOB)) (LIST 1 2 3 4 5 6 7 8))
                   (PACK 4) (COUNT 10) (LIST 1 2 3)";
    assert_eq!(start(&snapshot(program, &[])).run().fails(1, &["error[F1]"]).stdout, "4\n42\n");
}

#[test]
fn a_failure_of_the_top_level_leaves_no_executable() {
    let programs = [
        ("(CAR 'A)", &["CAR of the atom A", "p.lisp:2:1"][..]),
        ("(EXIT 0)", &["called EXIT while its snapshot was being built", "p.lisp:2:1"]),
        (r#"(DEFVAR IN (OPEN "p.lisp"))"#, &["`p.lisp` is still open"]),
        (r#"(DEFVAR OUT (OPEN "/dev/null" :DIRECTION :OUTPUT :IF-EXISTS :APPEND))"#, &["`/dev/null` is still open"]),
        ("(DEFUN MAIN (X) X)", &["`--main` names MAIN, which needs arguments"]),
        ("(REMPROP 'MAIN 'EXPR) (DEFUN MAIM () 1)", &["does not define", "did you mean MAIM?"]),
    ];
    for (item, texts) in programs {
        let folder = Folder::with(&[("p.lisp", &format!("(DEFUN MAIN () 1)\n{item}"))]);
        build(&folder, &[]).fails(1, texts);
        assert_eq!(folder.names(), ["p.lisp"]);
    }

    // A deck goes on, so that all of its errors are seen.
    let folder = Folder::with(&[("p.lisp", "DEFINE (((MAIN (LAMBDA () 1))))\nCAR (A)\nCAR (B)\n")]);
    build(&folder, &["--notation", "deck"]).fails(1, &["atom A", "atom B"]);
    folder.lisp60(&["build", "--snapshot", "p.lisp"]).run().fails(2, &["--main or --entry"]);
    assert_eq!(folder.names(), ["p.lisp"]);
}

#[test]
fn streams_arguments_and_the_seed_are_fresh() {
    let program = r#"
(DEFVAR OLD (OPEN "p.lisp")) (CLOSE OLD)
(DEFVAR AT-FIRST (LIST (READ) (ARGUMENTS) (ZEROP (RANDOM 1))))
(DEFUN MAIN ()
  (PRINT (LIST AT-FIRST (READ) (ARGUMENTS)))
  (PRINT (RANDOM 1000000000000))
  (WITH-OPEN-FILE (NEW "p.lisp") (READ-LINE OLD)))"#;
    let folder = Folder::with(&[("p.lisp", program)]);
    folder.lisp60(&["build", "--snapshot", "p.lisp", "--main", "main"]).env("LISP60_SEED", "1").feed("A B").ok();

    let run = |seed: &str| {
        start(&folder).arg("x").env("LISP60_SEED", seed).feed("C").fails(1, &["not open for reading"]).stdout
    };
    assert!(run("1").starts_with("((A NIL T) C (x))\n"), "{}", run("1"));
    assert_eq!(run("2"), run("2"));
    assert_ne!(run("1"), run("2"));
}

#[test]
fn an_error_has_its_place_whether_it_is_compiled_or_not() {
    let program = "\
(DEFVAR KEPT (LAMBDA (X) (CDR X)))
(DEFUN INNER (X) (LIST (CAR X)))
(DEFUN MAIN () (IF (ARGUMENTS) (LIST (FUNCALL KEPT 'B)) (LIST (INNER 'A))))";
    let folder = snapshot(program, &[]);
    start(&folder).run().fails(1, &["CAR of the atom A", "p.lisp:2:24 in INNER", "p.lisp:3:63 in MAIN"]);
    start(&folder).arg("x").run().fails(1, &["CDR of the atom B", "p.lisp:1:26"]);
}

#[test]
fn every_dialect_has_snapshots() {
    let programs = [
        ("1960", "(DEFUN, MAIN, (), (PRINT, (CONS, (ATOM, KEPT), KEPT))) (SETQ, KEPT, (QUOTE, (A, B)))", "(F, A, B)\n"),
        ("1962", "(DEFUN MAIN () (PRINT (CONS (ATOM KEPT) KEPT))) (CSETQ KEPT '(A B))", "(NIL A B)\n"),
    ];
    for (dialect, program, printed) in programs {
        assert_eq!(start(&snapshot(program, &["--dialect", dialect])).run().ok(), printed);
    }

    let folder = Folder::with(&[("p.mexpr", "main[] = print[rest[\"ABCDEFGHIJ\"]]")]);
    folder.lisp60(&["build", "--snapshot", "--dialect", "linear", "p.mexpr", "--main", "main"]).run().ok();
    let interpreted = folder.lisp60(&["run", "-i", "--dialect", "linear", "p.mexpr", "--main", "main"]).run().ok();
    assert!(interpreted.contains("BCDEFGHIJ"), "{interpreted}");
    assert_eq!(start(&folder).run().ok(), interpreted);
}

#[test]
fn a_circular_definition_is_left_to_the_interpreter() {
    let program = "(CSETQ RING (LIST 1)) (ATOM (RPLACD RING RING))
                   (DEFINE (LIST (LIST 'MAIN (LIST 'LAMBDA NIL (LIST 'PRINT (LIST 'CADR (LIST 'QUOTE RING)))))))";
    for dialect in ["1.5", "1962"] {
        assert_eq!(start(&snapshot(program, &["--dialect", dialect])).run().ok(), "1\n");
    }
}

/// It has its own `DEFINE`, which rewrites each function first.
const DECK: &str = "* DIALECT: 1962
       SET
DEFLIST (((DEFINE (LAMBDA (U)
  (DEFLIST (SUBST (QUOTE TIMES) (QUOTE BY) U) (QUOTE EXPR))))) EXPR)
REMOB (LAST)
STOP)))
       TEST
CSET (FORGOTTEN 1)
STOP)))
       TEST
DEFINE (((SQUARE (LAMBDA (N) (BY N N)))
  (CLOSE (LAMBDA (N) (FUNCTION (LAMBDA () N))))
  (MAIN (LAMBDA () (PRINT (LIST (SQUARE (READ)) (READ) (KEPT) (ROW 1)
    (GET (QUOTE FORGOTTEN) (QUOTE APVAL)) (CDR (QUOTE FLAGGED))
    (CDR (READ))))))))
(LAMBDA () (DEFLIST (LIST (LIST (QUOTE KEPT) (CLOSE 5))) (QUOTE EXPR)))
  ()
ARRAY (((ROW (2) LIST)))
ROW (SET B 1)
FLAG ((FLAGGED) RED)
READ ()
STOP)))
FIRST
12
";

#[test]
fn a_deck_of_1962_keeps_its_last_packet_and_its_cards() {
    let folder = snapshot(DECK, &["--notation", "deck"]);
    let printed = "(144 INPUT 5 B NIL (RED PNAME (FLAGGED)) (PNAME (LAST)))\n";
    assert_eq!(start(&folder).feed("INPUT LAST").ok(), printed);
    assert_eq!(start(&folder).envs(STRESS).feed("INPUT LAST").ok(), printed);
    assert!(folder.command("nm").arg("p").run().ok().contains(" t SQUARE"));
}

#[test]
fn code_of_1962_outlasts_a_change_to_the_data_of_a_function_inside_it() {
    let program = "
(DEFUN MAIN ()
  (PROG (CELL N)
        (SETQ CELL (FUNCTION (LAMBDA () '(0))))
        (RPLACA (CELL) 100000)
        (SETQ N (CAR (CELL)))
   NEXT (COND ((ZEROP N) (RETURN (PRINT (CELL)))))
        (SETQ N ((LAMBDA (M) (SUB1 M)) N))
        (GO NEXT)))";
    let ran = start(&snapshot(program, &["--dialect", "1962"])).env("LISP60_GC_STATS", "1").run();
    assert_eq!(ran.stdout, "(100000)\n");

    // The interpreter would bind M at each turn.
    let cells = ran.stderr.split(" cells").next().and_then(|before| before.rsplit(' ').next()?.parse::<u32>().ok());
    assert!(cells.is_some_and(|cells| cells < 1000), "{ran:?}");
}

#[test]
fn a_snapshot_can_be_a_library_for_c() {
    let host = r#"
#include <stdio.h>
#include "libp.h"
int main(void) {
    lisp60 *lisp = p_load();
    printf("%s\n", lisp60_print(p_squares(lisp)));
    return 0;
}"#;
    let program = "(DEFVAR ALL (MAPCAR (LAMBDA (N) (TIMES N N)) '(1 2 3))) (EVAL '(DEFUN SQUARES () ALL))";
    let folder = Folder::with(&[("p.lisp", program), ("host.c", host)]);
    folder.lisp60(&["build", "--snapshot", "--emit", "staticlib", "p.lisp"]).run().ok();
    folder.command("cc").args("host.c -L. -lp -lm -pthread -ldl -o host".split(' ')).run().ok();
    assert_eq!(folder.command(folder.path("host")).run().ok(), "(1 4 9)\n");
}

#[test]
fn main_reads_no_arguments_and_prints_no_value() {
    let program = "(PRINT 'FIRST) (DEFUN MAIN () (PRINT (ARGUMENTS)) (WHEN (CDR (ARGUMENTS)) (EXIT 3)) 'VALUE)";
    let folder = Folder::with(&[("p.lisp", program)]);
    folder.lisp60(&["build", "p.lisp", "--main", "main"]).run().ok();
    let run = |options: &[&str]| {
        let mut command = folder.lisp60(&["run", "p.lisp", "--main", "main"]);
        command.args(options).arg("--");
        command
    };
    for mut command in [start(&folder), run(&[]), run(&["--interpret"])] {
        assert_eq!(command.arg("(a").run().ok(), "FIRST\n((a)\n");
        assert_eq!(command.arg("b").run().fails(3, &[]).stdout, "FIRST\n((a b)\n");
    }
    folder.lisp60(&["build", "p.lisp", "--main", "main", "--entry", "main"]).run().fails(2, &["cannot be used with"]);
    folder.lisp60(&["build", "p.lisp", "--main", "mian"]).run().fails(1, &["`--main` names MIAN"]);
}

#[test]
fn check_says_when_definitions_are_made_at_run_time() {
    let folder = Folder::with(&[("p.deck", DECK)]);
    let report =
        |dialect: &str, text: &str| folder.lisp60(&["check", "--slow", "--dialect", dialect, "-e", text]).run().stdout;
    let programs = [
        ("(DEFINE (READ))", "these definitions are computed"),
        ("(DEFUN PUT (U) (DEFLIST U 'EXPR))", "these definitions are computed"),
        ("(DEFUN LEARN () (DEFUN LATE () 1))", "this is not an item of the top level"),
        ("(EVAL (READ) NIL)", "may be a definition"),
        ("(DEFUN MAKE (N) (EVAL (LIST 'DEFUN N NIL 1) NIL))", "may be a definition"),
        ("(DEFUN DEFINE (U) U)", "later definitions go through this function"),
    ];
    for dialect in ["1.5", "1962"] {
        for (program, label) in programs {
            let report = report(dialect, program);
            assert!(
                [label, "goes unused", "--snapshot"].iter().all(|text| report.contains(text)),
                "{program}\n{report}"
            );
        }
        let plain = "(DEFINE ((A (LAMBDA (DE X) (EVAL X NIL))))) (DEFUN B () (LET ((DF 1)) (PUTPROP 'A DF 'SIZE)))";
        assert!(!report(dialect, plain).contains("--snapshot"), "{dialect}");
    }
    assert!(report("1.5", "(LOAD (CAR (ARGUMENTS)))").contains("this file is not read until"));
    assert!(folder.lisp60(&["check", "--slow", "p.deck"]).run().stdout.contains("later definitions go through"));
}

/// Only compiled code can recur so deeply in that stack.
#[test]
fn a_closure_that_the_top_level_made_is_compiled_and_keeps_its_bindings() {
    let program =
        "(DEFUN COUNTER (N) (LET ((N (ADD1 N))) (CONS (LAMBDA (&OPTIONAL (STEP 1)) (INCF N STEP)) (LAMBDA () N))))
(DEFUN HELPER () 'OLD)
(DEFUN KEEPER (KEPT) (LAMBDA () (HELPER)))
(DEFVAR ONE (COUNTER 0))
(DEFVAR OTHER (COUNTER 10))
(DEFVAR KEEPERS (VECTOR (KEEPER 1) (KEEPER 2) #'HELPER))
(DEFVAR DEPTH (LAMBDA (N) (IF (ZEROP N) 0 (ADD1 (FUNCALL DEPTH (SUB1 N))))))
(DEFVAR TABLE (MAKE-HASH-TABLE))
(SETF (GETHASH (CAR ONE) TABLE) 'FOUND)
(DEFUN MAIN ()
  (PRINT (LIST (FUNCALL (CAR ONE)) (FUNCALL (CAR ONE) 5) (FUNCALL (CDR ONE)) (FUNCALL (CDR OTHER))))
  (PRINT (LIST (GETHASH (CAR ONE) TABLE) (FUNCALL DEPTH 200000) (FUNCALL (AREF KEEPERS 0)) (FUNCALL (AREF KEEPERS 2))))
  (EVAL (READ-FROM-STRING \"(DEFUN HELPER () KEPT)\"))
  (PRINT (LIST (FUNCALL (AREF KEEPERS 0)) (FUNCALL (AREF KEEPERS 1)))))";
    let ran = start(&snapshot(program, &[])).env("LISP60_STACK", "16M").run();
    assert_eq!(ran.ok(), "(2 7 7 11)\n(FOUND 200000 OLD OLD)\n(1 2)\n");
}
