//! The commands of a session, and the name for its last value.

use lisp60_runtime::internal::{Dialect, reference};

use crate::support::{Folder, Run, STRESS, lisp60};
use crate::terminal::Terminal;

#[track_caller]
fn has(text: String, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "{part:?} is not in:\n{text}"));
}

#[test]
fn help_is_the_librarys_or_the_users_and_the_same_from_the_shell() {
    let folder = Folder::with(&[("own.lisp", "; Half of it.\n(DE HALF (N) (/ N 2))\n(DE TWO () \"A half of 4.\" 2)")]);
    let mut terminal = Terminal::with(&folder, &["own.lisp"], &[]);
    has(terminal.says(":help"), &[":apropos WORD", ":reload", ":step EXPR", ":quit", "IT is the last value"]);
    assert_eq!(terminal.says(":help half"), "(HALF N)\n  Your function, from own.lisp:2.\n  Half of it.\n");
    has(terminal.says(":apropos half"), &["(HALF N)\n    Half of it.", "in their help:\n", "(TWO)\n    A half of 4."]);
    has(terminal.says(":help revers"), &["REVERS is not defined", "did you mean REVERSE?"]);
    for name in ["mapcar", "COND", "cdadr", "dolist", ":step"] {
        assert_eq!(terminal.says(&format!(":help {name}")), lisp60(["help", name]).run().ok());
    }

    has(lisp60(["help", "cdadr"]).run().ok(), &["(CDR (CAR (CDR x)))"]);
    has(lisp60(["help", "among"]).run().ok(), &["among[item; x]", "in the dialect 1960"]);
    assert_eq!(lisp60(["help", "build"]).run().ok(), lisp60(["build", "--help"]).run().ok());
    assert_eq!(lisp60(["help"]).run().ok(), lisp60(["--help"]).run().ok());
    lisp60(["help", "no-such-name"]).run().fails(2, &["NO-SUCH-NAME is not defined"]);
}

#[test]
fn every_name_has_help_and_can_be_shown_in_both_notations() {
    for dialect in Dialect::EARLY {
        let is_its = |topic| Dialect::named(topic).map_or(dialect == Dialect::Manual, |own| own == dialect);
        let names: Vec<&str> =
            reference().into_iter().filter(|entry| is_its(entry.topic)).flat_map(|entry| entry.names).collect();
        let run = |command: &str| {
            let entries: String = names.iter().map(|name| command.replace("NAME", name)).collect();
            lisp60(["repl", "--dialect", dialect.name()]).feed(entries).ok()
        };
        assert_eq!(run(":help NAME\n").matches("\n  Value: ").count(), names.len());
        run(":show NAME forms\n:show NAME mexpr\n");
    }
}

#[test]
fn the_usual_words_point_to_the_commands_unless_they_mean_something() {
    let mut terminal = Terminal::new();
    for (words, command) in [("help", ":help"), ("(help car)", ":help car"), ("quit", ":quit"), ("exit", ":quit")] {
        has(terminal.says(words), &[command]);
    }
    assert_eq!(terminal.says("\"help me\" 'quit"), "help me\nQUIT\n");
    has(terminal.says(":relaod"), &["did you mean :reload?"]);
    has(terminal.says(":show"), &["error: write :show NAME"]);
    assert_eq!(terminal.says("(SETQ HELP 'MINE) (DE QUIT () 'STAY)"), "");
    terminal.gives("help", "MINE").gives("(quit)", "STAY").send(":quit\r");
    assert_eq!(terminal.child.wait().unwrap().code(), Some(0));
}

#[test]
fn a_pipe_keeps_the_meaning_of_those_words() {
    assert_eq!(
        lisp60(["repl"]).feed("1\nquit\nIT\n:QUIT\n2").fails(1, &["variable QUIT", "variable IT"]).stdout,
        "1\n:QUIT\n2\n"
    );
    assert_eq!(lisp60(["repl", "--dialect", "1960"]).feed("(SETQ, :QUIT, 3)\n:quit\n").ok(), "3\n");
    assert_eq!(lisp60(["repl"]).feed("(CAR 1)\n:quit\n2").fails(1, &[]).stdout, "");
}

#[test]
fn it_is_the_last_value_until_the_program_takes_the_name() {
    for dialect in ["1.5", "1962"] {
        let mut terminal = Terminal::with(&Folder::with(&[]), &["--dialect", dialect], &STRESS);
        terminal.gives("(LIST 1 2)", "(1 2)").gives("(CONS 0 IT)", "(0 1 2)").gives("cdr[it]", "(1 2)");
        terminal.gives("((LAMBDA (IT) IT) 5)", "5").gives("(CSETQ IT (ADD1 IT))", "").gives("7", "7").gives("IT", "6");
    }
    Terminal::new().gives("1", "1").gives("(DEFVAR IT 2)", "").gives("IT", "2");
    Terminal::new().gives("1", "1").gives("(SETQ IT 1)", "").gives("2", "2").gives("IT", "1");
}

