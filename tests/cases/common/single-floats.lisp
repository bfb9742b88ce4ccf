; dialect: common
; stress: no
; Single floats meet each other, and integers on both sides of what a single holds exactly.

(setf *print-pretty* nil)
(defmacro show (&rest forms) `(format t "~{~S~^ ~}~%" (list ,@forms)))
(defun all (x y) (list (+ x y) (- x y) (* x y) (/ x y) (< x y) (>= x y) (= x y)))
(defun caught (x y) (handler-case (all x y) (arithmetic-error (error) (type-of error))))

(defun harmonic (count)
  (let ((sum 0))
    (dotimes (index count sum)
      (incf sum (/ 1.0 (1+ index))))))

(show (harmonic 20000))
; => 10.480757
(show (all 1.5 0.1) (all 3 0.7) (all 0.7 -3))
; => (1.6 1.4 0.15 15.0 NIL T NIL) (3.7 2.3 2.1 4.285714 NIL T NIL) (-2.3 3.7 -2.1 -0.23333333 NIL T NIL)
(show (all 16777217 16777216.0) (all 16777215.0 16777215))
; => (3.3554432e7 0.0 2.8147498e14 1.0 NIL T NIL) (3.355443e7 0.0 2.8147494e14 1.0 NIL T T)
(show (all 0.1 0.1d0) (all 1/4 0.25) (all -0.0 1))
; => (0.20000000149011612d0 1.4901161138336505d-9 0.010000000149011612d0 1.0000000149011612d0 NIL T NIL) (0.5 0.0 0.0625 1.0 NIL T T) (1.0 -1.0 -0.0 -0.0 T NIL NIL)
(show (caught 1.0 0) (caught 3e38 3e38))
; => DIVISION-BY-ZERO FLOATING-POINT-OVERFLOW
