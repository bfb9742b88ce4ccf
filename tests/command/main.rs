//! The command, as a user meets it.

mod bench;
mod build;
mod c_library;
mod checkout;
mod common;
mod common_executables;
mod common_process;
mod debug;
mod files;
mod hot;
mod macros;
mod messages;
mod mixing;
mod old_decks;
mod pipes;
mod profile;
mod replacing;
mod run;
mod saved;
mod scripts;
mod ship;
mod signals;
mod snapshot;
mod streams;
#[path = "../support/mod.rs"]
mod support;
mod systems;
mod tour;
mod traps;
mod unforeseen;

use support::{Run, lisp60};

const FIB: &str = "(DEFUN FIB (N) (IF (LESSP N 2) N (PLUS (FIB (SUB1 N)) (FIB (DIFFERENCE N 2)))))\n";

#[test]
fn help_and_version_succeed() {
    let help = lisp60(["--help"]).run().ok();
    for subcommand in ["build", "run", "check", "bench", "profile", "completions"] {
        assert!(help.contains(subcommand), "{help}");
        assert!(lisp60([subcommand, "--help"]).run().ok().contains(&format!("Usage: lisp60 {subcommand}")));
    }
    assert_eq!(lisp60(["--version"]).run().ok(), concat!("lisp60 ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn a_wrong_command_line_is_status_2() {
    let lines = [
        "frobnicate",
        "build",
        "run",
        "run -e 1 --dialect 2",
        "run -e 1 --disable nothing",
        "build -e 1 --emit film",
        "build -e 1 --emit obj --target nonsense",
        "build -e 1 --emit obj --target riscv64gc-unknown-linux-gnu",
        "bench -e 1 --runs 0",
        "build -e 1 --static --emit obj",
        "profile -e 1 -o flames.png",
        "profile -e 1 --interpret",
    ];
    for line in lines {
        assert_eq!(lisp60(line.split(' ')).run().fails(2, &["error"]).stdout, "", "{line}");
    }
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(lisp60(["completions", shell]).run().ok().contains("interpret"), "{shell}");
    }
}

#[test]
fn check_fails_on_warnings_and_runs_nothing() {
    let clean = lisp60(["check", "-e", "(PRINT (CAR 'A))"]).run();
    assert_eq!((clean.status, clean.stdout), (Some(0), String::new()));
    lisp60(["check", "-e", "(DEFUN F (X) (MISSING X))"]).run().fails(1, &["warning", "MISSING", "<text>:1:"]);
    lisp60(["check", "-e", "(CAR"]).run().fails(1, &["error"]);
}

#[test]
fn check_shows_the_dynamic_variables() {
    let program = "(DEFUN OUTER (FREE KEPT) (CONS KEPT (INNER)))\n(DEFUN INNER () FREE)";
    let report = lisp60(["check", "--dynamic", "-e", program]).run().ok();
    assert!(report.contains("FREE of OUTER") && report.contains("in INNER") && !report.contains("KEPT of"), "{report}");
    assert_eq!(lisp60(["check", "--dynamic", "-e", FIB]).run().ok(), "no variable is dynamic\n");
}
