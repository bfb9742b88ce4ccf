; The functions that the 1962 dialect has in place of those of 1.5, and those that its compiled code uses.
; `library/mod.rs` gives the rules for this file. CAR and CDR take atoms here, and %NAME is the primitive of 1.5.

;;; 1962

;; the pair `x`, with its `CAR` changed
(DEFUN RPLACA (X Y)
  (COND ((%IS-UNWATCHED X) (%RPLACA X Y))
        (T (%REPLACE-CAR X Y))))

;; the pair `x`, with its `CDR` changed; or the symbol `x`, with `y` for its property list
(DEFUN RPLACD (X Y)
  (COND ((%IS-UNWATCHED X) (%RPLACD X Y))
        (T (%REPLACE-CDR X Y))))

;; the lists joined by changing their ends
(DEFUN CONC (&REST LISTS)
  (%JOIN LISTS))

(DEFUN %JOIN (LISTS)
  (COND ((NULL LISTS) NIL)
        ((NULL (CDR LISTS)) (CAR LISTS))
        (T (NCONC (CAR LISTS) (%JOIN (CDR LISTS))))))

;; `((key . datum) ...)`, with the last key first; an error if the lengths differ
(DEFUN PAIR (KEYS DATA)
  (PROG (DONE)
   NEXT (COND ((AND (NULL KEYS) (NULL DATA)) (RETURN DONE))
              ((OR (NULL KEYS) (NULL DATA)) (%UNPAIRED KEYS DATA)))
        (SETQ DONE (CONS (CONS (CAR KEYS) (CAR DATA)) DONE))
        (SETQ KEYS (CDR KEYS))
        (SETQ DATA (CDR DATA))
        (GO NEXT)))

; A RETURN out of a compiled FN comes back as a value, with %LEAVING set. These stop then.

;; `NIL`, after calling `fn` on each tail
(DEFUN MAP (X FN)
  (COND ((OR (NULL X) %LEAVING) NIL)
        (T (FN X) (MAP (CDR X) FN))))

;; the list of `fn` of each tail
(DEFUN MAPLIST (X FN)
  (COND ((OR (NULL X) %LEAVING) NIL)
        (T (CONS (FN X) (MAPLIST (CDR X) FN)))))

;; the list of `fn` of each element
(DEFUN MAPCAR (X FN)
  (COND ((OR (NULL X) %LEAVING) NIL)
        (T (CONS (FN (CAR X)) (MAPCAR (CDR X) FN)))))

;; the values of `fn` of each tail, joined as by `NCONC`
(DEFUN MAPCON (X FN)
  (PROG (JOINED PIECE LATEST)
   NEXT (COND ((NULL X) (RETURN JOINED)))
        (SETQ PIECE (FN X))
        (COND (%LEAVING (RETURN NIL))
              ((NULL PIECE) NIL)
              ((NULL JOINED) (SETQ JOINED PIECE) (SETQ LATEST PIECE))
              (T (RPLACD (%LAST LATEST) PIECE) (SETQ LATEST PIECE)))
        (SETQ X (CDR X))
        (GO NEXT)))

;; `fn-found` of the first tail that passes `fn-test`, or `(fn-none NIL)`
(DEFUN SEARCH (X FN-TEST FN-FOUND FN-NONE)
  (COND ((NULL X) (FN-NONE X))
        ((OR (FN-TEST X) %LEAVING) (FN-FOUND X))
        (T (SEARCH (CDR X) FN-TEST FN-FOUND FN-NONE))))

; The first tail of LIST that starts with INDICATOR, or else an atom. It takes two elements at a turn, for speed.
(DEFUN %FROM (LIST INDICATOR)
  (COND ((ATOM LIST) LIST)
        ((EQ (%HEAD LIST) INDICATOR) LIST)
        ((ATOM (SETQ LIST (%TAIL LIST))) LIST)
        ((EQ (%HEAD LIST) INDICATOR) LIST)
        (T (%FROM (%TAIL LIST) INDICATOR))))

