//! Deadlines, and what a program can and cannot reach.

use std::fs;
use std::time::Duration;

use embedding_tests::work;
use lisp60_runtime::{Capture, Error, ErrorKind, Lisp, Settings};

use crate::{kind_of, settings_for};

const SHORT: Duration = Duration::from_millis(20);
const LONG: Duration = Duration::from_secs(3600);

/// Requires that each of `forms` is stopped, and that the system then goes on.
fn stopped(lisp: &Lisp, forms: &[&str]) {
    for form in forms {
        assert_eq!(
            lisp.within(SHORT, || lisp.eval(form)).map_err(|it| it.kind()).err(),
            Some(ErrorKind::TimedOut),
            "{form}"
        );
        assert_eq!(lisp.eval("(LENGTH '(1 2))").unwrap().to_string(), "2");
    }
}

#[test]
fn a_deadline_stops_whatever_an_older_dialect_does() -> Result<(), Error> {
    let forms = [
        "(PROG () A (GO A))",
        "(PROG () A (ERRORSET '(PROG () B (GO B)) 1000000 NIL NIL) (GO A))",
        "((LABEL F (LAMBDA (N) (IF (ZEROP N) (PROG () A (GO A)) (UNWIND-PROTECT (F (SUB1 N)) (F (SUB1 N)))))) 99)",
        "(LET ((X (LIST 1))) (LENGTH (RPLACD X X)))",
        "(LET ((X (LIST 1))) (LAST (RPLACD X X)))",
        "(EXPT 7 100000000)",
        "(PROG (X) (SETQ X 3) A (SETQ X (TIMES X X)) (GO A))",
        "(LET ((X 1) (Y 1)) (DOTIMES (I 99) (SETQ X (CONS X X)) (SETQ Y (CONS Y Y))) (EQUAL X Y))",
    ];
    stopped(&Lisp::new()?, &forms);
    stopped(&Lisp::with(settings_for("1.5"))?, &forms);
    stopped(&*work::Program::load()?, &forms);
    stopped(&Lisp::with(settings_for("1962"))?, &forms[..1]);
    Ok(())
}

#[test]
fn a_deadline_stops_whatever_common_lisp_does() -> Result<(), Error> {
    let lisp = Lisp::with(settings_for("common").output(std::io::sink()))?;
    let refusing = (0..6)
        .fold("(loop)".to_owned(), |inner, _| format!("(loop (block b (unwind-protect {inner} (return-from b))))"));
    stopped(
        &lisp,
        &[
            "(loop)",
            "(loop (handler-case (loop) (condition ())))",
            &refusing,
            "(macrolet ((again () '(progn (loop while t) 1)) (endless () (loop))) (endless))",
            "#.(loop)",
            "(length '#1=(1 . #1#))",
            "(member 2 '#1=(1 . #1#))",
            "(print '#1=(1 . #1#))",
            "(expt 7 100000000)",
            "(loop for x = 2/3 then (* x x))",
            "(sleep 1000)",
        ],
    );
    Ok(())
}

#[test]
fn a_deadline_leaves_time_for_cleanups_and_no_trace() -> Result<(), Error> {
    let lisp = Lisp::with(settings_for("common"))?;
    lisp.eval("(defvar *cleaned* nil)")?;
    lisp.eval("(defun spin () (unwind-protect (loop) (setq *cleaned* t)))")?;
    assert_eq!(kind_of(lisp.within(SHORT, || lisp.call("SPIN", &[]))), ErrorKind::TimedOut);
    assert!(lisp.eval("*cleaned*")?.to::<bool>()?);

    // This one passes while no LISP is running.
    lisp.within(Duration::ZERO, || {
        std::thread::sleep(SHORT);
        Ok(())
    })?;
    assert_eq!(lisp.within(Duration::MAX, || lisp.eval("(integer-length (expt 2 5000000))"))?.to::<i32>()?, 5_000_001);
    Ok(())
}

#[test]
fn the_shorter_of_two_limits_holds() -> Result<(), Error> {
    let lisp = Lisp::new()?;
    lisp.register("BRIEFLY", |lisp, [thunk]| lisp.value(lisp.within(SHORT, || thunk.call(&[])).is_ok()))?;
    lisp.register("AT-LEISURE", |lisp, [thunk]| lisp.within(LONG, || thunk.call(&[])))?;
    let survived = lisp.within(LONG, || lisp.eval("(LIST (BRIEFLY (LAMBDA () (PROG () A (GO A)))) (ADD1 1))"))?;
    assert_eq!(survived.to_string(), "(NIL 2)");
    stopped(&lisp, &["(AT-LEISURE (LAMBDA () (PROG () A (GO A))))"]);
    Ok(())
}

