; Sums by recursion a million calls deep, over integers and over a list.
; input: (1000000 20)
; small: (50000 4)
(DEFUN TRIANGLE (N) (COND ((ZEROP N) 0) (T (PLUS N (TRIANGLE (SUB1 N))))))

(DEFUN COUNTDOWN (N) (COND ((ZEROP N) NIL) (T (CONS N (COUNTDOWN (SUB1 N))))))

(DEFUN HORNER (X)
  (COND ((NULL X) 0) (T (LOGAND (PLUS (CAR X) (TIMES 31 (HORNER (CDR X)))) 1073741823))))

(DEFUN ROUNDS (K N SUM)
  (COND ((ZEROP K) SUM)
        (T (ROUNDS (SUB1 K) N (PLUS SUM (TRIANGLE (PLUS N K)) (HORNER (COUNTDOWN (PLUS N K))))))))

(DEFUN MAIN (IN) (ROUNDS (CADR IN) (CAR IN) 0))
(MAIN (READ))
