//! Whatever goes wrong comes back as `Err`, and the system carries on.

use std::io::{self, Write};
use std::rc::Rc;
use std::sync::mpsc;
use std::thread;

use embedding_tests::work;
use lisp60_runtime::{Error, ErrorKind, Lisp, Settings};

use crate::{both_ways, kind_of};

#[test]
fn an_error_names_the_value_and_the_place() {
    both_ways(|lisp| {
        let error = work::first_of(lisp, lisp.read("PEAR")?).unwrap_err();
        assert_eq!((error.kind(), error.message()), (ErrorKind::Program, "CAR of the atom PEAR"));
        assert_eq!(format!("{error:?}"), "CAR of the atom PEAR\n  --> lisp/work.lisp:8:21 in FIRST-OF");
        assert_eq!(lisp.eval("NOBODY").unwrap_err().code(), Some("A8"));
        assert_eq!(work::first_of(lisp, [7])?.to::<i32>()?, 7);
        let _: Box<dyn std::error::Error + Send + Sync> = error.into();
        Ok(())
    });
}

#[test]
fn a_full_stack_is_survived() {
    both_ways(|lisp| {
        for _ in 0..3 {
            assert_eq!(kind_of(work::depth(lisp, -1)), ErrorKind::StackOverflow);
            assert_eq!(work::depth(lisp, 1000)?.to::<i32>()?, 1000);
        }
        Ok(())
    });
}

#[test]
fn the_threads_own_stack_does_not_limit_recursion() {
    let deep = || work::depth(&*work::Program::load()?, 1_000_000)?.to::<i32>();
    assert_eq!(thread::Builder::new().stack_size(128 << 10).spawn(deep).unwrap().join().unwrap().unwrap(), 1_000_000);
}

#[test]
fn a_full_heap_is_survived() -> Result<(), Error> {
    for stress in [false, true] {
        let lisp = work::Program::load_with(Settings::new().heap_limit(1 << 20).gc_stress(stress))?;
        let held = lisp.read("(STILL HERE)")?;
        assert_eq!(kind_of(lisp.eval("(EXPT 2 100000000)")), ErrorKind::HeapExhausted);
        // Checking the heap at each of so many allocations would take minutes.
        if !stress {
            assert_eq!(kind_of(work::hoard(&lisp, ())), ErrorKind::HeapExhausted);
            assert_eq!(kind_of(lisp.value(vec![0; 100_000])), ErrorKind::HeapExhausted);
        }
        assert_eq!((work::iota(&lisp, 2)?.to_string(), held.to_string()), ("(2 1)".into(), "(STILL HERE)".into()));
    }
    Ok(())
}

#[test]
fn the_advice_names_the_limit_that_the_host_has_set() -> Result<(), Error> {
    let report = |lisp: &Lisp, form: &str| lisp.eval(form).unwrap_err().to_string();
    let (endless, huge) = ("((LABEL F (LAMBDA () (ADD1 (F)))))", "(LEFTSHIFT 1 (EXPT 10 14))");

    let lisp = Lisp::with(Settings::new().stack_limit(1 << 20))?;
    assert!(report(&lisp, endless).contains("raise the host's stack limit, which is now 1M"));
    assert!(report(&lisp, huge).contains("LISP60_HEAP"));

    let lisp = Lisp::with(Settings::new().heap_limit(1 << 20))?;
    assert!(report(&lisp, "(MAKE-ARRAY 1000000)").contains("raise the host's heap limit, which is now 1M"));
    assert!(report(&lisp, huge).contains("a sixteenth of the host's heap limit"));
    Ok(())
}

#[test]
fn exit_ends_only_the_call() {
    both_ways(|lisp| {
        assert_eq!(kind_of(work::leave(lisp)), ErrorKind::Exit(3));
        work::same(lisp, 1).map(drop)
    });
}

#[test]
fn another_thread_interrupts_an_endless_loop() {
    both_ways(|lisp| {
        let (interrupter, (started, start)) = (lisp.interrupter(), mpsc::channel());
        lisp.register("HOST", move |_, [nil]| started.send(()).map(|()| nil).map_err(Error::new))?;
        let stopper = thread::spawn(move || start.recv().map(|()| interrupter.interrupt()));
        assert_eq!(kind_of(work::spin(lisp)), ErrorKind::Interrupted);
        stopper.join().unwrap().unwrap();
        work::same(lisp, 1).map(drop)
    });
}

fn interrupt_at_host(lisp: &Lisp) -> Result<(), Error> {
    let interrupter = lisp.interrupter();
    lisp.register("HOST", move |_, [nil]| {
        interrupter.interrupt();
        Ok(nil)
    })
}

#[test]
fn a_loop_of_tail_calls_is_interrupted_too() {
    both_ways(|lisp| {
        interrupt_at_host(lisp)?;
        assert_eq!(kind_of(work::rally(lisp)), ErrorKind::Interrupted);
        lisp.interrupter().interrupt();
        assert_eq!(kind_of(work::same(lisp, 1)), ErrorKind::Interrupted);
        work::same(lisp, 1).map(drop)
    });
}

#[test]
fn a_recursion_through_the_runtime_is_interrupted_too() {
    both_ways(|lisp| {
        interrupt_at_host(lisp)?;
        assert_eq!(kind_of(work::fork(lisp, 20)), ErrorKind::Interrupted);
        work::same(lisp, 1).map(drop)
    });
}

struct Sink<F>(F);

impl<F: FnMut() -> io::Result<()>> Write for Sink<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0().map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn an_output_that_fails_panics_or_calls_back_fails_the_call() -> Result<(), Error> {
    let lisp = Rc::new(work::Program::load()?);
    lisp.set_input(&b"A B C"[..]);
    lisp.set_output(Sink(|| Err(io::ErrorKind::StorageFull.into())));
    assert_eq!(kind_of(work::echo(&lisp)), ErrorKind::Output(io::ErrorKind::StorageFull));
    lisp.set_output(Sink(|| panic!("no ink")));
    assert!(work::echo(&lisp).unwrap_err().message().contains("no ink"));
    let weak = Rc::downgrade(&lisp);
    lisp.set_output(Sink(move || weak.upgrade().unwrap().read("X").map(drop).map_err(io::Error::other)));
    assert!(work::echo(&lisp).unwrap_err().message().contains("its own output"));
    work::same(&lisp, 1).map(drop)
}
