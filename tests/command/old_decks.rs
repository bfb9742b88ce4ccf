//! The `1962` dialect in each subcommand, and the hint that leads to it. Its meaning is in `tests/cases/1962`.

use crate::support::{Folder, Run, lisp60};

const HINT: &str = "try `--dialect 1962`";

#[test]
fn a_deck_that_needs_the_dialect_says_so() {
    let decks = [
        ("(LAMBDA (X) (ATOM (CAR X))) (A)\n".to_owned(), "*T*\n"),
        ("(LAMBDA (X) (NULL (CDR X))) (3)\n".to_owned(), "*T*\n"),
        ("APPLY (NIL (A) NIL)\n".to_owned(), "NIL\n"),
        ("EXCISE (*T*)\n".to_owned(), "NIL\n"),
        ("DEFINE (((CAR (LAMBDA (X) 1))))\nCAR ((A))\n".to_owned(), "(CAR)\n1\n"),
        ("DEFINE (((OUT (LAMBDA () (RETURN 1)))))\n(LAMBDA () (PROG () (OUT))) ()\n".to_owned(), "(OUT)\n1\n"),
        (format!("{:>72}\nSE ((A B))\n", "REVER"), "(B A)\n"),
    ];
    for (deck, printed) in decks {
        let folder = Folder::with(&[("old.deck", &deck)]);
        for way in [&["run"][..], &["run", "--interpret"]] {
            folder.lisp60(way).arg("old.deck").run().fails(1, &[HINT]);
            assert_eq!(folder.lisp60(way).args(["--dialect", "1962", "old.deck"]).run().ok(), printed, "{deck}");
        }
    }
}

#[test]
fn a_read_error_points_to_the_dialect_only_in_a_deck_of_packets() {
    let folder = Folder::with(&[
        ("packets.deck", "       TEST ONE\nCAR ((A)))\nSTOP\n       TEST TWO\nCAR ((B))\nSTOP\n"),
        ("plain.deck", "CAR ((A)))\n"),
    ]);
    assert_eq!(folder.lisp60(&["run", "packets.deck"]).run().fails(1, &[HINT]).stdout, "");
    assert_eq!(folder.lisp60(&["run", "--dialect", "1962", "packets.deck"]).run().fails(1, &["R1"]).stdout, "A\nB\n");
    assert!(!folder.lisp60(&["run", "plain.deck"]).run().fails(1, &["error"]).stderr.contains(HINT));
}

#[test]
fn a_file_is_cut_at_column_72_with_a_warning_and_typed_text_is_not() {
    let line = format!("PLUS (1{:>66}", "2 3") + ")\n";
    let folder = Folder::with(&[("long.deck", &line)]);
    folder.lisp60(&["run", "--dialect", "1962", "long.deck"]).run().fails(1, &["past column 72", "long.deck:1:73"]);
    assert_eq!(lisp60(["run", "--dialect", "1962", "-e", &line]).run().ok(), "6\n");
    let numbered = format!("{:72}DECK0010\n", "PLUS (1 2)");
    assert_eq!(lisp60(["repl", "--dialect", "1962"]).feed(line + &numbered).ok(), "6\n3\n");
}

#[test]
fn forms_get_no_hint() {
    assert!(!lisp60(["run", "-e", "(CAR 'A)"]).run().fails(1, &["CAR of the atom A"]).stderr.contains(HINT));
}

#[test]
fn a_translation_keeps_the_dialect_and_the_values() {
    let deck = "DEFINE (((MARKED (LAMBDA (X) (ATOM (CAR X))))))\nLIST (T 2)\nMARKED (A)\n";
    let folder = Folder::with(&[("old.deck", deck)]);
    let expected = folder.lisp60(&["run", "--dialect", "1962", "old.deck"]).run().ok();
    for (target, name) in [("forms", "new.lisp"), ("mexpr", "new.mexpr")] {
        folder.lisp60(&["translate", "--dialect", "1962", "--to", target, "old.deck", "-o", name]).run().ok();
        assert_eq!(folder.lisp60(&["run", name]).run().ok(), expected, "{}", folder.read(name));
    }
}

#[test]
fn packets_that_are_forgotten_are_not_translated() {
    let deck = "       TEST ONE\nCSET (X 1)\nSTOP\n       TEST TWO\nCAR ((B))\nSTOP\n";
    let folder = Folder::with(&[("old.deck", deck)]);
    folder.lisp60(&["translate", "--dialect", "1962", "--to", "forms", "old.deck"]).run().fails(1, &["packet"]);
}

#[test]
fn compile_in_the_repl_makes_machine_code_that_yields_to_a_change() {
    // The interpreter needs several times this much stack.
    let run = |compile: &str| {
        let entries = format!(
            "DEFINE (((DEEP (LAMBDA (N) (COND ((ZEROP N) 0) (T (ADD1 (DEEP (SUB1 N)))))))))\n{compile}\n\
             DEEP (100000)\nDEFINE (((ADD1 (LAMBDA (N) (PLUS N 2)))))\nDEEP (5)\n"
        );
        lisp60(["repl", "--dialect", "1962"]).env("LISP60_STACK", "6M").feed(entries)
    };
    assert_eq!(run("COMPILE ((DEEP))").ok(), "(DEEP)\n(DEEP)\n100000\n(ADD1)\n10\n");
}
