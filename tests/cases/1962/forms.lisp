; dialect: 1962
; The names of today's forms are there too, and a long loop of tail calls needs little room.
; stress: no
(DEFUN WALK (N CELL) (IF (ZEROP N) (CAR CELL) (WALK (SUB1 N) (RPLACA CELL (PLUS STRIDE (CAR CELL))))))
(DF FIRST-FORM (FORMS) (CAR FORMS))
(DEFINE ((TWICE (LAMBDA (FN X) (FUNCALL FN (FN X))))))
(LET ((STRIDE 2)) (WALK 20000 (LIST 0))) ; => 40000
(FIRST-FORM (A B) C) ; => (A B)
(LET ((N 3)) (TWICE (LAMBDA (X) (TIMES X N)) 1)) ; => 9
(PROG (N) (SETQ N 0) MORE (IF (LESSP (SETQ N (ADD1 N)) 5) (GO MORE)) (RETURN N)) ; => 5
((LABEL DOWN (LAMBDA (N) (COND ((ZEROP N) 'DONE) (T (DOWN (SUB1 N)))))) 3) ; => DONE
(DOTIMES (I 3) I) ; error: undefined function DOTIMES
