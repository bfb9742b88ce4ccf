; The cons counter ends an endless cleanup too.
; stress: no
(DEFUN ENDLESS () (LOOP (CONS 1 2)))
(ERRORSET '(UNWIND-PROTECT (ENDLESS) (ENDLESS)) 100 NIL) ; => NIL
