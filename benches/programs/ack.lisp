; Ackermann's function: a stack that grows and shrinks by thousands of frames.
; input: (3 11)
; small: (3 7)
(DEFUN ACK (M N)
  (COND ((ZEROP M) (ADD1 N))
        ((ZEROP N) (ACK (SUB1 M) 1))
        (T (ACK (SUB1 M) (ACK M (SUB1 N))))))

(DEFUN MAIN (IN) (ACK (CAR IN) (CADR IN)))
(MAIN (READ))
