; The counter sees the pairs that the text asks for, in its order, whatever the compiler has made of it.
(DEFUN WASTE (X) (CONS X X) (LIST X X X) X)
(DEFUN DOWN (N) (IF (ZEROP N) NIL (CONS (PRINT N) (DOWN (SUB1 N)))))
(DEFUN FOREVER (L) (FOREVER (CONS 1 L)))
(PROGN (COUNT 100) (WASTE 1) (MAPCAR '(1 2) 'LIST) (SPEAK NIL))   ; => 8
(ERRORSET '(DOWN 2) 1 NIL NIL)
; => 2
; => 1
; => NIL
(FOREVER NIL)   ; error: the cons counter has passed its limit
