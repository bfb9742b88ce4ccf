; An error below the first level names the function that was inlined into the loop.
(DEFUN INNER (N) (ADD1 (OUTER NIL)))
(DEFUN OUTER (N) (IF (LESSP N 1) 0 (ADD1 (INNER N))))
(LIST (OUTER 6))
; error: LESSP needs a number, but was given NIL
; error: functions.lisp:2:24 in INNER
