; A loop whose checks are made once, or late, does the same as one that makes them at every turn.
(DEFUN SMOOTH (V FROM TO)
  (LET ((I FROM))
    (WHILE (< I TO) (SETF (AREF V I) (* 0.5 (+ (AREF V (1+ I)) (AREF V I) (AREF V (1- I))))) (INCF I))
    V))
(SMOOTH (VECTOR 1.0 2.0 3.0 4.0 5.0) 1 4)   ; => #(1.0 3.0 5.0 7.0 5.0)
(SMOOTH (VECTOR 1.0E-30 2.0E-30 3.0E-30 4 (EXPT 2 70) 6.0) 1 5)
; => #(1.0E-30 3.0000000000000003E-30 2.0 5.902958103587057E20 8.854437155380585E20 6.0)

; What is checked before the loop is no error if the loop never comes to it.
(SMOOTH 'NO-VECTOR 1 1)   ; => NO-VECTOR
(DEFUN ROW-SUM (A I N) (LET ((SUM 0)) (DOTIMES (J N SUM) (INCF SUM (AREF A I J)))))
(LET ((A (MAKE-ARRAY '(2 3) :INITIAL-ELEMENT 7))) (LIST (ROW-SUM A 1 3) (ROW-SUM A 9 0) (ROW-SUM (VECTOR) 'I 0)))
; => (21 0 0)

; The turns before an overflow are done, and the error is that of the first sum that overflows.
(DEFVAR *V* (VECTOR 1.0 2.0 1.0E308 -1.0E308 -1.0E308 0.0))
(ERRORSET '(SMOOTH *V* 1 5))   ; => NIL
*V*   ; => #(1.0 5.0E307 2.5E307 -1.0E308 -1.0E308 0.0)
(DEFUN MIX (V N) (DOTIMES (I N) (SETF (AREF V I) (+ (* (+ (AREF V I) 0.5) (AREF V I)) (AREF V (1+ I))))))
(MIX (VECTOR 1.0 1.0E200 'A) 2)   ; error: floating-point overflow in *
