//! What the `1.5` dialect takes from Common Lisp: its templates, and its loops and places.

use super::Feature::*;
use super::templates::Table;
use super::{Generator, Type, Variable};

const INTEGER: Table = &[
    (Today, "(1+ #i) | (1- #i) | (MOD #i #z) | (FLOOR #n #z) | (CEILING #i #z) | (ROUND #n) | (ROUND #i #z)"),
    (Today, "(GCD #i #I)"),
    (Texts, "(LENGTH #w) | (CHAR-CODE (CHAR (CONCATENATE 'STRING #w \"z\") 0)) | (OR (STRING-SEARCH #W #w) -1)"),
    (Texts, "(PARSE-INTEGER (FORMAT NIL \"~D\" #i)) | (LENGTH (STRING-SPLIT #w \"a\"))"),
    (Vectors, "(LENGTH #v) | (CAR (ARRAY-DIMENSIONS #v))"),
    (Tables, "(HASH-TABLE-COUNT #m)"),
];

const FLOAT: Table =
    &[(Today, "(SIN #n) | (COS #X) | (ATAN #n #x) | (EXP (MIN #n 9)) | (LOG (1+ (ABS #n))) | (MOD #x #z)")];

const NUMBER: Table = &[
    (Today, "(NTH 1 (CONS #n (CONS #n #l))) | (CAR (LAST (CONS #n #l))) | (REDUCE 'PLUS #l :INITIAL-VALUE #n)"),
    (Today, "(SCALED #n) | (SCALED #n #n) | (SCALED #N #n #n #N) | (FUNCALL (FUNCTION SCALED) #n)"),
    (Today, "(APPLY 'SCALED (CONS #n #l))"),
    (Today, "((LAMBDA (X &OPTIONAL (Y #N) &REST L) (PLUS X Y (LENGTH L))) #n) | (LET* ((X #n) (Y #n)) (PLUS X Y #n))"),
    (Today, "(LET ((L (CONS #n #l))) (PLUS (POP L) (HEAD L))) | (LET ((FLOOR #f)) (FLOOR #N))"),
    (Today, "(LET ((LAST #n)) (CAR (LAST (LIST LAST))))"),
    (Macros, "(DOUBLED #n) | (DOUBLED (DOUBLED #N)) | (SUM-OF #n #N #n) | (SUM-OF)"),
    (
        Today,
        "(APPLY (LAMBDA (X &OPTIONAL (Y #N) &REST L) (PLUS X Y (LENGTH L) #N)) (CONS #n #l)) | (APPLY (FUNCTION SCALED) (LIST #n #n))",
    ),
    (Today, "(TWICE (LAMBDA (&REST L) (PLUS (CAR L) #N)) #n) | (APPLY (FUNCTION MAX) (CONS #n #l))"),
    (Throws, "(CATCH 'HERE (PLUS #n (UNWIND-PROTECT (IF #p (THROW 'HERE #n) #n) #e)))"),
    (Throws, "(CATCH 'OUT (UNWIND-PROTECT (TOSS #n) (IF #p (TOSS #n) #e)))"),
    (Today, "(MOD (LOGAND (+ (* #n 6364136223846793005) #n) 18446744073709551615) 1000) | (MOD (- (* #n #N) #n) 256)"),
    (
        Today,
        "(LET ((W (LOGAND (* #n -7046029254386353131) 18446744073709551615))) (FLOOR (LOGXOR W (LEFTSHIFT W -31)) 72057594037927936))",
    ),
    (Today, "(MOD (+ (* (- #n (* #N 1099511628211)) #N) #n) 2305843009213693951) | (REMAINDER (* #n #N) #z)"),
    (Today, "(MOD (* #i #I 6364136223846793005) #z) | (LET ((M 18446744073709551557)) (MOD (MOD (* #n #N M) M) 1000))"),
    (
        Today,
        "(LET ((W #i)) (DOTIMES (TURN 3 (MOD W 1000)) (SETQ W (LOGXOR (LEFTSHIFT W (- TURN 2)) (MOD (* W 2685821657736338717) (EXPT 2 64))))))",
    ),
    (
        Vectors,
        "(LET ((W #v) (BY #x)) (DOTIMES (TURN 2 (AREF W 2)) (SETF (AREF W (1+ TURN)) (* BY (+ (AREF W TURN) (AREF W 2) #N)))))",
    ),
    (Throws, "(CATCH 'OUT (PLUS #n (IF #p (TOSS #n) #n))) | (CATCH 'OUT (CATCH #S (TOSS #n)) 1)"),
    (Throws, "(CATCH 'OUT (TWICE (LAMBDA (W) (IF (LESSP W #N) (THROW 'OUT #N) W)) #n))"),
    (Throws, "(CATCH 'OUT (UNWIND-PROTECT (TOSS #n) #e))"),
    (Vectors, "(AREF #v (MOD #i 3)) | (AREF #V 0) | (AREF #V 2) | (INCF (AREF #v 1) #n)"),
    (Vectors, "(SETF (AREF #V (MOD #I 3)) #n)"),
    (
        Vectors,
        "(LET ((W (MAKE-ARRAY '(2 2) :INITIAL-ELEMENT #n))) (SETF (AREF W 1 (LOGAND #I 1)) #N) (AREF W (LOGAND #I 1) 0))",
    ),
    (Tables, "(GETHASH #a #m #n) | (GETHASH #S #M 0) | (INCF (GETHASH #a #M 0) #n) | (SETF (GETHASH #a #m) #n)"),
    (Texts, "(READ-FROM-STRING (FORMAT NIL \"~S\" #n))"),
];

