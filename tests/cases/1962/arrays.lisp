; dialect: 1962
; Compiled code takes an array to have the rank that the text declares, and must still be right if it has another.
(ARRAY '((ROW 5 LIST) (GRID (2 3) LIST)))
(DEFUN STORE (I V) (ROW 'SET V I))
(DEFUN ANY (WORD V I) (ROW WORD V I))
(DEFUN MARK (I J) (GRID 'SET (PLUS I J) I J))
(DEFUN FAILS (FORM) (NULL (ERRORSET FORM NIL NIL NIL)))
(LIST (STORE 2 'X) (ANY 'SET 'Y 3) (MARK 1 2)) ; => (X Y 3)
(LIST (ROW 2) (ROW 3) (GRID 1 2)) ; => (X Y 3)
(MAPCAR '((STORE 5 1) (STORE 'Q 1) (ANY 1 1 1) (MARK 1 3)) 'FAILS) ; => (*T* *T* *T* *T*)
(EVAL (LIST 'ARRAY ''((ROW (2 2 2) LIST))) NIL) ; => NIL
(LIST (FAILS '(STORE 1 1)) (ANY 1 1 1)) ; => (*T* NIL)
