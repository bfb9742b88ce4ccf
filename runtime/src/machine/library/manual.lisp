; The list functions of LISP 1.5. `mod.rs` gives the rules for this file. F is the dialect's false.

;;; pairs

;; a copy of `x` that ends in `y`
(DEFUN APPEND (X Y)
  (COND ((NULL X) Y)
        (T (CONS (CAR X) (APPEND (CDR X) Y)))))

;; a reversed copy
(DEFUN REVERSE (X)
  (PROG (DONE)
   NEXT (COND ((NULL X) (RETURN DONE)))
        (SETQ DONE (CONS (CAR X) DONE))
        (SETQ X (CDR X))
        (GO NEXT)))

;; the count of elements, or in `1.5` of a vector's or of a text's characters
(DEFUN LENGTH (X)
  (PROG (N)
        (COND ((ATOM X) (RETURN (%SIZE X))))
        (SETQ N 0)
   NEXT (COND ((ATOM X) (RETURN N)))
        (SETQ N (ADD1 N))
        (SETQ X (CDR X))
        (GO NEXT)))

;; whether an element is `EQUAL` to `item`
(DEFUN MEMBER (ITEM X)
  (COND ((NULL X) F)
        ((EQUAL ITEM (CAR X)) T)
        (T (MEMBER ITEM (CDR X)))))

;; the two lists joined by changing the end of `x`
(DEFUN NCONC (X Y)
  (COND ((NULL X) Y)
        (T (RPLACD (%LAST X) Y) X)))

(DEFUN %LAST (X)
  (COND ((ATOM (CDR X)) X)
        (T (%LAST (CDR X)))))

;; `x`, changed to lack its first element that is `EQUAL` to `item`
(DEFUN EFFACE (ITEM X)
  (COND ((NULL X) NIL)
        ((EQUAL ITEM (CAR X)) (CDR X))
        (T (%EFFACE-AFTER ITEM X) X)))

(DEFUN %EFFACE-AFTER (ITEM X)
  (COND ((NULL (CDR X)) NIL)
        ((EQUAL ITEM (CADR X)) (RPLACD X (CDDR X)))
        (T (%EFFACE-AFTER ITEM (CDR X)))))

;; `((key . datum) ...)`; an error if the lengths differ
(DEFUN PAIR (KEYS DATA)
  (COND ((NULL KEYS) (COND ((NULL DATA) NIL) (T (%UNPAIRED KEYS DATA))))
        ((NULL DATA) (%UNPAIRED KEYS DATA))
        (T (CONS (CONS (CAR KEYS) (CAR DATA)) (PAIR (CDR KEYS) (CDR DATA))))))

;; the pairs of `keys` and `data`, in front of `alist`
(DEFUN PAIRLIS (KEYS DATA ALIST)
  (COND ((NULL KEYS) ALIST)
        (T (CONS (CONS (CAR KEYS) (CAR DATA)) (PAIRLIS (CDR KEYS) (CDR DATA) ALIST)))))

;; the first pair whose `CAR` is `EQUAL` to `key`, or `NIL`
(DEFUN ASSOC (KEY ALIST)
  (COND ((NULL ALIST) NIL)
        ((EQUAL KEY (CAAR ALIST)) (CAR ALIST))
        (T (ASSOC KEY (CDR ALIST)))))

;; the first pair whose `CAR` is `EQ` to `key`, or `(fn)`
(DEFUN SASSOC (KEY ALIST FN)
  (COND ((NULL ALIST) (FN))
        ((EQ KEY (CAAR ALIST)) (CAR ALIST))
        (T (SASSOC KEY (CDR ALIST) FN))))

;; `x` with `new` for each part that is `EQUAL` to `old`
(DEFUN SUBST (NEW OLD X)
  (COND ((EQUAL OLD X) NEW)
        ((ATOM X) X)
        (T (CONS (SUBST NEW OLD (CAR X)) (SUBST NEW OLD (CDR X))))))

;; `x` with each part that is a key replaced by its datum
(DEFUN SUBLIS (ALIST X)
  (COND ((NULL ALIST) X)
        ((NULL X) NIL)
        (T (%SUBLIS-FROM ALIST ALIST X))))

; UNTRIED is the tail of ALIST whose keys have not been compared with X.
(DEFUN %SUBLIS-FROM (UNTRIED ALIST X)
  (COND ((NULL UNTRIED)
         (COND ((ATOM X) X)
               (T (CONS (%SUBLIS-FROM ALIST ALIST (CAR X)) (%SUBLIS-FROM ALIST ALIST (CDR X))))))
        ((EQUAL X (CAAR UNTRIED)) (CDAR UNTRIED))
        (T (%SUBLIS-FROM (CDR UNTRIED) ALIST X))))

;;; functions

;; `NIL`, after calling `fn` on each tail
(DEFUN MAP (X FN)
  (COND ((NULL X) NIL)
        (T (FN X) (MAP (CDR X) FN))))

;; the list of `fn` of each tail
(DEFUN MAPLIST (X FN)
  (COND ((NULL X) NIL)
        (T (CONS (FN X) (MAPLIST (CDR X) FN)))))

;; the list of `fn` of each element
(DEFUN MAPCAR (X FN)
  (COND ((NULL X) NIL)
        (T (CONS (FN (CAR X)) (MAPCAR (CDR X) FN)))))

;; the values of `fn` of each tail, joined as by `NCONC`
(DEFUN MAPCON (X FN)
  (PROG (JOINED PIECE LATEST)
   NEXT (COND ((NULL X) (RETURN JOINED)))
        (SETQ PIECE (FN X))
        (COND ((NULL PIECE) NIL)
              ((NULL JOINED) (SETQ JOINED PIECE) (SETQ LATEST PIECE))
              (T (RPLACD (%LAST LATEST) PIECE) (SETQ LATEST PIECE)))
        (SETQ X (CDR X))
        (GO NEXT)))

;; `fn-found` of the first tail that passes `fn-test`, or `(fn-none NIL)`
(DEFUN SEARCH (X FN-TEST FN-FOUND FN-NONE)
  (COND ((NULL X) (FN-NONE X))
        ((FN-TEST X) (FN-FOUND X))
        (T (SEARCH (CDR X) FN-TEST FN-FOUND FN-NONE))))

;;; symbols

;; the rest of the property list of `x` after `indicator`, or `(fn)`
(DEFUN PROP (X INDICATOR FN)
  ((LAMBDA (FOUND) (COND ((NULL FOUND) (FN)) (T (CDR FOUND))))
   (%PROPERTY X INDICATOR)))