; The list that X stands for where properties are wanted.
(DEFUN %LIST-OF (X)
  (COND ((%SYMBOLP X) (%PROPERTIES X))
        (T X)))

;; the element after `indicator` on the property list of `x`, or in the list `x`; or `NIL`
(DEFUN GET (X INDICATOR)
  (LET ((FOUND (%FROM (%LIST-OF X) INDICATOR)))
    (COND ((ATOM FOUND) NIL)
          ((ATOM (SETQ FOUND (%TAIL FOUND))) NIL)
          (T (%HEAD FOUND)))))

;; all that follows `indicator` there, or `(fn)`
(DEFUN PROP (X INDICATOR FN)
  (LET ((FOUND (%FROM (%LIST-OF X) INDICATOR)))
    (COND ((ATOM FOUND) (FN))
          (T (CDR FOUND)))))

;; `x`, which becomes the property. Under an ordinary indicator it cannot be one of the system's, or replace one
(DEFUN PUTPROP (SYMBOL X INDICATOR)
  (LET ((FOUND (COND ((%SYMBOLP SYMBOL) (%FROM (%PROPERTIES SYMBOL) INDICATOR)) (T NIL))))
    (COND ((OR (ATOM FOUND) (NOT (%IS-UNWATCHED (SETQ FOUND (%TAIL FOUND))))
               (%MAY-BE-INDICATOR INDICATOR) (%MAY-BE-INDICATOR X) (%MAY-BE-INDICATOR (%HEAD FOUND)))
           (%PUT SYMBOL X INDICATOR))
          (T (%RPLACA FOUND X) X))))

;; the symbols of `((symbol x) ...)`, each of which gets its property
(DEFUN DEFLIST (ENTRIES INDICATOR)
  (%PUT-EACH ENTRIES INDICATOR))

;; the list of `x`, which becomes the `APVAL`
(DEFUN CSET (SYMBOL X)
  (%SET-CONSTANT SYMBOL X))

;; `list`, which itself becomes the end of the property list of `x`, or of the list `x`
(DEFUN ATTRIB (X LIST)
  (COND ((NULL X) LIST)
        (T (RPLACD (%LAST X) LIST) LIST)))

;; `NIL`; takes each `indicator` off the property list, with the element after it
(DEFUN REMPROP (X INDICATOR)
  (COND ((ATOM (CDR X)) NIL)
        ((NOT (EQ (CADR X) INDICATOR)) (REMPROP (CDR X) INDICATOR))
        ((ATOM (CDDR X)) (RPLACD X (CDDR X)) NIL)
        (T (REMPROP (RPLACD X (CDDDR X)) INDICATOR))))

; Calls FN with each element of the LIST that WHO was given. One symbol stands for a list of itself.
(DEFUN %EACH-SYMBOL (WHO LIST FN)
  (COND ((NULL LIST) NIL)
        ((ATOM LIST) (%EACH-SYMBOL WHO (CONS LIST NIL) FN))
        ((%SYMBOLP (CAR LIST)) (FN (CAR LIST)) (%EACH-SYMBOL WHO (CDR LIST) FN))
        (T (%NEEDS WHO "a symbol" (CAR LIST)))))

;; `NIL`; puts `indicator` alone at the front of the property list of each that lacks it
(DEFUN FLAG (SYMBOLS INDICATOR)
  (%EACH-SYMBOL "FLAG" SYMBOLS
    (LAMBDA (SYMBOL)
      (AND (ATOM (%FROM (CDR SYMBOL) INDICATOR))
           (RPLACD SYMBOL (CONS INDICATOR (CDR SYMBOL)))))))

;; `NIL`; takes each `indicator` alone off those lists
(DEFUN REMFLAG (SYMBOLS INDICATOR)
  (%EACH-SYMBOL "REMFLAG" SYMBOLS (LAMBDA (SYMBOL) (%UNFLAG SYMBOL INDICATOR))))

