; The macros that change a place. Each evaluates the parts of the place once, from left to right. `control.lisp` says
; how an expansion keeps out of a program's way.

;;; places

;; the last value; gives each place its value in turn, as in `(SETF (CAR X) 1 Y 2)`
(DEFMACRO SETF (&REST PLACES-AND-FORMS)
  (COND ((= (LENGTH PLACES-AND-FORMS) 2) (CAR (%ASSIGNMENTS PLACES-AND-FORMS)))
        (T (CONS '%PROGN (%ASSIGNMENTS PLACES-AND-FORMS)))))

(DEFUN %ASSIGNMENTS (ALL)
  (COND ((NULL ALL) NIL)
        ((NULL (CDR ALL)) (%REFUSE "no value follows the place" (CAR ALL)))
        (T (CONS (%STORE (%PLACE (CAR ALL)) (CADR ALL)) (%ASSIGNMENTS (CDDR ALL))))))

;; the new value, which is `step` more
(DEFMACRO INCF (PLACE &OPTIONAL (STEP 1))
  (LET ((PLACE (%PLACE PLACE)))
    (IF (AND (CONSP PLACE) (EQ (CAR PLACE) '%GETHASH))
        `(%INCHASH ,(CADR PLACE) ,(CADDR PLACE) ,(NTH 3 PLACE) ,STEP)
        (%CHANGE NIL PLACE (%UNLESS-ATOM 'AMOUNT STEP) (LAMBDA (OLD) `(%PLUS ,OLD ,(IF (ATOM STEP) STEP 'AMOUNT)))))))

;; the new value, which is `step` less
(DEFMACRO DECF (PLACE &OPTIONAL (STEP 1))
  (%CHANGE NIL (%PLACE PLACE) (%UNLESS-ATOM 'AMOUNT STEP)
           (LAMBDA (OLD) `(%DIFFERENCE ,OLD ,(IF (ATOM STEP) STEP 'AMOUNT)))))

;; the new list, which has `item` in front
(DEFMACRO PUSH (ITEM PLACE)
  (COND ((ATOM PLACE) (%STORE (%PLACE PLACE) `(%CONS ,ITEM ,PLACE)))
        (T (%CHANGE `((PUSHED ,ITEM)) (%PLACE PLACE) NIL (LAMBDA (OLD) `(%CONS PUSHED ,OLD))))))

;; the first element, which is taken off the list; `NIL` if that is empty
(DEFMACRO POP (PLACE)
  (%WITH-PLACE NIL (%PLACE PLACE)
               (LAMBDA (SIMPLE)
                 `(%LET ((POPPED ,SIMPLE))
                    (COND ((%NULL POPPED) NIL) (T ,(%STORE SIMPLE '(%CDR POPPED)) (%CAR POPPED)))))))

(DEFUN %UNLESS-ATOM (VARIABLE FORM)
  (AND (CONSP FORM) `((,VARIABLE ,FORM))))

; Stores what FN makes of the form that reads PLACE, which is from %PLACE. BEFORE and AFTER are bound before its parts
; and after them.
(DEFUN %CHANGE (BEFORE PLACE AFTER FN)
  (%WITH-PLACE BEFORE PLACE (LAMBDA (SIMPLE) (%BIND AFTER (%STORE SIMPLE (FN SIMPLE))))))

; Binds BEFORE and the parts of PLACE, around what FN makes of a place that has those variables for its parts.
(DEFUN %WITH-PLACE (BEFORE PLACE FN)
  (COND ((ATOM PLACE) (%BIND BEFORE (FN PLACE)))
        (T (LET ((PARTS (%PART-BINDINGS (CDR PLACE) 1)))
             (%BIND (APPEND BEFORE PARTS) (FN (CONS (CAR PLACE) (MAPCAR PARTS #'CAR))))))))

(DEFUN %PART-BINDINGS (FORMS N)
  (AND FORMS (CONS (LIST (%TEMPORARY N) (CAR FORMS)) (%PART-BINDINGS (CDR FORMS) (ADD1 N)))))

(DEFUN %BIND (BINDINGS FORM)
  (IF BINDINGS `(%LET ,BINDINGS ,FORM) FORM))

; FORM as a variable, or as a call of %CAR, %CDR, %GET, %AREF or %GETHASH.
(DEFUN %PLACE (FORM)
  (COND ((AND (SYMBOLP FORM) FORM (NOT (EQ FORM T))) FORM)
        ((OR (ATOM FORM) (NOT (SYMBOLP (CAR FORM)))) (%NO-PLACE FORM))
        ((NOT (EQ (%EXPAND-PLACE FORM) FORM)) (%PLACE (%EXPAND-PLACE FORM)))
        (T (%CALLED-PLACE FORM (CAR FORM) (LENGTH (CDR FORM))))))

(DEFUN %CALLED-PLACE (FORM NAME PARTS)
  (COND ((AND (= PARTS 1) (%STEPS NAME)) (%NEST-STEPS (%STEPS NAME) (CADR FORM)))
        ((AND (= PARTS 2) (EQ NAME 'NTH)) `(%CAR (%NTHCDR ,@(CDR FORM))))
        ((AND (= PARTS 2) (EQ NAME 'GET)) (CONS '%GET (CDR FORM)))
        ((AND (>= PARTS 1) (EQ NAME 'AREF)) (CONS '%AREF (CDR FORM)))
        ((AND (<= 2 PARTS 3) (EQ NAME 'GETHASH)) (CONS '%GETHASH (CDR FORM)))
        (T (%NO-PLACE FORM))))

(DEFUN %NO-PLACE (FORM)
  (%REFUSE "a place is a variable, or a call of C[AD]+R, NTH, GET, AREF or GETHASH, and not" FORM))

; The letters between the C and the R, if NAME is one of C[AD]+R.
(DEFUN %STEPS (NAME)
  (LET ((LETTERS (%SPELLING NAME)))
    (AND (> (LENGTH LETTERS) 2)
         (EQ (CHAR LETTERS 0) "C")
         (EQ (STRING-TRIM "AD" (SUBSEQ LETTERS 1)) "R")
         (EQ (CHAR LETTERS (SUB1 (LENGTH LETTERS))) "R")
         (SUBSEQ LETTERS 1 (SUB1 (LENGTH LETTERS))))))

(DEFUN %NEST-STEPS (LETTERS FORM)
  (COND ((EQ LETTERS "") FORM)
        (T (LIST (IF (EQ (CHAR LETTERS 0) "A") '%CAR '%CDR) (%NEST-STEPS (SUBSEQ LETTERS 1) FORM)))))

; The form that gives PLACE, which is from %PLACE, the value of FORM.
(DEFUN %STORE (PLACE FORM)
  (COND ((ATOM PLACE) `(SETQ ,PLACE ,FORM))
        ((EQ (CAR PLACE) '%CAR) `(%CAR (%RPLACA ,(CADR PLACE) ,FORM)))
        ((EQ (CAR PLACE) '%CDR) `(%CDR (%RPLACD ,(CADR PLACE) ,FORM)))
        ((EQ (CAR PLACE) '%AREF) `(%ASET ,@(CDR PLACE) ,FORM))
        ((EQ (CAR PLACE) '%GETHASH)
         `(%PUTHASH ,(CADR PLACE) ,(CADDR PLACE) ,(IF (CDDDR PLACE) `(%PROGN ,(CADDDR PLACE) ,FORM) FORM)))
        ((%IS-PREFIXED (CADDR PLACE) 'QUOTE) `(%PUTPROP ,(CADR PLACE) ,FORM ,(CADDR PLACE)))
        (T `(%LET ((OWNER ,(CADR PLACE)) (INDICATOR ,(CADDR PLACE)) (STORED ,FORM))
              (%PUTPROP OWNER STORED INDICATOR)))))
