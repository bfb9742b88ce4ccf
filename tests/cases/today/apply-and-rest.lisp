; APPLY of each length of list, and closures with &OPTIONAL and &REST.
(DEFUN LENGTHS (FN) (MAPCAR '(() (1) (1 2) (1 2 3) (1 2 3 4) (1 2 3 4 5 6)) (LAMBDA (L) (APPLY FN L))))
(LENGTHS (LAMBDA (&REST ALL) ALL))                          ; => (NIL (1) (1 2) (1 2 3) (1 2 3 4) (1 2 3 4 5 6))
(LENGTHS (LAMBDA (&OPTIONAL (A 7) B &REST C) (LIST A B C))) ; => ((7 NIL NIL) (1 NIL NIL) (1 2 NIL) (1 2 (3)) (1 2 (3 4)) (1 2 (3 4 5 6)))
(LENGTHS #'+)                                               ; => (0 1 3 6 10 21)
(DEFUN MOST (L) (LIST (APPLY #'+ L) (APPLY 'MAX L) (APPLY #'TAGGED L)))
(DEFUN TAGGED (FIRST &REST OTHERS) (CONS OTHERS FIRST))
(MAPCAR '((1) (1 2.5 3) (1 2 3 4 5)) 'MOST)                 ; => ((1 1 (NIL . 1)) (6.5 3.0 ((2.5 3) . 1)) (15 5 ((2 3 4 5) . 1)))

; The list for &REST is a fresh one.
(LET ((L (LIST 1 2))) (APPLY (LAMBDA (&REST ALL) (RPLACA ALL 'CHANGED)) L) L)   ; => (1 2)

; A function that is applied sees its caller's variables.
(DEFUN SCALED (&REST ALL) (TIMES SCALE (LENGTH ALL)))
(DEFUN SCALING (SCALE L) (APPLY #'SCALED L))
(LIST (SCALING 2 '(A)) (SCALING 3 '(A B C D E F)))          ; => (2 18)

; Only the pairs of &REST are counted.
(SETQ KEEP (LAMBDA (A &REST OTHERS) OTHERS))
(PROGN (COUNT 100) (KEEP 1 2 3) (APPLY KEEP '(1 2 3 4)) (PROG1 (SPEAK) (UNCOUNT)))   ; => 5

(ERRORSET '(APPLY KEEP '(1 . 2)) NIL NIL)                   ; => NIL
(DEFUN TOO-FEW (FN) (LIST (FN)))
(TOO-FEW KEEP)                                              ; error: takes at least 1 argument, but was given 0
