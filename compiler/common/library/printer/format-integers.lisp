;;;; The directives of FORMAT for integers: digits in any base, English words and Roman numerals.

(define-directive format-integer ((width 0) (pad #\Space) (comma #\,) (interval 3))
  (write-integer-field (next-format-argument cursor directive) stream
                       (case (directive-char directive) (#\D 10) (#\B 2) (#\O 8) (t 16))
                       width pad (and colon comma) interval at-sign))

(define-directive format-radix ((base nil) (width 0) (pad #\Space) (comma #\,) (interval 3))
  (let ((number (next-format-argument cursor directive)))
    (cond (base (write-integer-field number stream base width pad (and colon comma) interval at-sign))
          ((not (integerp number)) (%type-error number 'integer))
          (at-sign (write-roman-numeral number stream colon))
          (colon (write-string (ordinal-in-words number) stream))
          (t (write-string (cardinal-in-words number) stream)))))

;; Anything but an integer is printed as by ~A, with no padding.
(defun write-integer-field (number stream base width pad comma interval show-plus)
  (if (integerp number)
      (let* ((digits (integer-to-string (abs number) base))
             (count (length digits))
             (sign (cond ((minusp number) #\-) (show-plus #\+)))
             (commas (if comma (floor (1- count) (%the (integer 1) interval)) 0)))
        (write-repeated-char pad (- width count commas (if sign 1 0)) stream)
        (when sign
          (put-char sign stream))
        (loop for start = 0 then end
              for end = (- count (* commas interval)) then (+ end interval)
              do (put-string digits stream start end)
              while (< end count)
              do (write-char comma stream)))
      (let ((*print-base* base)
            (*print-radix* nil))
        (output-without-escapes number stream))))

;;; Words

;; The word at INDEX among WORDS, which have a space after each. One string is smaller than a table of them.
(defun nth-word-of (words index)
  (let ((start 0))
    (dotimes (i index)
      (setq start (1+ (position #\Space words :start start))))
    (subseq words start (position #\Space words :start start))))

(defun small-number-word (number)
  (if (< number 10)
      (nth-word-of "zero one two three four five six seven eight nine " number)
      (nth-word-of "ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen " (- number 10))))

;; The name of 1000 to the power POWER.
(defun thousands-word (power)
  (cond ((= power 1) "thousand")
        ((<= power 11) (join-names (nth-word-of "m b tr quadr quint sext sept oct non dec " (- power 2)) "illion"))
        ((<= power 20) (join-names (nth-word-of "un duo tre quattuor quin sex septen octo novem " (- power 12))
                                   "decillion"))
        (t "vigintillion")))

(defun cardinal-in-words (number)
  (flet ((with-remainder (words separator remainder)
           (if (zerop remainder) words (join-names words separator (cardinal-in-words remainder)))))
    (cond ((minusp number) (join-names "negative " (cardinal-in-words (- number))))
          ((< number 20) (small-number-word number))
          ((< number 100)
           (with-remainder (nth-word-of "twenty thirty forty fifty sixty seventy eighty ninety "
                                        (- (floor number 10) 2))
                           "-" (mod number 10)))
          ((< number 1000)
           (with-remainder (join-names (small-number-word (floor number 100)) " hundred") " " (mod number 100)))
          (t (let ((power (floor (1- (length (integer-to-string number 10))) 3)))
               (when (> power 21)
                 (error "The number ~:D is too large to print in English." number))
               (multiple-value-bind (count remainder) (floor number (expt 1000 power))
                 (with-remainder (join-names (cardinal-in-words count) " " (thousands-word power)) " " remainder)))))))

;; An ordinal differs from the cardinal only in the ending of its last word.
(defun ordinal-in-words (number)
  (let ((words (cardinal-in-words number)))
    (loop for (ending replacement) on '("one" "first" "two" "second" "three" "third" "ve" "fth" "eight" "eighth"
                                        "nine" "ninth" "y" "ieth" "" "th")
            by #'cddr
          for start = (- (length words) (length ending))
          when (and (>= start 0) (string= ending words :start2 start))
            return (join-names (subseq words 0 start) replacement))))

;;; Roman numerals

;; The old style has no numerals that subtract, such as IV.
(defun write-roman-numeral (number stream old-style)
  (unless (< 0 number (if old-style 5000 4000))
    (error "The number ~:D cannot be printed in Roman numerals." number))
  (loop for (value numeral) on '(1000 "M" 900 "CM" 500 "D" 400 "CD" 100 "C" 90 "XC" 50 "L" 40 "XL" 10 "X" 9 "IX" 5 "V"
                                 4 "IV" 1 "I")
          by #'cddr
        unless (and old-style (> (length numeral) 1))
          do (loop while (>= number value)
                   do (write-string numeral stream)
                      (decf number value))))
