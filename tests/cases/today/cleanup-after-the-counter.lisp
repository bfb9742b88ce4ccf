; A cleanup may make pairs after the cons counter has ended its form.
(DEFUN ENDLESS () (LOOP (CONS 1 2)))
(DEFUN GUARDED () (UNWIND-PROTECT (UNWIND-PROTECT (ENDLESS) (PRINT (LIST 'INNER))) (PRINT (LIST 'A 'B 'C 'D))))
(ERRORSET '(GUARDED) 2 NIL)
; => (INNER)
; => (A B C D)
; => NIL
(ERRORSET '(UNWIND-PROTECT (ENDLESS) (PRINT (LIST 'CLEANED))) 100 NIL)
; => (CLEANED)
; => NIL

; The limit still holds for what follows a cleanup that jumps, and for a cleanup that starts within it.
(DEFUN ESCAPE () (CATCH 'OUT (UNWIND-PROTECT (ENDLESS) (THROW 'OUT (LIST 1)))) (LIST 'ESCAPED))
(ERRORSET '(ESCAPE) 100 NIL) ; => NIL
(ERRORSET '(UNWIND-PROTECT 1 (ENDLESS)) 100 NIL) ; => NIL
(DEFUN LATER (N) (PROG () (UNWIND-PROTECT (ENDLESS) (GO ON)) ON (RETURN (UNWIND-PROTECT N (CONS N N)))))
(ERRORSET '(LATER 1) 100 NIL) ; => NIL

(PROGN (COUNT 10) (GUARDED))
; => (INNER)
; => (A B C D)
; error: the cons counter has passed its limit
