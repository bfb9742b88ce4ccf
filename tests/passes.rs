//! Each pass, on a small file of IR and on a small program.
//!
//! A file of `tests/ir` names its passes after `; passes:`. Then come the IR that they are given, the line
//! `; becomes:`, and the IR that they must make of it. To write that part afresh in every file:
//! `LISP60_UPDATE=1 cargo test --profile quick --test passes`.

use std::fs;
use std::path::Path;

use lisp60::testing::{self, Passes};
use lisp60_syntax::source::Source;

/// A pass, the others that it needs, a program, and what that prints.
const EXAMPLES: &[(&str, &[&str], &str, &str)] = &[
    ("functionals", &[], "(DEFUN TAG (L X) (MAPCAR L (LAMBDA (Y) (CONS X Y)))) (TAG '(A B) 'K)", "((K . A) (K . B))"),
    ("guards", &["functionals"], GUARDED, "(1 (1 . A))"),
    ("bindings", &["functionals", "guards"], GUARDED, "(1 (1 . A))"),
    ("known-closures", &[], "(DEFUN FORCE (BOX) ((CAR BOX))) (FORCE (LIST (LAMBDA () 'A)))", "A"),
    ("inline", &[], "(DEFUN REST (X) (CDR X)) (DEFUN SECOND (X) (CAR (REST X))) (SECOND '(A B))", "B"),
    ("tail-loops", &[], "(DEFUN END (X) (COND ((ATOM X) X) (T (END (CDR X))))) (END '(A B . C))", "C"),
    ("cons-loops", &[], "(DEFUN JOIN (X Y) (IF (ATOM X) Y (CONS (CAR X) (JOIN (CDR X) Y)))) (JOIN '(A B) 'C)", "(A B . C)"),
    ("stack-loops", &[], "(DEFUN FLIP (X) (IF (ATOM X) X (CONS (FLIP (CDR X)) (CAR X)))) (FLIP '(A B))", "((NIL . B) . A)"),
    ("base-cases", &[], MIRROR, "((C . B) . A)"),
    ("unroll", &[], "(DEFUN WRAP (X) (IF (ATOM X) X (LIST (WRAP (CDR X))))) (WRAP '(A B))", "((NIL))"),
    (
        "unswitch",
        &["tail-loops", "facts"],
        "(DEFUN FIND (KEY L) (COND ((EQUAL KEY (CAR L)) L) (T (FIND KEY (CDR L))))) (FIND 2 '(A 2.0 B))",
        "(2.0 B)",
    ),
    ("facts", &[], "(DEFUN TWICE (X) (IF (ATOM X) X (CONS (CAR X) (CAR X)))) (TWICE '(A))", "(A . A)"),
    ("guesses", &["facts"], "(DEFUN NORM (X) (PLUS (TIMES X 0.5) (TIMES X X))) (NORM 3.0)", "10.5"),
    ("twins", &["facts", "guesses"], "(DEFUN HALF (X) (TIMES X 0.5)) (DEFUN EIGHTH () (HALF 0.25)) (EIGHTH)", "0.125"),
    (
        "outline",
        &["facts", "guesses"],
        "(DEFUN NEXT (X N) (IF (LESSP X N) X (CONS (ADD1 X) (TIMES N 2)))) (NEXT 2305843009213693951 4)",
        "(2305843009213693952 . 8)",
    ),
    (
        "sink",
        &[],
        "(DEFUN REST (X) (LET ((WHY (CONS 'ATOM X))) (IF (ATOM X) (THROW 'FAILED WHY) (CDR X))))
         (LIST (REST '(A B)) (CATCH 'FAILED (REST 'C)))",
        "((B) (ATOM . C))",
    ),
    (
        "select",
        &["facts", "guesses"],
        "(DEFUN STEP (X) (LIST (IF (LESSP X 9) X (LOGXOR X 12)) 1)) (STEP 10)",
        "(6 1)",
    ),
    (
        "hoist",
        &["tail-loops", "facts"],
        "(CSETQ SIZE 3) (ARRAY '((ROW (3) LIST)))
         (DEFUN HOLE (I) (COND ((EQ I SIZE) NIL) ((NULL (ROW I)) I) (T (HOLE (ADD1 I))))) (HOLE 1)",
        "1",
    ),
    (
        "loop-checks",
        &["facts", "guesses"],
        "(DEFUN SUM (V) (LET ((S 0)) (DOTIMES (I 3 S) (INCF S (AREF V I))))) (SUM (VECTOR 1 2 3))",
        "6",
    ),
    (
        "strides",
        &["tail-loops", "facts"],
        "(DEFUN END (X) (IF (ATOM X) X (END (CDR X))))
         (END (APPEND '(A B C D E F G H I J K L M N O P Q R S T) '(A B C D E F G H I J K L M N O P Q R S T . Z)))",
        "Z",
    ),
    (
        "switch",
        &[],
        "(DEFUN DAY (X) (COND ((EQ X 'MO) 1) ((EQ X 'TU) 2) ((EQ X 'WE) 3) ((EQ X 'TH) 4) ((EQ X 'FR) 5) ((EQ X 'SA) 6)))
         (DAY 'FR)",
        "5",
    ),
    ("jump-returns", &[], "(DEFUN DELAY (P) (LAMBDA () (LIST (P)))) ((DELAY (LAMBDA () 'A)))", "(A)"),
    ("merge-allocations", &[], "(DEFUN SUM (X Y) (LIST 'PLUS X Y)) (SUM 'A 'B)", "(PLUS A B)"),
    ("keep-saves", &[], "(DEFUN BETWEEN (X) (PRINT 1) (PRINT 2) X) (BETWEEN 3)", "1\n2\n3"),
];

const GUARDED: &str = "(DEFUN TAG (L X) (CONS X (MAPCAR L (LAMBDA (Y) (CONS X Y))))) (TAG '(A) (EVAL (CAR '(1))))";
const MIRROR: &str = "(DEFUN MIRROR (X) (IF (ATOM X) X (CONS (MIRROR (CDR X)) (MIRROR (CAR X))))) (MIRROR '(A B . C))";

fn others<'a>(kept: &'a [&str]) -> impl Iterator<Item = &'static str> + 'a {
    Passes::NAMES.iter().map(|pass| pass.0).filter(|name| !kept.contains(name))
}

fn ir(text: &str, kept: &[&str]) -> String {
    let passes = others(kept).fold(Passes::ALL, |passes, name| passes.without(name).unwrap());
    testing::ir(Source::new("example.lisp", text), passes).unwrap()
}

#[test]
fn every_pass_has_an_example() {
    let named: Vec<&str> = EXAMPLES.iter().map(|example| example.0).collect();
    assert_eq!(named, others(&[]).collect::<Vec<_>>());
}

#[test]
fn each_pass_changes_its_example() {
    for &(pass, needed, text, _) in EXAMPLES {
        assert_ne!(ir(text, &[needed, &[pass]].concat()), ir(text, needed), "{pass} changed nothing");
    }
}

#[test]
fn without_passes_a_recursion_saves_and_a_test_makes_no_truth_value() {
    let text = ir(MIRROR, &[]);
    assert!(text.contains("SAVE [0], r0") && text.contains("r0 = UNSAVE [0]"), "{text}");
    assert!(text.contains("branch pair r0") && !text.contains("'T") && !text.contains("'NIL"), "{text}");
}

#[test]
fn a_function_of_four_clauses_is_compiled_once_and_in_few_blocks() {
    let text = "(DEFUN F (X N)
          (COND ((ATOM X) (CONS X (PLUS N 7)))
                ((EQ (CAR X) 'K) (CONS (CDR X) (ADD1 N)))
                ((LESSP N 7) (CONS (CAR X) (TIMES N 2)))
                (T (CONS (F (CAR X) N) (F (CDR X) (SUB1 N))))))";
    let ir = testing::ir(Source::new("example.lisp", text), Passes::ALL).unwrap();
    let own: Vec<&str> = ir.split("function ").filter(|function| function.starts_with('F')).collect();
    assert!(own.len() == 1 && own[0].matches("\n  b").count() <= 60, "{ir}");
}

#[test]
fn a_search_for_a_name_does_not_run_ahead() {
    let text = "(DEFUN FIND (L) (IF (EQ (CAR L) 'KEY) L (FIND (CDR L))))";
    assert_eq!(ir(text, &["tail-loops", "facts", "strides"]), ir(text, &["tail-loops", "facts"]));
}

fn printed(text: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("p.lisp"), text).unwrap();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_lisp60"));
    assert!(command.args(["build", "p.lisp", "-o", "p"]).current_dir(&folder).status().unwrap().success());
    let ran = std::process::Command::new(folder.path().join("p")).output().unwrap();
    String::from_utf8([ran.stdout, ran.stderr].concat()).unwrap()
}

#[test]
fn many_items_that_only_pass_constants_get_no_code() {
    let items: String = (0..200).map(|index| format!("(NOTE 'S{index} (LIST {index}))\n")).collect();
    let text = format!("(DEFUN NOTE (NAME L) (PUTPROP NAME (CAR L) 'P))\n{items}(NOTE 'S (GET 'S199 'P))");
    assert!(!ir(&text, &[]).contains("top-level"));

    let printed = printed(&text);
    assert!(printed.contains("CAR of the atom 199") && printed.contains("p.lisp:202"), "{printed}");
}

#[test]
fn a_long_function_is_divided_into_parts_that_share_its_frame() {
    let steps: String = (0..1000).map(|index| format!("(SETQ SUM (PLUS SUM (CAR L) {index})) ")).collect();
    let text = format!(
        "(DEFUN LONG (L) (PROG (SUM) (SETQ SUM 0) AGAIN {steps} (RECLAIM) (PRINT SUM) (SETQ L (CDR L)) (GO AGAIN)))
         (LONG (LIST 1 2))"
    );
    assert!(ir(&text, &[]).contains("function LONG.part.2("));

    let printed = printed(&text);
    assert!(printed.starts_with("500500\n1002000\n") && printed.contains("in LONG"), "{printed}");
}

const BECOMES: &str = "; becomes:\n\n";

/// The last pass that a file names is the one that it tests, and the others are those that it needs.
#[test]
fn each_file_of_ir_becomes_what_it_says() {
    let (mut tested, mut differences) = (Vec::new(), String::new());
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/ir").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let (name, text) = (path.display(), fs::read_to_string(&path).unwrap());
        let (input, expected) = text.split_once(BECOMES).unwrap_or((&text, ""));
        let passes = input.lines().find_map(|line| line.strip_prefix("; passes:"));
        let passes: Vec<&str> = passes.unwrap_or_else(|| panic!("{name} names no passes")).split_whitespace().collect();

        let run = |passes| testing::transform(input, passes).unwrap_or_else(|error| panic!("{name}: {error}"));
        let (output, (last, needed)) = (run(&passes), passes.split_last().unwrap());
        if output != run(needed) {
            tested.push(last.to_string());
        }

        if std::env::var_os("LISP60_UPDATE").is_some() {
            fs::write(&path, format!("{input}{BECOMES}{output}")).unwrap();
        } else if output != expected {
            differences += &format!("{name} becomes:\n\n{output}\n");
        }
    }
    assert!(differences.is_empty(), "{differences}");

    for pass in others(&[]).chain(["tidy", "specialise", "check-stack", "poll", "reserve", "save"]) {
        assert!(tested.iter().any(|name| name == pass), "{pass} changes no file of tests/ir");
    }
}

#[test]
fn each_example_prints_what_the_interpreter_does_with_its_pass_alone_and_without_it() {
    for &(pass, needed, text, printed) in EXAMPLES {
        let kept = [needed, &[pass]].concat();
        let alone: Vec<&str> = others(&kept).flat_map(|name| ["--disable", name]).collect();
        for flags in [&["--interpret"][..], &alone, &["--disable", pass]] {
            let output =
                std::process::Command::new(env!("CARGO_BIN_EXE_lisp60")).args(["run", "-e", text]).args(flags).output();
            assert_eq!(String::from_utf8(output.unwrap().stdout).unwrap().trim_end(), printed, "{pass} with {flags:?}");
        }
    }
}
