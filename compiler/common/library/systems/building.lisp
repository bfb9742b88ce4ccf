;;;; Making an executable of a system.

;; Loads the system that has the name of the .asd file at the native PATH, and gives the symbol of its :ENTRY-POINT.
(defun load-application (path)
  (let* ((file (native-pathname path))
         (name (pathname-name file)))
    (push path *program-files*)
    (load-asd file)
    (load-entry-point (or (registered-system name) (refuse-definition "`~A` defines no system named ~S" path name)))))

(defun system-entry-point (system)
  (or (slot-value system 'entry-point)
      (refuse-definition "the system ~S has no :ENTRY-POINT to start at" (component-name system))))

(defun load-entry-point (system)
  (let ((entry (system-entry-point system)))
    (load-system system)
    (let ((symbol (if (stringp entry)
                      (let ((*package* (find-package "COMMON-LISP-USER")))
                        (ignore-errors (read-from-string entry)))
                      entry)))
      (if (and (symbolp symbol) (fboundp symbol))
          symbol
          (refuse-definition "the :ENTRY-POINT of ~S is ~S, which is not the name of a function"
                             (component-name system) entry)))))

;;; MAKE

(defclass program-op (operation) ())

(defun make (system &rest options)
  (apply #'operate (or (slot-value (find-system system) 'build-operation) 'load-op) system options)
  t)

;; A running program cannot save itself. So another lisp60 finds the system as this one has, and makes a snapshot.
(defmethod perform ((operation program-op) (system system))
  (let* ((name (component-name system))
         (file (or (system-source-file system) (refuse-definition "the system ~S is not defined in a file" name)))
         (output (subpathname (component-pathname system)
                              (or (slot-value system 'build-pathname) (substitute #\- #\/ name))))
         (folders (mapcar #'first (near-search-places))))
    (system-entry-point system)
    (ensure-directories-exist output)
    (run-program (list (if (string-prefix-p "lisp60" (file-namestring (native-pathname (or (argv0) "")))) (argv0) "lisp60")
                       "build" "--snapshot" "--dialect" "common" "--main" "lisp60::call-entry-point" "-o" output
                       "-e" (format nil "(lisp60::take-found-application ~S ~S '~S)" (native-name file) name folders))
                 :output t :error-output t)))

(defun take-found-application (path name folders)
  (appendf *central-registry* (mapcar #'native-folder folders))
  (load-asd (native-pathname path))
  (setq *entry-point* (load-entry-point (find-system name))))
