; What ~S writes of an array reads back as one.
(DEFUN AGAIN (X) (READ-FROM-STRING (FORMAT NIL "~S" X)))
(AGAIN (LIST 1 (MAKE-ARRAY '(2 1 2) :INITIAL-ELEMENT '(A)) 2)) ; => (1 #3A((((A) (A))) (((A) (A)))) 2)
(AREF (READ-FROM-STRING "#2a((1 2 3) (4.5E300 5 6))") 1 0) ; => 4.5E300
(ARRAY-DIMENSIONS (AGAIN (MAKE-ARRAY '(2 0)))) ; => (2 0)
(READ-FROM-STRING "(#2A #0AF)") ; => (#2A #0AF)
(READ-FROM-STRING "#2A((1 2) (3))") ; error: the rows after #2A must be lists, 2 deep, and alike in length