#[test]
fn load_and_reload_keep_what_is_defined() {
    let folder = Folder::with(&[("first.lisp", "(DE ONE () 1)"), ("my code.mexpr", "two[] = [")]);
    let mut terminal = Terminal::with(&folder, &["first.lisp"], &[]);
    terminal.gives("(DE ALL () (LIST (ONE) (TWO) 3)) (COMPILE '(ALL))", "(ALL)");
    has(terminal.says(":load missing.lisp"), &["cannot read `missing.lisp`"]);
    has(terminal.says(":load \"my code.mexpr\""), &["my code.mexpr:1"]);

    folder.write("my code.mexpr", "two[] = 2");
    terminal.gives(":reload", "; loaded first.lisp, my code.mexpr").gives("(ALL)", "(1 2 3)");
    folder.write("first.lisp", "(DE ONE () 'UNO)\n(DE SLIP () (ONE 1))");
    has(terminal.says(":reload"), &["ONE takes 0 arguments", "first.lisp:2"]);
    terminal.gives("(ALL)", "(UNO 2 3)").leave();
}

#[test]
fn a_file_chooses_the_dialect_only_at_the_start() {
    let folder = Folder::with(&[("paper.mexpr", "# dialect: 1960\nrest[x] = cdr[x]")]);
    Terminal::open(&folder).gives(":load paper.mexpr", "paper.mexpr").gives("rest[(A, B, C)]", "(B, C)").leave();
    has(Terminal::open(&folder).gives("1", "1").says(":load paper.mexpr"), &["is in the dialect 1960"]);
}

#[test]
fn show_lays_out_a_definition_as_it_was_written() {
    let mut terminal = Terminal::new();
    terminal.says("(DEFMACRO TWICE (X) `(LIST ,X ,X))");
    terminal.says("(DE F (N) (COND ((ZEROP N) (TWICE 'NOTHING)) (T (WHEN N (TIMES N (F (SUB1 N)))))))");
    let forms = "(DEFUN F (N)\n  (COND ((ZEROP N) (TWICE 'NOTHING))\n        (T (WHEN N (TIMES N (F (SUB1 N)))))))\n";
    assert_eq!(terminal.says(":show f"), forms);
    assert_eq!(terminal.says(":show twice"), "(DEFMACRO TWICE (X) `(LIST ,X ,X))\n");
    has(terminal.says(":show append mexpr"), &["append[x; y] =", "null[x] → y"]);
    has(terminal.says(":show car"), &["no definition in LISP"]);

    terminal.says("(SETQ RING (LIST 1)) (NULL (RPLACD RING RING))");
    assert!(terminal.says(":show ring").ends_with("...)))\n"));
}

#[test]
fn draw_time_and_asm_work_in_each_interpreter() {
    for dialect in ["1.5", "1962"] {
        let mut terminal = Terminal::with(&Folder::with(&[]), &["--dialect", dialect], &[]);
        terminal.says("(DE TWIN (X) (CONS X X))");
        has(terminal.says(":draw (TWIN\r7)"), &["│  7  │  7  │"]);
        has(terminal.says(":time (TWIN 1)"), &["(1 . 1)\n; ", "s, ", "cells allocated"]);
        has(terminal.says(":asm twin"), &["TWIN", "ret"]);
        has(terminal.says(":asm cond"), &["COND has no code of its own"]);
        terminal.gives("(TWIN IT)", "((1 . 1) 1 . 1)").leave();
    }
    has(lisp60(["repl"]).feed(":asm append").ok(), &["APPEND:"]);
}

#[test]
fn a_table_shows_its_entries_to_a_person_and_not_to_a_program() {
    let says = |entry: &str| {
        let table = "(SETQ H (MAKE-HASH-TABLE)) (SETF (GETHASH 'A H) 1) (SETF (GETHASH \"b\" H) '(2 3))";
        let ran = lisp60(["repl"]).envs(STRESS).feed(format!("{table}\n{entry}"));
        ran.stdout + &ran.stderr
    };
    let shown = "#<HASH-TABLE A => 1, \"b\" => (2 3)>";
    assert_eq!(says("(LIST H (VECTOR H))"), format!("({shown} #({shown}))\n"));
    for entry in [":time H", ":step (CAR (LIST H))", ":help H", ":show H", "(DE F (X) (CAR X)) (F H)"] {
        has(says(entry), &[shown]);
    }
    assert_eq!(says("(FORMAT NIL \"~A\" H) (MAKE-HASH-TABLE)"), "#<HASH-TABLE>\n#<HASH-TABLE>\n");

    // One that is large, or holds itself or a circular list, is cut short.
    has(says("(DOTIMES (I 100) (SETF (GETHASH I H) I)) H"), &["47 => 47, ... 52 more>\n"]);
    has(says("(SETF (GETHASH 'A H) H) H"), &["#<HASH-TABLE A => #<HASH-TABLE A => #<HASH-TABLE ...>, "]);
    has(says("(NULL (NCONC (GETHASH \"b\" H) (GETHASH \"b\" H))) H"), &["2 3 2 ", " ...>\n"]);
}
