; EVAL is only ever passed by name, and still it sees the variables whose names are quoted.
(DEFUN EACH (L FN) (IF (NULL L) NIL (CONS (FN (CAR L)) (EACH (CDR L) FN))))
(DEFUN VALUES (LEFT RIGHT) (EACH '(RIGHT LEFT) 'EVAL))
(VALUES 1 2)   ; => (2 1)
