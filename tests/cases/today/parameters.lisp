; &OPTIONAL and &REST, however a function is written and called.
(DEFUN TAG (A &OPTIONAL (B (LIST A) HAS-B) C &REST MORE) (LIST A B HAS-B C MORE))
(TAG 1) ; => (1 (1) NIL NIL NIL)
(TAG 1 NIL 3 4 5) ; => (1 NIL T 3 (4 5))
(FUNCALL #'TAG 1 2) ; => (1 2 T NIL NIL)
(APPLY 'TAG '(1 2 3 4)) ; => (1 2 T 3 (4))
(MAPCAR #'TAG '(1)) ; => ((1 (1) NIL NIL NIL))
(ERRORSET '(TAG) NIL NIL) ; => NIL
((LAMBDA (&OPTIONAL (X 1) &REST Y) (CONS X Y))) ; => (1)
((LAMBDA (&REST Y) Y) 1 2) ; => (1 2)
(FUNCALL '(LAMBDA (X &OPTIONAL (Y X)) (LIST X Y)) 3) ; => (3 3)
((LABEL DOWN (LAMBDA (N &OPTIONAL ALL) (IF (ZEROP N) ALL (DOWN (1- N) (CONS N ALL))))) 3) ; => (1 2 3)
(DEFUN ADDER (N) (LAMBDA (&REST XS) (REDUCE #'+ XS :INITIAL-VALUE N)))
(LET ((ADD (ADDER 10))) (LIST (ADD) (ADD 1 2) (APPLY ADD '(1 2 3)))) ; => (10 13 16)
(DEFUN TOTAL (N &OPTIONAL (SUM 0)) (IF (ZEROP N) SUM (TOTAL (1- N) (+ SUM N))))
(TOTAL 1000) ; => 500500

; A default sees the caller's variable of its own name, and callees see the parameter.
(DEFUN SHOWN () WIDTH)
(DEFUN SHOW (&OPTIONAL (WIDTH WIDTH)) (SHOWN))
(LET ((WIDTH 80)) (LIST (SHOW) (SHOW 40) (FUNCALL #'SHOW))) ; => (80 40 80)
(PROG () ((LAMBDA (&OPTIONAL (X (RETURN 'LEFT))) X))) ; => LEFT
(TOTAL 1 2 3) ; error: TOTAL takes at most 2 arguments, but was given 3
