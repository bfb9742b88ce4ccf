//! What is left when a signal ends a program or a build.

use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use libc::{SIGHUP, SIGINT, SIGKILL, SIGTERM, c_int};

use crate::replacing::with_own_mounts;
use crate::support::{Folder, Run, lisp60};

/// Tells the test to send its signal. `*ERROR-OUTPUT*` would flush the output that is meant to be still waiting.
const READY: &str = r#"(WITH-OPEN-FILE (S "/dev/stderr" :DIRECTION :OUTPUT :IF-EXISTS :APPEND) (TERPRI S))"#;

/// How long a program that has been signalled waits for a pipe.
const PATIENCE: Duration = Duration::from_secs(3);

/// A folder with `p.lisp`, which writes in every way and then does `forever`, and with its executable `p`.
fn busy_writer(forever: &str) -> Folder {
    writer(&format!("{READY} {forever}"))
}

fn writer(then: &str) -> Folder {
    let program = format!(
        r#"(WITH-OPEN-FILE (OLD "old" :DIRECTION :OUTPUT :IF-EXISTS :SUPERSEDE)
             (WITH-OPEN-FILE (LOG "log" :DIRECTION :OUTPUT :IF-EXISTS :APPEND :IF-DOES-NOT-EXIST :CREATE)
               (WITH-OPEN-FILE (NEW "new" :DIRECTION :OUTPUT)
                 (DOLIST (S (LIST OLD LOG NEW T)) (WRITE-LINE "written" S))
                 {then})))"#
    );
    let folder = Folder::with(&[("p.lisp", &program), ("old", "old")]);
    folder.lisp60(&["build", "p.lisp"]).run().ok();
    folder
}

#[track_caller]
fn assert_nothing_is_lost_or_left(folder: &Folder) {
    assert_eq!(folder.names(), ["log", "new", "old", "p", "p.lisp"]);
    assert_eq!(["log", "new", "old"].map(|name| folder.read(name)), ["written\n", "written\n", "old"]);
    ["log", "new"].iter().for_each(|name| fs::remove_file(folder.path(name)).unwrap());
}

/// Starts `command`, and waits for a line on its standard error.
fn started(command: &mut Command) -> Child {
    // SAFETY: both functions may be called between `fork` and `exec`.
    unsafe {
        command.pre_exec(|| {
            // The tests may have been started with these ignored.
            for signal in [SIGINT, SIGTERM, SIGHUP] {
                libc::signal(signal, libc::SIG_DFL);
            }
            // A test that fails must not leave an endless program running.
            libc::prctl(libc::PR_SET_PDEATHSIG, SIGKILL);
            Ok(())
        })
    };
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut line = String::new();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
    assert_eq!(line, "\n", "{command:?}");
    child
}

fn send(child: &Child, signal: c_int) {
    // SAFETY: the call touches no memory, and the child has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as libc::pid_t, signal) }, 0);
}

/// Requires `signal` to end `child`, and gives its output.
#[track_caller]
fn ended_by(mut child: Child, signal: c_int) -> String {
    let _still_open = child.stdin.take();
    send(&child, signal);
    let ended = child.wait_with_output().unwrap();
    assert_eq!(ended.status.signal(), Some(signal));
    String::from_utf8(ended.stdout).unwrap()
}

#[test]
fn what_was_written_arrives_and_a_superseded_file_stays() {
    for forever in ["(LOOP)", "(READ-LINE)"] {
        let folder = busy_writer(forever);
        for signal in [SIGINT, SIGTERM, SIGHUP] {
            let run = |way| folder.lisp60(&["run", way, "p.lisp"]);
            for mut command in [folder.command(folder.path("p")), run("--quiet"), run("--interpret")] {
                assert_eq!(ended_by(started(&mut command), signal), "written\n", "{command:?}");
                assert_nothing_is_lost_or_left(&folder);
            }
        }
        assert_eq!(ended_by(started(&mut folder.lisp60(&["repl", "p.lisp"])), SIGTERM), "written\n");
        assert_nothing_is_lost_or_left(&folder);
    }
}

#[test]
fn control_c_in_the_profiler_loses_nothing() {
    let folder = busy_writer("(LOOP)");
    let child = started(&mut folder.lisp60(&["profile", "p.lisp"]));
    send(&child, SIGINT);
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stdout.starts_with(b"written\n\n")), (Some(130), true));
    assert_nothing_is_lost_or_left(&folder);
}

