//! `lisp60 profile`. No test depends on how long anything takes, only on shares that are far apart.

use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};

use crate::support::{Folder, Run, lisp60};

/// Work in proportion to `N`, which allocates nothing and calls no function.
const SPIN: &str = "(LET ((S 1)) (DOTIMES (I N S) (SETQ S (REMAINDER (PLUS (TIMES S 31) I) 1000003))))";

/// The name, own share and share with callees of each row, in order.
struct Table(Vec<(String, f64, f64)>);

impl Table {
    fn read(output: &str) -> Table {
        let row = |line: &str| {
            let words: Vec<&str> = line.split_whitespace().collect();
            let share = |index: usize| words.get(index)?.strip_suffix('%')?.parse().ok();
            Some((words.get(6..)?.join(" "), share(0)?, share(3)?))
        };
        Table(output.lines().filter_map(row).collect())
    }

    fn of(program: &str) -> Table {
        Table::read(&lisp60(["profile", "--quiet", "-e", program]).run().ok())
    }

    /// Requires `hottest` to have the most time of its own, and each of `callers` to have most of the whole.
    #[track_caller]
    fn blames(&self, hottest: &str, callers: &[&str]) {
        assert_eq!(self.0[0].0, hottest, "{:?}", self.0);
        for caller in callers {
            assert!(self.0.iter().any(|row| row.0 == *caller && row.2 > 50.0), "{caller}: {:?}", self.0);
        }
    }
}

#[test]
fn functions_are_ranked_by_their_own_time_under_their_own_names() {
    let table = Table::of(&format!(
        "(DEFUN WARM (N) {SPIN}) (DEFUN HOT (N) {SPIN})
         (DEFUN MIDDLE (N) (HOT (TIMES 8 N)))
         (DEFUN MAIN (N) (PRINT (WARM N)) (MIDDLE N))
         (MAIN 6000000)"
    ));
    table.blames("HOT", &["MIDDLE", "MAIN", "[top level]"]);
    let names: Vec<&str> = table.0.iter().map(|row| &*row.0).collect();
    assert!(!names.concat().contains('.'), "{names:?}");

    // The runtime's rows may come anywhere: under an emulator, code that runs once can take as long as WARM.
    assert_eq!(names.iter().find(|name| ["WARM", "MIDDLE", "MAIN"].contains(name)), Some(&"WARM"), "{names:?}");
    assert!(table.0.is_sorted_by(|above, below| above.1 >= below.1), "{:?}", table.0);
    assert!((table.0.iter().map(|row| row.1).sum::<f64>() - 100.0).abs() < 1.0, "{:?}", table.0);
}

#[test]
fn a_function_that_has_left_by_a_tail_call_is_still_a_caller() {
    let program = format!(
        "(DEFUN HOT (N) {SPIN}) (DEFUN PASS (F N) (F N)) (DEFUN MAIN (F) (LIST (PASS F 20000000))) (MAIN (FUNCTION HOT))"
    );
    Table::read(&lisp60(["profile", "-O0", "-e", &program]).run().ok()).blames("HOT", &["PASS", "MAIN"]);
}

#[test]
fn an_inlined_function_and_a_label_have_rows() {
    // The divisions wait for each other, so that RUN's own share is small on any processor.
    let step = "(DEFUN MIX (S N) (REMAINDER (QUOTIENT (REMAINDER (QUOTIENT (TIMES S 1000) N) N) N) N))";
    let program = format!("{step} (DEFUN RUN (N) (LET ((S 1)) (DOTIMES (I N S) (SETQ S (MIX S N))))) (RUN 20000000)");
    Table::of(&program).blames("MIX", &["RUN"]);
    let program = format!("(DEFUN OUTER (M) (LIST ((LABEL INNER (LAMBDA (N) {SPIN})) M))) (OUTER 30000000)");
    Table::of(&program).blames("INNER in OUTER", &["OUTER"]);
}

