//! Each figure of `docs/limits.md`, from both sides.

use std::fs::File;

use crate::support::{Folder, Ran, Run, Way, every_way, lisp60};
use crate::{each, run};

const HEAP: [(&str, &str); 1] = [("LISP60_HEAP", "4M")];
const ENDLESS: &str = "(DE UP (N) (ADD1 (UP N))) (UP 1)";

/// `program` of `within` must run, and that of `beyond` must fail with `error`, interpreted and compiled.
#[track_caller]
fn bounded(program: impl Fn(usize) -> String, [within, beyond]: [usize; 2], error: &str, settings: &[(&str, &str)]) {
    for way in [Way::Interpreted, Way::InMemory] {
        run(way, &program(within), "", settings).ok();
        run(way, &program(beyond), "", settings).fails(1, &[error]);
    }
}

fn in_shell(line: &str) -> Ran {
    Folder::with(&[]).command("sh").args(["-c", line, env!("CARGO_BIN_EXE_lisp60")]).run()
}

#[test]
fn a_setting_beyond_its_range_is_taken_as_the_nearest_in_it() {
    let large = "(LEFTSHIFT 1 (EXPT 10 14))";
    for (setting, taken) in [("1K", "64K"), ("64K", "64K"), ("63G", "63G"), ("64G", "64G"), ("65G", "64G")] {
        run(Way::Interpreted, large, "", &[("LISP60_HEAP", setting)]).fails(1, &[&format!("which is now {taken}")]);
    }
    for (setting, taken) in [("1K", "64K"), ("64K", "64K"), ("128K", "128K"), ("1024G", "1024G"), ("2T", "1024G")] {
        let ran = lisp60(["repl"]).env("LISP60_STACK", setting).feed(":stack");
        assert_eq!(ran.ok(), format!("; the stack may take {taken}\n"));
    }
}

#[test]
fn the_defaults_are_a_quarter_and_an_eighth_of_a_ulimit() {
    for limit in ["-v", "-d"] {
        let limited = |program: &str| in_shell(&format!(r#"ulimit {limit} 1048576; "$0" run -e "{program}""#));
        limited("(LEFTSHIFT 1 (EXPT 10 14))").fails(1, &["LISP60_HEAP, which is now 256M"]);
        limited(ENDLESS).fails(1, &["LISP60_STACK, which is now 128M"]);
    }
}

/// Seven eighths of the heap are 3,670,016 bytes.
#[test]
fn each_kind_of_value_takes_its_share_of_the_heap() {
    let kept = |element: &'static str| {
        move |count| {
            format!(
                "(PROG (ALL) (DOTIMES (I {count}) (PUSH {element} ALL))
                   (DOTIMES (I 99999) (SETQ J (LIST I))) (RETURN (NULL ALL)))"
            )
        }
    };
    for (element, counts) in [
        ("I", [222_000, 232_000]),
        ("(+ I 0.5)", [222_000, 232_000]),
        ("(FORMAT NIL \"~7D\" I)", [222_000, 232_000]),
        ("(* (1+ I) 1.0E30)", [108_000, 118_000]),
        ("(FORMAT NIL \"~30D\" I)", [33_000, 50_000]),
    ] {
        bounded(kept(element), counts, "GC2", &HEAP);
    }
    bounded(|count| format!("(LENGTH (MAKE-ARRAY {count}))"), [440_000, 530_000], "LISP60_HEAP", &HEAP);

    let table = |count| format!("(LET ((TABLE (MAKE-HASH-TABLE))) (DOTIMES (I {count}) (SETF (GETHASH I TABLE) I)))");
    bounded(table, [3_600_000 / 128, 3_700_000 / 32], "GC2", &HEAP);
}

#[test]
fn an_integer_may_take_a_sixteenth_of_the_heap() {
    let bits = (4 << 20) / 16 * 8;
    bounded(|count| format!("(ZEROP (LEFTSHIFT 1 {count}))"), [bits - 64, bits + 64], "too large", &HEAP);
}

/// The first recursion fills the push-down list when it is compiled, and the second the native stack.
#[test]
fn the_stack_takes_no_more_memory_than_its_cap_and_gives_it_back() {
    let program = format!(
        "(DE KILOBYTES (FIELD) (WITH-OPEN-FILE (IN \"/proc/self/status\")
           (LOOP (LET ((WORDS (STRING-SPLIT (READ-LINE IN)))) (IF (EQ (CAR WORDS) FIELD) (RETURN (CADR WORDS)))))))
         (DE WIDE (L) (LIST {} (WIDE L)))
         (DE NARROW () (OTHER) 1) (DE OTHER () (NARROW) 2)
         (PROGN (ERRORSET '(WIDE '(1)) NIL NIL) (ERRORSET '(NARROW) NIL NIL) (KILOBYTES \"VmHWM:\"))
         (DE DOWN (N) (IF (ZEROP N) 0 (CAR (LIST (ADD1 (DOWN (SUB1 N)))))))
         (ZEROP (DOWN 200000))
         (KILOBYTES \"VmRSS:\")",
        each(30, |_| "(LENGTH L)".to_owned())
    );
    for way in [Way::Interpreted, Way::Built] {
        let printed = run(way, &program, "", &[("LISP60_STACK", "256M"), ("LISP60_HEAP", "64M")]).ok();
        let megabytes: Vec<usize> =
            printed.lines().filter_map(|line| line.parse().ok()).map(|size: usize| size >> 10).collect();
        assert!((256..360).contains(&megabytes[0]) && megabytes[1] < 100, "{way:?} took {megabytes:?} MB");
    }
}

