//! `lisp60 build -g`, as `gdb` sees it.

use crate::support::{Folder, Run, STRESS};

const PROGRAM: &str = "(DEFVAR *DEPTH* 0)
(SETQ TOTAL 5)
(DEFUN HEAVY (N)
  (COND ((ZEROP N)
         N)
        (T (LET ((SQUARE (TIMES N N))
                 (ITEMS (LIST N 'A \"text\")))
             (SETQ TOTAL (PLUS TOTAL SQUARE))
             (COUNT-LEAVES ITEMS)
             (HEAVY (SUB1 N))))))
(DEFUN COUNT-LEAVES (TREE &OPTIONAL (START 0) &REST MORE)
  (IF (ATOM TREE)
      *DEPTH*
      (PLUS START (COUNT-LEAVES (CAR TREE) 1 'X 'Y))))
(DEFUN OUTER (K)
  (LET ((*DEPTH* 3))
    (DOLIST (X '(1 2))
      (SETQ K (PLUS K X)))
    (CALL (LAMBDA (Y)
            (SETQ K (PLUS K Y))))
    (CATCH 'TAG
      (HEAVY K))))
(DEFUN CALL (FN)
  (FN 0))
(OUTER 4)
";

/// A program that has been built for a debugger.
struct Debugged {
    folder: Folder,
    runs_script: bool,
}

impl Debugged {
    fn build(program: &str, options: &[&str]) -> Debugged {
        let folder = Folder::with(&[("p.lisp", program)]);
        folder.lisp60(&["build", "-g", "p.lisp"]).args(options).run().ok();
        Debugged { folder, runs_script: true }
    }

    /// What `gdb` prints for `commands`, which `;` separates. The collector runs at every allocation meanwhile.
    fn session(&self, commands: &str) -> Transcript {
        self.session_with(commands, &STRESS)
    }

    /// The same without that, which would take long over Common Lisp's reader.
    fn session_unstressed(&self, commands: &str) -> Transcript {
        self.session_with(commands, &[])
    }

    fn session_with(&self, commands: &str, settings: &[(&str, &str)]) -> Transcript {
        let mut gdb = self.folder.command("gdb");
        let allowed = if self.runs_script { "set auto-load safe-path ." } else { "set auto-load off" };
        gdb.args(["-q", "-nx", "-batch", "-iex", allowed])
            .env("DEBUGINFOD_URLS", "")
            .env("LC_ALL", "C.UTF-8")
            .envs(settings.iter().copied());
        commands.split(';').for_each(|command| _ = gdb.args(["-ex", command.trim()]));
        let ran = gdb.arg("p").run();
        assert!(!ran.stderr.contains("Python"), "{}", ran.stderr);
        Transcript { seen: 0, text: ran.stdout + &ran.stderr }
    }
}

struct Transcript {
    text: String,
    seen: usize,
}

impl Transcript {
    /// Requires each of `texts`, in order, after what has been seen.
    #[track_caller]
    fn shows(mut self, texts: &[&str]) -> Transcript {
        for text in texts {
            let found = self.text[self.seen..].find(text);
            self.seen +=
                found.unwrap_or_else(|| panic!("no {text:?} where it belongs in:\n{}", self.text)) + text.len();
        }
        self
    }

    #[track_caller]
    fn lacks(self, text: &str) -> Transcript {
        assert!(!self.text.contains(text), "{text:?} is in:\n{}", self.text);
        self
    }

    /// The number of each line of source that was shown.
    fn lines(&self) -> Vec<u32> {
        self.text.lines().filter_map(|line| line.split_once('\t')?.0.parse().ok()).collect()
    }
}

#[test]
fn a_backtrace_has_every_call_with_its_arguments() {
    Debugged::build(PROGRAM, &[])
        .session("break HEAVY; run; continue; break COUNT-LEAVES; continue; continue; bt")
        .shows(&["HEAVY (N=7) at p.lisp:4", "HEAVY (N=6) at p.lisp:4"])
        .shows(&["#0  COUNT-LEAVES (TREE=6, START=1, MORE=(X Y)) at p.lisp:12"])
        .shows(&["COUNT-LEAVES (TREE=(6 A \"text\"), START=0, MORE=NIL) at p.lisp:14"])
        .shows(&[
            "HEAVY (N=6) at p.lisp:9",
            "HEAVY (N=7) at p.lisp:10",
            "OUTER (K=7) at p.lisp:21",
            "at p.lisp:25",
            "main",
        ])
        .lacks("lisp60_runtime")
        .lacks("lisp60[");
}

#[test]
fn next_and_step_go_by_the_lines_of_the_source() {
    let program = Debugged::build(PROGRAM, &[]);
    assert_eq!(
        program.session(&format!("break OUTER; run{}", "; next".repeat(7))).lines(),
        [16, 17, 18, 17, 18, 17, 19, 21]
    );
    assert_eq!(
        program.session(&format!("tbreak HEAVY; run{}", "; step".repeat(8))).lines(),
        [4, 6, 7, 8, 9, 12, 14, 12, 13]
    );
    assert_eq!(program.session("break CALL; run; step; next").lines(), [24, 20, 21]);
}

#[test]
fn a_line_can_be_stopped_at_even_if_it_holds_only_an_atom() {
    let transcript = Debugged::build(PROGRAM, &[]).session("tbreak p.lisp:13; break p.lisp:5; run; continue");
    transcript.shows(&["COUNT-LEAVES (TREE=7, START=1, MORE=(X Y)) at p.lisp:13", "HEAVY (N=0) at p.lisp:5"]);
}

#[test]
fn variables_are_seen_in_their_scopes() {
    Debugged::build(PROGRAM, &[])
        .session(
            "tbreak p.lisp:20; run; info args; info locals; tbreak p.lisp:6; continue; print SQUARE; \
             tbreak p.lisp:9; continue; info locals; print TOTAL; step; print '*DEPTH*'",
        )
        .shows(&["Y = 0\nK = 7\n", "SQUARE = 49\nITEMS = (7 A \"text\")\n", "$1 = 54", "$2 = 3"])
        .shows(&["No symbol \"SQUARE\" in current context"]);
}

#[test]
#[cfg(target_arch = "x86_64")]
fn finish_shows_the_value() {
    let program = Debugged::build("(DEFUN PAIRED (X) (CONS X X))\n(DEFUN F (X)\n (PAIRED X))\n(F 'A)", &[]);
    program.session("break PAIRED; run; finish").shows(&["F (X=A) at p.lisp:3", "Value returned is $1 = (A . A)"]);
}

#[test]
fn a_breakpoint_can_have_a_condition() {
    Debugged::build(PROGRAM, &[])
        .session("tbreak HEAVY if N == 3; run; break COUNT-LEAVES if $is(MORE, \"(X Y)\") && TREE < 2; continue")
        .shows(&["HEAVY (N=3)", "COUNT-LEAVES (TREE=1,"]);
}

#[test]
fn integers_and_symbols_are_shown_without_the_script() {
    let program = "(DEFUN F (A B C D)\n (LIST A B C D))\n(F 7 -2305843009213693952 'WORD NIL)";
    let program = Debugged { runs_script: false, ..Debugged::build(program, &[]) };
    program.session("break F; run; bt").shows(&["F (A=7, B=-2305843009213693952, C='WORD, D=NIL)", "p.lisp:3", "main"]);
}

#[test]
fn every_kind_of_value_is_shown_as_it_prints() {
    let values = "0 -1 2305843009213693951 (EXPT 2 61) (MINUS (EXPT 7 90)) 0.0 -1.5 1.0E16 1.0E-5 2.5E300 -1.0E-200 T \
                  'A-SYMBOL-WITH-A-VERY-LONG-NAME (GENSYM) :KEY 'CAR '(A (B . C) (())) \"\" \"é\\\"\" \"a longer text, λ\" \
                  (VECTOR) (VECTOR 1 '(2) (VECTOR 3)) (MAKE-ARRAY '(2 3) :INITIAL-ELEMENT 7) (MAKE-ARRAY NIL) \
                  (MAKE-HASH-TABLE) (LAMBDA (X) X) *STANDARD-OUTPUT*";
    let program = format!("(DEFUN SHOW (X)\n (FORMAT T \"~S~%\" X))\n(MAPC (LIST {values}) (FUNCTION SHOW))");
    let program = Debugged::build(&program, &["--quiet"]);
    let printed = program.folder.command(program.folder.path("p")).run().ok();
    let wanted: Vec<String> = printed.lines().map(|line| format!("SHOW (X={line}) at")).collect();
    assert_eq!(wanted.len(), 27);
    let transcript = program.session(&format!("break SHOW; run{}", "; continue".repeat(26)));
    transcript.shows(&wanted.iter().map(String::as_str).collect::<Vec<_>>());
}

#[test]
fn endless_and_huge_values_are_cut_short() {
    let program = "(DEFUN F (RING NEST ROW BIG)\n NIL)
        (LET ((RING (LIST 1 2)) (NEST (LIST 0)))
          (F (NCONC RING RING) (RPLACA NEST NEST) (MAKE-ARRAY 100000 :INITIAL-ELEMENT 0) (EXPT 10 100000)))";
    let transcript = Debugged::build(program, &[]).session("set print elements 5; break F; run");
    transcript.shows(&["RING=(1 2 1 2 ...), NEST=(((((...))))), ROW=#(0 0 0 0 ...), BIG=#<LARGE INTEGER>)"]);
}

#[test]
fn a_table_is_shown_with_its_entries() {
    let program = "(DEFUN F (TABLE)\n NIL)
        (LET ((TABLE (MAKE-HASH-TABLE)))
          (DOLIST (KEY '(A GONE \"b\")) (PUTHASH KEY TABLE (LIST KEY)))
          (REMHASH 'GONE TABLE)
          (PUTHASH 3 TABLE TABLE)
          (F TABLE))";
    Debugged::build(program, &[]).session("break F; run; set print elements 4; print TABLE").shows(&[
        "TABLE=#<HASH-TABLE A => (A), \"b\" => (\"b\"), 3 => #<HASH-TABLE ...>>)",
        "$1 = #<HASH-TABLE A => (A), ...>",
    ]);
}

#[test]
fn each_dialect_is_shown_in_its_own_spelling() {
    let stop = |dialect: &str, text: &str| Debugged::build(text, &["--dialect", dialect]).session("break FF; run");
    stop("1960", "ff[x] = [atom[x] -> x; T -> ff[car[x]]]\nff[((A, B), C)]").shows(&["FF (X=((A, B), C))"]);
    stop("1962", "DEFINE (((FF (LAMBDA (X)\n (COND ((ATOM X) X) (T (FF (CAR X))))))))\nFF (((A B) C))")
        .shows(&["FF (X=((A B) C))"]);
}

#[test]
fn an_error_stops_where_it_happens_unless_it_is_caught() {
    let program = "(DEFUN BAD (X)\n (CONS 1\n  (CAR X)))\n(ERRORSET '(BAD 'CAUGHT) NIL NIL)\n(CATCH 'A (THROW 'A 1))
        (DEFUN OUTER (Y)\n (UNWIND-PROTECT (BAD Y) NIL))\n(OUTER 'LOOSE)";
    Debugged::build(program, &[])
        .session("run; print X; bt; continue")
        .shows(&[
            "error: CAR of the atom LOOSE",
            "BAD (X=LOOSE) at p.lisp:3",
            "$1 = LOOSE",
            "OUTER (Y=LOOSE) at p.lisp:7",
        ])
        .shows(&["exited with code 01"])
        .lacks("CAUGHT");

    let endless = Debugged::build("(DEFUN DOWN (N)\n (ADD1 (DOWN (ADD1 N))))\n(DOWN 0)", &[]);
    endless
        .session("set environment LISP60_STACK 1M; run; bt -3")
        .shows(&["the stack is full", "DOWN (N=0) at p.lisp:2"]);
}

#[test]
fn the_library_is_one_frame_and_code_without_lines_can_be_left() {
    let program = "(DEFUN ALL (L)\n (MAPCAR L (LAMBDA (X)\n (CAR X))))\n(ALL '((1) (2) (3) 4))";
    let program = Debugged::build(program, &[]);
    let transcript =
        program.session("run; bt; until; continue").shows(&["ALL.lambda (X=4)", "ALL (L=((1) (2) (3) 4))"]);
    assert_eq!(transcript.text.matches("in MAPCAR").count(), 1, "{}", transcript.text);
}

#[test]
fn optional_parameters_are_in_the_order_of_the_text_and_keywords_are_no_variables() {
    let program = "(DEFUN F (X &OPTIONAL (Y 2 GIVEN))\n (EVAL (LIST 'LIST :KEY X Y GIVEN)))\n(SPECIAL '(X))\n(F 1)";
    let transcript = Debugged::build(program, &[]).session("break F; run; info locals");
    transcript.shows(&["F (X=1, Y=2, GIVEN=NIL)", "No locals"]);
}

#[test]
fn a_loop_of_tail_calls_still_runs_in_bounded_space() {
    let program = "(DEFUN PING (N F) (IF (ZEROP N) 'DONE (F (SUB1 N))))
        (DEFUN PONG (N) (PING N (LAMBDA (M) (APPLY 'PONG (LIST M)))))\n(PONG 1000000)";
    let folder = Debugged::build(program, &[]).folder;
    assert_eq!(folder.command(folder.path("p")).env("LISP60_STACK", "64K").run().ok(), "DONE\n");
}

#[test]
fn optimised_code_is_the_same_and_has_lines_and_the_names_of_the_runtime() {
    let program = Debugged::build(
        "(DEFUN FIB (N)\n (IF (LESSP N 2) N\n  (PLUS (FIB (SUB1 N)) (FIB (DIFFERENCE N 2)))))\n(CAR (FIB 20))",
        &["-O2"],
    );
    program.session("tbreak p.lisp:3; run; continue").shows(&[
        "FIB () at p.lisp:3",
        "CAR of the atom 6765",
        "at p.lisp:4",
    ]);
    assert!(program.folder.command("nm").arg("p").run().ok().contains("lisp60_runtime"));

    let assembly =
        |options: &[&str]| program.folder.lisp60(&["build", "p.lisp", "--emit", "asm"]).args(options).run().ok();
    assert!(assembly(&["-g", "-O2"]).starts_with(&assembly(&[])));
}

#[test]
fn a_library_is_debugged_inside_its_host() {
    let host = "#include \"libp.h\"\nint main(void) { lisp60 *lisp = p_load();\n\
                return p_first(lisp, lisp60_read(lisp, \"(A B)\")) == 0 || p_first(lisp, lisp60_read(lisp, \"A\")) != 0; }";
    let program = Debugged::build("(DEFUN FIRST (X)\n (CAR X))", &["--emit", "staticlib"]);
    program.folder.write("host.c", host);
    program.folder.command("cc").args(["-g", "host.c", "libp.a", "-lm", "-pthread", "-ldl", "-o", "p"]).run().ok();
    let transcript = program.session("tbreak FIRST; run; bt; continue");
    transcript.shows(&["FIRST (X=(A B)) at p.lisp:2", "main () at host.c:3", "exited normally"]);
}

const COMMON: &str = "(in-package :cl-user)
(defvar *depth* 1)
(defstruct point x y)
(defclass circle () ((radius :initarg :radius)))
(defmethod area ((shape circle))
  (* 3 (slot-value shape 'radius)))
(defun total (items &key (start 10))
  (let ((sum start))
    (dolist (item items)
      (incf sum item))
    (funcall 'mapc (lambda (item)
            (incf sum item))
          items)
    (area (make-instance 'circle :radius sum))))
(defun show (value)
  (identity value))
(defun main ()
  (let ((*depth* 2))
    (handler-case (car *depth*) (error () nil))
    (show (list \"a\" #\\b :c 1/2 1.5 2d0 #c(1 2) #*10 (make-point :x 1) #2a((1 2) (3 4))
                (make-array 2 :element-type '(signed-byte 8) :initial-element -3)
                (let ((table (make-hash-table))) (setf (gethash 'k table) 5) table)))
    (car (total '(1 2)))))
(main)
";

#[test]
fn common_lisp_has_breakpoints_variables_and_backtraces() {
    let debugged = Debugged::build(COMMON, &[]);
    let commands = "break TOTAL; break p.lisp:10 if ITEM == 2; break p.lisp:12; break AREA; run; continue; \
                    print SUM; continue; print SUM; print '*DEPTH*'; delete 3; continue; bt";
    debugged.session_unstressed(commands).shows(&[
        "TOTAL (ITEMS=(1 2), START=10) at p.lisp:",
        "$1 = 11",
        "TOTAL.lambda (ITEM=1) at p.lisp:12",
        "$2 = 13",
        "$3 = 2",
        "AREA (SHAPE=#<CIRCLE 16>) at p.lisp:6",
        "TOTAL (ITEMS=(1 2), START=10) at p.lisp:14",
        "MAIN () at p.lisp:23",
        "top-level () at p.lisp:24",
    ]);

    // Only the error that nothing handles stops it.
    debugged.session_unstressed("break SHOW; run; print VALUE; continue").shows(&[
        "(\"a\" #\\b :C 1/2 1.5 2.0d0 #C(1 2) #*10 #S(POINT :X 1 :Y NIL) #2A((1 2) (3 4)) #(-3 -3) #<HASH-TABLE K => 5>)",
        "error: the value 48 is not of type LIST",
        "MAIN () at p.lisp:23",
    ]);
}

#[test]
fn optimised_common_lisp_has_its_lines() {
    let program = "(in-package :cl-user)\n(defun head (x)\n  (car x))\n(print (head 1))";
    Debugged::build(program, &["-O2"]).session_unstressed("run").shows(&["is not of type LIST", "HEAD () at p.lisp:3"]);
}
