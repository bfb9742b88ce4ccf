;;;; Division that rounds to an integer.

;; What is left of X when QUOTIENT times Y is taken from it. The product needs the precision of the result.
(defun left-by-quotient (x y quotient)
  (- x (* quotient (cond ((%doublep x) (%double y))
                         ((and (%singlep x) (%ratiop y)) (%single y))
                         (t y)))))

(definline quotient-and-remainder (x y quotient)
  (%values quotient (if (%fixnump y) (%subtract x (%multiply quotient y)) (left-by-quotient x y quotient))))

(definline truncated-quotient (x y)
  (if (and (%fixnump x) (%fixnump y)) (%quotient x y) (%truncate x y)))

(definline floor (x &optional (y 1)) (quotient-and-remainder x y (%floor x y)))
(definline ceiling (x &optional (y 1)) (quotient-and-remainder x y (%ceiling x y)))
(definline truncate (x &optional (y 1)) (quotient-and-remainder x y (truncated-quotient x y)))
(definline round (x &optional (y 1)) (quotient-and-remainder x y (%round x y)))

(defun remainder-of-reals (x y)
  (if (and (integerp x) (integerp y))
      (%remainder x y)
      (left-by-quotient x y (%truncate x y))))

(definline mod (x y) (%modulo x y))

(definline rem (x y)
  (if (and (%fixnump x) (%fixnump y)) (%remainder x y) (remainder-of-reals x y)))

;; The values of FFLOOR and its kin. A quotient of zero has the sign that the division had.
(defun float-quotient-and-remainder (x y quotient)
  (let* ((float (if (or (%doublep x) (%doublep y)) (%double quotient) (%single quotient)))
         (signed (if (and (eql quotient 0) (not (eq (sign-bit-p x) (minusp y)))) (- float) float)))
    (values signed (left-by-quotient x y (if (or (floatp x) (floatp y)) signed quotient)))))

(defun ffloor (x &optional (y 1)) (float-quotient-and-remainder x y (%floor x y)))
(defun fceiling (x &optional (y 1)) (float-quotient-and-remainder x y (%ceiling x y)))
(defun ftruncate (x &optional (y 1)) (float-quotient-and-remainder x y (%truncate x y)))
(defun fround (x &optional (y 1)) (float-quotient-and-remainder x y (%round x y)))
