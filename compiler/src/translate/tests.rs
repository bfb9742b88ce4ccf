//! The layout of translations, their refusals, and that they round-trip.

use lisp60_syntax::Kind;
use lisp60_syntax::source::Span;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

fn read(source: &Source) -> (Parsed, Dialect) {
    let dialect = syntax::declared_dialect(source, 0).unwrap().unwrap_or_default();
    let parsed = syntax::parse(source, 0, dialect, syntax::notation_of(source, dialect));
    if let Some(error) = parsed.errors.first() {
        panic!("{}{}", error.render(std::slice::from_ref(source), false), source.text);
    }
    (parsed, dialect)
}

pub(super) fn translated(text: &str, to: Target) -> Result<String, String> {
    let sources = [Source::new("a", text)];
    let (parsed, dialect) = read(&sources[0]);
    let rendered = |errors: Vec<Diagnostic>| errors.iter().map(|error| error.render(&sources, false)).collect();
    translate(&sources, &[parsed], dialect, to).map_err(rendered)
}

const PROGRAM: &str = "\
; Lists.
(DEFUN BACKWARDS (U) (PROG (V) A (COND ((NULL U) (RETURN V))) (SETQ V (CONS (CAR U) V)) (SETQ U (CDR U)) (GO A)))
(DEFINE ((SUBST (LAMBDA (X Y Z) (COND ((ATOM Z) (COND ((EQ Z Y) X) (T Z)))
  (T (CONS (SUBST X Y (CAR Z)) (SUBST X Y (CDR Z)))))))
  (IS-SMALL (LAMBDA (N) (AND (LESSP N 10) (NOT (EQUAL (TIMES 2 (PLUS N 1)) 6)))))))

