;;;; Characters. Those of ASCII are dealt with here, and the core is asked about the rest of Unicode.

(defconstant char-code-limit #x110000)

(definline char-code (character) (%char-code character))
(definline char-int (character) (%char-code character))
(definline code-char (code) (%code-char code))

(defun character (designator)
  (let ((name (if (symbolp designator) (symbol-name designator) designator)))
    (cond ((characterp name) name)
          ((and (stringp name) (= (length name) 1)) (char name 0))
          (t (%type-error designator '(or character (string 1) (satisfies one-letter-symbol-p)))))))

(defun one-letter-symbol-p (x)
  (and (symbolp x) (= (length (symbol-name x)) 1)))

;;; Case

(defmacro code-between-p (code first last)
  `(and (>= ,code ,(%char-code first)) (<= ,code ,(%char-code last))))

(defun char-upcase (character)
  (let ((code (char-code character)))
    (cond ((code-between-p code #\a #\z) (code-char (- code 32)))
          ((< code 128) character)
          (t (rarely (%upcase character))))))

(defun char-downcase (character)
  (let ((code (char-code character)))
    (cond ((code-between-p code #\A #\Z) (code-char (+ code 32)))
          ((< code 128) character)
          (t (rarely (%downcase character))))))

(defun upper-case-p (character)
  (not (eq (char-downcase character) character)))

(defun lower-case-p (character)
  (not (eq (char-upcase character) character)))

(defun both-case-p (character)
  (or (lower-case-p character) (upper-case-p character)))

;;; Comparison

(definline caseless-char-code (character) (%char-code (char-downcase character)))

;; Defines NAME to compare the codes that KEY gives, as the function OPERATOR compares numbers.
(defmacro define-character-comparison (name operator key)
  `(progn
     (defun ,name (x &optional (y nil y-given) &rest more)
       (cond (more (apply #',operator (,key x) (,key y) (mapcar #',key more)))
             (y-given (,operator (,key x) (,key y)))
             (t (,key x) t)))
     (define-compiler-macro ,name (x y &rest more)
       (character-comparison-form ',operator ',key (list* x y more)))))

(defun character-comparison-form (operator key forms)
  (cons operator (mapcar (lambda (form) (if (characterp form) (funcall key form) (list key form))) forms)))

(define-character-comparison char= = char-code)
(define-character-comparison char/= /= char-code)
(define-character-comparison char< < char-code)
(define-character-comparison char> > char-code)
(define-character-comparison char<= <= char-code)
(define-character-comparison char>= >= char-code)
(define-character-comparison char-equal = caseless-char-code)
(define-character-comparison char-not-equal /= caseless-char-code)
(define-character-comparison char-lessp < caseless-char-code)
(define-character-comparison char-greaterp > caseless-char-code)
(define-character-comparison char-not-greaterp <= caseless-char-code)
(define-character-comparison char-not-lessp >= caseless-char-code)

;;; Classes

(defun alpha-char-p (character)
  (let ((code (char-code character)))
    (if (< code 128)
        (let ((small (logior code 32)))
          (code-between-p small #\a #\z))
        (rarely (%letterp character)))))

(defun alphanumericp (character)
  (or (alpha-char-p character) (and (digit-char-p character) t)))

(defun graphic-char-p (character)
  (let ((code (char-code character)))
    (or (code-between-p code #\Space #\~) (>= code 160))))

(defun standard-char-p (character)
  (let ((code (char-code character)))
    (or (code-between-p code #\Space #\~) (= code 10))))

;;; Digits

(definline checked-radix (radix)
  (if (and (%fixnump radix) (<= 2 radix 36)) radix (%type-error radix '(integer 2 36))))

;; The weight of a decimal digit of another script, from the code of the zero of each.
(defun foreign-digit-weight (code)
  (dolist (zero '(#x660 #x6f0 #x7c0 #x966 #x9e6 #xa66 #xae6 #xb66 #xbe6 #xc66 #xce6 #xd66 #xde6 #xe50 #xed0 #xf20
                  #x1040 #x1090 #x17e0 #x1810 #x1946 #x19d0 #x1a80 #x1a90 #x1b50 #x1bb0 #x1c40 #x1c50 #xa620 #xa8d0
                  #xa900 #xa9d0 #xa9f0 #xaa50 #xabf0 #xff10 #x104a0 #x10d30 #x11066 #x110f0 #x11136 #x111d0 #x112f0
                  #x11450 #x114d0 #x11650 #x116c0 #x11730 #x118e0 #x11950 #x11c50 #x11d50 #x11da0 #x11f50 #x16a60
                  #x16ac0 #x16b50 #x1d7ce #x1d7d8 #x1d7e2 #x1d7ec #x1d7f6 #x1e140 #x1e2f0 #x1e4f0 #x1e950 #x1fbf0))
    (when (<= zero code (+ zero 9))
      (return (- code zero)))))

(defun digit-weight (character radix)
  (let* ((code (char-code character))
         (weight (cond ((code-between-p code #\0 #\9) (- code 48))
                       ((code-between-p code #\A #\Z) (- code 55))
                       ((code-between-p code #\a #\z) (- code 87))
                       ((>= code 128) (rarely (and (%numeralp character) (foreign-digit-weight code)))))))
    (and weight (< weight radix) weight)))

(defun digit-char-p (character &optional (radix 10))
  (digit-weight character (checked-radix radix)))

(defun digit-char (weight &optional (radix 10))
  (and (< (checked-natural weight) (checked-radix radix))
       (code-char (+ weight (if (< weight 10) 48 55)))))

;;; Names. Beyond ASCII, a character that is not graphic is named by its code, and the others have no name.

(defparameter *control-character-names*
  #("Nul" "Soh" "Stx" "Etx" "Eot" "Enq" "Ack" "Bel" "Backspace" "Tab" "Newline" "Vt" "Page" "Return" "So" "Si" "Dle"
    "Dc1" "Dc2" "Dc3" "Dc4" "Nak" "Syn" "Etb" "Can" "Em" "Sub" "Esc" "Fs" "Gs" "Rs" "Us" "Space"))

;; The names that are read, but are not the ones that CHAR-NAME gives.
(defparameter *other-character-names*
  '(("Null" . 0) ("Bell" . #x1f514) ("Bs" . 8) ("Ht" . 9) ("Linefeed" . 10) ("Lf" . 10) ("Nl" . 10) ("Formfeed" . 12)
    ("Ff" . 12) ("Np" . 12) ("Cr" . 13) ("Escape" . 27) ("Altmode" . 27) ("Alt" . 27) ("Sp" . 32) ("Rubout" . 127)
    ("Delete" . 127) ("Del" . 127) ("No-break_space" . 160) ("Replacement_character" . #xfffd)))

;; What Unicode calls each of the other standard characters.
(defun standard-character-name (character)
  (cond ((upper-case-p character) (join-names "LATIN_CAPITAL_LETTER_" (string character)))
        ((lower-case-p character) (join-names "LATIN_SMALL_LETTER_" (string (char-upcase character))))
        ((digit-char-p character) (format nil "DIGIT_~:@(~R~)" (digit-char-p character)))
        (t (%ref #("EXCLAMATION_MARK" "QUOTATION_MARK" "NUMBER_SIGN" "DOLLAR_SIGN" "PERCENT_SIGN" "AMPERSAND"
                   "APOSTROPHE" "LEFT_PARENTHESIS" "RIGHT_PARENTHESIS" "ASTERISK" "PLUS_SIGN" "COMMA" "HYPHEN-MINUS"
                   "FULL_STOP" "SOLIDUS" "COLON" "SEMICOLON" "LESS-THAN_SIGN" "EQUALS_SIGN" "GREATER-THAN_SIGN"
                   "QUESTION_MARK" "COMMERCIAL_AT" "LEFT_SQUARE_BRACKET" "REVERSE_SOLIDUS" "RIGHT_SQUARE_BRACKET"
                   "CIRCUMFLEX_ACCENT" "LOW_LINE" "GRAVE_ACCENT" "LEFT_CURLY_BRACKET" "VERTICAL_LINE"
                   "RIGHT_CURLY_BRACKET" "TILDE")
                 (position character "!\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~")))))

(defun char-name (character)
  (let ((code (char-code character)))
    (cond ((<= code 32) (%ref *control-character-names* code))
          ((< code 127) (standard-character-name character))
          ((= code 127) "Rubout")
          ((not (graphic-char-p character)) (join-names "U" (integer-to-string code 16))))))

;; The code in a name such as U+3BB or U3BB.
(defun code-in-character-name (name)
  (when (and (> (length name) 1) (char-equal (char name 0) #\U))
    (let ((digits (subseq name (if (char= (char name 1) #\+) 2 1))))
      (when (and (plusp (length digits)) (every (lambda (digit) (digit-char-p digit 16)) digits))
        (parse-integer digits :radix 16)))))

(defun name-char (designator)
  (let* ((name (string designator))
         (code (or (position name *control-character-names* :test #'string-equal :from-end t)
                   (cdr (assoc name *other-character-names* :test #'string-equal))
                   (code-in-character-name name)
                   (loop for code from 33 below 127
                         when (string-equal name (char-name (code-char code))) return code))))
    (and code (< code char-code-limit) (code-char code))))
