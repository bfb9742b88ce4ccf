//! Standard streams that are closed, full, or set not to block; and streams that someone is waiting on.

use std::fs::File;
use std::io::{self, PipeWriter, Read, Write};
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::process::{Child, Stdio};
use std::ptr::null_mut;

use crate::replacing::shell;
use crate::support::{Folder, Run, lisp60};

/// A folder with the executable `p` of `program`.
fn built(program: &str) -> Folder {
    let folder = Folder::with(&[("p.lisp", program)]);
    folder.lisp60(&["build", "--quiet", "p.lisp"]).run().ok();
    folder
}

fn closed_pipe() -> PipeWriter {
    let (reader, mut writer) = io::pipe().unwrap();
    drop(reader);
    // A child that another test is starting may hold the other end for a moment.
    while writer.write_all(b" ").is_ok() {}
    writer
}

#[test]
fn a_filter_notices_that_its_output_has_failed() {
    let filters = [
        ("(LOOP (WRITE-LINE (READ-LINE)))", ""),
        ("(PROGN (WRITE-LINE (READ-LINE)) (LOOP (READ)))", ""),
        ("(LOOP (PRINT 'Y) (TERPRI *ERROR-OUTPUT*))", "2> /dev/null"),
        ("(LOOP (WRITE-LINE (READ-LINE) *ERROR-OUTPUT*))", "2>&1"),
    ];
    for (program, errors) in filters {
        let folder = built(program);
        for (output, status) in [(Stdio::from(closed_pipe()), 0), (File::create("/dev/full").unwrap().into(), 1)] {
            let mut filter = shell(&folder, &format!("yes | timeout 200 ./p {errors}"));
            assert_eq!(filter.stdout(output).output().unwrap().status.code(), Some(status), "{program}");
        }
    }
}

