; Open code for arrays: those that are declared first, later, and with a size that is worked out.
(ARRAY '((ROW (40) LIST) (CUBE (2 3 4) LIST) (NONE (0) LIST) (DEEP (1 1 1 1 2) LIST)))
(DEFUN FILL (I) (COND ((LESSP I 40) (ROW 'SET (LIST I (TIMES I 0.5)) I) (FILL (ADD1 I))) (T (ROW 39))))
(FILL 0) ; => (39 19.5)
(LIST (ROW 0) (ROW 16) (ROW 17)) ; => ((0 0.0) (16 8.0) (17 8.5))

(DEFUN AT (I J K) (CUBE I J K))
(LIST (CUBE 'SET 'LAST 1 2 3) (CUBE 'SET 'MID 1 0 0) (AT 1 2 3) (AT 1 0 0) (AT 0 2 3)) ; => (LAST MID LAST MID NIL)
(LIST (DEEP 'SET 'X 0 0 0 0 1) (DEEP 0 0 0 0 1)) ; => (X X)
(DEFUN CHOSEN (HOW X) (ROW HOW X 3))
(LIST (CHOSEN 'SET 'NEW) (ROW 3)) ; => (NEW NEW)

(DEFUN WORKS (FORM) (NOT (NULL (ERRORSET FORM NIL NIL))))
(MAPCAR '((AT 2 0 0) (AT 0 3 0) (AT 0 0 4) (AT -1 0 0) (AT 0 1.0 0) (AT 0 0 'A) (AT 1 2 3)) 'WORKS) ; => (NIL NIL NIL NIL NIL NIL T)

; An array may be declared again, in any shape.
(DEFUN RESIZE (NAME SHAPE) (ARRAY (LIST (LIST NAME SHAPE 'LIST))))
(PROGN (RESIZE 'CUBE '(3 1 9)) (LIST (AT 2 0 8) (WORKS '(AT 0 1 0)))) ; => (NIL NIL)
(PROGN (RESIZE 'CUBE '(5)) (WORKS '(AT 0 0 0))) ; => NIL
(DEFUN MADE (N) (RESIZE 'TABLE (LIST N N)) (TABLE 'SET N 1 (SUB1 N)) (TABLE 1 (SUB1 N)))
(LIST (MADE 3) (MADE 70)) ; => (3 70)

; Until an array exists, its name may be a variable's.
(DEFUN USE () (LATE 1))
(DEFUN EARLY (LATE) (USE))
(EARLY (FUNCTION ADD1)) ; => 2
(ARRAY '((LATE (2) LIST)))
(EARLY (FUNCTION ADD1)) ; => NIL

(DEFUN EMPTY () (NONE 0))
(EMPTY) ; error: this dimension is 0
