; The library does not notice a program's definitions, even of the names that it uses itself.
(DEFUN NULL (X) 'MINE)
(DEFUN EQUAL (X Y) 'MINE)
(DEFUN CADR (X) 'MINE)
(LIST (NULL 1) (CADR 1) (MEMBER 'C '(A B)) (EFFACE 'B (LIST 'A 'B))) ; => (MINE MINE NIL (A))
(DEFUN IF (X) (LIST 'IF X))
(DEFUN LET () 'LET)
(DEFUN SELECT (X Y) Y)
(LIST (IF 1) (LET) (SELECT 1 2))                             ; => ((IF 1) LET 2)
(DEFUN FLAG (X) X)
(FLAG 'SHOWN)                                                ; => SHOWN
