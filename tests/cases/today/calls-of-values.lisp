; Calls that compiled code leaves to the runtime, and that the runtime makes without the interpreter.
(DEFUN COUNTS (FN) (LIST (FN 8) (FN 8 2) (FN 8 2 1) (FN 8 2 1 1 1 1)))
(COUNTS #'-)                                               ; => (-8 6 5 2)
(COUNTS 'LIST)                                             ; => ((8) (8 2) (8 2 1) (8 2 1 1 1 1))
(DEFUN PADDED (A &OPTIONAL (B 0 HAS-B) &REST C) (LIST A B HAS-B C))
(COUNTS #'PADDED)                                          ; => ((8 0 NIL NIL) (8 2 T NIL) (8 2 T (1)) (8 2 T (1 1 1 1)))
(COUNTS 'PADDED)                                           ; => ((8 0 NIL NIL) (8 2 T NIL) (8 2 T (1)) (8 2 T (1 1 1 1)))

; The closure of a name is made for the count that the text shows, and still takes the others.
(LIST (MAPCAR #'- '(1 2)) (MAPCAR #'- '(5 6) '(1 3)) (MAPCAR #'- '(5) '(1) '(2)) (MAPCAR #'- '(9) '(1) '(2) '(3))) ; => ((-1 -2) (4 3) (2) (3))
(LIST (REDUCE #'+ NIL) (REDUCE #'+ '(1 2 3)) (FUNCALL #'MAX 1 7 3) (MAPCAR #'PADDED '(1)))   ; => (0 6 7 ((1 0 NIL NIL)))
(LIST (MAPCAR #'LAST '((1 2) (3))) (MAPCAR #'LAST '((1 2 3)) '(2)) (APPLY #'LAST '((1 2 3) 2)))  ; => (((2) (3)) ((2 3)) (2 3))
(LET ((SUM 0)) (LIST (MAPC (LAMBDA (A B) (INCF SUM (* A B))) '(1 2 3) '(4 5)) SUM))          ; => ((1 2 3) 14)

; APPLY, FUNCALL and EVALQUOTE as values.
(MAPCAR #'FUNCALL (LIST #'1+ 'LIST (LAMBDA (X) (* X X))) '(1 2 3))   ; => (2 (2) 9)
(MAPCAR #'APPLY (LIST #'+ 'FUNCALL 'APPLY) '((1 2 3) (CONS A B) (MAX (1 5 2))))   ; => (6 (A . B) 5)
(EVALQUOTE 'PADDED '(1 2 3))                               ; => (1 2 T (3))

; An a-list hides the caller's variables from a name, and is nothing to a closure.
(SETQ DEPTH 'GLOBAL)
(DEFUN DEPTH-AND (X) (LIST DEPTH X))
(DEFUN WITHIN (DEPTH FN ALIST) (LIST (APPLY FN '(1) ALIST) (APPLY FN '(2))))
(WITHIN 'BOUND 'DEPTH-AND NIL)                             ; => ((GLOBAL 1) (BOUND 2))
(WITHIN 'BOUND 'DEPTH-AND '((DEPTH . GIVEN)))              ; => ((GIVEN 1) (BOUND 2))
(WITHIN 'BOUND #'DEPTH-AND NIL)                            ; => ((GLOBAL 1) (GLOBAL 2))
(WITHIN 'BOUND (LAMBDA (&REST ALL) ALL) '((ALL . NO)))     ; => ((1) (2))
(WITHIN 'BOUND '(LAMBDA (X) (LIST X DEPTH)) NIL)           ; => ((1 GLOBAL) (2 BOUND))
(ERRORSET '(WITHIN 'BOUND #'1+ '(NO-PAIR)) NIL NIL)        ; => NIL

; A variable that holds a function comes before a name that ranks last.
(DEFUN THROUGH (FN GCD) (FUNCALL FN 12 18 27))
(LIST (THROUGH 'GCD 'DATA) (THROUGH 'GCD #'LIST))          ; => (3 (12 18 27))

; A loop of such calls in tail position takes no room.
(DEFUN DOWN (N) (IF (ZEROP N) 'DONE (APPLY 'DOWN (LIST (1- N)) NIL)))
(DOWN 300)                                                 ; => DONE

(DEFUN NONE (FN) (LIST (FN)))
(NONE #'PADDED)                                            ; error: PADDED takes at least 1 argument, but was given 0
