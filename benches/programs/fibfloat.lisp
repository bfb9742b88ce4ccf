; Doubly recursive Fibonacci on floats: floats passed to and returned from calls.
; input: 36.0
; small: 27.0
(DEFUN FIB (X)
  (COND ((LESSP X 2.0) X)
        (T (PLUS (FIB (DIFFERENCE X 1.0)) (FIB (DIFFERENCE X 2.0))))))

(QUOTIENT (FIB (READ)) 1024.0)
