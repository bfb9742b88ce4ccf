; A parameter of a function that is built comes before a newer name.
(DEFUN END (X) (LAST X))
(FUNCALL (LIST 'LAMBDA '(LAST) '(END '(1 2))) #'CAR) ; => 1
