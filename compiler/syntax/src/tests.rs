//! Each notation read into items, and the exact words of each syntax error.

use super::*;

fn parsed(name: &str, text: &str) -> (Source, Parsed) {
    let source = Source::new(name, text);
    let dialect = declared_dialect(&source, 0).unwrap().unwrap_or_default();
    let parsed = parse(&source, 0, dialect, notation_of(&source, dialect));
    (source, parsed)
}

fn items(name: &str, text: &str) -> String {
    let (source, parsed) = parsed(name, text);
    if let Some(complaint) = parsed.errors.first().or(parsed.warnings.first()) {
        panic!("{}", complaint.render(&[source], false));
    }
    let show = |item: &Item| match item {
        Item::Form(form) => form.to_string(),
        Item::Doublet { function, arguments, .. } => format!("{function} {arguments:?}"),
        Item::Monitor(crate::Monitor::Cards(cards)) => format!("{cards:?}"),
        Item::Monitor(step) => format!("{step:?}"),
    };
    parsed.items.iter().map(show).collect::<Vec<_>>().join(" / ")
}

fn messages(name: &str, texts: &[&str]) -> String {
    let of_text = |text: &&str| {
        let (source, parsed) = parsed(name, text);
        let all: Vec<_> = parsed.errors.iter().chain(&parsed.warnings).collect();
        assert!(!all.is_empty(), "no complaint about {text}");
        all.iter().map(|each| each.render(std::slice::from_ref(&source), false)).collect::<String>()
    };
    texts.iter().map(of_text).collect::<Vec<_>>().join("\n")
}

#[test]
fn notation_comes_from_the_extension_or_the_beginning() {
    use Notation::*;
    for (name, text, notation) in [
        ("a.MX", "(A)", MExpression),
        ("a.job", "", Deck),
        ("a", "", Forms),
        ("a", "#!/usr/bin/env lisp60\n(CAR X)", Forms),
        ("a", "T\n(CAR X)", Forms),
        ("a", "((LAMBDA (X) X) 1) (F)", Forms),
        ("a", "; note\nff [x] = x", MExpression),
        ("a", "# note\nff = λ[[x]; x]", MExpression),
        ("a", "1 + 2", MExpression),
        ("a", "test[x] = x", MExpression),
        ("a", "* A COMMENT CARD", Deck),
        ("a", "       test wang", Deck),
        ("a", "cons\n(A B)", Deck),
        ("a", "(LAMBDA (X) X) (A)", Deck),
    ] {
        assert_eq!(notation_of(&Source::new(name, text), Dialect::Manual), notation, "{text}");
    }
}

#[test]
fn dialect_comes_from_a_leading_comment() {
    let declared = |text| declared_dialect(&Source::new("a", text), 0).map_err(|error| error.message().to_owned());
    assert_eq!(declared("#!/bin/x\n\n;; Dialect: 1960\n"), Ok(Some(Dialect::Paper)));
    assert_eq!(declared("* DIALECT: LINEAR"), Ok(Some(Dialect::Linear)));
    assert_eq!(declared("(A)\n; dialect: 1960"), Ok(None));
    assert_eq!(declared("; dialect: 1961"), Err("unknown dialect `1961`".to_owned()));
}

#[test]
fn m_expressions_follow_the_six_rules() {
    for (text, forms) in [
        ("cons[car [x]; (A . B)]", "(CONS (CAR X) (QUOTE (A . B)))"),
        ("[p → A; T -> F]", "(COND (P (QUOTE A)) ((QUOTE T) (QUOTE NIL)))"),
        ("label[f; λ[[x; y]; x]][1; -2.5]", "((LABEL F (LAMBDA (X Y) X)) 1 -2.5)"),
        (
            "f[x] = x = 1 ; note\ng = lambda[[]; 1]",
            "(DEFINE ((F (LAMBDA (X) (EQUAL X 1))))) / (DEFINE ((G (LAMBDA () 1))))",
        ),
        ("λ[w; p → a; q → b]", "(LAMBDA (W) (COND (P A) (Q B)))"),
        ("a ∨ ¬b = c ∧ d ∧ e", "(OR A (AND (NOT (EQUAL B C)) D E))"),
        (
            "a - b-1 + -c × [d + e] / 2",
            "(PLUS (DIFFERENCE (DIFFERENCE A B) 1) (QUOTIENT (TIMES (MINUS C) (PLUS D E)) 2))",
        ),
        ("x := p => q != 1", "(SETQ X (COND (P (NOT (EQUAL Q 1))) ((QUOTE T) (QUOTE T))))"),
        ("a +\nb\n* c\n-d\n[e]", "(PLUS A (TIMES B C)) / (MINUS D) / E"),
        ("equal[x] = x = 1", "(DEFINE ((EQUAL (LAMBDA (X) (= X 1)))))"),
        ("is-one[n] = is-one[n-1; A-B]", "(DEFINE ((IS-ONE (LAMBDA (N) (IS-ONE (DIFFERENCE N 1) (QUOTE A-B))))))"),
        (
            "prog[[u]; A [u → go[B]]; B: u := 1; c [u → go[c]]; D]",
            "(PROG (U) A (COND (U (GO B))) B (SETQ U 1) C (COND (U (GO C))) D)",
        ),
        ("select[x; [1; a]; [p → b]]", "(SELECT X (1 A) (COND (P B)))"),
        ("`1+`[$$/a/; \"b\"] # note", "(1+ (QUOTE $$/a/) \"b\")"),
        ("# dialect: 1960\neq[APPLE PIE 3; F]", "(EQ (QUOTE $$/APPLE PIE 3/) (QUOTE F))"),
        ("# dialect: linear\nf[AB; 12; Λ; T; \"T\"] = A", "(= (F \"AB\" \"12\" \"\" (QUOTE T) \"T\") \"A\")"),
    ] {
        assert_eq!(items("a.mexpr", text), forms);
    }
}

