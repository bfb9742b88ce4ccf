//! Inputs that are not programs, and outputs that cannot or must not be written.

use std::fs::{self, File};
use std::os::unix::fs::symlink;
use std::process::{Command, Stdio};

use crate::support::{Folder, Run, lisp60};

#[test]
fn what_is_not_a_source_gets_one_line() {
    let folder = Folder::with(&[("folder/p.lisp", ""), ("binary", "\x7fELF\0\0\x01\0\0\0\0\0\x02")]);
    for subcommand in ["build", "run", "check", "bench"] {
        for (name, why) in [("absent.lisp", "no such file"), ("folder", "is a folder"), ("binary", "binary file")] {
            let refused = folder.lisp60(&[subcommand, name]).run().fails(1, &[name, why]);
            assert_eq!(refused.stderr.lines().count(), 1, "{}", refused.stderr);
        }
    }
}

#[test]
fn a_failed_build_leaves_everything_as_it_was() {
    let folder = Folder::with(&[("bad.lisp", "(CAR '(A B)"), ("good.lisp", "1"), ("out", "precious")]);
    folder.lisp60(&["build", "bad.lisp", "-o", "out"]).run().fails(1, &["bad.lisp:1:1", "(CAR '(A B)"]);
    folder.lisp60(&["build", "good.lisp", "-o", "out"]).env("CC", "false").run().fails(1, &[]);
    folder.lisp60(&["build", "good.lisp", "-o", "absent/out"]).run().fails(1, &["no folder `absent`"]);
    assert_eq!(folder.read("out"), "precious");
    assert_eq!(folder.names(), ["bad.lisp", "good.lisp", "out"]);
}

#[test]
fn no_spelling_of_a_source_is_overwritten() {
    let folder = Folder::with(&[("p", "1"), ("other.lisp", "2"), ("sub/x", ""), ("libp.h", "int mine;")]);
    symlink("p", folder.path("soft")).unwrap();
    fs::hard_link(folder.path("p"), folder.path("hard")).unwrap();
    for output in ["p", "./p", "sub/../p", "soft", "hard", "other.lisp"] {
        for kind in ["exe", "ir"] {
            folder.lisp60(&["build", "p", "--emit", kind, "-o", output]).run().fails(2, &["source file"]);
        }
    }
    let redirected = folder.lisp60(&["build", "-", "-o", "p"]).stdin(File::open(folder.path("p")).unwrap()).output();
    assert_eq!(redirected.unwrap().status.code(), Some(2));
    folder.lisp60(&["build", "p", "--emit", "staticlib"]).run().fails(2, &["libp.h"]);
    folder.lisp60(&["build", "p", "-o", "sub"]).run().fails(2, &["folder"]);
    assert_eq!(["p", "other.lisp", "libp.h"].map(|name| folder.read(name)), ["1", "2", "int mine;"]);
}

#[test]
fn a_link_is_written_through_and_a_running_executable_is_replaced() {
    let folder = Folder::with(&[]);
    symlink("real", folder.path("link")).unwrap();
    folder.lisp60(&["build", "-e", "(READ)", "-o", "link"]).run().ok();
    let mut old = folder.command(folder.path("real")).stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    folder.lisp60(&["build", "-e", "2", "-o", "link"]).run().ok();
    assert!(old.wait().unwrap().success() && folder.path("link").is_symlink());
    assert_eq!(folder.command(folder.path("real")).run().ok(), "2\n");
}

/// Commands that write to standard output; the programs among them never stop of their own accord.
fn writers(folder: &Folder) -> [Command; 6] {
    const ENDLESS: &str = "(PROG () A (PRINT 'Y) (GO A))";
    folder.lisp60(&["build", "-e", ENDLESS]).run().ok();
    [
        folder.command(folder.path("a.out")),
        lisp60(["run", "-e", ENDLESS]),
        lisp60(["run", "--interpret", "-e", ENDLESS]),
        lisp60(["build", "--emit", "ir", "-e", ENDLESS]),
        lisp60(["bench", "--runs", "1", "-e", "1"]),
        lisp60(["completions", "bash"]),
    ]
}

#[test]
fn a_closed_pipe_is_quiet() {
    let folder = Folder::with(&[]);
    for mut command in writers(&folder) {
        let (_, writer) = std::io::pipe().unwrap();
        let ended = command.stdout(writer).output().unwrap();
        assert_eq!((ended.status.code(), &*String::from_utf8_lossy(&ended.stderr)), (Some(0), ""), "{command:?}");
    }
}

#[test]
fn a_full_disk_is_status_1() {
    let folder = Folder::with(&[]);
    for mut command in writers(&folder) {
        let ended = command.stdout(File::create("/dev/full").unwrap()).output().unwrap();
        assert_eq!(ended.status.code(), Some(1), "{command:?}");
        assert!(String::from_utf8_lossy(&ended.stderr).contains("No space left"), "{command:?}");
    }
    lisp60(["build", "-e", "1", "-o", "/dev/full"]).run().fails(1, &["No space left"]);
}
