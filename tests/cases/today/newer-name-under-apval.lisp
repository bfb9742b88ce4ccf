; A global value comes before a newer name at once, even in the function that put it there under a computed name.
(DEFUN END (X) (LAST X))
(DEFUN TRY () (PUTPROP (INTERN "LAST") (LIST #'CAR) 'APVAL) (END '(1 2)))
(TRY) ; => 1
