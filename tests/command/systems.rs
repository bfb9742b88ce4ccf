//! Systems, other programs and C, where a case cannot show them: see `docs/systems.md`.

use std::fs;
use std::path::Path;

use crate::support::{Folder, Run, root};

/// A folder with a copy of the sample `logstat`.
fn sample() -> Folder {
    fn copy(from: &Path, to: &Path) {
        fs::create_dir_all(to).unwrap();
        for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
            let (source, target) = (entry.path(), to.join(entry.file_name()));
            if source.is_dir() { copy(&source, &target) } else { _ = fs::copy(source, target).unwrap() }
        }
    }
    let folder = Folder::with(&[]);
    copy(&root().join("samples/logstat"), &folder.path(""));
    folder
}

/// Runs each command in the `console` blocks of `text`, and compares what it prints. `cat` makes its file instead.
fn follow(text: &str, folder: &Folder) {
    let commands = Folder::with(&[]);
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_lisp60"), commands.path("lisp60")).unwrap();
    let path = format!("{}:{}", commands.path("").display(), std::env::var("PATH").unwrap());

    let blocks: String = text.split("```console").skip(1).map(|block| block.split_once("\n```").unwrap().0).collect();
    assert!(!blocks.is_empty());
    for step in blocks.split("\n$ ").skip(1).map(|step| format!("{step}\n")) {
        let (command, expected) = step.split_once('\n').unwrap();
        if let Some(name) = command.strip_prefix("cat ") {
            folder.write(name, expected);
        } else {
            let ran = folder.command("sh").args(["-c", &format!("exec 2>&1; {command}")]).env("PATH", &path).run();
            assert_eq!(ran.stdout, expected, "{command}");
        }
    }
}

fn page(name: &str) -> String {
    fs::read_to_string(root().join("docs").join(name)).unwrap()
}

/// The tutorial runs the sample and its tests, and builds it.
#[test]
fn the_tutorial_leads_to_a_static_executable() {
    let (tutorial, folder) = (page("tutorial.md"), sample());
    follow(tutorial.split_once("## From a Common Lisp program").unwrap().1, &folder);

    let headers = folder.command("readelf").args(["-d", "logstat"]).run().ok();
    assert!(headers.contains("no dynamic section"), "{headers}");
}

#[test]
fn the_examples_of_the_manual_hold() {
    follow(&page("systems.md"), &Folder::with(&[]));
}

#[test]
fn make_builds_a_package_inferred_system() {
    let system = r#"(defsystem "app" :class :package-inferred-system :pathname "src" :depends-on ("app/main")
                      :build-operation "program-op" :build-pathname "../bin/tool" :entry-point "app/main::main")
                    (register-system-packages "words" '(:word))"#;
    let folder = Folder::with(&[
        ("app.asd", system),
        (
            "src/main.lisp",
            "(uiop:define-package :app/main (:use :cl :app/text/loud) (:import-from :word #:word))
             (in-package :app/main) (defun main () (format t \"~a ~s\" (loud (word)) uiop:*command-line-arguments*))",
        ),
        (
            "src/text/loud.lisp",
            "(defpackage :app/text/loud (:use :cl :uiop) (:export #:loud))
             (in-package :app/text/loud) (defun loud (text) (strcat text #\\!))",
        ),
        (".far/words.asd", r#"(defsystem "words" :components ((:file "word")))"#),
        (".far/word.lisp", "(defpackage :word (:use :cl)) (defun word::word () \"hello\")"),
        ("make.lisp", "(in-package :cl-user) (push #p\".far/\" asdf:*central-registry*) (asdf:make :app)"),
    ]);
    folder.lisp60(&["make.lisp"]).run().ok();
    assert_eq!(folder.command(folder.path("bin/tool")).arg("a").run().ok(), "hello! (\"a\")");
}

#[test]
fn a_file_of_a_system_is_loaded_as_if_it_had_been_compiled() {
    let system = r#"(defsystem "app" :components ((:file "a")) :output-files (load-op (o c) '("made.txt")))
                    (load-system "app")
                    (princ (equal (output-files 'load-op "app") (list (merge-pathnames "made.txt" *load-truename*))))"#;
    let file = "(eval-when (:compile-toplevel :load-toplevel) (princ (pathname-name #.*compile-file-truename*)))";
    assert_eq!(Folder::with(&[("app.asd", system), ("a.lisp", file)]).lisp60(&["app.asd"]).run().ok(), "aT");
}

#[test]
fn a_system_that_cannot_work_says_what_it_lacks() {
    let folder = Folder::with(&[("app.asd", r#"(defsystem "app" :depends-on ("usocket")) (ql:quickload "app")"#)]);
    folder.lisp60(&["app.asd"]).run().fails(1, &["\"usocket\", which \"app\" needs", "does not have sockets"]);
}

#[test]
fn a_rehearsal_runs_no_program_and_no_c() {
    let program = r#"(in-package :cl-user) (uiop:run-program '("mkdir" "by-program"))
                     (cffi:foreign-funcall "mkdir" :string "by-c" :int #o700 :int)"#;
    let folder = Folder::with(&[("p.lisp", program)]);
    folder.lisp60(&["build", "p.lisp"]).run().ok();
    assert_eq!(folder.names(), ["p", "p.lisp"]);
    folder.command(folder.path("p")).run().ok();
    assert_eq!(folder.names(), ["by-c", "by-program", "p", "p.lisp"]);
}

#[test]
fn a_snapshot_loads_its_library_again() {
    let program = r#"(in-package :cl-user)
                     (cffi:load-foreign-library "libtriple.so" :search-path "./")
                     (cffi:defcfun "triple" :short (number :short))
                     (princ (triple 1))
                     (defun main () (princ (triple -5)))"#;
    let folder = Folder::with(&[("p.lisp", program), ("triple.c", "short triple(short n) { return 3 * n; }")]);
    folder.command("cc").args(["-shared", "-fPIC", "triple.c", "-o", "libtriple.so"]).run().ok();
    assert_eq!(folder.lisp60(&["build", "--snapshot", "p.lisp", "--main", "main"]).run().ok(), "3");
    assert_eq!(folder.command(folder.path("p")).run().ok(), "-15");

    folder.lisp60(&["build", "--static", "p.lisp"]).run().fails(1, &["triple", "can call only the C library"]);
    fs::remove_file(folder.path("libtriple.so")).unwrap();
    folder.command(folder.path("p")).run().fails(1, &["cannot load the foreign library \"libtriple.so\""]);
}

#[test]
fn a_static_executable_calls_the_c_library_and_loads_no_other() {
    let program = r#"(in-package :cl-user)
                     (cffi:load-foreign-library "libm.so.6")
                     (princ (cffi:foreign-funcall "floor" :double 2.5d0 :double))
                     (cffi:foreign-funcall "printf" :string " %d " :int (cffi:foreign-funcall "strlen" :string "abc" :int))
                     (princ (handler-case (cffi:mem-ref (cffi:null-pointer) :int) (error (problem) problem)))
                     (cffi:load-foreign-library "libz.so.1")"#;
    let folder = Folder::with(&[("p.lisp", program)]);
    folder.lisp60(&["build", "--static", "p.lisp"]).run().ok();
    let ran = folder.command(folder.path("p")).run().fails(1, &["a static executable has only the C library"]);
    assert_eq!(ran.stdout, "2.0d0 3 a null pointer cannot be followed");
}
