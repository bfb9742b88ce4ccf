; dialect: common
; stress: no
(defmacro show (&rest forms)
  `(let ((*print-pretty* nil))
     ,@(mapcar (lambda (form) `(format t "~{~S~^ ; ~}~%" (multiple-value-list ,form))) forms)))
(defmacro fails (form &rest types)
  `(handler-case ,form (error (condition) (find-if (lambda (type) (typep condition type)) ',types))))

(defun reading (text) (fails (values (read-from-string text)) end-of-file package-error reader-error))

;; Tokens.
(show (mapcar #'reading '("12" "-12." "+1/2" "4/2" ".5" "1.e2" "1d-3" "-0.0" "1+" "+" "1/" "a.b" "1e" "123456789012345678901")))
(show (mapcar #'reading '("a\\b" "|a b|c" ":key" ":||" "#:new" "cl:car" "cl-user::x" "\\1")))
(show (mapcar #'reading '("(a" "\"a" ")" "." "(a . b c)" "(. a)" ",a" "1/0" "1e99" "a:b:c" "nowhere:x" "cl:nothing" "#<" "#\\what")))
(show (let ((*read-base* 16)) (reading "(ff 10. 1e2 a/b)")) (let ((*read-default-float-format* 'double-float)) (reading "1.5")))
(show (read-from-string "abc  d") (read-from-string "abc d" t nil :preserve-whitespace t) (read-from-string " " nil :none))

;; What follows #.
(show (reading "(#\\a #\\( #\\Newline #'f #(1 2) #3(a b) #*101 #4*10 #b101 #o17 #x-F #3r12 #c(1 2) #2a((1 2) (3 4)) #.(+ 1 2))"))
(show (reading "(a #| b #| c |# |# #+common-lisp d #-common-lisp e:f #+(or) (g #\\x #.h) #+(and (not nothing)) i . j)"))
(show (let ((list (reading "#1=(a #2=(b) #2# . #1#)"))) (list (eq (second list) (third list)) (eq (cdddr list) list))))
(defstruct point x y)
(show (point-y (reading "#S(point :x 1 y 2)")) (eval (reading "(let ((b 1) (c '(2 3))) `(a ,b ,@c . ,b))")))
(show (let ((*read-eval* nil)) (reading "#.1")) (let ((*read-suppress* t)) (reading "(a:b:c #\\what 1/0)")))

;; Readtables.
(let ((*readtable* (copy-readtable)))
  (set-macro-character #\] (get-macro-character #\)))
  (set-macro-character #\[ (lambda (stream char) (declare (ignore char)) (cons 'list (read-delimited-list #\] stream t))))
  (set-dispatch-macro-character #\# #\? (lambda (stream char count) (list char count (read stream t nil t))))
  (set-syntax-from-char #\, #\Space)
  (set-syntax-from-char #\! #\;)
  (show (reading "[1,2 [a]b #3?x]") (reading (format nil "(a! b~% c)")))
  (dolist (mode '(:preserve :downcase :invert))
    (setf (readtable-case *readtable*) mode)
    (show (mapcar #'symbol-name (reading "(abc ABC Abc a|b|)")))))
(show (reading "[a]"))
; => (12 -12 1/2 2 0.5 100.0 0.001d0 -0.0 1+ + |1/| A.B |1E| 123456789012345678901)
; => (|Ab| |a bC| :KEY :|| #:NEW CAR X |1|)
; => (END-OF-FILE END-OF-FILE READER-ERROR READER-ERROR READER-ERROR READER-ERROR READER-ERROR READER-ERROR READER-ERROR READER-ERROR PACKAGE-ERROR PACKAGE-ERROR READER-ERROR READER-ERROR)
; => (255 10 482 10/11)
; => 1.5d0
; => ABC ; 4
; => ABC ; 3
; => :NONE ; 1
; => (#\a #\( #\Newline (FUNCTION F) #(1 2) #(A B B) #*101 #*1000 5 15 -15 5 #C(1 2) #2A((1 2) (3 4)) 3)
; => (A D I . J)
; => (T T)
; => 2
; => (A 1 2 3 . 1)
; => READER-ERROR
; => NIL
; => (LIST 1 2 (LIST A) B (#\? 3 X))
; => (A C)
; => ("abc" "ABC" "Abc" "ab")
; => ("abc" "abc" "abc" "ab")
; => ("ABC" "abc" "Abc" "Ab")
; => [A]
