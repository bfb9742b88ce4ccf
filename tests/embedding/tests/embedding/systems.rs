//! Several systems in one process stay apart, and leave the process alone.

use std::rc::Rc;
use std::sync::{Arc, Barrier};
use std::thread;

use embedding_tests::{paper, work};
use lisp60_runtime::{Error, ErrorKind, Settings};

use crate::{both_ways, kind_of};

#[test]
fn a_value_of_another_system_is_refused() {
    let other: &'static work::Program = Box::leak(Box::new(work::Program::load().unwrap()));
    both_ways(|lisp| {
        for text in ["(A)", "SYMBOL", "1"] {
            let foreign = other.read(text)?;
            assert_eq!(kind_of(work::same(lisp, &foreign)), ErrorKind::Misuse);
            assert_eq!(kind_of(lisp.value([&foreign])), ErrorKind::Misuse);
            assert_ne!(lisp.read(text)?, foreign);
        }
        lisp.register("HOST", |_, [_]| other.read("(A)"))?;
        assert!(work::ask(lisp, 1).unwrap_err().message().contains("another LISP runtime"));
        Ok(())
    });
}

#[test]
fn a_function_of_another_program_is_refused() {
    both_ways(|lisp| {
        assert_eq!(kind_of(paper::swap(lisp, (1, 2))), ErrorKind::Misuse);
        Ok(())
    });
}

#[test]
fn one_system_calls_another_but_not_back() -> Result<(), Error> {
    let (outer, inner) = (Rc::new(work::Program::load()?), work::Program::load()?);
    let weak = Rc::downgrade(&outer);
    inner.register("HOST", move |lisp, [x]| match x.to()? {
        0 => lisp.value(work::square(&weak.upgrade().unwrap(), 3)?.to::<i32>()?),
        1 => work::first_of(lisp, x),
        _ => Ok(x),
    })?;
    outer.register("HOST", move |lisp, [x]| lisp.read(&work::ask(&inner, x.to::<i32>()?)?.to_string()))?;
    assert!(work::ask(&outer, 0).unwrap_err().message().contains("waiting for a host function"));
    assert_eq!(work::ask(&outer, 1).unwrap_err().message(), "CAR of the atom 1");
    assert_eq!(work::ask(&outer, 2)?.to_string(), "((2) (2) . 2)");
    Ok(())
}

#[test]
fn threads_are_inside_their_own_systems_at_once() {
    const THREADS: u32 = 4;
    let meeting = Arc::new(Barrier::new(THREADS as usize));
    let spawn = |number: u32| {
        let meeting = meeting.clone();
        thread::spawn(move || {
            let lisp = work::Program::load_with(Settings::new().gc_stress(number == 0))?;
            lisp.register("HOST", move |lisp, [_]| {
                meeting.wait();
                work::iota(lisp, 500)
            })?;
            work::remember(&lisp, [number])?;
            work::ask(&lisp, ())?;
            work::recall(&lisp)?.to::<Vec<u32>>()
        })
    };
    let workers: Vec<_> = (0..THREADS).map(spawn).collect();
    let kept: Vec<u32> = workers.into_iter().flat_map(|worker| worker.join().unwrap().unwrap()).collect();
    assert_eq!(kept, [0, 1, 2, 3]);
}

#[test]
fn signal_handlers_are_left_alone() {
    let handler = |signal| {
        // SAFETY: an all-zero `sigaction` is valid, and with no new action the call only fills it in.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action);
            action.sa_sigaction
        }
    };
    let signals = [libc::SIGSEGV, libc::SIGBUS, libc::SIGINT, libc::SIGPIPE, libc::SIGILL, libc::SIGFPE];
    let before = signals.map(handler);
    both_ways(|lisp| {
        assert!(work::depth(lisp, -1).is_err());
        assert_eq!(signals.map(handler), before);
        Ok(())
    });
}
