; A tail call of APPLY is the place of an error in the primitive that it was given.
(DEFUN TOTAL (L) (APPLY (FUNCTION PLUS) L))
(LIST (TOTAL '(1 A)))
; error: PLUS needs a number, but was given A
; error: primitive.lisp:2:18 in TOTAL
