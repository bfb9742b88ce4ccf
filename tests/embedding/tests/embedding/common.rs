//! Common Lisp that is built ahead or arrives at run time.

use std::collections::BTreeMap;
use std::thread;
use std::time::Duration;

use embedding_tests::shop::{self, Program};
use lisp60_runtime::{Capture, Error, ErrorKind, Kind, Lisp, Settings};

use crate::{kind_of, settings_for};

fn shop() -> Result<Program, Error> {
    Program::load_with(Settings::new().function("initial-rate", |lisp, []| lisp.read("1/4")))
}

/// Runs `test` in a new system that has loaded `text`.
fn loaded(text: &str, test: impl Fn(&Lisp) -> Result<(), Error>) {
    let lisp = Lisp::with(settings_for("common")).unwrap();
    lisp.load_text("text", text).and_then(|()| test(&lisp)).unwrap();
}

#[test]
fn a_built_program_has_a_rust_function_for_each_of_its_own() -> Result<(), Error> {
    let lisp = shop()?;
    assert_eq!(shop::gross(&lisp, 8)?.to::<i32>()?, 10);
    assert_eq!(shop::gross(&lisp, 1)?.to::<f64>()?, 1.25);
    assert_eq!(lisp.call("GROSS", &[&8, &1])?.to::<i32>()?, 16);
    assert_eq!(shop::fib(&lisp, 25)?.to::<i32>()?, 75_025);
    assert_eq!(shop::describe_item(&lisp, 21)?.to::<String>()?, "twenty-one");
    assert_eq!(shop::describe_item(&lisp, "café")?.to_string(), "\"CAFÉ\"");
    assert_eq!(shop::sorted(&lisp, [3, 1, 2])?.to::<Vec<i32>>()?, [1, 2, 3]);

    lisp.eval("(defun shop::fib (n) (- n))")?;
    assert_eq!(shop::fib(&lisp, 25)?.to::<i32>()?, -25);
    assert_eq!(kind_of(shop::fib(&Lisp::new()?, 1)), ErrorKind::Misuse);
    Ok(())
}

#[test]
fn an_error_has_its_place_and_undoes_the_bindings() -> Result<(), Error> {
    let lisp = shop()?;
    for _ in 0..3 {
        let error = shop::fail_at_rate(&lisp, 7).unwrap_err();
        assert_eq!(error.to_string(), "the value 7 is not of type LIST\n  --> lisp/shop.lisp:20:5 in FAIL-AT-RATE");
        assert_eq!(lisp.eval("shop::*rate*")?.to_string(), "1/4");
    }
    assert_eq!(kind_of(lisp.within(Duration::from_millis(5), || shop::spin(&lisp))), ErrorKind::TimedOut);
    assert!(Program::load().unwrap_err().message().contains("INITIAL-RATE is undefined"));
    Ok(())
}

#[test]
fn a_built_program_takes_scripts_and_a_compiler() -> Result<(), Error> {
    let lisp = Program::load_with(settings_for("common").function("initial-rate", |lisp, []| lisp.value(1)))?;
    lisp.load_text("more", "(defun all (n) (loop for i below n sum (shop::gross i) finally (shop::fail-at-rate n)))")?;
    for _ in 0..3 {
        let report = lisp.call("ALL", &[&100_000]).unwrap_err().to_string();
        assert!(report.contains("shop.lisp:20:5 in FAIL-AT-RATE\n      called from more:1:64 in ALL"), "{report}");
    }
    Ok(())
}

#[test]
fn each_thread_has_a_system_of_its_own() {
    let work = |rate: i32| {
        let lisp = shop()?;
        lisp.eval(&format!("(setq shop::*rate* {rate})"))?;
        shop::gross(&lisp, 10)?.to::<i32>()
    };
    let threads = [1, 2, 3].map(|rate| thread::spawn(move || work(rate)));
    assert_eq!(threads.map(|thread| thread.join().unwrap().unwrap()), [20, 30, 40]);
}

#[test]
fn values_convert_both_ways() {
    loaded("", |lisp| {
        let types = lisp.eval("(lambda (&rest all) (mapcar (lambda (x) (class-name (class-of x))) all))")?;
        let table = BTreeMap::from([("a".to_owned(), 1)]);
        let named = types.call(&[&1.5f32, &1.5, &'x', &u128::MAX, &table, &false, &lisp.symbol(":k")?])?;
        assert_eq!(named.to_string(), "(SINGLE-FLOAT DOUBLE-FLOAT CHARACTER BIGNUM HASH-TABLE NULL SYMBOL)");
        assert_eq!(lisp.call("GETHASH", &[&"a", &table])?.to::<i32>()?, 1);
        assert_eq!(lisp.value(&table)?.to::<BTreeMap<String, i32>>()?, table);
        assert!(lisp.eval("(make-hash-table)")?.to::<BTreeMap<i32, i32>>()?.is_empty());

        let text = lisp.eval("(make-array 3 :element-type 'character :initial-element #\\a :fill-pointer 2)")?;
        assert_eq!((text.kind(), text.is_vector()), (Kind::Text("aa".into()), false));
        for vector in ["#(1 0)", "#*10", "(make-array 2 :adjustable t :initial-contents '(1 0))"] {
            let vector = lisp.eval(vector)?;
            assert_eq!((vector.to::<Vec<u8>>()?, vector.is_vector()), (vec![1, 0], true));
        }
        let doubles = lisp.eval("(make-array 2 :element-type 'double-float :initial-element 0.5d0)")?;
        assert_eq!(doubles.to::<Vec<f64>>()?, [0.5, 0.5]);

        let [keyword, letter, ratio, single] = [":k", "#\\λ", "3/4", "0.5"].map(|text| lisp.read(text).unwrap());
        assert_eq!((keyword.kind(), keyword.is_keyword()), (Kind::Symbol("K".into()), true));
        assert_eq!((letter.to::<char>()?, letter.is_character(), letter.is_function()), ('λ', true, false));
        assert_eq!((ratio.to::<f64>()?, ratio.is_number(), single.kind()), (0.75, true, Kind::Float(0.5)));
        assert_eq!(ratio.to::<i32>().unwrap_err().message(), "3/4 is not an integer that fits `i32`");
        assert_eq!(lisp.value(["a"])?, lisp.read("(\"a\")")?);
        assert!(lisp.symbol("CAR")?.is(&lisp.read("cl:car")?) && lisp.read("a b").is_err());
        Ok(())
    });
}

