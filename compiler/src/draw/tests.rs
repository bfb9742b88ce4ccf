//! Drawings, pinned as text, and checked for what each format must escape.

use lisp60_syntax as syntax;
use lisp60_syntax::source::Source;

use super::*;

/// Cells from pairs of words: a number points at that cell.
fn structure(pairs: &[[&str; 2]]) -> Structure {
    let field = |word: &str| {
        word.parse().map_or(if word == "NIL" { Field::Nil } else { Field::Atom(word.to_owned()) }, Field::Cell)
    };
    Structure { root: Field::Cell(0), cells: pairs.iter().map(|pair| pair.map(field)).collect() }
}

fn chart(text: &str, name: &str, format: Format) -> Result<String, Diagnostic> {
    let source = Source::new("a", text);
    let parsed = syntax::parse(&source, 0, Dialect::Manual, syntax::notation_of(&source, Dialect::Manual));
    flowchart(&[parsed], Dialect::Manual, name, format)
}

#[test]
fn nested_shared_and_circular_structure() {
    let drawings = [
        structure(&[["A", "1"], ["3", "2"], ["5", "NIL"], ["B", "4"], ["APPLE PIE", "NIL"], ["D", "E"]]),
        structure(&[["1", "1"], ["A", "B"]]),
        structure(&[["A", "1"], ["1", "2"], ["0", "0"]]),
        Structure { root: Field::Atom("PEAR".to_owned()), cells: Vec::new() },
    ];
    insta::assert_snapshot!(drawings.map(|each| cells(&each, Format::Text)).join("\n"));
}

#[test]
fn a_large_value_is_cut_short_visibly() {
    let cell = |index: usize| [Field::Cell(index * 7 % 1000), Field::Cell(index + 1)];
    let tangle = Structure { root: Field::Cell(0), cells: (0..1000).map(cell).collect() };
    for format in [Format::Text, Format::Svg, Format::Dot] {
        assert!(cells(&tangle, format).contains("cut short, after 200 cells"));
    }
}

#[test]
fn names_stay_text() {
    let hostile = structure(&[["<b>&\"\u{1B}", "NIL"]]);
    for format in [Format::Svg, Format::Dot] {
        let drawing = cells(&hostile, format);
        assert!(drawing.contains("&lt;b&gt;&amp;&quot;") && !drawing.contains('\u{1B}'), "{drawing}");
    }
    assert!(cells(&hostile, Format::Text).contains("<b>&\"\\u{1b}"));
}

#[test]
fn flowcharts() {
    let backwards = "rev[u] = prog[[v]; A: [null[u] → return[v]]; v := cons[car[u]; v]; u := cdr[u]; go[A]]";
    let tangle = "(DEFUN TANGLE (X) (PROG (N) (SETQ N 0) (COND (X (GO B))) A (SETQ N (PLUS N 1))
                  B (SETQ N (PLUS N 10)) (COND ((LESSP N 30) (PRINT N) (GO A)) ((ZEROP N) (GO B))) (RETURN N)))";
    let ff = "DEFINE (((FF (LAMBDA (X) (COND ((ATOM X) X) ((CAR X) (FF (CAR X))))))))";
    let drawings = [(backwards, "rev"), (tangle, "TANGLE"), (ff, "ff"), ("f[] = prog[[]; A: go[A]]", "f")];
    insta::assert_snapshot!(drawings.map(|(text, name)| chart(text, name, Format::Text).unwrap()).join("\n"));
    insta::assert_snapshot!(chart(backwards, "rev", Format::Dot).unwrap());
}

#[test]
fn a_variable_that_hides_another_is_renamed() {
    for (body, steps) in [
        ("(LET ((A B) (B A)) (IF A B 1))", ["(SETQ A2 B)", "(SETQ B2 A)", "(RETURN B2)", "(RETURN 1)"]),
        (
            "(LET ((A 1)) (EVAL 'A)) (LET ((B A)) B) B",
            ["(LET ((A 1))", "(EVAL (QUOTE A))", "(SETQ B2 A)", "(RETURN B)"],
        ),
        ("((LAMBDA (A C) (PRINT A) (PRINT C)) 1 A) A", ["(SETQ A2 1)", "(SETQ C A)", "(PRINT A2)", "(RETURN A)"]),
        ("(PROG (A) (LET ((A 1)) (GO A)) A (PRINT A)) A", ["(SETQ A3 1)", "(PRINT A2)", "(RETURN A)", "(F A B)"]),
    ] {
        let drawing = chart(&format!("(DEFUN F (A B) {body})"), "F", Format::Text).unwrap();
        assert!(steps.iter().all(|step| drawing.contains(step)), "{drawing}");
    }
}

#[test]
fn an_unknown_function_is_an_error_that_lists_the_known() {
    let error = chart("f[x] = x", "g", Format::Text).unwrap_err().render(&[], false);
    assert!(error.contains("does not define a function `G`") && error.contains("it defines F"), "{error}");
}
