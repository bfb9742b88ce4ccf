; The function may come first. If neither argument is a list, the error blames the one that is no function.
(MAPCAR #'ATOM '(LAMBDA (X) X)) ; => (T NIL T)
(DEFUN EACH (ONE OTHER) (MAPCAR ONE OTHER))
(LIST (EACH #'ADD1 '(1)) (EACH #'ADD1 NIL) (EACH '(1) #'ADD1)) ; => ((2) NIL (2))
(ERRORSET '(EACH (FUNCTION ADD1) 'OOPS)) ; => NIL
(DEFUN BUMP (X) (MAPCAR #'ADD1 X))
(ERRORSET '(MAPCAR (FUNCTION ADD1) 'OOPS)) ; => NIL
(BUMP 'OOPS) ; error: CAR of the atom OOPS, in MAPCAR
