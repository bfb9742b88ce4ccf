; The failing check's site is numbered just before that of the first call in the code.
(LIST 1 (PRINT (CDAR '(10))))
; error: CDR of the atom 10
; error: error-place.lisp:2:16