#[test]
fn a_closed_pipe_that_leaves_a_file_unfinished_is_an_error() {
    const ENDLESS: &str = "(LOOP (PRINT 'Y))";
    let writing = |name: &str, mode: &str, form: &str| {
        format!(r#"(WITH-OPEN-FILE (S "{name}" :DIRECTION :OUTPUT :IF-EXISTS {mode}) {form})"#)
    };
    let programs = [
        (writing("old", ":SUPERSEDE", ENDLESS), Some("`old` was not finished")),
        (writing("new", ":ERROR", ENDLESS), Some("`new` was not finished")),
        (format!(r#"(PROGN (OPEN "new" :DIRECTION :OUTPUT) {ENDLESS})"#), Some("`new` was not finished")),
        (writing("old", ":APPEND", ENDLESS), None),
        (format!("(UNWIND-PROTECT {ENDLESS} {})", writing("new", ":ERROR", "1")), None),
    ];
    for (program, error) in programs {
        let folder = Folder::with(&[("old", "old")]);
        let ended = folder.lisp60(&["run", "-e", &program]).stdout(closed_pipe()).output().unwrap();
        let expected = error.map(|error| format!("error: {error}, since standard output was closed\n"));
        assert_eq!(String::from_utf8(ended.stderr).unwrap(), expected.unwrap_or_default(), "{program}");
        assert_eq!((ended.status.code(), &*folder.read("old")), (Some(error.is_some().into()), "old"), "{program}");
    }
}

#[test]
fn no_file_takes_the_place_of_a_closed_standard_stream() {
    let folder = built(
        r#"(WITH-OPEN-FILE (IN "p.lisp")
             (WITH-OPEN-FILE (S "out" :DIRECTION :OUTPUT :IF-EXISTS :SUPERSEDE)
               (PRINT 'OUTPUT)
               (PRINT 'MESSAGE *ERROR-OUTPUT*)
               (PRINT (READ-LINE *STANDARD-INPUT* NIL) S)))"#,
    );
    for closing in ["<&- 2>&-", "<&- >&-", ">&- 2>&-", "<&- >&- 2>&-"] {
        shell(&folder, &format!("./p {closing}")).run().ok();
        assert_eq!(folder.read("out"), "NIL\n", "{closing}");
    }
}

/// Waits until `child` sleeps or has ended.
fn wait_until_idle(child: &Child) {
    let status = || std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
    while !status().rsplit(") ").next().unwrap().starts_with(['S', 'Z']) {
        std::thread::yield_now();
    }
}

#[test]
fn streams_that_do_not_block_are_waited_for() {
    for stream in ["T", "*ERROR-OUTPUT*", r#"(OPEN "/dev/stdout" :DIRECTION :OUTPUT)"#] {
        let folder = built(&format!("(LET ((S {stream}) (LINE (READ-LINE))) (DOTIMES (N 1000) (WRITE-LINE LINE S)))"));
        let (mut near, far) = UnixStream::pair().unwrap();
        far.set_nonblocking(true).unwrap();
        let copy = || OwnedFd::from(far.try_clone().unwrap());
        let mut child = folder.command(folder.path("p")).stdin(copy()).stdout(copy()).stderr(copy()).spawn().unwrap();
        drop(far);

        // It finds nothing to read at first, and later no room to write.
        let (line, mut printed) = ("x".repeat(2000) + "\n", String::new());
        wait_until_idle(&child);
        near.write_all(line.as_bytes()).unwrap();
        near.read_exact(&mut [0]).unwrap();
        wait_until_idle(&child);
        near.read_to_string(&mut printed).unwrap();
        assert!(child.wait().unwrap().success() && printed == line.repeat(1000)[1..], "{stream}");
    }
}

#[test]
fn what_a_macro_prints_waits_for_a_stream_that_does_not_block() {
    let line = "x".repeat(2000) + "\n";
    let program = format!("(DEFMACRO M () (DOTIMES (N 1000) (PRINC \"{line}\"))) (M)");
    let (mut near, far) = UnixStream::pair().unwrap();
    far.set_nonblocking(true).unwrap();
    // The least that the system allows, so that the writer soon finds no room.
    let size: libc::c_int = 1;
    // SAFETY: the call only reads `size`.
    unsafe { libc::setsockopt(far.as_raw_fd(), libc::SOL_SOCKET, libc::SO_SNDBUF, (&raw const size).cast(), 4) };
    let mut child = lisp60(["check", "-e", &program]).stderr(OwnedFd::from(far)).spawn().unwrap();

    let mut printed = String::new();
    near.read_to_string(&mut printed).unwrap();
    assert!(child.wait().unwrap().success() && printed == line.repeat(1000), "{} bytes", printed.len());
}

#[test]
fn help_that_cannot_be_written_is_an_error() {
    for option in ["--help", "--version"] {
        for (output, status) in [(Stdio::from(closed_pipe()), 0), (File::create("/dev/full").unwrap().into(), 1)] {
            assert_eq!(lisp60([option]).stdout(output).output().unwrap().status.code(), Some(status), "{option}");
        }
    }
}

/// Requires `text` to come next from `source`. Only a process that hangs runs out of the time.
#[track_caller]
fn expect(source: &mut (impl Read + AsRawFd), text: &str) {
    let mut wanted = libc::pollfd { fd: source.as_raw_fd(), events: libc::POLLIN, revents: 0 };
    // SAFETY: the call is given one live `pollfd`.
    assert_eq!(unsafe { libc::poll(&mut wanted, 1, 200_000) }, 1, "{text:?} has not come");
    let mut bytes = vec![0; text.len()];
    source.read_exact(&mut bytes).unwrap();
    assert_eq!(bytes, text.as_bytes());
}

#[test]
fn a_question_on_a_terminal_or_a_pipe_comes_before_its_answer() {
    let (mut near, mut far) = (0, 0);
    // SAFETY: `openpty` fills in two new descriptors, which nothing else owns.
    let terminal = unsafe {
        assert_eq!(libc::openpty(&mut near, &mut far, null_mut(), null_mut(), null_mut()), 0);
        (File::from_raw_fd(near), OwnedFd::from_raw_fd(far))
    };
    let pipe = io::pipe().map(|(reader, writer)| (File::from(OwnedFd::from(reader)), writer.into())).unwrap();

    let program = r#"(WITH-OPEN-FILE (S "/dev/stderr" :DIRECTION :OUTPUT :IF-EXISTS :APPEND)
                       (WRITE-STRING "Name? " S)
                       (READ-LINE))"#;
    for (mut screen, stream) in [terminal, pipe] {
        let mut command = lisp60(["run", "-e", program]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(stream).spawn().unwrap();
        expect(&mut screen, "Name? ");
        child.stdin.take().unwrap().write_all(b"Ada\n").unwrap();
        assert_eq!(child.wait_with_output().unwrap().stdout, b"Ada\n");
    }
}
