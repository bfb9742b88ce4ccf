//! Depth and size: what `docs/limits.md` promises. Nothing is timed, but work that grew faster than its input would
//! not end within the patience of a test.

mod figures;
#[path = "../support/mod.rs"]
mod support;

use support::{Folder, Ran, Run, Way, every_way, lisp60};

const SMALL: [(&str, &str); 2] = [("LISP60_STACK", "64K"), ("LISP60_HEAP", "512K")];
const MILLION: usize = 1_000_000;

fn run(way: Way, program: &str, input: &str, settings: &[(&str, &str)]) -> Ran {
    let folder = Folder::with(&[("program.lisp", program)]);
    way.run(&folder.path("program.lisp"), input, settings)
}

/// `part` of each number below `count`, with blanks between.
fn each(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(" ")
}

fn nested(open: &str, inside: &str, close: &str, depth: usize) -> String {
    open.repeat(depth) + inside + &close.repeat(depth)
}

/// What `(DEFUN F (X) body)` gives for `argument`, which the compiler does not see, interpreted and compiled.
#[track_caller]
fn value_of(body: &str, argument: &str) -> String {
    let program = format!("(DEFUN F (X) {body}) (DEFUN FIRST (X) (IF (ATOM X) X (FIRST (CAR X)))) (F (READ))");
    let value = run(Way::InMemory, &program, argument, &[("LISP60_VERIFY_IR", "1")]).ok();
    assert_eq!(value, run(Way::Interpreted, &program, argument, &[]).ok());
    value.trim_end().to_owned()
}

#[test]
fn recursion_goes_ten_million_deep_compiled_and_a_million_interpreted() {
    let program = "(DE UPTO (N) (IF (ZEROP N) NIL (CONS N (UPTO (SUB1 N)))))
        (DE SUM (L) (IF (NULL L) 0 (PLUS (CAR L) (MORE (CDR L))))) (DE MORE (L) (CAR (LIST (SUM L))))
        (SUM (UPTO (READ)))";
    for way in Way::ALL {
        let depth = if way == Way::Interpreted { MILLION } else { 10 * MILLION };
        assert_eq!(run(way, program, &depth.to_string(), &[]).ok(), format!("{}\n", depth * (depth + 1) / 2));
    }
}

#[test]
fn recursion_through_catch_and_unwind_protect_goes_five_million_deep() {
    for call in ["(CATCH 'NEVER (DOWN (SUB1 N)))", "(UNWIND-PROTECT (DOWN (SUB1 N)) NIL)"] {
        let program = format!(
            "(DE TOSS (TAG) (THROW TAG 'THROWN)) (DE DOWN (N) (IF (ZEROP N) (TOSS 'OUT) {call})) (CATCH 'OUT (DOWN (READ)))"
        );
        assert_eq!(run(Way::Built, &program, &(5 * MILLION).to_string(), &[]).ok(), "THROWN\n");
    }
}

#[test]
fn a_table_takes_no_longer_for_the_keys_that_it_has_lost() {
    let program = "(SETQ N (READ)) (SETQ TABLE (MAKE-HASH-TABLE))
        (DE OLDEST () (CATCH 'FOUND (MAPHASH (LAMBDA (KEY VALUE) (THROW 'FOUND KEY)) TABLE)))
        (DOTIMES (I N) (PUTHASH I TABLE I))
        (DOTIMES (I N) (PUTHASH 'SAME TABLE I) (REMHASH 'SAME TABLE))
        (DOTIMES (I N (OLDEST)) (PUTHASH (+ N I) TABLE I) (REMHASH (OLDEST) TABLE))
        (DOTIMES (I (- N 2)) (REMHASH (+ N I 1) TABLE))
        (LET ((SEEN 0)) (DOTIMES (I N SEEN) (MAPHASH (LAMBDA (KEY VALUE) (INCF SEEN)) TABLE)))";
    assert_eq!(run(Way::Built, program, "2000000", &[]).ok(), "NIL\nNIL\n2000000\nNIL\n4000000\n");
}

