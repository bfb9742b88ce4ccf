; dialect: common
;;; Proclaimed types, THE, NOTINLINE, and what is refused among declarations and bindings.

(defmacro show (form)
  `(format t "~S~%" (handler-case (multiple-value-list ,form)
                      (type-error (condition) (list :wrong (type-error-datum condition)))
                      (program-error () :malformed))))

(setq *print-pretty* nil)
(declaim (notinline opaque))
(defun opaque (x) x)

;;; Variables

(declaim (type (integer 0 9) *digit*) (double-float *scale*))
(defvar *digit* 1)
(defvar *scale* 2d0)
(show (incf *digit* (opaque 8)))
; => (9)
(show (incf *digit* (opaque 1)))
; => (:WRONG 10)
(show (let ((*digit* (opaque 'a))) *digit*))
; => (:WRONG A)
(show (funcall (lambda (*scale*) (* *scale* 2)) (opaque 3)))
; => (:WRONG 3)
(show (set (opaque '*digit*) 11))
; => (:WRONG 11)
(show (progv (opaque '(*digit*)) '(12) 0))
; => (:WRONG 12)
(show (defparameter *digit* (opaque 13)))
; => (:WRONG 13)
(show (list *digit* *scale*))
; => ((9 2.0d0))
(show (let ((free (opaque "a"))) (declare (special free) (fixnum free)) free))
; => (:WRONG "a")

;;; Functions

(declaim (ftype (function (fixnum &optional symbol) (values fixnum symbol &optional)) pair)
         (ftype (function (&key (:size fixnum)) list) sized)
         (ftype (function (t) fixnum) passed-on))
(defun pair (number &optional (name (if (zerop number) 'zero 5))) (values number name))
(defun sized (&key (size 1 given) other) (list size given other))
(defun passed-on (function) (funcall function))
(show (pair 0))
; => (0 ZERO)
(show (pair 1 'one))
; => (1 ONE)
(show (funcall (opaque 'pair) 1.5))
; => (:WRONG 1.5)
(show (funcall (opaque 'pair) 1 "one"))
; => (:WRONG "one")
(show (funcall (opaque 'pair) 1))
; => (:WRONG 5)
(show (list (sized) (sized :other "a" :size 2)))
; => (((1 NIL NIL) (2 T "a")))
(show (funcall (opaque 'sized) :size 'big))
; => (:WRONG BIG)
(show (list (passed-on (opaque (lambda () 'symbol)))))
; => (:WRONG SYMBOL)

;;; THE

(defun promised (x) (the fixnum (opaque x)))
(defun promised-inside (x) (the fixnum (let ((*scale* 1d0)) (block inner (when x (return-from inner (funcall x))) 0))))
(show (promised 1))
; => (1)
(show (promised 'a))
; => (:WRONG A)
(show (promised-inside (lambda () (values 1 2))))
; => (1 2)
(show (promised-inside (lambda () 'b)))
; => (:WRONG B)
(show (the (values integer symbol) (funcall (opaque #'floor) 7 2)))
; => (:WRONG 1)
(show (list (the (values integer integer) (floor (opaque 7) 2))))
; => ((3))
(show (the integer (floor (opaque 7) 2)))
; => (3 1)

;;; NOTINLINE

(defun twice (x) (list :function x))
(define-compiler-macro twice (x)
  `(locally (declare (notinline twice)) (list :macro (twice ,x))))
(defun usual () (twice 1))
(defun plain () (declare (notinline twice)) (list (twice 2) (funcall #'twice 3)))
(declaim (notinline twice))
(defun proclaimed () (list (twice 4) (locally (declare (inline twice)) (twice 5))))
(show (list (usual) (plain) (proclaimed)))
; => (((:MACRO (:FUNCTION 1)) ((:FUNCTION 2) (:FUNCTION 3)) ((:FUNCTION 4) (:MACRO (:FUNCTION 5)))))

;;; The closure of a local function

(show (flet ((f () 1)) (eq #'f #'f)))
; => (T)
(show (let ((n 0)) (labels ((f () (incf n) #'g) (g () #'f)) (list (eq (f) #'g) (eq (funcall (f)) #'f) n))))
; => ((T T 2))
(show (let ((hooks '())) (flet ((f () hooks)) (dotimes (i 3) (pushnew #'f hooks)) (list (length (f)) (remove #'f hooks)))))
; => ((1 NIL))
(show (labels ((depth (x) (if (atom x) 0 (1+ (reduce #'max (mapcar #'depth x)))))) (depth '(a (b (c))))))
; => (3)
(show (let ((all (loop for i below 2 collect (let ((i i)) (flet ((f () i)) #'f))))) (mapcar #'funcall all)))
; => ((0 1))

;;; Malformed forms

(show (let ((a 1) (a 2)) a))
; => :MALFORMED
(show (funcall (lambda (a &optional (b 1 a)) b) 1))
; => :MALFORMED
(show (let* ((a 1) (a (1+ a))) a))
; => (2)
(show (symbol-macrolet ((x 1)) (declare (special x)) 2))
; => :MALFORMED
(show (if (opaque t) :spared (let ((1 2)) 3)))
; => (:SPARED)
