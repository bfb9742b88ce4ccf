;;; DOCUMENTATION. Where a string is kept depends on what it describes.

;; The documentation that has been given to functions and packages themselves, as an association list.
(defvar *object-documentation* '())

;; The object that holds the documentation of this kind for a name, if one does, or else the name.
(defun documented-object (object kind)
  (flet ((defined-function ()
           (let ((function (%function (%function-symbol object))))
             (and function (or (generic-function-p function) (assoc function *object-documentation*)) function))))
    (or (and (typep object '(or symbol cons))
             (case kind
               (function (defined-function))
               (type (and (symbolp object) (%get object '%class)))))
        (cond ((combination-p object) (combination-name object))
              ((and (class-p object) (eq (class-metaclass object) 'structure-class)) (class-given-name object)))
        object)))

;; A structure and its type share one string.
(defun documentation-kind (object kind)
  (cond ((combination-p object) 'method-combination)
        ((or (class-p object) (and (eq kind 'structure) (symbolp object) (find-layout object))) 'type)
        (t kind)))

(defun function-documentation (function)
  (let ((name (%function-name function)))
    (and (typep name '(or (and symbol (not null)) (cons (eql setf))))
         (or (eq function (%function (%function-symbol name))) (eq function (%get (%function-symbol name) '%macro)))
         (noted-documentation name 'function))))

(defgeneric documentation (object kind)
  (:method (object kind)
    (let ((holder (documented-object object kind)))
      (cond ((typep holder '(or symbol cons)) (noted-documentation holder (documentation-kind object kind)))
            ((generic-function-p holder) (generic-documentation (generic-of holder)))
            ((class-p holder) (class-documentation holder))
            ((method-p holder) (method-documentation holder))
            ((assoc holder *object-documentation*) (cdr (assoc holder *object-documentation*)))
            ((functionp holder) (function-documentation holder))))))

(defgeneric (setf documentation) (string object kind)
  (:method (string object kind)
    (let ((holder (documented-object object kind)))
      (cond ((typep holder '(or symbol cons)) (note-documentation holder (documentation-kind object kind) string))
            ((generic-function-p holder) (setf (generic-documentation (generic-of holder)) string))
            ((class-p holder) (setf (class-documentation holder) string))
            ((method-p holder) (setf (method-documentation holder) string))
            (t (setq *object-documentation* (acons holder string (remove holder *object-documentation* :key #'car)))))
      string)))
