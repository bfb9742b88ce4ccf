; The function may come first, if what follows it is no function or name of one.
(MAPCAR #'ATOM '(LAMBDA (X) X)) ; => (T NIL T)
(DEFUN EACH (ONE OTHER) (MAPCAR ONE OTHER))
(LIST (EACH #'ADD1 '(1)) (EACH #'ADD1 NIL) (EACH '(1) #'ADD1)) ; => ((2) NIL (2))
(ERRORSET '(EACH (FUNCTION ADD1) 'OOPS)) ; => NIL
(MAPCAR (FUNCTION ADD1) 'OOPS) ; error: CAR of the atom #<FUNCTION>, in MAPCAR