const TRUTH: Table = &[
    (Today, "(EVENP #i) | (ODDP #I) | (/= #n #n) | (EQL #n #n) | (EQL #t #T) | (CONSP #t) | (LISTP #t) | (SYMBOLP #t)"),
    (Texts, "(STRING= #w #w) | (STRING< #w #w) | (EQ #w #w) | (STRINGP #t) | (EQUAL #w #T)"),
    (Vectors, "(EQ #v #V) | (VECTORP (IF #p #v #t)) | (EQUAL #V #v)"),
];

const LIST: Table = &[
    (Today, "(LAST #l) | (NTHCDR 1 (CONS #n #l)) | (SORT (COPY #l) '<) | (SUBSEQ (CONS #n #l) 1)"),
    (Today, "(WHEN #p #e #l) | (UNLESS #p #l)"),
    (Today, "(REMOVE-IF 'MINUSP #l) | (REMOVE-IF-NOT (LAMBDA (W) (< W #N)) #l) | (SORT (COPY #l) '> :KEY #f)"),
    (Today, "(MAPCAR #f #l)"),
    (Macros, "(AROUND #n #l)"),
    (Tables, "(VALUES-OF #m)"),
];

const TEXT: Table = &[
    (Core, "(CONCATENATE 'STRING #w \"é\") | (STRING-UPCASE #w) | (STRING-DOWNCASE #w) | (STRING #s)"),
    (Core, "(STRING-TRIM \"a\" #w)"),
    (Core, "(SUBSEQ (CONCATENATE 'STRING \"λ\" #w) 1) | (FORMAT NIL \"~A~S\" #w #n)"),
    (Core, "(CODE-CHAR (+ 97 (LOGAND #i 15)))"),
    (Core, "(STRING-JOIN (STRING-SPLIT #w \"b\") \"-\") | (SYMBOL-NAME #S)"),
    (Errors, "(CHAR #w #i) | (SUBSEQ #w #I)"),
];

const TREE: Table = &[(Texts, "#w | (CONS #W #t)"), (Vectors, "(FORMAT NIL \"~A\" #v)")];

const VECTOR: Table = &[
    (Core, "(VECTOR #n #n #n) | (MAKE-ARRAY 3 :INITIAL-ELEMENT #n) | (SUBSEQ #v 0) | (SORT #v '<) | #V"),
    (Errors, "(VECTOR #n)"),
];

const TABLE: Table = &[(Core, "(TABLE-OF #a #n) | #M")];

pub const CONTROL: Table = &[
    (Today, "(PROG1 #= #e) | (CASE #s (A #=) ((B CC) #=) (OTHERWISE #=)) | (CASE #i ((0 1) #=) (2 #=) (T #=))"),
    (Macros, "(EITHER-WAY #p #= #=) | (KEEPING #= #e) | (EVAL '(KEEPING #~))"),
    (Throws, "(CATCH 'OTHER #=) | (UNWIND-PROTECT #= #e) | (CATCH 'HERE (IF #p (THROW 'HERE #=)) #=)"),
];

/// Forms of any type, in the middle of which compiled code hands over to the interpreter.
pub const SURPRISES: Table = &[
    (Core, "(UPSET \"(COUNT 1000000000)\" #=) | (UPSET \"(COUNT 1000000000)\" #=) | (UPSET \"(UNCOUNT)\" #=)"),
    (Core, "(PROGN (UPSET \"(COUNT 1000000000)\" 0) #=) | (UPSET \"(DEFUN ABS (W) (TIMES W 3))\" #=)"),
    (Core, "(UPSET \"(TRACE '(HEAD TWICE))\" #=) | (UPSET \"(LET ((X 1) (L 2) (TALLY 3)) 0)\" #=)"),
    (Core, "(LET ((UNLESS (FUNCTION EITHER))) (UNLESS #= #=)) | (LET ((UNLESS 'A)) (UNLESS NIL #=))"),
];

