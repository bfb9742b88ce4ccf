//! Typing and pasting at a terminal.

use std::io::Read;

use crate::support::{Folder, Run};
use crate::terminal::{RUNNING, Terminal, spawn_on_terminal};

const DUMB: [(&str, &str); 1] = [("TERM", "dumb")];

/// Each kind of terminal, with what it puts around a paste.
fn each_way_to_paste(folder: &Folder) -> [(Terminal, &'static str, &'static str); 3] {
    let open = || Terminal::open(folder);
    [(open(), "", ""), (open(), "\x1b[200~", "\x1b[201~\r"), (Terminal::with(folder, &[], &DUMB), "", "")]
}

#[test]
fn two_hundred_lines_in_one_write_all_run_in_order() {
    for ending in ["\n", "\r", "\r\n"] {
        for (mut terminal, open, close) in each_way_to_paste(&Folder::with(&[])) {
            // So much arrives in pieces, and a Tab that a pause followed would count as typed. So there is none here.
            let lines: String =
                (0..200).map(|line| format!("(SETQ ALL (CONS {line} ALL)) ; line {line}{ending}")).collect();
            let check = "(LIST (LENGTH ALL) (EQUAL ALL (SORT (APPEND ALL NIL) '>)))";
            terminal.send(&format!("{open}(SETQ ALL NIL){ending}{lines}{check}{ending}{close}"));
            terminal.expect("(200 T)\r\n").prompt().leave();
        }
    }
}

#[test]
fn a_paste_keeps_its_tabs_blanks_and_characters_and_may_mix_all_kinds_of_entry() {
    let paste = "(CDR '(A\tB))\n(LIST (LENGTH \"x\ty\n z é日\")\n\t'REV\t'É)\n\x0c\n(CDR (READ))\n(DATA LINE)\n\
                 f[x] = x\n  + 1\n:time f[\n41]\nDEFINE\n(((G (LAMBDA () (QUOTE GG)))))\nG\n()\n";
    for (mut terminal, open, close) in each_way_to_paste(&Folder::with(&[])) {
        terminal.send(&format!("{open}{paste}{close}"));
        for value in ["(B)", "(9 REV É)", "(LINE)", "42", "(G)", "GG"] {
            terminal.expect(&format!("{value}\r\n"));
        }
        terminal.prompt().leave();
    }
}

#[test]
fn no_line_of_a_pasted_definition_runs_by_itself_after_a_syntax_error() {
    let mut terminal = Terminal::new();
    let said = terminal.says("(DE F ()\r  '(A . . B)\r  (PRINT (TIMES 6 7))\r  )");
    assert!(said.contains("error") && !said.contains("42"), "{said}");
    terminal.leave();
}

#[test]
fn what_is_typed_while_an_entry_runs_is_kept_through_control_c() {
    let long = format!("(LENGTH '({}))\r", "WORD ".repeat(600));
    for settings in [&[][..], &DUMB] {
        let mut terminal = Terminal::with(&Folder::with(&[]), &[], settings);
        terminal.send("(PROG () (PRINT (TIMES 6 7)) A (GO A))\r").expect("42\r\n");
        terminal
            .send(&long)
            .send("(CDR '(A\tB))\r(PLUS 1\x03")
            .expect("interrupted")
            .expect("600\r\n")
            .expect("(B)\r\n");
        terminal
            .send(&format!(" {})\r", long.replace("WORD", "W O R D W O R D").trim()))
            .expect("4801\r\n")
            .prompt()
            .leave();
    }
}

#[test]
fn a_dumb_terminal_gets_no_escapes_and_control_c_drops_an_unfinished_entry() {
    let mut terminal = Terminal::with(&Folder::with(&[]), &[], &DUMB);
    let mut shown = terminal.send("(CONS 'LOST\r").until(".       ");
    shown += &terminal.send("'TOO\x03").until("> ");
    shown += &terminal.send("(LIST 'LOST\r").until(". ");
    shown += &terminal.signal(libc::SIGINT).until("> ");
    shown += &terminal.send("(CAR 'AX\x7f)\r").until("CAR of the atom A\r\n");
    assert!(!shown.contains('\x1b'), "{shown:?}");
    terminal.prompt().leave();
}

#[test]
fn a_typed_line_is_indented_after_a_prompt_of_its_own() {
    let mut terminal = Terminal::new();
    for (line, indentation) in [("(DEFUN F (X)", 2), ("(COND ((NULL X) \")\")", 8), ("(T (LIST", 13), ("\"a", 0)] {
        terminal.send(line).send("\r").expect(&format!("\r\n. {:indentation$}", ""));
    }
    terminal.gives("b\"))))", "").gives("(LENGTH (CAR (F 1)))", "3");
    assert!(terminal.send("(CAR\r").expect(". ").send("\x04").expect(RUNNING).until("> ").contains("unclosed"));
}

#[test]
fn the_keys_edit_recall_and_search() {
    let mut terminal = Terminal::new();
    terminal.gives("LIST 1 3)\x01(\x1bf\x1b[C\x1b[C 2", "(1 2 3)");
    terminal.gives("(LIST 'é\x7fA 'GONE\x17\x19 'CB\x14)", "(A GONE BC)");
    terminal.gives("(LIST 4 5)\x1b[D\x1b[D\x0b\x1f\x1b[3~6", "(4 6)");
    terminal.gives("(LIST 7\r8)\x1b[A\x05 0", "(7 0 8)");
    terminal.gives("\x12gone", "(A GONE BC)").gives("'DRAFT\x1b[A\x1b[B", "DRAFT").leave();
}

