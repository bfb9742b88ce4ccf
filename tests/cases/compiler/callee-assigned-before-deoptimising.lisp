; Whether a variable gives the function of a call is decided before the arguments, even if the interpreter takes over
; among them. Each UPSET here retires its caller.
(DEFUN UPSET (TEXT) (EVAL (READ-FROM-STRING TEXT)))

(DEFUN K1 () 1)
(DEFUN HELD (G) (G (PROGN (SETQ G 1) (UPSET "(DEFUN K1 () 2)") (K1))))
(HELD #'LIST) ; => (2)

(DEFUN K2 () 1)
(DEFUN CAPTURED (G) (LAMBDA () (G 0 (PROGN (SETQ G #'PLUS) (UPSET "(DEFUN K2 () 2)") (K2)) 3)))
(FUNCALL (CAPTURED '(LAMBDA (A B C) (LIST C B A)))) ; => (3 2 0)

; A variable that held no function is read after the last argument.
(DEFUN K3 () 1)
(DEFUN LATER (G) (G (PROGN (SETQ G #'PLUS) (UPSET "(DEFUN K3 () 2)") (K3)) (PROGN (SETQ G #'LIST) 3)))
(LATER 0) ; => (2 3)

; Unless its name has a meaning of its own.
(DEFUN K4 () 1)
(DEFUN NAMED (CONS) (CONS (PROGN (SETQ CONS #'PLUS) (UPSET "(DEFUN K4 () 2)") (K4)) 3))
(NAMED 0) ; => (2 . 3)

; The same holds for a name that ranks after a variable.
(DEFUN K5 () 1)
(DEFUN TAKEN (GCD) (GCD (PROGN (SETQ GCD 0) (UPSET "(DEFUN K5 () 4)") (K5)) 6))
(TAKEN 'LIST) ; => (4 6)

(DEFUN K6 () 1)
(DEFUN NOT-TAKEN (GCD) (GCD (PROGN (SETQ GCD 'LIST) (UPSET "(DEFUN K6 () 4)") (K6)) 6))
(NOT-TAKEN 0) ; => 2

(DEFUN UNSEEN () (NTHCDR (PROGN (UPSET "(SETQ NTHCDR 'LIST)") 1) '(A B)))
(UNSEEN) ; => (B)
(UNSEEN) ; => (1 (A B))
