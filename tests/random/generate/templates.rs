//! The forms that bind nothing, as text with holes.
//!
//! | hole | is filled with |
//! |---|---|
//! | `#i #x #n #s #p #l #t #c #f` | an integer, float, number, symbol, truth value, list, tree, cell or closure |
//! | `#w #v #m` | a text, vector or table |
//! | the same in upper case | a constant or a variable of that type |
//! | `#=` | an expression of the type that is wanted |
//! | `#~` | the same, to be interpreted |
//! | `#a` | an atom, or a short list of them |
//! | `#d` | a function in any guise: a closure, a quoted `LAMBDA` or a name |
//! | `#e` | a statement |
//! | `#k` | a constant number |
//! | `#h` | a count of bits |
//! | `#z` | a divisor |
//! | `#r` | a recursive call |

use super::Feature::{self, *};
use super::{Type, today};

/// Templates are separated by `|`.
pub type Table = &'static [(Feature, &'static str)];

const INTEGER: Table = &[
    (Core, "(PLUS #i #i) | (DIFFERENCE #i #i) | (ADD1 #i) | (SUB1 #i) | (TIMES #i #z) | (QUOTIENT #i #z)"),
    (Core, "(REMAINDER #i #z) | (REMAINDER (TIMES #i #i) 1000003) | (LOGAND #i #i) | (LEFTSHIFT #i #h)"),
    (Edges, "(MINUS #i) | (ABS #i) | (MAX #i #i) | (MIN #i #i) | (LOGOR #i #i) | (LOGXOR #i #i #I) | (FIX #n)"),
    (Edges, "(QUOTIENT (TIMES #I #I) 2305843009213693951) | (* #z (LOGAND #i 255)) | (- #z #i) | (+ #z #i)"),
    (Edges, "(LEFTSHIFT #i (CAR (LIST #h))) | (LEFTSHIFT 1 (LOGAND #i 63)) | (LEFTSHIFT #I (MINUS (LOGAND #i 63)))"),
    (Errors, "(QUOTIENT #i #i) | (REM #i #i) | (LEFTSHIFT #i (REM #i 70))"),
    (Lists, "(LENGTH #l)"),
    (Catching, "(METERED COUNT SPEAK #l) | (METERED 'COUNT (FUNCTION SPEAK) #l)"),
];

const FLOAT: Table = &[
    (Core, "(PLUS #x #n) | (PLUS #x #x) | (DIFFERENCE #n #x) | (TIMES #x #x) | (TIMES #n #x) | (QUOTIENT #x #z)"),
    (Core, "(FLOAT #n) | (SQRT (ABS #n)) | (MINUS #x) | (ABS #x) | (ADD1 #x) | (MAX #x #n) | (* #N #N #x)"),
    (Errors, "(QUOTIENT #n #x) | (SQRT #n) | (REMAINDER #x #n)"),
];

