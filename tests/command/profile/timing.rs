//! Which function gets most of the time. The shares are far apart, but a busy machine can still upset them.

use super::{SPIN, Table};
use crate::support::{Run, lisp60};

impl Table {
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
#[ignore = "rests on timing"]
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
#[ignore = "rests on timing"]
fn a_function_that_has_left_by_a_tail_call_is_still_a_caller() {
    let program = format!(
        "(DEFUN HOT (N) {SPIN}) (DEFUN PASS (F N) (F N)) (DEFUN MAIN (F) (LIST (PASS F 20000000))) (MAIN (FUNCTION HOT))"
    );
    Table::read(&lisp60(["profile", "-O0", "-e", &program]).run().ok()).blames("HOT", &["PASS", "MAIN"]);
}

#[test]
#[ignore = "rests on timing"]
fn an_inlined_function_and_a_label_have_rows() {
    // The divisions wait for each other, so that RUN's own share is small on any processor.
    let step = "(DEFUN MIX (S N) (REMAINDER (QUOTIENT (REMAINDER (QUOTIENT (TIMES S 1000) N) N) N) N))";
    let program = format!("{step} (DEFUN RUN (N) (LET ((S 1)) (DOTIMES (I N S) (SETQ S (MIX S N))))) (RUN 20000000)");
    Table::of(&program).blames("MIX", &["RUN"]);
    let program = format!("(DEFUN OUTER (M) (LIST ((LABEL INNER (LAMBDA (N) {SPIN})) M))) (OUTER 30000000)");
    Table::of(&program).blames("INNER in OUTER", &["OUTER"]);
}

#[test]
#[ignore = "rests on timing"]
fn an_interpreted_function_is_named() {
    let count_down = "(PROG () L (COND ((ZEROP N) (RETURN N))) (SETQ N (SUB1 (TIMES 1 (PLUS 0 N)))) (GO L))";
    let definitions = format!("((BRIEF (LAMBDA (N) N)) (LONG (LAMBDA (N) (BRIEF N) {count_down})))");
    for dialect in ["1.5", "1962"] {
        let program = format!(
            "; dialect: {dialect}\n(DEFINE (REVERSE (QUOTE {definitions}))) (APPLY (CAR (LIST (QUOTE LONG))) (LIST 600000) NIL)"
        );
        Table::of(&program).blames("LONG (interpreted)", &["[interpreter]"]);
    }
}

#[test]
#[ignore = "rests on timing"]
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
#[ignore = "rests on timing"]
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
