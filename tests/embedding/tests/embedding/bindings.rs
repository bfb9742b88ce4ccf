//! The generated functions.

use embedding_tests::{paper, start, strings, work};
use lisp60_runtime::{Capture, Error, Settings};

use crate::both_ways;

#[test]
fn awkward_names_are_callable() {
    both_ways(|lisp| {
        assert_eq!(work::match_(lisp, 1, 2, 3)?.to_string(), "(1 2 3)");
        assert_eq!((work::a_b(lisp)?.to()?, work::a_b_2(lisp)?.to()?), (1, 2));
        assert!(work::empty_p(lisp, (), 1)?.to::<bool>()?);
        assert_eq!(work::_1_plus(lisp, 1)?.to::<i32>()?, 2);
        assert_eq!(work::ok(lisp, 1, 2)?.to::<i32>()?, 1);
        assert_eq!(work::caf_uc9(lisp, 5)?.to::<i32>()?, 5);
        Ok(())
    });
}

#[test]
fn arguments_that_allocate_keep_each_other() {
    both_ways(|lisp| {
        let list = work::nine(lisp, 1.5, [1, 2], u128::MAX, "a b", true, (), (1, 2), vec![[0.5]], -7)?;
        assert_eq!(list.to_string(), format!("(-7 ((0.5)) (1 . 2) NIL T a b {} (1 2) 1.5)", u128::MAX));
        Ok(())
    });
}

#[test]
fn functions_are_called_by_name_by_value_and_from_text() {
    both_ways(|lisp| {
        assert_eq!(lisp.call("SQUARE", &[&12])?.to::<i32>()?, 144);
        assert_eq!(lisp.eval("(MAPCAR (IOTA 3) 'SQUARE)")?.to::<Vec<i32>>()?, [9, 4, 1]);
        let add = work::adder(lisp, 0.5)?;
        lisp.collect();
        assert_eq!(add.call(&[&2])?.to::<f64>()?, 2.5);
        assert!(add.call(&[]).is_err() && lisp.call("SQUARE", &[]).is_err() && lisp.call("ABSENT", &[]).is_err());
        Ok(())
    });
}

#[test]
fn the_top_level_runs_with_the_settings_and_prints_no_values() -> Result<(), Error> {
    let printed = Capture::new();
    let settings = Settings::new().output(printed.clone()).input(&b"(WORLD)"[..]);
    let lisp = start::Program::load_with(settings.function("greeting", |lisp, []| lisp.symbol("Hello")))?;
    assert_eq!(printed.take(), "(Hello WORLD)\n");

    assert_eq!(start::outer(&lisp, 1)?.to_string(), "(START 1)");
    lisp.eval("(DEFUN SAME (X) (LIST 'REDEFINED X))")?;
    assert_eq!(start::outer(&lisp, 1)?.to_string(), "(REDEFINED 1)");
    assert_eq!(start::same(&lisp, 2)?.to_string(), "(REDEFINED 2)");
    Ok(())
}

#[test]
fn an_error_in_the_top_level_fails_the_load() {
    let error = start::Program::load().unwrap_err().to_string();
    assert!(error.contains("GREETING") && error.contains("lisp/start.lisp:4:"), "{error}");
}

#[test]
fn the_other_dialects_keep_their_spelling_and_their_truth() -> Result<(), Error> {
    let lisp = paper::Program::load()?;
    assert_eq!(paper::swap(&lisp, lisp.read("(APPLE PIE, B, C)")?)?.to_string(), "((B, C) . APPLE PIE)");
    let no = paper::simple(&lisp, [1])?;
    assert_eq!((no.to_string(), no.to()?, no.is(&lisp.value(false)?)), ("F".to_owned(), false, true));

    let lisp = strings::Program::load()?;
    for (text, reversed) in [("", ""), ("A", "A"), ("a (B)", ")B( a")] {
        assert_eq!(strings::onto(&lisp, text, "")?.to::<String>()?, reversed);
    }
    assert!(lisp.value([1, 2]).is_err());
    Ok(())
}
