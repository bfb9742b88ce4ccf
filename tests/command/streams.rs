//! The files that a program reads and writes.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::run::three_ways;
use crate::support::{Folder, Run};

const LINES: &str = "(DEFUN LINES (S) (LET ((LINE (READ-LINE S NIL))) (AND LINE (CONS LINE (LINES S)))))
                     (WITH-OPEN-FILE (S \"in\") (FORMAT NIL \"~S\" (LINES S)))";

/// A program that supersedes `out`, and evaluates `form` before it has done.
fn superseding(form: &str) -> String {
    format!("(WITH-OPEN-FILE (S \"out\" :DIRECTION :OUTPUT :IF-EXISTS :SUPERSEDE) (WRITE-LINE \"new\" S) {form})")
}

#[test]
fn every_encoding_and_line_ending_gives_the_same_lines() {
    let utf16 = |bytes: fn(u16) -> [u8; 2]| "\u{feff}café €\r\n\r\nend".encode_utf16().flat_map(bytes).collect();
    let files: [Vec<u8>; 5] = [
        "café €\n\nend\n".into(),
        "\u{feff}café €\r\rend".into(),
        b"caf\xe9 \x80\r\n\r\nend\r\n".into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    let folder = Folder::with(&[("lines.lisp", LINES)]);
    for bytes in files {
        folder.write("in", &bytes);
        assert_eq!(folder.lisp60(&["lines.lisp"]).run().ok(), "(\"café €\" \"\" \"end\")\n", "{bytes:?}");
    }
}

#[test]
fn a_file_much_larger_than_the_heap_is_read_by_lines() {
    let folder = Folder::with(&[]);
    folder.write("in", String::from_iter((0..400_000).map(|number| format!("this is line number {number}\n"))));
    let program = "(WITH-OPEN-FILE (S \"in\") (LET ((N 0)) (WHILE (READ-LINE S NIL) (INCF N)) N))";
    assert_eq!(folder.lisp60(&["run", "-e", program]).env("LISP60_HEAP", "1M").run().ok(), "400000\n");
}

#[test]
fn read_takes_the_white_space_that_ends_a_datum() {
    let folder = Folder::with(&[("in", "4 (A)\nrest\n")]);
    let program = "(WITH-OPEN-FILE (S \"in\") (LIST (READ S) (READ S) (READ-LINE S) (READ S NIL 'END)))";
    assert_eq!(three_ways(&folder, &["-e", program]).ok(), "(4 (A) rest END)\n");
}

#[test]
fn an_error_names_the_path_and_the_cause_and_can_be_caught() {
    let folder = Folder::with(&[("folder/file", "")]);
    let failures = [
        ("(OPEN \"nothing\")", ["`nothing`", "no such file"]),
        ("(OPEN \"folder\")", ["`folder`", "directory"]),
        ("(OPEN \"folder/file\" :DIRECTION :OUTPUT)", ["`folder/file`", ":SUPERSEDE"]),
        ("(OPEN \"folder/file\" :DIRECTION :IO)", ["does not support", ":IO"]),
        (
            "(WITH-OPEN-FILE (S \"/dev/full\" :DIRECTION :OUTPUT :IF-EXISTS :APPEND) (PRINT 1 S))",
            ["`/dev/full`", "no space"],
        ),
    ];
    for (form, texts) in failures {
        folder.lisp60(&["run", "-e", form]).run().fails(1, &texts);
        assert_eq!(folder.lisp60(&["run", "-e", &format!("(ERRORSET '{form})")]).run().ok(), "NIL\n");
    }
}

#[test]
fn a_write_that_does_not_end_well_loses_nothing() {
    let folder = Folder::with(&[("out", "old")]);
    let unclosed = "(PRINT 1 (OPEN \"out\" :DIRECTION :OUTPUT :IF-EXISTS :SUPERSEDE))".to_owned();
    let thrown = format!("(CATCH 'AWAY {})", superseding("(THROW 'AWAY 1)"));
    for (program, status) in [(superseding("(CAR 1)"), 1), (superseding("(EXIT 3)"), 3), (thrown, 0), (unclosed, 1)] {
        for way in ["--interpret", "--quiet"] {
            folder.lisp60(&["run", way, "-e", &program]).run().fails(status, &[]);
            assert_eq!((folder.read("out"), folder.names()), ("old".to_owned(), vec!["out".to_owned()]), "{program}");
        }
    }
}

#[test]
fn a_superseded_file_keeps_its_link_and_its_permissions() {
    let folder = Folder::with(&[("real", "old")]);
    symlink("real", folder.path("out")).unwrap();
    fs::set_permissions(folder.path("real"), fs::Permissions::from_mode(0o600)).unwrap();
    let meanwhile = superseding("(WITH-OPEN-FILE (OLD \"out\") (READ-LINE OLD))");
    assert_eq!(folder.lisp60(&["run", "-e", &meanwhile]).run().ok(), "old\n");
    assert_eq!(folder.read("real"), "new\n");
    assert_eq!(fs::metadata(folder.path("real")).unwrap().permissions().mode() & 0o777, 0o600);
}
