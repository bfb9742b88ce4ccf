//! `:step`.

use crate::support::{Folder, Run, STRESS, lisp60};
use crate::terminal::Terminal;

const FACT: &str = "(DE FACT (N) (IF (ZEROP N) 1 (TIMES N (FACT (SUB1 N)))))";

#[test]
fn the_steps_are_those_of_the_paper() {
    let entries = "ff[x] = [atom[x] -> x; T -> ff[car[x]]]\n:step ff[(A . B)]";
    let steps = "  ff[(A . B)]
= [atom[(A . B)] → (A . B);
   T → ff[car[(A . B)]]]
    ; in ff, where x = (A . B)
= [F → (A . B); T → ff[car[(A . B)]]]
= ff[car[(A . B)]]
= ff[A]
= [atom[A] → A; T → ff[car[A]]]
    ; in ff, where x = A
= [T → A; T → ff[car[A]]]
= A
";
    assert_eq!(lisp60(["repl", "--dialect", "1960"]).feed(entries).ok(), steps);
    assert_eq!(lisp60(["repl", "--dialect", "1960"]).feed(":step ff[(A . B)]").ok(), steps, "the library's own ff");
}

#[test]
fn a_variable_called_f_is_not_shown_as_false() {
    let entries = "tag[f] = cons[f; car[(A)]]\n:step tag[(LAMBDA, (X), X)]";
    let steps = lisp60(["repl", "--dialect", "1960"]).feed(entries).ok();
    assert!(steps.contains("= cons[(LAMBDA, (X), X); A]\n") && !steps.contains("[F;"), "{steps}");
}

#[test]
fn the_papers_own_functions_are_stepped_through_to_the_same_value() {
    let run = |entry: &str| lisp60(["repl", "--dialect", "1960"]).envs(STRESS).feed(entry).ok();
    for (entry, step) in [
        ("apply[(LAMBDA, (X, Y), (CONS, (CAR, X), Y)); ((A, B), (C, D))]", "; in evlis, where "),
        ("eval[(CAR, X); ((X, (A, B)))]", "= car[assoc[X; ((X, (A, B)))]]\n"),
        ("append[(A, B); (C)]", "= cons[A; cons[B; append[NIL; (C)]]]\n"),
        ("sublis[((X, A)); (X . Y)]", "= cons[sub2[((X, A)); X]; sublis["),
        ("maplist[(A, B); λ[[x]; car[x]]]", "= cons[car[(A, B)]; maplist["),
    ] {
        let steps = run(&format!(":step {entry}"));
        assert!(steps.contains(step) && steps.ends_with(&format!("\n= {}", run(entry))), "{steps}");
    }

    let mut terminal = Terminal::with(&Folder::with(&[]), &["--dialect", "1960"], &[]);
    terminal.says(":step cons[ff[((A . B) . C)]; D]");
    assert_eq!(terminal.says("n"), "= cons[A; D]\n");
}

