; Floats with the same bits are EQ, whether they were kept in registers, in tagged words or in cells.
(DEFUN SAME (A B) (EQ A B))
(DEFUN SCALED (Z BY) (LET ((Y (TIMES Z BY))) (LIST (SAME Y Y) (EQ Y (CAR (LIST Y))) (EQ Y (TIMES BY Z)))))
(SCALED 1.5 2.0) ; => (T T T)
(SCALED 1.5 1.0E200) ; => (T T T)
(SCALED 1.5 1.0E-200) ; => (T T T)
(LIST (EQ 0.0 -0.0) (EQUAL 0.0 -0.0) (EQ 1 1.0) (EQUAL 1 1.0)) ; => (NIL T NIL T)

; The base case is tested in the caller and taken for granted in the callee, so the two must agree.
(DEFUN FORK (X N) (COND ((SAME X X) N) (T (CONS (FORK X N) (FORK X N)))))
(DEFUN START (Z) (FORK (TIMES Z 2.0) 'DONE))
(START 1.5) ; => DONE

; Across the edges of the range that needs no cell, with lists alive all the while.
(DEFUN POWERS (X N) (COND ((ZEROP N) NIL) (T (CONS X (POWERS (TIMES X 1024.0) (SUB1 N))))))
(DEFUN RATIOS (L) (COND ((NULL (CDR L)) NIL) (T (CONS (FIX (QUOTIENT (CADR L) (CAR L))) (RATIOS (CDR L))))))
(RATIOS (POWERS 1.0E-25 17)) ; => (1024 1024 1024 1024 1024 1024 1024 1024 1024 1024 1024 1024 1024 1024 1024 1024)
(MAPCAR '(1.0E-300 1.0E30 0.0 1 A) (FUNCTION (LAMBDA (X) (LIST (FLOATP X) (NUMBERP X))))) ; => ((T T) (T T) (T T) (NIL T) (NIL NIL))