pub const STATEMENT: Table = &[
    (Today, "(WHEN #p #e #e) | (UNLESS #p #e) | (MAPC 'PRINT #l) | (SETF (GET #S 'WEIGHT) #n)"),
    (Today, "(PUSH #n (GET #S 'MEMBERS))"),
    (Texts, "(PRINT #w) | (FORMAT T \"~A~5D~,2F~%\" #w #i #X) | (WRITE-LINE #w)"),
    (Vectors, "(SETF (AREF #V (MOD #i 3)) #n) | (PRINT #v)"),
    (Vectors, "(LET ((VEC #v)) (RECLAIM) (SETF (AREF VEC 0) (* #n 1.0E30)) (PRINT VEC))"),
    (Tables, "(SETF (GETHASH #a #M) #n) | (REMHASH #a #M) | (PRINT (VALUES-OF #M))"),
];

pub fn of(wanted: Type) -> Table {
    match wanted {
        Type::Integer => INTEGER,
        Type::Float => FLOAT,
        Type::Number => NUMBER,
        Type::Truth => TRUTH,
        Type::List => LIST,
        Type::Text => TEXT,
        Type::Tree => TREE,
        Type::Vector => VECTOR,
        Type::Table => TABLE,
        Type::Symbol | Type::Cell | Type::Function => &[],
    }
}

/// The functions and macros that those call.
pub const DEFINITIONS: [(&str, &str); 10] = [
    ("UPSET", "(DEFUN UPSET (SURPRISE PASSED) (EVAL (READ-FROM-STRING SURPRISE)) PASSED)"),
    ("SCALED", "(DEFUN SCALED (W &OPTIONAL (Y W P) &REST L) (PLUS W (IF P Y (MINUS Y)) (LENGTH L)))"),
    ("TOSS", "(DEFUN TOSS (W) (LIST (THROW 'OUT W)))"),
    ("TABLE-OF", "(DEFUN TABLE-OF (E W) (LET ((MAP (MAKE-HASH-TABLE))) (SETF (GETHASH E MAP) W) MAP))"),
    ("VALUES-OF", "(DEFUN VALUES-OF (MAP) (LET ((L NIL)) (MAPHASH (LAMBDA (E W) (PUSH W L)) MAP) L))"),
    ("DOUBLED", "(DEFMACRO DOUBLED (E) (LET ((W (GENSYM))) `(LET ((,W ,E)) (PLUS ,W ,W))))"),
    ("SUM-OF", "(DEFMACRO SUM-OF (&REST L) (IF L `(PLUS ,(CAR L) (SUM-OF ,@(CDR L))) 0))"),
    ("AROUND", "(DEFMACRO AROUND (E L) (LIST 'APPEND L (LIST 'LIST E)))"),
    ("EITHER-WAY", "(DEFMACRO EITHER-WAY (P E C) `(COND ((NOT ,P) ,C) (T ,E)))"),
    ("KEEPING", "(DEFMACRO KEEPING (E &BODY L) `(PROG1 ,E ,@L))"),
];

impl Generator {
    /// One of the library's loops, which `RETURN` may leave.
    pub(super) fn library_loop(&mut self, of: Type, depth: usize) -> String {
        let (name, turns) = (self.unique("K"), self.chance.between(0, 5));
        let (start, item, end) = match self.chance.below(4) {
            0 => (format!("(DOLIST ({name} {} @)", self.leaf(Type::List)), Type::Number, ")".to_owned()),
            1 => (format!("(DOTIMES ({name} {turns} @)"), Type::Integer, ")".to_owned()),
            2 => (
                format!("(LET (({name} 0)) (LOOP (IF (> (INCF {name}) {turns}) (RETURN @))"),
                Type::Integer,
                "))".to_owned(),
            ),
            _ => (
                format!("(LET (({name} {turns})) (PROG () (WHILE (>= (DECF {name}) 0)"),
                Type::Integer,
                ") (RETURN @)))".to_owned(),
            ),
        };
        let body = self.scoped(|this| {
            (this.scope.returns, this.scope.repeats) = (Some(of), this.scope.repeats * 5);
            this.show(name, item);
            this.several(1, 2, |this| this.prog_statement(depth))
        });
        let result = self.leaf(of);
        format!("{} {body} {}", start.replace('@', &result), end.replace('@', &result))
    }

    /// An assignment of `variable` by one of the macros for places.
    pub(super) fn update(&mut self, variable: &Variable, depth: usize) -> Option<String> {
        let template = match variable.of {
            Type::Integer | Type::Float | Type::Number => self.chance.pick(&["(INCF @ #=)", "(DECF @)", "(SETF @ #=)"]),
            Type::List => self.chance.pick(&["(PUSH #n @)", "(PROGN (WHEN @ (POP @)) @)", "(SETF @ #=)"]),
            _ => return None,
        };
        Some(self.fill(&template.replace('@', &variable.text), variable.of, depth))
    }
}
