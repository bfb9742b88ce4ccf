;;;; Shared libraries, and finding C's functions and variables by name.

(export-from-library "CFFI" '(define-foreign-library load-foreign-library use-foreign-library close-foreign-library
                              foreign-library foreign-library-name foreign-library-pathname foreign-library-loaded-p
                              load-foreign-library-error *foreign-library-directories* foreign-symbol-pointer))

(defstruct (foreign-library (:copier nil) (:predicate nil)
                            (:constructor make-foreign-library (name pathname handle)))
  name pathname
  ;; It is T for a part of a static executable, and NIL in a snapshot that has yet to open it again.
  handle)

(defmethod print-object ((library foreign-library) stream)
  (print-unreadable-object (library stream :type t)
    (prin1 (foreign-library-name library) stream)))

(define-condition load-foreign-library-error (simple-error) ())

(defvar *foreign-library-directories* '())
(defvar *foreign-library-definitions* '())
(defvar *foreign-libraries* '())        ; Those that are loaded, the newest first.

;; It changes whenever an address that has been found may no longer hold.
(defvar *foreign-epoch* 0)

(at-start (lambda ()
            (incf *foreign-epoch*)
            (dolist (library *foreign-libraries*)
              (setf (foreign-library-handle library) nil))))

;;; Loading

;; Each clause is a feature expression or T, what to load, and options.
(defmacro define-foreign-library (name-and-options &body clauses)
  (destructuring-bind (name &rest options) (ensure-list name-and-options)
    `(progn (setf (getf *foreign-library-definitions* ',name) '(,options ,@clauses))
            ',name)))

;; The names of the files that DESIGNATOR may mean, in the order in which they are tried.
(defun library-files (designator folders)
  (etypecase designator
    (symbol (destructuring-bind (options &rest clauses)
                (or (getf *foreign-library-definitions* designator)
                    (refuse-library designator "DEFINE-FOREIGN-LIBRARY has not defined it"))
              (loop for (feature files . own-options) in clauses
                    when (or (eq feature t) (featurep feature))
                      return (library-files files (append (ensure-list (getf (append own-options options) :search-path))
                                                          folders)))))
    (pathname (library-files (native-name designator) folders))
    (string (cons designator (loop for folder in folders
                                   for file = (subpathname (ensure-directory-pathname (eval folder)) designator)
                                   when (probe-file file) collect (native-name (truename file)))))
    ((cons (eql :default)) (library-files (strcat (second designator) ".so") folders))
    ((cons (eql :framework)) '())
    ((cons (eql :or)) (loop for choice in (rest designator) append (library-files choice folders)))))

(defun refuse-library (designator reason)
  (error 'load-foreign-library-error :format-control "cannot load the foreign library ~S: ~A"
                                     :format-arguments (list designator reason)))

;; A handle, or a string that says why not.
(defun open-library-file (file)
  (cond ((not (%static-p)) (%open-library (simple-text file)))
        ((some (lambda (part) (string-prefix-p part (file-namestring (native-pathname file))))
               '("libc.so" "libm.so" "libpthread.so" "libdl.so" "librt.so")))
        (t "a static executable has only the C library")))

(defun find-loaded-library (designator)
  (if (typep designator 'foreign-library)
      (find designator *foreign-libraries*)
      (find designator *foreign-libraries* :key #'foreign-library-name :test #'equal)))

(defun open-foreign-library (designator folders)
  (loop for file in (library-files designator folders)
        for handle = (open-library-file file)
        if (stringp handle) collect handle into reasons
        else return (make-foreign-library designator (native-pathname file) handle)
        finally (refuse-library designator (format nil "~{~A~^; ~}" (or reasons '("it has no file for this system"))))))

(defun load-foreign-library (designator &key search-path)
  (or (find-loaded-library designator)
      (let ((folders (append (ensure-list search-path) *foreign-library-directories*)))
        (first (push (open-foreign-library designator folders) *foreign-libraries*)))))

(defmacro use-foreign-library (designator)
  `(load-foreign-library ',designator))

(defun foreign-library-loaded-p (designator)
  (and (find-loaded-library designator) t))

(defun close-foreign-library (designator)
  (let ((library (find-loaded-library designator)))
    (when library
      (when (integerp (foreign-library-handle library))
        (%close-library (foreign-library-handle library)))
      (setq *foreign-libraries* (remove library *foreign-libraries*))
      (incf *foreign-epoch*)
      t)))

(defun reopen-foreign-libraries ()
  (dolist (library (reverse *foreign-libraries*))
    (unless (foreign-library-handle library)
      (let ((handle (open-library-file (native-name (foreign-library-pathname library)))))
        (when (stringp handle)
          (refuse-library (foreign-library-name library) handle))
        (setf (foreign-library-handle library) handle)))))

;;; Names

(defun foreign-symbol-pointer (name &key library)
  (declare (ignore library))
  (reopen-foreign-libraries)
  (let ((address (%foreign-symbol (simple-text name))))
    (and (/= address 0) (make-pointer address))))

;; What code remembers of a name that it uses. The name is looked up when the code is first reached.
(defstruct (foreign-link (:copier nil) (:predicate nil) (:constructor make-foreign-link (name)))
  name address epoch)

(defun foreign-address-form (name)
  (%note-foreign-name (simple-text name))
  `(linked-address (load-time-value (make-foreign-link ,name))))

(defun linked-address (link)
  (unless (eql (foreign-link-epoch link) *foreign-epoch*)
    (setf (foreign-link-address link)
          (pointer-address (or (foreign-symbol-pointer (foreign-link-name link))
                               (error "no C function or variable is named ~S~:[~; in this static executable~]"
                                      (foreign-link-name link) (%static-p))))
          (foreign-link-epoch link) *foreign-epoch*))
  (foreign-link-address link))
