//! What a session says of slips and errors.

use crate::support::{Folder, Run, STRESS, lisp60};
use crate::terminal::Terminal;

/// A session in each of the two interpreters.
fn each_interpreter(settings: &[(&str, &str)]) -> [Terminal; 2] {
    ["1.5", "1962"].map(|dialect| Terminal::with(&Folder::with(&[]), &["--dialect", dialect], settings))
}

#[test]
fn a_slip_in_a_definition_draws_one_warning() {
    for mut terminal in each_interpreter(&[]) {
        assert_eq!(terminal.says("(DE PAIR-UP (X Y) (CONS X Y))"), "");
        for (definition, warning) in [
            ("(DE A (X) (REVERZE X))", "undefined function REVERZE"),
            ("(DE B (X) (CAR XS))", "unbound variable XS"),
            ("(DE C (X) (PAIR-UP X))", "PAIR-UP takes 2 arguments, but was given 1"),
            ("(DE D (X) (PROG () (GO NOWHERE)))", "GO to NOWHERE"),
        ] {
            let said = terminal.says(definition);
            assert!(said.contains(warning) && said.matches("warning").count() == 1, "{said}");
        }
    }
}

#[test]
fn definitions_that_are_sent_together_may_call_each_other_and_share_variables() {
    let mut terminal = Terminal::new();
    let shown = terminal
        .send("(DE FREE () (LATER V))\r(DE LATER (X) X)\r(DE BINDS (V) (FREE))\r(BINDS (TIMES 6 7))\r")
        .until("42\r\n");
    assert!(!shown.contains("warning"), "{shown}");
}

#[test]
fn a_report_lists_the_calls_with_their_arguments() {
    for mut terminal in each_interpreter(&STRESS) {
        terminal.says("(DE IN (X S) (ADD1 X)) (DE TAIL (Q) (IN Q (LIST 1 2))) (DE OUT (Y) (LIST (TAIL (CDR Y))))");
        let said = terminal.says("(OUT (CONS 1 (LIST 2)))");
        let calls = "  calls: IN (X = (2), S = (1 2))\n         TAIL (Q = (2))\n         OUT (Y = (1 2))\n";
        assert!(said.contains(calls), "{said}");

        terminal.says("(DE DOWN (N) (COND ((ZEROP N) (ADD1 NIL)) (T (LIST (DOWN (SUB1 N))))))");
        let said = terminal.says("(DOWN 99)");
        assert!(said.contains("DOWN (N = 7)\n         ... 89 more\n         DOWN (N = 97)\n"), "{said}");
        terminal.says("(DE SPIN (N) (COND ((ZEROP N) (ADD1 NIL)) (T (SPIN (SUB1 N)))))");
        let said = terminal.says("(SPIN 99)");
        assert!(said.contains("calls: SPIN (N = 0)\n         SPIN (N = 1)\n") && said.contains(" more\n"), "{said}");
    }
    lisp60(["repl"]).feed("(DE F (X &OPTIONAL (Y \"t\")) (CAR X))\n(F 1)").fails(1, &["calls: F (X = 1, Y = \"t\")"]);
}

#[test]
fn a_terminal_has_a_small_stack_until_more_is_allowed() {
    let (definition, call) = ("(DE DEEP (N) (IF (ZEROP N) 0 (ADD1 (DEEP (SUB1 N)))))", "(DEEP 9000000)");
    let mut terminal = Terminal::new();
    let said = terminal.gives(definition, "").says(call);
    assert!(said.contains("base case") && said.contains("deeper stack than 64M, type :stack"), "{said}");
    terminal.gives(":stack 512M", "; the stack may take 512M").gives(call, "9000000");
    assert!(terminal.says(":stack 900G").contains("LISP60_STACK=900G lisp60"));

    Terminal::with(&Folder::with(&[]), &[], &[("LISP60_STACK", "512M")]).gives(definition, "").gives(call, "9000000");
    assert_eq!(lisp60(["repl"]).feed(format!("{definition}\n{call}")).ok(), "9000000\n");
}

#[test]
fn a_recursion_that_takes_no_stack_is_remarked_on_and_runs_on() {
    for mut terminal in each_interpreter(&[]) {
        terminal.send("(DE DOWN (N) (DOWN (SUB1 N))) (DOWN 0)\r").expect("through DOWN (N = -").expect("base case");
        terminal.send("\x03").expect("interrupted").prompt().leave();
    }
}

#[test]
fn a_report_names_a_label_and_can_read_a_function_that_nothing_else_keeps() {
    for mut terminal in each_interpreter(&STRESS) {
        terminal.says("(DE FAIL (Y) (RECLAIM) (ADD1 Y))");
        let said = terminal.says(
            "(APPLY (LIST (QUOTE LAMBDA) (LIST (QUOTE X)) (QUOTE (FAIL (PROG2 (RECLAIM) (LIST X X))))) (LIST 5) NIL)",
        );
        assert!(said.contains("calls: FAIL (Y = (5 5))\n         LAMBDA (X = 5)\n"), "{said}");
        assert!(terminal.says("((LABEL OWN (LAMBDA (Z) (ADD1 Z))) NIL)").contains("calls: OWN (Z = NIL)\n"));
        assert!(!terminal.gives("NIL", "NIL").says("(ADD1 IT)").contains("calls"));
    }
}

#[test]
fn a_report_lists_the_calls_of_functions_that_have_been_hot() {
    let entries = "(DE SUM (L) (COND ((NULL L) 0) (T (PLUS (CAR L) (SUM (CDR L))))))
        (DE AGAIN (N) (COND ((ZEROP N) 0) ((SUM (QUOTE (1 2))) (AGAIN (SUB1 N)))))
        (AGAIN 50000)
        (SUM (QUOTE (1 A)))\n";
    for dialect in ["1.5", "1962"] {
        let ran = lisp60(["repl", "--dialect", dialect]).env("LISP60_COMPILE_LOG", "1").feed(entries);
        ran.fails(1, &["; compiled SUM", "calls: SUM (L = (A))\n         SUM (L = (1 A))\n"]);
    }
}
