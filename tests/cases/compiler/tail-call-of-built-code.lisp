; A tail call leaves no trace in the report, even if the code that it goes to has no place of its own.
(DEFUN BUILD () (EVAL (LIST 'CAR 1)))
(DEFUN OUTER () (LIST (BUILD)))

(OUTER)
; error: tail-call-of-built-code.lisp:3:23 in OUTER
