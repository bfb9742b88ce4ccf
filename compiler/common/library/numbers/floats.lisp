;;;; Floats: their limits, their parts, and conversions. A short float is a single, and a long float is a double.

(defconstant pi 3.141592653589793d0)

;; Defines the constants of each of the FORMATS, which are strings such as "SINGLE-FLOAT".
(macrolet ((define-limits (formats &key most least least-normalized epsilon negative-epsilon)
             (flet ((constant (value &rest names)
                      `(defconstant ,(%library-symbol (apply #'join-names names)) ,value)))
               `(progn
                  ,@(loop for format in formats
                          collect (constant most "MOST-POSITIVE-" format)
                          collect (constant (- most) "MOST-NEGATIVE-" format)
                          collect (constant least "LEAST-POSITIVE-" format)
                          collect (constant (- least) "LEAST-NEGATIVE-" format)
                          collect (constant least-normalized "LEAST-POSITIVE-NORMALIZED-" format)
                          collect (constant (- least-normalized) "LEAST-NEGATIVE-NORMALIZED-" format)
                          collect (constant epsilon format "-EPSILON")
                          collect (constant negative-epsilon format "-NEGATIVE-EPSILON"))))))
  (define-limits ("SHORT-FLOAT" "SINGLE-FLOAT")
    :most 3.4028235f38 :least 1.4012985f-45 :least-normalized 1.1754944f-38
    :epsilon 5.960465f-8 :negative-epsilon 2.9802326f-8)
  (define-limits ("DOUBLE-FLOAT" "LONG-FLOAT")
    :most 1.7976931348623157d308 :least 4.9406564584124654d-324 :least-normalized 2.2250738585072014d-308
    :epsilon 1.1102230246251568d-16 :negative-epsilon 5.551115123125784d-17))

(defun checked-float (x)
  (if (floatp x) x (%type-error x 'float)))

(definline float-of-real (number)
  (if (%doublep number) number (%single number)))

(defun float (number &optional (prototype nil prototype-given))
  (cond ((not prototype-given) (float-of-real number))
        ((%doublep prototype) (%double number))
        (t (checked-float prototype) (%single number))))

(define-compiler-macro float (&whole form number &optional (prototype nil prototype-given))
  (cond ((not prototype-given) `(float-of-real ,number))
        ((%doublep prototype) `(%double ,number))
        ((%singlep prototype) `(%single ,number))
        (t form)))

;;; The parts of a float

;; Whether a real is negative, or is the negative zero.
(defun sign-bit-p (real)
  (minusp (if (and (floatp real) (zerop real)) (%float-bits real) real)))

(defun float-radix (float)
  (checked-float float)
  2)

(defun float-digits (float)
  (if (%doublep (checked-float float)) 53 24))

(defun float-sign (float &optional (magnitude (float 1 float)))
  (* (float (if (sign-bit-p (checked-float float)) -1 1) float)
     (abs (checked-float magnitude))))

(defun integer-decode-float (float)
  (let* ((bits (%float-bits float))
         (width (1- (float-digits float)))
         (fraction (ldb (byte width 0) bits))
         (biased (ldb (byte (if (%doublep float) 11 8) width) bits))
         (least-exponent (if (%doublep float) -1074 -149))
         (sign (if (minusp bits) -1 1)))
    (cond ((plusp biased) (values (+ fraction (ash 1 width)) (+ least-exponent biased -1) sign))
          ((plusp fraction) (values fraction least-exponent sign))
          (t (values 0 0 sign)))))

(defun float-precision (float)
  (integer-length (integer-decode-float float)))

(defun decode-float (float)
  (multiple-value-bind (significand exponent sign) (integer-decode-float float)
    (let ((width (integer-length significand)))
      (values (%scale-float (float significand float) (- width)) (+ exponent width) (float sign float)))))

(defun scale-float (float integer)
  (%scale-float float (max most-negative-fixnum (min (checked-integer integer) most-positive-fixnum))))

;;; Rationals near a float

;; The rational with the least denominator between two positive ones. Its continued fraction follows theirs for as
;; long as they agree.
(defun simplest-rational-between (low high)
  (let ((above (ceiling low)))
    (if (< above high)
        above
        (let ((whole (1- above)))
          (+ whole (/ (simplest-rational-between (/ (- high whole)) (/ (- low whole)))))))))

(defun rationalize (number)
  (if (floatp number)
      (multiple-value-bind (significand exponent sign) (integer-decode-float number)
        (if (>= exponent 0)
            (rational number)
            (let ((scale (ash 1 (- 1 exponent))))
              (* sign (simplest-rational-between (/ (1- (* 2 significand)) scale)
                                                 (/ (1+ (* 2 significand)) scale))))))
      (checked-real number)))

;;; For the reader and the printer

;; A denormalized float is shown with the digits that it would need if it had its format's full precision.
(defun denormalized-digits-and-exponent (float)
  (let* ((exact (abs (rational float)))
         (room-above (expt 2 (- (nth-value 1 (decode-float float)) (float-digits float) 1)))
         (room-below (if (= (numerator exact) 1) (/ room-above 2) room-above)))
    (loop for places from (- (cdr (%float-digits float)))
          do (multiple-value-bind (scaled error) (round exact (expt 10 (- places)))
               (when (< (- room-above) error room-below)
                 (let ((digits (integer-to-string scaled 10)))
                   (return (values digits (- (length digits) places)))))))))

;; The shortest string of digits that reads as the magnitude of FLOAT, and k such that this is 0.digits * 10^k.
(defun float-digits-and-exponent (float)
  (if (< 0 (abs float) (if (%doublep float)
                           least-positive-normalized-double-float
                           least-positive-normalized-single-float))
      (denormalized-digits-and-exponent float)
      (let ((parts (%float-digits float)))
        (values (car parts) (cdr parts)))))

;; The float of TYPE that is nearest to INTEGER * 10^EXPONENT, or NIL if that is too large.
(defun decimal-to-float (integer exponent type)
  (%decimal integer
            (max most-negative-fixnum (min exponent most-positive-fixnum))
            (if (member-eq type '(double-float long-float)) 1d0 1f0)))