const NUMBER: Table = &[
    (Core, "(PLUS #n #n) | (PLUS #n #n) | (DIFFERENCE #n #n) | (TIMES #n #k) | (ADD1 #n) | (SUB1 #n) | #i"),
    (Core, "(+ #n #N #n) | (- #n) | (- #n #N #N) | (/ #n #z) | (MIN #n #n) | (MAX #N #n #N) | (ABS #n)"),
    (Floats, "#x | #x | (/ #n #z 2.0) | (+ #n) | (EXPT (REM #n 9) 2)"),
    (Lists, "(CAR (CONS #n #l)) | (HEAD #l) | (HEAD #l) | (CADR (LIST #n #n))"),
    (Mutation, "(CAR #c) | (CAR #C) | (CAR #C) | (CAR (RPLACA #c #n))"),
    (
        Stores,
        "(OR (SHELF (LOGAND #i 3)) #n) | (OR (GRID (LOGAND #I 1) (REM (ABS #i) 3)) 0) | (OR (STOCK (LOGAND #I 3)) 1)",
    ),
    (Stores, "(SHELF 'SET #n (LOGAND #I 3)) | (OR (GET #S 'WEIGHT) #n) | (PUTPROP #S #n 'WEIGHT) | (OR (SHELF #I) 2)"),
    (Closures, "(#f #n) | (#F #n) | (#F #n) | (#F (#F #n)) | (FUNCALL #d #n) | (TWICE #d #n) | (TOTAL #l #d #N)"),
    (Closures, "((DELAY (DELAY (LAMBDA () #N)))) | (PLUS #n ((CAR (LIST (DELAY (LAMBDA () (#F #N)))))))"),
    (Reading, "(NEXT-NUMBER) | (PLUS (NEXT-NUMBER) #n (NEXT-NUMBER)) | (OBEYED #n)"),
    (Quoted, "(FUNCALL #d #n) | (TWICE #d #n) | (TOTAL #l #d #N)"),
    (Eval, "(APPLY #d (LIST #n)) | (APPLY 'PLUS #l) | (EVAL (LIST 'PLUS #n 1))"),
    (Edges, "(IF (LESSP #N #k) (ADD1 #N) (SUB1 #N)) | (IF (>= #I #k) (TIMES #I #z) (- #I #k))"),
    (Names, "(RECIP #n) | (LET ((ADD1 #f)) (ADD1 #n)) | (LET ((F #n)) (PLUS F #n)) | (LET ((SUB1 #n)) (SUB1 SUB1))"),
    (Names, "(LET ((H #d)) (VIA-H #n)) | (LET ((H #d)) (FUNCALL (FUNCTION H) #n)) | (LET ((H MINUS)) (H #n))"),
    (
        Names,
        "(LET ((X #n)) ((FUNCTION SEE-X) 0)) | (FUNCALL (LET ((X #n)) (NAME-OF)) #n) | (LET ((X #n)) (SEE-X #n) X)",
    ),
    (Free, "(LET ((TALLY #n)) (BUMP #n) (PLUS (BUMP #n) TALLY)) | (TALLY-OF #n #n) | (LET ((TALLY #N)) (BUMP #n))"),
    (Free, "(PROG (TALLY) (SETQ TALLY #N) (LET ((TALLY #n)) (IF #p (RETURN (BUMP #n)) (GO ON))) ON (RETURN (BUMP 1)))"),
    (Free, "(LET ((TALLY #n)) (MAPCAR #L (LAMBDA (W) (PLUS (BUMP W) TALLY))) TALLY)"),
    (
        Free,
        "(LET ((TALLY #n)) (PLUS (TWICE (FUNCTION BUMP) #n) TALLY)) | (LET ((TALLY #N)) (UNDER (FUNCTION BUMP) #n) TALLY)",
    ),
    (Errors, "((FUNCTION CAR) #n) | ((LAMBDA (X Y) X) #n) | (CAR (LIST ((FUNCTION REVERSE) #n)))"),
    (Errors, "(CAR #l) | (CADR #l) | (FUNCALL #f #n #N) | (/ #n #n)"),
    (Ibm, "(SWAY #n) | (SWAY #n) | (PLUS (SWAY #N) (PROGN #e (SWAY #N)) #n) | (PLUS LEVEL #n) | (LENGTH (BINDINGS))"),
    (Ibm, "(PROG () (BAIL #n) (RETURN 0)) | (PROG () (PRINT (IF #p (BAIL #n) 1)) (RETURN #n)) | (ADD1 (PROGN #e #n))"),
    (Ibm, "(PROG () (PRINT (MAPCAR (LIST #n 1) (FUNCTION BAIL)))) | (LET ((LEVEL #n)) (PROGN #e (PLUS LEVEL #N)))"),
    (Ibm, "(CAR (MAPCAR (LIST #n #N) (LAMBDA (W) (PROGN #e (SWAY W))))) | (SELECT (PROGN #e 1) (2 #N) (1 #n) 0)"),
    (Ibm, "(IF (AND (PROGN #e #p) (SWAY 1) #p) (SWAY #N) #n) | (COND ((PROGN #e #p) (SWAY #N)) (#p #N) (T (ADD1 #N)))"),
];

const SYMBOL: Table = &[(Core, "#S | #S | (CAR (LIST #s #n))")];

