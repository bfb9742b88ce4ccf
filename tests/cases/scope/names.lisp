(DEFUN GREET () 'DEFINED)
; A local binding hides a function only if it holds a closure or a function expression.
(LIST (LET ((GREET (LAMBDA () 'CLOSURE))) (GREET)) (LET ((GREET '(LAMBDA () 'LIST))) (GREET))) ; => (CLOSURE LIST)
(LET ((GREET 'LIST)) (GREET))                                ; => DEFINED
(DEFUN RELAY () (GREET))
(LET ((GREET (LAMBDA () 'CALLER))) (RELAY))                  ; => DEFINED
; Where there is no definition, a caller's binding or a global value serves, and may be a name.
(DEFUN USE-STEP (X) (STEP X))
(LET ((STEP 'ADD1)) (USE-STEP 1))                            ; => 2
(SETQ STEP 'OTHER)
(SETQ OTHER (FUNCTION SUB1))
(USE-STEP 1)                                                 ; => 0
; F is false unless it is bound locally.
(DEFUN FALSE () F)
(LET ((F 'BOUND)) (LIST F (FALSE)))                          ; => (BOUND NIL)
(LET ((F 'CDR)) (F '(A B)))                                  ; => (B)
; LABEL binds its name to the expression, so the inner call sees the inner X.
(LET ((X 'OUTER)) ((LABEL DOWN (LAMBDA (N) (IF (ZEROP N) X (LET ((X N)) (DOWN (SUB1 N)))))) 3)) ; => 1
(LET ((X 1) (Y 2)) (LET ((X Y) (Y X) Z) (LIST X Y Z)))       ; => (2 1 NIL)
(DEFUN PUT (NAME VALUE) (SET NAME VALUE))
(LET ((PLACE 'OLD)) (PUT 'PLACE 'NEW) PLACE)                 ; => NEW
; Library functions bind nothing that a program sees.
(LET ((X 'MINE) (FN 'TOO)) (MAPCAR '(1) '(LAMBDA (Y) (LIST X FN Y)))) ; => ((MINE TOO 1))
