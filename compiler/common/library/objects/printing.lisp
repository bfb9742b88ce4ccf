;;; PRINT-OBJECT and DESCRIBE.

;; Writes #<TYPE ...>, with the text that CONTROL makes, if there is one.
(defun print-instance (object stream identity control &rest arguments)
  (write-unreadable-object object stream nil identity
                           (lambda () (format stream "~S~@[ ~?~]" (type-of object) control arguments))))

(defun specializer-name (specializer)
  (if (consp specializer) specializer (class-given-name specializer)))

(defgeneric print-object (object stream)
  (:method (object stream)
    (write object :stream stream))
  (:method ((object standard-object) stream)
    (print-instance object stream t nil)
    object)
  (:method ((object structure-object) stream)
    (funcall (or (structure-printer (layout-of object)) #'print-structure) object stream)
    object)
  (:method ((class class) stream)
    (print-instance class stream nil "~A" (qualified-name (class-given-name class)))
    class)
  (:method ((method method) stream)
    (let ((generic (method-generic method)))
      (print-instance method stream t "~@[~A ~]~{~S ~}~:S" (and generic (qualified-name (generic-name generic)))
                      (method-qualifier-list method) (mapcar #'specializer-name (method-specializers method))))
    method)
  (:method ((function generic-function) stream)
    (let ((generic (generic-of function)))
      (print-instance function stream nil "~A (~D)"
                      (qualified-name (generic-name generic)) (length (generic-methods generic))))
    function)
  (:method ((restart restart) stream)
    (if (or *print-escape* *print-readably*)
        (print-instance restart stream t "~S" (restart-name restart))
        (report-restart restart stream))
    restart))

;;; Describing

(defun describe-slots (object stream allocation names)
  (when names
    (format stream "Slots with ~S allocation:~%" allocation)
    (dolist (name names)
      (if (slot-boundp object name)
          (format stream "  ~30A = ~S~%" name (slot-value object name))
          (format stream "  ~30A = #<unbound slot>~%" name)))))

(defun describe-instance (object stream)
  (format stream "~S~%  [~(~A~)]~%" object
          (cond ((structure-p object) 'structure-object) ((conditionp object) 'condition) (t 'standard-object)))
  (let ((names (remove 'fault-message (object-slot-names object))))
    (format stream "~%~:[No slots.~%~;~]" names)
    (flet ((shared-p (name) (consp (find-location object name))))
      (describe-slots object stream :class (remove-if-not #'shared-p names))
      (describe-slots object stream :instance (remove-if #'shared-p names)))))

(defun describe-symbol (symbol stream)
  (format stream "~A~%  [symbol]~%" (qualified-name symbol))
  (flet ((meaning (what kind &optional control value)
           (format stream "~%~A names ~A:~%~@[  ~A~%~]~@[  Documentation:~%    ~A~%~]"
                   symbol what (and control (format nil control value)) (documentation symbol kind))))
    (when (boundp symbol)
      (meaning (if (constantp symbol) "a constant variable" "a special variable") 'variable
               "Value: ~S" (symbol-value symbol)))
    (cond ((special-operator-p symbol) (meaning "a special operator" 'function))
          ((macro-function symbol) (meaning "a macro" 'function))
          ((fboundp symbol)
           (meaning (if (generic-function-p (fdefinition symbol)) "a generic function" "a compiled function")
                    'function)))
    (when (find-class symbol nil)
      (meaning "a class" 'type)))
  (when (symbol-plist symbol)
    (format stream "~%Symbol-plist:~%~{  ~A -> ~S~%~}" (symbol-plist symbol))))

(defgeneric describe-object (object stream)
  (:method (object stream)
    (cond ((symbolp object) (describe-symbol object stream))
          ((or (structure-p object) (instance-p object)) (describe-instance object stream))
          (t (format stream "~S~%  [~(~A~)]~%" object
                     (if (consp object) 'list (class-given-name (class-of object))))))))

(defun describe (object &optional stream)
  (let ((stream (output-stream-of stream))
        (*print-readably* nil))
    (fresh-line stream)
    (describe-object object stream)
    (fresh-line stream)
    (values)))
