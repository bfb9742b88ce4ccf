; Whether a variable comes before one of the newer names is decided before the arguments, which may assign it.
(DEFUN PICK (NEXT X) (LAST (PROGN (SETQ LAST NEXT) X)))
(PICK 'CAR '(1 2 3)) ; => (3)
(PICK 'CDR '(1 2 3)) ; => 1
(PICK 5 '(1 2 3))    ; => (2 3)
(PICK 5 '(1 2 3))    ; => (3)

; A functional that is taken as a variable keeps the bindings, although another function has a variable of its name.
(DEFUN OTHER (SORT) SORT)
(DEFUN NEAREST (Y) (FUNCALL SORT (LIST 1 9 5) '(LAMBDA (A B) (< (ABS (- A Y)) (ABS (- B Y))))))
(NEAREST 8) ; => (9 5 1)

; An a-list may bind the name of a macro.
(DEFUN OLD (X) (WHEN X))
(APPLY 'OLD '(1) '((WHEN . ADD1))) ; => 2
