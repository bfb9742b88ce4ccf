(DEFUN TRY () (NTH 0 '(A)))
(LIST (TRY) (PROGN (CSET (INTERN "NTH") #'LIST) (TRY))) ; => (A (0 (A)))
