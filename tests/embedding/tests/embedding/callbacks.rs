//! LISP calls Rust, which calls LISP.

use std::cell::Cell;
use std::rc::Rc;

use embedding_tests::{old, work};
use lisp60_runtime::{Capture, Error, ErrorKind, Lisp, Settings};

use crate::{both_ways, kind_of};

#[test]
fn a_closure_keeps_state_and_calls_back() {
    both_ways(|lisp| {
        let calls = Rc::new(Cell::new(0));
        let counted = calls.clone();
        lisp.register("HOST", move |lisp, [x]| {
            counted.set(counted.get() + 1);
            lisp.collect();
            match x.to::<u32>()? {
                0 => work::iota(lisp, 2),
                more => work::ask(lisp, more - 1),
            }
        })?;
        assert_eq!((work::ask(lisp, 2)?.to_string(), calls.get()), ("((2) (1) (0) 2 1)".into(), 3));
        assert!(lisp.eval("(HOST 1 2)").unwrap_err().message().contains("HOST"));
        Ok(())
    });
}

#[test]
fn errors_pass_through_both_languages() {
    both_ways(|lisp| {
        lisp.register(
            "HOST",
            |lisp, [x]| if x.is_nil() { Err(Error::new("refused")) } else { work::first_of(lisp, x) },
        )?;
        assert_eq!(work::ask(lisp, ()).unwrap_err().message(), "refused");
        let report = work::ask(lisp, 1).unwrap_err().to_string();
        assert!(report.contains("in FIRST-OF") && report.contains("in ASK"), "{report}");
        assert!(work::ask_safely(lisp, 1)?.is_nil());
        assert_eq!(work::ask(lisp, [5])?.to_string(), "(((5)) . 5)");
        Ok(())
    });
}

#[test]
fn a_closure_may_handle_an_error_and_go_on() {
    both_ways(|lisp| {
        lisp.register("HOST", |lisp, [x]| work::depth(lisp, -1).or_else(|_| work::square(lisp, x)))?;
        assert_eq!(work::ask(lisp, 1.5)?.to_string(), "((1.5) . 2.25)");
        Ok(())
    });
}

#[test]
fn a_panic_becomes_an_error() {
    struct Bomb;
    impl Drop for Bomb {
        fn drop(&mut self) {
            panic!("again");
        }
    }
    both_ways(|lisp| {
        lisp.register("HOST", |_, [x]| if x.is_nil() { std::panic::panic_any(Bomb) } else { panic!("no {x}") })?;
        assert_eq!(work::ask(lisp, [1]).unwrap_err().message(), "the host function HOST panicked: no (1)");
        assert_eq!(kind_of(work::ask(lisp, ())), ErrorKind::Program);
        assert_eq!(work::iota(lisp, 2)?.to_string(), "(2 1)");
        Ok(())
    });
}

#[test]
fn endless_recursion_through_the_host_is_an_error() {
    both_ways(|lisp| {
        lisp.register("HOST", |lisp, [x]| work::ask(lisp, x))?;
        assert_eq!(kind_of(work::ask(lisp, 1)), ErrorKind::StackOverflow);
        lisp.register("HOST", |lisp, [x]| lisp.call("HOST", &[&x]))?;
        assert_eq!(kind_of(work::ask(lisp, 1)), ErrorKind::StackOverflow);
        Ok(())
    });
}

#[test]
fn a_full_list_that_is_met_from_another_system_leaves_the_waiting_frames() -> Result<(), Error> {
    let (deep, other) = (Rc::new(Lisp::with(Settings::new().stack_limit(16 << 20))?), Lisp::new()?);
    let waiting = Rc::downgrade(&deep);
    other.register("BACK", move |other, []| {
        let wide = format!("({})", "1 ".repeat(2_200_000));
        assert_eq!(kind_of(waiting.upgrade().unwrap().read(&wide)), ErrorKind::StackOverflow);
        Ok(other.nil())
    })?;
    deep.register("OTHER", move |deep, []| other.eval("(BACK)").and_then(|_| deep.value(0)))?;
    deep.eval("(DEFUN DOWN (N) (IF (ZEROP N) (OTHER) (ADD1 (DOWN (SUB1 N)))))")?;
    assert_eq!(deep.eval("(DOWN 5000)")?.to_string(), "5000");
    Ok(())
}

#[test]
fn a_closure_is_dropped_with_its_system() -> Result<(), Error> {
    let (lisp, state) = (work::Program::load()?, Rc::new(1));
    let held = state.clone();
    lisp.register("HOST", move |lisp, []| lisp.value(*held))?;
    assert!(lisp.register("CAR", |_, [x]| Ok(x)).is_err());
    drop(lisp);
    assert_eq!(Rc::strong_count(&state), 1);
    Ok(())
}

#[test]
fn the_host_captures_print_and_supplies_read() {
    both_ways(|lisp| {
        let printed = Capture::new();
        lisp.set_output(printed.clone());
        lisp.set_input(&b"(a . b)\n 1.5"[..]);
        work::echo(lisp)?;
        assert_eq!(printed.take(), "(A . B)\n");
        assert!(lisp.eval("(CAR (ECHO))").is_err());
        assert_eq!(printed.take(), "1.5\n");
        Ok(())
    });
}

#[test]
fn a_deck_of_1962_calls_its_host_and_sees_later_definitions() -> Result<(), Error> {
    let lisp = old::Program::load()?;
    lisp.register("HOST", |lisp, [x]| lisp.value(x.to::<i64>()? + 1))?;
    assert_eq!(old::scaled(&lisp, 3, 4)?.to::<i64>()?, 15);
    assert!(old::properties(&lisp, lisp.read("APPLE")?)?.to_string().contains("COLOUR RED"));

    lisp.eval("(DEFINE (QUOTE ((SCALE (LAMBDA (N) (LIST FACTOR N))))))")?;
    assert_eq!(old::scaled(&lisp, 3, 4)?.to_string(), "(3 4)");
    Ok(())
}
