; dialect: common
; stress: no
;; Hash tables: the four tests, and the order of iteration.
(defmacro show (&rest forms)
  `(let ((*print-pretty* nil))
     ,@(mapcar (lambda (form) `(format t "~{~S~^ ; ~}~%" (multiple-value-list ,form))) forms)))
(defmacro fault (form)
  `(handler-case (eval ',form)
     (program-error () 'program-error) (type-error () 'type-error) (package-error () 'package-error) (error () 'error)))

(defstruct point x y)
(defun entries (table) (loop for key being the hash-keys of table using (hash-value value) collect (cons key value)))
(defun tally (test keys)
  (let ((table (make-hash-table :test test)))
    (dolist (key keys table) (incf (gethash key table 0)))))
(show (entries (tally 'eq '(a b a)))
      (entries (tally #'eql (list 1 1.0 (expt 10 20) (expt 10 20) #\a #\A)))
      (entries (tally 'equal (list "a" (string #\a) "A" (list 1) (list 1))))
      (entries (tally 'equalp (list "ab" "AB" (vector #\a #\B) 1/2 0.5 0.5d0 #c(2.0 0.0) 2 '(1 . "x") '(1.0 . "X"))))
      (entries (tally 'equalp (list (make-point :x 1) (make-point :x 1.0) #2a((1 2)) #2a((1 2.0))))))
; => ((A . 2) (B . 1))
; => ((1 . 1) (1.0 . 1) (100000000000000000000 . 2) (#\a . 1) (#\A . 1))
; => (("a" . 2) ("A" . 1) ((1) . 2))
; => (("ab" . 3) (1/2 . 3) (#C(2.0 0.0) . 2) ((1 . "x") . 2))
; => ((#S(POINT :X 1 :Y NIL) . 2) (#2A((1 2)) . 2))

;; A new key takes the place that was freed last.
(let ((table (tally 'equalp '("a" "b" "c" "d"))))
  (show (remhash "B" table) (remhash "b" table) (remhash "D" table) (gethash "b" table :none) (gethash "C" table))
  (setf (gethash "e" table) 5 (gethash "B" table) 6)
  (show (entries table) (hash-table-count (clrhash table)) (gethash "a" table)))
; => T
; => NIL
; => T
; => :NONE ; NIL
; => 1 ; T
; => (("a" . 1) ("B" . 6) ("c" . 1) ("e" . 5))
; => 0
; => NIL ; NIL

;; An iteration may change or remove the present entry.
(let ((table (tally 'eql '(1 2 3 4))))
  (show (maphash (lambda (key n) (if (evenp key) (remhash key table) (setf (gethash key table) (- n)))) table)
        (entries table)
        (dolist (x '(1)) (maphash (lambda (key n) (when (> key x) (return (list key n)))) table)))
  (with-hash-table-iterator (next table)
    (show (next) (next) (values (next)))))
; => NIL
; => ((1 . -1) (3 . -1))
; => (3 -1)
; => T ; 1 ; -1
; => T ; 3 ; -1
; => NIL

(show (= (sxhash (list "a" 1)) (sxhash (list (string #\a) 1)))
      (hash-table-test (make-hash-table :test #'equal))
      (fault (gethash 1 (list 2)))
      (fault (make-hash-table :test 'string=)))
; => T
; => EQUAL
; => TYPE-ERROR
; => ERROR
