;;; The shortcut for a call of MAKE-INSTANCE whose keys are written out.
;;;
;;; Each such call keeps a *plan* for each class that it has met: a function from a vector of the values to the new
;;; instance. So long as the program adds nothing but :AFTER methods to the protocol, the plan knows where each value
;;; goes, and calls no generic function.

(defstruct (creation-site (:built-in t) (:conc-name site-) (:copier nil) (:predicate nil)
                          (:constructor new-creation-site (keys)))
  keys epoch plans)

(defvar *standard-creation-methods*
  (loop for function in (list #'make-instance #'allocate-instance #'initialize-instance #'shared-initialize)
        append (generic-methods (generic-of function))))

(define-compiler-macro make-instance (&whole form &optional (class nil class-p) &rest initargs)
  (let ((keys (loop for key in initargs by #'cddr collect key)))
    (if (and class-p (evenp (length initargs)) (every #'keywordp keys) (not (member :allow-other-keys keys)))
        `(create-at-site (load-time-value (new-creation-site ',keys))
                         ,class
                         (%vector ,@(loop for value in (rest initargs) by #'cddr collect value)))
        form)))

(defun create-at-site (site class values)
  (funcall (or (and (%eq (site-epoch site) *object-epoch*)
                    (dolist (entry (site-plans site) nil)
                      (when (%eq (car entry) class)
                        (return (cdr entry)))))
               (add-creation-plan site class))
           values))

(defun add-creation-plan (site class)
  (let ((plan (creation-plan class (site-keys site))))
    (unless (eql (site-epoch site) *object-epoch*)
      (setf (site-epoch site) *object-epoch*
            (site-plans site) '()))
    (push (cons class plan) (site-plans site))
    plan))

(defun paired-initargs (keys values)
  (loop for key in keys
        for index from 0
        collect key
        collect (%ref values index)))

(defun programs-methods (methods)
  (remove-if (lambda (method) (member method *standard-creation-methods*)) methods))

(defun after-method-p (method)
  (equal (method-qualifier-list method) '(:after)))

;; Whether the slots can be filled directly. An error in the initargs is left for the whole protocol to find.
(defun plain-creation-p (designator class keys)
  (and (class-p class)
       (eq (class-metaclass class) 'standard-class)
       (null (programs-methods (append (methods-for #'make-instance designator)
                                       (methods-for #'make-instance class)
                                       (methods-for #'allocate-instance class))))
       (every #'after-method-p (programs-methods (initialization-methods class)))
       (let ((accepted (creation-initargs class)))
         (or (eq accepted t)
             (and (subsetp keys accepted) (subsetp (mapcar #'car (class-default-initargs class)) accepted))))))

(defun creation-plan (designator keys)
  (let ((class (if (symbolp designator) (find-class designator nil) designator)))
    (if (plain-creation-p designator class keys)
        (let* ((defaults (remove-if (lambda (default) (member (car default) keys)) (class-default-initargs class)))
               (keys (append keys (mapcar #'car defaults))))
          (plan-with-defaults (mapcar #'cdr defaults) (plan-with-after-methods class keys (filling-plan class keys))))
        (lambda (values) (apply #'make-instance designator (paired-initargs keys values))))))

(defun plan-with-defaults (initializers plan)
  (if initializers
      (let ((count (length initializers)))
        (lambda (given)
          (let ((values (%make-vector (+ (%length given) count) 0 nil)))
            (%copy-elements values 0 given 0 (%length given))
            (loop for initializer in initializers
                  for index from (%length given)
                  do (%set values index (funcall initializer)))
            (funcall plan values))))
      plan))

(defun plan-with-after-methods (class keys plan)
  (let* ((prototype (allocate-standard-instance class))
         (shared (nreverse (auxiliary-functions :after (methods-for #'shared-initialize prototype t))))
         (own (nreverse (auxiliary-functions :after (methods-for #'initialize-instance prototype)))))
    (if (or shared own)
        (lambda (values)
          (let* ((initargs (paired-initargs keys values))
                 (instance (funcall plan values)))
            (dolist (function shared) (%apply function (list* instance t initargs)))
            (dolist (function own) (%apply function (cons instance initargs)))
            instance))
        plan)))

;; The source of a slot is the index of its value, or else its initializer, or else NIL.
(defun filling-plan (class keys)
  (let* ((layout (class-layout class))
         (slots (layout-slots layout))
         (sources (loop for slot in slots
                        collect (or (position-if (lambda (key) (member key (slot-initargs slot))) keys)
                                    (slot-initializer slot)))))
    (if (and (every #'local-slot-p slots) (equal sources (loop for index below (length keys) collect index)))
        (lambda (values) (%record layout values))
        (let ((steps (loop for slot in slots
                           for source in sources
                           when source collect (cons (slot-location slot) source)))
              (size (layout-size layout)))
          (lambda (values) (%record layout (planned-slots size steps values)))))))

(defun planned-slots (size steps values)
  (let ((slots (%make-vector size 0 (%unbound))))
    (loop for (location . source) in steps
          do (cond ((%fixnump location)
                    (%set slots location (if (%fixnump source) (%ref values source) (funcall source))))
                   ((%fixnump source) (%set-cdr location (%ref values source)))
                   ((unbound-marker-p (cdr location)) (%set-cdr location (funcall source)))))
    slots))
