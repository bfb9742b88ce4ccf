; The last entry is a property of the first name, which DEFLIST replaces before it gets there.
(PUTPROP 'FIRST '(LOST (1 2 3)) 'KEY)
(DEFUN ENTRIES () (CONS '(FIRST (KEPT 4)) (CONS (LIST (GENSYM) 5) (PROP 'FIRST 'KEY NIL))))
(LENGTH (DEFLIST (ENTRIES) 'KEY)) ; => 3
(LIST (GET 'LOST 'KEY) (GET 'KEPT 'KEY)) ; => (NIL 4)
