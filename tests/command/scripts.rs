//! Scripts, their arguments, and programs in several files.

use std::fs;
use std::os::unix::fs::symlink;

use crate::run::three_ways;
use crate::support::{Folder, Run};

const ECHO: &str = "#!/usr/bin/env lisp60\n(PLUS 1 2)\n(FORMAT T \"~S~%\" (ARGUMENTS))\n";
const ARGUMENTS: [&str; 5] = ["--help", "--", "a  B", "", "(é"];
const ECHOED: &str = "(\"--help\" \"--\" \"a  B\" \"\" \"(é\")\n";

#[test]
fn arguments_come_as_they_were_typed() {
    let folder = Folder::with(&[("echo", ECHO)]);
    assert_eq!(folder.lisp60(&["echo"]).args(ARGUMENTS).run().ok(), ECHOED);
    assert_eq!(folder.lisp60(&["run", "--interpret", "--quiet", "echo", "--"]).args(ARGUMENTS).run().ok(), ECHOED);
    folder.lisp60(&["build", "--quiet", "echo", "-o", "built"]).run().ok();
    assert_eq!(folder.command(folder.path("built")).args(ARGUMENTS).run().ok(), ECHOED);
}

#[test]
fn only_a_file_that_names_its_interpreter_is_quiet() {
    let folder = Folder::with(&[("echo", ECHO), ("sum.lisp", "(PLUS 1 2)")]);
    assert_eq!(folder.lisp60(&["sum.lisp"]).run().ok(), "3\n");
    assert_eq!(folder.lisp60(&["run", "echo"]).run().ok(), "3\nNIL\n");
    assert!(folder.lisp60(&["translate", "echo", "--to", "mexpr"]).run().ok().starts_with("#!/usr/bin/env lisp60\n"));
}

#[test]
fn the_environment_is_seen_and_a_seed_repeats() {
    let folder = Folder::with(&[("draw.lisp", "(GETENV \"LISP60_SEED\") (RANDOM (EXPT 10 30))")]);
    let draw = |seed| folder.lisp60(&["draw.lisp"]).env("LISP60_SEED", seed).run().ok();
    assert!(draw("7").starts_with("7\n"));
    assert_eq!(draw("7"), draw("7"));
    assert_ne!(draw("7")[2..], draw("8")[2..]);
}

#[test]
fn a_file_is_loaded_once_from_the_folder_of_its_loader() {
    let folder = Folder::with(&[
        ("app/main.lisp", "(LOAD \"lib/one.lisp\") (LOAD \"lib/two.lisp\") (TWICE 4)"),
        ("app/lib/one.lisp", "(LOAD \"two.lisp\") (LOAD \"../main.lisp\") (DEFUN TWICE (X) (BOTH X))"),
        ("app/lib/two.lisp", "(PRINT 'TWO) (DEFMACRO BOTH (X) `(+ ,X ,X))"),
    ]);
    assert_eq!(three_ways(&folder, &["app/main.lisp"]).ok(), "TWO\n8\n");
    symlink("app/main.lisp", folder.path("link")).unwrap();
    assert_eq!(folder.lisp60(&["link"]).run().ok(), "TWO\n8\n");

    folder.lisp60(&["build", "app/main.lisp", "-o", "app/lib/two.lisp"]).run().fails(2, &["two.lisp"]);
    fs::remove_dir_all(folder.path("app/lib")).unwrap();
    assert_eq!(folder.command(folder.path("built")).run().ok(), "TWO\n8\n");
    folder.lisp60(&["app/main.lisp"]).run().fails(1, &["app/lib/one.lisp", "app/main.lisp:1:1"]);
}

#[test]
fn a_computed_name_and_the_repl_load_when_they_are_reached() {
    let folder = Folder::with(&[("late.lisp", "(DEFMACRO ONE () 1) (DEFUN LATE () (WHEN T (ONE))) (PRINT 'LOADED)")]);
    let program = "(PRINT 'FIRST) (LOAD (CONCATENATE 'STRING \"late\" \".lisp\")) (LATE)";
    assert_eq!(three_ways(&folder, &["-e", program]).ok(), "FIRST\nLOADED\n1\n");
    let session = "(LOAD \"late.lisp\")\n(LOAD \"late.lisp\")\n(LIST (LATE) (ONE))\n";
    assert_eq!(folder.lisp60(&[]).feed(session).ok(), "LOADED\nLOADED\n(1 1)\n");
}

#[test]
fn a_script_without_an_extension_is_not_overwritten() {
    let script = "#!/usr/bin/env lisp60\n(PRINT 1)\n";
    let folder = Folder::with(&[("tool", script)]);
    folder.lisp60(&["build", "-e", "1", "-o", "tool"]).run().fails(2, &["is a source file"]);
    assert_eq!(folder.read("tool"), script);
}
