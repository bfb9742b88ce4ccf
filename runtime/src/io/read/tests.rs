//! The reader's spellings and errors, seen through a builder that prints.

use super::*;

#[derive(Default)]
struct Printer(Vec<String>);

impl Builder for Printer {
    fn atom(&mut self, atom: Atom<'_>, _: Range<usize>) {
        self.0.push(match atom {
            Atom::Symbol(name) => name.replace(' ', "_"),
            Atom::Text(text) => format!("<{text}>"),
            Atom::Small(n) => format!("#{n}"),
            Atom::Big(n) => format!("##{n}"),
            Atom::Float(x) => format!("#{x:?}"),
        });
    }

    fn list(&mut self, count: usize, dotted: bool, _: Range<usize>) {
        let mut elements = self.0.split_off(self.0.len() - count);
        if dotted {
            elements.insert(count - 1, ".".into());
        }
        self.0.push(format!("({})", elements.join(" ")));
    }
}

fn all(text: &str, dialect: Dialect) -> Result<String, Problem> {
    let (mut input, mut printer) = (Text::new(text), Printer::default());
    while read(&mut input, dialect, &mut printer).map_err(|error| error.problem)? {}
    Ok(printer.0.join(" "))
}

#[test]
fn spellings_of_the_manual() {
    for (text, expected) in [
        ("(a, b ; note\r c) () 'x", "(A B C) () (QUOTE X)"),
        ("(A.B) (A · B) (A∙B) ((A).B) (A .B)", "(A . B) (A . B) (A . B) ((A) . B) (A . B)"),
        ("(A.(B.(C.NIL))) (A . ()) (A . 'B)", "(A B C . NIL) (A) (A . (QUOTE B))"),
        ("(eval. x) (a ...)", "(EVAL. X) (A ...)"),
        ("(A.'B) (1.$$/b/) (A.`B) (A.$B) SO...'TIS", "(A . (QUOTE B)) (#1 . b) (A . (` B)) (A . $B) SO...'TIS"),
        ("(1.5D0 2.0f-1 1D0 1.F1) (1\u{200B}.5 A.\u{200B})", "(#1.5 #0.2 1D0 #1 . F1) (#1.5 A.)"),
        ("(1.5 60. .5 6.0E1 −3) (1 . 5) (A.5)", "(#1.5 #60.0 #0.5 #60.0 #-3) (#1 . #5) (A . #5)"),
        ("(1.A) (1.5.2.5) (1.(2))", "(#1 . A) (#1.5 . #2.5) (#1 #2)"),
        ("777Q -1q3 1+ - +9223372036854775808 1_0", "#511 #-512 1+ - ##9223372036854775808 1_0"),
        ("$$/a(b/ $$$12$ \"a \\\"b\" “c” ‘d don’t λ", "a(b 12 <a \"b> <c> (QUOTE D) DON'T LAMBDA"),
        ("\u{FEFF}(ﬁrst\u{A0}a–b)", "(FIRST A-B)"),
    ] {
        assert_eq!(all(text, Dialect::Manual).as_deref(), Ok(expected), "{text}");
    }
}

#[test]
fn spellings_of_the_paper_and_of_linear_lisp() {
    let paper = all("(APPLE  PIE NUMBER 3 , 4, (B), X Y . Z)\nA B\n1 2", Dialect::Paper);
    assert_eq!(paper.as_deref(), Ok("(APPLE_PIE_NUMBER_3 #4 (B) X_Y . Z) A_B #1 #2"));
    assert_eq!(all("AB( \"a b\" Λ", Dialect::Linear).as_deref(), Ok("<AB(> <a b> <>"));
}

#[test]
fn errors() {
    for (text, dialect, problem) in [
        ("((A", Dialect::Manual, Problem::Unclosed(2)),
        (")", Dialect::Manual, Problem::StrayClose),
        ("(. A)", Dialect::Manual, Problem::StrayDot),
        ("A.B", Dialect::Manual, Problem::StrayDot),
        ("(A .)", Dialect::Manual, Problem::NothingAfterDot),
        ("(A . (B) C)", Dialect::Manual, Problem::MoreAfterDot),
        ("(A ')", Dialect::Manual, Problem::EmptyQuote),
        ("\"A", Dialect::Manual, Problem::UnclosedText),
        ("$$/A\n/", Dialect::Manual, Problem::UnclosedName('/')),
        ("A\0", Dialect::Manual, Problem::Illegal('\0')),
        ("1.0E999", Dialect::Manual, Problem::NumberTooLarge),
        ("1Q99999999999", Dialect::Manual, Problem::NumberTooLarge),
        ("(A (B))", Dialect::Paper, Problem::MissingComma),
        ("(A,)", Dialect::Paper, Problem::StrayComma),
    ] {
        assert_eq!(all(text, dialect), Err(problem), "{text}");
    }
}

#[test]
fn depth_costs_no_stack() {
    struct Count(usize);
    impl Builder for Count {
        fn atom(&mut self, _: Atom<'_>, _: Range<usize>) {}
        fn list(&mut self, _: usize, _: bool, _: Range<usize>) {
            self.0 += 1;
        }
    }
    let text = "(".repeat(1_000_000) + &")".repeat(1_000_000);
    let mut count = Count(0);
    assert_eq!(read(&mut Text::new(&text), Dialect::Manual, &mut count), Ok(true));
    assert_eq!(count.0, 1_000_000);
}

#[test]
fn floats_print_with_a_point_and_read_back() {
    for (value, expected) in [(60.0, "60.0"), (6e21, "6.0E21"), (-1.5e-9, "-1.5E-9"), (0.001, "0.001")] {
        let mut text = String::new();
        write_float(value, &mut text);
        assert_eq!(text, expected);
        assert_eq!(number(&text), Some(Atom::Float(value)));
    }
}
