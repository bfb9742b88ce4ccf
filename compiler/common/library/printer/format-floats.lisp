;;;; The directives of FORMAT for floats: ~F, ~E, ~G and ~$.
;;;;
;;;; A magnitude is handled as a string of digits and the place of the point among them: it is 0.DIGITS times ten to the
;;;; power POINT. The digits have no zero at either end.

;;; Rounding

;; The digits of FLOAT, rounded to PLACES places after the point, and the place of the point.
(defun float-digits-to-places (float places)
  (multiple-value-bind (digits point) (printed-float-digits float)
    (let ((count (+ point places)))
      (cond ((>= count (length digits)) (values digits point))
            ((minusp count) (values "" 0))
            ((digits-round-up-p float digits point count) (increment-digits digits point count))
            (t (loop while (and (plusp count) (eql (%ref digits (1- count)) #\0))
                     do (decf count))
               (values (subseq digits 0 count) (if (zerop count) 0 point)))))))

;; The shortest digits decide, unless all that they would lose is a 5. Then the exact value does. An exact tie goes up,
;; except where going down gives fewer digits, as in SBCL.
(defun digits-round-up-p (float digits point count)
  (let ((next (%ref digits count)))
    (if (or (char/= next #\5) (< (1+ count) (length digits)))
        (char>= next #\5)
        (let ((exact (abs (rational float)))
              (shown (* (parse-integer digits) (expt 10 (- point (length digits))))))
          (if (= exact shown)
              (or (zerop count) (char/= (%ref digits (1- count)) #\0))
              (> exact shown))))))

;; Adds one to the last of the first COUNT digits.
(defun increment-digits (digits point count)
  (loop while (and (plusp count) (eql (%ref digits (1- count)) #\9))
        do (decf count))
  (if (zerop count)
      (values "1" (1+ point))
      (let ((result (subseq digits 0 count)))
        (%set result (1- count) (code-char (1+ (char-code (%ref digits (1- count))))))
        (values result point))))

;; How many places after the point let FLOAT, times ten to the SCALE, take WIDTH columns. NIL means all that it has.
;; Like SBCL, this keeps one more where rounding would carry into a new column.
(defun places-for-width (float scale width)
  (when (and width (> width 1) (not (zerop float)))
    (flet ((whole-count (digits point)
             (if (zerop (length digits)) 0 (max 0 (+ point scale)))))
      (let* ((whole (multiple-value-call #'whole-count (printed-float-digits float)))
             (places (- width 1 whole))
             (rounded (multiple-value-call #'whole-count (float-digits-to-places float (+ places scale)))))
        (max 0 (if (> rounded whole) (1+ places) places))))))

;; The digits of FLOAT times ten to the SCALE, rounded to PLACES places unless that is NIL.
(defun scaled-float-digits (float scale places)
  (multiple-value-bind (digits point)
      (if places (float-digits-to-places float (+ places scale)) (printed-float-digits float))
    (values digits (if (zerop (length digits)) 0 (+ point scale)))))

;;; Fields

(defun float-sign-char (float show-plus)
  (cond ((float-sign-negative-p float) #\-)
        (show-plus #\+)))

;; Writes a sign, digits with a point, and SUFFIX, in WIDTH columns. A zero that stands alone before the point, or after
;; it when PLACES is NIL, is left out if there is no room for it.
(defun write-float-field (stream sign digits point places suffix width overflow pad)
  (let* ((whole (max point 0))
         (fraction (or places (max 0 (- (length digits) point))))
         (room (and width (- width (if sign 1 0) whole 1 fraction (length suffix)))))
    (flet ((take-column (needed)
             (cond ((null room) t)
                   ((or needed (plusp room)) (decf room) t))))
      (when (and (null places) (zerop fraction) (take-column (zerop whole)))
        (setq fraction 1))
      (when (and (zerop whole) (take-column nil))
        (setq whole 1)))
    (cond ((and overflow room (minusp room)) (write-repeated-char overflow width stream))
          (t (write-repeated-char pad (or room 0) stream)
             (when sign
               (put-char sign stream))
             (write-digit-range digits (- point whole) point stream)
             (put-char #\. stream)
             (write-digit-range digits point (+ point fraction) stream)
             (write-string suffix stream)))))

;; The next argument as a float. If it is not a real number, this prints it in WIDTH columns and gives NIL.
(defun next-format-float (cursor directive stream width)
  (let ((object (next-format-argument cursor directive)))
    (cond ((realp object) (float object))
          (t (let ((*print-base* 10))
               (write-padded-field (princ-to-string object) stream (or width 0) 1 0 #\Space nil))
             nil))))

;;; The directives

(define-directive format-fixed-float ((width nil) (places nil) (scale 0) (overflow nil) (pad #\Space))
  (let ((float (next-format-float cursor directive stream width)))
    (when float
      (write-fixed-float float stream width places scale overflow pad at-sign))))

(defun write-fixed-float (float stream width places scale overflow pad show-plus)
  (let* ((sign (float-sign-char float show-plus))
         (room (and width (if sign (1- width) width))))
    (multiple-value-bind (digits point)
        (scaled-float-digits float scale (or places (places-for-width float scale room)))
      (write-float-field stream sign digits point places "" width overflow pad))))

(define-directive format-exponential-or-general-float
    ((width nil) (places nil) (exponent-width nil) (scale 1) (overflow nil) (pad #\Space) (marker nil))
  (let ((float (next-format-float cursor directive stream width)))
    (when float
      (funcall (if (eql (directive-char directive) #\E) #'write-exponential-float #'write-general-float)
               float stream width places exponent-width scale overflow pad marker at-sign))))

;; The number of digits before the point, which is negative for a small fraction.
(defun float-decimal-order (float)
  (if (zerop float) 1 (nth-value 1 (printed-float-digits float))))

(defun write-exponential-float (float stream width places exponent-width scale overflow pad marker show-plus)
  (let* ((exponent (- (float-decimal-order float) scale))
         (suffix (format nil "~C~:[+~;-~]~v,'0D" (or marker (float-exponent-marker float)) (minusp exponent)
                         exponent-width (abs exponent)))
         (sign (float-sign-char float show-plus))
         (room (and width (- width (length suffix) (if sign 1 0))))
         (places (and places (if (plusp scale) (max 0 (- places scale -1)) (max places (- 1 scale))))))
    (if (and width overflow exponent-width (> (- (length suffix) 2) exponent-width))
        (write-repeated-char overflow width stream)
        (multiple-value-bind (digits point)
            (scaled-float-digits float (- exponent) (or places (places-for-width float (- exponent) room)))
          (write-float-field stream sign digits point places suffix width overflow pad)))))

(defun write-general-float (float stream width places exponent-width scale overflow pad marker show-plus)
  (let* ((order (float-decimal-order float))
         (count (length (printed-float-digits float)))
         (places (or places (max (if (plusp order) (max count order) (- count order)) (min order 7))))
         (gap (if exponent-width (+ exponent-width 2) 4)))
    (cond ((<= 0 order places)
           (write-fixed-float float stream (and width (- width gap)) (- places order) 0 overflow pad show-plus)
           (write-repeated-char #\Space gap stream))
          (t (write-exponential-float float stream width places exponent-width scale overflow pad marker show-plus)))))

(define-directive format-monetary-float ((places 2) (least-whole 1) (width 0) (pad #\Space))
  (let ((float (next-format-float cursor directive stream width)))
    (when float
      (multiple-value-bind (digits point) (float-digits-to-places float places)
        (let ((sign (float-sign-char float at-sign))
              (whole (max point least-whole)))
          (when (and sign colon)
            (put-char sign stream))
          (write-repeated-char pad (- width (if sign 1 0) whole 1 places) stream)
          (when (and sign (not colon))
            (put-char sign stream))
          (write-digit-range digits (- point whole) point stream)
          (put-char #\. stream)
          (write-digit-range digits point (+ point places) stream))))))
