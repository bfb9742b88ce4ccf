; An array's name means nothing until the array exists.
(DEFUN SECOND-OF () (ROW 1))
(DEFUN WITH (ROW) (SECOND-OF))
(WITH 'MINUS) ; => -1
(ARRAY '((ROW 2 LIST) (CUBE (2 2 2) LIST)))
(WITH 'MINUS) ; => NIL

; A SET that is computed is no index.
(DEFUN TOUCH (HOW X I) (CUBE HOW X I))
(TOUCH 'SET 7 1) ; error: CUBE takes 5 arguments, but was given 3