#[test]
fn decks_are_read_as_they_are_found() {
    let deck = "* (C) 1962\n TAPE SYSPPT,B4\n       TEST ONE\ndefine (((test (lambda () (read)))))\n* NOTE\ntest ()\n\
                SET (X 1) GENSYM NIL\nSTOP))) )))\n)))\n(A\n SET B)\n       SET TWO\nCAR\n((A.B))\nstop\n FIN\nignored (";
    let expected =
        "\"(A\\n SET B)\\n\" / DEFINE [((TEST (LAMBDA () (READ))))] / TEST [] / SET [X, 1] / GENSYM [] / CAR [(A . B)]";
    assert_eq!(items("a", deck), expected);
    assert_eq!(items("a", "ADD1 (1) * (2 3) SUB1 (4) * A NOTE"), "ADD1 [1] / * [2, 3] / SUB1 [4]");
}

#[test]
fn sequence_numbers_go_and_long_code_stays() {
    let full = format!("{:>72}", "(A BC");
    let cards = ["CONS", "", &full, ")", "STOP"];
    let deck: String = cards.iter().zip(1..).map(|(card, n)| format!("{card:72}WANG{:04}\n", n * 10)).collect();
    assert_eq!(items("a", &deck), "CONS [A, BC]");
    let long = format!("PLUS ({}1234567890\n)", "1 ".repeat(32));
    assert!(items("a.deck", &long).ends_with("1, 1234567890]"));
}

#[test]
fn a_long_card_keeps_no_other_cards_number_and_a_guess_is_a_warning() {
    let long = format!("CAR (({:>66}))\n", "B");
    let read = |last_card: &str| {
        let deck = format!("{long}PLUS (1{last_card:>73}\n)");
        let Parsed { items, warnings, .. } = parsed("a.deck", &deck).1;
        let Item::Doublet { arguments, .. } = &items[1] else { panic!("{items:?}") };
        (format!("PLUS {arguments:?}"), warnings.iter().map(|warning| warning.message()).collect::<String>())
    };
    assert_eq!(read("DECK1010"), ("PLUS [1]".into(), String::new()));
    assert_eq!(read("D1010"), ("PLUS [1]".into(), "columns 73-80 were taken for a sequence number".into()));
    assert_eq!(read("10000010"), ("PLUS [1, 10000010]".into(), "columns 73-80 were taken for code".into()));
    assert_eq!(read("2       1010"), ("PLUS [1, 2, 1010]".into(), "columns 73-80 were taken for code".into()));
}

/// So many seeded texts, each of up to 40 pieces of decks and of `more`.
fn jumbles(count: usize, more: &[&str]) -> Vec<String> {
    let blanks = " ".repeat(35);
    let usual = "(|)|((|))| |\n|\r\n|\t|.|,|A|CAR|1.5|1E|7Q|$$|$$/|*|é".split('|');
    let pieces: Vec<&str> = usual.chain([&*blanks]).chain(more.iter().copied()).collect();
    let mut seed: u64 = 1962;
    let mut below = |count: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) as usize % count
    };
    (0..count).map(|_| (0..below(40)).map(|_| pieces[below(pieces.len())]).collect()).collect()
}

#[test]
fn a_1962_deck_may_end_anywhere() {
    let deck = "* DIALECT: 1962\n       TEST ONE\nCAR ((A))\nSTOP\n       TEST TWO";
    assert_eq!(items("a.deck", deck), "Packet(Forgotten) / CAR [(A)] / Packet(Forgotten)");

    // The last word of a full card of the monitor's is no part of the doublet after it.
    for last in ["UNIT", "UNITÉ"] {
        let deck = format!("* DIALECT: 1962\n       TAPE{last:>61}\nCAR ((A))\n");
        assert_eq!(items("a.deck", &deck), "CAR [(A)]");
    }

    let accents = "é".repeat(30);
    for deck in jumbles(10_000, &["\n       TEST", "\nSET", "\nTAPE", "\nFIN", "STOP", "\"", ";", &accents]) {
        let source = Source::new("a.deck", deck.as_str());
        let parsed = parse(&source, 0, Dialect::Ibm, Notation::Deck);
        assert!(parsed.errors.is_empty(), "{deck}");
        assert!(parsed.warnings.iter().all(|one| one.render(std::slice::from_ref(&source), false).contains("a.deck:")));
    }
}

