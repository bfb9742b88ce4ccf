; All of a loop's head is inside the loop that RETURN leaves, but outside its variable and its labels.
(DOLIST (Y '(1 2) 'DONE) (DOLIST (X (RETURN 'IN)) X)) ; => DONE
(DOTIMES (Y 2 'DONE) (DOTIMES (X (RETURN 'IN)) X)) ; => DONE
(DOTIMES (Y 2 'DONE) (WHILE (RETURN 'IN))) ; => DONE
(DEFUN TOTAL (L) (LET ((SUM 0)) (DOLIST (X (OR L (RETURN 'EMPTY)) SUM) (INCF SUM X))))
(LIST (TOTAL NIL) (TOTAL '(1 2))) ; => (EMPTY 3)
(DEFMACRO LEAVE () '(RETURN 'LEFT))
(LIST (DOTIMES (I (LEAVE))) (EVAL '(DOLIST (X (LEAVE))))) ; => (LEFT LEFT)
(LET ((I 2)) (DOTIMES (I (+ I 1) I))) ; => 3
(PROG () (DOTIMES (I (GO OUT)) OUT (RETURN 'INNER)) (RETURN 'AFTER) OUT (RETURN 'OUTER)) ; => OUTER
