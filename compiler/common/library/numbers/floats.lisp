;;;; The two formats of float, and their parts. A short float is a single, and a long float a double.

(macrolet ((define-limits (kinds largest smallest smallest-normal epsilon negative-epsilon)
             `(progn
                ,@(mapcan (lambda (kind)
                            (flet ((limit (before after value)
                                     `(defconstant ,(%library-symbol (join-names before kind after)) ,value)))
                              (list (limit "MOST-POSITIVE-" "" largest)
                                    (limit "MOST-NEGATIVE-" "" (- largest))
                                    (limit "LEAST-POSITIVE-" "" smallest)
                                    (limit "LEAST-NEGATIVE-" "" (- smallest))
                                    (limit "LEAST-POSITIVE-NORMALIZED-" "" smallest-normal)
                                    (limit "LEAST-NEGATIVE-NORMALIZED-" "" (- smallest-normal))
                                    (limit "" "-EPSILON" epsilon)
                                    (limit "" "-NEGATIVE-EPSILON" negative-epsilon))))
                          kinds))))
  (define-limits (short-float single-float) 3.4028235e38 1.4012985e-45 1.1754944e-38 5.960465e-8 2.9802326e-8)
  (define-limits (double-float long-float) 1.7976931348623157d308 4.9406564584124654d-324 2.2250738585072014d-308
    1.1102230246251568d-16 5.551115123125784d-17))

(definline float (number &optional (like 1.0 like-given))
  (cond ((%doublep like) (%double number))
        ((not (%singlep like)) (%type-error like 'float))
        ((and (%doublep number) (not like-given)) number)
        (t (%single number))))

(definline scale-float (float power) (%scale-float float power))

(defun float-radix (float)
  (checked-float float)
  2)

(defun float-digits (float)
  (if (%doublep (checked-float float)) 53 24))

;; The bits tell the two zeros apart.
(defun float-sign (float &optional (magnitude (float 1 float)))
  (* (float (if (minusp (%float-bits float)) -1 1) float) (abs (checked-float magnitude))))

(defun integer-decode-float (float)
  (let* ((bits (%float-bits float))
         (width (1- (float-digits float)))
         (bias (if (%doublep float) 1023 127))
         (fraction (ldb (byte width 0) bits))
         (exponent (logand (ash bits (- width)) (1+ (* 2 bias))))
         (sign (if (minusp bits) -1 1)))
    (cond ((zerop float) (values 0 0 sign))
          ((zerop exponent) (values fraction (- 1 bias width) sign))
          (t (values (+ fraction (ash 1 width)) (- exponent bias width) sign)))))

(defun float-precision (float)
  (integer-length (integer-decode-float float)))

(defun decode-float (float)
  (multiple-value-bind (significand exponent sign) (integer-decode-float float)
    (let ((length (integer-length significand)))
      (values (scale-float (float significand float) (- length)) (+ exponent length) (float sign float)))))

;;; For the printer and the reader

(defun float-digits-and-exponent (float)
  (let ((both (%float-digits float)))
    (values (car both) (cdr both))))

(defun decimal-to-float (integer exponent type)
  (%decimal integer exponent (if (member type '(double-float long-float)) 1d0 1.0)))
