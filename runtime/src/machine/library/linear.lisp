; Linear LISP (§5 of the paper). A string is NIL, a character, or a pair of a character and a string that is not
; empty. Programs cannot name the pair operations that are used here, so they may define their own over strings.

;;; linear

;; the first character; an error for `Λ`
(DEFUN FIRST (X)
  (COND ((NOT (ATOM X)) (CAR X))
        ((CHAR X) X)
        (T (%REFUSE "there is no first character of" X))))

;; the other characters; an error for `Λ`
(DEFUN REST (X)
  (COND ((NOT (ATOM X)) (CDR X))
        ((CHAR X) NIL)
        (T (%REFUSE "there is no character to drop from" X))))

;; the character `x` in front of `y`
(DEFUN COMBINE (X Y)
  (COND ((NOT (CHAR X)) (%REFUSE "the first argument must be one character, but is" X))
        ((NULL Y) X)
        ((OR (NOT (ATOM Y)) (CHAR Y)) (CONS X Y))
        (T (%REFUSE "the second argument must be a string, but is" Y))))
