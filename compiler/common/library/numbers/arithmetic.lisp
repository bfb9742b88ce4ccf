;;;; The kinds of number, their parts, and the arithmetic that the chapter on control left out.

(defconstant most-positive-fixnum #x1fffffffffffffff)
(defconstant most-negative-fixnum (- #x2000000000000000))

(definline floatp (x) (or (%singlep x) (%doublep x)))
(definline complexp (x) (%complexp x))

(defun rationalp (x)
  (or (%fixnump x) (%bignump x) (%ratiop x)))

(defun realp (x)
  (or (%fixnump x) (%singlep x) (%doublep x) (%bignump x) (%ratiop x)))

(defun checked-number (x)
  (if (numberp x) x (%type-error x 'number)))

(defun checked-real (x)
  (if (realp x) x (%type-error x 'real)))

(definline checked-natural (x)
  (if (and (integerp x) (>= x 0)) x (%type-error x 'unsigned-byte)))

;; Defines a function of any number of arguments as a left fold of OPERATOR, which takes two. ALONE is a function for
;; a single argument. There must be one, unless there is an IDENTITY.
(defmacro define-folding-function (name operator alone &optional identity)
  `(defun ,name (,@(if identity `(&optional (x ,identity)) '(x &optional)) (y nil y-given) &rest more)
     (let ((result (if y-given (,operator x y) (,alone x))))
       (dolist (next more result)
         (setq result (,operator result next))))))

;; The same, with a compiler macro that writes the fold out.
(defmacro define-fold (name operator alone &optional identity)
  `(progn
     (define-folding-function ,name ,operator ,alone ,identity)
     (define-compiler-macro ,name (x &rest more)
       (if more
           (nest-to-left ',operator x more)
           (list ',alone x)))))

(definline reciprocal-of (x) (%divide 1 x))
(definline larger-of (x y) (if (%< x y) y x))
(definline smaller-of (x y) (if (%> x y) y x))

(define-fold / %divide reciprocal-of)
(define-fold max larger-of checked-real)
(define-fold min smaller-of checked-real)

(definline abs (x)
  (%magnitude x))

(defun signum (x)
  (cond ((zerop x) x)
        ((rationalp x) (if (plusp x) 1 -1))
        (t (/ x (abs x)))))

;;; Division that rounds to an integer

;; What is left of X when QUOTIENT times Y is taken from it. The product needs the precision of the result.
(defun left-by-quotient (x y quotient)
  (- x (* quotient (cond ((%doublep x) (%double y))
                         ((and (%singlep x) (%ratiop y)) (%single y))
                         (t y)))))

(definline quotient-and-remainder (x y quotient)
  (%values-as-wanted quotient
                     (if (%fixnump y) (%subtract x (%multiply quotient y)) (left-by-quotient x y quotient))))

(definline floor (x &optional (y 1)) (quotient-and-remainder x y (%floor x y)))
(definline ceiling (x &optional (y 1)) (quotient-and-remainder x y (%ceiling x y)))
(definline truncate (x &optional (y 1)) (quotient-and-remainder x y (%truncate x y)))
(definline round (x &optional (y 1)) (quotient-and-remainder x y (%round x y)))

(defun remainder-of-reals (x y)
  (if (and (integerp x) (integerp y))
      (%remainder x y)
      (left-by-quotient x y (%truncate x y))))

(definline mod (x y) (%modulo x y))

(definline rem (x y)
  (if (and (%fixnump x) (%fixnump y)) (%remainder x y) (progn (%rarely) (remainder-of-reals x y))))

;; The values of FFLOOR and its kin. A quotient of zero has the sign that the division had.
(defun float-quotient-and-remainder (x y quotient)
  (let* ((float (if (or (%doublep x) (%doublep y)) (%double quotient) (%single quotient)))
         (signed (if (and (eql quotient 0) (not (eq (sign-bit-p x) (minusp y)))) (- float) float)))
    (values signed (left-by-quotient x y (if (or (floatp x) (floatp y)) signed quotient)))))

(defun ffloor (x &optional (y 1)) (float-quotient-and-remainder x y (%floor x y)))
(defun fceiling (x &optional (y 1)) (float-quotient-and-remainder x y (%ceiling x y)))
(defun ftruncate (x &optional (y 1)) (float-quotient-and-remainder x y (%truncate x y)))
(defun fround (x &optional (y 1)) (float-quotient-and-remainder x y (%round x y)))

;;; Integers and ratios

(definline evenp (integer) (%eq (%logand integer 1) 0))
(definline oddp (integer) (%eq (%logand integer 1) 1))
(definline isqrt (natural) (%isqrt natural))
(definline numerator (rational) (%numerator rational))
(definline denominator (rational) (%denominator rational))
(definline rational (real) (%rational real))

(defun integer-magnitude (integer)
  (abs (checked-integer integer)))

(defun least-common-multiple (x y)
  (let ((common (%gcd x y)))
    (if (eql common 0)
        0
        (abs (* (%truncate x common) y)))))

(define-fold gcd %gcd integer-magnitude 0)
(define-fold lcm least-common-multiple integer-magnitude 1)

(definline integer-to-string (integer radix) (%integer-digits integer radix))

;;; Complex numbers

(definline complex (real &optional (imaginary 0)) (%complex real imaginary))

(defun realpart (number)
  (if (%complexp number) (%realpart number) (checked-number number)))

(defun imagpart (number)
  (cond ((%complexp number) (%imagpart number))
        ((%singlep number) 0f0)
        ((%doublep number) 0d0)
        (t (checked-number number) 0)))

(defun conjugate (number)
  (if (%complexp number)
      (%complex (%realpart number) (- (%imagpart number)))
      (checked-number number)))
