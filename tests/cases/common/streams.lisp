; dialect: common
; stress: no
(defmacro show (&rest forms)
  `(let ((*print-pretty* nil))
     ,@(mapcar (lambda (form) `(format t "~{~S~^ ; ~}~%" (multiple-value-list ,form))) forms)))
(defmacro fails (form &rest types)
  `(handler-case ,form (error (condition) (find-if (lambda (type) (typep condition type)) ',types))))

;; Strings.
(with-input-from-string (in (format nil "ab  cd~%12 (x)~%last"))
  (show (read-char in) (unread-char #\a in) (peek-char #\b in) (read in) (peek-char t in) (read-line in) (read in)
        (read-line in) (listen in) (read-line in) (read-line in nil :end) (fails (read-char in) end-of-file)))
(show (let (at) (list (with-input-from-string (in "1 22 333" :start 2 :index at) (read in)) at)))
(show (map 'list #'char-code (with-output-to-string (out) (fresh-line out) (write-string "abc" out :start 2) (fresh-line out) (fresh-line out))))
(show (let ((text (make-array 0 :element-type 'character :fill-pointer 0 :adjustable t)))
        (with-output-to-string (out text) (format out "a~4Tb"))
        text))

;; Streams that are made of others.
(let* ((log (make-string-output-stream))
       (copy (make-string-output-stream))
       (parts (make-concatenated-stream (make-string-input-stream "(a b") (make-string-input-stream "c) d")))
       (echo (make-echo-stream parts (make-broadcast-stream log copy))))
  (show (read-preserving-whitespace echo) (get-output-stream-string log) (read-line echo) (get-output-stream-string copy)))
(show (let ((out (make-string-output-stream))) (close out) (fails (write-char #\a out) stream-error)))

;; Pathnames.
(show (mapcar (lambda (name) (list (pathname-directory name) (pathname-name name) (pathname-type name)))
              '("/a/b/c.d.e" "../x" ".rc" "a/**/*.lisp")))
(show (merge-pathnames "b/c" "/a/x.y") (equal #p"a.b" (make-pathname :name "a" :type "b")) (enough-namestring "/a/b/c.d" "/a/"))
(show (pathname-match-p "/a/b/test-1.lisp" "/**/test-*.lisp") (translate-pathname "/a/b/c.lisp" "/a/**/*.lisp" "/z/**/*.bak"))

;; Files.
(require "asdf")
(uiop:with-temporary-file (:pathname path)
  (show (fails (open path :direction :output) file-error) (open path :direction :output :if-exists nil))
  (with-open-file (out path :direction :output :if-exists :supersede)
    (format out "(defvar *loaded* (pathname-type *load-truename*))~%"))
  (with-open-file (out path :direction :output :if-exists :append)
    (format out "; ~C~%" (code-char 955)))
  (ignore-errors (with-open-file (out path :direction :output :if-exists :append) (error "stop")))
  (show (load path) (symbol-value '*loaded*) (length (uiop:read-file-lines path)))
  (with-open-file (in path)
    (show (file-length in) (read-char in) (read in) (file-position in) (file-position in 8) (read in)))
  (with-open-file (out path :direction :output :if-exists :supersede :element-type '(signed-byte 16))
    (write-sequence '(1 -2 300) out)
    (file-position out 0)
    (write-byte 7 out))
  (with-open-file (both path :direction :io :if-exists :overwrite :element-type '(unsigned-byte 8))
    (let ((bytes (make-array 8 :initial-element nil)))
      (show (read-byte both) (write-byte 9 both) (file-position both :start) (read-sequence bytes both) bytes)))
  (show (delete-file path) (probe-file path) (fails (open path) file-error) (open path :if-does-not-exist nil)))
(show (uiop:split-string "a b  c") (uiop:split-string "a,b,c" :separator "," :max 2) (uiop:string-suffix-p "abc" "bc"))

;; The calendar.
(show (encode-universal-time 1 2 3 29 2 2024 0) (decode-universal-time 3918164521 5) (decode-universal-time 0 0))
; => #\a
; => NIL
; => #\b
; => B
; => #\c
; => "cd" ; NIL
; => 12
; => "(x)" ; NIL
; => T
; => "last" ; T
; => :END ; T
; => END-OF-FILE
; => (22 5)
; => (99 10)
; => "a   b"
; => (A BC)
; => "(a bc)"
; => " d" ; T
; => "(a bc) d"
; => STREAM-ERROR
; => (((:ABSOLUTE "a" "b") "c.d" "e") ((:RELATIVE :UP) "x" NIL) (NIL ".rc" NIL) ((:RELATIVE "a" :WILD-INFERIORS) :WILD "lisp"))
; => #P"/a/b/c.y"
; => T
; => "b/c.d"
; => T
; => #P"/z/b/c.bak"
; => FILE-ERROR
; => NIL
; => T
; => "tmp"
; => 2
; => 55
; => #\(
; => DEFVAR
; => 8
; => T
; => *LOADED*
; => 7
; => 9
; => T
; => 6
; => #(7 9 254 255 44 1 NIL NIL)
; => T
; => NIL
; => FILE-ERROR
; => NIL
; => ("a" "b" "" "c")
; => ("a,b" "c")
; => T
; => 3918164521
; => 1 ; 2 ; 22 ; 28 ; 2 ; 2024 ; 2 ; NIL ; 5
; => 0 ; 0 ; 0 ; 1 ; 1 ; 1900 ; 0 ; NIL ; 0
