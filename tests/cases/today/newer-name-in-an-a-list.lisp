; A binding on an a-list comes before a newer name, even if the name is computed.
(DEFUN END (X) (LAST X))
(EVAL '(END '(1 2)) (LIST (CONS (INTERN "LAST") #'CAR))) ; => 1
