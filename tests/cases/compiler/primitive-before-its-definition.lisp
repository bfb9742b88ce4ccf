(DEFUN THREE () (LIST 1 2 3))
(COUNT 1) ; => NIL
(THREE) ; error: the cons counter has passed its limit
(DEFUN COUNT (X) X)
