; Each evaluation of #' makes a new closure. One that is kept is itself.
(DEFUN G () 1)
(EQ #'G #'G) ; => NIL
(EQUAL #'G #'G) ; => NIL
(LET ((KEPT #'G)) (EQ KEPT KEPT)) ; => T