/// Whatever a packet holds, the reader gets past it to the next.
#[test]
fn no_1962_packet_spoils_the_next() {
    for cards in jumbles(3000, &[]) {
        let deck = format!("       TEST ONE\n{cards}\nSTOP\n       TEST TWO\nLAST (ONE)\nSTOP\n");
        let source = Source::new("a.deck", deck.as_str());
        let parsed = parse(&source, 0, Dialect::Ibm, Notation::Deck);
        assert!(parsed.errors.is_empty(), "{deck}");
        let last = parsed.items.iter().rev().find_map(|item| match item {
            Item::Doublet { function, .. } => Some(function.to_string()),
            _ => None,
        });
        assert_eq!(last.as_deref(), Some("LAST"), "{deck}");
    }
}

#[test]
fn a_prompt_knows_when_to_ask_for_more() {
    use Notation::*;
    for (text, notation, expected) in [
        ("(A\n(B)", Forms, true),
        ("\"A", Forms, true),
        ("(A))", Forms, false),
        ("（A", Forms, true),
        ("(A . B C", Forms, false),
        ("CONS", Deck, true),
        ("CONS (A B)", Deck, false),
        ("f[x] =", MExpression, true),
        ("f[(A", MExpression, true),
        ("f[x;\ny", MExpression, true),
        ("f[x, y", MExpression, false),
    ] {
        assert_eq!(is_incomplete(text, Dialect::Manual, notation), expected, "{text}");
    }
}

#[test]
fn data_may_be_deep_and_code_may_not() {
    let nest = |open: &str, close: &str, depth| open.repeat(depth) + "X" + &close.repeat(depth);
    let (_, data) = parsed("a", &format!("'{}", nest("(", ")", 1_000_000)));
    let [Item::Form(form)] = &data.items[..] else { panic!("{:?}", data.errors) };
    assert!(data.errors.is_empty() && *form == form.clone() && form.to_string().len() > 2_000_000);

    let check = move || {
        for (name, open, close) in [("a", "(F ", ")"), ("a.mx", "f[", "]"), ("a.mx", "~", ""), ("a.mx", "x - ", "")] {
            assert!(parsed(name, &nest(open, close, 19_000)).1.errors.is_empty(), "{open}");
            let errors = parsed(name, &nest(open, close, 100_000)).1.errors;
            assert_eq!(errors[0].message(), "code is nested more than 40000 deep");
        }
    };
    std::thread::Builder::new().stack_size(1 << 30).spawn(check).unwrap().join().unwrap();
}

#[test]
fn a_doubtful_code_page_is_named() {
    let complaints = |bytes: &[u8]| {
        let source = Source::decode("a", bytes).unwrap();
        let parsed = parse(&source, 0, Dialect::Manual, Notation::Forms);
        parsed.errors.iter().chain(&parsed.warnings).map(|each| each.render(&[], false)).collect::<String>()
    };
    assert_eq!(complaints(b"'(CR\xC9\xC9 \xB7 \x93B\x94) ; \xA1\xA4"), "");
    assert!(complaints(b"'(A \xA1\xA4 B)").starts_with("warning: the file is not Unicode"));
    assert!(complaints(b"'(\xEB").contains("was read as Windows-1252"));
}

#[test]
fn messages_for_forms() {
    insta::assert_snapshot!(messages(
        "a.lisp",
        &[
            "(DEFUN F (X)\n  (COND ((NULL X) (G X)\n        (T X)))\n(F '(A . B C))\n(G 1.0E999)\n(H (A",
            "(DEFINE (\n(F (LAMBDA (X)\n   (CAR X))\n(G (LAMBDA (X) X))\n))\n(F 1)",
            "(DEFUN F (X)\n  (COND ((NULL X) X)))\n        (T X)))",
            "(PRINT \"abc)\n",
            "(CAR '(A))\nCONS (A B)\ncar[x]",
            "; dialect: 1960\n(CONS (QUOTE, A), NIL)",
            "; dialect: 1960\n(CONS, (CAR X), NIL)",
        ]
    ));
}

#[test]
fn messages_for_decks() {
    insta::assert_snapshot!(messages(
        "a.deck",
        &[
            "CAR A\nCDR (A . B)\n(DEFUN F (X) X)\nCONS (A B))\nGENSYM",
            "DEFINE ((\n(F (LAMBDA (X) (CAR X))\n(G (LAMBDA (X) X))\n))\nF (A)\nSTOP)))))))\nCAR ((A))",
        ]
    ));
}

#[test]
fn messages_for_m_expressions() {
    insta::assert_snapshot!(messages(
        "a.mexpr",
        &[
            "f[x, y] = x\ng[x] = [atom[x] → h[x;\n        T → x]\ncar(x)\nff[(A · B) · C]\n[p → a; b]\n1 < x < 3",
            "f[(A B; C]\nf[x]]\nλ[[X]; X]\n[p ? a]\nx +",
            "f[x] = p → a; T → b\nn × (n - 1)",
            "# dialect: linear\nfirst[(A, B)]",
        ]
    ));
}
