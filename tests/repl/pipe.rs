//! Entries from a pipe, and compiling in a session.

use crate::support::{Folder, Run, lisp60};

#[test]
fn a_pipe_gets_values_only_in_any_notation() {
    let ran = lisp60::<&str>([]).feed(
        "(DEFUN TWICE (X)\n  (CONS X X)) ; a comment\n\n(TWICE 'A) 5\nTWICE (B)\ntwice[\n  C]\n\
         half[x] =\n  x / 2\n# another\n(SETQ N (HALF 8))\nN",
    );
    assert_eq!(ran.stderr, "");
    assert_eq!(ran.ok(), "(A . A)\n5\n(B . B)\n(C . C)\n4\n");
}

#[test]
fn an_m_expression_after_a_doublet_ends_with_its_line() {
    assert_eq!(lisp60(["repl"]).feed("CAR ((A))\natom[C]\n(PLUS 1 2)\n").ok(), "A\nT\n3\n");
}

#[test]
fn errors_keep_the_definitions_and_set_the_status_of_a_pipe() {
    let ran = lisp60(["repl"]).feed("(DEFUN HEAD (X) (CAR X))\n(HEAD 'A)\n(A . . B)\n(HEAD '(B))\n(HEAD\n");
    assert_eq!(ran.fails(1, &["CAR of the atom A", "<entry 1>:1:17 in HEAD", "<entry 3>", "unclosed"]).stdout, "B\n");
}

#[test]
fn a_punched_definition_has_its_macros_as_they_were_written() {
    let entries = "(DEFUN DRAIN (X) (WHILE X (PRINT (POP X))))\n(PUNCHDEF '(DRAIN))\n";
    assert_eq!(lisp60(["repl"]).feed(entries).ok(), "(DRAIN (LAMBDA (X) (WHILE X (PRINT (POP X)))))\n");
}

#[test]
fn pprint_lays_out_a_long_call_of_a_macro_as_it_was_written() {
    let name = "N".repeat(40);
    let entries = format!("(DEFUN SHOW (X) (WHEN X '{name} '{name}))\n(PPRINT (CADDR (GET 'SHOW 'EXPR)))\n");
    assert_eq!(lisp60(["repl"]).feed(&entries).ok(), format!("(WHEN X\n  (QUOTE {name})\n  (QUOTE {name}))\n"));
}

#[test]
fn read_takes_what_follows_its_entry() {
    assert_eq!(lisp60(["repl"]).feed("(CDR (READ))\n(A\n B)\n'NEXT\n").ok(), "(B)\nNEXT\n");
}

#[test]
fn a_whole_deck_can_be_piped_in() {
    let deck = "* A COMMENT\n       TEST ONE\nCONS\n(A B)\nSTOP))) )))\n       FIN\n";
    assert_eq!(lisp60(["repl"]).feed(deck).ok(), "(A . B)\n");
}

#[test]
fn a_leading_comment_or_an_option_chooses_the_dialect() {
    assert_eq!(lisp60(["repl"]).feed("# dialect: 1960\ncdr[(A, B, C)]\n").ok(), "(B, C)\n");
    assert_eq!(lisp60(["repl", "--dialect", "linear"]).feed("rest[ABC]\nAB\n").ok(), "BC\nAB\n");
}

#[test]
fn files_run_first_and_exit_sets_the_status() {
    let folder = Folder::with(&[("first.lisp", "(DEFUN ONE () 1) 'LOADED")]);
    let ran = folder.lisp60(&["repl", "first.lisp"]).feed("(ONE)\n(EXIT 3)\n'UNREACHED\n");
    assert_eq!(ran.fails(3, &[]).stdout, "LOADED\n1\n");
}

#[test]
fn redefining_a_compiled_function_takes_effect_at_once() {
    let entries = "(DE INNER () 'OLD)\n(DE OUTER (X) (LIST (INNER) (EVAL (LIST 'CAR 'X))))\n(COMPILE '(INNER OUTER))\n\
                   (OUTER '(A))\n(DE INNER () 'NEW)\n(OUTER '(B))\n";
    assert_eq!(lisp60(["repl"]).feed(entries).ok(), "(INNER OUTER)\n(OLD A)\n(NEW B)\n");
}

