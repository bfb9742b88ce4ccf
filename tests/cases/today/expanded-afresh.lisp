; APPLY and ERRORSET expand the macros in what they are given afresh each time, as EVAL does.
(SETQ L (LIST 'LAMBDA NIL (LIST 'WHEN T 1)))
(LIST (APPLY L NIL) (RPLACA (CDDR (CADDR L)) 2) (APPLY L NIL))   ; => (1 (2) 2)

(DEFMACRO LATEST () N)
(DEFUN TRY () (ERRORSET '(LATEST)))
(LIST (SETQ N 1) (TRY) (SETQ N 2) (TRY))   ; => (1 (1) 2 (2))
