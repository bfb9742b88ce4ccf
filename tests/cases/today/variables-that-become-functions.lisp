; A variable comes before one of the newer names from when its value stands for a function, however that comes about.
(DEFUN TRY () (LIST (NTH 0 '(A)) (MOD 7 4)))
(DEFUN OBEY (TEXT) (EVAL (READ-FROM-STRING TEXT)))
(PROGN (OBEY "(SETQ NTH 'LATER)") (TRY)) ; => (A 3)
(PROGN (OBEY "(DEFUN LATER (N X) 'MINE)") (TRY)) ; => (MINE 3)
(PROGN (OBEY "(SETQ MOD (LIST 'DATA '(X Y) 'Y))") (TRY)) ; => (MINE 3)
(PROGN (OBEY "(RPLACA MOD 'LAMBDA)") (TRY)) ; => (MINE 4)
