;;;; Loading and testing systems.

(defclass operation () ())
(defclass prepare-op (operation) ())
(defclass compile-op (operation) ())
(defclass load-op (operation) ())
(defclass load-source-op (operation) ())
(defclass test-op (operation) ())

(defun make-operation (class)
  (cond ((typep class 'operation) class)
        ((and (symbolp class) (find-class class nil) (subtypep class 'operation)) (make-instance class))
        ((and (keywordp class) (find-symbol (symbol-name class) "ASDF"))
         (make-operation (find-symbol (symbol-name class) "ASDF")))
        ((stringp class) (make-operation (let ((*package* (find-package "ASDF"))) (read-from-string class))))
        (t (refuse-definition "~S is not an operation that lisp60's ASDF has" class))))

;;; What a .asd file may add methods to

(defgeneric perform (operation component)
  (:method ((operation operation) (component component))
    (unless (typep operation '(or prepare-op compile-op load-op test-op))
      (refuse-definition "there is no method to perform ~S on ~S" (type-of operation) (component-title component))))
  ;; One LOAD stands for both steps, so it happens inside the methods of both.
  (:method ((operation load-op) (file cl-source-file))
    (perform (make-operation 'compile-op) file))
  (:method ((operation compile-op) (file cl-source-file))
    (load-component-file file)))

(defgeneric operation-done-p (operation component)
  (:method ((operation operation) (component component))
    (and (typep operation 'load-op) (component-loaded-p component)))
  ;; A snapshot may run where its sources are not.
  (:method ((operation load-op) (file cl-source-file))
    (and (component-loaded-p file)
         (let ((hash (source-hash file)))
           (or (null hash) (eql hash (slot-value file 'loaded-hash)))))))

;; Lists of an operation and the components that must have it first.
(defgeneric component-depends-on (operation component)
  (:method ((operation operation) (component component))
    (loop for (class . needs) in (slot-value component 'in-order-to)
          when (typep operation class) append needs)))

;; The files that a method of PERFORM makes. A program may ask, but nothing here depends on them.
(defgeneric output-files (operation component)
  (:method (operation component)
    (declare (ignore operation component))
    '())
  (:method :around (operation component)
    (if (and (typep operation 'operation) (typep component 'component))
        (loop for file in (call-next-method)
              collect (subpathname (component-pathname component) file))
        (output-files (make-operation operation) (resolve-dependency component nil)))))

;;; Files

;; A change is seen in the text, since a date misses one in the same second, and asking for it ends a rehearsal.
(defun source-hash (file)
  (let ((pathname (component-pathname file)))
    (and (file-exists-p pathname) (%hash (whole-file-text pathname :latin-1)))))

;; The file was written to be compiled. LOAD treats it as if it had been, since *COMPILE-FILE-TRUENAME* names it.
(defun load-component-file (file)
  (let* ((*package* (find-package "COMMON-LISP-USER"))
         (*finding-sources* t)
         (*compile-file-truename* (file-exists-p (component-pathname file)))
         (hash (source-hash file))
         (wrapper (inherited-option file 'around-compile)))
    (flet ((load-it (&rest options)
             (declare (ignore options))
             (load (component-pathname file) :external-format (or (inherited-option file 'encoding) :default))))
      (if wrapper (funcall (ensure-function wrapper) #'load-it) (load-it)))
    (setf (slot-value file 'loaded-hash) hash)))

;;; Dependencies

;; The component that DEPENDENCY names for REQUIRED-BY, or NIL if there is none to load.
(defun resolve-dependency (dependency required-by)
  (let ((parent (and required-by (component-parent required-by))))
    (typecase dependency
      (component dependency)
      (atom (let ((name (coerce-name dependency)))
              (cond ((null parent) (locate-system name t required-by))
                    ((find-component parent name))
                    (t (refuse-missing name required-by "is not a component of ~S" (component-title parent))))))
      ((cons (eql :version) (cons t (cons string null)))
       (let ((found (resolve-dependency (second dependency) required-by)))
         (when (and found (not (version-satisfies found (third dependency))))
           (refuse-missing (component-name found) required-by "must have version ~A or later, but has ~:[none~;~:*~A~]"
                           (third dependency) (component-version found)))
         found))
      ((cons (eql :feature) (cons t (cons t null)))
       (and (featurep (second dependency)) (resolve-dependency (third dependency) required-by)))
      ((cons (eql :require) (cons t null)) (require (second dependency)) nil)
      (t (refuse-definition "~S is not a dependency" dependency)))))

(defvar *actions-in-progress* '())      ; Pairs of the name of an operation and a component, the innermost first.
(defvar *actions-done* nil)             ; A table of such pairs, during OPERATE.

(defun systems-in-progress ()
  (mapcar (lambda (action) (component-system (cdr action))) *actions-in-progress*))

;; Calls FUNCTION, unless this OPERATE has done so for the same action. Either way, it gives that value.
(defun act-once (name component function)
  (let* ((action (cons name component))
         (earlier (member action *actions-in-progress* :test #'equal)))
    (when earlier
      (error 'circular-dependency
             :format-control "the dependencies are circular: ~{~S~^ needs ~}"
             :format-arguments (list (loop for (nil . step) in (reverse (cons action (ldiff *actions-in-progress*
                                                                                            (rest earlier))))
                                           collect (component-title step)))))
    (or (gethash action *actions-done*)
        (setf (gethash action *actions-done*)
              (let ((*actions-in-progress* (cons action *actions-in-progress*)))
                (funcall function))))))

(defun run-prerequisites (operation component)
  (loop for (class . dependencies) in (component-depends-on operation component)
        do (dolist (dependency dependencies)
             (let ((other (resolve-dependency dependency component)))
               (when other
                 (run-operation (make-operation class) other))))))

(defun run-operation (operation component)
  (if (typep operation '(or load-op load-source-op compile-op))
      (load-component component)
      (act-once (type-of operation) component
                (lambda ()
                  (when (typep operation 'test-op)
                    (load-component component))
                  (run-prerequisites operation component)
                  (unless (operation-done-p operation component)
                    (perform operation component))
                  t))))

;;; Loading
;;;
;;; Each load of a component takes the next number. One is loaded again if something that it needs has a later number,
;;; since it may have used a macro from there.

(defvar *load-count* 0)

(defun component-loaded-p (component)
  (let ((component (if (typep component 'component) component (registered-system component))))
    (and component (slot-value component 'load-number) t)))

(defun already-loaded-systems ()
  (mapcar #'component-name (remove-if-not #'component-loaded-p *defined-systems*)))

;; Gives its number. INHERITED is the latest number of what the modules around it need.
(defun load-component (component &optional (inherited 0))
  (act-once 'load-op component
            (lambda ()
              (let ((feature (slot-value component 'if-feature)))
                (if (or (null feature) (featurep feature))
                    (load-if-stale component (load-dependencies component inherited))
                    inherited)))))

(defun load-dependencies (component inherited)
  (let ((latest inherited))
    (dolist (dependency (append (component-sideway-dependencies component)
                                (and (typep component 'system)
                                     (remove-if-not (lambda (name) (find-system name nil))
                                                    (slot-value component 'weakly-depends-on)))))
      (let ((other (resolve-dependency dependency component)))
        (when other
          (setq latest (max latest (load-component other inherited))))))
    (dolist (class '(prepare-op compile-op load-op) latest)
      (run-prerequisites (make-operation class) component))))

(defun load-if-stale (component latest)
  (let ((loading (make-operation 'load-op))
        (number (slot-value component 'load-number)))
    (flet ((stale-p ()
             (or (null number) (> latest number) (not (operation-done-p loading component)))))
      (when (stale-p)
        (perform (make-operation 'prepare-op) component))
      (when (typep component 'module)
        (let ((inherited latest))
          (dolist (child (component-children component))
            (setq latest (max latest (load-component child inherited))))))
      (when (stale-p)
        (unless (typep component 'cl-source-file)
          (perform (make-operation 'compile-op) component))
        (perform loading component)
        (setf (slot-value component 'load-number) (incf *load-count*)))
      (slot-value component 'load-number))))

(defun forget-loading (component)
  (setf (slot-value component 'load-number) nil)
  (when (typep component 'module)
    (mapc #'forget-loading (component-children component))))

;;; What programs call

(defun operate (operation component &key force verbose version)
  (declare (ignore verbose))
  (let ((operation (make-operation operation))
        (component (resolve-dependency (if version (list :version component version) component) nil))
        (*actions-done* (make-hash-table :test #'equal)))
    (mapc #'forget-loading (cond ((eq force :all) *defined-systems*)
                                 ((listp force) (mapcar #'find-system force))
                                 (t (list component))))
    (run-operation operation component)
    operation))

(defun oos (operation component &rest options)
  (apply #'operate operation component options))

(defun load-system (system &rest options)
  (apply #'operate 'load-op system options)
  t)

(defun load-systems (&rest systems)
  (dolist (system systems)
    (load-system system)))

(defun compile-system (system &rest options)
  (apply #'load-system system options))

(defun test-system (system &rest options)
  (apply #'operate 'test-op system options)
  t)

;; Scripts for Quicklisp load what they need with this. Here it downloads nothing.
(defun quickload (systems &key &allow-other-keys)
  (mapc #'load-system (ensure-list systems)))