const TRUTH: Table = &[
    (Core, "(LESSP #n #n) | (GREATERP #n #n) | (LESSP #N #k) | (<= #n #n) | (>= #N #N) | (ZEROP #n) | (EQUAL #n #n)"),
    (Core, "(MINUSP #n) | (ONEP #N) | (EQ #I 1) | (EQ 0 #i) | (NOT #p) | (AND #p #p) | (OR #p #p) | (< #N #n #N)"),
    (Floats, "(FLOATP #n) | (FIXP #n) | (LESSP #x #n) | (> #X #X) | (= #i #x)"),
    (Floats, "(EQ #x #x) | (EQ #X #X) | (EQ (CAR (LIST #X)) #X) | (EQUAL #n 1.0) | (EQUAL #t 0.0)"),
    (Floats, "(LET ((U #x)) (SAME U U)) | (SAME #X #X) | (SASSOC #X (LIST (LIST #X)) (LAMBDA () NIL))"),
    (Lists, "(NULL #l) | (ATOM #t) | (NUMBERP #t) | (EQUAL #t #t) | (EQ #L #L) | (MEMBER #n #l) | #L | (NULL #t)"),
    (Symbols, "(EQ #s #s) | (EQ #t #S) | (EQUAL #s #t) | (NULL #p) | #S | (OR #s #p) | (AND #s #t)"),
    (Mutation, "(EQ #c #C)"),
];

const LIST: Table = &[
    (Core, "(CONS #n #l) | (CONS #n #l) | (LIST #n #n) | (LIST #n #N #n #N) | (TAIL #l) | (REVERSE #l)"),
    (Core, "(APPEND (LIST #n #N) #l) | (APPEND #l (LIST #n)) | (CDR (CONS #n #l)) | (COPY #l) | (DIVIDE #i #z)"),
    (Closures, "(MAPCAR #l #d) | (MAPCAR #l #d) | (KEEP #l #d) | (MAPLIST #l (FUNCTION LENGTH))"),
    (Closures, "(MAPCON #l (FUNCTION (LAMBDA (W) (LIST (PLUS (CAR W) #N)))))"),
    (Quoted, "(MAPCAR #l #d) | (KEEP #l #d)"),
    (
        Stores,
        "(RACK (LOGAND #i 63)) | (RACK 33) | (RACK 'SET #l 33) | (GET #S 'MEMBERS) | (GET 'A (IF #p 'MEMBERS 'SIZE))",
    ),
    (Mutation, "(CDR #c) | (CDR #C) | (NCONC (LIST #n #N) #l) | (RPLACD (LIST #n) #l) | (EFFACE #N (COPY #l))"),
    (Errors, "(CDR #l) | (CDDR #l)"),
];

const TREE: Table = &[
    (Core, "(CONS #a #t) | (CONS #t #a) | (LIST #a #t #a) | #l | #n | #s | #p | (SUBST #S 'A #t) | (TAIL #t)"),
    (Core, "(OR #p #t) | (AND #p #t) | (COND (#p) (T #t)) | (PAIR '(A B) (LIST #a #a))"),
    (Errors, "(CAR #t) | (CDAR #t) | (PAIR '(A) #l)"),
    (Catching, "(ERRORSET '#~) | (ERRORSET '#~ 40 NIL)"),
    (Ibm, "(CAR #t) | (CDR #t) | (CADR #s) | (GET (CDR 'A) 'SIZE) | (BINDINGS) | (FUNCTION SWAY) | (AND #t #t)"),
];

const CELL: Table = &[(Core, "(CONS #n #l) | (RPLACA #c #n) | (RPLACD #c #l) | #C")];

const FUNCTION: Table = &[(Core, "(COMPOSE #f (FUNCTION ABS)) | (COMPOSE (LAMBDA (W) (PLUS W #N)) #f) | #F")];

/// Forms of any type.
pub const CONTROL: Table = &[
    (Core, "(COND (#p #=) (T #=)) | (COND (#p #=) (#p #=) (T #=)) | (IF #p #= #=) | (PROGN #e #=)"),
    (Assignment, "(PROG2 #e #= #e) | (COND (#p #e #=) (T #=)) | (PROGN #e #e #=)"),
    (Mutation, "(PROGN #e #e #=)"),
    (Symbols, "(SELECT #s (#S #=) (#N #=) #=)"),
    (Eval, "(EVAL '#~) | (WHEN-ELSE T #~ #~) | (CAR (EVLIS '(#~)))"),
    (Errors, "(COND (#p #=) (#p #=)) | (IF #p #= (ERROR #a)) | (IF #p #= (MISSING #n)) | (IF #p #= (TAIL #n #N))"),
    (Catching, "(CAR (OR (ERRORSET '#~) (LIST #=)))"),
];

