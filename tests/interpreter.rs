//! What a case file cannot state about the interpreter and the runtime's library: space, size, tracing, and the
//! reference page.

mod support;

use lisp60_runtime::internal::{Builtin, Dialect, Limits, Machine, Value};
use support::{Folder, Ran, Way, root};

fn interpret(program: &str, input: &str, settings: &[(&str, &str)]) -> Ran {
    let folder = Folder::with(&[("program.lisp", program)]);
    Way::Interpreted.run(&folder.path("program.lisp"), input, settings)
}

const SMALL: [(&str, &str); 2] = [("LISP60_STACK", "64K"), ("LISP60_HEAP", "512K")];

#[test]
fn tail_calls_take_neither_stack_nor_heap() {
    for call in [
        "(AND T (OR NIL (IF T (PROGN 1 (LET ((K M)) (DOWN K))))))",
        "(SELECT 1 (1 (DOWN M)) NIL)",
        "((LAMBDA (K) (DOWN K)) M)",
        "((LABEL ON (LAMBDA (K) (DOWN K))) M)",
        "(FUNCALL 'DOWN M)",
        "(APPLY (FUNCTION DOWN) (LIST M) NIL)",
        "(EVAL '(DOWN M))",
        "(SAME (DOWN M))",
        "(PROG (K) (SETQ K M) (COND (K (RETURN (DOWN K)))))",
        "(PROG () (LET ((K M)) (AND K (RETURN (DOWN K)))))",
    ] {
        let program = format!(
            "(DF SAME (FORMS ALIST) (EVAL (CAR FORMS) ALIST))
             (DE DOWN (N) (COND ((ZEROP N) 'DONE) (T (ACROSS (SUB1 N)))))
             (DE ACROSS (M) {call})
             (DOWN 100000)"
        );
        assert_eq!(interpret(&program, "", &SMALL).ok(), "DONE\n", "{call}");
    }
}

#[test]
fn the_library_takes_no_stack_along_a_list() {
    let program = "(DE UPTO (N L) (IF (ZEROP N) L (UPTO (SUB1 N) (CONS N L))))
        (SETQ L (UPTO 20000 NIL))
        (MAPCAR (LIST (APPEND L L) (REVERSE L) (SUBST 0 1 L) (SUBLIS '((1 . 0)) L) (PAIR L L) (PAIRLIS L L NIL)
                      (MAPLIST L 'CAR) (MAPCON L (LAMBDA (J) (LIST J))) (EFFACE 20000 (NCONC (COPY L) '(END))))
                'LENGTH)";
    assert_eq!(interpret(program, "", &SMALL[..1]).ok(), format!("(40000{})\n", " 20000".repeat(8)));
}

#[test]
fn recursion_goes_a_million_deep_and_still_finds_a_far_binding() {
    let program = "(DE EVEN (N) (IF (ZEROP N) 0 (PLUS FAR (ODD (SUB1 N))))) (DE ODD (M) (PLUS FAR (EVEN (SUB1 M))))
        (LET ((FAR 1)) (EVEN 1000000))";
    assert_eq!(interpret(program, "", &[]).ok(), "1000000\n");
}

#[test]
fn deep_data_is_read_copied_compared_and_printed() {
    let datum = format!("{}A{}", "(".repeat(1_000_000), ")".repeat(1_000_000));
    let printed = interpret("(SETQ X (READ)) (EQUAL X (COPY X)) X", &datum, &[]).ok();
    assert!(printed == format!("T\n{datum}\n"));
}

#[test]
fn a_full_stack_or_heap_names_the_function_and_can_be_caught() {
    for (body, code, setting) in
        [("(LIST (GROW X))", "G2", "LISP60_STACK"), ("(GROW (CONS X X))", "GC2", "LISP60_HEAP")]
    {
        let program = format!("(DE GROW (X) {body}) (ERRORSET '(GROW 1) NIL NIL NIL) (LIST 'ON) (GROW 1)");
        assert_eq!(interpret(&program, "", &SMALL).fails(1, &[code, "in GROW", setting]).stdout, "NIL\n(ON)\n");
    }
}

#[test]
fn symbols_without_end_fill_the_heap() {
    interpret("(PROG () A (GENSYM) (GO A))", "", &SMALL).fails(1, &["GC2"]);
}

#[test]
fn errorset_shows_an_error_only_if_asked_and_lets_exit_through() {
    let ran =
        interpret("(ERRORSET '(CAR 'SHOWN) 9 T NIL) (ERRORSET '(CAR 'MUTE) 9 NIL NIL) (ERRORSET '(EXIT 7))", "", &[]);
    assert!(!ran.stderr.contains("MUTE"));
    assert_eq!(ran.fails(7, &["SHOWN"]).stdout, "NIL\nNIL\n");
}

#[test]
fn tracing_shows_calls_and_values_by_depth() {
    let program = "(DE FACT (N) (IF (ZEROP N) 1 (TIMES N (FACT (SUB1 N)))))
        (TRACE '(FACT REVERSE)) (ERRORSET '(FACT 'A) NIL NIL NIL) (REVERSE (LIST (FACT 1))) (UNTRACE '(FACT)) (FACT 2)";
    let ran = interpret(program, "", &[]);
    assert_eq!(ran.stderr, "(FACT A)\n(FACT 1)\n  (FACT 0)\n  FACT = 1\nFACT = 1\n(REVERSE (1))\nREVERSE = (1)\n");
    assert_eq!(ran.ok(), "NIL\n(1)\n2\n");
}

#[test]
fn traceset_shows_the_assignments_of_one_function() {
    let program = "(DE QUIET () (SETQ B 1)) (DE LOUD (X) (PROG (A) (SETQ A X) (QUIET)))
        (TRACESET '(LOUD)) (LOUD '(U V)) (UNTRACESET '(LOUD)) (LOUD 1)";
    assert_eq!(interpret(program, "", &[]).stderr, "(A =) (U V)\n");
}

#[test]
fn error1_points_at_a_character_when_its_line_ends() {
    assert_eq!(interpret("(PROGN (STARTREAD) (ADVANCE) (ERROR1) (ENDREAD))", "ABC", &[]).stderr, "ABC\n ^\n");
}

#[test]
fn the_reference_page_has_every_name_of_every_dialect() {
    let page = std::fs::read_to_string(root().join("docs/library.md")).unwrap().to_uppercase();
    for dialect in Dialect::ALL {
        let machine = Machine::new(dialect, Limits::default()).unwrap();
        for symbol in machine.symbols.interned().map(|symbol| &machine.symbols[symbol]) {
            let name = &symbol.name;
            let spellings = [format!("`({name} "), format!("`({name})`"), format!("`{name}`"), format!("`{name}[")];
            let is_listed = spellings.iter().any(|spelling| page.contains(spelling));
            assert!(is_listed || symbol.builtin == Builtin::None, "docs/library.md lacks {name}");
        }
    }
}

#[test]
fn the_library_reads_and_defines_every_name_that_it_calls() {
    for dialect in Dialect::ALL {
        let mut machine = Machine::new(dialect, Limits::default()).unwrap();
        let builtins: Vec<Builtin> = machine.symbols.all().iter().map(|symbol| symbol.builtin).collect();
        for builtin in builtins {
            if let Builtin::Library(index) = builtin {
                assert_eq!(machine.library_source(index).unwrap().car(), Some(Value::LAMBDA));
            }
        }
        for helper in machine.symbols.all().iter().filter(|symbol| symbol.name.starts_with('%')) {
            assert_ne!(helper.builtin, Builtin::None, "{} is not defined", helper.name);
        }
    }
}
