; A local variable that holds a function is read before the arguments. One that holds anything else is read after them.
(DEFUN OWN (G) (G (SETQ G #'LIST)))
(LIST (OWN #'ATOM) (OWN '(LAMBDA (X) 'QUOTED)) (OWN 'ATOM) (OWN 1)) ; => (T QUOTED (#<FUNCTION>) (#<FUNCTION>))
(DEFUN CHANGE () (SETQ H 'LIST))
(DEFUN OTHER (H) (H (CHANGE)))
(LIST (OTHER #'ATOM) (OTHER 'ATOM)) ; => (T (LIST))
