//! What to say to someone who has written what another LISP would take.

/// Names that mean nothing here, each group with what to write in their place.
const HABITS: &[(&str, &str)] = &[
    ("ELSE OTHERWISE", "the last clause of a COND has the test T, as in (COND (test form) (T form))"),
    ("#T #TRUE TRUE", "true is T"),
    ("#F #FALSE FALSE", "false is NIL, which is also the empty list"),
    ("#", "a vector is made by a call, as in (VECTOR 1 2 3)"),
    (
        "DEFSTRUCT DEFCLASS DEFINE-RECORD-TYPE",
        "there are no structures: keep the fields in a VECTOR, a list or a table",
    ),
    ("DEFCONSTANT", "write (DEFPARAMETER name value)"),
    ("DEFINE-SYNTAX DEFINE-MACRO", "write (DEFMACRO name (parameter ...) form ...)"),
    ("DECLARE DECLAIM THE", "no declaration is needed, so leave it out"),
    ("DO DO*", "loop with DOTIMES, DOLIST, WHILE, or LOOP and RETURN"),
    ("FLET LABELS LETREC", "define the function at the top level, or bind a LAMBDA with LET, or use LABEL"),
    ("BLOCK RETURN-FROM", "leave a PROG or a loop with RETURN, and anything else with CATCH and THROW"),
    ("VALUES MULTIPLE-VALUE-BIND", "a function has one value: give a list"),
    ("HANDLER-CASE IGNORE-ERRORS", "catch errors with (ERRORSET 'form)"),
    ("FF AMONG SUB2", "the 1960 paper has it: use `--dialect 1960`, or in the REPL type :dialect 1960"),
    ("COMBINE", "linear LISP has it: use `--dialect linear`, or in the REPL type :dialect linear"),
    ("BEGIN", "write PROGN"),
    ("SET!", "write SETQ"),
    ("DISPLAY", "write PRINC"),
    ("NEWLINE", "write (TERPRI)"),
    ("NULL?", "write NULL"),
    ("PAIR?", "write CONSP"),
    ("EQ? EQV? CHAR=", "write EQL"),
    ("EQUAL?", "write EQUAL"),
    ("FIRST SECOND THIRD REST", "write CAR, CADR, CADDR or CDR"),
    ("STRING> STRING<= STRING>= STRING/= CHAR< CHAR>", "compare texts with STRING< and STRING="),
    ("PRINC-TO-STRING WRITE-TO-STRING NUMBER->STRING", "write (FORMAT NIL \"~A\" x), or \"~S\" for what reads back"),
    ("FINISH-OUTPUT FORCE-OUTPUT", "leave it out: output is written before each read, and when the program ends"),
];

/// The cure for the unknown variable or function `name`, if it is a habit from another LISP.
pub fn habit(name: &str) -> Option<&'static str> {
    if name.starts_with("#\\") {
        return Some("a character is a text of one character, as in \"a\"; a line break is (CODE-CHAR 10)");
    }
    if name.starts_with("#'") {
        return Some("in quoted data #' is only part of a name: write (FUNCTION name), or use a backquote");
    }
    HABITS.iter().find(|(names, _)| names.split(' ').any(|known| known == name)).map(|&(_, cure)| cure)
}
