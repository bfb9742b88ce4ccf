;;; The protocol for making and changing instances.

(defun allocate-standard-instance (class)
  (blank-instance (class-layout class)))

(defgeneric allocate-instance (class &rest initargs &key &allow-other-keys)
  (:method ((class standard-class) &rest initargs)
    (declare (ignore initargs))
    (allocate-standard-instance class))
  (:method ((class condition-class) &rest initargs)
    (declare (ignore initargs))
    (allocate-standard-instance class))
  (:method ((class structure-class) &rest initargs)
    (declare (ignore initargs))
    (let ((layout (class-known-layout class)))
      (unless layout
        (error "The class ~S has no instances of its own." class))
      (%make-record layout (length (structure-slot-names layout)) nil))))

(defgeneric class-name (class)
  (:method ((class class)) (class-given-name class)))

(defgeneric (setf class-name) (name class)
  (:method (name (class class)) (setf (class-given-name class) name)))

(defgeneric slot-unbound (class instance name)
  (:method (class instance name)
    (error 'unbound-slot :name name :instance instance)))

(defgeneric slot-missing (class object name operation &optional value)
  (:method (class object name operation &optional value)
    (error "~@<When attempting to ~A, the slot ~S is missing from the object ~S.~:@>"
           (ecase operation
             (slot-value "read the slot's value (slot-value)")
             (setf (format nil "set the slot's value to ~S (SETF of SLOT-VALUE)" value))
             (slot-boundp "test to see whether slot is bound (SLOT-BOUNDP)")
             (slot-makunbound "make the slot unbound (SLOT-MAKUNBOUND)"))
           name object)))

;;; Initargs

;; The tail of INITARGS that starts with the first of KEYS to be there.
(defun find-initarg (keys initargs)
  (and keys
       (loop for tail on initargs by #'cddr
             when (dolist (key keys nil)
                    (when (eq key (first tail))
                      (return t)))
               return tail)))

(defun with-default-initargs (class initargs)
  (class-layout class)
  (let ((defaults (loop for (key . initializer) in (class-default-initargs class)
                        unless (find-initarg (list key) initargs)
                          collect key and collect (funcall initializer))))
    (if defaults (append initargs defaults) initargs)))

;; The initargs that fill a slot of the class or that one of the methods takes, or T for any.
(defun accepted-initargs (class methods)
  (let ((keywords (accepted-keywords (mapcar #'method-signature methods))))
    (if (listp keywords)
        (append keywords (loop for slot in (layout-slots (class-layout class)) append (slot-initargs slot)))
        t)))

(defun check-initargs (class initargs accepted)
  (let ((unknown (unaccepted-keyword initargs accepted)))
    (when unknown
      (malformed "~@<Invalid initialization argument: ~2I~_~S ~I~_in call for class ~S.~:>~
                  ~%See also:~%  The ANSI Standard, Section 7.1.2"
                 (first unknown) class))))

(defun methods-for (function &rest arguments)
  (applicable-methods (generic-of function) arguments))

;; For the ways of initialising an instance that exists already. METHODS are those of the function that was called.
(defun check-update-initargs (instance slot-names initargs methods)
  (let ((class (class-of instance)))
    (check-initargs class initargs
                    (accepted-initargs class (append methods (methods-for #'shared-initialize instance slot-names))))))

;;; Initialising

;; An initform may change the class of the instance. Its slots are then elsewhere, and the work starts again.
(defun fill-slots (instance slot-names initargs)
  (let ((layout (current-layout instance)))
    (dolist (slot (layout-slots layout) instance)
      (let ((given (find-initarg (slot-initargs slot) initargs))
            (location (slot-location slot)))
        (cond (given (setf (location-value instance location) (second given)))
              ((and (slot-initializer slot)
                    (or (eq slot-names t) (member (slot-name slot) slot-names))
                    (unbound-marker-p (location-value instance location)))
               (let ((value (funcall (slot-initializer slot))))
                 (unless (eq (layout-of instance) layout)
                   (return (fill-slots instance slot-names initargs)))
                 (setf (location-value instance location) value))))))))

(defun check-changeable (instance)
  (let ((layout (layout-of instance)))
    (unless (and layout (layout-size layout))
      (error "Changing ~S needs the metaobject protocol, which is not supported." instance))))

(defun initialize-slots (instance slot-names initargs)
  (check-changeable instance)
  (check-initarg-list initargs)
  (fill-slots instance slot-names initargs))

(defgeneric shared-initialize (instance slot-names &rest initargs &key &allow-other-keys)
  (:method ((instance standard-object) slot-names &rest initargs)
    (initialize-slots instance slot-names initargs)))

(defgeneric initialize-instance (instance &rest initargs &key &allow-other-keys)
  (:method ((instance standard-object) &rest initargs)
    (apply #'shared-initialize instance t initargs)))

(defgeneric reinitialize-instance (instance &rest initargs &key &allow-other-keys)
  (:method ((instance standard-object) &rest initargs)
    (when initargs
      (check-update-initargs instance '() initargs (methods-for #'reinitialize-instance instance)))
    (apply #'shared-initialize instance '() initargs)
    instance))

(defun initialization-methods (class)
  (let ((prototype (allocate-standard-instance class)))
    (append (methods-for #'allocate-instance class)
            (methods-for #'shared-initialize prototype t)
            (methods-for #'initialize-instance prototype))))

(defun creation-initargs (class)
  (unless (eql (car (class-known-initargs class)) *object-epoch*)
    (setf (class-known-initargs class) (cons *object-epoch* (accepted-initargs class (initialization-methods class)))))
  (cdr (class-known-initargs class)))

(defun create-instance (class initargs)
  (check-initarg-list initargs)
  (let ((initargs (with-default-initargs class initargs)))
    (check-initargs class initargs (creation-initargs class))
    (let ((instance (apply #'allocate-instance class initargs)))
      (apply #'initialize-instance instance initargs)
      instance)))

(defgeneric make-instance (class &rest initargs &key &allow-other-keys)
  (:method ((name symbol) &rest initargs) (apply #'make-instance (find-class name) initargs))
  (:method ((class standard-class) &rest initargs) (create-instance class initargs))
  (:method ((class condition-class) &rest initargs) (create-instance class initargs))
  (:method ((class structure-class) &rest initargs)
    (let ((layout (class-known-layout class)))
      (apply (or (and layout (structure-constructor layout))
                 (error "MAKE-INSTANCE needs a constructor with keywords for ~S." class))
             initargs))))

;;; Changing the class of an instance

;; Gives the instance another layout. Each local slot keeps the value of the old slot of its name, if there was one.
(defun relocate-instance (instance layout)
  (let ((old-slots (layout-slots (layout-of instance)))
        (storage (blank-instance layout)))
    (dolist (slot (layout-slots layout))
      (let ((old (find (slot-name slot) old-slots :key #'slot-name)))
        (when (and old (local-slot-p slot))
          (%set-slot storage (slot-location slot) (location-value instance (slot-location old))))))

    ;; The values that it held itself must not be kept alive.
    (loop for location from +first-location+ to (%slot-count instance)
          do (%set-slot instance location nil))
    (%set-slot instance 1 storage)
    (%set-slot instance 0 layout)))

(defun local-slot-p (slot)
  (integerp (slot-location slot)))

(defun added-slot-names (old-layout new-layout)
  (loop for slot in (layout-slots new-layout)
        when (and (local-slot-p slot) (not (find (slot-name slot) (layout-slots old-layout) :key #'slot-name)))
          collect (slot-name slot)))

(defgeneric update-instance-for-different-class (previous current &rest initargs &key &allow-other-keys)
  (:method ((previous standard-object) (current standard-object) &rest initargs)
    (let ((added (added-slot-names (layout-of previous) (layout-of current))))
      (when initargs
        (check-update-initargs current added initargs
                               (methods-for #'update-instance-for-different-class previous current)))
      (apply #'shared-initialize current added initargs))))

(defgeneric change-class (instance new-class &rest initargs &key &allow-other-keys)
  (:method (instance (name symbol) &rest initargs)
    (apply #'change-class instance (find-class name) initargs))
  (:method ((instance standard-object) (class standard-class) &rest initargs)
    (check-changeable instance)
    (current-layout instance)
    (let ((previous (%copy-record instance)))
      (relocate-instance instance (class-layout class))
      (apply #'update-instance-for-different-class previous instance initargs)
      instance)))

;;; Following a class that was redefined

(defgeneric update-instance-for-redefined-class (instance added discarded values &rest initargs &key &allow-other-keys)
  (:method ((instance standard-object) added discarded values &rest initargs)
    (when initargs
      (check-update-initargs instance added initargs
                             (methods-for #'update-instance-for-redefined-class instance added discarded values)))
    (apply #'shared-initialize instance added initargs)))

(defun update-obsolete-instance (instance old-layout)
  (let* ((class (layout-class old-layout))
         (layout (class-layout class))
         (added (added-slot-names old-layout layout))
         (kept (mapcar #'slot-name (remove-if-not #'local-slot-p (layout-slots layout))))
         (discarded (loop for slot in (layout-slots old-layout)
                          when (and (local-slot-p slot) (not (member (slot-name slot) kept))) collect slot))
         (values (loop for slot in discarded
                       for value = (location-value instance (slot-location slot))
                       unless (unbound-marker-p value) collect (slot-name slot) and collect value)))
    (relocate-instance instance layout)
    (if (eq (class-metaclass class) 'condition-class)
        (fill-slots instance added '())
        (update-instance-for-redefined-class instance added (mapcar #'slot-name discarded) values))))

(defgeneric make-instances-obsolete (class)
  (:method ((name symbol)) (make-instances-obsolete (find-class name)) name)
  (:method ((class standard-class)) (forget-inheritance class) class))

;;; Load forms

(defun refuse-load-form (object)
  (error "There is no method for MAKE-LOAD-FORM that applies to ~S." object))

(defgeneric make-load-form (object &optional environment)
  (:method ((object standard-object) &optional environment)
    (declare (ignore environment))
    (refuse-load-form object))
  (:method ((object structure-object) &optional environment)
    (declare (ignore environment))
    (refuse-load-form object))
  (:method ((class class) &optional environment)
    (if (eq (find-class (class-given-name class) nil environment) class)
        `(find-class ',(class-given-name class))
        (refuse-load-form class))))

(defun make-load-form-saving-slots (object &key (slot-names (object-slot-names object)) environment)
  (declare (ignore environment))
  (values `(allocate-instance (find-class ',(class-name (class-of object))))
          `(progn ,@(loop for name in slot-names
                          when (slot-boundp object name)
                            collect `(setf (slot-value ',object ',name) ',(slot-value object name))))))
