; The functions of the 1960 paper (§3d, §3f, §3g), which replace those of `manual.lisp` that have the same names.
; Its pair lists hold lists of two elements, not dotted pairs.

;;; 1960

;; the first atom in `x`
(DEFUN FF (X)
  (COND ((ATOM X) X)
        (T (FF (CAR X)))))

;; `x` with `new` for the atom `old`
(DEFUN SUBST (NEW OLD X)
  (COND ((ATOM X) (COND ((EQ X OLD) NEW) (T X)))
        (T (CONS (SUBST NEW OLD (CAR X)) (SUBST NEW OLD (CDR X))))))

;; as `MEMBER`
(DEFUN AMONG (ITEM X)
  (MEMBER ITEM X))

;; the pair list
(DEFUN PAIR (KEYS DATA)
  (COND ((NULL KEYS) (COND ((NULL DATA) NIL) (T (%UNPAIRED KEYS DATA))))
        ((NULL DATA) (%UNPAIRED KEYS DATA))
        (T (CONS (LIST (CAR KEYS) (CAR DATA)) (PAIR (CDR KEYS) (CDR DATA))))))

;; the datum; an error if there is none
(DEFUN ASSOC (KEY PAIRS)
  (COND ((NULL PAIRS) (%REFUSE "nothing is paired with" KEY))
        ((EQ (CAAR PAIRS) KEY) (CADAR PAIRS))
        (T (ASSOC KEY (CDR PAIRS)))))

;; the datum, or `key` if there is none
(DEFUN SUB2 (PAIRS KEY)
  (COND ((NULL PAIRS) KEY)
        ((EQ (CAAR PAIRS) KEY) (CADAR PAIRS))
        (T (SUB2 (CDR PAIRS) KEY))))

;; `x` with `sub2` of each atom
(DEFUN SUBLIS (PAIRS X)
  (COND ((ATOM X) (SUB2 PAIRS X))
        (T (CONS (SUBLIS PAIRS (CAR X)) (SUBLIS PAIRS (CDR X))))))

;; as `SEARCH`, but `fn-none` takes no argument
(DEFUN SEARCH (X FN-TEST FN-FOUND FN-NONE)
  (COND ((NULL X) (FN-NONE))
        ((FN-TEST X) (FN-FOUND X))
        (T (SEARCH (CDR X) FN-TEST FN-FOUND FN-NONE))))

;; the universal function of §3f: `eval` of `expression` applied to the quoted `arguments`
(DEFUN APPLY (EXPRESSION ARGUMENTS)
  (EVAL (CONS EXPRESSION (%APPQ ARGUMENTS)) NIL))

(DEFUN %APPQ (X)
  (COND ((NULL X) NIL)
        (T (CONS (LIST 'QUOTE (CAR X)) (%APPQ (CDR X))))))

; A named function's arguments are evaluated once, as the paper's fifth footnote asks.
;; the value of `form`. It knows only `QUOTE`, `ATOM`, `EQ`, `COND`, `CAR`, `CDR`, `CONS`, `LAMBDA`, `LABEL` and the
;; names in `pairs`
(DEFUN EVAL (FORM PAIRS)
  (COND ((ATOM FORM) (ASSOC FORM PAIRS))
        ((ATOM (CAR FORM)) (%EVNAMED (CAR FORM) (CDR FORM) PAIRS))
        ((EQ (CAAR FORM) 'LABEL)
         (EVAL (CONS (CADDAR FORM) (CDR FORM)) (CONS (LIST (CADAR FORM) (CAR FORM)) PAIRS)))
        ((EQ (CAAR FORM) 'LAMBDA)
         (EVAL (CADDAR FORM) (APPEND (PAIR (CADAR FORM) (%EVLIS (CDR FORM) PAIRS)) PAIRS)))
        (T (%REFUSE "neither LAMBDA nor LABEL starts the function" (CAR FORM)))))

(DEFUN %EVNAMED (NAME FORMS PAIRS)
  (COND ((EQ NAME 'QUOTE) (CAR FORMS))
        ((EQ NAME 'ATOM) (ATOM (EVAL (CAR FORMS) PAIRS)))
        ((EQ NAME 'EQ) (EQ (EVAL (CAR FORMS) PAIRS) (EVAL (CADR FORMS) PAIRS)))
        ((EQ NAME 'COND) (%EVCON FORMS PAIRS))
        ((EQ NAME 'CAR) (CAR (EVAL (CAR FORMS) PAIRS)))
        ((EQ NAME 'CDR) (CDR (EVAL (CAR FORMS) PAIRS)))
        ((EQ NAME 'CONS) (CONS (EVAL (CAR FORMS) PAIRS) (EVAL (CADR FORMS) PAIRS)))
        (T (EVAL (CONS (ASSOC NAME PAIRS) FORMS) PAIRS))))

(DEFUN %EVCON (CLAUSES PAIRS)
  (COND ((NULL CLAUSES) (%REFUSE "no clause of COND is true"))
        ((EVAL (CAAR CLAUSES) PAIRS) (EVAL (CADAR CLAUSES) PAIRS))
        (T (%EVCON (CDR CLAUSES) PAIRS))))

(DEFUN %EVLIS (FORMS PAIRS)
  (COND ((NULL FORMS) NIL)
        (T (CONS (EVAL (CAR FORMS) PAIRS) (%EVLIS (CDR FORMS) PAIRS)))))