#[test]
fn statements_and_calls_by_the_library_are_worked_out_aside() {
    let entries = ":step (CDR (MAPCAR '(1) (LAMBDA (X) (PROG (Y) (SETQ Y (ADD1 X)) (RETURN Y)))))";
    let steps = lisp60(["repl"]).feed(entries).ok();
    let ending = "          (SETQ Y (ADD1 1))
            ; in LAMBDA, where Y = NIL, X = 1
        = (SETQ Y 2)
          (RETURN Y)
            ; in LAMBDA, where Y = 2, X = 1
    = 2
        ; in LAMBDA, where X = 1
= (CDR '(2))
= NIL
";
    assert!(steps.contains("    ; MAPCAR calls LAMBDA\n") && steps.ends_with(ending), "{steps}");
}

#[test]
fn it_steps_in_and_over_finishes_and_runs_on_even_in_compiled_code() {
    let mut terminal = Terminal::new();
    terminal.gives(FACT, "").gives("(COMPILE '(FACT))", "(FACT)");
    assert!(
        terminal.says(":step (LIST (FACT 3) (FACT 2) (FACT 4))").ends_with("\n  (LIST (FACT 3) (FACT 2) (FACT 4))\n")
    );
    assert_eq!(terminal.says("n"), "= (LIST 6 (FACT 2) (FACT 4))\n");
    assert_eq!(
        terminal.says(""),
        "= (LIST 6 (IF (ZEROP 2) 1 (TIMES 2 (FACT (SUB1 2)))) (FACT 4))\n    ; in FACT, where N = 2\n"
    );
    assert!(terminal.says("what").contains("n steps over"));
    assert_eq!(terminal.says("f"), "= (LIST 6 2 (FACT 4))\n");
    assert_eq!(terminal.says("c"), "= (6 2 24)\n");

    assert!(
        terminal.says(":step (PRINT (CAR IT))").ends_with("  (PRINT (CAR '(6 2 24)))\n    ; where IT = (6 2 24)\n")
    );
    assert_eq!(terminal.says("q"), "");
    terminal.send(":step (FACT 1)\r(FACT 5)\r").expect("= 1\r\n").expect("120\r\n").prompt().leave();
}

#[test]
fn stepping_changes_no_value_or_error() {
    let shared = [
        "(FACT 3)",
        "(PROG (I L) (SETQ I 0) A (COND ((EQUAL I 2) (RETURN L))) (SETQ L (CONS I L)) (SETQ I (ADD1 I)) (GO A))",
        "((LABEL UP (LAMBDA (N) (COND ((ZEROP N) NIL) (T (CONS N (UP (SUB1 N))))))) 2)",
        "(MAPLIST (LIST 1 2) (FUNCTION (LAMBDA (L) (FACT (CAR L)))))",
        "(LET ((X (LIST 1))) (RPLACD X X) (CAR (CDR X)))",
        "(SELECT (FACT 2) (1 (QUOTE ONE)) (2 (AND (FACT 1) (OR NIL (QUOTE TWO)))) NIL)",
        "(LIST (ERRORSET (QUOTE (FACT NIL)) 999 NIL NIL) (EVAL (LIST (QUOTE FACT) 2) NIL) (TEXT A B))",
        "FACT (2)",
    ];
    let today = [
        "(CATCH 'OUT (UNWIND-PROTECT (THROW 'OUT (FACT 2)) (SETQ CLEANED T)))",
        "(LET (ALL) (DOTIMES (I 3 ALL) (WHEN (> I 0) (PUSH (* I 1.5) ALL))))",
        "(EVAL '(SWAPPED (FACT 2) (VECTOR \"x\")))",
        "(FUNCALL (LAMBDA (&OPTIONAL (A (FACT 2)) &REST R) (LIST A R)))",
    ];
    let macros = "(DEFMACRO SWAPPED (A B) `(LIST ,B ,A))";
    for (dialect, macros, forms) in [("1.5", macros, [&shared[..], &today].concat()), ("1962", "", shared.to_vec())] {
        let run = |entry: String| {
            let entries = format!("{FACT} (DF TEXT (FORMS A) FORMS) {macros}\n{entry}\n");
            lisp60(["repl", "--dialect", dialect]).envs(STRESS).feed(entries)
        };
        for form in forms {
            let steps = run(format!(":step {form}")).ok();
            assert!(steps.lines().count() > 3 && steps.ends_with(&format!("\n= {}", run(form.into()).ok())), "{steps}");
        }
        run(":step (FACT (QUOTE A))".into()).fails(1, &["ZEROP", "calls: FACT (N = A)\n"]);
    }
}

#[test]
fn a_long_evaluation_is_shown_in_part_and_still_runs_in_bounded_space() {
    let entries = "(DE LOOP (N) (IF (ZEROP N) 'END (LOOP (SUB1 N))))\n:step (LOOP 100000)";
    let steps = lisp60(["repl"]).env("LISP60_STACK", "4M").feed(entries).ok();
    assert!(steps.ends_with("; after 1000 steps, the rest are not shown\n= END\n"), "{steps}");
}

#[test]
fn an_operand_keeps_the_value_that_it_had_when_it_was_evaluated() {
    let entries = "(DE A (X) (LIST X (B) X)) (DE B () (SETQ X 9) 0)\n:step (A 1)\n\
                   (SETQ FM '(ADD1 N)) (SETQ N 0)\n:step (EVAL (LIST 'LIST FM '(SETQ N 5) FM))";
    let steps = lisp60(["repl"]).feed(entries).ok();
    for chain in ["= (LIST 1 0 X)\n", "= (1 0 9)\n", "= (LIST 1 5 (ADD1 N))\n= (LIST 1 5 6)\n= (1 5 6)\n"] {
        assert!(steps.contains(chain), "{steps}");
    }
}

#[test]
fn entries_that_arrive_in_place_of_an_answer_are_run() {
    let mut terminal = Terminal::new();
    terminal.send("(SETQ X (TIMES 7 7))\r:step (PLUS 1 2)\rX\r").expect("= 3\r\n").expect("49\r\n").prompt();
    terminal.says(":step (PLUS 1 2)");
    terminal.send("\x1b[200~(DE F (X)\n  (CONS X X))\n(F 1)\n\x1b[201~\r").expect("= 3\r\n").expect("(1 . 1)\r\n");
    terminal.prompt().leave();
}

#[test]
fn the_strings_of_linear_lisp_are_shown_as_they_are_written() {
    let steps = lisp60(["repl", "--dialect", "linear"]).feed(":step combine[A; combine[first[BC]; Λ]]").ok();
    assert_eq!(steps, "  combine[A; combine[first[BC]; Λ]]\n= combine[A; combine[B; Λ]]\n= combine[A; B]\n= AB\n");
}