(BACKWARDS '(A (B . 2) \"c\")) ; a test
(LET ((*X* 'F)) (IF *X* (MAPLIST '(1) (FUNCTION (LAMBDA (L) (PRINT L) -1))) '$$/no/))
";

#[test]
fn layout() {
    let m_expressions = translated(PROGRAM, Target::MExpression).unwrap();
    let paper = "# dialect: 1960\nff[x] = [atom[x] → x; ¬atom[car[x]] → ff[car[x]]; T → APPLE PIE]\nff[((A · B), C)]";
    let linear = "# dialect: linear\nfirst[\"a b\"] = A ∨ null[Λ]";
    let deck = "* PAIRS\nDEFINE (((TWICE (LAMBDA (X) (CONS X X)))))\nTWICE (A)\nPRINT (1)\nSTOP";
    let others = [PROGRAM, paper, linear, deck].map(|text| translated(text, Target::Forms).unwrap());
    insta::assert_snapshot!(format!("{m_expressions}----\n{}", others.join("----\n")));
}

#[test]
fn recursion() {
    let programs = [
        PROGRAM.lines().nth(1).unwrap(),
        "r[x] = prog[[n]; n := 0; R: [p[x] → x := f[x]; T → x := g[x]]; [q[x] → go[R]];
         U: n := n + 1; [n > 9 → return[h[x]]; p[n] → go[R]]; print[n]; go[U]]",
        "(DEFUN BUMP () (SETQ N (ADD1 N)))\n(PROG (N I) (SETQ N 0) (SETQ I 3) L (BUMP) (SETQ I (SUB1 I))
         (OR (ZEROP I) (GO L)) (RETURN (CONS N (COND ((ZEROP N) (GO L)) (T I)))))",
    ];
    insta::assert_snapshot!(programs.map(|text| translated(text, Target::Recursion).unwrap()).join("----\n"));
}

#[test]
fn refusals() {
    let cases = [
        ("(DEFUN G (F) (LIST (PROG () A (SETQ F (CDR F)) (COND (F (GO A)))) F))", Target::Recursion),
        ("(PROG (X) A (LET ((X 1)) (GO A)))", Target::Recursion),
        ("(PROG () (GO (CAR X)))", Target::Recursion),
        ("(PROG () A (G (FUNCTION (LAMBDA () (GO A)))))", Target::Recursion),
        ("(G '(LAMBDA () (PROG () (RETURN 1))))", Target::Recursion),
        ("(DF WHEN (L A) L)\n(PROG () A (WHEN T (GO A)))", Target::Recursion),
        ("(CONS A . B)", Target::MExpression),
        ("READ ()\nSTOP\n(A)", Target::Forms),
    ];
    insta::assert_snapshot!(cases.map(|(text, to)| translated(text, to).unwrap_err()).join("\n"));
}

/// Any proper list, rich in the names that the notations treat specially and in names that are hard to spell.
fn any_form() -> impl Strategy<Value = Node> {
    const NAMES: &str = "X|Y|T|F|NIL|QUOTE|COND|LAMBDA|LABEL|PROG|GO|SETQ|CSETQ|SELECT|AND|OR|NOT|EQUAL|LESSP|PLUS|\
        DIFFERENCE|MINUS|TIMES|IF|LET|DEFINE|DEFUN|+|-|=|<=|~|A-B|X-1|*G*|1+|EVAL.|A B|lower|12|#|(|[;|É|'|";
    let node = |kind| Node { kind, span: Span::default() };
    let symbol = prop::sample::select(NAMES.split('|').collect::<Vec<_>>())
        .prop_map(move |name| node(Kind::Symbol(name.into())));
    let atom = prop_oneof![
        12 => symbol.clone(),
        1 => any::<i128>().prop_map(move |integer| node(Kind::Integer((integer >> (integer & 127)).into()))),
        1 => prop::num::f64::NORMAL.prop_map(move |float| node(Kind::Float(float))),
        1 => "[ a\"\\\\;#\\]\n]{0,4}".prop_map(move |text| node(Kind::Text(text.into()))),
    ];
    atom.prop_recursive(6, 60, 4, move |inner| {
        let some = |count| prop::collection::vec(inner.clone(), count);
        let list = |elements| Node::list(elements, Span::default());
        let call = |name, arguments: Vec<Node>| Node::call(name, arguments, Span::default());
        let bound =
            (prop::sample::select(vec!["LAMBDA", "PROG"]), prop::collection::vec(symbol.clone(), 0..3), some(1..4));
        prop_oneof![
            5 => (symbol.clone(), some(0..4)).prop_map(move |(head, rest)| list([vec![head], rest].concat())),
            1 => some(1..4).prop_map(list),
            1 => prop::collection::vec(some(2..3).prop_map(list), 1..4).prop_map(move |clauses| call("COND", clauses)),
            1 => bound.prop_map(move |(name, names, body)| call(name, [vec![list(names)], body].concat())),
            1 => inner.clone().prop_map(Node::quoted),
        ]
    })
}

fn forms_of(text: &str) -> Vec<Node> {
    let items = read(&Source::new("a", text)).0.items.into_iter();
    items.filter_map(|item| if let Item::Form(form) = item { Some(form) } else { None }).collect()
}

fn program(form: &Node, paper: bool) -> String {
    let dialect = if paper { Dialect::Paper } else { Dialect::Manual };
    let declaration = Node::call("DF", ["EXACTLY", "NIL", "NIL"].map(|name| Node::symbol(name, form.span)), form.span);
    let [declaration, form] = [&declaration, form].map(|node| spell::datum(node, spell::of_forms(dialect)));
    format!("; dialect: {}\n{declaration}\n{form}\n", dialect.name())
}

proptest! {
    #![proptest_config(Config { cases: 600, rng_seed: RngSeed::Fixed(1960), failure_persistence: None, ..Config::default() })]

    /// A `FEXPR` sees its argument as it is written, so there the form itself must come back.
    #[test]
    fn any_form_comes_back_exactly(form in any_form(), paper: bool) {
        let text = program(&Node::call("EXACTLY", [form], Span::default()), paper);
        for to in [Target::MExpression, Target::Forms] {
            let there = translated(&text, to).unwrap();
            prop_assert_eq!(forms_of(&there), forms_of(&text), "{}", there);
        }
    }

    /// Elsewhere the first trip may turn `T` into `(QUOTE T)` and the like, and later trips change nothing.
    #[test]
    fn translation_round_trips(form in any_form(), paper: bool) {
        let there = translated(&program(&form, paper), Target::MExpression).unwrap();
        let back = translated(&there, Target::Forms).unwrap();
        prop_assert_eq!(forms_of(&back), forms_of(&there), "{}", back);
        let again = translated(&back, Target::MExpression).unwrap();
        prop_assert_eq!(forms_of(&again), forms_of(&there), "{}{}", there, again);
    }
}
