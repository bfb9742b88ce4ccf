; dialect: common
; stress: no
(defmacro show (&rest forms)
  `(let ((*print-pretty* nil))
     ,@(loop for form in forms
             collect `(format t "~{~S~^ ; ~}~%"
                              (handler-case (multiple-value-list ,form)
                                (type-error (c) (list :type-error (type-error-datum c)))
                                (error () '(:error)))))))
(defun opaque (x) x)

;; A constant type and a computed one must agree.
(deftype small (&optional (limit 9)) `(integer 0 ,limit))
(deftype pair-of (&optional type) `(cons ,type ,type))
(defparameter *things*
  (list 0 7 -3 (expt 2 64) 1/2 1.5 2d0 #c(1 2) #c(1d0 2d0) #\a nil :key 'name '(1 . 2) '(a) "text" #(1 2) #*10
        (make-array 2 :element-type 'double-float :initial-element 0d0) (make-array '(2 3))
        (make-array 4 :fill-pointer 1) #'car (make-hash-table)))
(defun places-of (test) (loop for x in *things* for i from 0 when (funcall test x) collect i))
(defmacro members (&rest types)
  `(progn ,@(loop for type in types
                  collect `(let ((inline (places-of (lambda (x) (typep x ',type))))
                                 (called (places-of (lambda (x) (typep x (opaque ',type))))))
                             (show (if (equal inline called) inline :different))))))
(members small (small 3) (unsigned-byte 65) (signed-byte 8) (integer * (0)) (real (0) 2) (float 2.0) bignum
         (complex double-float) (complex rational) (pair-of integer) (cons symbol null) pair-of sequence (vector t)
         (simple-array double-float (*)) (array * (2 *)) (array t 1) (string 4) simple-array (member 7 2d0 name)
         (and integer (satisfies oddp)) (or keyword standard-char function hash-table) (not atom))

(show (mapcar #'type-of *things*))

;; SUBTYPEP.
(defmacro subtypes (&rest pairs)
  `(show (loop for (a b) on ',pairs by #'cddr
               collect (multiple-value-bind (answer sure) (subtypep a b) (if sure answer '?)))))
(subtypes bit small  (integer 0 10) (or (integer 0 4) (integer 5 10))
          (rational 0 10) (or (rational 0 4) (rational 5 10))
          (member 1 2 3) (integer 1 3)  (integer 1 3) (member 1 2 3)  (float 0.0 1.0) (real 0 (1))
          integer (or fixnum bignum))
(subtypes list sequence  (and symbol list) null  string (vector t)  (simple-vector 3) (array * (*))  vector simple-array
          (cons (or symbol integer)) (or (cons symbol) (cons integer))  (cons nil) nil  keyword symbol)
(subtypes (satisfies evenp) integer  (and integer (satisfies evenp)) number  type-error condition  error warning
          file-stream stream  hash-table atom  standard-char base-char)

;; COERCE.
(show (list (coerce 1/2 'float) (coerce 1 'double-float) (coerce 1.5 'complex) (coerce 2 '(complex double-float)))
      (list (coerce "ab" 'list) (coerce '(#\a) 'string) (coerce '(1 0) 'bit-vector) (coerce "ab" 'simple-vector))
      (list (coerce "a" 'character) (funcall (coerce '(lambda (x) (* x x)) 'function) 3)
            (funcall (coerce '+ 'function)))
      (type-of (coerce '(1 2) '(vector (unsigned-byte 8))))
      (coerce (opaque 1.5) 'integer))

;; The macros that check.
(defun half (n) (declare (type small n)) (the integer (floor n 2)))
(show (half 7) (half (opaque 10))
      (the (values integer symbol) (opaque (values 1 2)))
      (the string (opaque 'name))
      (loop for x in '(1 a "s" (1)) collect (typecase x (small :small) ((or symbol string) :name) (otherwise :other)))
      (etypecase (opaque 1) (string 1) (cons 2))
      (let ((cell (list 'a)))
        (handler-bind ((type-error (lambda (c) (store-value (if (eq (type-error-datum c) 'a) "b" 3)))))
          (list (ctypecase (car cell) (integer (* 2 (car cell)))) cell)))
      (let ((x (opaque 'a)))
        (handler-bind ((type-error (lambda (c) (format t "~A~%" c) (store-value 1))))
          (list (check-type x small "a digit") x))))

;; EQUALP.
(show (loop for (a b) on (list 1 1.0 #\a #\A "Ab" #(#\a #\B) '(1 ("x")) '(1d0 ("X")) #2a((1 2)) #(1 2) 'a "A"
                               (make-array 3 :fill-pointer 1 :initial-element 0) #*0 (make-hash-table) (make-hash-table)
                               (make-hash-table) (make-hash-table :test 'equal))
            by #'cddr
            collect (equalp a b)))
; => (0 1)
; => (0)
; => (0 1 3)
; => (0 1 2)
; => (2)
; => (4 5 6)
; => (6)
; => (3)
; => (8)
; => (7)
; => (13)
; => (14)
; => (13 14)
; => (10 13 14 15 16 17 18 20)
; => (16 20)
; => (18)
; => (19)
; => (16 20)
; => (15)
; => (15 16 17 18 19)
; => (1 6 12)
; => (1 2)
; => (9 11 21 22)
; => (13 14)
; => (BIT (INTEGER 0 4611686018427387903) FIXNUM (INTEGER 4611686018427387904) RATIO SINGLE-FLOAT DOUBLE-FLOAT (COMPLEX RATIONAL) (COMPLEX DOUBLE-FLOAT) STANDARD-CHAR NULL KEYWORD SYMBOL CONS CONS (SIMPLE-ARRAY CHARACTER (4)) (SIMPLE-VECTOR 2) (SIMPLE-BIT-VECTOR 2) (SIMPLE-ARRAY DOUBLE-FLOAT (2)) (SIMPLE-ARRAY T (2 3)) (VECTOR T 4) COMPILED-FUNCTION HASH-TABLE)
; => (T T NIL T T NIL T)
; => (T T NIL T NIL T T T)
; => (? T T NIL T T T)
; => (0.5 1.0d0 #C(1.5 0.0) #C(2.0d0 0.0d0))
; => ((#\a #\b) "a" #*10 #(#\a #\b))
; => (#\a 9 0)
; => (SIMPLE-ARRAY (UNSIGNED-BYTE 8) (2))
; => :TYPE-ERROR ; 1.5
; => 3 ; 1
; => :TYPE-ERROR ; 10
; => 1
; => :TYPE-ERROR ; NAME
; => (:SMALL :NAME :NAME :OTHER)
; => :TYPE-ERROR ; 1
; => (6 (3))
; => The value of X is A, which is not a digit.
; => (NIL 1)
; => (T T T T NIL NIL T T NIL)
