; A running function may be cut loose from its name, or cut in two, and garbage collected.
(DEFUN RUN (FORM) (SETQ TEXT FORM) (EVAL FORM NIL))
(RUN (COPY '(LIST (PROGN (RPLACD TEXT NIL) (SETQ TEXT NIL) (RECLAIM) 1) (CONS 2 3) '(4)))) ; => (1 (2 . 3) (4))
(EVAL (COPY '(DEFINE ((ONCE (LAMBDA () (REMPROP 'ONCE 'EXPR) (RECLAIM) (LIST 'DONE)))))) NIL) ; => (ONCE)
(EVAL '(ONCE) NIL)                                           ; => (DONE)
(ERRORSET '(ONCE) NIL NIL NIL)                               ; => NIL
