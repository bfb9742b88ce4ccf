; Knuth's test of closures that share and assign a variable, and recursion without a name.
(DEFUN A (K X1 X2 X3 X4 X5)
  (PROG (B)
        (SETQ B (FUNCTION (LAMBDA () (SETQ K (SUB1 K)) (A K B X1 X2 X3 X4))))
        (RETURN (IF (GREATERP K 0) (B) (PLUS (X4) (X5))))))
(DEFUN ALWAYS (N) (LAMBDA () N))
(A 7 (ALWAYS 1) (ALWAYS -1) (ALWAYS -1) (ALWAYS 1) (ALWAYS 0))   ; => -1

(DEFUN Y (F) ((LAMBDA (X) (X X)) (LAMBDA (X) (F (LAMBDA (N) ((X X) N))))))
((Y (LAMBDA (SELF) (LAMBDA (N) (IF (ZEROP N) 1 (TIMES N (SELF (SUB1 N))))))) 21)   ; => 51090942171709440000
