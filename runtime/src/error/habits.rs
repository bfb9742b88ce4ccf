//! What to say to someone who has written what another LISP would take.

/// The functions and forms of later LISPs. Each line has a group of names, and what to write in their place. The
/// names that Common Lisp has are in capitals.
///
/// It is one text, since a table of many would take an executable far more room.
const FUNCTIONS: &str = r#"
DEFSTRUCT DEFCLASS define-record-type | there are no structures: keep the fields in a VECTOR, a list or a table
DEFMETHOD DEFGENERIC | write a DEFUN that chooses with COND
DEFCONSTANT | write (DEFPARAMETER name value)
define-syntax define-macro MACROLET | write (DEFMACRO name (parameter ...) form ...) at the top level
DECLARE DECLAIM PROCLAIM THE IN-PACKAGE DEFPACKAGE | no declaration is needed, so leave it out
REQUIRE | write (LOAD "file.lisp")
DO DO* | loop with DOTIMES, DOLIST, WHILE, or LOOP and RETURN
FLET LABELS letrec | define the function at the top level, or bind a LAMBDA with LET, or use LABEL
BLOCK RETURN-FROM call/cc | leave a PROG or a loop with RETURN, and anything else with CATCH and THROW
TAGBODY PROG* | write PROG
VALUES MULTIPLE-VALUE-BIND MULTIPLE-VALUE-LIST | a function has one value: give a list
DESTRUCTURING-BIND | write a LET that takes the parts with CAR and CDR
HANDLER-CASE IGNORE-ERRORS | catch errors with (ERRORSET 'form)
ASSERT CERROR | write (UNLESS test (ERROR ...))
ECASE CCASE | write CASE
TYPEP TYPECASE ETYPECASE TYPE-OF | test with CONSP, SYMBOLP, NUMBERP, STRINGP or VECTORP
ff among sub2 | the 1960 paper has it: use `--dialect 1960`, or in the REPL type :dialect 1960
combine | linear LISP has it: use `--dialect linear`, or in the REPL type :dialect linear
begin | write PROGN
set! PSETQ PSETF | write SETQ or SETF
set-car! set-cdr! vector-set! | write SETF, as in (SETF (CAR x) value)
quit | write EXIT
else OTHERWISE | the last clause of a COND has the test T, as in (COND (test form) (T form))
display WRITE | write PRINC, or FORMAT with ~S for what reads back
WRITE-CHAR | write WRITE-STRING
newline FRESH-LINE | write (TERPRI), or (FORMAT T "~&")
PRINC-TO-STRING PRIN1-TO-STRING WRITE-TO-STRING number->string | write (FORMAT NIL "~A" x), or "~S" for what reads back
WITH-OUTPUT-TO-STRING | write (FORMAT NIL "~A" x), or "~S" for what reads back
FINISH-OUTPUT FORCE-OUTPUT | leave it out: output is written before each read, and when the program ends
null? ENDP | write NULL
pair? | write CONSP
list? symbol? number? string? vector? zero? even? odd? | write P in place of the ?
atom? | write ATOM
eq? eqv? CHAR= char=? string=? symbol=? | write EQL
equal? EQUALP | write EQUAL
FIRST SECOND THIRD FOURTH REST | write CAR, CADR, CADDR, CADDDR or CDR
ELT list-ref SVREF vector-ref SCHAR string-ref | write NTH for a list, AREF for a vector, or CHAR for a text
LIST-LENGTH vector-length string-length | write LENGTH
make-vector | write MAKE-ARRAY
LIST* cons* ACONS | write CONS
NREVERSE reverse! | write REVERSE
COPY-LIST COPY-TREE | write COPY, which copies every level
BUTLAST substring | write SUBSEQ
REMOVE DELETE DELETE-IF | write REMOVE-IF, or EFFACE for the first match
filter | write REMOVE-IF-NOT
FIND FIND-IF POSITION POSITION-IF COUNT-IF SOME | write a DOLIST, which RETURN leaves; or use MEMBER or STRING-SEARCH
EVERY | write a DOLIST, which RETURN leaves; or use MEMBER or STRING-SEARCH
memq memv | write MEMBER, which gives T or NIL
assq assv | write ASSOC
RASSOC | search the pairs with DOLIST
PUSHNEW ADJOIN | test with MEMBER, and then PUSH or CONS
GETF REMF | write GET, which also searches a plain list, or use a table
MAPCAN | write (REDUCE #'NCONC (MAPCAR fn list) :INITIAL-VALUE NIL)
MAPL | write MAP
for-each | write MAPC
fold fold-left | write REDUCE
STABLE-SORT sort! | write SORT, which is stable
NSUBST NSUBLIS NSTRING-UPCASE NSTRING-DOWNCASE | leave out the N
CLRHASH | make a new table
IDENTITY | write (LAMBDA (X) X)
ASH arithmetic-shift | write LEFTSHIFT, which shifts right by a negative count
LOGIOR | write LOGOR
LOGNOT LOGNAND LOGNOR LOGANDC1 LOGANDC2 | use LOGAND and LOGOR; the complement of n is (- -1 n)
SINH COSH TANH ATANH | work it out with EXP and LOG
TIME | take the difference of two values of (GET-INTERNAL-REAL-TIME), or use `lisp60 profile`
UNINTERN | write REMOB
PEEK-CHAR UNREAD-CHAR | read a line with READ-LINE, and take it apart with CHAR
printf | write (FORMAT T "~A" x)
nlambda | define a FEXPR with DF, or a macro
PROGV | give EVAL an a-list
append! | write NCONC
ARRAYP | write VECTORP, which is true if there is one dimension
char? CHARACTERP | write STRINGP: a character is a text of one character
TRUNCATE | write FIX, or QUOTIENT for two integers
modulo | write MOD
ISQRT | write (FLOOR (SQRT n)), which is exact below 2^52
LCM | write (/ (ABS (* a b)) (GCD a b))
TAN | write (/ (SIN x) (COS x))
ASIN ACOS | write ATAN of two arguments, as in (ATAN x (SQRT (- 1 (* x x)))) for ASIN
PLUSP | write (> x 0)
INTEGERP | write FIXP
STRING> STRING<= STRING>= STRING/= string<? string>? CHAR< CHAR> CHAR<= CHAR>= CHAR/= | compare texts with STRING< and STRING=
STRING-EQUAL CHAR-EQUAL | compare the STRING-UPCASE of each with STRING=
CHAR-UPCASE CHAR-DOWNCASE | write STRING-UPCASE or STRING-DOWNCASE
DIGIT-CHAR-P string->number | write (PARSE-INTEGER text :JUNK-ALLOWED T), or READ-FROM-STRING
string-append | write (CONCATENATE 'STRING text ...)
symbol->string | write SYMBOL-NAME
SYMBOL-VALUE | write EVAL
COERCE | write FLOAT for a number, or (CONCATENATE 'STRING characters) for a text
MULTIPLE-VALUE-CALL MULTIPLE-VALUE-SETQ NTH-VALUE | a function has one value: give a list
DEFINE-CONDITION HANDLER-BIND RESTART-CASE | catch errors with (ERRORSET 'form)
EVAL-WHEN DEFTYPE EXPORT USE-PACKAGE CHECK-TYPE | nothing needs it here
"#;

/// The cure for the unknown function `name`, if it is a habit from another LISP.
pub fn function_habit(name: &str) -> Option<&'static str> {
    let entry = entries().find(|(known, _)| known.eq_ignore_ascii_case(name));
    entry.map(|(_, cure)| cure).or_else(|| foreign_spelling(name))
}

/// Whether the habit `name` is one of Common Lisp.
pub fn is_common_lisp(name: &str) -> bool {
    let is_spelling = foreign_spelling(name).is_some() && !matches!(name, "#T" | "#F" | "#TRUE" | "#FALSE");
    is_spelling || name == "PI" || entries().any(|(known, _)| known == name)
}

/// Each name of [`FUNCTIONS`], with its cure.
fn entries() -> impl Iterator<Item = (&'static str, &'static str)> {
    let rows = FUNCTIONS.lines().filter_map(|line| line.split_once(" | "));
    rows.flat_map(|(names, cure)| names.split(' ').map(move |name| (name, cure)))
}

/// The same for an unknown variable.
pub fn variable_habit(name: &str) -> Option<&'static str> {
    match name {
        "ELSE" | "OTHERWISE" => Some("the last clause of a COND has the test T, as in (COND (test form) (T form))"),
        "TRUE" => foreign_spelling("#T"),
        "FALSE" => foreign_spelling("#F"),
        "PI" => Some("write (DEFPARAMETER PI (* 4 (ATAN 1)))"),
        _ => foreign_spelling(name),
    }
}

/// The cure for the symbol `name`, if a later LISP would read it as something else.
pub fn foreign_spelling(name: &str) -> Option<&'static str> {
    let is_digits = |text: &str, radix: u32| !text.is_empty() && text.chars().all(|digit| digit.is_digit(radix));
    let is_integer = |text: &str| is_digits(text.strip_prefix(['+', '-']).unwrap_or(text), 10);

    let Some(rest) = name.strip_prefix('#') else {
        let (_, right) = name.split_once(['D', 'F', '/']).filter(|(left, _)| is_integer(left))?;
        return if name.contains('/') {
            is_digits(right, 10).then_some("there are no ratios: write a float, as in 0.5")
        } else {
            is_integer(right).then_some("a float needs a fraction or an E, as in 1.0D0 or 1E0")
        };
    };

    Some(match rest.split_at_checked(1).unwrap_or_default() {
        ("\\", _) => "a character is a text of one character, as in \"a\"; a line break is (CODE-CHAR 10)",
        ("'", _) => "in quoted data #' is only part of a name: write (FUNCTION name), or use a backquote",
        ("|", _) => "in quoted data #| starts no comment: use a semicolon",
        ("+" | "-", _) => "there are no features to test: keep the form that is wanted, and leave out the other",
        ("T", "" | "RUE") => "true is T",
        ("F", "" | "ALSE") => "false is NIL, which is also the empty list",
        (mark @ ("B" | "O" | "X"), digits) if is_digits(digits, if mark == "X" { 16 } else { 8 }) => {
            "write the integer in decimal, or in octal as in 777Q, or as (PARSE-INTEGER \"FF\" :RADIX 16)"
        }
        _ if rest.is_empty() || rest.strip_suffix('A').is_some_and(|rank| is_digits(rank, 10)) => {
            "a vector is made by a call, as in (VECTOR 1 2 3), and an array by MAKE-ARRAY"
        }
        _ => return None,
    })
}
