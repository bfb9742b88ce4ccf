; Powers of 1 + x + y + z as a sparse polynomial: merging sorted lists of terms.
; input: (12 40)
; small: (7 2)

; A term is (exponents . coefficient), with the exponents packed in base 100. Coefficients are modulo a prime.
(DEFUN TERM (EXPONENTS COEFFICIENT) (CONS EXPONENTS (REMAINDER COEFFICIENT 1000003)))

(DEFUN ADJOIN (TERM P) (COND ((ZEROP (CDR TERM)) P) (T (CONS TERM P))))

(DEFUN ADD (P Q)
  (COND ((NULL P) Q)
        ((NULL Q) P)
        ((GREATERP (CAAR P) (CAAR Q)) (CONS (CAR P) (ADD (CDR P) Q)))
        ((LESSP (CAAR P) (CAAR Q)) (CONS (CAR Q) (ADD P (CDR Q))))
        (T (ADJOIN (TERM (CAAR P) (PLUS (CDAR P) (CDAR Q))) (ADD (CDR P) (CDR Q))))))

(DEFUN SCALE (BY P)
  (COND ((NULL P) NIL)
        (T (CONS (TERM (PLUS (CAR BY) (CAAR P)) (TIMES (CDR BY) (CDAR P))) (SCALE BY (CDR P))))))

(DEFUN MULTIPLY (P Q) (COND ((NULL P) NIL) (T (ADD (SCALE (CAR P) Q) (MULTIPLY (CDR P) Q)))))

(DEFUN SQUARE (P) (MULTIPLY P P))

(DEFUN POWER (P N)
  (COND ((ZEROP N) (LIST (TERM 0 1)))
        ((ZEROP (REMAINDER N 2)) (SQUARE (POWER P (QUOTIENT N 2))))
        (T (MULTIPLY P (POWER P (SUB1 N))))))

(DEFUN AT-ONE (P) (COND ((NULL P) 0) (T (REMAINDER (PLUS (CDAR P) (AT-ONE (CDR P))) 1000003))))

(DEFUN BASE (CONSTANT) (LIST (TERM 10000 1) (TERM 100 1) (TERM 1 1) (TERM 0 CONSTANT)))

(DEFUN ROUNDS (K N SUM)
  (COND ((ZEROP K) SUM) (T (ROUNDS (SUB1 K) N (PLUS SUM (AT-ONE (SQUARE (POWER (BASE K) N))))))))

(DEFUN MAIN (IN) (ROUNDS (CADR IN) (CAR IN) 0))
(MAIN (READ))
