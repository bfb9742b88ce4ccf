; A call of a traced function is no tail call, so its caller stays in the report.
(DEFUN INNER (X) (CAR X))
(DEFUN MIDDLE (X) (INNER X))
(DEFUN OUTER (FN) (FN 'A))
(TRACE '(INNER MIDDLE))

(OUTER (FUNCTION MIDDLE))
; error: traced-tail-call.lisp:3:19 in MIDDLE
; error: traced-tail-call.lisp:4:19 in OUTER