#[test]
fn compiled_and_interpreted_functions_see_and_set_each_others_variables() {
    let entries = "(DE BINDS (X) (LIST (USES) X))\n(DE USES () (SETQ X (LIST X)))\n(COMPILE '(BINDS))\n(BINDS 1)\n\
                   (DE BINDS (X) (LIST (USES) X))\n(COMPILE '(USES))\n(BINDS 2)\n(COMPILE '(BINDS))\n(BINDS 3)\n";
    assert_eq!(lisp60(["repl"]).feed(entries).ok(), "(BINDS)\n((1) (1))\n(USES)\n((2) (2))\n(BINDS)\n((3) (3))\n");
}

#[test]
fn a_redefinition_reaches_a_compiled_function_that_is_running() {
    let entries = "(DE RUN (FORM) (EVAL FORM) (OUTER))\n(DE OUTER () (LIST (INNER)))\n(DE INNER () 'OLD)\n\
                   (COMPILE '(RUN OUTER INNER))\n(RUN '(DE INNER () 'NEW))\n";
    assert_eq!(lisp60(["repl"]).feed(entries).ok(), "(RUN OUTER INNER)\n(NEW)\n");
}

#[test]
fn compiled_code_notices_the_counter_and_the_first_binding_of_its_global_variable() {
    let entries = "(DE BOTH () (LIST G G))\n(DE EACH (L FN) (IF L (CONS (FN (CAR L)) (EACH (CDR L) FN))))\n\
                   (DE ALL (L) (EACH L (LAMBDA (X) (BOTH))))\n(SETQ G 1)\n(COMPILE '(BOTH EACH ALL))\n(ALL '(A))\n\
                   (PROGN (COUNT 99) (ALL '(A B)) (UNCOUNT) (SPEAK))\n(EACH '(A) '(LAMBDA (X) L))\n(LET ((G 2)) (ALL '(A)))\n";
    assert_eq!(lisp60(["repl"]).feed(entries).ok(), "(BOTH EACH ALL)\n((1 1))\n6\n((A))\n((2 2))\n");
}

#[test]
fn a_later_function_sees_the_label_of_a_compiled_caller() {
    let entries = "(DE START (N) ((LABEL AGAIN (LAMBDA (K) (IF (ZEROP K) 'END (STEP K)))) N))\n(COMPILE '(START))\n\
                   (DE STEP (K) (AGAIN (SUB1 K)))\n(START 3)\n";
    assert_eq!(lisp60(["repl"]).feed(entries).ok(), "(START)\nEND\n");
}

#[test]
fn compile_makes_machine_code_at_once() {
    let entries = "(DE DEEP (N) (IF (ZEROP N) 0 (ADD1 (DEEP (SUB1 N)))))\n(COMPILE '(DEEP DEEP CAR))\n(COMPILE '(DEEP))\n(DEEP 3)\n";
    let ran = lisp60(["repl"]).env("LISP60_COMPILE_LOG", "1").feed(entries);
    assert_eq!(ran.stderr, "; compiled DEEP\n");
    assert_eq!(ran.ok(), "(DEEP DEEP CAR)\n(DEEP)\n3\n");
    lisp60(["repl"]).feed("(COMPILE '(NONE))").fails(1, &["cannot compile NONE: it is not defined"]);
}

#[test]
fn a_hot_function_is_compiled_unasked_and_again_after_its_callee_is_redefined() {
    // The interpreter needs several times this much stack.
    let entries = "(DE ONE () 1) (DE DEEP (N) (IF (ZEROP N) 0 (PLUS (ONE) (DEEP (SUB1 N)))))\n(DEEP 100000)\n\
                   (DE ONE () 2)\n(DEEP 100000)\n";
    assert_eq!(lisp60(["repl"]).env("LISP60_STACK", "12M").feed(entries).ok(), "100000\n200000\n");
}

#[test]
fn a_function_too_deep_to_compile_on_a_small_stack_stays_interpreted() {
    let deep = "(ADD1 ".repeat(30_000) + "X" + &")".repeat(30_000);
    let entries = format!("(DE F (X) (IF X {deep} 'SHALLOW))\n(COMPILE '(F))\n(F NIL)\n");
    assert_eq!(lisp60(["repl"]).env("LISP60_STACK", "64K").feed(entries).ok(), "(F)\nSHALLOW\n");
}

