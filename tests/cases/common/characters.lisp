; dialect: common
; stress: no
;; The chapter on characters.
(defmacro show (&rest forms)
  `(let ((*print-pretty* nil))
     (format t "~{~{~S~^ ~}~^ ; ~}~%" (list ,@(mapcar (lambda (form) `(multiple-value-list ,form)) forms)))))
(defmacro fault (form)
  `(handler-case (eval ',form)
     (type-error () :type-error)
     (arithmetic-error (condition) (type-of condition))))

(show (char< #\a #\b #\c) (char/= #\a #\b #\a) (char-equal #\a #\A) (char-lessp #\a #\B) (char= #\a))
; => T ; NIL ; T ; T ; T
(show (char-upcase #\a) (char-code (char-upcase (code-char 955))) (char-code (char-upcase (code-char 223))))
; => #\A ; 923 ; 223
(show (alpha-char-p #\@) (alpha-char-p (code-char 233)) (alphanumericp #\7) (both-case-p #\7) (upper-case-p #\A))
; => NIL ; T ; T ; NIL ; T
(show (graphic-char-p #\Space) (graphic-char-p #\Tab) (standard-char-p #\Newline) (standard-char-p #\Tab))
; => T ; NIL ; T ; NIL
(show (digit-char-p #\7) (digit-char-p #\f 16) (digit-char-p #\8 8) (digit-char-p (code-char #x663)))
; => 7 ; 15 ; NIL ; 3
(show (digit-char 11 16) (digit-char 10) (character "a") (character 'b) (fault (character "ab")))
; => #\B ; NIL ; #\a ; #\B ; :TYPE-ERROR
(show (char-name #\Space) (char-name (code-char 127)) (char-name #\a) (char-name #\7) (char-name #\\))
; => "Space" ; "Rubout" ; "LATIN_SMALL_LETTER_A" ; "DIGIT_SEVEN" ; "REVERSE_SOLIDUS"
(show (name-char "linefeed") (name-char "U+41") (name-char 'tilde) (name-char "nothing") (fault (char= #\a 1)))
; => #\Newline ; #\A ; #\~ ; NIL ; :TYPE-ERROR
