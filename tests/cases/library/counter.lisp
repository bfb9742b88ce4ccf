(DEFUN MAKE (N) (COND ((ZEROP N) NIL) (T (CONS N (MAKE (SUB1 N))))))
(PROGN (COUNT 100) (MAKE 3) (LIST 1 2) (APPEND '(A B) NIL) (UNCOUNT NIL) (MAKE 9) (SPEAK NIL)) ; => 7
(PROGN (COUNT NIL) (MAKE 1) (ERRORSET '(CAR (MAKE 50)) 50 NIL NIL) (UNCOUNT NIL) (SPEAK NIL)) ; => 9
(LIST (ERRORSET '(MAKE 3) 3 NIL NIL) (ERRORSET '(MAKE 4) 3 NIL NIL)) ; => (((3 2 1)) NIL)
(ERRORSET '(PROG (X) A (SETQ X (CONS X X)) (GO A)) 200 NIL NIL) ; => NIL
(COUNT 5)                                                    ; => NIL
(MAKE 6)
; error: error[F1]
