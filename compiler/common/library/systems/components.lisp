;;;; The parts of a system. They are classes because .asd files subclass them and define methods on them.

(defclass component ()
  ((name :initarg :name :reader component-name)
   (parent :initarg :parent :initform nil :reader component-parent)
   (given-pathname :initarg :pathname :initform nil)
   (version :initarg :version :initform nil :accessor component-version)
   (depends-on :initarg :depends-on :initform '() :reader component-sideway-dependencies)
   (in-order-to :initarg :in-order-to :initform '())
   (if-feature :initarg :if-feature :initform nil)
   (encoding :initarg :encoding :initform nil)
   (around-compile :initarg :around-compile :initform nil)
   (description :initarg :description :initform nil :reader system-description)
   (long-description :initarg :long-description :initform nil :reader system-long-description)
   (properties :initarg :properties)
   (load-number :initform nil)))        ; The value of *LOAD-COUNT* when it was last loaded.

(defclass source-file (component)
  ((type :initarg :type :initform nil)))

(defclass cl-source-file (source-file)
  ((type :initform "lisp")
   (loaded-hash :initform nil)))

(defclass static-file (source-file) ())
(defclass doc-file (static-file) ())
(defclass html-file (doc-file) ((type :initform "html")))

(defclass module (component)
  ((children :initform '() :reader component-children)
   (default-component-class :initarg :default-component-class :initform nil)
   (author :initarg :author :initform nil :reader system-author)
   (maintainer :initarg :maintainer :initform nil :reader system-maintainer)
   (licence :initarg :licence :initarg :license :initform nil :reader system-licence :reader system-license)))

(defclass system (module)
  ((definition-file :initarg :source-file :initform nil)
   (entry-point :initarg :entry-point :initform nil)
   (weakly-depends-on :initarg :weakly-depends-on :initform '())
   (homepage :initarg :homepage :initform nil :reader system-homepage)
   (build-operation :initarg :build-operation :initform nil)
   (build-pathname :initarg :build-pathname :initform nil)
   ;; These are for people and for other tools.
   (remarks :initarg :long-name :initarg :mailto :initarg :bug-tracker :initarg :source-control)))

(defmethod print-object ((component component) stream)
  (print-unreadable-object (component stream :type t)
    (format stream "~{~S~^ ~}" (component-find-path component))))

;;; Errors

(define-condition system-definition-error (simple-error) ())
(define-condition circular-dependency (system-definition-error) ())
(define-condition missing-component (system-definition-error)
  ((requires :initarg :requires :reader missing-requires)))
(define-condition missing-dependency (missing-component) ())

(defun refuse-definition (control &rest arguments)
  (error 'system-definition-error :format-control control :format-arguments arguments))

(defun refuse-missing (name required-by control &rest arguments)
  (error (if required-by 'missing-dependency 'missing-component)
         :requires name
         :format-control "~S~@[, which ~S needs,~] ~?"
         :format-arguments (list name (and required-by (component-title required-by)) control arguments)))

;;; Names

(defun coerce-name (name)
  (typecase name
    (string name)
    (symbol (string-downcase name))
    (component (component-name name))
    (t (refuse-definition "~S is not the name of a system or of a component" name))))

;; The system "app/test" is defined in the file of "app".
(defun primary-system-name (name)
  (let ((name (coerce-name name)))
    (subseq name 0 (position #\/ name))))

(defun component-find-path (component)
  (and component (append (component-find-path (component-parent component)) (list (component-name component)))))

(defun component-title (component)
  (format nil "~{~A~^/~}" (component-find-path component)))

(defun component-system (component)
  (if (component-parent component) (component-system (component-parent component)) component))

(defun find-component (base path)
  (cond ((null base) (if (consp path) (find-component (first path) (rest path)) (find-system path nil)))
        ((not (typep base 'component))
         (let ((system (find-system base nil)))
           (and system (find-component system path))))
        ((null path) base)
        ((consp path)
         (let ((child (find-component base (first path))))
           (and child (find-component child (rest path)))))
        ((typep base 'module) (find (coerce-name path) (component-children base) :key #'component-name :test #'equal))))

;; What the nearest of COMPONENT and those around it says in SLOT.
(defun inherited-option (component slot)
  (and component (or (slot-value component slot) (inherited-option (component-parent component) slot))))

;;; Pathnames

(defgeneric source-file-type (file system)
  (:method ((file source-file) system)
    (declare (ignore system))
    (slot-value file 'type)))

(defgeneric component-pathname (component)
  (:method ((component component))
    (let ((parent (component-parent component))
          (given (slot-value component 'given-pathname)))
      (subpathname (if parent (component-pathname parent) (system-source-directory component))
                   (or given (if parent (component-name component) ""))
                   :type (if (typep component 'source-file)
                             (source-file-type component (component-system component))
                             :directory)))))

(defun system-source-file (system)
  (slot-value (find-system system) 'definition-file))

(defun system-source-directory (system)
  (let ((file (system-source-file system)))
    (and file (folder-of-pathname file))))

(defun system-relative-pathname (system name &key type)
  (subpathname (system-source-directory system) name :type type))

;;; Versions

;; That of the ASDF whose interface this follows, since .asd files ask before they use it.
(defun asdf-version ()
  "3.3.7")

(defun version-satisfies (version least)
  (let ((version (if (typep version 'component) (component-version version) version)))
    (or (null least) (and version (version<= least version)))))
