//! The REPL, through a pipe and through a pseudo-terminal.

mod support;

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::{FromRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use support::{Folder, Run, lisp60};

/// Only a session that hangs comes near this.
const PATIENCE: Duration = Duration::from_secs(120);

#[test]
fn a_pipe_gets_values_only_in_any_notation() {
    let ran = lisp60::<&str>([]).feed(
        "(DEFUN TWICE (X)\n  (CONS X X)) ; a comment\n\n(TWICE 'A) 5\nTWICE (B)\ntwice[\n  C]\n\
         half[x] =\n  x / 2\n# another\n(SETQ N (HALF 8))\nN",
    );
    assert_eq!(ran.stderr, "");
    assert_eq!(ran.ok(), "(A . A)\n5\n(B . B)\n(C . C)\n4\n");
}

#[test]
fn errors_keep_the_definitions_and_set_the_status_of_a_pipe() {
    let ran = lisp60(["repl"]).feed("(DEFUN HEAD (X) (CAR X))\n(HEAD 'A)\n(A . . B)\n(HEAD '(B))\n(HEAD\n");
    assert_eq!(ran.fails(1, &["CAR of the atom A", "<entry 1>:1:17 in HEAD", "<entry 3>", "unclosed"]).stdout, "B\n");
}

#[test]
fn read_takes_what_follows_its_entry() {
    assert_eq!(lisp60(["repl"]).feed("(CDR (READ))\n(A\n B)\n'NEXT\n").ok(), "(B)\nNEXT\n");
}

#[test]
fn a_whole_deck_can_be_piped_in() {
    let deck = "* A COMMENT\n       TEST ONE\nCONS\n(A B)\nSTOP))) )))\n       FIN\n";
    assert_eq!(lisp60(["repl"]).feed(deck).ok(), "(A . B)\n");
}

#[test]
fn a_leading_comment_or_an_option_chooses_the_dialect() {
    assert_eq!(lisp60(["repl"]).feed("# dialect: 1960\ncdr[(A, B, C)]\n").ok(), "(B, C)\n");
    assert_eq!(lisp60(["repl", "--dialect", "linear"]).feed("rest[ABC]\nAB\n").ok(), "BC\nAB\n");
}

#[test]
fn files_run_first_and_exit_sets_the_status() {
    let folder = Folder::with(&[("first.lisp", "(DEFUN ONE () 1) 'LOADED")]);
    let ran = folder.lisp60(&["repl", "first.lisp"]).feed("(ONE)\n(EXIT 3)\n'UNREACHED\n");
    assert_eq!(ran.fails(3, &[]).stdout, "LOADED\n1\n");
}

#[test]
fn redefining_a_compiled_function_takes_effect_at_once() {
    let entries = "(DE INNER () 'OLD)\n(DE OUTER (X) (LIST (INNER) (EVAL (LIST 'CAR 'X))))\n(COMPILE '(INNER OUTER))\n\
                   (OUTER '(A))\n(DE INNER () 'NEW)\n(OUTER '(B))\n";
    assert_eq!(lisp60(["repl"]).feed(entries).ok(), "(INNER OUTER)\n(OLD A)\n(NEW B)\n");
}

#[test]
fn compiled_and_interpreted_functions_see_and_set_each_others_variables() {
    let entries = "(DE BINDS (X) (LIST (USES) X))\n(DE USES () (SETQ X (LIST X)))\n(COMPILE '(BINDS))\n(BINDS 1)\n\
                   (DE BINDS (X) (LIST (USES) X))\n(COMPILE '(USES))\n(BINDS 2)\n(COMPILE '(BINDS))\n(BINDS 3)\n";
    assert_eq!(lisp60(["repl"]).feed(entries).ok(), "(BINDS)\n((1) (1))\n(USES)\n((2) (2))\n(BINDS)\n((3) (3))\n");
}

#[test]
fn a_redefinition_reaches_a_compiled_function_that_is_running() {
    let entries = "(DE RUN (FORM) (EVAL FORM) (OUTER))\n(DE OUTER () (LIST (INNER)))\n(DE INNER () 'OLD)\n\
                   (COMPILE '(RUN OUTER INNER))\n(RUN '(DE INNER () 'NEW))\n";
    assert_eq!(lisp60(["repl"]).feed(entries).ok(), "(RUN OUTER INNER)\n(NEW)\n");
}

#[test]
fn compiled_code_notices_the_counter_and_the_first_binding_of_its_global_variable() {
    let entries = "(DE BOTH () (LIST G G))\n(DE EACH (L FN) (IF L (CONS (FN (CAR L)) (EACH (CDR L) FN))))\n\
                   (DE ALL (L) (EACH L (LAMBDA (X) (BOTH))))\n(SETQ G 1)\n(COMPILE '(BOTH EACH ALL))\n(ALL '(A))\n\
                   (PROGN (COUNT 99) (ALL '(A B)) (UNCOUNT) (SPEAK))\n(EACH '(A) '(LAMBDA (X) L))\n(LET ((G 2)) (ALL '(A)))\n";
    assert_eq!(lisp60(["repl"]).feed(entries).ok(), "(BOTH EACH ALL)\n((1 1))\n6\n((A))\n((2 2))\n");
}

#[test]
fn a_later_function_sees_the_label_of_a_compiled_caller() {
    let entries = "(DE START (N) ((LABEL AGAIN (LAMBDA (K) (IF (ZEROP K) 'END (STEP K)))) N))\n(COMPILE '(START))\n\
                   (DE STEP (K) (AGAIN (SUB1 K)))\n(START 3)\n";
    assert_eq!(lisp60(["repl"]).feed(entries).ok(), "(START)\nEND\n");
}

#[test]
fn compile_makes_machine_code() {
    // The interpreter needs several times this much stack.
    let run = |compile: &str| {
        let entries = format!("(DE DEEP (N) (IF (ZEROP N) 0 (ADD1 (DEEP (SUB1 N)))))\n{compile}\n(DEEP 100000)\n");
        lisp60(["repl"]).env("LISP60_STACK", "6M").feed(entries)
    };
    run("").fails(1, &["G2"]);
    assert_eq!(run("(COMPILE '(DEEP))").ok(), "(DEEP)\n100000\n");
}

#[test]
fn a_function_too_deep_to_compile_on_a_small_stack_stays_interpreted() {
    let deep = "(ADD1 ".repeat(30_000) + "X" + &")".repeat(30_000);
    let entries = format!("(DE F (X) (IF X {deep} 'SHALLOW))\n(COMPILE '(F))\n(F NIL)\n");
    assert_eq!(lisp60(["repl"]).env("LISP60_STACK", "64K").feed(entries).ok(), "(F)\nSHALLOW\n");
}

#[test]
fn a_compiled_function_can_be_traced() {
    let entries = "(DE DOWN (N) (IF (ZEROP N) 'END (DOWN (SUB1 N))))\n(COMPILE '(DOWN))\n(TRACE '(DOWN))\n(DOWN 1)\n\
                   (UNTRACE '(DOWN))\n(DOWN 1)\n";
    let ran = lisp60(["repl"]).feed(entries);
    assert_eq!(ran.stderr, "(DOWN 1)\n  (DOWN 0)\n  DOWN = END\nDOWN = END\n");
    assert_eq!(ran.ok(), "(DOWN)\nEND\nEND\n");
}

/// The command at the far end of a pseudo-terminal.
struct Terminal {
    child: Child,
    keys: File,
    screen: Receiver<Vec<u8>>,
    unread: String,
}

impl Terminal {
    /// Starts the REPL with its history in `folder`, and waits for its prompt.
    fn open(folder: &Folder) -> Terminal {
        let mut command = folder.lisp60(&[]);
        command.env("LISP60_HISTORY", folder.path("history")).env("TERM", "xterm").env_remove("NO_COLOR");
        let (child, keys) = spawn_on_terminal(command);
        let (sender, screen) = mpsc::channel();
        let mut display = keys.try_clone().unwrap();
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = display.read(&mut bytes) {
                let _ = sender.send(bytes[..count].to_vec());
            }
        });
        let mut terminal = Terminal { child, keys, screen, unread: String::new() };
        terminal.expect("Ctrl-D leaves").prompt();
        terminal
    }

    fn send(&mut self, keys: &str) -> &mut Terminal {
        self.keys.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Waits for `text`, and passes everything up to its end.
    #[track_caller]
    fn expect(&mut self, text: &str) -> &mut Terminal {
        loop {
            if let Some(start) = self.unread.find(text) {
                self.unread.drain(..start + text.len());
                return self;
            }
            match self.screen.recv_timeout(PATIENCE) {
                Ok(bytes) => self.unread += &String::from_utf8_lossy(&bytes),
                Err(_) => panic!("{text:?} did not appear after {:?}", self.unread),
            }
        }
    }

    /// Waits until the editor starts again, which it marks by turning bracketed paste on.
    #[track_caller]
    fn prompt(&mut self) -> &mut Terminal {
        self.expect("\x1b[?2004h").expect("> ")
    }

    /// Types `keys` and Return, and waits for a line that ends with `value` and for the next prompt.
    #[track_caller]
    fn gives(&mut self, keys: &str, value: &str) -> &mut Terminal {
        self.send(keys).send("\r").expect("\x1b[?2004l").expect(&format!("{value}\r\n")).prompt()
    }

    fn leave(&mut self) {
        assert_eq!(self.send("\x04").child.wait().unwrap().code(), Some(0));
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn spawn_on_terminal(mut command: Command) -> (Child, File) {
    let (mut near, mut far) = (0, 0);
    let mut size = libc::winsize { ws_row: 50, ws_col: 200, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: `openpty` fills in two new descriptors, which nothing else owns. The child calls only functions that
    // are safe between `fork` and `exec`.
    let (near, far) = unsafe {
        assert_eq!(libc::openpty(&mut near, &mut far, std::ptr::null_mut(), std::ptr::null_mut(), &raw mut size), 0);
        command.pre_exec(|| match libc::setsid() >= 0 && libc::ioctl(0, libc::TIOCSCTTY as _, 0) >= 0 {
            true => Ok(()),
            false => Err(std::io::Error::last_os_error()),
        });
        (File::from_raw_fd(near), OwnedFd::from_raw_fd(far))
    };
    command.stdin(far.try_clone().unwrap()).stdout(far.try_clone().unwrap()).stderr(far);
    (command.spawn().unwrap(), near)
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
fn tab_completes_the_librarys_names_and_the_programs() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::open(&folder);
    terminal.gives("(REVER\t '(A B))", "(B A)").gives("(DE ZIGZAG () 'ZAG)", "").gives("zig\t[]", "ZAG").leave();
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
fn a_freed_symbol_that_is_used_again_does_not_hide_a_store_into_another() {
    let ran = lisp60(["repl"]).env("LISP60_GC_VERIFY", "1").feed(
        "(CSETQ V 0)\n(DEFUN G (X) (IF (ATOM X) X (G (CAR X))))\n(COMPILE '(G))\n
         (NULL (LIST (GENSYM) (GENSYM) (GENSYM)))\n(RECLAIM)\n(DEFUN G (X) 1)\n(GENSYM)\n(RECLAIM)\n
         (PROG (X) (SETQ X 0) A (CSETQ V (CONS X V)) (SETQ X (ADD1 X)) (COND ((LESSP X 5000) (GO A))))\n
         (PROG (X) (SETQ X 0) A (LIST 0 0 0 0) (SETQ X (ADD1 X)) (COND ((LESSP X 100000) (GO A))))\n(CAR V)\n",
    );
    assert_eq!(ran.ok().lines().last(), Some("4999"));
}
