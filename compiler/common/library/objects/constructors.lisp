;;; The shortcut for a call of MAKE-INSTANCE whose keys are written out.
;;;
;;; Each such call keeps a *plan* for each class that it has met: a function from the values to the new instance.
;;; The values come in a record that is laid out as an instance is, and may become one. So long as the program adds
;;; nothing but :AFTER methods to the protocol, the plan knows where each value goes, and calls no generic function.

(defstruct (creation-site (:built-in t) (:conc-name site-) (:copier nil) (:predicate nil)
                          (:constructor new-creation-site (keys)))
  epoch class plan          ; The class that was met last, and its plan.
  keys plans)

;; Each call reads these, with no check that the record is a site.
(define-record-slots known-site-epoch known-site-class known-site-plan)

(defvar *standard-creation-methods*
  (loop for function in (list #'make-instance #'allocate-instance #'initialize-instance #'shared-initialize)
        append (generic-methods (generic-of function))))

(define-compiler-macro make-instance (&whole form &optional (class nil class-p) &rest initargs)
  (let ((keys (loop for key in initargs by #'cddr collect key)))
    (if (and class-p (evenp (length initargs)) (every #'keywordp keys) (not (member :allow-other-keys keys)))
        `(create-at-site (load-time-value (new-creation-site ',keys))
                         ,class
                         (%record nil nil ,@(loop for value in (rest initargs) by #'cddr collect value)))
        form)))

(defun create-at-site (site class values)
  (funcall (if (and (%eq (known-site-epoch site) *object-epoch*) (%eq (known-site-class site) class))
               (known-site-plan site)
               (rarely (plan-at-site site class)))
           values))

(defun plan-at-site (site class)
  (let* ((known (and (eql (site-epoch site) *object-epoch*) (assoc class (site-plans site) :test #'eq)))
         (plan (if known (cdr known) (creation-plan class (site-keys site)))))
    (unless (eql (site-epoch site) *object-epoch*)
      (setf (site-epoch site) *object-epoch*
            (site-plans site) '()))
    (unless known
      (push (cons class plan) (site-plans site)))
    (setf (site-class site) class
          (site-plan site) plan)))

(defun paired-initargs (keys values)
  (loop for key in keys
        for index from +first-location+
        collect key
        collect (%slot values index)))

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
               (all-keys (append keys (mapcar #'car defaults))))
          (plan-with-defaults (length keys) (mapcar #'cdr defaults)
                              (plan-with-after-methods class all-keys (filling-plan class all-keys))))
        (lambda (values) (apply #'make-instance designator (paired-initargs keys values))))))

(defun plan-with-defaults (given-count initializers plan)
  (if initializers
      (let ((count (+ given-count (length initializers))))
        (lambda (given)
          (let ((values (blank-record nil count))
                (index +first-location+))
            (dotimes (step given-count)
              (%set-slot values index (%slot given index))
              (incf index))
            (dolist (initializer initializers)
              (%set-slot values index (funcall initializer))
              (incf index))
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
(defun slot-source (slot keys)
  (let ((position (position-if (lambda (key) (member key (slot-initargs slot))) keys)))
    (if position (+ +first-location+ position) (slot-initializer slot))))

;; Each step is a pair of a location and a source.
(defun filling-plan (class keys)
  (let* ((layout (class-layout class))
         (steps (loop for slot in (layout-slots layout)
                      for source = (slot-source slot keys)
                      when source collect (cons (slot-location slot) source))))
    (if (and (= (length keys) (length steps) (layout-size layout))
             (every (lambda (step) (eq (car step) (cdr step))) steps))
        (lambda (values)
          (%set-slot values 0 layout)
          values)
        (lambda (values) (follow-steps steps (blank-instance layout) values)))))

(defun follow-steps (steps instance values)
  (loop for (location . source) in steps
        do (cond ((%fixnump location)
                  (%set-slot instance location (if (%fixnump source) (%slot values source) (funcall source))))
                 ((%fixnump source) (%set-cdr location (%slot values source)))
                 ((unbound-marker-p (cdr location)) (%set-cdr location (funcall source)))))
  instance)
