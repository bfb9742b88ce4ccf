; A function is redefined while its caller is running, so the interpreter must finish that call from where it stands.
; Each example has its own callee, since code is retired only once.
(DEFUN OBEY () (EVAL (READ)) 'DONE)

; Among the arguments of a call, with values waiting.
; stdin: (DEFUN A (R) 0)
(DEFUN A (R) (TIMES 3 R R))
(DEFUN ARGUMENTS (R) (LIST (A R) (CONS (A 1) (OBEY)) (A R)))
(ARGUMENTS 2)   ; => (12 (3 . DONE) 0)

; Inside an accessor, which takes the same steps as it would have.
; stdin: (DEFUN AA () 'NEW)
(DEFUN AA () 'OLD)
(DEFUN ACCESSING () (CADR (LIST (OBEY) (AA) 'THIRD)))
(ACCESSING)   ; => NEW

; Among the values of a LET, whose variables are not yet in scope.
; stdin: (DEFUN B (X) (LIST X))
(DEFUN B (X) X)
(DEFUN VALUES-OF-LET (X) (LET ((X (B 1)) (Y (OBEY)) (Z (B X))) (LIST X Y Z)))
(VALUES-OF-LET 5)   ; => (1 DONE (5))

; In a loop, which goes back to a label before the place where it stopped.
; stdin: (DEFUN C (X) (MINUS X))
(DEFUN C (X) X)
(DEFUN LOOPING (N)
  (PROG (ALL)
   NEXT (SETQ ALL (CONS (C N) ALL))
        (COND ((EQ N 3) (OBEY)))
        (SETQ N (SUB1 N))
        (COND ((ZEROP N) (RETURN ALL)))
        (GO NEXT)))
(LOOPING 4)   ; => (-1 -2 3 4)

; In the test of a clause, whose value still chooses the clause.
; stdin: (DEFUN D () 'NEW)
(DEFUN D () 'OLD)
(DEFUN TESTING () (COND ((NULL (OBEY)) 'WRONG) ((EQ (D) 'OLD) 'STALE) (T (D))))
(TESTING)   ; => NEW

; Beneath several waiting calls of a recursion.
; stdin: (DEFUN E (X) (TIMES X 10))
(DEFUN E (X) X)
(DEFUN RECURRING (N) (IF (ZEROP N) (LIST (OBEY)) (LET ((REST (RECURRING (SUB1 N)))) (CONS (E N) REST))))
(RECURRING 3)   ; => (30 20 10 DONE)

; In a functional's function, and with a variable that a compiled closure shares.
; stdin: (DEFUN G (X) (PLUS X 100))
(DEFUN G (X) X)
(DEFUN SHARING (SUM)
  (LET ((ADD (LAMBDA (X) (SETQ SUM (PLUS SUM (G X))))))
    (LIST (MAPCAR '(1 2 3) (LAMBDA (X) (IF (EQ X 2) (OBEY)) (ADD X))) SUM)))
(SHARING 0)   ; => ((1 103 206) 206)

; A closure outlives the code that made it.
; stdin: (DEFUN H (X) (LIST 'NEW X))
(DEFUN H (X) X)
(DEFUN MAKER (X) (LAMBDA () (H X)))
(SETQ MADE (MAKER 7))
(LIST (MADE) (OBEY) (MADE))   ; => (7 DONE (NEW 7))

; Inside CATCH and UNWIND-PROTECT, and in a LABEL function.
; stdin: (DEFUN I (X) (THROW 'OUT X))
(DEFUN I (X) X)
(DEFUN PROTECTED (LOG)
  (LIST (CATCH 'OUT (UNWIND-PROTECT (PROGN (I 1) (OBEY) (I 2) 3) (SETQ LOG 'CLEANED))) LOG))
(PROTECTED NIL)   ; => (2 CLEANED)

; stdin: (DEFUN K () 'NEW)
(DEFUN K () 'OLD)
(DEFUN CLEANING (SEEN) (UNWIND-PROTECT (OBEY) (SETQ SEEN (K))) SEEN)
(CLEANING NIL)   ; => NEW

; stdin: (DEFUN J (X) 0)
(DEFUN J (X) X)
(DEFUN LABELLED (L) ((LABEL WALK (LAMBDA (L) (COND ((NULL L) NIL) (T (IF (EQ (CAR L) 2) (OBEY)) (CONS (J (CAR L)) (WALK (CDR L))))))) L))
(LABELLED '(1 2 3))   ; => (1 0 0)

; A primitive that has open code, and a special form.
; stdin: (DEFUN ADD1 (X) 'MINE) (DEFUN IF (A B C) (LIST A B C))
(DEFUN BUILT-IN (X) (LIST (ADD1 X) (OBEY) (ADD1 X)))
(BUILT-IN 1)   ; => (2 DONE MINE)
(DEFUN SPECIAL-FORM () (LIST (IF 1 2 3) (OBEY) (IF 1 2 3)))
(SPECIAL-FORM)   ; => (2 DONE (1 2 3))
