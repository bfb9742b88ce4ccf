; T is still true, and still cannot be bound.
(DEFUN T (X) (COND ((NULL X) T) (T (LIST X))))
(LIST (T 1) (T NIL) T) ; => ((1) T T)
(LIST (MAPCAR '(1 2) 'T) (FUNCALL (FUNCTION T) 3) (APPLY 'T '(4)) (EVAL '(T 5))) ; => (((1) (2)) (3) (4) (5))
