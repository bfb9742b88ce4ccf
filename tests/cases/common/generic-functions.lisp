; dialect: common
; stress: no
; Dispatch, and the combination of methods.
(defmacro show (&rest forms)
  `(let ((*print-pretty* nil))
     ,@(mapcar (lambda (form) `(format t "~{~S~^ ; ~}~%" (multiple-value-list ,form))) forms)))
(defmacro fails (form) `(handler-case ,form (program-error () 'program-error) (error () 'error)))

(defclass top () ())
(defclass left (top) ())
(defclass right (top) ())
(defclass bottom (left right) ())
(defstruct shape)
(defstruct (circle (:include shape)))
(defparameter *it* (make-instance 'bottom))

(defmacro onwards (name) `(cons ',name (and (next-method-p) (call-next-method))))
(macrolet ((methods (&rest classes)
             `(progn ,@(loop for class in classes collect `(defmethod kinds ((x ,class)) (onwards ,class))))))
  (methods t top left right bottom shape circle number integer float symbol list null sequence string
           vector function hash-table stream error))
(defmethod kinds ((x (eql 0))) (onwards zero))
(dolist (x (list *it* (make-circle) 0 1 1.5 nil "a" #(1) #'car (make-hash-table) *standard-output*
                 (make-condition 'error)))
  (show (kinds x)))

(defgeneric meet (a b) (:argument-precedence-order b a)
  (:method ((a integer) b) (setq a 'changed) (list 'first (call-next-method)))
  (:method (a (b symbol)) (list 'second (call-next-method (1+ a) b)))
  (:method (a b) (list a b)))
(show (meet 1 'x) (meet 1 2) (meet "a" 2) #'meet (fails (apply #'meet '(1))))

(defvar *log*)
(defmethod act ((x top) &key fast) (push 'primary *log*) (values fast 2))
(defmethod act :before ((x left) &key loud) (push (list 'before-left loud) *log*))
(defmethod act :before ((x top) &key) (push 'before-top *log*))
(defmethod act :after ((x left) &key) (push 'after-left *log*))
(defmethod act :after ((x top) &key) (push 'after-top *log*))
(defmethod act :around ((x right) &key) (push 'around *log*) (call-next-method))
(let ((*log* '()))
  (show (act *it* :fast 1 :loud t) (reverse *log*) (fails (act (make-instance 'top) :loud t)) (fails (act 1))))
(remove-method #'act (find-method #'act '(:around) (list (find-class 'right))))
(show (length (compute-applicable-methods #'act (list *it*))) (fails (eval '(defmethod act (x y) (list x y)))))

(defgeneric weight (x) (:method-combination +)
  (:method + ((x top)) 1) (:method + ((x left)) 10) (:method :around ((x bottom)) (- (call-next-method))))
(defgeneric names (x) (:method-combination list :most-specific-last)
  (:method list ((x top)) 'top) (:method list ((x right)) 'right))
(defgeneric fine (x) (:method-combination and)
  (:method and ((x top)) (error "Not reached.")) (:method and ((x left)) nil))
(define-method-combination times :operator * :identity-with-one-argument t)
(defgeneric scale (x) (:method-combination times) (:method times ((x top)) 2) (:method times ((x left)) 3))
(show (weight *it*) (names *it*) (names (make-instance 'top)) (fine *it*) (scale *it*))

(define-method-combination guarded (&optional (default 'refused))
    ((guards (:guard)) (primary () :required t))
  `(if (and ,@(mapcar (lambda (guard) `(call-method ,guard)) guards))
       (call-method ,(first primary) (,@(rest primary) (make-method (list 'end))))
       ',default))
(defgeneric halve (n) (:method-combination guarded odd)
  (:method :guard ((n integer)) (evenp n))
  (:method ((n number)) (cons (/ n 2) (call-next-method))))
(show (halve 4) (halve 5))

(defmethod no-applicable-method ((function (eql #'weight)) &rest arguments) (list 'nothing-for arguments))
(defmethod wide ((a top) b c d (e integer) &optional (f 6)) (list b c d e f))
(dotimes (i 20) (let ((i i)) (defmethod square ((n (eql i))) (* i i))))
(show (weight 1) (wide *it* 2 3 4 5) (square 7) (square 19) (fails (square 20)))
; => (BOTTOM LEFT RIGHT TOP T)
; => (CIRCLE SHAPE T)
; => (ZERO INTEGER NUMBER T)
; => (INTEGER NUMBER T)
; => (FLOAT NUMBER T)
; => (NULL SYMBOL LIST SEQUENCE T)
; => (STRING VECTOR SEQUENCE T)
; => (VECTOR SEQUENCE T)
; => (FUNCTION T)
; => (HASH-TABLE T)
; => (STREAM T)
; => (ERROR T)
; => (SECOND (FIRST (2 X)))
; => (FIRST (1 2))
; => ("a" 2)
; => #<STANDARD-GENERIC-FUNCTION COMMON-LISP-USER::MEET (3)>
; => PROGRAM-ERROR
; => 1 ; 2
; => (AROUND (BEFORE-LEFT T) BEFORE-TOP PRIMARY AFTER-TOP AFTER-LEFT)
; => PROGRAM-ERROR
; => ERROR
; => 5
; => ERROR
; => -11
; => (TOP RIGHT)
; => (TOP)
; => NIL
; => 6
; => (2 END)
; => ODD
; => (NOTHING-FOR (1))
; => (2 3 4 5 6)
; => 49
; => 361
; => ERROR
