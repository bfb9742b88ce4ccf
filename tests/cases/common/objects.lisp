; dialect: common
; stress: no
; Classes, the protocol of initialisation, and slots.
(defmacro show (&rest forms)
  `(let ((*print-pretty* nil))
     ,@(mapcar (lambda (form) `(format t "~{~S~^ ; ~}~%" (multiple-value-list ,form))) forms)))
(defmacro fails (form) `(handler-case ,form (program-error () 'program-error) (error () 'error)))
(defun slots (object &rest names)
  (loop for name in names collect (if (slot-boundp object name) (slot-value object name) '-)))

(defclass point () ((x :initarg :x :accessor x) (y :initarg :y :initarg :height :initform 0 :accessor y)))
(defclass counted () ((total :allocation :class :initform 0 :accessor total)))
(defclass pixel (point counted) ((y :initform 5) (colour :initarg :colour)) (:default-initargs :colour 'red))
(defun new-pixel () (make-instance 'pixel :x 1))
(show (slots (make-instance 'point :x 1 :y 2) 'x 'y)
      (slots (make-instance 'point :height 3 :y 2) 'x 'y)
      (slots (new-pixel) 'x 'y 'colour 'total)
      (slots (apply #'make-instance 'pixel '(:colour blue)) 'x 'y 'colour)
      (fails (make-instance 'point :z 1))
      (slots (make-instance 'point :z 1 :allow-other-keys t) 'y)
      (handler-case (x (make-instance 'point)) (unbound-slot (c) (cell-error-name c))))

; A call that has been made already must notice each new method.
(defmethod initialize-instance :after ((it counted) &key (weight 1)) (incf (total it) weight))
(show (total (new-pixel)) (total (make-instance 'pixel :weight 10)))
(defmethod initialize-instance :around ((it pixel) &rest initargs) (apply #'call-next-method it :x 7 initargs))
(show (x (new-pixel)) (slots (reinitialize-instance (new-pixel) :y 9) 'x 'y))

; Old instances follow a class that is redefined.
(defparameter *old* (new-pixel))
(show (y *old*))
(defclass point () ((x :initarg :x :accessor x) (z :initform 'deep :reader z)))
(defclass pixel (point counted) ((colour :initarg :colour)))
(defmethod update-instance-for-redefined-class :after ((it point) added discarded values &key)
  (show (list added discarded values)))
(show (z *old*) (slot-exists-p *old* 'y) (fails (y *old*)))

(defclass polar () ((x) (radius :initarg :radius) (angle :initform 0)))
(defmethod update-instance-for-different-class :before ((old point) (new polar) &key)
  (setf (slot-value new 'angle) (z old)))
(show (slots (change-class *old* 'polar :radius 2) 'x 'radius 'angle) (type-of *old*) (typep *old* 'point))

(defmethod slot-unbound (class (it polar) (name (eql 'radius))) (setf (slot-value it name) 1))
(defmethod slot-missing (class (it polar) name operation &optional value) (list name operation value))
(defstruct cell (content 1 :type fixnum))
(show (slot-value (make-instance 'polar) 'radius)
      (slot-value *old* 'nothing)
      (with-slots (x (r radius)) *old* (incf x) (rotatef x r) (list x r))
      (with-slots (content) (make-cell) (incf content 2) content)
      (fails (setf (slot-value (make-cell) 'content) (read-from-string "a"))))

(defclass early (late) () (:documentation "Comes first."))
(show (fails (make-instance 'early)))
(defclass late () ((n :initform 3)))
(show (slots (make-instance 'early) 'n) (subtypep 'early 'late) (documentation 'early 'type) (find-class 'early)
      (mapcar (lambda (x) (class-name (class-of x))) (list 1 1.0 'a nil '(1) #\a (make-cell) #'x (find-class 'cell))))
; => (1 2)
; => (- 3)
; => (1 5 RED 0)
; => (- 5 BLUE)
; => PROGRAM-ERROR
; => (0)
; => X
; => 1
; => 11
; => 7
; => (7 9)
; => 5
; => ((Z) (Y) (Y 5))
; => DEEP
; => NIL
; => ERROR
; => (7 2 DEEP)
; => POLAR
; => NIL
; => 1
; => (NOTHING SLOT-VALUE NIL)
; => (2 8)
; => 3
; => ERROR
; => ERROR
; => (3)
; => T ; T
; => "Comes first."
; => #<STANDARD-CLASS COMMON-LISP-USER::EARLY>
; => (FIXNUM SINGLE-FLOAT SYMBOL NULL CONS CHARACTER CELL STANDARD-GENERIC-FUNCTION STRUCTURE-CLASS)
