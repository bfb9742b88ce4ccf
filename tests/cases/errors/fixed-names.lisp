'UNREACHED
(DEFUN COND (X) X)
(DEFINE ((CONS (LAMBDA (X Y) X))))
; error: cannot redefine COND: it is a special form
; error: cannot redefine CONS: it is one of the five elementary functions
