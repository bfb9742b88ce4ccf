//! The terminal's mode when the REPL is stopped, continued or ended.

use std::os::unix::process::ExitStatusExt;

use crate::support::{Folder, lisp60};
use crate::terminal::{EDITING, RUNNING, Terminal};

const SHELL: &str = "shell$ ";
const ENDLESS: &str = "(PROG () (PRINT (TIMES 6 7)) A (GO A))\r";

/// Runs `line`, in which `$LISP` is the command, in a shell with job control. Dash never sets the mode itself.
fn in_shell(line: &str) -> Terminal {
    let mut shell = std::process::Command::new("dash");
    shell.arg("-i").env("LISP", lisp60([""; 0]).get_program()).env_remove("ENV");
    shell.envs([("PS1", SHELL), ("TERM", "xterm"), ("LISP60_HISTORY", "")]);
    let mut terminal = Terminal::running(shell);
    terminal.expect(SHELL).send(line).send("\n").expect("Ctrl-D leaves").prompt();
    terminal
}

#[test]
fn control_z_stops_the_whole_job_and_the_entry_is_there_after_fg() {
    for line in [r#""$LISP""#, r#"sh -c '"$LISP"; true'"#] {
        let mut terminal = in_shell(line);
        terminal.send("(TIMES 6").expect("(TIMES 6").send("\x1a").expect(RUNNING).expect(SHELL);
        assert!(terminal.is_cooked());

        terminal.send("fg\n").prompt().expect("(TIMES 6").gives(" 7)", "42").send("\x04").expect(SHELL);
        assert!(terminal.is_cooked());
    }
}

#[test]
fn a_running_entry_and_a_read_can_be_stopped_and_continued() {
    let mut terminal = in_shell(r#""$LISP""#);
    terminal.send(ENDLESS).expect("42\r\n").send("\x1a").expect(SHELL);
    assert!(terminal.is_cooked());
    terminal.send("fg\n").await_cooked(false).send("\x03").expect("interrupted").prompt();

    terminal.send("(ADD1 (READ))\r").expect(RUNNING).send("12").expect("12").send("\x1a").expect(SHELL);
    terminal.send("fg\n").expect("\r12").send("3\r").expect("124\r\n").prompt().send("\x04").expect(SHELL);
}

#[test]
fn the_mode_is_set_and_the_entry_is_shown_again_after_sigcont() {
    let mut terminal = Terminal::new();
    terminal.send("(TIMES 6").expect("(TIMES 6").signal(libc::SIGSTOP).cook().signal(libc::SIGCONT);
    terminal.expect(EDITING).expect("> (TIMES 6");
    assert!(!terminal.is_cooked());

    terminal.gives(" 7)", "42").send(ENDLESS).expect("42\r\n").signal(libc::SIGSTOP).cook().signal(libc::SIGCONT);
    terminal.await_cooked(false).send("\x03").expect("interrupted").prompt().leave();
}

#[test]
fn the_terminal_is_given_back_when_a_signal_ends_the_process() {
    for signal in [libc::SIGHUP, libc::SIGTERM, libc::SIGUSR1, libc::SIGALRM] {
        let mut editing = Terminal::new();
        assert!(!editing.is_cooked());
        editing.signal(signal).expect(RUNNING);

        let mut running = Terminal::with(&Folder::with(&[]), &[], &[("TERM", "dumb")]);
        running.send(ENDLESS).expect("42\r\n").signal(signal);

        for mut terminal in [editing, running] {
            assert_eq!(terminal.child.wait().unwrap().signal(), Some(signal));
            assert!(terminal.is_cooked());
        }
    }
}
