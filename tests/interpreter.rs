//! What a case file cannot state about the interpreter and the library: tracing, messages, and the reference page.

mod support;

use std::time::{Duration, Instant};

use lisp60_runtime::internal::{Builtin, Dialect, Limits, Machine, Value};
use support::{every_way, root};

#[test]
fn errorset_shows_an_error_only_if_asked_and_lets_exit_through() {
    let ran =
        every_way("(ERRORSET '(CAR 'SHOWN) 9 T NIL) (ERRORSET '(CAR 'MUTE) 9 NIL NIL) (ERRORSET '(EXIT 7))", "", &[]);
    assert!(!ran.stderr.contains("MUTE"));
    assert_eq!(ran.fails(7, &["SHOWN"]).stdout, "NIL\nNIL\n");
}

#[test]
fn tracing_shows_calls_and_values_by_depth() {
    let program = "(DE FACT (N) (IF (ZEROP N) 1 (TIMES N (FACT (SUB1 N)))))
        (TRACE '(FACT REVERSE)) (ERRORSET '(FACT 'A) NIL NIL NIL) (REVERSE (LIST (FACT 1))) (UNTRACE '(FACT)) (FACT 2)";
    let ran = every_way(program, "", &[]);
    assert_eq!(ran.stderr, "(FACT A)\n(FACT 1)\n  (FACT 0)\n  FACT = 1\nFACT = 1\n(REVERSE (1))\nREVERSE = (1)\n");
    assert_eq!(ran.ok(), "NIL\n(1)\n2\n");
}

#[test]
fn traceset_shows_the_assignments_of_one_function() {
    let program = "(DE QUIET () (SETQ B 1)) (DE LOUD (X) (PROG (A) (SETQ A X) (QUIET)))
        (TRACESET '(LOUD)) (LOUD '(U V)) (UNTRACESET '(LOUD)) (LOUD 1)";
    assert_eq!(every_way(program, "", &[]).stderr, "(A =) (U V)\n");
}

#[test]
fn error1_points_at_a_character_when_its_line_ends() {
    assert_eq!(every_way("(PROGN (STARTREAD) (ADVANCE) (ERROR1) (ENDREAD))", "ABC", &[]).stderr, "ABC\n ^\n");
}

#[test]
fn the_reference_page_has_every_name_of_every_dialect() {
    let page = std::fs::read_to_string(root().join("docs/library.md")).unwrap().to_uppercase();
    for dialect in Dialect::EARLY {
        // SAFETY: every value that is read here is kept by the machine.
        let machine = unsafe { Machine::new(dialect, Limits::default()) }.unwrap();
        for symbol in machine.store.symbols.interned().map(|symbol| &machine.store.symbols[symbol]) {
            let name = &symbol.name;
            let spellings = [format!("`({name} "), format!("`({name})`"), format!("`{name}`"), format!("`{name}[")];
            let is_listed = spellings.iter().any(|spelling| page.contains(spelling));
            let is_listed = is_listed || &**name == "`" && page.contains("[BACKQUOTE]");
            // One row stands for all the accessors.
            assert!(
                is_listed || matches!(symbol.builtin, Builtin::None | Builtin::Accessor),
                "docs/library.md lacks {name}"
            );
        }
    }
}

#[test]
fn the_library_reads_and_defines_every_name_that_it_calls() {
    for dialect in Dialect::EARLY {
        // SAFETY: every value that is read here is kept by the machine.
        let mut machine = unsafe { Machine::new(dialect, Limits::default()) }.unwrap();
        let builtins: Vec<Builtin> = machine.store.symbols.all().iter().map(|symbol| symbol.builtin).collect();
        for builtin in builtins {
            if let Builtin::Library(index) = builtin {
                assert_eq!(machine.library.source(&mut machine.store, index).unwrap().car(), Some(Value::LAMBDA));
            }
        }
        for helper in machine.store.symbols.all().iter().filter(|symbol| symbol.name.starts_with('%')) {
            let is_global = helper.value != Value::UNBOUND;
            assert!(is_global || helper.builtin != Builtin::None, "{} is not defined", helper.name);
        }
    }
}

#[test]
fn an_expander_stops_at_its_deadline_whatever_fuel_is_left() {
    // SAFETY: the form is a constant of the machine, and no other value is kept.
    let mut machine = unsafe { Machine::new(Dialect::Manual, Limits::IDLE) }.unwrap();
    let store = &mut machine.store;
    let lambda = store.list(&[Value::LAMBDA, Value::NIL]).unwrap();
    let nothing = store.list(&[Value::LABEL, Value::F, lambda]).and_then(|label| store.list(&[label])).unwrap();
    machine.store.constants.add(nothing);
    let mut call_within = |time: Duration| {
        machine.set_fuel(1000, Instant::now() + time);
        machine.on_stack(|machine| machine.evaluate(nothing)).map_err(|fault| fault.message.clone())
    };
    assert_eq!(call_within(Duration::from_secs(1000)), Ok(Value::NIL));
    assert_eq!(call_within(Duration::ZERO), Err("it does not end".to_owned()));
}