#[test]
fn control_c_in_the_middle_of_an_allocation_does_not_hang_the_profiler() {
    // Each large array is allocated by the C library. With one arena, the report needs the same lock.
    let program = "(LET ((N 0)) (LOOP (WHEN (= (INCF N) 300) (TERPRI *ERROR-OUTPUT*)) (MAKE-ARRAY 2000)))";
    for _ in 0..40 {
        let child = started(lisp60(["profile", "-e", program]).env("MALLOC_ARENA_MAX", "1"));
        send(&child, SIGINT);
        assert_eq!(child.wait_with_output().unwrap().status.code(), Some(130));
    }
}

#[test]
fn no_draft_is_left_behind() {
    let folder = writer("(TERPRI *ERROR-OUTPUT*) (LOOP)");

    // Without `/proc` a draft must have a name, as on a file system that has no files without one.
    let child = started(&mut with_own_mounts(&folder, "mount -t tmpfs none /proc && exec ./p"));
    assert!(folder.names()[0].starts_with(".lisp60-"));
    ended_by(child, SIGTERM);
    assert_nothing_is_lost_or_left(&folder);

    ended_by(started(&mut folder.command(folder.path("p"))), SIGKILL);
    assert_eq!(folder.names(), ["log", "new", "old", "p", "p.lisp"]);
    assert_eq!(folder.read("old"), "old");
}

#[test]
fn a_signal_in_the_middle_of_printing_neither_repeats_nor_drops_text() {
    let folder = Folder::with(&[("p.lisp", &format!("(PROGN {READY} (LET ((N 0)) (LOOP (PRINT (INCF N)))))"))]);
    folder.lisp60(&["build", "p.lisp"]).run().ok();
    for round in 0..20 {
        let mut child = started(&mut folder.command(folder.path("p")));
        let mut start = vec![0; 1 + round * 9000];
        child.stdout.as_mut().unwrap().read_exact(&mut start).unwrap();

        let signalled = Instant::now();
        let printed = String::from_utf8(start).unwrap() + &ended_by(child, SIGINT);
        let expected = String::from_iter((1..=printed.lines().count()).map(|number| format!("{number}\n")));
        assert!(expected.starts_with(&printed), "round {round}");

        // If a busy machine has kept this test from reading, the program has been right to give up within a line.
        assert!(printed.trim_end() == expected.trim_end() || signalled.elapsed() >= PATIENCE, "round {round}");
    }
}

#[test]
fn a_pipe_that_nobody_reads_does_not_keep_the_program_alive() {
    let folder = busy_writer("(LOOP (PRINT 'Y))");
    let mut child = started(&mut folder.command(folder.path("p")));
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    send(&child, SIGTERM);
    assert_eq!(child.wait().unwrap().signal(), Some(SIGTERM));
    assert_nothing_is_lost_or_left(&folder);
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = busy_writer("(LOOP)");
    let child = started(folder.command("sh").args(["-c", "trap '' HUP; exec ./p"]));
    send(&child, SIGHUP);
    assert_eq!(ended_by(child, SIGTERM), "written\n");
}

#[test]
fn an_interrupted_build_leaves_nothing_behind() {
    // Each of these linkers signals the command. The first then writes its output, and the second hangs for as long as
    // the command lives. A real one could outlast the command's patience, and still have files of its own here.
    for rest in ["while [ \"$1\" != -o ]; do shift; done; echo linked > \"$2\"", "exec tail --pid=$PPID -f /dev/null"] {
        let folder = Folder::with(&[("linker", &format!("kill -TERM $PPID; {rest}")), ("out", "old")]);
        let mut build = lisp60(["build", "-e", "1", "-o", "out"]);
        build.current_dir(folder.path("")).env("TMPDIR", folder.path("")).env("CC", "sh linker");
        assert_eq!(build.output().unwrap().status.signal(), Some(SIGTERM));
        assert_eq!(folder.names(), ["linker", "out"]);
        assert_eq!(folder.read("out"), "old");
    }
}

#[test]
fn a_host_gets_no_signal_handler() {
    const HOST: &str = r#"
        #include <signal.h>
        #include "libp.h"
        int main(void) {
            if (!p_greet(p_load())) return 255;
            struct sigaction action;
            for (int number = 1; number < 32; number++)
                if (!sigaction(number, 0, &action) && action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN)
                    return number;
            return 0;
        }"#;
    let folder = Folder::with(&[("p.lisp", "(DEFUN GREET () (PRINT 'HELLO))"), ("host.c", HOST)]);
    folder.lisp60(&["build", "--emit", "staticlib", "p.lisp"]).run().ok();
    folder.command("cc").args("host.c libp.a -lm -pthread -ldl -o host".split(' ')).run().ok();
    assert_eq!(folder.command(folder.path("host")).run().ok(), "HELLO\n");
}
