;;; DEFINE-CONDITION, and the standard's types of condition. A condition is an instance, whose class has the metaclass
;;; CONDITION-CLASS and may hold a reporter.

(defun condition-option (option)
  (case (and (consp option) (first option))
    (:report (let ((report (second option)))
               `(:reporter ,(if (stringp report)
                                report
                                `(lambda (condition stream) (funcall #',report condition stream))))))
    ((:default-initargs :documentation) (class-option option))
    (t (malformed "~S is not an option of DEFINE-CONDITION." option))))

(defmacro define-condition (name parents slots &rest options)
  `(progn ,(class-definition name (or parents '(condition)) slots
                             (list* :metaclass ''condition-class (mapcan #'condition-option options)))
          ',name))

;; An error of the core comes with a message, which is its report if its type has none to suit it.
(ensure-class 'condition '(t) (list (new-slot 'fault-message '(fault-message) nil nil nil nil nil))
              :metaclass 'condition-class)

(defun conditionp (object)
  (instance-of-p object (load-time-value (find-class 'condition))))

(defun report-condition (condition stream)
  (let ((reporter (if (and (slot-boundp condition 'fault-message)
                           (not (typep condition '(or arithmetic-error cell-error type-error))))
                      (slot-value condition 'fault-message)
                      (some #'class-reporter (class-precedence (class-of condition))))))
    (cond ((null reporter)
           (format stream "Condition ~A was signalled." (qualified-name (type-of condition) "COMMON-LISP")))
          ((stringp reporter) (write-string reporter stream))
          (t (funcall reporter condition stream)))))

(defmethod print-object ((condition condition) stream)
  (cond ((not (or *print-escape* *print-readably*)) (report-condition condition stream))
        ((and (typep condition 'simple-condition) (stringp (simple-condition-format-control condition)))
         (print-instance condition stream t "~S" (simple-condition-format-control condition)))
        (t (print-instance condition stream t nil)))
  condition)

;; A condition is not a STANDARD-OBJECT, but MAKE-INSTANCE can make one.
(defmethod initialize-instance ((condition condition) &rest initargs)
  (apply #'shared-initialize condition t initargs))

(defmethod shared-initialize ((condition condition) slot-names &rest initargs)
  (initialize-slots condition slot-names initargs))

(defmethod make-load-form ((condition condition) &optional environment)
  (declare (ignore environment))
  (refuse-load-form condition))

;;; The standard's types

(define-condition serious-condition () ())
(define-condition error (serious-condition) ())
(define-condition warning () ())
(define-condition style-warning (warning) ())
(define-condition storage-condition (serious-condition) ())
(define-condition control-error (error) ())
(define-condition program-error (error) ())
(define-condition parse-error (error) ())

(define-condition simple-condition ()
  ((format-control :initarg :format-control :initform nil :reader simple-condition-format-control)
   (format-arguments :initarg :format-arguments :initform '() :reader simple-condition-format-arguments))
  (:report (lambda (condition stream)
             (apply #'format stream
                    (or (simple-condition-format-control condition) (error "No format-control for ~S" condition))
                    (simple-condition-format-arguments condition)))))

(define-condition type-error (error)
  ((datum :initarg :datum :reader type-error-datum)
   (expected-type :initarg :expected-type :reader type-error-expected-type))
  (:report (lambda (condition stream)
             (format stream "~@<The value ~2I~@:_~S ~I~@:_is not of type ~2I~@:_~S~:>"
                     (type-error-datum condition) (type-error-expected-type condition)))))

(define-condition cell-error (error)
  ((name :initarg :name :reader cell-error-name)))

(define-condition unbound-variable (cell-error) ()
  (:report (lambda (condition stream) (format stream "The variable ~S is unbound." (cell-error-name condition)))))

(define-condition undefined-function (cell-error) ()
  (:report (lambda (condition stream)
             (format stream "The function ~A is undefined." (qualified-name (cell-error-name condition))))))

(define-condition unbound-slot (cell-error)
  ((instance :initarg :instance :reader unbound-slot-instance))
  (:report (lambda (condition stream)
             (format stream "~@<The slot ~A is unbound in the object ~S.~@:>"
                     (qualified-name (cell-error-name condition)) (unbound-slot-instance condition)))))

(define-condition arithmetic-error (error)
  ((operation :initarg :operation :initform nil :reader arithmetic-error-operation)
   (operands :initarg :operands :initform '() :reader arithmetic-error-operands))
  (:report (lambda (condition stream)
             (format stream "arithmetic error ~S signalled" (type-of condition))
             (when (arithmetic-error-operation condition)
               (format stream "~%Operation was (~S~{ ~S~})."
                       (arithmetic-error-operation condition) (arithmetic-error-operands condition))))))

(define-condition division-by-zero (arithmetic-error) ())
(define-condition floating-point-overflow (arithmetic-error) ())
(define-condition floating-point-underflow (arithmetic-error) ())
(define-condition floating-point-inexact (arithmetic-error) ())
(define-condition floating-point-invalid-operation (arithmetic-error) ())

(define-condition stream-error (error)
  ((stream :initarg :stream :reader stream-error-stream)))

(define-condition end-of-file (stream-error) ()
  (:report (lambda (condition stream)
             (let ((source (stream-error-stream condition)))
               (format stream "end of file on ~:[~S~;standard input~]" (eq source *process-input*) source)))))

(define-condition reader-error (parse-error stream-error) ())

(define-condition file-error (error)
  ((pathname :initarg :pathname :reader file-error-pathname))
  (:report (lambda (condition stream) (format stream "error on file ~S" (file-error-pathname condition)))))

(define-condition package-error (error)
  ((package :initarg :package :reader package-error-package)))

(define-condition print-not-readable (error)
  ((object :initarg :object :reader print-not-readable-object))
  (:report (lambda (condition stream)
             (let ((*print-readably* nil))
               (format stream "~S cannot be printed readably." (print-not-readable-object condition))))))

(define-condition simple-error (simple-condition error) ())
(define-condition simple-warning (simple-condition warning) ())
(define-condition simple-type-error (simple-condition type-error) ())

;;; The library's own, for errors of a standard type with a message

(define-condition simple-control-error (simple-condition control-error) ())
(define-condition simple-parse-error (simple-condition parse-error) ())

;;; Making conditions

;; Unlike MAKE-INSTANCE, this calls no methods and lets any initarg pass, as SBCL does.
(defun new-condition (type initargs)
  (let ((class (if (symbolp type) (%get type '%class) type)))
    (unless (and (class-p class) (eq (class-metaclass class) 'condition-class))
      (error 'simple-type-error :datum type :expected-type '(satisfies conditionp)
                                :format-control "~S does not name a type of condition." :format-arguments (list type)))
    (check-initarg-list initargs)
    (fill-slots (allocate-standard-instance class) t (with-default-initargs class initargs))))

(defun make-condition (type &rest initargs)
  (new-condition type initargs))

(defun designate-condition (datum arguments simple-type)
  (cond ((or (stringp datum) (functionp datum))
         (new-condition simple-type (list :format-control datum :format-arguments arguments)))
        ((or (symbolp datum) (class-p datum)) (new-condition datum arguments))
        ((not (conditionp datum)) (%type-error datum '(or condition symbol string function)))
        (arguments (error 'simple-type-error
                          :datum arguments :expected-type 'null :format-arguments (list datum)
                          :format-control "No more arguments may follow the condition ~S."))
        (t datum)))

(defun arithmetic-fault-p (type)
  (member type '(division-by-zero floating-point-overflow floating-point-invalid-operation)))

;; The operands of an arithmetic error, as floats of one format if either is a float.
(defun same-format (operands)
  (let ((float (or (find-if (lambda (x) (%doublep x)) operands) (find-if #'floatp operands))))
    (or (and float (ignore-errors (loop for operand in operands collect (float operand float))))
        operands)))

;; Each type takes the initargs that it has slots for.
(defun fault-condition (type message datum expected)
  (new-condition type (list 'fault-message message
                            :operation expected :operands (and (arithmetic-fault-p type) (same-format datum))
                            :datum datum :expected-type expected :name datum :pathname datum :stream datum
                            :format-control "~A" :format-arguments (list message))))