#[test]
fn only_a_circular_value_is_displayed_with_labels() {
    loaded("(defstruct node next)", |lisp| {
        assert_eq!(lisp.eval("(let ((x (list 1))) (list x x))")?.to_string(), "((1) (1))");
        assert_eq!(lisp.eval("(let ((x (make-node))) (setf (node-next x) x))")?.to_string(), "#1=#S(NODE :NEXT #1#)");
        let circle = lisp.read("#1=(1 . #1#)")?;
        assert_eq!(circle.to_string(), "#1=(1 . #1#)");
        assert!(circle == circle.clone() && circle != lisp.read("#1=(1 . #1#)")?);
        Ok(())
    });
}

#[test]
fn a_name_finds_the_function_of_any_one_package() {
    let text = "(defpackage :a (:use :cl)) (defpackage :b (:use :cl) (:shadow :count)) (defun b::count () 5)
                (defun a::only () 1) (defun a::both () 2) (defun b::both () 3)";
    loaded(text, |lisp| {
        assert_eq!(lisp.call("ONLY", &[])?.to::<i32>()?, 1);
        assert_eq!(lisp.call("B::BOTH", &[])?.to::<i32>()?, 3);
        assert_eq!(lisp.call("COUNT", &[])?.to::<i32>()?, 5);
        assert!(lisp.call("BOTH", &[]).unwrap_err().message().starts_with("several functions are called BOTH"));
        assert_eq!(lisp.function("NONE").unwrap_err().message(), "the function NONE is undefined");

        lisp.load_text("again", "(delete-package :a) (defun b::only () 4)")?;
        assert_eq!(lisp.call("ONLY", &[])?.to::<i32>()?, 4);
        Ok(())
    });
}

#[test]
fn a_host_function_is_in_every_package_that_lacks_its_own() {
    let early = "(defpackage :early (:use :cl)) (in-package :early) (defun ask () (answer))
                 (defpackage :own (:use :cl)) (in-package :own) (defun answer () :own)";
    loaded(early, |lisp| {
        lisp.register("answer", |lisp, []| lisp.value(42))?;
        lisp.load_text("late", "(defpackage :late (:use :cl)) (in-package :late) (defun ask () (answer))")?;
        let all = "(list (early::ask) (late::ask) (answer) (own::answer))";
        assert_eq!(lisp.eval(all)?.to_string(), "(42 42 42 :OWN)");

        lisp.register("answer", |lisp, []| lisp.value(43))?;
        assert_eq!(lisp.eval(all)?.to_string(), "(43 43 43 :OWN)");
        assert_eq!(lisp.eval("(handler-case (answer 1) (program-error () :count))")?.to_string(), ":COUNT");
        Ok(())
    });
}

#[test]
fn no_exit_leads_through_a_host_function() {
    loaded("", |lisp| {
        lisp.register("TRY", |lisp, [thunk]| thunk.call(&[]).or_else(|error| lisp.value(error.message())))?;
        lisp.register("PASS", |_, [thunk]| thunk.call(&[]))?;
        for (form, outcome) in [
            ("(try (lambda () (error \"inner\")))", "inner"),
            ("(pass (lambda () (error \"inner\")))", "caught inner"),
            ("(catch 'x (try (lambda () (throw 'x 1))))", "THROW to X, for which no CATCH is waiting"),
        ] {
            let guarded = format!("(handler-case {form} (error (e) (format nil \"caught ~A\" e)))");
            assert_eq!(lisp.eval(&guarded)?.to::<String>()?, outcome);
        }
        Ok(())
    });
}

#[test]
fn the_standard_streams_are_the_hosts() -> Result<(), Error> {
    let (printed, warned) = (Capture::new(), Capture::new());
    let lisp =
        Lisp::with(settings_for("common").output(printed.clone()).error_output(warned.clone()).input(&b"(1 2)"[..]))?;
    lisp.eval("(progn (princ (reverse (read))) (warn \"careful\"))")?;
    assert_eq!((printed.take(), warned.take()), ("(2 1)".into(), "WARNING: careful\n".into()));
    assert_eq!(kind_of(lisp.eval("(uiop:quit 3)")), ErrorKind::Exit(3));
    Ok(())
}