(DEFUN %UNFLAG (X INDICATOR)
  (COND ((ATOM (CDR X)) NIL)
        ((EQ (CADR X) INDICATOR) (%UNFLAG (RPLACD X (CDDR X)) INDICATOR))
        (T (%UNFLAG (CDR X) INDICATOR))))

;; `NIL`; flags each with `TRACE`, so that its arguments and values are printed with the output
(DEFUN TRACE (NAMES)
  (FLAG NAMES (QUOTE TRACE)))

;; `NIL`; undoes `TRACE`
(DEFUN UNTRACE (NAMES)
  (REMFLAG NAMES (QUOTE TRACE)))

;; `NIL`; changes each function that is a `PROG`, to print what each `SETQ` among its statements has assigned
(DEFUN TRACESET (NAMES)
  (%EACH-ASSIGNMENT "TRACESET" NAMES
    (LAMBDA (TAIL SHOWING IS-SHOWN)
      (OR IS-SHOWN (RPLACD TAIL (NCONC SHOWING (CDR TAIL)))))))

;; `NIL`; undoes `TRACESET`
(DEFUN UNTRACESET (NAMES)
  (%EACH-ASSIGNMENT "UNTRACESET" NAMES
    (LAMBDA (TAIL SHOWING IS-SHOWN)
      (AND IS-SHOWN (RPLACD TAIL (CDDDR TAIL))))))

; FN gets each tail of statements that starts with a SETQ, the two statements that show it, and whether those follow.
(DEFUN %EACH-ASSIGNMENT (WHO NAMES FN)
  (%EACH-SYMBOL WHO NAMES
    (LAMBDA (NAME)
      (LET ((BODY (CADDR (GET NAME (QUOTE EXPR)))))
        (AND (EQ (CAR BODY) (QUOTE PROG))
             (MAP (CDDR BODY) (LAMBDA (TAIL) (AND (EQ (CAAR TAIL) (QUOTE SETQ)) (%ASSIGNMENT TAIL FN)))))))))

(DEFUN %ASSIGNMENT (TAIL FN)
  (LET ((HEADING (LIST (QUOTE PRINT) (LIST (QUOTE QUOTE) (LIST (CADAR TAIL) (QUOTE =))))))
    (FN TAIL (LIST HEADING (LIST (QUOTE PRINT) (CADAR TAIL))) (AND (CDR TAIL) (EQUAL (CADR TAIL) HEADING)))))

;; `NIL`; prints the symbol, and then each element of its property list
(DEFUN PRINTPROP (SYMBOL)
  (%EACH-SYMBOL "PRINTPROP" (LIST SYMBOL)
    (LAMBDA (SYMBOL)
      (PRINT SYMBOL)
      (MAP (CDR SYMBOL) (LAMBDA (TAIL) (PRINT (CAR TAIL)))))))

;; `NIL`; punches the name and the definition of each `EXPR` or `FEXPR`
(DEFUN PUNCHDEF (NAMES)
  (%EACH-SYMBOL "PUNCHDEF" NAMES
    (LAMBDA (NAME)
      (LET ((DEFINITION (OR (GET NAME (QUOTE EXPR)) (GET NAME (QUOTE FEXPR)))))
        (AND DEFINITION (PUNCH (LIST NAME DEFINITION)))))))

;; `NIL`; from the next packet on, and at once for `READ`, that name is another symbol
(DEFUN REMOB (SYMBOL)
  (%REMOVE SYMBOL))

;; `NIL`; makes each name a `SUBR`
(DEFUN ARRAY (DECLARATIONS)
  (%ARRAY DECLARATIONS)
  (MAP DECLARATIONS (LAMBDA (TAIL) (%ADOPT (CAAR TAIL)))))

;; `x` to the power `y`; an error if `x` is negative
(DEFUN EXPT (X Y)
  (COND ((AND (NUMBERP X) (MINUSP X)) (%NEEDS "EXPT" "a base that is not negative" X))
        (T (%EXPT X Y))))

