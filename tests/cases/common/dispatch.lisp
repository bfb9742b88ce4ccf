; dialect: common
; What a generic function remembers of its calls is forgotten when a method or a class changes.
(setf *print-pretty* nil)
(defun show (&rest values) (format t "~{~s~^ ~}~%" values))
(defun twice (function &rest arguments) (list (apply function arguments) (apply function arguments) (apply function arguments)))

;;; More classes than the table of recent layouts has slots

(defclass base () ((size :initarg :size :accessor size)))
(defgeneric rank (thing))
(defvar *things*
  (loop for number below 35
        for name = (intern (format nil "KIND-~D" number))
        do (eval `(progn (defclass ,name (base) ()) (defmethod rank ((thing ,name)) ,number)))
        collect (make-instance name :size number)))
(show (twice (lambda () (loop for thing in *things* sum (* (rank thing) (incf (size thing)))))))
; => (14280 14875 15470)

;;; Changes

(defvar *one* (first *things*))
(defmethod rank :around ((thing base)) (- (call-next-method) 1))
(defmethod size :around ((thing kind-0)) (list (call-next-method)))
(show (twice #'rank *one*) (twice (lambda () (size *one*))))
; => (-1 -1 -1) ((3) (3) (3))

(defclass front () ((colour :initform :red :reader colour)))
(defmethod rank ((thing front)) 100)
(defvar *other* (second *things*))
(defclass kind-1 (front base) ((extra :initform 0)))
(show (twice (lambda () (size *other*))) (twice #'colour *other*) (twice #'rank (change-class (third *things*) 'front)))
; => (4 4 4) (:RED :RED :RED) (100 100 100)

;;; The first argument does not always decide

(defgeneric meet (one other))
(defmethod meet ((one base) other) :any)
(defun meetings () (twice (lambda () (list (meet *one* 1) (meet *one* *one*) (meet *other* 1)))))
(show (meetings))
; => ((:ANY :ANY :ANY) (:ANY :ANY :ANY) (:ANY :ANY :ANY))
(defmethod meet ((one base) (other integer)) :integer)
(defmethod meet ((one (eql *other*)) other) :that-one)
(show (meetings))
; => ((:INTEGER :ANY :THAT-ONE) (:INTEGER :ANY :THAT-ONE) (:INTEGER :ANY :THAT-ONE))

(defmethod (setf size) ((value front) (thing base)) :refused)
(show (twice (lambda () (list (setf (size *one*) *other*) (setf (size *other*) 5) (size *other*)))))
; => ((:REFUSED 5 5) (:REFUSED 5 5) (:REFUSED 5 5))

;;; Few objects, and many

(defgeneric spell (number))
(defmethod spell (number) nil)
(defun spellings () (twice (lambda () (mapcar #'spell (list 1 2 12 1.5d300 (expt 2 70) 99)))))
(dolist (number (list 1 1.5d300 (expt 2 70))) (eval `(defmethod spell ((number (eql ,number))) t)))
(show (first (spellings)))
; => (T NIL NIL T T NIL)
(loop for number from 2 to 12 do (eval `(defmethod spell ((number (eql ,number))) ,number)))
(show (third (spellings)))
; => (T 2 12 T T NIL)
