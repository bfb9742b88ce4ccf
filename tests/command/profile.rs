//! `lisp60 profile`. These tests hold however the samples fall. Those of the shares are in `timing`.

mod timing;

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

    /// Profiles with twice the work each time, until a sample has been taken that makes the table `wanted`.
    #[track_caller]
    fn until(wanted: impl Fn(&Table) -> bool, mut profile: impl FnMut(u64) -> String) -> Table {
        let mut tables = (20..32).map(|power| Table::read(&profile(1 << power)));
        tables.find(wanted).expect("no amount of work gives the wanted rows")
    }

    /// Whether any sample was taken in `name` itself.
    fn has_own(&self, name: &str) -> bool {
        self.0.iter().any(|row| row.0 == name && row.1 > 0.0)
    }

    /// Whether any was taken in a function that `name` had called.
    fn has_caller(&self, name: &str) -> bool {
        self.0.iter().any(|row| row.0 == name && row.2 > row.1)
    }
}

#[test]
fn the_rows_name_functions_and_their_callers_in_order_and_add_up() {
    let program = format!(
        "(DEFUN HOT (N) {SPIN}) (DEFUN MIDDLE (N) (HOT N)) (DEFUN MAIN (N) (LIST (CATCH 'OUT (MIDDLE N)))) (MAIN (READ))"
    );
    let Table(rows) = Table::until(
        |table| table.has_own("HOT") && ["MIDDLE", "MAIN", "[top level]"].iter().all(|name| table.has_caller(name)),
        |work| lisp60(["profile", "--quiet", "-e", &program]).feed(work.to_string()).ok(),
    );
    assert!(rows.iter().all(|row| !row.0.contains('.')), "{rows:?}");
    assert!(rows.is_sorted_by(|above, below| above.1 >= below.1), "{rows:?}");
    assert!((rows.iter().map(|row| row.1).sum::<f64>() - 100.0).abs() < 1.0, "{rows:?}");
}

#[test]
fn the_program_runs_as_it_would() {
    let program = "(DEFUN PING (N F) (IF (ZEROP N) (READ) (F (SUB1 N))))
        (DEFUN PONG (N) (PING N (FUNCTION PONG))) (DEFUN START (N) (PONG N))
        (PRINC (START 3000000)) (PRINC (ARGUMENTS)) (EXIT 3)";
    let ran = lisp60(["profile", "-q", "-e", program, "--", "a", "b"]).env("LISP60_STACK", "1M").feed("WORD");
    assert!(ran.fails(3, &[]).stdout.starts_with("WORD(a b)\n"));

    let failing = format!("(DEFUN HOT (N) {SPIN}) (CAR (HOT (READ)))");
    Table::until(
        |table| table.has_own("HOT"),
        |work| lisp60(["profile", "-e", &failing]).feed(work.to_string()).fails(1, &["CAR of the atom"]).stdout,
    );
}

#[test]
fn control_c_shows_the_time_so_far() {
    Table::until(|table| table.has_own("HOT"), interrupted_after);
}

/// The output of a profile that gets Ctrl-C when it has done this much `work`.
fn interrupted_after(work: u64) -> String {
    let program = format!("(DEFUN HOT (N) {SPIN}) (HOT {work}) (FORMAT *ERROR-OUTPUT* \"ready~%\") (LOOP (HOT 100))");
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
    output
}

#[test]
fn a_flame_graph_has_its_names_as_text() {
    let program = format!("(DEFUN A<B&C (N) {SPIN}) (DEFUN MAIN () (A<B&C (READ))) (MAIN)");
    let folder = Folder::with(&[("p.lisp", &program)]);
    Table::until(
        |table| table.0.iter().any(|row| row.0 == "A<B&C" && row.1 > 10.0) && table.has_caller("MAIN"),
        |work| folder.lisp60(&["profile", "p.lisp", "-o", "flames.svg"]).feed(work.to_string()).ok(),
    );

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

#[test]
fn common_lisp_charges_the_library_to_the_function_that_the_program_called() {
    let program = "(defun spin (n) (let ((s 1)) (dotimes (i n s) (setq s (mod (+ (* s 31) i) 1000003)))))
(defun texts (n) (dotimes (i (ash n -8)) (list-length (make-list 200))))
(defun main (n) (flet ((both () (list (spin n) (texts n)))) (list (both))))
(main (read))";
    let Table(rows) = Table::until(
        |table| {
            let has_callers = ["MAIN", "BOTH in MAIN", "TEXTS"].iter().all(|name| table.has_caller(name));
            has_callers && table.has_own("SPIN") && table.has_own("LIST-LENGTH")
        },
        |work| lisp60(["profile", "--dialect", "common", "-e", program]).feed(work.to_string()).ok(),
    );
    let known = ["SPIN", "TEXTS", "MAIN", "BOTH in MAIN", "LIST-LENGTH", "MAKE-LIST", "READ"];
    assert!(rows.iter().all(|row| row.0.starts_with('[') || known.contains(&&*row.0)), "{rows:?}");
}

#[test]
fn reading_and_expanding_common_lisp_is_loading() {
    let folder = Folder::with(&[]);
    Table::until(
        |table| table.has_own("[loading]"),
        |work| {
            folder.write("p.lisp", "(defun f (x) (loop for i in x collect i))\n".repeat(work as usize >> 14));
            folder.lisp60(&["profile", "--dialect", "common", "p.lisp"]).run().ok()
        },
    );
}
