; The sign follows the power, even one that no float holds exactly.
(LIST (EXPT -1.0 (ADD1 (EXPT 2 53))) (EXPT -1.0 (EXPT 2 70)) (EXPT -1.0 (ADD1 (EXPT 10 400)))) ; => (-1.0 1.0 -1.0)
(LIST (EXPT -0.5 (ADD1 (EXPT 10 400))) (EXPT -2.0 3) (EXPT -2 3.0) (EXPT -0.0 3) (EXPT -0.0 0.5)) ; => (-0.0 -8.0 -8.0 -0.0 0.0)

; An integer may be too large for a float when the result is not.
(LIST (SQRT (EXPT 10 600)) (EQUAL (SQRT (EXPT 2 2046)) (EXPT 2 1023))) ; => (1.0E300 T)
(LIST (EQUAL (EXPT (EXPT 2 2000) 0.25) (EXPT 2 500)) (EXPT (EXPT 10 400) 0.0) (EXPT (EXPT 10 400) -3.0)) ; => (T 1.0 0.0)
(ROUND (LOG (EXPT 10 400) 10)) ; => 400
(ERRORSET '(EXPT (MINUS (EXPT 10 400)) 0.5) NIL NIL) ; => NIL
(ERRORSET '(EXPT 2.0 (EXPT 10 400)) NIL NIL) ; => NIL
(SQRT (EXPT 10 700)) ; error: floating-point overflow in SQRT
