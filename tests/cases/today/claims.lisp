; However a program comes by a definition or a variable, that comes before the library's name.

; A macro takes no function's place among the compiled ones.
(DEFMACRO SAME (X) X)
(DEFUN ONE () 1)
(DEFUN TWO () 2)
(LIST (APPLY 'ONE NIL) (EVAL '(TWO)) (SAME (ONE))) ; => (1 2 1)

; A LABEL is a variable, and so is what EVAL, an a-list or a computed name gives a value.
(DEFUN VIA-LAST (N) (LAST N))
((LABEL LAST (LAMBDA (N) (COND ((ZEROP N) 'DONE) (T (VIA-LAST (SUB1 N)))))) 3) ; => DONE
(DEFUN VIA-MOD () (MOD 7 2))
(LIST (VIA-MOD) (EVAL '(VIA-MOD) '((MOD . CONS))) (EVAL '(SETQ MOD 'LIST)) (VIA-MOD)) ; => (1 (7 . 2) LIST (7 2))
(MAPCAR '(NTH) #'(LAMBDA (NAME) (CSET NAME 'CONS))) ; => (CONS)
(NTH 0 '(A)) ; => (0 A)
(DEFUN APPLIED (GCD) (APPLY 'GCD '(1)))
(APPLIED 'ADD1) ; => 2

; A FEXPR gets its forms as they are written, however it was defined.
(DEFUN PREPARE () (PUTPROP 'QUOTING '(LAMBDA (FORMS ALIST) FORMS) 'FEXPR) 'READY)
(PREPARE) ; => READY
(QUOTING (WHEN A B) (LOOP FOR X)) ; => ((WHEN A B) (LOOP FOR X))

; A program's own definer may take a macro's name.
(DF DEFPROP (FORMS ALIST) (PUTPROP (CAR FORMS) (CADR FORMS) (CADDR FORMS)) (CAR FORMS))
(DEFPROP POP (LAMBDA (X) (CDR X)) EXPR) ; => POP
(DEFUN SHORTER (X) (POP X))
(SHORTER '(1 2)) ; => (2)
(EVAL (LIST 'DEFUN 'PUSH '(X) '(LIST 'OWN X))) ; => PUSH
(PUSH 1) ; => (OWN 1)

; So may what a macro binds or defines, even below a call.
(LET* ((INCF #'CDR) (X '(1 2))) (INCF X)) ; => (2)
(DEFMACRO DEFINE-REST (NAME) `(DEFUN ,NAME (X) (CDR X)))
(DEFUN VIA-DECF (X) (DECF X))
(DEFINE-REST DECF)
(VIA-DECF '(1 2)) ; => (2)

; Calls of a name that may be either do not cost twice as much at each level.
(DEFUN NESTED (UNLESS)
  (UNLESS NIL (UNLESS NIL (UNLESS NIL (UNLESS NIL (UNLESS NIL (UNLESS NIL (UNLESS NIL (UNLESS NIL (UNLESS NIL
    (UNLESS NIL (UNLESS NIL (UNLESS NIL (UNLESS NIL (UNLESS NIL (UNLESS NIL (UNLESS NIL (UNLESS NIL (UNLESS NIL
      (UNLESS NIL (UNLESS NIL 'DEEP)))))))))))))))))))))
(LIST (NESTED 1) (NESTED #'(LAMBDA (TEST FORM) FORM))) ; => (DEEP DEEP)

; The function of a mapping is evaluated where it is written.
(DEFUN IN-ORDER (FN) (MAPCAR (FUNCTION FN) (PROGN (SETQ FN #'1-) '(1 2))))
(IN-ORDER #'1+) ; => (2 3)
