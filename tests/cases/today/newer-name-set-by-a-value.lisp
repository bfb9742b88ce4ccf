; A global value comes before a newer name, even if the function that sets it is only quoted.
(DEFUN END (X) (LAST X))
(DEFUN CALL (FN X Y) (FN X Y))
(PROGN (CALL 'CSET 'LAST #'CAR) (END '(1 2))) ; => 1
