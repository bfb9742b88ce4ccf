(DEFUN INNER (X)
  (LIST (REVERSE X)))
(DEFUN MIDDLE (N X)
  (IF (ZEROP N) (LIST (INNER X)) (LIST (MIDDLE (SUB1 N) X))))
(DEFUN PASS (X) (MIDDLE 3 X))
(PASS '(A . B))
; error: CAR of the atom B, in REVERSE
; error: backtrace.lisp:2:9 in INNER
; error: backtrace.lisp:4:23 in MIDDLE
; error: backtrace.lisp:6:1