#[test]
fn a_source_file_may_have_a_gigabyte() {
    let folder = Folder::with(&[]);
    let of_size = |bytes: u64| {
        File::create(folder.path("a.lisp")).unwrap().set_len(bytes).unwrap();
        folder.lisp60(&["check", "a.lisp"]).run()
    };
    // The file is all zeros, which is found only if it is read.
    assert!(!of_size(1 << 30).fails(1, &[]).stderr.contains("too large"));
    of_size((1 << 30) + 1).fails(1, &["too large"]);
}

#[test]
fn a_closure_may_take_4096_variables() {
    let program = |count| {
        let (names, pairs) = (each(count, |index| format!("V{index}")), each(count, |index| format!("(V{index} X)")));
        format!("(DE MAKE (X) (LET ({pairs}) (LAMBDA () (PLUS {names})))) ((MAKE (READ)))")
    };
    assert_eq!(run(Way::Built, &program(4096), "2", &[]).ok(), "8192\n");
    run(Way::Built, &program(4097), "2", &[]).fails(1, &["more than 4096 variables"]);
}

#[test]
fn an_expansion_has_limits_on_its_steps_its_size_its_length_and_its_memory() {
    let expanding = |body: &'static str| {
        move |count| {
            format!(
                "(DE SPIN (N) (IF (ZEROP N) 0 (SPIN (SUB1 N))))
                 (DE DOWN (N) (IF (ZEROP N) 0 (ADD1 (DOWN (SUB1 N)))))
                 (DEFMACRO M (N) {body}) (M {count})"
            )
        }
    };
    for (body, counts, error) in [
        ("(SPIN N)", [9_990_000, 10_010_000], "does not end"),
        (
            "(LET ((L NIL)) (DOTIMES (I (/ N 1000)) (SETQ L (APPEND (EXPLODE (EXPT 10 999)) L))) `(NULL ',L))",
            [1_990_000, 2_010_000],
            "cannot expand M",
        ),
        ("(IF (ONEP N) 0 (LIST 'M (SUB1 N)))", [9_999, 10_002], "does not end"),
        ("(LENGTH (MAKE-ARRAY N))", [28_000_000, 34_000_000], "cannot expand M"),
        ("(DOWN N)", [50_000, 2_000_000], "the stack is full"),
    ] {
        bounded(expanding(body), counts, error, &[]);
    }
}

#[test]
fn files_may_load_each_other_a_hundred_deep() {
    let folder = Folder::with(&[("again.lisp", "(IF (GREATERP (SETQ N (SUB1 N)) 0) (LOAD \"again.lisp\"))")]);
    let load = |depth: usize| {
        folder.lisp60(&["run", "-e", &format!("(SETQ N {depth}) (PROGN (LOAD \"again.lisp\") N)")]).run()
    };
    assert_eq!(load(100).ok(), "0\n");
    load(101).fails(1, &["loading each other without end"]);
}

#[test]
fn a_file_has_at_most_twenty_syntax_errors_reported() {
    for (written, reported) in [(19, 19), (20, 20), (21, 20)] {
        let ran = run(Way::Interpreted, &"(A . . B)\n".repeat(written), "", &[]).fails(1, &[]);
        assert_eq!(ran.stderr.matches("program.lisp:").count(), reported);
    }
}

#[test]
fn a_backtrace_names_at_most_eight_callers() {
    for (depth, named) in [(7, 7), (8, 8), (9, 8), (30, 8)] {
        let callers = each(depth - 1, |index| format!("(DE F{} (X) (LIST (F{index} X)))\n", index + 1));
        let ran = every_way(&format!("(DE F0 (X) (CAR X))\n{callers} (F{} 'A)", depth - 1), "", &[]).fails(1, &[]);
        assert_eq!(ran.stderr.matches("called from").count(), named, "{}", ran.stderr);
    }
}

#[test]
fn a_value_is_cut_at_a_hundred_bytes_in_an_error_and_four_hundred_in_a_trace() {
    for (call, bytes) in [("(ADD1 (F '@))", 100), ("(TRACE '(F)) (F '@)", 400)] {
        let is_cut = |length: usize| {
            let list = format!("({}A)", "A ".repeat((length - 3) / 2));
            every_way(&format!("(DE F (X) X) {}", call.replace('@', &list)), "", &[]).stderr.contains(" ...")
        };
        assert!(!is_cut(bytes) && is_cut(bytes + 6), "{call}");
    }
}
