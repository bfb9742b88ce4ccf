//! What the compiler cannot foresee: it takes effect, or is an error that names a cure.

use crate::support::{Folder, Run, STRESS, Way, every_way, lisp60};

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
        let ways = ["--interpret", "--open", "-O2"].map(|way| folder.lisp60(&["run", way, name]));
        for mut command in ways.into_iter().chain([folder.command(folder.path("open"))]) {
            assert_eq!(command.run().fails(1, &["undefined function LATER"]).stdout, printed);
        }
    }
}

#[test]
fn a_change_to_the_source_of_a_compiled_function_takes_effect_or_is_refused() {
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
        let changed = "(100)\nNIL\n102\nNIL\nNIL\n";
        assert_eq!(every_way(&program, "", &STRESS).ok(), changed);

        let refusal = format!("{function} cannot change the source of SUM");
        let folder = Folder::with(&[("a.lisp", &program.replace("(GET 'SUM", "(GET (CAR '(SUM))"))]);
        for way in [Way::InMemory, Way::Built] {
            let ran = way.run(&folder.path("a.lisp"), "", &[]);
            assert_eq!(ran.fails(1, &[&refusal, "COPY"]).stdout, "(100)\nNIL\n102\n");
        }

        // In the REPL, TWICE has bound its calls of SUM.
        let session = |names: &str| {
            let compile = format!("(DEFUN TWICE () (SUM (SUM 0))) (COMPILE '(SUM TWICE {names})) (SETQ BODY");
            lisp60(["repl"]).feed(program.replace("(SETQ BODY", &compile) + "(EQUAL (TWICE) 202)")
        };
        assert_eq!(session("").ok(), format!("(SUM TWICE)\n{changed}NIL\n"));
        assert_eq!(session("EDIT").ok(), format!("(SUM TWICE EDIT)\n{changed}NIL\n"));
    }
}

#[test]
fn data_in_the_source_of_a_compiled_function_may_be_changed() {
    let entries = "(DF TICK (FORMS ALIST) (CAR (RPLACA FORMS (ADD1 (CAR FORMS)))))
        (DEFUN NEXT () (LIST (TICK 0) (SORT '(LAMBDA KAPPA) 'STRING<)))
        (DEFUN TWICE () (NEXT) (NEXT))
        (COMPILE '(NEXT TWICE)) (NULL (GET 'NEXT 'EXPR)) (TWICE)";
    assert_eq!(lisp60(["repl"]).feed(entries).ok(), "(NEXT TWICE)\nNIL\n(2 (KAPPA LAMBDA))\n");
}

#[test]
fn a_counter_whose_name_is_read_needs_open() {
    let program = "(DEFUN METER (START READING) (START 100) (LIST 1 2 3) (READING NIL)) (METER (READ) (READ))";
    let run = |options: &[&str]| lisp60([&["run", "-e", program], options].concat()).feed("COUNT SPEAK");
    assert_eq!([run(&["--interpret"]).ok(), run(&["--open"]).ok()], ["3\n"; 2]);
    run(&[]).fails(1, &["cannot start the cons counter", "--open"]);
}

#[test]
fn a_special_form_may_be_redefined_by_code_that_is_read() {
    let program = r#"(DEFUN G () (IF 1 2 3)) (G) (EVAL (READ-FROM-STRING "(DEFUN IF (A B C) 5)")) (G)"#;
    assert_eq!(every_way(program, "", &[]).ok(), "2\nIF\n5\n");
}
