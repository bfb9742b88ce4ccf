;;;; Kinds of number, division, rounding, and the functions of rationals.

(defconstant most-positive-fixnum 2305843009213693951)
(defconstant most-negative-fixnum -2305843009213693952)

(definline floatp (x) (or (%doublep x) (%singlep x)))
(definline complexp (x) (%complexp x))
(defun rationalp (x) (or (%fixnump x) (%bignump x) (%ratiop x)))
(defun realp (x) (or (%fixnump x) (%doublep x) (%singlep x) (%bignump x) (%ratiop x)))

(definline checked-integer (x) (if (or (%fixnump x) (%bignump x)) x (%type-error x 'integer)))
(definline checked-real (x) (if (or (%fixnump x) (realp x)) x (%type-error x 'real)))
(definline checked-number (x) (if (numberp x) x (%type-error x 'number)))
(definline checked-float (x) (if (floatp x) x (%type-error x 'float)))

(definline evenp (n) (%eq (%logand n 1) 0))
(definline oddp (n) (%eq (%logand n 1) 1))

;; Defines NAME as the left fold of the function of two arguments BINARY. ONE is what it makes of X alone.
(defmacro define-fold (name binary one &optional (none nil takes-none))
  `(progn
     (defun ,name (,@(if takes-none `(&optional (x ,none)) '(x &optional)) (y nil y-given) &rest more)
       (let ((result (if y-given (,binary x y) ,one)))
         (dolist (next more result)
           (setq result (,binary result next)))))
     (define-compiler-macro ,name (x y &rest more)
       (nest-to-left ',binary x (cons y more)))))

(define-fold / %divide (%divide 1 x))

(definline larger-of (x y) (if (%< x y) y x))
(definline smaller-of (x y) (if (%> x y) y x))
(define-fold max larger-of (checked-real x))
(define-fold min smaller-of (checked-real x))

(defun general-abs (x)
  (cond ((%complexp x) (%hypot (%realpart x) (%imagpart x)))
        ((%< x 0) (%multiply -1 x))
        (t (%add x 0))))

(definline abs (x)
  (if (%fixnump x) (if (%< x 0) (%subtract 0 x) x) (general-abs x)))

(defun signum (x)
  (cond ((zerop x) x)
        ((rationalp x) (if (plusp x) 1 -1))
        (t (/ x (abs x)))))

;;; Rounding

(defmacro define-rounding (name float-name primitive)
  `(progn
     (defun ,name (number &optional (divisor 1))
       (let ((quotient (,primitive number divisor)))
         (values quotient (- number (* quotient divisor)))))
     (defun ,float-name (number &optional (divisor 1))
       (multiple-value-bind (quotient remainder) (,name number divisor)
         (let ((result (if (%doublep remainder) (%double quotient) (%single quotient))))
           (values (if (and (eql quotient 0) (minusp (* number divisor))) (- result) result)
                   remainder))))))

(define-rounding floor ffloor %floor)
(define-rounding ceiling fceiling %ceiling)
(define-rounding truncate ftruncate %truncate)
(define-rounding round fround %round)

(definline mod (number divisor) (%modulo number divisor))

(definline rem (number divisor)
  (if (and (%fixnump number) (%fixnump divisor))
      (%remainder number divisor)
      (nth-value 1 (truncate number divisor))))

;;; Rationals

(definline numerator (x) (%numerator x))
(definline denominator (x) (%denominator x))
(definline rational (x) (%rational x))
(definline isqrt (n) (%isqrt n))

(defun lcm-of-two (x y)
  (let ((common (%gcd x y)))
    (if (eql common 0) 0 (abs (* (%quotient x common) y)))))

(define-fold gcd %gcd (%gcd x 0) 0)
(define-fold lcm lcm-of-two (%gcd x 0) 1)

;; The rational with the smallest terms that lies strictly between LOW and HIGH, which are positive.
(defun simplest-between (low high)
  (let ((whole (floor low)))
    (cond ((< (1+ whole) high) (1+ whole))
          ((= whole low) (+ whole (/ (1+ (floor (/ (- high whole)))))))
          (t (+ whole (/ (simplest-between (/ (- high whole)) (/ (- low whole)))))))))

(defun rationalize (x)
  (if (floatp x)
      (multiple-value-bind (significand exponent sign) (integer-decode-float x)
        (if (or (zerop significand) (>= exponent 0))
            (%rational x)
            (let ((half (/ (ash 1 (- 1 exponent))))
                  (exact (abs (%rational x))))
              (* sign (simplest-between (- exact half) (+ exact half))))))
      (%rational x)))

(defun integer-to-string (integer radix)
  (%integer-digits integer radix))

;;; Complex numbers

(defun complex (real &optional (imaginary (if (floatp real) (float 0 real) 0)))
  (%complex real imaginary))

(defun realpart (z)
  (if (%complexp z) (%realpart z) (checked-number z)))

(defun imagpart (z)
  (if (%complexp z) (%imagpart z) (* 0 z)))

(defun conjugate (z)
  (if (%complexp z) (%complex (%realpart z) (- (%imagpart z))) (checked-number z)))
