//! What the compiler cannot foresee: it takes effect, or is an error that names a cure.

use crate::support::{Folder, Run, Way, lisp60};

#[test]
fn a_word_that_defines_may_be_redefined_under_a_computed_name() {
    let deck = "DEFINE (((GO-BY (LAMBDA (NAME NEW) (NULL (PUTPROP NAME NEW (QUOTE EXPR)))))))
                GO-BY (DEFINE (LAMBDA (ALL) (CAAR ALL)))
                DEFINE (((LATER (LAMBDA () 1))))
                LATER ()";
    let forms = "(PUTPROP (CAR '(DEFUN)) '(LAMBDA (FORMS ALIST) (PRINT FORMS)) 'FEXPR)
                 (DEFUN LATER (X) 1)
                 (LATER 1)";
    for (name, text, printed) in [("a.deck", deck, "(GO-BY)\nNIL\nLATER\n"), ("a.lisp", forms, "(LATER (X) 1)\n")] {
        let folder = Folder::with(&[(name, text)]);
        folder.lisp60(&["build", "--open", name, "-o", "open"]).run().ok();
        let ways = [folder.lisp60(&["run", "--interpret", name]), folder.lisp60(&["run", "--open", name])];
        for mut command in ways.into_iter().chain([folder.command(folder.path("open"))]) {
            assert_eq!(command.run().fails(1, &["undefined function LATER"]).stdout, printed);
        }
        folder.lisp60(&["run", name]).run().fails(1, &["cannot use the new DEF", "--open"]);
    }
}

#[test]
fn the_source_of_a_compiled_function_cannot_be_changed_in_place() {
    for (change, function) in [
        ("(RPLACA (CDDR BODY) 10)", "RPLACA"),
        ("(SETF (CDR BODY) '(5))", "RPLACD"),
        ("(NCONC BODY '(9))", "RPLACD"),
        ("(CONC BODY '(9))", "CONC"),
        ("(EVAL (LIST 'RPLACA (LIST 'QUOTE BODY) ''TIMES))", "RPLACA"),
    ] {
        let program = format!(
            "(DEFUN SUM (X) (PLUS X 1 (CAR '(0))))
             (DEFUN EDIT (BODY) {change} NIL)
             (SETQ BODY (CADDR (GET 'SUM 'EXPR)))
             (RPLACA (CADR (CADR (CADDDR BODY))) 100)
             (EDIT (COPY BODY)) (SUM 1) (EDIT BODY) (EQUAL (SUM 1) 102)"
        );
        let folder = Folder::with(&[("a.lisp", &program)]);
        let run = |way: Way| way.run(&folder.path("a.lisp"), "", &[]);
        assert_eq!(run(Way::Interpreted).ok(), "(100)\nNIL\n102\nNIL\nNIL\n");

        let refusal = format!("{function} cannot change the source of SUM");
        for way in [Way::InMemory, Way::Built] {
            assert_eq!(run(way).fails(1, &[&refusal, "COPY"]).stdout, "(100)\nNIL\n102\n");
        }
        let session = program.replace("(EDIT (COPY", "(COMPILE '(SUM EDIT)) (EDIT (COPY");
        lisp60(["repl"]).feed(session).fails(1, &[&refusal]);
        let session = program.replace("(SETQ BODY", "(COMPILE '(SUM EDIT)) (SETQ BODY");
        lisp60(["repl"]).feed(session).fails(1, &[&refusal]);
    }
}

#[test]
fn a_counter_whose_name_is_read_needs_open() {
    let program = "(DEFUN METER (START READING) (START 100) (LIST 1 2 3) (READING NIL)) (METER (READ) (READ))";
    let run = |options: &[&str]| lisp60([&["run", "-e", program], options].concat()).feed("COUNT SPEAK");
    assert_eq!([run(&["--interpret"]).ok(), run(&["--open"]).ok()], ["3\n"; 2]);
    run(&[]).fails(1, &["cannot start the cons counter", "--open"]);
}