pub const STATEMENT: Table = &[
    (Core, "(PRINT #n) | (PRINT #n) | (PRINT #t) | (PRINT #t) | (IF #p #e) | (RECLAIM)"),
    (Catching, "(COUNT 12) | (PRINT (SPEAK)) | (COUNT 1000) | (UNCOUNT)"),
    (Ibm, "(DEFINE '((SWAY (LAMBDA (W) (PLUS W #k))))) | (RPLACA (CDDR (CADDR (GET 'SWAY 'EXPR))) #k)"),
    (
        Ibm,
        "(RPLACA (PROP 'SWAY 'EXPR NIL) '(LAMBDA (W) (PLUS LEVEL W))) | (RPLACD 'SWAY '(EXPR (LAMBDA (X) (MINUS X))))",
    ),
    (Ibm, "(TRACE '(SWAY ADD1)) | (UNTRACE '(SWAY ADD1)) | (CSETQ LEVEL #n) | (REMPROP 'LEVEL 'APVAL)"),
    (Ibm, "(DEFINE '((ADD1 (LAMBDA (W) (PLUS W 2))))) | (REMPROP 'ADD1 'EXPR) | (CSET (CAR '(Z)) 3)"),
    (Ibm, "(DEFLIST '((PLUS (LAMBDA (W ALIST) (LENGTH (EVLIS W ALIST))))) 'FEXPR) | (REMPROP 'PLUS 'FEXPR)"),
    (Ibm, "(EVAL '(SETQ LEVEL #k) (BINDINGS)) | (SET 'LEVEL #n) | (SETQ LEVEL #n)"),
    (Mutation, "(RPLACA #C #n) | (RPLACA #C #n) | (RPLACD #C #l) | (RPLACD #C (LIST #n)) | (PRINT #C)"),
    (Mutation, "(RPLACA (OR #L (LIST 0)) #n) | (RECLAIM) | (PUTPROP 'A #l 'SIZE) | (PRINT (GET 'A 'SIZE))"),
    (Mutation, "(LET ((C #c)) (RECLAIM) (RPLACD C (LIST (PRINT #N))) (PRINT #N) (PRINT (LIST #n C)))"),
    (Mutation, "(LET ((D #c)) (PRINT (LIST #N)) (RPLACA D (TIMES #n 1.5)) (RECLAIM) (PRINT D))"),
    (
        Stores,
        "(SHELF 'SET #n (LOGAND #i 3)) | (GRID 'SET #n (LOGAND #I 1) (LOGAND #I 1)) | (STOCK 'SET #n (LOGAND #I 3))",
    ),
    (Stores, "(RACK 'SET #l (LOGAND #i 63)) | (PROGN (RACK 'SET (LIST #n) 33) (PRINT (LIST #N)) (PRINT (RACK 33)))"),
    (Stores, "(PUTPROP #S #l 'MEMBERS) | (REMPROP #S 'MEMBERS) | (PRINT (GRID #I #I)) | (ARRAY '((SHELF (5) LIST)))"),
    (Stores, "(LET ((W (GENSYM))) (PUTPROP W (LIST #n) 'MEMBERS) (PUTPROP W #n 'WEIGHT) (PRINT (GET W 'MEMBERS)))"),
    (Closures, "(#F #n) | (MAP #l (FUNCTION PRINT))"),
];

pub fn of(wanted: Type) -> Table {
    match wanted {
        Type::Integer => INTEGER,
        Type::Float => FLOAT,
        Type::Number => NUMBER,
        Type::Symbol => SYMBOL,
        Type::Truth => TRUTH,
        Type::List => LIST,
        Type::Tree => TREE,
        Type::Cell => CELL,
        Type::Function => FUNCTION,
        Type::Text | Type::Vector | Type::Table => &[],
    }
}

/// The clauses of a recursion, with one call or with two.
pub fn steps(wanted: Type, doubly: bool) -> Table {
    match (wanted, doubly) {
        (Type::Integer, false) => &[(Core, "#r | (PLUS #i #r) | (TIMES #r #z) | (ADD1 #r) | #=")],
        (Type::Float | Type::Number, false) => &[(Core, "#r | #r | (PLUS #r #=) | (DIFFERENCE #= #r) | #=")],
        (Type::Integer | Type::Float | Type::Number, true) => &[(Core, "(PLUS #r #r) | (- #r #= #r) | (MAX #r #r)")],
        (Type::List, _) => &[(Core, "#r | (CONS #n #r) | (CONS #n #r) | (CONS #N (CONS #n #r)) | (PROGN #e #r) | #=")],
        (Type::Tree, false) => &[(Core, "#r | (CONS #a #r) | (CONS #r #a) | (LIST #a #r) | #=")],
        (Type::Tree, true) => &[(Core, "(CONS #r #r) | (CONS #a (CONS #r #r)) | (LIST #r #r)")],
        (Type::Truth, _) => &[(Core, "(AND #p #r) | (OR #p #r) | (NOT #r)")],
        _ => &[(Core, "#r | (PROGN #e #r) | #=")],
    }
}

