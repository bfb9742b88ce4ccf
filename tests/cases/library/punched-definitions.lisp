(DEFUN ODD-NAMES () (LIST "a \"b\"" '$$/12/ '$$/lower/))
(PUNCHDEF '(ODD-NAMES)) ; => (ODD-NAMES (LAMBDA NIL (LIST "a \"b\"" (QUOTE $$/12/) (QUOTE $$/lower/))))

; What the library's macros made reads back too, and keeps clear of the program's names.
(DEFUN SUM (UNDONE) (LET ((N 0)) (DOLIST (X UNDONE (LIST N UNDONE)) (INCF N X))))
(PUTPROP 'AGAIN (READ-FROM-STRING (FORMAT NIL "~S" (GET 'SUM 'EXPR))) 'EXPR)
(AGAIN '(1 2)) ; => (3 (1 2))
(DEFUN LEAVE (X) (CATCH 'OUT (UNWIND-PROTECT (THROW 'OUT X) (RPLACA X 'CLEANED))))
(PUTPROP 'LEAVE-AGAIN (READ-FROM-STRING (FORMAT NIL "~S" (GET 'LEAVE 'EXPR))) 'EXPR)
(LEAVE-AGAIN (LIST 1 2)) ; => (CLEANED 2)
