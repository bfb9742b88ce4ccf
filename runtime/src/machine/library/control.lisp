; The control forms, as macros. `mod.rs` gives the rules for this file.
;
; An expansion calls only aliases such as %NULL, and binds only the library's own variables, so nothing that a program
; defines or binds can get in its way.

;;; control forms

(DEFMACRO ` (TEMPLATE)
  (%TEMPLATE TEMPLATE))

; The form that builds X. An inner backquote is done first, which leaves its own commas to this one.
(DEFUN %TEMPLATE (X)
  (COND ((ATOM X) (LIST 'QUOTE X))
        ((%IS-PREFIXED X '$$/`/) (%TEMPLATE (%TEMPLATE (CADR X))))
        ((%IS-PREFIXED X '$$/,/) (CADR X))
        ((%IS-PREFIXED X '$$/,@/) (%REFUSE ",@ must stand among the elements of a list, and not before" (CADR X)))
        (T (%JOIN-TEMPLATE (CAR X) (%TEMPLATE (CDR X))))))

(DEFUN %IS-PREFIXED (X PREFIX)
  (AND (CONSP X) (EQ (CAR X) PREFIX) (CONSP (CDR X)) (NULL (CDDR X))))

; The form that builds FIRST in front of the value of OTHERS. What follows a comma may itself turn into several forms.
(DEFUN %JOIN-TEMPLATE (FIRST OTHERS)
  (COND ((%IS-PREFIXED FIRST '$$/,@/)
         (COND ((%IS-SPLICED (CADR FIRST))
                (LIST '%REDUCE '(FUNCTION %APPEND) (LIST '%LIST (CADR FIRST) OTHERS)))
               ((EQUAL OTHERS ''NIL) (CADR FIRST))
               (T (LIST '%APPEND (CADR FIRST) OTHERS))))
        ((AND (%IS-PREFIXED FIRST '$$/,/) (%IS-SPLICED (CADR FIRST))) (LIST '%APPEND (LIST '%LIST (CADR FIRST)) OTHERS))
        (T (%JOIN-FORMS (%TEMPLATE FIRST) OTHERS))))

(DEFUN %IS-SPLICED (X)
  (OR (%IS-PREFIXED X '$$/,@/) (AND (%IS-PREFIXED X '$$/,/) (%IS-SPLICED (CADR X)))))

(DEFUN %JOIN-FORMS (FIRST OTHERS)
  (COND ((AND (%IS-PREFIXED FIRST 'QUOTE) (%IS-PREFIXED OTHERS 'QUOTE)) (LIST 'QUOTE (CONS (CADR FIRST) (CADR OTHERS))))
        ((EQUAL OTHERS ''NIL) (LIST '%LIST FIRST))
        ((AND (CONSP OTHERS) (EQ (CAR OTHERS) '%LIST)) (CONS '%LIST (CONS FIRST (CDR OTHERS))))
        (T (LIST '%CONS FIRST OTHERS))))

;; `name`; defines a [macro](language.md#macros)
(DEFMACRO DEFMACRO (NAME PARAMETERS &BODY FORMS)
  `(%DEFINE-MACRO ',NAME '(LAMBDA ,PARAMETERS ,@FORMS)))

;; `name`, which gets the value of `form` as its global value unless it has one
(DEFMACRO DEFVAR (NAME &OPTIONAL (FORM NIL IS-GIVEN) TEXT)
  (COND (IS-GIVEN `(COND ((%GET ',NAME 'APVAL) ',NAME) (T (%CSETQ ,NAME ,FORM) ',NAME)))
        (T `',NAME)))

;; `name`, which gets the value of `form` as its global value
(DEFMACRO DEFPARAMETER (NAME FORM &OPTIONAL TEXT)
  `(%PROGN (%CSETQ ,NAME ,FORM) ',NAME))

;; as `LET`, but each binding sees those before it
(DEFMACRO LET* (BINDINGS &BODY FORMS)
  (%NEST-BINDINGS BINDINGS FORMS))

(DEFUN %NEST-BINDINGS (BINDINGS FORMS)
  (COND ((OR (ATOM BINDINGS) (NULL (CDR BINDINGS))) `(%LET ,BINDINGS ,@FORMS))
        (T `(%LET (,(CAR BINDINGS)) ,(%NEST-BINDINGS (CDR BINDINGS) FORMS)))))

;; the last form if `test` is true, or else `NIL`
(DEFMACRO WHEN (TEST &BODY FORMS)
  `(COND (,TEST ,@(OR FORMS '(NIL))) (T NIL)))

;; the last form if `test` is false, or else `NIL`
(DEFMACRO UNLESS (TEST &BODY FORMS)
  `(COND (,TEST NIL) (T ,@(OR FORMS '(NIL)))))

;; the first clause `(keys form ...)` that has a key `EQL` to the value of `form`, or `NIL`. The keys are not evaluated,
;; one may stand for a list of itself, and `T` or `OTHERWISE` takes any value
(DEFMACRO CASE (FORM &BODY CLAUSES)
  `(%LET ((SUBJECT ,FORM)) (COND ,@(%CASE-CLAUSES CLAUSES))))

(DEFUN %CASE-CLAUSES (CLAUSES)
  (COND ((NULL CLAUSES) '((T NIL)))
        ((ATOM (CAR CLAUSES)) (%REFUSE "a clause must be a list of keys and forms, but is" (CAR CLAUSES)))
        (T (CONS (CONS (%CASE-TEST (CAAR CLAUSES)) (OR (CDAR CLAUSES) '(NIL))) (%CASE-CLAUSES (CDR CLAUSES))))))

(DEFUN %CASE-TEST (KEYS)
  (COND ((LISTP KEYS) (CONS 'OR (MAPCAR KEYS #'%KEY-TEST)))
        ((OR (EQ KEYS T) (EQ (%SPELLING KEYS) "OTHERWISE")) T)
        (T (%KEY-TEST KEYS))))

(DEFUN %KEY-TEST (KEY)
  `(%EQL SUBJECT ',KEY))

; X as a program writes it. SYMBOL-NAME would take a keyword for the symbol that has no colon.
(DEFUN %SPELLING (X)
  (FORMAT NIL "~S" X))

; Each element has a binding of its own, which a closure may keep.
;; `result`, after the statements have run with `variable` bound to each element
(DEFMACRO DOLIST ((VARIABLE ELEMENTS &OPTIONAL RESULT) &BODY STATEMENTS)
  (%ENTER-LOOP `((UNDONE ,ELEMENTS))
               `(PROG ()
                 NEXT (COND ((%NULL UNDONE) (RETURN ,(AND RESULT `(%LET ((,VARIABLE NIL)) ,RESULT)))))
                      (RETURN (%LET ((,VARIABLE (%CAR UNDONE)))
                                (PROG () (SETQ UNDONE (%CDR UNDONE)) ,@STATEMENTS (GO NEXT)))))))

;; `result`, after the statements have run with `variable` counting from 0 up to `times`
(DEFMACRO DOTIMES ((VARIABLE TIMES &OPTIONAL RESULT) &BODY STATEMENTS)
  (%ENTER-LOOP `((END ,TIMES) (,VARIABLE 0))
               `(PROG ()
                 NEXT (COND ((%>= ,VARIABLE END) (RETURN ,RESULT)))
                      ,@STATEMENTS
                      (SETQ ,VARIABLE (%ADD1 ,VARIABLE))
                      (GO NEXT))))

; Makes BINDINGS around FORM. A RETURN in the form of the first one leaves the loop, so that needs a PROG around it.
(DEFUN %ENTER-LOOP (BINDINGS FORM)
  (COND ((ATOM (CADAR BINDINGS)) `(%LET ,BINDINGS ,FORM))
        (T `(PROG () (RETURN (%LET ,BINDINGS ,FORM))))))

;; the value of a `RETURN`, until which the forms are evaluated again and again
(DEFMACRO LOOP (&BODY FORMS)
  (COND ((REMOVE-IF #'CONSP FORMS)
         (%REFUSE "it has keywords only with --dialect common, so use DOLIST, DOTIMES, WHILE or RETURN in place of"
                  (CAR (REMOVE-IF #'CONSP FORMS))))
        (T `(PROG () NEXT ,@FORMS (GO NEXT)))))

;; `NIL`, after the statements have run for as long as `test` is true
(DEFMACRO WHILE (TEST &BODY STATEMENTS)
  `(PROG () NEXT (COND ((%NOT ,TEST) (RETURN NIL))) ,@STATEMENTS (GO NEXT)))

;; the value of `form`, after which the others are evaluated
(DEFMACRO PROG1 (FORM &BODY FORMS)
  `(%LET ((KEPT ,FORM)) ,@FORMS KEPT))

;; the last form, or the value of a `THROW` to `tag` meanwhile
(DEFMACRO CATCH (TAG &BODY FORMS)
  `(%CATCH ,TAG (%PROGN ,@FORMS)))

;; the value of `form`. The others are evaluated however it ends: by an error, a jump, `THROW` or `EXIT` too
(DEFMACRO UNWIND-PROTECT (FORM &BODY FORMS)
  `(%UNWIND-PROTECT ,FORM (%PROGN ,@FORMS)))

;;; files

;; the last form, with `variable` bound to a stream from `OPEN`. That is closed afterwards, with `:ABORT` unless the
;; forms ran to their end
(DEFMACRO WITH-OPEN-FILE ((VARIABLE PATH &REST OPTIONS) &BODY FORMS)
  `(%LET ((STREAM (%OPEN ,PATH ,@OPTIONS)) (ABORTS T))
     (%UNWIND-PROTECT (%LET ((KEPT (%LET ((,VARIABLE STREAM)) ,@FORMS))) (SETQ ABORTS NIL) KEPT)
                      (AND STREAM (%CLOSE STREAM ':ABORT ABORTS)))))
