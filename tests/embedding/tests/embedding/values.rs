//! Values: their lifetimes, conversions and kinds.

use embedding_tests::work;
use lisp60_runtime::{Error, ErrorKind, Kind, Settings};

use crate::{both_ways, kind_of};

#[test]
fn held_values_survive_collections() {
    both_ways(|lisp| {
        let text = "(A (1.5 . 100000000000000000000000) B)";
        let (whole, part) = (lisp.read(text)?, lisp.read(text)?.cdr()?.car()?.clone());
        for _ in 0..20 {
            work::iota(lisp, 50)?;
            lisp.collect();
        }
        assert_eq!((whole.to_string(), part.to_string()), (text.into(), "(1.5 . 100000000000000000000000)".into()));
        Ok(())
    });
}

#[test]
fn dropped_values_are_released() -> Result<(), Error> {
    let lisp = work::Program::load_with(Settings::new().heap_limit(8 << 20))?;
    let before = lisp.collect();
    let list = work::iota(&lisp, 10_000)?;
    assert_eq!(lisp.collect(), before + 160_000);
    drop(list);
    assert_eq!(lisp.collect(), before);
    Ok(())
}

#[test]
fn rust_data_goes_there_and_back() {
    both_ways(|lisp| {
        for number in [0, -1, (1 << 61) - 1, 1 << 61, i64::MAX, i64::MIN] {
            assert_eq!(work::same(lisp, number)?.to::<i64>()?, number);
            assert_eq!(work::square(lisp, number)?.to::<i128>()?, i128::from(number).pow(2));
            assert_eq!(lisp.value(number)?.kind(), Kind::Integer(number));
        }
        assert_eq!((work::square(lisp, 1.5f32)?.to()?, lisp.value(3)?.to()?), (2.25f32, 3.0f64));
        assert_eq!((work::same(lisp, true)?.to()?, work::same(lisp, false)?.to()?), (true, false));
        assert_eq!(work::same(lisp, String::from("λ (x"))?.to::<String>()?, "λ (x");
        let table = vec![("a".to_owned(), vec![1u8, 2]), (String::new(), vec![])];
        assert_eq!(work::same(lisp, &table)?.to::<Vec<(String, Vec<u8>)>>()?, table);
        Ok(())
    });
}

#[test]
fn what_does_not_fit_is_an_error() {
    both_ways(|lisp| {
        let kinds = [
            kind_of(lisp.value(-1)?.to::<u64>()),
            kind_of(lisp.value(u64::MAX)?.to::<i64>()),
            kind_of(lisp.value(1.5)?.to::<i64>()),
            kind_of(lisp.value(1e300)?.to::<f32>()),
            kind_of(lisp.value(f64::NAN)),
            kind_of(lisp.read("(A)")?.to::<String>()),
            kind_of(lisp.read("(1 . 2)")?.to::<Vec<i32>>()),
            kind_of(work::ring(lisp)?.to::<Vec<String>>()),
            kind_of(lisp.nil().car()),
        ];
        assert_eq!(kinds, [ErrorKind::Conversion; 9]);
        assert_eq!(lisp.read("X")?.to::<u8>().unwrap_err().to_string(), "X is not an integer that fits `u8`");
        assert!(["", "(A", "A B", ")"].iter().all(|text| lisp.read(text).is_err()));
        Ok(())
    });
}

#[test]
fn lists_iterate_and_values_match_by_kind() {
    both_ways(|lisp| {
        let list = lisp.read(r#"(NIL A "b" 1 2.5 100000000000000000000 (C . D) . END)"#)?;
        let mut elements = list.iter();
        let kinds: Vec<Kind> = elements.by_ref().map(|element| element.kind()).collect();
        let expected = [
            Kind::Nil,
            Kind::Symbol("A".into()),
            Kind::Text("b".into()),
            Kind::Integer(1),
            Kind::Float(2.5),
            Kind::BigInteger("100000000000000000000".into()),
            Kind::Pair(lisp.symbol("C")?, lisp.symbol("D")?),
        ];
        assert_eq!((kinds, elements.rest().to_string()), (expected.to_vec(), "END".into()));
        assert_eq!(work::adder(lisp, 1)?.kind(), Kind::Function);
        Ok(())
    });
}

#[test]
fn equality_is_equal_and_is_is_eq() {
    both_ways(|lisp| {
        let (one, other) = (lisp.read("(A 1.5)")?, lisp.read("(A 1.5)")?);
        assert!(one == other && !one.is(&other) && one.is(&work::same(lisp, &one)?) && one != one.cdr()?);
        assert!(work::ring(lisp)?.to_string().starts_with("(A A A"));
        Ok(())
    });
}
