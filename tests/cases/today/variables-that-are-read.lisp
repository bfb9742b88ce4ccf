; A variable comes before one of the newer names, even if only text that is read makes it one.
(DEFUN TRY () (LIST (NTH 0 '(A)) (MOD 7 4) (GCD 4 6)))
(DEFUN OBEY (TEXT) (EVAL (READ-FROM-STRING TEXT)))
(OBEY "(LET ((GCD 'LIST)) (TRY))") ; => (A 3 (4 6))
(PROGN (CSET (INTERN "MOD") 'PLUS) (TRY)) ; => (A 11 2)
(PROGN (OBEY "(SETQ NTH 'CONS)") (TRY)) ; => ((0 A) 11 2)
