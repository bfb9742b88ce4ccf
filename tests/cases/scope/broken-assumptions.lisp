; Compiled code must notice, in the middle of a function, that the counter has started or a global has been bound.
; stdin: (COUNT 100) (COUNT 100) (COUNT 100) (LET ((LIMIT 1)) (SETQ KEPT (FUNCTION (LAMBDA () (BEYOND 5)))) (BEYOND 5))
(DEFUN OBEY () (EVAL (READ)))
(DEFUN UPTO (N) (IF (ZEROP N) NIL (CONS N (UPTO (SUB1 N)))))

; The counter starts in a callee, in a loop, and in a functional's function.
(DEFUN LATER (A B) (LET ((BEFORE (UPTO A))) (OBEY) (LIST BEFORE (UPTO B) (SPEAK))))
(LATER 2 3)                                       ; => ((2 1) (3 2 1) 3)
(UNCOUNT)                                         ; => NIL
(DEFUN LOOPED (I) (PROG (L) NEXT (SETQ L (CONS I L)) (IF (EQ I 3) (OBEY)) (SETQ I (SUB1 I)) (IF (> I 0) (GO NEXT)) (RETURN (CONS (SPEAK) L))))
(LOOPED 5)                                        ; => (2 1 2 3 4 5)
(UNCOUNT)                                         ; => NIL
(DEFUN MAPPED (L) (MAPCAR L (LAMBDA (X) (IF (EQ X 2) (OBEY)) (UPTO X))))
(DEFUN SPENT () (MAPPED '(1 2 3)) (SPEAK))
(SPENT)                                           ; => 8

; A closure that was made with the counter off counts when it is called with it on.
(UNCOUNT)                                         ; => NIL
(DEFUN MAKER (N) (LAMBDA () (UPTO N)))
(SETQ MADE (MAKER 4))
(LIST (ERRORSET '(MADE) 4 NIL) (ERRORSET '(MADE) 3 NIL) (MADE))   ; => (((4 3 2 1)) NIL (4 3 2 1))

; The interpreter binds a name that compiled code has taken for a global variable.
(SETQ LIMIT 10)
(DEFUN BEYOND (X) (GREATERP X LIMIT))
(LIST (BEYOND 5) (OBEY) (BEYOND 5) (KEPT))        ; => (NIL T NIL T)
