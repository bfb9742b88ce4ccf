;;;; LOAD and REQUIRE.

(defvar *load-pathname* nil)
(defvar *load-truename* nil)
(defvar *load-verbose* nil)
(defvar *load-print* nil)
(defvar *loading-compiled-file* nil)

;; While this is T, a file that is read is part of the program. An executable carries it, in case it is missing later.
(defvar *finding-sources* nil)

;; Reads and runs each form of STREAM, which is of the file at PATHNAME, if any.
(defun load-forms (stream pathname prints)
  (let* ((truename (let ((*finding-sources* t))
                     (and pathname (find-truename (native-name pathname)))))
         (*load-pathname* pathname)
         (*load-truename* (if (consp truename) pathname truename))
         (*loading-compiled-file* (and pathname (or (equal (pathname-type pathname) "fasl")
                                                    (eq truename *compile-file-truename*))))
         (*compile-file-pathname* (and *loading-compiled-file* *load-pathname*))
         (*compile-file-truename* (and *loading-compiled-file* *load-truename*))
         (*package* *package*)
         (*readtable* *readtable*))
    (if (and pathname (equal (pathname-type pathname) "asd"))
        (call-in-definition-file (lambda () (load-each-form stream prints)))
        (load-each-form stream prints))))

;; A function of the value of each form that is loaded, for `--trace` and `draw`.
(defvar *after-each-form* nil)

(defun load-each-form (stream prints)
  (loop (let* ((*places* (%make-table 0))
               (form (read-outermost stream)))
          (cond ((eq form 'nothing-read) (return t))
                (prints (format t "~&; ~{~S~^, ~}~%" (multiple-value-list (load-form form))))
                (*after-each-form* (funcall *after-each-form* (load-form form)))
                (t (load-form form))))))

(defun load-form (form)
  (%load-form (if *loading-compiled-file* (as-if-compiled form) form)))

(defun load-source-text (name text prints)
  (let ((*source-stream* (make-string-input-stream text))
        (*source-name* name)
        (*source-number* (%source-file name))
        (*source-line* 0)
        (*source-line-start* 0)
        (*source-line-end* -1))
    (when (and (eq (token-char text 0) #\#) (eq (token-char text 1) #\!))
      (read-line *source-stream*))
    (load-forms *source-stream* (native-pathname name) prints)))

(defvar *program-files* '())            ; The native names of the program's files. Systems are looked for beside them.

(defun %load-text (name text)
  (push name *program-files*)
  (load-source-text name text nil))

;; All the text of a file.
(defun whole-file-text (pathname external-format)
  (with-open-file (stream pathname :external-format external-format)
    (or (%read-text (stream-own-handle stream) (stream-own-encoding stream) t) "")))

;; The file that LOAD takes PATHNAME to mean, or NIL. A name with no type may lack its "lisp" or its "fasl".
(defun find-source-file (pathname)
  (find-if (lambda (candidate)
             (let ((status (%folder-p (system-path candidate))))
               (not (or (eq status t) (file-missing-p status)))))
           (loop for type in '(nil "lisp" "fasl") collect (merge-pathnames pathname (make-pathname :type type)))))

(defun load (filespec &key (verbose *load-verbose*) (print *load-print*) (if-does-not-exist t)
                           (external-format :default))
  (let* ((wanted (and (typep filespec '(or (not stream) file-stream)) (merge-pathnames filespec)))
         ;; A file that may be missing, such as a user's settings, is no part of the program.
         (is-needed (and (or if-does-not-exist *finding-sources*) t))
         (source (let ((*finding-sources* is-needed))
                   (if (streamp filespec) filespec (find-source-file wanted)))))
    (when (and source verbose)
      (format t "~&; loading ~S~%" source))
    (cond ((streamp source) (load-forms source wanted print))
          (source (load-source-text (native-name source)
                                    (let ((*finding-sources* is-needed))
                                      (whole-file-text source external-format))
                                    print))
          (if-does-not-exist (refuse-file wanted "cannot load `~A`: no such file" (native-name wanted))))))

;;; Modules

(defvar *modules* '())

;; The modules that are part of the library.
(defvar *built-in-modules* '("ASDF" "UIOP"))

(defun provide (name)
  (pushnew (string name) *modules* :test #'string=)
  t)

(defun require (name &optional pathnames)
  (let ((before *modules*))
    (cond ((member (string name) *modules* :test #'string=))
          (pathnames (mapc #'load (if (listp pathnames) pathnames (list pathnames))))
          ((member (string name) *built-in-modules* :test #'string-equal) (provide name))
          (t (load-system (string-downcase name))
             (provide name)))
    (set-difference *modules* before)))
