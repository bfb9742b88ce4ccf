(SETQ X 'GLOBAL)
(DEFUN PEEK (X) (LIST (EVAL 'X) (EVAL 'X NIL) (EVAL 'X '((X . GIVEN) (X . SHADOWED)))))
(PEEK 'BOUND)                                                ; => (BOUND GLOBAL GIVEN)
; A declared variable stays visible through an explicit a-list.
(SPECIAL '(DEPTH))
(DEFUN DEEP (DEPTH) (EVAL 'DEPTH NIL))
(DEEP 3)                                                     ; => 3
; Assignment changes the pairs of the a-list that was given.
(LET ((BINDINGS (LIST (CONS 'N 1)))) (EVAL '(SETQ N 2) BINDINGS) BINDINGS) ; => ((N . 2))
(DF INCREASE (FORMS ALIST) (EVAL (LIST 'SETQ (CAR FORMS) (LIST 'ADD1 (CAR FORMS))) ALIST))
(DEFUN NEXT (N) (INCREASE N) N)
(NEXT 1)                                                     ; => 2
(DF QUOTED (FORMS) FORMS)
(QUOTED A (B C))                                             ; => (A (B C))
; The a-list of a FEXPR remembers which bindings were local to its caller.
(DF SAME (FORMS ALIST) (EVAL (CAR FORMS) ALIST))
(DEFUN NOT-BOUND () (SAME F))
(DEFUN BOUND (F) (LIST (SAME F) (NOT-BOUND)))
(BOUND 1)                                                    ; => (1 NIL)
