//! The sample does what it says, also when every allocation collects.

use std::process::Command;

const EXPECTED: &str = r#"the derivative of (TIMES X X) is (PLUS X X)
a part of the cube: Symbol("TIMES")
a part of the cube: Symbol("X")
a part of the cube: Pair(TIMES, (X X))
the surface is 13.5
nobody knows DEPTH
CAR of the atom NIL
  --> src/algebra.lisp:6:58 in DIFF
  help: unlike in Common Lisp, NIL has no CAR or CDR: test for the empty list with NULL first
StackOverflow
still running: (TIMES X X)
the slope of X^10 at 2 is 5120
the slope of X^40 at 2 is 21990232555520
the slope of X^100 at 2 is 63382530011411470074835160268800
"#;

#[test]
fn the_sample_prints_its_results() {
    for stress in ["0", "1"] {
        let ran =
            Command::new(env!("CARGO_BIN_EXE_embedding-sample")).env("LISP60_GC_STRESS", stress).output().unwrap();
        assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
        assert_eq!(String::from_utf8_lossy(&ran.stdout), EXPECTED);
    }
}

#[test]
fn the_binary_holds_no_compiler_and_no_common_lisp() {
    let binary = std::fs::read(env!("CARGO_BIN_EXE_embedding-sample")).unwrap();
    let text = String::from_utf8_lossy(&binary);
    assert!(!text.contains("cranelift") && !text.contains("%OWN-FUNCTION-SYMBOL"));
}
