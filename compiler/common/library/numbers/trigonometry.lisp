;;;; The circular and hyperbolic functions, and their inverses.
;;;;
;;;; The inverses of complex numbers follow Kahan's formulas in "Branch Cuts for Complex Elementary Functions", which
;;;; respect the sign of a zero on each cut.

;; Defines NAME as PRIMITIVE for a real NUMBER for which REAL-TEST is true. For any other, BODY gives a complex of
;; doubles from the parts X and Y.
(defmacro define-elementary-function (name primitive real-test &body body)
  (let ((general (%library-symbol (join-names name "-OF-PARTS"))))
    `(progn
       (defun ,general (x y) ,@body)
       (defun ,name (number)
         (if (and (not (%complexp number)) ,real-test)
             (,primitive number)
             (call-on-parts #',general number))))))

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

;;; Inverses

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
      (%asin number)
      (call-on-parts #'arcsine-of-parts (on-arcsine-cut number))))

(defun arccosine-of-parts (x y)
  (multiple-value-bind (below above) (roots-about-one x y)
    (complex (* 2 (%atan2 (realpart below) (realpart above))) (%asinh (imagpart (* (conjugate above) below))))))

(defun acos (number)
  (if (and (realp number) (<= -1 number 1))
      (%acos number)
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
  (cond (x-given (%atan2 y x))
        ((%complexp y) (call-on-parts (lambda (x y) (turned-clockwise (atanh-of-parts (- y) x))) y))
        (t (%atan y))))
