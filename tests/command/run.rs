//! `lisp60 run`, and the options that it shares with `build`.

use crate::FIB;
use crate::support::{Folder, Ran, Run, Way, lisp60};

/// Runs `arguments` interpreted, in memory and built, requires one result, and gives it.
pub fn three_ways(folder: &Folder, arguments: &[&str]) -> Ran {
    let interpreted = folder.lisp60(&["run", "--interpret"]).args(arguments).run();
    assert_eq!(folder.lisp60(&["run"]).args(arguments).run(), interpreted);
    folder.lisp60(&["build", "-o", "built"]).args(arguments).run().ok();
    assert_eq!(folder.command(folder.path("built")).run(), interpreted);
    interpreted
}

#[test]
fn files_and_texts_make_one_program() {
    let folder = Folder::with(&[("fib.lisp", FIB), ("más tarde.mexpr", "fib[10]"), ("empty.lisp", "")]);
    let arguments = ["fib.lisp", "empty.lisp", "más tarde.mexpr", "-e", "(FIB 11)", "-e", "-1"];
    assert_eq!(three_ways(&folder, &arguments).ok(), "55\n89\n-1\n");
}

#[test]
fn a_dash_is_standard_input() {
    assert_eq!(lisp60(["run", "-"]).feed("(CDR '(A B))").ok(), "(B)\n");
    lisp60(["run", "-"]).feed("\n(CAR 1)").fails(1, &["<stdin>:2:1"]);
}

#[test]
fn dialect_notation_and_quiet_apply_in_every_way() {
    let folder = Folder::with(&[]);
    assert_eq!(three_ways(&folder, &["--dialect", "1960", "-e", "(LIST, (ATOM, '(A)), 'B)"]).ok(), "(F, B)\n");
    assert_eq!(three_ways(&folder, &["--notation", "mexpr", "-e", "1 + 2"]).ok(), "3\n");
    assert_eq!(three_ways(&folder, &["--quiet", "-e", "1 (PRINT 2)"]).ok(), "2\n");
}

#[test]
fn trace_shows_calls_on_standard_error() {
    let traced = three_ways(&Folder::with(&[]), &["--trace", "fib", "-e", FIB, "-e", "(FIB 2)"]);
    assert_eq!((&*traced.stdout, traced.stderr.matches("FIB").count()), ("1\n", 6), "{}", traced.stderr);
}

#[test]
fn open_allows_redefinition_at_run_time() {
    let program = "(DEFUN F () 1) (DEFUN G () (F)) (PROGN (PUTPROP (READ) '(LAMBDA () 2) (READ)) (G))";
    assert_eq!(lisp60(["run", "--open", "-e", program]).feed("F EXPR").ok(), "2\n");
    lisp60(["run", "-e", program]).feed("F EXPR").fails(1, &["--open"]);
}

#[test]
fn the_name_of_a_pass_that_is_gone_is_still_accepted() {
    assert_eq!(lisp60(["run", "--disable", "calm", "-e", "(EVAL (READ))"]).feed("(CAR '(A))").ok(), "A\n");
}

#[test]
fn an_entry_takes_the_arguments_after_two_dashes() {
    for way in ["--interpret", "-O0"] {
        assert_eq!(lisp60(["run", way, "-e", FIB, "--entry", "fib", "--", "12"]).run().ok(), "144\n");
    }
}

#[test]
fn only_compiling_warns() {
    let program = "(DEFUN F (X) (MISSING X)) 1";
    let (compiled, interpreted) = (lisp60(["run", "-e", program]).run(), lisp60(["run", "-i", "-e", program]).run());
    assert!(compiled.stderr.starts_with("warning") && interpreted.stderr.is_empty(), "{compiled:?} {interpreted:?}");
    assert_eq!((compiled.ok(), interpreted.ok()), ("1\n".into(), "1\n".into()));
}

#[test]
fn running_needs_no_linker() {
    assert_eq!(lisp60(["run", "-e", FIB, "-e", "(FIB 10)"]).env("PATH", "").env("CC", "absent").run().ok(), "55\n");
}

#[test]
fn the_environment_is_read_when_the_program_runs() {
    let folder = Folder::with(&[]);
    folder.lisp60(&["build", "-e", "1"]).env("LISP60_HEAP", "lots").run().ok();
    for mut command in [folder.command(folder.path("a.out")), lisp60(["run", "-e", "1"])] {
        assert!(command.env("LISP60_GC_STATS", "1").run().stderr.contains("collections"));
        command.env("LISP60_HEAP", "lots").run().fails(2, &["LISP60_HEAP", "`lots`"]);
    }
}

#[test]
fn a_list_that_grows_unread_still_fills_the_heap() {
    let programs = [
        "(DEFUN GROW (L) (GROW (CONS L L))) (GROW NIL)",
        "(DEFUN GROW (L N) (GROW (CONS N L) (ADD1 N))) (GROW NIL 0)",
        "(DEFUN GROW (K) (GROW (LAMBDA () (K)))) (GROW NIL)",
        "(PROG (L) A (SETQ L (LIST 1 L)) (GO A))",
    ];
    let folder = Folder::with(&[]);
    for (program, way) in programs.into_iter().flat_map(|program| Way::ALL.map(|way| (program, way))) {
        way.run(&folder.write("p.lisp", program), "", &[("LISP60_HEAP", "4M")]).fails(1, &["LISP60_HEAP"]);
    }
}

#[test]
fn everything_works_in_a_gigabyte_of_address_space() {
    let folder = Folder::with(&[("p.lisp", &format!("{FIB} (FIB 10)"))]);
    let script = r#"ulimit -v 1000000 && "$0" run p.lisp && "$0" run -i p.lisp && "$0" build p.lisp && ./p"#;
    assert_eq!(folder.command("sh").args(["-c", script, env!("CARGO_BIN_EXE_lisp60")]).run().ok(), "55\n55\n55\n");
}

#[test]
fn open_code_sees_a_change_in_the_middle_of_a_function() {
    let program = "
        (DEFUN BUMP () (SETQ N (ADD1 N)))
        (DEFUN TWICE (N) (BUMP) (BUMP))
        (DEFUN ALL (L) (MAPCAR L (LAMBDA (X) (FUNCALL (FUNCTION TWICE) X))))
        (DEFUN MAKER (N) (LAMBDA () (BUMP)))
        (DEFUN AROUND (NAME BODY) (LET ((MADE (MAKER 5))) (LIST (ALL '(1 2)) (PUTPROP NAME BODY 'EXPR) (ALL '(1 2)) (MADE))))";
    let changes = [
        ("'BUMP '(LAMBDA NIL (SETQ N (TIMES N 3)))", "((3 4) (LAMBDA NIL (SETQ N (TIMES N 3))) (9 18) 15)\n"),
        ("'ADD1 'SUB1", "((3 4) SUB1 (-1 0) 4)\n"),
        ("'MAPCAR '(LAMBDA (L G) (G 7))", "((3 4) (LAMBDA (L G) (G 7)) 9 6)\n"),
        ("'FUNCALL '(LAMBDA (G Y) Y)", "((3 4) (LAMBDA (G Y) Y) (1 2) 6)\n"),
    ];
    for (change, printed) in changes {
        for flag in ["--open", "--interpret"] {
            assert_eq!(lisp60(["run", flag, "-e", &format!("{program} (AROUND {change})")]).run().ok(), printed);
        }
    }
}
