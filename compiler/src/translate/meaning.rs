//! Holds every translation to the interpreter's results, on random programs full of jumps, closures and free variables.

use std::io::{Read, Seek};

use lisp60_runtime::internal::run_items;
use lisp60_syntax::source::Source;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::Target;
use super::tests::translated;
use crate::program::{Program, Reading};

/// Each `@` is an expression, `?` a test and `!` a statement. All values are small integers.
const EXPRESSIONS: [&str; 16] = [
    "(REMAINDER (PLUS @ @) 97)",
    "(REMAINDER (PLUS @ @) 97)",
    "(ADD1 @)",
    "(PRINT @)",
    "(SETQ X @)",
    "(COND (? @) (T @))",
    "(COND (? (GO B)) (T @))",
    "(IF ? @ (RETURN @))",
    "(OR (AND ? @) @)",
    "(PROG2 ! @)",
    "(LET ((W @)) ! W)",
    "(SELECT @ (1 @) (2 (GO A)) @)",
    "(PROG (I) (SETQ I 2) L (SETQ Y (ADD1 Y)) (SETQ I (SUB1 I)) (COND ((ZEROP I) (RETURN Y))) (GO L))",
    "(PROG () ! (RETURN @))",
    "(CAR (MAPCAR (LIST @) (FUNCTION (LAMBDA (E) (SETQ Y (ADD1 E))))))",
    "(OTHER)",
];
const STATEMENTS: [&str; 14] = [
    "(SETQ X @)",
    "(SETQ Y @)",
    "(SETQ U @)",
    "(SETQ V @)",
    "(SETQ U @)",
    "(PRINT @)",
    "(COND (? (GO A)))",
    "(COND (? ! (GO B)) (? !))",
    "(COND (? (RETURN @)))",
    "(AND ? (GO C))",
    "(IF ? ! !)",
    "(PROGN ! !)",
    "(SETQ K (FUNCTION (LAMBDA () (SETQ V (ADD1 V)))))",
    "(AND K (PRINT (K)))",
];

/// Fills the holes of `template`, with each choice taken from `choices`.
fn filled(template: &str, depth: usize, choices: &mut impl Iterator<Item = usize>) -> String {
    let mut text = String::new();
    for c in template.chars() {
        let mut pick = |options: &[&'static str]| options[choices.next().unwrap_or(0) % options.len()];
        let inner = match c {
            '@' if depth > 2 || pick(&["leaf", ""]) == "leaf" => pick(&["X", "Y", "U", "V", "1", "2"]),
            '@' => pick(&EXPRESSIONS),
            '?' => pick(&["(LESSP @ @)", "(ZEROP (REMAINDER @ 3))"]),
            '!' if depth > 2 => pick(&STATEMENTS[..6]),
            '!' => pick(&STATEMENTS),
            _ => {
                text.push(c);
                continue;
            }
        };
        text += &filled(inner, depth + 1, choices);
    }
    text
}

fn program(choices: Vec<usize>) -> String {
    let other = ["5", "U", "(SETQ X (ADD1 X))", "(EVAL 'Y)"][choices[0] % 4];
    let (before, after) = [("", ""), ("(LIST ", " X Y)")][choices[1] % 2];
    let spend = "(COND ((MINUSP (SETQ FUEL (SUB1 FUEL))) (RETURN 0)))";
    let prog =
        format!("(PROG (U V K) (SETQ U 3) (SETQ V 4) ! A {spend} ! ! B {spend} ! ! C {spend} ! (RETURN (PLUS X U)))");
    let prog = filled(&prog, 0, &mut choices.into_iter().skip(2));
    format!("(DEFUN OTHER () {other})\n(DEFUN G (X Y) {before}{prog}{after})\n(SETQ FUEL 20)\n(G 1 2)\n(G 8 3)")
}

/// The status and the output of interpreting `text`.
fn results(text: &str) -> (i32, String) {
    let mut program =
        Program::load(vec![Source::new("a", text)], &Reading::default()).map_err(|(_, errors)| errors).unwrap();
    let (mut file, mut output) = (tempfile::tempfile().unwrap(), String::new());
    program.machine.output.set_sink(Some(Box::new(file.try_clone().unwrap())));
    program.machine.output.set_message_sink(Some(Box::new(std::io::sink())));
    let status = run_items(&mut program.machine, &program.items);
    file.rewind().and_then(|()| file.read_to_string(&mut output)).unwrap();
    (status, output)
}

#[test]
fn translations_give_the_same_results() {
    let count = std::env::var("PROPTEST_CASES").map_or(200, |count| count.parse().unwrap());
    let programs = prop::collection::vec(0..5040usize, 300).prop_map(program);
    let mut runner = TestRunner::deterministic();
    let mut compared = 0;
    for _ in 0..count {
        let text = programs.new_tree(&mut runner).unwrap().current();
        let expected = results(&text);
        let m_expressions = translated(&text, Target::MExpression).unwrap();
        assert_eq!(results(&m_expressions), expected, "{text}\n{m_expressions}");
        match translated(&text, Target::Recursion) {
            Ok(recursion) => {
                assert!(!["(PROG ", "(GO ", "(RETURN "].iter().any(|word| recursion.contains(word)), "{recursion}");
                assert_eq!(results(&recursion), expected, "{text}\n{recursion}");
                compared += usize::from(expected.0 == 0);
            }
            Err(why) => assert!(why.contains("hides another variable"), "{why}"),
        }
    }
    assert!(compared * 10 > count * 8, "only {compared} of {count} programs ran to their end");
}
