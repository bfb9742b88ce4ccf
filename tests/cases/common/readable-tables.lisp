; dialect: common
; stress: no
;; A hash table that is printed readably can be read back.
(let ((table (make-hash-table :test 'equal)))
  (setf (gethash "one" table) '(1 a) (gethash 'two table) #\2)
  (let ((copy (read-from-string (with-standard-io-syntax (prin1-to-string table)))))
    (format t "~S ~S ~S~%" (hash-table-test copy) (gethash "one" copy) (equalp table copy)))
  (format t "~S~%" (handler-case (let ((*read-eval* nil)) (write-to-string table :readably t))
                     (print-not-readable () 'refused))))
; => EQUAL (1 A) T
; => REFUSED
