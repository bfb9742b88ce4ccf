;;;; Characters, which are those of Unicode.

(defconstant char-code-limit #x110000)

(definline char-code (character) (%char-code character))
(definline char-int (character) (%char-code character))
(definline code-char (code) (%code-char code))

(defun character (designator)
  (cond ((characterp designator) designator)
        ((and (or (symbolp designator) (stringp designator)) (= (length (string designator)) 1))
         (char (string designator) 0))
        (t (%type-error designator '(or character (string 1))))))

;;; Case

(defun char-upcase (character)
  (let ((code (char-code character)))
    (cond ((<= 97 code 122) (code-char (- code 32)))
          ((< code 128) character)
          (t (%upcase character)))))

(defun char-downcase (character)
  (let ((code (char-code character)))
    (cond ((<= 65 code 90) (code-char (+ code 32)))
          ((< code 128) character)
          (t (%downcase character)))))

(defun upper-case-p (character) (not (eq (char-downcase character) character)))
(defun lower-case-p (character) (not (eq (char-upcase character) character)))
(defun both-case-p (character) (or (upper-case-p character) (lower-case-p character)))

;;; Comparing

(definline code-without-case (character) (char-code (char-downcase character)))

;; Defines NAME as the COMPARISON of the KEYs of its arguments.
(defmacro define-character-comparison (name comparison key)
  `(progn
     (defun ,name (x &optional (y nil y-given) &rest more)
       (cond (more (apply #',comparison (,key x) (,key y) (mapcar #',key more)))
             (y-given (,comparison (,key x) (,key y)))
             (t (,key x) t)))
     (define-compiler-macro ,name (x y &rest more)
       (cons ',comparison (mapcar (lambda (form) (list ',key form)) (list* x y more))))))

(define-character-comparison char= = %char-code)
(define-character-comparison char/= /= %char-code)
(define-character-comparison char< < %char-code)
(define-character-comparison char> > %char-code)
(define-character-comparison char<= <= %char-code)
(define-character-comparison char>= >= %char-code)
(define-character-comparison char-equal = code-without-case)
(define-character-comparison char-not-equal /= code-without-case)
(define-character-comparison char-lessp < code-without-case)
(define-character-comparison char-greaterp > code-without-case)
(define-character-comparison char-not-greaterp <= code-without-case)
(define-character-comparison char-not-lessp >= code-without-case)

;;; Classes

(defun alpha-char-p (character)
  (let ((code (char-code character)))
    (if (< code 128) (<= 97 (logior code 32) 122) (%letterp character))))

(defun alphanumericp (character)
  (let ((code (char-code character)))
    (or (alpha-char-p character) (<= 48 code 57) (and (>= code 128) (%numeralp character)))))

(defun graphic-char-p (character)
  (let ((code (char-code character)))
    (or (<= 32 code 126) (>= code 160))))

(defun standard-char-p (character)
  (let ((code (char-code character)))
    (or (<= 32 code 126) (= code 10))))

(definline checked-radix (radix)
  (if (and (%fixnump radix) (<= 2 radix 36)) radix (%type-error radix '(integer 2 36))))

(defun digit-char-p (character &optional (radix 10))
  (let* ((code (char-code character))
         (weight (cond ((<= 48 code 57) (- code 48))
                       ((<= 97 (logior code 32) 122) (- (logior code 32) 87))
                       (t 36))))
    (and (< weight (checked-radix radix)) weight)))

(defun digit-char (weight &optional (radix 10))
  (cond ((minusp (checked-integer weight)) (%type-error weight 'unsigned-byte))
        ((< weight (checked-radix radix)) (code-char (+ weight (if (< weight 10) 48 55))))))

;;; Names

;; The names of the characters from code 0 up to the space.
(defvar *control-character-names*
  '("Nul" "Soh" "Stx" "Etx" "Eot" "Enq" "Ack" "Bel" "Backspace" "Tab" "Newline" "Vt" "Page" "Return" "So" "Si" "Dle" "Dc1"
    "Dc2" "Dc3" "Dc4" "Nak" "Syn" "Etb" "Can" "Em" "Sub" "Esc" "Fs" "Gs" "Rs" "Us" "Space"))

(defvar *other-character-names*
  '(("Rubout" . 127) ("Delete" . 127) ("Del" . 127) ("Null" . 0) ("Linefeed" . 10) ("Nl" . 10) ("Lf" . 10) ("Cr" . 13)
    ("Escape" . 27) ("Altmode" . 27) ("Bell" . 7) ("Formfeed" . 12) ("Sp" . 32) ("No-break_space" . 160)))

(defun char-name (character)
  (let ((code (char-code character)))
    (cond ((<= code 32) (copy-seq (nth code *control-character-names*)))
          ((= code 127) "Rubout")
          ((not (graphic-char-p character)) (format nil "U~4,'0X" code)))))

;; Any character can be named by its code, as in U+3BB.
(defun name-char (designator)
  (let* ((name (string designator))
         (digits (and (> (length name) 1) (char-equal (char name 0) #\U) (string-left-trim "+" (subseq name 1))))
         (code (or (position name *control-character-names* :test #'string-equal)
                   (cdr (assoc name *other-character-names* :test #'string-equal))
                   (and digits
                        (plusp (length digits))
                        (every (lambda (digit) (digit-char-p digit 16)) digits)
                        (parse-integer digits :radix 16)))))
    (and code (< code char-code-limit) (code-char code))))
