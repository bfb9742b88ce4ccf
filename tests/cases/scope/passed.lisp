; A few dynamic variables that are never assigned, in a program that never interprets, are passed as arguments.
(DEFUN BOTH () (LIST X Y))
(DEFUN INNER (Y) (BOTH))
(DEFUN OUTER (X Y) (LIST (INNER 'IN) (BOTH) (LET ((X 'LET)) (BOTH)) (BOTH)))
(OUTER 1 2)                                       ; => ((1 IN) (1 2) (LET 2) (1 2))
(DEFUN EACH (X L) (MAPCAR L (FUNCTION (LAMBDA (Y) (BOTH)))))
(EACH 'K '(A B))                                  ; => ((K A) (K B))
(DEFUN DOWN (Y) ((LABEL GO-ON (LAMBDA (X) (COND ((ZEROP X) NIL) (T (CONS (BOTH) (GO-ON (SUB1 X))))))) 2))
(DOWN 'D)                                         ; => ((2 D) (1 D))
(DEFUN STAK (X Y Z) (STEP))
(DEFUN STEP ()
  (COND ((NOT (LESSP Y X)) Z)
        (T (STAK (STAK (SUB1 X) Y Z) (STAK (SUB1 Y) Z X) (STAK (SUB1 Z) X Y)))))
(STAK 12 8 4)                                     ; => 5
(INNER 'ALONE)
; error: unbound variable X