#[test]
fn no_jumble_of_keys_breaks_the_editor() {
    let keys = [
        "(", "[", "\"", "é", "日", "\u{301}", " ", "A", "\t", "\x01", "\x02", "\x05", "\x06", "\x0b", "\x0e", "\x10",
        "\x12", "\x14", "\x15", "\x17", "\x19", "\x1f", "\x7f", "\x1b\r", "\x1bb", "\x1bf", "\x1bd", "\x1b[3~",
    ];
    let (mut terminal, mut seed) = (Terminal::new(), 1u64);
    for _ in 0..300 {
        for _ in 0..40 {
            seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            terminal.send(keys[(seed >> 33) as usize % keys.len()]);
        }
        terminal.send("\x03").expect(RUNNING).prompt();
    }
    terminal.gives("(TIMES 6 7)", "42").leave();
}

#[test]
fn an_entry_goes_on_until_its_brackets_close() {
    Terminal::open(&Folder::with(&[])).gives("(CONS 'A\r  'B)", "(A . B)").gives("car[\r(C D)]", "C").leave();
}

#[test]
fn an_error_returns_to_the_prompt() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::open(&folder);
    terminal.gives("(SETQ N 41)", "").send("(CAR N)\r").expect("CAR of the atom 41").prompt();
    terminal.gives("(ADD1 N)", "42").leave();
}

#[test]
fn control_c_stops_endless_loops_and_keeps_the_definitions() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::open(&folder);
    terminal.gives("(DE SPIN () (PROG () (PRINT (TIMES 6 7)) A (GO A)))", "").gives("(DE AGAIN () (AGAIN))", "");
    for _ in ["interpreted", "compiled"] {
        for entry in ["(SPIN)\r", "(PROG2 (PRINT (TIMES 6 7)) (ERRORSET '(AGAIN)))\r"] {
            terminal.send(entry).expect("42\r\n").send("\x03").expect("interrupted").prompt();
        }
        terminal.gives("(COMPILE '(SPIN AGAIN))", "(SPIN AGAIN)");
    }
    terminal.leave();
}

#[test]
fn control_c_drops_an_unfinished_entry_and_ends_a_wait_for_input() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::open(&folder);
    terminal.send("(CONS 'LOST").expect("LOST").send("\x03").prompt();
    terminal.send("(PROG2 (PRIN1 (TIMES 6 7)) (READ))\r").expect("42").send("\x03").expect("interrupted").prompt();
    terminal
        .send("(PROG2 (PRIN1 (TIMES 6 7)) (ADD1 (READ)))\r")
        .expect("42")
        .send("99\r")
        .expect("100")
        .prompt()
        .leave();
}

#[test]
fn tab_completes_names_commands_and_files() {
    let folder = Folder::with(&[("some/zigzag.lisp", "(DE ZIGZAG () 'ZAG)")]);
    let mut terminal = Terminal::open(&folder);
    terminal.send("(REVER\t").expect("REVERSE").gives(" '(A B))", "(B A)");
    terminal.send(":lo\t").expect(":load ").send("s\t").expect("some/").send("\t").expect("zigzag.lisp");
    terminal.gives("", "; loaded some/zigzag.lisp").send("zig\t").expect("zigzag").gives("[]", "ZAG");
    terminal.send("(MAPC\t").expect("MAPC    MAPCAR  MAPCON").send("\x03").prompt().leave();
}

#[test]
fn history_lasts_from_one_session_to_the_next() {
    let folder = Folder::with(&[]);
    Terminal::open(&folder).gives("(TIMES 6\r7)", "42").leave();
    Terminal::open(&folder).gives("\x1b[A", "42").leave();
}

#[test]
fn a_closing_bracket_lights_up_its_partner() {
    Terminal::open(&Folder::with(&[])).send("(CAR (LIST 1)").expect("(CAR \x1b[1;34m(").gives(")", "1").leave();
}

#[test]
fn messages_are_in_colour_on_a_terminal_unless_that_is_refused() {
    let folder = Folder::with(&[("syntax.lisp", "(CAR"), ("fails.lisp", "(CAR 'A)")]);
    folder.lisp60(&["build", "fails.lisp"]).run().ok();
    let commands = || [folder.lisp60(&["run", "syntax.lisp"]), folder.command(folder.path("fails"))];
    for (no_colour, coloured) in [("", true), ("1", false)] {
        for mut command in commands() {
            command.env("TERM", "xterm").env("NO_COLOR", no_colour);
            let (mut child, mut display) = spawn_on_terminal(command);
            let mut shown = Vec::new();
            // A terminal whose far end has closed gives an error, not the end of a file.
            let _ = display.read_to_end(&mut shown);
            assert_eq!(child.wait().unwrap().code(), Some(1));
            assert_eq!(shown.contains(&0x1b), coloured, "{}", String::from_utf8_lossy(&shown));
        }
    }
    for mut command in commands() {
        assert!(!command.env("TERM", "xterm").run().fails(1, &["error"]).stderr.contains('\x1b'));
    }
}

#[test]
fn read_takes_only_its_own_line_of_a_paste() {
    let mut terminal = Terminal::new();
    terminal.send("(CDR (READ))\r").expect(RUNNING).send("\x1b[200~(A B)\n(TIMES 6 7)\n\x1b[201~\r");
    terminal.expect("\n(B)\r\n").expect("42\r\n").prompt().leave();
}

#[test]
fn lines_that_are_pasted_after_an_entry_reach_it_as_they_are() {
    for (mut terminal, open, close) in each_way_to_paste(&Folder::with(&[])) {
        terminal.send(&format!("{open}(LIST (READ-LINE) (READ-LINE))\nA\nB\n{close}"));
        terminal.expect("(A B)\r\n").prompt().leave();
    }
}
