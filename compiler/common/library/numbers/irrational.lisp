;;;; Roots, powers, logarithms, and the circular and hyperbolic functions.
;;;;
;;;; Most are worked out in doubles, and rounded to singles at the end unless an argument had a double in it.

(defun has-double-p (number)
  (%doublep (realpart number)))

;; The parts of any number, as doubles.
(defmacro with-double-parts ((real imaginary) number &body body)
  (once-only (number)
    `(let ((,real (%double (realpart ,number)))
           (,imaginary (%double (imagpart ,number))))
       ,@body)))

(defun widened-complex (number)
  (with-double-parts (x y) number
    (complex x y)))

;; RESULT, which is made of doubles, in the format that a function of these arguments gives.
(defun narrowed-for (result argument &optional (other 0))
  (cond ((or (has-double-p argument) (has-double-p other)) result)
        ((complexp result) (complex (%single (realpart result)) (%single (imagpart result))))
        (t (%single result))))

(defun signal-pole (operation &rest operands)
  (error 'division-by-zero :operation operation :operands operands))

(defun phase (number)
  (if (complexp number)
      (atan (imagpart number) (realpart number))
      (narrowed-for (if (sign-bit-p (checked-number number)) pi 0d0) number)))

(defun cis (radians)
  (let ((angle (float radians)))
    (complex (%cos angle) (%sin angle))))

;;; Square roots

;; The larger part of the root is found first, since that needs no subtraction.
(defun complex-root (x y)
  (if (and (zerop x) (zerop y))
      (complex 0d0 y)
      (let* ((larger (if (< (max (abs x) (abs y)) 1d300)
                         (%sqrt (/ (+ (abs x) (%hypot x y)) 2))
                         (* 2 (%sqrt (+ (abs (/ x 8)) (%hypot (/ x 8) (/ y 8)))))))
             (smaller (/ (/ y larger) 2)))
        (if (minusp x)
            (complex (abs smaller) (float-sign y larger))
            (complex larger smaller)))))

(defun root-in-plane (number)
  (with-double-parts (x y) number
    (narrowed-for (complex-root x y) number)))

(definline sqrt (number)
  (if (or (%complexp number) (%< number 0))
      (progn (%rarely) (root-in-plane number))
      (%root number)))

;;; Logarithms

;; The logarithm to base 2 of a positive rational, which may be beyond the range of doubles.
(defun rational-log2 (number)
  (let ((twos (- (integer-length (numerator number)) (integer-length (denominator number)))))
    (if (< (abs twos) 1000)
        (%log2 (%double number))
        (+ twos (%log2 (%double (* number (expt 2 (- twos)))))))))

;; The natural logarithm of a positive real, as a double.
(defun positive-log (number)
  (cond ((or (floatp number) (%fixnump number)) (%log (%double number)))
        ((< 1/2 number 2) (%log1p (%double (1- number))))
        (t (* (rational-log2 number) (%log 2d0)))))

;; Near the unit circle, the logarithm of the magnitude would lose most of its digits.
(defun log-of-magnitude (x y)
  (let ((larger (max (abs x) (abs y)))
        (smaller (min (abs x) (abs y))))
    (cond ((< 0.7d0 larger 1.25d0) (/ (%log1p (+ (* (- larger 1) (+ larger 1)) (* smaller smaller))) 2))
          ((< larger 1d300) (%log (%hypot x y)))
          (t (+ (%log (%hypot (/ x 2) (/ y 2))) (%log 2d0))))))

;; The natural logarithm of any number, in doubles.
(defun wide-log (number)
  (cond ((zerop number) (signal-pole 'log number))
        ((complexp number) (with-double-parts (x y) number
                             (complex (log-of-magnitude x y) (%atan2 y x))))
        ((minusp number) (complex (positive-log (- number)) pi))
        (t (positive-log number))))

(defun positive-real-p (x)
  (and (realp x) (plusp x)))

;; Going by base 2 where there is a rational makes the logarithms of most exact powers whole.
(defun log-in-base (number base)
  (flet ((log2 (x)
           (if (floatp x) (%log2 (%double x)) (rational-log2 x)))
         (narrowed-log (x)
           (narrowed-for (wide-log x) number base)))
    (cond ((zerop base) (narrowed-for 0d0 number base))
          ((and (positive-real-p number) (positive-real-p base) (or (rationalp number) (rationalp base)))
           (narrowed-for (/ (log2 number) (log2 base)) number base))
          (t (/ (narrowed-log number) (narrowed-log base))))))

(defun rare-log (number)
  (narrowed-for (wide-log number) number))

(definline natural-log (number)
  (if (and (or (floatp number) (%fixnump number)) (plusp number)) (%log number) (progn (%rarely) (rare-log number))))

(defun log (number &optional (base nil base-given))
  (if base-given (log-in-base (checked-number number) base) (natural-log number)))

(define-compiler-macro log (number)
  `(natural-log ,number))

;;; Powers

(defun complex-exp (number)
  (* (%exp (float (realpart number))) (cis (imagpart number))))

(definline exp (number)
  (if (%complexp number) (progn (%rarely) (complex-exp number)) (%exp (float number))))

(defun power-by-squaring (base power)
  (let ((result (if (oddp power) base 1)))
    (loop while (> power 1)
          do (setq power (ash power -1)
                   base (* base base))
             (when (oddp power)
               (setq result (* base result))))
    result))

;; The sign is found apart, since a large odd power is even as a double.
(defun float-to-integer-power (base power)
  (let ((magnitude (%pow (abs base) power)))
    (if (and (oddp power) (sign-bit-p base)) (- magnitude) magnitude)))

(defun integer-power (base power)
  (cond ((eql power 0) (1+ (* base 0)))
        ((and (minusp power) (zerop base)) (signal-pole 'expt base power))
        ((floatp base) (float-to-integer-power base power))
        ((minusp power) (/ (integer-power base (- power))))
        ((complexp base) (power-by-squaring base power))
        ((%ratiop base) (/ (integer-power (numerator base) power) (integer-power (denominator base) power)))
        ((<= -1 base 1) (if (oddp power) base (abs base)))
        (t (%power base (min power most-positive-fixnum)))))

(defun real-power (base power)
  (let ((x (%double base))
        (y (%double power)))
    (cond ((and (zerop x) (minusp y)) (signal-pole 'expt base power))
          ((or (>= x 0) (= y (%truncate y 1))) (%pow x y))
          (t (* (%pow (- x) y) (cis (* y pi)))))))

(defun expt (base power)
  (cond ((and (%fixnump base) (%fixnump power) (> base 1) (>= power 0)) (%power base power))
        ((integerp power) (integer-power base power))
        ((and (realp base) (realp power)) (narrowed-for (real-power base power) base power))
        ((zerop power) (1+ (* base power)))
        ((not (zerop base)) (complex-exp (* power (narrowed-for (wide-log base) base power))))
        ((plusp (realpart power)) (* base power))
        (t (signal-pole 'expt base power))))

(definline square-of (x) (%multiply x x))

(define-compiler-macro expt (&whole form base power)
  (if (eql power 2) `(square-of ,base) form))

;;; The circular and hyperbolic functions

;; Defines NAME as PRIMITIVE for a real NUMBER for which REAL-TEST is true. For any other, BODY gives a complex of
;; doubles from the parts X and Y.
(defmacro define-elementary-function (name primitive real-test &body body)
  (let ((general (%library-symbol (join-names name "-OF-PARTS"))))
    `(progn
       (defun ,general (x y) ,@body)
       (,(if (member name '(sin cos)) 'definline 'defun) ,name (number)
         (if (and (not (%complexp number)) ,real-test)
             (,primitive (float number))
             (progn (%rarely) (call-on-parts #',general number)))))))

(defun call-on-parts (function number)
  (with-double-parts (x y) number
    (narrowed-for (funcall function x y) number)))

(defun turned-clockwise (z)
  (complex (imagpart z) (- (realpart z))))

(define-elementary-function sin %sin t
  (complex (* (%sin x) (%cosh y)) (* (%cos x) (%sinh y))))

(define-elementary-function cos %cos t
  (complex (* (%cos x) (%cosh y)) (- (* (%sin x) (%sinh y)))))

(define-elementary-function sinh %sinh t
  (complex (* (%sinh x) (%cos y)) (* (%cosh x) (%sin y))))

(define-elementary-function cosh %cosh t
  (complex (* (%cosh x) (%cos y)) (* (%sinh x) (%sin y))))

(define-elementary-function tanh %tanh t
  (if (> (abs x) 170)
      (complex (float-sign x) (float-sign y 0d0))
      (let* ((tangent (%tan y))
             (secant-squared (1+ (* tangent tangent)))
             (sinh (%sinh x))
             (divisor (1+ (* secant-squared sinh sinh))))
        (complex (/ (* secant-squared (%sqrt (1+ (* sinh sinh))) sinh) divisor) (/ tangent divisor)))))

(define-elementary-function tan %tan t
  (turned-clockwise (tanh-of-parts (- y) x)))

;;; Their inverses. For complex numbers these follow Kahan's "Branch Cuts for Complex Elementary Functions", and so
;;; respect the sign of a zero on each cut.

;; The roots of 1 - z and of 1 + z.
(defun roots-about-one (x y)
  (values (complex-root (- 1 x) (- y)) (complex-root (+ 1 x) y)))

(defun arcsine-of-parts (x y)
  (multiple-value-bind (below above) (roots-about-one x y)
    (complex (%atan2 x (realpart (* below above))) (%asinh (imagpart (* (conjugate below) above))))))

;; The cut beyond 1 belongs to the lower half of the plane.
(defun on-arcsine-cut (number)
  (if (and (realp number) (> number 1)) (complex number -0f0) number))

(defun asin (number)
  (if (and (realp number) (<= -1 number 1))
      (%asin (float number))
      (call-on-parts #'arcsine-of-parts (on-arcsine-cut number))))

(defun arccosine-of-parts (x y)
  (multiple-value-bind (below above) (roots-about-one x y)
    (complex (* 2 (%atan2 (realpart below) (realpart above))) (%asinh (imagpart (* (conjugate above) below))))))

(defun acos (number)
  (if (and (realp number) (<= -1 number 1))
      (%acos (float number))
      (call-on-parts #'arccosine-of-parts (on-arcsine-cut number))))

(define-elementary-function asinh %asinh t
  (turned-clockwise (arcsine-of-parts (- y) x)))

(define-elementary-function acosh %acosh (>= number 1)
  (let ((below (complex-root (- x 1) y))
        (above (complex-root (+ x 1) y)))
    (complex (%asinh (realpart (* (conjugate below) above))) (* 2 (%atan2 (imagpart below) (realpart above))))))

(define-elementary-function atanh %atanh (< -1 number 1)
  (cond ((minusp x) (- (atanh-of-parts (- x) (- y))))
        ((and (= x 1) (zerop y)) (signal-pole 'atanh x))
        ((> (max x (abs y)) 1d150) (complex (realpart (/ (complex x y))) (float-sign y (/ pi 2))))
        (t (complex (/ (%log1p (/ (* 4 x) (+ (square-of (- 1 x)) (* y y)))) 4)
                    (/ (%atan2 (* 2 y) (- (* (- 1 x) (+ 1 x)) (* y y))) 2)))))

(defun atan (y &optional (x nil x-given))
  (cond (x-given (if (or (%doublep y) (%doublep x)) (%atan2 y x) (%atan2 (%single y) (%single x))))
        ((%complexp y) (call-on-parts (lambda (x y) (turned-clockwise (atanh-of-parts (- y) x))) y))
        (t (%atan (float y)))))