#[test]
fn common_lisp_survives_its_limits_of_memory() -> Result<(), Error> {
    let lisp = Lisp::with(settings_for("common").heap_limit(16 << 20).stack_limit(1 << 20))?;
    for _ in 0..2 {
        assert_eq!(kind_of(lisp.eval("(loop collect 1)")), ErrorKind::HeapExhausted);
        assert_eq!(kind_of(lisp.eval("(make-array 100000000)")), ErrorKind::HeapExhausted);
        assert_eq!(kind_of(lisp.eval("(labels ((f () (1+ (f)))) (f))")), ErrorKind::StackOverflow);
        assert_eq!(lisp.eval("(length (make-list 1000))")?.to::<i32>()?, 1000);
    }
    Ok(())
}

/// Whether `form` gives a true value under `settings`. An error counts as false.
fn holds(settings: Settings, form: &str) -> bool {
    Lisp::with(settings).unwrap().eval(form).and_then(|value| value.to()).unwrap_or(false)
}

#[test]
fn files_are_out_of_reach_unless_they_are_allowed() {
    let folder = tempfile::tempdir().unwrap();
    let forms = [
        ("1.5", r#"(READ (OPEN "@/old.lisp"))"#),
        ("1.5", r#"(PROBE-FILE "@/old.lisp")"#),
        ("1.5", r#"(LOAD "@/old.lisp")"#),
        ("1.5", r#"(PROGN (CLOSE (OPEN "@/a" :DIRECTION :OUTPUT)) T)"#),
        ("common", r#"(with-open-file (in "@/old.lisp") (read in))"#),
        ("common", r#"(with-open-file (out "@/b" :direction :output :element-type '(unsigned-byte 8)) t)"#),
        ("common", r#"(probe-file "@/old.lisp")"#),
        ("common", r#"(file-write-date "@/old.lisp")"#),
        ("common", r#"(load "@/old.lisp")"#),
        ("common", r#"(directory "@/*.lisp")"#),
        ("common", r#"(uiop:getcwd)"#),
        ("common", r#"(ensure-directories-exist "@/c/")"#),
        ("common", r#"(rename-file "@/old.lisp" "@/new.lisp")"#),
        ("common", r#"(delete-file "@/new.lisp")"#),
    ];
    fs::write(folder.path().join("old.lisp"), "1").unwrap();

    let names = || Vec::from_iter(fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name()));
    for (dialect, form) in forms.map(|(dialect, form)| (dialect, form.replace('@', folder.path().to_str().unwrap()))) {
        let before = names();
        assert!(!holds(settings_for(dialect), &form), "{form}");
        assert_eq!(names(), before);
        assert!(holds(settings_for(dialect).files(true), &form), "{form}");
    }
}

#[test]
fn so_are_the_environment_the_arguments_processes_and_c() {
    type Allow = fn(Settings) -> Settings;
    // SAFETY: the one program that is given this calls `abs`.
    let c_calls: Allow = |settings| unsafe { settings.c_calls(true) };
    let all: [(&str, Allow); 4] = [
        (r#"(uiop:getenv "PATH")"#, |settings| settings.environment(true)),
        ("(uiop:command-line-arguments)", |settings| settings.arguments(["a"])),
        (r#"(progn (uiop:run-program '("true")) t)"#, |settings| settings.processes(true)),
        (r#"(cffi:foreign-funcall "abs" :int -1 :int)"#, c_calls),
    ];

    for (form, allow) in all {
        let others = all.iter().filter(|other| other.0 != form);
        assert!(!holds(others.fold(settings_for("common").files(true), |it, other| other.1(it)), form), "{form}");
        assert!(holds(allow(settings_for("common")), form), "{form}");
    }
}

#[test]
fn the_clock_is_in_reach_and_other_systems_are_not() -> Result<(), Error> {
    assert!(holds(settings_for("common"), "(> (get-universal-time) 3900000000)"));

    let (printed, [one, other]) = (Capture::new(), [(); 2].map(|()| Lisp::with(settings_for("common")).unwrap()));
    one.eval("(progn (defun secret ()) (setq *print-base* 2) (defun reverse (x) x))")?;
    other.set_output(printed.clone());
    other.eval("(princ (reverse (list 5 (fboundp 'secret))))")?;
    assert_eq!(printed.take(), "(NIL 5)");
    Ok(())
}