#[test]
fn a_compiled_function_can_be_traced() {
    let entries = "(DE DOWN (N) (IF (ZEROP N) 'END (DOWN (SUB1 N))))\n(COMPILE '(DOWN))\n(TRACE '(DOWN))\n(DOWN 1)\n\
                   (UNTRACE '(DOWN))\n(DOWN 1)\n";
    let ran = lisp60(["repl"]).feed(entries);
    assert_eq!(ran.stderr, "(DOWN 1)\n  (DOWN 0)\n  DOWN = END\nDOWN = END\n");
    assert_eq!(ran.ok(), "(DOWN)\nEND\nEND\n");
}

#[test]
fn a_freed_symbol_that_is_used_again_does_not_hide_a_store_into_another() {
    let ran = lisp60(["repl"]).env("LISP60_GC_VERIFY", "1").feed(
        "(CSETQ V 0)\n(DEFUN G (X) (IF (ATOM X) X (G (CAR X))))\n(COMPILE '(G))\n
         (NULL (LIST (GENSYM) (GENSYM) (GENSYM)))\n(RECLAIM)\n(DEFUN G (X) 1)\n(GENSYM)\n(RECLAIM)\n
         (PROG (X) (SETQ X 0) A (CSETQ V (CONS X V)) (SETQ X (ADD1 X)) (COND ((LESSP X 5000) (GO A))))\n
         (PROG (X) (SETQ X 0) A (LIST 0 0 0 0) (SETQ X (ADD1 X)) (COND ((LESSP X 100000) (GO A))))\n(CAR V)\n",
    );
    assert_eq!(ran.ok().lines().last(), Some("4999"));
}

#[test]
fn compiled_code_that_is_still_held_or_running_calls_the_new_definition() {
    let make = "(COMPILE '(F G)) (SETQ HELD (F))";
    let call = "(COMPILE '(F G)) (F 'G)";
    for (function, entries) in [
        ("() (LAMBDA () (G))", format!("{make} (DEFUN G () 2) (FUNCALL HELD)")),
        ("() (FUNCTION G)", format!("{make} (DEFUN G () 2) (FUNCALL HELD)")),
        ("() (LAMBDA () (ADD1 0))", format!("{make} (DEFUN ADD1 (X) 2) (FUNCALL HELD)")),
        ("() (LET ((N 2)) (LAMBDA () (G)))", format!("{make} (DEFUN G () N) (FUNCALL HELD)")),
        (
            "() ((LABEL ME (LAMBDA (P) (IF P (FUNCTION ME) (G)))) T)",
            format!("{make} (DEFUN G () 2) (FUNCALL HELD NIL)"),
        ),
        ("(NAME) (PUTPROP NAME '(LAMBDA () 2) 'EXPR) (G)", call.to_owned()),
        ("(NAME) (EVAL '(DEFUN REVERSE (X) 2)) (REVERSE NIL)", call.to_owned()),
        ("() (LAMBDA () (LAST '(A B)))", format!("{make} (SETQ LAST 'LENGTH) (FUNCALL HELD)")),
        ("(L) (LAST L)", "(COMPILE '(F G)) (SETQ LAST 'LENGTH) (F '(A B))".to_owned()),
        ("(L) (LAST L)", "(COMPILE '(F G)) (LET ((LAST 'LENGTH)) (F '(A B)))".to_owned()),
    ] {
        let ran =
            lisp60(["repl"]).feed(format!("(DEFUN G () 1) (DEFUN F {function})\n{}", entries.replace(") (", ")\n(")));
        assert_eq!(ran.ok(), "(F G)\n2\n", "{function}");
    }
}

#[test]
fn a_symbol_that_compiled_code_holds_outlasts_remob() {
    let entries = "(EVAL (LIST 'DEFUN 'MAKE NIL (LIST 'LAMBDA NIL (LIST 'QUOTE (INTERN \"PLUM\")))))
        (COMPILE '(MAKE)) (SETQ HELD (MAKE)) (DEFUN MAKE () 1)
        (PROGN (REMOB (INTERN \"PLUM\")) (RECLAIM) (RECLAIM) (INTERN \"PEAR\") (FUNCALL HELD))";
    assert_eq!(lisp60(["repl"]).feed(entries).ok(), "MAKE\n(MAKE)\nPLUM\n");
}
