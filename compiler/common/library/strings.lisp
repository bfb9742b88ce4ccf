;;; Strings, and PARSE-INTEGER. A string is a vector of kind 1.

;;; Making strings

(defun string (designator)
  (cond ((stringp designator) designator)
        ((symbolp designator) (symbol-name designator))
        ((characterp designator) (%make-vector 1 1 designator))
        (t (error 'simple-type-error
                  :datum designator :expected-type '(or string symbol character)
                  :format-control "~S is not a string designator." :format-arguments (list designator)))))

(defun simple-string-of (designator)
  (if (simple-string-p designator)
      designator
      (let ((string (string designator)))
        (if (%vectorp string) string (vector-range string 0 nil)))))

(defun make-string (size &key (initial-element nil element-p) (element-type 'character))
  (unless (or (eq (element-type-kind element-type) 1) (subtypep element-type nil))
    (error "~S is not a valid :ELEMENT-TYPE for MAKE-STRING." element-type))
  (filled-vector size 1 initial-element element-p))

;;; Characters

(defun checked-string (object)
  (if (stringp object) object (%type-error object 'string)))

(defun general-char (string index)
  (header-aref (checked-string string) index))

(defun general-set-char (string index character)
  (checked-set-aref (checked-string string) index character))

(definline char (string index)
  (if (vector-of-kind-p string 1) (%ref string index) (general-char string index)))

(definline set-char (string index character)
  (if (and (vector-of-kind-p string 1) (%characterp character))
      (%set string index character)
      (general-set-char string index character)))

(definline schar (string index)
  (if (vector-of-kind-p string 1) (%ref string index) (%type-error string 'simple-string)))

(definline set-schar (string index character)
  (cond ((not (vector-of-kind-p string 1)) (%type-error string 'simple-string))
        ((%characterp character) (%set string index character))
        (t (%type-error character 'character))))

(define-indexed-place char set-char)
(define-indexed-place schar set-schar)

;;; Comparing

;; The index in STRING1 at which the ranges differ or end, if their order is one of those that RELATION allows.
;; For = it is just T.
(defun compare-strings (relation fold-case string1 start1 end1 string2 start2 end2)
  (let* ((string1 (string string1)) (data1 (array-data string1)) (offset1 (data-offset string1))
         (string2 (string string2)) (data2 (array-data string2)) (offset2 (data-offset string2))
         (count1 (- (range-end string1 start1 end1) start1))
         (count2 (- (range-end string2 start2 end2) start2))
         (common (min count1 count2))
         (matched 0)
         (order (- count1 count2)))
    (loop while (< matched common)
          do (let ((x (%ref data1 (+ offset1 start1 matched)))
                   (y (%ref data2 (+ offset2 start2 matched))))
               (when (and fold-case (not (eq x y)))
                 (setq x (char-downcase x) y (char-downcase y)))
               (unless (eq x y)
                 (setq order (- (%char-code x) (%char-code y)))
                 (return))
               (incf matched)))
    (if (eq relation '=)
        (= order 0)
        (and (case relation (< (< order 0)) (<= (<= order 0)) (> (> order 0)) (>= (>= order 0)) (/= (/= order 0)))
             (+ start1 matched)))))

(defmacro define-string-comparisons (relation exact-name folding-name)
  `(progn ,@(loop for name in (list exact-name folding-name)
                  for fold-case in '(nil t)
                  collect `(defun ,name (string1 string2 &key (start1 0) end1 (start2 0) end2)
                             (compare-strings ',relation ,fold-case string1 start1 end1 string2 start2 end2)))))

(define-string-comparisons = string= string-equal)
(define-string-comparisons /= string/= string-not-equal)
(define-string-comparisons < string< string-lessp)
(define-string-comparisons > string> string-greaterp)
(define-string-comparisons <= string<= string-not-greaterp)
(define-string-comparisons >= string>= string-not-lessp)

(define-plain-call (string= whole-strings-equal-p) (string1 string2)
  (%equal (simple-string-of string1) (simple-string-of string2)))

;;; Case

;; CHANGE is :UPCASE, :DOWNCASE or :CAPITALIZE.
(defun change-string-case (change string start end)
  (let ((end (range-end string start end))
        (data (array-data string))
        (offset (data-offset string))
        (upcase (not (eq change :downcase))))
    (loop for index from (+ offset start) below (+ offset end)
          do (let ((character (%ref data index)))
               (%set data index (if upcase (char-upcase character) (char-downcase character)))
               (when (eq change :capitalize)
                 (setq upcase (not (alphanumericp character))))))
    string))

(defmacro define-case-changes (change copying-name destructive-name)
  `(progn (defun ,copying-name (string &key (start 0) end)
            (change-string-case ,change (vector-range (string string) 0 nil) start end))
          (defun ,destructive-name (string &key (start 0) end)
            (change-string-case ,change (checked-string string) start end))))

(define-case-changes :upcase string-upcase nstring-upcase)
(define-case-changes :downcase string-downcase nstring-downcase)
(define-case-changes :capitalize string-capitalize nstring-capitalize)

;;; Trimming

(defun trim-string (characters designator left right)
  (let* ((string (string designator))
         (start 0)
         (end (length string)))
    (loop while (and left (< start end) (find (char string start) characters))
          do (incf start))
    (loop while (and right (< start end) (find (char string (1- end)) characters))
          do (decf end))
    (if (= (- end start) (length string)) string (vector-range string start end))))

(defun string-trim (characters string)
  (trim-string characters string t t))

(defun string-left-trim (characters string)
  (trim-string characters string t nil))

(defun string-right-trim (characters string)
  (trim-string characters string nil t))

;;; Integers

(defun skip-blanks (string index end)
  (loop while (and (< index end) (case (%char-code (char string index)) ((9 10 12 13 32) t)))
        do (incf index))
  index)

(defun unparsable-integer (control string)
  (error 'simple-parse-error :format-control control :format-arguments (list string)))

(defun parse-integer (string &key (start 0) end (radix 10) junk-allowed)
  (unless (and (%fixnump radix) (<= 2 radix 36))
    (%type-error radix '(integer 2 36)))
  (let* ((end (range-end (checked-string string) start end))
         (first (skip-blanks string start end))
         (sign (and (< first end) (find (char string first) "+-")))
         (index (if sign (1+ first) first))
         (value nil))
    (loop while (< index end)
          do (let ((digit (or (digit-char-p (char string index) radix) (return))))
               (setq value (if value (+ (* value radix) digit) digit))
               (incf index)))
    (when (and value (eql sign #\-))
      (setq value (- value)))
    (cond (junk-allowed (values value index))
          ((= first end) (unparsable-integer "no non-whitespace characters in string ~S." string))
          ((< (skip-blanks string index end) end) (unparsable-integer "junk in string ~S" string))
          ((null value) (unparsable-integer "no digits in string ~S" string))
          (t (values value end)))))
