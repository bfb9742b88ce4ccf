//! Files as people save them, and names as people choose them.

use crate::support::{Folder, Run, Way, every_way};

/// A program in each notation, with its output. The files have no extension, so their notation must be found too.
const PROGRAMS: [(&str, &str); 4] = [
    ("; café\n(DEFUN TWICE (X)\n  (CONS X X))\n(TWICE 'APPLE-PIE)\n(PLUS 3 -5)\n", "(APPLE-PIE . APPLE-PIE)\n-2\n"),
    ("# café\nff[x] = [atom[x] -> x;\n  T -> ff[car[x]]]\nff[((A . B) . C)]\n5 - 7\n", "A\n-2\n"),
    ("* café\n       TEST ONE\nCONS (A\n  B)\nPLUS (3 -5)\nSTOP))) )))\n       FIN\n", "(A . B)\n-2\n"),
    ("; dialect: 1960\n(CDR, (QUOTE, (A, APPLE PIE, B)))\n", "(APPLE PIE, B)\n"),
];

fn ways_to_save(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf_16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let single_bytes = |text: &str| text.chars().map(|character| character as u8).collect();
    let (marked, unbroken) = (format!("\u{feff}{text}"), text.replace(' ', "\u{a0}"));
    vec![
        ("a byte-order mark", marked.clone().into()),
        ("UTF-16 with CRLF", utf_16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("big-endian UTF-16", utf_16(&marked, u16::to_be_bytes)),
        ("UTF-16 with no mark", utf_16(text, u16::to_le_bytes)),
        ("Latin-1", single_bytes(&unbroken)),
        ("Windows-1252", single_bytes(&text.replace('\'', "\u{92}").replace('-', "\u{96}"))),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("form feeds", text.replace('\n', "\n\u{c}").into()),
        ("no final newline", text.trim_end().into()),
        ("a #! line", format!("#!/usr/bin/env lisp60\n{text}").into()),
        ("lower case", if text.contains('[') { text.into() } else { text.to_lowercase().into() }),
        ("non-breaking spaces", unbroken.into()),
        ("a PDF", text.replace("->", "−→").replace('-', "−").replace('\'', "‘").replace("ff[", "ﬀ[").into()),
    ]
}

#[test]
fn however_a_file_was_saved_it_means_the_same() {
    let folder = Folder::with(&[]);
    for (text, output) in PROGRAMS {
        for (how, bytes) in ways_to_save(text) {
            let ran = folder.lisp60(&["run"]).arg(folder.write("program", bytes)).run();
            assert_eq!((&*ran.stdout, &*ran.stderr), (output, ""), "{how}: {text}");
        }
    }
}

#[test]
fn an_empty_file_is_a_program() {
    assert_eq!(every_way("", "", &[]).ok(), "");
}

#[test]
fn a_path_may_hold_spaces_and_any_script() {
    let name = "мои файлы/程 序.lisp";
    let folder = Folder::with(&[(name, "'BEFORE (CAR 'A)")]);
    for way in Way::ALL {
        assert_eq!(way.run(&folder.path(name), "", &[]).fails(1, &[&format!("{name}:1:9")]).stdout, "BEFORE\n");
    }
}

#[test]
fn any_name_is_safe_as_a_linker_symbol() {
    let names =
        ["main", "malloc", "lisp60_image", ".text", ".L1", "a b\"c\\", "A@B", "ΣΩ", "unbind", "top-level.1", ""];
    let definitions = names.map(|name| format!("(DEFUN $$/{name}/ (N) (IF (ZEROP N) 1 (ADD1 ($$/{name}/ (SUB1 N)))))"));
    let calls = names.map(|name| format!("($$/{name}/ 1)"));
    assert_eq!(every_way(&format!("{} (PLUS {})", definitions.join("\n"), calls.join(" ")), "", &[]).ok(), "22\n");
}
