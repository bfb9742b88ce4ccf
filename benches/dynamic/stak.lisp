; Takeuchi's function with its arguments bound dynamically: STEP takes none, and reads its callers' X, Y and Z.
; input: (32 16 8)
; small: (22 14 7)
(DEFUN STAK (X Y Z) (STEP))

(DEFUN STEP ()
  (COND ((NOT (LESSP Y X)) Z)
        (T (STAK (STAK (SUB1 X) Y Z) (STAK (SUB1 Y) Z X) (STAK (SUB1 Z) X Y)))))

(DEFUN MAIN (IN) (STAK (CAR IN) (CADR IN) (CADDR IN)))
(MAIN (READ))