;; whether a number is an integer
(DEFUN FIXP (X)
  (COND ((NUMBERP X) (%FIXP X))
        (T (%NEEDS "FIXP" "a number" X))))

;; whether a number is a float
(DEFUN FLOATP (X)
  (COND ((NUMBERP X) (%FLOATP X))
        (T (%NEEDS "FLOATP" "a number" X))))

;; the next S-expression of the data cards, and then of standard input, whose lines are cards too
(DEFUN READ ()
  (%READ-CARDS))

;; `x`, printed with a line break after it
(DEFUN PRINT (X)
  (%PRINT X))

;; the atom `x`, printed without a line break
(DEFUN PRIN1 (X)
  (COND ((ATOM X) (%PRIN1 X))
        (T (%NEEDS "PRIN1" "an atom" X))))

;; `NIL`; prints a line break
(DEFUN TERPRI ()
  (%TERPRI))

;; `x`, printed as cards of 72 columns
(DEFUN PUNCH (X)
  (%PUNCH-CARDS X))

;; `table`. If `listing` starts with `(name SUBR n)`, calling `name` is then an error
(DEFUN LAP (LISTING TABLE)
  (AND (MEMBER (CADAR LISTING) (QUOTE (SUBR FSUBR)))
       (NOT (ATOM (CAR LISTING)))
       (%ASSEMBLE (CAAR LISTING) (CADAR LISTING)))
  TABLE)

;; the names of the entries; it changes nothing
(DEFUN OPDEFINE (ENTRIES)
  (MAPCAR ENTRIES (LAMBDA (ENTRY) (CAR ENTRY))))

;; `NIL`
(DEFUN EXCISE (IGNORED)
  NIL)

;; `NIL`
(DEFUN TEMPUS-FUGIT ()
  NIL)

; A function that the rest of the library can call, when that is interpreted.
(DEFUN %FUNCTIONAL (APPLIED ALIST)
  (LAMBDA (&REST ARGUMENTS) (%CALL-BACK APPLIED ARGUMENTS ALIST)))

; What follows is for compiled code. It must agree with `bindings.rs` and `apply.rs`.

(DEFUN %BINDING (NAME ALIST)
  (COND ((ATOM ALIST) NIL)
        ((AND (NOT (ATOM (%HEAD ALIST))) (EQ (%HEAD (%HEAD ALIST)) NAME)) (%HEAD ALIST))
        (T (%BINDING NAME (%TAIL ALIST)))))

(DEFUN %VALUE (NAME ALIST)
  (LET ((BINDING (%BINDING NAME ALIST)))
    (COND ((ATOM BINDING) (%UNBOUND NAME))
          (T (CDR BINDING)))))

(DEFUN %VALUE-IF-ANY (NAME ALIST)
  (LET ((BINDING (%BINDING NAME ALIST)))
    (COND ((ATOM BINDING) NIL)
          (T (CDR BINDING)))))

(DEFUN %ASSIGN (NAME X ALIST)
  (LET ((BINDING (%BINDING NAME ALIST)))
    (COND ((ATOM BINDING) (%NO-BINDING NAME))
          (T (%RPLACD BINDING X) X))))

; HOLDER is the pair that holds the APVAL of NAME, or else NIL.
(DEFUN %CHANGE-CONSTANT (NAME X HOLDER)
  (COND ((ATOM HOLDER) (%SET-CONSTANT NAME X))
        (T (CAR (%RPLACA HOLDER (CONS X NIL))))))

(DEFUN %IS-FUNARG (X)
  (AND (NOT (ATOM X)) (EQ (%HEAD X) (QUOTE FUNARG))
       (NOT (ATOM (SETQ X (%TAIL X)))) (NOT (ATOM (SETQ X (%TAIL X)))) (NULL (%TAIL X))))

(DEFUN %TRIM-IF-DUE (ALIST)
  (COND ((EQ %UNTIL-TRIM 0) (%TRIM ALIST))
        (T (CSETQ %UNTIL-TRIM (SUB1 %UNTIL-TRIM)) ALIST)))
