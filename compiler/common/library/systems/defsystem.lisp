;;;; DEFSYSTEM, which makes components of a description.

(defmacro defsystem (name &body options)
  `(define-system ',name ',options))

(defun define-system (name options)
  (let* ((name (coerce-name name))
         (file (and *load-truename* (pathname-name *load-truename*) *load-truename*)))
    (check-component-options name options)
    ;; These may define the classes that the rest names.
    (dolist (dependency (getf options :defsystem-depends-on))
      (let ((system (resolve-dependency dependency nil)))
        (when system
          (load-system system))))
    (register-system (build-component (component-class (getf options :class 'system) nil) name nil
                                      (list* :source-file file options)))))

(defun check-component-options (name options)
  (unless (and (listp options) (null (cdr (last options))) (evenp (length options))
               (loop for key in options by #'cddr always (keywordp key)))
    (refuse-definition "the options of ~S are not keywords and values in turn: ~S" name options)))

;; A keyword or a string stands for the class of that name in the current package, or else in ASDF.
(defun component-class (type parent)
  (flet ((class-in (package)
           (find-class (find-symbol (string-upcase type) package) nil)))
    (let ((class (cond ((and (eq type :file) parent)
                        (component-class (or (inherited-option parent 'default-component-class) 'cl-source-file) nil))
                       ((and (stringp type) (find #\: type)) (find-class (read-from-string type) nil))
                       ((symbolp type) (or (find-class type nil) (class-in *package*) (class-in "ASDF")))
                       ((stringp type) (or (class-in *package*) (class-in "ASDF"))))))
      (if (and class (subtypep class 'component))
          class
          (refuse-definition "~S is not a kind of component that lisp60's ASDF has" type)))))

(defun instantiate-component (class name parent options)
  (handler-case (apply #'make-instance class :name name :parent parent
                       (remove-plist-keys '(:name :class :components :serial :defsystem-depends-on :perform
                                            :operation-done-p :output-files)
                                          options))
    (program-error (condition)
      (refuse-definition "~S has an option that lisp60's ASDF does not have. ~A" name condition))))

(defun build-component (class name parent options)
  (let ((component (instantiate-component class name parent options)))
    (when (consp (component-version component))
      (setf (component-version component) (version-from-file (component-version component) component)))
    (when (getf options :components)
      (build-children component (getf options :components) (getf options :serial)))
    (loop for (key value) on options by #'cddr
          do (case key
               (:perform (define-inline-method 'perform value component))
               (:output-files (define-inline-method 'output-files value component))
               (:operation-done-p (define-inline-method 'operation-done-p value component))))
    component))

(defun build-children (module descriptions is-serial)
  (unless (typep module 'module)
    (refuse-definition "~S is not a module, and so cannot have :COMPONENTS" (component-title module)))
  (let ((children '()))
    (dolist (description descriptions)
      (unless (typep description '(cons symbol cons))
        (refuse-definition "~S in ~S is not a component: write one such as (:FILE \"name\")"
                           description (component-title module)))
      (destructuring-bind (type name &rest options) description
        (check-component-options name options)
        (let ((child (build-component (component-class type module) (coerce-name name) module options)))
          (when (find (component-name child) children :key #'component-name :test #'equal)
            (refuse-definition "~S has two components named ~S" (component-title module) (component-name child)))
          ;; A component that a feature leaves out must not break the chain.
          (loop for earlier in (and is-serial children)
                do (push (component-name earlier) (slot-value child 'depends-on))
                while (slot-value earlier 'if-feature))
          (push child children))))
    (setf (slot-value module 'children) (nreverse children))))

;; DEFINITION is such as (TEST-OP :AFTER (O C) . BODY).
(defun define-inline-method (generic definition component)
  (let ((tail (member-if #'listp (rest definition))))
    (destructuring-bind ((operation-variable component-variable) &rest body) tail
      (eval `(defmethod ,generic ,@(ldiff (rest definition) tail)
                 ((,operation-variable ,(first definition)) (,component-variable (eql ',component)))
               ,@body)))))

(defun version-from-file (description component)
  (destructuring-bind (how name &key (at 0)) description
    (let ((file (system-relative-pathname (component-system component) name)))
      (case how
        (:read-file-form (read-file-form file :at at))
        (:read-file-line (read-file-line file :at at))
        (t (refuse-definition "~S is not a version" description))))))
