//! The two things that the compiler cannot foresee: each names its cure, and the cure works.

use crate::support::{Folder, Run, Way, every_way};

const COMPILED: [Way; 3] = [Way::InMemory, Way::Unoptimised, Way::Built];

#[test]
fn code_that_is_read_sees_a_compiled_variable_only_if_it_is_declared() {
    let program = "(SETQ SECRET 'GLOBAL) (DE ASK (KEPT) (LIST (EVAL (READ)) KEPT)) (ASK 1)";
    let folder = Folder::with(&[("program.lisp", program)]);
    for input in ["(ADD1 KEPT)", "(SETQ KEPT 2)"] {
        for way in COMPILED {
            way.run(&folder.path("program.lisp"), input, &[]).fails(1, &["KEPT", "SPECIAL", "COMMON"]);
        }
    }
    assert_eq!(every_way(program, "(LET ((KEPT 2)) (LIST KEPT SECRET))", &[]).ok(), "((2 GLOBAL) 1)\n");
    for declaration in ["SPECIAL", "COMMON"] {
        assert_eq!(every_way(&format!("({declaration} '(KEPT)) {program}"), "(SETQ KEPT 2)", &[]).ok(), "(2 2)\n");
    }
}

#[test]
fn code_that_is_read_redefines_a_compiled_function() {
    let program = "(DE INNER () 'OLD) (DE OUTER () (LIST (INNER))) (OUTER) (EVAL (READ)) (OUTER)";
    let (folder, input) = (Folder::with(&[("program.lisp", program)]), "(DE INNER () 'NEW)");
    assert_eq!(every_way(program, input, &[]).ok(), "(OLD)\nINNER\n(NEW)\n");
    folder.lisp60(&["build", "--open", "program.lisp"]).run().ok();
    assert_eq!(folder.command(folder.path("program")).feed(input).ok(), "(OLD)\nINNER\n(NEW)\n");
    assert_eq!(every_way(program, "(DE OTHER () 'NEW)", &[]).ok(), "(OLD)\nOTHER\n(OLD)\n");
}

#[test]
fn correct_programs_get_no_warnings() {
    let folder = crate::support::root().join("tests/cases/programs");
    let paths: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!paths.is_empty());
    for path in paths {
        assert_eq!(crate::support::lisp60(["check"]).arg(path).run().ok(), "");
    }
}
