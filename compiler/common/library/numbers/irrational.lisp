;;;; Powers, logarithms and angles.
;;;;
;;;; A primitive gives a double for a double, and otherwise a single. Where the result is not real, it follows from the
;;;; standard's formula, worked in doubles.

(defconstant pi 3.141592653589793d0)

;; What FUNCTION makes of Z as a complex of doubles, in the format that Z calls for.
(defun in-complex-doubles (function z)
  (let ((result (funcall function (%complex (%double (realpart z)) (%double (imagpart z))))))
    (if (%doublep (realpart z))
        result
        (%complex (%single (realpart result)) (%single (imagpart result))))))

;; Defines NAME as PRIMITIVE for each real X of which IS-REAL holds, and otherwise as the FORMULA in Z.
(defmacro define-irrational (name primitive is-real formula)
  `(defun ,name (x)
     (if (and (not (%complexp x)) ,is-real)
         (,primitive (checked-number x))
         (in-complex-doubles (lambda (z) ,formula) x))))

(defun times-i (z) (%complex (- (imagpart z)) (realpart z)))
(defun over-i (z) (%complex (imagpart z) (- (realpart z))))

(defun phase (z)
  (%atan2 (if (%complexp z) (%imagpart z) 0) (realpart z)))

(defun cis (angle)
  (%complex (%cos angle) (%sin angle)))

(defun complex-root (z)
  (let* ((x (realpart z))
         (y (imagpart z))
         (larger (%root (+ (/ (abs z) 2) (/ (abs x) 2))))
         (smaller (if (zerop larger) 0d0 (/ (abs y) (* 2 larger)))))
    (if (minusp x)
        (%complex smaller (float-sign y larger))
        (%complex larger (float-sign y smaller)))))

(define-irrational general-sqrt %root (>= x 0) (complex-root z))

(definline sqrt (x)
  (if (and (%doublep x) (%>= x 0d0)) (%sqrt x) (general-sqrt x)))

(define-irrational exp %exp t (* (%exp (realpart z)) (cis (imagpart z))))
(define-irrational sin %sin t (over-i (sinh (times-i z))))
(define-irrational cos %cos t (cosh (times-i z)))
(define-irrational tan %tan t (/ (sin z) (cos z)))
(define-irrational sinh %sinh t
  (%complex (* (%sinh (realpart z)) (%cos (imagpart z))) (* (%cosh (realpart z)) (%sin (imagpart z)))))
(define-irrational cosh %cosh t
  (%complex (* (%cosh (realpart z)) (%cos (imagpart z))) (* (%sinh (realpart z)) (%sin (imagpart z)))))
(define-irrational tanh %tanh t (/ (sinh z) (cosh z)))

(define-irrational asin %asin (<= -1 x 1) (over-i (log (+ (times-i z) (* (sqrt (- 1 z)) (sqrt (+ 1 z)))))))
(define-irrational acos %acos (<= -1 x 1) (- (/ pi 2) (asin z)))
(define-irrational asinh %asinh t (times-i (asin (over-i z))))
(define-irrational acosh %acosh (>= x 1) (* 2 (log (+ (sqrt (/ (+ z 1) 2)) (sqrt (/ (- z 1) 2))))))
(define-irrational atanh %atanh (< -1 x 1) (/ (- (log (+ 1 z)) (log (- 1 z))) 2))
(define-irrational arc-tangent %atan t (over-i (atanh (times-i z))))

(defun atan (y &optional (x nil x-given))
  (if x-given (%atan2 y x) (arc-tangent y)))

;;; Logarithms

;; The logarithm to base 2 of a positive real, as a double. A rational may be too large for one itself.
(defun binary-logarithm (x)
  (cond ((%ratiop x) (if (< 1/1000000 x 1000000)
                         (%log2 (%double x))
                         (- (binary-logarithm (numerator x)) (binary-logarithm (denominator x)))))
        ((and (%bignump x) (> (integer-length x) 1000))
         (let ((dropped (- (integer-length x) 64)))
           (+ dropped (%log2 (%double (ash x (- dropped)))))))
        (t (%log2 (%double x)))))

(defun natural-logarithm (x)
  (cond ((or (%complexp x) (minusp x))
         (in-complex-doubles (lambda (z) (%complex (%log (abs z)) (phase z))) x))
        ((zerop x) (error 'division-by-zero :operation 'log :operands (list x)))
        ((or (%bignump x) (%ratiop x)) (%single (/ (binary-logarithm x) (%log2 (%exp 1d0)))))
        (t (%log x))))

(defun log (x &optional (base nil base-given))
  (cond ((not base-given) (natural-logarithm x))
        ((zerop base) (if (or (%doublep x) (%doublep base)) 0d0 0.0))
        ((not (and (realp x) (realp base) (plusp x) (plusp base)))
         (/ (natural-logarithm x) (natural-logarithm base)))
        ((or (%doublep x) (%doublep base)) (/ (binary-logarithm x) (binary-logarithm base)))
        ((and (integerp x) (integerp base)) (%single (/ (binary-logarithm x) (binary-logarithm base))))
        (t (/ (natural-logarithm x) (natural-logarithm base)))))

;;; Powers

(defun power-by-squaring (base power)
  (let ((result (if (oddp power) base 1)))
    (loop while (> power 1)
          do (setq power (ash power -1)
                   base (* base base))
             (when (oddp power)
               (setq result (* result base))))
    result))

(defun integer-power (base power)
  (cond ((floatp base) (%pow base power))
        ((minusp power) (/ (integer-power base (- power))))
        ((zerop power) (+ 1 (* 0 base)))
        ((and (integerp base) (%fixnump power)) (%power base power))
        ((%ratiop base) (/ (integer-power (numerator base) power) (integer-power (denominator base) power)))
        (t (power-by-squaring (checked-number base) power))))

(defun expt (base power)
  (cond ((integerp power) (integer-power base power))
        ((zerop power) (+ 1 (* base power)))
        ((and (realp base) (realp power) (or (>= base 0) (= power (round power)))) (%pow base power))
        ((zerop base) (* base power))
        ((%doublep (realpart power)) (exp (* power (log (* base 1d0)))))
        (t (exp (* power (log base))))))

(define-compiler-macro expt (&whole form base power)
  (if (eql power 2) (once-only (base) `(* ,base ,base)) form))
