//! The files that a program reads and writes.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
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

const OPEN_LOG: &str = "\"log\" :DIRECTION :OUTPUT :IF-EXISTS :APPEND :IF-DOES-NOT-EXIST :CREATE";

#[test]
fn two_appenders_to_a_new_file_keep_every_line_whole() {
    let folder = Folder::with(&[]);
    let program = format!(
        "(WITH-OPEN-FILE (A {OPEN_LOG}) (WITH-OPEN-FILE (B {OPEN_LOG})
           (DOTIMES (N 30000) (PRINC \"one \" A) (PRINC \"other \" B) (PRINT 'LINE A) (PRINT 'LINE B))))"
    );
    folder.lisp60(&["run", "-e", &program]).run().ok();
    let log = folder.read("log");
    assert_eq!(["one LINE", "other LINE"].map(|whole| log.lines().filter(|&line| line == whole).count()), [30000; 2]);
}

#[test]
fn what_is_appended_arrives_or_is_reported_however_the_forms_are_left() {
    for (leaving, status) in [("(EXIT 0)", 0), ("(CAR 1)", 1), ("(THROW 'AWAY 1)", 0)] {
        let folder = Folder::with(&[]);
        let program = format!("(CATCH 'AWAY (WITH-OPEN-FILE (S {OPEN_LOG}) (PRINT 'LINE S) {leaving}))");
        folder.lisp60(&["run", "-e", &program]).run().fails(status, &[]);
        assert_eq!(folder.read("log"), "LINE\n");
        folder.lisp60(&["run", "-e", &program.replace("log", "/dev/full")]).run().fails(1, &["no space"]);
    }
}

#[test]
fn unicode_line_endings_end_lines_of_source_but_not_of_data() {
    let text = "\"a\u{2028}b\u{2029}c\u{85}d\"";
    let folder = Folder::with(&[("in", &format!("{text}\n{text}")), ("lib.lisp", "; comment\u{2028}(PRINT 'LOADED)")]);
    let program = "(WITH-OPEN-FILE (S \"in\") (FORMAT T \"~A ~S~%\" (READ-LINE S) (READ S)))
                   (PROGN (LOAD (STRING \"lib.lisp\")))";
    assert_eq!(three_ways(&folder, &["-q", "-e", program]).ok(), format!("{text} {text}\nLOADED\n"));
}

#[test]
fn a_name_that_is_not_utf_8_keeps_its_bytes() {
    // The last character is the one that stands for the byte before it.
    let name = [b"caf\xe9", "\u{10FEE9}".as_bytes()].concat();
    let folder = Folder::with(&[]);
    let inner = folder.path("").join(OsStr::from_bytes(&name));
    fs::create_dir(&inner).unwrap();
    let library = "(LOAD \"main.lisp\")
                   (DEFUN SHOW (S) (PRINT (CAR (ARGUMENTS)) S))";
    let main = "#!\n(LOAD \"library.lisp\")
                (PRINT (ARGUMENTS)) (SHOW *ERROR-OUTPUT*)
                (WITH-OPEN-FILE (S (FORMAT NIL \"~A/out\" (CAR (ARGUMENTS))) :DIRECTION :OUTPUT) (SHOW S))";
    fs::write(inner.join("library.lisp"), library).and_then(|()| fs::write(inner.join("main.lisp"), main)).unwrap();

    let ran = folder.lisp60(&[]).arg(inner.join("main.lisp")).arg(OsStr::from_bytes(&name)).output().unwrap();
    let line = [&name[..], b"\n"].concat();
    assert_eq!((ran.stdout, &ran.stderr), ([b"(", &name[..], b")\n"].concat(), &line));
    assert_eq!(fs::read(inner.join("out")).unwrap(), line);

    // In data, that character is itself.
    assert_eq!(folder.lisp60(&["run", "-e", "(READ-LINE)"]).feed("\u{10FEE9}").ok(), "\u{10FEE9}\n");
}

#[test]
fn fresh_line_knows_the_column_of_the_error_output() {
    let program =
        "(FORMAT *ERROR-OUTPUT* \"~&a\") (FORMAT *ERROR-OUTPUT* \"~&b~%\") (PRINC 1) (FORMAT *ERROR-OUTPUT* \"~&c\")";
    assert_eq!(three_ways(&Folder::with(&[]), &["-q", "-e", program]).stderr, "a\nb\nc");
}

#[test]
fn an_error_is_reported_on_a_line_of_its_own() {
    let ran = three_ways(&Folder::with(&[]), &["-q", "-e", "(PRINC \"working\" *ERROR-OUTPUT*) (ERROR 'STOP)"]);
    assert!(ran.stderr.starts_with("working\nerror"), "{}", ran.stderr);
}

#[test]
fn what_was_printed_comes_before_the_text_of_a_stream_to_the_same_place() {
    let program = "(PRINT 1) (WITH-OPEN-FILE (S \"/dev/stdout\" :DIRECTION :OUTPUT) (PRINT 2 S)) (PRINT 3)";
    assert_eq!(three_ways(&Folder::with(&[]), &["-q", "-e", program]).ok(), "1\n2\n3\n");
}
