; A name of Common Lisp's comes after whatever the program has of that name.
(DEFUN EARLY (X) (PUSH X (WHEN X 'AND)))
(DEFUN PUSH (X Y) (LIST 'PUSHED X Y))
(EARLY 1) ; => (PUSHED 1 AND)

; A variable that holds no function is not in the way.
(DEFUN DIGIT-OF (CHAR STRING) (LIST (CHAR STRING CHAR) (STRING 'A)))
(DIGIT-OF 1 "xyz") ; => (y A)
(DEFUN BELOW (X) (MOD X 7))
(DEFUN ABOVE (MOD) (BELOW 10))
(LIST (ABOVE 3) (ABOVE 'PLUS) (ABOVE #'LIST) (ABOVE '(1 2)) (BELOW 10)) ; => (3 17 (10 7) 3 3)
(DEFUN PICK (CASE) (CASE CASE (1 'ONE) (T 'OTHER)))
(PICK 1) ; => ONE
(DEFUN TWICE (UNLESS) (UNLESS NIL 2))
(LIST (TWICE 0) (TWICE #'CONS)) ; => (2 (NIL . 2))
(SETQ LAST '(LAMBDA (X) 'GLOBAL))
(LIST (LAST '(1 2)) (MAPCAR '((1)) 'LAST)) ; => (GLOBAL (GLOBAL))
(SETQ FORMAT 'LIST)
(FORMAT 1 2) ; => (1 2)

; So does what it defines while it runs.
(DEFUN USE-NTH () (NTH 0 '(A)))
(USE-NTH) ; => A
(PUTPROP (READ) '(LAMBDA (N X) 'READ-IN) 'EXPR)
; stdin: NTH
(USE-NTH) ; => READ-IN
(DEFUN INSTALL () (DEFUN POP (X) (LIST 'OWN X)))
(DEFUN USE-POP (X) (POP X))
(LIST (USE-POP '(1)) (INSTALL) (USE-POP '(1))) ; => (1 POP (OWN (1)))
(ARRAY '((VECTOR 2 LIST)))
(LIST (VECTOR 'SET 'X 1) (VECTOR 1)) ; => (X X)
(GET 'SORT 'SUBR) ; => NIL

; The library's macros use none of the program's functions, and bind nothing that it sees.
(DEFUN ADD1 (X) 'REDEFINED)
(DEFUN NULL (X) 'REDEFINED)
(DEFUN LET (X) 'REDEFINED)
(DEFUN PEEK () (LIST END UNDONE))
(DEFUN COUNTED (END UNDONE CAR) (DOTIMES (I 2) (DOLIST (X '(A)) (PRINT (CONS I (PEEK))))))
(COUNTED 'E 'U #'LIST)
; => (0 E U)
; => (1 E U)
; => NIL
