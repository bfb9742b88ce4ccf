//! `:dialect`, and what a reader of the paper is told in the default dialect.

use lisp60_runtime::internal::{Dialect, reference};

use crate::support::{Folder, Run, lisp60};
use crate::terminal::Terminal;

const SUBLIS: &str = "sublis[((X, (A, B)), (Y, (B, C))); (A, X . Y)]";

#[test]
fn each_function_of_the_paper_points_to_its_dialect() {
    let entries = reference().into_iter().filter(|entry| entry.topic == Dialect::Paper.name());
    let names: Vec<&str> = entries.flat_map(|entry| entry.names).collect();
    assert!(names.contains(&"FF") && names.contains(&"SUBLIS"));

    for name in names {
        for entry in [format!("{}[NIL; NIL]", name.to_lowercase()), format!("({name}, NIL, NIL)")] {
            let said = lisp60(["repl"]).feed(&entry).stderr;
            assert!(said.contains(":dialect 1960") && said.contains("--dialect 1960"), "{entry}: {said}");
        }
        let help = lisp60(["repl"]).feed(format!(":help {name}"));
        assert!((help.stdout + &help.stderr).contains("dialect 1960"), "{name}");
    }
    lisp60(["run", "-e", "ff[(A . B)]"]).run().fails(1, &["--dialect 1960"]);
    lisp60(["repl"]).feed("combine[A; B]").fails(1, &[":dialect linear"]);
}

#[test]
fn the_remark_is_made_once_and_only_to_someone_who_may_mean_the_paper() {
    let remarks = |arguments: &[&str], entries: &str| {
        let ran = lisp60([&["repl"], arguments].concat()).feed(entries);
        assert_eq!(ran.status, Some(0), "{}", ran.stderr);
        ran.stderr.matches("paper's differs").count()
    };
    assert_eq!(remarks(&[], &format!("{SUBLIS}\n{SUBLIS}")), 1);
    assert_eq!(remarks(&[], &format!(":step {SUBLIS}")), 1);

    assert_eq!(remarks(&["--dialect", "1.5"], SUBLIS), 0);
    assert_eq!(remarks(&[], &format!(":dialect 1.5\n{SUBLIS}")), 0);
    assert_eq!(remarks(&[], &format!("sublis[x; y] = y\n{SUBLIS}")), 0);
    assert_eq!(remarks(&[], "(ASSOC 1 '((1 . 2)))\nrepair[pair] = pair\nrepair[1]"), 0);
}

#[test]
fn each_dialect_keeps_its_definitions() {
    let mut terminal = Terminal::new();
    assert_eq!(terminal.says(":dialect"), "; the dialect is 1.5\n");
    terminal.gives("(DE MINE () 'OLD) (COMPILE '(MINE))", "(MINE)").gives(":stack 128M", "128M");
    assert!(terminal.says(":dialect 1961").contains("write one of 1.5, 1960, linear, 1962"));

    terminal.gives(":dialect 1960", "; the dialect is 1960; what you defined in 1.5 comes back with :dialect 1.5");
    terminal.gives("ff[((A . B) . C)]", "A").gives(SUBLIS, "(A, (A, B), B, C)").gives("mine[] = NEW", "");
    terminal.gives(":dialect 1.5", "").gives("(MINE)", "OLD").gives(":stack", "128M");

    // Ctrl-C and READ go to the dialect in use.
    terminal.send("(PROG () (PRINT (TIMES 6 7)) A (GO A))\r").expect("42\r\n").send("\x03").expect("interrupted");
    terminal.prompt().gives("(CDR (READ))\r(A B)", "(B)");
    terminal.send(":dialect linear\rrest[ABC]\r:dialect 1960\rmine[]\r").expect("BC\r\n").expect("NEW\r\n");
    terminal.prompt().leave();
}

#[test]
fn a_pipe_changes_dialect_and_loses_neither_a_file_nor_an_error() {
    let folder = Folder::with(&[("paper.mexpr", "# dialect: 1960\nrest[x] = cdr[x]")]);
    let entries = "(SETQ OUT (OPEN \"out\" :DIRECTION :OUTPUT))\n(FORMAT OUT \"kept\")\n:load paper.mexpr\n\
                   :dialect 1960\n:load paper.mexpr\nrest[(A, B, C)]\n";
    let ran = folder.lisp60(&["repl"]).feed(entries).fails(1, &["type :dialect 1960 first"]);
    assert!(ran.stdout.ends_with("\n(B, C)\n"), "{}", ran.stdout);
    assert_eq!(folder.read("out"), "kept");
}

#[test]
fn the_command_that_the_remark_gives_has_the_papers_function() {
    let said = lisp60(["repl"]).feed(SUBLIS).stderr;
    let arguments = said.split('`').nth(1).unwrap().strip_prefix("lisp60 ").unwrap().split(' ');
    assert_eq!(lisp60(arguments).feed(SUBLIS).ok(), "(A, (A, B), B, C)\n");
}
