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
  (%ref (checked-string string) index))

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

;; A simple string, which may be the designator itself.
(definline designated-text (designator)
  (%the simple-string (if (simple-string-p designator) designator (rarely (simple-string-of designator)))))

(definline same-letter-p (x y)
  (or (eq x y) (eq (char-downcase x) (char-downcase y))))

;; The index in STRING1 at which the ranges differ or end, if the argument that names their order is true.
(defun compare-strings (fold-case less same greater string1 start1 end1 string2 start2 end2)
  (let* ((string1 (designated-text string1))
         (string2 (designated-text string2))
         (end1 (range-end string1 start1 end1))
         (end2 (range-end string2 start2 end2)))
    (do ((index1 start1 (1+ index1))
         (index2 start2 (1+ index2)))
        ((eq index1 end1) (and (if (eq index2 end2) same less) index1))
      (when (eq index2 end2)
        (return (and greater index1)))
      (let ((x (%ref string1 index1))
            (y (%ref string2 index2)))
        (unless (or (eq x y) (and fold-case (eq (setq x (char-downcase x)) (setq y (char-downcase y)))))
          (return (and (if (char< x y) less greater) index1)))))))

;; ORDERS says whether each function holds if the first string is less, the same, and greater.
(defmacro define-string-comparisons (orders exact-name folding-name)
  `(progn ,@(loop for name in (list exact-name folding-name)
                  for fold-case in '(nil t)
                  for call = `(compare-strings ,fold-case ,@orders string1 start1 end1 string2 start2 end2)
                  collect `(defun ,name (string1 string2 &key (start1 0) end1 (start2 0) end2)
                             ,(if (eq exact-name 'string=) `(and ,call t) call)))))

(define-string-comparisons (nil t nil) string= string-equal)
(define-string-comparisons (t nil t) string/= string-not-equal)
(define-string-comparisons (t nil nil) string< string-lessp)
(define-string-comparisons (nil nil t) string> string-greaterp)
(define-string-comparisons (t t nil) string<= string-not-greaterp)
(define-string-comparisons (nil t t) string>= string-not-lessp)

;; Most calls compare whole strings for equality, and then their lengths usually decide.
(defmacro define-whole-equality (name whole-name same-p)
  `(progn (defun ,whole-name (string1 string2)
            (let ((string1 (designated-text string1))
                  (string2 (designated-text string2)))
              (and (eq (%length string1) (%length string2))
                   (dotimes (index (%length string1) t)
                     (unless (,same-p (%ref string1 index) (%ref string2 index))
                       (return nil))))))
          (define-compiler-macro ,name (string1 string2)
            (list ',whole-name string1 string2))))

(define-whole-equality string= whole-string= eq)
(define-whole-equality string-equal whole-string-equal same-letter-p)

;;; Case

;; Defines a function that changes a string, and one that changes a copy. FORM gives what CHARACTER becomes, and may
;; keep a note in STARTS-WORD.
(defmacro define-case-changes (copying-name destructive-name form)
  `(progn (defun ,destructive-name (string &key (start 0) end)
            (let ((end (range-end (checked-string string) start end))
                  (data (array-data string))
                  (offset (data-offset string))
                  (starts-word t))
              (declare (ignorable starts-word) (simple-string data))
              (loop for index fixnum from (+ offset start) below (%the fixnum (+ offset end))
                    do (let ((character (schar data index)))
                         (setf (schar data index) ,form)))
              string))
          (defun ,copying-name (string &key (start 0) end)
            (,destructive-name (vector-range (string string) 0 nil) :start start :end end))))

(define-case-changes string-upcase nstring-upcase (char-upcase character))
(define-case-changes string-downcase nstring-downcase (char-downcase character))
(define-case-changes string-capitalize nstring-capitalize
  (if (shiftf starts-word (not (alphanumericp character))) (char-upcase character) (char-downcase character)))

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
         (sign (and (< first end) (car (member (char string first) '(#\+ #\-)))))
         (index (if sign (1+ first) first))
         (value nil))
    (loop while (< index end)
          do (let ((digit (or (digit-weight (char string index) radix) (return))))
               (setq value (if value (+ (* value radix) digit) digit))
               (incf index)))
    (when (and value (eql sign #\-))
      (setq value (- value)))
    (cond (junk-allowed (values value index))
          ((= first end) (unparsable-integer "no non-whitespace characters in string ~S." string))
          ((< (skip-blanks string index end) end) (unparsable-integer "junk in string ~S" string))
          ((null value) (unparsable-integer "no digits in string ~S" string))
          (t (values value end)))))
