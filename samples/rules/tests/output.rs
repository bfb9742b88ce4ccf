//! The engine follows its file, and outlives whatever that holds.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

const RULES: &str = include_str!("../rules.lisp");
const ORDERS: &str = include_str!("../orders.jsonl");

#[test]
fn rules_are_reloaded_and_bad_ones_are_survived() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rules.lisp");
    fs::write(&path, RULES).unwrap();

    let mut command = Command::new(env!("CARGO_BIN_EXE_rules-sample"));
    command.arg("rules.lisp").current_dir(&folder).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut engine = command.spawn().unwrap();
    let (mut input, mut output) = (engine.stdin.take().unwrap(), BufReader::new(engine.stdout.take().unwrap()).lines());
    let mut expect = |orders: &str, lines: &[&str]| {
        writeln!(input, "{}", orders.trim_end()).unwrap();
        lines.iter().for_each(|line| assert_eq!(output.next().unwrap().unwrap(), *line));
    };

    let refusal = r#"Refuse { reason: "too few of tea" }"#;
    expect(ORDERS, &["Accept { cents: 1890 }", "Review", refusal, "we do not sell moth"]);

    let (order, reloaded) = (ORDERS.lines().next().unwrap(), "the rules have been reloaded");
    for (body, answer) in [
        ("(loop)", "the rules have failed: TimedOut"),
        ("(loop collect (make-array 10000))", "the rules have failed: HeapExhausted"),
        ("(1+ (decide order))", "the rules have failed: StackOverflow"),
        ("'(:accept :cents -1)", "the rules have failed: Conversion"),
        (":review", "Review"),
    ] {
        fs::write(&path, format!("(defun decide (order) {body})")).unwrap();
        expect(order, &[reloaded, answer]);
    }

    fs::write(&path, "(defun decid (order) nil)").unwrap();
    expect(order, &["the old rules stay: the function DECIDE is undefined", "Review"]);

    drop(input);
    assert!(engine.wait().unwrap().success());
}
