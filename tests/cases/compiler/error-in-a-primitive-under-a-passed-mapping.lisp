; The mapping and its function are both values, and the error still names the mapping and its call.
(DEFUN CALL (G Y Z) (G Y Z))
(DEFUN NEGATE-ALL (L FN) (CALL (FUNCTION MAPCAR) L FN))
(LIST (NEGATE-ALL '(A) (FUNCTION MINUS)))
; error: MINUS needs a number, but was given A, in MAPCAR
; error: mapping.lisp:2:21 in CALL