#[test]
fn a_far_binding_is_found_at_once_from_a_million_deep() {
    let program = "(DE EVEN (N) (IF (ZEROP N) 0 (PLUS (PEEK) (ODD (SUB1 N))))) (DE ODD (M) (PLUS FAR (EVEN (SUB1 M))))
        (DE PEEK () (MIN FAR N))
        (DE THROUGH (K) (IF (ZEROP K) 0 (PLUS FAR (EVAL (LIST 'THROUGH (SUB1 K))))))
        (LET ((FAR 1)) (LIST (EVEN 1000000) (THROUGH 500000)))";
    assert_eq!(every_way(program, "", &[]).ok(), "(1000000 500000)\n");
}

#[test]
fn tail_calls_take_no_stack_in_the_scope_of_an_assigned_free_variable() {
    for call in ["(DOWN N)", "(PROG () (LET ((N N)) (DROP) (RETURN (DOWN N))))", "(PASS (FUNCTION DOWN) N)"] {
        let program = format!(
            "(DE DROP () (SETQ N (SUB1 N)))
             (DE CALL (FN X) (FN X))
             (DE PASS (FN X) (CALL FN X))
             (DE DOWN (N) (IF (MINUSP (DROP)) 'DONE {call}))
             (DOWN 1000000)"
        );
        assert_eq!(every_way(&program, "", &SMALL).ok(), "DONE\n", "{call}");
    }
}

#[test]
fn tail_calls_take_neither_stack_nor_heap() {
    for call in [
        "(AND T (OR NIL (IF T (PROGN 1 (LET ((K M)) (DOWN K))))))",
        "(SELECT 1 (1 (DOWN M)) NIL)",
        "((LAMBDA (K) (DOWN K)) M)",
        "((LABEL ON (LAMBDA (K) (DOWN K))) M)",
        "(FUNCALL 'DOWN M)",
        "(APPLY (FUNCTION DOWN) (LIST M) NIL)",
        "(APPLY '(LAMBDA (K) (DOWN (MIN K N))) (LIST M))",
        "(EVAL '(DOWN M))",
        "(SAME (DOWN M))",
        "(DOWN (BOTH))",
        "(PROG (K) (SETQ K M) (COND (K (RETURN (DOWN K)))))",
        "(PROG () (LET ((K M)) (AND K (RETURN (DOWN K)))))",
    ] {
        let program = format!(
            "(DF SAME (FORMS ALIST) (EVAL (CAR FORMS) ALIST))
             (DE BOTH () (MIN M N))
             (DE DOWN (N) (COND ((ZEROP N) 'DONE) (T (ACROSS (SUB1 N)))))
             (DE ACROSS (M) {call})
             (DOWN 100000)"
        );
        assert_eq!(every_way(&program, "", &SMALL).ok(), "DONE\n", "{call}");
    }
}

#[test]
fn the_library_takes_no_stack_along_a_list() {
    let program = "(DE UPTO (N L) (IF (ZEROP N) L (UPTO (SUB1 N) (CONS N L))))
        (SETQ L (UPTO 20000 NIL))
        (MAPCAR (LIST (APPEND L L) (REVERSE L) (SUBST 0 1 L) (SUBLIS '((1 . 0)) L) (PAIR L L) (PAIRLIS L L NIL)
                      (MAPLIST L 'CAR) (MAPCON L (LAMBDA (J) (LIST J))) (EFFACE 20000 (NCONC (COPY L) '(END))))
                'LENGTH)";
    for way in [Way::Interpreted, Way::InMemory, Way::Built] {
        assert_eq!(run(way, program, "", &SMALL[..1]).ok(), format!("(40000{})\n", " 20000".repeat(8)), "{way:?}");
    }
}

#[test]
fn long_and_deep_data_is_read_copied_collected_compared_and_printed() {
    let program = "(SETQ X (READ)) (SETQ Y (COPY X)) (RECLAIM) (EQUAL X Y) Y";
    for datum in [format!("({}B)", "A ".repeat(10 * MILLION - 1)), nested("(", "A", ")", MILLION)] {
        for way in [Way::Interpreted, Way::Built] {
            assert!(run(way, program, &datum, &[]).ok() == format!("NIL\nT\n{datum}\n"), "{way:?}");
        }
    }
}

#[test]
fn a_constant_may_have_a_million_elements_or_levels() {
    let mixed = each(MILLION / 4, |index| format!("{index} {index}.5 S{index} (A . B)"));
    for datum in [format!("({mixed})"), nested("(", "A", ")", MILLION)] {
        let printed = run(Way::Built, &format!("(DEFUN F () '{datum}) (F)"), "", &SMALL[..1]).ok();
        assert!(printed.trim_end() == datum);
    }
}

#[test]
fn a_full_stack_or_heap_names_the_function_and_can_be_caught() {
    for (body, code, setting) in [
        ("(LIST (GROW X))", "G2", "LISP60_STACK"),
        ("(CONS X (GROW X))", "G2", "LISP60_STACK"),
        ("(ADD1 (EVAL '(GROW X)))", "G2", "LISP60_STACK"),
        ("(GROW (CONS X X))", "GC2", "LISP60_HEAP"),
    ] {
        let program = format!("(DE GROW (X) {body}) (ERRORSET '(GROW 1) NIL NIL NIL) (LIST 'ON) (GROW 1)");
        for way in Way::ALL {
            assert_eq!(run(way, &program, "", &SMALL).fails(1, &[code, "in GROW", setting]).stdout, "NIL\n(ON)\n");
        }
    }
}

/// `BACK` is defined twice, so the compiler does not know which code a call of it will reach.
#[test]
fn a_recursion_through_the_runtime_fills_the_stack_like_any_other() {
    let wide = each(3000, |index| format!("(V{index} (LIST X))"));
    let kept = each(3000, |index| format!("V{index}"));
    for body in [
        "(CONS X (BACK X))".to_owned(),
        "(CONS X (HELD X))".to_owned(),
        "(CONS X (APPLY 'BACK (LIST X)))".to_owned(),
        "(CONS X (FUNCALL (CAR '(BACK)) X))".to_owned(),
        "(CONS X (EVAL '(BACK 1)))".to_owned(),
        format!("(LET ({wide}) (LIST (BACK X) {kept}))"),
    ] {
        let program = format!(
            "(DE GROW (X) {body}) (DE BACK (X) (GROW X)) (SETQ HELD 'GROW)
             (ERRORSET '(GROW 1) NIL NIL) (GROW 1) (DE BACK (X) X)"
        );
        for way in Way::ALL {
            assert_eq!(run(way, &program, "", &SMALL[..1]).fails(1, &["G2", "in GROW"]).stdout, "NIL\n", "{way:?}");
        }
    }
}

#[test]
fn the_default_stack_ends_an_endless_recursion() {
    for way in [Way::Interpreted, Way::Built] {
        run(way, "(DE UP (N) (ADD1 (UP N))) (UP 1)", "", &[]).fails(1, &["G2", "in UP", "LISP60_STACK"]);
    }
}

#[test]
fn symbols_that_can_be_reached_fill_the_heap_and_others_do_not() {
    for way in Way::ALL {
        run(way, "(PROG (G) A (PUTPROP (SETQ H (GENSYM)) G 'LAST) (SETQ G H) (GO A))", "", &SMALL).fails(1, &["GC2"]);
        run(way, "(PROG (N) (SETQ N 0) A (IMPLODE (LIST 'A (SETQ N (ADD1 N)))) (GO A))", "", &SMALL).fails(1, &["GC2"]);
    }
    for garbage in [
        "(PUTPROP (GENSYM) (LIST N) 'SEEN)",
        "(GET (GENSYM) 'PNAME)",
        "(REMOB (IMPLODE (LIST 'A N)))",
        "(SETQ HUGE (TIMES N 1.0E200))",
        "(LEFTSHIFT N 70000)",
        "(ARRAY '((SCRATCH (2000) LIST)))",
    ] {
        let program = format!("(DE SPIN (N) (COND ((ZEROP N) 'DONE) (T {garbage} (SPIN (SUB1 N))))) (SPIN 50000)");
        assert_eq!(every_way(&program, "", &SMALL).ok(), "DONE\n", "{garbage}");
    }
}

#[test]
fn the_bindings_around_a_compiled_call_of_1962_die_with_it() {
    // The heap has room for one of the two lists.
    let interpreted = |call: &str| {
        format!(
            "(EVAL '(LIST (ERRORSET '((LAMBDA (BIG) {call}) (UPTO 150000 NIL)) NIL NIL NIL)
                          (PROG (L N) (SETQ N 150000)
                            MORE (SETQ L (CONS N L)) (SETQ N (SUB1 N)) (COND ((ZEROP N) (RETURN (CAR L)))) (GO MORE)))
                   NIL)"
        )
    };
    let compiled = "(DEFUN PEEK () (CAR BIG)) (DEFUN HOLD (BIG) (PROG2 (EVAL (READ) NIL) (PEEK)))
                    (DEFUN BOTH () (LIST (HOLD (UPTO 150000 NIL)) (CAR (UPTO 150000 NIL)))) (BOTH)";
    for (items, value) in [
        (&*interpreted("(SIZE BIG)"), "((150000) 1)\n"),
        (&interpreted("(SIZE (CAR BIG))"), "(NIL 1)\n"),
        (compiled, "(1 1)\n"),
    ] {
        let program = format!(
            "; dialect: 1962
             (DEFUN UPTO (N L) (COND ((ZEROP N) L) (T (UPTO (SUB1 N) (CONS N L)))))
             (DEFUN SIZE (L) (COND ((ATOM L) (ERROR L)) (T (LENGTH L))))
             {items}"
        );
        assert_eq!(every_way(&program, "NIL", &[("LISP60_HEAP", "4M")]).ok(), value, "{items}");
    }
}

#[test]
fn an_allocation_succeeds_while_the_heap_has_room_in_small_pieces() {
    // The cells that are kept lie among those that are dropped, and then something needs many neighbours.
    for large in ["(LIST N N N N N N N N N N N)", "(FUNCTION (LAMBDA () (LIST N KEEP)))", "(LEFTSHIFT N 2000)"] {
        let program = format!(
            "(DE FILL (N KEEP) (COND ((ZEROP N) KEEP) (T (SETQ ROW (LIST N N)) (FILL (SUB1 N) (CONS N KEEP)))))
             (DE ASK (N KEEP) (COND ((ZEROP N) (LENGTH KEEP)) (T (SETQ ROW {large}) (ASK (SUB1 N) KEEP))))
             (DE MAIN (KEEP) (ARRAY '((WIDE (100000) LIST))) (ASK 20000 KEEP))
             (MAIN (FILL 130000 NIL))"
        );
        assert_eq!(every_way(&program, "", &[("LISP60_HEAP", "4M")]).ok(), "130000\n", "{large}");
    }
}

#[test]
fn a_number_too_large_for_the_heap_is_refused() {
    for form in ["(EXPT 7 1000000000000)", "(LEFTSHIFT 1 1000000000000)", "(EXPT 2 (EXPT 10 30))"] {
        every_way(form, "", &[]).fails(1, &["too large", "LISP60_HEAP"]);
    }
    every_way("(DE UP (N) (UP (TIMES N N))) (UP 3)", "", &SMALL).fails(1, &["TIMES", "too large", "in UP"]);
}

#[test]
fn a_function_may_wait_on_ten_thousand_calls_that_could_redefine_anything() {
    let call = "(EVAL X NIL) ";
    let wide = format!("(LENGTH (LIST {}))", call.repeat(10_000));
    let deep = nested(&format!("(PLUS {call}"), "0", ")", 10_000);
    let enclosed = format!("(CAR (MAPCAR '(0) (LAMBDA (Y) (PLUS Y {wide}))))");
    for body in [&wide, &deep, &enclosed] {
        assert_eq!(value_of(body, "1"), "10000");
    }

    let report = lisp60(["check", "--slow", "-"]).feed(format!("(DEFUN WIDE (X) {wide})"));
    assert!((report.stdout + &report.stderr).contains("WIDE is too large to compile"));
}

#[test]
fn a_variable_with_the_name_of_a_macro_doubles_no_code() {
    let body = nested("(WHEN (< X 100) ", "(LIST X WHEN)", ")", 80);
    assert_eq!(value_of(&format!("(LET ((WHEN 'NOW)) {body})"), "1"), "(1 NOW)");
}

#[test]
fn code_may_be_nested_ten_thousand_deep() {
    for (open, close, value) in [
        ("(ADD1 ", ")", "10001"),
        ("(PLUS (FIRST X) ", ")", "10001"),
        ("(COND ((ZEROP X) 0) (X ", "))", "1"),
        ("(LET ((X (ADD1 X))) ", ")", "10001"),
        ("(LET ((X ", ")) X)", "1"),
        ("(PROG (V) (RETURN ", "))", "1"),
        ("(CAR (CONS ", " X))", "1"),
    ] {
        assert_eq!(value_of(&nested(open, "X", close, 10_000), "1"), value, "{open}");
    }
}

#[test]
fn deeper_code_is_refused() {
    every_way(&nested("(ADD1 ", "0", ")", 40_001), "", &[]).fails(1, &["nested more than 40000 deep"]);
    assert_eq!(every_way(&nested("(ADD1 ", "0", ")", 40_000), "", &[]).ok(), "40000\n");
}

#[test]
fn a_function_may_have_thousands_of_clauses_labels_arguments_or_variables() {
    let clauses = each(10_000, |index| format!("((EQ X 'S{index}) {index})"));
    assert_eq!(value_of(&format!("(COND {clauses})"), "S9999"), "9999");

    let steps = each(5000, |index| format!("L{} (SETQ SUM (PLUS SUM X)) (GO L{index})", index + 1));
    assert_eq!(value_of(&format!("(PROG (SUM) (SETQ SUM 0) (GO L5000) L0 (RETURN SUM) {steps})"), "2"), "10000");

    let (names, sums) = (each(5000, |index| format!("V{index}")), each(5000, |index| format!("(PLUS X {index})")));
    assert_eq!(value_of(&format!("((LABEL G (LAMBDA ({names}) (PLUS {names}))) {sums})"), "1"), "12502500");

    let bindings = each(5000, |index| format!("(V{index} (FIRST X))"));
    assert_eq!(value_of(&format!("(LET ({bindings}) (EVAL '(PLUS {names})))"), "((1))"), "5000");
}

/// They are passed directly, in a tail call, through a closure, from the interpreter, and to a closure of another
/// arity.
#[test]
fn more_arguments_than_a_return_can_pop_reach_their_function() {
    let count = 8200;
    let (names, numbers) = (each(count, |index| format!("V{index}")), each(count, |index| index.to_string()));
    let (last, others) = (count - 1, each(count - 2, |index| format!("V{}", index + 2)));
    let program = format!(
        "(DE WIDE ({names}) (RECLAIM) (LIST V0 V1023 V1024 V1025 V{last}))
         (DE TURN ({names}) (WIDE V1 {others} (LIST V0)))
         (DE THROUGH (FN) (FN {numbers}))
         (TURN {numbers}) (THROUGH (FUNCTION WIDE)) (APPLY 'WIDE (READ)) (LENGTH (THROUGH 'LIST)) (THROUGH 'CAR)"
    );
    let plain = format!("(0 1023 1024 1025 {last})");
    for way in Way::ALL {
        let ran = run(way, &program, &format!("({numbers})"), &[]);
        let printed = ran.fails(1, &[&format!("CAR takes 1 argument, but was given {count}")]).stdout;
        assert_eq!(printed, format!("(1 1024 1025 1026 (0))\n{plain}\n{plain}\n{count}\n"), "{way:?}");
    }
}

#[test]
fn a_call_may_have_a_hundred_thousand_arguments_and_no_more() {
    let program = |count: usize| {
        let (names, numbers) = (each(count, |index| format!("V{index}")), each(count, |index| index.to_string()));
        format!("(DE WIDE ({names}) (LIST V0 V{})) (WIDE {numbers})", count - 1)
    };
    assert_eq!(run(Way::Built, &program(100_000), "", &[]).ok(), "(0 99999)\n");
    run(Way::Built, &program(100_001), "", &[]).fails(1, &["more than 100000 arguments"]);
}

/// A function this wide keeps its values in its frame, where they must outlast loops, calls and collections.
#[test]
fn a_wide_function_means_what_a_narrow_one_does() {
    let (names, pairs) = (each(300, |index| format!("V{index}")), each(300, |index| format!("(V{index} (LIST N))")));
    let program = format!(
        "(DE WIDE (N FN) (LET ({pairs}) (PROG (I ALL) (SETQ I 0)
           AGAIN (LET ((NEW (LIST I 0.5))) (PROG (J) (SETQ J 2)
                   INNER (SETQ ALL (CONS (FN (CAR NEW)) ALL))
                         (IF (GREATERP (SETQ J (SUB1 J)) 0) (GO INNER))))
                 (IF (LESSP (SETQ I (ADD1 I)) 2) (GO AGAIN))
                 (PRINT (CONS (LENGTH (LIST {names})) (APPEND V299 ALL)))
                 (RETURN (IF (ZEROP N) (CAR N) (LIST (WIDE (SUB1 N) (LAMBDA (X) (CONS X V0)))))))))
         (WIDE 1 'ADD1)"
    );
    let ran = every_way(&program, "", &support::STRESS).fails(1, &["CAR of the atom 0", "in WIDE"]);
    assert_eq!(ran.stdout, "(300 1 2 2 1 1)\n(300 0 (1 1) (1 1) (0 1) (0 1))\n");
}

#[test]
fn a_program_may_have_ten_thousand_functions_or_items() {
    let function = |index| format!("(DE F{index} (X) (IF (ATOM X) {index} (F{} (CDR X))))", index + 1);
    let program = format!("{} (DE F10000 (X) X) (F9998 '(1 2 3))", each(10_000, function));
    assert_eq!(run(Way::Built, &program, "", &[]).ok(), "(3)\n");

    let items = each(10_000, |index| format!("(SETQ SUM (PLUS SUM (LENGTH '(A {index}))))"));
    assert_eq!(run(Way::InMemory, &format!("(SETQ SUM 0) {items} SUM"), "", &[]).ok(), "20000\n");
}

#[test]
fn large_programs_fit_in_a_gigabyte_of_address_space() {
    let constant = format!("(LENGTH '({}))", each(MILLION, |index| index.to_string()));
    // Many calls of a closure of many captures, and many ways into one long chain of comparisons.
    let shared = format!(
        "(DEFUN WIDE (X) (LET ({}) (LET ((H (LAMBDA () (PLUS {})))) {})))
         (DEFUN CHAIN (X Y) (PROG () (COND {}) L (COND {})))
         (LIST (WIDE '(2)) (CHAIN 'B3 1))",
        each(2000, |index| format!("(V{index} (CAR X))")),
        each(2000, |index| format!("V{index}")),
        "(H)".repeat(2000),
        each(2000, |index| format!("((EQ Y {index}) (IF (EQ X 'A) (RETURN {index}) (GO L)))")),
        each(2000, |index| format!("((EQ X 'B{index}) (RETURN {index}))")),
    );
    let deep = nested("(ADD1 ", "0", ")", 10_000);
    let folder = Folder::with(&[("long.lisp", &constant), ("deep.lisp", &deep), ("shared.lisp", &shared)]);
    let limited = |line: &str| {
        let script = format!("ulimit -v 1000000; {line}");
        folder.command("sh").args(["-c", &script, env!("CARGO_BIN_EXE_lisp60")]).run()
    };
    assert_eq!(limited(r#""$0" build long.lisp && ./long && "$0" run deep.lisp"#).ok(), "1000000\n10000\n");
    assert_eq!(limited(r#""$0" run shared.lisp"#).ok(), "(4000 3)\n");
    assert_eq!(limited(r#"echo "(DE F () 1) (COMPILE '(F)) (F)" | "$0""#).ok(), "(F)\n1\n");
    limited(r#""$0" run -e "(PROG (L) A (SETQ L (CONS (GENSYM) L)) (GO A))""#).fails(1, &["LISP60_HEAP"]);
}

#[test]
fn a_limit_on_data_leaves_room_for_the_code_or_gives_an_error() {
    let folder = Folder::with(&[]);
    let limited = |kilobytes: usize, settings: &str| {
        let script = format!(r#"ulimit -d {kilobytes}; {settings} "$0" run -e "(PLUS 1 2)""#);
        folder.command("sh").args(["-c", &script, env!("CARGO_BIN_EXE_lisp60")]).run()
    };
    for kilobytes in [100_000, 300_000, 560_000, 1_000_000, 2_200_000] {
        assert_eq!(limited(kilobytes, "").ok(), "3\n", "{kilobytes}");
    }
    limited(560_000, "LISP60_HEAP=1G").fails(1, &["cannot reserve 1G", "ulimit -d"]);
}
