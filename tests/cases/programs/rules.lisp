; Rules on property lists, which use their caller's variable; a loop that is a FEXPR; and functions made at run time.
(DEFLIST '((PLUS (LAMBDA (E) (CONS 'PLUS (MAPCAR (CDR E) 'D))))
           (EXPT (LAMBDA (E) (IF (EQ (CADR E) VAR) (LIST 'TIMES (CADDR E) (LIST 'EXPT VAR (SUB1 (CADDR E)))) 0))))
         'RULE)
(DEFUN D (E) (COND ((EQ E VAR) 1) ((ATOM E) 0) (T ((GET (CAR E) 'RULE) E))))
(DEFUN DERIVATIVE (E VAR) (D E))
(DERIVATIVE '(PLUS X (EXPT X 3) Y) 'X)        ; => (PLUS 1 (TIMES 3 (EXPT X 2)) 0)

(DF WHILE (FORMS ALIST)
  (PROG ()
   AGAIN (IF (NOT (EVAL (CAR FORMS) ALIST)) (RETURN NIL))
         (EVLIS (CDR FORMS) ALIST)
         (GO AGAIN)))
(DEFUN TRIANGLE (N)
  (LET ((FORMS 0))
    (WHILE (GREATERP N 0) (SETQ FORMS (PLUS FORMS N)) (SET 'N (SUB1 N)))
    FORMS))
(TRIANGLE 10)                                 ; => 55

(DEFUN MAKE-ADDER (NAME K) (DEFINE (LIST (LIST NAME (LIST 'LAMBDA '(X) (LIST 'PLUS 'X K))))))
(DEFUN USE (X) (BUMP X))
(LIST (MAKE-ADDER 'BUMP 3) (USE 1) (MAKE-ADDER 'BUMP 5) (USE 1))   ; => ((BUMP) 4 (BUMP) 6)

; The name of this FEXPR is computed, and still its arguments see the caller's variables.
(DEFUN MAKE-FEXPR (NAME FN) (DEFLIST (LIST (LIST NAME FN)) 'FEXPR))
(MAKE-FEXPR 'SECOND '(LAMBDA (FORMS ALIST) (EVAL (CADR FORMS) ALIST)))   ; => (SECOND)
(DEFUN PICK (KEPT) (SECOND UNSET KEPT))
(PICK 7)                                      ; => 7

; A definition that is quoted in the text can be foreseen.
(DEFUN VERSION () 'OLD)
(DEFUN REPORT () (LIST (VERSION)))
(LIST (REPORT) (EVAL '(DEFUN VERSION () 'NEW)) (REPORT))   ; => ((OLD) VERSION (NEW))
(ATTRIB 'REPORT '(EXPR (LAMBDA () 'GONE)))    ; => (EXPR (LAMBDA NIL (QUOTE GONE)))
(REPORT)                                      ; => GONE

; An error leaves the bindings as they were.
(DEFUN SEE () LEVEL)
(DEFUN INNER (LEVEL) (CAR (SEE)))
(DEFUN OUTER (LEVEL) (LIST (ERRORSET '(INNER 2) NIL NIL) (SEE)))
(OUTER 1)                                     ; => (NIL 1)