#[test]
fn the_collector_the_interpreter_and_big_integers_have_rows() {
    Table::of("(DEFUN SWEEP (L) (DOTIMES (I 200 L) (RECLAIM))) (LENGTH (SWEEP (MAKE-ARRAY 2000000)))")
        .blames("[collector]", &["SWEEP"]);
    Table::of(&format!("(DEFUN ASK (N) (LIST (EVAL (LIST '(LAMBDA (N) {SPIN}) N)))) (ASK 600000)"))
        .blames("[interpreter]", &["ASK"]);
    let factorial =
        "(DEFUN BY (A B) (TIMES A B)) (DEFUN FACT (N) (IF (ZEROP N) 1 (BY N (FACT (SUB1 N))))) (FACT 40000)";
    Table::of(factorial).blames("[big integers]", &["BY", "FACT"]);
}

#[test]
fn callers_are_found_beyond_the_runtime_a_deep_recursion_and_an_error() {
    let program = format!(
        "(DEFUN HOT (N) {SPIN})
         (DEFUN DEEP (D) (IF (ZEROP D) (LIST (CATCH 'IN (HOT 30000000))) (MAPCAR (LIST (SUB1 D)) (FUNCTION DEEP))))
         (DEFUN MIDDLE () (LIST (CATCH 'OUT (DEEP 1500))))
         (DEFUN FAIL (X) (CAR X))
         (DEFUN MAIN () (DOTIMES (I 100) (ERRORSET '(FAIL 1) NIL NIL)) (LIST (MIDDLE)))
         (MAIN)"
    );
    Table::of(&program).blames("HOT", &["DEEP", "MIDDLE", "MAIN"]);

    let catching = program.replace("(MAPCAR (LIST (SUB1 D)) (FUNCTION DEEP))", "(LIST (CATCH D (DEEP (SUB1 D))))");
    Table::of(&catching).blames("HOT", &["DEEP", "MAIN"]);
}

#[test]
fn the_program_runs_as_it_would() {
    let program = "(DEFUN PING (N F) (IF (ZEROP N) (READ) (F (SUB1 N))))
        (DEFUN PONG (N) (PING N (FUNCTION PONG))) (DEFUN START (N) (PONG N))
        (PRINC (START 3000000)) (PRINC (ARGUMENTS)) (EXIT 3)";
    let ran = lisp60(["profile", "-q", "-e", program, "--", "a", "b"]).env("LISP60_STACK", "1M").feed("WORD");
    assert!(ran.fails(3, &[]).stdout.starts_with("WORD(a b)\n"));

    let failed = lisp60(["profile", "-e", &format!("(DEFUN HOT (N) {SPIN}) (CAR (HOT 20000000))")]).run();
    Table::read(&failed.fails(1, &["CAR of the atom"]).stdout).blames("HOT", &[]);
}

#[test]
fn control_c_shows_the_time_so_far() {
    let program = format!("(DEFUN HOT (N) {SPIN}) (HOT 20000000) (FORMAT *ERROR-OUTPUT* \"ready~%\") (LOOP (HOT 100))");
    let mut command = lisp60(["profile", "--quiet", "-e", &program]);
    // SAFETY: `signal` may be called between `fork` and `exec`. A shell's background job would ignore the signal.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(&mut command, || {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            Ok(())
        })
    };
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).run().ok();

    let mut output = String::new();
    child.stdout.take().unwrap().read_to_string(&mut output).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    Table::read(&output).blames("HOT", &[]);
}

#[test]
fn a_flame_graph_has_its_names_as_text() {
    let program = format!("(DEFUN A<B&C (N) {SPIN}) (DEFUN MAIN () (A<B&C 20000000)) (MAIN)");
    let folder = Folder::with(&[("p.lisp", &program)]);
    Table::read(&folder.lisp60(&["profile", "p.lisp", "-o", "flames.svg"]).run().ok()).blames("A<B&C", &["MAIN"]);

    // Each box is above its caller's.
    let graph = folder.read("flames.svg");
    let height = |name: &str| -> f64 {
        let before = graph.split_once(&format!("\">{name} ")).unwrap_or_else(|| panic!("no {name} in {graph}")).0;
        before.rsplit_once("y=\"").unwrap().1.parse().unwrap()
    };
    assert!(height("A&lt;B&amp;C") < height("MAIN") && height("MAIN") < height("[top level]"), "{graph}");
    assert!(graph.starts_with("<svg xmlns=") && graph.ends_with("</svg>\n") && !graph.contains("<path"));

    let refused = folder.lisp60(&["profile", "-e", "(PRINT 1)", "-o", "absent/flames.svg"]).run();
    assert_eq!(refused.fails(1, &["no folder `absent`"]).stdout, "");
}
