; Dynamic variables that are assigned where they are free, and that no interpreted code can see, are in value cells.
(DEFUN BUMP () (SETQ N (ADD1 N)))
(DEFUN TWICE (N) (BUMP) (BUMP))
(DEFUN NESTED (N) (LIST (BUMP) (TWICE 10) (LET ((N 20)) (BUMP) N) (BUMP) N))
(NESTED 0)                                        ; => (1 12 21 2 2)

; With no binding, the name is the global variable.
(SETQ N 100)
(LIST (BUMP) (TWICE 0) N)                         ; => (101 2 101)
(DEFUN BEHIND (N) (CSETQ N 200) (BUMP))
(LIST (BEHIND 0) N)                               ; => (1 200)

; Every way out of a scope undoes its binding.
(DEFUN LEAVE (N HOW)
  (LIST (PROG () (LET ((N 10)) (LET ((N 20)) (IF (EQ HOW 'GO) (GO OUT) (RETURN (BUMP))))) OUT (RETURN (BUMP))) N))
(LIST (LEAVE 0 'GO) (LEAVE 0 'RETURN) N)          ; => ((1 1) (21 0) 200)
(DEFUN TESTED (N) (IF (LET ((N -1)) (ZEROP (BUMP))) (BUMP) 'NO))
(TESTED 5)                                        ; => 6
(DEFUN FIRST-OF (N N) (BUMP))
(LIST (FIRST-OF 1 7) N)                           ; => (2 200)

; A function that the library is given shares the binding.
(DEFUN NUMBER (L N) (CONS (MAPCAR L (LAMBDA (X) (BUMP) (CONS N X))) N))
(NUMBER '(A B) 0)                                 ; => (((1 . A) (2 . B)) . 2)

; So does one that is given to a functional of the program, unless that binds the name again or keeps the function.
(DEFUN EACH (L FN) (COND (L (FN (CAR L)) (EACH (CDR L) FN))  (T NIL)))
(DEFUN ADD-UP (L N) (EACH L (LAMBDA (X) (BUMP))) N)
(ADD-UP '(A B C) 0)                               ; => 3
(DEFUN RAISE () (SETQ LEVEL (ADD1 LEVEL)))
(DEFUN INSIDE (FN LEVEL) (FN) (RAISE))
(DEFUN THROUGH (FN) (INSIDE FN 10))
(DEFUN OUTSIDE (LEVEL) (LIST (THROUGH (FUNCTION RAISE)) LEVEL))
(OUTSIDE 0)                                       ; => (11 1)
(DEFUN SPEND () (SETQ FUNDS (SUB1 FUNDS)))
(DEFUN SAME (FN) FN)
(DEFUN PURSE (FUNDS) (SAME (FUNCTION SPEND)))
((PURSE 5))                                       ; => 4

; A cell keeps its value from the collector, and so does the binding that hides it.
(DEFUN PUSH (X) (SETQ STACK (CONS X STACK)))
(DEFUN PILE (DEPTH STACK) (PUSH DEPTH) (IF (ZEROP DEPTH) (RECLAIM) (PUSH (PILE (SUB1 DEPTH) (LIST 'END)))) STACK)
(PILE 2 NIL)                                      ; => (((0 END) 1 END) 2)

; A closure that outlives its binding keeps it, and a loop of tail calls piles none up.
(DEFUN TICK () (SETQ TICKS (ADD1 TICKS)))
(DEFUN CLOCK (TICKS) (LAMBDA () (TICK)))
(LET ((ONE (CLOCK 0)) (OTHER (CLOCK 10))) (LIST (ONE) (OTHER) (ONE)))   ; => (1 11 2)
(DEFUN DROP () (SETQ LEFT (SUB1 LEFT)))
(DEFUN DRAIN (LEFT) (IF (ZEROP (DROP)) 'EMPTY (DRAIN LEFT)))
(DRAIN 500)                                       ; => EMPTY

; A variable that only its own function assigns is passed as it then stands.
(DEFUN SHOWN () WIDTH)
(DEFUN WIDEN () (PROG (WIDTH) (SETQ WIDTH 1) (RETURN (LIST (SHOWN) (SETQ WIDTH 2) (SHOWN)))))
(WIDEN)                                           ; => (1 2 2)

; An error undoes them all, and the interpreter's own bindings are still found.
(DEFUN SPOIL (N) (BUMP) (CAR N))
(ERRORSET '(SPOIL 1) 100 NIL)                     ; => NIL
(BUMP)                                            ; => 201
(EVAL '(LIST (BUMP) (TWICE 0) (BUMP)) '((N . 50)))   ; => (51 2 52)
(DEFUN LAST-CALL (N) (BUMP) (SPOIL N))
(LAST-CALL 1)
; error: CAR of the atom 3