/// Arrays and functions that templates call. The names of their parameters get in the way of quoted `LAMBDA`s, as they
/// should.
const DEFINITIONS: [(&str, &str); 26] = [
    ("SAME", "(DEFUN SAME (E W) (EQ E W))"),
    ("METERED", "(DEFUN METERED (H G L) (H 100) (REVERSE L) (UNCOUNT NIL) (G NIL))"),
    ("NEXT-NUMBER", "(DEFUN NEXT-NUMBER () (LET ((W (READ))) (IF (NUMBERP W) W 0)))"),
    (
        "OBEYED",
        "(DEFUN OBEYED (W) (LET ((E (READ)))
            (COND ((AND (ATOM E) (MEMBER (CAR (EXPLODE E)) '(A S U))) (PRINT (FUNCALL E 20)) W) (T W))))",
    ),
    ("SWAY", "(DEFUN SWAY (W) (PLUS W 1))"),
    ("BAIL", "(DEFUN BAIL (W) (LIST (RETURN W)))"),
    ("BINDINGS", "(DF BINDINGS (W ALIST) ALIST)"),
    ("EITHER", "(DEFUN EITHER (E W) (COND (E) (T W)))"),
    ("SHELF", "(ARRAY '((SHELF (4) LIST)))"),
    ("GRID", "(ARRAY '((GRID (2 3) LIST)))"),
    ("RACK", "(ARRAY '((RACK (64) LIST)))"),
    ("STOCK", "(ARRAY (LIST (LIST 'STOCK (PLUS 2 2) 'LIST)))"),
    ("UNDER", "(DEFUN UNDER (H TALLY) (BUMP (H TALLY)))"),
    ("TALLY-OF", "(DEFUN TALLY-OF (TALLY W) (BUMP W) (BUMP TALLY))"),
    ("BUMP", "(DEFUN BUMP (W) (SETQ TALLY (PLUS TALLY W)))"),
    ("DELAY", "(DEFUN DELAY (H) (LAMBDA () (CAR (LIST (H)))))"),
    ("VIA-H", "(DEFUN VIA-H (W) (H W))"),
    ("NAME-OF", "(DEFUN NAME-OF () SEE-X)"),
    ("SEE-X", "(DEFUN SEE-X (W) (SETQ X (PLUS X W)))"),
    ("HEAD", "(DEFUN HEAD (L) (COND ((NULL L) 0) (T (CAR L))))"),
    ("TAIL", "(DEFUN TAIL (E) (COND ((ATOM E) E) (T (CDR E))))"),
    ("TWICE", "(DEFUN TWICE (H X) (H (H X)))"),
    ("TOTAL", "(DEFUN TOTAL (L H Y) (COND ((NULL L) Y) (T (TOTAL (CDR L) H (PLUS Y (H (CAR L)))))))"),
    (
        "KEEP",
        "(DEFUN KEEP (W H) (COND ((NULL W) NIL) ((MINUSP (H (CAR W))) (KEEP (CDR W) H))
            (T (CONS (CAR W) (KEEP (CDR W) H)))))",
    ),
    ("COMPOSE", "(DEFUN COMPOSE (H G) (FUNCTION (LAMBDA (X) (H (G X)))))"),
    (
        "WHEN-ELSE",
        "(DF WHEN-ELSE (FORMS ALIST) (EVAL (COND ((EVAL (CAR FORMS) ALIST) (CADR FORMS)) (T (CADDR FORMS))) ALIST))",
    ),
];

/// The definitions that `text` needs.
pub fn definitions_for(text: &str) -> String {
    today::DEFINITIONS.iter().chain(&DEFINITIONS).fold(String::new(), |found, (name, definition)| {
        if text.contains(name) || found.contains(name) { found + definition } else { found }
    })
}
