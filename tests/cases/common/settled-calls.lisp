; dialect: common
; Calls whose keywords and functions are settled when they are compiled must mean what the functions themselves do.
(defmacro show (form) `(format t "~s~%" (let ((*print-pretty* nil)) (handler-case ,form (error () :error)))))
(defvar *order* '())
(defun noted (tag value) (push tag *order*) value)
(defun half (x) (floor x 2))
(defun in-order (value) (list value (reverse (shiftf *order* '()))))

(show (in-order (find (noted 1 2) (noted 2 '(1 4 5)) :key (noted 3 #'half) :start (noted 4 0) :test (noted 5 nil))))
; => (4 (1 2 3 4 5))
(show (in-order (sort (noted 1 (list 3 1 2)) (noted 2 '>) :key (noted 3 nil))))
; => ((3 2 1) (1 2 3))
(show (in-order (reduce (noted 1 #'list) (noted 2 '(1 2)) :initial-value (noted 3 0) :from-end (noted 4 t))))
; => ((1 (2 0)) (1 2 3 4))
(show (let ((x 1)) (position x '(2 1) :start (progn (setq x 2) 0))))
; => 1
(show (find 2 '(2 4) :key #'half :key #'identity))
; => 4
(show (find 2 '(2 4) :allow-other-keys t :other 1))
; => 2
(show (let ((keyword :key)) (find 2 '(2 4) keyword #'half)))
; => 4

; A quoted name means the global function.
(show (flet ((half (x) x)) (list (find 2 '(2 4) :key 'half) (find 2 '(2 4) :key #'half) (mapcar 'half '(4)))))
; => (4 2 (2))
(show (dolist (x '(1 2)) (member-if (lambda (y) (when (> y x) (return (list x y)))) '(1 2))))
; => (1 2)
(show (find-if (lambda (row) (find 3 row :key (lambda (x) (+ x (length row))))) '((1) (1 5))))
; => (1 5)
(show (list (reduce #'+ '()) (reduce (lambda (&rest all) all) #()) (reduce #'half '(5) :key #'1+)))
; => (0 NIL 6)
(show (reduce #'half '()))
; => :ERROR
(show (list (every #'< '(1 2) #(2 3 0)) (some #'> '(1 5) '(2 3)) (notany #'oddp "") (map 'string #'char '("ab") '(1))))
; => (T T T "b")
(show (let ((words (list "a"))) (pushnew "A" words :test #'string=) (pushnew "b" words :key #'length) words))
; => ("A" "a")
(show (list (member 'b '(a b 3)) (member 3.0 '(a 3)) (member (copy-seq "ab") '("a" "cb" "ab") :test #'equal)))
; => ((B 3) NIL ("ab"))
(show (delete-if #'oddp (list 1 1 2 3 4 5)))
; => (2 4)
(show (let ((all (list 1 2 3 2 4)))
; => ((1 3 4) T T NIL)
        (list (remove 2 all) (eq (remove 9 all) all) (tailp (cddr all) (remove 2 all :count 1))
              (tailp (last all) (remove-if #'evenp all :end 4 :from-end t)))))
(show (remove-duplicates '("a" "A" "b") :test #'string-equal))
; => ("A" "b")
(show (list (string< "ab" "abc") (string>= "b" 'a) (string-lessp "aB" "Ac") (string/= "xab" "ab" :start1 1)))
; => (2 0 1 NIL)

; Printing.
(show (in-order (write-to-string (noted 1 10) :radix (noted 2 t) :base (noted 3 2))))
; => ("#b1010" (1 2 3))
(show (let ((*print-base* 36)) (mapcar #'princ-to-string (list 0 -35 -2305843009213693952))))
; => ("0" "-Z" "-HIO94MRRLK3K")
(show (with-output-to-string (outer)
; => "out1"
        (write-string "out" outer)
        (write-string (with-output-to-string (inner) (princ (with-output-to-string (s) (princ 1 s)) inner)) outer)))
(show (loop for n in '(1 1234567) collect (format nil "~:d|~,,'.,2:@d|~4,2f" n n (/ n 200.0))))
; => ("1|+1|0.00" "1,234,567|+1.23.45.67|6172.83")

; Accessors.
(defclass box () ((content :initarg :content :accessor content)))
(defclass crate (box) (a b c d e f g h (i :initform 9)))
(defun refill (box) (list (content box) (incf (content box))))
(defvar *box* (make-instance 'box :content 1))
(show (list (refill *box*) (refill *box*) (refill (make-instance 'crate :content 7))))
; => ((1 2) (2 3) (7 8))
(show (progn (change-class *box* 'crate) (list (refill *box*) (slot-value *box* 'i) (slot-boundp *box* 'h))))
; => ((3 4) 9 NIL)
(defmethod content :around ((box crate)) (* 10 (call-next-method)))
(defmethod (setf content) ((value (eql 3)) (box box)) :refused)
(show (list (refill *box*) (refill (make-instance 'box :content 1)) (refill (make-instance 'box :content 2))))
; => ((40 41) (1 2) (2 :REFUSED))
(show (refill (make-instance 'box)))
; => :ERROR
(fmakunbound 'content)
(defun content (box) (declare (ignore box)) 0)
(show (refill (make-instance 'box :content 5)))
; => (0 1)

; Compiled code searches a table by itself for some keys, and must agree with the runtime that enters them.
(defun tally (test keys)
  (let ((table (make-hash-table :test test)))
    (dotimes (round 3 (list (hash-table-count table) (loop for key in keys sum (gethash key table 0))))
      (when (= round 1)
        (clrhash table))
      (dolist (key keys)
        (incf (gethash key table 0)))
      (remhash (first keys) table))))
(defvar *keys*
  (loop for n below 700
        append (list n (- -1 n) (ash (1+ n) 40) (ash (1+ n) 70) (+ n 0.5) (+ n 1d300) (code-char n) (make-symbol "S")
                     (list (mod n 9)) (format nil "~d" (mod n 50)))))
(show (let ((table (make-hash-table :test 'equal)))
; => (3 2 2)
        (dolist (key '("a" "b" "a" "a" (1) (1) "b") (list (gethash "a" table) (gethash "b" table) (gethash '(1) table)))
          (incf (gethash (copy-seq key) table 0)))))
(show (list (tally 'eql *keys*) (tally 'equal *keys*) (tally 'eq '(a b nil #\a 1))))
; => ((6300 992598) (4959 1118290) (4 8))
